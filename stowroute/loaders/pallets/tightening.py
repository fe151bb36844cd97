"""Taking the free run out of a finished load, so that nothing rolls under braking.

A stack stands back from the one ahead only where that lets it slide, or where the axles need it. A short annealing
looks for a layout with less need of that. Each stack keeps its gap through a move, and rests against whatever is then
ahead of it. A layout may break a rule on the way, at a price. Each one that keeps the rules and has less free run than
any before is pushed towards the cab as far as it will go, and the tightest of those is kept.
"""

import math

from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import below, uniform
from stowroute.loaders.pallets.cargo import ADAPTED
from stowroute.loaders.pallets.stance import (
    HEAVIER_HALF,
    SIDE_MOMENT,
    Floor,
    Place,
    axles_hold,
    compartment_of,
    ends_ahead,
    faults,
    lopsidedness,
    settle,
)

# Free run is the measure, in mean lengths of a stack.
FAULT = 0.5  # what a blocked stop or a broken limit counts for
OVERHANG = 2.0  # and each length that sticks out of the door
HEAT = 0.15  # the temperature

NO_LAYOUT = 2**62


@kernel
def tighten(floor: Floor, moves: int) -> bool:
    """Writes `floor.best`. False if no layout keeps the rules: the given one may be within a rounding of a limit."""
    current, trial, size = floor.current, floor.trial, 0.0
    for index in range(len(current)):
        size += current[index].length / len(current)
        current[index].y = max(min(current[index].y, floor.width - current[index].width), 0)
    _allow_the_given_balance(floor)
    _measure_gaps(floor, current)
    _copy(current, trial)
    energy, least, least_pushed = math.inf, NO_LAYOUT, NO_LAYOUT
    for move in range(moves + 1):
        if move:
            _copy(current, trial)
            _change(floor, trial)
        run, overhang = settle(floor, trial)
        price, allowed = (run + OVERHANG * overhang) / size, energy - HEAT * math.log(1 - uniform(floor.rng))
        if move and price > allowed:
            continue
        broken = faults(floor, trial, int(min((allowed - price) / FAULT, 1000.0)) + 1 if move else 1000)
        if move and price + FAULT * broken > allowed:
            continue
        energy = price + FAULT * broken
        _sort(floor, trial)
        _copy(trial, current)
        if run < least and not (broken or overhang):
            least, pushed = run, _push(floor, trial)
            if pushed < least_pushed:
                least_pushed = pushed
                _copy(trial, floor.best)
            if not pushed:
                break
    return least_pushed < NO_LAYOUT


@inlined
def _allow_the_given_balance(floor: Floor) -> None:
    """Where offset has a price, no layout may have more of it than the given one."""
    heavier, moment = lopsidedness(floor, floor.current)
    floor.sides[HEAVIER_HALF] = max(floor.sides[HEAVIER_HALF], heavier * (1 + 1e-14))
    floor.sides[SIDE_MOMENT] = max(floor.sides[SIDE_MOMENT], moment + 1e-14 * heavier * floor.width)


@compiled
def _copy(source: Table[Place], target: Table[Place]) -> None:
    for index in range(len(source)):
        copy_row(target[index], source[index])


@compiled
def _swap(places: Table[Place], one: int, two: int) -> None:
    a, b = places[one], places[two]
    a.stack, a.x, a.y, b.stack, b.x, b.y = b.stack, b.x, b.y, a.stack, a.x, a.y
    a.length, a.width, a.gap, b.length, b.width, b.gap = b.length, b.width, b.gap, a.length, a.width, a.gap


@compiled
def _sort(floor: Floor, places: Table[Place]) -> None:
    """From the cab to the door. They are nearly in that order already."""
    for index in range(1, len(places)):
        while index and index != floor.middle and index != floor.main and places[index - 1].x > places[index].x:
            _swap(places, index - 1, index)
            index -= 1


@compiled
def _measure_gaps(floor: Floor, places: Table[Place]) -> None:
    for index in range(len(places)):
        places[index].gap = max(places[index].x - ends_ahead(floor, places, index)[0], 0)


