"""What the route models minimise: costs as CP-SAT's integers, within limits on the objectives that rank higher."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

MOST_IN_A_SUM = 2**61  # CP-SAT refuses a model whose terms could add up to much more


class Limit(NamedTuple):
    """A count over a plan's skipped customers and its routes must lie from `least` to `most`."""

    per_skip: np.ndarray  # by place
    per_route: np.ndarray  # by vehicle type
    least: int
    most: int


class Steps:
    """Costs up to `ceiling` in whole steps. Each is rounded down, so a bound in steps holds for the true costs."""

    def __init__(self, ceiling: float, wanted: float, costs: np.ndarray, whole: bool, spare_terms: int = 0) -> None:
        """`whole` says that every cost is a whole number: small ones then need no scaling."""
        self.most = int(min(wanted, MOST_IN_A_SUM // (len(costs) + spare_terms + 1)))
        self.ceiling = ceiling = max(ceiling, 0.0)
        if whole and ceiling <= self.most:
            self.most, self.size = math.floor(ceiling), 1.0
        else:
            self.size = max(ceiling / self.most, np.finfo(float).tiny)
        self.costs = self.of(costs)

    def of(self, costs: Any) -> Any:
        """A cost past the ceiling counts as just past it, however large it is."""
        return (np.minimum(costs, (self.most + 2) * self.size) / self.size).astype(np.int64).tolist()

    def minimize(self, model: cp_model.CpModel, literals: Sequence[Any], steps: Sequence[int]) -> None:
        model.minimize(cp_model.LinearExpr.weighted_sum(literals, steps))
        model.proto.objective.domain.extend([0, self.most])

    def bound(self, solver: cp_model.CpSolver) -> float:
        return min(solver.best_objective_bound * self.size, self.ceiling)
