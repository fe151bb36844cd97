"""Equal boxes that stand in a full grid, taken as one block. A hold of thousands is drawn and listed in these."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.instances.plan import Box
from stowroute.instances.records import TOLERANCE

MOST_SINGLE = 500  # boxes in a load that is shown box by box
MOST_LINES = 24  # between the boxes along one edge of a drawn block; more would be a smear


class Block(NamedTuple):
    """The place and size of the whole. `grid` counts its boxes along, across and up, and `box` is the first of them."""

    x: float
    y: float
    z: float
    length: float
    width: float
    height: float
    grid: tuple[int, ...]
    box: Box

    @property
    def number(self) -> int:
        return self.grid[0] * self.grid[1] * self.grid[2]

    @property
    def pattern(self) -> str:
        return " \u00d7 ".join(map(str, self.grid))


def blocks_of(boxes: Sequence[Box], positions: Iterable[int] | None = None) -> list[Block]:
    """Of the boxes at these `positions`, or of all, in the order of their first boxes. In a small load, each is one."""
    own = list(boxes) if positions is None else [boxes[at] for at in positions]
    if len(boxes) <= MOST_SINGLE or len(own) == 1:
        return [Block(b.x, b.y, b.z, b.length, b.width, b.height, (1, 1, 1), b) for b in own]
    kinds: dict[tuple[object, ...], int] = {}
    kind = np.array([kinds.setdefault((b.customer, b.type, b.length, b.width, b.height), len(kinds)) for b in own])
    table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in own], float)
    first, grid = np.arange(len(own)), np.ones((len(own), 3), int)
    corner, size = table[:, :3], table[:, 3:]
    for axis in (2, 1, 0):  # into stacks, those into walls, and those into blocks
        others = [other for other in range(3) if other != axis]
        keys = np.column_stack([kind, grid[:, others], corner[:, others].round(6)])
        order = np.lexsort((corner[:, axis], *keys.T))
        kind, first, grid, corner, size, keys = (values[order] for values in (kind, first, grid, corner, size, keys))
        touches = np.abs(np.diff(corner[:, axis]) - size[:-1, axis]) <= TOLERANCE
        starts = np.flatnonzero(np.r_[True, ~(touches & (keys[1:] == keys[:-1]).all(axis=1))])
        first, lengths = np.minimum.reduceat(first, starts), np.diff(np.r_[starts, len(order)])
        kind, grid, corner, size = kind[starts], grid[starts], corner[starts], size[starts]
        grid[:, axis] = lengths
    rows = sorted(zip(first.tolist(), corner.tolist(), (size * grid).tolist(), grid.tolist(), strict=True))
    return [
        Block(x, y, z, long, wide, high, tuple(counts), own[at]) for at, (x, y, z), (long, wide, high), counts in rows
    ]


def seams(block: Block, face: Sequence[Sequence[float]]) -> np.ndarray:
    """The lines between a block's boxes on one `face` of the unit cube, each as its two ends."""
    lines, (start, *_), corners = [], face, np.array(face, float)
    for end, other in ((1, 3), (3, 1)):
        edge, across = corners[end] - start, corners[other] - start
        count = block.grid[int(np.abs(edge).argmax())]
        for step in range(1, count if count <= MOST_LINES else 0):
            lines.append([start + edge * step / count, start + edge * step / count + across])
    return np.reshape(lines, (-1, 2, 3)) * block[3:6] + block[:3]
