"""A plan in the terms of the instance itself, where a customer may be on several trips, and what it costs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from stowroute.heuristics.splits.amounts import Amount
from stowroute.loaders.interface import Load, Loader
from stowroute.problem.problem import Stops

REMEMBERED_DUTIES = 2**16


class Trip(NamedTuple):
    """A route that is known to load with these amounts. Any thread may call `load`, which names the real customers."""

    vehicle: int
    stops: Stops
    amounts: tuple[Amount, ...]
    extra: int
    load: Callable[[], Load]


Duty = tuple[Trip, ...]


class Rank(NamedTuple):
    """Less is better."""

    shortfall: tuple[int, ...]
    vehicles: int  # 0 unless the fewest come first
    cost: float

    def beats(self, other: "Rank") -> bool:
        return self < other._replace(cost=other.cost - 1e-13 * abs(other.cost))


class SplitPlan(NamedTuple):
    """Of a whole day or a district. An order is delivered in full, or is absent."""

    duties: tuple[Duty, ...]
    absent: tuple[int, ...]

    @property
    def trips(self) -> list[Trip]:
        return [trip for duty in self.duties for trip in duty]

    @property
    def visits(self) -> Counter[int]:
        return Counter(stop for trip in self.trips for stop in trip.stops)


class Tally(NamedTuple):
    """What a plan's rank depends on."""

    vehicles: Sequence[int]  # the type of each duty
    driving: float  # the cost of the duties
    extra: float  # of the loads
    visits: int
    weights: Sequence[float]  # of the loads; needed only if the weight gap has a price
    absent: Sequence[int]


class Prices:
    def __init__(self, loader: Loader) -> None:
        self.problem, self.per_extra = loader.problem, loader.price
        self.costs = loader.problem.instance.costs
        self.per_visit = self.costs.extra_visit
        self.duty = lru_cache(REMEMBERED_DUTIES)(self._duty)
        self.shortfall = lru_cache(REMEMBERED_DUTIES)(self.problem.shortfall)

    def _duty(self, vehicle: int, trips: tuple[Stops, ...]) -> float:
        """Infinite if one vehicle cannot drive these in turn."""
        if not trips:
            return 0.0
        return self.problem.duty_cost(vehicle, trips) if self.problem.in_time(vehicle, trips) else math.inf

    def of_duty(self, duty: Duty) -> float:
        return self.duty(duty[0].vehicle, tuple([trip.stops for trip in duty]))

    def rank(self, tally: Tally, beside: Iterable[float]) -> Rank:
        """`beside` has the weights of the day's other loads. Every visit is priced, and every absence as one visit:
        that differs by a constant from pricing the extra ones, and needs no look outside a district."""
        cost = tally.driving + self.per_extra * tally.extra + self.per_visit * (tally.visits + len(tally.absent))
        cost += self.problem.skipping_cost(tally.absent) if tally.absent else 0.0
        if self.costs.weight_gap and (weights := [*tally.weights, *beside]):
            cost += self.costs.weight_gap * (max(weights) - min(weights))
        fresh = sum(kind not in self.problem.under_way for kind in tally.vehicles) if self.costs.fewest_vehicles else 0
        return Rank(self.shortfall(tuple(sorted(tally.absent))), fresh, cost)
