"""The rules `equilibrium` and `weight_ratio`, and the weight that an order states, in the validator."""

import random
from itertools import product

import pytest
from ortools.linear_solver import pywraplp

import stowroute
from tests.builders import DATA
from tests.validators.big_loads import hold_of, ragged
from tests.validators.test_limits import CUBE, PLANK, RIGID, box, kind, loaded, van
from tests.validators.test_rules import rules_broken

BASE = (3, 1, 1)
# The plank's middle is 1 inside the edge of the base, and that of the cube 0.5 outside it.
SEESAW = loaded([(1, (0, 0, 0), BASE), (1, (0, 0, 1), PLANK), (1, (3, 0, 2), CUBE, {"weight": 2})])
# A second cube holds the plank down, and comes off at stop 2.
HELD_DOWN = loaded(
    [(2, (0, 0, 0), BASE), (2, (0, 0, 1), PLANK), (2, (0, 0, 2), CUBE), (1, (3, 0, 2), CUBE, {"weight": 7})],
    unloading="none",
)
# The slab rests on two arms of an L. Its far corner is within their span both ways, but outside their hull.
ARMS = [(1, (0, 0, 0), (4, 1, 1)), (1, (0, 1, 0), (1, 3, 1)), (1, (0, 0, 1), (4, 4, 1), {"weight": 4})]
SLANT = loaded([*ARMS, (1, (3, 3, 2), CUBE, {"weight": 2})], support=0.4)
RATIO = loaded([(1, (0, 0, 0), CUBE, {"weight": 2}), (1, (0, 0, 1), CUBE, {"weight": 20})])
CRUSHING = {kind(1, "weight"): 300}


@pytest.mark.parametrize(
    ("case", "rule", "step_past"),
    [
        (SEESAW, "stability", {kind(2, "weight"): 2.001}),
        (HELD_DOWN, "stability", {kind(0, "weight"): 7.001}),
        (SLANT, "stability", {kind(3, "weight"): 2.001}),
        (RATIO, "weight_ratio", {kind(1, "weight"): 20.001}),
        (RATIO, "weight_ratio", {"instance.rules.weight_ratio": 9.99}),
    ],
)
def test_a_load_at_the_limit_passes_and_its_twin_fails(case, rule, step_past):
    assert rules_broken(case, {}) == []
    assert [violation.rule for violation in rules_broken(case, step_past)] == [rule]


def test_a_load_tips_once_its_counterweight_is_delivered():
    boxes = [(2, (0, 0, 0), BASE), (2, (0, 0, 1), PLANK), (1, (0, 0, 2), CUBE), (2, (3, 0, 2), CUBE, {"weight": 7})]
    (violation,) = rules_broken(loaded(boxes, unloading="none"), {})
    assert "box 2 (b2 for customer 2) tips after customer 1" in violation.message


@pytest.mark.parametrize("support", [0.75, 1])
def test_no_box_is_left_hanging_where_any_may_come_out_first(support):
    case = loaded([(1, (0, 0, 0), CUBE), (2, (0, 0, 1), CUBE)], unloading="none", support=support)
    assert [violation.rule for violation in rules_broken(case, {})] == ["stability"]
    for lifted in ({"instance.rules.stability": "base"}, {"instance.rules.support": 0}, {kind(1, "weight"): 0}):
        assert rules_broken(case, lifted) == []


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_light_stack_is_judged_as_finely_as_the_heavy_box_under_it(scale):
    boxes = [(1, (0, 0, 0), (4, 1, 1)), (1, (0.5, 0, 1), (4, 1, 1), {"weight": 1e12}), (1, (0.5, 0, 2), BASE)]
    boxes += [(1, (0.5, 0, 3), PLANK, {"weight": scale}), (1, (3.5, 0, 4), CUBE, {"weight": 2 * scale})]
    case = loaded(boxes, weight_ratio=None)
    assert rules_broken(case, {}) == []
    assert [violation.box for violation in rules_broken(case, {kind(4, "weight"): 2.001 * scale})] == [3]


def test_the_motor_on_the_overhang_tips():
    day = stowroute.read(DATA / "cases/safe-no-tipping.json")
    plan = stowroute.read_plan(DATA / "safe-no-tipping.plan.json")
    assert stowroute.check(day, plan) == []
    base, *others = plan.routes[0].boxes
    route = plan.routes[0].model_copy(update={"boxes": (base.model_copy(update={"x": 0.0}), *others)})
    (violation,) = stowroute.check(day, plan.model_copy(update={"routes": (route,)}))
    assert "tips on leaving the depot" in violation.message


