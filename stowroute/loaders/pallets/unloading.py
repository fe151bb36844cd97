"""Whether the pallets due at a stop can all come out, sliding where they must."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.pallets.cargo import Pallet


@inlined
def _in_the_way(other: Pallet, pallet: Pallet, bit: int) -> bool:
    return other.near < pallet.far and bool(other.blocks & bit or (other.due & bit and not other.gone))


@inlined
def free_lane(pallets: Table[Pallet], standing: np.ndarray, index: int, bit: int, width: int) -> int:
    """A lane through which the pallet can leave at the stop with this bit, its own if that is free; or -1."""
    pallet = pallets[index]
    for direction in (1, -1):
        lane, moved = pallet.left, True
        while moved and 0 <= lane <= width - (pallet.right - pallet.left):
            moved = False
            for position in range(len(standing)):
                other = pallets[standing[position]]
                if standing[position] == index or not _in_the_way(other, pallet, bit):
                    continue
                if other.left < lane + pallet.right - pallet.left and lane < other.right:
                    moved = True
                    if other.far > pallet.near:  # beside it, so the slide ends here
                        lane = -1
                        break
                    lane = other.right if direction > 0 else other.left - (pallet.right - pallet.left)
        if moved:
            continue
        low, high = min(lane, pallet.left), max(lane, pallet.left) + pallet.right - pallet.left
        for position in range(len(standing) if lane != pallet.left else 0):
            other = pallets[standing[position]]
            beside = standing[position] != index and other.far > pallet.near
            moved |= beside and _in_the_way(other, pallet, bit) and other.left < high and low < other.right
        if not moved:
            return lane
    return -1


@compiled
def stop_unloads(pallets: Table[Pallet], standing: np.ndarray, bit: int, width: int) -> bool:
    """Taking a pallet out never obstructs another, so any that can leave may leave first."""
    left = 0
    for position in range(len(standing)):
        pallet = pallets[standing[position]]
        pallet.gone = 0
        left += pallet.due & bit != 0
    while left:
        before = left
        for position in range(len(standing)):
            pallet = pallets[standing[position]]
            if (
                pallet.due & bit
                and not pallet.gone
                and free_lane(pallets, standing, standing[position], bit, width) >= 0
            ):
                pallet.gone, left = 1, left - 1
        if left == before:
            return False
    return True
