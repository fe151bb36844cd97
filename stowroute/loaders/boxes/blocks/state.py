"""The records and arrays in which a big load is built. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, Table2D, new_table, new_table_2d
from stowroute.jit.rng import new_rng
from stowroute.loaders.boxes.blocks.parameters import BlockParams
from stowroute.loaders.boxes.rules import Placed

BEYOND, ABOVE, RIGHT, LEFT, BELOW, BEHIND = range(6)  # the sides of a cuboid, the most valuable first
BEST, TRIAL, WEIGHED, FIRST_IN_BEAM = range(4)  # slots of `Building.loads`
CELLS = 1024  # of a side of the hold, in `Building.fillable`
SAMPLES = 16
STRIPS = 64  # across the floor
MOST_SPACES = 600
MOST_CORNERS = 4
MOST_MEMORY = 2**28  # bytes, for the loads of one beam


class Offer(Row):
    """What there is to load of one order line."""

    count: int  # of boxes
    value: float  # of one box, against its volume
    weight: float  # of one box, as the vehicle's limit counts it
    reserved: int  # whether room is kept for these boxes while those of later stops go in
    preference: float  # a factor on their rank, which changes when they are placed and not what they are worth


class Request(Row):
    """What is asked of one search."""

    width: int  # of the beam; 0 for one greedy pass
    branching: int  # the moves tried in each of its loads
    places: int  # the corners among which those are shared
    all_or_none: int  # whether a load that leaves something out is of no use
    give_up: float  # the share of the hold that a greedy pass may leave out, for the beam to follow
    most_pairs: int  # of blocks, for each drop
    least_fill: float  # as in `BlockParams`
    any_corner: int  # whether blocks may also be put against the door and the ceiling, where the rules allow that
    seed: int  # of the noise on the lots' ranks; 0 for none
    max_weight: float  # of the load
    max_volume: float  # likewise
    reserve: float  # the room that is kept for reserved boxes, against their volume
    overhang: int  # on a pallet: by how much the hold stands out on each side of the deck


class Job(Row):
    """The vehicle and the boxes in hand."""

    vehicle: int  # the vehicle type
    length: int  # of the hold
    width: int  # likewise
    height: int  # likewise
    room: float  # its volume
    lots: int  # in `Building.lots`
    drops: int  # in `Building.drops`
    blocks: int  # in `Building.blocks`
    grids: int  # in `Building.grids`
    needs: int  # in `Building.needs`
    boxes: int  # of all lots
    volume: float  # likewise
    value: float  # likewise
    typical: float  # the volume of a box, averaged by volume
    pushed_in: int  # whether each block must be pushed in from the door, past those before it
    at_door: int  # whether blocks may be put against the door
    at_ceiling: int  # likewise
    in_columns: int  # whether each column of boxes is a row of its own, as the rules on whole stacks need
    choosy: int  # whether some lot may not rest on some other
    checked: int  # whether any rule but support can refuse a place
    few_boxes: float  # as in `BlockParams`, for one drop or for several
    contact: float  # likewise
    near: float  # likewise
    across: float  # likewise
    up: float  # likewise
    places: int  # as in `Request`, or more where balance counts
    usable: float  # likewise
    shallow: float  # likewise
    trust_across: float  # likewise
    trust_up: float  # likewise
    bearers: int  # in `Building.bearers`, for the space in hand
    barred_lots: int  # as `Option.low_lots`: those that may rest on none of them
    has_faces: int  # whether `Building.faces` are those of that space
    fitted: int  # whether any block was small enough for that space
    refused_work: float  # pairs of rows that the rules have looked at, roughly, for moves that they refused
    refused_until: int  # the least `x` in that space at which the rules might allow a block that they refused


class Lot(Row):
    """The boxes of one order line."""

    line: int  # its row of `BoxCargo.lines`
    kind: int  # their box type
    customer: int  # whose they are
    stop: int  # as in `Placed`
    count: int  # of boxes
    value: float  # of one
    weight: float  # of one, as the vehicle's limit counts it
    rank: float  # the factor on its value when blocks are ranked
    carries: float  # the share of the headroom over it that is likely to be of use
    bears: float  # the volume of the load, at its average density, that one box can carry
    rests: float  # the share of the load, by volume, that it may rest on


class Sample(Row):
    """A box that stands for an equal share of the load's volume, lying as low as it may."""

    short: int  # the shorter side of its base
    long: int  # the longer
    height: int  # upwards
    stacks: int  # whether it may rest on most others


