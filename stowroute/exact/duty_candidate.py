"""The candidates of a working day: a set of customers on one vehicle, in one trip or several."""

import heapq
import math

import numpy as np

from stowroute.cpsat_model.route_choice import Columns
from stowroute.exact import paths
from stowroute.exact.duty_paths import MOST_PATHS, DutyPaths, TooManyError, Trips
from stowroute.exact.ranking import ranking
from stowroute.exact.verdicts import MOST_RETRIES, Verdicts
from stowroute.heuristics.draft import Duty, as_duty
from stowroute.loaders.interface import NO_LOAD, Loader, Verdict
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import EPSILON, barely_misordered, barely_overloaded
from stowroute.problem.problem import Stops

MOST_UNDECIDED = 30  # duties of one set, after which no more are tried
EFFORT_PER_STEP = 2e-4


class TripLoads:
    """The verdicts on single trips, with those left open that are overloaded by so little that they might pass."""

    def __init__(self, verdicts: Verdicts, budget: Budget) -> None:
        self.loader, self.verdicts, self.budget = verdicts.loader, verdicts, budget

    def least_load_cost(self, vehicle: int, stops: Stops) -> int:
        """In any order."""
        least, problem = self.verdicts.least_load_cost(vehicle, stops, self.budget), self.loader.problem
        if least == NO_LOAD and barely_overloaded(problem, vehicle, stops) and not problem.ban(vehicle, stops):
            return 0
        return least

    def is_decided(self, verdict: Verdict) -> bool:
        route, least = verdict
        return least == NO_LOAD or (route is not None and (not self.loader.price or route.load_cost <= least))

    def verdict(self, vehicle: int, stops: Stops, retries: int) -> Verdict:
        problem = self.loader.problem
        if barely_overloaded(problem, vehicle, stops) or barely_misordered(problem, vehicle, stops):
            return Verdict(None, 0)
        return self.verdicts.verdict(vehicle, stops, retries, self.budget)


class DutyCandidate:
    """No duty that serves the set costs less than `least`; `routes` are the cheapest found, at `cost`.

    A duty whose best timetable or load is not known keeps `least` down, so no later bound loses sight of it.
    """

    abandoned = False
    surcharge = 0.0  # as in `TokenColumns`
    loads: TripLoads  # those of the present call of `refine`

    def __init__(self, paths: DutyPaths, customers: Stops, least: float) -> None:
        self.paths, self.customers, self.least = paths, customers, least
        self.routes: Duty = ()
        self.cost = math.inf
        self.is_timing_open = False  # whether a timetable, rather than a load, has stayed undecided
        self._duties = paths.sequences(customers, lambda stops: self.loads.least_load_cost(paths.vehicle, stops))
        self._next: tuple[float, Trips | None] = (0.0, None)
        self._open: list[tuple[float, int, float, Trips]] = []  # bound, retries, bound on the driving, duty
        self._undecided: list[float] = []  # their bounds
        self._effort = 2 * len(customers) + 4

    @property
    def _untried(self) -> float:
        return min(self._next[0], self._open[0][0] if self._open else math.inf)

    def _matches_the_best(self, bound: float) -> bool:
        rounding = 2 * (len(self.customers) + 4) * EPSILON
        return bound >= self.cost * (1 - rounding) - self.paths.bounds.negligible

    @property
    def _is_done(self) -> bool:
        return self._matches_the_best(self._untried) or len(self._undecided) >= MOST_UNDECIDED

    @property
    def is_stuck(self) -> bool:
        """Whether `least` can rise no further, though no duty is known that meets it."""
        return self._is_done and self.least < self.cost

    def is_open(self, any_load: bool) -> bool:
        return not (self.is_stuck or (self.routes if any_load else self.least >= self.cost))

    def refine(self, useless_from: float, verdicts: Verdicts, budget: Budget, any_load: bool = False) -> None:
        """As `Candidate.refine`."""
        self.loads = TripLoads(verdicts, budget)
        for _ in range(self._effort):
            if self._open and self._open[0][0] <= self._next[0]:
                self._decide(*heapq.heappop(self._open))
            else:
                self._open_next()
            budget.charge(EFFORT_PER_STEP)
            least = min(self._untried, min(self._undecided, default=math.inf))
            self.least = max(self.least, self.cost if self._matches_the_best(least) else least)
            if not self.is_open(any_load) or self.least >= useless_from or budget.spent:
                break
        self._effort = min(2 * self._effort, 1024)

    def _open_next(self) -> None:
        (bound, trips), paths = self._next, self.paths
        following, its_trips = next(self._duties, (math.inf, None))
        self._next = following + self.surcharge, its_trips
        if trips and (driving := self._apart_from_time(trips) + paths.bounds.least_cost(trips)) < math.inf:
            load_cost = sum(self.loads.least_load_cost(paths.vehicle, stops) for stops in trips)
            heapq.heappush(self._open, (max(bound, driving + paths.loader.price * load_cost), 0, driving, trips))

    def _apart_from_time(self, trips: Trips) -> float:
        """What the duty costs beside its distance, its time and its loads."""
        return self.paths.fixed_cost + self.surcharge + self.paths.arrival_costs(trips)

    def _decide(self, bound: float, retries: int, least_driving: float, trips: Trips) -> None:
        loader, vehicle, verdicts = self.paths.loader, self.paths.vehicle, []
        for stops in trips:
            verdicts.append(self.loads.verdict(vehicle, stops, retries))
            if verdicts[-1].least == NO_LOAD:
                return
        bound = max(bound, least_driving + loader.price * sum(verdict.least for verdict in verdicts))
        driving = self._apart_from_time(trips) + loader.problem.evaluator.final_cost(vehicle, trips)
        routes = [verdict.route for verdict in verdicts if verdict.route]
        cost = driving + loader.price * sum(route.load_cost for route in routes)
        if len(routes) == len(trips) and cost < self.cost:
            self.routes, self.cost = as_duty(routes), cost
        if self._matches_the_best(bound):
            return
        if (is_loaded := all(map(self.loads.is_decided, verdicts))) or retries == MOST_RETRIES:
            self._undecided.append(bound)
            self.is_timing_open |= is_loaded
        else:
            heapq.heappush(self._open, (bound, retries + 1, least_driving, trips))


class DutyListing:
    """As `Paths`, for a working day."""

    def __init__(self, loader: Loader, customers: list[int]) -> None:
        self.loader, self.customers = loader, customers
        self.by_type: dict[int, DutyPaths] = {}

    def columns(self, budget: Budget) -> Columns | None:
        problem, found = self.loader.problem, []
        if len(self.customers) > paths.MOST_CUSTOMERS or problem.under_way:
            return None
        fixed_costs = ranking(self.loader)[-1].per_route
        for vehicle in np.flatnonzero(problem.vehicles["count"]).tolist():
            self.by_type[vehicle] = DutyPaths(self.loader, self.customers, vehicle, float(fixed_costs[vehicle]))
            try:
                found.append(self.by_type[vehicle].columns(budget))
            except TooManyError:
                return None
            listed = sum(own.listed for own in self.by_type.values())
            if listed > 2 * MOST_PATHS or sum(len(part.costs) for part in found) > paths.MOST_SETS:
                return None
        return Columns.joined(found)

    def candidate(self, vehicle: int, customers: Stops, least: float) -> DutyCandidate:
        return DutyCandidate(self.by_type[vehicle], customers, least)
