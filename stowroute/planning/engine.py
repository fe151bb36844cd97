"""One run of the solver, from arrays to a validated plan."""

import math
import time
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from stowroute.errors import InputError
from stowroute.exact.generation.parameters import GenerationParams
from stowroute.exact.generation.warming import warm_up
from stowroute.exact.method import ALWAYS_LISTED, OPENING_ITERATIONS, prove
from stowroute.exact.proof import Proof
from stowroute.exact.refuting import fleet as refuting
from stowroute.exact.scope import beyond_proof
from stowroute.heuristics.bridging import bridging, needs_bridges
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.settling import settle
from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import SplitPlan
from stowroute.heuristics.stages import improve
from stowroute.heuristics.start import Given, detours, load_alone, repaired
from stowroute.instances.claims import proven_for
from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.jit.compiling import compilations
from stowroute.loaders.interface import Loader
from stowroute.planning.assembly import assemble
from stowroute.planning.bounds import DayBound
from stowroute.planning.clock import Clock
from stowroute.planning.options import DEFAULT_SECONDS, Options, available_cores
from stowroute.planning.placements import Placements
from stowroute.planning.progress import Phase, Progress
from stowroute.planning.reasons.unserved import unserved_reasons
from stowroute.planning.splits.division import Division, divide
from stowroute.planning.splits.handover import (
    DividedDraft,
    loader_for_parts,
    tuned_loader,
    whole_orders,
    without_partial_orders,
)
from stowroute.planning.splits.resplitting import Resplitting, resplitting_share
from stowroute.planning.starts.reuse import adopt_singles, loads_of
from stowroute.problem.budget import Budget, Halt
from stowroute.problem.evaluator.rules import UnderWay
from stowroute.problem.parameters import changed
from stowroute.problem.problem import Problem
from stowroute.validators.check import validated

EXACT_UP_TO = {"weight": 12, "pallets": 12, "boxes": 5}  # customers, for `auto`
CHEAP_PROOF_UP_TO = {"weight": 25, "pallets": 25, "boxes": 7}  # likewise, where no limit is given
CHEAP_PROOF_SECONDS = 2.0
LEAST_RESPLITTING_SECONDS = 10.0
SMALL_DAY_ITERATIONS = 1000  # times the square of the customers: all of the search, where no proof is tried
BRIDGING_SHARE = 0.75  # of the time, on a sparse road network
SECONDS_PER_CUSTOMER = 4e-4  # to set up a search


