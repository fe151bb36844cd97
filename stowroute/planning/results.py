"""What `load`, `tradeoff` and `replan` return, and what an interrupted run leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from stowroute.instances.differences import Change, Retiming
from stowroute.instances.plan import Plan

LoadStatus = Literal["loaded", "impossible", "not_found", "no_vehicle"]


@dataclass(frozen=True)
class RouteVerdict:
    """What became of one route that was given to `load`."""

    stops: tuple[str, ...]
    """The customers' ids, in visiting order."""
    status: LoadStatus
    """`loaded`, `impossible` (proven), `not_found` (undecided) or `no_vehicle` (it loads; the fleet is used up)."""
    reason: str | None
    """Why it is not loaded. For an undecided route: whether the time ran out, or what else left it open."""


@dataclass(frozen=True)
class LoadResult:
    """What `load` returns."""

    plan: Plan
    """It holds the routes that loaded, and lists every other customer as unserved."""
    routes: tuple[RouteVerdict, ...]
    """A verdict on each route that was given, in their order."""


@dataclass(frozen=True)
class TradeoffPoint:
    """One of the plans that `tradeoff` returns."""

    price: float
    """The price at which the plan was found."""
    plan: Plan
    """Its `cost` is at that price."""


@dataclass(frozen=True)
class ReplanResult:
    """What `replan` returns."""

    plan: Plan
    """The new plan."""
    loaded: tuple[int, ...]
    """The old numbers, from 1, of the routes that were loaded or had left."""
    origins: tuple[int | None, ...]
    """For each route of `plan`, the number of the old route that it continues, or None."""
    changes: tuple[Change, ...]
    """The customers who changed vehicles or trips."""
    retimed: tuple[Retiming, ...] = ()
    """Those whose service has moved by over 15 minutes."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the solver. `plan` is the best so far, validated; `points` is what a trade-off had found."""

    def __init__(self, plan: Plan, points: Sequence[TradeoffPoint] = ()) -> None:
        super().__init__()
        self.plan, self.points = plan, points
