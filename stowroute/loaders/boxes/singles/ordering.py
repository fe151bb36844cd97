"""The order in which items are pushed in, and their preferences: making one, and changing it a little."""

import math

import numpy as np

from stowroute.jit.compiling import inlined
from stowroute.jit.rng import below, mix, uniform
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.blocks import GROWTHS, in_columns
from stowroute.loaders.boxes.singles.state import Item

# These come from a random search over routes sampled from real runs, for loads found against time taken.
BY_LENGTH, BY_HEIGHT, BY_SIDE, BY_FIT = 0.3, 0.6, 1.0, 0.9  # the range of each preference, against 1 for depth
FIRST_SPREAD, FRAGILE_LATER = 0.3, 1.2  # in the order that a try begins with
MOVE, SWAP, NEW_PREFERENCE, FIXED_TURN = 0.92, 0.3, 0.9, 0.05  # the chance of each, in a mutation
REACH = 8.0  # places that an item may move in the order
ALIKE = 0.7  # the chance that a new preference goes to the line's neighbouring items too: equal boxes pack best alike

# The same for a big load, whose items are blocks.
BLOCK_BY_LENGTH, BLOCK_BY_HEIGHT, BLOCK_BY_SIDE, BLOCK_BY_FIT, BLOCK_LOW = 0.39, 1.08, 1.8, 0.585, 0.05
BLOCK_FIRST_SPREAD, BLOCK_SHUFFLE, BLOCK_FRAGILE_LATER, MANY_LATER, TALL_LATER = 0.04, 0.55, 1.0, 0.3, 0.55
BLOCK_MOVE, BLOCK_FIXED_TURN, BLOCK_ALIKE, OTHER_GROWTH, TRIMMED = 0.38, 0.07, 0.35, 0.24, 0.08
BLOCKS_A_LINE = 5  # and more for a long line
FULL_SIZE = 0.1  # of the route's typical box: a line with less volume has a `relative_size` below 1
LEAST_SPACE_WIDTH, LEAST_SPACE_HEIGHT = 0.2, 0.09  # of the route's mean box: a smaller space is dropped
STRONG_FIRST = 0.75  # where bearing counts


@inlined
def _new_preference(cargo: BoxCargo, box: Item, spread: float) -> None:
    rng, blocks = cargo.stowage.rng, cargo.stowage.hold[0].blocks
    box.by_length = uniform(rng) * (BLOCK_BY_LENGTH if blocks else BY_LENGTH)
    box.by_height = spread * (BLOCK_BY_HEIGHT if blocks else BY_HEIGHT) * (uniform(rng) - 0.5) + blocks * BLOCK_LOW
    box.by_side = 0.001 + spread * (BLOCK_BY_SIDE if blocks else BY_SIDE) * (uniform(rng) - 0.5)
    box.by_fit = (BLOCK_BY_FIT if blocks else BY_FIT) * uniform(rng)
    fixed = uniform(rng) < spread * (BLOCK_FIXED_TURN if blocks else FIXED_TURN)
    box.turn = below(rng, cargo.kinds[box.kind].turns) if fixed else -1
    box.growth = below(rng, len(GROWTHS)) if blocks and uniform(rng) < spread * OTHER_GROWTH else 0
    box.trim = uniform(rng) if (blocks or cargo.balance.active) and uniform(rng) < spread * TRIMMED else 0.0


@inlined
def _measure(cargo: BoxCargo, stops: np.ndarray) -> None:
    """The route's typical box, and the least space worth keeping: very small boxes can go into larger spaces too."""
    hold, volume, typical, across, up = cargo.stowage.hold[0], 1e-30, 0.0, 0.0, 0.0
    hold.narrowest, hold.lowest = hold.width, hold.height
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            number, narrowest, lowest = cargo.lines[line, 0], hold.width, hold.height
            for turn in range(cargo.kinds[number].turns):
                narrowest, lowest = (
                    min(narrowest, cargo.sizes[number, turn, 1]),
                    min(lowest, cargo.sizes[number, turn, 2]),
                )
            hold.narrowest, hold.lowest = min(hold.narrowest, narrowest), min(hold.lowest, lowest)
            own = cargo.lines[line, 1] * cargo.kinds[number].volume
            volume, typical = volume + own, typical + own * cargo.kinds[number].volume
            across, up = across + own * narrowest, up + own * lowest
    hold.typical = typical / volume
    if hold.blocks:
        hold.narrowest = max(hold.narrowest, int(LEAST_SPACE_WIDTH * across / volume))
        hold.lowest = max(hold.lowest, int(LEAST_SPACE_HEIGHT * up / volume))


