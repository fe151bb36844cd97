"""The largest empty spaces that reach the door. Any box put into one can be pushed in from there."""

import numpy as np

from stowroute.heuristics.jit import Row, compiled, inlined


@inlined
def _contains(outer: Row, inner: Row) -> bool:
    across = (outer.y <= inner.y) & (outer.right >= inner.right)
    return across & (outer.x <= inner.x) & (outer.z <= inner.z) & (outer.top >= inner.top)


@inlined
def _meets(space: Row, box: Row) -> bool:
    across = (space.y < box.right) & (box.y < space.right)
    return across & (space.x < box.far) & (space.z < box.top) & (box.z < space.top)


@compiled
def split(old: np.ndarray, new: np.ndarray, box: Row, narrowest: int, lowest: int) -> int:
    """Writes the spaces that are left around the box. If `new` is full, the rest are given up."""
    count = 0
    for index in range(len(old)):
        if not _meets(old[index], box):
            new[count], count = old[index], count + 1
    untouched = count
    for index in range(len(old)):
        for side in range(5 if _meets(old[index], box) else 0):
            if count == len(new):
                return count
            new[count] = old[index]
            part = new[count]
            if side == 0:
                part.x = box.far
            elif side == 1:
                part.z = box.top
            elif side == 2:
                part.y = box.right
            elif side == 3:
                part.right = box.y
            else:
                part.top = box.z
            useless = part.right - part.y < narrowest or part.top - part.z < lowest
            other = 0
            while not useless and other < count:
                useless, other = _contains(new[other], part), other + 1
            if not useless:
                kept = untouched
                for other in range(untouched, count):
                    if not _contains(part, new[other]):
                        new[kept], kept = new[other], kept + 1
                new[kept], count = new[count], kept + 1
    return count
