"""A load of boxes as the steps that a loader takes: in each, equal boxes for one stop, all the same way up."""

from collections import deque
from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stowroute.instances.instance import BoxType
from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE
from stowroute.reports.blocks import Block
from stowroute.reports.box_views import corners
from stowroute.reports.goods import Item

UPRIGHT = "upright"
MOST_OVERTAKEN = 40  # boxes. It keeps a step within one part of the hold, and a load of thousands quick


class Step(NamedTuple):
    """`boxes` are positions in the route's list, in the order in which they go in. `blocks` shows them."""

    boxes: list[int]
    item: Item
    pose: str
    blocks: list[Block]


def pose_of(box: Box, kind: BoxType) -> str:
    """A box that is tipped over is on end if its longest edge then stands up, and otherwise on its side."""
    if abs(box.height - kind.height) <= TOLERANCE:
        return UPRIGHT
    return "on end" if box.height > max(box.length, box.width) + TOLERANCE else "on its side"


def grouped(boxes: Sequence[Box], keys: Sequence[Hashable]) -> list[list[int]]:
    """The loading order, cut into runs of one key.

    A box joins an earlier run only by overtaking boxes of its own customer, and never one that is under it or
    deeper in its lane. So it still has its support, and is in nobody's way.
    """
    low, high = corners(boxes)
    groups: list[list[int]] = []
    for _, run in groupby(range(len(boxes)), key=lambda at: boxes[at].customer):
        waiting = deque(run)
        while waiting:
            key, group, overtaken = keys[waiting[0]], list[int](), list[int]()
            while waiting and len(overtaken) < MOST_OVERTAKEN:
                at = waiting.popleft()
                joins = keys[at] == key and not (overtaken and _must_follow(low, high, at, overtaken))
                (group if joins else overtaken).append(at)
            groups.append(group)
            waiting.extendleft(reversed(overtaken))
    return groups


def _must_follow(low: np.ndarray, high: np.ndarray, box: int, others: list[int]) -> bool:
    in_lane = (low[others, 1] < high[box, 1] - TOLERANCE) & (low[box, 1] < high[others, 1] - TOLERANCE)
    return bool((in_lane & (low[others, 0] < high[box, 0] - TOLERANCE)).any())
