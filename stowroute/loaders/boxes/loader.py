"""The box loader as Python sees it."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from stowroute.cpsat_model import box_load, doubts
from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.limits import MOST_BOXES
from stowroute.instances.loading_order import in_loading_order
from stowroute.instances.plan import Box
from stowroute.instances.records import figure
from stowroute.loaders.balance import overweight, set_back
from stowroute.loaders.boxes import kernels
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.inspection import unsound_contacts
from stowroute.loaders.boxes.tables import new_cargo
from stowroute.loaders.interface import NO_LOAD, Load, Loaded, Loader, Verdict, most_pieces
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops


class BoxLoader(Loader):
    kind = "boxes"
    tries, tries_alone = 8, 4

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.loads = loads = BoxLoads(problem)
        self.orderless = not loads.by_stop
        self.volumes = [float(math.prod(ways[0])) for ways in loads.turns]
        self.rooms = np.array([float(math.prod(hold)) for hold in loads.holds])
        self.demand = np.array([[sum(self.volumes[kind] * count for kind, count in own)] for own in loads.lines], float)
        self.bulk = self.demand[:, 0] / self.rooms.max()
        self.most_volumes = self.rooms * loads.grid.stretch**3  # that the rules could let in
        self.space = Capacity(self.bulk, self.most_volumes / self.rooms.max())
        lines = ((self.volumes[kind], count) for own in loads.lines for kind, count in own)
        self.most_boxes = max(most_pieces(self.rooms.max(), lines, MOST_BOXES, "box_types", "boxes fit one hold"), 1)

    def new_cargo(self) -> BoxCargo:
        return new_cargo(self.loads, self.volumes, self.most_boxes)

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        for number in sorted({kind for stop in stops for kind, _ in self.loads.lines[stop]}):
            if not self.loads.may_fit(number, vehicle):
                kind = self.loads.kinds[number]
                sizes = (kind.length, kind.width, kind.height), self.loads.hold_sizes[vehicle]
                box, held = (" x ".join(map(figure, sides)) for sides in sizes)
                return f"box type {kind.id}, {box}, fits the hold of {held} in no allowed turn"
        if self.demand[list(stops)].sum() > self.most_volumes[vehicle] * (1 + 1e-9):
            return f"there are {self.describe(vehicle, stops)}"
        weight = sum(self.loads.kinds[kind].weight * count for stop in stops for kind, count in self.loads.lines[stop])
        return self.problem.overload(vehicle, stops) or overweight(self.problem, vehicle, weight)

    def describe(self, vehicle: int, stops: Stops) -> str:
        count = self.loads.count(stops)
        return f"{count} boxes, {self.demand[list(stops)].sum() / self.rooms[vehicle]:.1%} of the hold's volume"

    def least_extra(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        if self.obstacle(vehicle, customers):
            return NO_LOAD
        if self.find(vehicle, customers, tries=3):
            return 0
        return NO_LOAD if self.loads.never_together(vehicle, customers, budget.within(2)) else 0

    def beyond_the_model(self, stops: Stops) -> str | None:
        if (count := self.loads.count(stops)) > box_load.MOST_BOXES:
            return doubts.too_many(count, "boxes", box_load.MOST_BOXES)
        return doubts.not_modelled("pattern") if self.problem.instance.rules.pattern == "walls" else None

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        loads = self.loads
        return loads.grid.decisive or all(loads.turns_in(k, vehicle) for stop in stops for k, _ in loads.lines[stop])

    def is_slow(self, stops: Stops) -> bool:
        return self.loads.count(stops) > kernels.MOST_SINGLE_BOXES

    def least_extras(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        return np.where(demand[:, 0] > self.most_volumes[vehicle] * (1 + 1e-9), NO_LOAD, 0)

    def _placement(self, route: Loaded) -> Load:
        stowage, stowed = self.cargo.stowage, []
        items = stowage.items[: stowage.hold["items"][0]]
        for row in items[items["boxes"] > 0].tolist():
            item = dict(zip(items.dtype.names, row, strict=True))
            size = (item["along"], item["across"], item["up"])
            xs, ys = range(item["x"], item["far"], size[0]), range(item["y"], item["right"], size[1])
            corners = product(xs, range(item["z"], item["top"], size[2]), ys)
            stowed += [Stowed(item["customer"], item["kind"], (x, y, z), size) for x, z, y in corners]
        # Where a rule minds the loading order, it is the one that was checked. Each box can be pushed in, in it.
        rules = self.problem.instance.rules
        return self._as_load(
            route.vehicle, route.stops, stowed, reorder=not rules.axles and rules.loading_reach is None
        )[0]

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        def finished(stowed: list[Stowed]) -> tuple[Load, bool]:
            ordered = sorted(stowed, key=lambda box: (-stops.index(box.customer) * self.loads.by_stop, box.corner))
            return self._as_load(vehicle, stops, ordered, reorder=True)

        def inspect(stowed: list[Stowed]) -> list[tuple[int, int]] | None:
            unsound = unsound_contacts(self.cargo, stowed)
            return unsound if unsound is not None or finished(stowed)[1] else []

        if doubt := self.beyond_the_model(stops):  # geometry alone may still refute walls
            self.doubt = doubt
            return Verdict(None, NO_LOAD if self.loads.never_together(vehicle, stops, budget) else 0)
        stowed, refuted, self.doubt = self.loads.stow(vehicle, stops, budget, inspect)
        if stowed is None:
            return Verdict(None, NO_LOAD if refuted else 0)
        return Verdict(self.keep(vehicle, stops, finished(stowed)[0]), 0)

    def _as_load(self, vehicle: int, stops: Stops, stowed: Iterable[Stowed], reorder: bool) -> tuple[Load, bool]:
        """The load, and whether it keeps the axle and side limits."""
        loads, boxes = self.loads, []
        for customer, number, corner, size in stowed:
            kind = loads.kinds[number]
            given = {loads.grid.cargo(side): side for side in (kind.length, kind.width, kind.height)}
            x, y, z = (float(steps * loads.grid.step) for steps in corner)
            length, width, height = (loads.grid.placed(given[side]) for side in size)
            name = self.problem.name(customer)
            boxes.append(Box(customer=name, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=height))
        load = Load(boxes=tuple(in_loading_order(boxes) if reorder else boxes))
        return set_back(self.problem, vehicle, stops, load, float(loads.grid.step))
