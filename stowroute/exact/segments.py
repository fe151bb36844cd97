"""Parts of a duty, summed up so that two are joined in constant time (Vidal, Crainic, Gendreau and Prins, 2013)."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from stowroute.problem.rows import NEVER


class Segment(NamedTuple):
    """Each field is a number, or an array for many segments. It is a bound: no way of driving them does better."""

    distance: Any = 0.0
    busy: Any = 0.0  # the time that is not waiting
    ends: Any = 0.0  # at the earliest; infinite if it cannot be driven
    begin_by: Any = NEVER  # or a window is missed
    load_cost: Any = 0.0  # of its loads
    prices: Any = 0.0  # of its arrivals at sites

    def then(self, following: "Segment") -> "Segment":
        ends = np.maximum(self.ends + following.busy, following.ends)
        return Segment(
            self.distance + following.distance,
            self.busy + following.busy,
            np.where(self.ends <= following.begin_by, ends, np.inf),
            np.minimum(self.begin_by, following.begin_by - self.busy),
            self.load_cost + following.load_cost,
            self.prices + following.prices,
        )

    @property
    def duration(self) -> Any:
        return np.maximum(self.busy, self.ends - self.begin_by)

    def take(self, rows: Any) -> "Segment":
        """A field that is one number for all stays so."""
        return Segment(*(field[rows] if np.ndim(field) else field for field in self))

    def spread(self) -> "Segment":
        return Segment(*np.broadcast_arrays(*self))


class Segments(NamedTuple):
    """Each under a key."""

    keys: np.ndarray
    each: Segment

    @classmethod
    def joined(cls, parts: Iterable["Segments"]) -> "Segments":
        keys, segments = zip(*parts, strict=True)
        fields = zip(*(segment.spread() for segment in segments), strict=True)
        return cls(np.concatenate(keys), Segment(*map(np.concatenate, fields)))

    def take(self, rows: Any) -> "Segments":
        return Segments(self.keys[rows], self.each.take(rows))

    def merged(self) -> "Segments":
        """Sorted, with one for each key that has the best of each field."""
        keys, each = self.take(np.argsort(self.keys, kind="stable"))
        firsts, each = np.flatnonzero(np.diff(keys, prepend=-1)), each.spread()
        best = Segment(*(np.minimum.reduceat(field, firsts) for field in each))
        return Segments(keys[firsts], best._replace(begin_by=np.maximum.reduceat(each.begin_by, firsts)))

    def find(self, keys: np.ndarray) -> Segment:
        """Among merged ones. That of a missing key cannot be driven."""
        if not len(self.keys):
            return Segment(ends=np.full(len(keys), np.inf))
        rows = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        found = self.each.take(rows)
        return found._replace(ends=np.where(self.keys[rows] == keys, found.ends, np.inf))
