"""Cuts for set partitioning that depend only on which customers a route serves."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MOST_SEPARATED = 130  # customers, since every triple of them is tried
LEAST_VIOLATION = 0.1
CUTS_PER_ROUND = 60
CUTS_PER_CUSTOMER = 6  # in one round, so that they spread over the day


class SetCut(NamedTuple):
    """With `least` above 0, at least so many routes serve some of the members: a capacity cut.

    Otherwise there are three members, and at most one route serves two or more of them: a subset-row cut (Jepsen,
    Petersen, Spoorendonk and Pisinger, 2008).
    """

    members: tuple[int, ...]
    least: int = 0

    @property
    def limits(self) -> tuple[int, int]:
        return (self.least, max(self.least, len(self.members))) if self.least else (0, 1)

    def counts(self, sets: np.ndarray) -> np.ndarray:
        """Which of these routes it counts, given `as_bits`."""
        shared = np.zeros(sets.shape[1], np.uint16)
        for word, own in zip(sets, as_bits(np.array([self.members]), len(sets))[:, 0], strict=True):
            if own:
                shared += np.bitwise_count(word & own)
        return shared >= (1 if self.least else 2)


def as_bits(stops: np.ndarray, words: int) -> np.ndarray:
    """[word, route]: a bit for each place."""
    sets = np.zeros((words, len(stops)), np.uint64)
    for column in stops.T:
        bits = np.left_shift(np.uint64(1), (column % 64).astype(np.uint64))
        for word in range(words):
            sets[word] |= np.where(column // 64 == word, bits, np.uint64(0))
    return sets


def violated_triples(stops: np.ndarray, shares: np.ndarray, known: Sequence[SetCut]) -> list[SetCut]:
    """The subset-row cuts that this fractional choice of routes breaks most."""
    is_split = shares < 1 - 1e-6
    places = np.setdiff1d(stops[is_split], [0])
    if not 3 <= len(places) <= MOST_SEPARATED:
        return []
    serves, shares = (stops[is_split][:, :, None] == places).any(axis=1).astype(float), shares[is_split]
    pairs, found = (serves.T * shares) @ serves, []
    for first in range(len(places)):
        all_three = (serves.T * (shares * serves[:, first])) @ serves
        excess = np.triu(pairs + pairs[first] + pairs[first][:, None] - 2 * all_three - 1, 1)
        excess[: first + 1] = 0
        for second, third in zip(*np.nonzero(excess > LEAST_VIOLATION), strict=True):
            found.append((-round(excess[second, third], 6), tuple(places[[first, second, third]].tolist())))
    cuts, uses, had = list[SetCut](), Counter[int](), set(known)
    for _, members in sorted(found):
        if (
            len(cuts) < CUTS_PER_ROUND
            and max(uses[place] for place in members) < CUTS_PER_CUSTOMER
            and SetCut(members) not in had
        ):
            cuts.append(SetCut(members))
            uses.update(members)
    return cuts
