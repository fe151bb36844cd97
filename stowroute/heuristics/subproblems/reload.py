"""A second opinion on routes that the fast loader rejected, or mixed more than seems needed."""

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context, pooled_route
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded

SECONDS_EACH = 0.25


def reload(context: Context) -> Draft:
    loader, best = context.loader, context.best
    mixed = [route for route in best.routes if route.extra and loader.price and route[:2] not in context.asked]
    for route in mixed:
        if better := _second_opinion(context, route, route.extra - 1):
            duty = next(duty for duty in best.duties if route in duty)
            reloaded = [better._replace(duty=route.duty) if each == route else each for each in duty]
            best = best.replacing(loader, duty, reloaded)
    for row in np.argsort(context.near_misses.entries["cost"], kind="stable"):
        near_miss, gain = pooled_route(context.near_misses, row), -context.near_misses.entries["cost"][row]
        if near_miss[:2] not in context.asked:
            _second_opinion(
                context,
                near_miss,
                int(min(near_miss.extra + gain / loader.price, NO_LOAD - 1)) if loader.price else NO_LOAD - 1,
            )
    return best


def _second_opinion(context: Context, route: Loaded, cap: int) -> Loaded | None:
    if context.budget.spent:
        return None
    loader, (vehicle, stops) = context.loader, route[:2]
    context.asked.add((vehicle, stops))
    context.budget.charge(0.01)  # for the fast loader
    found = loader.find(vehicle, stops, cap, MOST_TRIES if loader.price else loader.tries + 2, context.budget)
    found = found or loader.decide(vehicle, stops, context.budget.within(SECONDS_EACH), cap).route
    if found:
        context.learnt.append(found)
    return found
