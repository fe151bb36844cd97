"""The quickest bound on a plan: by counting, without a route in mind."""

import math

import numpy as np

from stowroute.exact.ranking import Objective
from stowroute.loaders.interface import Loader
from stowroute.problem.leeway import utmost
from stowroute.problem.neighbours import shortest_into
from stowroute.problem.problem import MEASURES
from stowroute.problem.rows import NEVER


def _loads(loader: Loader, customers: list[int]) -> float:
    """How many times these customers' deliveries, or their collections, fill the largest vehicle."""
    problem = loader.problem
    fleet = problem.vehicles[owned := problem.vehicles["count"] > 0]
    needs = [(goods[m], fleet[f"max_{m}"]) for goods in (problem.visits, problem.pickups) for m in MEASURES]
    needs.append((loader.space.taken, loader.space.limits[owned]))
    return float(max(taken[customers].sum() / utmost(problem, limits.max()) for taken, limits in needs))


def counted(loader: Loader, customers: list[int], objectives: list[Objective]) -> list[float]:
    """For each objective. Each customer is entered by some road, and the goods fill a number of vehicles."""
    problem, owned = loader.problem, loader.problem.vehicles["count"] > 0
    routes = max(math.ceil(_loads(loader, customers) - 1e-9), 1)
    entering = shortest_into(problem.distance)[customers].sum()
    distance = entering + routes * problem.distance[customers, 0].min()
    return [float(routes * o.per_route[owned].min() + distance * o.per_distance[owned].min()) for o in objectives]


def counted_on_a_working_day(
    loader: Loader, customers: list[int], is_due: np.ndarray, objectives: list[Objective]
) -> list[float]:
    """Likewise, for the plans that serve the places that `is_due` marks. Any other customer may be skipped instead."""
    problem, owned = loader.problem, loader.problem.vehicles["count"] > 0
    if not owned.any():
        return [0.0] * len(objectives)
    shifts, due = problem.evaluator.rules.shifts[owned], [customer for customer in customers if is_due[customer]]
    routes = math.ceil(max(_loads(loader, due), len(due) / shifts["max_stops"].max()) - 1e-9)
    vehicles = math.ceil(routes / shifts["max_trips"].max())

    def entering(matrix: np.ndarray) -> np.ndarray:
        """Capped, since a missing road at no price still has a cost."""
        return np.minimum(shortest_into(matrix)[customers], NEVER)

    # A trip that is not its vehicle's last goes back to the start.
    homes = [np.min(problem.distance[:, shifts[end]][customers], initial=NEVER) for end in ("end", "start")]
    returning = vehicles * homes[0] + (routes - vehicles) * min(homes)
    time = entering(problem.time) * shifts["quickest"].min() + problem.visits["service"][customers]
    distance, bounds = entering(problem.distance), []
    for objective in objectives:
        if not objective.is_cost:
            bounds.append(float(vehicles * objective.per_route[owned].min()))
            continue
        rate = objective.per_distance[owned].min()
        serving = rate * distance + shifts["time_cost"].min() * time
        each = np.where(is_due[customers], serving, np.minimum(serving, objective.per_skip[customers]))
        bounds.append(math.fsum([vehicles * objective.per_route[owned].min(), rate * returning, *each]))
    return bounds
