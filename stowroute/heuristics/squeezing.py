"""Doing without one more vehicle, where a few vehicles carry loads that are too slow for annealing.

Every hold that is left must then be fuller than most routes load. So the customers are routed against that quota, with
no loader, again and again. Each full route that does load is kept, and only the other customers are routed afresh.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from stowroute.heuristics.draft import Draft, Duty, driving_cost, with_trip
from stowroute.heuristics.parameters import SqueezeParams
from stowroute.heuristics.quotas import even_fills, fill_of
from stowroute.heuristics.reordering import Reordering, shortened
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.worker import POLL, Task, Worker
from stowroute.heuristics.sketch import new_router, sketches
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget

MOST_REMEMBERED = 5000  # tries, with the variants that they saw; it bounds the memory of a long run


def squeezed(
    workers: Sequence[Worker],
    params: SqueezeParams,
    best: Draft,
    random: np.random.Generator,
    budget: Budget,
    iterations: int | None,
) -> Iterator[Draft]:
    """Ever cheaper plans: with a vehicle less for as long as one is found, and then with shorter routes."""
    loader, start = workers[0].loader, best
    if not has_few_big_loads(loader, params, best):
        return
    part = budget.share(params.share) if iterations is None else budget
    rounds = math.inf if iterations is None else iterations // (params.iterations * loader.problem.size)
    squeezers = [Squeezer(worker, params, int(random.integers(2**62))) for worker in workers]
    while has_few_big_loads(loader, params, best):
        found = min(race(squeezers, best, part, rounds), key=lambda draft: draft.rank, default=best)
        if not found.beats(best):
            break
        yield (best := found)
    # Annealing seldom proposes routes that are so full, so it would leave them as they are.
    part = budget.share(params.share) if iterations is None else budget
    for duty in best.duties if best is not start else ():
        shorter = duty
        for trip in range(len(duty)):
            shorter = shortened(loader, shorter, trip, params.shortening_tries, random, part)
        if shorter != duty:
            yield (best := best.replacing(loader, duty, shorter))


def has_few_big_loads(loader: Loader, params: SqueezeParams, draft: Draft) -> bool:
    if len(draft.duties) < 2 or len(draft.routes) > params.most_routes:
        return False
    return any(loader.is_slow(route.stops) for route in draft.routes)


@dataclass
class Squeeze:
    """How far the work on one plan has come."""

    best: Draft
    fleet: np.ndarray  # by type: the vehicles that must do
    holds: np.ndarray  # by type: the trips that they make now
    kept: list[Duty] = field(default_factory=list)  # those of full routes that have loaded
    sketches: int = 0  # so far
    fruitless: int = 0  # sketches since a route was last kept or given up
    unroutable: int = 0  # sketches in a row, with nothing kept, that left someone out or gained nothing

    @property
    def spare(self) -> np.ndarray:
        return self.fleet - np.bincount([duty[0].vehicle for duty in self.kept], minlength=len(self.fleet))

    @property
    def spare_holds(self) -> np.ndarray:
        """Each spare vehicle is expected to make as many trips as those of its type do now."""
        return self.spare * self.holds / np.maximum(self.fleet, 1)

    @property
    def routes(self) -> list[Loaded]:
        return [route for duty in self.kept for route in duty]

    @property
    def waiting(self) -> list[int]:
        served = {stop for route in self.routes for stop in route.stops}
        return [stop for route in self.best.routes for stop in route.stops if stop not in served]


class Squeezer:
    """It works in one thread, with that worker's loader."""

    def __init__(self, worker: Worker, params: SqueezeParams, seed: int) -> None:
        self.loader, self.params, self.random = worker.loader, params, np.random.default_rng(seed)
        self.router = new_router(worker, seed)
        self.reorderings: dict[tuple[int, frozenset[int]], Reordering] = {}
        self.halt = np.zeros(1, np.int64)

    def with_one_less(self, best: Draft, budget: Budget, rounds: float) -> Draft | None:
        """A cheaper plan without the vehicle of the lightest route, if one is found."""
        squeeze = self._without_lightest(best)
        if not self._is_within_reach(squeeze, budget):
            return None
        while squeeze.sketches < rounds and squeeze.unroutable < self.params.most_unroutable:
            if budget.spent or self.halt[0] or not squeeze.spare.any():
                break
            sketch = self._sketch_of_the_rest(squeeze)
            squeeze.sketches, squeeze.fruitless = squeeze.sketches + 1, squeeze.fruitless + 1
            squeeze.unroutable = 0 if sketch else squeeze.unroutable + (not squeeze.kept)
            if sketch and (whole := self._loaded(squeeze, sketch, budget)):
                return whole
            self._give_up_a_route_if_stuck(squeeze)
        return None

    def _without_lightest(self, best: Draft) -> Squeeze:
        duties = sorted(best.duties, key=lambda duty: sum(self.loader.bulk[list(r.stops)].sum() for r in duty))[1:]
        vehicles, types = [duty[0].vehicle for duty in duties], len(self.loader.space.limits)
        return Squeeze(best, np.bincount(vehicles, None, types), np.bincount(vehicles, list(map(len, duties)), types))

    def _needed_fill(self, squeeze: Squeeze) -> float:
        return float(self.loader.bulk[squeeze.waiting].sum() / (squeeze.spare_holds @ self.loader.space.limits))

    def _is_within_reach(self, squeeze: Squeeze, budget: Budget) -> bool:
        """Unless vehicles count first, the time is only spent on a fill that is not far beyond the usual."""
        loader, fill = self.loader, self._needed_fill(squeeze)
        if fill > self.params.fullest or loader.problem.surcharge:
            return fill <= self.params.fullest
        usual = even_fills(loader, loader.bulk, fill, self.random, budget)
        return bool(fill <= usual[[route.vehicle for route in squeeze.best.routes]].max() + self.params.beyond_usual)

    def _sketch_of_the_rest(self, squeeze: Squeeze) -> Draft | None:
        """Routes for all who are waiting that would make the plan cheaper.

        Good sketches are much alike. So after the first few, one is taken as soon as it will do.
        """
        params, needed, waiting = self.params, self._needed_fill(squeeze), squeeze.waiting
        # Large orders cannot be shared out evenly, so each sketch in vain gives the next more room.
        room = params.slack * self.random.uniform(0.3, 1) + (1 - needed) * squeeze.unroutable / params.most_unroutable
        quota = np.array(min(needed + room, 1.0))
        start = self._random_start(waiting, squeeze.spare, quota)
        spare = squeeze.spare - np.bincount([duty[0].vehicle for duty in start.duties], minlength=len(squeeze.fleet))
        useful = None
        for sketch in sketches(self.router, start, spare, quota, params.iterations * len(waiting), self.halt):
            if not sketch.unserved and self._gain(squeeze, sketch) > 0:
                useful = sketch
                if squeeze.sketches >= params.polished:
                    break
        return useful

    def _random_start(self, customers: list[int], spare: np.ndarray, quota: np.ndarray) -> Draft:
        loader, router = self.loader, self.router
        router.memory.sizing.rooms[:] = loader.space.limits * quota
        settings, newcomers = Schedule.plain_settings(loader, router.params), self.random.permutation(customers)
        penalties = np.zeros(loader.problem.size + 1)
        task = Task(Draft.of(loader, (), customers), spare, penalties, settings, 0, newcomers.tolist())
        return router.run(task, self.halt).best

    def _gain(self, squeeze: Squeeze, sketch: Draft) -> float:
        return squeeze.best.cost - self._whole(squeeze, sketch.routes, sketch.absent).cost

    def _whole(self, squeeze: Squeeze, routes: Sequence[Loaded], skipped: Sequence[int]) -> Draft:
        return Draft.of(self.loader, [*squeeze.routes, *routes], [*squeeze.best.absent, *skipped])

    def _loaded(self, squeeze: Squeeze, sketch: Draft, budget: Budget) -> Draft | None:
        """The whole plan, if all of the sketch loads. Else those of its full duties that do are kept."""
        loader, least = self.loader, self._needed_fill(squeeze) - self.params.shortfall
        driving = max(sketch.cost - loader.problem.surcharge * len(sketch.duties), 1e-12)
        detour = min(self._gain(squeeze, sketch) / driving, self.params.detour)
        full = [d for d in sketch.duties if sum(fill_of(loader, route, loader.bulk) for route in d) >= least * len(d)]
        found = list(filter(None, (self._try(duty, detour, budget) for duty in full)))
        if len(found) == len(full):  # the lighter ones are then worth a try too
            rest = [self._try(duty, detour, budget) for duty in sketch.duties if duty not in full]
            if all(rest):
                routes = [route for duty in (*found, *filter(None, rest)) for route in duty]
                return self._whole(squeeze, routes, sketch.absent)
        if found:
            squeeze.kept, squeeze.fruitless = squeeze.kept + found, 0
        return None

    def _try(self, duty: Duty, detour: float, budget: Budget) -> Duty | None:
        for trip in range(len(duty)):
            if not (route := self._try_trip(duty, trip, detour, budget)):
                return None
            duty = with_trip(duty, trip, route)
        # An order may have been found while the same customers were in another duty.
        return duty if driving_cost(self.loader.problem, duty) < np.inf else None

    def _try_trip(self, duty: Duty, trip: int, detour: float, budget: Budget) -> Loaded | None:
        """Each time that the same customers come up again, they get as many tries as they have had so far."""
        route = duty[trip]
        if len(route.stops) == 1:  # whose load may have taken more than a try to find
            return self.loader.alone.get((route.vehicle, route.stops[0]))
        key = route.vehicle, frozenset(route.stops)
        if key not in self.reorderings or self.reorderings[key].tries > MOST_REMEMBERED:
            if sum(1 + known.tries for known in self.reorderings.values()) > MOST_REMEMBERED:
                self.reorderings.clear()
            self.reorderings[key] = Reordering(self.loader, duty, trip, detour, self.random)
        reordering = self.reorderings[key]
        return reordering.advance(min(max(reordering.tries, self.params.fewest_tries), self.params.most_tries), budget)

    def _give_up_a_route_if_stuck(self, squeeze: Squeeze) -> None:
        """With one vehicle left there is nothing else to sketch, so that is given up sooner."""
        patience = self.params.patience * (1 if squeeze.spare.sum() > 1 else self.params.last_patience)
        if squeeze.kept and squeeze.fruitless >= patience:
            squeeze.kept.pop(self.random.integers(len(squeeze.kept)))
            squeeze.fruitless = 0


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
