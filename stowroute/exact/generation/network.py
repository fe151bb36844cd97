"""The routes of one vehicle type, under rules that every real route keeps and that labelling can follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stowroute.exact.duty_bounds import DutyBounds
from stowroute.exact.generation.graph import Graph, Limits, Node, without_limits
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.jit.records import Table, new_table
from stowroute.loaders.interface import HoldBounds
from stowroute.problem.leeway import utmost
from stowroute.problem.rows import NEVER


@dataclass
class Network:
    """A route costs no less than its arcs, its lateness and its crowding. Node 0 is the depot, at either end."""

    day: RelaxedDay
    vehicle: int
    room: float  # of the hold, as in `Loader.space`
    places: np.ndarray  # by node
    driving: np.ndarray  # [to, from]; with the fixed cost on leaving the depot, and infinite where there is no arc
    travel: np.ndarray  # [to, from]: the least time
    nodes: Table[Node]
    limits: Limits

    @cached_property
    def neighbours(self) -> np.ndarray:
        """[node, bit]: itself, and then the nearest customers."""
        distance = self.day.problem.distance[np.ix_(self.places, self.places)]
        distance = np.minimum(distance, distance.T)
        distance[:, 0] = np.inf
        np.fill_diagonal(distance, -1)
        return np.ascontiguousarray(np.argsort(distance, axis=1, kind="stable")[:, : self.day.params.neighbours])

    @cached_property
    def bits(self) -> np.ndarray:
        bits = np.full(self.driving.shape, -1, np.int8)
        np.put_along_axis(bits, self.neighbours, np.arange(self.neighbours.shape[1], dtype=np.int8), axis=1)
        return bits

    def loosened(self) -> "Network":
        """With no limit but that on units, under which labelling is many times as fast."""
        nodes, limits = without_limits(self.nodes, self.limits)
        return replace(self, nodes=nodes, limits=limits, travel=np.zeros(self.travel.shape))

    def graph(self, earnings: np.ndarray) -> Graph:
        """`earnings` has what the dual values pay for each arc."""
        reduced = self.driving - earnings + self.limits.prepaid * self.nodes["crowding"][:, None]
        reduced[:, 0] -= self.limits.prepaid * self.limits.free_crowding
        return Graph(reduced, self.driving, self.travel, self.nodes, self.limits)

    def costs(self, stops: np.ndarray) -> np.ndarray:
        """Of rows of nodes, each padded with at least one 0."""
        nodes, here = self.nodes, np.zeros(len(stops), int)
        crowding, limits = nodes["crowding"][stops].sum(axis=1), self.limits
        costs = limits.prepaid * (crowding - limits.free_crowding) + limits.unpaid(crowding)
        leaves = np.full(len(stops), nodes["opens"][0])
        for node in stops.T:
            is_driving = (node > 0) | (here > 0)
            costs += np.where(is_driving, self.driving[node, here], 0)
            start = np.clip(leaves + self.travel[node, here], nodes["opens"][node], NEVER)
            costs += nodes["late_cost"][node] * np.maximum(start - nodes["due"][node], 0)
            here, leaves = node, start + nodes["service"][node]
        return costs


def networks(day: RelaxedDay) -> Iterator[Network]:
    """Every real route is in one of these. They are made one by one, since those of a large day are large."""
    problem, customers = day.problem, day.customers
    for vehicle in np.flatnonzero(day.fleet).tolist():
        is_allowed = problem.visits["banned"] & problem.vehicles["bit"][vehicle] == 0
        for hold in day.loader.hold_bounds(vehicle):
            may_visit = is_allowed & (hold.takes | day.is_divisible)  # a part of an order may lack some of its goods
            places = np.append(0, customers[may_visit[customers]])
            if len(places) > 1:
                yield _Builder(day, vehicle, hold, places).network()


class _Builder:
    def __init__(self, day: RelaxedDay, vehicle: int, hold: HoldBounds, places: np.ndarray) -> None:
        self.day, self.problem, self.vehicle, self.hold, self.places = day, day.problem, vehicle, hold, places
        self.nodes = nodes = new_table(Node, len(places))
        problem, visits = day.problem, day.problem.visits[places]
        for name in ("opens", "service", "due"):
            nodes[name][:] = visits[name]
        nodes["closes"][:] = utmost(problem, visits["closes"])
        self.pace, self.most_busy, self.trips = problem.time_factor, np.inf, 1
        self.time_cost = self.reloading = 0.0
        if problem.working:
            self._read_the_shift(DutyBounds(problem, vehicle))
        if day.objective.is_cost:
            nodes["late_cost"][1:] = (visits["late_cost"] * ~day.is_divisible[places])[1:]
        self.span = min(self.most_busy, nodes["closes"][0] - nodes["opens"][0])

    def _read_the_shift(self, duty: DutyBounds) -> None:
        """Breaks and rests are left out, the traffic is at its fastest, and a customer's windows count as one."""
        shift, nodes = duty.shift, self.nodes
        self.pace, self.most_busy, self.trips = shift["quickest"], duty.max_duration, shift["max_trips"]
        self.time_cost = shift["time_cost"] if self.day.objective.is_cost else 0.0
        self.reloading = shift["reload_time"]
        nodes["opens"][:] = np.maximum(nodes["opens"], duty.day.terms["release"][self.places]) - duty.margin
        nodes["closes"][:] += duty.margin
        nodes["opens"][0], nodes["closes"][0] = shift["earliest"] - duty.margin, duty.latest + duty.margin

    def network(self) -> Network:
        # The matrices of a large day take hundreds of megabytes, so they are changed in place.
        driving, travel = self._between(self.problem.distance), self._between(self.problem.time)
        travel *= self.pace
        is_missing = ~self._possible_arcs(driving, travel)
        driving[is_missing] = travel[is_missing] = 0
        self._price(driving, travel)
        is_missing |= driving > self.day.ceiling
        driving[is_missing], travel[is_missing] = np.inf, NEVER
        load, other_load = self._loads()
        units = self._most_units(travel)
        limits = Limits(units, load, other_load, self.most_busy, *self._crowding(units))
        return Network(self.day, self.vehicle, self.hold.room, self.places, driving, travel, self.nodes, limits)

    def _between(self, matrix: np.ndarray) -> np.ndarray:
        """[to, from]. A trip that is not its vehicle's last goes back to the start."""
        start, end = self.problem.starts[self.vehicle], self.problem.ends[self.vehicle]
        part = np.ascontiguousarray(matrix.T[np.ix_(self.places, self.places)], float)
        part[:, 0], part[0] = matrix[start, self.places], matrix[self.places, end]
        if self.trips > 1:
            part[0] = np.minimum(part[0], matrix[self.places, start])
        return part

    def _possible_arcs(self, distance: np.ndarray, travel: np.ndarray) -> np.ndarray:
        nodes, pickups = self.nodes, self.problem.pickups[self.places]
        is_arc = (distance < np.inf) & (nodes["opens"] + nodes["service"] + travel <= nodes["closes"][:, None])
        if self.problem.collects_last:  # a split order's collection may be left to another visit
            is_whole = ~self.day.is_divisible[self.places]
            is_arc &= ~np.outer((pickups["delivers"] > 0) & is_whole, (pickups["collects"] > 0) & is_whole)
        np.fill_diagonal(is_arc, False)
        return is_arc

    def _price(self, costs: np.ndarray, travel: np.ndarray) -> None:
        """Turns distances into costs. Time is paid for without its waiting and its overtime."""
        objective, (per_trip, per_time) = self.day.objective, self._fixed_cost_shares()
        costs *= objective.per_distance[self.vehicle]
        if rate := self.time_cost + per_time:
            costs += rate * (travel + self.nodes["service"][:, None])
        costs += self.day.per_visit[self.places, None]
        costs[:, 0] += per_trip

    def _fixed_cost_shares(self) -> tuple[float, float]:
        """For each trip and each unit of its time. A vehicle's trips never add up to more than its fixed cost."""
        fixed, span = float(self.day.objective.per_route[self.vehicle]), self.span + self.reloading
        if self.trips == 1 or span <= 0 or (self.day.usual_trip_time + self.reloading) * self.trips <= span:
            return fixed / self.trips, 0.0
        return fixed * self.reloading / span, fixed / span

    def _loads(self) -> tuple[float, float]:
        limits = [np.inf, np.inf]
        for position, (name, measure) in enumerate(zip(("load", "other_load"), self.day.binding, strict=False)):
            self.nodes[name][:] = measure.on_a_visit[self.places]
            limits[position] = float(measure.limit(self.vehicle, self.hold.room))
        return limits[0], limits[1]

    def _most_units(self, travel: np.ndarray) -> int:
        """Units are rounded, so their limit is what the true limits allow at the most."""
        self.nodes["units"][:] = units = self.day.units[self.places]
        needs = [(m.on_a_visit[self.places], m.limit(self.vehicle, self.hold.room)) for m in self.day.measures]
        needs.append((self.nodes["service"] + travel.min(axis=1), self.span))
        return max(min(_knapsack(units[1:], taken[1:], limit) for taken, limit in needs), 1)

    def _crowding(self, most_units: int) -> tuple[float, float, int]:
        """Sets each node's, and returns its `Limits`.

        It takes the mean of the hold's bounds that say most about routes like the known ones. A single bound would
        be cheated more easily, by routes for which another is the higher.
        """
        price, hold, day = self.day.objective.per_load_cost, self.hold, self.day
        crowding, free = price * hold.crowding * ~day.is_divisible, price * hold.free
        is_mine, excesses = np.isin(np.arange(len(day.units)), self.places), []
        for _, stops in day.known:
            if mine := [stop for stop in stops if is_mine[stop]]:
                # As if the route had only such customers, and were as full as the relaxation is likely to make it.
                units = min(most_units, day.params.fuller * day.units[list(stops)].sum())
                excesses.append(crowding[:, mine].sum(axis=1) * units / day.units[mine].sum() - free)
        if not (price and len(free) and excesses):
            return 0.0, 0.0, 1
        excess = np.array(excesses)
        worth = np.maximum(excess, 0).sum(axis=0)
        chosen = worth >= day.params.nearly_best_bound * worth.max()
        self.nodes["crowding"][:] = crowding[chosen].mean(axis=0)[self.places]
        crowded = np.mean(excess[:, chosen].mean(axis=1) > 0)
        return float(free[chosen].mean()), float(crowded > 0.5), int(crowded >= day.params.always_crowded)


def _knapsack(values: np.ndarray, sizes: np.ndarray, room: float) -> int:
    """A bound on the value that fits: the best items for their size, and a part of the next."""
    order = np.argsort(sizes / values, kind="stable")
    filled, gained = (np.append(0, np.cumsum(column[order])) for column in (sizes, values))
    whole = int(np.searchsorted(filled, room * (1 + 1e-9), side="right")) - 1
    if whole < 0 or whole == len(order):
        return int(gained[max(whole, 0)])
    return int(gained[whole] + (room * (1 + 1e-9) - filled[whole]) * values[order[whole]] / sizes[order[whole]] + 1e-6)


def as_rows(routes: Sequence[Sequence[int]]) -> np.ndarray:
    """Each padded with at least one 0."""
    stops = np.zeros((len(routes), max(map(len, routes), default=0) + 1), np.int32)
    for row, route in zip(stops, routes, strict=True):
        row[: len(route)] = route
    return stops
