"""A finished load while it is being tightened: where its stacks stand, and which rules that breaks.

A single pallet counts as a stack. `x` counts from the cab. Each customer has a stop for its pallets, then one for its
piles if the day has any, and last one for its collection.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Row, Table
from stowroute.loaders.balance import AxleRow, narrowed, near_share
from stowroute.loaders.pallets.cargo import ADAPTED, FREE, Pallet
from stowroute.loaders.pallets.unloading import stop_unloads

HEAVIER_HALF, SIDE_MOMENT = range(2)  # the entries of `Floor.sides`


class Stack(Row):
    """What stays the same wherever it stands."""

    since: int  # the stop at which it comes aboard; -1 for the depot
    until: int  # the stop at which the last of it leaves; one past the last stop if it stays aboard
    rotate: int  # whether it may be turned


class Place(Row):
    """Where a stack stands. A table of them runs from the cab to the door."""

    stack: int  # its row of `Floor.stacks`
    x: int  # of its end towards the cab
    y: int  # where it begins across the floor
    length: int  # along the vehicle
    width: int  # across it
    gap: int  # from the nearest thing ahead that it could run into


class Floor(NamedTuple):
    """One load."""

    rule: int  # of unloading: one of `cargo.RULES`
    length: int  # of the hold
    width: int  # likewise
    partition: int  # the length of the handling area and the bulkhead
    middle: int  # the row of a table of places at which the middle compartment begins, after the front one
    main: int  # likewise
    stacks: Table[Stack]  # delivered and collected
    due: np.ndarray  # by word of `MASK_BITS` stops, and by stack: as `Pallet.due`
    blocks: np.ndarray  # likewise
    straight: np.ndarray  # by word: the stops at which nothing slides
    aboard: np.ndarray  # by leg and stack: its weight
    axles: Table[AxleRow]  # none if the rule is off
    sides: np.ndarray  # the limits on the two measures of `lopsidedness`
    current: Table[Place]  # the search's layout; at first, the one given
    trial: Table[Place]  # a change of it
    best: Table[Place]  # the tightest that keeps the rules
    pallets: Table[Pallet]  # the layout that is being checked, as `stop_unloads` wants it
    standing: np.ndarray  # 0, 1, 2 and so on
    rng: np.ndarray  # the state of the search's random numbers


@inlined
def compartment_of(floor: Floor, index: int) -> tuple[int, int]:
    """The rows, from and up to, of the places in the same compartment as this one."""
    if index >= floor.main:
        return floor.main, len(floor.stacks)
    return (floor.middle, floor.main) if index >= floor.middle else (0, floor.middle)


@inlined
def _wall(floor: Floor, places: Table[Place], first: int) -> int:
    """Where the compartment with this first row begins."""
    wall = 0
    for front in range(first):
        wall = max(wall, places[front].x + places[front].length + floor.partition)
    return wall


@compiled
def ends_ahead(floor: Floor, places: Table[Place], index: int) -> tuple[int, int]:
    """How far forward this stack has room: at all times, and when it comes aboard. The second gives its free run."""
    place, own = places[index], floor.stacks[places[index].stack]
    first = compartment_of(floor, index)[0]
    always = at_first = _wall(floor, places, first)
    for earlier in range(first, index):
        other = places[earlier]
        if other.y < place.y + place.width and place.y < other.y + other.width:
            stack = floor.stacks[other.stack]
            if stack.since < own.until and own.since < stack.until:
                always = max(always, other.x + other.length)
                at_first = max(at_first, other.x + other.length) if stack.since <= own.since else at_first
    return always, at_first


@compiled
def settle(floor: Floor, places: Table[Place]) -> tuple[int, int]:
    """Stands each stack at its gap. Returns the free run of all, and the length that they need beyond the hold's."""
    run = end = 0
    for index in range(len(places)):
        place = places[index]
        always, at_first = ends_ahead(floor, places, index)
        place.x = always + place.gap
        run += place.x - at_first
        end = max(end, place.x + place.length + (floor.partition if index < floor.main else 0))
    return run, max(end - floor.length, 0)


@compiled
def faults(floor: Floor, places: Table[Place], enough: int) -> int:
    """Counts, up to `enough`, the stops at which a stack has no way out or in, and the broken limits on weight."""
    found = int(not axles_hold(floor, places))
    if floor.sides[HEAVIER_HALF] < np.inf or floor.sides[SIDE_MOMENT] < np.inf:
        heavier, moment = lopsidedness(floor, places)
        found += (heavier > floor.sides[HEAVIER_HALF]) + (moment > floor.sides[SIDE_MOMENT])
    for word in range(len(floor.due) if floor.rule != FREE else 0):
        found += _blocked_stops(floor, places, word, floor.main, len(places), enough - found)
        found += _blocked_stops(floor, places, word, floor.middle, floor.main, enough - found)
        found += _blocked_stops(floor, places, word, 0, floor.middle, enough - found)
    return found


@compiled
def _blocked_stops(floor: Floor, places: Table[Place], word: int, start: int, end: int, enough: int) -> int:
    pallets, stops, found = floor.pallets, 0, 0
    for index in range(start, end):
        place, pallet = places[index], pallets[index]
        pallet.near, pallet.far = floor.length - place.x - place.length, floor.length - place.x
        pallet.left, pallet.right = place.y, place.y + place.width
        pallet.due, pallet.blocks = floor.due[word, place.stack], floor.blocks[word, place.stack]
        for earlier in range(start, index):
            if pallets[earlier].left < pallet.right and pallet.left < pallets[earlier].right:
                stops |= (pallets[earlier].due & pallet.blocks) * (pallet.near < pallets[earlier].far)
                stops |= (pallet.due & pallets[earlier].blocks) * (pallets[earlier].near < pallet.far)
    while stops and found < enough:
        bit = stops & -stops
        stops ^= bit
        may_slide = floor.rule == ADAPTED and not bit & floor.straight[word]
        found += not may_slide or not stop_unloads(pallets, floor.standing[start:end], bit, floor.width)
    return found


@compiled
def axles_hold(floor: Floor, places: Table[Place]) -> bool:
    least = most = 0.0
    for leg in range(len(floor.aboard) if len(floor.axles) else 0):
        weight = moment = 0.0
        for index in range(len(places)):
            own = floor.aboard[leg, places[index].stack]
            weight, moment = weight + own, moment + own * (places[index].x + places[index].length / 2)
        least, most = narrowed(floor.axles, weight, moment, least, most)
    return least <= most


@compiled
def lopsidedness(floor: Floor, places: Table[Place]) -> tuple[float, float]:
    """The most weight in either half on any leg, and the moment about the centre line on the first."""
    heaviest = moment = 0.0
    for leg in range(len(floor.aboard) if floor.sides[HEAVIER_HALF] < np.inf else 1):
        weight = near = 0.0
        for index in range(len(places)):
            place, own = places[index], floor.aboard[leg, places[index].stack]
            weight, near = weight + own, near + own * near_share(place.y, place.y + place.width, floor.width)
            moment += 0.0 if leg else own * (2 * place.y + place.width - floor.width)
        heaviest = max(heaviest, near, weight - near)
    return heaviest, abs(moment)
