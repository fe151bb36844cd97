"""A search over the items' order and preferences.

A small load is searched as a whole. A big one is built wall by wall from the cab: a few items at a time are packed
against a door that stands where they should end, and then left alone, so the work grows only with the number of boxes.
"""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import reseed, uniform
from stowroute.loaders.balance import quanta
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import ENDLESS
from stowroute.loaders.boxes.singles.ordering import gather, mutate
from stowroute.loaders.boxes.singles.state import Space
from stowroute.loaders.boxes.singles.trial import try_order
from stowroute.loaders.interface import NO_LOAD

TRIALS = 140.0  # orders in a first try
NEAR = 0.09  # with this share of the hold sticking out, a try has just so many
TEMPERATURE = 0.07  # as a share of what sticks out
CENTRING_TRIALS = 60  # orders in a first try at less sideways offset

# For a big load.
MOST_SINGLE_BOXES = 30  # more make a big load
GIVE_UP_EXCESS = 0.28  # the share of the hold sticking out, in the first order, at which a first try gives up
WINDOW = 20  # items that are packed together
ADVANCE = 0.35  # the share of them that is then left alone
LEAST_RELATIVE_SIZE = 0.11  # what the smallest item counts for in a window
LAST_ITEMS = 10  # fewer join the window before them
DOOR_STRETCH, DOOR_NEARER = 1.1, 0.3  # a window's door: its share of the hold stretched, less so many widths
BLOCK_TRIALS, BLOCK_NEAR, BLOCK_TEMPERATURE = 100.0, 0.037, 0.03


@compiled
def _improve(cargo: BoxCargo, start: int, end: int, budget: float, near: float) -> float:
    """Anneals these items. The nearer they are to fitting, the longer they are pursued. Returns their excess."""
    stowage = cargo.stowage
    if start:
        stowage.trial[start - 1].excess = stowage.items[start - 1].excess = 0.0
    excess = least = try_order(cargo, start, end - 1, end, np.inf)
    trials, temperature = 1, BLOCK_TEMPERATURE if stowage.hold[0].blocks else TEMPERATURE
    while excess and trials <= (budget * min((near / least) ** 0.9, 8.0) if near else budget):
        first, last = mutate(cargo, start, end)
        cooling = 1.0 if near else 1 - trials / budget
        allowed = excess * (1 - temperature * cooling * math.log(1 - uniform(stowage.rng)))
        found = try_order(cargo, first, last, end, allowed)
        excess, least, trials = found if found <= allowed else excess, min(least, found), trials + 1
    return excess


@inlined
def _build_walls(cargo: BoxCargo, volume: float, effort: float) -> bool:
    stowage, hold = cargo.stowage, cargo.stowage.hold[0]
    hold.door = hold.length
    excess = _improve(cargo, 0, hold.items, 0.0, 0.0)
    if not excess or excess > GIVE_UP_EXCESS * hold.room * effort**0.5:
        return not excess
    start = 0
    while True:
        end, taken = start, 0.0
        while end < hold.items and taken < WINDOW:
            end, taken = (
                end + 1,
                taken + (stowage.items[end].boxes > 0) * max(stowage.items[end].relative_size, LEAST_RELATIVE_SIZE),
            )
        if hold.items - end < LAST_ITEMS or (cargo.balance.active and not start and excess and hold.items < 40):
            break
        behind = 0.0
        for index in range(end):
            behind += stowage.items[index].boxes * cargo.kinds[stowage.items[index].kind].volume
        hold.door = hold.length * behind / volume * DOOR_STRETCH - DOOR_NEARER * hold.width
        _improve(cargo, start, end, BLOCK_TRIALS * effort, 0.0)
        following = start + max(int((end - start) * ADVANCE), 1)
        for index in range(start, following):
            box = stowage.items[index]
            if box.far > hold.length or (box.left > box.boxes and not box.later):
                return False
        start = following
    hold.door = hold.length
    return not _improve(cargo, start, hold.items, BLOCK_TRIALS * effort, BLOCK_NEAR * hold.room)


@inlined
def _centre_weight(cargo: BoxCargo, effort: float) -> int:
    """Moves the centre of gravity of a load that fits towards the middle. Returns the extra for what offset is left."""
    hold = cargo.stowage.hold[0]
    hold.centring = 1
    offset = try_order(cargo, 0, hold.items - 1, hold.items, np.inf)
    for _ in range(int(CENTRING_TRIALS * effort**0.5)):
        if not quanta(cargo.balance, offset * hold.width):
            break
        first, last = mutate(cargo, 0, hold.items)
        offset = min(offset, try_order(cargo, first, last, hold.items, offset))
    return quanta(cargo.balance, offset * hold.width)


@compiled
def load_singly(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int) -> tuple[int, int]:
    """One try, answered as `attempt` does. The load is left in `Stowage.items`."""
    stowage, hold, boxes = cargo.stowage, cargo.stowage.hold[0], 0
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            boxes += cargo.lines[line, 1]
    hold.vehicle, hold.blocks, hold.centring = vehicle, boxes > MOST_SINGLE_BOXES, 0
    hold.length, hold.width, hold.height = cargo.holds[vehicle, 0], cargo.holds[vehicle, 1], cargo.holds[vehicle, 2]
    hold.room, hold.door = float(hold.length) * hold.width * hold.height, hold.length
    reseed(stowage.rng, try_number, 0)
    volume = gather(cargo, stops)
    if volume > hold.room * (1 + 1e-9):
        return NO_LOAD, NO_LOAD
    if not boxes:
        return 0, 0
    for slot in range(hold.items):
        stowage.trial[slot] = stowage.items[slot]
    stowage.levels[0].side, stowage.levels[0].spaces = 0, 1
    empty: Space = stowage.spaces[0, 0, 0]
    empty.x, empty.y, empty.right, empty.z, empty.top, empty.ends = 0, 0, hold.width, 0, hold.height, ENDLESS
    effort = min(1.0 + try_number, 12.0) ** 1.3  # later tries search longer
    budget = TRIALS * effort * min(boxes / 12, (20 / boxes) ** 2)
    if hold.blocks:
        fits = _build_walls(cargo, volume, effort)
    else:
        fits = not _improve(cargo, 0, hold.items, budget, NEAR * hold.room)
    return NO_LOAD if not fits else _centre_weight(cargo, effort) if cargo.balance.quantum else 0, 0
