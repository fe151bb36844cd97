"""Keeping loads that might not be found again. A run never ends worse than the valid plan that it began from."""

from collections.abc import Iterator, Sequence

from stowroute.instances.given import GivenRoute, as_places
from stowroute.instances.plan import Pallet, Route
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.planning.placements import GivenLoad
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops
from stowroute.validators.check import check_route
from stowroute.validators.duties import TIMING_RULES


def own_load(loader: Loader, vehicle: int, stops: Stops, route: Route | None) -> Loaded | None:
    """The load that came with the route, if it is valid for this instance. The route is timed anew, in its duty."""
    instance = loader.problem.instance
    if route is None or instance.cargo == "weight":
        return None
    if any(violation.rule not in TIMING_RULES for violation in check_route(instance, route)):
        return None
    collected = tuple(stop.collected or () for stop in route.stops) if loader.problem.collects_pieces else None
    if instance.cargo == "boxes":
        return loader.keep(vehicle, stops, GivenLoad(boxes=route.boxes or (), collected=collected))
    if instance.rules.axles and any(isinstance(p, Pallet) and not p.goods for own in collected or () for p in own):
        return None  # the plan does not say what each collected pallet weighs
    moves = tuple(stop.unload or () for stop in route.stops)
    kind = GivenLoad if route.loaded else Load  # a floor that is still to be loaded may be tightened
    return loader.keep(
        vehicle, stops, kind(pallets=route.pallets or (), moves=moves, boxes=route.boxes, collected=collected)
    )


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
