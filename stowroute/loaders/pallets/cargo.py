"""The arrays that the pallet kernels work in. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import record
from stowroute.loaders.balance import Balance

FREE, STRAIGHT, ADAPTED = 0, 1, 2
IN_ORDER = 3  # for very long routes: straight, with pallets placed by first stop
RULES = {"none": FREE, "straight": STRAIGHT, "adapted": ADAPTED}
MASK_BITS = 63  # a set of stops is the bits of one word


# Products of one size share a `shape`.
PRODUCT = record("area max_volume max_weight tare", "length width rotate front shape")
HOLD = record("max_weight", "length width partition")  # the partition is the handling area and the bulkhead
LINE = record("volume weight", "items ready per_pallet")
ORDER = record("weight", "product first_line end_line pallets")
# One order of the route in hand. `stop` counts only the stops of its compartment, `position` all.
# The runs that start with it are `first_run` to `end_run`.
CALL = record("", "order stop position product first_run end_run")
# A chain of orders that each top up the one before. `saved` counts pallets; `skipped`, stops that a mixed one passes.
RUN = record("", "end mixed saved skipped")
STEP = record("value", "run start")
# `due`: the stops at which it comes out. `blocks`: those at which it stays aboard. Depth counts from the door.
# `hinders` weighs the unplaced pallets that it would stand in the way of.
PALLET = record(
    "area hinders",
    "product shape length width rotate first last due blocks twin placed gone near far left right",
)
# A stretch of the skyline, from the previous stretch's `right`. `blocks` is that of all pallets in line with it.
STRETCH = record("", "right depth blocks")
NODE = record("waste", "stretches depth first_move next_move end_move pallet sliding")
MOVE = record("score", "pallet length width left")
FRONT = record("tare", "mixed length")
DROP = record(
    "weight moment near lean", "position"
)  # what leaves with one order: `near` is its weight in the near half
SHORTEST = record("", "key length")

# Columns of the demand table. Each loose product follows with two: its pallets unmixed, and its fill.
# Last comes each loose product's fill by volume alone.
FRONT_AREA, MAIN_AREA, LOOSE = 0, 1, 2


class Picking(NamedTuple):
    calls: np.ndarray
    runs: np.ndarray
    steps: np.ndarray  # [calls picked, mixed orders]: the best way there
    chosen: np.ndarray  # for each call that starts a run, where the run ends


class Style(NamedTuple):
    """How the layout search ranks its moves, lowest score first, and how long it goes on.

    The values come from a random search over routes sampled from real runs, for loads found against time taken.
    """

    hinder: float  # for each unplaced pallet that this one would stand in the way of
    mutual: float  # the share of that, if the two hinder each other either way
    lateness: float  # for each stop by which the pallet's first is later than the earliest unplaced
    span: float  # for each stop that a mixed pallet stays aboard
    area: float
    across: float
    waste: float
    fit: float  # for filling the gap exactly
    slide: float
    level: float  # for ending level with its neighbour
    wall: float  # for standing against the deeper side of the gap
    skip: float
    noise: float
    widest: int  # moves kept at a node
    dive: int  # steps for each pallet, before a restart
    steps: int  # for each pallet, in a first try


LOOSE_STYLE = Style(0.45, 0.17, 0.65, -0.5, -2.8, -0.45, 5.8, -2.7, 1.55, -3.2, -0.9, -0.8, 4.4, 4, 6, 14)
READY_STYLE = Style(1.1, 1.0, 0.0, 0.0, -2.25, -3.0, 2.25, -2.2, 0.0, -2.45, -0.75, 1.25, 4.0, 8, 4, 20)


class Layout(NamedTuple):
    pallets: np.ndarray
    skylines: np.ndarray  # one for each node on the path of the tree search
    nodes: np.ndarray
    moves: np.ndarray
    standing: np.ndarray  # the pallets placed so far
    rng: np.ndarray
    style: Style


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
    balance: Balance
    drops: np.ndarray
