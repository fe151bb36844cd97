"""The geometry of drawing boxes: which hides which."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.reports.blocks import Block

MOST_SORTED = 3000  # pieces, each against every other. Beyond that they are too small for a slip to show

# The faces of a unit cube that the camera sees, each with its shade: the top, the door's side, the near wall's.
FACES = (
    ([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], 1.0),
    ([(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)], 0.75),
    ([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)], 0.88),
)


def corners(boxes: Sequence[Box | Block]) -> tuple[np.ndarray, np.ndarray]:
    table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in boxes], float).reshape(-1, 6)
    return table[:, :3], table[:, :3] + table[:, 3:]


def far_to_near(boxes: Sequence[Block]) -> list[int]:
    """The order to paint `FACES` in. Sorting by centres fails for boxes of unlike sizes."""
    low, high = corners(boxes)
    low[:, 1], high[:, 1] = -high[:, 1], -low[:, 1].copy()
    if len(boxes) > MOST_SORTED:
        return np.argsort(low.sum(axis=1)).tolist()
    hidden = {}
    for at in range(len(boxes)):
        farther, nearer = (high <= low[at] + TOLERANCE).any(axis=1), (high[at] <= low + TOLERANCE).any(axis=1)
        hidden[at] = np.flatnonzero(farther & ~nearer).tolist()
    try:
        return list(TopologicalSorter(hidden).static_order())
    except CycleError:
        return np.argsort(low.sum(axis=1)).tolist()
