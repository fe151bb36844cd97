"""One route's boxes: a load, or a proof that there is none."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from stowroute.cpsat_model.hold import HoldModel, Piece, Rules, Size
from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.solving import Budget
from stowroute.cpsat_model.weights import Body, Weighing
from stowroute.instances.grid import Grid
from stowroute.instances.instance import BoxType
from stowroute.instances.problem import Problem, Stops
from stowroute.instances.resting import resting_table

MOST_BOXES = 40  # the model grows with the square of this
MOST_AREA = 2**50
MOST_CUTS = 30
FINER = 64  # parts of a grid step, in the last stage of a proof


class Stowed(NamedTuple):
    customer: int
    kind: int
    corner: tuple[Fraction | int, ...]
    size: Size


# None for a layout that keeps the rules which the model lacks; else the (upper, lower) contacts to blame, if any.
Inspector = Callable[[list[Stowed]], list[tuple[int, int]] | None]


class BoxLoads:
    """An instance's boxes and holds in whole steps."""

    def __init__(self, problem: Problem) -> None:
        instance = problem.instance
        self.kinds = instance.box_types
        holds = [(v.length or 0, v.width or 0, v.height or 0) for v in instance.vehicle_types]
        sides = [side for kind in self.kinds for side in (kind.length, kind.width, kind.height)]
        self.grid = grid = Grid([*(side for hold in holds for side in hold), *sides, instance.rules.reach or 0])
        self.holds: list[Size] = [tuple(map(grid.room, hold)) for hold in holds]
        self.turns = [self._turns(kind) for kind in self.kinds]
        numbers = {kind.id: number for number, kind in enumerate(self.kinds)}
        self.lines = [[], *([(numbers[b.type], b.count) for b in c.boxes if b.count] for c in instance.customers)]
        self.instance, rules = instance, instance.rules
        self.groups, self.may_rest = resting_table(instance)
        self.by_stop = instance.unloading != "none" or rules.reach is not None or rules.axles
        self.rules = Rules(
            rules.support,
            lifo=instance.unloading != "none",
            hanging=instance.unloading == "manual",
            touch=math.floor(1.5e-6 / grid.step),  # the rules' tolerance, and some for rounding
            may_rest=self._may_rest if instance.unloading == "manual" or not self.may_rest.all() else None,
            top_only=rules.stability == "top_only",
            reach=None if rules.reach is None else grid.cargo(rules.reach),
            weighed=rules.axles or rules.side_share is not None,
        )

    def _may_rest(self, upper: Piece, lower: Piece) -> bool:
        in_order = upper.stop <= lower.stop or not self.rules.lifo
        return in_order and bool(self.may_rest[self.groups[upper.kind], lower.kind])

    def _turns(self, kind: BoxType) -> list[Size]:
        """The first is the box as given."""
        length, width, height = size = tuple(map(self.grid.cargo, (kind.length, kind.width, kind.height)))
        ways = {"fixed": [size], "upright": [size, (width, length, height)], "any": list(permutations(size))}
        return list(dict.fromkeys(ways[kind.rotate]))

    def turns_in(self, kind: int, vehicle: int) -> tuple[Size, ...]:
        return tuple(way for way in self.turns[kind] if all(map(int.__le__, way, self.holds[vehicle])))

    def _boxes(self, stops: Stops) -> list[tuple[int, int]] | None:
        """Each box's customer and kind; None if they are too many to model."""
        if sum(count for stop in stops for _, count in self.lines[stop]) > MOST_BOXES:
            return None
        return [(stop, kind) for stop in stops for kind, count in self.lines[stop] for _ in range(count)]

    def never_together(self, vehicle: int, customers: Stops, budget: Budget) -> bool:
        """A proof by geometry alone. Only that holds for longer routes too: with support, more boxes can fit better."""
        if not (boxes := self._boxes(customers)):
            return False
        pieces = [Piece(self.turns_in(kind, vehicle), 0) for _, kind in boxes]
        answer = HoldModel(pieces, self.holds[vehicle], Rules()).solve(budget)
        return answer.proven and not answer.found

    def stow(self, vehicle: int, stops: Stops, budget: Budget, inspect: Inspector) -> tuple[list[Stowed] | None, bool]:
        """A load if one is found; and if not, whether it is proven that there is none."""
        if (boxes := self._boxes(stops)) is None:
            return None, False
        hold, rules = self.holds[vehicle], self.rules
        pieces = [
            Piece(self.turns_in(kind, vehicle), stops.index(stop) * self.by_stop, kind, self.kinds[kind].weight)
            for stop, kind in boxes
        ]
        loose = Rules(lifo=rules.lifo, hanging=rules.hanging, touch=rules.touch)
        model = HoldModel([Piece(piece.turns, piece.stop * rules.lifo) for piece in pieces], hold, loose)
        if rules == loose:
            return _inspected(model, boxes, budget, inspect)
        answer = model.solve(budget.share(0.4))
        if answer.proven and not answer.found:
            return None, True
        # Boxes need not stand on the grid, so failing there proves nothing. The lenient model cuts off no real load.
        stages = [(1, False), (FINER, True), (FINER, False)] if self.grid.step / FINER > 1e-5 else [(1, False)]
        for parts, lenient in stages:
            if budget.spent or hold[0] * hold[1] * parts**2 > MOST_AREA:
                break
            model = HoldModel(pieces, hold, rules, parts, lenient)
            weighing = Weighing(model.model, model.hold[0], model.hold[1], float(self.grid.step) / parts, lenient)
            weighing.limit(_bodies(model), self.instance, vehicle)
            if lenient and not (answer := model.solve(budget)).found:
                return None, answer.proven
            if not lenient:
                load, proven = _inspected(model, boxes, budget, inspect)
                if load is not None or not proven:
                    return load, False
        return None, False


def _bodies(model: HoldModel) -> list[Body]:
    return [
        Body(low[0], size[0], low[1], [(w[1], t) for w, t in zip(p.turns, turned, strict=True)], {p.stop: p.weight})
        for p, low, size, turned in zip(model.pieces, model.low, model.size, model.turned, strict=True)
    ]


def _inspected(
    model: HoldModel, boxes: list[tuple[int, int]], budget: Budget, inspect: Inspector
) -> tuple[list[Stowed] | None, bool]:
    """Solves, and cuts off each layout that fails inspection. A cut may take good layouts too, so it ends the proof."""
    for cuts in range(MOST_CUTS):
        if not (answer := model.solve(budget)).found:
            return None, answer.proven and not cuts
        load = [Stowed(*box, *place) for box, place in zip(boxes, model.places(answer), strict=True)]
        if (resting := inspect(load)) is None:
            return load, True
        if resting:
            model.model.add_bool_or([literal for pair in resting for literal in model.clear_of(*pair)])
        else:
            model.model.add_bool_or(
                [implies(model.model, x != answer.solver.value(x)) for corner in model.low for x in corner[:2]]
            )
    return None, False
