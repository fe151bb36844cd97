"""The box loader's answers to the search: an estimate by volume, and a search over the items' order and tastes.

A small load is searched as a whole. A big one is built wall by wall from the cab: a few items at a time are packed
against a door that stands where they should end, and then left alone, so the work grows only with the number of boxes.
"""

import math

import numpy as np

from stowroute.heuristics.dice import reseed, uniform
from stowroute.heuristics.jit import compiled, inlined
from stowroute.heuristics.loaders.boxes.cargo import BoxCargo
from stowroute.heuristics.loaders.boxes.ordering import gather, mutate
from stowroute.heuristics.loaders.boxes.spaces import ENDLESS
from stowroute.heuristics.loaders.boxes.trial import try_order
from stowroute.heuristics.loaders.interface import NO_LOAD, register

PATIENCE = 140.0  # orders in a first try
NEAR = 0.09  # with this share of the hold sticking out, a try has just its patience
TEMPERATURE = 0.07  # as a share of what sticks out


def _estimate(cargo: BoxCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    hold = cargo.holds[vehicle]
    return 0.0 if aboard[0] + added[0] <= float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9) else np.inf


@compiled
def _improve(cargo: BoxCargo, start: int, end: int, patience: float, near: float) -> float:
    """Anneals these items. The nearer they are to fitting, the longer they are pursued. Returns their excess."""
    stowage = cargo.stowage
    if start:
        stowage.trial[start - 1].excess = stowage.items[start - 1].excess = 0.0
    excess = least = try_order(cargo, start, end - 1, end, np.inf)
    trials, heat = 1, cargo.tune[20] if stowage.hold[0].blocks else TEMPERATURE
    while excess and trials <= (patience * min((near / least) ** 0.9, 8.0) if near else patience):
        first, last = mutate(cargo, start, end)
        cooling = 1.0 if near else 1 - trials / patience
        allowed = excess * (1 - heat * cooling * math.log(1 - uniform(stowage.dice)))
        found = try_order(cargo, first, last, end, allowed)
        excess, least, trials = found if found <= allowed else excess, min(least, found), trials + 1
    return excess


@inlined
def _build_walls(cargo: BoxCargo, volume: float, effort: float) -> bool:
    stowage, hold, t = cargo.stowage, cargo.stowage.hold[0], cargo.tune
    hold.door = hold.length
    excess = _improve(cargo, 0, hold.items, 0.0, 0.0)
    if not excess or excess > t[21] * hold.room * effort**0.5:
        return not excess
    start = 0
    while True:
        end, taken = start, 0.0
        while end < hold.items and taken < t[22]:
            end, taken = end + 1, taken + (stowage.items[end].boxes > 0) * max(stowage.items[end].stature, t[35])
        if hold.items - end < t[23] or (cargo.balance.active and not start and excess and hold.items < 40):
            break
        behind = 0.0
        for index in range(end):
            behind += stowage.items[index].boxes * cargo.kinds[stowage.items[index].kind].volume
        hold.door = hold.length * behind / volume * t[24] - t[25] * hold.width
        _improve(cargo, start, end, t[26] * effort, 0.0)
        following = start + max(int((end - start) * t[27]), 1)
        for index in range(start, following):
            box = stowage.items[index]
            if box.far > hold.length or (box.left > box.boxes and not box.later):
                return False
        start = following
    hold.door = hold.length
    return not _improve(cargo, start, hold.items, t[28] * effort, t[29] * hold.room)


def _attempt(cargo: BoxCargo, vehicle: int, stops: np.ndarray, recipe: int, cap: int) -> tuple[int, int]:
    stowage, hold, boxes = cargo.stowage, cargo.stowage.hold[0], 0
    if cap < 0:
        return NO_LOAD, 0
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            boxes += cargo.lines[line, 1]
    hold.vehicle, hold.blocks = vehicle, boxes > cargo.tune[30]
    hold.length, hold.width, hold.height = cargo.holds[vehicle, 0], cargo.holds[vehicle, 1], cargo.holds[vehicle, 2]
    hold.room, hold.door = float(hold.length) * hold.width * hold.height, hold.length
    reseed(stowage.dice, recipe, 0)
    volume = gather(cargo, stops)
    if volume > hold.room * (1 + 1e-9):
        return NO_LOAD, NO_LOAD
    if not boxes:
        return 0, 0
    for slot in range(hold.items):
        stowage.trial[slot] = stowage.items[slot]
    empty, stowage.levels[0].side, stowage.levels[0].spaces = stowage.spaces[0, 0, 0], 0, 1
    empty.x, empty.y, empty.right, empty.z, empty.top, empty.ends = 0, 0, hold.width, 0, hold.height, ENDLESS
    effort = min(1.0 + recipe, 12.0) ** 1.3  # later tries search longer
    if hold.blocks:
        return 0 if _build_walls(cargo, volume, effort) else NO_LOAD, 0
    patience = PATIENCE * effort * min(boxes / 12, (20 / boxes) ** 2)
    return NO_LOAD if _improve(cargo, 0, hold.items, patience, NEAR * hold.room) else 0, 0


register(BoxCargo, _estimate, _attempt)
