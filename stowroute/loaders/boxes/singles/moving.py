"""Moving one box of a loose layout to the spot where its weighted penalties are least.

A *plane* is a height and a turn. On it, each other box marks out a zone, and the penalties are linear between the edges
of the zones. So the box is tried only along the lines where it touches something, and at the like points on each.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.faults import (
    clash_range,
    measure_lack,
    meet,
    needed_area,
    reach_between_stops,
    shared_floor,
    shortfall,
)
from stowroute.loaders.boxes.singles.state import IS_PASSED, PASSES, Loose, Span, Spot, Zone

ALONG, ACROSS = True, False  # the direction of a line
GENTLY = 1e-6  # a factor on the pulls, under which they outweigh no fault
SLIGHTEST_FAULT = 1e-4  # a penalty that is more than such pulls, and less than any fault


@compiled
def relocate(cargo: BoxCargo, number: int) -> None:
    """Moves the box, or puts it in if it is not aboard."""
    stowage, params = cargo.stowage, cargo.stowage.params
    box, move = stowage.layout.boxes[number], stowage.layout.move[0]
    was_aboard = box.aboard
    _begin_move(cargo, number, 1.0)
    if was_aboard and _enter_plane(cargo, number, box.z, box.far - box.x, box.right - box.y, box.top - box.z):
        _search_along(cargo, box.y)
        _search_across(cargo, move.best.x)
    heights = _list_heights(cargo, number)
    for turn in range(cargo.kinds[box.kind].turns):
        size = cargo.sizes[box.kind, turn]
        along, across, up = float(size[0]), float(size[1]), float(size[2])
        for height in range(heights if along <= stowage.hold[0].length and across <= move.width else 0):
            z = stowage.layout.heights[height]
            if z + up > stowage.hold[0].height or (was_aboard and uniform(stowage.rng) > params.level_chance):
                continue
            if _enter_plane(cargo, number, z, along, across, up):
                for lane in range(_list_lanes(cargo)):
                    _search_along(cargo, stowage.layout.lanes[lane])
    _end_move(cargo, number)


@compiled
def push(cargo: BoxCargo, number: int, along: bool, way: float) -> None:
    """Slides a box that has no fault as far as it can go without making one. `way` is the sign of the direction."""
    box, move = cargo.stowage.layout.boxes[number], cargo.stowage.layout.move[0]
    _begin_move(cargo, number, GENTLY)
    _enter_plane(cargo, number, box.z, box.far - box.x, box.right - box.y, box.top - box.z)
    if along:
        move.x_pull *= -way
        _search_along(cargo, box.y)
    else:
        move.y_pull = -way * abs(move.y_pull)
        _search_across(cargo, box.x)
    is_backwards = (move.best.x - box.x + move.best.y - box.y) * way < 0
    if is_backwards or move.best.cost > move.plane.cost + SLIGHTEST_FAULT * cargo.stowage.hold[0].side ** 2:
        move.best.x, move.best.y = box.x, box.y
    _end_move(cargo, number)


@compiled
def take_out(cargo: BoxCargo, number: int) -> None:
    if cargo.stowage.layout.boxes[number].aboard:
        cargo.stowage.layout.boxes[number].aboard = 0
        _change_lacks(cargo, number, 1.0)


@inlined
def _change_lacks(cargo: BoxCargo, number: int, sign: float) -> None:
    """For the boxes that rest on this one, as it goes or comes."""
    boxes = cargo.stowage.layout.boxes
    for upper in range(cargo.stowage.hold[0].items):
        if boxes[upper].z == boxes[number].top and meet(boxes[upper], boxes[number]):
            boxes[upper].lack += sign * shared_floor(boxes[upper], boxes[number])


@inlined
def _begin_move(cargo: BoxCargo, number: int, pull: float) -> None:
    hold, params, move = cargo.stowage.hold[0], cargo.stowage.params, cargo.stowage.layout.move[0]
    take_out(cargo, number)
    move.width = min(hold.width, cargo.lanes[cargo.stowage.layout.boxes[number].stop])
    move.best.cost, move.weight = np.inf, params.unsupported * cargo.stowage.layout.boxes[number].weight
    move.x_pull = pull * params.to_cab * hold.side**2 / hold.length
    move.y_pull = pull * params.to_side * hold.side**2 / hold.width * (2 * uniform(cargo.stowage.rng) - 1)


@compiled
def _end_move(cargo: BoxCargo, number: int) -> None:
    box, spot = cargo.stowage.layout.boxes[number], cargo.stowage.layout.move[0].best
    box.x, box.y, box.z, box.aboard = spot.x, spot.y, spot.z, 1
    box.far, box.right, box.top = spot.x + spot.along, spot.y + spot.across, spot.z + spot.up
    _change_lacks(cargo, number, -1.0)
    measure_lack(cargo, number)


@inlined
def _note_once(values: np.ndarray, count: int, value: float, most: float) -> int:
    """Adds the value to a short list, if it is new and from 0 to `most`. Returns the list's length."""
    wanted = (value >= 0) & (value <= most)
    for index in range(count if wanted else 0):
        wanted &= values[index] != value
    values[count] = value
    return count + wanted