class Engine:
    """`run` works in one thread; `progress`, `snapshot` and `halt` are for another."""

    phase: Phase

    def __init__(
        self,
        instance: Instance,
        options: Options,
        start: Sequence[GivenRoute],
        started: float,
        beside: Sequence[float] = (),
        under_way: Mapping[int, UnderWay] | None = None,
        begun: Collection[str] | None = None,
    ) -> None:
        """`beside` and `under_way` are as for `Problem`, and `begun` as for `divide`.

        A caller that gives `begun` has only part of its day planned here, and must validate the plans.
        """
        as_places(instance, start)
        self.instance, self.options, self.start, self.beside = instance, options, start, beside
        self.clock = Clock(instance, started, options.seconds)
        self.under_way, self.begun, self.division = under_way, begun, Division(instance, {})
        self._ensure_method(self.division)
        self.halt, self.phase = Halt(), "preparing"
        self.stower: Stower | None = None  # where orders may be split
        self.servable: list[int] = []  # the customers of `division` who might be served at all
        self.search: Search | None = None
        self.proof: Proof | None = None
        self.resplitting: Resplitting | None = None
        self.day_bound: DayBound | None = None
        self._setting_up = SECONDS_PER_CUSTOMER * len(instance.customers)  # the seconds that a new division takes
        self._compiled = compilations()
        self._placements = Placements()
        self._unfinished = False  # whether the first plan was interrupted
        self._latest: Draft | SplitPlan | None = None  # the last that `snapshot` gave
        self._counted: tuple[Draft | None, int, float] = None, 0, 0.0  # the last that `progress` told of

    def run(self) -> Plan:
        began = time.monotonic()
        options, problem = self.options, Problem(self.instance, self.beside, self.under_way)
        loader = tuned_loader(problem, options.tuning)
        if not problem.size:
            return self._as_plan(DividedDraft(self.division, loader, Draft((), (), 0.0)), 0.0, True)
        search, budget = self._warm_up(loader, began)
        if options.bound and options.method != "exact":  # whose proof has a bound anyway
            self.day_bound = DayBound(loader, changed(GenerationParams(), options.tuning.under("generation")))

        self._load_alone(loader, budget.share(0.05 if self.stower else 0.5))
        search = self._cut_large_orders(search, budget)
        first = self._make_first_plan(search, self.clock.for_tidying(budget))
        finish = partial(self._finish, search, first)
        if self.day_bound:
            divided = self.day_bound.with_search(search, self.division, finish, self._is_proven, budget)
        else:
            divided = finish(budget)
        return self._as_plan(divided, self._bound(len(divided.draft.duties)), self._is_proven())

    def _finish(self, search: Search, first: Draft, budget: Budget) -> DividedDraft:
        """From the first plan to the last."""
        division, loader = self.division, search.loader
        share = resplitting_share(self.stower, DividedDraft(division, loader, search.best)) if self.stower else 0.0
        routing = budget.share(1 - share) if share else budget
        self._bridge(search, routing)
        self._search_or_prove(search, routing)
        if self.proof:
            return DividedDraft(division, loader, self._best(search))
        divided = DividedDraft(division, loader, whole_orders(search, division, self.servable, budget))
        return self._resplit(divided, first, share, budget)

    # The steps of a run, in their order

    def _warm_up(self, loader: Loader, began: float) -> tuple[Search, Budget]:
        """Compiles what the run needs, off the clock."""
        options, size = self.options, loader.problem.size
        budget = Budget(self.halt, math.inf, options.iterations is not None, int(options.workers or available_cores()))
        search = Search(loader, int(options.seed), budget, options.tuning)
        if self.instance.rules.split != "never":
            self.stower = Stower(loader, changed(SplitParams(), options.tuning.under("splits")))
        search.warm_up()
        if self.stower:
            self.stower.warm_up()
        proves = options.method == "exact" or self._is_small(size) or self._is_worth_a_proof(size)
        if proves:
            refuting.warm_up(loader)
        if options.bound or (proves and size > ALWAYS_LISTED):
            warm_up()
        if compilations() > self._compiled:
            self.clock.started += time.monotonic() - began
        self.phase = "building"
        return search, self.clock.for_looking(budget)

    def _load_alone(self, loader: Loader, budget: Budget) -> None:
        adopt_singles(loader, self.division.routes(self.start), budget)
        self.servable = load_alone(loader, budget)

    def _cut_large_orders(self, search: Search, budget: Budget) -> Search:
        """Where an order is in parts, the search is of a day that has those as its customers."""
        if not (stower := self.stower):
            return search
        cutting = budget.share(0.1).within(stower.params.cutting_seconds)
        self.division = divide(stower, self.start, self.begun or (), cutting)
        self._ensure_method(self.division)
        if not self.division.parts:
            return search
        began = time.monotonic()
        loader, _ = loader_for_parts(stower, self.division, self.options.tuning)
        self._setting_up = time.monotonic() - began
        self._load_alone(loader, budget.share(0.05))
        return Search(loader, int(self.options.seed), budget, self.options.tuning)

    def _make_first_plan(self, search: Search, budget: Budget) -> Draft:
        """From the start's routes, as far as they keep the rules. Returns those."""
        loader, start = search.loader, self.division.routes(self.start)
        given = as_places(self.division.instance, start)
        known = list(loads_of(loader, start, given, budget))
        duties: dict[int, Given] = {}
        for number, (route, (vehicle, stops)) in enumerate(zip(start, given, strict=True), 1):
            wanted, trips = duties.get(route.vehicle or -number, (None, ()))
            duties[route.vehicle or -number] = (vehicle if wanted is None else wanted, [*trips, stops])
        others = detours(loader, set(self.servable).difference(*(stops for _, stops in given)), budget)
        search.begin(first := repaired(loader, [*duties.values(), *others], self.servable, known, budget), budget)
        self._unfinished, self.search, self.phase = self.halt.requested, search, "searching"
        return first

    def _bridge(self, search: Search, budget: Budget) -> None:
        """Where the roads are so sparse that a stop can seldom be inserted."""
        if not self.servable or budget.spent or not needs_bridges(search.loader, search.best):
            return
        iterations, briefly = (
            self.options.iterations,
            self.options.method == "exact" or self._is_small(search.problem.size),
        )
        if briefly and iterations is None:
            iterations = OPENING_ITERATIONS * search.problem.size**2
        part = budget.share(BRIDGING_SHARE / 3 if briefly else BRIDGING_SHARE)
        for draft in bridging(search.loader, search.best, self.options.tuning, search.random, part, iterations):
            search.offer(draft)

    def _search_or_prove(self, search: Search, budget: Budget) -> None:
        options, small = self.options, self._is_small(search.problem.size)
        is_provable = not (self.under_way or beyond_proof(self.instance, self.division.may_split))
        if self.servable and (options.method == "exact" or (small and is_provable)):
            budget = budget.within(DEFAULT_SECONDS) if options.time_limit is None else budget
            prove(search, self.servable, budget, options.iterations, options.method == "exact", self._begin_proof)
        elif small and options.iterations is None:
            improve(search, budget, SMALL_DAY_ITERATIONS * search.problem.size**2)
        elif options.is_open_ended:
            if self.servable and is_provable and self._is_worth_a_proof(search.problem.size):
                prove(search, self.servable, budget.within(CHEAP_PROOF_SECONDS), None, False, self._begin_proof)
            if not self._is_proven():
                self.phase = "searching"
                settle(search, budget)
        else:
            improve(search, budget, options.iterations)

    def _begin_proof(self, proof: Proof) -> None:
        self.proof, self.phase = proof, "proving"

    def _resplit(self, divided: DividedDraft, first: Draft, share: float, budget: Budget) -> DividedDraft:
        """Chooses the visits and amounts of split orders anew, in this share of the run."""
        if not (self.stower and share) or self.halt.requested:
            return divided
        resplitting = Resplitting(self.stower, divided, self.servable, self.options, self._setting_up)
        if self.start:  # the search counts parts, and may have given up a whole order for some of another
            resplitting.offer(without_partial_orders(divided._replace(draft=first)))
        self.resplitting = resplitting
        if self.options.is_open_ended:  # where the search has settled early, this keeps to its share too
            budget = budget.within(max(self.clock.elapsed * share / (1 - share), LEAST_RESPLITTING_SECONDS))
        return resplitting.run(budget, share, self._is_small(len(self.instance.customers)))

    # What it has so far

    def _is_proven(self) -> bool:
        return bool(self.proof and self.proof.optimal)

    def _bound(self, vehicles: int, cost: float = math.inf) -> float | None:
        """For a plan with so many vehicles and this cost, which serves everyone."""
        bounds: list[float | None] = [self.proof.bound] if self.proof else []
        bounds += [self.day_bound.for_a_plan_of(vehicles)] if self.day_bound else []
        return max((min(bound, cost) for bound in bounds if bound is not None), default=None)

    def snapshot(self) -> Plan | None:
        """The best plan so far, if it has changed since the last call."""
        if not self.clock.has_time_for_a_snapshot:
            return None
        if self.resplitting:
            if (shared := self.resplitting.resplitter.best) is self._latest:
                return None
            self._latest = shared
            return self._as_plan(self.resplitting.divided(shared))
        if not self.search or (best := self._best(self.search)) is self._latest:
            return None
        self._latest = best
        return self._as_plan(without_partial_orders(DividedDraft(self.division, self.search.loader.fork(), best)))

    def _best(self, search: Search) -> Draft:
        return self.proof.follow(search.best) if self.proof else search.best

    def _as_plan(self, divided: DividedDraft, bound: float | None = None, optimal: bool = False) -> Plan:
        division, loader, draft = divided
        # Routes of another division have the same numbers for other goods.
        placements = self._placements if division is self.division else None
        reasons = unserved_reasons(loader, draft, self._unfinished)
        plan = assemble(loader, draft.routes, reasons, bound, optimal, placements, self.clock.for_tidying(Budget()))
        plan = plan if self.instance.rules.split == "never" else division.merged(plan, bound)
        return validated(self.instance, proven_for(self.instance, plan)) if self.begun is None else plan

    def _is_small(self, customers: int) -> bool:
        return self.options.method == "auto" and customers <= EXACT_UP_TO[self.instance.cargo]

    def _is_worth_a_proof(self, customers: int) -> bool:
        """A brief one, before the search."""
        options, most = self.options, CHEAP_PROOF_UP_TO[self.instance.cargo]
        return options.method == "auto" and options.is_open_ended and customers <= most

    def _ensure_method(self, division: Division) -> None:
        if self.options.method == "exact" and (cause := beyond_proof(self.instance, division.may_split)):
            raise InputError(f"method: the exact method does not handle {cause}; use auto or lns")

    def progress(self) -> Progress:
        options, search, proof = self.options, self.search, self.proof
        if self.phase == "preparing" and compilations() > self._compiled:
            return Progress("compiling")
        seconds = self.clock.elapsed
        if search is None:
            return Progress(self.phase, seconds, min(seconds / options.seconds, 1))
        best = self._best(search)
        share = max(seconds / options.seconds, search.iterations / options.iterations if options.iterations else 0)
        if self.resplitting:
            resplitter = self.resplitting.resplitter
            done, shared = search.iterations + resplitter.iterations, resplitter.best
            missing = sum(resplitter.problem.shortfall(shared.absent))
            cost = resplitter.cost(shared)
            bound = None if missing else self._bound(len(search.best.duties), cost)
            return Progress(self.phase, seconds, min(share, 1), done, cost, missing, bound)
        if self._counted[0] is not best:  # which takes long on a large day
            self._counted = best, *self._unserved_and_cost(search.problem, best)
        _, unserved, cost = self._counted
        cost = proof.cost if proof else cost
        bound = None if unserved else self._bound(len(best.duties), cost)
        return Progress(self.phase, seconds, min(share, 1), search.iterations, cost, unserved, bound)

    def _unserved_and_cost(self, problem: Problem, draft: Draft) -> tuple[int, float]:
        served = {stop for route in draft.routes for stop in route.stops}
        left_out = [customer for customer in range(1, problem.size + 1) if customer not in served]
        fresh = sum(duty[0].vehicle not in problem.under_way for duty in draft.duties)
        visits = self.instance.costs.extra_visit * self.division.extra_visits(served)
        return sum(problem.shortfall(left_out)), draft.cost - problem.surcharge * fresh + visits
