"""A search with no limit given, which ends by itself on an easy day."""

import time

from stowroute.heuristics.lns import Search
from stowroute.heuristics.stages import improve
from stowroute.heuristics.subproblems.selection import new_subproblems
from stowroute.problem.budget import Budget

FIRST_ITERATIONS = 100  # times the square of the customers
PATIENCE = 3  # searches in a row that gain nothing, each twice as long as the last
MOST_CUSTOMERS = 150  # a larger day is not going to settle
SLACK = 3  # the factor on the seconds of one search, within which the next is expected to end


def settle(search: Search, budget: Budget) -> None:
    """Searches again and again, twice as long each time. Once there is no time to see it settle, one takes the rest."""
    iterations, in_vain = FIRST_ITERATIONS * search.problem.size**2, 0
    seconds = budget.seconds / 2 ** (PATIENCE + 2)
    while search.problem.size <= MOST_CUSTOMERS and not budget.spent:
        before, done, began = search.best, search.iterations, time.monotonic()
        _afresh(search, budget.within(seconds), iterations)
        in_vain = 0 if search.best.beats(before) or search.best.unserved else in_vain + 1
        if in_vain == PATIENCE:
            return
        took = time.monotonic() - began
        if search.iterations - done < iterations or took * 2 ** (PATIENCE + 1 - in_vain) > budget.seconds:
            break
        iterations, seconds = 2 * iterations, max(seconds, SLACK * took)
    _afresh(search, budget, None)


def _afresh(search: Search, budget: Budget, iterations: int | None) -> None:
    """The subproblems of an earlier search have had their last turns."""
    search.subproblems = new_subproblems(search.loader, search.params, search.tuning.subproblems())
    improve(search, budget, iterations)
