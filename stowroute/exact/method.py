"""The exact method from start to end: a short search, the listing of sets, and the model that suits their number."""

from collections.abc import Callable

import numpy as np

from stowroute.errors import warn
from stowroute.exact import arcs
from stowroute.exact.duty_candidate import DutyListing
from stowroute.exact.partition import Partition
from stowroute.exact.paths import Paths
from stowroute.exact.proof import Proof, at_stake
from stowroute.exact.scope import hard_to_prove
from stowroute.heuristics.lns import Search
from stowroute.problem.budget import Budget

OPENING_ITERATIONS = 40  # times the square of the customers: the search that gives the exact method its start
CLOSING_ITERATIONS = 1000  # likewise: the search after a working day's proof has stayed open
UNASKED_SECONDS = 5.0  # for a proof that is hard to come by, unless the exact method was asked for


def prove(
    search: Search,
    servable: list[int],
    budget: Budget,
    iterations: int | None,
    asked_for: bool,
    begun: Callable[[Proof], None],
) -> None:
    """`begun` is handed the proof as soon as there is one, and `asked_for` says that the user chose this method."""
    loader, problem = search.loader, search.loader.problem
    customers, columns = at_stake(problem, servable), None
    is_small, hard_rules = len(customers) <= arcs.MOST_CUSTOMERS, hard_to_prove(problem.instance)
    if is_small:
        opening = OPENING_ITERATIONS * len(customers) ** 2 if iterations is None else iterations
        search.improve(budget.share(0.2), opening)
        proving = budget.share(0.6).within(np.inf if asked_for else UNASKED_SECONDS) if hard_rules else budget
        listing = DutyListing(loader, customers) if problem.working else Paths(loader, customers)
        columns = listing.columns(proving.share(0.5))
    by_arcs = columns is None and is_small and not search.best.absent and not problem.working
    if columns is None and (iterations is None or not is_small):
        search.improve(budget.share(0.4 if by_arcs else 1), iterations)
    begun(proof := Proof(loader, customers, search.best))
    is_timing_open = False
    if columns is not None:
        (partition := Partition(proof, listing, columns)).solve(proving)
        is_timing_open = partition.is_timing_open
        if problem.working and not proof.optimal and iterations is None and not budget.spent:
            search.improve(budget, CLOSING_ITERATIONS * len(customers) ** 2)
            proof.offer(search.best)
    elif by_arcs:
        arcs.solve_by_arcs(proof, budget)
    if asked_for and problem.working and not proof.optimal and not budget.halt.requested:
        if columns is None:
            warn("the exact method cannot prove this working day: one vehicle could serve too many sets of customers")
        elif is_timing_open and hard_rules:
            warn(f"the exact method cannot prove this plan the best: with {hard_rules}, a better timetable may exist")
