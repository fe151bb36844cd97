"""The free room of a load, as maximal empty cuboids that may overlap."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.loaders.boxes.blocks.state import ABOVE, BEHIND, BELOW, BEYOND, LEFT, RIGHT, Cuboid, Drop, Job, Space
from stowroute.loaders.boxes.cargo import BoxCargo


@inlined
def measure(cargo: BoxCargo, job: Job, drop: Drop, space: Space) -> None:
    """Works out the space's distance from the nearest corner of the hold. Among equals, the largest is nearest."""
    x, support = max(space.foot_x, space.start), cargo.rules.support if space.z else 0.0
    length, width = min(space.foot_far, drop.door) - x, space.foot_right - space.foot_y
    if length <= 0 or length < support * drop.shortest * 0.999 or width < support * drop.narrowest * 0.999:
        space.distance = np.inf
        return
    along = min(x, job.length - space.foot_far) if job.at_door else x
    across = min(space.foot_y, job.width - space.foot_right)
    up = min(space.z, job.height - space.top) if job.at_ceiling else space.z
    size = float(length) * width * (space.top - space.z) / job.room
    space.distance = along + job.across * across + job.up * up - 0.5 * size


@inlined
def is_too_small(drop: Drop, space: Space) -> bool:
    too_short, too_narrow = space.far - space.x < drop.shortest, space.right - space.y < drop.narrowest
    return too_short | too_narrow | (space.top - space.z < drop.lowest)


@inlined
def _contains(outer: Cuboid, inner: Cuboid) -> bool:
    """By the signs of the differences. Six comparisons would each be a branch that the processor cannot predict."""
    begins = (inner.x - outer.x) | (inner.y - outer.y) | (inner.z - outer.z)
    return begins | (outer.far - inner.far) | (outer.right - inner.right) | (outer.top - inner.top) >= 0


@inlined
def _room_beside(space: Cuboid, block: Cuboid, side: int) -> int:
    """How far the space goes on past this side of the block."""
    if side == BEYOND:
        return space.far - block.far
    if side == ABOVE:
        return space.top - block.top
    if side == RIGHT:
        return space.right - block.right
    if side == LEFT:
        return block.y - space.y
    return block.z - space.z if side == BELOW else block.x - space.x


@compiled
def take_room(cargo: BoxCargo, slot: int, block: Cuboid) -> None:
    """Replaces each space that the block enters by the parts of it that are left around the block."""
    building, job, load = cargo.building, cargo.building.job[0], cargo.building.loads[slot]
    spaces, cut, drop = building.spaces[slot], building.cut, building.drops[load.drop]
    cuts = _take_out_entered(cargo, slot, block)
    # A block that is pushed in from the door shuts off what is behind it.
    for side in range(BEHIND if job.pushed_in else BEHIND + 1):
        least = (drop.shortest, drop.lowest, drop.narrowest, drop.narrowest, drop.lowest, drop.shortest)[side]
        first, count, touching = load.spaces, load.spaces, building.touching[side, : building.touches[side]]
        for index in range(cuts):
            if _room_beside(cut[index], block, side) >= least and count < len(spaces):
                copy_row(spaces[count], cut[index])
                if _cut_down(cargo, spaces[count], block, side) and not _is_within(spaces, touching, spaces[count]):
                    count = _keep_maximal(spaces, first, count)
        for index in range(first, count):
            measure(cargo, job, drop, spaces[index])
        load.spaces = count


@inlined
def _take_out_entered(cargo: BoxCargo, slot: int, block: Cuboid) -> int:
    """Moves the spaces that the block enters to `cut`, and returns how many. Lists those that touch it, by side."""
    building, load = cargo.building, cargo.building.loads[slot]
    spaces, touches, count, cuts, index = building.spaces[slot], building.touches, load.spaces, 0, 0
    x, y, z, far, right, top = block.x, block.y, block.z, block.far, block.right, block.top
    is_crowded = count > len(spaces) * 3 // 4  # then those go too that the drop in hand has no use for
    for side in range(6):
        touches[side] = 0
    while index < count:
        space = spaces[index]
        along, across = min(space.far - x, far - space.x), min(space.right - y, right - space.y)
        up = min(space.top - z, top - space.z)
        overlap = min(along, across, up)
        if overlap > 0 or (is_crowded and space.z and space.distance == np.inf):
            copy_row(building.cut[cuts], space)
            cuts, count = cuts + (overlap > 0), count - 1
            copy_row(space, spaces[count])
            continue
        if overlap == 0 and (along > 0) + (across > 0) + (up > 0) == 2:
            if not along:
                side = BEYOND if space.x == far else BEHIND
            elif not across:
                side = RIGHT if space.y == right else LEFT
            else:
                side = ABOVE if space.z == top else BELOW
            building.touching[side, touches[side]] = index
            touches[side] += 1
            if side == ABOVE and cargo.rules.support:
                _widen_footing(cargo, building.job[0], building.drops[load.drop], space, block)
        index += 1
    load.spaces = count
    return cuts


@inlined
def _widen_footing(cargo: BoxCargo, job: Job, drop: Drop, space: Space, block: Cuboid) -> None:
    space.foot_x = min(space.foot_x, max(space.x, block.x))
    space.foot_y = min(space.foot_y, max(space.y, block.y))
    space.foot_far = max(space.foot_far, min(space.far, block.far))
    space.foot_right = max(space.foot_right, min(space.right, block.right))
    space.start = 0
    measure(cargo, job, drop, space)


@inlined
def _cut_down(cargo: BoxCargo, part: Space, block: Cuboid, side: int) -> bool:
    """Leaves what lies on this side of the block. False if there is nothing to rest on there."""
    if side == BEYOND:
        part.x = block.far
    elif side == ABOVE:
        part.z = block.top
        if cargo.rules.support:
            part.foot_x, part.foot_y, part.foot_far, part.foot_right = block.x, block.y, block.far, block.right
    elif side == RIGHT:
        part.y = block.right
    elif side == LEFT:
        part.right = block.y
    elif side == BELOW:
        part.top = block.z
    else:
        part.far = block.x
    part.foot_x, part.foot_far = max(part.foot_x, part.x), min(part.foot_far, part.far)
    part.foot_y, part.foot_right = max(part.foot_y, part.y), min(part.foot_right, part.right)
    part.start = 0
    return part.foot_x < part.foot_far and part.foot_y < part.foot_right


@inlined
def _is_within(spaces: Table[Space], touching: np.ndarray, part: Space) -> bool:
    """A part lies against the block, so an older space that holds it touches the block too."""
    index = 0
    while index < len(touching) and not _contains(spaces[touching[index]], part):
        index += 1
    return index < len(touching)


@inlined
def _keep_maximal(spaces: Table[Space], first: int, new: int) -> int:
    """Of the parts from `first` to `new`, keeps those that lie within no other. Returns where they then end."""
    kept = first
    for index in range(first, new):
        if _contains(spaces[index], spaces[new]):
            return new
    for index in range(first, new):
        if not _contains(spaces[new], spaces[index]):
            copy_row(spaces[kept], spaces[index])
            kept += 1
    copy_row(spaces[kept], spaces[new])
    return kept + 1
