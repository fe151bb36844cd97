"""Growing a placed box into a block of equal boxes."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import clear_from, may_rest, shared_area
from stowroute.loaders.boxes.rules import WHOLE
from stowroute.loaders.boxes.singles.state import Space
from stowroute.loaders.boxes.stacking import stands

ALONG, ACROSS, UP = range(3)
GROWTHS = ((UP, ACROSS, ALONG), (ACROSS, UP, ALONG), (UP, ALONG, ACROSS), (ACROSS, ALONG, UP))


@inlined
def in_columns(cargo: BoxCargo) -> bool:
    """Whether blocks grow upwards only."""
    return bool(cargo.rules.whole_stack or cargo.rules.walls)


@inlined
def carried_area(cargo: BoxCargo, level: int, bearers: int) -> float:
    trial, area = cargo.stowage.trial, 0.0
    for index in range(bearers):
        area += shared_area(trial[level], trial[cargo.stowage.bearers[index]])
    return area


@compiled
def grow(cargo: BoxCargo, level: int, space: Space, bearers: int) -> None:
    """Along one axis after another, as far as the space, the rules and the item's boxes go."""
    rules, hold, box = cargo.rules, cargo.stowage.hold[0], cargo.stowage.trial[level]
    inwards, y, right = box.y - space.y > space.right - box.right, box.y, box.right
    for turn in range(3):
        axis, had = GROWTHS[box.growth][turn], box.boxes
        if axis == UP:
            most = (space.top - box.z) // box.up if may_rest(cargo, box, box) else 1
        elif in_columns(cargo):
            continue
        elif axis == ACROSS:
            most = (right - space.y if inwards else space.right - y) // box.across
        else:  # the line's last items may stick out, rather than leave boxes over
            most = (min(space.ends, hold.length * (1 if box.later > 2 else 2)) - box.x) // box.along
        most = max(min(most, box.left // had), 1)
        if axis == (ACROSS if box.growth & 1 else ALONG) or (axis == ACROSS and most > 1 and box.turn >= 0):
            most = max(most - int(box.trim * most + 0.999), 1)
        while True:
            box.boxes = had * most
            if axis == UP:
                box.top = box.z + most * box.up
            elif axis == ALONG:
                box.far = box.x + most * box.along
            else:
                box.y, box.right = (right - most * box.across, right) if inwards else (y, y + most * box.across)
            # Each box of a wider block has its share of support only if the block has all of it.
            base = float(box.far - box.x) * (box.right - box.y)
            carried = axis == UP or not (box.z and rules.support) or carried_area(cargo, level, bearers) >= base * WHOLE
            if most == 1 or (
                carried
                and clear_from(cargo, cargo.stowage.trial, level) == box.x
                and (not rules.whole_stack or stands(cargo, cargo.stowage.trial, level))
            ):
                break
            most -= 1 + most // 8
