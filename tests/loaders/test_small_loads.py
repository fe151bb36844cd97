"""The loader for small loads, and CP-SAT's repair of its near misses."""

import random

import numpy as np
import pytest

from stowroute.cpsat_model.repair import Misplaced
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.memory import new_pool
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.reload import reload
from stowroute.loaders.boxes.singles.near_miss import near_miss
from stowroute.loaders.boxes.singles.parameters import BoxParams
from stowroute.loaders.boxes.singles.state import new_stowage
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import changed, fields, loader_of, ruled_box_day, with_boxes
from tests.loaders.test_loaders import validate, validate_random_routes

FIXED = {"rotate": "fixed"}


def test_a_bearer_must_leave_the_wall_for_two_boxes_to_overhang_it():
    # Two boxes of 4 fill the width, and each needs 3 of the bearer's 6: it must stand 1 from either wall.
    orders = [[(1, 4, 1, FIXED), (1, 4, 1, FIXED)], [(1, 6, 1, FIXED)]]
    loader = loader_of(with_boxes((1, 8, 2), orders))
    plan = validate(loader, loader.find(0, (1, 2)))
    assert [box.y for box in plan.routes[0].boxes if box.z == 0] == [1]


def test_a_bearer_must_leave_the_cab_likewise():
    orders = [[(4, 1, 1, FIXED), (4, 1, 1, FIXED)], [(6, 1, 1, FIXED)]]
    loader = loader_of(with_boxes((8, 1, 2), orders))
    plan = validate(loader, loader.find(0, (1, 2)))
    assert [box.x for box in plan.routes[0].boxes if box.z == 0] == [1]


def test_a_load_with_room_to_spare_stands_against_the_cab():
    loader = loader_of(with_boxes((100, 3, 2), [[(4, 3, 2)], [(5, 3, 2)], [(6, 3, 2)]]))
    for try_number in range(4):
        loader.attempt(0, (1, 2, 3), try_number)
        assert loader.cargo.stowage.items["far"][:3].max() == 15


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=6)
def test_small_loads_keep_the_rules_for_handling(seed):
    rng, day = random.Random(seed), ruled_box_day(seed)
    unit = day.vehicle_types[0].height / 10
    kinds = [kind | {"max_top_load": rng.choice([None, None, 0, 4, 12])} for kind in fields(day)["box_types"]]
    rules = {"lift": {"weight": 6, "height": rng.uniform(0, 6) * unit}, "loading_reach": rng.uniform(0, 5) * unit}
    rules |= {"axles": False, "side_share": None} if seed % 2 else {}
    validate_random_routes(changed(day, box_types=kinds, rules=dict(day.rules) | rules), seed, by_model=4)


def test_a_try_gives_the_same_load_whatever_came_before():
    loader = loader_of(ruled_box_day(1))
    routes = filter(None, (loader.find(0, (stop, stop + 1, stop + 2)) for stop in range(1, 10)))
    loads = {route: loader.load(route) for route in routes}
    assert loads
    assert all(loader.load(route) == loads[route] for route in reversed(loads))


def test_a_parameter_is_changed_by_name():
    assert new_stowage(5, {"moves": 7}).params == BoxParams(moves=7.0)
    with pytest.raises(ValueError, match="no parameter movs"):
        new_stowage(5, {"movs": 7})


def eight_cubes_and(load_cost):
    return loader_of(with_boxes((5, 5, 5), [[(2, 2, 2)] * 4, [(2, 2, 2)] * 4 + load_cost], support=0))


def test_a_near_miss_is_only_of_the_route_last_tried():
    loader = eight_cubes_and([(2, 2, 2)])
    assert loader.attempt(0, (1, 2), 3)[0] == NO_LOAD
    miss = near_miss(loader.cargo.stowage, loader.loads, 0, (1, 2))
    assert len(miss) == 9
    assert any(box.at_fault for box in miss)
    assert not near_miss(loader.cargo.stowage, loader.loads, 0, (2, 1))


def test_a_repair_moves_the_boxes_at_fault_and_slides_the_others():
    # Seven boxes stand in a row with gaps, which leaves no room for the eighth.
    lengths = [2, 3, 4, 5, 6, 7, 8, 9]
    loader = loader_of(with_boxes((44, 1, 1), [[(length, 1, 1) for length in lengths]]))
    corners = [40, 35, 30, 24, 17, 9, 0, 0]
    miss = [Misplaced(0, kind, (x, 0, 0), (lengths[kind], 1, 1), kind == 7) for kind, x in enumerate(corners)]
    stowed = loader.loads.repair(0, (1,), miss, Budget(), lambda _: None)
    row = sorted(stowed, key=lambda box: box.corner)
    assert [box.kind for box in row if box.kind != 7] == [6, 5, 4, 3, 2, 1, 0]
    assert [box.corner[0] for box in row] == [sum(box.size[0] for box in row[:at]) for at in range(8)]


def test_a_repair_that_fails_leaves_the_proof_to_the_whole_model():
    assert eight_cubes_and([(2, 2, 2)]).decide(0, (1, 2), Budget()).least == NO_LOAD


def test_reload_learns_a_near_miss_that_loads_and_no_other():
    fixed = [[(1, 4, 1, FIXED), (1, 4, 1, FIXED)], [(1, 6, 1, FIXED)]]
    loader, misses = loader_of(with_boxes((1, 8, 2), [*fixed, [(1, 5, 1, FIXED)]])), new_pool(2, 2)
    misses.stops[:], misses.entries["length"] = [(1, 3), (1, 2)], 2
    nothing, draws = Draft((), (), 0.0), np.random.default_rng(0)
    context = Context(
        loader, None, nothing, new_pool(0, 2), misses, set(), [], draws, Budget(repeatable=True).within(1)
    )
    reload(context)
    assert [route.stops for route in context.learnt] == [(1, 2)]
    validate(loader, context.learnt[0])
