"""The arrays that the box kernels work in. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.jit import record

KIND = record("volume", "fragile turns")
# A box in the loading order. Its taste (`turn`, -1 for any, and the `by_` weights) says which place it prefers.
# `excess` is what sticks out of the door, up to and with this box.
ITEM = record(
    "by_length by_height by_side by_fit priority excess",
    "kind customer stop fragile turn x y z far right top",
)
SPACE = record("", "x y right z top")  # empty from `x` to the door and beyond
LEVEL = record("", "side spaces trial_spaces")


class Rules(NamedTuple):
    support: float
    lifo: int
    fragility: int
    touch: int  # a gap of at most this counts as contact


class Stowage(NamedTuple):
    """The order in hand, and a trial order that differs from it only from some box onwards."""

    items: np.ndarray
    trial: np.ndarray
    spaces: np.ndarray  # [boxes placed, side, space]: one side belongs to `items`, the other to `trial`
    levels: np.ndarray
    bearers: np.ndarray
    hold: np.ndarray  # its length, width and height; then the least width and height of the route's boxes
    dice: np.ndarray


class BoxCargo(NamedTuple):
    rules: Rules
    holds: np.ndarray  # [vehicle type, side]
    kinds: np.ndarray
    sizes: np.ndarray  # [kind, turn, side]
    lines: np.ndarray  # [line, (kind, count)]
    first_line: np.ndarray  # for each place
    stowage: Stowage
