"""Every set of customers that one vehicle could serve in time, by dynamic programming with dominance."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.ranking import ranking
from stowroute.loaders.interface import NO_LOAD, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import EPSILON, surely_late, utmost
from stowroute.problem.problem import Problem, Stops

LAST_BITS = 6  # a path's key is its set of customers as bits, and then its last customer
MOST_CUSTOMERS = 63 - LAST_BITS
MOST_PATHS, MOST_SETS = 12_000_000, 1_500_000  # about 600 MB
MOST_IN_A_LAYER = 2_500_000  # so that no step keeps the clock waiting for long


class Layer(NamedTuple):
    """Paths from the depot, sorted by key."""

    keys: np.ndarray
    distance: np.ndarray
    leaves: np.ndarray  # the earliest departure from the last customer


def undominated(sets: np.ndarray, distance: np.ndarray, time: np.ndarray) -> np.ndarray:
    """The rows that no other of the same set beats in both distance and time, by set and then by distance."""
    order = np.lexsort((time, distance, sets))
    # Each set's ranks lie below all before it, so one running minimum serves them all.
    rank = np.unique(time[order], return_inverse=True)[1] - np.cumsum(np.diff(sets[order], prepend=-1) > 0) * len(sets)
    return order[np.diff(np.minimum.accumulate(rank), prepend=len(sets)) < 0]


def may_fit(problem: Problem, vehicle: int, weight: np.ndarray, volume: np.ndarray) -> np.ndarray:
    most_weight, most_volume = (utmost(problem, problem.vehicles[f"max_{m}"][vehicle]) for m in ("weight", "volume"))
    return (weight <= most_weight) & (volume <= most_volume)


class Paths:
    """For a day that is not `working`."""

    def __init__(self, loader: Loader, customers: list[int]) -> None:
        self.loader, self.problem, self.places = loader, loader.problem, np.array(customers)
        self.prices = ranking(loader)[-1]
        self.closes = utmost(self.problem, self.problem.visits["closes"])
        self.layers: list[Layer] = []  # by length: for each key, the least distance and the earliest time

    def columns(self, budget: Budget) -> Columns | None:
        """Each set on each vehicle type, at a cost that no loaded route of it beats. None if they are too many."""
        if len(self.places) > MOST_CUSTOMERS or self.problem.working:
            return None
        layer, found, paths = Layer(np.zeros(1, np.int64), np.zeros(1), np.zeros(1)), [], 0
        while len(layer.keys) and len(self.layers) < len(self.places):
            parts = []
            for member in range(len(self.places)):
                parts.append(self._extended(layer, member))
                paths += len(parts[-1].keys)
                if budget.spent or paths > MOST_PATHS or sum(len(part.keys) for part in parts) > MOST_IN_A_LAYER:
                    return None
            layer = Layer(*map(np.concatenate, zip(*parts, strict=True)))
            layer = Layer(*(column[np.argsort(layer.keys, kind="stable")] for column in layer))
            layer, columns = self._closed(layer)
            found += columns
            if sum(len(part.costs) for part in found) > MOST_SETS:
                return None
            firsts = np.flatnonzero(np.diff(layer.keys, prepend=-1))
            self.layers.append(
                Layer(layer.keys[firsts], layer.distance[firsts], np.minimum.reduceat(layer.leaves, firsts))
            )
        return Columns.joined(found)

    def _last(self, keys: np.ndarray) -> np.ndarray:
        return np.where(keys > 0, self.places[keys % 2**LAST_BITS], 0)

    def _extended(self, layer: Layer, member: int) -> Layer:
        """The paths that go on to this customer, less those that another beats in both distance and time."""
        problem, place = self.problem, self.places[member]
        visit, sets, last = problem.visits[place], layer.keys >> LAST_BITS, self._last(layer.keys)
        start = np.maximum(layer.leaves + problem.time[last, place] * problem.time_factor, visit["opens"])
        rows = np.flatnonzero((sets >> member & 1 == 0) & (start <= self.closes[place]))
        sets, start, distance = sets[rows], start[rows], layer.distance[rows] + problem.distance[last[rows], place]
        kept = undominated(sets, distance, start)
        return Layer((sets[kept] | 1 << member) << LAST_BITS | member, distance[kept], start[kept] + visit["service"])

    def _closed(self, layer: Layer) -> tuple[Layer, list[Columns]]:
        """The paths whose goods might fit some vehicle, and their sets as columns."""
        problem, loader, last = self.problem, self.loader, self._last(layer.keys)
        sets, firsts, rows = np.unique(layer.keys >> LAST_BITS, return_index=True, return_inverse=True)
        in_time = layer.leaves + problem.time[last, 0] * problem.time_factor <= self.closes[0]
        distance = np.minimum.reduceat(np.where(in_time, layer.distance + problem.distance[last, 0], np.inf), firsts)
        members = np.stack([(sets >> member & 1).astype(bool) for member in range(len(self.places))], axis=1)
        stops = self.places.astype(np.int32)[np.nonzero(members)[1]].reshape(len(sets), len(self.layers) + 1)
        weight, volume = (problem.visits[measure][stops].sum(axis=1) for measure in ("weight", "volume"))
        demand = members @ loader.demand[self.places]
        servable, columns = np.zeros(len(sets), bool), []
        for kind, vehicle in enumerate(problem.vehicles):
            extras = loader.least_extras(kind, demand)
            fits = may_fit(problem, kind, weight, volume)
            fits &= (extras < NO_LOAD) & (vehicle["count"] > 0)
            servable |= fits
            fits &= distance < np.inf
            costs = self.prices.driving(kind, distance[fits]) + loader.price * extras[fits]
            columns.append(Columns(stops[fits], np.full(len(costs), kind), costs))
        return Layer(*(column[servable[rows]] for column in layer)), columns

    def sequences(self, customers: Stops) -> Iterator[tuple[float, Stops]]:
        """The set's visiting orders that may be in time, shortest first: a best-first search from the route's end."""
        problem, member = self.problem, {int(place): row for row, place in enumerate(self.places)}
        queue: list[tuple[float, int, Stops, float, float]] = [(0.0, 0, (), 0.0, self.closes[0])]
        while queue:
            least, _, tail, driven, latest = heapq.heappop(queue)
            left, after = [stop for stop in customers if stop not in tail], (*tail, 0)[0]
            if not left:
                if not surely_late(problem, tail):
                    yield least, tail
                continue
            layer, bits = self.layers[len(left) - 1], sum(1 << member[stop] for stop in left) << LAST_BITS
            keys = [bits | member[stop] for stop in left]
            for stop, key, row in zip(left, keys, np.searchsorted(layer.keys, keys).tolist(), strict=True):
                # Counting back rounds otherwise than counting forward, which shows on a far clock.
                leave_by = latest + 4 * EPSILON * abs(latest) - problem.driving_time(stop, after)
                if row < len(layer.keys) and layer.keys[row] == key and layer.leaves[row] <= leave_by:
                    further = driven + problem.distance[stop, after]
                    start_by = min(leave_by - problem.visits["service"][stop], self.closes[stop])
                    heapq.heappush(queue, (further + layer.distance[row], len(left), (stop, *tail), further, start_by))
