"""The columns that may still be in a better plan, and which of them to load next so that their costs rise."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import cast

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Relaxation
from stowroute.exact.candidate import Candidate
from stowroute.exact.duty_candidate import DutyCandidate
from stowroute.exact.proof import Goal, Proof
from stowroute.exact.refuting.refuter import Refuter
from stowroute.exact.verdicts import Verdicts
from stowroute.problem.budget import Budget

MANY_COLUMNS = 20_000  # from which a relaxation takes longer than loading all the columns that it uses
SCREENED = 20  # columns in one round, beside those that the relaxation uses
LOOKED_AT = 2000  # columns, in the search for those
OF_THE_GAP, OF_THE_RISE = 0.05, 0.3  # the shares that make a reduced cost small

AnyCandidate = Candidate | DutyCandidate


class Contenders:
    """For one goal. A row is a place among the columns that are left, and a number one among all that were listed."""

    def __init__(
        self,
        proof: Proof,
        goal: Goal,
        columns: Columns,
        listed_below: float,
        by_number: Callable[[int], AnyCandidate],
        verdicts: Verdicts,
    ) -> None:
        """It changes the columns' costs."""
        self.proof, self.goal, self.columns, self.listed_below = proof, goal, columns, listed_below
        self._by_number, self._verdicts = by_number, verdicts
        self._numbers = np.arange(len(columns.costs))
        self._counting = goal is not proof.goals[-1]  # a route then counts the same, whichever way it loads
        self._are_duties = proof.loader.problem.working
        self._refuters = None if self._are_duties else verdicts.refuters  # a duty's customers need not share a trip
        self._crowds_met: dict[Refuter, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def ceiling(self) -> float:
        return min(self.goal.ceiling, self.listed_below)

    def candidate(self, row: int) -> AnyCandidate:
        return self._by_number(int(self._numbers[row]))

    def apply_cuts(self) -> None:
        """Prices out the sets that the scales rule out, or that contain one which fits in no order."""
        if self._refuters:
            self.columns.costs[self._refuters.overfilled(self.columns, self._crowds_met)] = np.inf

    def sift(self, relaxation: Relaxation) -> Relaxation:
        """Drops the columns that are in no plan below the ceiling."""
        kept = (relaxation.bound + relaxation.reduced < self.ceiling) & (self.columns.costs < self.ceiling)
        if kept.all():
            return relaxation
        rows = np.flatnonzero(kept)
        self.columns, self._numbers = self.columns.take(rows), self._numbers[rows]
        used = np.searchsorted(rows, relaxation.used[kept[relaxation.used]])
        return Relaxation(relaxation.bound, relaxation.reduced[rows], used)

    def load_for_relaxation(self, relaxation: Relaxation, budget: Budget) -> bool:
        """Whether there was work to do. Where quick verdicts can refute, the dear ones wait for a whole choice."""
        if self._screen(self._promising(relaxation), relaxation, budget):
            return True
        return self._refine((row for row in relaxation.used if not self._is_quick(row)), relaxation, budget)

    def load_for_choice(self, rows: np.ndarray, relaxation: Relaxation, budget: Budget) -> bool:
        """Likewise."""
        return self._screen(rows, relaxation, budget) or self._refine(rows, relaxation, budget)

    def _is_quick(self, row: int) -> bool:
        candidate = self.candidate(row)
        return isinstance(candidate, Candidate) and self._verdicts.is_quick(candidate.vehicle, candidate.customers)

    def _is_unscreened(self, row: int) -> bool:
        return self._is_quick(row) and cast(Candidate, self.candidate(row)).is_unscreened(self._counting)

    def _small(self, relaxation: Relaxation) -> float:
        """A reduced cost at which a column will soon matter: to the relaxation, or to the choices above it."""
        bound = max(relaxation.bound, self.goal.bound)
        return OF_THE_GAP * (self.ceiling - bound) + OF_THE_RISE * (bound - relaxation.bound)

    def _promising(self, relaxation: Relaxation) -> list[int]:
        """The columns that the relaxation uses, and those that it would turn to next."""
        if not self._refuters:
            return []
        near = np.flatnonzero(relaxation.reduced < self._small(relaxation))
        near = near[np.argsort(relaxation.reduced[near], kind="stable")][:LOOKED_AT]
        return [*relaxation.used.tolist(), *islice(filter(self._is_unscreened, near.tolist()), SCREENED)]

    def _screen(self, rows: Iterable[int], relaxation: Relaxation, budget: Budget) -> bool:
        """Whether any of these had quick verdicts to come. They get them while their reduced cost is small."""
        unscreened, small = list(filter(self._is_unscreened, dict.fromkeys(rows))), self._small(relaxation)

        def screen(row: int, verdicts: Verdicts) -> None:
            enough = self.columns.costs[row] + max(2 * small - relaxation.reduced[row], small)
            enough = np.inf if self._counting else min(enough, self._useless_from(row, relaxation))
            cast(Candidate, self.candidate(row)).screen(enough, verdicts, budget, self._counting)
            self._note(row, relaxation)

        self._verdicts.work_on(unscreened, screen, self._threads(unscreened, budget))
        return bool(unscreened)

    def _refine(self, rows: Iterable[int], relaxation: Relaxation, budget: Budget) -> bool:
        """Whether any of these was open. It ends at the first that rises, as the others may then not matter."""
        unsettled = [row for row in rows if self.candidate(row).is_open(any_load=self._counting)]
        unsettled.sort(key=lambda row: -len(self.candidate(row).customers))
        threads, risen = self._threads(unsettled, budget), list[int]()
        budget = budget.within(math.inf, workers=max(budget.workers // threads, 1))

        def refine(row: int, verdicts: Verdicts) -> None:
            if not risen or len(self) >= MANY_COLUMNS:
                self.candidate(row).refine(self._useless_from(row, relaxation), verdicts, budget, self._counting)
                if self._note(row, relaxation):
                    risen.append(row)

        self._verdicts.work_on(unsettled, refine, threads)
        return bool(unsettled)

    def _threads(self, rows: list[int], budget: Budget) -> int:
        """The timetables of a working day have one working space."""
        return 1 if budget.repeatable or self._are_duties else min(budget.workers, len(rows)) or 1

    def _useless_from(self, row: int, relaxation: Relaxation) -> float:
        room = self.ceiling - relaxation.bound - relaxation.reduced[row]
        return np.inf if self._counting else self.columns.costs[row] + room

    def _note(self, row: int, relaxation: Relaxation) -> bool:
        """Gives the column its candidate's bound, and says whether that is higher."""
        candidate, cost = self.candidate(row), self.columns.costs[row]
        if candidate.abandoned:
            self.proof.give_up_a_route()
        if candidate.least >= self._useless_from(row, relaxation):
            self.columns.costs[row] = np.inf
        elif not self._counting:
            self.columns.costs[row] = candidate.least
        return bool(self.columns.costs[row] > cost * (1 + 1e-9))
