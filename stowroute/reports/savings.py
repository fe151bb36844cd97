"""What a plan would cost less without one of its stops. The other stops and the loads stay as they are."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Customer, Instance
from stowroute.reports.retiming import Retimer
from stowroute.validators.capacity import delivered_weight, goods_aboard
from stowroute.validators.control import arrivals
from stowroute.validators.duties import Duty
from stowroute.validators.totals import offset_price
from stowroute.validators.trip import Trip


class Savings:
    def __init__(self, instance: Instance, trips: Sequence[Trip]) -> None:
        self.instance, self.costs = instance, instance.costs
        self.rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
        self.visits = Counter(name for trip in trips for name in trip.position)
        self.arrivals = Counter(site for trip in trips for site in arrivals(trip))
        self.weights = list(map(goods_aboard, trips)) if self.costs.weight_gap else []

    def on(self, duty: Duty) -> dict[int, tuple[float | None, ...]]:
        """By route, for each of its stops."""
        if math.isinf(duty.distance):
            return {trip.number: (None,) * len(trip.customers) for trip in duty.trips}
        retimer = Retimer(duty)
        return {trip.number: tuple(self._on_trip(duty, turn, retimer)) for turn, trip in enumerate(duty.trips)}

    def _on_trip(self, duty: Duty, turn: int, retimer: Retimer) -> Iterator[float | None]:
        trip, vehicle = duty.trips[turn], duty.vehicle
        if len(trip.customers) == 1:
            yield self._without_trip(duty, turn, retimer)
            return
        path = self._path(trip)
        distances, times = self._legs(trip, list(zip(path, path[2:], strict=False)))
        for at, bypass in enumerate(distances):
            hours = None if math.isinf(bypass) else retimer.without_stop(turn, at, times[at], self._setup(trip, at))
            detour = float(trip.leg_distances[at] + trip.leg_distances[at + 1]) - bypass
            yield None if hours is None else vehicle.distance_cost * detour + hours + self._prices(trip, at)

    def _without_trip(self, duty: Duty, turn: int, retimer: Retimer) -> float | None:
        """If it was the last, the trip before it ends the duty."""
        trip, vehicle = duty.trips[turn], duty.vehicle
        distance, last_drive = trip.distance, None
        if turn and turn == len(duty.trips) - 1:
            before = duty.trips[turn - 1]
            (home,), (last_drive,) = self._legs(trip, [(self._path(before)[-2], self._path(trip)[-1])])
            distance += float(before.leg_distances[-1]) - home
        if math.isinf(distance) or (hours := retimer.without_trip(turn, last_drive)) is None:
            return None
        fixed = vehicle.fixed_cost * (len(duty.trips) == 1)
        return fixed + vehicle.distance_cost * distance + hours + self._prices(trip, 0) + offset_price(trip)

    def _path(self, trip: Trip) -> list[int]:
        """Its rows among the day's places. An open end is -1."""
        depots = self.instance.all_depots
        end = depots.index(trip.destination) if trip.destination else -1
        return [depots.index(trip.origin), *(self.rows[customer.id] for customer in trip.customers), end]

    def _legs(self, trip: Trip, legs: Sequence[tuple[int, int]]) -> tuple[list[float], list[float]]:
        origins, ends = np.array([(origin, origin if end < 0 else end) for origin, end in legs]).T
        distances, times = travel.legs(self.instance, origins, ends)
        return distances.tolist(), (times / trip.vehicle.speed_factor).tolist()

    def _setup(self, trip: Trip, at: int) -> float:
        """The time at its site that the next stop would take more."""
        before, own, after = _around(trip, at)
        rates = self.instance.service_time
        return rates.site * (_shares_site(own, after) - _shares_site(before, after)) if rates else 0.0

    def _prices(self, trip: Trip, at: int) -> float:
        """All but lateness, which goes with the times."""
        costs, customer = self.costs, trip.customers[at]
        saved = costs.extra_visit * ((self.visits[customer.id] > 1) + self._fewer_arrivals(trip, at))
        saved += (costs.moved_stop or 0) * (customer.usual_vehicle not in (None, trip.route.vehicle_name))
        if costs.mixed_order:
            owners = ({pick.customer for pick in pallet.goods} for pallet in trip.route.pallets or ())
            saved += costs.mixed_order * sum(customer.id in own and len(own) > 1 for own in owners)
        if costs.weight_gap:
            rest = [self.weights[trip.number] - delivered_weight(trip, customer)] * (len(trip.customers) > 1)
            weights = [*self.weights[: trip.number], *rest, *self.weights[trip.number + 1 :]] or [0.0]
            saved += costs.weight_gap * (max(self.weights) - min(self.weights) - max(weights) + min(weights))
        return saved

    def _fewer_arrivals(self, trip: Trip, at: int) -> int:
        """Of those that are paid for, which the first at each site is not."""
        before, own, after = _around(trip, at)
        if _shares_site(before, own) or _shares_site(own, after):
            return 0
        return bool(own and own.site and self.arrivals[own.site] > 1) + _shares_site(before, after)


def _around(trip: Trip, at: int) -> list[Customer | None]:
    return [trip.customers[near] if 0 <= near < len(trip.customers) else None for near in (at - 1, at, at + 1)]


def _shares_site(one: Customer | None, other: Customer | None) -> bool:
    return bool(one and other and one.site and one.site == other.site)
