"""Solving a few neighbouring routes afresh with the routing model."""

from itertools import pairwise

import numpy as np

from stowroute.cpsat_model.routing import Capacity, RoutingModel
from stowroute.heuristics.districts import nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context
from stowroute.loaders.interface import Loaded

CUSTOMERS, MOST_CUSTOMERS = 20, 60
NEAREST = 4  # a customer may be joined to so many others, beside those that it follows now


def resolve_neighbours(context: Context) -> Draft:
    loader, best = context.loader, context.best
    problem = loader.problem
    freed = nearby_routes(problem, best, CUSTOMERS, context.random)
    customers = np.array([stop for route in freed for stop in route.stops])
    if len(customers) > MOST_CUSTOMERS:
        return best
    roads = {leg for route in freed for leg in pairwise(route.stops)}
    for customer in customers.tolist():
        for other in customers[
            np.argsort(problem.distance[customer, customers], kind="stable")[: NEAREST + 1]
        ].tolist():
            roads |= {(customer, other), (other, customer)}
    # No fuller than a load that is known to fit, or the model would propose little that does.
    fullest = max(loader.bulk[list(route.stops)].sum() / loader.space.limits[route.vehicle] for route in freed)
    space = Capacity(loader.bulk, loader.space.limits * max(fullest, 0.5))
    cost = sum(map(loader.cost, freed))
    driving = cost - loader.price * sum(route.extra for route in freed)
    counts = best.replacing(loader, freed, ()).spare(problem).tolist()
    model = RoutingModel(problem, customers.tolist(), counts, space, driving * (1 - 1e-6), roads)
    while proposed := model.solve(context.budget).routes:
        found: list[Loaded] = []
        for vehicle, stops in proposed:
            fits = problem.timetable(stops).first_late is None and not loader.obstacle(vehicle, stops)
            if fits and (route := loader.find(vehicle, stops, budget=context.budget)):
                found.append(route)
        context.learnt.extend(found)
        if len(found) == len(proposed) and sum(map(loader.cost, found)) < cost:
            return best.replacing(loader, freed, found)
        extras = {route[:2]: route.extra for route in found}
        worst = max(proposed, key=lambda route: extras.get(route, np.inf))
        model.forbid(*worst)
    return best
