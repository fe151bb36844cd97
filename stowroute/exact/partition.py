"""The exact method for small days: choose among all sets of customers, and load only the sets that matter."""

from collections.abc import Iterable

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands, Relaxation, choose, fewest_routes, relax
from stowroute.cpsat_model.solving import Budget
from stowroute.exact.candidate import Candidate
from stowroute.exact.paths import Paths
from stowroute.exact.proof import Proof
from stowroute.heuristics.draft import Draft

FIRST_COLUMNS = 300  # that CP-SAT gets: those of least reduced cost


class Partition:
    """Every column's cost is a bound, so every choice's is. A choice whose bounds are all met is optimal."""

    def __init__(self, proof: Proof, paths: Paths, columns: Columns, budget: Budget) -> None:
        self.proof, self.paths, self.columns, self.budget = proof, paths, columns, budget
        self.numbers = np.arange(len(columns.costs))  # of the columns that are left
        self.candidates: dict[int, Candidate] = {}
        counts = proof.loader.problem.vehicles["count"]
        self.demands = Demands(np.array(proof.customers), counts, proof.skip_cost, may_skip=bool(proof.best.absent))

    def solve(self) -> None:
        proof, budget = self.proof, self.budget
        basis, width, counted = np.zeros(0, int), FIRST_COLUMNS, np.inf
        while not (proof.optimal or budget.spent):
            budget.charge(0.005)
            if not proof.best.absent and len(self.numbers) < 0.7 * counted:
                counted, fewest = len(self.numbers), fewest_routes(self.columns, self.demands, basis, budget)
                self.demands = self.demands._replace(may_skip=False, fewest=max(fewest, self.demands.fewest))
            relaxation = self._sift(relax(self.columns, self.demands, basis, budget))
            basis = relaxation.used
            if proof.optimal or self._refine(basis, relaxation):
                continue
            order = np.argsort(relaxation.reduced, kind="stable")
            choice = choose(self.columns.take(order[:width]), self.demands, proof.ceiling, budget)
            beyond = relaxation.bound + relaxation.reduced[order[width]] if width < len(order) else np.inf
            proof.raise_bound(min(choice.bound, beyond))
            if choice.rows is not None:
                self._refine(order[choice.rows], relaxation)
                self._offer(order[choice.rows])
            elif width >= len(order):
                return
            else:
                width *= 3

    def _sift(self, relaxation: Relaxation) -> Relaxation:
        """Drops the columns that are in no better plan than the best."""
        ceiling = self.proof.ceiling
        self.proof.raise_bound(min(relaxation.bound, ceiling))
        kept = (relaxation.bound + relaxation.reduced < ceiling) & (self.columns.costs < ceiling)
        rows = np.flatnonzero(kept)
        self.columns, self.numbers = self.columns.take(rows), self.numbers[rows]
        used = np.searchsorted(rows, relaxation.used[kept[relaxation.used]])
        return Relaxation(relaxation.bound, relaxation.reduced[rows], used)

    def _candidate(self, row: int) -> Candidate:
        if (number := int(self.numbers[row])) not in self.candidates:
            stops, vehicle, cost = (column[row].tolist() for column in self.columns)
            self.candidates[number] = Candidate(self.paths, vehicle, tuple(filter(None, stops)), cost)
        return self.candidates[number]

    def _refine(self, rows: Iterable[int], relaxation: Relaxation) -> bool:
        """Whether any of these was open. It ends at the first that rises, as the others may then not matter."""
        unsettled = [row for row in rows if not self._candidate(row).settled]
        for row in sorted(unsettled, key=lambda row: -len(self._candidate(row).customers)):
            candidate, cost, ceiling = self._candidate(row), self.columns.costs[row], self.proof.ceiling
            useless_from = cost + ceiling - relaxation.bound - relaxation.reduced[row]
            candidate.refine(useless_from, self.budget)
            if candidate.abandoned:
                self.proof.give_up_a_route()
            self.columns.costs[row] = candidate.least if candidate.least < useless_from else 2 * ceiling + 1
            if self.columns.costs[row] > cost * (1 + 1e-9) and len(self.numbers) < 20_000:
                break
        return bool(unsettled)

    def _offer(self, rows: Iterable[int]) -> None:
        routes = [route for row in rows if (route := self._candidate(row).route)]
        served = {stop for route in routes for stop in route.stops}
        self.proof.offer(Draft.of(self.proof.loader, routes, (c for c in self.proof.customers if c not in served)))