class Drop(Row):
    """Lots that may be loaded in any order: one stop's, or all unless `Rules.in_drops`."""

    first_lot: int  # where its lots begin
    end_lot: int  # and end
    first_option: int  # likewise its blocks, in `Building.options`
    end_option: int  # likewise
    boxes: int  # of its lots
    volume: float  # likewise
    densest: float  # the greatest rank for each unit of a block's volume
    shortest: int  # the least length of a box, in this drop and those loaded after it
    narrowest: int  # likewise the width
    lowest: int  # and the height
    door: int  # the `x` at which its boxes must end
    max_weight: float  # the most that may be aboard once it is
    max_volume: float  # likewise


class Grid(Row):
    """Equal boxes in rows, columns and layers, as a part of a block."""

    x: int  # where it begins, within the block
    y: int  # likewise
    z: int  # likewise
    length: int  # of the whole grid
    width: int  # likewise
    height: int  # likewise
    along: int  # the length of one box, as turned
    across: int  # its width
    up: int  # its height
    lot: int  # whose boxes they are
    boxes: int  # how many


class Need(Row):
    """The boxes that a block takes from one lot."""

    lot: int  # its row of `Building.lots`
    boxes: int  # how many


class Block(Row):
    """One grid, or two blocks that together nearly fill their bounding box."""

    length: int  # of the bounding box
    width: int  # likewise
    height: int  # likewise
    top_length: int  # of the flat top, which begins at the block's corner
    top_width: int  # likewise
    volume: float  # of its boxes
    value: float  # likewise
    weight: float  # likewise, as the vehicle's limit counts it
    ranked_value: float  # their value, times the `rank` of each lot
    boxes: int  # how many
    contents: np.uint64  # a hash of its boxes that does not depend on their order
    first_grid: int  # where its grids begin, in loading order
    end_grid: int  # and end
    first_need: int  # likewise its needs
    end_need: int  # likewise


class Option(Row):
    """What the search for a block reads first. A drop's options are listed with the highest rank first."""

    length: int  # of the block
    width: int  # likewise
    height: int  # likewise
    low_lots: int  # a bit for each of the drop's first 64 lots that it takes from
    high_lots: int  # and for the next 64
    base_lots: int  # as `low_lots`, for the boxes at its bottom
    rank: float  # the most that it can score anywhere
    carries: float  # as in `Lot`, for its top
    bears: float  # on a pallet: the height of an average load that it can carry; else infinite
    block: int  # its row of `Building.blocks`


class Cuboid(Row):
    """A part of the hold."""

    x: int  # where it begins, from the cab
    y: int  # where it begins, across
    z: int  # the height of its base
    far: int  # where it ends, towards the door
    right: int  # where it ends, across
    top: int  # the height of its top


class Bearer(Cuboid):
    """The part of a placed row's top that lies in a space. It has no height."""

    kind: int  # the row's box type
    along: int  # the length of one of the row's boxes; 0 if it is a single column
    stop: int  # as in `Placed`


class Outline(Cuboid):
    """The bounding box of a placed block."""

    front: int  # the greatest `far`, up to and with this one


class Space(Cuboid):
    """A maximal empty cuboid. Its footing is the rectangle around all that there is to rest on in it."""

    foot_x: int  # where the footing begins, from the cab
    foot_y: int  # where it begins, across
    foot_far: int  # where it ends, towards the door
    foot_right: int  # where it ends, across
    start: int  # the `x` before which the drop in hand has nothing to put in it
    distance: float  # from the nearest corner of the hold; infinite if the drop in hand has nothing for it
    passed: int  # whether moves in it have been listed in this step


class Face(Row):
    """A rectangle that bounds the space in hand: a side of the hold, or of a block. It has the two other axes."""

    plane: int  # where it lies along its own axis
    low: int  # where it begins along the first of the others
    high: int  # and ends
    second_low: int  # likewise along the second
    second_high: int  # likewise


class Corner(Row):
    """A point in a space, against which a block is put."""

    x: int  # from the cab
    y: int  # across
    at_door: int  # whether the block ends at `x`, rather than begins there
    side: int  # 0 if it begins at `y`, 2 if it ends there, and 1 if `y` is its middle
    at_ceiling: int  # whether it is put against the top of the space


class Move(Row):
    """A block in a place."""

    score: float  # the higher the better
    block: int  # its row of `Building.blocks`; -1 for no move
    x: int  # where it begins
    y: int  # likewise
    z: int  # likewise
    mirrored_x: int  # whether its grids are counted from its door-side end
    mirrored_y: int  # likewise across
    parent: int  # in the beam: the slot of the load to which it is added


