"""Whether the pallets due at a stop can all come out, sliding where they must."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.pallets.cargo import Pallet

WAITING, OUT, PARTLY_OUT = range(3)  # values of `Pallet.gone`. Only a stack comes out in part


@inlined
def _in_the_way(other: Pallet, pallet: Pallet, left: int, right: int) -> bool:
    """Between these sides. It is one test, since each of four would be a branch that the processor cannot predict."""
    return (other.near < pallet.far) & (other.left < right) & (left < other.right) & (other.gone != OUT)


@inlined
def _has_lane(pallets: Table[Pallet], standing: np.ndarray, index: int, width: int) -> bool:
    """Whether the pallet can leave, through its own lane or after sliding into another."""
    pallet = pallets[index]
    across = pallet.right - pallet.left
    for direction in (1, -1):
        lane, moved = pallet.left, True
        while moved and 0 <= lane <= width - across:
            moved = False
            for position in range(len(standing)):
                other = pallets[standing[position]]
                if _in_the_way(other, pallet, lane, lane + across) & (standing[position] != index):
                    moved = True
                    if other.far > pallet.near:  # beside it, so the slide ends here
                        lane = -1
                        break
                    lane = other.right if direction > 0 else other.left - across
        if moved:
            continue
        low, high = min(lane, pallet.left), max(lane, pallet.left) + across
        for position in range(len(standing) if lane != pallet.left else 0):
            other = pallets[standing[position]]
            moved |= (standing[position] != index) & (other.far > pallet.near) & _in_the_way(other, pallet, low, high)
        if not moved:
            return True
    return False


@compiled
def stop_unloads(pallets: Table[Pallet], standing: np.ndarray, bit: int, width: int) -> bool:
    """Taking a pallet out never obstructs another, so any that can leave may leave first."""
    left = 0
    for position in range(len(standing)):
        pallet = pallets[standing[position]]
        pallet.gone = WAITING if (pallet.due | pallet.blocks) & bit else OUT
        left += pallet.due & bit != 0
    while left:
        before = left
        for position in range(len(standing)):
            pallet = pallets[standing[position]]
            if pallet.due & bit and pallet.gone == WAITING and _has_lane(pallets, standing, standing[position], width):
                pallet.gone, left = PARTLY_OUT if pallet.blocks & bit else OUT, left - 1
        if left == before:
            return False
    return True
