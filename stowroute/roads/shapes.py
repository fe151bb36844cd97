"""The shapes of the roads that a plan's routes take, for its maps."""

from collections.abc import Sequence
from itertools import pairwise

from stowroute.errors import InputError, warn
from stowroute.formats.saving import PathLike
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.roads.osrm import LonLat, NoSegment, Server, TooBig, point
from stowroute.roads.source import server_for
from stowroute.validators.trip import trips_of

MOST_PLACES = 50  # in one request

Shapes = dict[tuple[LonLat, LonLat], list[LonLat]]


def road_shapes(instance: Instance, plan: Plan, url: PathLike) -> Shapes:
    """The road of each leg of the plan, from the OSRM server or the map file at `url`, as `report` takes them.

    Each is a line of (lon, lat), kept under the two places that it joins. A server or a map that fails costs only the
    shapes, so that is a warning.
    """
    shapes: Shapes = {}
    source = server_for(instance, url)
    try:
        with source as server:
            for trip in trips_of(instance, plan, ()):
                places = filter(None, (trip.origin, *trip.customers, trip.destination))
                path = [(place.lon, place.lat) for place in places if place.lon is not None and place.lat is not None]
                for first in range(0, len(path) - 1, MOST_PLACES - 1):
                    shapes |= _along(server, path[first : first + MOST_PLACES])
    except InputError as error:
        warn(f"maps have straight lines where the roads' shapes are missing: {error.faults[0]}", error.source)
    return shapes


def _along(server: Server, path: Sequence[LonLat]) -> Shapes:
    """A path that is too long for the server, or that lacks a road somewhere, is asked for in halves."""
    try:
        legs = server.route([point(*place) for place in path])
    except (TooBig, NoSegment):
        legs = None
    if legs is not None:
        return dict(zip(pairwise(path), legs, strict=True))
    middle = len(path) // 2
    return _along(server, path[: middle + 1]) | _along(server, path[middle:]) if len(path) > 2 else {}
