"""How good a block's place is, and how much useful room a load leaves."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.blocks.state import (
    ABOVE,
    BEHIND,
    BELOW,
    BEYOND,
    LEFT,
    RIGHT,
    SAMPLES,
    STRIPS,
    Move,
    Option,
    Space,
)
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import overlap


@compiled
def list_faces(cargo: BoxCargo, slot: int, space: Space, length: int, width: int) -> None:
    """What a block of at most this length and width could lie against, on each side of the space."""
    building, job = cargo.building, cargo.building.job[0]
    for side in range(6):
        building.face_counts[side] = 0
    along, across, up = int(job.near * length), int(job.near * width), int(job.near * (space.top - space.z))
    x, far = max(space.x, space.foot_x - length), min(space.far, space.foot_far + length)
    for index in range(building.loads[slot].outlines - 1, -1, -1):
        other = building.outlines[slot, index]
        if other.front < x - along:
            break
        in_x, in_y = (other.far > x) & (other.x < far), (other.right > space.y) & (other.y < space.right)
        in_z = (other.top > space.z) & (other.z < space.top)
        if in_x & in_y:
            if space.z - up <= other.top <= space.z:
                _add_face(cargo, BELOW, other.top, other.x, other.far, other.y, other.right)
            elif space.top <= other.z <= space.top + up:
                _add_face(cargo, ABOVE, other.z, other.x, other.far, other.y, other.right)
        elif in_x & in_z:
            if space.y - across <= other.right <= space.y:
                _add_face(cargo, LEFT, other.right, other.x, other.far, other.z, other.top)
            elif space.right <= other.y <= space.right + across:
                _add_face(cargo, RIGHT, other.y, other.x, other.far, other.z, other.top)
        elif in_y & in_z:
            if space.x - along <= other.far <= space.x:
                _add_face(cargo, BEHIND, other.far, other.y, other.right, other.z, other.top)
            elif space.far <= other.x <= space.far + along:
                _add_face(cargo, BEYOND, other.x, other.y, other.right, other.z, other.top)
    job.has_faces = 1


@compiled
def _add_face(cargo: BoxCargo, side: int, plane: int, low: int, high: int, second_low: int, second_high: int) -> None:
    face = cargo.building.faces[side, cargo.building.face_counts[side]]
    face.plane, face.low, face.high, face.second_low, face.second_high = plane, low, high, second_low, second_high
    cargo.building.face_counts[side] += 1


@inlined
def coverable_share(near: float, space: Space, option: Option) -> float:
    """The most that `covered_share` can be: of two opposite faces, one is bare unless the block spans the space."""
    length, width, height = float(option.length), float(option.width), float(option.height)
    spanning = 1 + 2 * near
    area = width * height * (1 + (length * spanning >= space.far - space.x))
    area += length * height * (1 + (width * spanning >= space.right - space.y))
    area += length * width * (1 + (height * spanning >= space.top - space.z))
    return area / (2 * (length * width + (length + width) * height))


@inlined
def covered_share(cargo: BoxCargo, space: Space, option: Option, move: Move) -> float:
    """The share of the block's surface that lies against, or near, another block or a side of the hold."""
    job, area = cargo.building.job[0], 0.0
    x, y, z = move.x, move.y, move.z
    far, right, top = x + option.length, y + option.width, z + option.height
    along, across, up = int(job.near * option.length), int(job.near * option.width), int(job.near * option.height)
    if x - space.x <= along:
        area += _covered(cargo, BEHIND, x, 0, along, y, right, z, top)
    if space.far - far <= along:
        area += _covered(cargo, BEYOND, far, job.length, along, y, right, z, top)
    if y - space.y <= across:
        area += _covered(cargo, LEFT, y, 0, across, x, far, z, top)
    if space.right - right <= across:
        area += _covered(cargo, RIGHT, right, job.width, across, x, far, z, top)
    if z - space.z <= up:
        area += _covered(cargo, BELOW, z, 0, up, x, far, y, right)
    if space.top - top <= up:
        area += _covered(cargo, ABOVE, top, job.height, up, x, far, y, right)
    length, width = float(option.length), float(option.width)
    return min(area / (2 * (length * width + (length + width) * option.height)), 1.0)


