"""The largest empty spaces that reach the door. Any box put into one can be pushed in from there."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.singles.state import Hold, Item, Space

ROOM_KEPT = 40  # for new spaces: a crowded list gives up its oldest that are off the floor


@inlined
def _contains(outer: Space, inner: Space) -> bool:
    across = (outer.y <= inner.y) & (outer.right >= inner.right)
    return across & (outer.x <= inner.x) & (outer.z <= inner.z) & (outer.top >= inner.top)


@inlined
def _meets(space: Space, box: Item) -> bool:
    across = (space.y < box.right) & (box.y < space.right)
    return across & (space.x < box.far) & (space.z < box.top) & (box.z < space.top)


@inlined
def _floor_end(placed: Table[Item], space: Space) -> int:
    """How far towards the door there are tops to rest on in the space."""
    ends = 0
    for index in range(len(placed) - 1, -1, -1):
        other = placed[index]
        if other.front <= max(space.x, ends):
            break
        if other.top == space.z and other.y < space.right and space.y < other.right:
            ends = max(ends, other.far)
    return ends


@compiled
def split(old: Table[Space], new: Table[Space], placed: Table[Item], hold: Hold, floating: bool) -> int:
    """Writes the spaces that are left around the last box placed. If `new` is full, the rest are given up."""
    box, count, surplus = placed[len(placed) - 1], 0, len(old) - max(len(new) - ROOM_KEPT, ROOM_KEPT)
    for index in range(len(old)):
        if _meets(old[index], box):
            continue
        if surplus > 0 and old[index].z:
            surplus -= 1
            continue
        new[count] = old[index]
        space, count = new[count], count + 1
        if space.z == box.top and box.y < space.right and space.y < box.right:
            space.ends = max(space.ends, box.far)
    untouched = count
    for index in range(len(old)):
        for side in range(5 if _meets(old[index], box) else 0):
            if count == len(new):
                return count
            new[count] = old[index]
            part = new[count]
            if side == 0:
                part.x = box.far
            elif side == 1:
                part.z = box.top
            elif side == 2:
                part.y = box.right
            elif side == 3:
                part.right = box.y
            else:
                part.top = box.z
            useless = part.right - part.y < hold.narrowest or part.top - part.z < hold.lowest or part.x >= part.ends
            other = 0
            while not useless and other < count:
                useless, other = _contains(new[other], part), other + 1
            if not useless and part.z and not floating and 0 < side < 4:
                part.ends = _floor_end(placed, part)
                useless = part.x >= part.ends
            if not useless:
                kept = untouched
                for other in range(untouched, count):
                    if not _contains(part, new[other]):
                        new[kept], kept = new[other], kept + 1
                new[kept], count = new[count], kept + 1
    return count
