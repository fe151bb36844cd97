"""How far past a limit a valid plan might go. Solvers plan just inside the rules' tolerance; a proof covers it all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.problem.problem import MEASURES, Problem

EPSILON = float(np.finfo(float).eps)


def utmost(problem: Problem, limit: Any) -> Any:
    """A time or a load past this surely breaks the limit, however the sum that gave it was rounded."""
    return limit + TOLERANCE + 2 * (problem.size + 2) * EPSILON * (abs(limit) + TOLERANCE)


def surely_late(problem: Problem, stops: Sequence[int]) -> bool:
    return bool((problem.timetable(stops).starts > utmost(problem, problem.visits["closes"][[*stops, 0]])).any())


def barely_overloaded(problem: Problem, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the solvers refuse this load's weight or volume, although the validator might pass it."""
    return bool(problem.overload(vehicle, stops)) and all(
        goods[measure][list(stops)].sum() <= utmost(problem, problem.vehicles[f"max_{measure}"][vehicle])
        for goods in (problem.visits, problem.pickups)
        for measure in MEASURES
    )


def barely_misordered(problem: Problem, vehicle: int, stops: Sequence[int]) -> bool:
    """Likewise for the weight or volume on some leg, with the stops in this order."""
    if not problem.misordered(vehicle, stops) or problem.early_collection(stops):
        return False
    return all(
        problem.aboard(measure, stops).max() <= utmost(problem, problem.vehicles[f"max_{measure}"][vehicle])
        for measure in MEASURES
    )
