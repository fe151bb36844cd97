"""What a proof has learnt of loads. It depends on no listing and no objective, so one run needs it only once."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from queue import SimpleQueue
from typing import NamedTuple, TypeVar

from stowroute.exact.refuting.fleet import Refuters
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Loaded, Loader, Verdict
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

QUICK = -1  # in place of a number of retries: the fast loader and the refuting search, but not CP-SAT
FIRST_SECONDS = 1.0  # of CP-SAT for one visiting order; each retry has four times as long
MOST_RETRIES = 5
FIRST_NODES = 3000  # of the refuting search, before the fast loader has its turn
QUICK_NODES = 30_000  # after that
RETRY_NODES = 200_000  # before CP-SAT; each retry has four times as many
SET_MODEL_NODES = 500_000  # spent on the orders of one set, before CP-SAT tries to refute them all at once

Task = TypeVar("Task")


def thorough_tries(loader: Loader) -> int | None:
    """Of the fast loader, before a long wait for CP-SAT: further tries lay out a tight floor far sooner."""
    return None if isinstance(loader, BoxLoader) else MOST_TRIES


class _Known(NamedTuple):
    route: Loaded | None
    least: int
    retries: int = QUICK - 1  # the greatest effort that has been spent in full on this route
    cap: int = -1  # on the load cost, that time


class Verdicts:
    """Cheap answers come first: bounds and cuts, a short refuting search, the fast loader, a longer search, CP-SAT."""

    def __init__(self, loader: Loader) -> None:
        self.loader = loader
        self.refuters = Refuters(loader) if isinstance(loader, BoxLoader) else None
        self.lock = threading.Lock()  # for what the tasks of `work_on` share, and is not safe between threads
        self._sets: dict[tuple[int, Stops], int] = {}
        self._modelled: set[tuple[int, Stops]] = set()  # the sets that the loader has given its own bound for
        self._routes: dict[tuple[int, Stops], _Known] = {}
        self._twins = [self]  # that know all the same, each with a loader of its own

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget, retries: int = QUICK) -> int:
        """In any order. It may rise as routes are decided."""
        key, refuters = (vehicle, tuple(sorted(customers))), self.refuters
        if key not in self._sets:
            self._sets[key] = NO_LOAD if refuters and (self.loader.obstacle(*key) or refuters.rule_out(*key)) else 0
        if refuters and refuters.have_refuted(*key):
            self._sets[key] = NO_LOAD
        if self._sets[key] < NO_LOAD and key not in self._modelled and (retries > QUICK or self._needs_the_model(*key)):
            self._sets[key] = max(self._sets[key], self.loader.least_load_cost(*key, budget))
            if not budget.spent:
                self._modelled.add(key)
        return self._sets[key]

    def _needs_the_model(self, vehicle: int, customers: Stops) -> bool:
        if not (self.refuters and self.is_quick(vehicle, customers)):
            return True
        return self.refuters.nodes_spent(vehicle, customers) > SET_MODEL_NODES

    def is_quick(self, vehicle: int, stops: Stops) -> bool:
        """Whether a QUICK verdict can refute these stops, as well as load them."""
        return bool(self.refuters and self.refuters.take(vehicle, stops))

    def verdict(self, vehicle: int, stops: Stops, retries: int, budget: Budget, cap: int = NO_LOAD - 1) -> Verdict:
        """The best load that is known, after seeking one of at most `cap` load cost with the effort of this retry."""
        known = self._routes.get((vehicle, stops)) or _Known(None, self.least_load_cost(vehicle, stops, budget))
        for effort in sorted({QUICK, retries}):
            if self._is_open(known, cap) and (known.retries < effort or known.cap < cap):
                if effort == QUICK:
                    route, least = self._quickly(vehicle, stops, cap, budget)
                else:
                    route, least = self._thoroughly(vehicle, stops, cap, effort, known.route, budget)
                best = min(filter(None, (known.route, route)), key=lambda found: found.load_cost, default=None)
                known = known._replace(route=best, least=max(least, known.least))
                if not budget.spent:
                    known = known._replace(retries=effort, cap=cap)
        self._routes[vehicle, stops] = known
        return Verdict(known.route, known.least)

    def _is_open(self, known: _Known, cap: int) -> bool:
        """Whether a load within the cap may exist that costs less than the known one."""
        return known.least <= cap and (
            not known.route or bool(self.loader.price and known.route.load_cost > known.least)
        )

    def _is_refuted(self, vehicle: int, stops: Stops, nodes: int, budget: Budget) -> bool:
        return bool(self.refuters and self.refuters.refute(vehicle, stops, nodes, budget))

    def _quickly(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        if self._is_refuted(vehicle, stops, FIRST_NODES, budget):
            return Verdict(None, NO_LOAD)
        if route := self.loader.find(vehicle, stops, cap, budget=budget):
            return Verdict(route, 0)
        return Verdict(None, NO_LOAD if self._is_refuted(vehicle, stops, QUICK_NODES, budget) else 0)

    def _thoroughly(
        self, vehicle: int, stops: Stops, cap: int, retries: int, known: Loaded | None, budget: Budget
    ) -> Verdict:
        if known and not self.loader.quantum:  # for less offset CP-SAT is never asked
            cap = min(cap, known.load_cost - 1)
        if not known and (
            self._is_refuted(vehicle, stops, RETRY_NODES * 4**retries, budget)
            or self.least_load_cost(vehicle, stops, budget, retries) == NO_LOAD
        ):
            return Verdict(None, NO_LOAD)
        tries = thorough_tries(self.loader) if retries else None
        route, least = self.loader.decide(vehicle, stops, budget.within(FIRST_SECONDS * 4**retries), cap, tries)
        return Verdict(route, min(least, cap + 1))  # it has looked at nothing beyond the cap

    def work_on(self, tasks: Iterable[Task], work: Callable[[Task, "Verdicts"], None], workers: int) -> None:
        """Does so many tasks at once, each with verdicts that no other thread is using."""
        if workers == 1:
            for task in tasks:
                work(task, self)
            return
        while len(self._twins) < workers:
            self._twins.append(twin := copy(self))
            twin.loader = self.loader.fork()
        idle: SimpleQueue[Verdicts] = SimpleQueue()
        for twin in self._twins:
            idle.put(twin)

        def work_with_a_twin(task: Task) -> None:
            twin = idle.get()
            try:
                work(task, twin)
            finally:
                idle.put(twin)

        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(work_with_a_twin, tasks))
