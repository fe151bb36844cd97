"""The records and arrays in which a route with transfers is loaded."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import inlined
from stowroute.jit.records import Row, Table, new_table
from stowroute.loaders.boxes.rules import Placed

OUTCOME_SLOTS = 2**20


class Consignment(Row):
    """The boxes that one stop gets from the depot, or those that it hands over."""

    customer: int  # who gets them, or hands them over
    position: int  # of that customer on the route
    joins: int  # the position at which they go in, or AT_DEPOT. It counts from the start of their stretch
    leaves: int  # likewise where they come off; one past the last stop if they stay
    is_transfer: int  # whether they both go in and come off on the way
    boxes: int  # their number
    volume: float  # of all of them
    least_width: int  # of a lane that could hold them
    setback: float  # how far the axles need them to stand from where they were placed
    nest: int  # for `nests.py`: the first consignment of its nest, numbered within the stretch
    is_innermost: int  # whether it is the last of its nest
    track: int  # of its nest
    contested: float  # the volume that needs a lane, of its nest up to and with it
    left: int  # once it is placed: where it begins, across
    right: int  # where it ends, across
    far: int  # where it ends, towards the door


class Outcome(Row):
    """What the tries at one stretch have come to."""

    key: np.uint64  # the hash of the vehicle type and the consignments
    failed: int  # tries, from the first
    load_cost: int  # of the next try if that loaded; else NO_LOAD


class Progress(Row):
    consignments: int  # of the route in hand
    rows: int  # that are placed so far
    needs_rows: int  # whether the load itself is wanted, so that a known outcome will not do


class Transferring(NamedTuple):
    """All but `receivers` is working space, and is empty on a day without transferred boxes."""

    receivers: np.ndarray  # by place: the place to which it sends boxes, or 0
    consignments: Table[Consignment]  # in the order in which they go in
    rows: Table[Placed]  # in the same order. A row's `stop` is the number of its consignment
    members: np.ndarray  # the consignments of one nest, from the innermost
    stops: np.ndarray  # their customers
    outcomes: Table[Outcome]  # a hash table, in which a newcomer replaces what is in its slot
    progress: Table[Progress]  # one row


def new_transferring(receivers: np.ndarray, boxes: int) -> Transferring:
    """With room for so many boxes along one route."""
    places = len(receivers) if boxes else 0
    return Transferring(
        receivers,
        new_table(Consignment, 2 * places),
        new_table(Placed, boxes),
        np.zeros(places, np.int64),
        np.zeros(places, np.int64),
        new_table(Outcome, OUTCOME_SLOTS if boxes else 0),
        new_table(Progress, 1),
    )


@inlined
def copy_place(target: Placed, source: Placed) -> None:
    """All that a plan needs of a row."""
    target.x, target.y, target.z = source.x, source.y, source.z
    target.far, target.right, target.top = source.far, source.right, source.top
    target.along, target.across, target.up = source.along, source.across, source.up
    target.kind, target.customer, target.boxes = source.kind, source.customer, source.boxes
