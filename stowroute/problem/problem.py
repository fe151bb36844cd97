"""An instance as arrays, built once for the solvers. Place 0 is the depot; customer `c` is place `c`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.instances import travel
from stowroute.instances.consistency import MOST_TYPES_WITH_BANS
from stowroute.instances.instance import Instance
from stowroute.instances.records import figure
from stowroute.jit.records import Row, Table, new_table, table_of

# Just inside the rules' tolerance, so that rounding never takes a solver's plan past the validator's limit.
SLACK = 9e-7
HUGE = 1e6  # times the usual way to the nearest place
NEVER = 1e30  # a closing time that no real time reaches, yet a missing road (infinity) exceeds


class Visit(Row):
    """What one place asks for. Times count from the depot's opening."""

    opens: float  # service starts no earlier
    closes: float  # and no later
    service: float  # how long it takes
    weight: float  # of its goods
    volume: float  # of its goods
    due: float  # a later start is late
    late_cost: float  # for each unit of time that it is late
    banned: int  # the `bit` of each vehicle type that may not serve it


class Vehicle(Row):
    """One vehicle type."""

    fixed_cost: float  # with the problem's `surcharge`
    distance_cost: float  # for each unit
    max_weight: float  # infinite if there is no limit
    max_volume: float  # likewise
    count: int  # never more than there are customers
    bit: int  # its own in a set of types; 0 where the types are too many for customers to bar any


Stops = tuple[int, ...]


def limit(value: float | None) -> float:
    return np.inf if value is None else value


class Timetable(NamedTuple):
    """Earliest times along a route, counted from the depot's opening; the last entry is the return."""

    arrivals: list[float]
    starts: list[float]
    first_late: int | None


