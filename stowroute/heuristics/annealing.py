"""One cooling of the plan: rounds of compiled ruin and recreate on every worker, with CP-SAT subproblems between."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from stowroute.heuristics.crossing import crossed
from stowroute.heuristics.districts import divide, nearby_routes
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.schedule import Schedule
from stowroute.heuristics.search.worker import Outcome, Task, run_tasks
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.selection import Subproblem
from stowroute.loaders.interface import Loaded
from stowroute.problem.budget import Budget

LONGEST_SUBPROBLEM = 3.0  # seconds, for one call
PENALTY_MEMORY = 0.7  # the share of the rise in an absent customer's penalty that outlasts a round


class Annealing:
    """From the search's best plan, which it keeps up to date."""

    def __init__(
        self,
        search: Search,
        params: SearchParams,
        subproblems: Sequence[Subproblem],
        budget: Budget,
        iterations: int | None,
    ) -> None:
        self.search, self.loader, self.subproblems, self.budget = search, search.loader, subproblems, budget
        self.schedule = Schedule(
            search.network, self.loader, params, search.best, budget, iterations, search.iterations
        )
        self.penalties = self.schedule.penalties.copy()
        self.threads = ThreadPoolExecutor(len(search.workers) + 1)
        self.chains = self._chains_from(search.best)  # the current plans: one for each worker, or one that all share

    def run(self) -> None:
        search, schedule = self.search, self.schedule
        with self.threads:
            while not self.budget.spent and schedule.progress < 1 and (search.best.routes or search.best.absent):
                self._round()
                if (restart := schedule.advance(search.iterations, search.best, len(self.chains))) is not None:
                    self.chains = self._chains_from(restart)
                self.penalties = schedule.penalties + (self.penalties - schedule.penalties) * PENALTY_MEMORY

    def _chains_from(self, draft: Draft) -> list[Draft]:
        workers = len(self.search.workers)
        divisible = len(draft.duties) >= self.search.params.routes_per_worker * workers
        divisible &= not self.loader.problem.instance.costs.weight_gap  # the gap is of the whole plan
        return [draft] * (1 if divisible else workers)

    def _round(self) -> None:
        schedule = self.schedule
        may_run = self.search.best.routes and not schedule.minimising_fleet
        due = [subproblem for subproblem in self.subproblems if may_run and subproblem.due <= schedule.progress]
        if (subproblem := min(due, key=lambda s: s.due, default=None)) is None:
            self._anneal()
            return
        seconds = schedule.seconds_for(subproblem.share, LONGEST_SUBPROBLEM)
        context = self.search.context(self.budget.within(seconds, workers=1))
        if subproblem.exchanges and (district := self._district()):
            context = context._replace(best=Draft.of(self.loader, district), is_district=True)
        side = self.threads.submit(subproblem.solve, context)
        if context.is_district:
            self._anneal_around(side, context.best)
        else:
            self._anneal(side)
            self._adopt(side.result())
        self._teach(subproblem, context)
        subproblem.report(schedule.progress, context, side.result())

    def _district(self) -> list[Loaded]:
        """Some routes of the current plan, on a day that is too large for exchanges as a whole."""
        most, draft, problem = self.search.tuning.subproblems().district, self.chains[0], self.loader.problem
        return nearby_routes(problem, draft, most, self.search.random) if problem.size > most and draft.routes else []

    def _anneal(self, side: Future[Draft] | None = None) -> None:
        """One round on every chain that has a worker. Beside a subproblem, it lasts as long as that does."""
        for chain, outcome in enumerate(self._outcomes(side, self.chains)):
            self.chains[chain] = outcome.current
            self.search.offer(outcome.best)

    def _anneal_around(self, side: Future[Draft], district: Draft) -> None:
        """Leaves the district to the subproblem, so that the gains of both count."""
        current, taken = self.chains[0], set(district.routes)
        rest = Draft.of(self.loader, (route for route in current.routes if route not in taken), current.absent)
        (outcome,) = self._outcomes(side, [rest]) or [Outcome(rest, rest)]
        self.chains[0], best = (Draft.joined(self.loader, [part, side.result()]) for part in outcome)
        self.search.offer(Draft.of(self.loader, best.routes, best.absent))

    def _outcomes(self, side: Future[Draft] | None, chains: Sequence[Draft]) -> list[Outcome]:
        """Of the first of these chains, as many as have a worker. A single one is divided among all."""
        budget, ends = self.budget, time.monotonic() + self.schedule.round_seconds
        if not (count := self.search.cores - bool(side)):
            return []

        def is_over() -> bool:
            return budget.spent or (not budget.repeatable and (side.done() if side else time.monotonic() > ends))

        tasks = self._tasks(chains, count, unbounded=bool(side))
        outcomes = run_tasks(
            self.threads, self.search.workers, tasks, is_over, None if side or budget.repeatable else ends
        )
        if len(chains) > 1:
            return outcomes
        return [Outcome(*(Draft.joined(self.loader, parts) for parts in zip(*outcomes, strict=True)))]

    def _tasks(self, chains: Sequence[Draft], count: int, unbounded: bool) -> list[Task]:
        schedule, settings, random = self.schedule, self.schedule.settings(), self.search.random
        if len(chains) > 1:
            iterations = schedule.round_iterations(count, 1, unbounded)
            penalties = [self.penalties, *(self.penalties.copy() for _ in range(count - 1))]
            return [
                Task(draft, schedule.spare(draft), own, settings, iterations)
                for draft, own in zip(chains, penalties, strict=False)
            ]
        parts = divide(self.loader.problem, chains[0], max(min(count, len(chains[0].duties)), 1), random)
        # Of the whole plan: a district that is left out has vehicles too.
        spare, turns = schedule.spare(self.chains[0]), random.permutation(len(parts))
        iterations = schedule.round_iterations(len(parts), len(parts), unbounded)
        return [
            Task(part, (spare + turn) // len(parts), self.penalties, settings, iterations, (), self.chains[0])
            for part, turn in zip(parts, turns, strict=True)
        ]

    def _adopt(self, result: Draft) -> None:
        """What a subproblem has gained on the best plan, with what the annealing has gained meanwhile."""
        result = crossed(self.loader, self.search.best, result)
        if result.beats(self.search.best):
            self.search.best = result
            self.chains[max(range(len(self.chains)), key=lambda chain: self.chains[chain].rank)] = result

    def _teach(self, subproblem: Subproblem, context: Context) -> None:
        for worker in self.search.workers:
            for route in context.learnt:
                worker.learn(route)
            if subproblem.name == "reload":
                worker.memory.near_misses.entries.view(np.uint8).fill(0)
