"""A second opinion on routes that the fast loader rejected, or mixed more than seems needed."""

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context, pooled_route
from stowroute.heuristics.subproblems.repick import is_above_least, repick
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.boxes.singles.near_miss import last_penalty
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded

SECONDS_EACH = 0.25
LONG_TRIES_SHARE = 0.7  # of the time, for boxes


def reload(context: Context) -> Draft:
    loader, best = context.loader, context.best
    if loader.kind == "loose goods":
        best = repick(context)
        context = context._replace(budget=context.budget.share(context.params.second_opinions))
        mixed = [route for route in best.routes if is_above_least(loader, route)]
    else:
        mixed = [route for route in best.routes if route.load_cost and loader.price]
    for route in mixed:
        if route[:2] not in context.asked and (better := _second_opinion(context, route, route.load_cost - 1)):
            duty = next(duty for duty in best.duties if route in duty)
            reloaded = [better._replace(duty=route.duty) if each == route else each for each in duty]
            best = best.replacing(loader, duty, reloaded)
    rows = np.argsort(context.near_misses.entries["cost"], kind="stable").tolist()
    if isinstance(loader, BoxLoader) and not loader.price:
        rows = _left_by_a_long_try(context, loader, rows)
    for row in rows:
        near_miss, gain = pooled_route(context.near_misses, row), -context.near_misses.entries["cost"][row]
        if near_miss[:2] not in context.asked:
            _second_opinion(
                context,
                near_miss,
                int(min(near_miss.load_cost + gain / loader.price, NO_LOAD - 1)) if loader.price else NO_LOAD - 1,
            )
    return best


def _left_by_a_long_try(context: Context, loader: BoxLoader, rows: list[int]) -> list[int]:
    """For small loads, a longer try than the search makes finds more than CP-SAT does in the same time.

    Returns the rows of the routes that still have no load, with those that came nearest first, for CP-SAT to repair.
    """
    budget, penalties = context.budget.share(LONG_TRIES_SHARE), dict.fromkeys(rows, np.inf)
    for row in rows:
        vehicle, stops = pooled_route(context.near_misses, row)[:2]
        if budget.spent or loader.is_slow(stops) or not loader.can_attempt(vehicle, stops):
            continue
        budget.charge(0.005)
        try_number = int(context.random.integers(MOST_TRIES // 2, MOST_TRIES))
        load_cost, _ = loader.attempt(vehicle, stops, try_number)
        if load_cost < NO_LOAD:
            context.learnt.append(Loaded(vehicle, stops, load_cost, try_number))
            del penalties[row]
        else:
            penalties[row] = last_penalty(loader.cargo.stowage)
    return sorted(penalties, key=penalties.__getitem__)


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
