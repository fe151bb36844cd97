"""The bound that `--bound` asks for: on the cost of any day, whatever the search has made of its orders."""

from collections.abc import Callable

import numpy as np

from stowroute.cpsat_model.objective import Limit
from stowroute.exact.beside import SEARCH_SHARE, SIDE_DELAY, SIDE_SHARE, SideWork, beside, has_cores_for_both
from stowroute.exact.generated_proof import vehicle_tallies
from stowroute.exact.generation.bounding import Bounding
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.exact.ranking import whole_cost
from stowroute.heuristics.lns import Search
from stowroute.loaders.interface import Loader
from stowroute.planning.splits.division import Division, open_to_splits
from stowroute.planning.splits.handover import DividedDraft
from stowroute.problem.budget import Budget

MOST_EFFORT = 20.0  # in a repeatable run, counted in about seconds


class DayBound:
    """It holds for the plans that serve everyone who is due; under `fewest_vehicles`, for those with as few."""

    def __init__(self, loader: Loader, params: GenerationParams) -> None:
        """The loader is of the day itself, with every order whole."""
        self.loader, self.params = loader, params
        self._bounding: Bounding | None = None
        self._most_vehicles = np.inf

    def for_a_plan_of(self, vehicles: int) -> float | None:
        """Another thread may ask at any time."""
        has_one = self._bounding is not None and self._bounding.is_proven and vehicles <= self._most_vehicles
        return self._bounding.bound if self._bounding and has_one else None

    def with_search(
        self,
        search: Search,
        division: Division,
        finish: Callable[[Budget], DividedDraft],
        is_proven: Callable[[], bool],
        budget: Budget,
    ) -> DividedDraft:
        """Shares the budget between `finish`, which runs this search and gives the last plan, and the bound."""
        finished: list[DividedDraft] = []
        if has_cores_for_both(budget):
            side = SideWork(
                lambda own: self._work(DividedDraft(division, search.loader, search.best), own.share(SIDE_SHARE)),
                lambda: not search.best.unserved,
            )
            beside(search, lambda own: finished.append(finish(own)), side, budget, SIDE_DELAY * budget.seconds)
        else:
            finished.append(finish(budget.share(SEARCH_SHARE)))
        if not (finished[0].draft.unserved or is_proven()):
            self._work(finished[0], budget.within(MOST_EFFORT) if budget.repeatable else budget)
        return finished[0]

    def _work(self, best: DividedDraft, budget: Budget) -> None:
        """It goes on where it stopped. The first call's plan tells it what good routes are like."""
        if self._bounding is None:
            self._bounding = self._new_bounding(best)
        for _ in self._bounding.run(budget):
            pass

    def _new_bounding(self, best: DividedDraft) -> Bounding:
        (division, loader, draft), problem = best, self.loader.problem
        known = [(r.vehicle, tuple(division.original_places[stop] for stop in r.stops)) for r in draft.routes]
        served, vehicles = {stop for route in draft.routes for stop in route.stops}, len(draft.duties)
        cost = draft.cost - loader.problem.surcharge * vehicles
        cost += problem.instance.costs.extra_visit * division.extra_visits(served)
        everyone, divisible = range(1, problem.size + 1), open_to_splits(self.loader.fork())
        day = RelaxedDay(self.loader, everyone, whole_cost(self.loader), max(cost, 0.0), known, divisible, self.params)
        if not problem.instance.costs.fewest_vehicles:
            return Bounding(day)
        self._most_vehicles = vehicles
        return Bounding(day, vehicle_tallies(day, Limit(day.skip_costs, np.ones(len(day.fleet)), 0, vehicles)))