@inlined
def _push(floor: Floor, places: Table[Place]) -> int:
    """One stack after another, until none can go further. Returns the free run that is left."""
    moved = True
    while moved:
        moved = False
        for index in range(len(places)):
            moved |= _push_one(floor, places, index)
        _sort(floor, places)
    _measure_gaps(floor, places)
    return settle(floor, places)[0]


@inlined
def _push_one(floor: Floor, places: Table[Place], index: int) -> bool:
    """To the foremost place that keeps the rules. Returns whether it has moved.

    Going forward, a stack can lose only a slide, and only by drawing level with another's rear end.
    So those are the places to try.
    """
    place, was = places[index], places[index].x
    place.x = _foremost_for_axles(floor, places, index, ends_ahead(floor, places, index)[0])
    while place.x < was and floor.rule == ADAPTED and faults(floor, places, 1):
        further_back = was
        for other in range(len(places)):
            end = places[other].x + places[other].length
            if other != index and place.x < end < further_back:
                further_back = end
        place.x = further_back
    place.x = min(place.x, was)
    return place.x < was


@inlined
def _foremost_for_axles(floor: Floor, places: Table[Place], index: int, foremost: int) -> int:
    """By bisection, since they hold where the stack stands. This moves the stack."""
    place, holds = places[index], places[index].x
    while foremost < holds and len(floor.axles):
        place.x = (foremost + holds) // 2
        foremost, holds = (foremost, place.x) if axles_hold(floor, places) else (place.x + 1, holds)
    return foremost


@inlined
def _change(floor: Floor, places: Table[Place]) -> None:
    """A random move, for two stacks of one compartment."""
    rng, one = floor.rng, below(floor.rng, len(places))
    start, end = compartment_of(floor, one)
    reach = 1 + below(rng, 6)  # stacks that are far apart seldom have stops that let them trade places
    two = min(max(one + (reach if below(rng, 2) else -reach), start), end - 1)
    place, other, choice = places[one], places[two], uniform(rng)
    if choice < 0.35:
        _trade_places(floor, places, one, two)
    elif choice < 0.55:
        _mirror(floor, places, min(one, two), end if below(rng, 2) else max(one, two) + 1, place, other)
    elif choice < 0.8:
        if floor.stacks[place.stack].rotate and place.length <= floor.width and below(rng, 2):
            place.length, place.width = place.width, place.length
        _line_up(floor, place, other)
        for index in range(one, two, 1 if two > one else -1) if below(rng, 2) else range(0, 0, 1):
            _swap(places, index, index + (1 if two > one else -1))
    elif choice < 0.9:
        place.gap = max(other.x + other.length - place.x + place.gap, 0)  # just behind the other
    else:
        _close_a_gap(places, one)


@inlined
def _trade_places(floor: Floor, places: Table[Place], one: int, two: int) -> None:
    a, b = places[one], places[two]
    # Where their widths differ, they keep either the left edges or the right ones.
    wider = (a.width - b.width) * below(floor.rng, 2)
    a.y, b.y = _within(floor, b.y - wider, a.width), _within(floor, a.y + wider, b.width)
    a.gap, b.gap = b.gap, a.gap
    _swap(places, one, two)


@inlined
def _mirror(floor: Floor, places: Table[Place], start: int, end: int, place: Place, other: Place) -> None:
    """Those of these rows that stand in the lanes from one stack to the other, or in the whole width."""
    left, right = min(place.y, other.y), max(place.y + place.width, other.y + other.width)
    if not below(floor.rng, 4):
        left, right = 0, floor.width
    for index in range(start, end):
        if left <= places[index].y and places[index].y + places[index].width <= right:
            places[index].y = left + right - places[index].y - places[index].width


@inlined
def _line_up(floor: Floor, place: Place, other: Place) -> None:
    """Slides a stack so that one of its sides is level with one of the other's, or with a wall."""
    edge = (0, floor.width, other.y, other.y + other.width)[below(floor.rng, 4)]
    place.y = _within(floor, edge - place.width * below(floor.rng, 2), place.width)


@inlined
def _close_a_gap(places: Table[Place], start: int) -> None:
    """The first from this row on."""
    for step in range(len(places)):
        place = places[(start + step) % len(places)]
        if place.gap:
            place.gap = 0
            return


@inlined
def _within(floor: Floor, y: int, width: int) -> int:
    return max(min(y, floor.width - width), 0)
