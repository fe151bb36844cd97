"""Choosing a substitute for some of a plan's routes, so that each customer whom one drops another takes on.

This is set partitioning, written as changes to a known plan. A column then has a few entries instead of a whole route,
and doing nothing is a solution. CP-SAT solves in a tenth of a second what it cannot solve in the plain form.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from stowroute.cpsat_model.solving import solved_as_partition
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


class Relaxation:
    """The linear program over the substitutes that have been offered so far, each under the caller's number."""

    def __init__(self, market: Market, places: int) -> None:
        self.market, self.places = market, places
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self.visits: dict[int, pywraplp.Constraint] = {}
        self.duties = [solver.Constraint(-math.inf, 1) for _ in market.vehicles]
        self.fleet = [solver.Constraint(-math.inf, float(spare)) for spare in market.spare]
        self.shares: dict[int, pywraplp.Variable] = {}
        for customer, penalty in market.penalties.items():
            left_out = solver.NumVar(0, math.inf, "")
            solver.Objective().SetCoefficient(left_out, _in_units(penalty, market))
            self._visit(customer).SetCoefficient(left_out, 1)

    def _visit(self, customer: int) -> pywraplp.Constraint:
        if customer not in self.visits:
            due = int(customer in self.market.absent)
            self.visits[customer] = self.solver.Constraint(due, due)
        return self.visits[customer]

    def offer(self, number: int, substitute: Substitute, cost: float) -> None:
        """`cost` is what it adds to that of its route."""
        share = self.shares[number] = self.solver.NumVar(0, math.inf, "")
        self.duties[substitute.duty].SetCoefficient(share, 1)
        for customers, sign in ((substitute.added, 1), (substitute.dropped, -1)):
            for customer in customers:
                self._visit(customer).SetCoefficient(share, sign)
        if (before := self.market.vehicles[substitute.duty]) != substitute.vehicle:
            self.fleet[substitute.vehicle].SetCoefficient(share, 1)
            self.fleet[before].SetCoefficient(share, -1)
        self.reprice(number, cost)

    def reprice(self, number: int, cost: float) -> None:
        """An infinite cost withdraws it."""
        if cost == math.inf:
            self.shares[number].SetUb(0)
        else:
            self.solver.Objective().SetCoefficient(self.shares[number], _in_units(cost, self.market))

    def solve(self, budget: Budget) -> Solution | None:
        """None if time ran out."""
        budget.charge(EFFORT_PER_COLUMN * len(self.shares))
        self.solver.SetTimeLimit(int(1000 * min(max(budget.seconds, 0), 3600)) + 1)
        if self.solver.Solve() != self.solver.OPTIMAL:
            return None
        worth = np.zeros(self.places)
        worth[list(self.visits)] = self._duals(self.visits.values())
        used = [number for number, share in self.shares.items() if share.solution_value() > 1e-6]
        return Solution(Prices(worth, self._duals(self.duties), self._duals(self.fleet)), used)

    def _duals(self, rows: Collection[pywraplp.Constraint]) -> np.ndarray:
        return np.array([row.dual_value() for row in rows]) * self.market.unit


def choose_substitutes(
    market: Market, substitutes: Sequence[Substitute], costs: Sequence[float], budget: Budget
) -> list[int]:
    """The positions of the cheapest choice that CP-SAT finds in time, starting from the choice of none."""
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in substitutes]
    left_out = {customer: model.new_bool_var("") for customer in market.penalties}
    by_duty: dict[int, list[Any]] = defaultdict(list)
    visits: dict[int, dict[int, int]] = defaultdict(dict, {c: {literal.index: 1} for c, literal in left_out.items()})
    fleet: dict[int, dict[int, int]] = defaultdict(dict)
    for literal, substitute in zip(chosen, substitutes, strict=True):
        model.add_hint(literal, False)
        by_duty[substitute.duty].append(literal)
        for customers, sign in ((substitute.added, 1), (substitute.dropped, -1)):
            for customer in customers:
                visits[customer][literal.index] = sign
        if (before := market.vehicles[substitute.duty]) != substitute.vehicle:
            fleet[substitute.vehicle][literal.index], fleet[before][literal.index] = 1, -1
    literals = [*chosen, *left_out.values()]

    def total(signs: Mapping[int, int]) -> Any:
        return cp_model.LinearExpr.weighted_sum([literals[index] for index in signs], list(signs.values()))

    for customer, literal in left_out.items():
        model.add_hint(literal, customer in market.absent)
    for rivals in by_duty.values():
        model.add_at_most_one(rivals)
    for customer, signs in visits.items():
        model.add(total(signs) == int(customer in market.absent))
    for vehicle, signs in fleet.items():
        model.add(total(signs) <= int(market.spare[vehicle]))
    steps = [round(_in_units(cost, market) * COST_STEPS) for cost in (*costs, *market.penalties.values())]
    model.minimize(cp_model.LinearExpr.weighted_sum(literals, steps))
    answer = solved_as_partition(model, budget)
    return [row for row, literal in enumerate(chosen) if answer.found and answer.solver.value(literal)]


def _in_units(cost: float, market: Market) -> float:
    return min(max(cost / market.unit, -MOST_UNITS), MOST_UNITS)
