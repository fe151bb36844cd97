import math
import random

import pytest

from stowroute.cpsat_model.floor import Piece, Shape, lay_out
from stowroute.instances.instance import PalletType
from stowroute.loaders.interface import NO_LOAD
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from stowroute.validators.check import validated
from tests.builders import loader_of, tiny_pallet_day, with_boxes
from tests.enumeration import fewest_mixed, floor_exists, stack_exists

FRAGILE = {"fragile": True}


def decide_boxes(instance):
    """CP-SAT's verdict alone. A load that it finds must pass the validator."""
    loader = loader_of(instance)
    verdict = loader._decide(0, tuple(range(1, len(instance.customers) + 1)), 0, Budget())
    if verdict.route:
        validated(loader.problem.instance, assemble(loader, [verdict.route], {}))
    return verdict


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
def test_floor_model_agrees_with_enumeration(rule):
    rng, answers = random.Random(1), set()
    for _ in range(80):
        shapes = [Shape(rng.randint(1, 2), rng.randint(1, 2), rng.random() < 0.3) for _ in range(4)]
        pieces = [Piece(shape, tuple(sorted(rng.sample(range(3), rng.randint(1, 2))))) for shape in shapes]
        pallets = tuple((PalletType(product="p", **piece.shape._asdict()), piece.stops) for piece in pieces)
        answers.add(expected := floor_exists(pallets, 3, 3, rule))
        assert (lay_out(pieces, 3, 3, rule, Budget()).spots is not None) == expected, pieces
    assert answers == {True, False}


@pytest.mark.parametrize("rule", ["adapted", "straight", "none"])
def test_picking_model_mixes_as_few_as_enumeration(rule):
    for seed in range(30):
        instance = tiny_pallet_day(seed, rule)
        loader, expected = loader_of(instance), fewest_mixed(instance, instance.vehicle_types[0], instance.customers)
        route, least = (
            (None, NO_LOAD) if loader.obstacle(0, (1, 2, 3)) else loader._decide(0, (1, 2, 3), NO_LOAD - 1, Budget())
        )
        assert (route.load_cost if route else math.inf, least) == (expected, min(expected, NO_LOAD)), seed
        assert loader.least_load_cost(0, (3, 1, 2), Budget()) <= least


ANY_ORDER = {"unloading": "none", "stability": "base"}


@pytest.mark.parametrize("rules", [{}, {"support": 1}, {"support": 0}, ANY_ORDER, {"stacking": "none"}])
def test_box_model_agrees_with_enumeration(rules):
    rng, answers = random.Random(2), set()
    for _ in range(30):
        boxes = [
            (rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2), {"fragile": rng.random() < 0.4}) for _ in range(4)
        ]
        instance = with_boxes((3, 2, 3), [boxes[:1], boxes[1:3], boxes[3:]], **rules)
        answers.add(on_grid := stack_exists(instance, instance.vehicle_types[0], instance.customers))
        verdict = decide_boxes(instance)
        assert verdict.route or not on_grid, boxes  # it may also find loads off the grid, which have been validated
        assert verdict.route or verdict.least == NO_LOAD, boxes
    assert answers == {True, False}


# The hold, the orders in visiting order, and the rule whose removal lets them load.
BLOCKED = {
    "a wide box on a narrow one": ((4, 1, 2), [[(4, 1, 1)], [(2, 1, 1)]], {"support": 0.5}),
    "a sturdy box on a fragile one": ((2, 1, 2), [[(2, 1, 1)], [(2, 1, 1, FRAGILE)]], {"stacking": "none"}),
    "a later box that must go on top": ((2, 1, 2), [[(2, 1, 1)], [(1, 1, 1)]], ANY_ORDER),
    "a heavy box on a light one": ((1, 1, 2), [[(1, 1, 1, {"weight": 11})], [(1, 1, 1)]], {"weight_ratio": 11}),
}


@pytest.mark.parametrize("name", BLOCKED)
def test_each_rule_alone_blocks_a_load(name):
    hold, orders, relaxed = BLOCKED[name]
    strict, loose = with_boxes(hold, orders), with_boxes(hold, orders, **relaxed)
    assert decide_boxes(strict).least == NO_LOAD
    assert loader_of(strict).find(0, (1, 2)) is None
    assert decide_boxes(loose).route
    assert loader_of(loose).find(0, (1, 2))


@pytest.mark.parametrize(
    ("rotate", "hold", "fits"),
    [
        ("fixed", (1, 2, 3), False),
        ("upright", (1, 2, 3), True),
        ("upright", (3, 2, 1), False),
        ("any", (3, 2, 1), True),
    ],
)
def test_rotation(rotate, hold, fits):
    loader = loader_of(with_boxes(hold, [[(2, 1, 3, {"rotate": rotate})]]))
    assert bool(loader.find(0, (1,))) == fits == (loader.obstacle(0, (1,)) is None)


def test_a_further_customer_can_make_a_route_load():
    instance = with_boxes((4, 1, 2), [[(4, 1, 1)], [(2, 1, 1)], [(2, 1, 1)]])
    loader = loader_of(instance)
    assert loader.decide(0, (1, 2), Budget()).least == NO_LOAD
    assert loader.least_load_cost(0, (1, 2), Budget()) == 0  # so the pair must not be cut from longer routes
    assert loader.decide(0, (1, 2, 3), Budget()).route


def test_a_load_that_exists_only_off_the_grid_is_found():
    # With no support rule, each sturdy box can float half a step over a fragile one.
    instance = with_boxes((1, 1, 5), [[(1, 1, 1)], [(1, 1, 1, FRAGILE)], [(1, 1, 1)], [(1, 1, 1, FRAGILE)]], support=0)
    assert not stack_exists(instance, instance.vehicle_types[0], instance.customers)
    assert decide_boxes(instance).route
