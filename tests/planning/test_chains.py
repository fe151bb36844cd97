"""Seeded days that are replanned again and again, at later and later times, as orders and the fleet change."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance, check
from tests.builders import fields
from tests.planning.edited_days import any_day, solved

TRIALS = 10
STEPS, GRACE = 5, 15


def has_left(route, now):
    return route.departure < now


def past_of(route, now):
    """Of a route that has left: what has happened by now, with the stop that it is driving to."""
    set_out = [route.departure, *(stop.departure for stop in route.stops)]
    stops = [stop for stop, since in zip(route.stops, set_out, strict=False) if since < now]
    breaks = [pause for pause in route.breaks or () if pause.start < now]
    vehicle = route.vehicle_type, route.vehicle, route.vehicle_name
    return vehicle, route.departure, stops, breaks, route.pallets, route.boxes, route.weight


def as_collection(order):
    goods = [line | {"count": 1, "weight": 5, "ready": True, "volume": None} for line in order.get("goods", ())[:1]]
    return {
        "weight": 1,
        "goods": goods,
        "boxes": [{"type": line["type"], "count": 1} for line in order.get("boxes", ())[:1]],
    }


def with_news(day, plan, now, rng, step):
    """The day's fields after some late orders, collections, cancellations and changed windows; and the customers aboard
    whose window was changed, which alone may make a replan impossible."""
    new = fields(day)
    customers, at_risk = new["customers"], set()
    aboard = {stop.customer for route in plan.routes if has_left(route, now) for stop in route.stops}
    tied = {name for c in day.customers for name in (*c.tied_to, *c.apart_from)}
    for number in range(rng.randint(0, 3)):
        row = rng.randrange(len(customers))
        like = customers[row]
        late = {"id": f"late {step}.{number}", "x": rng.uniform(-9, 9), "y": rng.uniform(-9, 9), "service": 1}
        order = {name: like[name] for name in ("weight", "volume", "goods", "boxes") if name in like}
        late |= rng.choice([order, {"collect": as_collection(order)}, {"collect": as_collection(order)}])
        late |= rng.choice([{}, {}, {"window": [now, now + 25]}, {"skip_cost": 12}, {"site": like.get("site")}])
        customers.append(late)
        for matrix in new.get("travel", {}).values():
            for own in matrix:
                own.append(rng.randint(1, 5))
            matrix.append([rng.randint(1, 5) for _ in matrix] + [0])
    if rng.random() < 0.5 and (rows := [n for n, c in enumerate(day.customers) if c.id not in aboard | tied]):
        del customers[row := rng.choice(rows)]
        for matrix in new.get("travel", {}).values():
            for own in [*matrix, matrix]:
                del own[len(day.all_depots) + row]
    to_come = [s for r in plan.routes for s in r.stops[len(past_of(r, now)[2]) if has_left(r, now) else 0 :]]
    if rng.random() < 0.6 and to_come:
        stop = rng.choice(to_come)
        opens = max(stop.start + rng.uniform(-12, 8), 0)
        for customer in (c for c in customers if c["id"] == stop.customer):
            customer |= {"window": [opens, opens + 8], "windows": None, "latest": None}
            at_risk = aboard & {stop.customer}
    return new, at_risk


def going_out(plan, now, rng):
    """A vehicle with no goods on the road, and which can be told from the others."""
    busy = {route.vehicle_name or route.vehicle or n for n, route in enumerate(plan.routes, 1) if has_left(route, now)}
    idle = [own for n, r in enumerate(plan.routes, 1) if (own := r.vehicle_name or r.vehicle or n) not in busy]
    return [rng.choice(idle)] if idle and rng.random() < 0.25 else []


def assert_true_difference(day, old, result):
    """Whatever pairs of routes the result says continue each other, its lists must follow from the two plans."""
    new, origins = result.plan, [origin for origin in result.origins if origin]
    assert len(set(origins)) == len(origins) and len(result.origins) == len(new.routes)

    def routes_of(plan, name):
        return tuple(n for n, route in enumerate(plan.routes, 1) if any(s.customer == name for s in route.stops))

    def vehicle(route):
        return route.vehicle_name or (route.vehicle_type, route.vehicle)

    def first_start(plan, name):
        return min((s.start for route in plan.routes for s in route.stops if s.customer == name), default=None)

    names, moved, retimed = (
        {s.customer for plan in (old, new) for route in plan.routes for s in route.stops},
        set(),
        set(),
    )
    for name in names:
        before, after = routes_of(old, name), routes_of(new, name)
        continued = [(result.origins[n - 1], new.routes[n - 1]) for n in after]
        is_same = all(was in before and vehicle(old.routes[was - 1]) == vehicle(route) for was, route in continued)
        if not (is_same and len(before) == len(after)):
            moved.add((name, before, after))
        if before and after and abs(first_start(old, name) - first_start(new, name)) > GRACE + 1e-6:
            retimed.add((name, first_start(old, name), first_start(new, name)))
    assert {(change.customer, change.before, change.after) for change in result.changes} == moved
    has_clock = any(customer.all_windows for customer in day.customers)
    assert {(own.customer, own.before, own.after) for own in result.retimed} == (retimed if has_clock else set())


@pytest.mark.parametrize("cargo", ["weight", *(pytest.param(c, marks=pytest.mark.long) for c in ("pallets", "boxes"))])
def test_a_chain_of_replans(cargo, trial):
    day, rng, now = any_day(trial, cargo), random.Random(trial), 0.0
    plan = solved(day)
    for step in range(STEPS):
        last = max((route.arrival for route in plan.routes), default=0)
        now += rng.uniform(0.03, 0.35) * max(last - now, 5)
        new, at_risk = with_news(day, plan, now, rng, step)
        new, out = Instance(**new), going_out(plan, now, rng)
        try:
            result = stowroute.replan(
                new, plan, now=now, out=out, free=rng.random() < 0.25, method="lns", iterations=60, workers=1
            )
        except InputError as error:
            assert at_risk or "part of customer" in str(error) or "no later trip" in str(error), error
            continue
        assert not check(new, result.plan) and result.plan.now == pytest.approx(now)
        now = result.plan.now
        left = [[past_of(route, now) for route in own.routes if has_left(route, now)] for own in (plan, result.plan)]
        assert left[0] == left[1]
        assert not any(r.vehicle_name in (result.plan.out or ()) for r in result.plan.routes if not has_left(r, now))
        assert_true_difference(new, plan, result)
        day, plan = new, result.plan
