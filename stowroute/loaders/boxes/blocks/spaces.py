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
    begins = (outer.x <= inner.x) & (outer.y <= inner.y) & (outer.z <= inner.z)
    return begins & (outer.far >= inner.far) & (outer.right >= inner.right) & (outer.top >= inner.top)


@inlined
def _least_overlap(space: Cuboid, block: Cuboid) -> int:
    """Positive if they share room, 0 if they touch."""
    along, across = min(space.far - block.x, block.far - space.x), min(space.right - block.y, block.right - space.y)
    return min(along, across, space.top - block.z, block.top - space.z)


@compiled
def take_room(cargo: BoxCargo, slot: int, block: Cuboid) -> None:
    """Replaces each space that the block enters by the parts of it that are left around the block."""
    building, job = cargo.building, cargo.building.job[0]
    load, spaces, cut, touching = building.loads[slot], building.spaces[slot], building.cut, building.touching
    drop, count, cuts, touches, index = building.drops[load.drop], load.spaces, 0, 0, 0
    is_crowded = count > len(spaces) * 3 // 4
    while index < count:
        space = spaces[index]
        overlap = _least_overlap(space, block)
        if overlap > 0 or (is_crowded and space.z and space.distance == np.inf):
            copy_row(cut[cuts], spaces[index])
            cuts, count = cuts + (overlap > 0), count - 1
            copy_row(spaces[index], spaces[count])
            continue
        if overlap == 0:
            touching[touches], touches = index, touches + 1
            if space.z == block.top and cargo.rules.support:
                _widen_footing(cargo, job, drop, space, block)
        index += 1
    # A block that is pushed in from the door shuts off what is behind it.
    for side in range(BEHIND if job.pushed_in else BEHIND + 1):
        first = count
        for index in range(cuts):
            if count == len(spaces):
                break
            copy_row(spaces[count], cut[index])
            part = spaces[count]
            if _cut_down(cargo, drop, part, block, side) and not _is_within(spaces, touching[:touches], part):
                measure(cargo, job, drop, part)
                count = _keep_maximal(spaces, first, count)
    load.spaces = count


@inlined
def _widen_footing(cargo: BoxCargo, job: Job, drop: Drop, space: Space, block: Cuboid) -> None:
    x, far = max(space.x, block.x), min(space.far, block.far)
    y, right = max(space.y, block.y), min(space.right, block.right)
    if x < far and y < right:
        space.foot_x, space.foot_far = min(space.foot_x, x), max(space.foot_far, far)
        space.foot_y, space.foot_right = min(space.foot_y, y), max(space.foot_right, right)
        space.start = 0
        measure(cargo, job, drop, space)


@inlined
def _cut_down(cargo: BoxCargo, drop: Drop, part: Space, block: Cuboid, side: int) -> bool:
    """Leaves what lies on this side of the block. False if no box could go there."""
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
    if is_too_small(drop, part):
        return False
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
