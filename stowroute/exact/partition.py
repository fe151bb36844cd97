"""The exact method for small days: choose among all sets of customers, and load only the sets that matter."""

from collections.abc import Iterable

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands, Relaxation, choose, fewest_routes, relax
from stowroute.exact.candidate import Candidate
from stowroute.exact.duty_candidate import DutyCandidate, DutyListing
from stowroute.exact.paths import Paths
from stowroute.exact.proof import Goal, Proof
from stowroute.heuristics.draft import Draft
from stowroute.problem.budget import Budget

FIRST_COLUMNS = 300  # that CP-SAT gets: those of least reduced cost
PENALTY = 10  # times the best plan's value: what the relaxation pays to break a constraint

AnyCandidate = Candidate | DutyCandidate


class Partition:
    """Works through a proof's goals. What it learns of a set's loads serves them all."""

    def __init__(self, proof: Proof, listing: Paths | DutyListing, columns: Columns, budget: Budget) -> None:
        self.proof, self.listing, self.columns, self.budget = proof, listing, columns, budget
        self.candidates: dict[int, AnyCandidate] = {}

    @property
    def is_timing_open(self) -> bool:
        return any(candidate.is_stuck and candidate.is_timing_open for candidate in self.candidates.values())

    def solve(self) -> None:
        for goal in self.proof.open_goals():
            if not self.budget.spent:
                _Stage(self, goal).solve()

    def candidate(self, number: int) -> AnyCandidate:
        if number not in self.candidates:
            stops, vehicle, cost = (column[number].tolist() for column in self.columns)
            listing, column = self.listing, (vehicle, tuple(filter(None, stops)), cost)
            self.candidates[number] = (
                Candidate(listing, *column) if isinstance(listing, Paths) else listing.candidate(*column)
            )
        return self.candidates[number]


class _Stage:
    """Every column's cost is a bound, so every choice's is. A choice whose bounds are all met is the best."""

    def __init__(self, partition: Partition, goal: Goal) -> None:
        self.partition, self.goal, self.proof, self.budget = partition, goal, partition.proof, partition.budget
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
        )

    def solve(self) -> None:
        proof, goal, budget = self.proof, self.goal, self.budget
        basis, width, counted = np.zeros(0, int), FIRST_COLUMNS, np.inf
        while not (goal.closed or budget.spent):
            budget.charge(0.005)
            # Columns above the ceiling go first, so that no huge cost sets the relaxation's scale.
            basis = self._sift(Relaxation(0.0, self.columns.costs, basis)).used
            self.demands = self.demands._replace(penalty=PENALTY * goal.value)
            if not (self.counting or proof.best.absent) and len(self.numbers) < 0.7 * counted:
                counted, fewest = len(self.numbers), fewest_routes(self.columns, self.demands, basis, budget)
                self.demands = self.demands._replace(fewest=max(fewest, self.demands.fewest))
            relaxation = self._sift(relax(self.columns, self.demands, basis, budget))
            basis = relaxation.used
            if goal.closed or self._refine(basis, relaxation):
                continue
            order, value = np.argsort(relaxation.reduced, kind="stable"), goal.value
            choice = choose(self.columns.take(order[:width]), self.demands, goal.ceiling, budget, goal.steps)
            beyond = relaxation.bound + relaxation.reduced[order[width]] if width < len(order) else np.inf
            proof.raise_goal(goal, min(choice.bound, beyond))
            if choice.rows is not None:
                learnt = self._refine(order[choice.rows], relaxation)
                self._offer(order[choice.rows])
                if learnt or goal.value < value:
                    continue
                if choice.bound <= beyond and any(self._candidate(row).is_stuck for row in order[choice.rows]):
                    return  # the best choice can be neither met nor ruled out
            if width >= len(order):
                return
            width *= 3

    def _sift(self, relaxation: Relaxation) -> Relaxation:
        """Drops the columns that are in no better plan than the best."""
        ceiling = self.goal.ceiling
        self.proof.raise_goal(self.goal, relaxation.bound)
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

    def _refine(self, rows: Iterable[int], relaxation: Relaxation) -> bool:
        """Whether any of these was open. It ends at the first that rises, as the others may then not matter."""
        unsettled = list(filter(self._is_open, rows))
        for row in sorted(unsettled, key=lambda row: -len(self._candidate(row).customers)):
            candidate, cost = self._candidate(row), self.columns.costs[row]
            room = self.goal.ceiling - relaxation.bound - relaxation.reduced[row]
            useless_from = np.inf if self.counting else cost + room
            candidate.refine(useless_from, self.budget, any_load=self.counting)
            if candidate.abandoned:
                self.proof.give_up_a_route()
            if candidate.least >= useless_from:
                self.columns.costs[row] = np.inf
            elif not self.counting:
                self.columns.costs[row] = candidate.least
            if self.columns.costs[row] > cost * (1 + 1e-9) and len(self.numbers) < 20_000:
                break
        return bool(unsettled)

    def _offer(self, rows: Iterable[int]) -> None:
        self.proof.offer(Draft.of(self.proof.loader, (route for row in rows for route in self._candidate(row).routes)))
