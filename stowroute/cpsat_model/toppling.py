"""Cuts for `equilibrium`, which the model gets only once a layout breaks them.

Take a set of boxes on which no other rests. Its centre of gravity must lie between the outermost places where it rests
on other boxes or the floor, along the hold and across it. Every load in equilibrium keeps that, so a model with these
cuts can still prove that there is none. They miss a set that tips over a slanting edge, which is left to inspection.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from stowroute.cpsat_model.handling import leeway
from stowroute.cpsat_model.hold import HoldModel, X, Y, Z
from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.solving import Answer
from stowroute.problem.grid import Grid

MOST_MOMENT = 2**57  # so that no sum in a cut overflows
Boxes = frozenset[int]
Weights = dict[int, float]  # by box


class Toppling:
    def __init__(self, hold: HoldModel, grid: Grid) -> None:
        self._hold, self._made = hold, set[tuple[Boxes, Boxes]]()
        # How far a real load's centre of gravity may lie outside its contacts, once it is on the model's coordinates.
        self._slack = 2 * hold.slack + math.ceil(2 * leeway(hold) * hold.parts / grid.step) if hold.lenient else 0

    def cut(self, answer: Answer) -> bool:
        """Adds a cut for each set that topples in this layout. False if there is no new one."""
        hold, value, before = self._hold, answer.solver.value, len(self._made)
        low = [list(map(value, corner)) for corner in hold.low]
        high = [[value(hold.high(p, axis)) for axis in (X, Y, Z)] for p in range(len(low))]
        contacts = [(p, q) for (p, q), rests in hold.rests.items() if value(rests) or self._touch(low, high, p, q)]
        for aboard in hold.legs():
            own = [(p, q) for p, q in contacts if p in aboard and q in aboard]
            for boxes in {_with_riders(p, own) for p in aboard if low[p][Z] > hold.rules.blur}:
                feet = [(p, q) for p, q in own if p in boxes and q not in boxes]
                weighings = self._weighings(boxes)
                if (boxes, aboard) not in self._made and any(_topples(low, high, feet, w) for w in weighings):
                    self._made.add((boxes, aboard))
                    for weights in weighings:
                        self._keep_upright(weights, aboard)
        return len(self._made) > before

    def _touch(self, low: list[list[int]], high: list[list[int]], p: int, q: int) -> bool:
        overlaps = all(low[p][axis] < high[q][axis] and low[q][axis] < high[p][axis] for axis in (X, Y))
        return overlaps and 0 <= low[p][Z] - high[q][Z] <= self._hold.rules.level

    def _weighings(self, boxes: Boxes) -> list[Weights]:
        """The rule goes by the weights of the types. A load that is sought must stand with those of the orders too."""
        pieces = self._hold.pieces
        by_type, by_order = ({p: getattr(pieces[p], name) for p in sorted(boxes)} for name in ("weight", "mass"))
        both = [by_type] if self._hold.lenient or by_type == by_order else [by_type, by_order]
        return [weights for weights in both if any(weights.values())]

    def _keep_upright(self, weights: Weights, aboard: Boxes) -> None:
        hold, model = self._hold, self._hold.model
        rests = {(p, q): literal for (p, q), literal in hold.rests.items() if p in aboard and q in aboard}
        is_laden = [literal for (p, q), literal in rests.items() if p not in weights and q in weights]
        feet: list[tuple[Any, Sequence[int]]] = [
            (literal, (p, q)) for (p, q), literal in rests.items() if p in weights and q not in weights
        ]
        feet += [(implies(model, hold.low[p][Z] <= hold.rules.blur), (p,)) for p in weights]
        for axis in (X, Y):
            whole, rounding = _as_whole_numbers(weights, hold.hold[axis])
            total = 2 * sum(whole.values())
            moment = sum(weight * (2 * hold.low[p][axis] + hold.size[p][axis]) for p, weight in whole.items())
            slack = total * self._slack + (rounding if hold.lenient else -rounding)
            begins = [implies(model, total * corner[axis] <= moment + slack) for corner in hold.low]
            ends = [implies(model, total * hold.high(p, axis) >= moment - slack) for p in range(len(hold.low))]
            for reaches in (begins, ends):
                holds = [model.new_bool_var("") for _ in feet]
                for chosen, (stands, pair) in zip(holds, feet, strict=True):
                    model.add_bool_and(stands, *(reaches[p] for p in pair)).only_enforce_if(chosen)
                model.add_bool_or(*is_laden, *holds)


def _with_riders(box: int, contacts: list[tuple[int, int]]) -> Boxes:
    """The box, and all that it carries."""
    found = {box}
    while more := {upper for upper, lower in contacts if lower in found} - found:
        found |= more
    return frozenset(found)


def _topples(low: list[list[int]], high: list[list[int]], feet: list[tuple[int, int]], weights: Weights) -> bool:
    for axis in (X, Y):
        moment = sum(Fraction(weight) * (low[p][axis] + high[p][axis]) for p, weight in weights.items())
        centre = moment / sum(map(Fraction, weights.values())) / 2
        if all(max(low[p][axis], low[q][axis]) > centre for p, q in feet):
            return True
        if all(min(high[p][axis], high[q][axis]) < centre for p, q in feet):
            return True
    return False


def _as_whole_numbers(weights: Weights, side: int) -> tuple[dict[int, int], int]:
    """In a unit that keeps whole weights exact; and the most that rounding changes a doubled moment along this side."""
    most = min(MOST_MOMENT // (side * len(weights)), 2**24)
    scale = Fraction(2) ** (most.bit_length() - 1 - math.frexp(max(weights.values()))[1])
    exact = {p: Fraction(weight) * scale for p, weight in weights.items()}
    whole = {p: round(weight) for p, weight in exact.items()}
    return whole, math.ceil(2 * side * sum(abs(whole[p] - exact[p]) for p in weights))
