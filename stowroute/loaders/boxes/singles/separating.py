"""Separating a load: all boxes are inside the hold from the start, and move until they break no rule.

A box may stand anywhere, so this finds loads in which boxes bridge, overhang or keep off every corner. It is guided
local search (Faroe, Pisinger and Zachariasen, 2003): in each sweep the boxes at fault move to their cheapest spots, and
a fault that stays gains weight until the boxes find another way.
"""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, uniform
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import may_rest
from stowroute.loaders.boxes.singles.faults import clash, meet, survey
from stowroute.loaders.boxes.singles.listing import ACCEPTED, REFUSED, list_load, rests_on, tighten
from stowroute.loaders.boxes.singles.moving import ACROSS, ALONG, push, relocate, take_out
from stowroute.loaders.boxes.singles.parameters import USUAL_BOXES
from stowroute.loaders.boxes.singles.state import IS_PASSED, NEVER_MEETS, PASSES, Item

MOST_WEIGHT = 1e12  # so that a fault that never goes cannot overflow
PARTNER_DRAWS = 5  # to find a box of the same or a neighbouring stop


@compiled
def separate(cargo: BoxCargo, moves: float, built: bool) -> bool:
    """Whether a load was found, which is then in `Stowage.items`. If they are `built`, it starts from their places."""
    hold, params = cargo.stowage.hold[0], cargo.stowage.params
    _start(cargo, built)
    moved, near = 0, params.near_faults * max(hold.items / USUAL_BOXES, 1.0) * hold.side**2
    while True:
        total, worst = survey(cargo)
        if not total:
            _close_up(cargo)
            total, worst = survey(cargo)
        if not total:
            outcome = list_load(cargo)
            if outcome >= 0 and cargo.rules.equilibrium:
                _shore_up(cargo, outcome)
                outcome = outcome if survey(cargo)[0] else list_load(cargo)
            if outcome in (ACCEPTED, REFUSED) or not tighten(cargo, outcome):
                return outcome == ACCEPTED
            total, worst = survey(cargo)
        if total < hold.nearest:
            _note_nearest(cargo, total)
        if moved >= moves * min((near / hold.nearest) ** params.persistence, params.most_persistence):
            return False
        _reweigh(cargo, worst)
        moved += 1 + _sweep(cargo)


@inlined
def _start(cargo: BoxCargo, built: bool) -> None:
    hold, params, items, layout = cargo.stowage.hold[0], cargo.stowage.params, cargo.stowage.items, cargo.stowage.layout
    layout.move[0].margin = params.clash_margin * hold.side
    layout.move[0].support_margin = params.support_margin * hold.side**2
    # Under these rules, no box may rest on one that leaves before it. For axles, see `weighing.setbacks`.
    by_stop = cargo.rules.equilibrium != 0 or cargo.balance.axles.shape[1] > 0 or hold.by_legs != 0
    for number in range(hold.items):
        item, box = items[number], layout.boxes[number]
        box.kind, box.stop, box.customer, box.joins = item.kind, item.stop, item.customer, item.joins
        box.x, box.y, box.z, box.far, box.right, box.top = item.x, item.y, item.z, item.far, item.right, item.top
        box.aboard = built and item.boxes > 0 and item.far <= hold.length
        box.share, box.lack, box.weight = cargo.rules.support, 0.0, 1.0
        for lower in range(hold.items):
            layout.timing[number, lower] = timing = _timing(item, items[lower])
            in_order = not (by_stop and timing & (IS_PASSED | NEVER_MEETS))
            layout.rests[number, lower] = in_order and may_rest(cargo, item, items[lower])
            layout.weights[number, lower] = 1.0
    for number in range(hold.items):
        if not layout.boxes[number].aboard:
            relocate(cargo, number)


@inlined
def _timing(item: Item, other: Item) -> int:
    if item.joins >= other.stop or other.joins >= item.stop:
        return NEVER_MEETS
    passes = item.stop < other.stop or item.joins > other.joins
    return PASSES * passes + IS_PASSED * (other.stop < item.stop or other.joins > item.joins)


@inlined
def _note_nearest(cargo: BoxCargo, total: float) -> None:
    cargo.stowage.hold[0].nearest = total
    for number in range(cargo.stowage.hold[0].items):
        cargo.stowage.layout.nearest[number] = cargo.stowage.layout.boxes[number]


