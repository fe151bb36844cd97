"""Placing the items of a trial order, and keeping it or taking it back."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.placing import place
from stowroute.loaders.boxes.singles.spaces import split
from stowroute.loaders.boxes.singles.state import Item
from stowroute.loaders.boxes.singles.weighing import imbalance
from stowroute.loaders.boxes.stacking import pass_down

FURTHER_OUT = 1.2  # how much more a volume counts for each width of the hold that it lies beyond the door


@inlined
def _same_place(box: Item, other: Item) -> bool:
    corner = box.x == other.x and box.y == other.y and box.z == other.z
    ends = box.far == other.far and box.right == other.right and box.top == other.top
    return corner and ends and box.line == other.line and box.along == other.along and box.up == other.up


@inlined
def _count_left(cargo: BoxCargo, level: int) -> None:
    """The boxes of the item's line that are not yet placed, and the line's items after this one."""
    trial, box = cargo.stowage.trial, cargo.stowage.trial[level]
    box.left, box.later = 1, 0
    if cargo.stowage.hold[0].blocks and cargo.lines[box.line, 1] > 1:
        for index in range(level - 1, -1, -1):
            if trial[index].line == box.line:
                box.left, box.later = trial[index].left - trial[index].boxes, trial[index].later - 1
                return
        box.left = cargo.lines[box.line, 1]
        for index in range(level + 1, cargo.stowage.hold[0].items):
            box.later += trial[index].line == box.line


@inlined
def excess_of(cargo: BoxCargo, box: Item) -> float:
    """The volume that sticks out of the door, or is left over. On a big load, the further out, the more it counts."""
    hold, volume = cargo.stowage.hold[0], cargo.kinds[box.kind].volume
    excess = volume * (box.left - box.boxes) * (1 + hold.blocks) if not box.later else 0.0
    if box.far > hold.door:
        share = min((box.far - hold.door) / (box.far - box.x), 1.0)
        depth = (box.far + max(box.x, hold.door)) / 2 - hold.door
        excess += volume * box.boxes * share * (1 + hold.blocks * FURTHER_OUT * depth / hold.width)
    return excess


@compiled
def try_order(cargo: BoxCargo, first: int, last: int, count: int, allowed: float) -> float:
    """Places the trial's items from `first` to `count`; those after `last` are as they were in the order in hand.

    Returns the excess, and adopts the trial unless that is more than `allowed`.
    """
    stowage, hold, rules = cargo.stowage, cargo.stowage.hold[0], cargo.rules
    items, trial, levels = stowage.items, stowage.trial, stowage.levels
    excess, unchanged, end = trial[first - 1].excess if first else 0.0, allowed < np.inf, first
    if rules.passed_down:
        for slot in range(count):
            trial[slot].burden = 0.0
        pass_down(cargo, trial, 0, first - 1, True)
    while end < count and excess <= allowed and not (unchanged and end > last):
        box, level, after = trial[end], levels[end], levels[end + 1]
        side, listed = (level.side, level.spaces) if end == first else (1 - level.side, level.trial_spaces)
        spaces = stowage.spaces[end, side, :listed]
        _count_left(cargo, end)
        if not box.left or not place(cargo, end, spaces):
            box.x = box.y = box.z = box.far = box.right = box.top = box.boxes = 0
        box.front = max(trial[end - 1].front if end else 0, box.far)
        box.earliest = min(trial[end - 1].earliest, box.stop) if end else box.stop
        excess += excess_of(cargo, box)
        box.excess, unchanged, end = excess, unchanged and _same_place(box, items[end]), end + 1
        if excess <= allowed and end < hold.items:
            after.trial_spaces = split(
                spaces, stowage.spaces[end, 1 - after.side], trial[:end], hold, not rules.support
            )
    if excess <= allowed:
        excess = trial[count - 1].excess
        excess += imbalance(cargo) if cargo.balance.active and count == hold.items else 0.0
    for slot in range(first, max(end, last + 1)):
        if excess > allowed:
            trial[slot] = items[slot]
        else:
            after = levels[slot + 1]
            items[slot], after.side, after.spaces = trial[slot], 1 - after.side, after.trial_spaces
    return excess
