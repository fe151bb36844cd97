"""The exact method for small days: choose among all sets of customers, and load only the sets that matter."""

import math
from typing import Protocol

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands, Relaxation, choose, fewest_routes, relax
from stowroute.cpsat_model.set_cuts import SetCut
from stowroute.exact.contenders import AnyCandidate, Contenders
from stowroute.exact.cutting import Cutting
from stowroute.exact.duty_candidate import DutyCandidate
from stowroute.exact.proof import Goal, Proof
from stowroute.exact.tokens import TokenColumns
from stowroute.exact.verdicts import Verdicts
from stowroute.heuristics.draft import Draft
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

FIRST_COLUMNS = 300  # that CP-SAT gets: those of least reduced cost
PENALTY = 10  # times the best plan's value: what the relaxation pays to break a constraint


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
        self.proof, self.listing, self.listed_below = proof, listing, listed_below
        problem = proof.loader.problem
        is_complete = len(proof.customers) == problem.size and not any(problem.shortfall(proof.best.absent))
        self.listed = TokenColumns.of(problem, columns, is_complete)
        self.columns = self.listed.columns
        self.verdicts, self.cuts = verdicts or Verdicts(proof.loader), cuts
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
            _, vehicle, cost = (column[number].tolist() for column in self.columns)
            customers = tuple(filter(None, self.listed.served[number].tolist()))
            self.candidates[number] = candidate = self.listing.candidate(vehicle, customers, cost)
            if isinstance(candidate, DutyCandidate):
                candidate.surcharge = float(self.listed.surcharges[number])
        return self.candidates[number]


class _Stage:
    """Every column's cost is a bound, so every choice's is. A choice whose bounds are all met is the best."""

    def __init__(self, partition: Partition, goal: Goal) -> None:
        self.goal, self.proof = goal, partition.proof
        proof, columns = self.proof, partition.columns
        self.counting = goal is not proof.goals[-1]  # a route then counts the same, whichever way it loads
        costs = goal.objective.per_route[columns.vehicles] if self.counting else columns.costs.copy()
        for number, candidate in partition.candidates.items():
            if candidate.least == np.inf or not self.counting:
                costs[number] = candidate.least
        is_due = np.isin(np.arange(proof.loader.problem.size + 1), proof.customers) & np.isinf(proof.skip_costs(goal))
        costs[partition.listed.torn(proof.loader.problem, is_due)] = np.inf
        columns = columns._replace(costs=costs)
        self.left = Contenders(proof, goal, columns, partition.listed_below, partition.candidate, partition.verdicts)
        self.demands = Demands(
            np.array(proof.customers),
            proof.loader.problem.vehicles["count"],
            PENALTY * goal.value,
            proof.skip_costs(goal),
            proof.limits(goal),
            cuts=partition.cuts,
        )
        self.demands = partition.listed.with_tokens(self.demands)
        self.cutting = Cutting()
        self.basis = np.zeros(0, int)  # the rows that the last relaxation used
        self.width = FIRST_COLUMNS
        self._counted = math.inf  # how many columns there were when the fewest routes were last worked out
        self._values_above = self._higher_values()

    def _higher_values(self) -> list[float]:
        goals = self.proof.goals
        return [above.value for above in goals[: goals.index(self.goal)]]

    def serves(self, goal: Goal) -> bool:
        """A plan that is better in a higher rank may be worse in this one, and then dropped columns count again."""
        return goal is self.goal and self._higher_values() == self._values_above

    @property
    def _is_done(self) -> bool:
        return self.goal.bound >= self.left.ceiling

    def solve(self, budget: Budget) -> None:
        while not (self._is_done or budget.spent):
            budget.charge(0.005)
            relaxation = self._relax(budget)
            if self._is_done or self.left.load_for_relaxation(relaxation, budget):
                continue
            if len(self.left) > FIRST_COLUMNS and (cuts := self.cutting.next_cuts(self.left.ceiling)):
                self.demands = self.demands._replace(cuts=cuts)
            elif not self._choose(relaxation, budget):
                return

    def _relax(self, budget: Budget) -> Relaxation:
        left = self.left
        left.apply_cuts()
        # Columns above the ceiling go first, so that no huge cost sets the relaxation's scale.
        basis = left.sift(Relaxation(0.0, left.columns.costs, self.basis)).used
        self.demands = self.demands._replace(penalty=PENALTY * self.goal.value)
        if not (self.counting or self.proof.best.absent) and len(left) < 0.7 * self._counted:
            self._counted, fewest = len(left), fewest_routes(left.columns, self.demands, basis, budget)
            self.demands = self.demands._replace(fewest=max(fewest, self.demands.fewest))
        relaxation = relax(left.columns, self.demands, basis, budget)
        self.cutting.note(left.columns, relaxation)
        self._raise(relaxation.bound)
        relaxation = left.sift(relaxation)
        self.basis = relaxation.used
        return relaxation

    def _choose(self, relaxation: Relaxation, budget: Budget) -> bool:
        """Has CP-SAT choose among the most promising columns, and loads its choice. False if nothing is left to try."""
        left, value, width = self.left, self.goal.value, self.width
        order = np.argsort(relaxation.reduced, kind="stable")
        choice = choose(left.columns.take(order[:width]), self.demands, left.ceiling, budget, self.goal.steps)
        beyond = relaxation.bound + relaxation.reduced[order[width]] if width < len(order) else np.inf
        self._raise(min(choice.bound, beyond))
        if choice.rows is not None:
            learnt = left.load_for_choice(order[choice.rows], relaxation, budget)
            chosen = [left.candidate(row) for row in order[choice.rows]]
            self.proof.offer(Draft.of(self.proof.loader, (route for candidate in chosen for route in candidate.routes)))
            if learnt or self.goal.value < value:
                return True
            if choice.bound <= beyond and any(candidate.is_stuck for candidate in chosen):
                return False  # the best choice can be neither met nor ruled out
        if width >= len(order) or budget.spent:
            return False
        self.width *= 3
        return True

    def _raise(self, bound: float) -> None:
        self.proof.raise_goal(self.goal, min(bound, self.left.ceiling))
