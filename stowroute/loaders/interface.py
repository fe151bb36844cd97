"""All that routing knows about cargo.

A loader has two halves. Its kernels (`estimate`, `attempt`) answer the compiled search, and are chosen by the type
of the `cargo` tuple, so an instance compiles only the loader that it needs. Its `Loader` object serves Python.
What a load costs beyond driving is counted in whole units, `load_cost`: see `load_costs.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from stowroute.cpsat_model.routing import Capacity
from stowroute.errors import InputError
from stowroute.instances.plan import Box, Move, Pallet, mixed_orders
from stowroute.instances.records import TOLERANCE
from stowroute.jit.compiling import kernel
from stowroute.jit.linking import link
from stowroute.jit.reference import by_reference
from stowroute.loaders.load_costs import load_costs_of
from stowroute.problem.axles import masses_of, side_offset
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops

Cargo = Any
NO_LOAD = 2**23 - 1  # a `load_cost` that means no load; it fills the cache's field
KEPT = 255  # the try number of a load that CP-SAT found, and that the `Loader` keeps
ALONE = 254  # the try number of a one-customer route: `Loader.alone` has the real one
MOST_TRIES = 32  # of the fast loader, outside the search

_KERNELS: dict[type, tuple[Callable[..., Any], Callable[..., Any]]] = {}


def register(cargo_type: type, estimate: Callable[..., Any], attempt: Callable[..., Any]) -> None:
    _KERNELS[cargo_type] = (estimate, attempt)


def estimate(cargo: Cargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    """A quick guess at the `load_cost` of two summed rows of `Loader.demand`; infinite if they seem not to fit."""
    raise TypeError("only kernels call this")


def attempt(cargo: Cargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    """One try, for a load cost of at most `cap`. Returns that cost or NO_LOAD, and the least that any try can give.

    The same arguments give the same load, so `try_number`, the try's number, is enough to make the load again.
    """
    raise TypeError("only kernels call this")


link(estimate, lambda arguments: _KERNELS[arguments[0].instance_class][0], inline=True)
link(attempt, lambda arguments: _KERNELS[arguments[0].instance_class][1], inline=False)


@kernel
def run_attempt(cargo: Cargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    return attempt(cargo, vehicle, stops, try_number, cap)


def most_pieces(room: float, pieces: Iterable[tuple[float, int]], limit: int, table: str, what: str) -> int:
    """The most that fit the room: the smallest of these (size, count). It sizes a loader's arrays."""
    count = 0
    for size, copies in sorted(pieces):
        taken = min(max(copies, 0), int(room / size + 1e-6))
        room, count = room - taken * size, count + taken
    if count > limit:
        raise InputError(
            f"{table}: up to {count} {what}, and the limit is {limit}; "
            "check that they and the vehicles are measured in the same unit"
        )
    return count


class Load(NamedTuple):
    """A placement in the plan's terms. `moves` and `collected` have one entry for each stop."""

    pallets: tuple[Pallet, ...] | None = None
    moves: tuple[tuple[Move, ...], ...] | None = None
    boxes: tuple[Box, ...] | None = None
    collected: tuple[tuple[Pallet, ...] | tuple[Box, ...], ...] | None = None

    @property
    def covered(self) -> float:
        """The floor under it as it leaves the depot."""
        boxes = sum(box.length * box.width for box in self.boxes or () if box.z <= TOLERANCE)
        return boxes + sum(pallet.length * pallet.width for pallet in self.pallets or () if not pallet.level)


class Loaded(NamedTuple):
    """A route that is known to load."""

    vehicle: int
    stops: Stops
    load_cost: int = 0
    try_number: int = 0
    duty: int = 0  # routes with the same number above 0 are one vehicle's trips, in the order listed


class Verdict(NamedTuple):
    """The best load found, if any, and the `load_cost` that is proven to be needed: NO_LOAD if none can exist."""

    route: Loaded | None
    least: int


class HoldBounds(NamedTuple):
    """What every load keeps to, of some of the routes of one vehicle type, in sums over its customers."""

    takes: np.ndarray  # by place: whether these routes may serve it
    room: float  # the most of `Loader.space`
    crowding: np.ndarray  # [bound, place]: a load's `load_cost` is at least its sum of any row, less that row's `free`
    free: np.ndarray


