"""The trips that might take the places of a plan's: from the pool, and variants that are loaded only when wanted."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from stowroute.cpsat_model.route_exchange import Prices, Substitute
from stowroute.heuristics.draft import Draft, Duty, as_stops, driving_cost, with_trip
from stowroute.heuristics.search.memory import Pool, new_pool
from stowroute.heuristics.search.worker import Worker
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.variants import add_pooled, add_variants, new_variants, try_variant
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.rows import NEVER, Stops

# What they count for in a repeatable run, where an iteration of the search counts for 1e-5.
BOUND_EFFORT, TRY_EFFORT = 4e-6, 2e-4
ROWS_PER_CUSTOMER, MOST_CELLS = 150, 2**22  # of the table of variants
MOST_DROPPED = 3  # stops, to make room for one
LONGEST_HOST = 30  # stops; a longer route has too many ways to drop several


def compile_kernels(worker: Worker) -> None:
    variants, nobody, cargo = new_variants(worker, 1, 1), np.zeros(0, np.int64), worker.loader.cargo
    add_variants(worker.network, cargo, variants, 0, 0, np.zeros(1, np.int64), 0, nobody)
    add_pooled(worker.network, variants, 0, nobody, 0, 0, *new_pool(0, 1))
    try_variant(cargo, variants, 0, 0, 0)


class Substitutes:
    """Each is a row of `table`. Its costs are given as what it adds to that of the duty that it would change."""

    def __init__(self, context: Context, draft: Draft, stuck: Sequence[int] = ()) -> None:
        """Routes drop several stops at once for the absent customers in `stuck`."""
        self.worker, self.loader, self.params = context.worker, context.loader, context.params
        self.problem, self.budget, self.duties = context.loader.problem, context.budget, draft.duties
        self.routes = routes = [route for duty in self.duties for route in duty]
        # By the position of a route: that of its duty, its own within that, and what the two cost now.
        self.duty_of = np.repeat(np.arange(len(self.duties)), list(map(len, self.duties)))
        self.trip_of = [number for duty in self.duties for number in range(len(duty))]
        driving = np.array([driving_cost(self.problem, duty) for duty in self.duties])
        self.costs = driving[self.duty_of] + self.loader.price * np.array([route.load_cost for route in routes])
        self.members = [set(route.stops) for route in routes]
        self.absent = np.array(draft.absent, np.int64)
        self.owners = np.full(self.problem.size + 1, -1)  # by place: the position of its route
        for position, route in enumerate(routes):
            self.owners[list(route.stops)] = position
        longest = max(map(len, self.members)) + max(self.params.difference, 1)
        rows = min(ROWS_PER_CUSTOMER * (sum(map(len, self.members)) + len(draft.absent)), MOST_CELLS // longest)
        self.variants = variants = new_variants(self.worker, rows, longest)
        self._set_reach()
        self._add_pooled(context.pool)
        for position, route in enumerate(routes):
            self._add_variants(position, route.stops, self._newcomers(position))
        for customer in stuck:
            self._make_room_for(customer)
        self.table, self.stops = variants.table[: variants.filled[0]], variants.stops[: variants.filled[0]]
        self._allow_for_timetables(driving)
        self._keep_groups()

    def _keep_groups(self) -> None:
        """Those who must share a vehicle stay where they are, since the master would part them."""
        network = self.worker.network
        if network.has_groups:
            is_bound = network.groups[self.stops] > 0
            stays = is_bound & (self.owners[self.stops] == self.table["route"][:, None])
            bound = np.array([np.count_nonzero(network.groups[list(route.stops)]) for route in self.routes])
            parts = (stays != is_bound).any(axis=1) | (stays.sum(axis=1) != bound[self.table["route"]])
            self.table["load_cost"][parts] = self.table["least"][parts] = NO_LOAD
            self.unchecked[parts] = False

    def _allow_for_timetables(self, driving: np.ndarray) -> None:
        """Segments know no breaks or traffic. Until a variant is checked, these are taken to cost what they do now."""
        evaluator, fixed = self.problem.evaluator, self.problem.vehicles["fixed_cost"]
        least = [fixed[d[0].vehicle] + evaluator.least_cost(d[0].vehicle, [r.stops for r in d]) for d in self.duties]
        self.table["driving"] += (driving - least)[self.duty_of[self.table["route"]]]
        self.unchecked = (evaluator.rules.shifts["labelled"][self.table["vehicle"]] > 0) | self.problem.soft

    def _set_reach(self) -> None:
        """A customer may be added for what it costs where it is, and for some legs more."""
        problem, driven, served, reach = self.problem, 0.0, self.owners >= 0, self.variants.reach
        reach[:] = problem.skip_costs
        for vehicle, stops, *_ in self.routes:
            shift = problem.evaluator.rules.shifts[vehicle : vehicle + 1]
            places = np.array([*shift["start"], *stops, *shift["end"]])
            legs, shortcuts = (
                shift["distance_cost"] * np.minimum(problem.distance[ends], NEVER)
                + shift["time_cost"] * shift["pace"] * np.minimum(problem.time[ends], NEVER)
                for ends in ((places[:-1], places[1:]), (places[:-2], places[2:]))
            )
            serving = shift["time_cost"] * problem.visits["service"][places[1:-1]]
            reach[places[1:-1]] = np.maximum(legs[:-1] + legs[1:] - shortcuts, 0) + serving
            driven += legs[legs < NEVER * 1e-9].sum()
        reach[served] += (
            problem.control.moved_price + problem.control.arrival_price * (problem.control.rows["site"] > 0)[served]
        )
        reach[served] += self.params.reach * driven / (served.sum() + len(self.routes)) or np.inf

    def _add_pooled(self, pool: Pool) -> None:
        """Those that are much like one of the routes. They may fill half of the table."""
        inside = self.owners >= 0
        inside[[0, *self.absent]] = True
        rows = np.flatnonzero(inside[pool.stops].all(axis=1))
        entries, stops, columns = pool.entries[rows], pool.stops[rows], len(self.routes) + 1
        cells = np.arange(len(rows))[:, None] * columns + self.owners[stops] + 1
        shared = np.bincount(cells.ravel(), minlength=len(rows) * columns).reshape(-1, columns)[:, 1:]
        likest, lengths = shared.argmax(axis=1), np.array([len(members) for members in self.members])
        alike = np.flatnonzero(entries["length"] + lengths[likest] - 2 * shared.max(axis=1) <= self.params.difference)
        alike = alike[: len(self.variants.table) // 2]
        for position, route in enumerate(self.routes):
            duty, trip = self.duties[self.duty_of[position]], self.trip_of[position]
            own = alike[likest[alike] == position]
            if len(duty) > 1:  # its other trips are loaded for this type, and keep their customers
                others = [stop for other in duty if other is not route for stop in other.stops]
                own = own[(entries["vehicle"][own] == route.vehicle) & ~np.isin(stops[own], others).any(axis=1)]
            first = len(as_stops(duty[:trip]))
            span = as_stops(duty), first, first + len(route.stops)
            add_pooled(self.worker.network, self.variants, position, *span, entries[own], stops[own])

    def _newcomers(self, position: int) -> np.ndarray:
        neighbours = self.worker.network.neighbours
        near = np.unique(neighbours[list(self.routes[position].stops), : self.params.near])
        near = near[(self.owners[near] >= 0) & (self.duty_of[self.owners[near]] != self.duty_of[position])]
        is_near = (self.owners[neighbours[self.absent, : self.params.near_absent]] == position).any(axis=1)
        return np.concatenate([[0], near, self.absent[is_near]])

    def _add_variants(self, position: int, stops: Stops, newcomers: np.ndarray) -> None:
        if self.budget.spent:
            return
        worker, route, trip = self.worker, self.routes[position], self.trip_of[position]
        duty = as_stops(with_trip(self.duties[self.duty_of[position]], trip, route._replace(stops=stops)))
        cargo, vehicle = worker.loader.cargo, int(route.vehicle)
        asked = add_variants(worker.network, cargo, self.variants, position, vehicle, duty, trip, newcomers)
        self.budget.charge(BOUND_EFFORT * asked)

    def _make_room_for(self, customer: int) -> None:
        near, newcomers = self.owners[self.worker.network.neighbours[customer]], np.array([customer], np.int64)
        for position in list(dict.fromkeys(near[near >= 0].tolist()))[: self.params.hosts]:
            stops = self.routes[position].stops
            for dropped in range(1, min(MOST_DROPPED, len(stops)) if len(stops) <= LONGEST_HOST else 0):
                for rest in combinations(stops, len(stops) - dropped):  # the kernel drops one more
                    self._add_variants(position, rest, newcomers)

    def duties_with(self, row: int) -> tuple[Duty, Duty]:
        """The duty that it would change, before and after."""
        fields = self.table[["route", "length", "vehicle", "load_cost", "try_number"]][row].item()
        position, length, vehicle, load_cost, try_number = fields
        route = Loaded(vehicle, tuple(self.stops[row, :length].tolist()), load_cost, try_number)
        return (duty := self.duties[self.duty_of[position]]), with_trip(duty, self.trip_of[position], route)

    def changes(self, rows: np.ndarray) -> list[Substitute]:
        changes = []
        listed = zip(self.table[["route", "vehicle"]][rows].tolist(), self.stops[rows].tolist(), strict=True)
        for (position, vehicle), stops in listed:
            old, new = self.members[position], set(stops) - {0}
            changes.append(Substitute(int(self.duty_of[position]), vehicle, new - old, old - new))
        return changes

    def known_costs(self) -> np.ndarray:
        """With the best load so far; infinite without one."""
        table = self.table
        costs = table["driving"] + self.loader.price * table["load_cost"] - self.costs[table["route"]]
        return np.where(table["load_cost"] < NO_LOAD, costs, np.inf)

    def hoped_costs(self) -> np.ndarray:
        """With the load that further tries might find. The hope fades with each that fails."""
        table, known = self.table, self.known_costs()
        load_costs = table["least"] + self.params.doubt * self.loader.per_mixed * (1 + table["tries"])
        hoped = table["driving"] + self.loader.price * load_costs - self.costs[table["route"]]
        return np.where(self.is_open(), np.minimum(hoped, known), known)

    def is_open(self) -> np.ndarray:
        """By row: whether a check, or another try, may change its cost."""
        return self.unchecked | (self.table["load_cost"] > self.table["least"]) & (
            self.table["tries"] < self.params.tries
        )

    def worth(self, prices: Prices) -> np.ndarray:
        """By row: the cost below which it would lower the relaxation."""
        held = [prices.customers[list(route.stops)].sum() + prices.vehicles[route.vehicle] for route in self.routes]
        gained = prices.customers[self.stops].sum(axis=1) + prices.vehicles[self.table["vehicle"]]
        return gained + (prices.duties[self.duty_of] - held)[self.table["route"]]

    def try_loading(self, rows: np.ndarray) -> None:
        """One more try at each that is open."""
        self.check(rows)
        cargo, params = self.worker.loader.cargo, self.params
        above = params.above_least * self.loader.per_mixed if self.loader.price and not self.loader.quantum else NO_LOAD
        for row in rows[self.is_open()[rows]].tolist():
            if self.budget.spent:
                return
            try_variant(cargo, self.variants, row, above, params.tries)
            self.budget.charge(TRY_EFFORT)

    def check(self, rows: np.ndarray) -> None:
        """Gives each the cost of its true timetable."""
        for row in rows[self.unchecked[rows]].tolist():
            if self.budget.spent:
                return
            self.unchecked[row], driving = False, driving_cost(self.problem, self.duties_with(row)[1])
            self.budget.charge(BOUND_EFFORT)
            if driving < np.inf:
                self.table["driving"][row] = driving
            else:
                self.table["load_cost"][row] = self.table["least"][row] = NO_LOAD
