"""The ways in which a load is rearranged."""

import numpy as np

from stowroute.jit.compiling import compiled, kernel
from stowroute.jit.copying import copy_row
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import may_rest
from stowroute.loaders.boxes.rules import ENDLESS
from stowroute.loaders.boxes.tidying.changes import conclude, put, take, take_stacks, take_touching, untidiness_taken
from stowroute.loaders.boxes.tidying.judging import stays_balanced, untidiness, untidiness_alone
from stowroute.loaders.boxes.tidying.state import Bay, Piece

FALL, PUSH, EXCHANGE, RESTACK, REBUILD, NOTE_CORE = range(6)
MOST_RESTACKED = 4  # pieces in one move
LEAST_SUPPORT = 0.5  # of a box in a new place, whatever the rules allow
SPOTS, ON_TOP = 8, 3  # that are tried around each piece, and how many of those are on it
UNDO = -np.inf


@kernel
def sweep(cargo: BoxCargo, bay: Bay, move: int, order: np.ndarray) -> int:
    """Tries a move on each piece in `order`, while the effort lasts. Returns how many were kept."""
    kept = 0
    for position in range(len(order)):
        if bay.totals[0].effort <= 0:
            break
        index = order[position]
        if move <= PUSH:
            kept += _slide(cargo, bay, index, move == FALL, True) or _slide(cargo, bay, index, move == FALL, False)
        elif move == EXCHANGE:
            kept += _exchange(cargo, bay, index)
        elif move == NOTE_CORE:
            stays_balanced(cargo, bay, index)
        else:
            kept += _restack(cargo, bay, index, move == REBUILD)
    return kept


@compiled
def _free_run(bay: Bay, box: Piece, down: bool, enough: int) -> int:
    """How far it could fall, or slide towards the cab, were the taken pieces not there; at most `enough`."""
    run = min(box.z if down else box.x, enough)
    for index in range(len(bay.pieces)):
        other = bay.pieces[index]
        if not run:
            break
        bay.totals[0].effort -= 1
        if other.y < box.right and box.y < other.right and other.x < box.far and other.z < box.top and not other.taken:
            if down and box.x < other.far:
                run = min(run, box.z - other.top)
            elif not down and box.z < other.top:
                run = min(run, box.x - other.far)
    return run


@compiled
def _slide(cargo: BoxCargo, bay: Bay, index: int, down: bool, laden: bool) -> bool:
    """Down or towards the cab, as far as it goes; if `laden`, with all that it carries. A fall need not be tidier."""
    totals = bay.totals[0]
    take(bay, index)
    run = _free_run(bay, bay.pieces[index], down, ENDLESS)
    if run > cargo.rules.touch and laden:
        take_stacks(cargo, bay, False, len(bay.pieces))
        for position in range(1, totals.taken):
            run = _free_run(bay, bay.pieces[bay.taken[position]], down, run)
    if run <= cargo.rules.touch:
        return conclude(cargo, bay, UNDO)
    moving = totals.taken
    if not laden:
        take_touching(cargo, bay, 0, False)
    to_beat = np.inf if down else untidiness_taken(cargo, bay)
    for position in range(moving):
        box = bay.pieces[bay.taken[position]]
        put(box, box.x - run * (not down), box.y, box.z - run * down)
    return conclude(cargo, bay, to_beat)


@compiled
def _may_lie(cargo: BoxCargo, kind: int, along: int, across: int, up: int) -> bool:
    sizes = cargo.sizes
    for turn in range(cargo.kinds[kind].turns):
        if sizes[kind, turn, 0] == along and sizes[kind, turn, 1] == across and sizes[kind, turn, 2] == up:
            return True
    return False


@compiled
def _exchange(cargo: BoxCargo, bay: Bay, index: int) -> bool:
    """With a piece of the same size, or one of the same base on which it stands. The room that they fill stays."""
    box, totals = bay.pieces[index], bay.totals[0]
    totals.effort -= len(bay.pieces)
    for at in range(len(bay.pieces)):
        other = bay.pieces[at]
        if other.z > box.z or other.weight > box.weight or (other.kind == box.kind and other.customer == box.customer):
            continue
        x, y, z, along, across = other.x, other.y, other.z, other.along, other.across
        stacked = box.z == other.top and box.x == x and box.y == y and box.along == along and box.across == across
        if totals.effort <= 0 or (totals.anchored and (box.x != x or box.along != along)):
            continue
        if not stacked and not (
            box.boxes == other.boxes
            and box.up == other.up
            and _may_lie(cargo, box.kind, along, across, box.up)
            and _may_lie(cargo, other.kind, box.along, box.across, box.up)
        ):
            continue
        take(bay, index)
        take(bay, at)
        to_beat = untidiness_taken(cargo, bay)
        box.along, box.across, other.along, other.across = along, across, box.along, box.across
        put(other, box.x, box.y, z + box.top - box.z if stacked else box.z)
        put(box, x, y, z)
        if conclude(cargo, bay, to_beat):
            return True
    return False


