"""Loose boxes and the main compartment's pallets in one model: the hold's and the floor's, and what binds the two."""

from collections.abc import Sequence
from typing import Any

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.box_load import FINER, BoxLoads, Inspector, Stowed, Stowing
from stowroute.cpsat_model.floor import MAIN, MOST_PALLETS, Floor, Layout, Piece, Shape, Spot
from stowroute.cpsat_model.hold import HoldModel, Rules, X, Y
from stowroute.cpsat_model.literals import implies
from stowroute.cpsat_model.pallet_load import Collected, PalletLoads, Standing
from stowroute.cpsat_model.solving import Answer
from stowroute.instances.instance import Instance
from stowroute.problem.budget import Budget
from stowroute.problem.grid import Grid, grid_for
from stowroute.problem.orders import Picked
from stowroute.problem.problem import Stops

# Each customer has three stops. Its boxes have the first, as they are no obstacle to its own pallets.
BOXES, PALLETS, COLLECTION, STOPS = range(4)


def shared_grid(day: Instance) -> Grid:
    sides = [side for kind in day.box_types for side in (kind.length, kind.width, kind.height)]
    sides += [side for kind in day.pallet_types for side in (kind.length, kind.width)]
    sides += [side or 0 for v in day.vehicle_types for side in (v.length, v.width, v.height)]
    walls = [(v.length or 0, v.bulkhead + v.handling_area) for v in day.vehicle_types]
    return grid_for([*sides, *(wall for _, wall in walls)], (room - n * wall for room, wall in walls for n in (1, 2)))


class PalletsBesideBoxes(PalletLoads):
    """For one question, on a decisive grid. The main compartment's spots count in `FINER` parts of a step."""

    def __init__(self, pallets: PalletLoads, boxes: BoxLoads, inspect: Inspector) -> None:
        vars(self).update(vars(pallets), proofs=self)
        self._boxes, self._inspect = boxes, inspect
        self.stowed: list[Stowed] = []  # of the load that was found, from the front of the main compartment
        self.doubt: str | None = None

    def zone_of(self, standing: Standing) -> int:
        return self.zone[standing.pallet.product]

    def _compartment(
        self, zone: int, pallets: Sequence[Picked], length: int, vehicle: int, stops: Stops, budget: Budget
    ) -> Layout:
        if zone != MAIN:
            return super()._compartment(zone, pallets, length, vehicle, stops, budget)
        if len(pallets) > MOST_PALLETS:
            return Layout(None, 0)
        pieces = []
        for pallet, piece in zip(pallets, self.pieces(vehicle, pallets, stops), strict=True):
            if not any(along <= length for along, _ in piece.shape.turns(self.holds[vehicle].width)):
                return Layout(None, length + 1)
            turn = COLLECTION if isinstance(pallet, Collected) else PALLETS
            moves = [STOPS * stops.index(stop) + turn for stop in pallet.customers]
            moves += [STOPS * self.stay(pallet, stops)[1] + PALLETS] * (len(piece.stops) > len(moves))  # a transfer
            pieces.append(piece._replace(stops=tuple(moves)))
        boxes = _BoxesBesidePallets(self._boxes, pieces, length)
        stowed, refuted, doubt = boxes.stow(vehicle, stops, budget.share(0.6), self._inspect)
        if stowed is None:
            self.doubt = self.doubt or doubt
            return Layout(None, length + 1 if refuted else 0)
        self.stowed = stowed
        return Layout(boxes.spots, 0)


class _BoxesBesidePallets(BoxLoads):
    """Each of its models has the pallets too, so it keeps to their grid and the parts of that."""

    def __init__(self, boxes: BoxLoads, pallets: list[Piece], length: int) -> None:
        vars(self).update(vars(boxes))
        # With pallets between them, boxes cannot be pushed together; `weighed` says so.
        self.rules, self.by_stop = boxes.rules._replace(weighed=True), True
        self._pallets, self._length = pallets, length
        self._floors: dict[HoldModel, Floor] = {}
        self.spots: list[Spot] = []  # of the pallets, in the last layout

    @property
    def _loose_rules(self) -> Rules:
        return super()._loose_rules._replace(weighed=True)

    def _loose(self, grid: Grid, vehicle: int, stops: Stops) -> HoldModel:
        """Under any unloading rule a box keeps its stop, which says what is collected while it is aboard."""
        pieces, hold = self._pieces(grid, vehicle, stops)
        return self._with_pallets(
            HoldModel([p._replace(kind=0, weight=0, mass=0) for p in pieces], hold, self._loose_rules), stops
        )

    def _full(self, vehicle: int, stops: Stops, parts: int = 1, lenient: bool = False, wary: bool = False) -> HoldModel:
        return self._with_pallets(super()._full(vehicle, stops, parts, lenient, wary), stops)

    def _with_pallets(self, hold: HoldModel, stops: Stops) -> HoldModel:
        length, rule = self._length * hold.parts, self.instance.unloading
        pieces = [
            piece._replace(shape=Shape(piece.shape.length * hold.parts, piece.shape.width * hold.parts, piece.shape[2]))
            for piece in self._pallets
        ]
        self._floors[hold] = floor = _SharedFloor(hold.model, pieces, length, hold.hold[Y], "none", anywhere=True)
        floor.order_equals()
        for box, (stop, _) in enumerate(self._boxes(stops)):
            hold.model.add(hold.high(box, X) <= length)
            floor.add_box(hold.low[box], hold.size[box], STOPS * stops.index(stop) + BOXES, rule)
        floor.keep_ways_clear(rule)
        return hold

    def _places(self, model: HoldModel, answer: Answer, stops: Stops) -> list[Stowed]:
        spots = self._floors[model].spots(answer.solver)[: len(self._pallets)]
        self.spots = [Spot(*(steps * FINER // model.parts for steps in spot)) for spot in spots]
        return super()._places(model, answer, stops)

    def _bracketed(self, vehicle: int, stops: Stops, budget: Budget, sought: Any) -> Stowing:
        stowing = sought(self._full(vehicle, stops), budget)
        return Stowing(doubt=doubts.OFF_THE_GRID) if stowing.refuted else stowing


class _SharedFloor(Floor):
    def add_box(self, corner: Sequence[Any], size: Sequence[Any], stop: int, rule: str) -> None:
        """By its footprint, as one more piece that stays aboard until its stop."""
        box, model = len(self.pieces), self.model
        self.pieces = [*self.pieces, Piece(Shape(0, 0, False), (stop,))]
        for values, value in ((self.x, corner[X]), (self.y, corner[Y]), (self.along, size[X]), (self.across, size[Y])):
            values.append(value)
        for pallet, piece in enumerate(self.pieces[: len(self.turns)]):
            for p, q in ((pallet, box), (box, pallet)):
                self.behind[p, q] = implies(model, self.x[p] + self.along[p] <= self.x[q])
                self.left[p, q] = implies(model, self.y[p] + self.across[p] <= self.y[q])
                self.stacked[p, q] = []
            out_of_its_way = [self.behind[pallet, box], self.left[pallet, box], self.left[box, pallet]]
            if piece.since < stop and piece.until > stop + PALLETS and rule != "none":
                model.add_bool_or(out_of_its_way)
            elif piece.since < stop:
                model.add_bool_or(*out_of_its_way, self.behind[box, pallet])
