"""Nothing that loads is refuted, and what is left unrefuted does load."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, permutations

import numpy as np
import pytest

import stowroute
from stowroute.cpsat_model.box_load import FINER
from stowroute.exact.refuting.cuts import Cuts
from stowroute.exact.refuting.fleet import Refuters
from stowroute.exact.refuting.refuter import Refuter
from stowroute.exact.refuting.scales import Scales, scaled_sides
from stowroute.exact.refuting.shapes import parts_of_a_step
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import loader_of, ruled_box_day, with_boxes
from tests.enumeration import stack_exists
from tests.loaders.test_collected_boxes import one_route

NODES = 10**6
FRAGILE, FIXED = {"fragile": True}, {"rotate": "fixed"}


def refuter_of(instance):
    return Refuter(loader_of(instance).loads, 0)


def is_refuted(instance):
    stops, refuter = tuple(range(1, len(instance.customers) + 1)), refuter_of(instance)
    return refuter.rules_out(stops) or refuter.refutes(stops, NODES, Budget())


def tight_load(rng, hold, fill, unit=1, **rules):
    """Random boxes up to this share of the hold, of which some are equal."""
    orders, room = [], fill * np.prod(hold)
    while room > 0:
        sides = [rng.randint(max(side // 5, 1), side * 3 // 4 + 1) for side in hold]
        more = {"fragile": rng.random() < 0.3, "rotate": rng.choice(["upright", "upright", "fixed", "any"])}
        boxes = [(*(side * unit for side in sides), more)] * rng.choice([1, 1, 1, 2])
        room -= len(boxes) * np.prod(sides)
        orders.append(boxes + orders.pop() if orders and rng.random() < 0.3 else boxes)
    return with_boxes([side * unit for side in hold], orders, **rules)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.long(quick=2)
def test_under_full_support_it_agrees_with_enumeration(seed):
    rng, verdicts = random.Random(seed), set()
    for _ in range(25):
        orders = [
            [(rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2), {"fragile": rng.random() < 0.4})]
            for _ in range(rng.randint(3, 4))
        ]
        instance = with_boxes((3, 2, 3), orders, support=1, unloading=rng.choice(["straight", "none"]))
        loads = stack_exists(instance, instance.vehicle_types[0], instance.customers)
        assert is_refuted(instance) != loads
        verdicts.add(loads)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.long(quick=3)
def test_it_agrees_with_the_lenient_model(seed):
    rng = random.Random(seed)
    for _ in range(10):
        rules = {"support": rng.choice([0.4, 0.75, 0.75, 1]), "unloading": rng.choice(["straight", "manual", "none"])}
        rules["stability"] = "base"  # the model knows of toppling, and the search does not
        instance = tight_load(rng, (12, 7, 8), rng.uniform(0.45, 0.7), rng.choice([1, 0.37]), **rules)
        loads, stops = loader_of(instance).loads, tuple(range(1, len(instance.customers) + 1))
        if not all(loads.may_fit(kind, 0) for kind in range(len(loads.kinds))):
            assert is_refuted(instance)
        elif (answer := loads._full(0, stops, FINER, lenient=True).solve(Budget(repeatable=True).within(2))).proven:
            assert is_refuted(instance) != answer.found


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=6)
def test_no_cut_rules_out_a_route_that_loads(seed):
    """One refuter meets every short route, in random order, under any rules and units."""
    rng, loader = random.Random(seed), loader_of(ruled_box_day(seed))
    routes = [stops for length in (2, 3, 4) for stops in permutations(range(1, 7), length)]
    refuters = Refuters(loader)
    for stops in rng.sample(routes, len(routes)):
        refuters.refute(0, stops, 2000, Budget())
    for stops in routes:
        if refuters.rule_out(0, stops) or refuters.refute(0, stops, 1, Budget()):
            assert not loader.find(0, stops, tries=2)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.long(quick=4)
def test_cuts_say_what_a_search_of_the_route_itself_would(seed):
    rng = random.Random(seed)
    rules = {"support": [0.75, 0][seed % 2], "unloading": rng.choice(["straight", "straight", "manual", "none"])}
    loads = loader_of(tight_load(rng, (12, 7, 8), 1.3, **rules)).loads
    places = range(1, min(len(loads.lines), 7))
    routes = [stops for length in (2, 3, 4) for stops in permutations(places, length) if loads.count(stops) <= 8]
    learning, fresh = Refuter(loads, 0), Refuter(loads, 0)
    for stops in rng.sample(routes, min(len(routes), 200)):
        fresh.cuts = Cuts()
        is_cut = learning.rules_out(stops) or learning.refutes(stops, NODES, Budget())
        assert is_cut == fresh.refutes(stops, NODES, Budget())


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long(quick=2)
def test_collected_boxes_are_refuted_as_a_load_for_the_way_back(seed):
    rng = random.Random(seed)

    def boxes(count):
        return [(rng.randint(1, 3), rng.randint(1, 2), 1, {"fragile": rng.random() < 0.3}) for _ in range(count)]

    for delivers in (0, 0, 0, 1, 1):
        stops = [(boxes(delivers * rng.randint(0, 1)), boxes(1)) for _ in range(3)]
        loader = loader_of(one_route((3, 2, 2), stops, support=1, unloading=rng.choice(["straight", "manual"])))
        for order in ((1, 2, 3), (3, 2, 1)):
            is_refuted, verdict = Refuters(loader).refute(0, order, NODES, Budget()), loader.decide(0, order, Budget())
            assert not (is_refuted and verdict.route)
            assert delivers or is_refuted == (verdict.least == NO_LOAD)


def test_threads_that_share_a_refuter_give_the_same_verdicts():
    loads = loader_of(tight_load(random.Random(1), (12, 7, 8), 1.3, support=0.75)).loads
    routes = [stops for length in (2, 3, 4) for stops in permutations(range(1, 6), length)]
    alone, shared = Refuter(loads, 0), Refuter(loads, 0)
    expected = [alone.refutes(stops, NODES, Budget()) for stops in routes]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda stops: shared.refutes(stops, NODES, Budget()), routes)) == expected
    assert set(expected) == {True, False}


def test_a_further_stop_can_give_the_support_that_is_lacking():
    plank, block = [(4, 1, 1, FIXED)], [(2, 1, 1, FIXED)]
    refuter = refuter_of(with_boxes((4, 1, 2), [plank, block, block], support=1))
    assert refuter.refutes((1, 2), NODES, Budget())
    assert refuter.refutes((1, 3), 0, Budget())  # it has the same shapes
    assert refuter.refutes((3, 1, 2), 0, Budget())  # it ends the same
    assert not (refuter.rules_out((1, 2, 3)) or refuter.refutes((1, 2, 3), NODES, Budget()))


def test_a_load_off_the_grid_is_not_refuted():
    # Without support, each sturdy box can float half a step over a fragile one.
    pile = [[(1, 1, 1)], [(1, 1, 1, FRAGILE)]] * 2
    assert not is_refuted(with_boxes((1, 1, 5), pile, support=0))
    assert is_refuted(with_boxes((1, 1, 5), pile, support=1))
    # Two boxes both have enough support from a third only if that stands between two steps.
    bridge = [[(5, 1, 1, FIXED)] * 2, [(7, 1, 2, FIXED)]]
    instance = with_boxes((10, 1, 3), bridge, support=0.7)
    assert not stack_exists(instance, instance.vehicle_types[0], instance.customers)
    assert not is_refuted(instance)
    assert is_refuted(with_boxes((10, 1, 3), bridge, support=0.72))


def test_sizes_without_a_shared_step_are_refuted_by_geometry_alone():
    def halves(excess):
        return with_boxes((np.pi, 1, 1), [[(np.pi / 2 + excess, 1, 1)], [(np.pi / 2 + np.e * 1e-7, 1, 1)]], support=1)

    assert parts_of_a_step(loader_of(halves(1e-4)).loads) == 0
    assert (is_refuted(halves(0)), is_refuted(halves(1e-4))) == (False, True)


@pytest.mark.parametrize("room", [7, 12, 25])
def test_what_fits_in_a_row_still_does_when_scaled(room):
    sides = np.arange(1, room + 1)
    for shares in scaled_sides(sides, room):
        fullest = [0.0]
        for length in range(1, room + 1):
            fullest.append(max(fullest[length - side] + shares[side - 1] for side in range(1, length + 1)))
        assert max(fullest) <= 1 + 1e-12


def test_scales_see_what_volume_does_not():
    over_half, on_the_floor = [(6, 6, 6)], [(10, 4, 1, {"max_top_load": 0})]
    scales = Scales(loader_of(with_boxes((10, 10, 10), [over_half, over_half, [(4, 4, 4)]])).loads, 0)
    assert scales.overfill(np.array([[1, 2, 0], [1, 3, 0], [1, 2, 3], [2, 0, 0]])).tolist() == [
        True,
        False,
        True,
        False,
    ]
    for support, overfills in ((0.75, True), (0, False)):
        loads = loader_of(with_boxes((10, 10, 10), [on_the_floor] * 3, support=support)).loads
        assert Scales(loads, 0).overfills((1, 2, 3)) == overfills


def test_a_crowd_rules_out_the_sets_that_contain_it():
    cuts, sets = Cuts(), [(1, 1, 70), (1, 7, 70), (1, 1, 7), (70, 2, 0), (0, 1, 70)]
    cuts.add_crowd((1, 1, 70))  # 7 has the signature of 70
    cuts.add_crowd((2,))
    expected = [True, False, False, True, False]
    assert cuts.crowded(np.array(sets), 0, 2).tolist() == expected
    assert [cuts.rule_out_set(tuple(sorted(forms))) for forms in sets] == expected


@pytest.mark.parametrize("number", range(1, 20))
@pytest.mark.long(quick=5)
def test_no_part_of_a_record_route_is_refuted(number, data):
    instance = stowroute.read(data / f"boxes/gendreau/3l_cvrp{number:02}.txt")
    plan = stowroute.read_plan(data / f"boxes/record-plans/3l_cvrp{number:02}_P1.txt", instance)
    places = {customer.id: place for place, customer in enumerate(instance.customers, 1)}
    routes = [tuple(places[stop.customer] for stop in route.stops) for route in plan.routes]
    refuter = refuter_of(instance)
    for stops in routes:  # other orders, for the cuts that they leave
        for first, second in combinations(range(len(stops)), 2):
            refuter.refutes((*stops[:first], *stops[first : second + 1][::-1], *stops[second + 1 :]), 200, Budget())
    for tail in (stops[first:] for stops in routes for first in range(len(stops))):
        assert not (refuter.rules_out(tail) or refuter.refutes(tail, 5000, Budget()))
