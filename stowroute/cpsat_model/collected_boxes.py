"""A route's deliveries and the boxes that it collects, in one hold: a load, or a proof that there is none.

The deliveries are listed first. Each box is aboard from its `joins` to its `stop`, and `HoldModel` holds its rules
between the boxes that meet. Here is what only a box that goes in on the way must keep.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Any

from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.cpsat_model.handling import keep_a_loading_order, keep_lift_and_top_loads, longest_reach
from stowroute.cpsat_model.hold import AT_DEPOT, AXES, HoldModel, Piece, Size, X, Y, Z
from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.weights import Body
from stowroute.instances.records import TOLERANCE
from stowroute.problem.grid import Grid
from stowroute.problem.problem import Problem, Stops


def _is_collected(piece: Piece) -> bool:
    return piece.joins != AT_DEPOT


class SharedHold(HoldModel):
    @property
    def deliveries(self) -> int:
        return sum(not _is_collected(piece) for piece in self.pieces)

    def _may_rest(self, p: int, q: int) -> bool:
        upper, lower, rules = self.pieces[p], self.pieces[q], self.rules
        if _is_collected(upper):
            in_time = upper.stop <= lower.stop and (upper.joins >= lower.joins or not (rules.support or rules.lifo))
        else:
            in_time = not _is_collected(lower)
        return in_time and super()._may_rest(p, q)

    def _may_touch(self, p: int, q: int) -> bool:
        """With no rule on the way in, a box may be pushed in under a delivery. It then carries none of it."""
        is_pushed_under = _is_collected(self.pieces[q]) and not _is_collected(self.pieces[p]) and not self.rules.lifo
        return not self.rules.may_rest or is_pushed_under or self._may_rest(p, q)

    def keep_a_way_in(self, reach: int | None) -> None:
        """Each collected box goes in past all that is aboard. Those of one stop get ranks, for their order."""
        model, boxes = self.model, range(self.deliveries, len(self.pieces))
        ranks = {p: model.new_int_var(0, len(boxes), "") for p in boxes}
        for pair in combinations(boxes, 2):
            if self.pieces[pair[0]].joins == self.pieces[pair[1]].joins:
                as_listed = model.new_bool_var("")
                for (first, second), chosen in ((pair, as_listed), (pair[::-1], ~as_listed)):
                    model.add(ranks[first] < ranks[second]).only_enforce_if(chosen)
                    for clause in self._ways_past(first, second, reach):
                        model.add_bool_or(~chosen, *clause)
        for aboard, coming in self._pairs():
            if reach is not None and self.pieces[aboard].joins < self.pieces[coming].joins:
                self._within_reach(coming, aboard, reach)

    def _ways_past(self, aboard: int, coming: int, reach: int | None) -> list[list[Any]]:
        """Clauses that hold if one box can go in after the other."""
        rules, clauses = self.rules, []
        harmless = [*self.beside(aboard, coming), self.before[aboard, coming, X], self.before[aboard, coming, Z]]
        if rules.lifo:
            clauses.append([*harmless, self.before[coming, aboard, Z]])
        if rules.lifo and not rules.hanging:
            clauses.append([*harmless, self.before[coming, aboard, X]])
        elif (rules.lifo or rules.support) and not rules.blur:
            clauses.append(self.clear_of(aboard, coming))
        if reach is not None:
            near = implies(self.model, self.high(aboard, X) - self.high(coming, X) <= reach)
            clauses.append([near, *self.beside(aboard, coming)])
        return clauses


class SharedLoads(BoxLoads):
    """For routes that collect boxes. A `Stowing` has the deliveries, and then the collected boxes."""

    hold_model = SharedHold

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._transfers = problem.transfers
        self.rules = self.rules._replace(may_rest=self._may_rest)  # some boxes leave too soon to carry others

    def _boxes(self, stops: Stops) -> list[tuple[int, int]]:
        collected = [(stop, kind) for stop in stops for kind, count in self.collected[stop] for _ in range(count)]
        return super()._boxes(stops) + collected

    def _masses(self, stops: Stops) -> list[float]:
        return super()._masses(stops) + BoxLoads._masses(self.of_collections(), stops)

    def _pieces(self, grid: Grid, vehicle: int, stops: Stops) -> tuple[list[Piece], Size]:
        (pieces, hold), deliveries = super()._pieces(grid, vehicle, stops), self.count(stops)
        leaves = self._transfers.leaves(stops)
        collected = (piece._replace(joins=piece.stop, stop=leaves[piece.stop]) for piece in pieces[deliveries:])
        return [*pieces[:deliveries], *collected], hold

    def _loose(self, grid: Grid, vehicle: int, stops: Stops) -> HoldModel:
        pieces, hold = self._pieces(grid, vehicle, stops)
        return SharedHold([Piece(p.turns, p.stop, joins=p.joins) for p in pieces], hold, self._loose_rules)

    def _bodies(self, model: HoldModel) -> list[Body]:
        return [
            body._replace(weights={piece.joins: -piece.mass, piece.stop: piece.mass}) if _is_collected(piece) else body
            for piece, body in zip(model.pieces, super()._bodies(model), strict=True)
        ]

    def _keep_handling_rules(self, model: HoldModel, grid: Grid) -> None:
        assert isinstance(model, SharedHold)
        given = self.instance.rules.loading_reach
        reach = None if given is None else min(longest_reach(model, grid, given), model.hold[X])
        keep_lift_and_top_loads(model, self.instance, grid)
        if reach is not None:
            keep_a_loading_order(model, reach, model.deliveries)
        model.keep_a_way_in(reach)

    def in_turn(self, boxes: list[Stowed]) -> list[Stowed] | None:
        """One stop's collected boxes in an order in which they can go in, if there is one."""
        boxes = sorted(boxes, key=lambda box: box.corner)
        for by_rules_alone in (False, True):  # first, one in which no box passes through or beneath another
            earlier = {
                p: [q for q, other in enumerate(boxes) if q != p and self._shuts_out(box, other, by_rules_alone)]
                for p, box in enumerate(boxes)
            }
            try:
                return [boxes[index] for index in TopologicalSorter(earlier).static_order()]
            except CycleError:
                continue
        return None

    def _shuts_out(self, aboard: Stowed, coming: Stowed, by_rules_alone: bool) -> bool:
        rules, reach = self.rules, self.instance.rules.loading_reach
        ends = [aboard.corner[axis] + aboard.size[axis] - coming.corner[axis] for axis in AXES]
        gaps = [aboard.corner[axis] - coming.corner[axis] - coming.size[axis] for axis in AXES]
        meets = [gap < 0 < end for gap, end in zip(gaps, ends, strict=True)]
        if not meets[Y]:
            return False
        if reach is not None and (ends[X] - coming.size[X]) * self.grid.step > reach + TOLERANCE / 2:
            return True
        in_front, above = meets[Z] and gaps[X] >= 0, meets[X] and gaps[Z] >= 0
        if not by_rules_alone or (rules.lifo and not rules.hanging):
            return in_front or above
        return (in_front and rules.lifo) or (above and gaps[Z] <= rules.touch and bool(rules.lifo or rules.support))
