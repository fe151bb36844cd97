"""The arrays that the box kernels work in. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import record
from stowroute.loaders.balance import Balance

BASE, EVERY_LEVEL, TOP_ONLY = range(3)
UNLIMITED, SIMPLE, COMPLETE = range(3)

# `bearing` is a weight per square step. `group` is the kind's row of `BoxCargo.may_rest`.
KIND = record("volume weight bearing", "fragile turns group")
# A place in the loading order: one box or, on a big load, a block of equal boxes, each `along` x `across` x `up`.
# An order line has several items, and each takes `boxes` of those that are left, which may be none.
# Its preference (`turn`, -1 for any; the `by_` weights; `growth` and `trim`) says which place and shape it prefers.
# `relative_size` is 1, or less for an item so small that it hardly matters.
# `excess` is what sticks out of the door, `front` the furthest end, and `earliest` the first stop, up to and with it.
# Under the walls pattern, it stands in wall number `wall`, which ran from `wall_x` to `wall_far` once it was placed;
# its customer then had the walls from `first_wall` to `last_wall`.
ITEM = record(
    "by_length by_height by_side by_fit trim priority relative_size excess",
    "x y z far right top kind stop front earliest along across up boxes left later line customer turn growth "
    "wall wall_x wall_far first_wall last_wall",
)
# How an item stands: the area that it rests on, how much more it can bear, and what it bears.
FOOTING = record("contact spare", "firm")
SPACE = record("", "x y right z top ends")  # empty from `x` to the door and beyond; its floor `ends` there
LEVEL = record("", "side spaces trial_spaces")
# The load in hand. `narrowest` and `lowest` are of its boxes. `door` is where excess is measured from.
# `typical` is the volume of a box, averaged by volume. While `evening`, a load that fits is judged by its offset.
HOLD = record("room door typical", "vehicle length width height narrowest lowest items blocks evening")


class Rules(NamedTuple):
    support: float
    lifo: int
    hanging: int  # whether a later stop's box may hang over an earlier one's
    touch: int  # a gap of at most this counts as contact
    picky: int  # whether some kind may not rest on some other
    stability: int
    bearing: int
    reach: int  # -1 for any
    by_stop: int  # whether the visiting order matters
    bottom_up: int  # whether a box must come after all that it lies under
    walls: int


class Stowage(NamedTuple):
    """The order in hand, and a trial order that differs from it only from some item onwards."""

    items: np.ndarray
    trial: np.ndarray
    spaces: np.ndarray  # [items placed, side, space]: one side belongs to `items`, the other to `trial`
    levels: np.ndarray
    bearers: np.ndarray
    footings: np.ndarray  # [(trial, items), item]
    burdens: np.ndarray  # the weight on each item of the trial
    passing: np.ndarray  # working space, a number for each item
    hold: np.ndarray
    rng: np.ndarray


class BoxCargo(NamedTuple):
    rules: Rules
    balance: Balance
    holds: np.ndarray  # [vehicle type, side]
    kinds: np.ndarray
    sizes: np.ndarray  # [kind, turn, side]
    may_rest: np.ndarray  # [group of the upper kind, lower kind]
    lines: np.ndarray  # [line, (kind, count)]
    first_line: np.ndarray  # for each place
    stowage: Stowage
