"""Searching when loading is too slow for annealing.

A sketch routes some customers against a quota of each hold, with no loader. Only a sketch that promises a gain is
loaded and repaired. Each type's quota follows what has loaded, and routes that were lucky enough to beat it stay.
"""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from stowroute.heuristics.districts import nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import new_cache
from stowroute.heuristics.search.worker import Task, Worker
from stowroute.heuristics.start import repaired
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget

LONG_ROUTE = 5  # stops; shorter routes recur so often that the cache answers for the loader
ENOUGH_TRIES = 150  # for each customer and each stop of its route
ROUTING = {"tries": 0, "overfill": 0, "fill": 1.0, "removed": 10, "hot": 1.0, "cold": 0.03}
WHOLE_ROUNDS, WHOLE_SHARE = 2, 0.1  # sketches of the whole plan come first, each with this share of the time
WHOLE_ITERATIONS, DISTRICT_ITERATIONS = 3000, 300  # for each customer, at most
ROUTER_SPEED = 40_000  # iterations a second, roughly
DISTRICT_ROUTES = (3, 9)
STEPS = 12  # of a sketch's cooling
TRIES = 3
NEARLY_FULL, RAISED, LOWERED, SCATTER = 0.95, 1.004, 0.988, 0.012  # of a quota
POLL = 0.02


