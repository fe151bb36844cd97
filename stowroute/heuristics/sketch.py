"""Searching when loading is too slow for annealing.

A sketch routes some customers against a quota of each hold, with no loader. Only a sketch that promises a gain is
loaded and repaired. Each type's quota follows what has loaded, and routes that were lucky enough to beat it stay.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial, reduce

import numpy as np

from stowroute.heuristics.districts import nearby_routes
from stowroute.heuristics.draft import Draft, Duty, driving_cost, duties_of, with_trip
from stowroute.heuristics.parameters import SearchParams, SketchParams
from stowroute.heuristics.quotas import even_fills, fill_of, measured_sizes
from stowroute.heuristics.reordering import Reordering
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import new_cache
from stowroute.heuristics.search.worker import POLL, Task, Worker
from stowroute.heuristics.start import LIGHTENING, lightened, repaired
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget

ROUTER_SPEED = 40_000  # iterations a second, roughly
PASS_SPEED = 2000  # greedy passes a second, roughly
TOO_FULL = 0.03  # of a hold, beyond the fill so far: a greedy pass then leaves something out
STEPS = 12  # of a sketch's cooling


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


def new_router(worker: Worker, seed: int) -> Worker:
    """The worker's twin that routes against quotas."""
    return Worker(worker.network, worker.loader, new_cache(1), quota_params(worker.params), seed)


def sketched(
    router: Worker, draft: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, halt: np.ndarray
) -> Draft:
    """Routes for the draft's customers, within the quota of each type's hold. Nothing says that they load."""
    *_, best = sketches(router, draft, spare, quotas, iterations, halt)
    return best


def sketches(
    router: Worker, draft: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, halt: np.ndarray
) -> Iterator[Draft]:
    """The best so far on the way to `sketched`, after each step of the cooling."""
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
        yield best


def lighter(loader: Loader, duty: Duty, trip: int) -> Duty:
    """Without this trip's smallest orders, unless the rest could not be driven so."""
    stops = tuple(lightened(loader, list(duty[trip].stops), LIGHTENING))
    changed = with_trip(duty, trip, duty[trip]._replace(stops=stops)) if stops else duty
    return changed if driving_cost(loader.problem, changed) < np.inf else duty


def _routes(duties: Iterable[Duty]) -> tuple[Loaded, ...]:
    return tuple(route for duty in duties for route in duty)


