import math
import random
from itertools import product

import numpy as np
import pytest

import stowroute
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import changed, fields, loader_of
from tests.loaders.pallet_days import CAGE, busy_day, everyone, loose, one_route, planned, ready, stop

TWO_HIGH = CAGE | {"max_stack": 2, "height": 1.1}
OTHER, FROZEN = {"product": "other"}, CAGE | {"product": "frozen", "compartment": "front"}
SWAPS_A_CAGE = [stop(ready(1), collect=[ready(1)]), stop(ready(1))]
# A load at the middle of this 2 x 1 floor is shared equally between the axles.
AXLES = {"wheelbase": 2, "front_axle_to_hold": 0, "empty_front_axle": 0, "empty_rear_axle": 0, "max_rear_axle": 99}


def headroom(height):
    return one_route((1, 1), [stop(ready(1)), stop(ready(1))], [TWO_HIGH], {"height": height})


def too_tall(height):
    """The day's other vehicle is high enough."""
    day = one_route((1, 1), [stop(collect=[ready(1)])], [TWO_HIGH])
    low = day.vehicle_types[0].model_copy(update={"id": "low", "height": height})
    return day.model_copy(update={"vehicle_types": (low, *day.vehicle_types)})


def two_products(order):
    stops = [stop(ready(1, name)) for name in order]
    return one_route((2, 1), stops, [TWO_HIGH, TWO_HIGH | OTHER])


def tare_on_a_later_leg(bare):
    stops = [stop(ready(1), bare=bare), stop(ready(1))]
    return one_route((2, 1), stops, [CAGE | {"tare": 2}], {"max_weight": 10})


def frozen_returns(length):
    stops = [stop(ready(1), collect=[ready(1, "frozen")])]
    return one_route((length, 1), stops, [CAGE, FROZEN], {"bulkhead": 1})


def parked_by_the_door(rule):
    """The collected cage finds only the first one's place free, and the wide pallet is in line with any place."""
    stops = [stop(ready(1), collect=[ready(1)]), stop(ready(2)), stop(ready(1, "other")), stop(ready(1, "other"))]
    return one_route((3, 3), stops, [CAGE, CAGE | OTHER | {"width": 3}], unloading=rule)


def slide_past(rule):
    stops = [stop(ready(1), collect=[ready(1)]), stop(ready(3))]
    return one_route((2, 2), stops, unloading=rule)


def heavy_returns(most):
    stops = [stop(ready(1)), stop(collect=[ready(2, weight=10)])]
    return one_route((2, 1), stops, vehicle=AXLES | {"max_front_axle": most}, axles=True)


def heavy_stack(most):
    stops = [stop(ready(2, weight=10))]
    return one_route((2, 1), stops, [TWO_HIGH], AXLES | {"max_front_axle": most}, axles=True)


def heavy_tare(most):
    kinds, van = [CAGE | {"tare": 9}], AXLES | {"max_front_axle": most}
    return one_route((2, 1), [stop(ready(1))] * 2, kinds, van, axles=True, unloading="none")


def returns_on_one_side(weight):
    stops = [stop(collect=[ready(1, weight=weight), ready(1)])]
    return one_route((1, 2), stops, vehicle={"max_weight": 20}, side_share=0.5)


