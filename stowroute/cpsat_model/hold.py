"""Boxes in a hold: geometry, unloading, reach, what rests on what, and support. `handling.py` adds further rules."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.positions import domain, sums
from stowroute.cpsat_model.solving import Answer, solved
from stowroute.instances.records import TOLERANCE
from stowroute.problem.budget import Budget

Size = tuple[int, ...]  # length, width, height
X, Y, Z = AXES = range(3)
AT_DEPOT = -1  # in place of a position on the route
MOST_SPAN = 2**25  # a longer side counts in larger units within an area, which would otherwise overflow


class Rules(NamedTuple):
    support: float = 0.0
    lifo: bool = False
    hanging: bool = False  # whether a later stop's box may be above an earlier one's
    touch: int = 0  # a gap of at most this counts as contact
    may_rest: Callable[["Piece", "Piece"], bool] | None = None  # the upper on the lower
    top_only: bool = False
    reach: int | None = None
    weighed: bool = False  # whether limits on where the weight lies will be added
    handled: bool = False  # whether the rules of `handling.py` will be added
    level: int = 0  # a gap of at most this still gives support
    blur: int = 0  # on an `OuterGrid`, how far a box may really reach beyond its size


class Piece(NamedTuple):
    turns: tuple[Size, ...]
    stop: int  # the position at which it comes off; one past the last if it stays
    kind: int = 0
    weight: float = 0.0  # of its type
    mass: float = 0.0  # with its share of the weight that its order states
    joins: int = AT_DEPOT  # the position at which it goes in

    def meets(self, other: "Piece") -> bool:
        """Whether the two are ever aboard together."""
        return self.joins < other.stop and other.joins < self.stop

    def passes(self, other: "Piece") -> bool:
        """Of two that meet: whether this one goes in or comes out at a stop where the other stays aboard."""
        return self.stop < other.stop or self.joins > other.joins


class HoldModel:
    """Coordinates count in `parts` of a grid step.

    Rounding a real load's coordinates down keeps every box clear of the others, and shortens each overlap by less than
    one part. A `lenient` model gives that part back, so it has a solution whenever a real load exists. With
    `rules.blur` it gives that much back, and cannot tell resting from hovering: a box rests only where it needs to.
    """

    def __init__(
        self, pieces: Sequence[Piece], hold: Size, rules: Rules, parts: int = 1, lenient: bool = False
    ) -> None:
        self.model, self.rules, self.parts, self.lenient = cp_model.CpModel(), rules, parts, lenient
        self.slack = rules.blur or int(lenient)
        self.rests: dict[tuple[int, int], Any] = {}
        self.cut_off: Callable[[Answer], bool] = lambda _: False  # adds any lazy constraints that a solution breaks
        self.pieces = [
            piece._replace(turns=tuple(tuple(side * parts for side in way) for way in piece.turns)) for piece in pieces
        ]
        self.hold = [side * parts for side in hold]
        self.turned = [[self.model.new_bool_var("") for _ in piece.turns] for piece in self.pieces]
        self.size = [[self._side(p, axis) for axis in AXES] for p in range(len(pieces))]
        self.low = [[self._coordinate(p, axis) for axis in AXES] for p in range(len(pieces))]
        self.before = {
            (p, q, axis): implies(self.model, self.high(p, axis) <= self.low[q][axis])
            for p, q in permutations(range(len(pieces)), 2)
            for axis in AXES
        }
        for options in self.turned:
            self.model.add_exactly_one(options)
        self._keep_apart()
        self._break_symmetry()
        self._keep_off()
        self._keep_in_reach()
        if rules.support or rules.top_only:
            firm = [self._support(p) for p in range(len(pieces))]
            for (_, lower), rests in self.rests.items() if rules.top_only and rules.blur else ():
                self.model.add_bool_or(*firm[lower], ~rests)

    def _side(self, p: int, axis: int) -> Any:
        sides = [way[axis] for way in self.pieces[p].turns]
        return sides[0] if len(set(sides)) == 1 else cp_model.LinearExpr.weighted_sum(self.turned[p], sides)

    def high(self, p: int, axis: int) -> Any:
        return self.low[p][axis] + self.size[p][axis]

    def _coordinate(self, p: int, axis: int) -> cp_model.IntVar:
        most = self.hold[axis] - min(way[axis] for way in self.pieces[p].turns)
        # Boxes can be pushed together along an axis, unless some rule depends on the gaps there.
        rules = self.rules
        if axis == Z:
            pushed = not rules.blur and (bool(rules.support) or not (rules.may_rest or rules.top_only))
        else:
            pushed = not (rules.support or rules.top_only or rules.weighed or rules.handled or rules.reach is not None)
        others = ({way[axis] for way in piece.turns} for q, piece in enumerate(self.pieces) if q != p)
        low = self.model.new_int_var_from_domain(domain(sums(others, most) if pushed else None, most), "")
        self.model.add(low + self.size[p][axis] <= self.hold[axis])
        return low

    def beside(self, p: int, q: int) -> list[Any]:
        return [self.before[p, q, Y], self.before[q, p, Y]]

    def _pairs(self) -> list[tuple[int, int]]:
        """Those between which the rules hold, each in both orders."""
        return [(p, q) for p, q in permutations(range(len(self.pieces)), 2) if self.pieces[p].meets(self.pieces[q])]

    def _keep_apart(self) -> None:
        for pair in (pair for pair in self._pairs() if pair[0] < pair[1]):
            early, late = pair[::-1] if self.pieces[pair[1]].passes(self.pieces[pair[0]]) else pair
            harmless = [*self.beside(early, late), self.before[late, early, X], self.before[late, early, Z]]
            nearer_door, higher = self.before[early, late, X], self.before[early, late, Z]
            if not (self.rules.lifo and self.pieces[early].passes(self.pieces[late])):
                self.model.add_bool_or(*harmless, nearer_door, higher)
            elif self.pieces[late].passes(self.pieces[early]):  # one goes in past the other, which comes out past it
                self.model.add_bool_or(*self.beside(early, late), self.before[late, early, Z], higher)
                if not self.rules.hanging:
                    self.model.add_bool_or(*self.beside(early, late), self.before[late, early, X], nearer_door)
            elif self.rules.hanging:
                self.model.add_bool_or(*harmless, higher)
            else:  # a later stop's box blocks nothing if it is both
                self.model.add_bool_or(*harmless, nearer_door)
                self.model.add_bool_or(*harmless, higher)

    def _break_symmetry(self) -> None:
        for p, q in combinations(range(len(self.pieces)), 2):
            if self.pieces[p] == self.pieces[q]:
                self.model.add(self.low[p][X] <= self.low[q][X])

    def legs(self) -> list[frozenset[int]]:
        """The boxes that are aboard on the way to each stop at which some come or go."""
        stops = {stop for piece in self.pieces for stop in (piece.joins, piece.stop)} - {AT_DEPOT}
        return [
            frozenset(p for p, piece in enumerate(self.pieces) if piece.joins < stop <= piece.stop)
            for stop in sorted(stops)
        ]

    def clear_of(self, p: int, q: int) -> list[Any]:
        """Literals of which one is true if `p` does not rest on `q`."""
        above = implies(self.model, self.low[p][Z] > self.high(q, Z) + self.rules.touch)
        return [above, self.before[p, q, Z], self.before[p, q, X], self.before[q, p, X], *self.beside(p, q)]

    def _may_rest(self, p: int, q: int) -> bool:
        upper, lower, may_rest = self.pieces[p], self.pieces[q], self.rules.may_rest
        return p != q and upper.meets(lower) and (not may_rest or may_rest(upper, lower))

    def _may_touch(self, p: int, q: int) -> bool:
        """Whether the base of `p` may lie against the top of `q`."""
        return self._may_rest(p, q)

    def _keep_off(self) -> None:
        for p, q in self._pairs():
            if not (self._may_touch(p, q) or self.rules.blur):
                self.model.add_bool_or(self.clear_of(p, q))

    def _keep_in_reach(self) -> None:
        for p, q in self._pairs():
            if self.rules.reach is not None and self.pieces[p].stop < self.pieces[q].stop:
                self._within_reach(p, q, self.rules.reach * self.parts + self.slack)

    def _within_reach(self, p: int, q: int, reach: int) -> None:
        """If the two share a lane, `p` ends at most so far behind `q`."""
        self.model.add_bool_or(implies(self.model, self.high(q, X) - self.high(p, X) <= reach), *self.beside(p, q))

    def _unit(self, p: int) -> int:
        """The length in which the areas under `p` are counted."""
        return -(-max(side for way in self.pieces[p].turns for side in way[:Z]) // MOST_SPAN) or 1

    def _support(self, p: int) -> list[Any]:
        """Under `top_only`, returns literals of which one is true if `p` may carry others."""
        others = [q for q in range(len(self.pieces)) if q != p]
        blocked = self.rules.lifo and not self.rules.hanging
        bearers = [
            q for q in others if self._may_rest(p, q) and not (blocked and self.pieces[q].stop < self.pieces[p].stop)
        ]
        area = cp_model.LinearExpr.sum([self._contact(p, q) for q in bearers])

        unit, firm = self._unit(p), []
        # Where spans are rounded, part of the tolerance makes up for it, so that full support stays possible.
        allowance = TOLERANCE if self.lenient else TOLERANCE / 2 if unit > 1 or self.rules.level else 1e-12

        def carried(share: float) -> list[Any]:
            areas = ((share - allowance) * way[X] * way[Y] / unit**2 for way in self.pieces[p].turns)
            least = [max(math.ceil(needed), 1) for needed in areas]
            enough = area >= cp_model.LinearExpr.weighted_sum(self.turned[p], least)
            grounded = self.low[p][Z] <= self.rules.blur if self.rules.blur else self.low[p][Z] == 0
            return [implies(self.model, enough), implies(self.model, grounded)]

        if self.rules.support:
            self.model.add_bool_or(carried(self.rules.support))
        if self.rules.top_only:
            firm = carried(1)
            for q in (q for q in others if self._may_rest(q, p) and not self.rules.blur):
                self.model.add_bool_or(*firm, *self.clear_of(q, p))
        return firm

    def _contact(self, p: int, q: int) -> cp_model.IntVar:
        """At most the area with which `p` rests on `q`."""
        model, unit, spans = self.model, self._unit(p), []
        gap, rise = self.rules.blur or self.rules.level, self.low[p][Z] - self.high(q, Z)
        rests = self.rests[p, q] = implies(model, rise <= gap if gap else self.low[p][Z] == self.high(q, Z))
        model.add_implication(rests, self.before[q, p, Z])
        rounding = (unit - 1) * self.lenient
        beyond = self.rules.blur + rounding
        sides = [min(max(way[axis] for way in self.pieces[box].turns) for box in (p, q)) for axis in (X, Y)]
        longest = [(side + beyond) // unit for side in sides]
        for axis in (X, Y):
            spans.append(span := model.new_int_var(0, longest[axis], ""))
            model.add(span == 0).only_enforce_if(~rests)
            model.add(span > 0).only_enforce_if(rests)
            for one, other in ((p, q), (q, p)):
                model.add(unit * span <= self.size[one][axis] + beyond)
                overlap = self.high(one, axis) - self.low[other][axis]
                model.add(unit * span <= overlap + self.slack + rounding).only_enforce_if(rests)
        area = model.new_int_var(0, math.prod(longest), "")
        model.add_multiplication_equality(area, spans)
        return area

    def follow(self, sketch: "HoldModel", answer: Answer) -> None:
        """Keeps to a solution for the same boxes on another grid, in which box lies before, beside or over which."""
        for key, literal in sketch.before.items():
            if answer.solver.boolean_value(literal):
                self.model.add_bool_or([self.before[key]])

    def solve(self, budget: Budget) -> Answer:
        while True:
            answer = solved(
                self.model,
                budget.within(math.inf, workers=1),
                linearization_level=0,
                cp_model_probing_level=0,
                symmetry_level=0,
            )
            if not (answer.found and self.cut_off(answer)):
                return answer

    def places(self, answer: Answer) -> list[tuple[tuple[Fraction, ...], Size]]:
        """Each box's corner and size, in whole steps."""
        value = answer.solver.value
        return [
            (tuple(Fraction(value(x), self.parts) for x in low), tuple(value(side) // self.parts for side in size))
            for low, size in zip(self.low, self.size, strict=True)
        ]
