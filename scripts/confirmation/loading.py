"""Whether a route's boxes can be loaded: upright, with 75% support, fragility and straight unloading.

A load on a grid is a load. To show that there is none in real coordinates either, take any load and round each `x` and
`y` down to the grid. Each `z` is a sum of heights, and so is whole already.

- Sizes are whole steps, so whatever lay wholly before or beside something else still does. The walls, overlap,
  fragility and unloading ask for nothing more, so they are kept.
- The length that two boxes share shrinks by less than a step. So support is kept too, if each shared length is
  counted a step longer, though never longer than either box. The failure of this *lenient* model is thus a proof.
"""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Literal

from ortools.sat.python import cp_model

from confirmation.day import Box, Day, Route

GRIDS = (1, 4, 16)  # steps to a unit of length
X, Y, Z = range(3)  # from the cab to the door, across, and up

Verdict = Literal["loads", "cannot be loaded", "undecided"]


def verdict(day: Day, route: Route, seconds: float) -> Verdict:
    """For the route in this direction. `seconds` is for each model."""
    for grid in GRIDS:
        if _Load(day, route, grid, lenient=True).solve(seconds) == cp_model.INFEASIBLE:
            return "cannot be loaded"
        if _Load(day, route, grid, lenient=False).solve(seconds) == cp_model.OPTIMAL:
            return "loads"
    return "undecided"


@dataclass(eq=False)
class _Placed:
    box: Box
    stop: int
    start: list[cp_model.IntVar]
    size: list[cp_model.LinearExprT]

    def end(self, axis: int) -> cp_model.LinearExprT:
        return self.start[axis] + self.size[axis]


class _Load:
    def __init__(self, day: Day, route: Route, grid: int, lenient: bool) -> None:
        self.model, self.grid, self.lenient = cp_model.CpModel(), grid, lenient
        self.hold = (day.hold[X] * grid, day.hold[Y] * grid, day.hold[Z])
        boxes = [self._place(box, stop) for stop, customer in enumerate(route) for box in day.boxes[customer]]
        self.before = {
            (one, other, axis): self._whether(one.end(axis) <= other.start[axis], one.end(axis) > other.start[axis])
            for one, other in permutations(boxes, 2)
            for axis in (X, Y, Z)
        }
        for one, other in combinations(boxes, 2):
            self.model.add_bool_or(self._apart(one, other, X, Y, Z))
            if one.stop < other.stop:
                self._leave_a_way_out(one, other)
        for box in boxes:
            self._support(box, [other for other in boxes if other is not box])

    def solve(self, seconds: float) -> cp_model.CpSolverStatus:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
        solver.parameters.cp_model_presolve = False  # the less that a proof rests on, the better
        solver.parameters.linearization_level = 0
        return solver.solve(self.model)

    def _place(self, box: Box, stop: int) -> _Placed:
        turned, length, width = self.model.new_bool_var(""), box.length * self.grid, box.width * self.grid
        size = [length + (width - length) * turned, width + (length - width) * turned, box.height]
        placed = _Placed(box, stop, [self.model.new_int_var(0, side, "") for side in self.hold], size)
        for axis, side in enumerate(self.hold):
            self.model.add(placed.end(axis) <= side)
        return placed

    def _whether(
        self, holds: cp_model.BoundedLinearExpression, fails: cp_model.BoundedLinearExpression
    ) -> cp_model.IntVar:
        literal = self.model.new_bool_var("")
        self.model.add(holds).only_enforce_if(literal)
        self.model.add(fails).only_enforce_if(~literal)
        return literal

    def _apart(self, one: _Placed, other: _Placed, *axes: int) -> list[cp_model.IntVar]:
        return [self.before[a, b, axis] for axis in axes for a, b in ((one, other), (other, one))]

    def _leave_a_way_out(self, first: _Placed, later: _Placed) -> None:
        """The later box is neither above the first, nor between it and the door."""
        self.model.add_bool_or([*self._apart(first, later, X, Y), self.before[later, first, Z]])
        self.model.add_bool_or([*self._apart(first, later, Y, Z), self.before[later, first, X]])

    def _support(self, top: _Placed, others: list[_Placed]) -> None:
        model, base, areas = self.model, top.box.length * top.box.width * self.grid**2, []
        for below in others:
            level = self._whether(below.end(Z) == top.start[Z], below.end(Z) != top.start[Z])
            if below.box.fragile and not top.box.fragile:
                model.add_bool_or([~level, *self._apart(top, below, X, Y)])
            carries, area = model.new_bool_var(""), model.new_int_var(0, base, "")
            model.add_implication(carries, level)
            model.add_multiplication_equality(area, [self._shared(top, below, axis, carries) for axis in (X, Y)])
            areas.append(area)
        raised = self._whether(top.start[Z] > 0, top.start[Z] == 0)
        model.add(4 * sum(areas) >= 3 * base).only_enforce_if(raised)

    def _shared(self, top: _Placed, below: _Placed, axis: int, carries: cp_model.IntVar) -> cp_model.IntVar:
        """At most the length that the two share on this axis, and 0 unless the one carries the other."""
        shared = self.model.new_int_var(0, self.hold[axis], "")
        self.model.add(shared == 0).only_enforce_if(~carries)
        for one, other in ((top, below), (below, top)):
            self.model.add(shared <= one.size[axis])
            self.model.add(shared <= one.end(axis) - other.start[axis] + int(self.lenient)).only_enforce_if(carries)
        return shared