# A load that just passes, and its twin that just fails.
TWINS = {
    "max_stack": [one_route((1, 1), [stop(ready(count))], [CAGE | {"max_stack": 3}]) for count in (3, 4)],
    "headroom": [headroom(2.2), headroom(2.19)],
    "a pallet too tall": [too_tall(1.1), too_tall(1.09)],
    "one type to a stack": [
        one_route((1, 1), [stop(ready(1), ready(1, name))], [TWO_HIGH, TWO_HIGH | OTHER]) for name in ("cage", "other")
    ],
    "what is left of a stack is in the way": [
        two_products(["cage", "cage", "other", "other"]),
        two_products(["cage", "other", "cage", "other"]),
    ],
    "mixed pallets in a stack": [
        one_route((1, 1), [stop(loose(5)), stop(loose(10)), stop(loose(last))], [TWO_HIGH]) for last in (5, 6)
    ],
    "a collected pallet shuts nothing in": [one_route(floor, SWAPS_A_CAGE) for floor in ((1, 2), (2, 1))],
    "it needs room": [
        one_route((2, 1), [stop(ready(1), collect=[ready(count)]), stop(ready(1))], unloading="none")
        for count in (1, 2)
    ],
    "a mixed pallet frees none": [
        one_route((1, 1), [stop(loose(5), collect=[ready(1)]), stop(loose(5))][::way], unloading="none")
        for way in (-1, 1)
    ],
    "a later delivery slides past it": [slide_past("adapted"), slide_past("straight")],
    "but not a wide one": [parked_by_the_door("none"), parked_by_the_door("adapted")],
    "it stands on no delivery": [one_route((1, 1), SWAPS_A_CAGE[::way], [TWO_HIGH]) for way in (-1, 1)],
    "it stands on an earlier one": [
        one_route((1, 1), [stop(collect=[ready(1)])] * count, [TWO_HIGH]) for count in (2, 3)
    ],
    "the bulkhead stays where it is": [frozen_returns(3), frozen_returns(2.9)],
    "tare on a later leg": [tare_on_a_later_leg(7), tare_on_a_later_leg(7.01)],
}
# The same, where no model can prove the second one impossible.
WEIGHED_TWINS = {
    "axles on the last leg": [heavy_returns(10), heavy_returns(9.9)],
    "axles under a stack": [heavy_stack(5), heavy_stack(4.9)],
    "axles under the tare of a later stop": [heavy_tare(10), heavy_tare(9.9)],
    "sides on the last leg": [returns_on_one_side(10), returns_on_one_side(10.1)],
}


def by_model(loader, stops=None):
    stops = stops or everyone(loader)
    return (None, NO_LOAD) if loader.obstacle(0, stops) else loader._decide(0, stops, NO_LOAD - 1, Budget())


@pytest.mark.parametrize("rule", [*TWINS, *WEIGHED_TWINS])
def test_the_fast_loader_and_the_model_draw_the_line_at_each_rule(rule):
    passes, fails = map(loader_of, (TWINS | WEIGHED_TWINS)[rule])
    assert planned(passes, passes.find(0, everyone(passes)))
    assert planned(passes, by_model(passes)[0])
    assert passes.least_load_cost(0, everyone(passes), Budget()) < NO_LOAD
    assert fails.attempt(0, everyone(fails), 0)[0] == NO_LOAD
    assert fails.find(0, everyone(fails), tries=8) is None
    route, least = by_model(fails)
    assert route is None
    assert least == NO_LOAD if rule in TWINS else least < NO_LOAD and "cannot rule a load out" in fails.doubt


def test_the_first_drop_is_on_top():
    loader = loader_of(headroom(2.2))
    pallets = planned(loader, loader.find(0, (1, 2))).pallets
    assert [(pallet.goods[0].customer, pallet.level) for pallet in pallets] == [("c2", None), ("c1", 1)]


def test_nothing_is_stacked_on_a_roomy_floor():
    loader = loader_of(one_route((4, 2), [stop(ready(2)), stop(ready(2))], [TWO_HIGH]))
    assert not any(pallet.level for pallet in planned(loader, loader.find(0, (1, 2))).pallets)