@compiled
def _restack(cargo: BoxCargo, bay: Bay, index: int, everything: bool) -> bool:
    """Takes out a top piece, or one under a heavier, with the few that it carries; or everything. Each goes back in
    the tidiest place that is left.
    """
    pieces, totals = bay.pieces, bay.totals[0]
    for at in range(0 if everything else index, len(pieces) if everything else index + 1):
        take(bay, at)
    if not everything and not take_stacks(cargo, bay, False, MOST_RESTACKED):
        return conclude(cargo, bay, UNDO)
    heaviest = 0.0
    for position in range(1, totals.taken):
        heaviest = max(heaviest, pieces[bay.taken[position]].weight)
    if not everything and totals.taken > 1 and heaviest <= pieces[index].weight:  # those on top may move by themselves
        return conclude(cargo, bay, UNDO)
    to_beat, highest = untidiness_taken(cargo, bay), pieces[index].z if totals.taken == 1 else ENDLESS
    for position in range(totals.taken):
        pieces[bay.taken[position]].aside = 1
    for at in range(len(pieces)):
        if pieces[at].aside and not (totals.effort > 0 and _put_back(cargo, bay, at, highest)):
            return conclude(cargo, bay, UNDO)
    return conclude(cargo, bay, to_beat)


@compiled
def _spot(box: Piece, other: Piece, spot: int) -> tuple[int, int, int]:
    """On the other's top, beside it, or on its door side."""
    flush = other.right - box.across
    if spot < ON_TOP:
        return other.far - box.along if spot == 2 else other.x, flush if spot == 1 else other.y, other.top
    if spot < 5:
        return other.x, other.right if spot == 3 else other.y - box.across, other.z
    return other.far, flush if spot == 5 else other.y, other.z if spot < 7 else 0


@compiled
def _put_back(cargo: BoxCargo, bay: Bay, index: int, highest: int) -> bool:
    """In the tidiest place whose base is no higher than `highest`. False if it has none."""
    box, old, totals, sizes = bay.pieces[index], bay.before[index], bay.totals[0], cargo.sizes
    totals.least = np.inf
    _try_place(cargo, bay, index, old.x, old.y, old.z, index)
    for turn in range(cargo.kinds[box.kind].turns):
        box.along, box.across, box.up = sizes[box.kind, turn, 0], sizes[box.kind, turn, 1], sizes[box.kind, turn, 2]
        if (totals.anchored and box.along != old.along) or (box.boxes > 1 and box.up != old.up):
            continue
        _try_place(cargo, bay, index, 0, 0, 0, index)
        _try_place(cargo, bay, index, 0, totals.width - box.across, 0, index)
        totals.effort -= SPOTS * len(bay.pieces)
        for at in range(len(bay.pieces)):
            other = bay.pieces[at]
            if other.aside:
                continue
            for spot in range(0 if may_rest(cargo, box, other) else ON_TOP, SPOTS):
                x, y, z = _spot(box, other, spot)
                if z <= highest:
                    _try_place(cargo, bay, index, x, y, z, at)
    copy_row(box, bay.before[len(bay.before) - 1])
    box.aside = 0
    return totals.least < np.inf


@compiled
def _try_place(cargo: BoxCargo, bay: Bay, index: int, x: int, y: int, z: int, beside: int) -> None:
    """The tidiest so far is noted in the last row of `bay.before`."""
    box, totals = bay.pieces[index], bay.totals[0]
    put(box, bay.before[index].x if totals.anchored else x, y, z)
    three_faces = float(box.along) * box.across + float(box.along + box.across) * box.up
    if untidiness_alone(box) - box.per_face * three_faces < totals.least:
        found = untidiness(cargo, bay, index, max(cargo.rules.support, LEAST_SUPPORT), beside)
        if found < totals.least:
            totals.least = found
            copy_row(bay.before[len(bay.before) - 1], box)
