"""The records and arrays that the box kernels work in. Lengths are whole steps of the instance's `Grid`."""

from typing import Any, NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, Table2D
from stowroute.loaders.balance import Balance

BASE, EVERY_LEVEL, TOP_ONLY = range(3)
UNLIMITED, SIMPLE, COMPLETE = range(3)


class Kind(Row):
    """A box type."""

    volume: float  # of one box
    weight: float  # of one box
    bearing: float  # the weight that its top can take, for each square step
    fragile: int  # whether it is fragile, and the rules mind that
    turns: int  # its entries in `BoxCargo.sizes`
    group: int  # its row of `BoxCargo.may_rest`


class Item(Row):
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
    x: int  # where it begins, from the cab
    y: int  # where it begins, across
    z: int  # the height of its base
    far: int  # where it ends, towards the door
    right: int  # where it ends, across
    top: int  # the height of its top
    kind: int  # its box type
    stop: int  # its position on the route; 0 if no rule minds the visiting order
    front: int  # the greatest `far`, up to and with this item
    earliest: int  # the least `stop`, likewise
    along: int  # the length of one of its boxes, as turned
    across: int  # the width of one
    up: int  # the height of one
    boxes: int  # that it holds
    left: int  # the boxes of its line that the items before it have not placed
    later: int  # the items of its line that come after it
    line: int  # its row of `BoxCargo.lines`
    customer: int  # whose boxes it holds
    turn: int  # the one way that it may be turned, or -1 for any
    growth: int  # its entry in `GROWTHS`: the order of the axes along which a block grows
    wall: int  # under the walls pattern: the number of its wall
    wall_x: int  # where that wall begins
    wall_far: int  # where it ended once this item was placed
    first_wall: int  # the first wall that its customer then had
    last_wall: int  # the last


class Footing(Row):
    """How an item stands."""

    contact: float  # the area on which it rests
    spare: float  # how much more it can bear: a weight, or under SIMPLE a weight for each square step
    firm: int  # whether its whole base is supported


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


class Rules(NamedTuple):
    """The instance's loading rules."""

    support: float  # the share of a box's base that must rest on others
    lifo: int  # whether later stops' boxes must keep out of the way of earlier ones
    hanging: int  # whether a later stop's box may hang over an earlier one's
    touch: int  # a gap of at most this counts as contact
    restricted: int  # whether some kind may not rest on some other
    stability: int  # BASE, EVERY_LEVEL or TOP_ONLY
    bearing: int  # UNLIMITED, SIMPLE or COMPLETE
    reach: int  # how far the driver can reach; -1 for any distance
    by_stop: int  # whether the visiting order matters
    bottom_up: int  # whether a box must come after all that it lies under
    walls: int  # whether the walls pattern is on


class Stowage(NamedTuple):
    """The order in hand, and a trial order that differs from it only from some item onwards."""

    items: Table[Item]  # the order in hand
    trial: Table[Item]  # the trial order
    spaces: Any  # a three-dimensional table of `Space`, by items placed, `Level.side` and space
    levels: Table[Level]  # by items placed
    bearers: np.ndarray  # the items that the next one may rest on
    footings: Table2D[Footing]  # by order (the trial, then the one in hand) and item
    burdens: np.ndarray  # the weight on each item of the trial
    passing: np.ndarray  # working space, a number for each item
    hold: Table[Hold]  # one row
    rng: np.ndarray  # the state of its random numbers


class BoxCargo(NamedTuple):
    """All that the box kernels read and write."""

    rules: Rules  # on where a box may stand
    balance: Balance  # the axle and side limits
    holds: np.ndarray  # by vehicle type: length, width and height
    kinds: Table[Kind]  # by box type
    sizes: np.ndarray  # by kind and turn: length, width and height
    may_rest: np.ndarray  # by the upper kind's group and the lower kind: whether one may rest on the other
    lines: np.ndarray  # by order line: its kind and its number of boxes
    first_line: np.ndarray  # by place: where its lines begin
    stowage: Stowage  # the working space
