"""Doing without one more vehicle, where a few vehicles carry loads that are too slow for annealing.

Every hold that is left must then be fuller than most routes load. So the customers are routed against that quota, with
no loader, again and again. Each full route that does load is kept, and only the other customers are routed afresh.
"""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.parameters import SqueezeParams
from stowroute.heuristics.quotas import even_fills
from stowroute.heuristics.reordering import loaded_in_some_order
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import new_cache
from stowroute.heuristics.search.worker import Task, Worker
from stowroute.heuristics.sketch import POLL, quota_params, sketched
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops


class Squeezer:
    """It works in one thread, with that worker's loader."""

    def __init__(self, worker: Worker, params: SqueezeParams, seed: int) -> None:
        self.loader, self.params, self.random = worker.loader, params, np.random.default_rng(seed)
        self.router = Worker(worker.network, worker.loader, new_cache(1), quota_params(worker.params), seed)
        self.tries = Counter[tuple[int, Stops]]()
        self.loaded: dict[tuple[int, Stops], Loaded] = {}
        self.halt = np.zeros(1, np.int64)

    def with_one_less(self, best: Draft, budget: Budget, rounds: float) -> Draft | None:
        """A cheaper plan without the vehicle of the lightest route, if one is found."""
        loader, params = self.loader, self.params
        lightest = min(best.routes, key=lambda route: self._bulk(route.stops))
        fleet = np.bincount([r.vehicle for r in best.routes if r is not lightest], minlength=len(loader.space.limits))
        customers, kept = [stop for route in best.routes for stop in route.stops], list[Loaded]()
        if not self._is_within_reach(self._bulk(customers) / (fleet @ loader.space.limits), best, budget):
            return None
        unroutable = failures = 0
        while rounds > 0 and unroutable < params.most_unroutable and not (budget.spent or self.halt[0]):
            spare = fleet - np.bincount([route.vehicle for route in kept], minlength=len(fleet))
            waiting = sorted(set(customers).difference(*(route.stops for route in kept)))
            needed = self._bulk(waiting) / (spare @ loader.space.limits)
            # Large orders cannot be shared out evenly, so each sketch in vain gives the next more room.
            room = params.slack * self.random.uniform(0.3, 1) + (1 - needed) * unroutable / params.most_unroutable
            sketch = self._sketch(waiting, spare, min(needed + room, 1.0))
            gain = best.cost - Draft.of(loader, [*kept, *sketch.routes], best.absent).cost
            is_useless = bool(sketch.absent) or gain <= 0
            unroutable = unroutable + (not kept) if is_useless else 0
            detour = min(gain / max(sketch.cost - loader.problem.surcharge * len(sketch.routes), 1e-12), params.detour)
            full = [route for route in sketch.routes if self._fill(route) >= needed - params.shortfall]
            found = [] if is_useless else list(filter(None, (self._try(route, detour, budget) for route in full)))
            if not is_useless and len(found) == len(full):  # the lighter routes are then worth a try too
                rest = [self._try(route, detour, budget) for route in sketch.routes if route not in full]
                if all(rest):
                    return Draft.of(loader, [*kept, *found, *filter(None, rest)], best.absent)
            kept, failures, rounds = kept + found, 0 if found else failures + 1, rounds - 1
            if kept and (failures >= params.patience * (1 if len(kept) < fleet.sum() - 1 else 0.3)):
                kept.pop(self.random.integers(len(kept)))
                failures = 0
        return None

    def _is_within_reach(self, fill: float, best: Draft, budget: Budget) -> bool:
        """Unless vehicles count first, the time is only spent on a fill that is not far beyond the usual."""
        if fill > self.params.fullest or self.loader.problem.surcharge:
            return fill <= self.params.fullest
        usual = even_fills(self.loader, fill, self.random, budget)[[route.vehicle for route in best.routes]].max()
        return bool(fill <= usual + self.params.beyond_usual)

    def _bulk(self, stops: Sequence[int]) -> float:
        return float(self.loader.bulk[list(stops)].sum())

    def _fill(self, route: Loaded) -> float:
        return self._bulk(route.stops) / self.loader.space.limits[route.vehicle]

    def _sketch(self, customers: list[int], spare: np.ndarray, quota: float) -> Draft:
        """Short, and from a random start, so that each gives other routes."""
        loader, router, nothing = self.loader, self.router, Draft.of(self.loader, (), customers)
        router.memory.sizing.rooms[:] = loader.space.limits * quota
        settings, newcomers = (
            Schedule.plain_settings(loader, router.params),
            self.random.permutation(customers).tolist(),
        )
        task = Task(nothing, spare, np.zeros(loader.problem.size + 1), settings, 0, newcomers)
        first = router.run(task, self.halt).best
        left = spare - nothing.spare(loader.problem) + first.spare(loader.problem)
        return sketched(router, first, left, np.array(quota), self.params.iterations * len(customers), self.halt)

    def _try(self, route: Loaded, detour: float, budget: Budget) -> Loaded | None:
        """A route that comes up again gets its next try. One that keeps coming up is tried in other orders."""
        key, params = (route.vehicle, route.stops), self.params
        if len(route.stops) == 1:  # whose load may have taken more than a try to find
            return self.loader.alone.get((route.vehicle, route.stops[0]))
        if key not in self.loaded and not budget.spent and self.loader.can_attempt(*key):
            self.tries[key] += 1
            if self.tries[key] > params.plain_tries:
                if found := loaded_in_some_order(self.loader, route, params.orders, detour, self.random, budget):
                    self.loaded[key] = found
            elif (extra := self.loader.attempt(*key, self.tries[key])[0]) < NO_LOAD:
                self.loaded[key] = Loaded(*key, extra, self.tries[key])
        return self.loaded.get(key)


def race(squeezers: Sequence[Squeezer], best: Draft, budget: Budget, rounds: float) -> list[Draft]:
    """Each works in a thread of its own. The first to succeed stops the others, unless the run must be repeatable."""
    with ThreadPoolExecutor(len(squeezers)) as threads:
        for squeezer in squeezers:
            squeezer.halt[0] = 0
        jobs = [threads.submit(squeezer.with_one_less, best, budget, rounds) for squeezer in squeezers]
        while wait(jobs, POLL).not_done:
            if budget.spent or (not budget.repeatable and any(job.done() and job.result() for job in jobs)):
                for squeezer in squeezers:
                    squeezer.halt[0] = 1
    return [draft for job in jobs if (draft := job.result())]