class Problem:
    def __init__(self, instance: Instance, beside: Sequence[float] = ()) -> None:
        """`beside` has the weights of loads that are planned already, which count in the weight gap."""
        self.instance, self.beside = instance, tuple(beside)
        self.size = len(instance.customers)
        self.distance, self.time, self.time_factor = travel.matrices(instance)
        # Times count from the depot's opening, so that a far clock costs no precision.
        self.clock = (instance.all_depots[0].window or (0.0,))[0]
        self.visits = self._visits()
        longest_legs = np.max(self.distance, axis=1, where=np.isfinite(self.distance), initial=0)
        self.vehicles = self._vehicles()
        self.conflicts = self._conflicts()
        self.soft = bool(self.visits["late_cost"].any())
        ordinary = self._longest_ordinary_leg()
        self.has_huge_legs = bool(longest_legs.max() > ordinary)
        # The search puts fewest vehicles first by a fixed cost above the cost of any plan that drives no huge leg.
        # One that allowed for huge legs would leave a float no digits for the distance.
        ordinary_legs = longest_legs
        if self.has_huge_legs:
            ordinary_legs = np.max(self.distance, axis=1, where=self.distance <= ordinary, initial=0)
        self.surcharge = self._dearest_plan(ordinary_legs) + 1 if instance.costs.fewest_vehicles else 0.0
        self.ceiling = self._dearest_plan(longest_legs) + self.size * self.surcharge + 1
        self.vehicles["fixed_cost"] += self.surcharge

    def _longest_ordinary_leg(self) -> float:
        """A longer one is a large number that marks a closed road."""
        if self.instance.travel is None:
            return np.inf
        nearest = np.min(self.distance, axis=1, where=self.distance > 0, initial=np.inf)
        return float(HUGE * np.sort(nearest)[len(nearest) // 2])

    def _dearest_plan(self, longest_legs: np.ndarray) -> float:
        """What no plan costs more than, given the longest leg from each place."""
        instance = self.instance
        return float(
            self.vehicles["distance_cost"].max() * (longest_legs[1:].sum() + self.size * longest_legs[0])
            + self.size * self.vehicles["fixed_cost"].max()
            + instance.costs.mixed_order * sum(len(customer.goods) for customer in instance.customers)
            + instance.costs.weight_gap * (self.visits["weight"].sum() + max(self.beside, default=0))
            + instance.costs.side_offset * self.size * max(v.width or 0 for v in instance.vehicle_types)
            + (self.visits["late_cost"].sum() * self._horizon() if self.soft else 0)
        )

    def _visits(self) -> Table[Visit]:
        visits = new_table(Visit, self.size + 1)
        places = (self.instance.all_depots[0], *self.instance.customers)
        windows = np.array([place.window or (self.clock, NEVER) for place in places], dtype=float)
        visits["opens"], visits["closes"] = (windows - self.clock).T
        visits["due"] = visits["closes"]
        box_types = {kind.id: kind for kind in self.instance.box_types}
        for visit, customer in zip(visits[1:], self.instance.customers, strict=True):
            boxes = [(line.count, box_types[line.type]) for line in customer.boxes]
            weight = sum(line.weight for line in customer.goods) + sum(count * box.weight for count, box in boxes)
            visit["service"] = customer.service
            visit["weight"] = weight if customer.weight is None else customer.weight
            visit["volume"] = sum(line.volume or 0 for line in customer.goods) + sum(
                count * box.length * box.width * box.height for count, box in boxes
            )
            if (price := self.instance.lateness_cost(customer)) is not None:
                visit["late_cost"] = price
                visit["closes"] = NEVER if customer.latest is None else customer.latest - self.clock
            if customer.vehicle_types is not None:
                kinds = enumerate(self.instance.vehicle_types)
                visit["banned"] = sum(1 << row for row, kind in kinds if kind.id not in customer.vehicle_types)
        return visits

    def _horizon(self) -> float:
        """No service starts later than this."""
        legs = np.max(self.time, axis=1, where=np.isfinite(self.time), initial=0).sum() * self.time_factor
        latest = min(self.visits["opens"].max() + self.visits["service"].sum() + legs, self.visits["closes"][0])
        return float(latest + self.clock)

    def _conflicts(self) -> list[set[int]]:
        """For each place, the customers that it may not share a vehicle with, whichever of the two said so."""
        places = {customer.id: place for place, customer in enumerate(self.instance.customers, 1)}
        conflicts: list[set[int]] = [set() for _ in range(self.size + 1)]
        for place, customer in enumerate(self.instance.customers, 1):
            for other in map(places.__getitem__, customer.apart_from):
                conflicts[place].add(other)
                conflicts[other].add(place)
        return conflicts

    def _vehicles(self) -> Table[Vehicle]:
        rows = [
            (
                *(v.fixed_cost, v.distance_cost, limit(v.max_weight), limit(v.max_volume)),
                *(min(limit(v.count), self.size), 1 << row if row < MOST_TYPES_WITH_BANS else 0),
            )
            for row, v in enumerate(self.instance.vehicle_types)
        ]
        return table_of(Vehicle, rows)

    def name(self, customer: int) -> str:
        return self.instance.customers[customer - 1].id

    def driving_time(self, origin: int, destination: int) -> float:
        return float(self.time[origin, destination]) * self.time_factor

    def route_distance(self, stops: Sequence[int]) -> float:
        return float(self.distance[[0, *stops], [*stops, 0]].sum())

    def driving_cost(self, vehicle: int, distance: float) -> float:
        return float(self.vehicles["fixed_cost"][vehicle] + self.vehicles["distance_cost"][vehicle] * distance)

    def lateness_cost(self, stops: Sequence[int]) -> float:
        if not self.soft:
            return 0.0
        visits = self.visits[list(stops)]
        return float(np.maximum(self.timetable(stops).starts[:-1] - visits["due"], 0) @ visits["late_cost"])

    def gap_cost(self, routes: Iterable[Sequence[int]]) -> float:
        if not (price := self.instance.costs.weight_gap):
            return 0.0
        weights = [*self.beside, *(self.visits["weight"][list(stops)].sum() for stops in routes)]
        return price * float(max(weights, default=0) - min(weights, default=0))

    def ban(self, vehicle: int, stops: Sequence[int]) -> str | None:
        """A sentence if a customer may not go on this vehicle, or with another of these."""
        for stop in stops:
            if self.visits["banned"][stop] & self.vehicles["bit"][vehicle]:
                return f"the vehicle_types of customer {self.name(stop)} do not list this type"
            if self.conflicts[stop] and (met := self.conflicts[stop].intersection(stops)):
                return f"customers {self.name(stop)} and {self.name(min(met))} must travel apart"
        return None

    def overload(self, vehicle: int, stops: Sequence[int], tare: float = 0) -> str | None:
        """A sentence if the goods are over the vehicle's weight or volume limit."""
        visits = self.visits[list(stops)]
        for measure, total in (("weight", visits["weight"].sum() + tare), ("volume", visits["volume"].sum())):
            if total > (most := self.vehicles[f"max_{measure}"][vehicle]) + SLACK:
                return f"the load's {measure} is {figure(total)}, over the vehicle's limit of {figure(most)}"
        return None

    def timetable(self, stops: Sequence[int], departure: float = 0.0) -> Timetable:
        arrivals, starts, first_late = [], [], None
        now, here = departure, 0
        for position, place in enumerate([*stops, 0]):
            opens, closes, service, *_ = self.visits.item(place)
            arrivals.append(now + self.driving_time(here, place))
            starts.append(max(arrivals[-1], opens))
            if first_late is None and starts[-1] > closes + SLACK:
                first_late = position
            now, here = starts[-1] + service, place
        return Timetable(arrivals, starts, first_late)