@pytest.mark.parametrize(
    "exemption",
    [
        {kind(0, "max_top_load"): 300},
        {kind(0, "bearing"): 300},
        {kind(0, "weight"): 0},
        {"instance.rules.stacking": "none"},
        {"instance.rules.weight_ratio": None},
    ],
)
def test_where_the_weight_ratio_does_not_apply(exemption):
    assert [violation.amount for violation in rules_broken(RATIO, CRUSHING)] == [280]
    assert rules_broken(RATIO, CRUSHING | exemption) == []


def can_balance(boxes):
    """The definition as one linear program, for (low, high, weight) in whole numbers."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    forces = [[] for _ in boxes]
    for (i, (low, high, _)), (j, (start, end, _)) in product(enumerate(boxes), repeat=2):
        spans = [(max(low[axis], start[axis]), min(high[axis], end[axis])) for axis in (0, 1)]
        for corner in product(*spans) if low[2] == end[2] and all(a < b for a, b in spans) else ():
            forces[i].append((force := solver.NumVar(0, solver.infinity(), ""), corner))
            forces[j].append((-force, corner))
    for (low, high, weight), own in zip(boxes, forces, strict=True):
        if low[2]:
            solver.Add(solver.Sum([force for force, _ in own]) == weight)
            for axis in (0, 1):
                solver.Add(solver.Sum([force * (2 * at[axis] - low[axis] - high[axis]) for force, at in own]) == 0)
    return solver.Solve() == solver.OPTIMAL


def test_it_agrees_with_one_linear_program_for_each_leg():
    answers = []
    for seed in range(300):
        rng, pile = random.Random(seed), []
        for number in range(rng.randint(3, 8)):
            size = (rng.randint(2, 5), rng.randint(2, 3), 1)
            x, y = rng.randint(0, 3), rng.randint(0, 4 - size[1])
            below = [c[2] + 1 for _, c, s, _ in pile if -size[0] < x - c[0] < s[0] and -size[1] < y - c[1] < s[1]]
            stop = 1 + (number < 3 if rng.random() < 0.9 else number >= 3)
            pile.append((stop, (x, y, max(below, default=0)), size, {"weight": rng.choice([0, 1, 3, 20])}))
        case = loaded(pile, {"height": 9}, support=0.01, unloading="none", weight_ratio=None)
        legs = [
            [
                (low, tuple(map(sum, zip(low, size, strict=True))), more["weight"])
                for at, low, size, more in pile
                if at > leg
            ]
            for leg in (0, 1)
        ]
        answers.append(all(map(can_balance, legs)))
        assert {fault.rule for fault in rules_broken(case, {})} == (set() if answers[-1] else {"stability"}), seed
    assert 50 < sum(answers) < 250


def test_a_stack_that_stands_does_so_under_any_weights_over_its_middle():
    for seed in range(40):
        rng = random.Random(seed)
        weight = 10 ** rng.uniform(-9, 9)
        boxes = [(1, (0, 0, 0), BASE), (1, (0, 0, 1), PLANK, {"weight": weight})]
        boxes += [(1, (3, 0, 2), CUBE, {"weight": 1.9 * weight})]
        boxes += [(1, (1, 0, z), CUBE, {"weight": 10 ** rng.uniform(-12, 12)}) for z in (2, 3, 4)]
        assert rules_broken(loaded(boxes, weight_ratio=None), {}) == [], seed


def test_a_loose_brick_is_found_in_a_big_wall():
    assert {fault.rule for fault in stowroute.check(*hold_of(ragged(2, 20, 125), 2, support=0.3))} == {"stability"}


def test_a_pyramid_of_ragged_brickwork_stands():
    inner = [(row, place) for row, place in ragged(4, 20, 12) if place[2] * 12 <= place[1] <= 2200 - place[2] * 12]
    assert stowroute.check(*hold_of(inner, 4, support=0.3)) == []


@pytest.mark.parametrize(("weights", "on_the_rear"), [((0, 0), 60), ((1, 3), 75), ((0, 500), 90)])
def test_an_order_s_weight_is_shared_among_its_boxes(weights, on_the_rear):
    """The boxes stand 3 and 9 behind the front axle, and the rear axle 10."""
    boxes = [(1, (x, 0, 0), (2, 1, 1), {"weight": weight}) for x, weight in zip((0, 6), weights, strict=True)]
    case = loaded(boxes, RIGID | {"max_rear_axle": on_the_rear, "max_weight": 100}, axles=True)
    case["instance"]["customers"][0]["weight"] = 100
    assert rules_broken(case, {}) == []
    assert [violation.rule for violation in rules_broken(case, {box(1, "x"): 6.01})] == ["axles"]
    lopsided = {"instance.rules.side_share": 0.99, van("max_rear_axle"): 1000}
    assert [violation.rule for violation in rules_broken(case, lopsided)] == ["side_share"]
