"""Fitting stacks into a floor one by one, each for the legs on which it is aboard. Routes with transfers need that.

The one that leaves last goes first, as near the cab as it can. Where others that are aboard already must later get past
it, it keeps to a wall instead. A further stack never frees a way, so each is checked as it is placed.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import ADAPTED, FREE, IN_ORDER, LAST_OF_ALL, Layout, Pallet, PalletCargo, Picking
from stowroute.loaders.pallets.parking import cut_off
from stowroute.loaders.pallets.unloading import stop_unloads

NOWHERE = -1  # in place of a set of stops: the stack cannot stand there
MOST_STOPS = 2**16  # more than a compartment has, and few enough that two of them and a fraction fit one float


@inlined
def list_stays(cargo: PalletCargo, picking: Picking, count: int, stacks: int, arrivals: int) -> None:
    """Lists the delivered `stacks` of `count` pallets and then the `arrivals`, and notes when each comes and goes."""
    stacking, layout, total = cargo.stacking, cargo.layout, count + picking.compartment[0].arrivals
    for position in range(stacks + arrivals):
        row = position if position < stacks else len(layout.pallets) // 2 + position - stacks
        stack, layout.standing[position] = layout.pallets[row], row
        stack.since, stack.first, stack.last = LAST_OF_ALL, LAST_OF_ALL, 0
    for index in range(total):
        stack, pallet = layout.pallets[stacking.stack_of[index]], stacking.pallets[index]
        since, first, last = -1, pallet.first, pallet.last
        if index >= count:
            arrival = picking.arrivals[index - count]
            since, first, last = arrival.stop, arrival.off_stop, arrival.off_stop
        stack.since, stack.first, stack.last = min(stack.since, since), min(stack.first, first), max(stack.last, last)


@inlined
def fullest_leg(layout: Layout, count: int) -> float:
    """The most floor that the listed stacks take at one time."""
    most = 0.0
    for position in range(count):
        stop, area = layout.pallets[layout.standing[position]].since, 0.0
        for other in range(count if stop >= 0 else 0):
            stack = layout.pallets[layout.standing[other]]
            area += stack.area * (stack.since <= stop < stack.last)
        most = max(most, area)
    return most


@compiled
def fit(layout: Layout, fixed: int, count: int, length: int, width: int, rule: int, variant: int) -> int:
    """Places the listed stacks after the first `fixed`, which keep their layout. Returns the length used, or -1."""
    pallets, standing, used, sliding = layout.pallets, layout.standing, 0, 0
    for position in range(fixed):
        used = max(used, pallets[standing[position]].far)
    for position in range(fixed):  # to the cab, so that the spare floor is by the door
        pallets[standing[position]].near += length - used
        pallets[standing[position]].far += length - used
    for position in range(fixed if rule == ADAPTED else 0):
        for other in range(fixed):
            sliding |= cut_off(pallets[standing[position]], pallets[standing[other]]) if other != position else 0
    for number in range(layout.params.fittings * (1 + min(variant, 3))):
        noise = uniform(layout.rng) if number or variant else 0.0
        for position in range(fixed, count):
            stack = pallets[standing[position]]
            size = stack.area / (float(length) * width) * (1 - noise * uniform(layout.rng))
            layout.keys[position] = stack.since - 0.5 * size - MOST_STOPS * min(stack.last, MOST_STOPS)
        _sort(layout, fixed, count)
        if _fit_in_turn(layout, fixed, count, sliding, length, width, rule, noise):
            return _close_up(layout, count)
    return -1


@compiled
def _sort(layout: Layout, start: int, end: int) -> None:
    """This part of the list, by its keys."""
    keys, standing = layout.keys, layout.standing
    for position in range(start + 1, end):
        key, row, place = keys[position], standing[position], position
        while place > start and keys[place - 1] > key:
            keys[place], standing[place], place = keys[place - 1], standing[place - 1], place - 1
        keys[place], standing[place] = key, row


@inlined
def _fit_in_turn(
    layout: Layout, fixed: int, count: int, sliding: int, length: int, width: int, rule: int, noise: float
) -> bool:
    """`sliding` is the set of stops at which some stack must slide."""
    for position in range(fixed, count):
        stack, met, is_passed = layout.pallets[layout.standing[position]], 0, False
        for other in range(count):
            neighbour = layout.pallets[layout.standing[other]]
            if neighbour.since < stack.last and stack.since < neighbour.last:
                layout.met[met] = layout.standing[other]
                met += other <= position
                is_passed |= neighbour.since < stack.since and neighbour.first < stack.last
        more = _stand_best(layout, layout.met[:met], sliding, length, width, rule, noise, is_passed and rule != FREE)
        if more == NOWHERE:
            return False
        sliding |= more
    return True


@compiled
def _stand_best(
    layout: Layout, met: np.ndarray, sliding: int, length: int, width: int, rule: int, noise: float, keeps_aside: bool
) -> int:
    """Places the last of these stacks, which all meet it. Returns as `_slides_needed`."""
    pallets, others, rng = layout.pallets, len(met) - 1, layout.rng
    stack, least, best = pallets[met[others]], np.inf, (0, 0, 0, 0, NOWHERE)
    # A score counts in lengths of floor.
    by_the_door = keeps_aside and rule == ADAPTED and uniform(rng) < noise
    per_left = 4.0 * length / width if keeps_aside and uniform(rng) >= 0.3 * noise else 0.5 / width
    wall = width if uniform(rng) < 0.3 * noise else 0
    for turn in range(2 if stack.rotate and stack.length != stack.width else 1):
        along, across = (stack.width, stack.length) if turn else (stack.length, stack.width)
        waste = along * (width % across / width + noise * uniform(rng))
        for lane in range(_list_lanes(layout, met[:others], across, width)):
            left = layout.lanes[lane]
            base = waste + per_left * abs(wall - left - (across if wall else 0)) + along * noise**2 * uniform(rng)
            for end in range(2 * others + 2):  # against each end of each stack in line, the cab and the door
                far = along if end % 2 else length
                if end < 2 * others:
                    other = pallets[met[end // 2]]
                    if other.right <= left or left + across <= other.left:
                        continue
                    far = other.far + along if end % 2 else other.near
                score = base + (far - along if by_the_door else length - far)
                if score < least and along <= far <= length:
                    stack.near, stack.far, stack.left, stack.right = far - along, far, left, left + across
                    stops = _slides_needed(layout, met, sliding, width, rule)
                    if stops != NOWHERE:
                        least, best = score, (far - along, far, left, left + across, stops)
    stack.near, stack.far, stack.left, stack.right, needed = best
    return needed


@inlined
def _list_lanes(layout: Layout, others: np.ndarray, across: int, width: int) -> int:
    """Beside each wall and each of the others. Returns how many differ."""
    count = 0
    for side in range(2 * len(others) + 2):
        left = (width - across) * (side % 2)
        if side >= 2:
            other = layout.pallets[others[side // 2 - 1]]
            left = other.left - across if side % 2 else other.right
        is_new = 0 <= left <= width - across and count < len(layout.lanes)
        for lane in range(count if is_new else 0):
            is_new &= layout.lanes[lane] != left
        if is_new:
            layout.lanes[count], count = left, count + 1
    return count


@inlined
def _slides_needed(layout: Layout, met: np.ndarray, sliding: int, width: int, rule: int) -> int:
    """The set of stops at which the last of these stacks must slide, or makes another slide; or NOWHERE."""
    pallets, stops = layout.pallets, 0
    stack = pallets[met[len(met) - 1]]
    for position in range(len(met) - 1):
        other = pallets[met[position]]
        if other.left < stack.right and stack.left < other.right:
            if other.near < stack.far and stack.near < other.far:
                return NOWHERE
            if rule == IN_ORDER and not (_within(other, stack) if other.near < stack.near else _within(stack, other)):
                return NOWHERE
            stops |= cut_off(stack, other) | cut_off(other, stack)
    if rule != ADAPTED:
        return NOWHERE if stops and rule not in (FREE, IN_ORDER) else 0
    if stops & layout.straight[0]:
        return NOWHERE
    affected = (sliding | stops) & (stack.due | stack.blocks)
    while affected:
        if not stop_unloads(pallets, met, affected & -affected, width):
            return NOWHERE
        affected &= affected - 1
    return stops


@inlined
def _within(stack: Pallet, deeper: Pallet) -> bool:
    """Whether it comes and goes while the deeper one stays put."""
    return deeper.since <= stack.since and stack.last <= deeper.first


@inlined
def _close_up(layout: Layout, count: int) -> int:
    """Towards the cab. Each stays clear of all that it was clear of lengthwise, so every move still works."""
    pallets, standing, ends, used = layout.pallets, layout.standing, layout.met, 0
    for position in range(count):
        layout.keys[position] = -pallets[standing[position]].far
    _sort(layout, 0, count)
    for position in range(count):
        stack, start = pallets[standing[position]], 0
        for ahead in range(position):
            start = max(start, ends[ahead] * (pallets[standing[ahead]].near >= stack.far))
        ends[position] = start + stack.far - stack.near
        used = max(used, ends[position])
    for position in range(count):
        stack = pallets[standing[position]]
        stack.near, stack.far = used - ends[position], used - ends[position] + stack.far - stack.near
    return used
