"""Choosing routes so that each customer is on exactly one: set partitioning, with a linear relaxation to sift them."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.master import USED, IntegerMaster, LinearMaster, Master
from stowroute.cpsat_model.objective import Limit, Steps
from stowroute.cpsat_model.set_cuts import SetCut, as_bits
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import EPSILON

COST_STEPS = 10**11  # at least
PENALTY_UNITS = 1000  # what the penalty is in the linear program, whose tolerances are absolute
COLUMNS_ADDED = 300  # in each round of the relaxation
COLUMNS_AT_ONCE = 5000  # that go into a model before a look at the clock


class Columns(NamedTuple):
    """Candidate routes. Each row of `stops` lists customers and is padded with 0."""

    stops: np.ndarray
    vehicles: np.ndarray
    costs: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Columns"]) -> "Columns":
        longest = max((part.stops.shape[1] for part in parts), default=0)
        padded = [p._replace(stops=np.pad(p.stops, ((0, 0), (0, longest - p.stops.shape[1])))) for p in parts]
        nothing = cls(np.zeros((0, longest), np.int32), np.zeros(0, int), np.zeros(0))
        return cls(*map(np.concatenate, zip(nothing, *padded, strict=True)))

    def take(self, rows: np.ndarray) -> "Columns":
        return Columns(self.stops[rows], self.vehicles[rows], self.costs[rows])


class Demands(NamedTuple):
    customers: np.ndarray
    counts: np.ndarray  # of each vehicle type
    penalty: float  # what the relaxation pays to break a constraint: more than any plan that matters costs
    skip_costs: np.ndarray  # by place; infinite for a customer who must be served
    limits: tuple[Limit, ...] = ()
    fewest: int = 0  # routes
    cuts: tuple[SetCut, ...] = ()  # that every choice keeps anyway

    def sets(self, columns: Columns) -> np.ndarray:
        """As the cuts need them."""
        return (
            as_bits(columns.stops, len(self.skip_costs) // 64 + 1) if self.cuts else np.zeros((0, len(columns.costs)))
        )

    @property
    def skippable(self) -> np.ndarray:
        return self.customers[np.isfinite(self.skip_costs[self.customers])]

    @property
    def all_limits(self) -> list[Limit]:
        """With the fleet and the fewest routes, and without those that count nothing."""
        no_skips, types = np.zeros(len(self.skip_costs)), np.arange(len(self.counts))
        return [
            *(Limit(no_skips, types == kind, 0, count) for kind, count in enumerate(self.counts.tolist())),
            Limit(no_skips, np.ones(len(types)), self.fewest, max(self.fewest, len(self.customers))),
            *(limit for limit in self.limits if limit.per_route.any() or limit.per_skip[self.skippable].any()),
        ]


class Relaxation(NamedTuple):
    """Any choice costs at least `bound` plus the `reduced` costs of its columns."""

    bound: float
    reduced: np.ndarray
    used: np.ndarray
    shares: np.ndarray = np.zeros(0)  # of the used columns
    binding: tuple[SetCut, ...] = ()  # those of the demands that hold the bound up


class Choice(NamedTuple):
    rows: list[int] | None
    bound: float


class _Rows:
    """Each customer is served once or skipped, within the limits and the cuts."""

    def __init__(self, master: Master, demands: Demands, columns: Columns) -> None:
        self.master, self.demands, self.limits = master, demands, demands.all_limits
        self.visits = {customer: master.add_row(1, 1) for customer in demands.customers.tolist()}
        self.tallies = [master.add_row(limit.least or -math.inf, limit.most) for limit in self.limits]
        self.cuts = [master.add_row(cut.least or -math.inf, math.inf if cut.least else 1) for cut in demands.cuts]
        self.columns, self.sets = columns, demands.sets(columns)
        self.added: dict[int, int] = {}  # by row of `columns`: its column in the master
        self.per_route = np.array([limit.per_route for limit in self.limits], float)
        self.per_skip = np.array([limit.per_skip[demands.skippable] for limit in self.limits], float)
        for customer, counts in zip(demands.skippable.tolist(), self.per_skip.T, strict=True):
            self._add_column(demands.skip_costs[customer], [customer], counts)

    def _add_column(self, cost: float, stops: list[int], counts: np.ndarray) -> int:
        entries = {self.visits[stop]: 1 for stop in stops if stop}
        return self.master.add_column(cost, entries | {self.tallies[n]: counts[n] for n in counts.nonzero()[0]})

    def add(self, rows: np.ndarray) -> None:
        columns = self.columns
        for row in rows.tolist():
            counts = self.per_route[:, columns.vehicles[row]]
            self.added[row] = self._add_column(columns.costs[row], columns.stops[row].tolist(), counts)
        for cut, constraint in zip(self.demands.cuts, self.cuts, strict=True):
            for row in rows[cut.counts(self.sets[:, rows])].tolist():
                self.master.enter(constraint, self.added[row], 1)


class _Program(_Rows):
    """The linear program over the columns added so far. Any row may fall short, at the penalty."""

    master: LinearMaster

    def __init__(self, demands: Demands, columns: Columns) -> None:
        super().__init__(LinearMaster(demands.penalty / PENALTY_UNITS, PENALTY_UNITS**2), demands, columns)
        least = [*(limit.least for limit in self.limits), *(cut.least for cut in demands.cuts)]
        for row in (*self.visits.values(), *compress((*self.tallies, *self.cuts), least)):
            self.master.add_column(demands.penalty, {row: 1})

    def tolls(self) -> dict[SetCut, float]:
        """The dual values of the cuts that bind."""
        values = zip(self.demands.cuts, self.master.duals(self.cuts).tolist(), strict=True)
        return {cut: value for cut, value in values if (value > 0 if cut.least else value < 0)}

    def priced(self) -> tuple[float, np.ndarray]:
        """A bound and the reduced costs. They hold for any dual values, so the solver's tolerances cannot harm them."""
        columns, tolls = self.columns, self.tolls()
        demands, prices = self.demands, np.zeros(len(self.demands.skip_costs))
        prices[demands.customers] = self.master.duals(self.visits.values())
        rents = self.master.duals(self.tallies)
        least, most = np.array([(limit.least, limit.most) for limit in self.limits]).T
        dues = np.append(
            rents * np.where(rents > 0, least, most), [toll * (cut.least or 1) for cut, toll in tolls.items()]
        )
        # Large dual values may cancel, and leave their rounding behind.
        largest = np.maximum(self.per_route.max(axis=1), self.per_skip.max(axis=1, initial=0))
        magnitude = np.abs(prices).sum() + np.abs(dues).sum() + np.abs(rents) @ largest
        rounding = (len(self.visits) + len(dues) + 4) * EPSILON * magnitude
        reduced = columns.costs - prices[columns.stops].sum(axis=1) - (rents @ self.per_route)[columns.vehicles]
        for cut, toll in tolls.items():
            reduced -= toll * cut.counts(self.sets)
        reduced -= rounding
        skips = demands.skip_costs[demands.skippable] - prices[demands.skippable] - rents @ self.per_skip - rounding
        most_routes = min(len(self.visits), demands.counts.sum())
        shortfall = most_routes * reduced.min(initial=0) + np.minimum(skips, 0).sum()
        return float(prices.sum() + dues.sum() + shortfall - rounding), reduced


