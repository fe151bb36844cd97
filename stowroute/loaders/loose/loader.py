"""The loader for a day of pallets on which some customers get loose boxes."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.plan import Box, Pallet
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import sizes
from stowroute.loaders.interface import ALONE, KEPT, NO_LOAD, Cargo, HoldBounds, Load, Loaded, Loader, Verdict
from stowroute.loaders.loose.exactly import ExactLoads
from stowroute.loaders.loose.piling import DIGITS, Piled, Piler
from stowroute.problem.budget import Budget
from stowroute.problem.doors import box_turns, too_large_for_the_door
from stowroute.problem.grid import GIVE
from stowroute.problem.piles import Pile
from stowroute.problem.problem import Problem, Stops

PalletLoaderFor = Callable[[Problem], Loader]


class PiledDay:
    """A day whose loose boxes are ready pallets, with its pallet loader. Its loads are sound, and its failures not."""

    def __init__(self, problem: Problem, piler: Piler, piles: Sequence[Sequence[Piled]], make: PalletLoaderFor) -> None:
        as_pallets = copy.copy(problem)
        as_pallets.instance = piler.as_pallets(problem.instance, piles)
        self.kinds = {kind.product: kind for kind in as_pallets.instance.pallet_types if isinstance(kind, Pile)}
        self.loader = make(as_pallets)

    def loaded_by(self, loader: Loader) -> "PiledDay":
        twin = copy.copy(self)
        twin.loader = loader
        return twin

    def unpiled(self, route: Loaded, load: Load) -> Load:
        """In the true day's terms. Once that is done the piles cannot be told apart, so they are tidied first."""
        if not any(pallet.product in self.kinds for pallet in load.pallets or ()):
            return load
        load = self.loader.tidied(route, load)
        pieces = load.pallets or ()
        pallets = [pallet for pallet in pieces if pallet.product not in self.kinds]
        collected = [piece for own in load.collected or () for piece in own if isinstance(piece, Pallet)]
        ids = {pallet.id: number for number, pallet in enumerate((*pallets, *collected), 1)}

        def renumbered(own: Any) -> tuple[Pallet, ...]:
            return tuple(pallet.model_copy(update={"id": ids[pallet.id]}) for pallet in own)

        return Load(
            pallets=renumbered(pallets),
            moves=tuple(
                tuple(move.model_copy(update={"pallet": ids[move.pallet]}) for move in own if move.pallet in ids)
                for own in load.moves or ()
            ),
            boxes=tuple(box for pile in pieces if pile.product in self.kinds for box in self._boxes(pile)),
            collected=load.collected and tuple(map(renumbered, load.collected)),
        )

    def _boxes(self, pile: Pallet) -> Iterator[Box]:
        kind = self.kinds[pile.product]
        is_turned = abs(pile.length - kind.width) < abs(pile.length - kind.length)
        for box in kind.boxes:
            x, y, length, width = (box.y, box.x, box.width, box.length) if is_turned else _footprint(box)
            # The floor's grid may have taken a rounding off the pile's sides.
            sides = {"length": _within(length, pile.length - x), "width": _within(width, pile.width - y)}
            corner = {"x": pile.x + x, "y": pile.y + y, "z": (pile.level or 0) * (kind.height or 0) + box.z}
            place = {name: round(value, DIGITS) for name, value in corner.items()}
            yield box.model_copy(update={"customer": pile.goods[0].customer, **place, **sides})


def _footprint(box: Box) -> tuple[float, float, float, float]:
    return box.x, box.y, box.length, box.width


def _within(side: float, room: float) -> float:
    return side if side <= room + TOLERANCE / 100 else room


