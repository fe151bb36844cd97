"""The quickest bound for plans that serve everyone: by counting, without a route in mind."""

import math

import numpy as np

from stowroute.exact.ranking import Objective
from stowroute.loaders.interface import Loader
from stowroute.problem.leeway import utmost


def counted(loader: Loader, customers: list[int], objectives: list[Objective]) -> list[float]:
    """For each objective. Each customer is entered by some road, and the goods fill a number of vehicles."""
    problem = loader.problem
    fleet = problem.vehicles[owned := problem.vehicles["count"] > 0]
    needs = [(problem.visits[measure], fleet[f"max_{measure}"]) for measure in ("weight", "volume")]
    needs.append((loader.space.taken, loader.space.limits[owned]))
    share = max(taken[customers].sum() / utmost(problem, limits.max()) for taken, limits in needs)
    routes = max(math.ceil(share - 1e-9), 1)
    entering = sum(np.partition(problem.distance[:, customer], 1)[1] for customer in customers)
    distance = entering + routes * problem.distance[customers, 0].min()
    return [float(routes * o.per_route[owned].min() + distance * o.per_distance[owned].min()) for o in objectives]