@inlined
def _reweigh(cargo: BoxCargo, worst: float) -> None:
    """The weight of each fault rises, and that of each fault that has gone falls back towards 1."""
    params, layout = cargo.stowage.params, cargo.stowage.layout
    by_penalty = params.worst_rise / worst
    for number in range(cargo.stowage.hold[0].items):
        box, penalty = layout.boxes[number], layout.penalties[number, number]
        rise = params.support_rise * (params.least_rise + by_penalty * penalty)
        box.weight = _reweighed(box.weight, penalty, rise, params.support_decay)
        for other in range(number):
            penalty = layout.penalties[number, other]
            rise = params.least_rise + by_penalty * penalty
            weight = _reweighed(layout.weights[number, other], penalty, rise, params.decay)
            layout.weights[number, other] = layout.weights[other, number] = weight


@inlined
def _reweighed(weight: float, penalty: float, rise: float, decay: float) -> float:
    return min(weight * (1 + rise), MOST_WEIGHT) if penalty else weight - (weight - 1) * decay


@inlined
def _sweep(cargo: BoxCargo) -> int:
    """Moves the boxes at fault, in a random order. Returns the number of moves."""
    params, rng, queue = cargo.stowage.params, cargo.stowage.rng, cargo.stowage.layout.queue
    waiting, moved = 0, 0
    for number in range(cargo.stowage.hold[0].items):
        called = cargo.stowage.layout.boxes[number].troubled
        if called or (_could_carry(cargo, number) and uniform(rng) < params.bearer_chance):
            queue[waiting], waiting = number, waiting + 1
        elif uniform(rng) < params.idle_chance:
            relocate(cargo, number)
            moved += 1
    if waiting and uniform(rng) < params.pair_chance:
        _relocate_a_pair(cargo, queue[below(rng, waiting)])
    for left in range(waiting, 0, -1):
        drawn = below(rng, left)
        number, queue[drawn] = queue[drawn], queue[left - 1]
        if _still_at_fault(cargo, number):
            relocate(cargo, number)
            moved += 1
    return moved


@inlined
def _could_carry(cargo: BoxCargo, number: int) -> bool:
    """Whether a box that lacks support is at the height of this one's top."""
    boxes, could = cargo.stowage.layout.boxes, False
    for upper in range(cargo.stowage.hold[0].items):
        could |= (boxes[upper].z == boxes[number].top) & (boxes[upper].lack > 0) & meet(boxes[upper], boxes[number])
    return could


@inlined
def _still_at_fault(cargo: BoxCargo, number: int) -> bool:
    at_fault, other = cargo.stowage.layout.boxes[number].lack > 0 or _could_carry(cargo, number), 0
    while not at_fault and other < cargo.stowage.hold[0].items:
        at_fault, other = other != number and clash(cargo, number, other) > 0, other + 1
    return at_fault


@inlined
def _relocate_a_pair(cargo: BoxCargo, number: int) -> None:
    """Takes this box and another out, so that the two can change places."""
    boxes, partner = cargo.stowage.layout.boxes, number
    for _ in range(PARTNER_DRAWS):
        partner = below(cargo.stowage.rng, cargo.stowage.hold[0].items)
        if partner != number and abs(boxes[partner].stop - boxes[number].stop) <= 1:
            break
    take_out(cargo, number)
    take_out(cargo, partner)
    relocate(cargo, number)
    relocate(cargo, partner)


@inlined
def _shore_up(cargo: BoxCargo, number: int) -> None:
    """Pushes the boxes that carry this one towards its middle, in case it tips them. The lowest go first."""
    boxes, carriers, count = cargo.stowage.layout.boxes, cargo.stowage.layout.queue, 1
    box, carriers[0], seen, position = boxes[number], number, 1 << number, 0
    while position < count:
        for lower in range(cargo.stowage.hold[0].items):
            if not seen >> lower & 1 and rests_on(cargo, boxes[carriers[position]], boxes[lower]):
                carriers[count], count, seen = lower, count + 1, seen | 1 << lower
        position += 1
    x, y = (box.x + box.far) / 2, (box.y + box.right) / 2
    for position in range(count - 1, 0, -1):
        carrier = boxes[carriers[position]]
        if not carrier.x <= x <= carrier.far:
            push(cargo, carriers[position], ALONG, 1.0 if x > carrier.far else -1.0)
        if not carrier.y <= y <= carrier.right:
            push(cargo, carriers[position], ACROSS, 1.0 if y > carrier.right else -1.0)


@inlined
def _close_up(cargo: BoxCargo) -> None:
    """Pushes each box of a faultless layout towards the cab, the nearest to the cab first."""
    layout, count = cargo.stowage.layout, cargo.stowage.hold[0].items
    for number in range(count):
        slot = number
        while slot and layout.boxes[layout.queue[slot - 1]].x > layout.boxes[number].x:
            layout.queue[slot], slot = layout.queue[slot - 1], slot - 1
        layout.queue[slot] = number
    for slot in range(count):
        if layout.boxes[layout.queue[slot]].x:
            push(cargo, layout.queue[slot], ALONG, -1.0)
