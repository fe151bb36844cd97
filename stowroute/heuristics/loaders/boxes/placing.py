"""Finding the next box its place: the one that it likes best of those that obey the rules."""

import math

import numpy as np

from stowroute.heuristics.jit import Row, compiled, inlined
from stowroute.heuristics.loaders.boxes.cargo import BoxCargo, Rules

NOWHERE = 2**61
STICKING_OUT = 8.0  # outweighs any taste


@inlined
def _overlap(low: int, high: int, other_low: int, other_high: int) -> int:
    return max(min(high, other_high) - max(low, other_low), 0)


@inlined
def _clear_from(rules: Rules, placed: np.ndarray, box: Row, x: int, y: int, z: int, size: np.ndarray) -> int:
    """`x` if LIFO and fragility allow the place; else the next `x` that they might."""
    far, right, top = x + size[0], y + size[1], z + size[2]
    for index in range(len(placed)):
        other = placed[index]
        if other.y < right and y < other.right:
            if other.x < far and x < other.far:
                upper, lower, gap = (box, other, z - other.top) if z >= other.top else (other, box, other.z - top)
                if upper.stop > lower.stop or (gap <= rules.touch and lower.fragile > upper.fragile):
                    return other.far
            elif box.stop > other.stop and other.z < top and z < other.top:
                return NOWHERE
    return x


@inlined
def _is_carried(cargo: BoxCargo, bearers: int, x: int, y: int, size: np.ndarray) -> bool:
    area = 0.0
    for index in range(bearers):
        other = cargo.stowage.trial[cargo.stowage.bearers[index]]
        area += float(_overlap(x, x + size[0], other.x, other.far)) * _overlap(y, y + size[1], other.y, other.right)
    return area >= cargo.rules.support * size[0] * size[1] * (1 - 1e-12)


@inlined
def _list_bearers(cargo: BoxCargo, level: int, space: Row) -> tuple[int, float]:
    """The boxes that this one may rest on in the space, and their area there."""
    trial, count, area = cargo.stowage.trial, 0, 0.0
    box = trial[level]
    for index in range(level):
        other = trial[index]
        if other.top == space.z and other.far > space.x and other.fragile <= box.fragile and other.stop >= box.stop:
            across = _overlap(space.y, space.right, other.y, other.right)
            if across:
                cargo.stowage.bearers[count], count = index, count + 1
                area += float(other.far - max(other.x, space.x)) * across
    return count, area


@compiled
def place(cargo: BoxCargo, level: int, spaces: np.ndarray) -> bool:
    """Places the trial's box number `level`. It may stick out of the door. False if it has no place even so."""
    rules, hold, trial = cargo.rules, cargo.stowage.hold, cargo.stowage.trial
    box, placed, best = trial[level], trial[:level], np.inf
    per_x, per_y, per_z = 1 / hold[0], 1 / hold[1], 1 / hold[2]
    first, end = (0, cargo.kinds[box.kind].turns) if box.turn < 0 else (box.turn, box.turn + 1)
    for number in range(len(spaces)):
        space, bearers, area = spaces[number], -1, 0.0
        resting = space.z > 0 and rules.support > 0
        for turn in range(first, end):
            size = cargo.sizes[box.kind, turn]
            slack, headroom = space.right - space.y - size[1], space.top - space.z - size[2]
            if slack < 0 or headroom < 0:
                continue
            liking = box.by_length * size[0] * per_x + box.by_height * space.z * per_z
            liking += box.by_fit * (slack * per_y + headroom * per_z)
            if liking + space.x * per_x + STICKING_OUT * (space.x + size[0] > hold[0]) - abs(box.by_side) >= best:
                continue
            if resting and bearers < 0:
                bearers, area = _list_bearers(cargo, level, space)
            needed = rules.support * size[0] * size[1] * (1 - 1e-12)
            if resting and area < needed:
                continue
            # Against either side of the space; on a stack, also flush with either side of each bearer.
            for option in range(4 * bearers if resting else 2):
                bearer = trial[cargo.stowage.bearers[option >> 2] if resting else level]
                y = space.y + slack * (option & 1)
                if option & 2:
                    y = bearer.right - size[1] if option & 1 else bearer.y
                if not space.y <= y <= space.y + slack or (option & 3 and not slack):
                    continue
                x, z = space.x, space.z
                taste = liking + box.by_side * (2 * y + size[1] - hold[1]) * per_y
                if taste + x * per_x >= best:
                    continue
                if resting and not _is_carried(cargo, bearers, x, y, size):
                    across = _overlap(y, y + size[1], bearer.y, bearer.right)
                    if not across or bearer.x <= x:
                        continue
                    x = max(x, bearer.x - max(size[0] - math.ceil(needed / across), 0))
                    if not _is_carried(cargo, bearers, x, y, size):
                        continue
                while x < NOWHERE:
                    score = taste + x * per_x + STICKING_OUT * (x + size[0] > hold[0])
                    if score >= best:
                        break
                    clear = _clear_from(rules, placed, box, x, y, z, size)
                    if clear == x:
                        best = score
                        box.x, box.y, box.z, box.far, box.right, box.top = (
                            x,
                            y,
                            z,
                            x + size[0],
                            y + size[1],
                            z + size[2],
                        )
                        break
                    if not rules.support and rules.fragility and z == space.z > 0 and headroom > rules.touch:
                        z += rules.touch + 1  # with no support rule, a box may float clear of a fragile one
                    elif clear == NOWHERE or (resting and not _is_carried(cargo, bearers, clear, y, size)):
                        break
                    else:
                        x = clear
    return best < np.inf
