"""Which placed boxes lie in a box's way, without a table of all pairs.

A set of boxes is an integer, with one bit for each. Every relation is the intersection of a few sets of the form "all
whose face lies before this plane", and a load has few such planes.
"""

import numpy as np

from stowroute.instances.records import TOLERANCE

MOST_BITS = 2**27  # that are remembered for one kind of face


def first(boxes: int) -> int:
    return (boxes & -boxes).bit_length() - 1


def last(boxes: int) -> int:
    """-1 if there is none."""
    return boxes.bit_length() - 1


class Before:
    """By box: the set of those whose face lies before that box's plane."""

    def __init__(self, faces: np.ndarray, planes: np.ndarray) -> None:
        ordered = np.sort(faces)
        self._ranks = ordered.searchsorted(faces).astype(np.int32)
        self._counts: list[int] = ordered.searchsorted(planes).tolist()
        self._known: dict[int, int] = {}

    def __getitem__(self, box: int) -> int:
        count = self._counts[box]
        if (found := self._known.get(count)) is None:
            if len(self._known) * len(self._counts) > MOST_BITS:
                self._known.clear()
            bits = np.packbits(self._ranks < count, bitorder="little")
            found = self._known[count] = int.from_bytes(bits.tobytes(), "little")
        return found


class BoxSets:
    """Of boxes with these least and greatest corners. A box may be in its own sets."""

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        self._begun = [Before(low[:, axis], high[:, axis] - TOLERANCE) for axis in range(3)]
        self._unended = [Before(-high[:, axis], -low[:, axis] - TOLERANCE) for axis in range(3)]
        self._as_high = Before(-high[:, 2], np.nextafter(TOLERANCE - low[:, 2], np.inf))

    def in_lane(self, box: int, among: int) -> int:
        """Those that share some of its span across the vehicle, at any height."""
        return among & self._begun[1][box] & self._unended[1][box]

    def covered(self, box: int, among: int) -> int:
        """Those that could go in after it only through it or beneath it."""
        return self.in_lane(box, among & self._begun[0][box]) & self._begun[2][box]

    def under(self, box: int, among: int) -> int:
        """Those straight below it, at any depth."""
        return self.covered(box, among) & self._unended[0][box] & ~self._unended[2][box]

    def carrying(self, box: int, among: int) -> int:
        """Those on which it rests."""
        return self.under(box, among) & self._as_high[box]

    def under_or_behind(self, box: int, among: int) -> int:
        """Those straight below it, or straight between it and the cab."""
        return self.covered(box, among) & (self._unended[0][box] ^ self._unended[2][box])
