"""A plan as the solvers hold it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.problem import Problem, Stops

Duty = tuple[Loaded, ...]  # one vehicle's routes, in turn


def gap_cost(loader: Loader, routes: Iterable[Loaded]) -> float:
    return loader.problem.gap_cost(route.stops for route in routes)


def duties_of(routes: Iterable[Loaded]) -> list[Duty]:
    duties: dict[int, Duty] = {}
    for position, route in enumerate(routes, 1):
        duties[route.duty or -position] = (*duties.get(route.duty or -position, ()), route)
    return list(duties.values())


def as_trips(duties: Iterable[Duty]) -> list[tuple[int, tuple[Stops, ...]]]:
    """Each one's vehicle type and the stops of its trips."""
    return [(duty[0].vehicle, tuple([route.stops for route in duty])) for duty in duties]


def control_cost(loader: Loader, routes: Iterable[Loaded]) -> float:
    """As `PlannerRules.shared_cost`."""
    control = loader.problem.control
    return control.shared_cost(as_trips(duties_of(routes))) if control.is_on else 0.0


def as_duty(routes: Sequence[Loaded]) -> Duty:
    """These routes on one vehicle. Its number is its first customer, whom no other vehicle has."""
    return tuple(route._replace(duty=routes[0].stops[0] if len(routes) > 1 else 0) for route in routes)


def as_stops(duty: Sequence[Loaded]) -> np.ndarray:
    """As kernels take a duty: with a 0 after each trip."""
    return np.array([stop for route in duty for stop in (*route.stops, 0)], np.int64)


def with_trip(duty: Duty, number: int, route: Loaded) -> Duty:
    """With this route in place of one of its trips."""
    return as_duty([*duty[:number], route, *duty[number + 1 :]])


def driving_cost(problem: Problem, duty: Sequence[Loaded]) -> float:
    """All of its cost but its loads'; infinite if it cannot be driven, or has stops in an order that is not allowed."""
    if problem.collects and any(problem.misordered(route.vehicle, route.stops) for route in duty):
        return np.inf
    return problem.duty_cost(duty[0].vehicle, [route.stops for route in duty])


def duty_cost(loader: Loader, duty: Sequence[Loaded]) -> float:
    driving = loader.problem.duty_cost(duty[0].vehicle, [route.stops for route in duty])
    return driving + loader.price * sum(route.load_cost for route in duty)


def _cost_of(loader: Loader, routes: Iterable[Loaded]) -> float:
    return sum(duty_cost(loader, duty) for duty in duties_of(routes))


class Draft(NamedTuple):
    routes: tuple[Loaded, ...]
    absent: tuple[int, ...]  # on no route, whether they may be skipped or not
    cost: float  # with that of skipping
    shortfall: tuple[int, ...] = (0,)  # as `Problem.shortfall`

    @classmethod
    def of(cls, loader: Loader, routes: Iterable[Loaded], absent: Iterable[int] = ()) -> "Draft":
        problem, routes, absent = loader.problem, tuple(routes), tuple(absent)
        cost = _cost_of(loader, routes) + gap_cost(loader, routes) + problem.skipping_cost(absent)
        if (shared := control_cost(loader, routes)) == np.inf:  # it is no plan, so it ranks below any that is
            return cls(routes, absent, np.inf, (problem.size + 1, *problem.shortfall(absent)[1:]))
        return cls(routes, absent, cost + shared, problem.shortfall(absent))

    @classmethod
    def joined(cls, loader: Loader, parts: Sequence["Draft"]) -> "Draft":
        routes = tuple(route for part in parts for route in part.routes)
        absent = tuple(customer for part in parts for customer in part.absent)
        shortfall = tuple(map(sum, zip(*(part.shortfall for part in parts), strict=True)))
        shared = control_cost(loader, routes) - sum(control_cost(loader, part.routes) for part in parts)
        return cls(routes, absent, sum(part.cost for part in parts) + shared, shortfall)

    @property
    def rank(self) -> tuple[tuple[int, ...], float]:
        """Serving more customers, those of the highest priority first, comes before a lower cost."""
        return self.shortfall, self.cost

    @property
    def unserved(self) -> int:
        """The absent customers that may not be skipped."""
        return sum(self.shortfall)

    @property
    def customers(self) -> list[int]:
        return [*self.absent, *(stop for route in self.routes for stop in route.stops)]

    @property
    def duties(self) -> list[Duty]:
        return duties_of(self.routes)

    def beats(self, other: "Draft") -> bool:
        return self.rank < (other.shortfall, other.cost * (1 - 1e-12))

    def spare(self, problem: Problem) -> np.ndarray:
        """The unused vehicles of each type."""
        firsts = [duty[0] for duty in self.duties] if problem.has_trips else self.routes
        used = np.bincount(np.array([route.vehicle for route in firsts], int), minlength=len(problem.vehicles))
        return problem.vehicles["count"] - used

    def replacing(self, loader: Loader, old: Sequence[Loaded], new: Sequence[Loaded]) -> "Draft":
        """Both are whole duties."""
        served = {stop for route in new for stop in route.stops}
        freed = [stop for route in old for stop in route.stops]
        gone, problem = set(old), loader.problem
        routes = (*(route for route in self.routes if route not in gone), *new)
        absent = tuple(customer for customer in (*self.absent, *freed) if customer not in served)
        added = _cost_of(loader, new) + gap_cost(loader, routes) + problem.skipping_cost(absent)
        saved = _cost_of(loader, old) + gap_cost(loader, self.routes) + problem.skipping_cost(self.absent)
        added, saved = added + control_cost(loader, routes), saved + control_cost(loader, self.routes)
        if not abs(saved) < 1e3 * (self.cost - saved + added) < np.inf:  # or the difference has few digits left
            return Draft.of(loader, routes, absent)
        return Draft(routes, absent, self.cost - saved + added, problem.shortfall(absent))

    def service_costs(self, loader: Loader) -> np.ndarray:
        """By place: what its service time costs on its vehicle, or its skipping. No other route would save that."""
        problem = loader.problem
        prices, costs = problem.evaluator.rules.shifts["time_cost"], np.zeros(problem.size + 1)
        for route in self.routes if prices.any() else ():
            costs[list(route.stops)] = prices[route.vehicle] * problem.visits["service"][list(route.stops)]
        costs[list(self.absent)] = np.nan_to_num(problem.skip_costs[list(self.absent)], posinf=0)
        return costs

    def unit(self, loader: Loader) -> float:
        """What a customer costs on average in driving and loading. Temperatures and prices are in these units."""
        if not (served := sum(len(route.stops) for route in self.routes)):
            return max(self.cost / max(len(self.absent), 1), 1e-12)
        vehicles = loader.problem.vehicles
        fixed = vehicles["fixed_cost"] @ (vehicles["count"] - self.spare(loader.problem))
        running = self.cost - fixed - gap_cost(loader, self.routes) - self.service_costs(loader).sum()
        if loader.problem.control.is_on:
            running -= loader.problem.control.moved(as_trips(self.duties))
        return float(max(running / served, 1e-9 * self.cost, 1e-12))