class LooseLoader(Loader):
    """Its loads come from the `piled` day, and its bounds from the `bare` one, on which boxes take no floor."""

    def __init__(self, bare: Loader, make: PalletLoaderFor) -> None:
        super().__init__(problem := bare.problem)
        self.bare, self.make, self.piler, customers = bare, make, Piler(problem), problem.instance.customers
        self.piles = [self.piler.piles(n, [line.count for line in c.boxes]) for n, c in enumerate(customers, 1)]
        self.space = Capacity(bare.space.taken + self._least_floor(), bare.space.limits)
        self._load_by(PiledDay(problem, self.piler, self.piles, make))

    def _load_by(self, piled: PiledDay) -> None:
        self.piled = piled
        for name in ("kind", "tries", "tries_alone", "fails_unforeseen", "may_presume", "bulk", "collected_bulk"):
            setattr(self, name, getattr(piled.loader, name))
        self.demand = np.hstack([piled.loader.demand, self.bare.demand])  # for the estimate, and for bounds

    def presuming(self) -> tuple[Loader, Loader]:
        presuming, making = self.piled.loader.presuming()
        return self._twin(presuming), self._twin(making)

    def _twin(self, loader: Loader) -> "LooseLoader":
        twin = copy.copy(self)
        twin.kept, twin.alone, twin.refuted = {}, {}, {}
        twin._load_by(self.piled.loaded_by(loader))
        return twin

    def made(self, route: Loaded) -> Load | None:
        if route.try_number in (KEPT, ALONE):
            return self.load(route)
        load = self.piled.loader.made(route)
        return load and self.piled.unpiled(route, load)

    def _least_floor(self) -> np.ndarray:
        """By place: the share of the largest floor that its boxes take, if they reach the highest roof with no gap."""
        day, kinds = self.problem.instance, self.piler.kinds
        volumes = {name: math.prod(side - GIVE for side in box_turns(kind)[0]) for name, kind in kinds.items()}
        floor = max(((v.length or 0) + GIVE) * ((v.width or 0) + GIVE) for v in day.vehicle_types)
        room = floor * max((vehicle.height or 0) + GIVE for vehicle in day.vehicle_types)
        return np.array([0, *(sum(volumes[n.type] * n.count for n in c.boxes) for c in day.customers)]) / room

    @cached_property
    def _exact(self) -> ExactLoads:
        return ExactLoads(self.problem)

    @property
    def cargo(self) -> Cargo:  # type: ignore[override]
        return self.piled.loader.cargo

    def new_cargo(self) -> Cargo:
        return self.piled.loader.new_cargo()

    def fork(self) -> "LooseLoader":
        twin = copy.copy(self)
        twin.piled, twin.bare = self.piled.loaded_by(self.piled.loader.fork()), self.bare.fork()
        return twin

    def warm_up(self) -> None:
        self.piled.loader.warm_up()

    def attempt(self, vehicle: int, stops: Stops, try_number: int, cap: int = NO_LOAD - 1) -> tuple[int, int]:
        return self.piled.loader.attempt(vehicle, stops, try_number, cap)

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        return self.piled.loader.can_attempt(vehicle, stops)

    def is_slow(self, stops: Stops) -> bool:
        return self.piled.loader.is_slow(stops)

    def _placement(self, route: Loaded) -> Load:
        return self.piled.unpiled(route, self.piled.loader._placement(route))

    def tidied(self, route: Loaded, load: Load) -> Load:
        return load if load.boxes else self.bare.tidied(route, load)

    def _count(self, stops: Stops) -> int:
        return sum(line.count for stop in stops for line in self.problem.instance.customers[stop - 1].boxes)

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        day, given = self.problem.instance, self.problem.instance.vehicle_types[vehicle]
        hold = [side or 0 for side in (given.length, given.width, given.height)]
        names = dict.fromkeys(line.type for stop in stops for line in day.customers[stop - 1].boxes if line.count)
        for kind in map(self.piler.kinds.__getitem__, names):
            if "main" not in day.compartments_of(given):
                return f"box type {kind.id} needs the main compartment, which this type lacks"
            if not any((np.subtract(way, hold) <= GIVE + TOLERANCE).all() for way in box_turns(kind)):
                box = sizes(day, kind.length, kind.width, kind.height)
                return f"box type {kind.id}, {box}, fits the hold of {sizes(day, *hold)} in no allowed turn"
            if cause := too_large_for_the_door(day, kind, given):
                return cause
        if cause := self.bare.obstacle(vehicle, stops):
            return cause
        if names and (share := self.space.taken[list(stops)].sum() / self.space.limits[vehicle]) > 1 + 1e-9:
            return f"the pallets and the loose boxes need at least {share:.0%} of the floor"
        return None

    def describe(self, vehicle: int, stops: Stops) -> str:
        count = self._count(stops)
        return self.bare.describe(vehicle, stops) + f", and {count} loose box{'es' * (count > 1)}" * bool(count)

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        return NO_LOAD if self.obstacle(vehicle, customers) else self.bare.least_load_cost(vehicle, customers, budget)

    def least_load_costs(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        return self.bare.least_load_costs(vehicle, demand[:, self.piled.loader.demand.shape[1] :])

    def hold_bounds(self, vehicle: int) -> list[HoldBounds]:
        return self.bare.hold_bounds(vehicle)

    def beyond_the_model(self, stops: Stops) -> str | None:
        return self.bare.beyond_the_model(stops) or (self._exact.beyond(stops) if self._count(stops) else None)

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        """The pallets alone give a bound, and the piles perhaps a load that meets it. If not, each box is modelled."""
        has_boxes = self._count(stops) > 0
        alone, least = self.bare.decide(vehicle, stops, budget.share(0.3) if has_boxes else budget, cap, tries=1)
        self.doubt = self.bare.doubt
        if not has_boxes or least > cap:
            return Verdict(alone and self.keep(vehicle, stops, self.bare.load(alone)), least)
        best, loader = None, self.piled.loader
        if route := loader.decide(vehicle, stops, budget.share(0.4), cap, tries=1).route:
            best = self.keep(vehicle, stops, self.piled.unpiled(route, loader.load(route)))
            if best.load_cost <= least or self.quantum:
                return Verdict(best, least)
        load, needed, self.doubt = self._exact.best_load(vehicle, stops, best.load_cost - 1 if best else cap, budget)
        return Verdict(self.keep(vehicle, stops, load) if load else best, max(least, needed))