@inlined
def _list_heights(cargo: BoxCargo, number: int) -> int:
    """The floor, and each top that the box may rest on. With no support rule it may also float just over the others."""
    layout, count = cargo.stowage.layout, 1
    highest = float(cargo.kinds[layout.boxes[number].kind].highest)
    layout.heights[0] = 0.0
    for lower in range(cargo.stowage.hold[0].items):
        other, rests = layout.boxes[lower], layout.rests[number, lower]
        if other.aboard and (rests or not cargo.rules.support):
            count = _note_once(layout.heights, count, other.top + (0 if rests else cargo.rules.touch + 1), highest)
    return count


@inlined
def _mark(zone: Zone, plane: Spot, other: Loose) -> None:
    zone.x_low, zone.x_high, zone.x_most = other.x - plane.along, other.far, min(plane.along, other.far - other.x)
    zone.y_low, zone.y_high, zone.y_most = other.y - plane.across, other.right, min(plane.across, other.right - other.y)


@compiled
def _enter_plane(cargo: BoxCargo, number: int, z: float, along: float, across: float, up: float) -> bool:
    """Marks out the zones. False if no spot on the plane can beat the best so far."""
    hold, params, layout = cargo.stowage.hold[0], cargo.stowage.params, cargo.stowage.layout
    move, plane = layout.move[0], layout.move[0].plane
    plane.z, plane.along, plane.across, plane.up = z, along, across, up
    cost, bearers, riders, most_support = params.to_floor * hold.side**2 * z / hold.height, 0, 0, 0.0
    for index in range(hold.items):
        other = layout.boxes[index]
        if other.top == z and other.aboard and layout.rests[number, index]:
            zone, bearers = layout.bearers[bearers], bearers + 1
            _mark(zone, plane, other)
            most_support += zone.x_most * zone.y_most
        if other.lack > 0 and other.aboard:
            weight = params.abandoning * params.unsupported * other.weight
            if other.z == z + up and meet(other, layout.boxes[number]):
                zone, riders = layout.riders[riders], riders + 1
                _mark(zone, plane, other)
                zone.weight, zone.lack = weight, other.lack
            else:
                cost += weight * shortfall(other.lack, move.support_margin)
    plane.cost, move.bearers, move.riders = cost, bearers, riders
    move.needed = needed_area(layout.boxes[number].share, z, along, across)
    if cost + move.weight * shortfall(move.needed - most_support, move.support_margin) >= move.best.cost:
        return False
    _mark_clashes(cargo, number)
    return True


@inlined
def _mark_clashes(cargo: BoxCargo, number: int) -> None:
    layout, reach, count = cargo.stowage.layout, reach_between_stops(cargo), 0
    plane = layout.move[0].plane
    for index in range(cargo.stowage.hold[0].items):
        other, zone = layout.boxes[index], layout.clashes[count]
        if not other.aboard:
            continue
        factor, begins, ends = clash_range(cargo, number, index, plane.z, plane.z + plane.up)
        zone.x_low, zone.x_high, zone.y_low, zone.y_high = (
            begins - plane.along,
            ends,
            other.y - plane.across,
            other.right,
        )
        zone.weight = factor * layout.weights[number, index]
        count += factor > 0
        for way in range(PASSES, IS_PASSED + 1 if reach >= 0 else 0):
            zone, count = layout.clashes[count], count + (layout.timing[number, index] & way > 0)
            zone.y_low, zone.y_high, zone.weight = other.y - plane.across, other.right, layout.weights[number, index]
            zone.x_low = other.far + reach - plane.along if way == IS_PASSED else -np.inf
            zone.x_high = other.far - reach - plane.along if way == PASSES else np.inf
    layout.move[0].clashes = count


@inlined
def _list_lanes(cargo: BoxCargo) -> int:
    """The values of `y` against a wall, against a box, or flush with the side of a bearer."""
    layout, move = cargo.stowage.layout, cargo.stowage.layout.move[0]
    lanes, most = layout.lanes, move.width - move.plane.across
    lanes[0] = 0.0
    count = _note_once(lanes, 1, most, most)
    for index in range(move.clashes):
        count = _note_once(lanes, count, layout.clashes[index].y_low, most)
        count = _note_once(lanes, count, layout.clashes[index].y_high, most)
    for index in range(move.bearers):
        zone = layout.bearers[index]
        count = _note_once(lanes, count, zone.y_low + zone.y_most, most)
        count = _note_once(lanes, count, zone.y_high - zone.y_most, most)
    return count


