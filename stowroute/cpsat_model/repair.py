"""Holding a model of boxes close to a layout that nearly works, so that CP-SAT has little left to search."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from stowroute.cpsat_model.hold import AXES, HoldModel, Size

FREED_AT_ONCE = 2  # boxes, in each round after those at fault
MOST_FREED = 0.6  # of the boxes; with more, the whole model does as well


class Misplaced(NamedTuple):
    """A box of a near miss. It lies inside the hold."""

    stop: int
    kind: int
    corner: Size
    size: Size
    at_fault: bool


def loosening(hold: HoldModel, near_miss: Sequence[Misplaced]) -> Iterator[None]:
    """Sets the model up for one round after another, each with more boxes free: those at fault, then the nearest.

    A box that is not free keeps its turn, and its side of each other such box. It may still slide.
    """
    boxes = _as_pieces(hold, near_miss)
    held = [hold.model.new_bool_var("") for _ in boxes]
    for p, box in enumerate(boxes):
        hold.model.add_implication(held[p], hold.turned[p][hold.pieces[p].turns.index(box.size)])
    for p, q in combinations(range(len(boxes)), 2):
        sides = [
            hold.before[one, other, axis]
            for one, other in ((p, q), (q, p))
            for axis in AXES
            if _gap(boxes[one], boxes[other], axis) >= 0
        ]
        hold.model.add_bool_or(~held[p], ~held[q], *sides)
    faulty = [box for box in boxes if box.at_fault]
    order = sorted(range(len(boxes)), key=lambda p: (not boxes[p].at_fault, _distance(boxes[p], faulty)))
    for freed in range(len(faulty), max(int(MOST_FREED * len(boxes)), len(faulty)) + 1, FREED_AT_ONCE):
        for p in order:  # as a bound, not an assumption, which presolve could not use
            hold.model.proto.variables[held[p].index].domain[0] = int(p not in order[:freed])
        yield


def _as_pieces(hold: HoldModel, near_miss: Sequence[Misplaced]) -> list[Misplaced]:
    """In the model's order, where equal boxes come from the cab to the door."""
    alike = defaultdict(list)
    for box in sorted(near_miss, key=lambda box: box.corner, reverse=True):
        alike[box.stop, box.kind].append(box)
    return [alike[piece.stop, piece.kind].pop() for piece in hold.pieces]


def _gap(box: Misplaced, other: Misplaced, axis: int) -> int:
    """From the end of the box to the beginning of the other."""
    return other.corner[axis] - box.corner[axis] - box.size[axis]


def _distance(box: Misplaced, others: Sequence[Misplaced]) -> int:
    return sum(max(_gap(box, other, axis), _gap(other, box, axis), 0) for other in others for axis in AXES)
