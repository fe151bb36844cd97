"""One run of the solver, from arrays to a validated plan."""

import time
from collections.abc import Mapping, Sequence

from stowroute.errors import InputError
from stowroute.exact.method import OPENING_ITERATIONS, prove
from stowroute.exact.proof import Proof
from stowroute.exact.scope import beyond_proof
from stowroute.heuristics.bridging import bridging, needs_bridges
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.start import Given, as_given, detours, load_alone, repaired
from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.jit.compiling import compilations
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import Loaded, Loader
from stowroute.planning.assembly import assemble
from stowroute.planning.division import Division, divide
from stowroute.planning.options import DEFAULT_SECONDS, Options, available_cores
from stowroute.planning.placements import Placements
from stowroute.planning.progress import Phase, Progress
from stowroute.planning.reasons import unserved_reasons
from stowroute.planning.reuse import adopt_singles, loader_for_parts, loads_of
from stowroute.problem.budget import Budget, Halt
from stowroute.problem.duties.rules import UnderWay
from stowroute.problem.problem import Problem
from stowroute.validators.check import validated

EXACT_UP_TO = {"weight": 12, "pallets": 12, "boxes": 5}  # customers, for `auto`
SMALL_DAY_ITERATIONS = 1000  # times the square of the customers: all of the search, where no proof is tried
BRIDGING_SHARE = 0.75  # of the time, on a sparse road network
LEAST_SECONDS = 0.5  # of work, even if starting up has taken the whole time limit
SECONDS_PER_CUSTOMER = 4e-4  # to assemble, validate and save the plan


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
    ) -> None:
        """`beside` and `under_way` are as for `Problem`. With a duty under way, the caller must validate the plans."""
        as_places(instance, start)
        self.instance, self.options, self.started, self.start, self.beside = instance, options, started, start, beside
        self.under_way, self.division = under_way, Division(instance, {})
        self._ensure_method(self.division)
        self.halt, self.phase = Halt(), "preparing"
        self.search: Search | None = None
        self.proof: Proof | None = None
        self._compiled = compilations()
        self._placements = Placements()
        self._unfinished = False  # whether the first plan was interrupted
        self._latest: Draft | None = None  # the last that `snapshot` gave

    def run(self) -> Plan:
        options, size = self.options, len(self.instance.customers)
        loader = loader_for(Problem(self.instance, self.beside, self.under_way), options.tuning.under("pallets"))
        if not size:
            return self._as_plan(loader, Draft((), (), 0.0), 0.0, True)
        repeatable, workers = options.iterations is not None, int(options.workers or available_cores())
        search = Search(loader, int(options.seed), Budget(repeatable=repeatable, workers=workers), options.tuning)
        self._warm_up(search)
        deadline = self.started + options.seconds - SECONDS_PER_CUSTOMER * size
        deadline = max(deadline, time.monotonic() + min(options.seconds, LEAST_SECONDS))
        budget = Budget(self.halt, deadline, repeatable, workers)

        splitting = self.instance.rules.split == "forced"
        adopt_singles(loader, self.start, budget)
        servable = load_alone(loader, budget.share(0.05 if splitting else 0.5))
        division = self._divide(loader, budget.share(0.1)) if splitting else Division(self.instance, {})
        if division.parts:
            loader = loader_for_parts(loader, division, self.beside, options.tuning.under("pallets"), budget)
            search = Search(loader, int(options.seed), budget, options.tuning)
            adopt_singles(loader, division.routes(self.start), budget)
            servable = load_alone(loader, budget.share(0.05))
        search.begin(self._first_draft(loader, division, servable, budget), budget)
        self._unfinished = self.halt.requested
        self.division, self.search, self.phase = division, search, "searching"
        self._improve(search, servable, bool(division.parts), budget)
        best = self.proof.best if self.proof else _whole_orders(search, division, servable, budget)
        bound, optimal = (self.proof.bound, self.proof.optimal) if self.proof else (None, False)
        return self._as_plan(loader, best, bound, optimal)

    def snapshot(self) -> Plan | None:
        """The best plan so far, if it has changed since the last call."""
        best = self.proof.best if self.proof else self.search and self.search.best
        if not (self.search and best) or best is self._latest:
            return None
        self._latest, loader = best, self.search.loader.fork()
        while partial := self.division.siblings(served := {s for route in best.routes for s in route.stops}) & served:
            best = best.replacing(loader, _duties_with(best, partial), ())
        return self._as_plan(loader, best, None, False)

    def _as_plan(self, loader: Loader, draft: Draft, bound: float | None, optimal: bool) -> Plan:
        plan = assemble(
            loader, draft.routes, unserved_reasons(loader, draft, self._unfinished), bound, optimal, self._placements
        )
        plan = plan if self.instance.rules.split == "never" else self.division.merged(plan)
        return plan if self.under_way else validated(self.instance, plan)

    def _improve(self, search: Search, servable: list[int], split: bool, budget: Budget) -> None:
        options = self.options
        small = options.method == "auto" and search.problem.size <= EXACT_UP_TO[self.instance.cargo]
        if servable and not budget.spent and needs_bridges(search.loader, search.best):
            self._bridge(search, small or options.method == "exact", budget)
        if servable and (
            options.method == "exact" or (small and not (self.under_way or beyond_proof(self.instance, split)))
        ):
            self._prove(search, servable, budget)
        elif small and options.iterations is None:
            search.improve(budget, SMALL_DAY_ITERATIONS * search.problem.size**2)
        else:
            search.improve(budget, options.iterations)

    def _bridge(self, search: Search, briefly: bool, budget: Budget) -> None:
        iterations, share = self.options.iterations, BRIDGING_SHARE / 3 if briefly else BRIDGING_SHARE
        if briefly and iterations is None:
            iterations = OPENING_ITERATIONS * search.problem.size**2
        part = budget.share(share)
        for draft in bridging(search.loader, search.best, self.options.tuning, search.random, part, iterations):
            search.offer(draft)

    def _ensure_method(self, division: Division) -> None:
        if self.options.method == "exact" and (cause := beyond_proof(self.instance, bool(division.parts))):
            raise InputError(f"method: the exact method does not handle {cause}; use auto or lns")

    def _divide(self, loader: Loader, budget: Budget) -> Division:
        oversized = set(range(1, loader.problem.size + 1)) - {customer for _, customer in loader.alone}
        self._ensure_method(division := divide(loader, sorted(oversized), self.start, budget))
        return division

    def _first_draft(self, loader: Loader, division: Division, servable: list[int], budget: Budget) -> Draft:
        start = division.routes(self.start)
        given = as_places(division.instance, start)
        known = list(loads_of(loader, start, given, budget))
        duties: dict[int, Given] = {}
        for number, (route, (vehicle, stops)) in enumerate(zip(start, given, strict=True), 1):
            wanted, trips = duties.get(route.vehicle or -number, (None, ()))
            duties[route.vehicle or -number] = (vehicle if wanted is None else wanted, [*trips, stops])
        others = detours(loader, set(servable).difference(*(stops for _, stops in given)), budget)
        return repaired(loader, [*duties.values(), *others], servable, known, budget)

    def _warm_up(self, search: Search) -> None:
        began = time.monotonic()
        search.warm_up()
        if compilations() > self._compiled:
            self.started += time.monotonic() - began
        self.phase = "building"

    def _prove(self, search: Search, customers: list[int], budget: Budget) -> None:
        def begun(proof: Proof) -> None:
            self.proof, self.phase = proof, "proving"

        if self.options.time_limit is None:
            budget = budget.within(DEFAULT_SECONDS)
        prove(search, customers, budget, self.options.iterations, self.options.method == "exact", begun)

    def progress(self) -> Progress:
        options, search, proof = self.options, self.search, self.proof
        if self.phase == "preparing" and compilations() > self._compiled:
            return Progress("compiling")
        seconds = time.monotonic() - self.started
        if search is None:
            return Progress(self.phase, seconds, min(seconds / options.seconds, 1))
        best, surcharge = proof.best if proof else search.best, search.problem.surcharge
        share = max(seconds / options.seconds, search.iterations / options.iterations if options.iterations else 0)
        served = {stop for route in best.routes for stop in route.stops}
        left_out = [customer for customer in range(1, search.problem.size + 1) if customer not in served]
        unserved = sum(search.problem.shortfall(left_out))
        fresh = sum(duty[0].vehicle not in search.problem.under_way for duty in best.duties)
        cost = proof.cost if proof else best.cost - surcharge * fresh
        bound = min(proof.bound, cost) if proof and not unserved else None
        return Progress(self.phase, seconds, min(share, 1), search.iterations, cost, unserved, bound)


def _duties_with(draft: Draft, customers: set[int]) -> list[Loaded]:
    """All the routes of the vehicles that serve any of these."""
    return [route for duty in draft.duties if any(customers.intersection(r.stops) for r in duty) for route in duty]


def _whole_orders(search: Search, division: Division, servable: list[int], budget: Budget) -> Draft:
    """The best plan, less the split orders that it delivers only in part."""
    dropped: set[int] = set()
    while True:
        routes = search.best.routes
        served = {stop for route in routes for stop in route.stops}
        if not (partial := division.siblings(served)) & served:
            return search.best
        dropped |= partial
        others = [customer for customer in servable if customer not in dropped]
        search.begin(repaired(search.loader, as_given(search.best), others, routes, budget), budget)
