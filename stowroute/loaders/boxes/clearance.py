"""The rules between two boxes: unloading, both reaches, and what may rest on what; and the limits on lift and lane."""

from stowroute.jit.compiling import inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import ENDLESS, SIMPLE, Placed

NOWHERE = ENDLESS


@inlined
def overlap(low: int, high: int, other_low: int, other_high: int) -> int:
    return max(min(high, other_high) - max(low, other_low), 0)


@inlined
def shared_area(box: Placed, other: Placed) -> float:
    return float(overlap(box.x, box.far, other.x, other.far)) * overlap(box.y, box.right, other.y, other.right)


@inlined
def kind_may_rest(cargo: BoxCargo, upper: int, lower: int) -> bool:
    kind = cargo.kinds[upper]
    return cargo.may_rest[kind.group, lower] & (kind.weight <= cargo.kinds[lower].heaviest_on)


@inlined
def may_rest(cargo: BoxCargo, upper: Placed, lower: Placed) -> bool:
    in_order = upper.stop <= lower.stop or not cargo.rules.lifo
    return in_order and kind_may_rest(cargo, upper.kind, lower.kind)


@inlined
def _is_in_the_way(cargo: BoxCargo, other: Placed, box: Placed) -> bool:
    """Of a box that goes into its lane."""
    if other.x >= box.far:
        return other.z < box.top and box.z < other.top
    return other.far > box.x and other.z >= box.top and not cargo.rules.hanging


@inlined
def clear_from(cargo: BoxCargo, placed: Table[Placed], level: int) -> int:
    """The `x` of row `level` if the rows before it allow its place; else the next `x` that they might."""
    rules, box = cargo.rules, placed[level]
    if box.top - box.up > cargo.kinds[box.kind].highest or box.right > cargo.lanes[box.stop]:
        return NOWHERE
    for index in range(level - 1, -1, -1):
        other = placed[index]
        if other.front <= box.x and other.earliest >= box.stop:
            break
        if other.y >= box.right or box.y >= other.right:
            continue
        if rules.in_turn and box.stop > other.stop:
            return NOWHERE
        if rules.in_turn and _is_in_the_way(cargo, other, box):
            return other.far
        if other.x < box.far and box.x < other.far:
            on_top = box.z >= other.top
            upper, lower = (box, other) if on_top else (other, box)
            if upper.z - lower.top <= rules.touch:
                if not may_rest(cargo, upper, lower) or (rules.bottom_up and not on_top):
                    return other.far
            elif (upper.stop > lower.stop and rules.lifo and not rules.hanging) or (
                rules.bearing == SIMPLE and not on_top
            ):
                return other.far
        elif box.stop > other.stop and rules.lifo and not rules.on_deck and other.z < box.top and box.z < other.top:
            return NOWHERE
        if rules.reach >= 0:
            if box.stop < other.stop and box.x + box.along + rules.reach < other.far:
                return other.far - rules.reach - box.along
            if box.stop > other.stop and other.x + other.along + rules.reach < box.far:
                return NOWHERE
        if rules.loading_reach >= 0 and box.x + box.along + rules.loading_reach < other.far:
            return other.far - rules.loading_reach - box.along
    return box.x
