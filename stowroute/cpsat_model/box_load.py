"""One route's boxes: a load, or a proof that there is none."""

import math
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from stowroute.cpsat_model.hold import HoldModel, Piece, Rules, Size
from stowroute.cpsat_model.solving import Answer, Budget
from stowroute.instances.grid import Grid
from stowroute.instances.instance import BoxType
from stowroute.instances.problem import Problem, Stops

MOST_BOXES = 40  # the model grows with the square of this
MOST_AREA = 2**50
FINER = 64  # parts of a grid step, in the last stage of a proof


class Stowed(NamedTuple):
    customer: int
    kind: int
    corner: tuple[Fraction | int, ...]
    size: Size


class BoxLoads:
    """An instance's boxes and holds in whole steps."""

    def __init__(self, problem: Problem) -> None:
        instance = problem.instance
        self.kinds = instance.box_types
        holds = [(v.length or 0, v.width or 0, v.height or 0) for v in instance.vehicle_types]
        self.grid = grid = Grid(
            [*(s for hold in holds for s in hold), *(s for k in self.kinds for s in (k.length, k.width, k.height))]
        )
        self.holds: list[Size] = [tuple(map(grid.room, hold)) for hold in holds]
        self.turns = [self._turns(kind) for kind in self.kinds]
        numbers = {kind.id: number for number, kind in enumerate(self.kinds)}
        self.lines = [[], *([(numbers[b.type], b.count) for b in c.boxes if b.count] for c in instance.customers)]
        touch = math.floor(1.5e-6 / grid.step)  # the rules' tolerance, and some for rounding
        self.rules = Rules(
            instance.rules.support, instance.unloading != "none", instance.rules.stacking == "fragility", touch
        )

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

    def _pieces(self, vehicle: int, stops: Stops, boxes: list[tuple[int, int]]) -> list[Piece]:
        return [
            Piece(self.turns_in(kind, vehicle), stops.index(stop), self.kinds[kind].fragile) for stop, kind in boxes
        ]

    def never_together(self, vehicle: int, customers: Stops, budget: Budget) -> bool:
        """A proof by geometry alone. Only that holds for longer routes too: with support, more boxes can fit better."""
        if not (boxes := self._boxes(customers)):
            return False
        answer = HoldModel(self._pieces(vehicle, customers, boxes), self.holds[vehicle], Rules()).solve(budget)
        return answer.proven and not answer.found

    def stow(self, vehicle: int, stops: Stops, budget: Budget) -> tuple[list[Stowed] | None, bool]:
        """A load if one is found; and if not, whether it is proven that there is none."""
        if (boxes := self._boxes(stops)) is None:
            return None, False
        pieces, hold, rules = self._pieces(vehicle, stops, boxes), self.holds[vehicle], self.rules

        def load(model: HoldModel, answer: Answer) -> list[Stowed]:
            return [Stowed(*box, *place) for box, place in zip(boxes, model.places(answer), strict=True)]

        loose = Rules(lifo=rules.lifo, touch=rules.touch)
        model = HoldModel(pieces, hold, loose)
        answer = model.solve(budget if rules == loose else budget.share(0.4))
        if answer.found and rules == loose:
            return load(model, answer), True
        if (answer.proven and not answer.found) or rules == loose:
            return None, answer.proven
        # Boxes need not stand on the grid, so failing there proves nothing. The lenient model cuts off no real load.
        stages = [(1, False), (FINER, True), (FINER, False)] if self.grid.step / FINER > 1e-5 else [(1, False)]
        for parts, lenient in stages:
            if budget.spent or hold[0] * hold[1] * parts**2 > MOST_AREA:
                break
            model = HoldModel(pieces, hold, rules, parts, lenient)
            answer = model.solve(budget)
            if answer.found and not lenient:
                return load(model, answer), True
            if not answer.found and (lenient or not answer.proven):
                return None, answer.proven
        return None, False
