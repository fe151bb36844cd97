"""The master problem: how often to use each column, so that every row's sum stays within its limits.

The search's exchanges, the proofs and `pack` each state their rows and columns once. GLOP then solves that in
fractions, for dual values, and CP-SAT in whole numbers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from stowroute.cpsat_model.solving import Answer, solved
from stowroute.problem.budget import Budget

USED = 1e-6  # a smaller share of a column is rounding
# One worker, which leans on the whole linear relaxation from the start.
FOR_PARTITIONS = {
    "linearization_level": 2,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "add_lp_constraints_lazily": False,
    "cut_level": 0,
}


class Master(ABC):
    """Rows and columns are numbered from 0, in the order in which they are added."""

    @abstractmethod
    def add_row(self, least: float, most: float) -> int: ...

    @abstractmethod
    def add_column(self, cost: float, entries: Mapping[int, float], most: int = 1) -> int:
        """`entries` is by row. `most` limits its use in whole numbers; in fractions, the rows must do that."""

    @abstractmethod
    def enter(self, row: int, column: int, entry: float) -> None: ...


class LinearMaster(Master):
    """It can be changed and solved again."""

    def __init__(self, unit: float, dearest: float = math.inf) -> None:
        """GLOP's tolerances are absolute, so it counts in this unit of cost, and no cost as over `dearest` units."""
        self.unit, self.dearest = unit, dearest
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self._rows, self._columns = list[pywraplp.Constraint](), list[pywraplp.Variable]()

    def add_row(self, least: float, most: float) -> int:
        self._rows.append(self._solver.Constraint(float(least), float(most)))
        return len(self._rows) - 1

    def add_column(self, cost: float, entries: Mapping[int, float], most: int = 1) -> int:
        self._columns.append(column := self._solver.NumVar(0, math.inf, ""))
        for row, entry in entries.items():
            self._rows[row].SetCoefficient(column, float(entry))
        self.reprice(len(self._columns) - 1, cost)
        return len(self._columns) - 1

    def enter(self, row: int, column: int, entry: float) -> None:
        self._rows[row].SetCoefficient(self._columns[column], float(entry))

    def reprice(self, column: int, cost: float) -> None:
        """An infinite cost withdraws it."""
        if cost == math.inf:
            self._columns[column].SetUb(0)
        else:
            in_units = min(max(cost / self.unit, -self.dearest), self.dearest)
            self._solver.Objective().SetCoefficient(self._columns[column], float(in_units))

    def solve(self, budget: Budget) -> bool:
        """False if time ran out, or the numbers are too far apart."""
        self._solver.SetTimeLimit(int(1000 * min(max(budget.seconds, 0), 3600)) + 1)
        return bool(self._solver.Solve() == self._solver.OPTIMAL)

    @property
    def cost(self) -> float:
        return float(self._solver.Objective().Value() * self.unit)

    @property
    def pivots(self) -> int:
        return int(self._solver.iterations())

    def duals(self, rows: Iterable[int]) -> np.ndarray:
        return np.array([self._rows[row].dual_value() for row in rows]) * self.unit

    def shares(self, columns: Iterable[int]) -> np.ndarray:
        return np.array([self._columns[column].solution_value() for column in columns])


class IntegerMaster(Master):
    """Its entries and limits are whole numbers. The caller scales `costs` to such numbers too."""

    def __init__(self) -> None:
        self.model, self.costs, self.uses = cp_model.CpModel(), list[float](), list[Any]()
        self._limits, self._entries = list[tuple[float, float]](), list[dict[int, int]]()
        self._is_binary = True

    def add_row(self, least: float, most: float) -> int:
        self._limits.append((least, most))
        self._entries.append({})
        return len(self._limits) - 1

    def add_column(self, cost: float, entries: Mapping[int, float], most: int = 1) -> int:
        self.uses.append(self.model.new_bool_var("") if most == 1 else self.model.new_int_var(0, most, ""))
        self.costs.append(cost)
        self._is_binary &= most == 1
        for row, entry in entries.items():
            self.enter(row, len(self.uses) - 1, entry)
        return len(self.uses) - 1

    def enter(self, row: int, column: int, entry: float) -> None:
        self._entries[row][column] = int(entry)

    def solve(self, steps: Sequence[int], most: int | None, budget: Budget) -> Answer:
        """For the least sum of these costs, one for each column, which is to be at most `most`."""
        for (least, limit), entries in zip(self._limits, self._entries, strict=True):
            self._constrain(least, limit, entries)
        self.model.minimize(cp_model.LinearExpr.weighted_sum(self.uses, steps))
        if most is not None:
            self.model.proto.objective.domain.extend([0, most])
        return solved(self.model, budget.within(math.inf, workers=1), **FOR_PARTITIONS if self._is_binary else {})

    def _constrain(self, least: float, most: float, entries: Mapping[int, int]) -> None:
        """With no presolve, CP-SAT would not see that a row picks one."""
        uses = [self.uses[column] for column in entries]
        if self._is_binary and most == 1 and all(entry == 1 for entry in entries.values()):
            (self.model.add_exactly_one if least == 1 else self.model.add_at_most_one)(uses)
        elif least > -math.inf or most < math.inf:
            limits = int(max(least, cp_model.INT_MIN)), int(min(most, cp_model.INT_MAX))
            self.model.add_linear_constraint(cp_model.LinearExpr.weighted_sum(uses, list(entries.values())), *limits)

    def times(self, answer: Answer, columns: Iterable[int]) -> np.ndarray:
        """How often each is used."""
        return np.array([answer.solver.value(self.uses[column]) for column in columns], int)
