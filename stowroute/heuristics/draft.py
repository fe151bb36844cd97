"""A plan as the solvers hold it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.problem import Problem

Duty = tuple[Loaded, ...]  # one vehicle's routes, in turn


def gap_cost(loader: Loader, routes: Iterable[Loaded]) -> float:
    return loader.problem.gap_cost(route.stops for route in routes)


def duties_of(routes: Iterable[Loaded]) -> list[Duty]:
    duties: dict[int, Duty] = {}
    for position, route in enumerate(routes, 1):
        duties[route.duty or -position] = (*duties.get(route.duty or -position, ()), route)
    return list(duties.values())


def as_duty(routes: Sequence[Loaded]) -> Duty:
    """These routes on one vehicle. Its number is its first customer, whom no other vehicle has."""
    return tuple(route._replace(duty=routes[0].stops[0] if len(routes) > 1 else 0) for route in routes)


def duty_cost(loader: Loader, duty: Sequence[Loaded]) -> float:
    driving = loader.problem.duty_cost(duty[0].vehicle, [route.stops for route in duty])
    return driving + loader.price * sum(route.extra for route in duty)


class Draft(NamedTuple):
    routes: tuple[Loaded, ...]
    absent: tuple[int, ...]  # on no route, whether they may be skipped or not
    cost: float  # with that of skipping
    shortfall: tuple[int, ...] | None = None  # as `Problem.shortfall`; None if all the absent count alike

    @classmethod
    def of(cls, loader: Loader, routes: Iterable[Loaded], absent: Iterable[int] = ()) -> "Draft":
        problem, routes, absent = loader.problem, tuple(routes), tuple(absent)
        cost = sum(duty_cost(loader, duty) for duty in duties_of(routes)) + gap_cost(loader, routes)
        if not problem.working:
            return cls(routes, absent, cost)
        return cls(routes, absent, cost + problem.skipping_cost(absent), problem.shortfall(absent))

    @classmethod
    def joined(cls, parts: Sequence["Draft"]) -> "Draft":
        routes = tuple(route for part in parts for route in part.routes)
        absent = tuple(customer for part in parts for customer in part.absent)
        shortfall = tuple(map(sum, zip(*(part.rank[0] for part in parts), strict=True)))
        return cls(routes, absent, sum(part.cost for part in parts), parts[0].shortfall and shortfall)

    @property
    def rank(self) -> tuple[tuple[int, ...], float]:
        """Serving more customers, those of the highest priority first, comes before a lower cost."""
        return self.shortfall or (len(self.absent),), self.cost

    @property
    def unserved(self) -> int:
        """The absent customers that may not be skipped."""
        return sum(self.rank[0])

    @property
    def duties(self) -> list[Duty]:
        return duties_of(self.routes)

    def beats(self, other: "Draft") -> bool:
        return self.rank < (other.rank[0], other.cost * (1 - 1e-12))

    def spare(self, problem: Problem) -> np.ndarray:
        """The unused vehicles of each type."""
        firsts = [duty[0] for duty in self.duties] if problem.has_trips else self.routes
        used = np.bincount(np.array([route.vehicle for route in firsts], int), minlength=len(problem.vehicles))
        return problem.vehicles["count"] - used

    def replacing(self, loader: Loader, old: Sequence[Loaded], new: Sequence[Loaded]) -> "Draft":
        """Both are whole duties."""
        served = {stop for route in new for stop in route.stops}
        freed = [stop for route in old for stop in route.stops]
        routes = (*(route for route in self.routes if route not in old), *new)
        absent = tuple(customer for customer in (*self.absent, *freed) if customer not in served)
        if loader.problem.working:
            return Draft.of(loader, routes, absent)
        widening = gap_cost(loader, routes) - gap_cost(loader, self.routes)
        return Draft(routes, absent, self.cost + sum(map(loader.cost, new)) - sum(map(loader.cost, old)) + widening)
