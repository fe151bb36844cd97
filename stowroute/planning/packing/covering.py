"""How many times to use each known load so that the orders are covered: in fractions (GLOP), and in whole numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from stowroute.cpsat_model.solving import solved
from stowroute.planning.packing.consignment import Consignment, Counts
from stowroute.planning.packing.stowing import Stowage
from stowroute.problem.budget import Budget

LEAVING = 100  # dearest vehicles: the penalty for leaving as much as the largest one holds
PER_LEVEL, MOST_LEVELS = 10, 4  # a factor on that penalty for each priority above the lowest
RESOLUTION = 10**6  # whole numbers for the price of the dearest vehicle


class Terms:
    """Prices in parts of the dearest vehicle's."""

    def __init__(self, goods: Consignment) -> None:
        self.goods, self.unit = goods, max(goods.prices) + goods.instance.costs.mixed_order
        needs, sizes = goods.needs(goods.loadable), goods.measures.sizes
        fewest = max(min(goods.share(vehicle, needs) for vehicle in range(len(goods.fleet))), 1)
        least = 2 / sizes[list(goods.loadable)].min()  # even one small item is worth a vehicle
        urgency = PER_LEVEL ** np.minimum(max(goods.levels) - np.array(goods.levels), MOST_LEVELS)
        usual = LEAVING * fewest / goods.size(goods.loadable)
        self.penalties = sizes * urgency * np.clip(least, usual, LEAVING * usual)

    def price(self, load: Stowage) -> float:
        return (self.goods.prices[load.vehicle] + load.extra) / self.unit


def useful(loads: Iterable[Stowage], wanted: Counts, free: Sequence[float]) -> list[Stowage]:
    """Without those that cover no more of what is wanted than another does, on the same type at no higher price."""
    by_type: dict[int, list[Stowage]] = {}
    for load in (load for load in loads if free[load.vehicle] > 0):
        by_type.setdefault(load.vehicle, []).append(load)
    kept = []
    for own in by_type.values():
        rows = np.array([[*(load.counts.get(lot, 0) for lot in wanted), -load.extra] for load in own], float)
        rows = np.minimum(rows, [*wanted.values(), 0])
        order = np.argsort(-rows.sum(axis=1), kind="stable")
        order = order[rows[order, :-1].any(axis=1)]
        while len(order):
            kept.append(own[order[0]])
            order = order[(rows[order] > rows[order[0]]).any(axis=1)]
    return kept


class Fractions(NamedTuple):
    """The best cover if a load could be used in part."""

    price: float  # with the penalties for what is left
    times: dict[Stowage, float]  # of the loads that are used
    values: np.ndarray  # by lot: what one more item would cost
    rents: list[float]  # by vehicle type: what one more vehicle would save


class Relaxation:
    def __init__(self, terms: Terms, loads: Iterable[Stowage], wanted: Counts, free: Sequence[float]) -> None:
        self.terms, self.wanted = terms, wanted
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self.orders = {lot: solver.Constraint(count, math.inf) for lot, count in wanted.items()}
        self.fleet = [solver.Constraint(-math.inf, count) for count in free]
        self.times: dict[Stowage, pywraplp.Variable] = {}
        for lot, row in self.orders.items():
            row.SetCoefficient(self._variable(float(terms.penalties[lot])), 1)
        for load in useful(loads, wanted, free):
            self.add(load)

    def _variable(self, price: float) -> pywraplp.Variable:
        variable = self.solver.NumVar(0, math.inf, "")
        self.solver.Objective().SetCoefficient(variable, price)
        return variable

    def add(self, load: Stowage) -> None:
        self.times[load] = times = self._variable(self.terms.price(load))
        self.fleet[load.vehicle].SetCoefficient(times, 1)
        for lot in load.counts.keys() & self.orders.keys():
            self.orders[lot].SetCoefficient(times, min(load.counts[lot], self.wanted[lot]))

    def solve(self) -> Fractions | None:
        """None if the numbers are too far apart for GLOP."""
        if self.solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        values = np.zeros(len(self.terms.penalties))
        values[list(self.orders)] = [max(row.dual_value(), 0) for row in self.orders.values()]
        times = {load: used for load, variable in self.times.items() if (used := variable.solution_value()) > 1e-6}
        return Fractions(self.solver.Objective().Value(), times, values, [-row.dual_value() for row in self.fleet])


def whole_cover(terms: Terms, loads: Iterable[Stowage], below: float, budget: Budget) -> list[Stowage] | None:
    """Loads that cover the orders, or most of them, for less than this price. Some may carry too much."""
    goods, model = terms.goods, cp_model.CpModel()
    wanted, times = goods.loadable, {}
    for load in useful(loads, wanted, goods.fleet):
        enough = max(-(-wanted[lot] // count) for lot, count in load.counts.items())
        times[load] = model.new_int_var(0, int(min(enough, goods.fleet[load.vehicle])), "")
    price = sum(max(round(terms.price(load) * RESOLUTION), 1) * used for load, used in times.items())
    for lot, count in wanted.items():
        left = model.new_int_var(0, count, "")
        model.add(sum(load.counts[lot] * used for load, used in times.items() if lot in load.counts) + left >= count)
        price += math.ceil(terms.penalties[lot] * RESOLUTION) * left
    for vehicle, most in enumerate(goods.fleet):
        if most < math.inf:
            model.add(sum(used for load, used in times.items() if load.vehicle == vehicle) <= int(most))
    model.add(price <= int(below * RESOLUTION))
    model.minimize(price)
    answer = solved(model, budget, num_workers=1)
    return [load for load, used in times.items() for _ in range(answer.solver.value(used))] if answer.found else None
