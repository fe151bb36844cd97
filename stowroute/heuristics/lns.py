"""A large-neighbourhood search: its workers, and its best plan from the first on. `stages.py` improves that."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from stowroute.heuristics.auction.auctioneer import compile_bidding
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.memory import CACHE_SLOTS, new_cache, teach
from stowroute.heuristics.search.network import new_network
from stowroute.heuristics.search.worker import Task, Worker, run_tasks
from stowroute.heuristics.start import GRACE, with_company, with_singles
from stowroute.heuristics.subproblems.context import Context, merged_pools
from stowroute.heuristics.subproblems.selection import new_subproblems
from stowroute.heuristics.subproblems.substitutes import compile_kernels
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loader
from stowroute.problem.budget import Budget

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
        self.best = Draft.of(loader, (), range(1, self.problem.size + 1))
        self.stages: list[str] = []  # those that have run, by name
        self.iterations_elsewhere = 0  # of searches with other loaders, on this one's behalf
        self.lent = 0  # workers whose cores another thread is using; that thread may set it at any time

    @property
    def iterations(self) -> int:
        return sum(worker.iterations for worker in self.workers) + self.iterations_elsewhere

    @property
    def cores(self) -> int:
        return max(len(self.workers) - self.lent, 1)

    def warm_up(self) -> None:
        """Calls every kernel once, so that compiling is over before the clock starts."""
        worker, nothing = self.workers[0], Draft((), (), 0.0)
        self.loader.warm_up()
        worker.run(Task(nothing, nothing.spare(self.problem), self._no_penalties(), {}, 0), np.ones(1, np.int64))
        teach(worker.memory, 0, np.zeros(0, np.int64), 0.0, 0, 0)
        self.problem.in_time(0, [(1,)])
        compile_kernels(worker)
        if self.loader.kind == "loose goods":
            compile_bidding(worker)

    def _no_penalties(self) -> np.ndarray:
        return np.zeros(self.problem.size + 1)

    def begin(self, start: Draft, budget: Budget) -> None:
        """Makes the first plan, by inserting the absent customers, the most urgent and farthest first."""
        for (vehicle, customer), route in self.loader.alone.items():
            self.network.alone[customer, vehicle] = route.load_cost
        self.best = start
        urgency = np.where(self.problem.skip_costs < np.inf, -1, self.problem.levels)
        groups, remoteness = self.network.groups, self.network.remoteness
        groups = np.where(self.network.next_in_chain == np.arange(len(groups)), groups, 0)
        is_locked = self.problem.control.rows["lock"] > 0  # these and the tied have the fewest places to choose from
        newcomers = sorted(start.absent, key=lambda c: (-urgency[c], -groups[c], not is_locked[c], -remoteness[c]))
        settings = Schedule.plain_settings(self.loader, self.params)
        if len(newcomers) > MANY_NEWCOMERS and self._has_big_loads():  # a try that fails is slow, so it risks few
            settings |= {"tries": 1, "overfill": 0.0}
        task = Task(start, start.spare(self.problem), self._no_penalties(), settings, 0, newcomers)
        with ThreadPoolExecutor(1) as threads:
            (outcome,) = run_tasks(
                threads, self.workers, [task], lambda: budget.halt.requested or budget.seconds < -GRACE
            )
        hurried = budget.halt.requested and len(outcome.best.absent) > MOST_SINGLES
        self.best = outcome.best if hurried else with_singles(self.loader, outcome.best)
        self.best = with_company(self.loader, self.best, budget.share(0.25))

    def _has_big_loads(self) -> bool:
        """Whether half a hold of the day's orders is slow to load."""
        count = np.searchsorted(np.cumsum(self.loader.bulk[1:]), 0.5)
        return self.loader.is_slow(tuple(range(1, int(count) + 1)))

    def offer(self, draft: Draft) -> None:
        if draft.beats(self.best):
            self.best = draft

    def context(self, budget: Budget) -> Context:
        """For a subproblem, during which the last worker must be idle."""
        memories = [worker.memory for worker in self.workers]
        pool = merged_pools([memory.pool for memory in memories])
        near_misses = merged_pools([memory.near_misses for memory in memories])
        random = np.random.default_rng(self.random.integers(2**62))
        context = Context(self.loader, self.workers[-1], self.best, pool, near_misses, self.asked, [], random, budget)
        return context._replace(params=self.tuning.subproblems())
