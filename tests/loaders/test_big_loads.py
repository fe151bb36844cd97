"""The loader for big loads: whatever it builds passes the validator, and it finds the loads that it should."""

import random
import time

import pytest

import stowroute
from stowroute import Instance, Route, Stop
from stowroute.instances.shares import with_counts
from stowroute.problem.budget import Budget
from stowroute.validators.check import check_route
from tests.builders import DATA, changed, fields, loader_of, ruled_box_day


def day_of(hold, kinds, orders, **rules):
    """Each order is a count for each kind."""
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": str(number), "x": 0, "y": 0, "boxes": [{"type": str(k), "count": n} for k, n in enumerate(order)]}
            for number, order in enumerate(orders, 1)
        ],
        box_types=[
            {"id": str(number), "length": length, "width": width, "height": height, "weight": 1, **(more or [{}])[0]}
            for number, (length, width, height, *more) in enumerate(kinds)
        ],
        vehicle_types=[{"id": "van"} | dict(zip(("length", "width", "height", "max_weight"), hold, strict=False))],
        rules=rules,
    )


def checked_fill(instance, stops, vehicle=0, workers=1, seconds=None, **options):
    """What `fill` gives, once the validator has passed it as the whole of each order."""
    budget = Budget(workers=workers)
    filled = loader_of(instance).fill(vehicle, stops, budget.within(seconds) if seconds else budget, **options)
    customers = [instance.customers[stop - 1] for stop in stops]
    parts = [with_counts(instance, whole, counts) for whole, counts in zip(customers, filled.counts, strict=True)]
    route = Route(
        vehicle_type=instance.vehicle_types[vehicle].id,
        stops=[Stop(customer=part.id) for part in parts],
        boxes=filled.load.boxes,
    )
    assert check_route(instance.model_copy(update={"customers": tuple(parts)}), route) == []
    return filled


def test_a_fill_leaves_weight_for_an_order_without_boxes():
    day = fields(day_of((9, 9, 9, 10), [(1, 1, 1)], [[50], [0]]))
    day["customers"][1]["weight"] = 4
    assert checked_fill(Instance(**day), (1, 2), widest=1).counts == ((6,), (0,))


def overfull_day(seed):
    """Any rules, and more boxes than a hold takes."""
    rng, day = random.Random(seed), fields(ruled_box_day(seed, many=seed % 3 == 0))
    unit = day["vehicle_types"][0]["height"] / 10
    for kind in day["box_types"]:
        kind |= {"max_top_load": rng.choice([0, 5, 30])} if seed % 5 < 2 and rng.random() < 0.4 else {}
        if rng.random() < 0.3:
            kind |= {"rotate": "upright", "vertical": rng.sample(["length", "width", "height"], rng.randint(1, 2))}
    for customer in day["customers"]:
        customer.pop("window", None)
        for line in customer["boxes"]:
            line["count"] *= 6
    day["rules"] |= {"pattern": "walls"} if rng.random() < 0.2 else {}
    day["rules"] |= {"lift": {"weight": 5, "height": rng.choice([0, 3.3]) * unit}} if rng.random() < 0.3 else {}
    day["rules"] |= {"loading_reach": rng.choice([0, 2.5, 6]) * unit} if rng.random() < 0.3 else {}
    if rng.random() < 0.3:  # the plainest rules, under which blocks are paired and put against every corner
        day["rules"] |= {"stability": "base", "stacking": rng.choice(["none", "fragility"]), "axles": False}
    day["costs"] |= {"side_offset": 5} if rng.random() < 0.2 else {}
    return Instance(**day)


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.long(quick=12)
def test_a_filled_hold_keeps_any_combination_of_rules(seed):
    instance, rng, boxes = overfull_day(seed), random.Random(seed), 0
    for drops, widest in ((1, 3), (2, 0), (4, 2), (8, 2)):
        stops = tuple(rng.sample(range(1, len(instance.customers) + 1), drops))
        filled = checked_fill(instance, stops, rng.randrange(2), widest=widest, whole=stops[: rng.randrange(2)])
        boxes += len(filled.load.boxes)
    assert boxes


