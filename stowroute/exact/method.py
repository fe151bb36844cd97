"""The exact method from start to end: how the search and the proof that suits the day share the time."""

from collections.abc import Callable

import numpy as np

from stowroute.errors import warn
from stowroute.exact import paths
from stowroute.exact.beside import SEARCH_SHARE, SIDE_DELAY, SIDE_SHARE, SideWork, beside, has_cores_for_both
from stowroute.exact.duty_candidate import DutyListing
from stowroute.exact.generated_proof import SMALL_DAY, GeneratedProof
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.partition import Partition
from stowroute.exact.proof import Proof, at_stake
from stowroute.exact.scope import hard_to_prove
from stowroute.heuristics.lns import Search
from stowroute.heuristics.stages import improve
from stowroute.problem.budget import Budget
from stowroute.problem.parameters import changed

OPENING_ITERATIONS = 40  # times the square of the customers: the search that gives the exact method its start
CLOSING_ITERATIONS = 1000  # likewise: the search while a proof is open
UNASKED_SECONDS = 5.0  # for a proof that is hard to come by, unless the exact method was asked for
ALWAYS_LISTED = 14  # customers, up to whom no routes are generated unless the listing fails
QUICKLY_LISTED = 500_000  # paths: where there are more, generating routes is faster
QUICK_SECONDS = 2.0  # the same for a working day


def prove(
    search: Search,
    servable: list[int],
    budget: Budget,
    iterations: int | None,
    asked_for: bool,
    begun: Callable[[Proof], None],
) -> None:
    """`begun` is handed the proof as soon as there is one, and `asked_for` says that the user chose this method."""
    problem = search.loader.problem
    customers, hard_rules = at_stake(problem, servable), hard_to_prove(problem.instance)
    is_small = len(customers) <= SMALL_DAY
    if is_small or iterations is not None:
        opening = OPENING_ITERATIONS * len(customers) ** 2 if iterations is None else iterations
        improve(search, budget.share(0.2) if is_small else budget, opening)
    begun(proof := Proof(search.loader.fork(), customers, search.best))
    closing = CLOSING_ITERATIONS * len(customers) ** 2 if is_small else None
    turns = _Turns(search, proof, closing if iterations is None else 0)
    proving = budget.share(0.6).within(np.inf if asked_for else UNASKED_SECONDS) if hard_rules else budget
    partition = _listed(proof, proving) if is_small else None
    if partition is None:
        generated = GeneratedProof(proof, changed(GenerationParams(), search.tuning.under("generation")))
        turns.with_generation(generated, budget, is_small)
    elif hard_rules:
        partition.solve(proving)
        turns.search(budget)
    else:
        turns.one_after_the_other(partition.solve, budget)
    if asked_for and problem.working and not (proof.optimal or budget.halt.requested):
        if partition is None and not (generated.is_listable and generated.is_ready):
            warn("the exact method cannot prove this working day: one vehicle could serve too many sets of customers")
        elif partition and partition.is_timing_open and hard_rules:
            warn(f"the exact method cannot prove this plan the best: with {hard_rules}, a better timetable may exist")


def _listed(proof: Proof, budget: Budget) -> Partition | None:
    """Over all sets of customers, unless they are too many or generating routes will be faster."""
    loader, customers, problem = proof.loader, proof.customers, proof.loader.problem
    # Only the cost of single trips is closed by listing the routes within a gap.
    can_generate = all(goal.closed for goal in proof.goals[:-1]) and not problem.has_trips
    is_hurried = can_generate and len(customers) > ALWAYS_LISTED
    listing: DutyListing | paths.Paths
    if problem.working:
        listing = DutyListing(loader, customers)
        columns = listing.columns(budget.share(0.5).within(QUICK_SECONDS if is_hurried else np.inf))
    else:
        listing = paths.Paths(loader, customers)
        # Where loading is what makes a plan dear, the gap to a relaxation allows nearly every set anyway.
        is_hurried &= loader.kind != "boxes"
        columns = listing.columns(budget.share(0.5), QUICKLY_LISTED if is_hurried else paths.MOST_PATHS)
    return None if columns is None else Partition(proof, listing, columns)


class _Turns:
    """The search has its share of the time while the proof is open, so that an open proof costs the plan little."""

    def __init__(self, search: Search, proof: Proof, iterations: int | None) -> None:
        """Each turn of the search has at most so many iterations."""
        self._search, self.proof, self.iterations = search, proof, iterations

    def search(self, budget: Budget) -> None:
        if self.iterations != 0 and not self.proof.optimal:
            improve(self._search, budget, self.iterations)
            self._is_proven()

    def one_after_the_other(self, work: Callable[[Budget], None], budget: Budget) -> None:
        if self.iterations != 0:
            work(budget.share(0.5))
            self.search(budget.share(0.6))
        work(budget)

    def with_generation(self, generated: GeneratedProof, budget: Budget, has_opened: bool) -> None:
        if has_cores_for_both(budget):
            # Where pricing is exact under every limit, the bound goes on rising, and the search can spare the core.
            is_large = len(self.proof.customers) > generated.params.most_customers_in_full
            share, delay = (SIDE_SHARE, SIDE_DELAY) if is_large else (1.0, 0.0 if has_opened else SIDE_DELAY / 3)
            side = SideWork(lambda own: generated.work(own.share(share)), lambda: generated.is_ready, self._is_proven)
            beside(self._search, self.search, side, budget, delay * budget.seconds)
            self._is_proven()
            generated.work(budget)
        elif has_opened and generated.is_ready:
            self.one_after_the_other(generated.work, budget)
        else:
            self.search(budget.share(SEARCH_SHARE))
            generated.work(budget)
        self.search(budget)

    def _is_proven(self) -> bool:
        """With the search's best plan."""
        self.proof.follow(self._search.best)
        return self.proof.optimal
