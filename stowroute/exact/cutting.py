"""When a partition adds subset-row cuts to its relaxation, and which of its cuts it keeps."""

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Relaxation
from stowroute.cpsat_model.set_cuts import SetCut, violated_triples

ROUNDS_JUDGED = 3
LEAST_GAIN = 0.04  # of the gap, in so many rounds: with less, CP-SAT has its turn


class Cutting:
    def __init__(self) -> None:
        self._stops = np.zeros((0, 0), int)  # of the columns that the last relaxation used
        self._last = Relaxation(0.0, np.zeros(0), np.zeros(0, int))
        self._bounds: list[float] = []  # before each round

    def note(self, columns: Columns, relaxation: Relaxation) -> None:
        self._stops, self._last = columns.stops[relaxation.used], relaxation

    def next_cuts(self, ceiling: float) -> tuple[SetCut, ...]:
        """Those that bind, and new ones. Nothing if no new one is found, or the last rounds have gained too little."""
        bound, kept = self._last.bound, self._last.binding
        if len(self._bounds) >= ROUNDS_JUDGED and bound - self._bounds[-ROUNDS_JUDGED] <= LEAST_GAIN * (
            ceiling - bound
        ):
            return ()
        if not (new := violated_triples(self._stops, self._last.shares, kept)):
            return ()
        self._bounds.append(bound)
        return (*kept, *new)
