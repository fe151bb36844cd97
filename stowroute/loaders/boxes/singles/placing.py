"""Finding the next item its place: the one with the lowest score, of those that obey the rules."""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import NOWHERE, clear_from, may_rest, overlap
from stowroute.loaders.boxes.rules import TOP_ONLY, WHOLE
from stowroute.loaders.boxes.singles.blocks import carried_area, grow
from stowroute.loaders.boxes.singles.state import Item, Space
from stowroute.loaders.boxes.stacking import pass_down, stands
from stowroute.loaders.boxes.walls import walled_from

STICKING_OUT = 8.0  # outweighs any preference
WALL_DEPTH = 1.2  # on a big load, depth is measured in so many widths of the hold, whatever its length
DEAD_SPACE = 0.33  # the penalty on headroom that can no longer be used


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
def _put(box: Item, x: int, y: int, z: int, size: np.ndarray) -> None:
    box.x, box.y, box.z, box.far, box.right, box.top = x, y, z, x + size[0], y + size[1], z + size[2]
    box.along = size[0]
    box.up = size[2]


@inlined
def _gaps(box: Item, slack: int, headroom: int, size: np.ndarray) -> tuple[int, int]:
    """What a wall of the item's boxes would leave of the space's width and height."""
    above = min(headroom // size[2], box.left - 1)
    beside = min(slack // size[1], box.left // (above + 1) - 1)
    return slack - beside * size[1], headroom - above * size[2]


@compiled
def place(cargo: BoxCargo, level: int, spaces: Table[Space]) -> bool:
    """Places the trial's item number `level`. It may stick out of the door. False if it has no place even so."""
    rules, hold, trial = cargo.rules, cargo.stowage.hold[0], cargo.stowage.trial
    box, best, chosen = trial[level], np.inf, (0, 0, 0, 0, 0)
    per_x, per_y, per_z = 1 / (hold.width * WALL_DEPTH if hold.blocks else hold.length), 1 / hold.width, 1 / hold.height
    first, end = (0, cargo.kinds[box.kind].turns) if box.turn < 0 else (box.turn, box.turn + 1)
    growing, box.boxes = hold.blocks and box.left > 1, 1
    whole_stack = rules.whole_stack
    centred = cargo.balance.side_limits[hold.vehicle] < np.inf or cargo.balance.quantum > 0
    for number in range(len(spaces)):
        space, bearers, area = spaces[number], -1, 0.0
        resting = space.z > 0 and rules.support > 0
        for turn in range(first, end):
            size = cargo.sizes[box.kind, turn]
            slack, headroom = space.right - space.y - size[1], space.top - space.z - size[2]
            if slack < 0 or headroom < 0 or space.ends - space.x < rules.support * size[0] * WHOLE:
                continue
            beside, above = _gaps(box, slack, headroom, size) if growing else (slack, headroom)
            base = box.by_length * size[0] * per_x + box.by_height * space.z * per_z
            base += box.by_fit * (beside * per_y + above * per_z)
            if base + space.x * per_x + STICKING_OUT * (space.x + size[0] > hold.length) - abs(box.by_side) >= best:
                continue
            if resting and bearers < 0:
                bearers, area = _list_bearers(cargo, level, space)
            needed = rules.support * size[0] * size[1] * WHOLE
            if resting and area < needed:
                continue
            # Against either side of the space; on a stack, also flush with either side of each bearer.
            for option in range(4 * bearers if resting else 2 + centred):
                bearer = trial[cargo.stowage.bearers[option >> 2] if resting else level]
                y = space.y + slack * (option & 1)
                if option & 2 and resting:
                    y = bearer.right - size[1] if option & 1 else bearer.y
                elif option & 2:
                    y = (hold.width - size[1]) // 2
                if not space.y <= y <= space.y + slack or (option & 3 and not slack):
                    continue
                x, z = space.x, space.z
                preference = base + box.by_side * (2 * y + size[1] - hold.width) * per_y
                if option == 2 and not resting and box.trim:
                    preference = base - abs(box.by_side)
                if preference + x * per_x >= best:
                    continue
                _put(box, x, y, z, size)
                if resting and carried_area(cargo, level, bearers) < needed:
                    across = overlap(y, y + size[1], bearer.y, bearer.right)
                    hanging = max(size[0] - math.ceil(needed / across), 0) if across and not whole_stack else 0
                    if not across or bearer.x - hanging <= x:
                        continue
                    x = bearer.x - hanging
                while x < NOWHERE:
                    score = preference + x * per_x + STICKING_OUT * (x + size[0] > hold.length)
                    _put(box, x, y, z, size)
                    if score >= best or (resting and x > space.x and carried_area(cargo, level, bearers) < needed):
                        break
                    clear = clear_from(cargo, trial, level)
                    if clear == x and rules.walls:
                        clear = walled_from(trial, level)
                    if clear == x and (not whole_stack or stands(cargo, trial, level)):
                        if rules.stability == TOP_ONLY and not box.firm:
                            score += DEAD_SPACE * headroom * per_z  # nothing can go on it
                        if score < best:
                            best, chosen = score, (number, turn, x, y, z)
                        break
                    if not rules.support and rules.restricted and z == space.z > 0 and headroom > rules.touch:
                        z += rules.touch + 1  # with no support rule, a box may float clear of one that cannot take it
                    elif clear == x:
                        break
                    else:
                        x = clear
    if best == np.inf:
        return False
    space, size = spaces[chosen[0]], cargo.sizes[box.kind, chosen[1]]
    _put(box, chosen[2], chosen[3], chosen[4], size)
    box.across = size[1]
    if rules.walls:
        walled_from(trial, level)
    if growing:
        grow(cargo, level, space, _list_bearers(cargo, level, space)[0] if space.z else 0)
    if whole_stack:
        stands(cargo, trial, level)
    if rules.passed_down:
        pass_down(cargo, trial, level, level, True)
    return True
