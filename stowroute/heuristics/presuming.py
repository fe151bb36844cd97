"""Searching with a loader that only presumes its loads, and then making those of the one plan that comes out.

Where a tight load takes long to make, a search that makes each one is either slow or timid. The few routes that fail
here are mended by a short search with real loads, and the loader learns from them for the next round.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from stowroute.heuristics.annealing import Annealing
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.start import duties_to_repair, load_alone, repaired
from stowroute.heuristics.subproblems.selection import polishing_subproblems
from stowroute.loaders.interface import ALONE, Loaded, Loader
from stowroute.problem.budget import Budget

PRESUMING_SHARE = 0.95  # of the time
# Of what is then left, the share of each round; and of that, the share before its loads are made.
ROUNDS = ((0.5, 0.65), (0.33, 0.4), (0.5, 0.4), (1.0, 0.3))
SECONDS, ITERATIONS = 0.05, 300  # that it needs, for each customer
MENDING_ITERATIONS = 0.01  # against those of the search before it
MENDING_TRIES = 6  # at a route that failed, before it loses a stop

Improve = Callable[[Search, Budget, int | None], None]


def suits_presuming(search: Search, budget: Budget, iterations: int | None) -> bool:
    has_time = budget.repeatable or budget.seconds >= SECONDS * search.problem.size
    return (
        search.loader.may_presume
        and has_time
        and (iterations is None or iterations >= ITERATIONS * search.problem.size)
    )


def presume(search: Search, improve: Improve, budget: Budget, iterations: int | None) -> None:
    """The first round is a whole search. The others anneal its plan cold, so that most of its loads stay."""
    draft = search.best
    for number, (share, searching) in enumerate(ROUNDS):
        if budget.spent:
            return
        own, work = budget.share(share), iterations and math.ceil(iterations * share)
        iterations = iterations and max(iterations - (work or 0), 1)
        presuming, making = search.loader.presuming()
        quick = _begun(search, presuming, draft, (), budget)
        (_polish if number else improve)(quick, own.share(searching), work)
        draft, search.iterations_elsewhere = quick.best, search.iterations_elsewhere + quick.iterations
        made = list(_made(presuming, making, draft, budget))
        if budget.spent:
            return
        mending = _begun(search, making, draft, made, budget)
        if len(made) < len(draft.routes) and not own.spent:
            _polish(mending, own.share(0.9), work and math.ceil(work * MENDING_ITERATIONS), with_subproblems=False)
        if mending.best.beats(search.best):
            search.offer(_taken_over(search, making, mending.best))


def _polish(search: Search, budget: Budget, iterations: int | None, with_subproblems: bool = True) -> None:
    cold = search.tuning.auction()
    params = search.params._replace(hot=cold.hot, cold=cold.cold)
    Annealing(search, params, polishing_subproblems(params) if with_subproblems else [], budget, iterations).run()


def _made(presuming: Loader, making: Loader, draft: Draft, budget: Budget) -> Iterator[Loaded]:
    """The routes that really load, in the terms of `making`."""
    for route in draft.routes:
        vehicle, stops, load_cost, try_number, _ = route
        if budget.spent:
            return
        if try_number < ALONE and making.attempt(vehicle, stops, try_number, load_cost)[0] == load_cost:
            yield route
        elif load := presuming.made(route._replace(duty=0)):  # which tries harder
            yield making.keep(vehicle, stops, load)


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
