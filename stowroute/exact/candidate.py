"""One set of customers on one vehicle type, whose true cost is worked out only as far as the proof needs."""

import heapq
import math
from collections.abc import Iterator
from typing import Protocol

from stowroute.exact.ranking import Objective
from stowroute.exact.verdicts import MOST_RETRIES, QUICK, Verdicts
from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import barely_overloaded
from stowroute.problem.problem import Stops

MOST_SCREENED = 200  # orders in one call

_Order = tuple[float, int, float, Stops]  # its bound, the retries so far or QUICK, the cost of driving, the stops


class Sequencer(Protocol):
    """Knows the orders in which a set can be visited."""

    @property
    def loader(self) -> Loader: ...

    @property
    def prices(self) -> Objective: ...

    def sequences(self, vehicle: int, customers: Stops) -> Iterator[tuple[float, Stops]]:
        """Each order that may be in time, with its distance, shortest first."""


class Candidate:
    """No loaded route of the set costs less than `least`; `route` is the cheapest found, at `cost`."""

    is_stuck = is_timing_open = False  # as for a `DutyCandidate`

    def __init__(self, paths: Sequencer, vehicle: int, customers: Stops, least: float) -> None:
        self.loader, self.vehicle, self.customers, self.least = paths.loader, vehicle, customers, least
        self.prices = paths.prices
        self.route: Loaded | None = None
        self.cost = math.inf
        self.abandoned = False  # whether an order was dropped undecided
        self._orders = paths.sequences(vehicle, customers)
        self._least_load_cost: int | None = None
        self._open: list[_Order] = []
        self._effort = 1

    @property
    def settled(self) -> bool:
        return self.least >= self.cost

    @property
    def routes(self) -> tuple[Loaded, ...]:
        return (self.route,) if self.route else ()

    def is_open(self, any_load: bool) -> bool:
        """Whether `refine` has work to do."""
        return not (self.route if any_load else self.settled)

    def is_unscreened(self, any_load: bool) -> bool:
        """Whether `screen` has work to do."""
        return self.is_open(any_load) and (
            self._least_load_cost is None or (bool(self._open) and self._open[0][1] == QUICK)
        )

    def screen(self, enough: float, verdicts: Verdicts, budget: Budget, any_load: bool = False) -> None:
        """Raises `least` towards `enough` by quick verdicts alone, as far as the first order that they leave open."""
        self._begin(verdicts, budget)
        for _ in range(MOST_SCREENED):
            if not self.is_unscreened(any_load) or self.least >= enough or budget.spent:
                break
            self._decide_cheapest(self.cost, QUICK, verdicts, budget)

    def refine(self, useless_from: float, verdicts: Verdicts, budget: Budget, any_load: bool = False) -> None:
        """Raises `least` or lowers `cost`, with twice the work of the last call.

        It stops at `useless_from` or, with `any_load`, at the first route.
        """
        before = self.least
        self._begin(verdicts, budget)
        if self.least > before * (1 + 1e-9):
            return
        for _ in range(self._effort):
            if self.settled or self.least >= useless_from or budget.spent or (any_load and self.route):
                break
            self._decide_cheapest(min(useless_from, self.cost), 0, verdicts, budget)
        self._effort = min(2 * self._effort, 64)

    def _begin(self, verdicts: Verdicts, budget: Budget) -> None:
        if self._least_load_cost is not None:
            return
        self._least_load_cost = verdicts.least_load_cost(self.vehicle, self.customers, budget)
        if self._least_load_cost < NO_LOAD:
            self._open_next(verdicts)
        elif barely_overloaded(self.loader.problem, self.vehicle, self.customers):
            self.abandoned = True
        self._update()

    def _open_next(self, verdicts: Verdicts) -> None:
        with verdicts.lock:  # a listing may have one working space for all its sets
            following = next(self._orders, None)
        if following:
            driving = float(self.prices.driving(self.vehicle, following[0]))
            bound = driving + self.loader.price * (self._least_load_cost or 0)
            heapq.heappush(self._open, (bound, QUICK, driving, following[1]))

    def _update(self) -> None:
        self.least = max(self.least, min(self._open[0][0] if self._open else math.inf, self.cost))

    def _decide_cheapest(self, useless_from: float, least_retries: int, verdicts: Verdicts, budget: Budget) -> None:
        problem, (bound, retries, driving, stops) = self.loader.problem, heapq.heappop(self._open)
        if retries == QUICK:
            self._open_next(verdicts)
        if not problem.in_time(self.vehicle, [stops]) or problem.misordered(self.vehicle, stops):
            self.abandoned = True  # it is late or overloaded by so little that the validator might pass it
        else:
            self._decide((bound, max(retries, least_retries), driving, stops), useless_from, verdicts, budget)
        if verdicts.least_load_cost(self.vehicle, self.customers, budget) == NO_LOAD:
            self._open.clear()
        self._update()

    def _decide(self, order: _Order, useless_from: float, verdicts: Verdicts, budget: Budget) -> None:
        """Puts the order back if it may still give a cheaper route."""
        price, (bound, retries, driving, stops) = self.loader.price, order
        cap = int(min((useless_from - driving) / price, NO_LOAD - 1)) if price else NO_LOAD - 1
        route, least = verdicts.verdict(self.vehicle, stops, retries, budget, cap)
        if route and driving + price * route.load_cost < self.cost:
            self.route, self.cost = route, driving + price * route.load_cost
        bound = max(bound, driving + price * least)
        if least < NO_LOAD and bound < self.cost:
            undecided = least <= cap and not budget.spent
            if undecided and retries == MOST_RETRIES:
                self.abandoned = True
            else:
                heapq.heappush(self._open, (bound, max(retries + undecided, 0), driving, stops))
