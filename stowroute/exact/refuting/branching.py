"""Where the refuting search branches next: where the most dead ends have been, for the fewest options.

That is the dom/wdeg rule of Boussemart, Hemery, Lecoutre and Sais (2004). No choice made here can make a proof wrong.
"""

import math

from stowroute.exact.refuting.deducing import largest_contact, least_support, way_of, ways_left, widest_overlap
from stowroute.exact.refuting.state import BEARS, WALL, Branch, Layout, X, Y, Z, high, low, most
from stowroute.jit.compiling import compiled, inlined

APART, TURN, FLOOR, BEARER, SHIFT = range(5)  # the kinds of step
TURN_URGENCY, SUPPORT_URGENCY = 0.05, 2.0  # against a separation's. Most turns follow from the other steps.


@inlined
def choose_step(layout: Layout, step: Branch) -> bool:
    """False if none is left: the boxes then load, but for the rules and the rounding that this search leaves out."""
    return _choose_arrangement(layout, step) or _choose_shift(layout, step)


@inlined
def _count(bits: int) -> int:
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@compiled
def _choose_arrangement(layout: Layout, step: Branch) -> bool:
    totals, best = layout.totals[0], 0.0
    for place in range(totals.unmet):
        pair = layout.separations[layout.pending[place]]
        urgency = pair.blame / max(_count(ways_left(layout, pair)), 1) if pair.blame > best else 0.0
        if urgency > best:
            best, step.kind, step.subject = urgency, APART, layout.pending[place]
    for box in range(totals.boxes):
        own = layout.boxes[box]
        if _count(layout.turns_left[box]) > 1 and own.turn_blame * TURN_URGENCY > best:
            best, step.kind, step.subject = own.turn_blame * TURN_URGENCY, TURN, box
        if _may_need_support(layout, box) and own.support_blame * SUPPORT_URGENCY > best:
            bearer, options = _next_bearer(layout, box)
            urgency = own.support_blame * SUPPORT_URGENCY / options if options else 0.0
            if urgency > best:
                best, step.kind, step.subject, step.one, step.other = urgency, BEARER, box, box, bearer
    if not best:
        return False
    if step.kind == APART:
        _choose_way(layout, step)
    elif step.kind == TURN:
        step.one, step.other = step.subject, 0
        while not layout.turns_left[step.one] >> step.other & 1:
            step.other += 1
    elif most(layout, Z, low(step.subject), WALL) == 0:
        step.kind, step.axis, step.one, step.other, step.most = FLOOR, Z, WALL, low(step.subject), 0
    return True


@inlined
def _may_need_support(layout: Layout, box: int) -> bool:
    return layout.boxes[box].needs_support != 0 and most(layout, Z, WALL, low(box)) > 0


@inlined
def _next_bearer(layout: Layout, box: int) -> tuple[int, int]:
    """The open one that could give the most support, and how many options the box has: none if it has its bearers."""
    bearer, largest, settled, options = -1, 0.0, 0.0, int(most(layout, Z, low(box), WALL) == 0)
    for lower in range(layout.totals[0].boxes):
        area = largest_contact(layout, box, lower)
        if layout.resting[box, lower] == BEARS:
            settled += area
        elif area:
            options += 1
            if area > largest:
                bearer, largest = lower, area
    return bearer, options if settled < least_support(layout, box) else 0


@inlined
def _choose_way(layout: Layout, step: Branch) -> None:
    """Heights first, as they settle what can rest on what; then the width. On one axis, the way with more room."""
    pair = layout.separations[step.subject]
    left, best = ways_left(layout, pair), -math.inf
    for way in range(6):
        if pair.ways >> way & 1:
            axis, before, after, gap = way_of(pair, way)
            room = most(layout, axis, high(before), low(after)) - gap + 1.0
            lack = max(most(layout, axis, low(after), high(before)) + gap, 0)
            merit = axis + room / (room + lack) if left >> way & 1 else -1.0
            if merit > best:
                best, step.axis, step.one, step.other, step.most = merit, axis, low(after), high(before), -gap


@inlined
def _least_overlap(layout: Layout, axis: int, p: int, q: int) -> int:
    """As `widest_overlap` counts it."""
    crossing = 1 - max(most(layout, axis, high(q), low(p)), most(layout, axis, high(p), low(q)))
    return max(min(crossing, -most(layout, axis, high(p), low(p)), -most(layout, axis, high(q), low(q))), 0)


@compiled
def _choose_shift(layout: Layout, step: Branch) -> bool:
    """For a box that may still lack support: halves how far it can slide on a bearer, or takes a further bearer."""
    best = 0.0
    for box in range(layout.totals[0].boxes):
        bearer, doubt = _least_certain_contact(layout, box) if _may_need_support(layout, box) else (-1, 0.0)
        urgency = doubt * layout.boxes[box].support_blame
        if urgency > best:
            best, step.kind, step.subject, step.one, step.other = urgency, BEARER, box, box, bearer
    if best and layout.resting[step.one, step.other] == BEARS:
        upper, lower = step.one, step.other
        along = widest_overlap(layout, X, upper, lower) - _least_overlap(layout, X, upper, lower)
        across = widest_overlap(layout, Y, upper, lower) - _least_overlap(layout, Y, upper, lower)
        step.kind, step.axis, step.one, step.other = SHIFT, X if along >= across else Y, low(lower), low(upper)
        step.most = (most(layout, step.axis, step.one, step.other) - most(layout, step.axis, step.other, step.one)) // 2
    return best > 0


@inlined
def _least_certain_contact(layout: Layout, box: int) -> tuple[int, float]:
    """The bearer, and the area in doubt. That is 0 if the box has enough support wherever it slides."""
    certain, bearer, doubt = 0.0, -1, 0.0
    for lower in range(layout.totals[0].boxes):
        least = 0.0
        if layout.resting[box, lower] == BEARS:
            least = float(_least_overlap(layout, X, box, lower)) * _least_overlap(layout, Y, box, lower)
        certain += least
        uncertain = largest_contact(layout, box, lower) - least
        if uncertain > doubt:
            bearer, doubt = lower, uncertain
    return bearer, doubt if certain < least_support(layout, box) else 0.0
