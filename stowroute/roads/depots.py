"""Which road network each depot and customer is on. Depots may be on several, as on a mainland and an island."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stowroute.roads.cache import Cache
from stowroute.roads.osrm import Point, Server, Snap
from stowroute.roads.snapping import NO_ROAD, UNREACHED, Snapping, Stand

UNREACHED_FROM_ANY = Stand(None, (NO_ROAD, "no road leads from any depot to it and back, so it is not served"))


class Network(NamedTuple):
    """`snapping` is that of its first depot, and `snaps` are of all the places on it."""

    snapping: Snapping
    snaps: dict[Point, Snap]


def networks_of(
    server: Server, cache: Cache, depots: dict[Point, str], customers: Sequence[Point]
) -> tuple[list[Network], dict[Point, Stand]]:
    """The networks, and where each place stands. `depots` holds their names for errors.

    A depot's network is chosen in the company of the other depots and of the customers that are nearest to it.
    """
    networks, stands = list[Network](), dict[Point, Stand]()
    nearest = {place: min(depots, key=lambda depot: _apart(depot, place)) for place in customers if place not in depots}
    for depot, label in depots.items():
        own = [place for place, home in nearest.items() if home == depot]
        snapping = Snapping(server, cache, depot, [*own, *depots], label)
        network = next((known for known in networks if known.snapping.shares_network(snapping)), None)
        if network is None:
            networks.append(network := Network(snapping, {}))
        for place in (*own, depot):
            stands[place] = snapping.stands[place]
            if snap := stands[place].snap:
                network.snaps[place] = snap
    if len(depots) > 1:
        stands |= {place: _elsewhere(place, stand, networks) for place, stand in stands.items() if not stand.snap}
    return networks, stands


def _elsewhere(place: Point, stand: Stand, networks: list[Network]) -> Stand:
    """For a customer that its nearest depot does not reach."""
    for network in networks:
        if (other := network.snapping.stand_of(place)).snap:
            network.snaps[place] = other.snap
            return other
    return UNREACHED_FROM_ANY if stand == UNREACHED else stand


def _apart(first: Point, second: Point) -> float:
    """Grows with the great circle between them."""
    (lon, lat), (other_lon, other_lat) = ([math.radians(float(part)) for part in p.split(",")] for p in (first, second))
    return -math.sin(lat) * math.sin(other_lat) - math.cos(lat) * math.cos(other_lat) * math.cos(lon - other_lon)
