"""The parts of routes that are known not to load in one hold, and which routes they rule out.

A customer is known here only by its *form*, a number that all customers with the same shapes of boxes share.
"""

from collections import Counter, defaultdict
from itertools import combinations

import numpy as np

Forms = tuple[int, ...]
SIGNATURE_BITS = 63


class Cuts:
    def __init__(self) -> None:
        self.crowds: list[Forms] = []  # fit in no order, even if they may float; nor, then, with any others
        self.sets: set[Forms] = set()  # sorted; cannot be stacked in any order, though they might with others
        self.tails: set[Forms] = set()  # cannot be stacked as the last stops, which rest only on each other
        self._sequences: dict[tuple[int, int], list[Forms]] = defaultdict(list)  # by their two ends
        self._crowd_signatures: list[int] = []

    def add_crowd(self, forms: Forms) -> None:
        self.crowds.append(forms)
        self._crowd_signatures.append(_signature(forms))

    def add_sequence(self, forms: Forms) -> None:
        """Stops that fit in this order in no route, even if they may float.

        Upside down and back to front, a floating load is one for the opposite order. So that is ruled out too.
        """
        for order in {forms, forms[::-1]}:
            self._sequences[order[0], order[-1]].append(order)

    def rule_out_set(self, forms: Forms) -> bool:
        """The forms are sorted."""
        if forms in self.sets:
            return True
        absent = ~_signature(forms)
        return any(
            not signature & absent and Counter(crowd) <= Counter(forms)
            for crowd, signature in zip(self.crowds, self._crowd_signatures, strict=False)
        )

    def rule_out_order(self, forms: Forms) -> bool:
        tails = (forms[first:] for first in range(len(forms)))
        if any(tail in self.tails or tuple(sorted(tail)) in self.sets for tail in tails):
            return True
        parts = (part for ends in combinations(forms, 2) for part in self._sequences.get(ends, ()))
        return any(_is_subsequence(part, forms) for part in parts)

    def crowded(self, sets: np.ndarray, first: int, end: int) -> np.ndarray:
        """Which rows of forms contain one of the crowds with these numbers."""
        found = np.zeros(len(sets), bool)
        signatures = np.bitwise_or.reduce(1 << sets.astype(np.int64) % SIGNATURE_BITS, axis=1)
        for crowd in self.crowds[first:end]:
            rows = np.flatnonzero(signatures & _signature(crowd) == _signature(crowd))
            for form, count in Counter(crowd).items():
                rows = rows[(sets[rows] == form).sum(axis=1) >= count]
            found[rows] = True
        return found


def _signature(forms: Forms) -> int:
    """Has all the bits of any subset's."""
    return sum({1 << form % SIGNATURE_BITS for form in forms})


def _is_subsequence(part: Forms, whole: Forms) -> bool:
    rest = iter(whole)
    return all(form in rest for form in part)
