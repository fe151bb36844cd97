"""Finding the next item its place: the one with the lowest score, of those that obey the rules."""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import NOWHERE, clear_from, may_rest, overlap, shared_area
from stowroute.loaders.boxes.rules import TOP_ONLY, WHOLE
from stowroute.loaders.boxes.singles.state import Item, Space
from stowroute.loaders.boxes.stacking import is_steady, pass_down
from stowroute.loaders.boxes.walls import walled_from

STICKING_OUT = 8.0  # outweighs any preference


@compiled
def place(cargo: BoxCargo, level: int, spaces: Table[Space]) -> bool:
    """Places the trial's item number `level`. It may stick out of the door. False if it has no place even so."""
    rules, hold, box = cargo.rules, cargo.stowage.hold[0], cargo.stowage.trial[level]
    first, end = (0, cargo.kinds[box.kind].turns) if box.turn < 0 else (box.turn, box.turn + 1)
    centred = cargo.balance.side_limits[hold.vehicle] < np.inf or cargo.balance.quantum > 0
    best, chosen, box.boxes = np.inf, (0, 0, 0, 0), 1
    for number in range(len(spaces)):
        space, bearers, area = spaces[number], -1, 0.0
        resting = space.z > 0 and rules.support > 0
        for turn in range(first, end):
            size = cargo.sizes[box.kind, turn]
            fit = _fit(cargo, box, space, size)
            if fit + _depth(cargo, space.x, size[0]) - abs(box.by_side) >= best:
                continue
            if resting and bearers < 0:
                bearers, area = _list_bearers(cargo, level, space)
            needed = rules.support * size[0] * size[1] * WHOLE if resting else 0.0
            if area < needed:
                continue
            for option in range(4 * bearers if resting else 2 + centred):
                y = _side_option(cargo, box, space, size[1], option, resting)
                preference = fit + box.by_side * (2 * y + size[1] - hold.width) / hold.width
                if option == 2 and not resting and box.middle:
                    preference = fit - abs(box.by_side)
                if y < 0 or preference + _depth(cargo, space.x, size[0]) >= best:
                    continue
                _put(box, space.x, y, space.z, size)
                if resting and not _reach_support(cargo, level, bearers, option >> 2, needed):
                    continue
                score = preference + _slide_clear(cargo, level, space, bearers, needed, best - preference)
                if score < best:
                    best, chosen = score, (turn, box.x, y, box.z)
    if best < np.inf:
        _put(box, chosen[1], chosen[2], chosen[3], cargo.sizes[box.kind, chosen[0]])
        _note_how_it_stands(cargo, level)
    return best < np.inf


@inlined
def _fit(cargo: BoxCargo, box: Item, space: Space, size: np.ndarray) -> float:
    """The part of the score that holds anywhere in the space; infinite if the box does not go in."""
    hold = cargo.stowage.hold[0]
    slack, headroom = min(space.right, cargo.lanes[box.stop]) - space.y - size[1], space.top - space.z - size[2]
    if slack < 0 or headroom < 0 or space.ends - space.x < cargo.rules.support * size[0] * WHOLE:
        return np.inf
    upwards = (box.by_height * space.z + box.by_fit * headroom) / hold.height
    return box.by_length * size[0] / hold.length + box.by_fit * slack / hold.width + upwards


@inlined
def _depth(cargo: BoxCargo, x: int, along: int) -> float:
    length = cargo.stowage.hold[0].length
    return x / length + STICKING_OUT * (x + along > length)


@inlined
def _list_bearers(cargo: BoxCargo, level: int, space: Space) -> tuple[int, float]:
    """The items that this one may rest on in the space, and their area there."""
    trial, count, area = cargo.stowage.trial, 0, 0.0
    for index in range(level - 1, -1, -1):
        other = trial[index]
        if other.front <= space.x:
            break
        if other.top == space.z and other.far > space.x and may_rest(cargo, trial[level], other):
            across = overlap(space.y, space.right, other.y, other.right)
            if across and (cargo.rules.stability != TOP_ONLY or other.firm):
                cargo.stowage.bearers[count], count = index, count + 1
                area += float(other.far - max(other.x, space.x)) * across
    return count, area


