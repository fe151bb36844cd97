"""A district while it is being changed: its visits are chosen, but some amounts are only estimated."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from stowroute.heuristics.splits.trips import Prices, Rank, SplitPlan
from stowroute.loaders.amounts import Amount, plus
from stowroute.loaders.parts import PartLoader, Shipment
from stowroute.problem.problem import Stops


@dataclass(slots=True, eq=False)
class Trip:
    """A trip in outline."""

    stops: Stops = ()
    settled: dict[int, Amount] = field(default_factory=dict)  # by customer: what stays aboard
    shares: dict[int, float] = field(default_factory=dict)  # by customer: the share of what waits that it is to take
    shipment: Shipment | None = None  # while its load still holds
    load_cost: float = 0  # of its last load
    is_full: bool = False  # whether it has left something behind

    @classmethod
    def of(cls, shipment: Shipment) -> "Trip":
        return cls(shipment.stops, shipment.parts, {}, shipment, shipment.load_cost)


@dataclass(slots=True, eq=False)
class Duty:
    """A duty in outline."""

    vehicle: int
    trips: list[Trip]

    @property
    def routes(self) -> tuple[Stops, ...]:
        return tuple([trip.stops for trip in self.trips])


@dataclass(slots=True)
class Outline:
    duties: list[Duty]
    absent: list[int]
    spare: list[float]  # by vehicle type
    waiting: dict[int, Amount] = field(default_factory=dict)  # by customer: what is aboard no trip
    most_weight: float = math.inf  # that a load is to have, where the loads are being levelled

    @classmethod
    def of(cls, plan: SplitPlan, fleet: list[float]) -> "Outline":
        duties, spare = [Duty(duty[0].vehicle, list(map(Trip.of, duty))) for duty in plan.duties], list(fleet)
        for duty in duties:
            spare[duty.vehicle] -= 1
        return cls(duties, list(plan.absent), spare)

    def copy(self) -> "Outline":
        duties = [
            Duty(duty.vehicle, [replace(trip, settled={**trip.settled}, shares={**trip.shares}) for trip in duty.trips])
            for duty in self.duties
        ]
        return Outline(duties, [*self.absent], [*self.spare], {**self.waiting}, self.most_weight)

    def trips(self) -> Iterator[tuple[Duty, Trip]]:
        return ((duty, trip) for duty in self.duties for trip in duty.trips)

    def take_off(self, trip: Trip, customer: int) -> None:
        amount = trip.settled.pop(customer)
        self.waiting[customer] = plus(self.waiting[customer], amount) if customer in self.waiting else amount
        trip.stops, trip.shipment = tuple([stop for stop in trip.stops if stop != customer]), None

    def change_vehicle(self, duty: Duty, vehicle: int) -> None:
        if vehicle != duty.vehicle:
            self.spare[duty.vehicle] += 1
            self.spare[vehicle] -= 1
            duty.vehicle = vehicle
            for trip in duty.trips:
                trip.shipment, trip.is_full = None, False

    def drop_empty_trips(self) -> None:
        for duty in self.duties:
            duty.trips = [trip for trip in duty.trips if trip.stops]
            self.spare[duty.vehicle] += not duty.trips
        self.duties = [duty for duty in self.duties if duty.trips]

    def rank(self, prices: Prices, loader: PartLoader, beside: Sequence[float], hope: float = 0.0) -> Rank:
        """Every visit is priced, and every absence as one visit: that differs by a constant from pricing the extra
        ones, and needs no look outside a district.

        `beside` has the weights of the day's other loads. `hope` is the share of its last load cost that a load which
        must be made again is expected to save.
        """
        problem, costs, trips = prices.problem, prices.costs, [trip for _, trip in self.trips()]
        cost = sum([prices.duty(duty.vehicle, duty.routes) for duty in self.duties])
        cost += prices.per_load_cost * sum([trip.load_cost * (1 if trip.shipment else 1 - hope) for trip in trips])
        cost += prices.per_visit * (sum([len(trip.stops) for trip in trips]) + len(self.absent))
        cost += problem.skipping_cost(self.absent) if self.absent else 0.0
        if costs.weight_gap and (weights := [*(self._weight(trip, loader) for trip in trips), *beside]):
            cost += costs.weight_gap * (max(weights) - min(weights))
        if problem.control.is_on:
            cost += problem.control.shared_cost([(duty.vehicle, duty.routes) for duty in self.duties])
        fresh = sum(duty.vehicle not in problem.under_way for duty in self.duties) if costs.fewest_vehicles else 0
        return Rank(prices.shortfall(tuple(sorted(self.absent))), fresh, cost)

    def _weight(self, trip: Trip, loader: PartLoader) -> float:
        weight = sum(loader.order(stop).goods_weight(amount) for stop, amount in trip.settled.items())
        return weight + sum(loader.order(c).goods_weight(self.waiting[c]) * share for c, share in trip.shares.items())

    def as_plan(self) -> SplitPlan:
        """Every trip must be loaded."""
        duties = (tuple([trip.shipment for trip in duty.trips if trip.shipment]) for duty in self.duties)
        return SplitPlan(tuple(duties), tuple(self.absent))
