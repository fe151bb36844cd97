"""The geometry of drawing boxes: which hides which, and the steps of a loading diagram."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE

# The faces of a unit cube that the camera sees, each with its shade: the top, the door's side, the near wall's.
FACES = (
    ([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], 1.0),
    ([(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)], 0.75),
    ([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)], 0.88),
)
MOST_IN_A_STEP = 40


def corners(boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in boxes], float).reshape(-1, 6)
    return table[:, :3], table[:, :3] + table[:, 3:]


def far_to_near(boxes: Sequence[Box]) -> list[int]:
    """The order to paint `FACES` in. Sorting by centres fails for boxes of unlike sizes."""
    low, high = corners(boxes)
    low[:, 1], high[:, 1] = -high[:, 1], -low[:, 1].copy()
    hidden = {}
    for at in range(len(boxes)):
        farther, nearer = (high <= low[at] + TOLERANCE).any(axis=1), (high[at] <= low + TOLERANCE).any(axis=1)
        hidden[at] = np.flatnonzero(farther & ~nearer).tolist()
    try:
        return list(TopologicalSorter(hidden).static_order())
    except CycleError:
        return np.argsort(low.sum(axis=1)).tolist()


def loading_steps(boxes: Sequence[Box]) -> list[tuple[list[int], range]]:
    """For each step: the earlier boxes that may show from the door, far to near, and its own, which all show."""
    low, high = corners(boxes)
    steps, first = [], 0
    shown = np.zeros(0, np.int64)
    for at in range(1, len(boxes) + 1):
        if at < len(boxes) and at - first < MOST_IN_A_STEP:
            apart = (high[first:at, 1:] <= low[at, 1:] + TOLERANCE) | (high[at, 1:] <= low[first:at, 1:] + TOLERANCE)
            if apart.any(axis=1).all():
                continue
        steps.append((shown.tolist(), range(first, at)))
        shown = np.concatenate([shown, np.arange(first, at)])
        shown, first = shown[np.argsort(high[shown, 0], kind="stable")][-4 * MOST_IN_A_STEP :], at
    return steps
