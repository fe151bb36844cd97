"""The faults of a loose layout, and their penalties.

Two boxes *clash* if they overlap, if one is in the way of the other at a stop or puts it out of reach, or if one rests
on the other and may not. The other fault is a lack of support. Boxes that are never aboard together ignore each other.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import TOP_ONLY, WHOLE
from stowroute.loaders.boxes.singles.state import IS_PASSED, NEVER_MEETS, PASSES, Loose


@inlined
def shared_floor(box: Loose, other: Loose) -> float:
    along, across = min(box.far, other.far) - max(box.x, other.x), min(box.right, other.right) - max(box.y, other.y)
    return max(along, 0.0) * max(across, 0.0)


@inlined
def meet(box: Loose, other: Loose) -> bool:
    """Whether the two are ever aboard together."""
    return (box.joins < other.stop) & (other.joins < box.stop)


@inlined
def needed_area(share: float, z: float, along: float, across: float) -> float:
    return share * along * across * WHOLE if z else 0.0


@inlined
def shortfall(lack: float, margin: float) -> float:
    """The penalty for lacking this area of support, before any weight."""
    return lack + margin if lack > 0 else 0.0


@inlined
def clash_range(cargo: BoxCargo, mover: int, fixed: int, z: float, top: float) -> tuple[float, float, float]:
    """For a box at this height in the lane of another: the penalty's factor, and the stretch of `x` to keep out of.

    The factor is 0 if the two cannot clash.
    """
    rules, layout = cargo.rules, cargo.stowage.layout
    other = layout.boxes[fixed]
    timing, gap = layout.timing[mover, fixed], max(z - other.top, other.z - top)
    if timing == NEVER_MEETS:
        return 0.0, other.x, other.far
    timing *= rules.lifo
    if gap < 0 and timing == PASSES | IS_PASSED:
        return 1.0, 0.0, float(cargo.stowage.hold[0].length)
    if gap < 0:  # at the same height, the box that passes the other must be the nearer to the door
        return 1.0, -np.inf if timing == PASSES else other.x, np.inf if timing == IS_PASSED else other.far
    above = z >= other.top
    if timing & (IS_PASSED if above else PASSES) and not rules.hanging:
        return 1.0, other.x, other.far
    if gap <= rules.touch and not (layout.rests[mover, fixed] if above else layout.rests[fixed, mover]):
        return cargo.stowage.params.contact, other.x, other.far
    return 0.0, other.x, other.far


@inlined
def reach_between_stops(cargo: BoxCargo) -> int:
    """How far a box may end behind one that it passes; -1 for any distance."""
    reach, loading_reach = cargo.rules.reach, cargo.rules.loading_reach
    return min(reach, loading_reach) if min(reach, loading_reach) >= 0 else max(reach, loading_reach)


@inlined
def clash(cargo: BoxCargo, one: int, another: int) -> float:
    """The penalty, which grows with how far either box would have to move."""
    layout, reach = cargo.stowage.layout, reach_between_stops(cargo)
    box, other, margin = layout.boxes[one], layout.boxes[another], layout.move[0].margin
    across = min(box.right - other.y, other.right - box.y)
    if across <= 0:
        return 0.0
    factor, begins, ends = clash_range(cargo, one, another, box.z, box.top)
    along = min(box.far - begins, ends - box.x)
    penalty = factor * (along + margin) if along > 0 else 0.0
    if reach >= 0 and layout.timing[one, another] & (PASSES if box.far < other.far else IS_PASSED):
        beyond = abs(other.far - box.far) - reach
        penalty += beyond + margin if beyond > 0 else 0.0
    return penalty * (across + margin)


@inlined
def measure_lack(cargo: BoxCargo, number: int) -> None:
    """Works out afresh how much support the box lacks."""
    boxes = cargo.stowage.layout.boxes
    box = boxes[number]
    box.lack = needed_area(box.share, box.z, box.far - box.x, box.right - box.y)
    for lower in range(cargo.stowage.hold[0].items if box.lack else 0):
        if boxes[lower].top == box.z and boxes[lower].aboard and meet(box, boxes[lower]):
            box.lack -= shared_floor(box, boxes[lower])


@inlined
def _carries(cargo: BoxCargo, number: int) -> bool:
    boxes, carries = cargo.stowage.layout.boxes, False
    for upper in range(cargo.stowage.hold[0].items):
        if 0 <= boxes[upper].z - boxes[number].top <= cargo.rules.touch and meet(boxes[upper], boxes[number]):
            carries |= shared_floor(boxes[upper], boxes[number]) > 0
    return carries


@compiled
def survey(cargo: BoxCargo) -> tuple[float, float]:
    """Notes each fault's penalty, and which boxes have one. Returns the sum and the worst."""
    layout, total, worst = cargo.stowage.layout, 0.0, 0.0
    for number in range(cargo.stowage.hold[0].items):
        box = layout.boxes[number]
        if cargo.rules.stability == TOP_ONLY:
            box.share = 1.0 if _carries(cargo, number) else cargo.rules.support
        measure_lack(cargo, number)
        penalty = cargo.stowage.params.unsupported * shortfall(box.lack, layout.move[0].support_margin)
        layout.penalties[number, number], box.troubled = penalty, penalty > 0
        total, worst = total + penalty, max(worst, penalty)
        for other in range(number):
            penalty = layout.penalties[number, other] = clash(cargo, number, other)
            if penalty:
                box.troubled = layout.boxes[other].troubled = 1
                total, worst = total + penalty, max(worst, penalty)
    return total, worst
