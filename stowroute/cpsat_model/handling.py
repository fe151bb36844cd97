"""The rules for loads that people can build: `lift`, `loading_reach` and `max_top_load`.

Their limits need not lie on the grid. A model that seeks a load rounds each limit inwards. A lenient model, whose
failure is a proof, rounds it outwards, and asks no more than the validator does.
"""

import math
from fractions import Fraction
from itertools import combinations, permutations

from ortools.sat.python import cp_model

from stowroute.cpsat_model.hold import HoldModel, X, Z
from stowroute.cpsat_model.literals import implies
from stowroute.instances.instance import Instance
from stowroute.instances.records import TOLERANCE
from stowroute.problem.grid import GIVE, NEAR, Grid

WEIGHT_STEPS = 10**6  # in the greatest `max_top_load` of a load


def minds_handling(instance: Instance) -> bool:
    """A `max_top_load` of 0 does not count: it only says what may rest on what."""
    rules = instance.rules
    return bool(rules.lift or rules.loading_reach is not None or any(kind.max_top_load for kind in instance.box_types))


def keep_handling_rules(hold: HoldModel, instance: Instance, grid: Grid) -> None:
    keep_lift_and_top_loads(hold, instance, grid)
    if (reach := instance.rules.loading_reach) is not None:
        keep_a_loading_order(hold, longest_reach(hold, grid, reach), len(hold.pieces))


def keep_lift_and_top_loads(hold: HoldModel, instance: Instance, grid: Grid) -> None:
    if lift := instance.rules.lift:
        _keep_low(hold, lift.weight, _highest_base(hold, grid, lift.height))
    limits = [instance.box_types[piece.kind].max_top_load for piece in hold.pieces]
    if any(limits):
        _limit_top_loads(hold, limits)


def leeway(hold: HoldModel) -> float:
    """The most that the rules' tolerance can gain along a row of all the boxes."""
    return TOLERANCE + len(hold.pieces) * (GIVE + NEAR)


def _parts_within(hold: HoldModel, grid: Grid, length: float) -> int:
    return math.floor(Fraction(length) / grid.step * hold.parts)


def _highest_base(hold: HoldModel, grid: Grid, height: float) -> int:
    if not hold.lenient:
        return _parts_within(hold, grid, height + TOLERANCE / 2)
    if hold.rules.blur:
        return _parts_within(hold, grid, height + TOLERANCE) + hold.slack
    # A box that hovers, however little, does so by whole parts here. So a limit between two steps allows all of them.
    steps = math.floor(Fraction(height + leeway(hold)) / grid.step)
    between = height > steps * grid.step + TOLERANCE / 2
    return (steps + 1) * hold.parts - 1 if between else steps * hold.parts


def longest_reach(hold: HoldModel, grid: Grid, reach: float) -> int:
    if not hold.lenient:
        return _parts_within(hold, grid, reach + TOLERANCE / 2)
    gain = TOLERANCE if hold.rules.blur else leeway(hold)
    return _parts_within(hold, grid, reach + gain) + hold.slack + bool(hold.rules.blur)


def _keep_low(hold: HoldModel, weight: float, highest: int) -> None:
    for piece, corner in zip(hold.pieces, hold.low, strict=True):
        if piece.weight > weight + TOLERANCE:
            hold.model.add(corner[Z] <= min(highest, hold.hold[Z]))


def keep_a_loading_order(hold: HoldModel, reach: int, count: int) -> None:
    """Each of the first `count` boxes gets a rank, and those in its lane with a lower rank leave it within reach."""
    if reach >= hold.hold[X]:
        return
    model = hold.model
    ranks = [model.new_int_var(0, count - 1, "") for _ in range(count)]
    first = {(p, q): implies(model, ranks[p] < ranks[q]) for p, q in permutations(range(count), 2)}
    for p, q in combinations(range(count), 2):
        model.add_bool_or(first[p, q], first[q, p], *hold.beside(p, q))
    for (p, q), is_first in first.items():
        model.add(hold.high(p, X) - hold.high(q, X) <= reach).only_enforce_if(is_first)
        if not hold.lenient:  # the later box passes neither through nor beneath the earlier
            model.add_bool_or(~is_first, hold.before[p, q, X], hold.before[p, q, Z])
        elif (q, p) in hold.rests and hold.rules.support:  # the validator asks only for its bearers first
            model.add(ranks[p] < ranks[q]).only_enforce_if(hold.rests[q, p])


def _limit_top_loads(hold: HoldModel, limits: list[float | None]) -> None:
    """A box that rests on just one other passes all its load to it. How several share a load is left to inspection."""
    unit = (max(limit or 0 for limit in limits) + 2 * TOLERANCE) / WEIGHT_STEPS
    weights = [math.floor(min(piece.weight / unit, 2 * WEIGHT_STEPS)) for piece in hold.pieces]
    total = sum(weights)
    most = [total if limit is None else min(math.ceil((limit + 2 * TOLERANCE) / unit), total) for limit in limits]
    legs = hold.legs()
    for aboard in (leg for leg in dict.fromkeys(legs) if not any(leg < other for other in legs)):
        _pass_down(hold, aboard, weights, most)


def _pass_down(hold: HoldModel, aboard: frozenset[int], weights: list[int], most: list[int]) -> None:
    model, boxes, total = hold.model, range(len(hold.pieces)), sum(weights)
    carried = [model.new_int_var(0, bound, "") for bound in most]
    passed: list[list[cp_model.IntVar]] = [[] for _ in boxes]
    for (upper, lower), rests in hold.rests.items():
        if upper not in aboard:
            continue
        elsewhere = [hold.rests[upper, other] for other in boxes if other != lower and (upper, other) in hold.rests]
        passed[lower].append(load := model.new_int_var(0, total, ""))
        model.add(load >= weights[upper] + carried[upper]).only_enforce_if(rests, *(~other for other in elsewhere))
    for box in boxes:
        model.add(carried[box] >= sum(passed[box]))
