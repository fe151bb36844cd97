"""Whether a piece may stand where it does, whichever of its neighbours came first, and how untidy it is there."""

import numpy as np

from stowroute.jit.compiling import compiled
from stowroute.jit.copying import copy_row
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import may_rest
from stowroute.loaders.boxes.equilibrium import is_balanced
from stowroute.loaders.boxes.rules import ENDLESS, WHOLE
from stowroute.loaders.boxes.stacking import pass_down, stands
from stowroute.loaders.boxes.tidying.state import Bay, Piece


@compiled
def untidiness_alone(box: Piece) -> float:
    return (box.per_height * (box.z + box.top) + box.per_depth * (box.x + box.far)) / 2


@compiled
def untidiness(cargo: BoxCargo, bay: Bay, index: int, support: float, start: int) -> float:
    """Infinite if it breaks a rule towards another piece, or rests on less than the `support` share of its base.

    What two taken pieces cause together counts half for each. Piece `start` is the likeliest to be in the way.
    """
    rules, totals, pieces, box = cargo.rules, bay.totals[0], bay.pieces, bay.pieces[index]
    if box.y < 0 or box.x < 0 or box.far > totals.length or box.right > totals.width or box.top > totals.height:
        return np.inf
    if box.top - box.up > cargo.kinds[box.kind].highest:
        return np.inf
    total, resting, count = 0.0, 0.0, len(pieces)
    for turn in range(start, start + count):
        at = turn if turn < count else turn - count
        other = pieces[at]
        totals.effort -= 1
        if other.y > box.right or other.right < box.y or other.aside or at == index:
            continue
        along = min(box.far, other.far) - max(box.x, other.x)
        across = min(box.right, other.right) - max(box.y, other.y)
        up = min(box.top, other.top) - max(box.z, other.z)
        share = 0.5 if other.taken else 1.0
        if across and box.stop != other.stop:
            earlier, later = (box, other) if box.stop < other.stop else (other, box)
            if rules.reach >= 0 and later.far - earlier.x - earlier.along > rules.reach:
                return np.inf
            in_front, above = up > 0 and later.x > earlier.x, along > 0 and later.z > earlier.z
            if rules.lifo and (in_front or (above and not rules.hanging)):
                return np.inf
        if along < 0 or up < -rules.touch:
            continue
        if across and along:
            upper, lower = (box, other) if box.z > other.z else (other, box)
            if up > 0 or not may_rest(cargo, upper, lower):
                return np.inf
            area = float(along) * across / upper.along / upper.across
            if box.z > other.z:
                resting = max(resting, area) if rules.walls else resting + area  # in a wall, it must rest on one box
            total += share * area * totals.per_crush * max(upper.weight - lower.weight, 0.0)
        if box.kind == other.kind and box.customer == other.customer:
            face = float(along) * across + float(along + across) * max(up, 0)  # one of the three lengths is 0
            total -= share * box.per_face * face
    if box.z:
        if resting < support * WHOLE:
            return np.inf
        total += (1 - resting) ** 2 * (box.per_height * totals.height + box.per_depth * totals.length)
    return total + untidiness_alone(box)


@compiled
def stays_balanced(cargo: BoxCargo, bay: Bay, index: int) -> bool:
    """Notes the piece's core, from the cores of those beneath it."""
    bay.totals[0].effort -= len(bay.pieces) if bay.pieces[index].z else 1
    return is_balanced(cargo, bay.pieces[index], bay.pieces)


@compiled
def none_tips(cargo: BoxCargo, bay: Bay) -> bool:
    """Of the taken pieces, which must include all that they carry. They are judged from the floor up."""
    taken, count = bay.taken, bay.totals[0].taken
    for position in range(count):
        for later in range(position + 1, count):
            if bay.pieces[taken[later]].z < bay.pieces[taken[position]].z:
                taken[position], taken[later] = taken[later], taken[position]
        if not stays_balanced(cargo, bay, taken[position]):
            return False
    return True


@compiled
def stacks_hold(cargo: BoxCargo, bay: Bay) -> bool:
    """Whether the taken pieces, which must be whole stacks, keep the rules that look through a stack."""
    stack, count = bay.stack, bay.totals[0].taken
    bay.totals[0].effort -= count * count
    for level in range(count):
        piece, at = bay.pieces[bay.taken[level]], level
        while at and stack[at - 1].z > piece.z:
            copy_row(stack[at], stack[at - 1])
            at -= 1
        row = stack[at]
        row.x, row.y, row.z, row.far, row.right, row.top = piece.x, piece.y, piece.z, piece.far, piece.right, piece.top
        row.kind, row.up, row.boxes, row.front = piece.kind, piece.up, piece.boxes, ENDLESS
    for level in range(count):
        if not stands(cargo, stack, level):
            return False
        if cargo.rules.passed_down:
            pass_down(cargo, stack, level, level, True)
    return True
