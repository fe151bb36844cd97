"""The large-neighbourhood search: rounds of compiled annealing on every worker, with CP-SAT subproblems between."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from stowroute.heuristics.auction.auctioneer import Auctioneer, compile_bidding
from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.auction.series import Series, suits_auctions
from stowroute.heuristics.crossing import crossed
from stowroute.heuristics.districts import divide, nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import CACHE_SLOTS, new_cache, teach
from stowroute.heuristics.search.network import new_network
from stowroute.heuristics.search.worker import Outcome, Task, Worker
from stowroute.heuristics.sketch import Sketcher, is_starved
from stowroute.heuristics.squeezing import squeezed
from stowroute.heuristics.start import GRACE, with_company, with_singles
from stowroute.heuristics.subproblems.context import Context, merged_pools, seconds_left
from stowroute.heuristics.subproblems.selection import Subproblem, new_subproblems, polishing_subproblems
from stowroute.heuristics.subproblems.substitutes import compile_kernels
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget

POLL = 0.02
SETTLED_SECONDS = 300  # a longer run, too, has tried each subproblem by then, and taken the memory that it needs
MOST_SINGLES = 100  # routes of one stop that an interrupted first plan has time for
CUSTOMERS_PER_WORKER = 3
MANY_NEWCOMERS = 100


class Search:
    """`best` and `iterations` may be read from another thread at any time."""

    def __init__(self, loader: Loader, seed: int, budget: Budget, tuning: Tuning) -> None:
        self.loader, self.problem, self.tuning = loader, loader.problem, tuning
        self.random = np.random.default_rng(seed)
        self.params = tuning.search(loader)
        self.network = new_network(loader, bool(self.params.avoid_failed))
        slots = min(CACHE_SLOTS, 2 ** min(2 * self.problem.size + 4, 30)) if loader.tries else 1
        shared = new_cache(slots)
        self.workers = [
            # What one worker finds in a shared cache depends on how fast the others run.
            Worker(
                self.network,
                loader.fork(),
                new_cache(max(slots // 4, 1)) if budget.repeatable else shared,
                self.params,
                int(worker_seed),
            )
            for worker_seed in self.random.integers(
                2**62, size=min(budget.workers, self.problem.size // CUSTOMERS_PER_WORKER + 1)
            )
        ]
        self.subproblems = new_subproblems(loader, self.params, tuning.subproblems())
        self.asked: set[tuple[int, tuple[int, ...]]] = set()
        self.too_few: set[int] = set()
        self.best = Draft.of(loader, (), range(1, self.problem.size + 1))
        self.chains: list[Draft] = []
        self.penalties = np.zeros(self.problem.size + 1)
        self.lent = 0  # workers whose cores another thread is using; that thread may set it at any time

    @property
    def iterations(self) -> int:
        return sum(worker.iterations for worker in self.workers)

    def warm_up(self) -> None:
        """Calls every kernel once, so that compiling is over before the clock starts."""
        worker, nothing = self.workers[0], Draft((), (), 0.0)
        self.loader.warm_up()
        worker.run(Task(nothing, nothing.spare(self.problem), self.penalties, {}, 0), np.ones(1, np.int64))
        teach(worker.memory, 0, np.zeros(0, np.int64), 0.0, 0, 0)
        self.problem.in_time(0, [(1,)])
        if any(subproblem.exchanges for subproblem in self.subproblems):
            compile_kernels(worker)
            compile_bidding(worker)

    def begin(self, start: Draft, budget: Budget) -> None:
        """Makes the first plan, by inserting the absent customers, the most urgent and farthest first."""
        for (vehicle, customer), route in self.loader.alone.items():
            self.network.alone[customer, vehicle] = route.extra
        self.best = start
        urgency = np.where(self.problem.skip_costs < np.inf, -1, self.problem.levels)
        newcomers = sorted(start.absent, key=lambda customer: (-urgency[customer], -self.network.remoteness[customer]))
        settings = Schedule.plain_settings(self.loader, self.params)
        if len(newcomers) > MANY_NEWCOMERS and self._has_big_loads():  # a try that fails is slow, so it risks few
            settings |= {"tries": 1, "overfill": 0.0}
        task = Task(start, start.spare(self.problem), self.penalties, settings, 0, newcomers)
        with ThreadPoolExecutor(1) as threads:
            (outcome,) = self._run(threads, [task], lambda: budget.halt.requested or budget.seconds < -GRACE)
        hurried = budget.halt.requested and len(outcome.best.absent) > MOST_SINGLES
        self.best = outcome.best if hurried else with_singles(self.loader, outcome.best)
        self.best = with_company(self.loader, self.best, budget.share(0.25))

    def _has_big_loads(self) -> bool:
        """Whether half a hold of the day's orders is slow to load."""
        count = np.searchsorted(np.cumsum(self.loader.bulk[1:]), 0.5)
        return self.loader.is_slow(tuple(range(1, int(count) + 1)))

    def improve(self, budget: Budget, iterations: int | None) -> None:
        if budget.spent:
            return
        params, sketching = self.params, self.tuning.sketch()
        self._squeeze(budget, iterations)
        if (
            params.sketch
            and not self.problem.has_trips
            and is_starved(self.loader, sketching, self.best, budget, iterations)
        ):
            sketcher = Sketcher(self.workers, sketching, self.random)
            for draft in sketcher.improving(self.best, budget.share(sketching.share), iterations):
                self.offer(draft)
            params = params._replace(hot=sketching.hot, cold=sketching.cold)
        before, auction, subproblems = self.iterations, self.tuning.auction(), self.subproblems
        for subproblem in subproblems if not budget.repeatable else ():
            subproblem.due *= min(SETTLED_SECONDS / max(budget.seconds, 1), 1)
        is_suited = params.recombine and suits_auctions(self.loader, auction, iterations)
        if is_suited and self._hold_auctions(auction, budget, iterations):
            params, subproblems = params._replace(hot=auction.hot, cold=auction.cold), polishing_subproblems(params)
        self._cool(params, subproblems, budget, iterations and max(iterations + before - self.iterations, 0))

    def _hold_auctions(self, params: AuctionParams, budget: Budget, iterations: int | None) -> bool:
        """After a short annealing, if that serves everyone and has to mix orders. Returns whether they paid."""
        before, size = self.iterations, self.problem.size
        work = math.ceil(min(params.opening_work * size, params.opening_share * (iterations or math.inf)))
        self._cool(self.params, [], budget.share(params.opening_share), work)
        done, opening = self.iterations - before, self.best
        has_time = done >= math.floor(params.opening_share * params.least_work * size)
        if opening.absent or not has_time or not any(route.extra for route in opening.routes):
            return False
        auctioneer = Auctioneer(self.workers, params, opening, self.random)
        left = iterations and max(int(params.share * (iterations - done)), 1)
        # Whether one thread sees another's bid in the same round depends on how fast they run.
        series = Series(auctioneer, budget.share(params.share), left, lambda: 1 if budget.repeatable else self._cores)
        for draft in series.plans():
            self.offer(draft)
        return series.pays and self.best is not opening

    @property
    def _cores(self) -> int:
        return max(len(self.workers) - self.lent, 1)

    def _cool(
        self, params: SearchParams, subproblems: Sequence[Subproblem], budget: Budget, iterations: int | None
    ) -> None:
        """Anneals from the best plan."""
        schedule = Schedule(self.network, self.loader, params, self.best, budget, iterations, self.iterations)
        self.penalties = schedule.penalties.copy()
        self._restart(self.best)
        with ThreadPoolExecutor(len(self.workers) + 1) as threads:
            while not budget.spent and schedule.progress < 1 and (self.best.routes or self.best.absent):
                self._round(threads, schedule, subproblems, budget)
                restart = schedule.advance(self.iterations, self.best, shared=len(self.chains))
                if restart is not None:
                    self._restart(restart)
                self.penalties = schedule.penalties + (self.penalties - schedule.penalties) * 0.7

    def _squeeze(self, budget: Budget, iterations: int | None) -> None:
        """Takes vehicles away one by one, where a few of them carry big loads."""
        for draft in squeezed(self.workers, self.tuning.squeeze(), self.best, self.random, budget, iterations):
            self.offer(draft)

    def _restart(self, draft: Draft) -> None:
        divisible = len(draft.duties) >= self.params.routes_per_worker * len(self.workers)
        divisible &= not self.problem.instance.costs.weight_gap  # the gap is of the whole plan
        self.chains = [draft] * (1 if divisible else len(self.workers))

    def _round(
        self, threads: ThreadPoolExecutor, schedule: Schedule, subproblems: Sequence[Subproblem], budget: Budget
    ) -> None:
        may_run = self.best.routes and not schedule.minimising_fleet
        due = [subproblem for subproblem in subproblems if may_run and subproblem.due <= schedule.progress]
        subproblem = min(due, key=lambda s: s.due, default=None)
        if subproblem is None:
            self._anneal(threads, schedule, budget)
            return
        seconds = schedule.seconds_for(subproblem.share, subproblem.longest)
        context = self._context(budget.within(seconds, workers=1))
        if subproblem.exchanges and (district := self._district()):
            context = context._replace(best=Draft.of(self.loader, district), is_district=True, too_few=None)
        granted = seconds_left(context.budget)
        side = threads.submit(subproblem.solve, context)
        if context.is_district:
            self._anneal_around(threads, schedule, budget, side, context.best)
        else:
            self._anneal(threads, schedule, budget, side)
            self._adopt(side.result())
        self._teach(subproblem, context)
        spent = (granted - seconds_left(context.budget)) / max(schedule.seconds_for(1, math.inf), 1e-9)
        subproblem.report(schedule.progress, spent, context, side.result())

    def _district(self) -> list[Loaded]:
        """Some routes of the current plan, on a day that is too large for exchanges as a whole."""
        most, draft = self.tuning.subproblems().district, self.chains[0]
        if self.problem.size <= most or not draft.routes:
            return []
        return nearby_routes(self.problem, draft, most, self.random)

    def _anneal(
        self, threads: ThreadPoolExecutor, schedule: Schedule, budget: Budget, side: Future[Draft] | None = None
    ) -> None:
        """One round on every chain that has a worker. Beside a subproblem, it lasts as long as that does."""
        for chain, outcome in enumerate(self._outcomes(threads, schedule, budget, side, self.chains)):
            self.chains[chain] = outcome.current
            self.offer(outcome.best)

    def _anneal_around(
        self, threads: ThreadPoolExecutor, schedule: Schedule, budget: Budget, side: Future[Draft], district: Draft
    ) -> None:
        """Leaves the district to the subproblem, so that the gains of both count."""
        rest = Draft.of(
            self.loader, (r for r in self.chains[0].routes if r not in district.routes), self.chains[0].absent
        )
        (outcome,) = self._outcomes(threads, schedule, budget, side, [rest]) or [Outcome(rest, rest)]
        routes = side.result().routes
        self.chains[0], best = (Draft.of(self.loader, (*part.routes, *routes), part.absent) for part in outcome)
        self.offer(best)

    def _outcomes(
        self,
        threads: ThreadPoolExecutor,
        schedule: Schedule,
        budget: Budget,
        side: Future[Draft] | None,
        chains: Sequence[Draft],
    ) -> list[Outcome]:
        """Of the first of these chains, as many as have a worker. A single one is divided among all."""
        count = self._cores - bool(side)
        ends = time.monotonic() + schedule.round_seconds
        if not count:
            return []

        def is_over() -> bool:
            return budget.spent or (not budget.repeatable and (side.done() if side else time.monotonic() > ends))

        tasks = self._tasks(schedule, chains, count, unbounded=bool(side))
        outcomes = self._run(threads, tasks, is_over, None if side or budget.repeatable else ends)
        if len(chains) > 1:
            return outcomes
        return [Outcome(*(Draft.joined(parts) for parts in zip(*outcomes, strict=True)))]

    def _tasks(self, schedule: Schedule, chains: Sequence[Draft], count: int, unbounded: bool) -> list[Task]:
        settings = schedule.settings()
        if len(chains) > 1:
            iterations = schedule.round_iterations(count, 1, unbounded)
            return [
                Task(
                    draft,
                    schedule.spare(draft),
                    self.penalties.copy() if chain else self.penalties,
                    settings,
                    iterations,
                )
                for chain, draft in enumerate(chains[:count])
            ]
        draft = chains[0]
        parts = divide(self.problem, draft, max(min(count, len(draft.duties)), 1), self.random)
        # Of the whole plan: a district that is left out has vehicles too.
        spare, turns = schedule.spare(self.chains[0]), self.random.permutation(len(parts))
        iterations = schedule.round_iterations(len(parts), len(parts), unbounded)
        return [
            Task(part, (spare + turn) // len(parts), self.penalties, settings, iterations)
            for part, turn in zip(parts, turns, strict=True)
        ]

    def _run(
        self, threads: ThreadPoolExecutor, tasks: Sequence[Task], is_over: Callable[[], bool], ends: float | None = None
    ) -> list[Outcome]:
        halt = np.zeros(1, np.int64)
        futures = [threads.submit(worker.run, task, halt) for worker, task in zip(self.workers, tasks, strict=False)]
        while wait(futures, min(max((ends or math.inf) - time.monotonic(), 0.001), POLL)).not_done:
            halt[0] |= is_over()
        return [future.result() for future in futures]

    def offer(self, draft: Draft) -> None:
        if draft.beats(self.best):
            self.best = draft

    def _context(self, budget: Budget) -> Context:
        memories = [worker.memory for worker in self.workers]
        pool = merged_pools([memory.pool for memory in memories])
        near_misses = merged_pools([memory.near_misses for memory in memories])
        random = np.random.default_rng(self.random.integers(2**62))
        context = Context(self.loader, self.best, pool, near_misses, self.asked, [], random, budget)
        return context._replace(params=self.tuning.subproblems(), worker=self.workers[-1], too_few=self.too_few)

    def _adopt(self, result: Draft) -> None:
        """What a subproblem has gained on the best plan, with what the annealing has gained meanwhile."""
        result = crossed(self.loader, self.best, result)
        if result.beats(self.best):
            self.best = result
            self.chains[max(range(len(self.chains)), key=lambda chain: self.chains[chain].rank)] = result

    def _teach(self, subproblem: Subproblem, context: Context) -> None:
        for worker in self.workers:
            for route in context.learnt:
                worker.learn(route)
            if subproblem.name == "reload":
                worker.memory.near_misses.entries.view(np.uint8).fill(0)
