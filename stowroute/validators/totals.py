"""The plan's own figures and status must be true."""

from collections.abc import Collection, Iterator

import numpy as np

from stowroute.instances.instance import Customer, Instance
from stowroute.instances.plan import Plan, Stop
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import exactly
from stowroute.validators.balance import side_offset
from stowroute.validators.capacity import goods_aboard, weight_aboard
from stowroute.validators.control import arrivals, moved_stops
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.trip import Trip, one_for_each_vehicle
from stowroute.validators.violation import Violation

ROUNDING = 0.011  # other tools print two decimals


def true_totals(instance: Instance, trips: list[Trip], skipped: Collection[str] | None = None) -> dict[str, float]:
    """By the plan's names for them. `trips` are whole duties, or the leading routes of duties."""
    return _totals_of(instance, duties_of(trips), skipped)


def _totals_of(instance: Instance, duties: list[Duty], skipped: Collection[str] | None) -> dict[str, float]:
    trips = [trip for duty in duties for trip in duty.trips]
    costs, goods = instance.costs, [goods_aboard(trip) for trip in trips]
    gap, mixed = max(goods, default=0) - min(goods, default=0), sum(trip.route.mixed_orders for trip in trips)
    cost, late = costs.mixed_order * mixed + costs.weight_gap * gap, 0.0
    visits = [name for trip in trips for name in trip.position]
    sites = [site for trip in trips for site in arrivals(trip)] if costs.extra_visit else []
    cost += costs.extra_visit * (len(visits) - len(set(visits)) + len(sites) - len(set(sites)))
    cost += costs.moved_stop * sum(map(moved_stops, trips)) if costs.moved_stop else 0.0
    soft = instance.has_soft_windows
    for duty in duties:
        cost += duty.vehicle.fixed_cost + duty.vehicle.distance_cost * duty.distance + duty.time_costs
        for trip in duty.trips:
            cost += offset_price(trip)
            for customer, by in late_stops(duty, trip) if soft else ():
                cost, late = cost + (instance.lateness_cost(customer) or 0) * by, late + by
    if left_out := set(skipped or ()):
        cost += sum(customer.skip_cost or 0 for customer in instance.customers if customer.id in left_out)
    return {"distance": sum(trip.distance for trip in trips), "lateness": late, "weight_gap": gap, "cost": cost}


def _doubt_in_time_costs(duties: list[Duty]) -> float:
    """Each end of a duty is known only as well as the plan prints it."""
    prices = ((duty, duty.vehicle.time_cost + duty.vehicle.overtime_cost) for duty in duties)
    return sum(price * times.slack(times.end) for duty, price in prices if price and (times := duty.timetable))


def _as_stated(stated: float | None, true: float) -> float:
    """A high price must not magnify a difference that the rules allow."""
    return stated if stated is not None and abs(stated - true) <= 2 * TOLERANCE else true


def offset_price(trip: Trip) -> float:
    price = trip.instance.costs.side_offset
    return price * _as_stated(trip.route.side_offset, side_offset(trip)) if price else 0.0


def late_stops(duty: Duty, trip: Trip) -> Iterator[tuple[Customer, float]]:
    """Each with the lateness that is paid for."""
    return ((customer, _as_stated(stop.lateness, by)) for stop, customer, by in _late_stops(duty, trip))


def _late_stops(duty: Duty, trip: Trip) -> Iterator[tuple[Stop, Customer, float]]:
    return zip(trip.stops, trip.customers, duty.lateness(trip), strict=True)


def route_totals(duty: Duty, trip: Trip) -> Iterator[Violation]:
    route = trip.route
    if np.isfinite(trip.distance):
        yield from _compare("distance", route.distance, trip.distance, trip.number)
        for stop, customer, by in _late_stops(duty, trip) if any(s.lateness is not None for s in route.stops) else ():
            yield from _compare(f"the lateness of customer {customer.id}", stop.lateness, by, trip.number)
    yield from _load_totals(trip)


