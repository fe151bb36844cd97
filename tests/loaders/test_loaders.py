import random

import numpy as np
import pytest

import stowroute
from stowroute.jit.compiling import compiled, kernel
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from stowroute.validators.check import validated
from tests.builders import (
    changed,
    loader_of,
    random_box_day,
    random_pallet_day,
    ruled_box_day,
    with_boxes,
    with_weight_rules,
)


def validate(loader, route):
    others = dict.fromkeys(set(range(1, loader.problem.size + 1)) - set(route.stops), "left out")
    return validated(loader.problem.instance, assemble(loader, [route], others))


def validate_random_routes(instance, seed, by_model=0):
    loader, rng, loaded = loader_of(instance), random.Random(seed), 0
    for number in range(40):
        vehicle, stops = rng.randrange(2), tuple(rng.sample(range(1, loader.problem.size + 1), rng.randint(1, 8)))
        if not loader.obstacle(vehicle, stops):
            routes = [loader.find(vehicle, stops, tries=2)]
            if loaded < by_model and number % 2:
                routes.append(loader._decide(vehicle, stops, 99, Budget(repeatable=True).within(0.05)).route)
            for route in filter(None, routes):
                assert validate(loader, route).mixed_orders == route.load_cost
                loaded += 1
    assert loaded >= 5


@pytest.mark.parametrize("unloading", ["adapted", "straight", "none"])
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.long(quick=9)
def test_every_pallet_placement_is_valid(seed, unloading):
    validate_random_routes(random_pallet_day(seed, unloading), seed, by_model=8)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long(quick=2)
def test_every_box_placement_is_valid(seed):
    validate_random_routes(random_box_day(seed), seed, by_model=8)


@pytest.mark.parametrize("many", [False, True])
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=4)
def test_boxes_keep_any_combination_of_rules(seed, many):
    validate_random_routes(ruled_box_day(seed, many), seed, by_model=4 * (not many))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long(quick=6)
def test_pallets_keep_the_axle_and_side_limits(seed):
    day = random_pallet_day(seed, ["adapted", "straight", "none"][seed % 3])
    validate_random_routes(with_weight_rules(day, random.Random(seed), 500), seed, by_model=8)


def test_without_lifo_a_try_number_holds_in_any_visiting_order():
    loader = loader_of(changed(random_box_day(0), rules={"unloading": "none", "stability": "base"}))
    route = loader.find(0, (1, 2, 3))
    assert loader.load(route) == loader.load(route._replace(stops=(3, 1, 2)))


def test_a_route_of_more_stops_than_a_word_has_bits():
    goods = [{"product": "cage", "count": 1, "volume": 3, "weight": 1}]
    instance = stowroute.Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": str(number), "x": number, "y": 0, "goods": goods} for number in range(90)],
        pallet_types=[{"product": "cage", "length": 1, "width": 1, "max_volume": 10}],
        vehicle_types=[{"id": "lorry", "length": 12, "width": 3}],
    )
    loader = loader_of(instance)
    assert validate(loader, loader.find(0, tuple(range(1, 91)))).mixed_orders == 90 - 36


def test_two_hundred_equal_boxes_fill_a_hold():
    instance = with_boxes((10, 5, 4), [[(1, 1, 1)]])
    instance = changed(instance, customers=[dict(instance.customers[0]) | {"boxes": [{"type": "b0", "count": 200}]}])
    assert stowroute.solve(instance, iterations=1).routes[0].fill == 1


def test_sizes_in_unlike_units_are_refused():
    instance = with_boxes((1360, 245, 270), [[(0.6, 0.4, 0.4)]])
    instance = changed(instance, customers=[dict(instance.customers[0]) | {"boxes": [{"type": "b0", "count": 10**5}]}])
    with pytest.raises(stowroute.InputError, match="same unit"):
        stowroute.solve(instance)


@compiled
def _beyond(values):
    return values[len(values)]


def test_the_tests_check_bounds_inside_linked_functions():
    with pytest.raises(IndexError):
        kernel(lambda values: _beyond(values))(np.zeros(2))


@pytest.mark.parametrize("many", [False, True])
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.long(quick=2)
def test_walls_keep_the_pattern_beside_any_rules(seed, many):
    day = ruled_box_day(seed, many)
    validate_random_routes(changed(day, rules=dict(day.rules) | {"pattern": "walls"}), seed)
