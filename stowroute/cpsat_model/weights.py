"""Axle loads after each stop, and side balance, for boxes in a hold or pallets on a floor."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.instances.axles import axles_of
from stowroute.instances.instance import Instance
from stowroute.instances.records import TOLERANCE

Term = tuple[float, Any]  # a factor, and an expression from 0 to twice the hold's side


class Body(NamedTuple):
    """A box or a pallet, in the model's variables."""

    x: Any
    along: Any
    y: Any
    turns: Sequence[tuple[int, Any]]  # each width across the vehicle, and whether it is the one chosen
    weights: dict[int, float]  # what leaves at each stop


class Weighing(NamedTuple):
    """`step` is the length of one unit of the model's coordinates. If `lenient`, each may be out by one."""

    model: cp_model.CpModel
    length: int
    width: int
    step: float
    lenient: bool = False

    def limit(self, bodies: Sequence[Body], instance: Instance, vehicle: int) -> None:
        kind = instance.vehicle_types[vehicle]
        for first in {stop for body in bodies for stop in body.weights} if instance.rules.axles else ():
            aboard = [sum(weight for stop, weight in body.weights.items() if stop >= first) for body in bodies]
            for axle in axles_of(kind, self.step):
                terms = [(axle.per_moment * w / 2, 2 * b.x + b.along) for w, b in zip(aboard, bodies, strict=True)]
                at_the_wall = axle.load(sum(aboard), 0)
                self._between(self.length, terms, -at_the_wall, axle.most - at_the_wall)
        if instance.rules.side_share is not None:
            most, total = (
                instance.rules.side_share * (kind.max_weight or 0),
                sum(sum(b.weights.values()) for b in bodies),
            )
            if total > most:
                self._between(self.width, [term for body in bodies for term in self._near(body)], total - most, most)

    def _near(self, body: Body) -> list[Term]:
        """Its weight in the near half. Lengths are doubled, as the middle may lie between two coordinates."""
        gap, terms = self.model.new_int_var(0, self.width, ""), []
        self.model.add_max_equality(gap, [0, self.width - 2 * body.y])
        for across, chosen in body.turns:
            near = self.model.new_int_var(0, 2 * across, "")
            self.model.add_min_equality(near, [gap, 2 * across * chosen])
            terms.append((sum(body.weights.values()) / (2 * across), near))
        return terms

    def _between(self, side: int, terms: Sequence[Term], least: float, most: float) -> None:
        """Rounding errs on the lenient side; each layout is weighed again before it is used."""
        total, longest = sum(abs(factor) for factor, _ in terms), 2 * side
        if not total:
            if least > TOLERANCE or most < -TOLERANCE:
                self.model.add_bool_or([])
            return
        scale = 2**52 / (total * longest)
        slack = (TOLERANCE + 2 * total * self.lenient) * scale + len(terms) * longest
        low, high = (int(min(max(bound, -(2**53)), 2**53)) for bound in (least * scale - slack, most * scale + slack))
        weighted = cp_model.LinearExpr.weighted_sum([term for _, term in terms], [round(f * scale) for f, _ in terms])
        self.model.add_linear_constraint(weighted, low, high)
