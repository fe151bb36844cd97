"""The box loader as Python sees it."""

import math
from collections.abc import Iterable

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.cpsat_model.routing import Capacity
from stowroute.cpsat_model.solving import Budget
from stowroute.errors import InputError
from stowroute.heuristics.dice import new_dice
from stowroute.heuristics.loaders.boxes import cargo, kernels  # noqa: F401 (registers them)
from stowroute.heuristics.loaders.interface import NO_LOAD, Habits, Load, Loaded, Loader, Verdict
from stowroute.instances.loading_order import in_loading_order
from stowroute.instances.plan import Box
from stowroute.instances.problem import Problem, Stops
from stowroute.instances.records import figure

MOST_BOXES = 5000  # in one vehicle
MOST_SPACES = 160


class BoxLoader(Loader):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.loads = loads = BoxLoads(problem)
        self.habits, self.orderless = (
            Habits(tries=8, recall=True, removed=5, learning=0.003, fill=0.55, hot=0.15, daring=8, early=0.15),
            not loads.rules.lifo,
        )
        self.volumes = [float(math.prod(ways[0])) for ways in loads.turns]
        self.rooms = np.array([float(math.prod(hold)) for hold in loads.holds])
        self.demand = np.array([[sum(self.volumes[kind] * count for kind, count in own)] for own in loads.lines], float)
        self.bulk = self.demand[:, 0] / self.rooms.max()
        self.space = Capacity(self.bulk, self.rooms / self.rooms.max())
        self.most_boxes = self._most_boxes()

    def _most_boxes(self) -> int:
        """The most that any hold can take: the smallest of the day's boxes, by volume."""
        room, count = self.rooms.max(), 0
        for volume, copies in sorted((self.volumes[kind], copies) for own in self.loads.lines for kind, copies in own):
            taken = min(copies, int(room / volume + 1e-6))
            room, count = room - taken * volume, count + taken
        if count > MOST_BOXES:
            raise InputError(
                f"box_types: up to {count} boxes fit one hold, and the limit is {MOST_BOXES}; "
                "check that boxes and vehicles are measured in the same unit"
            )
        return max(count, 1)

    def new_cargo(self) -> cargo.BoxCargo:
        loads, boxes = self.loads, self.most_boxes
        turns = [
            [way for way in ways if any(all(map(int.__le__, way, hold)) for hold in loads.holds)]
            for ways in loads.turns
        ]
        sizes = np.zeros((len(turns), 6, 3), np.int64)
        for kind, ways in enumerate(turns):
            sizes[kind, : len(ways)] = np.reshape(ways, (-1, 3))
        stowage = cargo.Stowage(
            np.zeros(boxes, cargo.ITEM),
            np.zeros(boxes, cargo.ITEM),
            np.zeros((boxes + 1, 2, min(8 * boxes, MOST_SPACES)), cargo.SPACE),
            np.zeros(boxes + 1, cargo.LEVEL),
            np.zeros(boxes, np.int64),
            np.zeros(5, np.int64),
            new_dice(),
        )
        return cargo.BoxCargo(
            cargo.Rules(float(loads.rules.support), loads.rules.lifo, loads.rules.fragility, loads.rules.touch),
            np.array(loads.holds, np.int64),
            np.array(
                [(v, k.fragile, len(t)) for v, k, t in zip(self.volumes, loads.kinds, turns, strict=True)], cargo.KIND
            ),
            sizes,
            np.array([line for own in loads.lines for line in own], np.int64).reshape(-1, 2),
            np.cumsum([0, *map(len, loads.lines)]),
            stowage,
        )

    def obstacle(self, vehicle: int, stops: Stops) -> str | None:
        hold, size = self.loads.holds[vehicle], self.loads.grid.length
        for kind in sorted({kind for stop in stops for kind, _ in self.loads.lines[stop]}):
            if not self.loads.turns_in(kind, vehicle):
                box, held = (
                    " x ".join(figure(size(side)) for side in sides) for sides in (self.loads.turns[kind][0], hold)
                )
                return f"box type {self.loads.kinds[kind].id}, {box}, fits the hold of {held} in no allowed turn"
        if self.demand[list(stops)].sum() > self.rooms[vehicle] * (1 + 1e-9):
            return f"there are {self.describe(vehicle, stops)}"
        return self.problem.overload(vehicle, stops)

    def describe(self, vehicle: int, stops: Stops) -> str:
        count = sum(count for stop in stops for _, count in self.loads.lines[stop])
        return f"{count} boxes, {self.demand[list(stops)].sum() / self.rooms[vehicle]:.1%} of the hold's volume"

    def least_extra(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        if self.obstacle(vehicle, customers):
            return NO_LOAD
        if self.find(vehicle, customers, tries=3):
            return 0
        return NO_LOAD if self.loads.never_together(vehicle, customers, budget.within(2)) else 0

    def least_extras(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        return np.where(demand[:, 0] > self.rooms[vehicle] * (1 + 1e-9), NO_LOAD, 0)

    def _placement(self, route: Loaded) -> Load:
        count = sum(count for stop in route.stops for _, count in self.loads.lines[stop])
        rows = self.cargo.stowage.items[:count][["customer", "kind", "x", "y", "z", "far", "right", "top"]].tolist()
        stowed = (
            Stowed(c, kind, (x, y, z), (far - x, right - y, top - z)) for c, kind, x, y, z, far, right, top in rows
        )
        return self._as_load(route.vehicle, route.stops, stowed)

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        stowed, proven = self.loads.stow(vehicle, stops, budget)
        if stowed is None:
            return Verdict(None, NO_LOAD if proven else 0)
        return Verdict(self.keep(vehicle, stops, 0, self._as_load(vehicle, stops, stowed)), 0)

    def _as_load(self, vehicle: int, stops: Stops, stowed: Iterable[Stowed]) -> Load:
        loads, boxes = self.loads, []
        for customer, number, corner, size in stowed:
            kind = loads.kinds[number]
            given = dict(zip(loads.turns[number][0], (kind.length, kind.width, kind.height), strict=True))
            x, y, z = (float(steps * loads.grid.step) for steps in corner)
            length, width, height = (given[side] for side in size)
            name = self.problem.name(customer)
            boxes.append(Box(customer=name, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=height))
        return Load(
            boxes=tuple(in_loading_order(boxes)), fill=float(self.demand[list(stops)].sum() / self.rooms[vehicle])
        )