def relax(columns: Columns, demands: Demands, start: np.ndarray, budget: Budget) -> Relaxation:
    """Adds columns to a small linear program for as long as some would lower it. The bound holds at any round."""
    program, entering = _Program(demands, columns), start
    best = Relaxation(0.0, columns.costs.copy(), start[:0])
    while not budget.spent:
        program.add(entering)
        if not program.master.solve(budget):
            break
        bound, reduced = program.priced()
        if bound > best.bound:
            best = Relaxation(bound, np.maximum(reduced, 0), best.used)
        added, shares = np.array(list(program.added), int), program.master.shares(program.added.values())
        best = best._replace(used=added[shares > USED], shares=shares[shares > USED], binding=(*program.tolls(),))
        reduced[added] = 0
        entering = np.flatnonzero(reduced < -1e-7 * program.master.unit)
        entering = entering[np.argsort(reduced[entering], kind="stable")[:COLUMNS_ADDED]]
        if not len(entering):
            break
    return best


def fewest_routes(columns: Columns, demands: Demands, start: np.ndarray, budget: Budget) -> int:
    """A bound on their number. Where vehicles are dear, it closes most of the relaxation's gap."""
    counting = columns._replace(costs=np.ones(len(columns.costs)))
    free_skips = np.where(np.isfinite(demands.skip_costs), 0, np.inf)
    demands = demands._replace(penalty=len(demands.customers) + 1.0, skip_costs=free_skips)
    return math.ceil(relax(counting, demands, start, budget).bound - 1e-4)


def choose(columns: Columns, demands: Demands, ceiling: float, budget: Budget, steps: float = COST_STEPS) -> Choice:
    """The cheapest choice that costs at most `ceiling`, to one part in `steps` for each route. The bound is safe."""
    rows = _Rows(master := IntegerMaster(), demands, columns)
    for some in np.array_split(np.arange(len(columns.costs)), len(columns.costs) // COLUMNS_AT_ONCE + 1):
        if budget.spent:
            return Choice(None, 0.0)
        rows.add(some)
    costs = np.array(master.costs)
    scale = Steps(ceiling, max(steps, COST_STEPS), costs, whole=bool((np.floor(costs) == costs).all()))
    answer = master.solve(scale.costs, scale.most, budget)
    if not answer.found:
        return Choice(None, ceiling if answer.proven else 0.0)
    return Choice(np.flatnonzero(master.times(answer, rows.added.values())).tolist(), scale.bound(answer.solver))
