"""How far past a limit a valid plan might go. Solvers plan just inside the rules' tolerance; a proof covers it all."""

from collections.abc import Sequence
from typing import Any

from stowroute.problem.problem import MEASURES, Problem
from stowroute.problem.rows import EPSILON as EPSILON
from stowroute.problem.rows import Stops, past_doubt


def utmost(problem: Problem, limit: Any) -> Any:
    return past_doubt(problem.size, limit)


def surely_late(problem: Problem, vehicle: int, stops: Stops) -> bool:
    return problem.evaluator.lenient.violation(vehicle, [stops]) is not None


def barely_overloaded(problem: Problem, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the solvers refuse this load's weight or volume, although the validator might pass it."""

    def most_aboard(measure: str) -> float:
        at_an_end = (goods[measure][list(stops)].sum() for goods in (problem.visits, problem.pickups))
        return float(max(*at_an_end, problem.transfers.rows[measure][list(stops)].max(initial=0)))

    return bool(problem.overload(vehicle, stops)) and all(
        most_aboard(measure) <= utmost(problem, problem.vehicles[f"max_{measure}"][vehicle]) for measure in MEASURES
    )


def barely_misordered(problem: Problem, vehicle: int, stops: Sequence[int]) -> bool:
    """Likewise for the weight or volume on some leg, with the stops in this order."""
    if not problem.misordered(vehicle, stops) or problem.early_collection(stops):
        return False
    return all(
        problem.aboard(measure, stops).max() <= utmost(problem, problem.vehicles[f"max_{measure}"][vehicle])
        for measure in MEASURES
    )
