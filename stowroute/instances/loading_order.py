"""An order in which placed boxes can be loaded."""

import heapq
from collections.abc import Sequence

import numpy as np

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE


def in_loading_order(boxes: Sequence[Box], least: bool = False) -> list[Box]:
    """Each box comes after those under it and, unless boxes interlock, those behind it. Otherwise the order is kept.

    With `least`, a box moves only to follow those that it rests on.
    """
    table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in boxes], float).reshape(-1, 6)
    along, across, up = (
        (table[:, axis] + table[:, axis + 3])[:, None] <= table[:, axis] + TOLERANCE for axis in range(3)
    )
    in_line = ~(across | across.T)
    under, behind = in_line & up & ~(along | along.T), in_line & along & ~(up | up.T)
    touching = (table[:, 2] + table[:, 5])[:, None] >= table[:, 2] - TOLERANCE
    precedes = under & touching if least else under | behind
    waiting_for, order = precedes.sum(axis=0), list[int]()
    ready, left = np.flatnonzero(waiting_for == 0).tolist(), set(range(len(boxes)))
    while left:
        index = heapq.heappop(ready) if ready else min(left, key=lambda i: (boxes[i].z, boxes[i].x, i))
        order.append(index)
        left.remove(index)
        waiting_for -= precedes[index]
        for freed in left.intersection(np.flatnonzero(precedes[index] & (waiting_for == 0)).tolist()):
            heapq.heappush(ready, freed)
    return [boxes[index] for index in order]
