"""Editing routes. An iteration edits in place, and undoes itself from a journal of the routes that it touched."""

from stowroute.heuristics.search.links import add_up_goods, drop_if_empty, join, list_stops
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, Lists, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row


@compiled
def touch(state: State, slot: int) -> None:
    """Journals a route before its first edit in this iteration, and with it the other trips of its vehicle."""
    if state.routes[slot].touched:
        return
    totals = state.totals[0]
    while state.routes[slot].previous_trip != NO_TRIP:
        slot = state.routes[slot].previous_trip
    while slot != NO_TRIP:
        route = state.routes[slot]
        if not route.touched:
            route.slot, route.offset = slot, totals.journalled
            copy_row(state.journal[totals.touched], route)
            totals.journalled = list_stops(state.nodes, route.first, state.journal_stops, totals.journalled)
            totals.touched, route.touched = totals.touched + 1, 1
        slot = route.next_trip


@inlined
def open_route(state: State, vehicle: int) -> int:
    totals = state.totals[0]
    totals.vacant -= 1
    slot = state.vacant[totals.vacant]
    touch(state, slot)
    state.routes[slot].vehicle, totals.slots = vehicle, max(totals.slots, slot + 1)
    return slot


@compiled
def refresh(network: Network, state: State, slot: int) -> None:
    """Recomputes a route's sums and its duty's times from their links, and takes or returns its vehicle."""
    add_up_goods(network, state, slot)
    slot = drop_if_empty(state, slot)
    if slot != NO_TRIP:
        retime(network, state, slot)


@compiled
def refresh_touched(network: Network, state: State) -> None:
    """Each duty is timed once, however many trips it has."""
    for entry in range(state.totals[0].touched):
        add_up_goods(network, state, state.journal[entry].slot)
        drop_if_empty(state, state.journal[entry].slot)
    for entry in range(state.totals[0].touched):
        route = state.routes[state.journal[entry].slot]
        if route.length and route.previous_trip == NO_TRIP:
            retime(network, state, state.journal[entry].slot)


@inlined
def reverse(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    stop, route.first, route.last = route.first, route.last, route.first
    while stop:
        node = state.nodes[stop]
        stop, node.next, node.previous = node.next, node.previous, node.next
    refresh(network, state, slot)


@inlined
def close_journal(state: State) -> None:
    totals = state.totals[0]
    for entry in range(totals.touched):
        slot = state.journal[entry].slot
        state.routes[slot].touched = 0
        if not state.routes[slot].length:
            state.vacant[totals.vacant] = slot
            totals.vacant += 1
    totals.touched = totals.journalled = totals.waiting = 0


@compiled
def undo(network: Network, state: State, lists: Lists) -> None:
    totals = state.totals[0]
    for position in range(totals.waiting):
        state.nodes[lists.waiting[position]].route = ABSENT
    for entry in range(totals.touched):
        was = state.journal[entry]
        route, before = state.routes[was.slot], 0
        for position in range(was.offset, was.offset + was.length):
            join(state.nodes, route, before, state.journal_stops[position])
            before = state.journal_stops[position]
        join(state.nodes, route, before, 0)
        route.vehicle, route.load_cost, route.try_number = was.vehicle, was.load_cost, was.try_number
        route.next_trip, route.previous_trip = was.next_trip, was.previous_trip
    refresh_touched(network, state)
    for entry in range(totals.touched):  # a refresh knows only the least that a duty's time can cost
        was = state.journal[entry]
        state.routes[was.slot].timing, state.routes[was.slot].delay_cost = was.timing, was.delay_cost
    close_journal(state)
