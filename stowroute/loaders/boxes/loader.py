"""The box loader as Python sees it."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import cast

import numpy as np

from stowroute.cpsat_model import box_load, doubts
from stowroute.cpsat_model.box_load import BoxLoads, Stowed
from stowroute.cpsat_model.collected_boxes import SharedLoads
from stowroute.cpsat_model.routing import Capacity
from stowroute.instances import wording
from stowroute.instances.limits import MOST_BOXES
from stowroute.jit.reference import by_reference
from stowroute.loaders.balance import overweight
from stowroute.loaders.boxes import kernels  # noqa: F401 (it registers them)
from stowroute.loaders.boxes.blocks.filling import Hold, fullest
from stowroute.loaders.boxes.blocks.offers import offers_of
from stowroute.loaders.boxes.blocks.parameters import block_params
from stowroute.loaders.boxes.blocks.state import BEST, new_building
from stowroute.loaders.boxes.cargo import BoxCargo, Doors
from stowroute.loaders.boxes.inspection import overloaded_contacts, tipping_contacts, unsound_contacts
from stowroute.loaders.boxes.singles.near_miss import near_miss
from stowroute.loaders.boxes.stowed import last_rows, load_of, mirrored, stowed_in, transferred
from stowroute.loaders.boxes.tables import new_cargo, with_collections, with_transfers
from stowroute.loaders.boxes.tidying import rearranging
from stowroute.loaders.boxes.tidying.tidier import Tidier
from stowroute.loaders.interface import NO_LOAD, Load, Loaded, Loader, Verdict, most_pieces
from stowroute.problem.budget import Budget
from stowroute.problem.doors import too_large_for_the_door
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
        """`tuned` changes a field of `BlockParams` as `blocks.NAME`, and one of `BoxParams` as `boxes.NAME`."""
        super().__init__(problem)
        self.params = block_params(problem.instance.rules.support, _under("blocks.", tuned))
        self._tuned_singles = _under("boxes.", tuned)
        self.loads = loads = BoxLoads(problem)
        self.orderless = not loads.by_stop
        self.volumes = [float(math.prod(ways[0])) for ways in loads.turns]
        self.rooms = np.array([float(math.prod(hold)) for hold in loads.holds])
        # By place: the one to which it sends boxes, or 0.
        self.receivers = problem.transfers.rows["to"] * np.array([bool(lines) for lines in loads.collected])
        self.handed_over = loads.of_collections()
        self.returns = loads.of_collections(but=set(np.flatnonzero(self.receivers).tolist()))  # those that stay aboard
        delivered, collected = self._volumes_by_place(loads), self._volumes_by_place(self.returns)
        self._barred = [loads.barred(vehicle) for vehicle in range(len(loads.holds))]
        doors = {vehicle: self._barred_places(own) for vehicle, own in enumerate(self._barred) if own.any()}
        has_more = problem.collects_pieces or doors
        self.demand = np.column_stack((delivered, *doors.values(), collected) if has_more else (delivered,))
        self._doors = Doors(np.zeros(len(loads.holds), np.int64), self.demand)
        self._doors.columns[list(doors)] = range(1, len(doors) + 1)
        self._handed_volumes = self._volumes_by_place(self.handed_over)
        self.bulk, self.collected_bulk = delivered / self.rooms.max(), self._handed_volumes / self.rooms.max()
        if self.receivers.any() and loads.rules.lifo:
            self.lane_shares = np.column_stack([self._lanes_by_place(own) for own in (loads, self.handed_over)])
            senders = np.flatnonzero(self.receivers)
            np.maximum.at(self.lane_shares[:, 0], self.receivers[senders], self.lane_shares[senders, 1])
        self.fails_unforeseen = problem.collects_pieces
        self.most_volumes = self.rooms * loads.grid.stretch**3  # that the rules could let in
        self.space = Capacity(self.bulk, self.most_volumes / self.rooms.max())
        self.most_boxes, self.most_collected = self._most_boxes(loads), self._most_boxes(self.handed_over)
        self.first_line = [0, *accumulate(map(len, loads.lines))]
        self._filling: list[BoxCargo] = []

    def _volumes_by_place(self, loads: BoxLoads) -> np.ndarray:
        return np.array([self._volume(own) for own in loads.lines], float)

    def _lanes_by_place(self, loads: BoxLoads) -> np.ndarray:
        """The widest of its boxes, each turned its narrowest way, as a share of the widest hold."""
        vehicles, width = range(len(loads.holds)), max(hold[1] for hold in loads.holds)
        kinds = range(len(loads.kinds))
        narrowest = [min((way[1] for v in vehicles for way in loads.turns_in(kind, v)), default=0) for kind in kinds]
        return np.array([max((narrowest[kind] for kind, _ in own), default=0) / width for own in loads.lines])

    def _barred_places(self, barred: np.ndarray) -> np.ndarray:
        both = zip(self.loads.lines, self.handed_over.lines, strict=True)
        return np.array([any(barred[kind] for kind, _ in (*delivered, *collected)) for delivered, collected in both])

    def _volume(self, lines: Iterable[tuple[int, int]]) -> float:
        return sum(self.volumes[kind] * count for kind, count in lines)

    def _most_boxes(self, loads: BoxLoads) -> int:
        lines = ((self.volumes[kind], count) for own in loads.lines for kind, count in own)
        return max(most_pieces(self.rooms.max(), lines, MOST_BOXES, "box_types", "boxes fit one hold"), 1)

    @cached_property
    def _shared_loads(self) -> SharedLoads:
        return SharedLoads(self.problem)

    def new_cargo(self) -> BoxCargo:
        beam = self.params.widest, self.params.most_blocks
        cargo = self._new_cargo(self.loads, self.most_boxes, self.most_boxes, *beam)._replace(doors=self._doors)
        if not self.problem.collects_pieces:
            return cargo
        if self.receivers.any():
            on_the_way = min(self.handed_over.count(tuple(range(len(self.receivers)))), MOST_BOXES)
            cargo = with_transfers(cargo, self.receivers, self.most_boxes + on_the_way, self._tuned_singles)
        most = self.most_collected
        return with_collections(cargo, self._new_cargo(self.handed_over, most, most, *beam))

    def _senders(self, stops: Stops) -> list[int]:
        return [stop for stop in stops if self.receivers[stop]]

    def _new_cargo(self, loads: BoxLoads, boxes: int, lots: int, width: int, blocks: int) -> BoxCargo:
        lines = sum(map(len, loads.lines))
        building = new_building(self.params, lines, min(lots, lines), boxes, width, blocks)
        return new_cargo(loads, self.volumes, boxes, building, self._tuned_singles)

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
        """Loads as much as it can of these stops' deliveries, under every rule but kits. It places no collection.

        The boxes of the stops in `whole` come first. `values` says what one box of each type is worth, in place of
        its volume. `counts` offers only so many boxes, by stop and order line. The beam grows until it is `widest`,
        or else until the budget is spent; 0 makes one greedy pass.
        """
        customers = [self.problem.instance.customers[stop - 1] for stop in stops]
        counts = counts or [[line.count for line in customer.boxes] for customer in customers]
        lines = np.concatenate([np.arange(*self.first_line[stop : stop + 2]) for stop in stops] or [np.arange(0)])
        offers = offers_of(self.loads, stops, counts, whole, values)
        passing = offers.copy()
        passing["count"][self._barred[vehicle][[kind for stop in stops for kind, _ in self.loads.lines[stop]]]] = 0
        limits = self.problem.vehicles[vehicle : vehicle + 1]
        max_volume = (
            (limits["max_volume"][0] + SLACK / 2) / float(self.loads.grid.step) ** 3 / self.loads.grid.stretch**3
        )
        without_boxes = sum(self.problem.visits["weight"][stop] for stop in stops if not self.loads.lines[stop])
        max_weight = max(limits["max_weight"][0] - without_boxes, 0) + SLACK / 2
        hold = Hold(int(vehicle), stops, lines, passing, max_weight, max_volume)
        found = fullest(self._filling_cargoes(1 if widest == 0 else budget.workers, len(lines)), hold, budget, widest)
        aboard = iter(found.aboard.tolist())
        return Filled(
            tuple(tuple(next(aboard) if line.count else 0 for line in customer.boxes) for customer in customers),
            bool((found.aboard == offers["count"]).all()),
            lambda: self._load_of(vehicle, stops, stowed_in(found.rows)),
        )

    def _filling_cargoes(self, threads: int, lots: int) -> list[BoxCargo]:
        """They are kept, as a split or a packing fills many holds."""
        if self._filling and len(self._filling[0].building.lots) < lots:
            self._filling = []
        while len(self._filling) < threads:
            beam = self.params.widest_fill, self.params.most_blocks
            cargo = self._new_cargo(self.loads, self.most_boxes, max(2 * lots, self.most_boxes), *beam)
            self._filling.append(by_reference(cargo))
        return self._filling[:threads]

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        together = self._together(stops)
        listed = [[line for stop in own for line in loads.lines[stop]] for loads, own in together]
        for number in sorted({kind for lines in listed for kind, _ in lines}):
            if not self.loads.may_fit(number, vehicle):
                kind = self.loads.kinds[number]
                sizes = (kind.length, kind.width, kind.height), self.loads.hold_sizes[vehicle]
                box, held = (wording.sizes(self.problem.instance, *sides) for sides in sizes)
                return f"box type {kind.id}, {box}, fits the hold of {held} in no allowed turn"
            if self._barred[vehicle][number]:
                instance = self.problem.instance
                return too_large_for_the_door(instance, self.loads.kinds[number], instance.vehicle_types[vehicle])
        if max(map(self._volume, listed)) > self.most_volumes[vehicle] * (1 + 1e-9):
            return f"there are {self.describe(vehicle, stops)}"
        weight = max(loads.weight(own) for loads, own in together)
        return self.problem.overload(vehicle, stops) or overweight(self.problem, vehicle, weight)

    def _together(self, stops: Stops) -> list[tuple[BoxLoads, Stops]]:
        """The boxes that share a leg in any order, and among any others: deliveries, collections, each transfer."""
        sent = [(self.handed_over, (stop,)) for stop in self._senders(stops)]
        return [(self.loads, stops), (self.returns, stops), *sent]

    def misordered(self, vehicle: int, stops: Stops) -> str | None:
        if (cause := super().misordered(vehicle, stops)) or not self._senders(stops):
            return cause
        volumes = self._on_each_leg(self.demand[:, 0], self._handed_volumes, stops)
        for stop, volume in zip(stops, volumes[1:].tolist(), strict=True):
            if volume > self.most_volumes[vehicle] * (1 + 1e-9):
                share = volume / self.rooms[vehicle]
                return f"after customer {self.problem.name(stop)} the boxes take {share:.1%} of the hold's volume"
        return None

    def _on_each_leg(self, delivered: np.ndarray, handed_over: np.ndarray, stops: Stops) -> np.ndarray:
        """On leaving the depot, and then each stop. The first two arguments are by place."""
        legs = np.append(np.cumsum(delivered[list(stops)][::-1])[::-1], 0.0)
        for at, off in enumerate(self.problem.transfers.leaves(stops)):
            legs[at + 1 : off + 1] += handed_over[stops[at]]
        return legs

    def describe(self, vehicle: int, stops: Stops) -> str:
        shares = self.demand[list(stops)].sum(axis=0) / self.rooms[vehicle]
        delivered, collected, sent = self.loads.count(stops), self.returns.count(stops), self._senders(stops)
        names_deliveries = delivered or not (collected or sent)
        parts = [f"{delivered} boxes, {shares[0]:.1%} of the hold's volume"] if names_deliveries else []
        parts += [f"{collected} boxes to collect, {shares[-1]:.1%} of the hold's volume"] if collected else []
        if sent:
            boxes, largest = self.handed_over.count(tuple(sent)), self._handed_volumes[sent].max() / self.rooms[vehicle]
            parts.append(f"{boxes} boxes to transfer, {largest:.1%} of the hold's volume in the largest transfer")
        return ", and ".join(parts)

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        if self.obstacle(vehicle, customers):
            return NO_LOAD
        if self.find(vehicle, customers, tries=3):
            return 0
        return NO_LOAD if self._never_together(vehicle, customers, budget.within(2)) else 0

    def _never_together(self, vehicle: int, stops: Stops, budget: Budget) -> bool:
        together = [(loads, own) for loads, own in self._together(stops) if loads.count(own)]
        for done, (loads, own) in enumerate(together):
            if loads.never_together(vehicle, own, budget.share(1 / (len(together) - done))):
                return True
        return False

    def beyond_the_model(self, stops: Stops) -> str | None:
        if (count := self.loads.count(stops) + self.handed_over.count(stops)) > box_load.MOST_BOXES:
            return doubts.too_many(count, "boxes", box_load.MOST_BOXES)
        return doubts.not_modelled("pattern") if self.problem.instance.rules.pattern == "walls" else None

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        kinds = (kind for loads in (self.loads, self.handed_over) for stop in stops for kind, _ in loads.lines[stop])
        return self.loads.grid.decisive or all(self.loads.turns_in(kind, vehicle) for kind in kinds)

    @cached_property
    def _counts(self) -> tuple[np.ndarray, np.ndarray]:
        """By place: the boxes that it gets, and those that it hands over."""
        delivered, handed_over = ([sum(n for _, n in own) for own in x.lines] for x in (self.loads, self.handed_over))
        return np.array(delivered), np.array(handed_over)

    def is_slow(self, stops: Stops) -> bool:
        if self._senders(stops):
            return bool(self._on_each_leg(*self._counts, stops).max() > self.params.most_single_boxes)
        return max(self.loads.count(stops), self.returns.count(stops)) > self.params.most_single_boxes

    def left_out(self, stops: Stops) -> float:
        building = self.cargo.building
        is_big = self.loads.count(stops) > self.params.most_single_boxes and not self._senders(stops)
        return float(building.job["volume"][0] - building.loads["volume"][BEST]) if is_big else 0.0

    def least_load_costs(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        too_much = np.maximum(demand[:, 0], demand[:, -1]) > self.most_volumes[vehicle] * (1 + 1e-9)
        door = self._doors.columns[vehicle]
        return np.where(too_much | (demand[:, door] > 0.5 if door else False), NO_LOAD, 0)

    def warm_up(self) -> None:
        super().warm_up()
        rearranging.warm_up(self.cargo)

    def tidied(self, route: Loaded, load: Load) -> Load:
        return Tidier(self.problem, self.loads, self.cargo, route, load).tidied()

    def _placement(self, route: Loaded) -> Load:
        vehicle, stops, cargo = route.vehicle, route.stops, self.cargo
        if self._senders(stops):
            cargo.transferring.progress["needs_rows"] = 1
            self.attempt(vehicle, stops, route.try_number)
            cargo.transferring.progress["needs_rows"] = 0
            return self._load_of(vehicle, stops, *transferred(cargo))
        rows = last_rows(cargo, self.loads.count(stops))
        if not (count := self.returns.count(stops)):
            return self._load_of(vehicle, stops, stowed_in(rows))
        other = cargo.sharing.collected.fields
        collected = mirrored(stowed_in(last_rows(other, count), other.sharing.setback[0]), self.loads.holds[vehicle][1])
        return self._load_of(vehicle, stops, stowed_in(rows, cargo.sharing.setback[0]), collected)

    def _load_of(self, vehicle: int, stops: Stops, delivered: list[Stowed], collected: Sequence[Stowed] = ()) -> Load:
        # Where a rule minds the loading order, it is the one that was checked. Each box can be pushed in, in it.
        rules = self.problem.instance.rules
        reorder = not rules.axles and rules.loading_reach is None
        return load_of(self.problem, self.loads, vehicle, stops, delivered, collected, reorder)[0]

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        deliveries, collects = self.loads.count(stops), self.handed_over.count(stops) > 0

        def inspect(stowed: list[Stowed]) -> list[tuple[int, int]] | None:
            load, _ = load_of(self.problem, self.loads, vehicle, stops, stowed[:deliveries], stowed[deliveries:], False)
            if self._senders(stops):
                if (unsound := overloaded_contacts(self.problem, vehicle, stops, load)) is not None:
                    return unsound
            else:
                for first, boxes in ((0, stowed[:deliveries]), (deliveries, stowed[deliveries:])):
                    if (unsound := unsound_contacts(self.cargo, boxes)) is not None:
                        return [(first + upper, first + lower) for upper, lower in unsound]
            if (unsound := tipping_contacts(self.problem, vehicle, stops, load)) is not None:
                return unsound
            return None if self._finished(vehicle, stops, stowed) else []

        if doubt := self.beyond_the_model(stops):  # geometry alone may still refute walls
            self.doubt = doubt
            return Verdict(None, NO_LOAD if self._never_together(vehicle, stops, budget) else 0)
        loads, refuted = self._shared_loads if collects else self.loads, False
        miss = [] if collects else near_miss(self.cargo.stowage, loads, vehicle, stops)
        stowed = loads.repair(vehicle, stops, miss, budget, inspect)
        if stowed is None:
            stowed, refuted, self.doubt = loads.stow(vehicle, stops, budget, inspect)
        if stowed is None or (load := self._finished(vehicle, stops, stowed)) is None:
            return Verdict(None, NO_LOAD if refuted else 0)
        return Verdict(self.keep(vehicle, stops, load), 0)

    def _finished(self, vehicle: int, stops: Stops, stowed: list[Stowed]) -> Load | None:
        """A layout from CP-SAT, if it can be put in an order that keeps the rules."""
        deliveries, collected = self.loads.count(stops), []
        for stop in (stop for stop in stops if self.handed_over.lines[stop]):
            if not (own := self._shared_loads.in_turn([box for box in stowed[deliveries:] if box.customer == stop])):
                return None
            collected += own
        by_stop = self.loads.by_stop
        delivered = sorted(stowed[:deliveries], key=lambda box: (-stops.index(box.customer) * by_stop, box.corner))
        load, is_kept = load_of(self.problem, self.loads, vehicle, stops, delivered, collected, reorder=True)
        return load if is_kept else None


def _under(prefix: str, tuned: Mapping[str, float]) -> dict[str, float]:
    return {name.removeprefix(prefix): value for name, value in tuned.items() if name.startswith(prefix)}
