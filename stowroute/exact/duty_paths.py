"""Every set of customers that one vehicle could serve on a working day: first in one trip, and then in several."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact import paths
from stowroute.exact.duty_bounds import DutyBounds, earliest_starts
from stowroute.exact.paths import LAST_BITS, least_loads, may_fit, undominated
from stowroute.exact.peaks import Peaks
from stowroute.exact.segments import Segment, Segments
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.evaluator.rules import FIRST, LAST
from stowroute.problem.problem import MEASURES, Stops

MOST_PATHS, MOST_IN_A_LAYER = 5_000_000, 1_200_000  # fewer than on a plain day, as each has more fields
MOST_PAIRS = 300_000_000  # of a duty so far and a next trip
PAIRS_AT_ONCE = 2_000_000

Trips = tuple[Stops, ...]


class TooManyError(Exception):
    """The sets cannot be listed in the time or the memory that there is."""


class Tail(NamedTuple):
    """The end of a duty, while its beginning is still to be chosen."""

    trips: Trips  # the first may still lack its first stops
    segment: Segment  # from leaving `place` if that is a customer, whose service depends on the stop before
    place: int
    unordered: int  # as bits: the customers of the first of `trips` who come before those listed
    earlier: int  # likewise, those of the trips before it
    earlier_trips: int  # how many these are


class DutyPaths:
    """For one vehicle type. A set of customers is a number with a bit for each of `places`.

    The listing takes no account of a path's peak load, so its costs are bounds. `sequences` weighs each leg.
    """

    def __init__(self, loader: Loader, customers: list[int], vehicle: int, fixed_cost: float) -> None:
        self.loader, self.problem, self.places = loader, loader.problem, np.array(customers)
        self.vehicle, self.fixed_cost = vehicle, fixed_cost
        self.peaks = Peaks(loader.problem, self.places)
        self.bounds = bounds = DutyBounds(loader.problem, vehicle)
        self.shift = shift = bounds.shift
        self.start, self.releases = shift["start"], bounds.day.terms["release"]
        places = np.arange(len(self.problem.distance))
        self.controls = self.problem.control.rows[places * (places <= self.problem.size)]  # by place, with the depots
        self.anchors = set(self.problem.control.anchors(self.problem.skip_costs))
        self.standing = self.problem.visits["service"] + self.problem.control.rows["setup"]  # at the most
        self.reloading = Segment(busy=shift["reload_time"], begin_by=bounds.depot_closes)
        self.ending = Segment(ends=shift["end_opens"], begin_by=bounds.latest)
        self.layers: list[Segments] = []  # by length: paths from the depot, under their set and last customer
        self.round_trips: Segments  # by set, with the reloading that follows
        self.last_trips: Segments  # by set
        self.beginnings = [Segments(np.zeros(1, np.int64), Segment(ends=np.full(1, shift["earliest"])).spread())]
        self.listed = 0  # paths

    def columns(self, budget: Budget) -> Columns:
        """Each set, at a cost that no duty that serves it beats."""
        self._list_trips(budget)
        duties = [self.last_trips]
        while len(self.beginnings) < self.shift["max_trips"]:  # `beginnings` is by the number of their trips
            if not len((longer := self._followed(self.beginnings[-1], self.round_trips, budget)).keys):
                break
            self.beginnings.append(longer)
            duties.append(self._followed(longer, self.last_trips, budget))
        sets = np.unique(np.concatenate([own.keys for own in duties]))
        if len(sets) > paths.MOST_SETS:
            raise TooManyError
        costs, service = np.full(len(sets), np.inf), self._sum(self.standing, sets)
        for reloads, own in enumerate(duties):
            rows = np.searchsorted(sets, own.keys)
            least = self._least_cost(own.each, service[rows] + reloads * self.shift["reload_time"])
            costs[rows] = np.minimum(costs[rows], least)
        sets, costs = sets[costs < np.inf], costs[costs < np.inf]
        members = self._members(sets)
        stops = np.sort(members * self.places.astype(np.int32), axis=1)[:, ::-1]
        return Columns(stops[:, : members.sum(axis=1).max(initial=0)].copy(), np.full(len(sets), self.vehicle), costs)

    def _members(self, sets: np.ndarray) -> np.ndarray:
        return np.stack([(sets >> member & 1).astype(bool) for member in range(len(self.places))], axis=1)

    def _bits(self, customers: Sequence[int]) -> int:
        return sum(1 << member for member in np.flatnonzero(np.isin(self.places, customers)).tolist())

    def _under_way(self, sets: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Each sender, and for each set of stops so far whether its goods are then aboard."""
        for sender, receiver in self.problem.transfers.pairs:
            if bit := self._bits([sender]):
                yield sender, sets & (bit | self._bits([receiver])) == bit

    def _carries_transfers(self, sets: np.ndarray) -> np.ndarray:
        """Beside what has been collected by then."""
        problem = self.problem
        loads = [self._sum(problem.pickups[measure], sets) for measure in MEASURES]
        for sender, is_aboard in self._under_way(sets):
            for load, measure in zip(loads, MEASURES, strict=True):
                load += is_aboard * problem.transfers.rows[measure][sender]
        return may_fit(problem, self.vehicle, *loads)

    def _sum(self, by_place: np.ndarray, sets: np.ndarray) -> np.ndarray:
        return sum((by_place[place] * (sets >> bit & 1) for bit, place in enumerate(self.places)), np.zeros(len(sets)))

    def _drive(self, origin: Any, destination: Any) -> Segment:
        distance, time = self.problem.distance[origin, destination], self.problem.time[origin, destination]
        is_road = np.isfinite(distance + time)
        if self.problem.control.is_on:
            positions, size = self.controls["position"], self.problem.size
            is_between_stops = (origin > 0) & (origin <= size) & (destination > 0) & (destination <= size)
            is_road &= ~(is_between_stops & ((positions[origin] == LAST) | (positions[destination] == FIRST)))
        driving = np.where(is_road, time, 0) * self.shift["quickest"]
        return Segment(np.where(is_road, distance, 0), driving, np.where(is_road, 0, np.inf))

    def _visit(self, previous: Any, place: int) -> Segment:
        """Its windows count as one. The arrival at a site is free where it leads to the site's anchor."""
        windows, service, prices = self.bounds.windows[place], self.problem.visits["service"][place], 0.0
        if site := self.controls["site"][place]:
            arrives = self.controls["site"][previous] != site
            service = service + arrives * self.controls["setup"][place]
            prices = self.problem.control.arrival_price * (arrives.astype(float) - (place in self.anchors))
        return Segment(0.0, service, windows[0][0] + service, windows[-1][1], prices=prices)

    def arrival_costs(self, trips: Trips) -> float:
        """As `_visit` has them."""
        control = self.problem.control
        paid = sum(int(control.arrives(stops).sum()) - len(self.anchors.intersection(stops)) for stops in trips)
        return control.arrival_price * paid

    def _may_be_driven(self, part: Segment) -> np.ndarray:
        bounds = self.bounds
        in_time = (part.ends <= bounds.latest) & (part.duration <= bounds.max_duration)
        return in_time & (part.distance <= bounds.max_distance)

    def _least_cost(self, duty: Segment, standing: Any) -> np.ndarray:
        """Of whole duties, of whose busy time `standing` is not driving."""
        bounds = self.bounds
        meals = sum(length * ((duty.begin_by < opens) & (duty.ends > closes)) for opens, closes, length in bounds.meals)
        busy = duty.busy + np.maximum(meals, bounds.resting(duty.busy - standing, duty.busy))
        duty = duty._replace(busy=busy, ends=np.maximum(duty.ends, self.shift["earliest"] + busy))
        possible = self._may_be_driven(duty)
        cost = self.fixed_cost + bounds.cost(duty.distance, np.where(possible, duty.duration, 0))
        return np.where(possible, cost + self.loader.price * duty.load_cost + duty.prices, np.inf)

    def _list_trips(self, budget: Budget) -> None:
        banned = self.problem.visits["banned"][self.places] & self.problem.vehicles["bit"][self.vehicle]
        leaving = self.beginnings[0].each._replace(begin_by=np.full(1, self.bounds.depot_closes))
        layer = Segments(self.beginnings[0].keys, leaving)
        nothing = layer.take(slice(0))
        round_trips, last_trips = [nothing], [nothing]
        while len(layer.keys) and len(self.layers) < self.shift["max_stops"]:
            parts = [nothing]
            for member in np.flatnonzero(banned == 0).tolist():
                parts.append(self._extended(layer, member))
                self.listed += len(parts[-1].keys)
                if budget.spent or self.listed > MOST_PATHS or sum(len(part.keys) for part in parts) > MOST_IN_A_LAYER:
                    raise TooManyError
            layer, load_costs = self._loadable(Segments.joined(parts))
            self.layers.append(layer.merged())
            last_trips.append(self._closed(layer, self.shift["end"], self.ending._replace(load_cost=load_costs)))
            if self.shift["max_trips"] > 1:
                round_trips.append(self._closed(layer, self.start, self.reloading._replace(load_cost=load_costs)))
        self.round_trips, self.last_trips = (Segments.joined(parts).merged() for parts in (round_trips, last_trips))

    def _last(self, keys: np.ndarray) -> np.ndarray:
        return np.where(keys > 0, self.places[keys % 2**LAST_BITS], self.start)

    def _extended(self, layer: Segments, member: int) -> Segments:
        """The paths that go on to this customer, less those that another beats in both distance and time."""
        place, sets = self.places[member], layer.keys >> LAST_BITS
        later = [other for other, comes_later, _ in self.problem.control.ties.get(place, ()) if comes_later]
        barred = self._bits([place, *later])
        senders = self._bits([sender for sender, receiver in self.problem.transfers.pairs if receiver == place])
        layer = layer.take((sets & barred == 0) & (sets & senders == senders) & self.peaks.may_go_on(sets, place))
        if self.problem.transfers:
            layer = layer.take(self._carries_transfers(layer.keys >> LAST_BITS | 1 << member))
        there = layer.each.then(self._drive(self._last(layer.keys), place))
        start = earliest_starts(self.bounds.windows[place], np.maximum(there.ends, self.releases[place] + there.busy))
        served = there._replace(ends=start).then(self._visit(self._last(layer.keys), place))
        keys = (layer.keys >> LAST_BITS | 1 << member) << LAST_BITS | member
        longer = Segments(keys, served).take(self._may_be_driven(served))
        keys, kept = longer.take(undominated(longer.keys, longer.each.distance, longer.each.ends))
        # A path that is dropped may be the best in other ways, so those that are kept stand for it.
        return Segments(keys, longer.merged().find(keys)._replace(distance=kept.distance, ends=kept.ends))

    def _loadable(self, layer: Segments) -> tuple[Segments, np.ndarray]:
        """The paths whose goods might fit, and the least load cost of each one's load."""
        sets, rows = np.unique(layer.keys >> LAST_BITS, return_inverse=True)
        members = self._members(sets)
        load_costs = self.loader.least_load_costs(self.vehicle, members @ self.loader.demand[self.places])
        weight, volume = least_loads(self.problem, lambda by_place: self._sum(by_place, sets))
        fits = (may_fit(self.problem, self.vehicle, weight, volume) & (load_costs < NO_LOAD))[rows]
        return layer.take(fits), load_costs[rows][fits].astype(float)

    def _closed(self, layer: Segments, depot: int, there: Segment) -> Segments:
        trips = layer.each.then(self._drive(self._last(layer.keys), depot)).then(there)
        sets, can_end = layer.keys >> LAST_BITS, self._may_be_driven(trips)
        for _, is_aboard in self._under_way(sets):
            can_end &= ~is_aboard
        return Segments(sets, trips).take(can_end).merged()

    def _release(self, sets: np.ndarray) -> Segment:
        return Segment(ends=(self._members(sets) * self.releases[self.places]).max(axis=1))

    def _followed(self, beginnings: Segments, trips: Segments, budget: Budget) -> Segments:
        """Each of these beginnings by each trip to other customers."""
        if len(beginnings.keys) * len(trips.keys) > MOST_PAIRS:
            raise TooManyError
        released, parts = self._release(trips.keys).then(trips.each), [trips.take(slice(0))]
        at_once = PAIRS_AT_ONCE // (len(trips.keys) + 1) + 1
        for first in range(0, len(beginnings.keys), at_once):
            keys, each = beginnings.take(slice(first, first + at_once))
            before, after = np.nonzero(keys[:, None] & trips.keys == 0)
            duties = Segments(keys[before] | trips.keys[after], each.take(before).then(released.take(after)))
            parts.append(duties.take(self._may_be_driven(duties.each)).merged())
            if budget.spent or sum(len(part.keys) for part in parts) > MOST_IN_A_LAYER:
                raise TooManyError
        return Segments.joined(parts).merged()

    def sequences(
        self, customers: Stops, least_load_cost: Callable[[Stops], int]
    ) -> Iterator[tuple[float, Trips | None]]:
        """The duties that might serve the set, by a best-first search from the end, each with a bound on its cost.

        The bound holds for all that follow too. It also comes without a duty, so that the caller can stop at any step.
        """
        whole = self._bits(customers)
        service, serial = self.standing[list(customers)].sum(), count()
        queue = [
            (0.0, 0, next(serial), Tail((), self.ending, self.shift["end"], 0, whole, trips))
            for trips in range(1, min(len(self.beginnings), len(customers)) + 1)
        ]
        while queue:
            least, depth, _, tail = heapq.heappop(queue)
            is_whole = not (tail.unordered or tail.earlier)
            yield least, tail.trips if is_whole else None
            if is_whole:
                continue
            duties, longer = self._stops_before(tail, least_load_cost) if tail.unordered else self._trips_before(tail)
            reloads = len(tail.trips) + tail.earlier_trips - 1
            costs = self._least_cost(duties, service + reloads * self.shift["reload_time"])
            for row in np.flatnonzero(costs < np.inf).tolist():
                heapq.heappush(queue, (max(float(costs[row]), least), depth - 1, next(serial), longer(row)))

    def _trips_before(self, tail: Tail) -> tuple[Segment, Callable[[int], Tail]]:
        """For each set that the trip before the tail might serve: the whole duty, and how to make the longer tail."""
        trips, following, place = self.last_trips, Segment(), tail.place
        arrived = tail.segment
        if tail.trips:
            trips, following = self.round_trips, self._onward(self.start, tail)
            following = self._release_of(tail.trips[0]).then(following)
            arrived, place = self.reloading.then(following), self.start
        sets = trips.keys[trips.keys & ~tail.earlier == 0] if tail.earlier_trips > 1 else np.array([tail.earlier])
        beginnings = self.beginnings[tail.earlier_trips - 1].find(tail.earlier ^ sets)

        def longer(row: int) -> Tail:
            own = int(sets[row])
            return Tail(((), *tail.trips), arrived, place, own, tail.earlier ^ own, tail.earlier_trips - 1)

        return beginnings.then(self._release(sets)).then(trips.find(sets)).then(following), longer

    def _onward(self, origin: Any, tail: Tail) -> Segment:
        """The tail, from leaving this place for it."""
        visited = self._visit(origin, tail.place).then(tail.segment) if tail.trips[0] else tail.segment
        return self._drive(origin, tail.place).then(visited)

    def _release_of(self, stops: Stops) -> Segment:
        return Segment(ends=self.releases[list(stops)].max(), begin_by=self.bounds.depot_closes)

    def _stops_before(
        self, tail: Tail, least_load_cost: Callable[[Stops], int]
    ) -> tuple[Segment, Callable[[int], Tail]]:
        """Likewise for each customer who might be the stop before the tail."""
        members = np.array([member for member in range(len(self.places)) if tail.unordered >> member & 1])
        stops = self.places[members]
        onward = self._onward(stops, tail)
        if not tail.trips[0]:
            load_cost = least_load_cost(tuple(stops.tolist()))
            onward = onward.then(Segment(load_cost=load_cost, ends=0.0 if load_cost < NO_LOAD else np.inf))
        elif self.problem.collects and not self.peaks.may_drive_between(self.vehicle, tuple(stops), tail.trips[0]):
            onward = onward._replace(ends=np.inf)
        beginning = self.beginnings[tail.earlier_trips].find(np.array([tail.earlier]))
        beginning = beginning.then(self._release_of((*stops, *tail.trips[0])))
        heads = self.layers[len(members) - 1].find(tail.unordered << LAST_BITS | members)

        def longer(row: int) -> Tail:
            stop, unordered = int(stops[row]), tail.unordered ^ 1 << int(members[row])
            trips = ((stop, *tail.trips[0]), *tail.trips[1:])
            return Tail(trips, onward.take(row), stop, unordered, *tail[-2:])

        return beginning.then(heads).then(onward), longer
