"""Where on the roads each place stands, and what is doubtful about that.

OSRM snaps a place to its nearest road, unless that belongs to a small network that is cut off from the rest. Then it
moves the place to the main network, without a word, unless all places of the request are on that one small network.
So each place is asked about apart from the others, and the answers decide which network the whole day is planned on.
"""

from collections.abc import Sequence
from typing import NamedTuple

from stowroute.errors import InputError
from stowroute.roads.cache import Cache
from stowroute.roads.osrm import NoSegment, Point, Server, Snap, Visit

# Metres from a place to the road that it is served from.
FAR, TOO_FAR = 500, 5000
# Metres by which the main network is further than a place's own road, where that is cut off.
MOVED, MOVED_TOO_FAR = 25, 200

KINDS = FAR_FROM_ROAD, CUT_OFF, NO_ROAD = "far_from_road", "cut_off", "no_road"
CHECK = "check its lat and lon, and that the map covers it"
NO_SEGMENT = f"the server finds no road near it (NoSegment); {CHECK}"


class Stand(NamedTuple):
    """`snap` is None for a place that has no road. `doubt` is a kind and a message."""

    snap: Snap | None
    doubt: tuple[str, str] | None = None


UNREACHED = Stand(None, (NO_ROAD, "no road leads from the depot to it and back, so it is not served"))


class Snapping:
    """The network of one depot. `stands` are by place, and a request that also holds the `anchors` snaps them just so.

    `label` names the depot in an error.
    """

    def __init__(self, server: Server, cache: Cache, depot: Point, customers: Sequence[Point], label: str) -> None:
        self._server, self._cache = server, cache
        self.depot, self.anchors = depot, [depot]
        home = self._home(depot, label)
        visits = {place: self._visit(depot, place) for place in dict.fromkeys(customers) if place != depot}
        # A customer in whose company the depot is moved shows that the depot's own road is cut off.
        outside = {place: visit for place, visit in visits.items() if visit and visit.first != home}
        start = home
        if outside:
            witness = next(iter(outside))
            moved = outside[witness].first
            inside = [place for place, visit in visits.items() if visit and place not in outside]
            is_island = moved.metres - home.metres > MOVED_TOO_FAR and len(inside) > len(outside)
            if is_island or moved.metres > TOO_FAR:
                visits |= {place: visit._replace(is_joined=False) for place, visit in outside.items()}
            else:  # a yard behind a gate, or the like
                start, self.anchors = moved, [depot, witness]
                visits |= {place: self._visit(depot, witness, place) for place in inside}
        self.stands = {place: self._stand(place, visit) for place, visit in visits.items()}
        self.stands[depot], self.start = _served_from(start, home), start

    def stand_of(self, place: Point) -> Stand:
        """Also of a place that had no say in the choice of the network."""
        if place not in self.stands:
            visit = self._visit(*self.anchors, place)
            joined = visit._replace(is_joined=False) if visit and visit.first != self.start else visit
            self.stands[place] = self._stand(place, joined)
        return self.stands[place]

    def shares_network(self, other: "Snapping") -> bool:
        return self._visit(*self.anchors, other.depot) == Visit(self.start, other.start, True)

    def _home(self, depot: Point, label: str) -> Snap:
        if (visit := self._visit(depot, depot)) is None:
            raise InputError(f"{label}: {NO_SEGMENT}")
        if visit.first.metres > TOO_FAR:
            raise InputError(f"{label}: {_too_far(visit.first)}; {CHECK}")
        return visit.first

    def _stand(self, place: Point, visit: Visit | None) -> Stand:
        if visit is None:
            return Stand(None, (NO_ROAD, NO_SEGMENT))
        snap = visit.last
        alone = self._visit(place, place) if snap.metres > MOVED else None
        own = alone.first if alone else snap
        if own.metres > TOO_FAR:
            return Stand(None, (NO_ROAD, f"{_too_far(own)}, so it is not served; {CHECK}"))
        if snap.metres - own.metres > MOVED_TOO_FAR or snap.metres > TOO_FAR:
            cure = "so it is not served; give the point where the vehicle should stop"
            return Stand(None, (NO_ROAD, f"{_cut_off(snap)}, {cure}"))
        return _served_from(snap, own) if visit.is_joined else UNREACHED

    def _visit(self, *places: Point) -> Visit | None:
        """None if a place has no road within the server's radius. That is a mere setting, so it is not kept."""
        if (visit := self._cache.visit(places)) is None:
            try:
                visit = self._server.visit(places)
            except NoSegment:
                return None
            self._cache.add_visit(places, visit)
        return visit


def _served_from(snap: Snap, own: Snap) -> Stand:
    if snap.metres - own.metres > MOVED:
        return Stand(snap, (CUT_OFF, f"{_cut_off(snap)}; the plan stops there, so check that the goods can get across"))
    if snap.metres > FAR:
        return Stand(snap, (FAR_FROM_ROAD, f"the nearest road is {_away(snap)}, and the plan stops there; {CHECK}"))
    return Stand(snap)


def _too_far(snap: Snap) -> str:
    return f"the nearest road is {_away(snap)}, past the limit of {TOO_FAR / 1000:g} km"


def _cut_off(snap: Snap) -> str:
    return f"its road is cut off, as on an island or behind a gate, and the main network is {_away(snap)}"


def _away(snap: Snap) -> str:
    return f"{snap.metres:,.0f} m away" if snap.metres < 10_000 else f"{snap.metres / 1000:,.0f} km away"
