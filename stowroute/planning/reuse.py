"""Keeping loads that might not be found again. A run never ends worse than the valid plan that it began from."""

from collections.abc import Iterator, Mapping, Sequence

from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.plan import Route
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.planning.division import Division
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.check import check_route

# A load is as good as it was when only these are broken: its route is timed anew, with the vehicle's other trips.
TIMING_RULES = frozenset(
    ("windows", "timetable", "release", "shift", "max_duration", "max_distance", "breaks", "break_times", "rest")
)


def own_load(loader: Loader, vehicle: int, stops: Stops, route: Route | None) -> Loaded | None:
    """The load that came with the route, if it is valid for this instance."""
    instance = loader.problem.instance
    if route is None or instance.cargo == "weight":
        return None
    excused = TIMING_RULES if loader.problem.working else ()
    if any(violation.rule not in excused for violation in check_route(instance, route)):
        return None
    if instance.cargo == "boxes":
        return loader.keep(vehicle, stops, Load(boxes=route.boxes or ()))
    load = Load(pallets=route.pallets or (), moves=tuple(stop.unload or () for stop in route.stops))
    return loader.keep(vehicle, stops, load)


def loads_of(
    loader: Loader, start: Sequence[GivenRoute], places: Sequence[tuple[int | None, Stops]], budget: Budget
) -> Iterator[Loaded]:
    for given, (vehicle, stops) in zip(start, places, strict=True):
        if (
            vehicle is not None
            and not budget.halt.requested
            and (route := own_load(loader, vehicle, stops, given.planned))
        ):
            yield route


def adopt_singles(loader: Loader, start: Sequence[GivenRoute], budget: Budget) -> None:
    """A customer who has a vehicle to itself in the start is known to load alone, and so is never split."""
    singles = [route for route in start if len(route.stops) == 1]
    for route in loads_of(loader, singles, as_places(loader.problem.instance, singles), budget):
        loader.alone.setdefault((route.vehicle, route.stops[0]), route)


def loader_for_parts(
    whole: Loader, division: Division, beside: Sequence[float], tuned: Mapping[str, float], budget: Budget
) -> Loader:
    """Whatever has loaded alone still does, though a new loader makes other tries and has other luck."""
    loader = loader_for(Problem(division.instance, beside, whole.problem.under_way), tuned)
    for part, vehicle, load in division.witnesses:
        loader.alone[vehicle, division.places[part.id]] = loader.keep(vehicle, (division.places[part.id],), load)
    for (vehicle, customer), route in whole.alone.items():
        if budget.halt.requested:
            break
        if (place := division.places.get(whole.problem.name(customer))) is None:
            continue  # it is split all the same: the types that take it whole cannot drive there
        found = loader.find(vehicle, (place,), route.extra, loader.tries_alone, budget)
        loader.alone[vehicle, place] = found or loader.keep(vehicle, (place,), whole.load(route))
    return loader
