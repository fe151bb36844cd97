"""The linear program over the routes found so far, with its dual values held in a box (Marsten's boxstep method)."""

import math
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.master import LinearMaster
from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.generation.duals import Duals, EntryRow, EntryRows
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget

PENALTY = 4  # times the ceiling: what it costs to break a entry row by 1
EFFORT_PER_ENTRY = 1e-8  # of a pivot's rows and columns, in a repeatable run


class Solution(NamedTuple):
    value: float
    duals: Duals
    used: Columns
    shares: np.ndarray  # of these
    is_boxed_in: bool  # whether the box, rather than the routes, holds some dual value


class BoxedMaster:
    def __init__(self, day: RelaxedDay, entry_rows: list[EntryRow], columns: Columns, centre: np.ndarray, reach: float):
        """`centre` is by place, and a customer's dual value stays within `reach` of it."""
        self.day, self.listed = day, list[EntryRow]()
        self.program = program = LinearMaster(day.ceiling / max(len(day.customers), 1))
        self.columns, self._routes, self._rows = Columns.joined([]), list[int](), list[int]()
        customers = day.customers.tolist()
        self._visits = {c: program.add_row(1, math.inf if day.is_divisible[c] else 1) for c in customers}
        self._box = [[program.add_column(0, {row: sign}) for sign in (1, -1)] for row in self._visits.values()]
        for customer in (customer for customer in customers if not day.is_due[customer]):
            program.add_column(min(day.skip_costs[customer], PENALTY * day.ceiling), {self._visits[customer]: 1})
        self.add_tallies(entry_rows)
        self.add(columns)
        self.move(centre, reach)

    def move(self, centre: np.ndarray, reach: float) -> None:
        """A visit can be bought at the top of the box, and sold at its bottom."""
        self.centre, self.reach = centre, reach
        centre = np.clip(centre, np.where(self.day.is_divisible, 0, -np.inf), self.day.skip_costs)
        for value, (buying, selling) in zip(centre[self.day.customers].tolist(), self._box, strict=True):
            self.program.reprice(buying, value + reach)
            self.program.reprice(selling, reach - value)

    def add_tallies(self, entry_rows: list[EntryRow]) -> None:
        self.listed += entry_rows
        self.entry_rows = EntryRows.of(self.listed)
        for entry_row in entry_rows:
            self._rows.append(row := self.program.add_row(entry_row.least, entry_row.most))
            self.program.add_column(PENALTY * self.day.ceiling, {row: 1 if entry_row.least > -math.inf else -1})
            if self._routes:
                counts = EntryRows.of([entry_row]).counts(self.columns.vehicles, self.columns.stops)[:, 0]
                for number in np.flatnonzero(counts).tolist():
                    self.program.enter(row, self._routes[number], counts[number])

    def add(self, columns: Columns) -> None:
        if not len(columns.costs):
            return
        self.columns = Columns.joined([self.columns, columns])
        counts = self.entry_rows.counts(columns.vehicles, columns.stops)
        for stops, cost, own in zip(columns.stops.tolist(), columns.costs.tolist(), counts, strict=True):
            entries = {self._visits[stop]: stops.count(stop) for stop in stops if stop}
            entries |= {self._rows[number]: own[number] for number in np.flatnonzero(own).tolist()}
            self._routes.append(self.program.add_column(cost, entries))

    def solve(self, budget: Budget) -> Solution | None:
        program = self.program
        if budget.spent or not program.solve(budget):
            return None
        budget.charge(0.002 + EFFORT_PER_ENTRY * program.pivots * (len(self._routes) + len(self._visits) ** 2 / 50))
        visits, rents = np.zeros(self.day.problem.size + 1), program.duals(self._rows)
        visits[self.day.customers] = program.duals(self._visits.values())
        visits[self.day.is_divisible] = np.maximum(visits[self.day.is_divisible], 0)
        rents = np.where(self.entry_rows.least > -np.inf, np.maximum(rents, 0), np.minimum(rents, 0))
        shares = program.shares(self._routes)
        used = np.flatnonzero(shares > 1e-7)
        is_boxed_in = bool((program.shares(trade for pair in self._box for trade in pair) > 1e-7).any())
        value = program.cost - self.day.paid_back
        return Solution(value, Duals(visits, rents), self.columns.take(used), shares[used], is_boxed_in)

    def pruned(self, duals: Duals, count: int) -> "BoxedMaster":
        """With so many of the columns, those of least reduced cost. It is the only way to drop any."""
        columns = self.columns
        earned = duals.visits[columns.stops].sum(axis=1)
        earned += self.entry_rows.counts(columns.vehicles, columns.stops)[:, : len(duals.entry_rows)] @ duals.entry_rows
        kept = np.argsort(columns.costs - earned, kind="stable")[:count]
        return BoxedMaster(self.day, self.listed, columns.take(kept), self.centre, self.reach)
