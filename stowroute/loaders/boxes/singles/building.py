"""Building a load: the items are pushed in one by one, and annealing changes their order until none sticks out."""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.balance import quanta
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import ENDLESS
from stowroute.loaders.boxes.singles.ordering import mutate
from stowroute.loaders.boxes.singles.placing import place
from stowroute.loaders.boxes.singles.spaces import split
from stowroute.loaders.boxes.singles.state import Item, Space
from stowroute.loaders.boxes.singles.weighing import imbalance
from stowroute.loaders.boxes.stacking import pass_down

PERSISTENCE, MOST_PERSISTENCE = 0.9, 8.0  # the power by which nearness to fitting lengthens a try, and the limit


@compiled
def build(cargo: BoxCargo, orders: float) -> bool:
    """Whether an order was found that fits. The nearer one comes to fitting, the more than `orders` are tried."""
    stowage, hold, params = cargo.stowage, cargo.stowage.hold[0], cargo.stowage.params
    _empty_the_hold(cargo)
    excess = least = _try_order(cargo, 0, hold.items - 1, np.inf)
    tried, near = 1, params.near_excess * hold.room
    while excess and tried <= orders * min((near / least) ** PERSISTENCE, MOST_PERSISTENCE):
        first, last = mutate(cargo)
        allowed = excess * (1 - params.temperature * math.log(1 - uniform(stowage.rng)))
        found = _try_order(cargo, first, last, allowed)
        excess, least, tried = found if found <= allowed else excess, min(least, found), tried + 1
    return not excess


@inlined
def centre_weight(cargo: BoxCargo, orders: float) -> int:
    """Moves the centre of gravity of a built load towards the middle. Returns the load cost for what offset is left."""
    hold = cargo.stowage.hold[0]
    hold.centring = 1
    offset = _try_order(cargo, 0, hold.items - 1, np.inf)
    for _ in range(int(orders)):
        if not quanta(cargo.balance, offset * hold.width):
            break
        first, last = mutate(cargo)
        offset = min(offset, _try_order(cargo, first, last, offset))
    return quanta(cargo.balance, offset * hold.width)


@inlined
def _empty_the_hold(cargo: BoxCargo) -> None:
    stowage, hold = cargo.stowage, cargo.stowage.hold[0]
    for slot in range(hold.items):
        stowage.trial[slot] = stowage.items[slot]
    stowage.levels[0].side, stowage.levels[0].spaces = 0, 1
    empty: Space = stowage.spaces[0, 0, 0]
    empty.x, empty.y, empty.right, empty.z, empty.top, empty.ends = 0, 0, hold.width, 0, hold.height, ENDLESS


@compiled
def _try_order(cargo: BoxCargo, first: int, last: int, allowed: float) -> float:
    """Places the trial's items from `first` on; those after `last` are as they were in the order in hand.

    Returns the excess, and adopts the trial unless that is more than `allowed`.
    """
    stowage, hold, rules = cargo.stowage, cargo.stowage.hold[0], cargo.rules
    items, trial, levels = stowage.items, stowage.trial, stowage.levels
    excess, unchanged, end = trial[first - 1].excess if first else 0.0, allowed < np.inf, first
    if rules.passed_down:
        for slot in range(hold.items):
            trial[slot].burden = 0.0
        pass_down(cargo, trial, 0, first - 1, True)
    while end < hold.items and excess <= allowed and not (unchanged and end > last):
        box, level, after = trial[end], levels[end], levels[end + 1]
        side, listed = (level.side, level.spaces) if end == first else (1 - level.side, level.trial_spaces)
        spaces = stowage.spaces[end, side, :listed]
        if not place(cargo, end, spaces):
            box.x = box.y = box.z = box.far = box.right = box.top = box.boxes = 0
        box.front = max(trial[end - 1].front if end else 0, box.far)
        box.earliest = min(trial[end - 1].earliest, box.stop) if end else box.stop
        excess += _excess_of(cargo, box)
        box.excess, unchanged, end = excess, unchanged and _same_place(box, items[end]), end + 1
        if excess <= allowed and end < hold.items:
            left = stowage.spaces[end, 1 - after.side]
            after.trial_spaces = split(spaces, left, trial[:end], hold, not rules.support)
    if excess <= allowed:
        excess = trial[hold.items - 1].excess + (imbalance(cargo) if cargo.balance.active else 0.0)
    for slot in range(first, max(end, last + 1)):
        if excess > allowed:
            trial[slot] = items[slot]
        else:
            after = levels[slot + 1]
            items[slot], after.side, after.spaces = trial[slot], 1 - after.side, after.trial_spaces
    return excess


@inlined
def _same_place(box: Item, other: Item) -> bool:
    corner = box.x == other.x and box.y == other.y and box.z == other.z
    return (
        corner and box.far == other.far and box.right == other.right and box.top == other.top and box.line == other.line
    )


@inlined
def _excess_of(cargo: BoxCargo, box: Item) -> float:
    """The volume that sticks out of the door; all of it, if the box has no place."""
    beyond = min(max(box.far - cargo.stowage.hold[0].length, 0) / box.along, 1.0) if box.boxes else 1.0
    return cargo.kinds[box.kind].volume * beyond
