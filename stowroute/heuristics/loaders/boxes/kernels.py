"""The box loader's answers to the search: an estimate by volume, and a search over the boxes' order and tastes."""

import math

import numpy as np

from stowroute.heuristics.dice import below, mix, reseed, uniform
from stowroute.heuristics.jit import Row, compiled, inlined
from stowroute.heuristics.loaders.boxes.cargo import BoxCargo
from stowroute.heuristics.loaders.boxes.placing import place
from stowroute.heuristics.loaders.boxes.spaces import split
from stowroute.heuristics.loaders.interface import NO_LOAD, register

# These come from a random search over routes sampled from real runs, for loads found against time taken.
BY_LENGTH, BY_HEIGHT, BY_SIDE, BY_FIT = 0.3, 0.6, 1.0, 0.9  # the range of each taste, against 1 for depth
FIRST_SPREAD, FRAGILE_LATER = 0.3, 1.2  # in the order that a try begins with
MOVE, SWAP, NEW_TASTE, FIXED_TURN = 0.92, 0.3, 0.9, 0.05  # chances
REACH = 8.0  # places that a box may move in the order
PATIENCE = 140.0  # box orders in a first try
NEAR = 0.09  # with this share of the hold sticking out, a try has just its patience
TEMPERATURE = 0.07  # as a share of what sticks out


def _estimate(cargo: BoxCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    hold = cargo.holds[vehicle]
    return 0.0 if aboard[0] + added[0] <= float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9) else np.inf


@inlined
def _new_taste(cargo: BoxCargo, box: Row, spread: float) -> None:
    dice = cargo.stowage.dice
    box.by_length = uniform(dice) * BY_LENGTH
    box.by_height = spread * BY_HEIGHT * (uniform(dice) - 0.5)
    box.by_side = 0.001 + spread * BY_SIDE * (uniform(dice) - 0.5)
    box.by_fit = BY_FIT * uniform(dice)
    box.turn = below(dice, cargo.kinds[box.kind].turns) if uniform(dice) < spread * FIXED_TURN else -1


@inlined
def _gather(cargo: BoxCargo, stops: np.ndarray) -> tuple[int, float]:
    """Lists the route's boxes: last stop first, then the sturdy and large. Returns their number and volume."""
    stowage, count, volume = cargo.stowage, 0, 0.0
    items, hold, salt = stowage.items, stowage.hold, stowage.dice[0]
    hold[3], hold[4] = hold[1], hold[2]
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            kind, copies, box = cargo.lines[line, 0], cargo.lines[line, 1], stowage.trial[0]
            if count + copies > len(items) or not cargo.kinds[kind].turns:
                return 0, np.inf
            stowage.dice[0] = mix(salt, line)  # so that, without LIFO, the order of the stops changes nothing
            box.kind, box.customer, box.stop = kind, stops[position], position * cargo.rules.lifo
            box.fragile = cargo.kinds[kind].fragile * cargo.rules.fragility
            box.priority = (
                math.log(cargo.kinds[kind].volume)
                + uniform(stowage.dice)
                - FRAGILE_LATER * box.fragile
                - 1e3 * box.stop
            )
            _new_taste(cargo, box, FIRST_SPREAD)
            slot = count
            while slot and items[slot - 1].priority < box.priority:
                items[slot - 1 + copies], slot = items[slot - 1], slot - 1
            for copy in range(copies):
                items[slot + copy] = box
            count, volume = count + copies, volume + copies * cargo.kinds[kind].volume
            for turn in range(cargo.kinds[kind].turns):
                hold[3], hold[4] = min(hold[3], cargo.sizes[kind, turn, 1]), min(hold[4], cargo.sizes[kind, turn, 2])
    stowage.dice[0] = salt
    return count, volume


