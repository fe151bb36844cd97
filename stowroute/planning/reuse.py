"""Keeping the loads of a warm start, so that a run never ends worse than the valid plan that it began from."""

from collections.abc import Iterator, Sequence

from stowroute.cpsat_model.solving import Budget
from stowroute.heuristics.loaders.interface import Load, Loaded, Loader
from stowroute.instances.given import GivenRoute
from stowroute.instances.plan import Route
from stowroute.instances.problem import Stops
from stowroute.validators.check import check_route


def own_load(loader: Loader, vehicle: int, stops: Stops, route: Route | None) -> Loaded | None:
    """The load that came with the route, if it is valid for this instance."""
    instance = loader.problem.instance
    if route is None or instance.cargo == "weight" or check_route(instance, route):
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