class Sketcher:
    def __init__(self, workers: Sequence[Worker], params: SketchParams, random: np.random.Generator) -> None:
        self.workers, self.params, self.random, self.loader = workers, params, random, workers[0].loader
        self.routers = [new_router(worker, int(random.integers(2**62))) for worker in workers]
        self.sizes = self.loader.bulk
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
        loader, params = self.loader, self.params
        seconds = iterations / ROUTER_SPEED if budget.repeatable else max(budget.seconds, 0) * len(self.workers)
        self.orders = int(min(1 + seconds / len(best.routes) / params.order_seconds, params.most_orders))
        by_stop = [route for route in best.routes for _ in route.stops]
        so_far = float(np.median([fill_of(loader, route, loader.bulk) for route in by_stop]))
        commonest = int(np.bincount([route.vehicle for route in by_stop]).argmax())
        samples = int(min(params.samples * loader.problem.size, params.sampling_share * seconds * PASS_SPEED))
        self.sizes = measured_sizes(
            loader, commonest, so_far + TOO_FULL, samples, self.random, budget.share(params.sampling_share)
        )
        even = even_fills(loader, self.sizes, so_far, self.random, budget)
        self.quotas[:] = even + params.luck * np.log(self.orders) - params.caution
        if budget.spent:  # nothing was measured, and the search would inherit mere guesses
            return
        for router, worker in zip(self.routers, self.workers, strict=True):
            router.memory.sizing.sizes[:] = self.sizes
            # The search itself would take far longer to learn as much.
            worker.memory.sizing.sizes[:] = self.sizes / worker.params.fill
            worker.memory.sizing.rooms[:] = loader.space.limits * even / worker.params.fill

    def _districts(self, best: Draft) -> list[tuple[Loaded, ...]]:
        districts, free = list[tuple[Loaded, ...]](), best
        while free.routes and len(districts) < len(self.workers):
            near = duties_of(nearby_routes(self.loader.problem, free, self.loader.problem.size, self.random))
            routes = self.random.integers(self.params.fewest_routes, self.params.most_routes + 1)
            count = max(int((np.cumsum(list(map(len, near))) <= routes).sum()), 2)
            districts.append(_routes(near[:count]))
            free = free._replace(routes=_routes(near[count:]))
        return districts

    def _redone(
        self, lane: int, part: Draft, spare: np.ndarray, quotas: np.ndarray, iterations: int, budget: Budget
    ) -> tuple[Draft, Draft]:
        """The sketch, and what became of it."""
        worker, problem = self.workers[lane], self.loader.problem
        sketch = sketched(self.routers[lane], part, spare, quotas, iterations, self.halt)
        if budget.spent or not Draft.of(self.loader, sketch.routes, sketch.absent).beats(part):
            return part, part
        customers = part.customers
        known = list(part.routes)
        duties = self._peeled(lane, sketch, spare - part.spare(problem), quotas, iterations, known, budget)
        duties = [self._reordered(lane, duty, known, budget) for duty in duties]
        known += [alone for r in _routes(duties) if (alone := self.loader.alone.get((r.vehicle, r.stops[0])))]
        given = [(duty[0].vehicle, [route.stops for route in duty]) for duty in duties]
        draft = repaired(worker.loader, given, customers, known, budget, self.params.tries)
        settings = Schedule.plain_settings(worker.loader, worker.params) | {"overfill": self.params.overfill}
        spare = spare - part.spare(problem) + draft.spare(problem)
        newcomers = sorted(draft.absent, key=lambda customer: -self.loader.bulk[customer])
        return sketch, worker.run(
            Task(draft, spare, np.zeros(problem.size + 1), settings, 0, newcomers), self.halt
        ).best

    def _peeled(
        self,
        lane: int,
        sketch: Draft,
        elsewhere: np.ndarray,
        quotas: np.ndarray,
        iterations: int,
        known: list[Loaded],
        budget: Budget,
    ) -> list[Duty]:
        """Keeps the duties that load, whose routes join `known`, and sketches the others again while there are many.

        Lightening them all would leave more customers over than the routes nearby have room for.
        `elsewhere` is 0 or less: by type, the vehicles that are in use outside the sketch.
        """
        loader, params, kept = self.workers[lane].loader, self.params, list[Duty]()
        for_each = params.peeling_share * iterations / max(sum(len(route.stops) for route in sketch.routes), 1)
        for _ in range(params.most_peelings):
            if len(sketch.routes) <= params.most_routes or budget.spent:
                break
            failed, lightest = list[Duty](), list[Duty]()
            for duty in sketch.duties:
                duty, unloaded = self._in_some_orders(lane, duty, range(len(duty)), self.orders, known, budget)
                (failed if unloaded else kept).append(duty)
                lightest += [reduce(partial(lighter, loader), unloaded, duty)] if unloaded else []
            if len(_routes(failed)) <= params.most_routes:
                return [*kept, *failed]
            quotas = quotas * params.peeling_step
            rest = Draft.of(loader, _routes(failed), sketch.absent).replacing(
                loader, _routes(failed), _routes(lightest)
            )
            spare = elsewhere + Draft.of(loader, [*_routes(kept), *rest.routes]).spare(loader.problem)
            effort = int(for_each * sum(len(route.stops) for route in _routes(failed)))
            sketch = sketched(self.routers[lane], rest, spare, quotas, effort, self.halt)
        return [*kept, *sketch.duties]

    def _reordered(self, lane: int, duty: Duty, known: list[Loaded], budget: Budget) -> Duty:
        """Each trip in an order that loads, which joins `known`; or else with a little less aboard."""
        loader, orders, unloaded = self.workers[lane].loader, self.orders, list(range(len(duty)))
        while unloaded and orders and not budget.spent:
            duty, unloaded = self._in_some_orders(lane, duty, unloaded, orders, known, budget)
            duty = reduce(partial(lighter, loader), (t for t in unloaded if loader.is_slow(duty[t].stops)), duty)
            orders //= 2
        return duty

    def _in_some_orders(
        self, lane: int, duty: Duty, trips: Iterable[int], orders: int, known: list[Loaded], budget: Budget
    ) -> tuple[Duty, list[int]]:
        """The duty with these trips loaded as far as can be, and those that are not."""
        unloaded = []
        for trip in trips:
            if found := self._in_some_order(lane, duty, trip, orders, known, budget):
                duty = with_trip(duty, trip, found)
            else:
                unloaded.append(trip)
        return duty, unloaded

    def _in_some_order(
        self, lane: int, duty: Duty, trip: int, orders: int, known: list[Loaded], budget: Budget
    ) -> Loaded | None:
        """One of `known`, or else a new one, which joins them."""
        loader, route, customers = self.workers[lane].loader, duty[trip], set(duty[trip].stops)
        if len(customers) == 1:
            return loader.alone.get((route.vehicle, route.stops[0]))
        reordering = Reordering(loader, duty, trip, self.params.detour, self.randoms[lane])
        for other in reversed(known):
            if other.vehicle == route.vehicle and set(other.stops) == customers and reordering.allows(other.stops):
                return other
        found = reordering.advance(orders, budget)
        known += [found] if found else []
        return found

    def _learn(self, sketch: Draft, before: Draft, after: Draft, quotas: np.ndarray) -> None:
        old, loaded = {route[:2] for route in before.routes}, [set(route.stops) for route in after.routes]
        changes: dict[int, list[float]] = {}
        for route in sketch.routes:
            if (
                route[:2] not in old
                and len(route.stops) > 1
                and fill_of(self.loader, route, self.sizes) > self.params.nearly_full * quotas[route.vehicle]
            ):
                fits = any(stops.issuperset(route.stops) for stops in loaded)
                changes.setdefault(route.vehicle, []).append(self.params.raised if fits else self.params.lowered)
        for vehicle, factors in changes.items():
            self.quotas[vehicle] *= np.prod(factors) ** min(6 / len(factors), 1)
        if sketch is before:  # nothing better lies within these quotas
            self.quotas[[route.vehicle for route in before.routes]] *= self.params.raised**0.5
