"""An instance with its travel matrices from OSRM."""

import math
from contextlib import closing

import numpy as np

from stowroute.errors import InputError, warn
from stowroute.formats.saving import PathLike
from stowroute.instances.clock import seconds_in
from stowroute.instances.doubts import Doubt
from stowroute.instances.fleet import TIME_FIELDS
from stowroute.instances.instance import Instance, Matrix, Travel, Units
from stowroute.instances.limits import MOST_VALUES, past
from stowroute.instances.travel import METRES
from stowroute.roads.cache import Cache
from stowroute.roads.depots import networks_of
from stowroute.roads.freshness import ensure_fresh
from stowroute.roads.legs import Legs, MapChanged
from stowroute.roads.osrm import NoAnswer, Point, Server, point
from stowroute.roads.snapping import KINDS, NO_ROAD, Stand
from stowroute.roads.source import is_map, server_for


def with_roads(instance: Instance, url: PathLike) -> Instance:
    """The instance with distances and driving times on roads, in place of any that it had.

    `url` is that of an OSRM server, or the path of an OpenStreetMap file.
    A place that is far from a road, or cut off from the others, is warned of and listed in its `doubts`.
    """
    units = _units(instance.for_routing())
    places = [point(place.lon or 0, place.lat or 0) for place in instance.places]
    depots = dict(zip(places, _depot_labels(instance), strict=False))
    # A map file's answers are not kept: asking again is as quick as checking that they still hold.
    with server_for(instance, url) as server, closing(Cache(server.name, usable=not is_map(url))) as cache:
        try:
            stands, metres, seconds = _survey(server, cache, depots, places)
        except MapChanged:
            cache.forget(before=math.inf)
            cache.usable = False  # nothing is kept from a server that contradicts itself
            stands, metres, seconds = _survey(server, cache, depots, places)
    travel = Travel.model_construct(
        distance=_matrix(metres / METRES[str(units.distance).lower()]),
        time=_matrix(seconds / (seconds_in(units.time) or 1)),
    )
    doubts = _doubts(instance, [stands[place] for place in places])
    return instance.model_copy(update={"travel": travel, "units": units}).with_doubts(KINDS, doubts, server.name)


def _survey(
    server: Server, cache: Cache, depots: dict[Point, str], places: list[Point]
) -> tuple[dict[Point, Stand], np.ndarray, np.ndarray]:
    """Where the places stand, and the metres and seconds between them. No road joins two networks."""
    networks, stands = networks_of(server, cache, depots, places)
    all_legs = [Legs(network.snaps, network.snapping.anchors, server.block) for network in networks]
    for legs in all_legs:
        legs.recall(cache)
        legs.fetch(server, cache)
    try:
        ensure_fresh(server, cache, all_legs)
    except NoAnswer as error:
        warn(f"{error}; its earlier answers are used, which are out of date if its map or profile has changed")
    tables: list[np.ndarray] = []
    for legs in all_legs:
        own = legs.between(places)
        tables = [np.fmin(*pair) for pair in zip(tables, own, strict=True)] if tables else list(own)
    return stands, tables[0], tables[1]


def _depot_labels(instance: Instance) -> list[str]:
    return [f"depots.{row} (id {depot.id!r})" for row, depot in enumerate(instance.depots)] or ["depot"]


def _doubts(instance: Instance, stands: list[Stand]) -> list[Doubt]:
    """Places that are served come first: the others are also listed as unserved."""
    depots, doubts = instance.all_depots, []
    for depot, stand in zip(depots, stands, strict=False):
        if stand.doubt:
            kind, message = stand.doubt
            name = "the depot" if len(depots) == 1 else f"depot {depot.id}"
            doubts.append(Doubt(kind=kind, message=f"{name}: {message}"))
    for customer, stand in zip(instance.customers, stands[len(depots) :], strict=True):
        if stand.doubt:
            doubts.append(Doubt(kind=stand.doubt[0], customer=customer.id, message=stand.doubt[1]))
    return sorted(doubts, key=lambda doubt: doubt.kind == NO_ROAD)


def _has_times(instance: Instance) -> bool:
    """Whether any of its figures is a time, or a price of time."""
    return (
        bool(instance.traffic or instance.service_time)
        or any(place.window for place in instance.places)
        or any(customer.service or customer.windows or customer.release for customer in instance.customers)
        or any(vehicle.sets_any(TIME_FIELDS) for vehicle in instance.vehicle_types)
    )


def _units(instance: Instance) -> Units:
    labelled = zip(_depot_labels(instance), instance.all_depots, strict=True)
    faults = [f"{label}: has no lat and lon; roads need them" for label, depot in labelled if depot.lat is None]
    for row, customer in enumerate(instance.customers if not faults else ()):
        faults += [f"customers.{row} (id {customer.id!r}): has no lat and lon; roads need them"] * (
            customer.lat is None
        )
    timed = _has_times(instance)
    distance, time = instance.units.distance or "km", instance.units.time or (None if timed else "min")
    if distance.lower() not in METRES:
        faults.append(f"units.distance: roads need one of {', '.join(METRES)}, not {distance!r}")
    if not seconds_in(time):
        faults.append(
            f"units.time: roads need to know what the times mean: min, h or s{f', not {time!r}' * bool(time)}"
        )
    if 2 * len(instance.places) ** 2 > MOST_VALUES:
        faults.append(f"customers: for roads, the day {past(len(instance.places), (MOST_VALUES / 2) ** 0.5, 'places')}")
    if faults:
        raise InputError(*faults)
    return instance.units.model_copy(update={"distance": distance, "time": time})


def _matrix(values: np.ndarray) -> Matrix:
    return tuple(tuple(np.where(np.isfinite(row), row.round(9), np.array(None)).tolist()) for row in values)
