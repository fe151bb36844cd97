"""What `load`, `tradeoff` and `replan` return."""

from dataclasses import dataclass

from stowroute.instances.plan import Plan


@dataclass(frozen=True)
class RouteVerdict:
    """`status` is loaded, impossible (proven), not_found (undecided) or no_vehicle (it loads; the fleet is used up).

    The `reason` of an undecided route says whether the time ran out, or what else left it open.
    """

    stops: tuple[str, ...]
    status: str
    reason: str | None


@dataclass(frozen=True)
class LoadResult:
    """`plan` holds the routes that loaded, and lists every other customer as unserved."""

    plan: Plan
    routes: tuple[RouteVerdict, ...]


@dataclass(frozen=True)
class TradeoffPoint:
    """A plan found at this price. The plan's `cost` is at that price."""

    price: float
    plan: Plan


@dataclass(frozen=True)
class Change:
    """A customer who changed vehicles: its route numbers, from 1, in the old plan and in the new. Empty for none."""

    customer: str
    before: tuple[int, ...]
    after: tuple[int, ...]


@dataclass(frozen=True)
class ReplanResult:
    """`loaded` has the old numbers of the routes that were kept as they were.

    `origins` has, for each route of `plan`, the number of the old route that it continues, or None.
    """

    plan: Plan
    loaded: tuple[int, ...]
    origins: tuple[int | None, ...]
    changes: tuple[Change, ...]
