"""Running a proof beside the search, on half of the run's cores."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from stowroute.heuristics.lns import Search
from stowroute.problem.budget import Budget, Halt

POLL = 0.02
SIDE_DELAY = 0.15  # of the time: a bound waits for a plan that shows what good routes are like
SIDE_SHARE = 0.7  # of the time that is then left, at the most
SEARCH_SHARE = 0.65  # of the time, where the search and a bound must take turns


class SideWork(NamedTuple):
    work: Callable[[Budget], None]  # it is stopped when the search ends, and can be called again
    is_ready: Callable[[], bool]  # asked again and again until the work begins
    is_enough: Callable[[], bool] = lambda: False  # asked likewise until the search ends, which it then does


class _PartHalt(Halt):
    """Stops one piece of a run. The run's own halt stops it as it stops a solver."""

    def stop_search(self) -> None:
        self.request()


def has_cores_for_both(budget: Budget) -> bool:
    """What two threads do beside each other depends on the clock, so a repeatable run takes turns."""
    return budget.workers > 1 and not budget.repeatable


def beside(search: Search, searching: Callable[[Budget], None], side: SideWork, budget: Budget, delay: float) -> None:
    """The side work begins after `delay` seconds at the earliest. The search has every core before and after it."""
    begins, lent = time.monotonic() + delay, budget.workers // 2
    working: Future[None] | None = None
    with _part(budget) as for_search, _part(budget) as for_side, ThreadPoolExecutor(2) as threads:
        try:
            searched = threads.submit(searching, for_search)
            while wait([searched], POLL).not_done and not side.is_enough():
                if working is None and time.monotonic() >= begins and side.is_ready():
                    working = threads.submit(side.work, replace(for_side, workers=lent))
                search.lent = lent if working and not working.done() else 0
                if working and working.done() and working.exception():
                    break
        finally:
            for future, part in ((searched, for_search), (working, for_side)):
                while future and not future.done():
                    part.halt.request()
                    wait([future], POLL)
            search.lent = 0
    for future in filter(None, (searched, working)):
        future.result()


@contextmanager
def _part(budget: Budget) -> Iterator[Budget]:
    halt = _PartHalt()
    with budget.halt.lock:
        budget.halt.running.add(halt)
        halt.requested = budget.halt.requested
    try:
        yield replace(budget, halt=halt)
    finally:
        with budget.halt.lock:
            budget.halt.running.discard(halt)
