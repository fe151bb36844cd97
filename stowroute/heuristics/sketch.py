"""Searching when loading is too slow for annealing.

A sketch routes some customers against a quota of each hold, with no loader. Only a sketch that promises a gain is
loaded and repaired. Each type's quota follows what has loaded, and routes that were lucky enough to beat it stay.
"""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from stowroute.heuristics.districts import nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.parameters import SearchParams, SketchParams
from stowroute.heuristics.quotas import even_fills
from stowroute.heuristics.reordering import loaded_in_some_order
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import new_cache
from stowroute.heuristics.search.worker import Task, Worker
from stowroute.heuristics.start import LIGHTENING, lightened, repaired
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget

ROUTER_SPEED = 40_000  # iterations a second, roughly
STEPS = 12  # of a sketch's cooling
POLL = 0.02


def is_starved(loader: Loader, params: SketchParams, draft: Draft, budget: Budget, iterations: int | None) -> bool:
    """Whether the loader cannot be asked often enough for annealing to work."""
    if not draft.routes:
        return False
    served = [route for route in draft.routes for _ in route.stops]
    typical = sorted(served, key=lambda route: len(route.stops))[len(served) // 2 :: len(served) // 8 + 1]
    if len(typical[0].stops) < params.long_route or not loader.is_slow(typical[0].stops):
        return False
    needed = params.enough_tries * len(served) * len(typical[0].stops)
    if budget.repeatable:
        return 0 < (iterations or 0) < needed
    began = time.monotonic()
    for route in typical:
        loader.attempt(route.vehicle, route.stops, 0)
    return needed * (time.monotonic() - began) / len(typical) > budget.seconds * budget.workers


def quota_params(params: SearchParams) -> SearchParams:
    """For routing with no loader, and with the quota as a hard limit."""
    plain = SearchParams()
    return params._replace(tries=0, overfill=0.0, fill=1.0, removed=plain.removed, hot=plain.hot, cold=plain.cold)


def sketched(
    router: Worker, draft: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, halt: np.ndarray
) -> Draft:
    """Routes for the draft's customers, within the quota of each type's hold. Nothing says that they load."""
    loader = router.loader
    router.memory.sizing.rooms[:] = loader.space.limits * quotas
    schedule = Schedule(router.network, loader, router.params, draft, Budget(), None, 0)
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
    def __init__(self, workers: Sequence[Worker], params: SketchParams, random: np.random.Generator) -> None:
        self.workers, self.params, self.random, self.loader = workers, params, random, workers[0].loader
        self.routers = [
            Worker(
                worker.network, worker.loader, new_cache(1), quota_params(worker.params), int(random.integers(2**62))
            )
            for worker in workers
        ]
        self.randoms, self.orders = random.spawn(len(workers)), 1
        self.halt, self.quotas = np.zeros(1, np.int64), np.ones(len(self.loader.problem.vehicles))

    def improving(self, best: Draft, budget: Budget, iterations: int | None) -> Iterator[Draft]:
        """Ever better plans. A run that is measured in iterations makes about twenty times as many in sketches."""
        size = self.loader.problem.size
        left = np.inf if iterations is None else 20 * iterations
        self._choose_quotas(best, budget, left)
        whole = min(
            self.params.whole_iterations * size,
            self.params.whole_share * (left if budget.repeatable else budget.seconds * ROUTER_SPEED),
        )
        with ThreadPoolExecutor(len(self.workers)) as threads:
            for number in range(2**62):
                if budget.spent or left <= 0:
                    return
                is_whole = number < self.params.whole_rounds
                districts = [best.routes] * len(self.workers) if is_whole else self._districts(best)
                jobs = []
                for lane, routes in enumerate(districts):
                    part = Draft.of(self.loader, routes, best.absent if is_whole or not lane else ())
                    effort = whole if is_whole else self.params.district_iterations * sum(len(r.stops) for r in routes)
                    quotas = self.quotas * self.random.normal(1, self.params.scatter)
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
                    changed = (start if is_whole else best).replacing(self.loader, part.routes, found.routes)
                    if changed.beats(best) and changed.spare(self.loader.problem).min() >= 0:
                        yield (best := changed)

    def _choose_quotas(self, best: Draft, budget: Budget, iterations: float) -> None:
        """The more orders of its stops there is time to try, the fuller a route may be."""
        params = self.params
        seconds = iterations / ROUTER_SPEED if budget.repeatable else budget.seconds * len(self.workers)
        self.orders = int(min(1 + seconds / len(best.routes) / params.order_seconds, params.most_orders))
        so_far = float(np.median([self._fill(route) for route in best.routes for _ in route.stops]))
        even = even_fills(self.loader, so_far, self.random, budget)
        self.quotas[:] = even + params.luck * np.log(self.orders) - params.caution

    def _fill(self, route: Loaded) -> float:
        return float(self.loader.bulk[list(route.stops)].sum() / self.loader.space.limits[route.vehicle])

    def _districts(self, best: Draft) -> list[tuple[Loaded, ...]]:
        districts, free = list[tuple[Loaded, ...]](), best
        while free.routes and len(districts) < len(self.workers):
            near = nearby_routes(self.loader.problem, free, self.loader.problem.size, self.random)
            districts.append(
                tuple(near[: self.random.integers(self.params.fewest_routes, self.params.most_routes + 1)])
            )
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
        routes = self._reordered(lane, sketch.routes, known, budget)
        draft = repaired(
            worker.loader,
            [(route.vehicle, [route.stops]) for route in routes],
            customers,
            known,
            budget,
            self.params.tries,
        )
        settings = Schedule.plain_settings(worker.loader, worker.params)
        spare = spare - part.spare(problem) + draft.spare(problem)
        newcomers = sorted(draft.absent, key=lambda customer: -self.loader.bulk[customer])
        return sketch, worker.run(
            Task(draft, spare, np.zeros(problem.size + 1), settings, 0, newcomers), self.halt
        ).best

    def _reordered(self, lane: int, routes: Sequence[Loaded], known: list[Loaded], budget: Budget) -> list[Loaded]:
        """Each route in an order that loads, which joins `known`; or else with a little less aboard."""
        loader, loaded, result = self.workers[lane].loader, {(r.vehicle, frozenset(r.stops)): r for r in known}, []
        for route in routes:
            found, orders = loaded.get((route.vehicle, frozenset(route.stops))), self.orders
            if found and loader.cost(found) > loader.cost(route) * (1 + self.params.detour):
                found = None
            while not found and len(route.stops) > 1 and orders and not budget.spent:
                found = loaded_in_some_order(loader, route, orders, self.params.detour, self.randoms[lane], budget)
                if not found and loader.is_slow(route.stops):
                    lighter = tuple(lightened(loader, list(route.stops), LIGHTENING))
                    route = route._replace(stops=lighter) if loader.problem.in_time(route.vehicle, [lighter]) else route
                orders //= 2
            known += [found] if found else []
            result.append(found or route)
        return result

    def _learn(self, sketch: Draft, before: Draft, after: Draft, quotas: np.ndarray) -> None:
        old, loaded = {route[:2] for route in before.routes}, [set(route.stops) for route in after.routes]
        changes: dict[int, list[float]] = {}
        for route in sketch.routes:
            if (
                route[:2] not in old
                and len(route.stops) > 1
                and self._fill(route) > self.params.nearly_full * quotas[route.vehicle]
            ):
                fits = any(stops.issuperset(route.stops) for stops in loaded)
                changes.setdefault(route.vehicle, []).append(self.params.raised if fits else self.params.lowered)
        for vehicle, factors in changes.items():
            self.quotas[vehicle] *= np.prod(factors) ** min(6 / len(factors), 1)
        if sketch is before:  # nothing better lies within these quotas
            self.quotas[[route.vehicle for route in before.routes]] *= self.params.raised**0.5
