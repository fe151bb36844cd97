"""The loads of the best plan's routes. Making a big load again is slow, and an interrupted run has little time."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from stowroute.loaders.interface import ALONE, KEPT, Load, Loaded, Loader
from stowroute.planning.options import available_cores
from stowroute.problem.budget import Budget

MOST_THREADS = 8


class GivenLoad(Load):
    """One that came with a user's plan. It may have been printed already, so it is not tidied."""


class Placements:
    """It remembers those of the last plan that it was asked for."""

    def __init__(self) -> None:
        # By route: the load that the loader kept for it, if any, as another may take its place; and the tidied load.
        self._known: dict[Loaded, tuple[Load | None, Load]] = {}

    def of(self, loader: Loader, routes: Sequence[Loaded], tidying: Budget | None = None) -> list[Load]:
        """Once the time for `tidying` is spent, the other loads stay as the loader makes them."""
        routes = [loader.alone[r.vehicle, r.stops[0]] if r.try_number == ALONE else r for r in routes]
        kept = {route: loader.load(route) for route in routes if route.try_number == KEPT}
        known = {route: load for route, (source, load) in self._known.items() if source is kept.get(route)}
        known |= {route: load for route, load in kept.items() if isinstance(load, GivenLoad)}
        slow = [route for route in routes if route not in known and loader.is_slow(route.stops)]

        def place(share: Sequence[Loaded], own: Loader) -> None:
            loads = {route: own.load(route) for route in share if route not in known}
            for route, load in loads.items():
                known[route] = load if tidying and tidying.spent else own.tidied(route, load)

        if (count := min(len(slow), available_cores(), MOST_THREADS)) > 1:
            with ThreadPoolExecutor(count) as threads:
                list(threads.map(lambda first: place(slow[first::count], loader.fork()), range(count)))
        place(routes, loader)
        self._known = {route: (kept.get(route), known[route]) for route in routes}
        return [known[route] for route in routes]
