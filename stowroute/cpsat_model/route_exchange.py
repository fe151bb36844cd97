"""Choosing a substitute for some of a plan's routes, so that each customer whom one drops another takes on.

This is set partitioning, written as changes to a known plan. A column then has a few entries instead of a whole route,
and doing nothing is a solution. CP-SAT solves in a tenth of a second what it cannot solve in the plain form.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.master import USED, IntegerMaster, LinearMaster, Master
from stowroute.problem.budget import Budget

COST_STEPS = 1000  # in one unit
MOST_UNITS = 10**6  # a larger cost counts as this much
EFFORT_PER_COLUMN = 1e-6  # of solving the relaxation once, in a repeatable run


class Substitute(NamedTuple):
    """How a route differs from the one whose place it would take."""

    duty: int  # the position of the duty that it would change
    vehicle: int  # its own type
    added: Collection[int]
    dropped: Collection[int]


class Market(NamedTuple):
    """The plan that is to change."""

    vehicles: Sequence[int]  # the type of each duty
    spare: np.ndarray  # vehicles, by type
    absent: Collection[int]  # customers whom no route has now
    penalties: Mapping[int, float]  # for each customer who may be absent afterwards, as all the absent may
    unit: float  # of cost: about what serving one customer costs


class Prices(NamedTuple):
    """The relaxation's dual values. A substitute lowers it if it costs less than the sum of those that it touches."""

    customers: np.ndarray  # by place: gained for adding, lost for dropping
    duties: np.ndarray
    vehicles: np.ndarray  # by type: gained for taking one into use, lost for giving one up


class Solution(NamedTuple):
    prices: Prices
    used: list[int]  # the numbers of the substitutes


class _Rows:
    """Each customer's visits stay as they are, each duty changes at most once, and the fleet suffices."""

    def __init__(self, master: Master, market: Market) -> None:
        self.master, self.market, self.visits = master, market, dict[int, int]()
        self.duties = [master.add_row(-math.inf, 1) for _ in market.vehicles]
        self.fleet = [master.add_row(-math.inf, spare) for spare in market.spare]
        self.left_out = {c: master.add_column(penalty, {self._visit(c): 1}) for c, penalty in market.penalties.items()}

    def _visit(self, customer: int) -> int:
        if customer not in self.visits:
            due = int(customer in self.market.absent)
            self.visits[customer] = self.master.add_row(due, due)
        return self.visits[customer]

    def add(self, substitute: Substitute, cost: float) -> int:
        """Its column. `cost` is what it adds to that of its duty."""
        entries = {self.duties[substitute.duty]: 1}
        entries |= {self._visit(c): 1 for c in substitute.added} | {self._visit(c): -1 for c in substitute.dropped}
        if (before := self.market.vehicles[substitute.duty]) != substitute.vehicle:
            entries |= {self.fleet[substitute.vehicle]: 1, self.fleet[before]: -1}
        return self.master.add_column(cost, entries)


class Relaxation:
    """The linear program over the substitutes that have been offered so far, each under the caller's number."""

    def __init__(self, market: Market, places: int) -> None:
        self.master, self.places, self.columns = LinearMaster(market.unit, MOST_UNITS), places, dict[int, int]()
        self.rows = _Rows(self.master, market)

    def offer(self, number: int, substitute: Substitute, cost: float) -> None:
        self.columns[number] = self.rows.add(substitute, cost)

    def reprice(self, number: int, cost: float) -> None:
        self.master.reprice(self.columns[number], cost)

    def solve(self, budget: Budget) -> Solution | None:
        """None if time ran out."""
        master, rows, worth = self.master, self.rows, np.zeros(self.places)
        budget.charge(EFFORT_PER_COLUMN * len(self.columns))
        if not master.solve(budget):
            return None
        worth[list(rows.visits)] = master.duals(rows.visits.values())
        used = list(compress(self.columns, master.shares(self.columns.values()) > USED))
        return Solution(Prices(worth, master.duals(rows.duties), master.duals(rows.fleet)), used)


def choose_substitutes(
    market: Market, substitutes: Sequence[Substitute], costs: Sequence[float], budget: Budget
) -> list[int]:
    """The positions of the cheapest choice that CP-SAT finds in time, starting from the choice of none."""
    rows = _Rows(master := IntegerMaster(), market)
    columns = list(map(rows.add, substitutes, costs))
    absent = {rows.left_out[customer] for customer in market.absent}
    for column, use in enumerate(master.uses):
        master.model.add_hint(use, column in absent)
    steps = np.clip(np.array(master.costs) / market.unit, -MOST_UNITS, MOST_UNITS) * COST_STEPS
    answer = master.solve(np.round(steps).astype(int).tolist(), None, budget)
    return np.flatnonzero(master.times(answer, columns)).tolist() if answer.found else []
