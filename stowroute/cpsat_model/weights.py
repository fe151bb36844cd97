"""Axle loads after each stop, and side balance, for boxes in a hold or pallets on a floor."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.instances.instance import Instance
from stowroute.instances.records import TOLERANCE
from stowroute.problem.axles import axles_of

Term = tuple[float, Any]  # a factor, and an expression from 0 to twice the hold's side

ROUNDING = 1e-13  # the share of a sum of floats that its rounding may come to


class Body(NamedTuple):
    """A box or a pallet, in the model's variables."""

    x: Any
    along: Any
    y: Any
    turns: Sequence[tuple[int, Any]]  # each width across the vehicle, and whether it is the one chosen
    weights: dict[int, float]  # what leaves at each stop; what comes aboard at one is negative

    def aboard(self, leg: int) -> float:
        """Its weight on the way to this stop."""
        return sum(weight for stop, weight in self.weights.items() if stop >= leg)


class Weighing(NamedTuple):
    """`step` is the length of one unit of the model's coordinates, and each coordinate may be out by `blur` units.

    The limits give way by what that can come to. With `wary`, they close in by as much instead.
    """

    model: cp_model.CpModel
    length: int
    width: int
    step: float
    blur: float = 0
    wary: bool = False

    def limit(self, bodies: Sequence[Body], instance: Instance, vehicle: int) -> None:
        kind = instance.vehicle_types[vehicle]
        for first in {stop for body in bodies for stop in body.weights} if instance.rules.axles else ():
            aboard = [body.aboard(first) for body in bodies]
            for axle in axles_of(kind, self.step):
                terms = [(axle.per_moment * w / 2, 2 * b.x + b.along) for w, b in zip(aboard, bodies, strict=True)]
                at_the_wall = axle.load(sum(aboard), 0)
                size = axle.most + axle.empty + abs(axle.per_weight) * sum(aboard)
                self._between(self.length, terms, -at_the_wall, axle.most - at_the_wall, size)
        if instance.rules.side_share is not None:
            self._share_sides(bodies, instance.rules.side_share * (kind.max_weight or 0))

    def _share_sides(self, bodies: Sequence[Body], most: float) -> None:
        """A half is at its heaviest on the first leg, or just after a collection."""
        gains = {stop + 1 for body in bodies for stop, weight in body.weights.items() if weight < 0}
        for leg in sorted({0, *gains}):
            if (total := sum(body.aboard(leg) for body in bodies)) > most:
                terms = [term for body in bodies for term in self._near(body, body.aboard(leg))]
                self._between(self.width, terms, total - most, most, total)

    def _near(self, body: Body, weight: float) -> list[Term]:
        """Its weight in the near half. Lengths are doubled, as the middle may lie between two coordinates."""
        gap, terms = self.model.new_int_var(0, self.width, ""), []
        self.model.add_max_equality(gap, [0, self.width - 2 * body.y])
        for across, chosen in body.turns:
            near = self.model.new_int_var(0, 2 * across, "")
            self.model.add_min_equality(near, [gap, 2 * across * chosen])
            terms.append((weight / (2 * across), near))
        return terms

    def _between(self, side: int, terms: Sequence[Term], least: float, most: float, size: float) -> None:
        """`size` is that of the numbers behind the bounds. Each layout is weighed again before it is used."""
        total, longest = sum(abs(factor) for factor, _ in terms), 2 * side
        tolerance = TOLERANCE + ROUNDING * (size + total * longest)
        if total * longest < ROUNDING * tolerance:  # too light to matter, or to scale
            if least > tolerance or most < -tolerance:
                self.model.add_bool_or([])
            return
        whole = 2**52 if longest < 2**26 else 2**58  # long sides leave too few digits for the factors
        scale = whole / (total * longest)
        doubt = 2 * total * self.blur * scale + len(terms) * longest
        slack = -doubt if self.wary else tolerance * scale + doubt
        bounds = (least * scale - slack, most * scale + slack)
        low, high = (int(min(max(bound, -2 * whole), 2 * whole)) for bound in bounds)
        weighted = cp_model.LinearExpr.weighted_sum([term for _, term in terms], [round(f * scale) for f, _ in terms])
        self.model.add_linear_constraint(weighted, low, high)
