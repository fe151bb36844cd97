"""Keeping places for the pallets that are collected while deliveries are still aboard.

They are parked first, in lanes from the wall at y = 0, and the deliveries are laid out around them. A delivered pallet
may stand in a parked one's place if it has left by then. Where pallets slide, the first one parks by the door and later
ones slide in beyond it, as the deliveries clear the floor. Where they do not, a lane fills from its far end.
"""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import ADAPTED, FREE, Layout, Pallet
from stowroute.loaders.pallets.unloading import stop_unloads


@compiled
def park(layout: Layout, stacks: int, collected: int, length: int, width: int, rule: int, variant: int) -> int:
    """Parks those of the collected stacks that come before the last of the delivered `stacks` has left.

    Returns the length that they use, or -1 if there is no room or no way in for one.
    """
    first, early, area = len(layout.pallets) // 2, 0, 0.0
    while early < collected:
        stack = layout.pallets[first + early]
        aboard = _area_aboard(layout.pallets, stacks, stack.first)
        if not aboard:
            break
        early, area = early + 1, area + stack.area
        if area + aboard > float(length) * width:
            return -1
    # With no slides, a lane is closed behind a parked pallet. So later ones had better go into the same plan.
    count = collected if early and rule not in (ADAPTED, FREE) else early
    while True:
        used = _fill_lanes(layout, stacks, count, length, width, rule, variant)
        if used >= 0 and _all_go_in(layout, count, width, rule):
            layout.parked[0] = count
            return used
        if count == early:
            return -1
        count = early


@inlined
def _area_aboard(pallets: Table[Pallet], stacks: int, stop: int) -> float:
    area = 0.0
    for index in range(stacks):
        area += pallets[index].area * (pallets[index].last > stop)
    return area


@inlined
def _fill_lanes(layout: Layout, stacks: int, count: int, length: int, width: int, rule: int, variant: int) -> int:
    """A lane is made of groups, from the door inwards. Each group fills from its far end."""
    pallets, first = layout.pallets, len(layout.pallets) // 2
    left = right = depth = used = group_near = 0
    group = first
    for row in range(first, first + count):
        stack = pallets[row]
        along, across = _turned(stack, length, width, variant)
        if depth + along > length:
            left, depth, group, group_near = right, 0, row, 0
        elif row > first and stack.first > pallets[row - 1].last and rule in (ADAPTED, FREE):
            # To slide in, it needs the next lane clear as far as its own place.
            free = float(length) * width - _area_aboard(pallets, stacks, stack.first)
            if rule == FREE or (
                free >= 2.0 * (depth + along) * across and uniform(layout.rng) >= layout.params.joining
            ):
                group, group_near = row, depth
        if along > length or left + across > width:
            return -1
        for earlier in range(group, row):
            pallets[earlier].near += along
            pallets[earlier].far += along
        stack.near, stack.far, stack.left, stack.right = group_near, group_near + along, left, left + across
        layout.standing[row - first] = row
        depth, right = depth + along, max(right, left + across)
        used = max(used, depth)
    return used


@inlined
def _turned(stack: Pallet, length: int, width: int, variant: int) -> tuple[int, int]:
    """Along and across. Mostly it takes the narrower lane, which is less in the way."""
    if not stack.rotate:
        return stack.length, stack.width
    long, short = max(stack.length, stack.width), min(stack.length, stack.width)
    return (short, long) if long <= width and (long > length or variant % 4 == 3) else (long, short)


@inlined
def _all_go_in(layout: Layout, count: int, width: int, rule: int) -> bool:
    """Past each other. It can fail where a stack is added to at a later stop, or a slide has no lane."""
    pallets, standing, stops = layout.pallets, layout.standing[:count], 0
    for position in range(count):
        for other in range(count):
            if other != position:
                stops |= cut_off(pallets[standing[position]], pallets[standing[other]])
    while stops and rule == ADAPTED and stop_unloads(pallets, standing, stops & -stops, width):
        stops &= stops - 1
    return not stops


@inlined
def cut_off(pallet: Pallet, other: Pallet) -> int:
    """The set of stops at which the other stands between this pallet and the door."""
    in_line = other.left < pallet.right and pallet.left < other.right and other.near < pallet.far
    return pallet.due & other.blocks if in_line else 0


@inlined
def parked_in_line(layout: Layout, pallet: Pallet) -> int:
    """The set of stops at which, now that this pallet stands, it or a parked one may have to slide."""
    stops = 0
    for position in range(layout.parked[0]):
        parked = layout.pallets[layout.standing[position]]
        stops |= cut_off(pallet, parked) | (parked.due & pallet.blocks)
    return stops


@compiled
def beside_parked(layout: Layout, pallet: Pallet, near: int, far: int, left: int, across: int, rule: int) -> int:
    """From `left` on, the first place clear of those parked before it leaves; with no slides, of their lanes."""
    for position in range(layout.parked[0]):  # lane by lane, from the left
        parked = layout.pallets[layout.standing[position]]
        meets = rule not in (ADAPTED, FREE) or (parked.near < far and near < parked.far)
        if meets and pallet.last > parked.first and parked.left < left + across and left < parked.right:
            left = parked.right
    return left


@compiled
def floor_lost_to_parking(layout: Layout, count: int, level: int, length: int, rule: int) -> float:
    """The floor beyond the skyline that must stay empty, as too few of the unplaced pallets leave it in time."""
    pallets, skyline, kept, lost, lane = layout.pallets, layout.skylines[level], 0.0, 0.0, -1
    for position in range(layout.parked[0]):  # in the order in which they come
        parked = pallets[layout.standing[position]]
        near, far, left = parked.near, parked.far, 0
        if rule not in (ADAPTED, FREE):  # the first in a lane closes all of it
            near, far, lane = 0, length * (parked.left != lane), parked.left
        for index in range(layout.nodes[level].segments):
            across = min(skyline[index].right, parked.right) - max(left, parked.left)
            kept += float(max(across, 0)) * max(far - max(near, skyline[index].depth), 0)
            left = skyline[index].right
        in_time = 0.0
        for index in range(count if kept else 0):
            in_time += pallets[index].area * (not pallets[index].placed and pallets[index].last < parked.first)
        lost = max(lost, kept - in_time)
    return lost


@inlined
def stands_on_parked(layout: Layout, near: int, far: int, left: int, right: int) -> bool:
    for position in range(layout.parked[0]):
        parked = layout.pallets[layout.standing[position]]
        if parked.near < far and near < parked.far and parked.left < right and left < parked.right:
            return True
    return False


@inlined
def next_parked_end(layout: Layout, depth: int, left: int, right: int, length: int) -> int:
    """The least depth beyond this one at which a parked pallet ends, in this part of the width; or else `length`."""
    for position in range(layout.parked[0]):
        parked = layout.pallets[layout.standing[position]]
        if parked.far > depth and parked.left < right and left < parked.right:
            length = min(length, parked.far)
    return length
