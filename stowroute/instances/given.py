"""Routes that were made elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count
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
    vehicle_name: str | None = None
    """One of its type's `names`. Routes with the same one are likewise the trips of that vehicle."""
    plan: Plan | None = field(default=None, repr=False, compare=False)
    """The plan that it comes from, whose `now` and `out` still hold."""


Routes = Plan | Sequence[GivenRoute | Sequence[str | int]]


def as_given(routes: Routes) -> list[GivenRoute]:
    if isinstance(routes, Plan):
        if routes.breakdowns:
            raise InputError(f"breakdowns: {routes.breakdowns[0].vehicle} has broken down; use replan or edit")
        return [
            GivenRoute(names, route.vehicle_type, route, route.vehicle, route.vehicle_name, routes)
            for route in routes.routes
            if (names := tuple(stop.customer for stop in route.stops))
        ]
    given = []
    for number, route in enumerate(routes, 1):
        stops = route.stops if isinstance(route, GivenRoute) else route
        if not isinstance(stops, list | tuple) or not all(_is_id(stop) for stop in stops):
            raise InputError(f"route {number}: should be a list of customer ids, not {route!r:.60}")
        own = route if isinstance(route, GivenRoute) else GivenRoute(())
        given += [replace(own, stops=tuple(map(str, stops)))] if stops else []
    return given


def marks_of(routes: Sequence[GivenRoute]) -> tuple[float | None, tuple[str, ...]]:
    """The `now` and the `out` of the plan that they come from."""
    plan = next((route.plan for route in routes if route.plan), None)
    return (plan.now, plan.out or ()) if plan else (None, ())


def types_by_name(instance: Instance) -> dict[str, str]:
    return {name: kind.id for kind in instance.vehicle_types for name in kind.names or ()}


def with_vehicles(instance: Instance, routes: Sequence[GivenRoute]) -> list[GivenRoute]:
    """All the trips of a named vehicle get its name, its type and one number."""
    as_places(instance, routes)
    kinds, used = types_by_name(instance), {route.vehicle for route in routes}
    by_number = {route.vehicle: route.vehicle_name for route in routes if route.vehicle and route.vehicle_name}
    numbers = {name: number for number, name in reversed(by_number.items())}
    free, completed = (number for number in count(1) if number not in used), []
    for route in routes:
        if name := route.vehicle_name or by_number.get(route.vehicle or 0):
            numbers[name] = numbers.get(name) or next(free)
            route = replace(route, vehicle_type=kinds[name], vehicle=numbers[name], vehicle_name=name)
        completed.append(route)
    return completed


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
    if faults := faults + (_vehicle_faults(routes) or _name_faults(instance, routes)):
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


def _name_faults(instance: Instance, routes: Sequence[GivenRoute]) -> list[str]:
    faults, kinds, names = [], types_by_name(instance), dict[int, str]()
    types = {route.vehicle: route.vehicle_type for route in routes if route.vehicle and route.vehicle_type}
    for number, route in enumerate(routes, 1):
        name, kind = route.vehicle_name, route.vehicle_type or types.get(route.vehicle or 0)
        if name is None:
            continue
        if not isinstance(name, str) or name not in kinds:
            hint = suggestion(str(name), kinds) or "; no vehicle type lists it under names"
            faults.append(f"route {number}: unknown vehicle {name!r:.60}{hint}")
        elif kind not in (None, kinds[name]):
            faults.append(f"route {number}: vehicle {name!r} is of type {kinds[name]!r}, not {kind!r}")
        elif route.vehicle and (first := names.setdefault(route.vehicle, name)) != name:
            faults.append(f"route {number}: vehicle {route.vehicle} is called {name!r} here, but {first!r} before")
    return faults
