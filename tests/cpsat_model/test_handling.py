"""`lift`, `loading_reach` and `max_top_load` in the exact model, against enumeration."""

import math
import random
from itertools import combinations, permutations

import pytest

from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.budget import Budget
from tests.builders import loader_of, with_boxes
from tests.cpsat_model.test_loads import decide_boxes
from tests.enumeration import stack_exists

ANY_ORDER = {"unloading": "none", "stability": "base"}


def shared(a, b, *axes):
    return math.prod(max(min(a[1][k], b[1][k]) - max(a[0][k], b[0][k]), 0) for k in axes)


def resting(upper, lower):
    return shared(upper, lower, 0, 1) if upper[0][2] == lower[1][2] else 0


def keeps_lift(boxes, lift):
    return all(low[2] <= lift.height for low, _, kind in boxes if kind.weight > lift.weight)


def keeps_top_loads(boxes):
    def carried(lower):
        uppers = [upper for upper in boxes if resting(upper, lower)]
        shares = [resting(upper, lower) / sum(resting(upper, other) for other in boxes) for upper in uppers]
        return sum(share * (upper[2].weight + carried(upper)) for share, upper in zip(shares, uppers, strict=True))

    return all(box[2].max_top_load is None or carried(box) <= box[2].max_top_load for box in boxes)


def keeps_reach(boxes, reach, by_hand):
    """In some order. The rules ask only for bearers first; `by_hand`, no box passes through or beneath another."""

    def may_follow(earlier, later):
        if not shared(earlier, later, 1):
            return True
        way_is_clear = earlier[1][0] <= later[0][0] or earlier[1][2] <= later[0][2]
        return earlier[1][0] - later[1][0] <= reach and (way_is_clear if by_hand else not resting(earlier, later))

    return any(all(may_follow(*pair) for pair in combinations(order, 2)) for order in permutations(boxes))


def exists(instance, keeps):
    return stack_exists(instance, instance.vehicle_types[0], instance.customers, keeps)


def random_orders(rng, more):
    boxes = [(rng.randint(1, 3), 1, rng.randint(1, 2), more()) for _ in range(4)]
    return [boxes[:1], boxes[1:3], boxes[3:]]


@pytest.mark.parametrize("height", [0, 1, 1.5])
def test_lift_agrees_with_enumeration(height):
    rng, answers = random.Random(1), set()
    for _ in range(12):
        orders = random_orders(rng, lambda: {"weight": rng.choice([5, 6])})
        instance = with_boxes((3, 1, 5), orders, lift={"weight": 5, "height": height}, **ANY_ORDER)
        answers.add(expected := exists(instance, lambda boxes, lift=instance.rules.lift: keeps_lift(boxes, lift)))
        verdict = decide_boxes(instance)
        assert verdict.route or not expected, orders
        assert verdict.route or verdict.least == NO_LOAD, orders
        assert bool(loader_of(instance).find(0, (1, 2, 3))) == expected, orders
    assert answers == {True, False}


@pytest.mark.parametrize("reach", [0, 0.7, 1])
def test_loading_reach_agrees_with_enumeration(reach):
    rng, answers = random.Random(2), set()
    for _ in range(12):
        orders = random_orders(rng, dict)
        instance = with_boxes((4, 1, 3), orders, loading_reach=reach)
        answers.add(by_hand := exists(instance, lambda boxes: keeps_reach(boxes, reach, True)))
        verdict = decide_boxes(instance)
        assert verdict.route or not by_hand, orders
        assert verdict.least < NO_LOAD or not exists(instance, lambda boxes: keeps_reach(boxes, reach, False)), orders
    assert answers == {True, False}


def test_top_loads_agree_with_enumeration():
    rng, outcomes = random.Random(3), set()
    for _ in range(25):
        orders = random_orders(rng, lambda: {"weight": rng.randint(1, 4), "max_top_load": rng.choice([None, 1.5, 3])})
        instance = with_boxes((3, 1, 5), orders, **ANY_ORDER)
        verdict = decide_boxes(instance)
        assert verdict.least < NO_LOAD or not exists(instance, keeps_top_loads), orders
        outcomes.add("loaded" if verdict.route else "refuted" if verdict.least == NO_LOAD else "open")
    assert outcomes >= {"loaded", "refuted"}


def test_a_tower_passes_its_whole_weight_down():
    def tower(limit):
        return with_boxes((1, 1, 3), [[(1, 1, 1)], [(1, 1, 1)], [(1, 1, 1, {"max_top_load": limit})]])

    assert decide_boxes(tower(2)).route
    assert decide_boxes(tower(1.99)).least == NO_LOAD


def test_a_load_that_two_boxes_share_is_inspected_and_not_refuted():
    bearers = [(1, 1, 1, {"max_top_load": 1})] * 2
    assert decide_boxes(with_boxes((2, 1, 2), [[(2, 1, 1, {"weight": 2})], bearers])).route
    loader = loader_of(with_boxes((2, 1, 2), [[(2, 1, 1, {"weight": 3})], bearers]))
    assert loader.decide(0, (1, 2), Budget()) == (None, 0)
    assert "max_top_load" in loader.doubt


def test_a_reach_between_two_steps_is_rounded_neither_way():
    # Each short box must end within the reach of the long one's end, and the two cannot end in the same place.
    def day(reach):
        return with_boxes((4, 1, 2), [[(2, 1, 1), (2, 1, 1)], [(4, 1, 1)]], loading_reach=reach, support=0.75)

    assert decide_boxes(day(2)).route
    assert decide_boxes(day(1.9)).least == NO_LOAD


def test_a_box_that_may_hover_a_hair_under_the_lift_height_is_not_ruled_out():
    orders = [[(1, 1, 1, {"weight": 9})], [(1, 1, 1, {"fragile": True})]]

    def day(height):
        return with_boxes((1, 1, 3), orders, support=0, lift={"weight": 5, "height": height})

    assert decide_boxes(day(1.5)).route
    assert decide_boxes(day(1.001)).least < NO_LOAD
    assert decide_boxes(day(1)).least == NO_LOAD


@pytest.mark.parametrize("rule", ["lift", "loading_reach"])
def test_sizes_that_share_no_step(rule):
    side = math.sqrt(2)

    def day(limit):
        value = {"weight": 0.5, "height": limit} if rule == "lift" else limit
        orders = [[(side, 1, math.e / 3), (side, 1, math.e / 3)], [(2 * side, 1, side)]]
        return with_boxes((2 * side, 1, math.pi - 0.5), orders, **{rule: value})

    assert decide_boxes(day(side)).route
    assert decide_boxes(day(0.9 * side)).least == NO_LOAD
