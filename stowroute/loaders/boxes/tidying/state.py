"""The arrays in which a load is rearranged. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table
from stowroute.loaders.boxes.rules import Placed


class Piece(Placed):
    """A box, or in a very large load a column of equal boxes. `stop` is 0 if no rule minds the visiting order."""

    weight: float  # of one of its boxes, as axles and sides feel it
    per_height: float  # the untidiness of each step between its middle and the floor
    per_depth: float  # and of each between its middle and the cab
    per_face: float  # what each square step that it shares with an equal box of its customer takes off
    taken: int  # whether the move under way has taken it up
    aside: int  # whether it is out of the hold, waiting for a new place


class Totals(Row):
    """The hold, and how the work stands."""

    length: int  # of the hold
    width: int  # likewise
    height: int  # likewise
    anchored: int  # whether every piece must keep its span along the vehicle
    per_crush: float  # the untidiness of each unit of weight by which a box outweighs the one under it
    near: float  # the weight in the half that starts at y = 0
    least_near: float  # that the side share allows
    most_near: float  # likewise
    moment: float  # of the weight, about the vehicle's middle line
    most_moment: float  # either way
    taken: int  # the number of pieces that the move under way has taken up
    least: float  # the untidiness of the best place yet for the piece that is being put back
    effort: int  # how many more pairs of pieces may be compared


class Bay(NamedTuple):
    """A load being tidied."""

    pieces: Table[Piece]  # in the order in which they are put back: later stops, then the sturdy, then the heavy
    before: Table[Piece]  # by piece: as it was when the move under way took it up. One more row is working space
    stack: Table[Placed]  # working space for the stacking rules
    taken: np.ndarray  # the pieces that the move under way has taken up
    totals: Table[Totals]  # one row
