"""An instance as arrays, built once for the solvers.

Place 0 is the first depot, and customer `c` is place `c`. Any other depots follow the customers. Where a vehicle does
not return, its duty ends at one more place, which is no distance from anywhere.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from stowroute.instances import travel
from stowroute.instances.consistency import MOST_TYPES_WITH_BANS
from stowroute.instances.instance import Customer, Instance, VehicleType
from stowroute.instances.shares import service_of
from stowroute.instances.wording import over
from stowroute.jit.records import Table, new_table, table_of
from stowroute.problem.control import PlannerRules
from stowroute.problem.evaluator.evaluator import Evaluator
from stowroute.problem.evaluator.rules import Places, UnderWay, horizon, is_working_day, new_rules
from stowroute.problem.lines import Lines, longest_from
from stowroute.problem.pickups import on_each_leg, pickups_of
from stowroute.problem.rows import NEVER, SLACK, Vehicle, Visit
from stowroute.problem.rows import Stops as Stops
from stowroute.problem.rows import limit as limit
from stowroute.problem.transfers import Transfers

MEASURES = ("weight", "volume")  # that vehicles limit
MOST_IN_A_MATRIX = 1200  # customers. A larger one is slower to read than its lines are to work out
HUGE = 1e6  # times the usual way to the nearest place


def barred(instance: Instance, customer: Customer, vehicle: VehicleType) -> str | None:
    """A sentence if this vehicle type may not serve the customer."""
    if customer.vehicle_types is not None and vehicle.id not in customer.vehicle_types:
        return f"the vehicle_types of customer {customer.id} do not list this type"
    if customer.vehicle is not None and customer.vehicle not in (vehicle.names or ()):
        is_there = any(customer.vehicle in (kind.names or ()) for kind in instance.vehicle_types)
        which = "which is of another type" if is_there else "which is off the road or takes no more goods"
        return f"customer {customer.id} is locked to the vehicle {customer.vehicle}, {which}"
    if lacking := [need for need in customer.needs if need not in vehicle.features]:
        return f"customer {customer.id} needs {', '.join(lacking)}, which is not among this type's features"
    depot = instance.all_depots[instance.start_of(vehicle)].id
    if customer.depots is not None and depot not in customer.depots:
        return f"the goods of customer {customer.id} are not held at {depot}, where this type starts"
    return None


class Problem:
    def __init__(
        self, instance: Instance, beside: Sequence[float] = (), under_way: Mapping[int, UnderWay] | None = None
    ) -> None:
        """`beside` has the weights of loads that are planned already, which count in the weight gap.

        `under_way` has the vehicle types, by position, that each stand for one vehicle whose duty has begun.
        """
        self.instance, self.beside, self.under_way = instance, tuple(beside), dict(under_way or {})
        self.size = len(instance.customers)
        self.has_trips = instance.has_trips
        self.distance, self.time, self.time_factor = self._matrices()
        # Times count from the first opening of a depot, so that a far clock costs no precision.
        self.clock = min((depot.window or (0.0,))[0] for depot in instance.all_depots)
        self.control = PlannerRules(instance, self.clock)
        # Whether it has rules beyond one window for each place. If not, kernels and proofs leave them out for speed.
        self.working = is_working_day(instance) or bool(under_way) or self.control.is_on
        self.starts, self.ends = self._depots()
        self.visits = self._visits()
        self.pickups = pickups_of(instance)
        self.transfers = Transfers(instance, self.pickups)
        self.collects = bool(self.pickups["collects"].any() or self.transfers)
        # Pallets or boxes, which need a place.
        self.collects_pieces = bool(self.pickups["pieces"].any() or self.transfers.rows["pieces"].any())
        self.collects_last = self.collects and instance.rules.collections == "last"
        self.skip_costs = np.array([np.inf, *(limit(customer.skip_cost) for customer in instance.customers)])
        is_told = [bool(promise and promise.is_told) for promise in self.control.promises]
        self.skip_costs[1:] += self.control.moved_price * np.array(is_told)
        # By place: the rank of its priority among those of the customers who must be served, from 0 for the lowest.
        priorities = [2 * customer.priority + told for customer, told in zip(instance.customers, is_told, strict=True)]
        ranked = np.unique([p for p, skip in zip(priorities, self.skip_costs[1:], strict=True) if skip == np.inf])
        self.levels = np.searchsorted(ranked, [0, *priorities]) * (self.skip_costs == np.inf)
        longest_legs = longest_from(self.distance)
        self.vehicles = self._vehicles()
        self.conflicts = self._conflicts()
        self.soft = bool(self.visits["late_cost"].any()) or self.control.is_timed
        ordinary = self._longest_ordinary_leg()
        self.has_huge_legs = bool(longest_legs.max() > ordinary)
        # The search puts fewest vehicles first by a fixed cost above the cost of any plan that drives no huge leg.
        # One that allowed for huge legs would leave a float no digits for the distance.
        ordinary_legs = longest_legs
        if self.has_huge_legs:
            ordinary_legs = np.max(self.distance, axis=1, where=self.distance <= ordinary, initial=0)
        self.surcharge = self._dearest_plan(ordinary_legs) + 1 if instance.costs.fewest_vehicles else 0.0
        self.ceiling = self._dearest_plan(longest_legs) + self.size * self.surcharge + 1
        self.vehicles["fixed_cost"] += [self.surcharge * (k not in self.under_way) for k in range(len(self.vehicles))]

    def _matrices(self) -> tuple[np.ndarray, np.ndarray, float]:
        """As `travel.matrices`. On a large day of straight lines, `Lines` stands in for them."""
        instance, depots = self.instance, len(self.instance.all_depots)
        open_ends = not all(vehicle.returns for vehicle in instance.vehicle_types)
        order = np.array([0, *range(depots, depots + self.size), *range(1, depots)])
        if instance.travel is None and self.size > MOST_IN_A_MATRIX:
            lines = Lines.of(instance, order, open_ends).as_matrix()
            return lines, lines, 1 / instance.speed
        distance, time, factor = travel.matrices(instance)
        if depots == 1 and not open_ends:
            return distance, time, factor

        def arranged(matrix: np.ndarray) -> np.ndarray:
            matrix = np.pad(matrix[np.ix_(order, order)], (0, int(open_ends)))
            matrix[len(order) :, : len(order)] = np.inf  # no shortcut leads through the open end
            return matrix

        by_distance = arranged(distance)
        return by_distance, by_distance if time is distance else arranged(time), factor

    def _depots(self) -> tuple[np.ndarray, np.ndarray]:
        """By vehicle type: the place where it loads, and the place where its duty ends."""
        instance = self.instance

        def place(depot: int | None) -> int:
            return len(self.distance) - 1 if depot is None else depot and self.size + depot

        starts = [place(instance.start_of(vehicle)) for vehicle in instance.vehicle_types]
        return np.array(starts), np.array([place(instance.end_of(vehicle)) for vehicle in instance.vehicle_types])

    @property
    def remoteness(self) -> np.ndarray:
        """By customer: the distance from the nearest depot where a vehicle starts."""
        return self.distance[np.unique(self.starts), : self.size + 1].min(axis=0)

    @cached_property
    def evaluator(self) -> Evaluator:
        places = Places(self.distance, self.time, self.time_factor, self.clock, self.starts, self.ends)
        return Evaluator(new_rules(self.instance, places, self.visits, self.control.tables(), self.under_way))

    def _longest_ordinary_leg(self) -> float:
        """A longer one is a large number that marks a closed road."""
        if self.instance.travel is None:
            return np.inf
        nearest = np.min(self.distance, axis=1, where=self.distance > 0, initial=np.inf)
        return float(HUGE * np.sort(nearest)[len(nearest) // 2])

    def _dearest_plan(self, longest_legs: np.ndarray) -> float:
        """What no plan costs more than, given the longest leg from each place."""
        instance, from_depots = self.instance, longest_legs[self.starts].max()
        per_time = self.size * max(vehicle.time_cost + vehicle.overtime_cost for vehicle in instance.vehicle_types)
        per_time += self.visits["late_cost"].sum() + self.control.rows["drift_price"].sum()
        return float(
            self.vehicles["distance_cost"].max() * (longest_legs[1 : self.size + 1].sum() + self.size * from_depots)
            + self.size * self.vehicles["fixed_cost"].max()
            + instance.costs.mixed_order * sum(len(customer.goods) for customer in instance.customers)
            + instance.costs.weight_gap * (self.visits["weight"].sum() + max(self.beside, default=0))
            + instance.costs.side_offset * self.size * max(v.width or 0 for v in instance.vehicle_types)
            + (per_time * horizon(self.evaluator.rules, longest_from(self.time)) if per_time else 0)
            + self.skip_costs[np.isfinite(self.skip_costs)].sum()
            + (self.control.dearest if self.control.is_on else 0)
        )

    def _visits(self) -> Table[Visit]:
        visits = new_table(Visit, self.size + 1)
        # The depots count as one, which is open whenever any is. A customer's windows count as one likewise.
        depots = [depot.window or (self.clock, NEVER) for depot in self.instance.all_depots]
        depots += [(self.clock, NEVER)] * (not all(vehicle.returns for vehicle in self.instance.vehicle_types))
        hours = [depots, *(customer.all_windows or [(self.clock, NEVER)] for customer in self.instance.customers)]
        windows = np.array([(min(own)[0], max(closes for _, closes in own)) for own in hours], dtype=float)
        visits["opens"], visits["closes"] = (windows - self.clock).T
        visits["due"] = visits["closes"]
        box_types = {kind.id: kind for kind in self.instance.box_types}
        for visit, customer in zip(visits[1:], self.instance.customers, strict=True):
            boxes = [(line.count, box_types[line.type]) for line in customer.boxes]
            weight = sum(line.weight for line in customer.goods) + sum(count * box.weight for count, box in boxes)
            visit["service"] = service_of(self.instance, customer)
            visit["weight"] = weight if customer.weight is None else customer.weight
            visit["volume"] = (
                (customer.volume or 0)
                + sum(line.volume or 0 for line in customer.goods)
                + sum(count * self.instance.volume_of(box) for count, box in boxes)
            )
            if (price := self.instance.lateness_cost(customer)) is not None:
                visit["late_cost"] = price
                visit["closes"] = NEVER if customer.latest is None else customer.latest - self.clock
            if customer.vehicle_types is not None or customer.needs or customer.depots is not None or customer.vehicle:
                kinds = enumerate(self.instance.vehicle_types)
                visit["banned"] = sum(1 << row for row, kind in kinds if barred(self.instance, customer, kind))
        visits["service"][1:] += self.control.site_time * (self.control.rows["site"][1:] == 0)
        return visits

    def services(self, stops: Sequence[int]) -> np.ndarray:
        """How long each stop of a trip takes."""
        return self.visits["service"][list(stops)] + self.control.setups(stops)

    def _conflicts(self) -> list[set[int]]:
        """For each place, the customers that it may not share a vehicle with, whichever of the two said so."""
        places = {customer.id: place for place, customer in enumerate(self.instance.customers, 1)}
        conflicts: list[set[int]] = [set() for _ in range(self.size + 1)]
        for place, customer in enumerate(self.instance.customers, 1):
            for other in filter(None, map(places.get, customer.apart_from)):
                conflicts[place].add(other)
                conflicts[other].add(place)
        return conflicts

    def _vehicles(self) -> Table[Vehicle]:
        rows = [
            (
                *(v.fixed_cost, v.distance_cost, limit(v.max_weight), limit(v.max_volume)),
                *(min(limit(v.owned), self.size), 1 << row if row < MOST_TYPES_WITH_BANS else 0),
            )
            for row, v in enumerate(self.instance.vehicle_types)
        ]
        return table_of(Vehicle, rows)

    def name(self, customer: int) -> str:
        return self.instance.customers[customer - 1].id

    def driving_time(self, origin: int, destination: int) -> float:
        return float(self.time[origin, destination]) * self.time_factor

    def duty_cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """Of one vehicle that drives these routes in turn, apart from its loads; infinite if it cannot."""
        return float(self.vehicles["fixed_cost"][vehicle]) + self.evaluator.cost(vehicle, trips)

    def in_time(self, vehicle: int, trips: Sequence[Stops]) -> bool:
        """Whether one vehicle can drive these routes in turn, within every window and every limit on its duty."""
        return self.evaluator.cost(vehicle, trips) < np.inf

    def in_time_alone(self, customer: int) -> bool:
        """On some vehicle type."""
        kinds = np.unique(self.evaluator.rules.shifts["twin"]).tolist()
        return any(self.in_time(kind, [(customer,)]) for kind in kinds)

    def legs(self, vehicle: int, trips: Sequence[Stops]) -> list[list[tuple[int, int]]]:
        """For each trip, the pairs of places that it drives between."""
        start, end = int(self.starts[vehicle]), int(self.ends[vehicle])
        return [list(pairwise((start, *stops, start if n < len(trips) else end))) for n, stops in enumerate(trips, 1)]

    def shortfall(self, absent: Sequence[int]) -> tuple[int, ...]:
        """How many of these customers ought to be served, for each priority from the highest."""
        due = [customer for customer in absent if self.skip_costs[customer] == np.inf]
        return tuple(np.bincount(self.levels[due], minlength=self.levels.max() + 1)[::-1].tolist())

    def skipping_cost(self, absent: Sequence[int]) -> float:
        costs = self.skip_costs[list(absent)]
        return float(costs[costs < np.inf].sum())

    def gap_cost(self, routes: Iterable[Sequence[int]]) -> float:
        if not (price := self.instance.costs.weight_gap):
            return 0.0
        weights = [*self.beside, *(self.visits["weight"][list(stops)].sum() for stops in routes)]
        return price * float(max(weights, default=0) - min(weights, default=0))

    def ban(self, vehicle: int, stops: Sequence[int]) -> str | None:
        """A sentence if a customer may not go on this vehicle, or with another of these."""
        for stop in stops:
            if self.visits["banned"][stop] & self.vehicles["bit"][vehicle]:
                return barred(self.instance, self.instance.customers[stop - 1], self.instance.vehicle_types[vehicle])
            if self.conflicts[stop] and (met := self.conflicts[stop].intersection(stops)):
                return f"customers {self.name(stop)} and {self.name(min(met))} must travel apart"
        if self.collects_last:
            both = [stop for stop in stops if self.pickups["collects"][stop] and self.pickups["delivers"][stop]]
            if len(both) > 1:
                names = " and ".join(map(self.name, both[:2]))
                return f"customers {names} each have a delivery and a collection, and rules.collections is last"
        return None

    def overload(self, vehicle: int, stops: Sequence[int], tare: float = 0) -> str | None:
        """A sentence if the goods are over the vehicle's weight or volume limit, in whatever order the stops come."""
        visits = self.visits[list(stops)]
        totals = [("load's", "weight", visits["weight"].sum() + tare), ("load's", "volume", visits["volume"].sum())]
        if self.collects:
            totals += [("collected", measure, self.pickups[measure][list(stops)].sum()) for measure in MEASURES]
        if self.transfers:
            totals += [("transfer's", m, self.transfers.rows[m][list(stops)].max(initial=0)) for m in MEASURES]
        for what, measure, total in totals:
            if total > (most := self.vehicles[f"max_{measure}"][vehicle]) + SLACK:
                return f"the {what} {measure} is {over(self.instance, total, most, measure)}"
        return None

    def aboard(self, measure: str, stops: Sequence[int]) -> np.ndarray:
        """The weight or volume on leaving the depot, and then each stop. It lacks the tare of delivered pallets."""
        legs = on_each_leg(self.visits[measure], self.pickups[measure], stops)
        return legs + self.transfers.on_each_leg(measure, stops) if self.transfers else legs

    def misordered(self, vehicle: int, stops: Sequence[int]) -> str | None:
        """A sentence if, in this order, what is collected comes too early or overloads a leg."""
        if not self.collects:
            return None
        if cause := self.early_collection(stops):
            return cause
        for measure in MEASURES:
            most = self.vehicles[f"max_{measure}"][vehicle]
            for stop, total in zip(stops, self.aboard(measure, stops)[1:].tolist(), strict=True):
                if total > most + SLACK:
                    excess = over(self.instance, total, most, measure)
                    return f"after customer {self.name(stop)} the load's {measure} is {excess}"
        return None

    def early_collection(self, stops: Sequence[int]) -> str | None:
        """A sentence if a delivery follows a collection, where the rules forbid that."""
        first = 0
        for stop in stops if self.collects_last else ():
            if first and self.pickups["delivers"][stop]:
                return (
                    f"the delivery to customer {self.name(stop)} follows the collection from customer "
                    f"{self.name(first)}, and rules.collections is last"
                )
            first = first or stop * self.pickups["collects"][stop]
        return None
