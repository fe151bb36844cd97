"""A move takes pieces up, changes them, and is then kept or undone as a whole."""

import numpy as np

from stowroute.jit.compiling import compiled
from stowroute.jit.copying import copy_row
from stowroute.loaders.balance import near_share
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.tidying.judging import none_tips, stacks_hold, untidiness
from stowroute.loaders.boxes.tidying.state import Bay, Piece

NOISE = 1e-9  # of floating point, as a share of the hold's height


@compiled
def put(piece: Piece, x: int, y: int, z: int) -> None:
    piece.x, piece.y, piece.z = x, y, z
    piece.far, piece.right, piece.top = x + piece.along, y + piece.across, z + piece.up * piece.boxes


@compiled
def take(bay: Bay, index: int) -> None:
    totals = bay.totals[0]
    copy_row(bay.before[index], bay.pieces[index])
    bay.pieces[index].taken, bay.taken[totals.taken] = 1, index
    totals.taken += 1


@compiled
def take_touching(cargo: BoxCargo, bay: Bay, position: int, beneath: bool) -> None:
    """Takes up those that rest on the taken piece at this position; with `beneath`, also those on which it rests."""
    box, touch = bay.pieces[bay.taken[position]], cargo.rules.touch
    bay.totals[0].effort -= len(bay.pieces)
    for index in range(len(bay.pieces)):
        other = bay.pieces[index]
        touches = 0 <= other.z - box.top <= touch or (beneath and 0 <= box.z - other.top <= touch)
        over = other.x < box.far and box.x < other.far and other.y < box.right and box.y < other.right
        if touches and over and not other.taken:
            take(bay, index)


@compiled
def take_stacks(cargo: BoxCargo, bay: Bay, beneath: bool, most: int) -> bool:
    """Takes up all that the taken pieces carry; with `beneath`, their whole stacks. False if that is over `most`."""
    position = 0
    while position < bay.totals[0].taken <= most:
        take_touching(cargo, bay, position, beneath)
        position += 1
    return bay.totals[0].taken <= most


@compiled
def untidiness_taken(cargo: BoxCargo, bay: Bay) -> float:
    total = 0.0
    for position in range(bay.totals[0].taken):
        total += untidiness(cargo, bay, bay.taken[position], cargo.rules.support, bay.taken[position])
        if total == np.inf:
            break
    return total


@compiled
def conclude(cargo: BoxCargo, bay: Bay, to_beat: float) -> bool:
    """Keeps the move if it is within the rules, raises neither weight nor volume, and is tidier than `to_beat`."""
    totals = bay.totals[0]
    near, moment, lifted, raised = totals.near, totals.moment, 0.0, 0.0
    for position in range(totals.taken):
        new, old = bay.pieces[bay.taken[position]], bay.before[bay.taken[position]]
        weight, rise = new.weight * new.boxes, new.z + new.top - old.z - old.top
        near += weight * (near_share(new.y, new.right, totals.width) - near_share(old.y, old.right, totals.width))
        moment += weight * (new.y + new.right - old.y - old.right) / 2
        lifted, raised = lifted + weight * rise, raised + new.per_height * rise
    noise = NOISE * totals.height
    kept = to_beat > -np.inf and lifted * totals.per_crush <= noise * totals.height and raised <= noise
    kept = kept and totals.least_near <= near <= totals.most_near and abs(moment) <= totals.most_moment
    kept = kept and untidiness_taken(cargo, bay) < to_beat - noise
    if kept and cargo.rules.equilibrium:
        take_stacks(cargo, bay, False, len(bay.pieces))
        kept = none_tips(cargo, bay)
    if kept and cargo.rules.whole_stack:
        take_stacks(cargo, bay, True, len(bay.pieces))
        kept = stacks_hold(cargo, bay)
    if kept:
        totals.near, totals.moment = near, moment
    for position in range(totals.taken):
        index = bay.taken[position]
        if not kept:
            copy_row(bay.pieces[index], bay.before[index])
        bay.pieces[index].taken = 0
    totals.taken = 0
    return kept