def _load_totals(trip: Trip) -> Iterator[Violation]:
    route = trip.route
    yield from _compare("weight", route.weight, weight_aboard(trip), trip.number)
    yield from _compare("fill", route.fill, _fill(trip), trip.number)
    if route.side_offset is not None:
        yield from _compare("side_offset", route.side_offset, side_offset(trip), trip.number)


def totals(instance: Instance, plan: Plan, duties: list[Duty], doubted: list[Duty]) -> Iterator[Violation]:
    """Only the routes of the `doubted` duties have their own figures checked."""
    trips = sorted(((duty, trip) for duty in doubted for trip in duty.trips), key=lambda pair: pair[1].number)
    yield from _counts(plan)
    if sum(len(duty.trips) for duty in duties) == len(plan.routes) and np.isfinite(
        sum(duty.distance for duty in duties)
    ):
        for name, true in _totals_of(instance, duties, plan.skipped).items():
            doubt = _doubt_in_time_costs(duties) if name == "cost" else 0.0
            yield from _compare(name, getattr(plan, name), true, doubt=doubt)
        for duty, trip in trips:
            yield from route_totals(duty, trip)
    if plan.status != "invalid" and (plan.status == "incomplete") != bool(plan.unserved):
        yield Violation("totals", f"the status is {plan.status}, with {len(plan.unserved)} customers unserved")
    yield from _bound(plan)


def packed_totals(instance: Instance, plan: Plan, trips: list[Trip]) -> Iterator[Violation]:
    """A plan from `pack` pays for its vehicles and for how they are loaded, and drives nowhere."""
    yield from _counts(plan)
    if len(trips) == len(plan.routes):
        costs, goods = instance.costs, [goods_aboard(trip) for trip in trips]
        cost = sum(trip.vehicle.fixed_cost + costs.mixed_order * trip.route.mixed_orders for trip in trips)
        cost += sum(map(offset_price, trips))
        gap = max(goods, default=0) - min(goods, default=0)
        for name, true in {"distance": 0, "lateness": 0, "weight_gap": gap, "cost": cost}.items():
            yield from _compare(name, getattr(plan, name), true)
    for trip in trips:
        yield from _compare("distance", trip.route.distance, 0, trip.number)
        yield from _load_totals(trip)
    left = sum(entry.count for entry in plan.left or ())
    if plan.status == "invalid" or (plan.status == "incomplete") != bool(left):
        yield Violation("totals", f"the status is {plan.status}, with {left} items left")
    yield from _bound(plan)


def _counts(plan: Plan) -> Iterator[Violation]:
    yield from _compare("vehicles", plan.vehicles, len(one_for_each_vehicle(plan)))
    yield from _compare("mixed_orders", plan.mixed_orders, sum(route.mixed_orders for route in plan.routes))


def _bound(plan: Plan) -> Iterator[Violation]:
    if plan.bound is not None and (plan.status == "optimal" or plan.bound > plan.cost):
        yield from _compare("bound", plan.bound, plan.cost)


def _fill(trip: Trip) -> float:
    vehicle = trip.vehicle
    floor = (vehicle.length or 1) * (vehicle.width or 1)
    if trip.instance.cargo == "pallets":
        boxes = sum(box.length * box.width for box in trip.route.boxes or () if box.z <= TOLERANCE)
        return (boxes + sum(p.length * p.width for p in trip.route.pallets or () if not p.level)) / floor
    if trip.instance.cargo == "boxes":
        return (
            sum(box.length * box.width * box.height for box in trip.route.boxes or ()) / floor / (vehicle.height or 1)
        )
    return weight_aboard(trip) / vehicle.max_weight if vehicle.max_weight else 0.0


def _compare(
    name: str, stated: float | None, true: float, route: int | None = None, doubt: float = 0.0
) -> Iterator[Violation]:
    if stated is not None and not abs(stated - true) <= ROUNDING + doubt + 1e-9 * abs(true):
        message = f"the plan gives {name} as {exactly(round(stated, 3))}, against {exactly(round(true, 3))}"
        yield Violation("totals", message, route, amount=abs(stated - true))
