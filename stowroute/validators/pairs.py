"""Finds the pairs of boxes that lie in some way towards each other, without looking at every pair.

Every such relation is a list of comparisons, each between one number of the first box and one of the second. The first
boxes are halved again and again, as in a k-d tree, and each half keeps only the second boxes that could still match one
of its own. What is left at the end is small enough to compare pair by pair.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

MOST_COMPARED = 40_000  # pairs at once. Below this, halving costs more than it saves

Less = tuple[np.ndarray, np.ndarray]
"""Holds for the pair (i, j) if the first array's [i] is less than the second's [j]."""
Pairs = tuple[np.ndarray, np.ndarray]


def more(first: np.ndarray, second: np.ndarray) -> Less:
    return -first, -second


def at_most(first: np.ndarray, second: np.ndarray) -> Less:
    return first, np.nextafter(second, np.inf)


def at_least(first: np.ndarray, second: np.ndarray) -> Less:
    return at_most(-first, -second)


def matches(conditions: Sequence[Less], among: np.ndarray | None = None) -> Iterator[Pairs]:
    """The pairs (i, j) that meet every condition, in batches. All the pairs of one i are together, in order of j.

    `among` limits i to these, in ascending order. A caller that stops early does not pay for the rest.
    """
    first, second = (np.array(side, dtype=float) for side in zip(*conditions, strict=True))
    waiting = [(np.arange(first.shape[1]) if among is None else among, np.arange(second.shape[1]))]
    while waiting:
        rows, columns = waiting.pop()
        left, right = first.take(rows, axis=1), second.take(columns, axis=1)
        if len(rows) * len(columns) > MOST_COMPARED:
            able = (left < right.max(axis=1, keepdims=True)).all(axis=0)
            rows, left = rows[able], left.compress(able, axis=1)
            able = (right > left.min(axis=1, keepdims=True, initial=np.inf)).all(axis=0)
            columns, right = columns[able], right.compress(able, axis=1)
        if len(rows) * len(columns) > MOST_COMPARED and len(rows) > 1:
            upper = _upper_half(left, right)
            waiting += [(rows[upper], columns), (rows[~upper], columns)]
        elif len(found := np.flatnonzero((left[:, :, None] < right[:, None, :]).all(axis=0))):
            i, j = np.divmod(found, len(columns))
            yield rows[i], columns[j]


def _upper_half(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Cuts the first boxes at the median of the condition that then rules out the most pairs."""
    count = left.shape[1]
    median = np.partition(left, count // 2, axis=1)[:, count // 2, None]
    next_lowest = np.where(left > left.min(axis=1, keepdims=True), left, np.inf).min(axis=1, keepdims=True)
    cut = np.maximum(median, next_lowest)  # where most are equal, the median would cut nothing off
    upper = left >= cut
    ruled_out = upper.sum(axis=1) * (right <= cut).sum(axis=1)
    return upper[ruled_out.argmax()] if ruled_out.any() else np.arange(count) >= count // 2


def each_match(conditions: Sequence[Less]) -> Iterator[tuple[int, int]]:
    for i, j in matches(conditions):
        yield from zip(i.tolist(), j.tolist(), strict=True)


def by_first(conditions: Sequence[Less], among: np.ndarray | None = None) -> Iterator[tuple[int, np.ndarray]]:
    """Each i that has a match, with all of its j."""
    for i, j in matches(conditions, among):
        starts = [0, *(np.flatnonzero(np.diff(i)) + 1).tolist(), len(i)]
        for start, end in pairwise(starts):
            yield int(i[start]), j[start:end]
