"""What another tool's route says about its vehicle: the depots that it calls at, and so its trips and its type."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from stowroute.errors import InputError
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance, VehicleType


def trips_in(
    visits: Sequence[str], depots: Mapping[str, int], instance: Instance, kind: str | None, vehicle: int, place: str
) -> list[GivenRoute]:
    """One vehicle's `visits`, cut at each that is one of the `depots`, which maps a word to a depot's position."""
    trips = [tuple(run) for at_depot, run in groupby(visits, depots.__contains__) if not at_depot]
    if not trips:
        return []
    if len(trips) > 1 and not instance.has_trips:
        raise InputError(f"{place}: calls at a depot between two stops, but no vehicle type has max_trips above 1")
    last_stop = max(at for at, visit in enumerate(visits) if visit not in depots)
    loads_at = sorted({depots[visit] for visit in visits[:last_stop] if visit in depots})
    if len(loads_at) > 1:
        names = " and ".join(repr(instance.all_depots[depot].id) for depot in loads_at[:2])
        raise InputError(f"{place}: loads at the depots {names}, but a vehicle reloads only where it starts")
    cure = "begin the route with the id of its vehicle type"
    kind = type_between(instance, loads_at[0] if loads_at else None, depots.get(visits[-1]), kind, place, cure)
    return [GivenRoute(stops, kind, vehicle=vehicle if instance.has_trips else None) for stops in trips]


def type_between(
    instance: Instance, start: int | None, end: int | None, kind: str | None, place: str, cure: str
) -> str | None:
    """The vehicle type of a duty between these depots, either of which may be unknown. None if any type will do."""

    def suits(vehicle: VehicleType) -> bool:  # other tools close a route that is open here
        return start in (None, instance.start_of(vehicle)) and (end is None or instance.end_of(vehicle) in (None, end))

    suited = [vehicle.id for vehicle in instance.vehicle_types if suits(vehicle)]
    if kind in suited or len(suited) == len(instance.vehicle_types):
        return kind
    ends = (("starts", start), ("ends", end))
    way = " and ".join(f"{verb} at depot {instance.all_depots[at].id!r}" for verb, at in ends if at is not None)
    if kind is not None:
        raise InputError(f"{place}: {way}, which its vehicle type {kind!r} does not")
    if not suited:
        raise InputError(f"{place}: {way}, which no vehicle type does")
    if len(suited) > 1:
        raise InputError(f"{place}: {way}, as both {suited[0]!r} and {suited[1]!r} do; {cure}")
    return suited[0]