@inlined
def gather(cargo: BoxCargo, stops: np.ndarray) -> float:
    """Lists the route's items: last stop first, then the sturdy and large. Returns their volume."""
    stowage, count, volume = cargo.stowage, 0, 0.0
    items, hold, seed = stowage.items, stowage.hold[0], stowage.rng[0]
    _measure(cargo, stops)
    for position in range(len(stops)):
        stop = stops[len(stops) - 1 - position]
        for line in range(cargo.first_line[stop], cargo.first_line[stop + 1]):
            number, boxes, box = cargo.lines[line, 0], cargo.lines[line, 1], stowage.trial[0]
            kind = cargo.kinds[number]
            copies = min(boxes, BLOCKS_A_LINE + min(boxes // 16, 8)) if hold.blocks and not in_columns(cargo) else boxes
            if count + copies > len(items) or not kind.turns:
                return math.inf
            stowage.rng[0] = mix(seed, line)  # so that, where no rule minds the order of the stops, it changes nothing
            box.kind, box.line, box.customer = number, line, stop
            box.relative_size = min(boxes * kind.volume / (FULL_SIZE * hold.typical), 1.0) if hold.blocks else 1.0
            box.stop = (len(stops) - 1 - position) * cargo.rules.by_stop
            box.priority = math.log(kind.volume) + uniform(stowage.rng) - FRAGILE_LATER * kind.fragile
            if hold.blocks:
                box.priority = (
                    math.log(kind.volume) + BLOCK_SHUFFLE * uniform(stowage.rng) - BLOCK_FRAGILE_LATER * kind.fragile
                )
                box.priority -= MANY_LATER * math.log(boxes) + TALL_LATER * math.log(cargo.sizes[number, 0, 2])
            if cargo.rules.bearing:
                box.priority += STRONG_FIRST * math.log(kind.bearing + 1e-30)
            box.priority += 1e4 * box.stop
            _new_preference(cargo, box, BLOCK_FIRST_SPREAD if hold.blocks else FIRST_SPREAD)
            slot = count
            while slot and items[slot - 1].priority < box.priority:
                items[slot - 1 + copies], slot = items[slot - 1], slot - 1
            for copy in range(copies):
                items[slot + copy] = box
            count, volume = count + copies, volume + boxes * kind.volume
    stowage.rng[0], hold.items = seed, count
    return volume


@inlined
def mutate(cargo: BoxCargo, start: int, end: int) -> tuple[int, int]:
    """Moves one of these items of the trial a little, or gives it a new preference. Returns the span that changed."""
    trial, spare, rng, count = cargo.stowage.trial, cargo.stowage.items, cargo.stowage.rng, end - start
    first = start + below(rng, count)
    for _ in range(8 if cargo.stowage.hold[0].blocks else 0):
        if trial[first].boxes and uniform(rng) < trial[first].relative_size:
            break
        first = start + below(rng, count)
    last = first
    if uniform(rng) < (BLOCK_MOVE if cargo.stowage.hold[0].blocks else MOVE) and count > 1:
        reach = 1 + int(uniform(rng) ** 2 * max(REACH, count * (0.2 if cargo.rules.lifo else 0.8)))
        if cargo.stowage.hold[0].blocks:
            first = max(first - reach * below(rng, 2), start)
        else:
            first = start + below(rng, count - min(reach, count - 1))
        last = min(first + reach, end - 1)
        while cargo.balance.axles.shape[1] and trial[last].stop != trial[first].stop:
            last -= 1
        if uniform(rng) < SWAP:
            trial[first], trial[last] = spare[last], spare[first]
        else:
            shift = 1 if uniform(rng) < 0.5 else last - first
            for slot in range(first, last + 1):
                trial[slot] = spare[first + (slot - first + shift) % (last - first + 1)]
        if uniform(rng) < NEW_PREFERENCE:
            _new_preference(cargo, trial[first], 1.0)
        return first, last
    _new_preference(cargo, trial[first], 1.0)
    if uniform(rng) < (BLOCK_ALIKE if cargo.stowage.hold[0].blocks else ALIKE):
        while uniform(rng) < 0.9 and first > start and trial[first - 1].line == trial[last].line:
            trial[first - 1], first = trial[last], first - 1
        while last + 1 < end and trial[last + 1].line == trial[first].line:
            trial[last + 1], last = trial[first], last + 1
    return first, last
