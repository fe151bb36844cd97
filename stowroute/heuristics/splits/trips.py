"""A plan in the terms of the instance itself, where a customer may be on several trips, and what it costs."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from stowroute.loaders.interface import Loader
from stowroute.loaders.parts import Shipment
from stowroute.problem.problem import Stops

REMEMBERED_DUTIES = 2**16


Shipments = tuple[Shipment, ...]  # the trips of one vehicle, in turn


class Rank(NamedTuple):
    """Less is better."""

    shortfall: tuple[int, ...]
    vehicles: int  # 0 unless the fewest come first
    cost: float

    def beats(self, other: "Rank") -> bool:
        return self < other._replace(cost=other.cost - 1e-13 * abs(other.cost))


class SplitPlan(NamedTuple):
    """Of a whole day or a district. An order is delivered in full, or is absent."""

    duties: tuple[Shipments, ...]
    absent: tuple[int, ...]

    @property
    def trips(self) -> list[Shipment]:
        return [trip for duty in self.duties for trip in duty]

    @property
    def visits(self) -> Counter[int]:
        return Counter(stop for trip in self.trips for stop in trip.stops)


class Prices:
    def __init__(self, loader: Loader) -> None:
        self.problem, self.per_load_cost = loader.problem, loader.price
        self.costs = loader.problem.instance.costs
        self.per_visit = self.costs.extra_visit
        self.duty = lru_cache(REMEMBERED_DUTIES)(self._duty)
        self.shortfall = lru_cache(REMEMBERED_DUTIES)(self.problem.shortfall)

    def _duty(self, vehicle: int, trips: tuple[Stops, ...]) -> float:
        """Infinite if one vehicle cannot drive these in turn."""
        return self.problem.duty_cost(vehicle, trips) if trips else 0.0

    def of_duty(self, duty: Shipments) -> float:
        return self.duty(duty[0].vehicle, tuple([trip.stops for trip in duty]))
