"""The loads of the best plan's routes. Making a big load again is slow, and an interrupted run has little time."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from stowroute.loaders.interface import ALONE, KEPT, Load, Loaded, Loader
from stowroute.planning.options import available_cores

MOST_THREADS = 8


class Placements:
    """It remembers those of the last plan that it was asked for."""

    def __init__(self) -> None:
        self._known: dict[Loaded, Load] = {}

    def of(self, loader: Loader, routes: Sequence[Loaded]) -> list[Load]:
        routes = [loader.alone[r.vehicle, r.stops[0]] if r.try_number == ALONE else r for r in routes]
        known = self._known = {r: load for r in routes if r.try_number != KEPT and (load := self._known.get(r))}
        slow = [route for route in routes if route not in known and loader.is_slow(route.stops)]

        def place(share: Sequence[Loaded], own: Loader) -> None:
            for route in share:
                known[route] = known.get(route) or own.tidied(route, own.load(route))

        if (count := min(len(slow), available_cores(), MOST_THREADS)) > 1:
            with ThreadPoolExecutor(count) as threads:
                list(threads.map(lambda first: place(slow[first::count], loader.fork()), range(count)))
        place(routes, loader)
        return [known[route] for route in routes]
