"""The rules between two boxes: unloading, reach, and what may rest on what."""

from stowroute.jit.compiling import inlined
from stowroute.loaders.boxes.cargo import SIMPLE, BoxCargo, Item

NOWHERE = 2**61


@inlined
def overlap(low: int, high: int, other_low: int, other_high: int) -> int:
    return max(min(high, other_high) - max(low, other_low), 0)


@inlined
def shared_area(box: Item, other: Item) -> float:
    return float(overlap(box.x, box.far, other.x, other.far)) * overlap(box.y, box.right, other.y, other.right)


@inlined
def may_rest(cargo: BoxCargo, upper: Item, lower: Item) -> bool:
    in_order = upper.stop <= lower.stop or not cargo.rules.lifo
    return in_order and cargo.may_rest[cargo.kinds[upper.kind].group, lower.kind]


@inlined
def clear_from(cargo: BoxCargo, level: int) -> int:
    """The `x` of the trial's item if the items before it allow its place; else the next `x` that they might."""
    rules, trial = cargo.rules, cargo.stowage.trial
    box = trial[level]
    for index in range(level - 1, -1, -1):
        other = trial[index]
        if other.front <= box.x and other.earliest >= box.stop:
            break
        if other.y >= box.right or box.y >= other.right:
            continue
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
        elif box.stop > other.stop and rules.lifo and other.z < box.top and box.z < other.top:
            return NOWHERE
        if rules.reach >= 0:
            if box.stop < other.stop and box.x + box.along + rules.reach < other.far:
                return other.far - rules.reach - box.along
            if box.stop > other.stop and other.x + other.along + rules.reach < box.far:
                return NOWHERE
    return box.x
