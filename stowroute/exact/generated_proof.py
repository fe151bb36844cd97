"""The exact method where the sets of customers are too many to list: bound, list what the gap allows, and choose."""

import math

from stowroute.cpsat_model.objective import Limit
from stowroute.exact import arcs
from stowroute.exact.duty_paths import TooManyError
from stowroute.exact.generation.bounding import Bounding
from stowroute.exact.generation.duals import EntryRow, over_all
from stowroute.exact.generation.listing import GapListing
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.generation.relaxed_day import RelaxedDay
from stowroute.exact.partition import Partition
from stowroute.exact.proof import Goal, Proof
from stowroute.exact.verdicts import Verdicts
from stowroute.problem.budget import Budget

SMALL_DAY = 60  # customers: up to so many, a proof is likely enough to be worth most of the time
COUNTING_SHARE = 0.25  # of the time, for each objective that ranks above the cost
BEFORE_ARCS_SHARE = 0.4  # likewise for the cost, where the routing model may do better
FIRST_LEAD = 0.002  # as a share of the bound: how far above it the first listing reaches
LEAD_GROWTH = 2.0
LEAST_GROWTH = 1.15  # when the sets are too many even for this, the listing is given up

Ranks = tuple[tuple[float, bool], ...]  # the goals above one: the value of each, and whether that is proven


class GeneratedProof:
    """`work` can be called again, and goes on where it stopped."""

    def __init__(self, proof: Proof, params: GenerationParams) -> None:
        self.proof, self.params, self.problem = proof, params, proof.loader.problem
        self.verdicts = Verdicts(proof.loader)
        self.is_listable = not (self.problem.has_trips or self.problem.under_way)
        self._boundings: dict[Goal, tuple[Ranks, Bounding]] = {}
        self._partition: Partition | None = None
        self._growth = LEAD_GROWTH

    @property
    def is_ready(self) -> bool:
        """A plan that leaves someone unserved states no bound."""
        return not any(goal.value for goal in self.proof.goals[: self.problem.levels.max() + 1])

    def work(self, budget: Budget) -> None:
        if not self.is_ready:
            return
        proof, (*counts, cost) = self.proof, self.proof.goals
        for goal in counts:
            self._bound(goal, budget.share(COUNTING_SHARE))
        # The search may lower a count at any time, and raise the cost with it. Once all are proven, it cannot.
        are_counts_proven = all(goal.proven for goal in counts)
        bounding = self._bound(cost, budget.share(BEFORE_ARCS_SHARE) if self._suits_arcs else budget)
        if bounding and are_counts_proven:
            try:
                self._close(cost, bounding, budget)
            except TooManyError:
                self.is_listable = False
        is_stuck = not (self.is_listable and are_counts_proven) and len(proof.customers) <= SMALL_DAY
        if (self._suits_arcs or is_stuck) and not (proof.optimal or proof.best.absent):
            arcs.solve_by_arcs(proof, budget)

    @property
    def _suits_arcs(self) -> bool:
        """The routing model is strong on a few long routes, whose sets are hardest to list. It sees no load cost."""
        routes, customers = self.proof.best.routes, len(self.proof.customers)
        is_plain = not (self.problem.working or self.proof.best.absent or any(route.load_cost for route in routes))
        return is_plain and self.params.stops_for_arcs * len(routes) <= customers <= arcs.MOST_CUSTOMERS

    def _bound(self, goal: Goal, budget: Budget) -> Bounding | None:
        if goal.closed or budget.spent:
            return None
        bounding = self._bounding(goal)
        for bound in bounding.run(budget):
            self.proof.raise_goal(goal, bound if goal.objective.is_cost else math.ceil(bound - 1e-9))
            if goal.closed:
                break
        return bounding

    def _bounding(self, goal: Goal) -> Bounding:
        """It begins afresh when a higher rank has changed, since the plans that matter are then others."""
        proof = self.proof
        ranks = tuple((above.value, above.proven) for above in proof.goals[: proof.goals.index(goal)])
        if goal not in self._boundings or self._boundings[goal][0] != ranks:
            known = [(route.vehicle, route.stops) for route in proof.best.routes]
            day = RelaxedDay(proof.loader, proof.customers, goal.objective, goal.value, known, (), self.params)
            entry_rows = []
            for (_, is_proven), limit in zip(ranks, proof.limits(goal), strict=True):
                entry_rows += vehicle_tallies(day, limit)
                if not is_proven:  # a plan that is better in this rank may be worse in those below
                    break
            self._boundings[goal] = ranks, Bounding(day, entry_rows)
        return self._boundings[goal][1]

    def _close(self, goal: Goal, bounding: Bounding, budget: Budget) -> None:
        """Lists the sets of ever dearer plans, until the best plan is among them."""
        while self.is_listable and not (goal.closed or budget.spent):
            if self._partition is None or goal.bound >= self._partition.listed_below:
                self._list_further(goal, bounding, budget)
                continue
            self._partition.solve_goal(goal, budget)
            if goal.bound < self._partition.listed_below:
                return

    def _list_further(self, goal: Goal, bounding: Bounding, budget: Budget) -> None:
        listing, bound, last = GapListing(bounding), bounding.bound, self._partition
        lead = max(self._growth * (last.listed_below - bound) if last else 0.0, FIRST_LEAD * bound)
        below = goal.ceiling if bound + LEAST_GROWTH * lead >= goal.ceiling or not lead else bound + lead
        if (columns := listing.columns(below, budget)) is not None:
            self._partition = Partition(self.proof, listing, columns, below, self.verdicts, listing.cuts)
        elif not budget.spent:
            self._growth = math.sqrt(self._growth)
            self.is_listable = last is not None and self._growth > LEAST_GROWTH


def vehicle_tallies(day: RelaxedDay, limit: Limit) -> list[EntryRow]:
    """A limit on a plan's vehicles, as limits on its trips."""
    if not limit.per_route.any():
        return []
    most = over_all(day, limit.per_route / day.trips, most=limit.most * (1 + 1e-12))
    return [most, over_all(day, limit.per_route, least=limit.least)] if limit.least else [most]