def test_a_wider_beam_fills_more_and_is_repeatable():
    rng = random.Random(1)
    kinds = [(rng.randint(30, 110), rng.randint(25, 90), rng.randint(20, 70), {"rotate": "any"}) for _ in range(8)]
    instance = day_of((587, 233, 220), kinds, [[40] * 8], support=1)
    greedy, wide, again = (checked_fill(instance, (1,), widest=widest, workers=2) for widest in (0, 6, 6))
    fills = [sum(b.length * b.width * b.height for b in one.load.boxes) / 587 / 233 / 220 for one in (greedy, wide)]
    assert fills[0] < fills[1] > 0.92
    assert again.load == wide.load


def test_a_fill_ends_with_its_budget():
    instance = day_of((100, 90, 80), [(7 + k, 9 + k % 5, 11 + k % 7) for k in range(30)], [[30] * 30], support=0)
    checked_fill(instance, (1,), widest=0)  # compiles
    began = time.monotonic()
    assert not checked_fill(instance, (1,), seconds=0.2, workers=2).complete
    assert time.monotonic() - began < 20  # without the budget it would never end


def test_room_is_kept_for_a_whole_order_that_goes_in_last():
    instance = day_of((100, 20, 20), [(10, 10, 10)], [[16], [99]])
    assert checked_fill(instance, (1, 2), widest=2).counts == ((0,), (40,))
    assert checked_fill(instance, (1, 2), widest=2, whole=[1]).counts == ((16,), (24,))


def test_the_weight_limit_is_spent_on_light_boxes():
    instance = day_of((100, 20, 20, 50), [(10, 10, 10, {"weight": 10}), (10, 10, 10)], [[40, 30]])
    assert checked_fill(instance, (1,), widest=3).counts == ((2, 30),)


def test_values_and_counts_say_what_to_load():
    instance = day_of((20, 20, 20), [(10, 10, 10), (20, 20, 10)], [[8, 2]])
    assert checked_fill(instance, (1,), widest=2, values=[1, 3]).counts == ((8, 0),)
    assert checked_fill(instance, (1,), widest=2, values=[1, 5]).counts == ((0, 2),)
    offered = checked_fill(instance, (1,), widest=2, counts=[[3, 1]])
    assert (offered.counts, offered.complete) == (((3, 1),), True)


@pytest.mark.parametrize(
    ("kind", "rules", "most"),
    [
        ({}, {}, 160),
        ({"max_top_load": 2}, {}, 120),
        ({"max_top_load": 1.99}, {}, 80),
        ({"max_top_load": 0}, {}, 40),
        ({}, {"lift": {"weight": 0.5, "height": 20}}, 120),
        ({}, {"lift": {"weight": 0.5, "height": 19.9}}, 80),
        ({}, {"loading_reach": 0}, 160),
        ({}, {"pattern": "walls"}, 160),
        ({"bearing": 0.01}, {"stacking": "bearing"}, 80),
        ({"bearing": 0.02}, {"stacking": "bearing_simple"}, 120),
    ],
)
def test_equal_boxes_fill_all_that_a_rule_leaves(kind, rules, most):
    instance = day_of((100, 40, 40), [(10, 10, 10, kind)], [[200]], **rules)
    assert checked_fill(instance, (1,), widest=2).counts == ((most,),)


def test_thousands_of_thin_books_are_loaded():
    instance = stowroute.read(DATA / "hold-thin-books.json")
    plan = stowroute.solve(instance, time_limit=5, workers=1)
    assert (plan.vehicles, len(plan.routes[0].boxes)) == (1, 8928)


@pytest.mark.long
def test_fifty_thousand_boxes_go_into_one_hold():
    instance = day_of((500, 200, 100), [(10, 5, 4)], [[25_000], [25_000]])
    plan = stowroute.solve(changed(instance, vehicle_types=[dict(instance.vehicle_types[0]) | {"count": 1}]), workers=1)
    assert [len(route.boxes) for route in plan.routes] == [50_000]
