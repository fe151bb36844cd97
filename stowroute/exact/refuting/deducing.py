"""What follows from the choices made so far. Each function returns False at a dead end, and blames its cause."""

import math

from stowroute.exact.refuting.state import (
    BEARS,
    BEARS_NOT,
    OPEN,
    WALL,
    Layout,
    Separation,
    X,
    Y,
    Z,
    high,
    limit,
    low,
    most,
    set_resting,
    set_turns,
)
from stowroute.jit.compiling import compiled, inlined

BEYOND = 2**62  # any length
MOST_ROUNDS = 8  # of support, whose bounds can creep towards each other for long


@compiled
def deduce(layout: Layout) -> bool:
    totals = layout.totals[0]
    for _ in range(MOST_ROUNDS):
        shortenings = -1
        while shortenings < totals.shortenings:
            shortenings = totals.shortenings
            if not (_keep_turns(layout) and _keep_apart(layout)):
                return False
        for box in range(totals.boxes - 1, -1, -1):  # from the last stop, which has the fewest bearers
            if layout.boxes[box].needs_support and not _keep_supported(layout, box):
                layout.boxes[box].support_blame += totals.blame
                return False
        if shortenings == totals.shortenings:
            break
    return True


@inlined
def _keep_turns(layout: Layout) -> bool:
    """Drops the turns for which a box has no room, and keeps its sides between those of the others."""
    sizes = layout.sizes
    for box in range(layout.totals[0].boxes):
        turns = left = layout.turns_left[box]
        if turns & (turns - 1) == 0:
            continue
        for turn in range(layout.boxes[box].turns):
            for axis in range(3):
                shortest, longest = -most(layout, axis, high(box), low(box)), most(layout, axis, low(box), high(box))
                if not shortest <= sizes[box, turn, axis] <= longest:
                    left &= ~(1 << turn)
        if left != turns and not keep_to_turns(layout, box, left):
            layout.boxes[box].turn_blame += layout.totals[0].blame
            return False
    return True


@compiled
def keep_to_turns(layout: Layout, box: int, turns: int) -> bool:
    if not turns:
        return False
    set_turns(layout, box, turns)
    for axis in range(3):
        shortest, longest = BEYOND, 0
        for turn in range(layout.boxes[box].turns):
            if turns >> turn & 1:
                side = layout.sizes[box, turn, axis]
                shortest, longest = min(shortest, side), max(longest, side)
        if not limit(layout, axis, low(box), high(box), longest):
            return False
        if not limit(layout, axis, high(box), low(box), -shortest):
            return False
    return True


@inlined
def way_of(pair: Separation, way: int) -> tuple[int, int, int, int]:
    """The axis, the box that comes first on it, the box that follows, and the least gap between them."""
    axis = way >> 1
    if way & 1:
        return axis, pair.second, pair.first, pair.over_second if axis == Z else 0
    return axis, pair.first, pair.second, pair.over_first if axis == Z else 0


@inlined
def ways_left(layout: Layout, pair: Separation) -> int:
    p, q = pair.first, pair.second
    left = (most(layout, X, high(p), low(q)) >= 0) | (most(layout, X, high(q), low(p)) >= 0) << 1
    left |= (most(layout, Y, high(p), low(q)) >= 0) << 2 | (most(layout, Y, high(q), low(p)) >= 0) << 3
    left |= (most(layout, Z, high(p), low(q)) >= pair.over_first) << 4
    left |= (most(layout, Z, high(q), low(p)) >= pair.over_second) << 5
    return left & pair.ways


@inlined
def _ways_met(layout: Layout, pair: Separation) -> int:
    p, q = pair.first, pair.second
    met = (most(layout, X, low(q), high(p)) <= 0) | (most(layout, X, low(p), high(q)) <= 0) << 1
    met |= (most(layout, Y, low(q), high(p)) <= 0) << 2 | (most(layout, Y, low(p), high(q)) <= 0) << 3
    met |= (most(layout, Z, low(q), high(p)) <= -pair.over_first) << 4
    met |= (most(layout, Z, low(p), high(q)) <= -pair.over_second) << 5
    return met & pair.ways


