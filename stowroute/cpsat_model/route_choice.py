"""Choosing routes so that each customer is on exactly one: set partitioning, with a linear relaxation to sift them."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from stowroute.cpsat_model.solving import Budget

COST_STEPS = 10**11
COLUMNS_ADDED = 300  # in each round of the relaxation


class Columns(NamedTuple):
    """Candidate routes. Each row of `stops` lists customers and is padded with 0."""

    stops: np.ndarray
    vehicles: np.ndarray
    costs: np.ndarray

    def take(self, rows: np.ndarray) -> "Columns":
        return Columns(self.stops[rows], self.vehicles[rows], self.costs[rows])


class Demands(NamedTuple):
    """`skip_cost` is the price of leaving a customer out; it must exceed the cost of any plan that matters."""

    customers: np.ndarray
    counts: np.ndarray  # of each vehicle type
    skip_cost: float
    may_skip: bool = False
    fewest: int = 0  # routes


class Relaxation(NamedTuple):
    """Any choice costs at least `bound` plus the `reduced` costs of its columns."""

    bound: float
    reduced: np.ndarray
    used: np.ndarray


class Choice(NamedTuple):
    rows: list[int] | None
    bound: float


def relax(columns: Columns, demands: Demands, start: np.ndarray, budget: Budget) -> Relaxation:
    """Adds columns to a small linear program for as long as some would lower it. The bound holds at any round."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
    objective, scale = solver.Objective(), 1 / demands.skip_cost
    visits = {customer: solver.Constraint(1, 1) for customer in demands.customers.tolist()}
    fleet = [solver.Constraint(-math.inf, count) for count in demands.counts.tolist()]
    enough = solver.Constraint(demands.fewest, math.inf)
    for row in (*visits.values(), enough):
        skipped = solver.NumVar(0, math.inf, "")
        row.SetCoefficient(skipped, 1)
        objective.SetCoefficient(skipped, 1000)
    shares: dict[int, pywraplp.Variable] = {}
    best = Relaxation(0.0, columns.costs, start[:0])
    entering, prices = start, np.zeros(demands.customers.max() + 1)
    while not budget.spent:
        for column in entering.tolist():
            shares[column] = share = solver.NumVar(0, math.inf, "")
            objective.SetCoefficient(share, 1000 * scale * columns.costs[column])
            stops = filter(None, columns.stops[column].tolist())
            for row in (*(visits[stop] for stop in stops), fleet[columns.vehicles[column]], enough):
                row.SetCoefficient(share, 1)
        solver.SetTimeLimit(int(1000 * min(budget.seconds, 3600)) + 1)
        if solver.Solve() != solver.OPTIMAL:
            break
        unit = demands.skip_cost / 1000
        prices[demands.customers] = [min(row.dual_value() * unit, demands.skip_cost) for row in visits.values()]
        rents = np.array([min(row.dual_value() * unit, 0) for row in fleet])
        reward = max(enough.dual_value() * unit, 0)
        reduced = columns.costs - prices[columns.stops].sum(axis=1) - rents[columns.vehicles] - reward
        most_routes = min(len(visits), demands.counts.sum())
        bound = prices.sum() + rents @ demands.counts + reward * demands.fewest + most_routes * reduced.min(initial=0)
        used = np.array([column for column, share in shares.items() if share.solution_value() > 1e-6], int)
        best = (
            Relaxation(float(bound), np.maximum(reduced, 0), used) if bound > best.bound else best._replace(used=used)
        )
        reduced[list(shares)] = 0
        entering = np.flatnonzero(reduced < -1e-7 * unit)
        entering = entering[np.argsort(reduced[entering], kind="stable")[:COLUMNS_ADDED]]
        if not len(entering):
            break
    return best


def fewest_routes(columns: Columns, demands: Demands, start: np.ndarray, budget: Budget) -> int:
    """A bound for plans that serve everyone. Where vehicles are dear, it closes most of the relaxation's gap."""
    counting = columns._replace(costs=np.ones(len(columns.costs)))
    return math.ceil(
        relax(counting, demands._replace(skip_cost=len(demands.customers) + 1.0), start, budget).bound - 1e-4
    )


def choose(columns: Columns, demands: Demands, ceiling: float, budget: Budget) -> Choice:
    """The cheapest choice that costs at most `ceiling`. Costs are rounded down, so the bound is safe."""
    model, scale = cp_model.CpModel(), COST_STEPS / max(ceiling, 1e-9)
    chosen = [model.new_bool_var("") for _ in columns.costs]
    skipped = [model.new_bool_var("") for _ in demands.customers] if demands.may_skip else []
    covering = {customer: skipped[row : row + 1] for row, customer in enumerate(demands.customers.tolist())}
    for stops, literal in zip(columns.stops.tolist(), chosen, strict=True):
        if budget.spent:
            return Choice(None, 0.0)
        for stop in filter(None, stops):
            covering[stop].append(literal)
    for literals in covering.values():
        model.add_exactly_one(literals)
    for vehicle, count in enumerate(demands.counts.tolist()):
        model.add(
            cp_model.LinearExpr.sum([chosen[row] for row in np.flatnonzero(columns.vehicles == vehicle)]) <= count
        )
    model.add(cp_model.LinearExpr.sum(chosen) >= demands.fewest)
    costs = np.minimum(np.append(columns.costs, [demands.skip_cost] * len(skipped)) * scale, 2 * COST_STEPS)
    cost = cp_model.LinearExpr.weighted_sum(chosen + skipped, costs.astype(np.int64).tolist())
    model.minimize(cost)
    model.proto.objective.domain.extend([0, COST_STEPS])
    answer = budget.within(math.inf, workers=1).solve(
        model,
        linearization_level=2,
        cp_model_presolve=False,
        cp_model_probing_level=0,
        symmetry_level=0,
        add_lp_constraints_lazily=False,
        cut_level=0,
    )
    if not answer.found:
        return Choice(None, ceiling if answer.proven else 0.0)
    rows = [row for row, literal in enumerate(chosen) if answer.solver.value(literal)]
    return Choice(rows, answer.solver.best_objective_bound / scale)
