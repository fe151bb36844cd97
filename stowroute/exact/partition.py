"""The exact method for small days: choose among all sets of customers, and load only the sets that matter."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Protocol, cast

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands, Relaxation, choose, fewest_routes, relax
from stowroute.cpsat_model.set_cuts import SetCut
from stowroute.exact.candidate import Candidate
from stowroute.exact.cutting import Cutting
from stowroute.exact.duty_candidate import DutyCandidate
from stowroute.exact.proof import Goal, Proof
from stowroute.exact.refuting.refuter import Refuter
from stowroute.exact.verdicts import Verdicts
from stowroute.heuristics.draft import Draft
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

FIRST_COLUMNS = 300  # that CP-SAT gets: those of least reduced cost
MANY_COLUMNS = 20_000  # from which a relaxation takes longer than loading all the columns that it uses
PENALTY = 10  # times the best plan's value: what the relaxation pays to break a constraint
SCREENED = 20  # columns in one round, beside those that the relaxation uses
OF_THE_GAP, OF_THE_RISE = 0.05, 0.3  # the shares that make a reduced cost small

AnyCandidate = Candidate | DutyCandidate


class Listing(Protocol):
    """Where the columns come from."""

    def candidate(self, vehicle: int, customers: Stops, least: float) -> AnyCandidate: ...


class Partition:
    """Works through a proof's goals. What it learns of a set's loads serves them all.

    The columns need be complete only for plans whose value is under `listed_below`, and no bound is raised above that.
    The partitions of one run should share their `verdicts`.
    """

    def __init__(
        self,
        proof: Proof,
        listing: Listing,
        columns: Columns,
        listed_below: float = math.inf,
        verdicts: Verdicts | None = None,
        cuts: tuple[SetCut, ...] = (),
    ) -> None:
        self.cuts = cuts
        self.proof, self.listing, self.columns, self.listed_below = proof, listing, columns, listed_below
        self.verdicts = verdicts or Verdicts(proof.loader)
        self.candidates: dict[int, AnyCandidate] = {}
        self._stage: _Stage | None = None

    @property
    def is_timing_open(self) -> bool:
        return any(candidate.is_stuck and candidate.is_timing_open for candidate in self.candidates.values())

    def solve(self, budget: Budget) -> None:
        """A further call goes on where this one stopped."""
        for goal in self.proof.open_goals():
            self.solve_goal(goal, budget)
            if not goal.closed and (budget.spent or goal.bound >= self.listed_below):
                return  # to pass on to the next goal would give this one up

    def solve_goal(self, goal: Goal, budget: Budget) -> None:
        """Until it is closed, its bound has reached `listed_below`, the budget is spent, or no more can be decided."""
        if budget.spent:
            return
        if not (self._stage and self._stage.serves(goal)):
            self._stage = _Stage(self, goal)
        self._stage.solve(budget)

    def candidate(self, number: int) -> AnyCandidate:
        if number not in self.candidates:
            stops, vehicle, cost = (column[number].tolist() for column in self.columns)
            self.candidates[number] = self.listing.candidate(vehicle, tuple(filter(None, stops)), cost)
        return self.candidates[number]


class _Stage:
    """Every column's cost is a bound, so every choice's is. A choice whose bounds are all met is the best."""

    def __init__(self, partition: Partition, goal: Goal) -> None:
        self.partition, self.goal, self.proof = partition, goal, partition.proof
        proof, columns = self.proof, partition.columns
        self.counting = goal is not proof.goals[-1]  # a route then counts the same, whichever way it loads
        costs = goal.objective.per_route[columns.vehicles] if self.counting else columns.costs.copy()
        for number, candidate in partition.candidates.items():
            if candidate.least == np.inf or not self.counting:
                costs[number] = candidate.least
        self.columns = columns._replace(costs=costs)
        self.numbers = np.arange(len(costs))  # of the columns that are left
        self.demands = Demands(
            np.array(proof.customers),
            proof.loader.problem.vehicles["count"],
            PENALTY * goal.value,
            proof.skip_costs(goal),
            proof.limits(goal),
            cuts=partition.cuts,
        )
        self.cutting = Cutting()
        self.basis = np.zeros(0, int)  # the rows that the last relaxation used
        self.width = FIRST_COLUMNS
        self._counted = math.inf  # how many columns there were when the fewest routes were last worked out
        self._crowds_met: dict[Refuter, int] = {}
        self._values_above = self._higher_values()

    def _higher_values(self) -> list[float]:
        goals = self.proof.goals
        return [above.value for above in goals[: goals.index(self.goal)]]

    def serves(self, goal: Goal) -> bool:
        """A plan that is better in a higher rank may be worse in this one, and then dropped columns count again."""
        return goal is self.goal and self._higher_values() == self._values_above

    @property
    def ceiling(self) -> float:
        return min(self.goal.ceiling, self.partition.listed_below)

    @property
    def _is_done(self) -> bool:
        return self.goal.bound >= self.ceiling

    def solve(self, budget: Budget) -> None:
        while not (self._is_done or budget.spent):
            budget.charge(0.005)
            relaxation = self._relax(budget)
            if self._is_done or self._screen(self._promising(relaxation), relaxation, budget):
                continue
            if self._refine([row for row in relaxation.used if not self._is_quick(row)], relaxation, budget):
                continue
            if len(self.numbers) > FIRST_COLUMNS and (cuts := self.cutting.next_cuts(self.ceiling)):
                self.demands = self.demands._replace(cuts=cuts)
            elif not self._choose(relaxation, budget):
                return

    def _relax(self, budget: Budget) -> Relaxation:
        refuters = self.partition.verdicts.refuters
        if refuters and not self.proof.loader.problem.working:  # a duty's customers need not share a trip
            self.columns.costs[refuters.overfilled(self.columns, self._crowds_met)] = np.inf
        # Columns above the ceiling go first, so that no huge cost sets the relaxation's scale.
        basis = self._sift(Relaxation(0.0, self.columns.costs, self.basis)).used
        self.demands = self.demands._replace(penalty=PENALTY * self.goal.value)
        if not (self.counting or self.proof.best.absent) and len(self.numbers) < 0.7 * self._counted:
            self._counted, fewest = len(self.numbers), fewest_routes(self.columns, self.demands, basis, budget)
            self.demands = self.demands._replace(fewest=max(fewest, self.demands.fewest))
        self.cutting.note(self.columns, relaxation := relax(self.columns, self.demands, basis, budget))
        relaxation = self._sift(relaxation)
        self.basis = relaxation.used
        return relaxation

    def _choose(self, relaxation: Relaxation, budget: Budget) -> bool:
        """Has CP-SAT choose among the most promising columns, and loads its choice. False if nothing is left to try."""
        order, value, width = np.argsort(relaxation.reduced, kind="stable"), self.goal.value, self.width
        choice = choose(self.columns.take(order[:width]), self.demands, self.ceiling, budget, self.goal.steps)
        beyond = relaxation.bound + relaxation.reduced[order[width]] if width < len(order) else np.inf
        self._raise(min(choice.bound, beyond))
        if choice.rows is not None:
            learnt = self._screen(order[choice.rows], relaxation, budget)
            learnt = learnt or self._refine(order[choice.rows], relaxation, budget)
            self._offer(order[choice.rows])
            if learnt or self.goal.value < value:
                return True
            if choice.bound <= beyond and any(self._candidate(row).is_stuck for row in order[choice.rows]):
                return False  # the best choice can be neither met nor ruled out
        if width >= len(order) or budget.spent:
            return False
        self.width *= 3
        return True

    def _raise(self, bound: float) -> None:
        self.proof.raise_goal(self.goal, min(bound, self.ceiling))

    def _sift(self, relaxation: Relaxation) -> Relaxation:
        """Drops the columns that are in no better plan than the best."""
        ceiling = self.ceiling
        self._raise(relaxation.bound)
        kept = (relaxation.bound + relaxation.reduced < ceiling) & (self.columns.costs < ceiling)
        if kept.all():
            return relaxation
        rows = np.flatnonzero(kept)
        self.columns, self.numbers = self.columns.take(rows), self.numbers[rows]
        used = np.searchsorted(rows, relaxation.used[kept[relaxation.used]])
        return Relaxation(relaxation.bound, relaxation.reduced[rows], used)

    def _candidate(self, row: int) -> AnyCandidate:
        return self.partition.candidate(int(self.numbers[row]))

    def _is_open(self, row: int) -> bool:
        return self._candidate(row).is_open(any_load=self.counting)

    def _is_quick(self, row: int) -> bool:
        """Whether quick verdicts can rule it out. CP-SAT is then asked only if a whole choice needs it."""
        candidate = self._candidate(row)
        return isinstance(candidate, Candidate) and self.partition.verdicts.is_quick(
            candidate.vehicle, candidate.customers
        )

    def _promising(self, relaxation: Relaxation) -> list[int]:
        """The columns that the relaxation uses, and those that it would turn to next."""
        if not self.partition.verdicts.refuters or self.proof.loader.problem.working:
            return []
        near = np.flatnonzero(relaxation.reduced < self._small(relaxation))
        near = near[np.argsort(relaxation.reduced[near], kind="stable")]
        used = list(filter(self._is_unscreened, relaxation.used.tolist()))
        return [*used, *islice(filter(self._is_unscreened, near.tolist()), SCREENED)]

    def _small(self, relaxation: Relaxation) -> float:
        """A reduced cost at which a column will soon matter: to the relaxation, or to the choices above it."""
        bound = max(relaxation.bound, self.goal.bound)
        return OF_THE_GAP * (self.ceiling - bound) + OF_THE_RISE * (bound - relaxation.bound)

    def _is_unscreened(self, row: int) -> bool:
        candidate = self._candidate(row)
        return isinstance(candidate, Candidate) and candidate.is_unscreened(self.counting) and self._is_quick(row)

    def _screen(self, rows: Iterable[int], relaxation: Relaxation, budget: Budget) -> bool:
        """Whether any of these had quick verdicts to come. They get them while their reduced cost is small."""
        unscreened = list(filter(self._is_unscreened, dict.fromkeys(rows)))
        margin = 2 * self._small(relaxation)

        def screen(row: int, verdicts: Verdicts) -> None:
            enough = self.columns.costs[row] + max(margin - relaxation.reduced[row], margin / 2)
            enough = np.inf if self.counting else min(enough, self._useless_from(row, relaxation))
            cast(Candidate, self._candidate(row)).screen(enough, verdicts, budget, self.counting)

        self.partition.verdicts.work_on(unscreened, screen, self._threads(unscreened, budget))
        for row in unscreened:
            self._note(row, relaxation)
        return bool(unscreened)

    def _refine(self, rows: Iterable[int], relaxation: Relaxation, budget: Budget) -> bool:
        """Whether any of these was open. It ends at the first that rises, as the others may then not matter."""
        unsettled = sorted(filter(self._is_open, rows), key=lambda row: -len(self._candidate(row).customers))
        threads, has_risen = self._threads(unsettled, budget), False
        budget = budget.within(math.inf, workers=max(budget.workers // threads, 1))

        def refine(row: int, verdicts: Verdicts) -> None:
            nonlocal has_risen
            if not has_risen or len(self.numbers) >= MANY_COLUMNS:
                self._candidate(row).refine(self._useless_from(row, relaxation), verdicts, budget, self.counting)
                has_risen |= self._note(row, relaxation)

        self.partition.verdicts.work_on(unsettled, refine, threads)
        return bool(unsettled)

    def _threads(self, rows: list[int], budget: Budget) -> int:
        """The timetables of a working day have one working space."""
        return 1 if budget.repeatable or self.proof.loader.problem.working else min(budget.workers, len(rows)) or 1

    def _useless_from(self, row: int, relaxation: Relaxation) -> float:
        room = self.ceiling - relaxation.bound - relaxation.reduced[row]
        return np.inf if self.counting else self.columns.costs[row] + room

    def _note(self, row: int, relaxation: Relaxation) -> bool:
        """Gives the column its candidate's bound, and says whether that is higher."""
        candidate, cost = self._candidate(row), self.columns.costs[row]
        if candidate.abandoned:
            self.proof.give_up_a_route()
        if candidate.least >= self._useless_from(row, relaxation):
            self.columns.costs[row] = np.inf
        elif not self.counting:
            self.columns.costs[row] = candidate.least
        return bool(self.columns.costs[row] > cost * (1 + 1e-9))

    def _offer(self, rows: Iterable[int]) -> None:
        self.proof.offer(Draft.of(self.proof.loader, (route for row in rows for route in self._candidate(row).routes)))