@inlined
def _keep_apart(layout: Layout) -> bool:
    totals, pending = layout.totals[0], layout.pending
    for place in range(totals.unmet - 1, -1, -1):
        pair = layout.separations[pending[place]]
        left = ways_left(layout, pair)
        if not left:
            pair.blame += totals.blame
            return False
        if left & (left - 1) == 0:
            way = 0
            while left >> way != 1:
                way += 1
            axis, before, after, gap = way_of(pair, way)
            limit(layout, axis, low(after), high(before), -gap)
        elif not _ways_met(layout, pair):
            continue
        totals.unmet -= 1
        pending[place], pending[totals.unmet] = pending[totals.unmet], pending[place]
    return True


@inlined
def widest_overlap(layout: Layout, axis: int, p: int, q: int) -> int:
    """Rounding the coordinates may have taken one unit from it, which is given back."""
    crossing = min(most(layout, axis, low(p), high(q)), most(layout, axis, low(q), high(p))) + 1
    return min(crossing, most(layout, axis, low(p), high(p)), most(layout, axis, low(q), high(q)))


@inlined
def largest_contact(layout: Layout, upper: int, lower: int) -> float:
    if layout.resting[upper, lower] == BEARS_NOT:
        return 0.0
    if most(layout, Z, low(upper), high(lower)) < 0 or most(layout, Z, high(lower), low(upper)) < 0:
        return 0.0
    along, across = widest_overlap(layout, X, upper, lower), widest_overlap(layout, Y, upper, lower)
    if along <= 0 or across <= 0:
        return 0.0
    return min(float(along) * across, layout.boxes[lower].base, layout.boxes[upper].base)


@inlined
def least_support(layout: Layout, box: int) -> float:
    least = math.inf
    for turn in range(layout.boxes[box].turns):
        if layout.turns_left[box] >> turn & 1:
            least = min(least, layout.needs[box, turn])
    return least


@inlined
def _keep_supported(layout: Layout, box: int) -> bool:
    """It stands on the floor, or level with the top of a bearer, and on each bearer that it cannot do without."""
    areas, count = layout.areas, layout.totals[0].boxes
    if most(layout, Z, WALL, low(box)) == 0:
        return True
    spare, lowest, highest = -least_support(layout, box), BEYOND, 0
    for lower in range(count):
        areas[lower] = largest_contact(layout, box, lower)
        if areas[lower]:
            spare += areas[lower]
            lowest = min(lowest, -most(layout, Z, high(lower), WALL))
            highest = max(highest, most(layout, Z, WALL, high(lower)))
        elif layout.resting[box, lower] == OPEN:  # which saves working it out again further down
            set_resting(layout, box, lower, BEARS_NOT)
    if spare < 0:
        return limit(layout, Z, WALL, low(box), 0)
    if not limit(layout, Z, WALL, low(box), highest):
        return False
    if most(layout, Z, low(box), WALL) == 0:  # it may yet stand on the floor
        return most(layout, Z, WALL, low(box)) >= lowest or limit(layout, Z, WALL, low(box), 0)
    for lower in range(count):
        if areas[lower] > spare and not rest_on(layout, box, lower, areas[lower] - spare):
            return False
    return limit(layout, Z, low(box), WALL, -lowest)


@compiled
def rest_on(layout: Layout, upper: int, lower: int, area: float) -> bool:
    """With at least this area."""
    if layout.resting[upper, lower] != BEARS:
        set_resting(layout, upper, lower, BEARS)
    if not (limit(layout, Z, low(upper), high(lower), 0) and limit(layout, Z, high(lower), low(upper), 0)):
        return False
    for axis in range(Z):
        crosswise = widest_overlap(layout, X + Y - axis, upper, lower)
        if crosswise <= 0:
            return False
        overlap = int(area / crosswise * (1 - 1e-9))  # rounded down, as `widest_overlap` adds a unit
        for before, after in ((upper, lower), (lower, upper), (upper, upper), (lower, lower)):
            if not limit(layout, axis, high(before), low(after), -overlap):
                return False
    return True