@compiled
def _search_along(cargo: BoxCargo, y: float) -> None:
    _search_line(cargo, ALONG, y)


@compiled
def _search_across(cargo: BoxCargo, x: float) -> None:
    _search_line(cargo, ACROSS, x)


@inlined
def _cut(zone: Zone, along: bool, at: float, span: Span) -> None:
    """The zone's span on a line. Its breadth is not positive if the line misses the zone."""
    if along:
        span.low, span.high, span.breadth = zone.x_low, zone.x_high, min(at - zone.y_low, zone.y_high - at)
    else:
        span.low, span.high, span.breadth = zone.y_low, zone.y_high, min(at - zone.x_low, zone.x_high - at)


@inlined
def _cut_contact(zone: Zone, along: bool, at: float, span: Span) -> None:
    _cut(zone, along, at, span)
    span.most = zone.x_most if along else zone.y_most
    span.breadth = max(min(span.breadth, zone.y_most if along else zone.x_most), 0.0)


@inlined
def _contact_area(span: Span, corner: float) -> float:
    return span.breadth * max(min(corner - span.low, span.high - corner, span.most), 0.0)


@inlined
def _pull(cargo: BoxCargo, along: bool, corner: float) -> float:
    """The small cost of a coordinate, which draws boxes together. It is never negative."""
    move = cargo.stowage.layout.move[0]
    if along:
        return move.x_pull * (corner if move.x_pull > 0 else corner - cargo.stowage.hold[0].length)
    return move.y_pull * (corner if move.y_pull > 0 else corner - cargo.stowage.hold[0].width)


@inlined
def _search_line(cargo: BoxCargo, along: bool, at: float) -> None:
    """Tries the box on one line of the plane. `Layout.spans` gets the bearers, then the riders, then the clashes."""
    hold, layout, move = cargo.stowage.hold[0], cargo.stowage.layout, cargo.stowage.layout.move[0]
    spans, plane, best, margin = layout.spans, move.plane, move.best, move.support_margin
    cost = plane.cost + _pull(cargo, not along, at)
    count, most_support = 0, 0.0
    for index in range(move.bearers):
        span = spans[count]
        _cut_contact(layout.bearers[index], along, at, span)
        span.lack, most_support, count = (
            move.needed,
            most_support + span.breadth * span.most,
            count + (span.breadth > 0),
        )
    bearers, least_for_support = count, move.weight * shortfall(move.needed - most_support, margin)
    for index in range(move.riders):
        zone, span = layout.riders[index], spans[count]
        _cut_contact(zone, along, at, span)
        span.weight, span.lack, count = zone.weight, zone.lack, count + (span.breadth > 0)
        cost += 0.0 if span.breadth else zone.weight * shortfall(zone.lack, margin)
    if cost + least_for_support >= best.cost:
        return
    contacts = count
    for index in range(move.clashes):
        zone, span = layout.clashes[index], spans[count]
        _cut(zone, along, at, span)
        span.weight, count = zone.weight * (span.breadth + move.margin), count + (span.breadth > 0)
    most = hold.length - plane.along if along else move.width - plane.across
    for candidate in range(_list_corners(cargo, contacts, count, most)):
        corner = layout.corners[candidate]
        total, lack = cost + _pull(cargo, along, corner), move.needed
        for index in range(contacts, count):
            depth = min(corner - spans[index].low, spans[index].high - corner)
            total += spans[index].weight * (depth + move.margin) * (depth > 0)
        if total + least_for_support >= best.cost:
            continue
        for index in range(bearers):
            lack -= _contact_area(spans[index], corner)
        total += move.weight * shortfall(lack, margin)
        for index in range(bearers, contacts):
            total += spans[index].weight * shortfall(spans[index].lack - _contact_area(spans[index], corner), margin)
        if total < best.cost:
            best.x, best.y = (corner, at) if along else (at, corner)
            best.z, best.along, best.across, best.up, best.cost = plane.z, plane.along, plane.across, plane.up, total


@inlined
def _list_corners(cargo: BoxCargo, contacts: int, count: int, most: float) -> int:
    """The ends of the line, the points where the box touches another, and those where a contact is just enough."""
    spans, corners, listed = cargo.stowage.layout.spans, cargo.stowage.layout.corners, 2
    corners[0], corners[1] = 0.0, most
    for index in range(count):
        span = spans[index]
        inwards = min(np.ceil(span.lack / span.breadth), span.most) if index < contacts else 0.0
        for corner in (span.low + inwards, span.high - inwards):
            corners[listed] = corner
            listed += (corner > 0) & (corner < most)
    return listed