class Partial(Row):
    """A load, as far as it has been built."""

    value: float  # of its boxes
    volume: float  # likewise
    weight: float  # likewise, as the vehicle's limit counts it
    depth_moment: float  # their volume, times how far it lies from the cab
    boxes: int  # how many
    rows: int  # in its slot of `Building.placed`
    outlines: int  # likewise
    spaces: int  # likewise
    drop: int  # the one in hand
    waiting: int  # its boxes that may still find a place
    first_option: int  # where the blocks to choose from begin
    end_option: int  # and end
    low_lots: int  # as in `Option`, for the lots that are used up
    high_lots: int  # likewise
    mass: float  # where balance counts: the weight of its boxes
    moment: float  # their moment about the cab wall
    side_moment: float  # and about the middle of the floor
    near_mass: float  # the weight in the half that begins at y = 0
    least_setback: float  # how far from the cab the axles need the load to stand
    most_setback: float  # and how far they allow it
    score: float  # in the beam: that of its greedy finish
    horizon: int  # the last drop of that finish; -1 before there has been one


class Building(NamedTuple):
    """The working space of the loader for big loads."""

    params: BlockParams  # its constants
    request: Table[Request]  # one row
    offers: Table[Offer]  # by order line
    job: Table[Job]  # one row
    lots: Table[Lot]  # in loading order
    samples: Table[Sample]  # of the lots
    worth: np.ndarray  # by the number of samples that fit a place: what it is worth
    drops: Table[Drop]  # likewise
    blocks: Table[Block]  # drop by drop
    grids: Table[Grid]  # of the blocks
    needs: Table[Need]  # likewise
    seen: np.ndarray  # a hash table of the blocks made, so that none is made twice
    options: Table[Option]  # one for each block; then those that are left for the load in hand
    fillable: np.ndarray  # by axis and cell of a gap: how much of it a row of boxes can fill
    notches: np.ndarray  # working space, by strip
    edges: np.ndarray  # working space, by cell
    loads: Table[Partial]  # by slot: BEST, TRIAL, WEIGHED, and two beams
    placed: Table2D[Placed]  # by slot
    outlines: Table2D[Outline]  # by slot
    spaces: Table2D[Space]  # by slot
    left: np.ndarray  # by slot and lot: the boxes that are not aboard
    cut: Table[Space]  # the spaces that the last block took room from
    touching: np.ndarray  # by its side: those that it only touches
    touches: np.ndarray  # by side: how many
    bearers: Table[Bearer]  # the tops that there are to rest on, in the space in hand
    faces: Table2D[Face]  # by side of that space: what bounds it there
    face_counts: np.ndarray  # by side
    corners: Table[Corner]  # those of it that are worth trying
    moves: Table[Move]  # the greedy's next move; then those that the beam tries in one load
    children: Table[Move]  # the best moves from all loads of the beam
    halt: np.ndarray  # one number, which another thread sets to end the search
    rng: np.ndarray  # the state of its random numbers


def new_building(params: BlockParams, lines: int, lots: int, boxes: int, width: int, blocks: int) -> Building:
    """For loads of so many `boxes`, out of so many `lots`. The beam is narrower than `width` if memory is short."""
    spaces = min(12 * boxes + 8, MOST_SPACES)
    slot = boxes * (Placed.dtype.itemsize + Outline.dtype.itemsize) + spaces * Space.dtype.itemsize + 8 * lots
    width = max(min(width, MOST_MEMORY // (2 * slot)), 1)
    slots, blocks = FIRST_IN_BEAM + 2 * width, blocks + 6 * lots  # each box can lie in six ways
    offers = new_table(Offer, lines)
    offers["value"] = offers["preference"] = 1.0
    return Building(
        params=params,
        request=new_table(Request, 1),
        offers=offers,
        job=new_table(Job, 1),
        lots=new_table(Lot, lots),
        samples=new_table(Sample, SAMPLES),
        worth=(np.arange(SAMPLES + 1) / SAMPLES) ** params.choosiness,
        drops=new_table(Drop, lots + 1),
        blocks=new_table(Block, blocks + 1),
        grids=new_table(Grid, (blocks + 1) * params.most_grids),
        needs=new_table(Need, (blocks + 1) * params.most_grids),
        seen=np.zeros(4 * blocks, np.uint64),
        options=new_table(Option, 2 * blocks),
        fillable=np.zeros((3, CELLS + 1)),
        notches=np.zeros(STRIPS),
        edges=np.zeros((2, CELLS + 1), np.int64),
        loads=new_table(Partial, slots),
        placed=new_table_2d(Placed, slots, boxes),
        outlines=new_table_2d(Outline, slots, boxes),
        spaces=new_table_2d(Space, slots, spaces),
        left=np.zeros((slots, lots), np.int64),
        cut=new_table(Space, spaces),
        touching=np.zeros((6, spaces), np.int64),
        touches=np.zeros(6, np.int64),
        bearers=new_table(Bearer, boxes),
        faces=new_table_2d(Face, 6, boxes + 1),
        face_counts=np.zeros(6, np.int64),
        corners=new_table(Corner, MOST_CORNERS),
        moves=new_table(Move, 1 + max(width * width, 64)),
        children=new_table(Move, width + 1),
        halt=np.zeros(1, np.int64),
        rng=new_rng(),
    )
