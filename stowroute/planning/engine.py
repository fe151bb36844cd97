"""One run of the solver, from arrays to a validated plan."""

import time
from collections.abc import Sequence

from stowroute.cpsat_model.solving import Budget, Halt
from stowroute.exact import arcs
from stowroute.exact.partition import Partition
from stowroute.exact.paths import Paths
from stowroute.exact.proof import Proof
from stowroute.heuristics.jit import compilations
from stowroute.heuristics.lns import Search
from stowroute.heuristics.loaders.choice import loader_for
from stowroute.heuristics.start import detours, load_alone, repaired
from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.problem import Problem
from stowroute.planning.assembly import assemble
from stowroute.planning.options import DEFAULT_SECONDS, Options, available_cores
from stowroute.planning.progress import Progress
from stowroute.planning.reasons import unserved_reasons
from stowroute.planning.reuse import loads_of

EXACT_UP_TO = {"weight": 12, "pallets": 12, "boxes": 5}  # customers, for `auto`
OPENING_ITERATIONS = 40  # times the square of the customers: the search that gives the exact method its start
LEAST_SECONDS = 0.5  # of work, even if starting up has taken the whole time limit
SECONDS_PER_CUSTOMER = 4e-4  # to assemble, validate and save the plan


class Engine:
    """`run` works in one thread; `progress` and `halt` are for another."""

    def __init__(self, instance: Instance, options: Options, start: Sequence[GivenRoute], started: float) -> None:
        self.instance, self.options, self.started = instance, options, started
        self.start, self.given = start, as_places(instance, start)
        self.halt, self.phase = Halt(), "preparing"
        self.search: Search | None = None
        self.proof: Proof | None = None
        self._compiled = compilations()

    def run(self) -> Plan:
        options, size = self.options, len(self.instance.customers)
        loader = loader_for(Problem(self.instance))
        if not size:
            return assemble(loader, [], {}, bound=0.0, optimal=True)
        repeatable, workers = options.iterations is not None, int(options.workers or available_cores())
        search = Search(loader, int(options.seed), Budget(repeatable=repeatable, workers=workers), options.tuning)
        self._warm_up(search)
        deadline = self.started + options.seconds - SECONDS_PER_CUSTOMER * size
        deadline = max(deadline, time.monotonic() + min(options.seconds, LEAST_SECONDS))
        budget = Budget(self.halt, deadline, repeatable, workers)

        hopeful = load_alone(loader, budget.share(0.5))
        routes = [*self.given, *detours(loader, set(hopeful).difference(*(stops for _, stops in self.given)), budget)]
        search.begin(
            repaired(loader, routes, hopeful, loads_of(loader, self.start, self.given, budget), budget), budget
        )
        self.search, self.phase = search, "searching"
        small = size <= EXACT_UP_TO[self.instance.cargo]
        if hopeful and (options.method == "exact" or (options.method == "auto" and small)):
            self._prove(search, hopeful, budget)
        else:
            search.improve(budget, options.iterations)

        best = self.proof.best if self.proof else search.best
        bound, optimal = (self.proof.bound, self.proof.optimal) if self.proof else (None, False)
        return assemble(loader, best.routes, unserved_reasons(loader, best), bound, optimal)

    def _warm_up(self, search: Search) -> None:
        began = time.monotonic()
        search.warm_up()
        if compilations() > self._compiled:
            self.started += time.monotonic() - began
        self.phase = "building"

    def _prove(self, search: Search, customers: list[int], budget: Budget) -> None:
        loader, iterations = search.loader, self.options.iterations
        if self.options.time_limit is None:
            budget = budget.within(DEFAULT_SECONDS)
        paths, columns = Paths(loader, customers), None
        if len(customers) <= arcs.MOST_CUSTOMERS:
            opening = OPENING_ITERATIONS * len(customers) ** 2 if iterations is None else iterations
            search.improve(budget.share(0.2), opening)
            columns = paths.columns(budget.share(0.5))
        by_arcs = columns is None and len(customers) <= arcs.MOST_CUSTOMERS and not search.best.absent
        if columns is None and (iterations is None or len(customers) > arcs.MOST_CUSTOMERS):
            search.improve(budget.share(0.4 if by_arcs else 1), iterations)
        self.proof, self.phase = Proof(loader, customers, search.best), "proving"
        if not search.best.absent:
            self.proof.raise_bound(arcs.counting_bound(loader, customers))
        if columns is not None:
            Partition(self.proof, paths, columns, budget).solve()
        elif by_arcs:
            arcs.solve_by_arcs(self.proof, budget)

    def progress(self) -> Progress:
        options, search, proof = self.options, self.search, self.proof
        if self.phase == "preparing" and compilations() > self._compiled:
            return Progress("compiling")
        seconds = time.monotonic() - self.started
        if search is None:
            return Progress(self.phase, seconds, min(seconds / options.seconds, 1))
        best, surcharge = proof.best if proof else search.best, search.problem.surcharge
        share = max(seconds / options.seconds, search.iterations / options.iterations if options.iterations else 0)
        unserved = search.problem.size - sum(len(route.stops) for route in best.routes)
        cost = best.cost - surcharge * len(best.routes)
        bound = min(max(proof.bound - surcharge * len(best.routes), 0), cost) if proof and not unserved else None
        return Progress(self.phase, seconds, min(share, 1), search.iterations, cost, unserved, bound)
