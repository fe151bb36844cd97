"""Loading a stretch of any size as several ordinary loads, as `collecting.py` does with two.

A *nest* is consignments of which each is aboard only while the one before it is. That is an ordinary load. A nest
stands in front of the consignments that are aboard all its time. Any other that it meets is a *rival*, and the two keep
to different lanes. Nests with rivals in each other are on different *tracks*, which are placed from the left.
"""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.blocks.parameters import GREEDY
from stowroute.loaders.boxes.blocks.state import BEST
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.collecting import open_lanes, share_of_width
from stowroute.loaders.boxes.ordinary import is_big, load_ordinary
from stowroute.loaders.boxes.rules import AT_DEPOT, ENDLESS, Placed
from stowroute.loaders.boxes.transfers.state import Consignment, copy_place
from stowroute.loaders.interface import NO_LOAD

LENGTHENING, LEAST_STEP = 0.12, 0.02  # of a nest's hold at each failure: as a share of its length, and of the whole
Stretch = Table[Consignment]


@compiled
def load_in_nests(delivered: BoxCargo, collected: BoxCargo, vehicle: int, stretch: Stretch, try_number: int) -> bool:
    """Adds its rows, each with the number of its consignment within the stretch."""
    work, first_row = delivered.transferring, delivered.transferring.progress[0].rows
    _form_nests(stretch, delivered.rules.walls)
    tracks = _choose_tracks(stretch)
    for track in range(tracks):
        for nest in range(len(stretch)):
            if stretch[nest].nest == nest and stretch[nest].track == track:
                cargo = delivered if stretch[nest].joins == AT_DEPOT else collected
                if not _place(delivered, cargo, vehicle, stretch, nest, tracks, try_number):
                    return False
    return _line_up(stretch, work.rows[first_row : work.progress[0].rows]) <= delivered.holds[vehicle, 0]


@inlined
def _outlasts(outer: Consignment, inner: Consignment) -> bool:
    return outer.joins <= inner.joins and inner.leaves <= outer.leaves


@compiled
def _are_rivals(stretch: Stretch, one: int, another: int) -> bool:
    own, other = stretch[one], stretch[another]
    meet = own.joins < other.leaves and other.joins < own.leaves and own.nest != other.nest
    return meet and not (_outlasts(own, stretch[other.nest]) or _outlasts(other, stretch[own.nest]))


@inlined
def _form_nests(stretch: Stretch, walls: int) -> None:
    """Each consignment joins the latest nest that it can. Under `walls`, a transfer has walls of its own."""
    for index in range(len(stretch)):
        own = stretch[index]
        own.nest, own.is_innermost = index, 1
        for earlier in range(index - 1, -1, -1):
            outer = stretch[earlier]
            is_alike = (outer.joins == AT_DEPOT) == (own.joins == AT_DEPOT) and not (walls and own.is_transfer)
            if outer.is_innermost and is_alike and _outlasts(outer, own):
                own.nest, outer.is_innermost = outer.nest, 0
                break


@inlined
def _choose_tracks(stretch: Stretch) -> int:
    """Each nest takes the first track on which it has no rival. Returns the number of tracks."""
    tracks = 0
    for index in range(len(stretch)):
        stretch[index].track = -1
    for nest in range(len(stretch)):
        track, contested = 0, 0.0
        while stretch[nest].nest == nest and _has_a_rival_on(stretch, nest, track):
            track += 1
        for index in range(nest, len(stretch)):
            if stretch[index].nest == nest:
                has_rivals = False
                for other in range(len(stretch)):
                    has_rivals |= _are_rivals(stretch, index, other)
                contested += stretch[index].volume * has_rivals
                stretch[index].track, stretch[index].contested = track, contested
        tracks = max(tracks, track + 1)
    return tracks


@inlined
def _has_a_rival_on(stretch: Stretch, nest: int, track: int) -> bool:
    found = False
    for index in range(nest, len(stretch)):
        for other in range(len(stretch) if stretch[index].nest == nest else 0):
            found |= stretch[other].track == track and _are_rivals(stretch, index, other)
    return found


