"""Loading a route by visiting its stops in a slightly different order.

Whether a big load fits is partly luck in how neighbouring drops fit together. A detour of a few kilometres is often
all that it takes, and is much cheaper than leaving a customer to another vehicle.
"""

import numpy as np

from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

FARTHEST_MOVE = 4  # positions
ROAMING = 6.0  # further changes at once, for a detour as long as the route
DRAWS_PER_ORDER = 8  # as most are too dear, or late
SECOND_TRIES = 0.25  # the share of the orders' number that the nearest miss gets as further tries, at most 3


def loaded_in_some_order(
    loader: Loader, route: Loaded, orders: int, detour: float, random: np.random.Generator, budget: Budget
) -> Loaded | None:
    """Climbs through so many `orders` towards one that loads, and costs at most the share `detour` more."""
    problem, vehicle = loader.problem, route.vehicle
    if not loader.can_attempt(vehicle, route.stops):
        return None
    dearest = (problem.duty_cost(vehicle, [route.stops]) - problem.surcharge) * (1 + detour) + problem.surcharge
    seen, nearest, least = set[Stops](), route.stops, np.inf
    for draw in range(DRAWS_PER_ORDER * orders):
        if len(seen) == orders or budget.spent:
            break
        stops = nearest if draw > 1 else route.stops[:: -1 if draw else 1]
        # The longer the detour may be, the further it roams: a climb by single changes soon gets stuck.
        for _ in range(1 + random.poisson(ROAMING * detour) if draw > 1 else 0):
            stops = _varied(stops, random)
        if stops in seen or (draw and not _is_allowed(loader, vehicle, stops, dearest)):
            continue
        seen.add(stops)
        if (extra := loader.attempt(vehicle, stops, 0)[0]) < NO_LOAD:
            return Loaded(vehicle, stops, extra)
        if (left_out := loader.left_out(stops)) <= least:
            nearest, least = stops, left_out
    for try_number in range(1, 2 + min(int(SECOND_TRIES * orders), 2)):
        if not budget.spent and (extra := loader.attempt(vehicle, nearest, try_number)[0]) < NO_LOAD:
            return Loaded(vehicle, nearest, extra, try_number)
    return None


def _is_allowed(loader: Loader, vehicle: int, stops: Stops, dearest: float) -> bool:
    problem = loader.problem
    if problem.duty_cost(vehicle, [stops]) > dearest or problem.misordered(vehicle, stops):
        return False
    return problem.in_time(vehicle, [stops])


def _varied(stops: Stops, random: np.random.Generator) -> Stops:
    """One stop moves, or a few are reversed. Early stops are loaded last, so a change there keeps earlier luck."""
    first = int(random.random() ** 1.5 * (len(stops) - 1))
    end = min(first + 2 + int(random.integers(FARTHEST_MOVE)), len(stops))
    part = stops[first:end]
    changed = (part[::-1], part[1:] + part[:1], part[-1:] + part[:-1])[random.integers(3)]
    return stops[:first] + changed + stops[end:]
