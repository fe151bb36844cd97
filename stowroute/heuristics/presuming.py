"""Searching with a loader that only presumes its loads, and then making those of the one plan that comes out.

Where a tight load takes long to make, a search that makes each one is either slow or timid. The few routes that fail
here lose a few stops to others, and the loader learns from them for the next round.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from stowroute.heuristics.annealing import Annealing
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.start import duties_to_repair, load_alone, repaired
from stowroute.heuristics.subproblems.selection import polishing_subproblems
from stowroute.loaders.interface import ALONE, Load, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

PRESUMING_SHARE = 0.95  # of the time
SEARCHING_SHARE, POLISHING_SHARE = 0.4, 0.15  # of what is then left
MOST_ROUNDS = 16
SECONDS, ITERATIONS = 0.05, 300  # that it needs, for each customer
MENDING_TRIES = 4  # at a route that failed, before it loses a stop

Loads = dict[tuple[int, Stops], Load]  # by vehicle type and stops
Improve = Callable[[Search, Budget, int | None], None]


def suits_presuming(search: Search, budget: Budget, iterations: int | None) -> bool:
    has_time = budget.repeatable or budget.seconds >= SECONDS * search.problem.size
    return (
        search.loader.may_presume
        and has_time
        and (iterations is None or iterations >= ITERATIONS * search.problem.size)
    )


def presume(search: Search, improve: Improve, budget: Budget, iterations: int | None) -> None:
    """A whole search, and then rounds that pick again the routes which failed. Once none does, it anneals cold."""
    draft, loads, has_failed = search.best, Loads(), False
    for number in range(MOST_ROUNDS):
        if budget.spent:
            return
        presuming, making = search.loader.presuming()
        quick = _begun(search, presuming, draft, _kept(presuming, loads), budget)
        work = iterations and math.ceil(iterations * (POLISHING_SHARE if number else SEARCHING_SHARE))
        if not number:
            improve(quick, budget.share(SEARCHING_SHARE), work)
        elif not has_failed or len(quick.best.routes) > len(draft.routes) or quick.best.unserved > draft.unserved:
            _polish(quick, budget.share(POLISHING_SHARE), work)
        draft, search.iterations_elsewhere = quick.best, search.iterations_elsewhere + quick.iterations
        loads = dict(_made(presuming, making, draft, loads, budget))
        if budget.spent:
            return
        has_failed, mending = (
            len(loads) < len(draft.routes),
            _begun(search, making, draft, _kept(making, loads), budget),
        )
        if mending.best.beats(search.best):
            search.offer(_taken_over(search, making, mending.best))


def _polish(search: Search, budget: Budget, iterations: int | None) -> None:
    cold = search.tuning.auction()
    params = search.params._replace(hot=cold.hot, cold=cold.cold)
    Annealing(search, params, polishing_subproblems(params), budget, iterations).run()


def _made(
    presuming: Loader, making: Loader, draft: Draft, known: Loads, budget: Budget
) -> Iterator[tuple[tuple[int, Stops], Load]]:
    """The loads of the routes that really have one."""
    for route in (route._replace(duty=0) for route in draft.routes):
        vehicle, stops, load_cost, try_number, _ = route
        if budget.spent:
            return
        if (vehicle, stops) in known:
            yield (vehicle, stops), known[vehicle, stops]
        elif try_number < ALONE and making.attempt(vehicle, stops, try_number, load_cost)[0] == load_cost:
            yield (vehicle, stops), making.load(route)
        elif load := presuming.made(route):  # which tries harder
            yield (vehicle, stops), load


def _kept(loader: Loader, loads: Loads) -> list[Loaded]:
    return [loader.keep(*route, load) for route, load in loads.items()]


def _begun(search: Search, loader: Loader, draft: Draft, known: Iterable[Loaded], budget: Budget) -> Search:
    """A search with another loader, from as much of the draft as that loads."""
    other, servable = (
        Search(loader, int(search.random.integers(2**62)), budget, search.tuning),
        load_alone(loader, budget),
    )
    other.lent = search.lent
    other.begin(repaired(loader, duties_to_repair(draft), servable, known, budget, MENDING_TRIES), budget)
    return other


def _taken_over(search: Search, making: Loader, draft: Draft) -> Draft:
    """In the terms of the search's own loader. A route that it has already keeps its load, unless that is dearer."""
    loader, had, routes = search.loader, {route[:2]: route for route in search.best.routes}, []
    for route in draft.routes:
        if not (own := had.get(route[:2])) or (loader.price and own.load_cost > route.load_cost):
            own = loader.keep(route.vehicle, route.stops, making.load(route._replace(duty=0)))
        routes.append(own._replace(duty=route.duty))
    served = {stop for route in routes for stop in route.stops}
    return Draft.of(loader, routes, sorted(set(search.best.customers) - served))