@inlined
def _place(
    delivered: BoxCargo, cargo: BoxCargo, vehicle: int, stretch: Stretch, nest: int, tracks: int, try_number: int
) -> bool:
    """Against the cab, and against its rivals to the left; or against the right wall, if it has no others."""
    work, width, count, left, is_last = delivered.transferring, delivered.holds[vehicle, 1], 0, 0, True
    for index in range(len(stretch) - 1, nest - 1, -1):
        if stretch[index].nest == nest:
            work.members[count], work.stops[count], count = index, stretch[index].customer, count + 1
            left = max(left, _taken_to_the_left(stretch, index))
            is_last &= not _wanted_to_the_right(stretch, index, tracks)[0]
    mirrored, fits, stops = is_last and left > 0, True, work.stops[:count]
    needed = 0.0
    for position in range(count):
        index = work.members[position]
        own, free = stretch[index], width - (_taken_to_the_left(stretch, index) if mirrored else left)
        reserved, volume = _wanted_to_the_right(stretch, index, tracks)
        fits &= own.least_width <= free - reserved
        cargo.lanes[position] = free
        if reserved and fits:
            share = own.contested / (own.contested + volume)
            cargo.lanes[position] = share_of_width(free * share, own.least_width, free - reserved, try_number)
        needed += own.volume / max(cargo.lanes[position], 1) / cargo.holds[vehicle, 2]
    by_blocks = is_big(cargo, stops)
    fits = fits and _load_short(cargo, vehicle, stops, try_number, needed if count < len(stretch) else np.inf)
    open_lanes(cargo, count)
    if fits and by_blocks:
        rows = cargo.building.placed[BEST, : cargo.building.loads[BEST].rows]
        _add_rows(delivered, stretch, rows, count, width if mirrored else left, mirrored)
    elif fits:
        items = cargo.stowage.items[: cargo.stowage.hold[0].items]
        _add_rows(delivered, stretch, items, count, width if mirrored else left, mirrored)
    return fits


@inlined
def _load_short(cargo: BoxCargo, vehicle: int, stops: np.ndarray, try_number: int, needed: float) -> bool:
    """An ordinary load is content to fit. To leave room for other nests, it gets ever longer holds from `needed` on."""
    hold, by_blocks = cargo.holds[vehicle], is_big(cargo, stops)
    whole, length = hold[0], max(needed * (1 - 1e-9), hold[0] * LEAST_STEP)
    while True:
        hold[0] = int(min(np.ceil(length), float(whole)))
        length, is_last = hold[0] + max(hold[0] * LENGTHENING, whole * LEAST_STEP), hold[0] == whole
        own_try = try_number + GREEDY * (by_blocks and not is_last)  # a beam at each length would take too long
        is_loaded = load_ordinary(cargo, vehicle, stops, own_try, by_blocks)[0] != NO_LOAD
        hold[0] = whole
        if is_loaded or is_last:
            return is_loaded


@compiled
def _taken_to_the_left(stretch: Stretch, index: int) -> int:
    """Where the rivals that are placed already end."""
    taken = 0
    for other in range(len(stretch)):
        if stretch[other].track < stretch[index].track and _are_rivals(stretch, index, other):
            taken = max(taken, stretch[other].right)
    return taken


@compiled
def _wanted_to_the_right(stretch: Stretch, index: int, tracks: int) -> tuple[int, float]:
    """The least width and the volume of the rivals that are still to be placed."""
    width, volume = 0, 0.0
    for track in range(stretch[index].track + 1, tracks):
        widest, most = 0, 0.0
        for other in range(len(stretch)):
            if stretch[other].track == track and _are_rivals(stretch, index, other):
                widest, most = max(widest, stretch[other].least_width), max(most, stretch[other].contested)
        width, volume = width + widest, volume + most
    return width, volume


@inlined
def _add_rows(cargo: BoxCargo, stretch: Stretch, rows: Table[Placed], count: int, edge: int, mirrored: bool) -> None:
    """Those of the nest that has just been loaded, measured across from this edge."""
    work, progress = cargo.transferring, cargo.transferring.progress[0]
    for position in range(count):
        member = stretch[work.members[position]]
        member.left, member.right, member.far = ENDLESS, 0, 0
    for index in range(len(rows)):
        placed, row = rows[index], work.rows[progress.rows]
        copy_place(row, placed)
        row.y, row.right = (edge - row.right, edge - row.y) if mirrored else (edge + row.y, edge + row.right)
        row.stop, progress.rows = work.members[placed.stop], progress.rows + 1
        own = stretch[row.stop]
        own.left, own.right, own.far = min(own.left, row.y), max(own.right, row.right), max(own.far, row.far)


@inlined
def _line_up(stretch: Stretch, rows: Table[Placed]) -> int:
    """Moves each nest towards the door, clear of what outlasts it in its lanes. Returns where the load then ends."""
    front = 0
    for nest in range(len(stretch)):
        shift = 0
        for index in range(nest, len(stretch)):
            for earlier in range(nest if stretch[index].nest == nest else 0):
                own, outer = stretch[index], stretch[earlier]
                if _outlasts(outer, stretch[nest]) and outer.left < own.right and own.left < outer.right:
                    shift = max(shift, outer.far)
        for index in range(nest, len(stretch)):
            stretch[index].far += shift * (stretch[index].nest == nest)
        for index in range(len(rows) if stretch[nest].nest == nest else 0):
            row = rows[index]
            if stretch[row.stop].nest == nest:
                row.x, row.far = row.x + shift, row.far + shift
                front = max(front, row.far)
    return front
