"""The end of a run whose splits can change: resplitting takes turns with the compiled search."""

import math
from collections.abc import Collection

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.splits.search import Resplitter
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import SplitPlan
from stowroute.heuristics.squeezing import has_few_big_loads, squeezed
from stowroute.heuristics.stages import improve
from stowroute.heuristics.start import load_alone
from stowroute.planning.options import Options
from stowroute.planning.splits.handover import DividedDraft, as_divided, as_split_plan, whole_orders
from stowroute.problem.budget import Budget

REBUILDS = 12  # the compiled search gets another turn only if there is time to set it up so often


def resplitting_share(stower: Stower, first: DividedDraft) -> float:
    """Of the run, judged by its first plan. 0 if no order may be split."""
    params, (division, _, draft) = stower.params, first
    if not division.splittable:
        return 0.0
    places = division.original_places
    touched = sum(any(places[stop] in division.splittable for stop in route.stops) for route in draft.routes)
    is_short = any(places[customer] in division.splittable for customer in draft.absent)
    reach = 1.0 if is_short else touched / max(len(draft.routes), 1)
    stops = sum(len(route.stops) for route in draft.routes) / max(len(draft.routes), 1)
    share = max(params.small_day / stower.loader.problem.size, params.short_route / max(stops, 1))
    return max(min(share, params.most_share) * reach, params.least_share)


class Resplitting:
    """`resplitter` and `divided` may be used from another thread at any time.

    `searched` must deliver whole orders, and `servable` are in its terms. `setting_up` is the seconds that a new
    division and its loader take.
    """

    def __init__(
        self, stower: Stower, searched: DividedDraft, servable: Collection[int], options: Options, setting_up: float
    ) -> None:
        self.stower, self.searched, self.options, self.setting_up = stower, searched, options, setting_up
        self.params, division = stower.params, searched.division
        self.start = as_split_plan(stower, searched)
        tried = {division.original_places[place] for place in servable}
        self.resplitter = Resplitter(stower, self.start, division.splittable, tried, int(options.seed))

    def run(self, budget: Budget, share: float, briefly: bool) -> DividedDraft:
        params, resplitter, iterations = self.params, self.resplitter, self._iterations(share, briefly)
        budget = budget if budget.repeatable else budget.within(budget.seconds - self.setting_up)
        if iterations is None:
            self._squeeze(budget.within(params.squeezing_seconds))
        if len(self.start.trips) > params.district_trips or self.start.visits.total() > params.district_visits:
            first = None if iterations is None else math.ceil(iterations * params.before_routing)
            resplitter.improve(budget.share(params.before_routing), first)
            has_time = budget.repeatable or budget.seconds > REBUILDS * self.setting_up
            if resplitter.best is not self.start and has_time and not budget.spent:
                routing = (
                    None if iterations is None else int((iterations - resplitter.iterations) * params.iteration_worth)
                )
                self._route(budget.share(params.routing), routing)
        resplitter.improve(budget, None if iterations is None else iterations - resplitter.iterations)
        return self.divided(resplitter.best)

    def offer(self, divided: DividedDraft) -> None:
        self.resplitter.offer(as_split_plan(self.stower, divided))

    def divided(self, plan: SplitPlan) -> DividedDraft:
        if plan is self.start:
            return self.searched._replace(loader=self.searched.loader.fork())
        return as_divided(self.stower, plan, self.searched.division, self.options.tuning)

    def _iterations(self, share: float, briefly: bool) -> int | None:
        params, given = self.params, self.options.iterations
        if given is None:
            return params.small_day_iterations * (self.stower.loader.problem.size + 1) ** 2 if briefly else None
        return math.ceil(share * max(given / params.iteration_worth, min(given, params.few_iterations)))

    def _squeeze(self, budget: Budget) -> None:
        """In a short run the search has had little time for it, and resplitting makes no loads that are so full."""
        (division, loader, draft), tuning = self.searched, self.options.tuning
        if budget.spent or not has_few_big_loads(loader, tuning.squeeze(), draft):
            return
        search = Search(loader, int(self.options.seed) + 1, budget, tuning)
        search.begin(draft._replace(absent=()), budget)
        whole = tuning.squeeze()._replace(share=self.params.squeezing_share)
        for smaller in squeezed(search.workers, whole, draft, search.random, budget, None):
            self.offer(DividedDraft(division, loader, smaller))

    def _route(self, budget: Budget, iterations: int | None) -> None:
        """A cool search, with the parts as they now are. It looks at the whole day, and is many times as fast."""
        division, loader, draft = self.divided(self.resplitter.best)
        cold = self.options.tuning.search(loader).cold
        tuning = self.options.tuning.but(hot=self.params.routing_heat * cold, fleet_minimisation=0)
        tuning = tuning.but(**{"sketch.whole_rounds": 0})
        servable = load_alone(loader, budget.share(0.05))
        search = Search(loader, self.resplitter.random.getrandbits(62), budget, tuning)
        search.begin(Draft.of(loader, draft.routes, sorted(set(draft.absent).intersection(servable))), budget)
        for worker in search.workers:
            for route in draft.routes:
                worker.learn(route)
        improve(search, budget, iterations)
        best = whole_orders(search, division, servable, budget)
        self.offer(DividedDraft(division, loader, best))
