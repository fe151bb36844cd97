"""The arrays that the box kernels work in."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import inlined
from stowroute.jit.records import Row, Table
from stowroute.loaders.balance import Balance
from stowroute.loaders.boxes.blocks.state import Building
from stowroute.loaders.boxes.rules import Kind, Patch, Placed, Rules
from stowroute.loaders.boxes.singles.state import Stowage
from stowroute.loaders.boxes.transfers.state import Transferring


class Part(Row):
    """A load's boxes for the stops from one position on."""

    volume: float  # of those boxes
    least_width: int  # of a lane that could hold them
    far: int  # once they are placed: where they end, towards the door
    right: int  # and across
    weight: float  # of those boxes
    moment: float  # about the cab wall
    near: float  # their weight in the half that begins at y = 0


class Sharing(NamedTuple):
    """What a load needs to share its hold with another: see `collecting.py`."""

    collected: int  # for the deliveries: the `Address` of the collected boxes' cargo; 0 if the day has none
    backwards: np.ndarray  # working space for a route's stops
    parts: Table[Part]  # by position
    setback: np.ndarray  # one number: how far the axles need the load to stand from where it was built


class Doors(NamedTuple):
    """Whose boxes do not pass which vehicle's door."""

    columns: np.ndarray  # by vehicle type: its column of `demand`; 0 if every box passes
    demand: np.ndarray  # the loader's. Such a column has a 1 for each customer that the door bars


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
    shares: np.ndarray  # by place: the `Apportionment` of its order's weight
    lanes: np.ndarray  # by position on the route: the `y` at which that stop's boxes must end
    sharing: Sharing
    passing: np.ndarray  # working space for the stacking rules: a number for each placed row
    patches: Table[Patch]  # and for `equilibrium.py`
    stowage: Stowage  # the working space for a small load
    building: Building  # and for a big one
    doors: Doors
    transferring: Transferring  # the working space for a route with transfers


@inlined
def mass_of(cargo: BoxCargo, row: Placed) -> float:
    """Of all its boxes, as axles and sides feel it."""
    listed, true, each = cargo.shares[row.customer, 0], cargo.shares[row.customer, 1], cargo.shares[row.customer, 2]
    return (cargo.kinds[row.kind].weight / listed * true + each) * row.boxes
