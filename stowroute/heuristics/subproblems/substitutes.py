"""The routes that might take the places of a plan's: from the pool, and variants that are loaded only when wanted."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from stowroute.cpsat_model.route_exchange import Prices, Substitute
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.worker import Worker
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.variants import new_shelf, shelve_variants, try_variant
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.problem import Stops

# What they count for in a repeatable run, where an iteration of the search counts for 1e-5.
BOUND_EFFORT, TRY_EFFORT = 4e-6, 2e-4
ROWS_PER_CUSTOMER = 150
MOST_DROPPED = 3  # stops, to make room for one
LONGEST_HOST = 30  # stops; a longer route has too many ways to drop several


def compile_kernels(worker: Worker) -> None:
    shelf, nobody = new_shelf(worker.network, 1, 1), np.zeros(0, np.int64)
    shelve_variants(worker.network, worker.memory, worker.loader.cargo, shelf, 0, 0, nobody, nobody)
    try_variant(worker.memory, worker.loader.cargo, shelf, 0, 0, 0)


class Substitutes:
    """Each is a row of `table`. Its costs are given as what it adds to that of the route that it would replace."""

    def __init__(self, context: Context, draft: Draft, stuck: Sequence[int] = ()) -> None:
        """Routes drop several stops at once for the absent customers in `stuck`."""
        assert context.worker
        self.worker, self.loader, self.params = context.worker, context.loader, context.params
        self.problem, self.budget, self.routes = context.loader.problem, context.budget, draft.routes
        self.costs = np.array([self.loader.cost(route) for route in draft.routes])
        self.members = [set(route.stops) for route in draft.routes]
        self.absent = np.array(draft.absent, np.int64)
        self.owners = np.full(self.problem.size + 1, -1)  # by place: the position of its route
        for position, route in enumerate(draft.routes):
            self.owners[list(route.stops)] = position
        lengths = [len(route.stops) for route in draft.routes]
        rows = ROWS_PER_CUSTOMER * (sum(lengths) + len(draft.absent))
        self.shelf = new_shelf(self.worker.network, rows, max(lengths) + max(self.params.difference, 1))
        self._set_reach()
        self._add_pooled(context)
        for position in range(len(draft.routes)):
            self._add_variants(position, draft.routes[position].stops, self._newcomers(position))
        for customer in stuck:
            self._make_room_for(customer)
        self.table, self.stops = self.shelf.variants[: self.shelf.filled[0]], self.shelf.stops[: self.shelf.filled[0]]
        # The kernel knows windows, weights and bans. The rarer rules are checked here, for the few that are wanted.
        has_other_rules = self.problem.soft or self.problem.collects or len(self.worker.network.conflicts) > 0
        self.unchecked = np.full(len(self.table), has_other_rules)

    def _set_reach(self) -> None:
        distance, driven, served = self.problem.distance, 0.0, self.owners >= 0
        self.shelf.reach[:] = np.inf
        for route in self.routes:
            places = np.array([0, *route.stops, 0])
            legs = distance[places[:-1], places[1:]]
            self.shelf.reach[places[1:-1]] = legs[:-1] + legs[1:] - distance[places[:-2], places[2:]]
            driven += legs.sum()
        self.shelf.reach[served] += self.params.reach * driven / (served.sum() + len(self.routes))

    def _add_pooled(self, context: Context) -> None:
        """Those that are much like one of the routes. They may fill half of the shelf."""
        inside = self.owners >= 0
        inside[[0, *self.absent]] = True
        rows = np.flatnonzero(inside[context.pool.stops].all(axis=1))
        entries, stops, columns = context.pool.entries[rows], context.pool.stops[rows], len(self.routes) + 1
        cells = np.arange(len(rows))[:, None] * columns + self.owners[stops] + 1
        shared = np.bincount(cells.ravel(), minlength=len(rows) * columns).reshape(-1, columns)[:, 1:]
        likest, lengths = shared.argmax(axis=1), np.array([len(members) for members in self.members])
        alike = np.flatnonzero(entries["length"] + lengths[likest] - 2 * shared.max(axis=1) <= self.params.difference)
        alike = alike[: len(self.shelf.variants) // 2]
        entries, variants = entries[alike], self.shelf.variants[: len(alike)]
        for name in ("vehicle", "length", "extra", "try_number"):
            variants[name] = entries[name]
        variants["route"], variants["least"] = likest[alike], entries["extra"]
        variants["driving"] = entries["cost"] - self.loader.price * entries["extra"]
        width = min(stops.shape[1], self.shelf.stops.shape[1])
        self.shelf.stops[: len(alike), :width], self.shelf.filled[0] = stops[alike, :width], len(alike)

    def _newcomers(self, position: int) -> np.ndarray:
        neighbours = self.worker.network.neighbours
        near = np.unique(neighbours[list(self.routes[position].stops), : self.params.near])
        near = near[(self.owners[near] >= 0) & (self.owners[near] != position)]
        is_near = (self.owners[neighbours[self.absent, : self.params.near_absent]] == position).any(axis=1)
        return np.concatenate([[0], near, self.absent[is_near]])

    def _add_variants(self, position: int, stops: Stops, newcomers: np.ndarray) -> None:
        if self.budget.spent:
            return
        worker, vehicle, base = self.worker, int(self.routes[position].vehicle), np.array(stops, np.int64)
        asked = shelve_variants(
            worker.network, worker.memory, worker.loader.cargo, self.shelf, position, vehicle, base, newcomers
        )
        self.budget.charge(BOUND_EFFORT * asked)

    def _make_room_for(self, customer: int) -> None:
        near, newcomers = self.owners[self.worker.network.neighbours[customer]], np.array([customer], np.int64)
        for position in list(dict.fromkeys(near[near >= 0].tolist()))[: self.params.hosts]:
            stops = self.routes[position].stops
            for dropped in range(1, min(MOST_DROPPED, len(stops)) if len(stops) <= LONGEST_HOST else 0):
                for rest in combinations(stops, len(stops) - dropped):  # the kernel drops one more
                    self._add_variants(position, rest, newcomers)

    def route(self, row: int) -> Loaded:
        length, vehicle, extra, try_number = self.table[["length", "vehicle", "extra", "try_number"]][row].item()
        return Loaded(vehicle, tuple(self.stops[row, :length].tolist()), extra, try_number)

    def changes(self, rows: np.ndarray) -> list[Substitute]:
        changes = []
        listed = zip(self.table[["route", "vehicle"]][rows].tolist(), self.stops[rows].tolist(), strict=True)
        for (position, vehicle), stops in listed:
            old, new = self.members[position], set(stops) - {0}
            changes.append(Substitute(position, vehicle, new - old, old - new))
        return changes

    def known_costs(self) -> np.ndarray:
        """With the best load so far; infinite without one."""
        table = self.table
        costs = table["driving"] + self.loader.price * table["extra"] - self.costs[table["route"]]
        return np.where(table["extra"] < NO_LOAD, costs, np.inf)

    def hoped_costs(self) -> np.ndarray:
        """With the load that further tries might find. The hope fades with each that fails."""
        table, known = self.table, self.known_costs()
        extras = table["least"] + self.params.doubt * self.loader.per_mixed * (1 + table["tries"])
        hoped = table["driving"] + self.loader.price * extras - self.costs[table["route"]]
        return np.where(self.is_open(), np.minimum(hoped, known), known)

    def is_open(self) -> np.ndarray:
        """By row: whether another try may find a better load."""
        return (self.table["extra"] > self.table["least"]) & (self.table["tries"] < self.params.tries)

    def worth(self, prices: Prices) -> np.ndarray:
        """By row: the cost below which it would lower the relaxation."""
        held = [prices.customers[list(route.stops)].sum() + prices.vehicles[route.vehicle] for route in self.routes]
        gained = prices.customers[self.stops].sum(axis=1) + prices.vehicles[self.table["vehicle"]]
        return gained + (prices.routes - held)[self.table["route"]]

    def try_loading(self, rows: np.ndarray) -> None:
        """One more try at each that is open."""
        self.check(rows)
        worker, params = self.worker, self.params
        above = params.above_least * self.loader.per_mixed if self.loader.price and not self.loader.quantum else NO_LOAD
        for row in rows[self.is_open()[rows]].tolist():
            if self.budget.spent:
                return
            try_variant(worker.memory, worker.loader.cargo, self.shelf, row, above, params.tries)
            self.budget.charge(TRY_EFFORT)

    def check(self, rows: np.ndarray) -> None:
        """Rules out those that break a rule of which the kernel knows nothing, and prices lateness."""
        problem = self.problem
        for row in rows[self.unchecked[rows]].tolist():
            vehicle, stops = self.route(row)[:2]
            if problem.ban(vehicle, stops) or problem.misordered(vehicle, stops):
                self.table["extra"][row] = self.table["least"][row] = NO_LOAD
            else:
                self.table["driving"][row] = problem.duty_cost(vehicle, [stops])
        self.unchecked[rows] = False
