"""Routes that were made elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.faults import suggestion
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route


@dataclass(frozen=True)
class GivenRoute:
    """A route for `load`, or for `solve` to start from."""

    stops: tuple[str, ...]
    """The customers' ids, in visiting order."""
    vehicle_type: str | None = None
    """The id of its vehicle type. Without one, the cheapest that takes the load is chosen."""
    planned: Route | None = field(default=None, repr=False)
    """The route with its load, if it comes from a plan."""
    vehicle: int | None = None
    """A number from 1. Routes with the same one are the trips of one vehicle, in the order that they are listed."""


Routes = Plan | Sequence[GivenRoute | Sequence[str | int]]


def as_given(routes: Routes) -> list[GivenRoute]:
    if isinstance(routes, Plan):
        return [
            GivenRoute(tuple(stop.customer for stop in route.stops), route.vehicle_type, route, route.vehicle)
            for route in routes.routes
            if route.stops
        ]
    given = []
    for number, route in enumerate(routes, 1):
        stops = route.stops if isinstance(route, GivenRoute) else route
        if not isinstance(stops, list | tuple) or not all(_is_id(stop) for stop in stops):
            raise InputError(f"route {number}: should be a list of customer ids, not {route!r:.60}")
        details = (route.vehicle_type, route.planned, route.vehicle) if isinstance(route, GivenRoute) else ()
        given += [GivenRoute(tuple(map(str, stops)), *details)] if stops else []
    return given


def _is_id(stop: object) -> bool:
    return isinstance(stop, str | Integral) and not isinstance(stop, bool)


def as_places(instance: Instance, routes: Sequence[GivenRoute]) -> list[tuple[int | None, tuple[int, ...]]]:
    """Each route's vehicle type and stops, by number."""
    places = {customer.id: place for place, customer in enumerate(instance.customers, 1)}
    kinds = {vehicle.id: number for number, vehicle in enumerate(instance.vehicle_types)}
    faults, seen = [], dict[str, int]()
    for number, route in enumerate(routes, 1):
        if route.vehicle_type is not None and route.vehicle_type not in kinds:
            faults.append(
                f"route {number}: unknown vehicle type {route.vehicle_type!r}{suggestion(route.vehicle_type, kinds)}"
            )
        for stop in route.stops:
            if stop not in places:
                faults.append(f"route {number}: the instance has no customer {stop!r:.60}")
            elif stop in seen and (instance.rules.split == "never" or seen[stop] == number):
                faults.append(f"route {number}: customer {stop!r} is already on route {seen[stop]}")
            seen[stop] = number
    if faults := faults + _vehicle_faults(routes):
        raise InputError(*faults)
    return [(kinds.get(route.vehicle_type or ""), tuple(places[stop] for stop in route.stops)) for route in routes]


def _vehicle_faults(routes: Sequence[GivenRoute]) -> list[str]:
    faults, kinds = [], dict[int, str]()
    for number, route in enumerate(routes, 1):
        vehicle, kind = route.vehicle, route.vehicle_type
        if vehicle is None:
            continue
        if isinstance(vehicle, bool) or not isinstance(vehicle, Integral) or vehicle < 1:
            faults.append(f"route {number}: vehicle should be a whole number from 1, not {vehicle!r:.60}")
        elif kind is not None and kinds.setdefault(vehicle, kind) != kind:
            faults.append(f"route {number}: vehicle {vehicle} is of type {kind!r} here, but {kinds[vehicle]!r} before")
    return faults
