"""The linear program over the routes found so far, with its dual values held in a box (Marsten's boxstep method)."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact.generation.duals import Duals, Tallies, Tally
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.problem.budget import Budget

PENALTY = 4  # times the ceiling: what it costs to break a tally by 1
EFFORT_PER_ENTRY = 1e-8  # of a pivot's rows and columns, in a repeatable run


class Solution(NamedTuple):
    value: float
    duals: Duals
    used: Columns
    shares: np.ndarray  # of these
    is_boxed_in: bool  # whether the box, rather than the routes, holds some dual value


class Master:
    def __init__(self, day: RelaxedDay, tallies: list[Tally], columns: Columns, centre: np.ndarray, reach: float):
        """`centre` is by place, and a customer's dual value stays within `reach` of it."""
        self.day, self.listed = day, list[Tally]()
        self.unit = day.ceiling / max(len(day.customers), 1)  # since the solver's tolerances are absolute
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self.columns, self._shares = Columns.joined([]), list[pywraplp.Variable]()
        self._rows = list[pywraplp.Constraint]()
        customers = day.customers.tolist()
        self._visits = {c: solver.Constraint(1, math.inf if day.is_divisible[c] else 1) for c in customers}
        self._box = [(self._variable(0, row, 1), self._variable(0, row, -1)) for row in self._visits.values()]
        for customer in (customer for customer in customers if not day.is_due[customer]):
            self._variable(min(day.skip_costs[customer], PENALTY * day.ceiling), self._visits[customer], 1)
        self.add_tallies(tallies)
        self.add(columns)
        self.move(centre, reach)

    def _variable(self, cost: float, row: pywraplp.Constraint | None = None, entry: int = 1) -> pywraplp.Variable:
        variable = self.solver.NumVar(0, math.inf, "")
        self.solver.Objective().SetCoefficient(variable, cost / self.unit)
        if row is not None:
            row.SetCoefficient(variable, entry)
        return variable

    def move(self, centre: np.ndarray, reach: float) -> None:
        """A visit can be bought at the top of the box, and sold at its bottom."""
        self.centre, self.reach, objective = centre, reach, self.solver.Objective()
        centre = np.clip(centre, np.where(self.day.is_divisible, 0, -np.inf), self.day.skip_costs)
        for value, (buying, selling) in zip(centre[self.day.customers].tolist(), self._box, strict=True):
            objective.SetCoefficient(buying, (value + reach) / self.unit)
            objective.SetCoefficient(selling, (reach - value) / self.unit)

    def add_tallies(self, tallies: list[Tally]) -> None:
        self.listed += tallies
        self.tallies = Tallies.of(self.listed)
        for tally in tallies:
            self._rows.append(row := self.solver.Constraint(float(tally.least), float(tally.most)))
            self._variable(PENALTY * self.day.ceiling, row, 1 if tally.least > -math.inf else -1)
            if self._shares:
                counts = Tallies.of([tally]).counts(self.columns.vehicles, self.columns.stops)[:, 0]
                for number in np.flatnonzero(counts).tolist():
                    row.SetCoefficient(self._shares[number], float(counts[number]))

    def add(self, columns: Columns) -> None:
        if not len(columns.costs):
            return
        self.columns = Columns.joined([self.columns, columns])
        counts = self.tallies.counts(columns.vehicles, columns.stops)
        for stops, cost, own in zip(columns.stops.tolist(), columns.costs.tolist(), counts, strict=True):
            self._shares.append(share := self._variable(cost))
            for stop in filter(None, stops):
                self._visits[stop].SetCoefficient(share, stops.count(stop))
            for number in np.flatnonzero(own).tolist():
                self._rows[number].SetCoefficient(share, own[number])

    def solve(self, budget: Budget) -> Solution | None:
        self.solver.SetTimeLimit(int(1000 * min(budget.seconds, 3600)) + 1)
        if budget.spent or self.solver.Solve() != self.solver.OPTIMAL:
            return None
        size = len(self._shares) + len(self._visits) ** 2 / 50
        budget.charge(0.002 + EFFORT_PER_ENTRY * self.solver.iterations() * size)
        visits = np.zeros(self.day.problem.size + 1)
        visits[self.day.customers] = [row.dual_value() * self.unit for row in self._visits.values()]
        visits[self.day.is_divisible] = np.maximum(visits[self.day.is_divisible], 0)
        rents = np.array([row.dual_value() * self.unit for row in self._rows])
        rents = np.where(self.tallies.least > -np.inf, np.maximum(rents, 0), np.minimum(rents, 0))
        shares = np.array([share.solution_value() for share in self._shares])
        used = np.flatnonzero(shares > 1e-7)
        is_boxed_in = any(trade.solution_value() > 1e-7 for pair in self._box for trade in pair)
        value = self.solver.Objective().Value() * self.unit - self.day.paid_back
        return Solution(value, Duals(visits, rents), self.columns.take(used), shares[used], is_boxed_in)

    def pruned(self, duals: Duals, count: int) -> "Master":
        """With so many of the columns, those of least reduced cost. It is the only way to drop any."""
        columns = self.columns
        earned = duals.visits[columns.stops].sum(axis=1)
        earned += self.tallies.counts(columns.vehicles, columns.stops)[:, : len(duals.tallies)] @ duals.tallies
        kept = np.argsort(columns.costs - earned, kind="stable")[:count]
        return Master(self.day, self.listed, columns.take(kept), self.centre, self.reach)
