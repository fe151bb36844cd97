"""What collections rule out for a path: a peak load that no vehicle carries, and a delivery that comes too late."""

import numpy as np

from stowroute.problem.leeway import utmost
from stowroute.problem.problem import MEASURES, Problem, Stops


class Peaks:
    """It has a column for each measure that is collected and has a limit, and so none on most days."""

    def __init__(self, problem: Problem, places: np.ndarray) -> None:
        self.problem = problem
        vehicles, pickups = problem.vehicles, problem.pickups
        measures = [m for m in MEASURES if pickups[m].any() and np.isfinite(vehicles[f"max_{m}"]).any()]
        self.count = len(measures)
        self.delivered = _side_by_side([problem.visits[m] for m in measures], len(pickups))  # by place
        self.collected = _side_by_side([pickups[m] for m in measures], len(pickups))  # likewise
        self.limits = _side_by_side([utmost(problem, vehicles[f"max_{m}"]) for m in measures], len(vehicles))
        self._collectors = sum(1 << bit for bit, place in enumerate(places) if pickups["collects"][place])

    def may_go_on(self, sets: np.ndarray, place: int) -> np.ndarray:
        """Whether `rules.collections` lets this customer follow each set of customers, which has a bit for each."""
        is_bound = self.problem.collects_last and self.problem.pickups["delivers"][place]
        return sets & (self._collectors if is_bound else 0) == 0

    def fit(self, vehicle: int, peaks: np.ndarray) -> np.ndarray:
        return np.all(peaks <= self.limits[vehicle], axis=-1)

    def may_drive_between(self, vehicle: int, earlier: Stops, later: Stops) -> bool:
        """Whether a trip can serve the `earlier` stops first, as far as the leg between the two groups shows."""
        pickups, before, after = self.problem.pickups, list(earlier), list(later)
        if self.problem.collects_last and pickups["collects"][before].any() and pickups["delivers"][after].any():
            return False
        return bool(self.fit(vehicle, self.collected[before].sum(axis=0) + self.delivered[after].sum(axis=0)))


def _side_by_side(columns: list[np.ndarray], length: int) -> np.ndarray:
    return np.array(columns, float).reshape(len(columns), length).T
