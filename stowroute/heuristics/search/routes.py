"""Editing routes. An iteration edits in place, and undoes itself by copying back what its journal has kept."""

from stowroute.heuristics.search.legs import weigh_legs
from stowroute.heuristics.search.links import add_up, drop_if_empty, hold_name, hold_vehicle, turn_round
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import EDITED, NO_TRIP, RELINKED, UNCHANGED, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row


@inlined
def touch(state: State, slot: int) -> None:
    """Journals a route before its first edit in this iteration, and with it the other trips of its vehicle."""
    if not state.routes[slot].touched:
        _journal_duty(state, slot)


@compiled
def _journal_duty(state: State, slot: int) -> None:
    totals, journal = state.totals[0], state.journal
    while state.routes[slot].previous_trip != NO_TRIP:
        slot = state.routes[slot].previous_trip
    while slot != NO_TRIP:
        route, entry = state.routes[slot], totals.touched
        if not route.touched:
            route.slot = slot
            copy_row(journal.routes[entry], route)
            copy_row(journal.trips[entry], state.trips[slot])
            for column in range(state.aboard.shape[1]):
                journal.aboard[entry, column] = state.aboard[slot, column]
            totals.touched, route.touched = entry + 1, 1
        slot = route.next_trip


@inlined
def open_route(state: State, vehicle: int) -> int:
    totals = state.totals[0]
    totals.vacant -= 1
    slot = state.vacant[totals.vacant]
    route = state.routes[slot]
    route.next_trip = route.previous_trip = NO_TRIP
    touch(state, slot)
    route.vehicle, totals.slots = vehicle, max(totals.slots, slot + 1)
    return slot


@compiled
def refresh(network: Network, state: State, slot: int) -> None:
    """Recomputes a route's sums and its duty's times from their links, and takes or returns its vehicle."""
    add_up(network, state, slot)
    slot = drop_if_empty(state, slot)
    if slot != NO_TRIP:
        retime(network, state, slot, 0)


@compiled
def refresh_touched(network: Network, state: State) -> None:
    """Each duty is timed once, however many trips it has."""
    for entry in range(state.totals[0].touched):
        slot = state.journal.routes[entry].slot
        if state.routes[slot].is_stale:
            add_up(network, state, slot)
        drop_if_empty(state, slot)
    for entry in range(state.totals[0].touched):
        slot = state.journal.routes[entry].slot
        if state.routes[slot].length and state.routes[slot].previous_trip == NO_TRIP:
            retime(network, state, slot, 0)


@inlined
def reverse(network: Network, state: State, slot: int) -> None:
    turn_round(network, state, slot, state.routes[slot].first, state.routes[slot].last)
    refresh(network, state, slot)


@inlined
def mark_changes(state: State) -> bool:
    """Sets `changed` on each touched route. Returns whether any has; many iterations only put everyone back."""
    totals, journal, any_changed = state.totals[0], state.journal, False
    for entry in range(totals.touched):
        was = journal.routes[entry]
        route = state.routes[was.slot]
        route.changed = UNCHANGED
        if route.length != was.length or (route.length and route.vehicle != was.vehicle):
            route.changed = EDITED
        elif route.next_trip != was.next_trip or route.previous_trip != was.previous_trip:
            route.changed = RELINKED
        any_changed |= route.changed != UNCHANGED
    for entry in range(totals.noted):
        old, node = journal.nodes[entry], state.nodes[journal.stops[entry]]
        if node.route >= 0 and (node.route != old.route or node.next != old.next):
            state.routes[node.route].changed, any_changed = EDITED, True
    return any_changed


@compiled
def close_journal(state: State) -> None:
    totals = state.totals[0]
    for entry in range(totals.noted):
        state.nodes[state.journal.stops[entry]].noted = 0
    for entry in range(totals.touched):
        slot = state.journal.routes[entry].slot
        state.routes[slot].touched = 0
        if not state.routes[slot].length:
            state.vacant[totals.vacant] = slot
            totals.vacant += 1
    totals.touched = totals.noted = totals.waiting = 0


@compiled
def undo(network: Network, state: State) -> None:
    totals, journal = state.totals[0], state.journal
    for entry in range(totals.noted):
        copy_row(state.nodes[journal.stops[entry]], journal.nodes[entry])
    for entry in range(totals.touched):
        slot = journal.routes[entry].slot
        hold_vehicle(state, slot, journal.trips[entry].holds - 1)
        hold_name(state, slot, journal.trips[entry].name)
        copy_row(state.routes[slot], journal.routes[entry])
        copy_row(state.trips[slot], journal.trips[entry])
        for column in range(state.aboard.shape[1]):
            state.aboard[slot, column] = journal.aboard[entry, column]
        if network.collects:
            weigh_legs(network, state, slot)
    totals.noted = 0
    close_journal(state)
