"""Which boxes carry which, directly or through others.

In a tall pile that is most pairs of boxes. So each box's set is the bits of one integer, and is dropped as soon as no
other set is still to be made from it.
"""

from collections.abc import Iterator

import numpy as np

from stowroute.validators.pairs import Less, by_first
from stowroute.validators.stack import UP, Stack

BATCH = 2_000  # boxes whose sets are held at once, while the boxes in line with them are sought


class Kin:
    """A set of boxes. Its bits are numbered by `rank`."""

    def __init__(self, bits: int, rank: np.ndarray) -> None:
        self._bytes, self._rank = np.frombuffer(bits.to_bytes(len(rank) // 8 + 1, "little"), np.uint8), rank

    def among(self, boxes: np.ndarray) -> np.ndarray:
        rank = self._rank[boxes]
        return boxes[(self._bytes[rank >> 3] >> (rank & 7)) & 1 > 0]

    def all(self) -> np.ndarray:
        return np.flatnonzero(np.unpackbits(self._bytes, bitorder="little")[self._rank])


def carriers_of(stack: Stack, wanted: np.ndarray) -> Iterator[tuple[int, Kin, np.ndarray]]:
    """For each wanted box that rests on others: all its carriers, and those of them that are under its footprint."""
    contacts = stack.contacts
    return _kin(wanted, contacts.upper, contacts.lower, np.argsort(stack.low[:, UP], kind="stable"), stack.above())


def carried_by(stack: Stack, wanted: np.ndarray) -> Iterator[tuple[int, Kin, np.ndarray]]:
    """For each wanted box with others on it: all that it carries, and those of them that are over its footprint."""
    contacts = stack.contacts
    return _kin(wanted, contacts.lower, contacts.upper, np.argsort(-stack.low[:, UP], kind="stable"), stack.below())


def _kin(
    wanted: np.ndarray, heirs: np.ndarray, sources: np.ndarray, order: np.ndarray, in_line: list[Less]
) -> Iterator[tuple[int, Kin, np.ndarray]]:
    """Each of `heirs` has its source in its set, and all of its source's set. In `order`, sources come first."""
    if not wanted.any():
        return
    rank = np.argsort(order)
    by_heir = np.argsort(heirs, kind="stable")
    sources, starts = sources[by_heir], np.searchsorted(heirs[by_heir], np.arange(len(order) + 1)).tolist()
    heirs_left = np.bincount(sources, minlength=len(order)).tolist()
    last = int(rank[wanted].max())
    passed_on: dict[int, int] = {}
    batch: dict[int, int] = {}
    for bit, box in enumerate(order[: last + 1].tolist()):
        bits = 0
        for source in sources[starts[box] : starts[box + 1]].tolist():
            heirs_left[source] -= 1
            bits |= passed_on[source] if heirs_left[source] else passed_on.pop(source)
        if heirs_left[box]:
            passed_on[box] = bits | 1 << bit
        if wanted[box]:
            batch[box] = bits
        if batch and (len(batch) == BATCH or bit == last):
            for i, others in by_first(in_line, np.array(sorted(batch))):
                if batch[i]:
                    kin = Kin(batch[i], rank)
                    yield i, kin, kin.among(others)
            batch = {}
