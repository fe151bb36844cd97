"""The records and arrays in which a small load is searched."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.rng import new_rng
from stowroute.loaders.boxes.rules import Placed
from stowroute.loaders.boxes.singles.parameters import BoxParams
from stowroute.problem.parameters import changed

MOST_BOXES = 64
MOST_SPACES = 160
# How one box stands to another in time. Where each passes the other, both bits are set.
PASSES = 1  # it goes in or comes out at a stop where the other stays aboard
IS_PASSED = 2
NEVER_MEETS = 4


class Item(Placed):
    """A box in the loading order. Its `by_` weights, `turn` and `middle` say which place it takes when it is built in.

    One that has found no place has no `boxes`.
    """

    by_length: float  # the weight on its own length in the score of a place; the lowest score wins
    by_height: float  # that on the height of the place
    by_side: float  # that on how far across it stands; the sign chooses the side
    by_fit: float  # that on the gaps that it leaves beside and above
    middle: int  # whether it favours the middle of the floor
    turn: int  # the one way that it may be turned, or -1 for any
    priority: float  # the highest comes first in the order that a try begins with
    excess: float  # the volume that sticks out of the door or has no place, up to and with this item
    line: int  # its row of `BoxCargo.lines`
    joins: int  # the position at which it goes in: AT_DEPOT, unless `Hold.by_legs`. It comes off at its `stop`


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
    side: float  # of a cube with the mean volume of the boxes
    vehicle: int  # the vehicle type
    length: int  # of the hold
    width: int  # likewise
    height: int  # likewise
    narrowest: int  # a space that is narrower is dropped
    lowest: int  # and so is one that is lower
    items: int  # in the loading order
    by_legs: int  # whether some of them go in on the way
    centring: int  # whether a load that fits is now judged by its sideways offset
    nearest: float  # the penalty of `Layout.nearest`; infinite if the last try did not separate


class Loose(Row):
    """A box that is inside the hold, but may clash with others or lack support. Its lengths are whole, as floats."""

    x: float  # where it begins, from the cab
    y: float  # where it begins, across
    z: float  # the height of its base
    far: float  # where it ends, towards the door
    right: float  # where it ends, across
    top: float  # the height of its top
    kind: int  # its box type
    stop: int  # as in `Placed`
    customer: int  # likewise
    joins: int  # as in `Item`
    aboard: int  # 0 while it is being moved
    share: float  # of its base, that must rest on others
    lack: float  # the area of support that it needs beyond what it has; negative if it has more
    weight: float  # on the penalty for that
    troubled: int  # whether it has a part in some fault


class Zone(Row):
    """The corners at which a moving box overlaps another, seen from above. They lie strictly between the bounds."""

    x_low: float  # the lower bound, from the cab
    x_high: float  # the upper
    x_most: float  # the longest that the overlap can be
    y_low: float  # the lower bound, across
    y_high: float  # the upper
    y_most: float  # the widest
    weight: float  # on the penalty for a clash, or for the other box's lack of support
    lack: float  # for a box that could rest on the moving one: the area that it lacks without it


class Span(Row):
    """A `Zone` as it lies along one line."""

    low: float  # its lower bound
    high: float  # its upper
    most: float  # the longest that the overlap can be along the line
    breadth: float  # of the overlap, across the line
    weight: float  # as in `Zone`; for a clash, times its breadth
    lack: float  # as in `Zone`


class Spot(Row):
    """A place for the moving box."""

    x: float  # where it begins, from the cab
    y: float  # where it begins, across
    z: float  # the height of its base
    along: float  # its length, as turned
    across: float  # its width
    up: float  # its height
    cost: float  # the weighted penalties there


class Move(Row):
    """The search for a box's best spot, which looks at one plane after another: a height and a turn."""

    best: Spot  # so far
    plane: Spot  # its `cost` is what holds all over the plane
    width: float  # of the box's lane
    needed: float  # the area of support that the box needs on the plane
    weight: float  # on a lack of it
    x_pull: float  # the cost of a step towards the door; it may be negative
    y_pull: float  # likewise across
    margin: float  # `BoxParams.clash_margin`, in steps
    support_margin: float  # likewise, in square steps
    clashes: int  # rows of `Layout.clashes` on the plane
    bearers: int  # likewise
    riders: int  # likewise


class Layout(NamedTuple):
    """The working space for separating."""

    boxes: Table[Loose]
    nearest: Table[Loose]  # the boxes as they stood when they were nearest to a load
    rests: np.ndarray  # by upper and lower box: whether one may rest on the other
    timing: np.ndarray  # by two boxes: how the first stands to the second, as PASSES and the like
    weights: np.ndarray  # by two boxes: the weight on their clash
    penalties: np.ndarray  # by two boxes, the later first: the penalty for their clash; on the diagonal, for support
    move: Table[Move]  # one row
    clashes: Table[Zone]  # where the moving box would clash with another
    bearers: Table[Zone]  # where it would rest on another
    riders: Table[Zone]  # where it would carry one that lacks support
    spans: Table[Span]  # of the bearers, riders and clashes on one line
    heights: np.ndarray  # at which the moving box is tried
    lanes: np.ndarray  # the values of `y` at which it is tried on one plane
    corners: np.ndarray  # the coordinates at which it is tried on one line
    queue: np.ndarray  # numbers of boxes


class Stowage(NamedTuple):
    """The order in hand, and a trial order that differs from it only from some item onwards."""

    params: BoxParams  # the tuned constants
    items: Table[Item]  # the order in hand
    trial: Table[Item]  # the trial order
    spaces: Any  # a three-dimensional table of `Space`, by items placed, `Level.side` and space
    levels: Table[Level]  # by items placed
    bearers: np.ndarray  # the items that the next one may rest on
    layout: Layout
    hold: Table[Hold]  # one row
    rng: np.ndarray  # the state of its random numbers


def new_stowage(boxes: int, tuned: Mapping[str, float] = {}) -> Stowage:
    """With room for so many boxes in one hold, up to `MOST_BOXES`."""
    boxes = min(boxes, MOST_BOXES)
    return Stowage(
        params=changed(BoxParams(), tuned),
        items=new_table(Item, boxes),
        trial=new_table(Item, boxes),
        spaces=np.zeros((boxes + 1, 2, min(8 * boxes, MOST_SPACES)), Space.dtype),
        levels=new_table(Level, boxes + 1),
        bearers=np.zeros(boxes, np.int64),
        layout=_new_layout(boxes),
        hold=new_table(Hold, 1),
        rng=new_rng(),
    )


def _new_layout(boxes: int) -> Layout:
    zones = 4 * boxes  # for each other box: a clash, two of reach, and one of support
    return Layout(
        boxes=new_table(Loose, boxes),
        nearest=new_table(Loose, boxes),
        rests=np.zeros((boxes, boxes), np.bool_),
        timing=np.zeros((boxes, boxes), np.int8),
        weights=np.zeros((boxes, boxes)),
        penalties=np.zeros((boxes, boxes)),
        move=new_table(Move, 1),
        clashes=new_table(Zone, 3 * boxes),
        bearers=new_table(Zone, boxes),
        riders=new_table(Zone, boxes),
        spans=new_table(Span, zones),
        heights=np.zeros(boxes + 1),
        lanes=np.zeros(2 * zones + 2),
        corners=np.zeros(2 * zones + 2),
        queue=np.zeros(boxes, np.int64),
    )