class Loader(ABC):
    """Not safe between threads: `fork` gives another thread its own."""

    kind: Literal["weight", "loose goods", "ready pallets", "boxes"]  # the search has its own constants for each
    tries = 0  # the most that are worth making at one route in the search; 0 if routes always load
    tries_alone = MOST_TRIES  # the same at one customer, before the search
    fails_unforeseen = False  # whether a rule is on that `estimate` knows nothing of
    may_presume = False  # whether it has `presuming`
    orderless = False  # whether a load, and the try number that makes it, holds for every visiting order
    demand: np.ndarray  # for each place, what `estimate` adds up
    bulk: np.ndarray  # for each place, roughly the share of the largest hold that it takes
    space: Capacity  # the least that each place takes of a hold, however it is loaded

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.collected_bulk = np.zeros(problem.size + 1)  # as `bulk`, which is of deliveries, for what is collected
        # By place: the share of the widest hold that a lane needs, for what comes off there and for what goes in.
        self.lane_shares = np.zeros((problem.size + 1, 2))
        self.price, self.per_mixed, self.quantum = load_costs_of(problem.instance)
        self.kept: dict[tuple[int, Stops, int], Load] = {}
        self.alone: dict[tuple[int, int], Loaded] = {}  # by vehicle type and customer
        # Those that CP-SAT proved not to load alone, each with whether that holds beside any other goods too.
        self.refuted: dict[tuple[int, int], bool] = {}
        self.doubt: str | None = None  # why the last `decide` was left open, if more time would not settle it

    @cached_property
    def cargo(self) -> Cargo:
        return by_reference(self.new_cargo())

    @abstractmethod
    def new_cargo(self) -> Cargo:
        """The kernels' data, with fresh working space."""

    @abstractmethod
    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        """The part of `obstacle` that lies in the cargo."""

    @abstractmethod
    def describe(self, vehicle: int, stops: Stops) -> str:
        """How much there is to load, for a message."""

    @abstractmethod
    def _placement(self, route: Loaded) -> Load:
        """The load that the last attempt left in `cargo`."""

    @abstractmethod
    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        """CP-SAT's answer for loads of at most `cap` mixed orders. A load that it finds goes into `kept`."""

    def obstacle(self, vehicle: int, stops: Stops) -> str | None:
        """A quick proof, as a sentence with its numbers, that these customers fit in no order, alone or with more."""
        return self.problem.ban(vehicle, stops) or self._obstacle(vehicle, stops)

    def misordered(self, vehicle: int, stops: Stops) -> str | None:
        """A sentence if, in this order, what is collected comes too early or overloads a leg."""
        return self.problem.misordered(vehicle, stops)

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        """A proven bound that holds in every visiting order, and for every larger set of customers."""
        return NO_LOAD if self.obstacle(vehicle, customers) else 0

    def least_load_costs(self, vehicle: int, demand: np.ndarray) -> np.ndarray:
        """A quicker and weaker bound, for many summed rows of `demand` at once."""
        return np.zeros(len(demand))

    def hold_bounds(self, vehicle: int) -> list[HoldBounds]:
        """Bounds that a path can follow stop by stop. Every route that loads keeps one of them."""
        places = self.problem.size + 1
        return [HoldBounds(np.ones(places, bool), self.space.limits[vehicle], np.zeros((0, places)), np.zeros(0))]

    def beyond_the_model(self, stops: Stops) -> str | None:
        """A sentence if CP-SAT cannot be asked for this load."""
        return None

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        """Whether each piece on its own fits the hold on the kernels' grid. No `obstacle` does not quite mean that."""
        return True

    def is_slow(self, stops: Stops) -> bool:
        """Whether a try at so much takes many times as long as an iteration of the search."""
        return False

    def left_out(self, stops: Stops) -> float:
        """How much the last attempt, which was at these stops, found no place for; 0 if that is not known."""
        return 0.0

    def warm_up(self) -> None:
        """Compiles its kernels."""
        self.attempt(0, (), 0)

    def fork(self) -> "Loader":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, cargo=by_reference(self.new_cargo()))
        return twin

    def cost(self, route: Loaded) -> float:
        """On a vehicle of its own."""
        return self.problem.duty_cost(route.vehicle, [route.stops]) + self.price * route.load_cost

    def attempt(self, vehicle: int, stops: Stops, try_number: int, cap: int = NO_LOAD - 1) -> tuple[int, int]:
        return run_attempt(self.cargo, int(vehicle), np.array(stops, np.int64), int(try_number), int(cap))

    def find(
        self, vehicle: int, stops: Stops, cap: int = NO_LOAD - 1, tries: int | None = None, budget: Budget | None = None
    ) -> Loaded | None:
        """The fast loader's best."""
        best = None
        if not self.can_attempt(vehicle, stops) or self.misordered(vehicle, stops):
            return None
        for try_number in range(tries or max(self.tries, 1)):
            load_cost, least = self.attempt(vehicle, stops, try_number, cap)
            if load_cost <= cap:
                best, cap = Loaded(vehicle, stops, load_cost, try_number), load_cost - 1
            if least > cap or (budget and budget.spent):
                break
        return best

    def decide(
        self, vehicle: int, stops: Stops, budget: Budget, cap: int = NO_LOAD - 1, tries: int | None = None
    ) -> Verdict:
        """The cheapest load of at most `cap` load cost: the fast loader's, unless CP-SAT finds a better one in time."""
        self.doubt = None
        if self.obstacle(vehicle, stops) or self.misordered(vehicle, stops):
            return Verdict(None, NO_LOAD)
        found = self.find(vehicle, stops, cap, tries, budget.share(0.9 if self.beyond_the_model(stops) else 0.5))
        if found and (found.load_cost == 0 or self.quantum):  # CP-SAT is asked for a load, never for less offset
            return Verdict(found, 0)
        if self.quantum:
            route, least = self._decide(vehicle, stops, NO_LOAD - 1, budget)
            return Verdict(route if route and route.load_cost <= cap else None, NO_LOAD if least == NO_LOAD else 0)
        verdict = self._decide(vehicle, stops, found.load_cost - 1 if found else cap, budget)
        return Verdict(verdict.route or found, verdict.least)

    def load(self, route: Loaded) -> Load:
        if route.try_number == ALONE:
            route = self.alone[route.vehicle, route.stops[0]]
        if route.try_number == KEPT:
            return self.kept[self._key(route.vehicle, route.stops, route.load_cost)]
        load_cost, _ = self.attempt(route.vehicle, route.stops, route.try_number, route.load_cost)
        assert load_cost == route.load_cost, "a try number must give the same load again"
        return self._placement(route)

    def presuming(self) -> tuple["Loader", "Loader"]:
        """A far quicker loader, which presumes that a load can be made if it seems so; and one as bold that does it."""
        raise NotImplementedError

    def made(self, route: Loaded) -> Load | None:
        """As `load`, but None if the route was only presumed to load, and does not."""
        return self.load(route)

    def tidied(self, route: Loaded, load: Load) -> Load:
        """The load as a plan gives it: rearranged for those who build it, within the rules and at no higher cost."""
        return load

    def side_offset(self, vehicle: int, stops: Stops, load: Load) -> float:
        instance = self.problem.instance
        masses = masses_of(instance, [instance.customers[stop - 1] for stop in stops], load.pallets, load.boxes)
        return side_offset(instance.vehicle_types[vehicle], masses)

    def _key(self, vehicle: int, stops: Stops, load_cost: int) -> tuple[int, Stops, int]:
        return vehicle, tuple(sorted(stops)) if self.orderless else stops, load_cost

    def extra_of(self, vehicle: int, stops: Stops, load: Load) -> int:
        load_cost = self.per_mixed * mixed_orders(load.pallets)
        return load_cost + (round(self.side_offset(vehicle, stops, load) / self.quantum) if self.quantum else 0)

    def keep(self, vehicle: int, stops: Stops, load: Load) -> Loaded:
        load_cost = self.extra_of(vehicle, stops, load)
        self.kept[self._key(vehicle, stops, load_cost)] = load
        return Loaded(vehicle, stops, load_cost, KEPT)
