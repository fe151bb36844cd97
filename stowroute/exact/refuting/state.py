"""What the refuting search knows of a load: for any two faces along an axis, how far apart they can lie.

The bounds are kept closed under addition, so one look-up says whether a box can, or must, lie before another.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.reference import by_reference

X, Y, Z = range(3)
MOST_BOXES = 32
MOST_TURNS = 6
FACES = 2 * MOST_BOXES + 1  # along one axis: the wall at 0, and each box's low and high face
WALL = 0
MOST_DEPTH = 2000
TRAIL = 200_000  # changes that can be undone

OPEN, BEARS, BEARS_NOT = range(3)  # whether one box rests on another


class Box(Row):
    turns: int  # how many it has
    needs_support: int  # unless it stands on the floor
    base: float  # the largest area that it can stand on
    turn_blame: float  # grows with each dead end that its turn has a part in
    support_blame: float  # and with each that its support has


class Separation(Row):
    """Two boxes lie apart in at least one of some ways."""

    first: int  # a box
    second: int  # another, of the same stop or a later one
    ways: int  # two bits for each axis: the first box before the second, and after it
    over_first: int  # the gap that the second must leave if it is the upper one
    over_second: int  # and the first
    blame: float  # grows with each dead end that it has a part in


class Branch(Row):
    """A branch of the search, and what is needed to return to it."""

    kind: int  # as listed in `branching.py`
    axis: int  # of the two faces
    one: int  # a face or a box
    other: int  # a face, a box or a turn
    most: int  # by which the other face is to lie beyond the one
    subject: int  # the separation or the box that a dead end is blamed on
    is_denied: int  # whether its opposite is being searched
    changes: int  # the totals's, before this step
    unmet: int  # likewise
    is_symmetric: int  # likewise


class Change(Row):
    cell: int  # its place in `Layout.cells`
    held: int  # its value before


class Totals(Row):
    boxes: int  # in the load
    unmet: int  # the separations that do not hold yet are so many at the start of `pending`
    changes: int  # on the trail
    shortenings: int  # of bounds, so far
    depth: int  # the steps that lead to the present node
    is_symmetric: int  # whether the mirror image of any load that is left is left too
    is_overrun: int  # whether the trail was too short
    blame: float  # what the next dead end adds
    nodes: int  # searched for this load


class Layout(NamedTuple):
    cells: np.ndarray  # all that the search undoes; the next three are views of it
    bounds: np.ndarray  # [axis, one face, another]: see `most`
    turns_left: np.ndarray  # by box, as bits
    resting: np.ndarray  # [upper, lower]
    sizes: np.ndarray  # [box, turn, axis]
    needs: np.ndarray  # [box, turn]: the area on which it must rest, unless it stands on the floor
    boxes: Table[Box]
    separations: Table[Separation]
    pending: np.ndarray
    steps: Table[Branch]
    trail: Table[Change]
    totals: Table[Totals]
    nearer: np.ndarray  # working space, by face
    areas: np.ndarray  # likewise, by box


TURNS_AT = 3 * FACES * FACES
RESTING_AT = TURNS_AT + MOST_BOXES


def new_layout() -> Layout:
    cells = np.zeros(RESTING_AT + MOST_BOXES**2, np.int64)
    return by_reference(
        Layout(
            cells,
            cells[:TURNS_AT].reshape(3, FACES, FACES),
            cells[TURNS_AT:RESTING_AT],
            cells[RESTING_AT:].reshape(MOST_BOXES, MOST_BOXES),
            np.zeros((MOST_BOXES, MOST_TURNS, 3), np.int64),
            np.zeros((MOST_BOXES, MOST_TURNS)),
            new_table(Box, MOST_BOXES),
            new_table(Separation, MOST_BOXES**2),
            np.zeros(MOST_BOXES**2, np.int64),
            new_table(Branch, MOST_DEPTH),
            new_table(Change, TRAIL),
            new_table(Totals, 1),
            np.zeros(FACES, np.int64),
            np.zeros(MOST_BOXES),
        )
    )


@inlined
def low(box: int) -> int:
    return 2 * box + 1


@inlined
def high(box: int) -> int:
    return 2 * box + 2


@inlined
def opposite(face: int) -> int:
    """The same box's other face."""
    return face + 1 if face % 2 else face - 1


@inlined
def change(layout: Layout, cell: int, value: int) -> None:
    totals = layout.totals[0]
    if totals.changes == TRAIL:
        totals.is_overrun = 1
        return
    layout.trail[totals.changes].cell, layout.trail[totals.changes].held = cell, layout.cells[cell]
    layout.cells[cell] = value
    totals.changes += 1


@inlined
def set_turns(layout: Layout, box: int, turns: int) -> None:
    change(layout, TURNS_AT + box, turns)


@inlined
def set_resting(layout: Layout, upper: int, lower: int, resting: int) -> None:
    change(layout, RESTING_AT + upper * MOST_BOXES + lower, resting)


@inlined
def undo(layout: Layout, changes: int) -> None:
    for entry in range(layout.totals[0].changes - 1, changes - 1, -1):
        done = layout.trail[np.uint64(entry)]
        layout.cells[np.uint64(done.cell)] = done.held
    layout.totals[0].changes = changes


@inlined
def most(layout: Layout, axis: int, one: int, other: int) -> int:
    """The most by which the other face lies beyond the one."""
    return layout.cells[_cell(axis, one, other)]


@inlined
def _cell(axis: int, one: int, other: int) -> np.uint64:
    """Unsigned, or Numba would test each index for counting from the end."""
    return np.uint64((axis * FACES + one) * FACES + other)


@inlined
def limit(layout: Layout, axis: int, one: int, other: int, length: int) -> bool:
    """Keeps the other face at most so far beyond the one. False if it cannot be."""
    if length >= most(layout, axis, one, other):
        return True
    if length + most(layout, axis, other, one) < 0:
        return False
    _shorten(layout, axis, one, other, length)
    return True


@compiled
def _shorten(layout: Layout, axis: int, one: int, other: int, length: int) -> None:
    """Every bound that is tighter by way of this new one."""
    totals, cells, trail, nearer = layout.totals[0], layout.cells, layout.trail, layout.nearer
    faces, changes, count = 2 * totals.boxes + 1, totals.changes, 0
    if changes + faces * faces >= TRAIL:
        totals.is_overrun = 1
        return
    for end in range(faces):
        nearer[np.uint64(count)] = end
        count += length + most(layout, axis, other, end) < most(layout, axis, one, end)
    for start in range(faces):
        to_other = most(layout, axis, start, one) + length
        if to_other < most(layout, axis, start, other):
            for place in range(count):  # without a branch, which could not be predicted
                end = nearer[np.uint64(place)]
                cell, to_end = _cell(axis, start, end), to_other + most(layout, axis, other, end)
                before, entry = cells[cell], np.uint64(changes)
                trail[entry].cell, trail[entry].held = int(cell), before
                cells[cell] = min(before, to_end)
                changes += to_end < before
    totals.changes = changes
    totals.shortenings += 1
