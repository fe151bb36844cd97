"""When to stop annealing for which subproblem. One that gains nothing is asked ever more rarely."""

from collections.abc import Callable
from dataclasses import dataclass

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.exchange import exchange
from stowroute.heuristics.subproblems.parameters import SubproblemParams
from stowroute.heuristics.subproblems.reload import reload
from stowroute.loaders.interface import Loader


@dataclass
class Subproblem:
    """`due`, `interval` and `share` are fractions of the whole search."""

    name: str
    solve: Callable[[Context], Draft]
    due: float
    interval: float
    share: float
    spacing: float = 2.0  # the least interval, in shares
    exchanges: bool = False  # whether it works on a district of a large day
    calls: int = 0
    gains: int = 0

    def report(self, progress: float, context: Context, result: Draft) -> None:
        gained = self._has_gained(context, result)
        self.calls, self.gains = self.calls + 1, self.gains + gained
        self.due = self._next_due(progress, gained)

    def _has_gained(self, context: Context, result: Draft) -> bool:
        """A near miss that loads is a gain to come, except among loose goods, where the search has long moved on."""
        has_taught = self.name == "reload" and context.loader.kind != "loose goods" and bool(context.learnt)
        return has_taught or result.beats(context.best)

    def _next_due(self, progress: float, gained: bool) -> float:
        self.interval = max(self.interval * (0.7 if gained else 1.5), self.spacing * self.share)
        last_call = 1 - 1.5 * self.share
        due = progress + self.interval
        return due if progress >= last_call - self.share else min(due, last_call)


def new_subproblems(loader: Loader, switches: SearchParams, params: SubproblemParams) -> list[Subproblem]:
    """Those that are switched on."""
    subproblems, is_picked = [], loader.kind == "loose goods"
    if switches.exchange:
        due, share = params.exchange_from, params.exchange_share
        subproblems.append(Subproblem("exchange", exchange, due, 0.08, share, spacing=params.spacing, exchanges=True))
    if switches.reload and loader.tries:
        due, spacing = (params.repick_from, params.spacing) if is_picked else (0.75, 2.0)
        subproblems.append(Subproblem("reload", reload, due, interval=0.1, share=0.015, spacing=spacing))
    return subproblems


def polishing_subproblems(switches: SearchParams) -> list[Subproblem]:
    """For the short, cold annealing that follows auctions."""
    exchanging = Subproblem("exchange", exchange, due=0.3, interval=0.5, share=0.25, exchanges=True)
    reloading = Subproblem("reload", reload, due=0.0, interval=0.5, share=0.2)
    return [exchanging] * bool(switches.exchange) + [reloading] * bool(switches.reload)
