"""One try at an ordinary load, in which the last stop's boxes lie deepest: by single boxes, or by blocks."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.blocks.beam import load_blocks, request_try
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.search import load_singly

AS_REQUESTED = -1  # in place of a try number: the caller has written `Building.request`


@compiled
def load_ordinary(
    cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int, by_blocks: bool
) -> tuple[int, int]:
    """Answered as `attempt` does."""
    if not by_blocks:
        return load_singly(cargo, vehicle, stops, try_number)
    if try_number != AS_REQUESTED:
        request_try(cargo, try_number)
    return load_blocks(cargo, vehicle, stops)


@inlined
def is_big(cargo: BoxCargo, stops: np.ndarray) -> bool:
    return count_boxes(cargo, stops) > cargo.building.params.most_single_boxes


@compiled
def count_boxes(cargo: BoxCargo, stops: np.ndarray) -> int:
    boxes = 0
    for position in range(len(stops)):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            boxes += cargo.lines[line, 1]
    return boxes
