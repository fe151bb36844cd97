"""What the search needs before its first iteration: who loads alone, and routes to begin from."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.reach import Reach
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import SLACK, Stops

SECONDS_ALONE = 2.0  # of CP-SAT, for a customer whom the fast loader cannot load
GRACE = 0.7  # seconds past the deadline that the first plan may take
SLOW_TRIES, LIGHTENING = 3, 0.015  # for a given route of very many boxes


def load_alone(loader: Loader, budget: Budget) -> list[int]:
    """Adds to `loader.alone` and `loader.refuted`. Returns the customers who might be served at all."""
    owned, servable = np.flatnonzero(loader.problem.vehicles["count"]).tolist(), dict[int, list[int]]()
    for customer in range(1, loader.problem.size + 1):
        if types := [vehicle for vehicle in owned if not loader.obstacle(vehicle, (customer,))]:
            servable[customer] = types
        for vehicle in (vehicle for vehicle in types if (vehicle, customer) not in loader.alone):
            if budget.halt.requested and (
                loader.is_slow((customer,)) or any((v, customer) in loader.alone for v in types)
            ):
                break
            if route := loader.find(vehicle, (customer,), tries=loader.tries_alone, budget=budget):
                loader.alone[vehicle, customer] = route
    hard = [customer for customer, types in servable.items() if not any((v, customer) in loader.alone for v in types)]
    for done, customer in enumerate(() if budget.halt.requested else hard):
        share = budget.share(1 / (len(hard) - done))
        for vehicle in sorted(servable[customer], key=lambda vehicle: -loader.space.limits[vehicle]):
            route, least = loader.decide(vehicle, (customer,), share.within(SECONDS_ALONE), tries=MOST_TRIES)
            if route:
                loader.alone[vehicle, customer] = route
                break
            if least == NO_LOAD:
                loader.refuted.add((vehicle, customer))
    reach = Reach(loader.problem)
    return [customer for customer in servable if not reach.excludes(customer)]


def repaired(
    loader: Loader,
    given: Iterable[tuple[int | None, Stops]],
    servable: list[int],
    known: Iterable[Loaded],
    budget: Budget,
    tries: int | None = None,
) -> Draft:
    """The given routes, less the stops that keep them from loading or from being on time."""
    problem, waiting, routes = loader.problem, set(servable), []
    spare, loaded = problem.vehicles["count"].copy(), {route[:2]: route for route in known}
    for wanted, listed in given:
        stops = [stop for stop in dict.fromkeys(listed) if stop in waiting]
        types = [wanted] if wanted is not None and spare[wanted] else np.flatnonzero(spare).tolist()
        failures = 0
        while stops and types:
            late, slow = problem.timetable(stops).first_late, loader.is_slow(tuple(stops))
            fitting = [v for v in types if late is None and not loader.obstacle(v, tuple(stops))]
            options = [loaded[v, tuple(stops)] for v in fitting if (v, tuple(stops)) in loaded]
            if not options and (budget.halt.requested or budget.seconds < -GRACE):
                break
            for vehicle in (v for v in fitting if (v, tuple(stops)) not in loaded):
                route = loader.find(vehicle, tuple(stops), tries=tries or (SLOW_TRIES if slow else None), budget=budget)
                options += [route] if route else []
            if options:
                routes.append(min(options, key=loader.cost))
                spare[routes[-1].vehicle] -= 1
                waiting -= set(stops)
                break
            if slow and fitting and tries is None:
                failures += 1
                stops = _lightened(loader, stops, LIGHTENING * failures)
            else:
                stops.pop(-1 if late is None else min(late, len(stops) - 1))
    return Draft.of(loader, routes, sorted(waiting))


def _lightened(loader: Loader, stops: list[int], share: float) -> list[int]:
    """Less this share of the bulk, so that few tries are needed. Small orders go, as they are easy to place again."""
    ranked = sorted(stops, key=loader.bulk.__getitem__)
    gone = np.cumsum(loader.bulk[ranked])
    kept = set(ranked[np.searchsorted(gone, share * gone[-1]) + 1 :])
    return [stop for stop in stops if stop in kept]


def detours(loader: Loader, customers: Iterable[int], budget: Budget) -> Iterator[tuple[None, Stops]]:
    """Routes for the customers that can be reached in time, or left, only by way of others."""
    problem, free = loader.problem, set(customers)
    for customer in sorted(free) if problem.instance.travel else ():
        if customer in free and problem.timetable([customer]).first_late is not None and not budget.spent:
            there, leaves = _quickest(loader, 0, customer, 0.0, free)
            back, _ = _quickest(loader, customer, 0, leaves, free - set(there)) if there else ([], 0.0)
            if back:
                free -= {*there, *back}
                yield None, (*there, *back[:-1])


def _quickest(loader: Loader, origin: int, goal: int, leaves: float, free: set[int]) -> tuple[list[int], float]:
    """The stops after `origin` on the earliest way to `goal` that keeps the windows, and the time of leaving it."""
    problem, places = loader.problem, np.array(sorted(free | {goal}))
    visits, earliest = problem.visits[places], np.full(len(places), np.inf)
    queue: list[tuple[float, int, list[int]]] = [(leaves, origin, [])]
    done = set()
    while queue:
        now, here, path = heapq.heappop(queue)
        if here == goal:
            return path, now
        if here not in done:
            done.add(here)
            starts = np.maximum(now + problem.time[here, places] * problem.time_factor, visits["opens"])
            for row in np.flatnonzero((starts <= visits["closes"] + SLACK) & (starts < earliest)):
                earliest[row], place = starts[row], int(places[row])
                heapq.heappush(queue, (starts[row] + visits["service"][row], place, [*path, place]))
    return [], 0.0


def with_singles(loader: Loader, draft: Draft) -> Draft:
    """Gives each absent customer a vehicle of its own, while there are any: the quickest way to a whole plan."""
    problem, spare, singles = loader.problem, draft.spare(loader.problem), []
    for customer in draft.absent:
        options = [loader.alone[v, customer] for v in np.flatnonzero(spare).tolist() if (v, customer) in loader.alone]
        if options and problem.timetable([customer]).first_late is None:
            singles.append(min(options, key=loader.cost))
            spare[singles[-1].vehicle] -= 1
    return draft.replacing(loader, (), singles)
