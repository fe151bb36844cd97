"""Who lies near whom. Where places have coordinates, the work and the memory grow little faster than their number."""

import numpy as np

from stowroute.problem.lines import Lines

# Customers at one address are told apart by their numbers, as if each stood a tiny way further on.
# Else all of them would have the same few neighbours, whose vehicles are soon full.
NUDGE = 1e-12
ROWS_AT_ONCE = 256


def nearest_customers(distance: np.ndarray, customers: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """By place: itself and then its nearest customers, `count` in all; and the distances to them, the shorter way."""
    nearest, gaps = np.zeros((customers + 1, count), np.int64), np.zeros((customers + 1, count), np.float32)
    if isinstance(distance, Lines):
        nearest[1:] = _by_coordinates(distance.spots()[1 : customers + 1], count) + 1
    for rows in np.array_split(np.arange(1, customers + 1), customers // ROWS_AT_ONCE + 1):
        if not isinstance(distance, Lines):
            nearest[rows] = _by_matrix(distance[: customers + 1, : customers + 1], rows, count)
        own, others = rows[:, None], nearest[rows]
        gaps[rows] = np.minimum(np.minimum(distance[own, others], distance[others, own]), np.finfo(np.float32).max)
    return nearest, gaps


def _by_coordinates(spots: np.ndarray, count: int) -> np.ndarray:
    from scipy.spatial import KDTree  # slow to import, and only a large day needs it

    nudged = np.column_stack([spots, np.arange(len(spots)) * NUDGE * (np.ptp(spots, axis=0).max() or 1.0)])
    return KDTree(nudged).query(nudged, count)[1].reshape(-1, count)  # type: ignore[no-any-return]


def _by_matrix(distance: np.ndarray, rows: np.ndarray, count: int) -> np.ndarray:
    gaps = np.minimum(distance[rows, 1:], distance[1:, rows].T)
    gaps += np.abs(rows[:, None] - np.arange(1, len(distance))) * (NUDGE * np.min(gaps, where=gaps > 0, initial=1))
    gaps[np.arange(len(rows)), rows - 1] = -1
    chosen = np.argpartition(gaps, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(gaps, chosen, axis=1), axis=1, kind="stable")
    return np.take_along_axis(chosen, order, axis=1) + 1


def shortest_into(legs: np.ndarray) -> np.ndarray:
    """By place: what no road to it from another place is shorter than."""
    if not isinstance(legs, Lines):
        return np.array([np.partition(legs[:, place], 1)[1] for place in range(len(legs))])
    from scipy.spatial import KDTree

    spots = legs.spots()
    second = KDTree(spots).query(spots, 2)[1][:, 1]
    # The tree adds up in its own way, so of two places that are all but equally near it may name the farther.
    rounding = 1 / legs.geometry.steps if legs.geometry.steps else 0
    shortest = legs[second, np.arange(len(spots))] * (1 - 1e-12) - rounding
    return np.pad(np.maximum(shortest, 0), (0, len(legs) - len(spots)))
