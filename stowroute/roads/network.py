"""An instance with its travel matrices from OSRM."""

import math
from contextlib import closing

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.clock import seconds_in
from stowroute.instances.doubts import Doubt
from stowroute.instances.instance import Instance, Matrix, Travel, Units
from stowroute.instances.limits import MOST_VALUES, past
from stowroute.instances.travel import METRES
from stowroute.roads.cache import Cache
from stowroute.roads.legs import Legs, MapChanged
from stowroute.roads.osrm import Point, Server, point
from stowroute.roads.snapping import KINDS, NO_ROAD, Snapping, Stand


def with_roads(instance: Instance, url: str) -> Instance:
    """The instance with distances and driving times from the OSRM server at `url`, in place of any that it had.

    A place that is far from a road, or cut off from the others, is warned of and listed in its `doubts`.
    """
    units = _units(instance)
    places = [point(place.lon or 0, place.lat or 0) for place in instance.places]
    with closing(Server(url)) as server, closing(Cache(server.name)) as cache:
        try:
            snapping, legs = _survey(server, cache, places)
        except MapChanged:
            cache.forget(before=math.inf)
            cache.usable = False  # nothing is kept from a server that contradicts itself
            snapping, legs = _survey(server, cache, places)
    metres, seconds = legs.between(places)
    travel = Travel.model_construct(
        distance=_matrix(metres / METRES[str(units.distance).lower()]),
        time=_matrix(seconds / (seconds_in(units.time) or 1)),
    )
    doubts = _doubts(instance, [snapping.stands[place] for place in places])
    return instance.model_copy(update={"travel": travel, "units": units}).with_doubts(KINDS, doubts, server.name)


def _survey(server: Server, cache: Cache, places: list[Point]) -> tuple[Snapping, Legs]:
    snapping = Snapping(server, cache, places[0], places[1:])
    legs = Legs(snapping)
    legs.recall(cache)
    legs.fetch(server, cache)
    return snapping, legs


def _doubts(instance: Instance, stands: list[Stand]) -> list[Doubt]:
    """Places that are served come first: the others are also listed as unserved."""
    doubts = []
    for name, stand in zip([None, *(customer.id for customer in instance.customers)], stands, strict=True):
        if stand.doubt:
            kind, message = stand.doubt
            doubts.append(Doubt(kind=kind, customer=name, message=message if name else f"the depot: {message}"))
    return sorted(doubts, key=lambda doubt: doubt.kind == NO_ROAD)


def _units(instance: Instance) -> Units:
    faults = ["depot: has no lat and lon; roads need them"] * (instance.depot.lat is None)
    for row, customer in enumerate(instance.customers if not faults else ()):
        faults += [f"customers.{row} (id {customer.id!r}): has no lat and lon; roads need them"] * (
            customer.lat is None
        )
    timed = any(place.window for place in instance.places) or any(c.service for c in instance.customers)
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
