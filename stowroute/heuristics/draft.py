"""A plan as the solvers hold it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.problem import Problem


def gap_cost(loader: Loader, routes: Iterable[Loaded]) -> float:
    return loader.problem.gap_cost(route.stops for route in routes)


class Draft(NamedTuple):
    routes: tuple[Loaded, ...]
    absent: tuple[int, ...]
    cost: float

    @classmethod
    def of(cls, loader: Loader, routes: Iterable[Loaded], absent: Iterable[int] = ()) -> "Draft":
        routes = tuple(routes)
        return cls(routes, tuple(absent), sum(map(loader.cost, routes)) + gap_cost(loader, routes))

    @classmethod
    def joined(cls, parts: Sequence["Draft"]) -> "Draft":
        routes = tuple(route for part in parts for route in part.routes)
        absent = tuple(customer for part in parts for customer in part.absent)
        return cls(routes, absent, sum(part.cost for part in parts))

    @property
    def rank(self) -> tuple[int, float]:
        """Serving more customers comes before a lower cost."""
        return len(self.absent), self.cost

    def beats(self, other: "Draft") -> bool:
        return self.rank < (len(other.absent), other.cost * (1 - 1e-12))

    def spare(self, problem: Problem) -> np.ndarray:
        """The unused vehicles of each type."""
        used = np.bincount(np.array([route.vehicle for route in self.routes], int), minlength=len(problem.vehicles))
        return problem.vehicles["count"] - used

    def replacing(self, loader: Loader, old: Sequence[Loaded], new: Sequence[Loaded]) -> "Draft":
        served = {stop for route in new for stop in route.stops}
        freed = [stop for route in old for stop in route.stops]
        routes = (*(route for route in self.routes if route not in old), *new)
        widening = gap_cost(loader, routes) - gap_cost(loader, self.routes)
        return Draft(
            routes,
            tuple(customer for customer in (*self.absent, *freed) if customer not in served),
            self.cost + sum(map(loader.cost, new)) - sum(map(loader.cost, old)) + widening,
        )
