"""The arrays that the pallet kernels work in. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

FREE, STRAIGHT, ADAPTED = 0, 1, 2
RULES = {"none": FREE, "straight": STRAIGHT, "adapted": ADAPTED}
MASK_BITS = 63  # a set of stops is the bits of one word


def _record(floats: str, ints: str) -> np.dtype:
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()], align=True)


# Products of one size share a `shape`.
PRODUCT = _record("area max_volume max_weight tare", "length width rotate front shape")
HOLD = _record("max_weight", "length width partition")  # the partition is the handling area and the bulkhead
LINE = _record("volume weight", "items ready per_pallet")
ORDER = _record("weight", "product first_line end_line pallets")
# One order of the route in hand. The runs that start with it are `first_run` to `end_run`.
CALL = _record("", "order stop product first_run end_run")
# A chain of orders that each top up the one before. `saved` counts pallets; `skipped`, stops that a mixed one passes.
RUN = _record("value", "end mixed saved skipped")
STEP = _record("value", "run start")
# `due`: the stops at which it comes out. `blocks`: those at which it stays aboard. Depth counts from the door.
PALLET = _record(
    "area",
    "product shape length width rotate first last due blocks twin placed gone near far left right",
)
# A stretch of the skyline, from the previous stretch's `right`. `blocks` is that of all pallets in line with it.
STRETCH = _record("", "right depth blocks")
NODE = _record("waste", "stretches depth first_move next_move end_move pallet sliding")
MOVE = _record("score", "pallet length width left")
FRONT = _record("tare", "mixed length")
SHORTEST = _record("", "key length")

# Columns of the demand table. Each loose product follows with two: its pallets unmixed, and its fill.
# Last comes each loose product's fill by volume alone.
FRONT_AREA, MAIN_AREA, LOOSE = 0, 1, 2


class Picking(NamedTuple):
    calls: np.ndarray
    runs: np.ndarray
    steps: np.ndarray  # [calls picked, mixed orders]: the best way there
    chosen: np.ndarray  # for each call that starts a run, where the run ends


class Layout(NamedTuple):
    pallets: np.ndarray
    skylines: np.ndarray  # one for each node on the path of the tree search
    nodes: np.ndarray
    moves: np.ndarray
    standing: np.ndarray  # the pallets placed so far
    dice: np.ndarray


class Orders(NamedTuple):
    products: np.ndarray
    lines: np.ndarray
    orders: np.ndarray
    first_order: np.ndarray  # for each place


class PalletCargo(NamedTuple):
    rule: int
    holds: np.ndarray
    loose: np.ndarray  # the products with loose goods, largest pallet first
    orders: Orders
    front: Picking
    main: Picking
    fronts: np.ndarray
    layout: Layout
    shortest: np.ndarray  # a hash table: the length that a set of shapes needs with no unloading rule
    result: np.ndarray  # the pallets of the last load found, front compartment first, up to one whose product is -1
