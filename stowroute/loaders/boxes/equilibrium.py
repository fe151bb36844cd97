"""A test that is enough for `equilibrium`, whatever the boxes weigh.

A row's *core* is a rectangle of its top on which any weight can stand without tipping anything. On the floor it is the
whole top. Higher up, it lies within the convex hull of the places where the row rests on the cores of others. If each
box has its middle in its core, each weight reaches the floor by itself, and so do any of them together. Boxes that come
or go later then change nothing. The test refuses a box that is held up only by the weight of another.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import WHOLE, Patch, Placed


@compiled
def is_balanced(cargo: BoxCargo, row: Placed, others: Table[Placed]) -> bool:
    """Whether each column of the row has its middle in the row's core. Notes the core, which is empty if not."""
    row.core_x, row.core_y, row.core_far, row.core_right = row.x, row.y, row.far, row.right
    if not row.z:
        if cargo.rules.on_deck:
            job, edge = cargo.building.job[0], cargo.building.request[0].overhang
            row.core_x, row.core_far = max(row.x, edge), min(row.far, job.length - edge)
            row.core_y, row.core_right = max(row.y, edge), min(row.right, job.width - edge)
        return True
    count, area = _list_patches(cargo, row, others)
    if area >= float(row.far - row.x) * (row.right - row.y) * WHOLE:
        return True
    for x in range(row.x, row.far, row.along):
        for y in range(row.y, row.right, row.across):
            for corner in range(4):
                if not _draw_in(cargo, row, cargo.patches[:count], x, y, corner & 1, corner >> 1):
                    row.core_far, row.core_right = row.core_x, row.core_y
                    return False
    return True


@inlined
def _list_patches(cargo: BoxCargo, row: Placed, others: Table[Placed]) -> tuple[int, float]:
    """Writes where it rests on the cores of rows that stay aboard as long. Returns their number and area."""
    count, area = 0, 0.0
    for index in range(len(others) - 1, -1, -1):
        other = others[index]
        if other.front <= row.x:
            break
        if other.top == row.z and other.stop >= row.stop:
            patch = cargo.patches[count]
            patch.x, patch.far = max(row.x, other.core_x), min(row.far, other.core_far)
            patch.y, patch.right = max(row.y, other.core_y), min(row.right, other.core_right)
            if patch.x < patch.far and patch.y < patch.right:
                count, area = count + 1, area + float(patch.far - patch.x) * (patch.right - patch.y)
    return count, area


@inlined
def _draw_in(cargo: BoxCargo, row: Placed, patches: Table[Patch], x: int, y: int, at_far: int, at_right: int) -> bool:
    """Draws the core in from one corner of the column at `x` and `y`, to the nearest patch. False if none will do.

    A point with a patch towards each of the four corners is within their hull. The core is one rectangle for the
    whole row, so it can be drawn in only from the row's own edges.
    """
    far, right, touch = x + row.along, y + row.across, cargo.rules.touch
    is_end = far == row.far if at_far else x == row.x
    is_side = right == row.right if at_right else y == row.y
    most_along = max(row.along // 2 - touch, 0) if is_end else 0  # so that the middle stays inside
    most_across = max(row.across // 2 - touch, 0) if is_side else 0
    least, along, across = np.inf, 0, 0
    for index in range(len(patches)):
        patch = patches[index]
        if min(far, patch.far) - max(x, patch.x) <= touch or min(right, patch.right) - max(y, patch.y) <= touch:
            continue
        gap_along = max(far - patch.far if at_far else patch.x - x, 0)
        gap_across = max(right - patch.right if at_right else patch.y - y, 0)
        loss = gap_along / row.along + gap_across / row.across
        if gap_along <= most_along and gap_across <= most_across and loss < least:
            least, along, across = loss, gap_along, gap_across
    if at_far:
        row.core_far = min(row.core_far, row.far - along)
    else:
        row.core_x = max(row.core_x, row.x + along)
    if at_right:
        row.core_right = min(row.core_right, row.right - across)
    else:
        row.core_y = max(row.core_y, row.y + across)
    return least < np.inf
