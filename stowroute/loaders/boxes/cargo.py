"""The arrays that the box kernels work in."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Table
from stowroute.loaders.balance import Balance
from stowroute.loaders.boxes.blocks.state import Building
from stowroute.loaders.boxes.rules import Kind, Rules
from stowroute.loaders.boxes.singles.state import Stowage


class BoxCargo(NamedTuple):
    """All that the box kernels read and write."""

    rules: Rules  # on where a box may stand
    balance: Balance  # the axle and side limits
    holds: np.ndarray  # by vehicle type: length, width and height
    kinds: Table[Kind]  # by box type
    sizes: np.ndarray  # by kind and turn: length, width and height
    may_rest: np.ndarray  # by the upper kind's group and the lower kind: whether one may rest on the other
    lines: np.ndarray  # by order line: its kind and its number of boxes
    first_line: np.ndarray  # by place: where its lines begin
    passing: np.ndarray  # working space for the stacking rules: a number for each placed row
    stowage: Stowage  # the working space for a small load
    building: Building  # and for a big one
