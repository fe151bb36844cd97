"""Bounds that add up over customers: conservative scales (Fekete and Schepers 2004).

A dual feasible function changes the sides along one axis so that whatever fitted in a row still does. With one for each
axis, the changed boxes of any load still have no more volume than the hold. A box counts in its least bulky turn.
"""

from collections.abc import Iterator

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.exact.refuting.shapes import LEAST_SUPPORT, proof_sizes

MOST_IN_A_ROW = 4  # of Fekete and Schepers' steps
THRESHOLDS = 4  # for each axis
MOST_SCALES = 24  # that are kept for many sets
SAMPLE = 500  # of the sets, by which those are chosen
CHUNK = 100_000  # sets
FULL = 1 + 1e-9


def scaled_sides(sides: np.ndarray, room: int) -> Iterator[np.ndarray]:
    """These sides as shares of the room, by each of several dual feasible functions."""
    yield sides / room
    for steps in range(1, MOST_IN_A_ROW + 1):
        whole, rest = np.divmod((steps + 1) * sides, room)
        yield np.where(rest == 0, sides / room, whole / steps)
    short = np.unique(np.minimum(sides, room - sides + 1))
    short = short[(short > 0) & (2 * short <= room)]
    for least in np.unique(short[np.linspace(0, len(short) - 1, THRESHOLDS).astype(int)]) if len(short) else ():
        # What is shorter than `least` vanishes, and what leaves no room for that takes it all.
        yield np.where(sides > room - least, 1, np.where(sides < least, 0, sides / room))
        # Each side counts the pieces of that size which it displaces (Carlier, Clautiaux and Moukrim 2007).
        places = room // least
        long = np.where(2 * sides == room, 0.5, 1 - (room - sides) // least / places)
        yield np.where(2 * sides >= room, long, sides // least / places)


class Scales:
    """For one hold. No set of customers loads whose `shares` add up to more than 1 in any column."""

    def __init__(self, loads: BoxLoads, vehicle: int) -> None:
        by_kind = _shares_by_kind(loads, vehicle)
        self.shares = np.zeros((len(loads.lines), max(map(len, by_kind.values()), default=1)))  # by place
        for place, lines in enumerate(loads.lines):
            for kind, count in lines:
                self.shares[place] += count * by_kind[kind]

    def overfills(self, customers: tuple[int, ...]) -> bool:
        return bool(self.shares[list(customers)].sum(axis=0).max() > FULL)

    def overfill(self, sets: np.ndarray) -> np.ndarray:
        """Which of many sets, as rows padded with 0, overfill by the few scales that do the most on a sample."""
        shares = self.shares[:, self._telling(sets[:: len(sets) // SAMPLE + 1])]
        chunks = np.array_split(sets, len(sets) // CHUNK + 1)
        return np.concatenate([(_totals(shares, chunk) > FULL).any(axis=1) for chunk in chunks])

    def _telling(self, sample: np.ndarray) -> list[int]:
        overfilled, chosen = _totals(self.shares, sample) > FULL, list[int]()
        while overfilled.any() and len(chosen) < MOST_SCALES:
            chosen.append(int(overfilled.sum(axis=0).argmax()))
            overfilled = overfilled[~overfilled[:, chosen[-1]]]
        return chosen


def _totals(shares: np.ndarray, sets: np.ndarray) -> np.ndarray:
    totals = np.zeros((len(sets), shares.shape[1]))
    for places in sets.T:
        totals += shares[places]
    return totals


def _shares_by_kind(loads: BoxLoads, vehicle: int) -> dict[int, np.ndarray]:
    """Of one box, by each scale. A type that fits in no turn overfills them all."""
    hold, turns = proof_sizes(loads, vehicle)
    ways = np.concatenate([np.zeros((0, 3), np.int64), *turns.values()])
    kinds = np.repeat(np.array(list(turns), int), list(map(len, turns.values())))
    along, across, up = (list(scaled_sides(ways[:, axis], hold[axis])) for axis in range(3))
    if loads.rules.support >= LEAST_SUPPORT:  # the boxes that may rest on no other share the floor, however low
        up.append(loads.may_rest.sum(axis=1)[np.array(loads.groups, int)[kinds]] == 0)
    by_axis = [np.array(scales, float) for scales in (along, across, up)]
    by_turn = {kind: [scales[:, kinds == kind] for scales in by_axis] for kind in turns}
    return {kind: np.einsum("at,bt,ct->abct", *own).min(axis=3, initial=2).ravel() for kind, own in by_turn.items()}
