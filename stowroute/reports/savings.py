"""What a plan would cost less without one of its stops, and those that transfers tie to it. All else stays as it is."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from stowroute.instances import travel
from stowroute.instances.instance import Customer, Instance
from stowroute.reports.retiming import Gap, Retimer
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

    def _on_trip(self, duty: Duty, turn: int, retimer: Retimer) -> list[float | None]:
        trip = duty.trips[turn]
        if len((tied := tied_stops(trip))[0]) == len(tied):
            return [self._without_trip(duty, turn, retimer)] * len(tied)
        path, runs = self._path(trip), {stops: _runs(stops) for stops in tied}
        every = [run for own in runs.values() for run in own]
        distances, times = self._legs(trip, [(path[first], path[after + 1]) for first, after in every])
        bypasses = dict(zip(every, zip(distances, times, strict=True), strict=True))

        def saving(stops: tuple[int, ...]) -> float | None:
            detour = sum(float(trip.leg_distances[a : b + 1].sum()) - bypasses[a, b][0] for a, b in runs[stops])
            gaps = [Gap(*run, bypasses[run][1], self._setup(trip, *run)) for run in runs[stops]]
            hours = None if math.isinf(detour) else retimer.without_stops(turn, gaps)
            return None if hours is None else duty.vehicle.distance_cost * detour + hours + self._prices(trip, stops)

        saved = {stops: saving(stops) for stops in runs}
        return [saved[stops] for stops in tied]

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
        prices = self._prices(trip, range(len(trip.customers))) + offset_price(trip)
        return fixed + vehicle.distance_cost * distance + hours + prices

    def _path(self, trip: Trip) -> list[int]:
        """Its rows among the day's places. An open end is -1."""
        depots = self.instance.all_depots
        end = depots.index(trip.destination) if trip.destination else -1
        return [depots.index(trip.origin), *(self.rows[customer.id] for customer in trip.customers), end]

    def _legs(self, trip: Trip, legs: Sequence[tuple[int, int]]) -> tuple[list[float], list[float]]:
        origins, ends = np.array([(origin, origin if end < 0 else end) for origin, end in legs]).T
        distances, times = travel.legs(self.instance, origins, ends)
        return distances.tolist(), (times / trip.vehicle.speed_factor).tolist()

    def _setup(self, trip: Trip, first: int, after: int) -> float:
        """The time at its site that the stop `after` those left out would take more."""
        before, last, own = (
            trip.customers[at] if 0 <= at < len(trip.customers) else None for at in (first - 1, after - 1, after)
        )
        rates = self.instance.service_time
        return rates.site * (_shares_site(last, own) - _shares_site(before, own)) if rates else 0.0

    def _prices(self, trip: Trip, stops: Sequence[int]) -> float:
        """All but lateness, which goes with the times."""
        costs, gone = self.costs, [trip.customers[at] for at in stops]
        names = {customer.id for customer in gone}
        saved = costs.extra_visit * sum(self.visits[name] > 1 for name in names)
        if costs.extra_visit and self.arrivals:
            saved += costs.extra_visit * self._fewer_arrivals(trip, names)
        saved += (costs.moved_stop or 0) * sum(own.usual_vehicle not in (None, trip.route.vehicle_name) for own in gone)
        if costs.mixed_order:
            owners = ({pick.customer for pick in pallet.goods} for pallet in trip.route.pallets or ())
            saved += costs.mixed_order * sum(min(len(own & names), len(own) - 1) for own in owners if own)
        if costs.weight_gap:
            left = self.weights[trip.number] - sum(delivered_weight(trip, customer) for customer in gone)
            rest = [left] * (len(trip.customers) > len(gone))
            weights = [*self.weights[: trip.number], *rest, *self.weights[trip.number + 1 :]] or [0.0]
            saved += costs.weight_gap * (max(self.weights) - min(self.weights) - max(weights) + min(weights))
        return saved

    def _fewer_arrivals(self, trip: Trip, gone: set[str]) -> int:
        """Of those that are paid for, which the first at each site is not."""
        kept = (customer.site for customer in trip.customers if customer.id not in gone)
        fewer = Counter(arrivals(trip)) - Counter(site for site, _ in groupby(kept) if site)
        return sum(min(count, self.arrivals[site] - 1) for site, count in fewer.items())


def tied_stops(trip: Trip) -> list[tuple[int, ...]]:
    """For each stop, those that would go with it, itself included: a transfer has both its ends or neither."""
    last = list(range(len(trip.customers)))  # a stop sends one transfer, so those that are tied all lead to one
    for at in reversed(last.copy()):
        if (off := trip.leaves_at(at)) < len(last):
            last[at] = last[off]
    groups: dict[int, tuple[int, ...]] = {}
    for at, end in enumerate(last):
        groups[end] = (*groups.get(end, ()), at)
    return [groups[end] for end in last]


def _runs(stops: Sequence[int]) -> list[tuple[int, int]]:
    """Of stops in a row: the first, and the one after the last."""
    return list(
        zip((at for at in stops if at - 1 not in stops), (at + 1 for at in stops if at + 1 not in stops), strict=True)
    )


def _shares_site(one: Customer | None, other: Customer | None) -> bool:
    return bool(one and other and one.site and one.site == other.site)
