"""The peer for boxes: Stowroute's routing against a quota of each hold's volume, and loading afterwards."""

import time

import numpy as np

import stowroute
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.search.memory import new_cache
from stowroute.heuristics.search.worker import Worker
from stowroute.heuristics.sketch import ROUTER_SPEED, quota_params, sketched
from stowroute.heuristics.start import with_singles
from stowroute.loaders.interface import Loaded, Loader
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

QUOTAS = (0.55, 0.6, 0.65)


class QuotaThenLoad(Engine):
    """It splits orders as Stowroute does. Each quota has a third of the time for routing; the best counts."""

    def __init__(self, instance: stowroute.Instance, options: Options) -> None:
        super().__init__(instance, options, (), time.monotonic())
        self.notes: list[str] = []

    def _search_or_prove(self, search: Search, budget: Budget) -> None:
        loader, drafts = search.loader, []
        router = Worker(search.network, loader, new_cache(1), quota_params(search.params), self.options.seed)
        singles = with_singles(loader, Draft((), tuple(self.servable), 0.0))
        iterations = int(self.options.seconds * ROUTER_SPEED / len(QUOTAS))
        for quota in QUOTAS:
            spare = singles.spare(loader.problem)
            sketch = sketched(router, singles, spare, np.array(quota), iterations, np.zeros(1, np.int64))
            loaded = [_halved(loader, route.stops, [route.vehicle]) for route in sketch.routes]
            drafts.append(Draft.of(loader, (route for parts in loaded for route in parts), sketch.absent))
            unfit = sum(len(parts) > 1 for parts in loaded)
            self.notes.append(f"quota {quota:.0%}: {drafts[-1].cost:.0f}, {unfit} of {len(loaded)} did not fit")
        search.best = min(drafts, key=lambda draft: draft.rank)


def _halved(loader: Loader, stops: Stops, types: list[int]) -> list[Loaded]:
    """On the first of the types that takes it; else in halves, each on the cheapest type."""
    for vehicle in (vehicle for vehicle in types if not loader.obstacle(vehicle, stops)):
        if route := loader.alone.get((vehicle, stops[0])) if len(stops) == 1 else loader.find(vehicle, stops):
            return [route]
    if len(stops) == 1:
        raise RuntimeError(f"customer {loader.problem.name(stops[0])} does not load alone")
    cheapest, half = np.argsort(loader.problem.vehicles["fixed_cost"]).tolist(), len(stops) // 2
    return _halved(loader, stops[:half], cheapest) + _halved(loader, stops[half:], cheapest)
