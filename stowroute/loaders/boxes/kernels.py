"""The box loader's answers to the search: an estimate by volume, and one try at a load."""

import numpy as np

from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.search import load_singly
from stowroute.loaders.interface import NO_LOAD, register

MOST_SINGLE_BOXES = 30  # more make a big load


def _estimate(cargo: BoxCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    hold = cargo.holds[vehicle]
    return 0.0 if aboard[0] + added[0] <= float(hold[0]) * hold[1] * hold[2] * (1 + 1e-9) else np.inf


def _attempt(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    if cap < 0:
        return NO_LOAD, 0
    return load_singly(cargo, vehicle, stops, try_number)


register(BoxCargo, _estimate, _attempt)
