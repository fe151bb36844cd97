"""One set of customers on one vehicle type, whose true cost is worked out only as far as the proof needs."""

import heapq
import math
from collections.abc import Iterator
from typing import Protocol

from stowroute.exact.ranking import Objective
from stowroute.exact.verdicts import MOST_RETRIES, Verdicts
from stowroute.loaders.interface import NO_LOAD, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.leeway import barely_overloaded
from stowroute.problem.problem import Stops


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
        self._least_extra: int | None = None
        self._open: list[tuple[float, int, float, Stops]] = []  # bound, retries, cost of driving, order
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

    def refine(self, useless_from: float, verdicts: Verdicts, budget: Budget, any_load: bool = False) -> None:
        """Raises `least` or lowers `cost`, with twice the work of the last call.

        It stops at `useless_from` or, with `any_load`, at the first route.
        """
        before = self.least
        if self._least_extra is None:
            self._least_extra = verdicts.least_extra(self.vehicle, self.customers, budget)
            if self._least_extra < NO_LOAD:
                self._open_next()
            elif barely_overloaded(self.loader.problem, self.vehicle, self.customers):
                self.abandoned = True
            self._update()
            if self.least > before * (1 + 1e-9):
                return
        for _ in range(self._effort):
            if self.settled or self.least >= useless_from or budget.spent or (any_load and self.route):
                break
            self._decide_cheapest(min(useless_from, self.cost), verdicts, budget)
            self._update()
        self._effort = min(2 * self._effort, 64)

    def _open_next(self) -> None:
        if following := next(self._orders, None):
            driving = float(self.prices.driving(self.vehicle, following[0]))
            heapq.heappush(
                self._open, (driving + self.loader.price * (self._least_extra or 0), 0, driving, following[1])
            )

    def _update(self) -> None:
        self.least = max(self.least, min(self._open[0][0] if self._open else math.inf, self.cost))

    def _decide_cheapest(self, useless_from: float, verdicts: Verdicts, budget: Budget) -> None:
        loader, (bound, retries, driving, stops) = self.loader, heapq.heappop(self._open)
        if not retries:
            self._open_next()
        if loader.problem.timetable(stops).first_late is not None or loader.problem.misordered(self.vehicle, stops):
            self.abandoned = True  # it is late or overloaded by so little that the validator might pass it
            return
        cap = int(min((useless_from - driving) / loader.price, NO_LOAD - 1)) if loader.price else NO_LOAD - 1
        route, least = verdicts.verdict(self.vehicle, stops, retries, budget, cap)
        if route and driving + loader.price * route.extra < self.cost:
            self.route, self.cost = route, driving + loader.price * route.extra
        bound = max(bound, driving + loader.price * least)
        if least < NO_LOAD and bound < self.cost:
            undecided = least <= cap and not budget.spent
            if undecided and retries == MOST_RETRIES:
                self.abandoned = True
            else:
                heapq.heappush(self._open, (bound, min(retries + 1, MOST_RETRIES), driving, stops))
