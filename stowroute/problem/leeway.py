"""How far past a limit a valid plan might go. Solvers plan just inside the rules' tolerance; a proof covers it all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.problem.problem import Problem

EPSILON = float(np.finfo(float).eps)


def utmost(problem: Problem, limit: Any) -> Any:
    """A time or a load past this surely breaks the limit, however the sum that gave it was rounded."""
    return limit + TOLERANCE + 2 * (problem.size + 2) * EPSILON * (abs(limit) + TOLERANCE)


def surely_late(problem: Problem, stops: Sequence[int]) -> bool:
    return bool((problem.timetable(stops).starts > utmost(problem, problem.visits["closes"][[*stops, 0]])).any())


def barely_overloaded(problem: Problem, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the solvers refuse this load's weight or volume, although the validator might pass it."""
    return bool(problem.overload(vehicle, stops)) and all(
        problem.visits[measure][list(stops)].sum() <= utmost(problem, problem.vehicles[f"max_{measure}"][vehicle])
        for measure in ("weight", "volume")
    )