def is_starved(loader: Loader, draft: Draft, budget: Budget, iterations: int | None) -> bool:
    """Whether the loader cannot be asked often enough for annealing to work."""
    if not draft.routes:
        return False
    served = [route for route in draft.routes for _ in route.stops]
    typical = sorted(served, key=lambda route: len(route.stops))[len(served) // 2 :: len(served) // 8 + 1]
    if len(typical[0].stops) < LONG_ROUTE or not loader.is_slow(typical[0].stops):
        return False
    needed = ENOUGH_TRIES * len(served) * len(typical[0].stops)
    if budget.repeatable:
        return 0 < (iterations or 0) < needed
    began = time.monotonic()
    for route in typical:
        loader.attempt(route.vehicle, route.stops, 0)
    return needed * (time.monotonic() - began) / len(typical) > budget.seconds * budget.workers


def quota_tuning(tuning: Tuning) -> Tuning:
    return replace(tuning, overrides=ROUTING)


def sketched(
    router: Worker, draft: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, halt: np.ndarray
) -> Draft:
    """Routes for the draft's customers, within the quota of each type's hold. Nothing says that they load."""
    loader = router.loader
    router.memory.sizing.rooms[:] = loader.space.limits * quotas
    schedule = Schedule(router.network, loader, quota_tuning(Tuning()), draft, Budget(), None, 0)
    fleet, best = spare - draft.spare(loader.problem), draft
    for step in range(STEPS):
        schedule.progress = (step + 0.5) / STEPS
        task = Task(
            draft, fleet + draft.spare(loader.problem), schedule.penalties, schedule.settings(), iterations // STEPS
        )
        draft, found = router.run(task, halt)
        best = found if found.beats(best) else best
    return best


class Sketcher:
    def __init__(self, workers: Sequence[Worker], tuning: Tuning, random: np.random.Generator) -> None:
        self.workers, self.tuning, self.random, self.loader = workers, tuning, random, workers[0].loader
        self.routers = [
            Worker(worker.network, worker.loader, new_cache(1), quota_tuning(tuning), int(random.integers(2**62)))
            for worker in workers
        ]
        self.halt, self.quotas = np.zeros(1, np.int64), np.ones(len(self.loader.problem.vehicles))

    def improving(self, best: Draft, budget: Budget, iterations: int | None) -> Iterator[Draft]:
        """Ever better plans. A run that is measured in iterations makes about twenty times as many in sketches."""
        size = self.loader.problem.size
        left = np.inf if iterations is None else 20 * iterations
        self.quotas[:] = np.median([self._fill(route) for route in best.routes for _ in route.stops])
        whole = min(
            WHOLE_ITERATIONS * size, WHOLE_SHARE * (left if budget.repeatable else budget.seconds * ROUTER_SPEED)
        )
        with ThreadPoolExecutor(len(self.workers)) as threads:
            for number in range(2**62):
                if budget.spent or left <= 0:
                    return
                districts = [best.routes] * len(self.workers) if number < WHOLE_ROUNDS else self._districts(best)
                jobs = []
                for lane, routes in enumerate(districts):
                    part = Draft.of(self.loader, routes, best.absent if number < WHOLE_ROUNDS or not lane else ())
                    effort = whole if number < WHOLE_ROUNDS else DISTRICT_ITERATIONS * sum(len(r.stops) for r in routes)
                    quotas = self.quotas * self.random.normal(1, SCATTER)
                    spare, left = best.spare(self.loader.problem), left - max(effort, 1)
                    jobs.append(
                        (part, quotas, threads.submit(self._redone, lane, part, spare, quotas, int(effort), budget))
                    )
                while wait([job for *_, job in jobs], POLL).not_done:
                    self.halt[0] |= budget.spent
                start = best
                for part, quotas, job in jobs:
                    sketch, found = job.result()
                    self._learn(sketch, part, found, quotas)
                    changed = (start if number < WHOLE_ROUNDS else best).replacing(
                        self.loader, part.routes, found.routes
                    )
                    if changed.beats(best) and changed.spare(self.loader.problem).min() >= 0:
                        yield (best := changed)

    def _fill(self, route: Loaded) -> float:
        return float(self.loader.bulk[list(route.stops)].sum() / self.loader.space.limits[route.vehicle])

    def _districts(self, best: Draft) -> list[tuple[Loaded, ...]]:
        districts, free = list[tuple[Loaded, ...]](), best
        while free.routes and len(districts) < len(self.workers):
            near = nearby_routes(self.loader.problem, free, self.loader.problem.size, self.random)
            districts.append(tuple(near[: self.random.integers(*DISTRICT_ROUTES)]))
            free = free._replace(routes=tuple(near[len(districts[-1]) :]))
        return districts

    def _redone(
        self, lane: int, part: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, budget: Budget
    ) -> tuple[Draft, Draft]:
        """The sketch, and what became of it."""
        worker, problem = self.workers[lane], self.loader.problem
        sketch = sketched(self.routers[lane], part, spare, quotas, iterations, self.halt)
        if budget.spent or not Draft.of(self.loader, sketch.routes, sketch.absent).beats(part):
            return part, part
        customers = [*part.absent, *(stop for route in part.routes for stop in route.stops)]
        given = [route[:2] for route in sketch.routes]
        known = [
            *part.routes,
            *(worker.loader.alone[v, stops[0]] for v, stops in given if (v, *stops) in self.loader.alone),
        ]
        draft = repaired(worker.loader, given, customers, known, budget, TRIES)
        settings = Schedule.plain_settings(worker.loader, self.tuning)
        spare = spare - part.spare(problem) + draft.spare(problem)
        newcomers = sorted(draft.absent, key=lambda customer: -self.loader.bulk[customer])
        return sketch, worker.run(
            Task(draft, spare, np.zeros(problem.size + 1), settings, 0, newcomers), self.halt
        ).best

    def _learn(self, sketch: Draft, before: Draft, after: Draft, quotas: np.ndarray) -> None:
        old, loaded = {route[:2] for route in before.routes}, [set(route.stops) for route in after.routes]
        changes: dict[int, list[float]] = {}
        for route in sketch.routes:
            if (
                route[:2] not in old
                and len(route.stops) > 1
                and self._fill(route) > NEARLY_FULL * quotas[route.vehicle]
            ):
                fits = any(stops.issuperset(route.stops) for stops in loaded)
                changes.setdefault(route.vehicle, []).append(RAISED if fits else LOWERED)
        for vehicle, factors in changes.items():
            self.quotas[vehicle] *= np.prod(factors) ** min(6 / len(factors), 1)
        if sketch is before:  # nothing better lies within these quotas
            self.quotas[[route.vehicle for route in before.routes]] *= RAISED**0.5
