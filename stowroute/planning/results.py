"""What `load` and `tradeoff` return."""

from dataclasses import dataclass

from stowroute.instances.plan import Plan


@dataclass(frozen=True)
class RouteVerdict:
    """`status` is loaded, impossible (proven), not_found (undecided) or no_vehicle (it loads; the fleet is used up)."""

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
    """A plan found at this price of a mixed order. The plan's `cost` is at that price."""

    price: float
    plan: Plan
