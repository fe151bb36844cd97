"""One run of `pack`: a bound, a first packing, its improvement, and the plan."""

import math
import time

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.jit.compiling import compilations
from stowroute.loaders.parts import FillOptions
from stowroute.packing.assembly import Assembler
from stowroute.packing.bounds import Bound, least_fleet
from stowroute.packing.consignment import Consignment, less
from stowroute.packing.draft import Draft
from stowroute.packing.filling import Filler
from stowroute.packing.improvement import Improvement
from stowroute.packing.offers import offer_for
from stowroute.packing.sequence import Sequencer, Style, in_turn
from stowroute.planning.clock import Clock
from stowroute.planning.options import Options, available_cores
from stowroute.planning.progress import Phase, Progress
from stowroute.problem.budget import Budget, Halt

BOUND_SECONDS = 1.0
LEAST_PATIENCE, PATIENCE = 0.15, 0.001  # seconds; the second for each pair of pieces
SETTLING = 8  # nor does it end before it has gone on for so many times as long as its last gain took
PREPARING_SHARE, POLISHING_SHARE = 0.7, 0.2  # of the time, at most for fewer pallets and at least for lower ones
TINY, PALLETS_IN_A_LOAD = 20, 30  # pieces


class Packing:
    """`run` works in one thread; `progress`, `snapshot` and `halt` are for another."""

    phase: Phase
    _assembler: Assembler  # from the start of `run`

    def __init__(self, instance: Instance, options: Options, started: float) -> None:
        self.goods, self.options, self.clock = Consignment(instance), options, Clock(instance, started, options.seconds)
        self.halt, self.phase, self.iterations = Halt(), "preparing", 0
        self.best: Draft | None = None
        self.bound: Bound | None = None
        self._compiled = compilations()
        self._latest: Draft | None = None  # the last that `snapshot` gave

    def run(self) -> Plan:
        goods, options = self.goods, self.options
        began, filler = time.monotonic(), Filler(goods)
        self._assembler = Assembler(filler)
        budget = Budget(self.halt, workers=int(options.workers or available_cores()))
        self._warm_up(filler, budget, began)
        filler.part_loader.prepare(self.clock.for_looking(budget).share(PREPARING_SHARE), not options.is_open_ended)
        self.bound = least_fleet(goods, budget.within(BOUND_SECONDS))
        waiting = in_turn(goods, goods.loadable, by_priority=self.bound is None)
        style = Style(by_priority=self.bound is None and any(goods.levels))
        self.best = first = Sequencer(filler, style, self.clock.for_looking(budget)).completed((), waiting)
        self.phase = "searching"

        aboard = sum(sum(load.counts.values()) for load in first.loads)  # which may be little of what is offered
        self.clock.finishing *= aboard / max(sum(goods.loadable.values()), 1)
        budget, has_cartons = self.clock.for_looking(budget), goods.instance.has_cartons
        if not self._is_settled():
            self._improve(filler, first, budget.share(1 - POLISHING_SHARE) if has_cartons else budget)
        if has_cartons:
            self._polish(filler, self.best, budget)
        return self._assembler.plan(self.best, self.bound, self.clock.for_tidying(Budget()))

    def _improve(self, filler: Filler, first: Draft, budget: Budget) -> None:
        patience = self._patience(first)
        if self._is_one_fill():
            self._fill_one(filler, budget.within(patience))
            return
        began = gained = time.monotonic()
        for draft in Improvement(filler, first, int(self.options.seed)).drafts(budget):
            self.iterations += 1
            now = time.monotonic()
            gained = now if self.best and draft.rank < self.best.rank else gained
            self._offer(draft)
            if self._is_settled() or now - gained > max(patience, SETTLING * (gained - began)):
                break

    def _polish(self, filler: Filler, best: Draft, budget: Budget) -> None:
        """Each load has its share of the time that is left."""
        loads = {load: load for load in best.loads}
        for done, load in enumerate(loads):
            loads[load] = filler.polished(load, budget.share(1 / (len(loads) - done)), not self.options.is_open_ended)
        self.best = Draft(self.goods, [loads[load] for load in best.loads], best.left)

    def _patience(self, first: Draft) -> float:
        """The seconds without a gain after which it may end. It uses all of a given limit, unless the day is tiny."""
        pieces = sum(self.goods.loadable.values())
        if self.goods.instance.cargo == "pallets":  # whose items may be cartons
            pieces = min(pieces, PALLETS_IN_A_LOAD * len(first.loads))
        if pieces > TINY and not self.options.is_open_ended:
            return math.inf
        return max(LEAST_PATIENCE, PATIENCE * pieces**2)

    def _warm_up(self, filler: Filler, budget: Budget, began: float) -> None:
        """Compiling is not on the clock. One item goes all the way to a route, for the kernels that tidy it."""
        goods = self.goods
        if goods.loadable:
            filler.loader.warm_up()
        for lot in goods.loadable:
            if load := filler.fill(int(goods.fits[lot].argmax()), {lot: 1}, FillOptions(effort=1), budget):
                self._assembler.route(load)
                break
        if compilations() > self._compiled:
            self.clock.started += time.monotonic() - began
        self.phase = "building"

    def _is_settled(self) -> bool:
        best = self.best
        return bool(best and self.bound and not best.left and self.bound.is_met(best.cost, len(best.loads)))

    def _is_one_fill(self) -> bool:
        """Whether there is one vehicle, and nothing to decide that the box loader does not."""
        goods = self.goods
        if sum(goods.fleet) != 1 or goods.instance.cargo != "boxes" or any(goods.levels):
            return False
        has_kits = any(len(goods.lots[lot].lines) > 1 for lot in goods.loadable)
        return not has_kits and offer_for(goods, goods.fleet.index(1), goods.loadable)[0] == goods.loadable

    def _fill_one(self, filler: Filler, budget: Budget) -> None:
        goods = self.goods
        if load := filler.fill(goods.fleet.index(1), goods.loadable, FillOptions(effort=None), budget):
            self._offer(Draft(goods, [load], less(goods.loadable, load.counts)))

    def _offer(self, draft: Draft) -> None:
        """Keeps it if it is the best so far or, being as good, splits fewer orders."""
        best = self.best
        if best is None or draft.rank < best.rank or (draft.rank == best.rank and draft.visits < best.visits):
            self.best = draft

    def snapshot(self) -> Plan | None:
        """The best plan so far, if it has changed since the last call."""
        best = self.best
        if best is None or best is self._latest or not self.clock.has_time_for_a_snapshot:
            return None
        self._latest = best
        return self._assembler.plan(best, self.bound, self.clock.for_tidying(Budget()))

    def progress(self) -> Progress:
        if self.phase == "preparing" and compilations() > self._compiled:
            return Progress("compiling")
        seconds, best, goods = self.clock.elapsed, self.best, self.goods
        fraction = min(seconds / self.options.seconds, 1)
        if best is None:
            return Progress(self.phase, seconds, fraction)
        short = {goods.lots[lot].place for lot in (*best.left, *goods.unloadable)}
        by_cost = self.bound and not short and not goods.instance.costs.fewest_vehicles
        bound = min(self.bound.cost, best.cost) if self.bound and by_cost else None
        return Progress(self.phase, seconds, fraction, self.iterations, best.cost, len(short), bound)
