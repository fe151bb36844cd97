"""Sharing a hold between a route's deliveries and the boxes that it collects.

A collected box may be neither in front of, behind, over nor under a delivery that is still aboard. So the two keep to
lanes at opposite sides: that of the deliveries narrows from stop to stop, and that of the collections widens.

Seen backwards and in a mirror, the collections are an ordinary load whose last stop is the first to collect. They have
a `BoxCargo` of their own, and all here is alike for both loads. Of `count` stops, what one load has from position `p`
on is aboard together with what the other has from `count - p` on.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.balance import narrowed, near_share
from stowroute.loaders.boxes.blocks.state import BEST
from stowroute.loaders.boxes.cargo import BoxCargo, mass_of
from stowroute.loaders.boxes.rules import ENDLESS, Placed
from stowroute.loaders.boxes.singles.weighing import setbacks

LEANING_STEP = 0.382  # of the golden section, so that the tries spread evenly over the widths
SETBACKS_TRIED = 5  # for the deliveries


@compiled
def measure(cargo: BoxCargo, vehicle: int, stops: np.ndarray) -> None:
    """Begins `Sharing.parts` for a route."""
    parts, hold = cargo.sharing.parts, cargo.holds[vehicle]
    volume, widest = 0.0, 0
    parts[len(stops)].volume, parts[len(stops)].least_width = 0.0, 0
    for position in range(len(stops) - 1, -1, -1):
        for line in range(cargo.first_line[stops[position]], cargo.first_line[stops[position] + 1]):
            kind, narrowest = cargo.lines[line, 0], hold[1]
            for turn in range(cargo.kinds[kind].turns):
                size = cargo.sizes[kind, turn]
                if size[0] <= hold[0] and size[2] <= hold[2]:
                    narrowest = min(narrowest, size[1])
            volume, widest = volume + cargo.lines[line, 1] * cargo.kinds[kind].volume, max(widest, narrowest)
        by_volume = min(np.ceil(volume / hold[0] / hold[2] * (1 - 1e-9)), float(hold[1]))
        parts[position].volume, parts[position].least_width = volume, max(widest, int(by_volume))


@inlined
def choose_lanes(first: BoxCargo, second: BoxCargo, width: int, count: int, try_number: int) -> bool:
    """For the load that goes in first. False if the two cannot lie side by side."""
    for position in range(1, count):
        own, other = first.sharing.parts[position], second.sharing.parts[count - position]
        if own.volume and other.volume:
            least, most = own.least_width, width - other.least_width
            if least > most:
                return False
            by_volume = width * own.volume / (own.volume + other.volume)
            first.lanes[position] = share_of_width(by_volume, least, most, try_number)
    return True


@inlined
def share_of_width(by_volume: float, least: int, most: int, try_number: int) -> int:
    """The first tries share the width by volume. Later ones lean towards the least that one load or the other needs."""
    leaning = 2 * ((0.5 + LEANING_STEP * (try_number // 2)) % 1.0) - 1
    fair = min(max(by_volume, float(least)), float(most))
    lane = int(fair + leaning * (most - fair if leaning > 0 else fair - least) + 0.5)
    return min(max(lane, least), most)


@inlined
def leave_lanes(first: BoxCargo, second: BoxCargo, width: int, count: int) -> None:
    """The second load gets all the width that the first has left."""
    for position in range(1, count):
        second.lanes[position] = width - first.sharing.parts[count - position].right


@inlined
def open_lanes(cargo: BoxCargo, count: int) -> None:
    for position in range(count):
        cargo.lanes[position] = ENDLESS


@compiled
def tally(cargo: BoxCargo, vehicle: int, count: int, is_big: bool) -> None:
    """Completes `Sharing.parts` from the load that has just been made."""
    parts = cargo.sharing.parts
    for position in range(count + 1):
        part = parts[position]
        part.far = part.right = 0
        part.weight = part.moment = part.near = 0.0
    if is_big:
        _add_rows(cargo, vehicle, cargo.building.placed[BEST, : cargo.building.loads[BEST].rows])
    else:
        _add_rows(cargo, vehicle, cargo.stowage.items[: cargo.stowage.hold[0].items])
    for position in range(count - 1, -1, -1):
        part, later = parts[position], parts[position + 1]
        part.far, part.right = max(part.far, later.far), max(part.right, later.right)
        part.weight, part.moment = part.weight + later.weight, part.moment + later.moment
        part.near += later.near


@inlined
def _add_rows(cargo: BoxCargo, vehicle: int, rows: Table[Placed]) -> None:
    for index in range(len(rows)):
        row = rows[index]
        part, weight = cargo.sharing.parts[row.stop], mass_of(cargo, row)
        part.far, part.right = max(part.far, row.far), max(part.right, row.right)
        part.weight, part.moment = part.weight + weight, part.moment + weight * (row.x + row.far) / 2
        part.near += weight * near_share(row.y, row.right, cargo.holds[vehicle, 1])


@inlined
def keeps_sides(delivered: BoxCargo, collected: BoxCargo, vehicle: int, count: int) -> bool:
    """On every leg. Each load has kept the limit by itself."""
    for leg in range(1, count):
        own, other = delivered.sharing.parts[leg], collected.sharing.parts[count - leg]
        near = own.near + other.weight - other.near
        if max(near, own.weight + other.weight - near) > delivered.balance.side_limits[vehicle]:
            return False
    return True


@compiled
def keeps_axles(delivered: BoxCargo, collected: BoxCargo, vehicle: int, count: int, is_big: bool) -> bool:
    """On every leg. Each load may slide along its lanes by itself, and this writes how far: `Sharing.setback`."""
    if not delivered.balance.axles.shape[1]:
        return True
    best = delivered.building.loads[BEST]
    nearest, furthest = (best.least_setback, best.most_setback) if is_big else setbacks(delivered)
    for tried in range(SETBACKS_TRIED):
        setback = roundest(nearest + (furthest - nearest) * tried / SETBACKS_TRIED, furthest)
        least, most = 0.0, float(collected.holds[vehicle, 0] - collected.sharing.parts[0].far)
        for leg in range(1, count + 1):
            own, other = delivered.sharing.parts[leg], collected.sharing.parts[count - leg]
            if other.weight:
                weight, moment = own.weight + other.weight, own.moment + own.weight * setback + other.moment
                share = other.weight / weight  # moving the collections moves the whole by this share
                low, high = narrowed(delivered.balance.axles[vehicle], weight, moment, least * share, most * share)
                least, most = max(least, low / share), min(most, high / share)
        if least <= most:
            delivered.sharing.setback[0], collected.sharing.setback[0] = setback, roundest(least, most)
            return True
    return False


@inlined
def roundest(least: float, most: float) -> float:
    """The first whole step in the range, or else its middle."""
    return np.ceil(least) if np.ceil(least) <= most else (least + most) / 2
