"""What a proof has learnt of loads. It depends on no listing and no objective, so one run needs it only once."""

from typing import NamedTuple

from stowroute.loaders.interface import NO_LOAD, Loaded, Loader, Verdict
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

FIRST_SECONDS = 1.0  # of CP-SAT for one visiting order; each retry has four times as long
MOST_RETRIES = 5


class _Known(NamedTuple):
    route: Loaded | None
    least: int
    retries: int = -1  # of the last time that CP-SAT had all its time for this route
    cap: int = -1  # on the extra, that time


class Verdicts:
    def __init__(self, loader: Loader) -> None:
        self.loader = loader
        self._sets: dict[tuple[int, Stops], int] = {}
        self._routes: dict[tuple[int, Stops], _Known] = {}

    def least_extra(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        """In any order."""
        if (key := (vehicle, tuple(sorted(customers)))) not in self._sets:
            self._sets[key] = self.loader.least_extra(*key, budget)
        return self._sets[key]

    def verdict(self, vehicle: int, stops: Stops, retries: int, budget: Budget, cap: int = NO_LOAD - 1) -> Verdict:
        """The best load that is known, after seeking one of at most `cap` extra with the effort of this retry."""
        loader = self.loader
        known = self._routes.get((vehicle, stops)) or _Known(None, self.least_extra(vehicle, stops, budget))
        if not (known.route or known.least > cap):
            known = known._replace(route=loader.find(vehicle, stops, cap, budget=budget))
        if self._is_open(known, cap) and (known.retries < retries or known.cap < cap):
            route, least = loader.decide(vehicle, stops, budget.within(FIRST_SECONDS * 4**retries), cap)
            best = min(filter(None, (route, known.route)), key=lambda found: found.extra, default=None)
            least = max(min(least, cap + 1), known.least)  # it has looked at nothing beyond the cap
            known = _Known(best, least, known.retries if budget.spent else retries, cap)
        self._routes[vehicle, stops] = known
        return Verdict(known.route, known.least)

    def _is_open(self, known: _Known, cap: int) -> bool:
        """Whether a load within the cap may exist that costs less than the known one."""
        return known.least <= cap and (not known.route or bool(self.loader.price and known.route.extra > known.least))
