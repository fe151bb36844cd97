"""How a plan differs from an earlier one. It is worked out from the two plans alone. Routes are numbered from 1."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from stowroute.instances.breakdowns import is_at_the_roadside, stand_in
from stowroute.instances.clock import minute_of
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import renamed

GRACE_MINUTES = 15  # by which a service may shift, and not count as moved


@dataclass(frozen=True)
class Change:
    """A customer who is on another vehicle or trip than before, or on one only before or only now."""

    customer: str
    """The customer's id."""
    before: tuple[int, ...]
    """The numbers, from 1, of its routes in the old plan. Empty if it had none."""
    after: tuple[int, ...]
    """The same in the new plan."""


@dataclass(frozen=True)
class Retiming:
    """A customer whose service starts over 15 minutes sooner or later than before."""

    customer: str
    """The customer's id."""
    before: float
    """When its first service started in the old plan."""
    after: float
    """The same in the new plan."""


@dataclass(frozen=True)
class Difference:
    """What `compare` returns."""

    origins: tuple[int | None, ...]
    """For each new route, the number of the old route that it continues, or None."""
    changes: tuple[Change, ...]
    """The customers who changed vehicles or trips."""
    retimed: tuple[Retiming, ...]
    """Those whose time has moved."""
    changed_routes: tuple[int, ...]
    """The new routes whose sheets differ in anything from the old ones, even in their number."""
    dropped_routes: tuple[int, ...]
    """The old routes that no new one continues."""


def compare(instance: Instance, old: Plan, new: Plan) -> Difference:
    """What has changed from the `old` plan to the `new` one, which is for this instance."""
    before, after = (dict(enumerate(plan.routes, 1)) for plan in (old, new))
    breakdowns = (new.breakdowns or ())[len(old.breakdowns or ()) :]  # such a route continues its old self
    names = {stand_in(breakdown, name): name for breakdown in breakdowns for name in breakdown.waiting}
    origins = origins_of(before, {number: renamed(route, names) for number, route in after.items()})
    changed = (n for n, route in after.items() if origins.get(n) != n or not is_same_sheet(before[n], route))
    return Difference(
        origins=tuple(map(origins.get, after)),
        changes=tuple(c for c in _changes(before, after, origins) if not is_at_the_roadside(new, c.customer)),
        retimed=_retimed(old, new, GRACE_MINUTES * minute_of(instance)),
        changed_routes=tuple(changed),
        dropped_routes=tuple(sorted(before.keys() - origins.values())),
    )


def routes_by_customer(routes: Mapping[int, Route]) -> dict[str, tuple[int, ...]]:
    numbers: dict[str, tuple[int, ...]] = {}
    for number, route in routes.items():
        numbers |= {stop.customer: (*numbers.get(stop.customer, ()), number) for stop in route.stops}
    return numbers


def is_same_sheet(one: Route, other: Route) -> bool:
    """Whether it is loaded makes no difference."""
    return one is other or one.__dict__ | {"loaded": None} == other.__dict__ | {"loaded": None}


def is_same_vehicle(old: Route, new: Route) -> bool:
    """As far as the two tell. A vehicle with neither a name nor a number is known by its route."""
    if old.vehicle_name and new.vehicle_name:
        return old.vehicle_name == new.vehicle_name
    return old.vehicle_type == new.vehicle_type and (old.vehicle == new.vehicle or not (old.vehicle and new.vehicle))


def origins_of(old: Mapping[int, Route], new: Mapping[int, Route]) -> dict[int, int]:
    """By new route: the old one of the same vehicle, or else of any, with which it shares most customers."""
    before = routes_by_customer(old)
    shared = Counter((n, was) for n, route in new.items() for s in route.stops for was in before.get(s.customer, ()))

    def likeness(pair: tuple[int, int]) -> tuple[int, ...]:
        route, earlier = new[pair[0]], old[pair[1]]
        return is_same_sheet(earlier, route), is_same_vehicle(earlier, route), shared[pair], pair[0] == pair[1]

    origins, continued = dict[int, int](), set[int]()
    for number, was in sorted(shared, key=likeness, reverse=True):
        if number not in origins and was not in continued:
            origins[number] = was
            continued.add(was)
    return origins


def _changes(old: Mapping[int, Route], new: Mapping[int, Route], origins: Mapping[int, int]) -> tuple[Change, ...]:
    before, after = routes_by_customer(old), routes_by_customer(new)
    stayed = {number: was for number, was in origins.items() if is_same_vehicle(old[was], new[number])}
    pairs = ((name, before.get(name, ()), after.get(name, ())) for name in after | before)
    return tuple(Change(name, was, now) for name, was, now in pairs if set(map(stayed.get, now)) != set(was))


def first_starts(plan: Plan) -> dict[str, float]:
    starts = [(stop.start, stop.customer) for route in plan.routes for stop in route.stops if stop.start is not None]
    return {customer: start for start, customer in sorted(starts, reverse=True)}


def _retimed(old: Plan, new: Plan, grace: float) -> tuple[Retiming, ...]:
    before, after = first_starts(old), first_starts(new) if grace else {}
    moved = (name for name in reversed(after) if abs(after[name] - before.get(name, after[name])) > grace + TOLERANCE)
    return tuple(Retiming(name, before[name], after[name]) for name in moved)
