"""The records and arrays in which a small load is searched."""

from typing import Any, NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.rng import new_rng
from stowroute.loaders.boxes.rules import Placed

MOST_SPACES = 160


class Item(Placed):
    """A place in the loading order: one box or, on a big load, a block of equal boxes.

    An order line has several items, and each takes some of the boxes that are left, which may be none. The `by_`
    weights, `turn`, `growth` and `trim` are its preference: they say which place and shape it takes.
    """

    by_length: float  # the weight on its own length in the score of a place; the lowest score wins
    by_height: float  # that on the height of the place
    by_side: float  # that on how far across it stands; the sign chooses the side
    by_fit: float  # that on the gaps that it leaves beside and above
    trim: float  # the share by which a block stops short; if not 0, it also favours the middle of the floor
    priority: float  # the highest comes first in the order that a try begins with
    relative_size: float  # 1, or less for an item so small that it hardly matters
    excess: float  # the volume that sticks out of the door or is left over, up to and with this item
    left: int  # the boxes of its line that the items before it have not placed
    later: int  # the items of its line that come after it
    line: int  # its row of `BoxCargo.lines`
    turn: int  # the one way that it may be turned, or -1 for any
    growth: int  # its entry in `GROWTHS`: the order of the axes along which a block grows


class Space(Row):
    """A maximal empty space. It reaches the door, and goes on beyond it."""

    x: int  # where it begins, from the cab
    y: int  # where it begins, across
    right: int  # where it ends, across
    z: int  # the height of its floor
    top: int  # that of its ceiling
    ends: int  # how far towards the door there is something to rest on


class Level(Row):
    """The empty spaces that are left once so many items are placed."""

    side: int  # of `Stowage.spaces`, that the order in hand uses; the trial uses the other
    spaces: int  # how many the order in hand has
    trial_spaces: int  # how many the trial has


class Hold(Row):
    """The vehicle and the load in hand."""

    room: float  # the hold's volume
    door: float  # the `x` from which excess is measured
    typical: float  # the volume of a box, averaged by volume
    vehicle: int  # the vehicle type
    length: int  # of the hold
    width: int  # likewise
    height: int  # likewise
    narrowest: int  # a space that is narrower is dropped
    lowest: int  # and so is one that is lower
    items: int  # in the loading order
    blocks: int  # whether the load is big, so that items are blocks
    centring: int  # whether a load that fits is now judged by its sideways offset


class Stowage(NamedTuple):
    """The order in hand, and a trial order that differs from it only from some item onwards."""

    items: Table[Item]  # the order in hand
    trial: Table[Item]  # the trial order
    spaces: Any  # a three-dimensional table of `Space`, by items placed, `Level.side` and space
    levels: Table[Level]  # by items placed
    bearers: np.ndarray  # the items that the next one may rest on
    hold: Table[Hold]  # one row
    rng: np.ndarray  # the state of its random numbers


def new_stowage(boxes: int) -> Stowage:
    """With room for so many boxes in one hold."""
    return Stowage(
        items=new_table(Item, boxes),
        trial=new_table(Item, boxes),
        spaces=np.zeros((boxes + 1, 2, min(8 * boxes, MOST_SPACES)), Space.dtype),
        levels=new_table(Level, boxes + 1),
        bearers=np.zeros(boxes, np.int64),
        hold=new_table(Hold, 1),
        rng=new_rng(),
    )
