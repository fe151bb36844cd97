"""The box loader as Python sees it."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, product
from typing import cast

import numpy as np

from stowroute.cpsat_model import box_load, doubts
from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.limits import MOST_BOXES
from stowroute.instances.loading_order import in_loading_order, longest_reach, with_shortest_reach
from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE, figure
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.loaders.balance import overweight, set_back
from stowroute.loaders.boxes.blocks.filling import Hold, fullest
from stowroute.loaders.boxes.blocks.offers import offers_of
from stowroute.loaders.boxes.blocks.parameters import BlockParams
from stowroute.loaders.boxes.blocks.state import BEST, new_building
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.inspection import unsound_contacts
from stowroute.loaders.boxes.rules import Placed
from stowroute.loaders.boxes.singles.near_miss import near_miss
from stowroute.loaders.boxes.tables import new_cargo
from stowroute.loaders.boxes.tidying import rearranging
from stowroute.loaders.boxes.tidying.tidier import Tidier
from stowroute.loaders.interface import NO_LOAD, Load, Loaded, Loader, Verdict, most_pieces
from stowroute.problem.budget import Budget
from stowroute.problem.problem import SLACK, Problem, Stops


class Filled:
    """What `fill` got aboard. `counts` is by stop and order line, and `complete` says that it is all."""

    def __init__(self, counts: tuple[tuple[int, ...], ...], complete: bool, make_load: Callable[[], Load]) -> None:
        self.counts, self.complete, self._make_load = counts, complete, make_load

    @cached_property
    def load(self) -> Load:
        return self._make_load()


class BoxLoader(Loader):
    kind = "boxes"
    tries, tries_alone = 8, 4

    def __init__(self, problem: Problem, tuned: Mapping[str, float] = {}) -> None:
        super().__init__(problem)
        defaults = BlockParams()
        self.params = defaults._replace(**{name: type(getattr(defaults, name))(value) for name, value in tuned.items()})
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
        self.first_line = [0, *accumulate(map(len, loads.lines))]
        self._filling: list[BoxCargo] = []

    def new_cargo(self) -> BoxCargo:
        return self._new_cargo(self.most_boxes, self.params.widest, self.params.most_blocks)

    def _new_cargo(self, lots: int, width: int, blocks: int) -> BoxCargo:
        lines = self.first_line[-1]
        building = new_building(self.params, lines, min(lots, lines), self.most_boxes, width, blocks)
        return new_cargo(self.loads, self.volumes, self.most_boxes, building)

    def fork(self) -> "BoxLoader":
        twin = cast(BoxLoader, super().fork())
        twin._filling = []
        return twin

    def fill(
        self,
        vehicle: int,
        stops: Stops,
        budget: Budget,
        *,
        whole: Collection[int] = (),
        values: Sequence[float] | np.ndarray | None = None,
        widest: int | None = None,
        counts: Sequence[Sequence[int]] | None = None,
    ) -> Filled:
        """Loads as much as it can of these stops' boxes, under every rule but kits.

        The boxes of the stops in `whole` come first. `values` says what one box of each type is worth, in place of
        its volume. `counts` offers only so many boxes, by stop and order line. The beam grows until it is `widest`,
        or else until the budget is spent; 0 makes one greedy pass.
        """
        customers = [self.problem.instance.customers[stop - 1] for stop in stops]
        counts = counts or [[line.count for line in customer.boxes] for customer in customers]
        lines = np.concatenate([np.arange(*self.first_line[stop : stop + 2]) for stop in stops] or [np.arange(0)])
        offers = offers_of(self.loads, stops, counts, whole, values)
        limits = self.problem.vehicles[vehicle : vehicle + 1]
        max_volume = (
            (limits["max_volume"][0] + SLACK / 2) / float(self.loads.grid.step) ** 3 / self.loads.grid.stretch**3
        )
        hold = Hold(int(vehicle), stops, lines, offers, limits["max_weight"][0] + SLACK / 2, max_volume)
        found = fullest(self._filling_cargoes(1 if widest == 0 else budget.workers, len(lines)), hold, budget, widest)
        aboard = iter(found.aboard.tolist())
        return Filled(
            tuple(tuple(next(aboard) if line.count else 0 for line in customer.boxes) for customer in customers),
            bool((found.aboard == offers["count"]).all()),
            lambda: self._load_of(vehicle, stops, found.rows),
        )

    def _filling_cargoes(self, threads: int, lots: int) -> list[BoxCargo]:
        """They are kept, as a split or a packing fills many holds."""
        if self._filling and len(self._filling[0].building.lots) < lots:
            self._filling = []
        while len(self._filling) < threads:
            cargo = self._new_cargo(max(2 * lots, self.most_boxes), self.params.widest_fill, self.params.most_blocks)
            self._filling.append(by_reference(cargo))
        return self._filling[:threads]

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
        return self.loads.count(stops) > self.params.most_single_boxes

    def least_extras(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        return np.where(demand[:, 0] > self.most_volumes[vehicle] * (1 + 1e-9), NO_LOAD, 0)

    def warm_up(self) -> None:
        super().warm_up()
        rearranging.warm_up(self.cargo)

    def tidied(self, route: Loaded, load: Load) -> Load:
        return Tidier(self.problem, self.loads, self.cargo, route, load).tidied()

    def _placement(self, route: Loaded) -> Load:
        stowage, building = self.cargo.stowage, self.cargo.building
        if self.is_slow(route.stops):
            return self._load_of(route.vehicle, route.stops, building.placed[BEST, : building.loads["rows"][BEST]])
        return self._load_of(route.vehicle, route.stops, stowage.items[: stowage.hold["items"][0]])

    def _load_of(self, vehicle: int, stops: Stops, rows: Table[Placed]) -> Load:
        stowed = []
        for row in rows[rows["boxes"] > 0].tolist():
            item = dict(zip(rows.dtype.names or (), row, strict=True))
            size = (item["along"], item["across"], item["up"])
            xs, ys = range(item["x"], item["far"], size[0]), range(item["y"], item["right"], size[1])
            corners = product(xs, range(item["z"], item["top"], size[2]), ys)
            stowed += [Stowed(item["customer"], item["kind"], (x, y, z), size) for x, z, y in corners]
        # Where a rule minds the loading order, it is the one that was checked. Each box can be pushed in, in it.
        rules = self.problem.instance.rules
        return self._as_load(vehicle, stops, stowed, reorder=not rules.axles and rules.loading_reach is None)[0]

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
        miss, refuted = near_miss(self.cargo.stowage, self.loads, vehicle, stops), False
        stowed = self.loads.repair(vehicle, stops, miss, budget, inspect)
        if stowed is None:
            stowed, refuted, self.doubt = self.loads.stow(vehicle, stops, budget, inspect)
        if stowed is None:
            return Verdict(None, NO_LOAD if refuted else 0)
        return Verdict(self.keep(vehicle, stops, finished(stowed)[0]), 0)

    def _as_load(self, vehicle: int, stops: Stops, stowed: Iterable[Stowed], reorder: bool) -> tuple[Load, bool]:
        """The load, and whether it keeps the axle and side limits and the loading reach."""
        loads, boxes = self.loads, []
        for customer, number, corner, size in stowed:
            kind = loads.kinds[number]
            given = {loads.grid.cargo(side): side for side in (kind.length, kind.width, kind.height)}
            x, y, z = (float(steps * loads.grid.step) for steps in corner)
            length, width, height = (loads.grid.placed(given[side]) for side in size)
            name = self.problem.name(customer)
            boxes.append(Box(customer=name, type=kind.id, x=x, y=y, z=z, length=length, width=width, height=height))
        reach, in_reach = self.problem.instance.rules.loading_reach, True
        if reorder:
            boxes = in_loading_order(boxes)
        if reorder and reach is not None and longest_reach(boxes) > reach:
            boxes = with_shortest_reach(boxes, [self.problem.name(stop) for stop in stops])
            in_reach = longest_reach(boxes) <= reach + 0.9 * TOLERANCE
        load, balanced = set_back(self.problem, vehicle, stops, Load(boxes=tuple(boxes)), float(loads.grid.step))
        return load, balanced and in_reach
