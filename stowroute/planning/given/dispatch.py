"""Giving vehicles to routes that may not be changed."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from stowroute.heuristics.draft import duty_cost
from stowroute.instances.given import GivenRoute
from stowroute.loaders.interface import Loaded, Loader
from stowroute.planning.given.claims import Claims

Trips = tuple[int, ...]  # one vehicle's routes in turn, by their positions among the given routes
MOST_TO_COMBINE = 8  # trips of one vehicle: up to so many, every choice of which to leave out is tried


def given_duties(given: Sequence[GivenRoute]) -> list[Trips]:
    """The routes of each numbered vehicle, and each other route by itself."""
    duties: dict[int, Trips] = {}
    for position, route in enumerate(given):
        key = route.vehicle or -1 - position
        duties[key] = (*duties.get(key, ()), position)
    return list(duties.values())


class Dispatch:
    """`loads` has each route's load on each type that takes it. `fleet` has the type of each vehicle in use."""

    def __init__(self, loader: Loader, claims: Claims, loads: Sequence[Mapping[int, Loaded]]) -> None:
        self.loader, self.problem, self.given, self.loads = loader, loader.problem, claims.given, loads
        self.claims, self._counts = claims, list[float]()  # the latter by type, of the vehicles in service
        self.fleet: dict[Trips, int] = {}
        self._costs: dict[tuple[int, Trips], float] = {}
        self._stuck: set[int] = set()  # routes that no other vehicle of the present `fleet` takes
        self._is_ranked = bool(self.problem.levels.any() or (self.problem.skip_costs < math.inf).any())

    def assign(self, barred: Collection[int] = ()) -> dict[Trips, int]:
        """A vehicle of its own for each given duty while there are any, and after that a share of one."""
        self.fleet, self._stuck = {}, set()
        duties = [tuple(n for n in trips if self.loads[n] and n not in barred) for trips in given_duties(self.given)]
        driven = set[int]()
        for duty in sorted(filter(None, duties), key=self._worth, reverse=True):
            for trips in self._choices(tuple(n for n in duty if driven.isdisjoint(self.claims.ties[n]))):
                self._counts = self.claims.in_service([*driven, *trips] if self.claims.out else ())
                if self._place(trips, set()) or (self.problem.has_trips and (self._join(trips) or self._swap(trips))):
                    self._stuck.clear()
                    driven.update(trips)
                    break
        return self.fleet

    def _is_name_free(self, trips: Trips) -> bool:
        """Whether no other vehicle in use has the name that these routes need."""
        names = self.claims.names(trips)
        others = (other for other in self.fleet if set(other).isdisjoint(trips))
        return not names or all(names.isdisjoint(self.claims.names(other)) for other in others)

    def _may_share(self, trips: Trips) -> bool:
        """Whether the planner's rules let one vehicle drive them."""
        is_parted = any(other in trips for number in trips for other in self.claims.ties[number])
        return len(self.claims.names(trips)) <= 1 and not (is_parted or self.claims.is_grounded(trips))

    def _worth(self, trips: Trips) -> tuple[object, ...]:
        """What is lost without these routes. With no priorities or skip costs, the given order decides."""
        if not self._is_ranked:
            return ()
        stops = [stop for n in trips for stop in next(iter(self.loads[n].values())).stops]
        return self.problem.shortfall(stops), self.problem.skipping_cost(stops)

    def _choices(self, duty: Trips) -> list[Trips]:
        """The whole duty, and then parts of it: those that lose least first, and the earlier trips before the later."""
        if len(duty) <= MOST_TO_COMBINE:
            parts = [part for size in range(len(duty), 0, -1) for part in combinations(duty, size)]
        else:
            parts = [duty, *filter(None, (self._in_turn(kind, duty) for kind in range(len(self.problem.vehicles))))]
        return sorted(parts, key=lambda part: (self._worth(part), len(part)), reverse=True)

    def _in_turn(self, kind: int, duty: Trips) -> Trips:
        """Each trip that can follow those taken before it."""
        taken: Trips = ()
        for route in duty:
            if self._cost(kind, (*taken, route)) < math.inf:
                taken += (route,)
        return taken

    def _cost(self, kind: int, trips: Trips) -> float:
        """Infinite if a vehicle of this type cannot load and drive them."""
        if len(trips) > self.problem.instance.vehicle_types[kind].max_trips:
            return math.inf
        if (kind, trips) not in self._costs:
            duty = [self.loads[n][kind] for n in trips if kind in self.loads[n]]
            able = len(duty) == len(trips) and self._may_share(trips)
            able = able and self.problem.in_time(kind, [route.stops for route in duty])
            self._costs[kind, trips] = duty_cost(self.loader, duty) if able else math.inf
        return self._costs[kind, trips]

    def _place(self, trips: Trips, tried: set[int]) -> bool:
        """On the cheapest type, moving other duties to other types where that makes room."""
        if not self._is_name_free(trips):
            return False
        costs = {kind: cost for kind in self.loads[trips[0]] if (cost := self._cost(kind, trips)) < math.inf}
        for may_move in (False, True):
            for kind in (kind for kind in sorted(costs, key=costs.__getitem__) if kind not in tried):
                users = [other for other, taken in self.fleet.items() if taken == kind]
                if may_move:
                    tried.add(kind)
                is_free = len(users) < self._counts[kind]
                if is_free or (may_move and any(self._place(other, tried) for other in users)):
                    self.fleet[trips] = kind
                    return True
        return False

    def _join(self, trips: Trips) -> bool:
        """As further trips of the vehicle in use on which they add least to the cost."""
        spare = self._spare_types()
        offers = [
            (cost - self._cost(kind, host), host, joined, new_kind)
            for host, kind in self.fleet.items()
            for cost, joined, new_kind in self._offers(trips, host, [kind, *spare])
        ]
        if offers:
            # Of offers that cost the same, one that keeps the given order is the least surprising.
            _, host, joined, kind = min(
                offers, key=lambda offer: (round(offer[0], 9), list(offer[2]) != sorted(offer[2]))
            )
            del self.fleet[host]
            self.fleet[joined] = kind
        return bool(offers)

    def _swap(self, trips: Trips) -> bool:
        """In the place of a route that can go on another vehicle."""
        before, spare = self.fleet, self._spare_types()
        for host, kind in before.items():
            for moved in (n for n in host if self.given[n].vehicle is None and n not in self._stuck):
                staying = tuple(n for n in host if n != moved)
                if offer := min(self._offers(trips, staying, [kind, *spare]), default=None):
                    self.fleet = {other: taken for other, taken in before.items() if other != host}
                    self.fleet[offer[1]] = offer[2]
                    if self._place((moved,), set()) or self._join((moved,)):
                        return True
                    self.fleet = before
                    self._stuck.add(moved)
        return False

    def _spare_types(self) -> list[int]:
        used = Counter(self.fleet.values())
        return [kind for kind, count in enumerate(self._counts) if used[kind] < count]

    def _offers(self, trips: Trips, host: Trips, kinds: Sequence[int]) -> Iterator[tuple[float, Trips, int]]:
        """The cost, order and type of each way to drive both. A numbered vehicle's trips stay next to each other."""
        numbered = [at for at, n in enumerate(host) if self.given[n].vehicle is not None]
        if numbered and self.given[trips[0]].vehicle is not None:
            return
        if not self._is_name_free((*host, *trips)):
            return
        for at in range(len(host) + 1):
            if not (numbered and numbered[0] < at <= numbered[-1]):
                joined = (*host[:at], *trips, *host[at:])
                yield from ((cost, joined, kind) for kind in kinds if (cost := self._cost(kind, joined)) < math.inf)
