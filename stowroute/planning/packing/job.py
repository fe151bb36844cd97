"""One run of `pack`: a first packing, and then rounds of improvement, each with a more thorough loader."""

import time
from random import Random

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.jit.compiling import compilations
from stowroute.planning.options import Options, available_cores
from stowroute.planning.packing.assembly import Assembler
from stowroute.planning.packing.bounds import Bound, least_fleet
from stowroute.planning.packing.boxes import BoxStower
from stowroute.planning.packing.consignment import Consignment, less
from stowroute.planning.packing.draft import Draft
from stowroute.planning.packing.offers import offer_for
from stowroute.planning.packing.pallets import PalletStower
from stowroute.planning.packing.patterns import Patterns, suits_patterns
from stowroute.planning.packing.regrouping import Regrouper
from stowroute.planning.packing.sequence import Sequencer, Style, in_turn
from stowroute.planning.packing.stowing import Manner, Stower
from stowroute.planning.progress import Phase, Progress
from stowroute.problem.budget import Budget, Halt

LEAST_SECONDS = 0.5  # of work, even if starting up has taken the whole time limit
BOUND_SECONDS = 1.0
SECONDS_PER_LOAD, SECONDS_PER_PIECE = 0.01, 5e-5  # to tidy, validate and save the plan
MOST_EFFORT = 256  # the run ends when a round with this much brings nothing
LEAST_REGROUPINGS, REGROUPINGS_PER_LOAD = 10, 4  # in a round


class Packing:
    """`run` works in one thread; `progress`, `snapshot` and `halt` are for another."""

    phase: Phase
    _assembler: Assembler  # from the start of `run`

    def __init__(self, instance: Instance, options: Options, started: float) -> None:
        self.goods, self.options, self.started = Consignment(instance), options, started
        self.halt, self.phase, self.rounds = Halt(), "preparing", 0
        self.best: Draft | None = None
        self.bound: Bound | None = None
        self._compiled = compilations()
        self._latest: Draft | None = None  # the last that `snapshot` gave

    def run(self) -> Plan:
        goods, options = self.goods, self.options
        stower = BoxStower(goods) if goods.instance.cargo == "boxes" else PalletStower(goods)
        self._assembler = Assembler(stower)
        budget = Budget(self.halt, workers=int(options.workers or available_cores()))
        self._warm_up(stower, budget)
        self.bound = least_fleet(goods, budget.within(BOUND_SECONDS))
        waiting = in_turn(goods, goods.loadable, by_priority=self.bound is None)
        style = Style(by_priority=self.bound is None and any(goods.levels))
        self.best = first = Sequencer(stower, style, budget).completed((), waiting)
        self.phase = "searching"

        seconds = self.started + options.seconds - time.monotonic() - self._seconds_to_finish(first)
        budget = budget.within(max(seconds, min(options.seconds, LEAST_SECONDS)))
        if not self._is_settled():
            (self._fill_one if self._is_one_fill() else self._improve)(stower, first, budget)
        return self._assembler.plan(self.best, self.bound)

    def _warm_up(self, stower: Stower, budget: Budget) -> None:
        """Loads one item, so that the kernels are compiled before the clock starts."""
        began, goods = time.monotonic(), self.goods
        for lot in goods.loadable:
            if load := stower.fill(int(goods.fits[lot].argmax()), {lot: 1}, Manner(effort=1), budget):
                self._assembler.route(load)
                break
        if compilations() > self._compiled:
            self.started += time.monotonic() - began
        self.phase = "building"

    def _seconds_to_finish(self, draft: Draft) -> float:
        pieces = 0
        if self.goods.instance.cargo == "boxes":
            pieces = sum(len(self.goods.lots[lot].lines) * n for load in draft.loads for lot, n in load.counts.items())
        return SECONDS_PER_LOAD * len(set(draft.loads)) + SECONDS_PER_PIECE * pieces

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

    def _fill_one(self, stower: Stower, first: Draft, budget: Budget) -> None:
        goods = self.goods
        if load := stower.fill(goods.fleet.index(1), goods.loadable, Manner(effort=None), budget):
            self._offer(Draft(goods, [load], less(goods.loadable, load.counts)))

    def _improve(self, stower: Stower, draft: Draft, budget: Budget) -> None:
        """The effort stays for as long as it pays, and then doubles."""
        random, effort = Random(int(self.options.seed)), 0
        regrouper = Regrouper(stower, random)
        patterns = Patterns(stower, random) if suits_patterns(self.goods, draft) else None

        def goes_on() -> bool:
            return not (budget.spent or self._is_settled())

        draft = min(draft, self._offer(regrouper.afresh(draft, effort, budget.share(0.3))), key=_rank)
        while goes_on() and effort <= MOST_EFFORT:
            before, self.rounds = draft, self.rounds + 1
            for found in patterns.drafts(draft, effort, budget.share(0.8)) if patterns else ():
                draft = min(draft, self._offer(found), key=_rank)
            for _ in range(LEAST_REGROUPINGS + REGROUPINGS_PER_LOAD * len(set(draft.loads))):
                if goes_on():
                    draft = self._offer(regrouper.regrouped(draft, effort, budget.share(0.5)))
            if draft.rank == before.rank and goes_on():
                effort = 2 * effort or 1
                draft = min(draft, self._offer(regrouper.afresh(draft, effort, budget.share(0.5))), key=_rank)

    def _offer(self, draft: Draft) -> Draft:
        """Keeps it if it is the best so far or, being as good, splits fewer orders."""
        best = self.best
        if best is None or draft.rank < best.rank or (draft.rank == best.rank and draft.visits < best.visits):
            self.best = draft
        return draft

    def snapshot(self) -> Plan | None:
        """The best plan so far, if it has changed since the last call."""
        best = self.best
        if best is None or best is self._latest:
            return None
        self._latest = best
        return self._assembler.plan(best, self.bound)

    def progress(self) -> Progress:
        if self.phase == "preparing" and compilations() > self._compiled:
            return Progress("compiling")
        seconds, best, goods = time.monotonic() - self.started, self.best, self.goods
        fraction = min(seconds / self.options.seconds, 1)
        if best is None:
            return Progress(self.phase, seconds, fraction)
        short = {goods.lots[lot].place for lot in (*best.left, *goods.unloadable)}
        by_cost = self.bound and not short and not goods.instance.costs.fewest_vehicles
        bound = min(self.bound.cost, best.cost) if self.bound and by_cost else None
        return Progress(self.phase, seconds, fraction, self.rounds, best.cost, len(short), bound)


def _rank(draft: Draft) -> tuple[float, ...]:
    return draft.rank
