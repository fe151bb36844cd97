"""Every set of customers that one vehicle could serve in time, by dynamic programming with dominance."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.candidate import Candidate
from stowroute.exact.peaks import Peaks
from stowroute.exact.ranking import ranking
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import EPSILON, surely_late, utmost
from stowroute.problem.problem import MEASURES, Problem, Stops

LAST_BITS = 6  # a path's key is its set of customers as bits, and then its last customer
MOST_CUSTOMERS = 63 - LAST_BITS
MOST_PATHS, MOST_SETS = 12_000_000, 1_500_000  # about 600 MB
MOST_IN_A_LAYER = 2_500_000  # so that no step keeps the clock waiting for long


class Layer(NamedTuple):
    """Paths from the depot, sorted by key."""

    keys: np.ndarray
    distance: np.ndarray
    leaves: np.ndarray  # the earliest departure from the last customer
    collected: np.ndarray  # so far, in the columns of `Peaks`
    peaks: np.ndarray  # likewise: the most aboard on any leg, if the route had no further stop


def undominated(sets: np.ndarray, distance: np.ndarray, time: np.ndarray) -> np.ndarray:
    """The rows that no other of the same set beats in both distance and time, by set and then by distance."""
    order = np.lexsort((time, distance, sets))
    # Each set's ranks lie below all before it, so one running minimum serves them all.
    rank = np.unique(time[order], return_inverse=True)[1] - np.cumsum(np.diff(sets[order], prepend=-1) > 0) * len(sets)
    return order[np.diff(np.minimum.accumulate(rank), prepend=len(sets)) < 0]


def undominated_in_all(sets: np.ndarray, criteria: np.ndarray) -> np.ndarray:
    """The same for any number of criteria, of which distance is the first column. It takes several times as long."""
    order = np.lexsort((*criteria.T[::-1], sets))
    sets, criteria, left, kept = sets[order], criteria[order], np.arange(len(sets)), np.zeros(len(sets), bool)
    while len(left):  # the first that is left of each set is beaten by none, and rules out those that it beats
        is_first = np.diff(sets[left], prepend=-1) > 0
        kept[left[is_first]] = True
        left = left[(criteria[left] < criteria[left[is_first][np.cumsum(is_first) - 1]]).any(axis=1)]
    return order[kept]


def least_loads(problem: Problem, total: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
    """The weight and the volume that each set has aboard at one end of its route. `total` sums an array by place."""
    if not problem.collects:
        return [total(problem.visits[measure]) for measure in MEASURES]
    return [np.maximum(total(problem.visits[measure]), total(problem.pickups[measure])) for measure in MEASURES]


def may_fit(problem: Problem, vehicle: int, weight: np.ndarray, volume: np.ndarray) -> np.ndarray:
    most_weight, most_volume = (utmost(problem, problem.vehicles[f"max_{m}"][vehicle]) for m in MEASURES)
    return (weight <= most_weight) & (volume <= most_volume)


class Paths:
    """For a day that is not `working`."""

    def __init__(self, loader: Loader, customers: list[int]) -> None:
        self.loader, self.problem, self.places = loader, loader.problem, np.array(customers)
        self.prices = ranking(loader)[-1]
        self.closes = utmost(self.problem, self.problem.visits["closes"])
        self.peaks = Peaks(self.problem, self.places)
        self.layers: list[Layer] = []  # by length, as `_condensed` leaves them

    def columns(self, budget: Budget, most_paths: int = MOST_PATHS) -> Columns | None:
        """Each set on each vehicle type, at a cost that no loaded route of it beats. None if they are too many."""
        if len(self.places) > MOST_CUSTOMERS or self.problem.working:
            return None
        empty = np.zeros((1, self.peaks.count))
        layer, found, paths = Layer(np.zeros(1, np.int64), np.zeros(1), np.zeros(1), empty, empty), [], 0
        while len(layer.keys) and len(self.layers) < len(self.places):
            parts = []
            for member in range(len(self.places)):
                parts.append(self._extended(layer, member))
                paths += len(parts[-1].keys)
                if budget.spent or paths > most_paths or sum(len(part.keys) for part in parts) > MOST_IN_A_LAYER:
                    return None
            layer = Layer(*map(np.concatenate, zip(*parts, strict=True)))
            layer = Layer(*(column[np.argsort(layer.keys, kind="stable")] for column in layer))
            layer, columns = self._closed(layer)
            found += columns
            if sum(len(part.costs) for part in found) > MOST_SETS:
                return None
            self.layers.append(self._condensed(layer))
        return Columns.joined(found)

    def _condensed(self, layer: Layer) -> Layer:
        """For each key, the least distance and the earliest time. Where peak loads count, every path stays."""
        if self.peaks.count:
            return layer
        firsts = np.flatnonzero(np.diff(layer.keys, prepend=-1))
        return Layer(*(column[firsts] for column in layer))._replace(leaves=np.minimum.reduceat(layer.leaves, firsts))

    def _last(self, keys: np.ndarray) -> np.ndarray:
        return np.where(keys > 0, self.places[keys % 2**LAST_BITS], 0)

    def _extended(self, layer: Layer, member: int) -> Layer:
        """The paths that go on to this customer, less those that another beats in distance, time and peak loads."""
        problem, place = self.problem, self.places[member]
        visit, sets, last = problem.visits[place], layer.keys >> LAST_BITS, self._last(layer.keys)
        start = np.maximum(layer.leaves + problem.time[last, place] * problem.time_factor, visit["opens"])
        is_next = (sets >> member & 1 == 0) & self.peaks.may_go_on(sets, place)
        rows = np.flatnonzero(is_next & (start <= self.closes[place]))
        sets, start, distance = sets[rows], start[rows], layer.distance[rows] + problem.distance[last[rows], place]
        collected = layer.collected[rows] + self.peaks.collected[place]
        peaks = np.maximum(layer.peaks[rows] + self.peaks.delivered[place], collected)
        if self.peaks.count:
            kept = undominated_in_all(sets, np.column_stack([distance, start, peaks]))
        else:
            kept = undominated(sets, distance, start)
        keys = (sets[kept] | 1 << member) << LAST_BITS | member
        return Layer(keys, distance[kept], start[kept] + visit["service"], collected[kept], peaks[kept])

    def _closed(self, layer: Layer) -> tuple[Layer, list[Columns]]:
        """The paths whose goods might fit some vehicle, and their sets as columns."""
        problem, loader, last = self.problem, self.loader, self._last(layer.keys)
        sets, firsts, rows = np.unique(layer.keys >> LAST_BITS, return_index=True, return_inverse=True)
        in_time = layer.leaves + problem.time[last, 0] * problem.time_factor <= self.closes[0]
        round_trips = np.where(in_time, layer.distance + problem.distance[last, 0], np.inf)
        distance = np.minimum.reduceat(round_trips, firsts)
        members = np.stack([(sets >> member & 1).astype(bool) for member in range(len(self.places))], axis=1)
        stops = self.places.astype(np.int32)[np.nonzero(members)[1]].reshape(len(sets), len(self.layers) + 1)
        weight, volume = least_loads(problem, lambda by_place: by_place[stops].sum(axis=1))
        demand = members @ loader.demand[self.places]
        servable, columns = np.zeros(len(rows), bool), []
        for kind, vehicle in enumerate(problem.vehicles):
            load_costs = loader.least_load_costs(kind, demand)
            fits = may_fit(problem, kind, weight, volume)
            fits &= (load_costs < NO_LOAD) & (vehicle["count"] > 0)
            carried = self.peaks.fit(kind, layer.peaks)
            servable |= fits[rows] & carried
            if self.peaks.count:
                distance = np.minimum.reduceat(np.where(carried, round_trips, np.inf), firsts)
            fits &= distance < np.inf
            costs = self.prices.driving(kind, distance[fits]) + loader.price * load_costs[fits]
            columns.append(Columns(stops[fits], np.full(len(costs), kind), costs))
        return Layer(*(column[servable] for column in layer)), columns

    def candidate(self, vehicle: int, customers: Stops, least: float) -> Candidate:
        return Candidate(self, vehicle, customers, least)

    def sequences(self, vehicle: int, customers: Stops) -> Iterator[tuple[float, Stops]]:
        """The set's orders that may be in time and overload no leg, shortest first: a search from the route's end."""
        problem, member = self.problem, {int(place): row for row, place in enumerate(self.places)}
        queue: list[tuple[float, int, Stops, float, float]] = [(0.0, 0, (), 0.0, self.closes[0])]
        while queue:
            least, _, tail, driven, latest = heapq.heappop(queue)
            left, after = [stop for stop in customers if stop not in tail], (*tail, 0)[0]
            if not left:
                if not surely_late(problem, vehicle, tail):
                    yield least, tail
                continue
            layer, bits = self.layers[len(left) - 1], sum(1 << member[stop] for stop in left) << LAST_BITS
            keys = [bits | member[stop] for stop in left]
            firsts, ends = (np.searchsorted(layer.keys, keys, side).tolist() for side in ("left", "right"))
            for stop, first, end in zip(left, firsts, ends, strict=True):
                # Counting back rounds otherwise than counting forward, which shows on a far clock.
                leave_by = latest + 4 * EPSILON * abs(latest) - problem.driving_time(stop, after)
                row = self._shortest_head(vehicle, layer, slice(first, end), tail, leave_by)
                if row is not None:
                    further = driven + problem.distance[stop, after]
                    start_by = min(leave_by - problem.visits["service"][stop], self.closes[stop])
                    heapq.heappush(queue, (further + layer.distance[row], len(left), (stop, *tail), further, start_by))

    def _shortest_head(self, vehicle: int, layer: Layer, rows: slice, tail: Stops, leave_by: float) -> int | None:
        """Of one key's paths, the shortest that the tail can follow, in time and with its deliveries aboard."""
        if not self.peaks.count:
            return rows.start if rows.start < rows.stop and layer.leaves[rows.start] <= leave_by else None
        carried = self.peaks.fit(vehicle, layer.peaks[rows] + self.peaks.delivered[list(tail)].sum(axis=0))
        able = np.flatnonzero(carried & (layer.leaves[rows] <= leave_by))
        return rows.start + int(able[0]) if len(able) else None
