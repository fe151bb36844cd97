"""Setting the refuting search up for some boxes in a hold."""

from typing import NamedTuple

import numpy as np

from stowroute.exact.refuting.deducing import keep_to_turns
from stowroute.exact.refuting.state import BEARS_NOT, OPEN, WALL, Layout, X, Y, limit, low
from stowroute.jit.compiling import inlined, kernel

# How a box may lie to another that stays aboard longer, as the bits of `Separation.ways`.
NEARER_CAB, NEARER_DOOR, LEFT, RIGHT, BELOW, ABOVE = (1 << way for way in range(6))
ANY_WAY = NEARER_CAB | NEARER_DOOR | LEFT | RIGHT | BELOW | ABOVE
NOT_BEHIND, NOT_UNDER = ANY_WAY - NEARER_CAB, ANY_WAY - BELOW
FIRST_BLAME = 256  # for two boxes that each fill the hold


class Shapes(NamedTuple):
    """The box types in one hold, under some of the rules."""

    hold: np.ndarray
    turns: np.ndarray  # by type: how many fit the hold
    sizes: np.ndarray  # [type, turn, axis]
    needs: np.ndarray  # [type, turn]: the area on which it must rest, or 0
    groups: np.ndarray  # by type: its row of `may_rest`
    may_rest: np.ndarray  # [group of the upper type, lower type]
    weights: np.ndarray  # by type
    heaviest_on: np.ndarray  # by type: the most that a box which rests on it may weigh
    clearance: int  # the gap that a box leaves above one on which it may not rest
    is_hanging: int  # whether a later stop's box may be above an earlier one's


@kernel
def pose(layout: Layout, shapes: Shapes, kinds: np.ndarray, stops: np.ndarray) -> None:
    """Each box has a type with a turn that fits, and the number of its stop. These numbers do not fall."""
    totals, count = layout.totals[0], len(kinds)
    totals.boxes, totals.unmet, totals.depth, totals.changes, totals.nodes = count, 0, 0, 0, 0
    totals.is_symmetric, totals.is_overrun, totals.blame = 1, 0, 1.0
    for axis in range(3):
        for one in range(2 * count + 1):
            for other in range(2 * count + 1):
                layout.bounds[axis, one, other] = 0 if other in (one, WALL) else shapes.hold[axis]
    for box in range(count):
        _add_box(layout, shapes, box, kinds[box])
    for q in range(count):
        for p in range(q):
            _add_pair(layout, shapes, kinds, p, q, stops[p] < stops[q])
    totals.changes = 0


@inlined
def _add_box(layout: Layout, shapes: Shapes, box: int, kind: int) -> None:
    own = layout.boxes[box]
    own.turns, own.needs_support, own.base = shapes.turns[kind], shapes.needs[kind, 0] > 0, 0.0
    for turn in range(own.turns):
        layout.needs[box, turn] = shapes.needs[kind, turn]
        own.base = max(own.base, float(shapes.sizes[kind, turn, X]) * shapes.sizes[kind, turn, Y])
        for axis in range(3):
            layout.sizes[box, turn, axis] = shapes.sizes[kind, turn, axis]
    own.turn_blame = own.support_blame = FIRST_BLAME * _bulk(shapes, kind) ** 2
    layout.resting[box, box] = BEARS_NOT
    keep_to_turns(layout, box, (1 << own.turns) - 1)


@inlined
def _add_pair(layout: Layout, shapes: Shapes, kinds: np.ndarray, p: int, q: int, stays_longer: bool) -> None:
    """`stays_longer` is said of `q`."""
    may_carry_q = _may_rest(shapes, kinds[q], kinds[p]) and not stays_longer
    may_carry_p = _may_rest(shapes, kinds[p], kinds[q])
    layout.resting[q, p] = OPEN if may_carry_q else BEARS_NOT
    layout.resting[p, q] = OPEN if may_carry_p else BEARS_NOT
    over_p, over_q = 0 if may_carry_q else shapes.clearance, 0 if may_carry_p else shapes.clearance
    blame = FIRST_BLAME * _bulk(shapes, kinds[p]) * _bulk(shapes, kinds[q])
    _separate(layout, p, q, NOT_UNDER if stays_longer and not shapes.is_hanging else ANY_WAY, over_p, over_q, blame)
    if stays_longer:  # it may be nearer the door if it is also clear of the other's way out
        _separate(layout, p, q, NOT_BEHIND, 0, 0, blame)
    elif kinds[p] == kinds[q]:  # equal boxes may as well come from the cab to the door
        limit(layout, X, low(q), low(p), 0)


@inlined
def _may_rest(shapes: Shapes, upper: int, lower: int) -> bool:
    return shapes.may_rest[shapes.groups[upper], lower] and shapes.weights[upper] <= shapes.heaviest_on[lower]


@inlined
def _bulk(shapes: Shapes, kind: int) -> float:
    share = 1.0
    for axis in range(3):
        share *= (shapes.sizes[kind, 0, axis] + 1) / (shapes.hold[axis] + 1)
    return share


@inlined
def _separate(layout: Layout, p: int, q: int, ways: int, over_p: int, over_q: int, blame: float) -> None:
    number = layout.totals[0].unmet
    pair = layout.separations[number]
    pair.first, pair.second, pair.ways, pair.over_first, pair.over_second, pair.blame = (
        p,
        q,
        ways,
        over_p,
        over_q,
        blame,
    )
    layout.pending[number] = number
    layout.totals[0].unmet += 1
