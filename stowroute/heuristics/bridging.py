"""Searching a sparse road network, where a stop can seldom be inserted because it needs two legs that exist.

The search runs on a day whose gaps are bridged at a toll, and the tolls rise on the bridges that it goes on using.
Where that leaves someone out, CP-SAT joins the routes around them by real roads. Its model knows one depot
and the windows, so the evaluator confirms what it proposes.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from stowroute.cpsat_model.routing import RoutingModel
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.gaps import Gaps, sparseness
from stowroute.heuristics.lns import Search
from stowroute.heuristics.stages import improve
from stowroute.heuristics.start import duties_to_repair, repaired
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import SLACK

SPARSE = 0.25  # the share of gaps from which bridges pay even though everyone is served
FIRST_TOLL = 3.0  # in usual legs: low enough for a hot search to cross
USED_TOLL_GROWTH, TOLL_GROWTH = 3.0, 1.5
MOST_TOLL = 1e6  # in usual legs
ITERATIONS = 150  # for each customer, in the first cooling; each later one has as many more
MOST_REJOINED = 120  # customers in CP-SAT's model
REJOINING_SECONDS = 1.0  # the first time; each later time has as long again


def needs_bridges(loader: Loader, draft: Draft) -> bool:
    problem = loader.problem
    if problem.instance.travel is None:
        return False
    cut_off = not all(map(problem.in_time_alone, draft.absent))
    return cut_off or sparseness(problem) > SPARSE


def bridging(
    loader: Loader, start: Draft, tuning: Tuning, random: np.random.Generator, budget: Budget, iterations: int | None
) -> Iterator[Draft]:
    """Plans for the customers of `start` that use real roads only."""
    gaps, sparse = Gaps(loader.problem), sparseness(loader.problem) > SPARSE
    customers = start.customers
    tolls = np.full(gaps.legs.shape, FIRST_TOLL * gaps.usual_leg)
    annealing_only = tuning.but(exchange=0, reload=0, sketch=0)
    current, whole, done = start, start if _is_whole(gaps, start) else None, 0
    for cooling in count(1):
        search = Search(_bridged(loader, gaps, tolls), int(random.integers(2**62)), budget, annealing_only)
        search.begin(Draft.of(search.loader, current.routes, current.absent), budget)
        improve(search, budget.share(0.5), effort := ITERATIONS * len(customers) * cooling)
        current, done = search.best, done + effort
        real = repaired(loader, duties_to_repair(current), customers, current.routes, budget)
        yield real
        if not (whole or _is_whole(gaps, real)):
            yield (real := _rejoined(loader, real, gaps, budget.within(REJOINING_SECONDS * cooling)))
        if _is_whole(gaps, real) and (whole is None or real.beats(whole)):
            whole = real
        if budget.spent or (iterations is not None and done >= iterations) or not (real.unserved or sparse):
            return
        _raise_tolls(tolls, gaps, current)
        current = whole or current


def _is_whole(gaps: Gaps, draft: Draft) -> bool:
    return not draft.unserved and not _bridges(gaps, draft)


def _bridged(loader: Loader, gaps: Gaps, tolls: np.ndarray) -> Loader:
    """Loads do not depend on roads, so what the twin loads, `loader` can load too."""
    twin = loader.fork()
    twin.problem = gaps.bridged(tolls)
    return twin


def _bridges(gaps: Gaps, draft: Draft) -> list[tuple[int, int]]:
    trips = (trip for vehicle, routes in duties_to_repair(draft) for trip in gaps.problem.legs(vehicle or 0, routes))
    return [leg for trip in trips for leg in trip if gaps.legs[leg]]


def _raise_tolls(tolls: np.ndarray, gaps: Gaps, draft: Draft) -> None:
    used = _bridges(gaps, draft)
    for leg in used:
        tolls[leg] *= USED_TOLL_GROWTH
    np.minimum(tolls * (TOLL_GROWTH if used else 1), MOST_TOLL * gaps.usual_leg, out=tolls)


def _rejoined(loader: Loader, real: Draft, gaps: Gaps, budget: Budget) -> Draft:
    """`real`, with the customers that it leaves out, its gaps and the routes nearest to them solved afresh."""
    problem = loader.problem
    torn = [stop for leg in _bridges(gaps, real) for stop in leg if stop]
    nearness = gaps.distance[[*real.absent, *torn]].min(axis=0)
    freed, customers = list[Loaded](), list(real.absent)
    for duty in sorted(real.duties, key=lambda duty: min(nearness[list(route.stops)].min() for route in duty)):
        if len(customers) + len(stops := sum((route.stops for route in duty), ())) <= MOST_REJOINED:
            freed += duty
            customers += stops
    if not 0 < len(customers) <= MOST_REJOINED:
        return real
    counts, places = real.replacing(loader, freed, ()).spare(problem).tolist(), [0, *customers]
    # To serve everyone, any road will do that can be driven at all.
    closed = problem.time * problem.time_factor > problem.visits["closes"][0] + SLACK if real.absent else gaps.legs
    roads = {(a, b) for a in places for b in places if not closed[a, b]}
    model = RoutingModel(problem, customers, counts, loader.space, problem.ceiling, roads)
    while proposed := model.find(budget, roads):
        found = []
        for vehicle, stops in proposed:
            fits = problem.in_time(vehicle, [stops]) and not loader.obstacle(vehicle, stops)
            if fits and (loaded := loader.find(vehicle, stops, budget=budget)):
                found.append(loaded)
            else:
                model.forbid(vehicle, stops)
        if len(found) == len(proposed):
            return real.replacing(loader, freed, found)
    return real
