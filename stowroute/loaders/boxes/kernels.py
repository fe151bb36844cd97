"""The box loader's answers to the search: an estimate by volume, and one try at a load."""

import numpy as np

from stowroute.jit.compiling import inlined
from stowroute.jit.sibling import sibling
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.collecting import (
    choose_lanes,
    keeps_axles,
    keeps_sides,
    leave_lanes,
    measure,
    open_lanes,
    tally,
)
from stowroute.loaders.boxes.ordinary import AS_REQUESTED, count_boxes, is_big, load_ordinary
from stowroute.loaders.boxes.transfers.stretches import load_stretches, sends_boxes
from stowroute.loaders.interface import NO_LOAD, register


def _estimate(cargo: BoxCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    hold, door = cargo.holds[vehicle], cargo.doors.columns[vehicle]
    if door and aboard[door] + added[door] > 0.5:
        return np.inf
    last = len(aboard) - 1
    volume = max(aboard[0] + added[0], aboard[last] + added[last])  # delivered, and collected
    return 0.0 if volume <= float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9) else np.inf


def _attempt(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    if cap < 0:
        return NO_LOAD, 0
    door = cargo.doors.columns[vehicle]
    for position in range(len(stops) if door else 0):
        if cargo.doors.demand[stops[position], door]:
            return NO_LOAD, NO_LOAD
    if cargo.sharing.collected and try_number != AS_REQUESTED:
        collected = sibling(cargo, cargo.sharing.collected)
        if sends_boxes(cargo, stops):
            return load_stretches(cargo, collected, vehicle, stops, try_number)
        if count_boxes(collected, stops):
            load_cost, least = _load_both(cargo, collected, vehicle, stops, try_number)
            open_lanes(cargo, len(stops))
            open_lanes(collected, len(stops))
            return load_cost, least
    return _load(cargo, vehicle, stops, try_number)


@inlined
def _load(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int) -> tuple[int, int]:
    return load_ordinary(cargo, vehicle, stops, try_number, try_number == AS_REQUESTED or is_big(cargo, stops))


@inlined
def _load_both(
    delivered: BoxCargo, collected: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int
) -> tuple[int, int]:
    """One load keeps to lanes that the try chooses, and the other to what that leaves. The smaller goes first."""
    count, width = len(stops), delivered.holds[vehicle, 1]
    backwards = collected.sharing.backwards[:count]
    for position in range(count):
        backwards[position] = stops[count - 1 - position]
    measure(delivered, vehicle, stops)
    measure(collected, vehicle, backwards)
    first, first_stops, second, second_stops = delivered, stops, collected, backwards
    if (collected.sharing.parts[0].volume <= delivered.sharing.parts[0].volume) != (try_number % 2 == 1):
        first, first_stops, second, second_stops = collected, backwards, delivered, stops
    if not choose_lanes(first, second, width, count, try_number):
        return NO_LOAD, 0
    first_load_cost, least = _load(first, vehicle, first_stops, try_number)
    if first_load_cost == NO_LOAD:
        return NO_LOAD, least
    tally(first, vehicle, count, is_big(first, stops))
    leave_lanes(first, second, width, count)
    second_load_cost, least = _load(second, vehicle, second_stops, try_number)
    if second_load_cost == NO_LOAD:
        return NO_LOAD, least
    tally(second, vehicle, count, is_big(second, stops))
    is_balanced = keeps_sides(delivered, collected, vehicle, count) and keeps_axles(
        delivered, collected, vehicle, count, is_big(delivered, stops)
    )
    return first_load_cost + second_load_cost if is_balanced else NO_LOAD, 0


register(BoxCargo, _estimate, _attempt)