@pytest.mark.parametrize("rule", ["adapted", "straight"])
def test_the_deliveries_leave_a_lane_for_what_is_collected(rule):
    loader = loader_of(one_route((3, 2), [stop(ready(3), collect=[ready(3)]), stop(ready(3))], unloading=rule))
    route = planned(loader, loader.find(0, (1, 2)))
    assert len({pallet.y for pallet in route.stops[0].collected}) == 1


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
def test_a_full_load_out_and_a_full_load_home(rule):
    stops = [stop(ready(6), collect=[ready(1)]), *[stop(ready(3))] * 4, *[stop(collect=[ready(1)])] * 17]
    loader = loader_of(one_route((6, 3), stops, unloading=rule))
    assert sum(len(own.collected or ()) for own in planned(loader, loader.find(0, everyone(loader))).stops) == 18


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
def test_a_route_of_more_stops_than_a_word_has_bits(rule):
    stops = [stop(ready(1), collect=[ready(1)] * (number % 9 == 8 and number > 40)) for number in range(80)]
    stops += [stop(collect=[ready(1)])] * 10
    loader = loader_of(one_route((16, 3), stops, [TWO_HIGH], unloading=rule))
    assert any(pallet.level for pallet in planned(loader, loader.find(0, everyone(loader))).pallets)


@pytest.mark.parametrize("goods", [ready(1), loose(7)])
def test_the_search_counts_on_stacks_as_high_as_each_vehicle_allows(goods):
    day = one_route((2, 2), [stop(goods)] * 20, [TWO_HIGH], {"height": 2.2, "count": 2}, {"mixed_order": 9})
    low = day.vehicle_types[0].model_copy(update={"id": "low", "height": 2, "count": 1})
    day = changed(day, vehicle_types=[low, *day.vehicle_types])
    plan = stowroute.solve(day, method="lns", iterations=2000, workers=1)
    assert sorted(len(route.pallets) for route in plan.routes) == [4, 8, 8]


def test_obstacles_name_their_numbers():
    assert loader_of(too_tall(1)).obstacle(0, (1,)) == "the height of a cage pallet is 0.1 over the headroom of 1"
    crowded = loader_of(one_route((2, 1), [stop(ready(4), collect=[ready(5)])], [TWO_HIGH]))
    assert crowded.obstacle(0, (1,)) == "the 5 pallets to collect need 150% of the floor of 2 x 1"
    assert crowded.describe(0, (1,)) == "at least 4 pallets, 100% of the usable floor, and 5 to collect"


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.long(quick=12)
def test_every_load_is_valid_and_no_bound_rules_it_out(seed):
    loader, rng, loaded = loader_of(busy_day(seed)), random.Random(seed), 0
    for _ in range(30):
        vehicle, stops = rng.choice([0, 0, 1]), tuple(rng.sample(everyone(loader), rng.randint(1, 7)))
        if loader.problem.overload(vehicle, stops) or loader.problem.misordered(vehicle, stops):
            continue
        routes = [loader.find(vehicle, stops, tries=3)]
        if loaded < 3 and not loader.obstacle(vehicle, stops):
            route, least = loader._decide(vehicle, stops, 99, Budget(repeatable=True).within(0.03))
            assert not routes[0] or least <= planned(loader, routes[0]).mixed_orders
            routes.append(route)
        for route in filter(None, routes):
            mixed, loaded = planned(loader, route).mixed_orders, loaded + 1
            assert not loader.obstacle(vehicle, stops)
            assert loader.least_load_costs(vehicle, loader.demand[list(stops)].sum(axis=0)[np.newaxis])[0] <= mixed
            assert math.fsum(loader.space.taken[list(stops)]) <= loader.space.limits[vehicle] + 1e-9
            assert loaded > 5 or loader.least_load_cost(vehicle, stops, Budget()) <= mixed
    assert loaded >= 3


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long(quick=3)
def test_loads_are_valid_where_the_sizes_are_not_round(seed):
    day, rng = fields(busy_day(seed)), random.Random(seed)
    for kind, side in product(day["pallet_types"], ("length", "width")):
        kind[side] = float(np.float32(kind[side])) if seed % 2 else kind[side] * rng.uniform(0.99, 1)
    loader = loader_of(stowroute.Instance(**day))
    routes = (tuple(rng.sample(everyone(loader), rng.randint(1, 6))) for _ in range(20))
    found = [loader.find(0, stops) for stops in routes if not loader.obstacle(0, stops)]
    assert [planned(loader, route) for route in found if route]
