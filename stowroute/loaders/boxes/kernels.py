"""The box loader's answers to the search: an estimate by volume, and one try at a load."""

import numpy as np

from stowroute.jit.compiling import inlined
from stowroute.loaders.boxes.blocks.beam import load_blocks, request_try
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.search import load_singly
from stowroute.loaders.interface import NO_LOAD, register

AS_REQUESTED = -1  # in place of a try number: the caller has written `Building.request`


def _estimate(cargo: BoxCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    hold = cargo.holds[vehicle]
    return 0.0 if aboard[0] + added[0] <= float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9) else np.inf


def _attempt(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    if cap < 0:
        return NO_LOAD, 0
    if try_number != AS_REQUESTED:
        if _count_boxes(cargo, stops) <= cargo.building.params.most_single_boxes:
            return load_singly(cargo, vehicle, stops, try_number)
        request_try(cargo, try_number)
    return load_blocks(cargo, vehicle, stops)


@inlined
def _count_boxes(cargo: BoxCargo, stops: np.ndarray) -> int:
    boxes = 0
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            boxes += cargo.lines[line, 1]
    return boxes


register(BoxCargo, _estimate, _attempt)