@inlined
def _covered(
    cargo: BoxCargo, side: int, plane: int, wall: int, near: int, low: int, high: int, second_low: int, second_high: int
) -> float:
    """The area of one face of a block that is so `near` to the hold's `wall`, or to the faces on that side."""
    if abs(plane - wall) <= near:
        return float(high - low) * (second_high - second_low)
    faces, area = cargo.building.faces[side], 0.0
    for index in range(cargo.building.face_counts[side]):
        face = faces[index]
        shared = float(overlap(low, high, face.low, face.high) * (abs(plane - face.plane) <= near))
        area += shared * overlap(second_low, second_high, face.second_low, face.second_high)
    return area


@inlined
def bonding(cargo: BoxCargo, slot: int, option: Option, move: Move) -> float:
    """On a pallet, a factor of at most 1. Level tops make a platform, and a block over two boxes ties them."""
    building, params = cargo.building, cargo.building.params
    far, right, top = move.x + option.length, move.y + option.width, move.z + option.height
    gap, is_level, bearers = min(option.length, option.width) // 4, False, 0
    for index in range(building.loads[slot].outlines):
        other = building.outlines[slot, index]
        if other.top == top:
            along, across = min(other.far - move.x, far - other.x), min(other.right - move.y, right - other.y)
            is_level |= min(along, across) >= -gap and max(along, across) > 0
    own = building.grids[building.blocks[move.block].first_grid].along
    for index in range(building.job[0].bearers):
        bearer = building.bearers[index]
        if bearer.x < far and move.x < bearer.far and bearer.y < right and move.y < bearer.right:
            bearers += 2 if bearer.along and bearer.along != own else 1
    return (1.0 if is_level else 1 - params.uneven) * (1.0 if bearers != 1 else 1 - params.unbonded)


@compiled
def useful_room(cargo: BoxCargo, slot: int) -> float:
    """The volume that is left for later drops: all beyond the foremost box, and some of what is beside and above."""
    building, job, load = cargo.building, cargo.building.job[0], cargo.building.loads[slot]
    spaces, notches, reach = building.spaces[slot], building.notches, cargo.rules.reach
    front = building.outlines[slot, load.outlines - 1].front if load.outlines else 0
    for strip in range(STRIPS):
        notches[strip] = 0.0
    over_boxes = 0.0
    for index in range(load.spaces):
        space = spaces[index]
        if space.z:
            over_boxes += (
                _room_on_footing(cargo, slot, index, front) if reach < 0 or space.foot_far + reach >= front else 0.0
            )
        elif space.top == job.height and space.x < front:
            worth = (front - space.x) * _worth(cargo, space.right - space.y, job.length, job.height, False)
            first = (space.y * STRIPS + job.width // 2) // job.width
            for strip in range(first, (space.right * STRIPS + job.width // 2) // job.width):
                notches[strip] = max(notches[strip], worth)
    depth = float(job.length - front)
    for strip in range(STRIPS):
        depth += building.params.notch_worth * notches[strip] / STRIPS
    return depth * job.width * job.height + building.params.top_worth * over_boxes


@inlined
def _worth(cargo: BoxCargo, short: int, long: int, height: int, is_stacked: bool) -> float:
    """Of a place of this size, from 0 to 1, by how much of the load would fit there."""
    samples, fitting = cargo.building.samples, 0
    for index in range(SAMPLES):
        sample = samples[index]
        fits = (short - sample.short) | (long - sample.long) | (height - sample.height) >= 0
        fitting += fits & (sample.stacks >= is_stacked)
    return cargo.building.worth[fitting]


@inlined
def _room_on_footing(cargo: BoxCargo, slot: int, number: int, front: int) -> float:
    """The volume over the space's footing, less what a space before it has counted, times its worth."""
    spaces, space, support = cargo.building.spaces[slot], cargo.building.spaces[slot, number], cargo.rules.support
    far, headroom = min(space.foot_far, front), space.top - space.z
    length, width = far - space.foot_x, space.foot_right - space.foot_y
    if length <= 0:
        return 0.0
    stretch = 2 - support  # a box may overhang
    along, across = int(length * stretch), min(int(width * stretch), space.right - space.y)
    worth = _worth(cargo, min(along, across), max(along, across), headroom, True)
    counted = 0.0
    for index in range(number if worth else 0):
        other = spaces[index]
        if other.z == space.z:
            shared = float(overlap(space.foot_x, far, other.foot_x, other.foot_far))
            counted = max(counted, shared * overlap(space.foot_y, space.foot_right, other.foot_y, other.foot_right))
    return (float(length) * width - counted) * headroom * worth