@inlined
def _side_option(cargo: BoxCargo, box: Item, space: Space, across: int, option: int, resting: bool) -> int:
    """Its `y`, or -1. Against either side of the space; then flush with either side of a bearer, or in the middle."""
    slack = min(space.right, cargo.lanes[box.stop]) - space.y - across
    y = space.y + slack * (option & 1)
    if option & 2 and resting:
        bearer = cargo.stowage.trial[cargo.stowage.bearers[option >> 2]]
        y = bearer.right - across if option & 1 else bearer.y
    elif option & 2:
        y = (cargo.stowage.hold[0].width - across) // 2
    return y if space.y <= y <= space.y + slack and (slack or not option & 3) else -1


@inlined
def _put(box: Item, x: int, y: int, z: int, size: np.ndarray) -> None:
    box.x, box.y, box.z, box.far, box.right, box.top = x, y, z, x + size[0], y + size[1], z + size[2]
    box.along, box.across, box.up = size[0], size[1], size[2]


@inlined
def _carried_area(cargo: BoxCargo, level: int, bearers: int) -> float:
    trial, area = cargo.stowage.trial, 0.0
    for index in range(bearers):
        area += shared_area(trial[level], trial[cargo.stowage.bearers[index]])
    return area


@inlined
def _reach_support(cargo: BoxCargo, level: int, bearers: int, which: int, needed: float) -> bool:
    """If the item lacks support, moves it towards the door until it overhangs this bearer as far as it may."""
    box, bearer = cargo.stowage.trial[level], cargo.stowage.trial[cargo.stowage.bearers[which]]
    if _carried_area(cargo, level, bearers) >= needed:
        return True
    across = overlap(box.y, box.right, bearer.y, bearer.right)
    hanging = max(box.along - math.ceil(needed / across), 0) if across and not cargo.rules.whole_stack else 0
    if not across or bearer.x - hanging <= box.x:
        return False
    box.x, box.far = bearer.x - hanging, bearer.x - hanging + box.along
    return True


@inlined
def _slide_clear(cargo: BoxCargo, level: int, space: Space, bearers: int, needed: float, limit: float) -> float:
    """Moves the item towards the door until the rules allow it. Returns its score for that: infinite from `limit`."""
    rules, trial = cargo.rules, cargo.stowage.trial
    box, headroom = trial[level], space.top - trial[level].top
    while box.x < NOWHERE and _depth(cargo, box.x, box.along) < limit:
        if needed and box.x > space.x and _carried_area(cargo, level, bearers) < needed:
            break
        clear = clear_from(cargo, trial, level)
        if clear == box.x and rules.walls:
            clear = walled_from(trial, level)
        if clear == box.x and is_steady(cargo, trial, level):
            dead = headroom if rules.stability == TOP_ONLY and not box.firm else 0  # nothing can go on it
            return (
                _depth(cargo, box.x, box.along) + cargo.stowage.params.dead_space * dead / cargo.stowage.hold[0].height
            )
        if not rules.support and rules.restricted and box.z == space.z > 0 and headroom > rules.touch:
            # With no support rule, a box may float clear of one that cannot take it.
            box.z, box.top = box.z + rules.touch + 1, box.top + rules.touch + 1
        elif clear == box.x:
            break
        else:
            box.x, box.far = clear, clear + box.along
    return np.inf


@inlined
def _note_how_it_stands(cargo: BoxCargo, level: int) -> None:
    rules, trial = cargo.rules, cargo.stowage.trial
    if rules.walls:
        walled_from(trial, level)
    is_steady(cargo, trial, level)
    if rules.passed_down:
        pass_down(cargo, trial, level, level, True)