@inlined
def _mutate(cargo: BoxCargo, count: int) -> tuple[int, int]:
    """Changes the trial: moves a box a little way, or gives it a new taste. Returns the first and last box changed."""
    trial, dice = cargo.stowage.trial, cargo.stowage.dice
    first = last = below(dice, count)
    luck = uniform(dice)
    if luck < MOVE and count > 1:
        reach = 1 + int(uniform(dice) ** 2 * max(REACH, count * (0.2 if cargo.rules.lifo else 0.8)))
        first = below(dice, count - min(reach, count - 1))
        last = min(first + reach, count - 1)
        spare = cargo.stowage.items
        if uniform(dice) < SWAP:
            trial[first], trial[last] = spare[last], spare[first]
        else:
            shift = 1 if uniform(dice) < 0.5 else last - first
            for slot in range(first, last + 1):
                trial[slot] = spare[first + (slot - first + shift) % (last - first + 1)]
        if uniform(dice) < NEW_TASTE:
            _new_taste(cargo, trial[first], 1.0)
        return first, last
    _new_taste(cargo, trial[first], 1.0)
    if uniform(dice) < 0.7:  # equal boxes pack best alike
        while (
            uniform(dice) < 0.9
            and first
            and trial[first - 1].kind == trial[last].kind
            and trial[first - 1].customer == trial[last].customer
        ):
            trial[first - 1], first = trial[last], first - 1
        while (
            last + 1 < count
            and trial[last + 1].kind == trial[first].kind
            and trial[last + 1].customer == trial[first].customer
        ):
            trial[last + 1], last = trial[first], last + 1
    return first, last


@inlined
def _same_place(box: Row, other: Row) -> bool:
    corner = box.x == other.x and box.y == other.y and box.z == other.z
    return (
        corner
        and box.far == other.far
        and box.top == other.top
        and box.kind == other.kind
        and box.customer == other.customer
    )


@compiled
def _try_order(cargo: BoxCargo, count: int, first: int, last: int, allowed: float) -> None:
    """Places the trial's boxes from `first`, and adopts the trial unless more than `allowed` sticks out."""
    stowage, hold = cargo.stowage, cargo.stowage.hold
    items, trial, levels = stowage.items, stowage.trial, stowage.levels
    excess, unchanged, end = trial[first - 1].excess if first else 0.0, allowed < np.inf, first
    while end < count and excess <= allowed and not (unchanged and end > last):
        box, level, after = trial[end], levels[end], levels[end + 1]
        spaces = stowage.spaces[
            end, level.side if end == first else 1 - level.side, : level.spaces if end == first else level.trial_spaces
        ]
        volume = cargo.kinds[box.kind].volume
        if not place(cargo, end, spaces):
            box.x = box.y = box.z = box.far = box.right = box.top = 0
            excess += volume
        elif box.far > hold[0]:
            excess += volume * min((box.far - hold[0]) / (box.far - box.x), 1.0)
        box.excess, unchanged, end = excess, unchanged and _same_place(box, items[end]), end + 1
        if excess <= allowed and end < count:
            after.trial_spaces = split(spaces, stowage.spaces[end, 1 - after.side], box, hold[3], hold[4])
    for slot in range(first, max(end, last + 1)):
        if excess > allowed:
            trial[slot] = items[slot]
        else:
            after = levels[slot + 1]
            items[slot], after.side, after.spaces = trial[slot], 1 - after.side, after.trial_spaces


def _attempt(cargo: BoxCargo, vehicle: int, stops: np.ndarray, recipe: int, cap: int) -> tuple[int, int]:
    stowage, hold = cargo.stowage, cargo.stowage.hold
    if cap < 0:
        return NO_LOAD, 0
    for side in range(3):
        hold[side] = cargo.holds[vehicle, side]
    reseed(stowage.dice, recipe, 0)
    room = float(hold[0]) * hold[1] * hold[2]
    count, volume = _gather(cargo, stops)
    if volume > room * (1 + 1e-9):
        return NO_LOAD, NO_LOAD
    if not count:
        return 0, 0
    for slot in range(count):
        stowage.trial[slot] = stowage.items[slot]
    empty, stowage.levels[0].side, stowage.levels[0].spaces = stowage.spaces[0, 0, 0], 0, 1
    empty.x, empty.y, empty.right, empty.z, empty.top = 0, 0, hold[1], 0, hold[2]
    _try_order(cargo, count, 0, count - 1, np.inf)
    # Later tries search longer, long routes less, and the nearer a load is to fitting, the longer it is pursued.
    patience = PATIENCE * min(1.0 + recipe, 12.0) ** 1.3 * min(count / 12, (20 / count) ** 2)
    least, trials = np.inf, 0
    while True:
        excess = stowage.items[count - 1].excess
        least, trials = min(least, excess), trials + 1
        if not excess:
            return 0, 0
        if trials > patience * min((NEAR * room / least) ** 0.9, 8.0):
            return NO_LOAD, 0
        first, last = _mutate(cargo, count)
        _try_order(cargo, count, first, last, excess * (1 - TEMPERATURE * math.log(1 - uniform(stowage.dice))))


register(BoxCargo, _estimate, _attempt)
