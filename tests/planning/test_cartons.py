"""Cartons built onto pallets, in each way of planning. Every plan that is returned has passed the validator."""

import random
from collections import Counter

import pytest

import stowroute
from stowroute import Instance
from tests import builders

pytestmark = pytest.mark.long  # cartons compile kernels of their own

CASE = {"id": "case", "length": 60, "width": 40, "height": 50, "weight": 10}
TUB = {"id": "tub", "length": 70, "width": 70, "height": 60, "weight": 20}
EURO = {"product": "dry", "length": 120, "width": 80, "max_height": 100}
VAN = {"id": "van", "length": 120, "width": 80, "fixed_cost": 100}


def day_of(orders, vehicles=(VAN,), kinds=(CASE, TUB), pallet=EURO, **more):
    customers = [
        {"id": "ABCD"[at], "x": 10 * at + 10, "y": 0}
        | {"goods": [{"product": "dry", "type": name, "count": count} for name, count in order.items()]}
        for at, order in enumerate(orders)
    ]
    fields = {"box_types": kinds, "pallet_types": [pallet], "vehicle_types": vehicles}
    return Instance(depot={"x": 0, "y": 0}, customers=customers, **fields, **more)


def pallets_of(plan):
    return [pallet for route in plan.routes for pallet in route.pallets]


def top_of(pallet):
    return max(box.z + box.height for box in pallet.boxes)


def test_cartons_that_fit_by_volume_may_need_two_pallets():
    plan = stowroute.solve(day_of([{"tub": 2}], [VAN | {"id": "small", "fixed_cost": 50}, VAN | {"length": 240}]), 5)
    assert (plan.status, plan.cost, len(pallets_of(plan))) == ("optimal", 120, 2)


def test_the_first_drop_goes_on_last():
    plan = stowroute.solve(day_of([{"case": 4}, {"case": 4}], costs={"mixed_order": 3}), 5)
    (pallet,), first = pallets_of(plan), plan.routes[0].stops[0].customer
    assert (plan.status, plan.cost) == ("optimal", 143)
    assert [box.customer == first for box in pallet.boxes] == [False] * 4 + [True] * 4


def test_a_build_that_fails_is_no_proof():
    """Nothing may lie on a case, which the bounds do not know."""
    vans = [VAN | {"id": "small", "fixed_cost": 50}, VAN | {"length": 240}]
    plan = stowroute.solve(day_of([{"case": 8}], vans, [CASE | {"max_top_load": 0}]), 2)
    assert (plan.status, plan.cost) == ("feasible", 120)
    assert plan.bound is None or plan.bound <= 70


@pytest.mark.parametrize(("price", "pallets"), [(0, 1), (1, 2)])
@pytest.mark.parametrize("plan_with", [stowroute.solve, stowroute.pack])
def test_among_equal_plans_there_are_the_fewest_pallets(plan_with, price, pallets):
    day = day_of([{"case": 3}, {"case": 2}], [VAN | {"length": 400}], costs={"mixed_order": price})
    assert len(pallets_of(plan_with(day, 2))) == pallets


def test_a_pallet_is_low_with_its_heavy_cartons_beneath():
    kinds = [CASE, CASE | {"id": "heavy", "weight": 30}]
    (pallet,) = pallets_of(
        stowroute.pack(day_of([{"case": 4, "heavy": 4}], kinds=kinds, pallet=EURO | {"max_height": 400}), 2)
    )
    assert [(box.type, box.z) for box in pallet.boxes] == [("heavy", 0)] * 4 + [("case", 50)] * 4


def test_equal_cartons_are_interlocked():
    kind = CASE | {"length": 40, "width": 20, "height": 25}
    (pallet,) = pallets_of(stowroute.pack(day_of([{"case": 48}], kinds=[kind]), 2))
    layers = [{(box.x, box.y, box.length) for box in pallet.boxes if box.z == z} for z in (0, 25, 50, 75)]
    assert all(layers[at] != layers[at + 1] for at in range(3))


def test_a_low_van_gets_low_pallets():
    plan = stowroute.solve(
        day_of([{"case": 8}], [VAN | {"length": 240, "height": 60}, VAN | {"id": "dear", "fixed_cost": 500}]), 2
    )
    assert list(map(top_of, pallets_of(plan))) == [50, 50]


def test_an_overhang_is_used_and_has_its_room():
    fields = {"kinds": [CASE | {"length": 62}], "pallet": EURO | {"overhang": 2, "max_height": 50}}
    (pallet,) = pallets_of(stowroute.solve(day_of([{"case": 4}], [VAN | {"length": 124, "width": 84}], **fields), 2))
    assert (pallet.x, pallet.y, pallet.length, min(box.x for box in pallet.boxes)) == (2, 2, 120, -2)
    assert stowroute.solve(day_of([{"case": 4}], [VAN | {"length": 123, "width": 84}], **fields), 2).unserved


def test_a_carton_that_fits_no_pallet_is_named():
    day = day_of([{"case": 1}], kinds=[CASE | {"length": 220}], vehicles=[VAN | {"length": 400}])
    assert "carton case" in stowroute.solve(day, 2).unserved[0].reason
    assert "carton case" in stowroute.pack(day, 2).left[0].reason


def test_a_large_order_is_split_by_cartons():
    day = day_of([{"case": 20}], rules={"split": "forced"})
    for plan in (stowroute.solve(day, 2), stowroute.pack(day, 2)):
        assert plan.vehicles == 3
        assert sum(len(pallet.boxes) for pallet in pallets_of(plan)) == 20


def test_given_routes_replans_and_edits_build_pallets_too():
    day = stowroute.generate("cartons", 14, collections=True, stacked=True)
    plan = stowroute.solve(day, 30, iterations=50, workers=1)
    routes = [[stop.customer for stop in route.stops] for route in plan.routes]
    assert stowroute.load(day, routes, 5, workers=1).plan.cost <= plan.cost + 3
    moved = stowroute.edit(day, plan, [{"move": "put", "customer": routes[0][0], "route": len(routes)}])
    assert all(pallet.boxes for pallet in pallets_of(moved.plan))
    again = stowroute.replan(day, plan, 30, loaded=[1], iterations=20, workers=1).plan
    assert again.routes[0].pallets == plan.routes[0].pallets


def test_a_search_on_presumed_loads_places_every_carton_and_repeats():
    day = stowroute.generate("cartons", 30)
    plans = [stowroute.solve(day, 600, iterations=9000, workers=1) for _ in range(2)]
    ordered = Counter((c.id, line.type) for c in day.customers for line in c.goods for _ in range(line.count))
    assert Counter((box.customer, box.type) for pallet in pallets_of(plans[0]) for box in pallet.boxes) == ordered
    assert plans[0] == plans[1]


@pytest.mark.parametrize("seed", range(1, 13))
def test_random_days_get_valid_plans(seed):
    rng = random.Random(seed)
    day = builders.random_pallet_day(seed, rng.choice(["adapted", "straight", "none"]), 8)
    day = builders.fields(builders.with_weight_rules(day, rng, 400) if seed % 3 == 0 else day)
    if seed % 4:
        builders.with_load_rules(day, rng)
    day["costs"]["mixed_order"] = seed % 2
    day = Instance(**builders.with_cartons(day, rng))
    plan = stowroute.solve(day, 1, iterations=100, workers=1) if seed % 4 else stowroute.pack(day, 0.3, workers=1)
    assert stowroute.check(day, plan) == []
