"""Whether the cache still says what the server would. OSRM names neither its map nor its profile, so it is asked again.

All of a small day is asked for again. Of a large one, each place's legs to and from the depot, a group of its
neighbours, which are the legs that plans use, and a group of places anywhere.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stowroute.errors import InputError
from stowroute.roads.cache import Cache
from stowroute.roads.legs import Legs, MapChanged
from stowroute.roads.osrm import REFUSES_ALL, NoSegment, Server, TooBig
from stowroute.roads.snapping import MOVED_TOO_FAR

SMALL_DAY = 49  # places
GROUP = 15  # places, beside the depot


def ensure_fresh(server: Server, cache: Cache, networks: Sequence[Legs]) -> None:
    """Raises `MapChanged` at the first answer that differs."""
    if not cache.usable:
        return
    for legs in networks:
        for group in _groups(legs):
            _ask_again(server, cache, legs, group, group)
    for places, visit in cache.recalled.items():
        if not visit.is_joined or visit.last.metres > MOVED_TOO_FAR:  # such a place may have no legs to ask for
            try:
                if server.visit(places) != visit:
                    raise MapChanged
            except NoSegment:
                raise MapChanged from None


def _groups(legs: Legs) -> Iterator[np.ndarray]:
    size, depot = len(legs.points), legs.points.index(legs.anchors[0])
    if size <= SMALL_DAY:
        yield np.arange(size)
        return
    waiting = np.arange(size)
    while len(waiting):
        waiting = waiting[np.argsort(legs.seconds[waiting[0], waiting], kind="stable")]
        yield np.union1d(waiting[:GROUP], depot)
        waiting = waiting[GROUP:]
    yield from np.array_split(np.argsort(legs.keys), math.ceil(size / GROUP))  # a key is a hash, so these are scattered


def _ask_again(server: Server, cache: Cache, legs: Legs, origins: np.ndarray, destinations: np.ndarray) -> None:
    if not legs.unconfirmed[np.ix_(origins, destinations)].any():
        return
    try:
        legs.ask(server, cache, origins, destinations)
    except TooBig:
        if len(origins) == len(destinations) == 1:
            raise InputError(REFUSES_ALL, source=server.name) from None
        for some_origins in np.array_split(origins, 2):
            for some_destinations in np.array_split(destinations, 2):
                _ask_again(server, cache, legs, some_origins, some_destinations)
