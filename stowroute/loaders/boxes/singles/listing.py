"""Making a load of a faultless layout: listing its boxes in loading order, and checking the rules that remain."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import clear_from
from stowroute.loaders.boxes.rules import AT_DEPOT
from stowroute.loaders.boxes.singles.faults import meet, shared_floor
from stowroute.loaders.boxes.singles.state import Loose
from stowroute.loaders.boxes.singles.weighing import imbalance
from stowroute.loaders.boxes.stacking import is_steady, pass_down

ACCEPTED, REFUSED = -1, -2
STEADY_SHARE = 0.5  # of its base: a box that rests on so much has its middle between its contacts


@compiled
def list_load(cargo: BoxCargo) -> int:
    """Writes the load to `Stowage.items`. Returns ACCEPTED, REFUSED, or a box that breaks a rule as it goes in."""
    stowage, count = cargo.stowage, cargo.stowage.hold[0].items
    if not _order_for_loading(cargo):
        return REFUSED
    aboard = 0
    for level in range(count):
        box = stowage.layout.boxes[stowage.layout.queue[level]]
        if aboard and box.joins != stowage.trial[aboard - 1].joins:
            aboard = _unload_until(cargo, aboard, box.joins)
        _write_row(cargo, aboard, box)
        if not _goes_in(cargo, aboard):
            return stowage.layout.queue[level]
        copy_row(stowage.items[level], stowage.trial[aboard])
        aboard += 1
    # Where boxes come and go, the caller weighs each leg.
    return REFUSED if cargo.balance.active and not stowage.hold[0].by_legs and imbalance(cargo) else ACCEPTED


@inlined
def _unload_until(cargo: BoxCargo, aboard: int, position: int) -> int:
    """Keeps the trial's rows that stay beyond this stop, and returns their number. Each keeps its burden."""
    trial, kept = cargo.stowage.trial, 0
    for level in range(aboard):
        if trial[level].stop > position:
            copy_row(trial[kept], trial[level])
            _sum_up(cargo, kept)
            kept += 1
    return kept


@inlined
def rests_on(cargo: BoxCargo, upper: Loose, lower: Loose) -> bool:
    return 0 <= upper.z - lower.top <= cargo.rules.touch and shared_floor(upper, lower) > 0 and meet(upper, lower)


@inlined
def _must_follow(cargo: BoxCargo, box: Loose, other: Loose) -> bool:
    """Whether the box goes in at a later stop, rests on the other, or is in its way: in front, or maybe above."""
    if box.joins != other.joins or other.y >= box.right or box.y >= other.right:
        return other.joins < box.joins
    in_turn = cargo.rules.in_turn or box.joins != AT_DEPOT
    if in_turn and not cargo.rules.hanging and box.z >= other.top and shared_floor(box, other):
        return True
    return (other.far <= box.x and other.z < box.top and box.z < other.top) or rests_on(cargo, box, other)


@inlined
def _order_for_loading(cargo: BoxCargo) -> bool:
    """Into `Layout.queue`: the last stop first, and then from the cab. False if boxes interlock."""
    boxes, queue, count = cargo.stowage.layout.boxes, cargo.stowage.layout.queue, cargo.stowage.hold[0].items
    for slot in range(count):
        queue[slot] = slot
    for level in range(count):
        chosen = -1
        for slot in range(level, count):
            box, best = boxes[queue[slot]], boxes[queue[max(chosen, 0)]]
            ready = chosen < 0 or box.stop > best.stop or (box.stop == best.stop and box.far < best.far)
            other = level
            while ready and other < count:
                ready, other = not _must_follow(cargo, box, boxes[queue[other]]), other + 1
            chosen = slot if ready else chosen
        if chosen < 0:
            return False
        queue[level], queue[chosen] = queue[chosen], queue[level]
    return True


@inlined
def _write_row(cargo: BoxCargo, level: int, box: Loose) -> None:
    row = cargo.stowage.trial[level]
    row.x, row.y, row.z = int(box.x), int(box.y), int(box.z)
    row.far, row.right, row.top = int(box.far), int(box.right), int(box.top)
    row.along, row.across, row.up = row.far - row.x, row.right - row.y, row.top - row.z
    row.kind, row.stop, row.customer, row.joins, row.boxes = box.kind, box.stop, box.customer, box.joins, 1
    _sum_up(cargo, level)


@inlined
def _sum_up(cargo: BoxCargo, level: int) -> None:
    trial, row = cargo.stowage.trial, cargo.stowage.trial[level]
    row.front = max(trial[level - 1].front, row.far) if level else row.far
    row.earliest = min(trial[level - 1].earliest, row.stop) if level else row.stop


@inlined
def _goes_in(cargo: BoxCargo, level: int) -> bool:
    rules, trial = cargo.rules, cargo.stowage.trial
    is_out_of_turn = trial[level].joins == AT_DEPOT and trial[level].stop > trial[level].earliest
    if cargo.balance.axles.shape[1] and is_out_of_turn:  # see `weighing.setbacks`
        return False
    if clear_from(cargo, trial, level) != trial[level].x or not is_steady(cargo, trial, level):
        return False
    if rules.passed_down:
        pass_down(cargo, trial, level, level, True)
    return True


@inlined
def tighten(cargo: BoxCargo, number: int) -> bool:
    """A box at fault gets more support, if it may tip for want of that; else other bearers. False if it has none."""
    layout, found = cargo.stowage.layout, False
    if cargo.rules.equilibrium and layout.boxes[number].z and layout.boxes[number].share < STEADY_SHARE:
        layout.boxes[number].share = STEADY_SHARE
        return True
    for lower in range(cargo.stowage.hold[0].items):
        if rests_on(cargo, layout.boxes[number], layout.boxes[lower]):
            layout.rests[number, lower], found = False, True
    return found
