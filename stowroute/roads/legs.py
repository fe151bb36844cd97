"""Metres and seconds between all places that have a road: from the cache, and the rest from the server in blocks."""

from collections.abc import Sequence

import numpy as np

from stowroute.errors import InputError
from stowroute.roads.cache import Cache, key_of
from stowroute.roads.osrm import REFUSES_ALL, NoSegment, Point, Server, Snap, TooBig


class MapChanged(Exception):
    """The server answers otherwise than it did, so what the cache holds is out of date."""


class Legs:
    """Within one network: a request that also holds its `anchors` puts each place on its snap."""

    def __init__(self, snaps: dict[Point, Snap], anchors: Sequence[Point], block: int) -> None:
        self.snaps, self.points, self.anchors, self.block = snaps, list(snaps), anchors, block
        self.keys = np.array([key_of(*entry) for entry in self.snaps.items()], np.int64)
        size = len(self.points)
        # The last row and column stand for every place that has no road.
        self.metres, self.seconds = np.full((2, size + 1, size + 1), np.nan)
        self.unknown = np.ones((size, size), bool)
        self.unconfirmed = np.zeros((size, size), bool)  # from the cache, and not asked for since

    def between(self, places: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds, NaN for no road."""
        row_of = {place: row for row, place in enumerate(self.points)}
        rows = [row_of.get(place, -1) for place in places]
        metres, seconds = self.metres[np.ix_(rows, rows)], self.seconds[np.ix_(rows, rows)]
        np.fill_diagonal(metres, 0)
        np.fill_diagonal(seconds, 0)
        return metres, seconds

    def recall(self, cache: Cache) -> None:
        for origin, key in enumerate(self.keys.tolist()):
            legs = cache.legs_from(key)
            _, known, stored = np.intersect1d(self.keys, legs["to"], assume_unique=True, return_indices=True)
            self.metres[origin, known], self.seconds[origin, known] = legs["metres"][stored], legs["seconds"][stored]
            self.unknown[origin, known] = False
        self.unconfirmed = ~self.unknown

    def fetch(self, server: Server, cache: Cache) -> None:
        """New places go first and apart from the old ones, which then need few requests."""
        lacking = self.unknown.sum(axis=1)
        waiting = np.argsort(-lacking, kind="stable")[: np.count_nonzero(lacking)]
        while len(waiting):
            origins = waiting[: self.block]
            origins = origins[2 * lacking[origins] > lacking[origins[0]]]
            destinations = np.flatnonzero(self.unknown[origins].any(axis=0))
            try:
                for start in range(0, len(destinations), self.block):
                    self.ask(server, cache, origins, destinations[start : start + self.block])
            except TooBig:
                if self.block == 1:
                    raise InputError(REFUSES_ALL, source=server.name) from None
                self.block //= 2
                continue
            for origin in origins.tolist():
                legs = self.keys[destinations], self.metres[origin, destinations], self.seconds[origin, destinations]
                cache.add_legs(int(self.keys[origin]), *legs)
            cache.commit()
            waiting = waiting[len(origins) :]

    def ask(self, server: Server, cache: Cache, origins: np.ndarray, destinations: np.ndarray) -> None:
        """One request. Whatever it repeats of the cache must be the same."""
        starts, ends = ([self.points[at] for at in side] for side in (origins, destinations))
        try:
            block = server.table(self.anchors, starts, ends)
        except NoSegment:
            if cache.usable:
                raise MapChanged from None
            raise InputError("it lost a road that it had just found (NoSegment)", source=server.name) from None
        snapped = zip([*starts, *ends], [*block.origins, *block.destinations], strict=True)
        if cache.usable and any(snap.location not in ("", self.snaps[place].location) for place, snap in snapped):
            raise MapChanged
        pairs = np.ix_(origins, destinations)
        recalled = self.unconfirmed[pairs]
        for known, answered in ((self.metres, block.distances), (self.seconds, block.durations)):
            if not np.array_equal(known[pairs][recalled], answered[recalled], equal_nan=True):
                raise MapChanged
            known[pairs] = answered
        self.unconfirmed[pairs] = False
