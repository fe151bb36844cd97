"""Editing routes, and taking the edits back from the journal."""

import numpy as np

from stowroute.heuristics.search.duties import drop_if_empty, retime
from stowroute.heuristics.search.links import add_up_goods, join, list_stops
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, Lists, Node, Route, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.records import Table
from stowroute.problem.problem import SLACK


@inlined
def _journal(state: State, slot: int) -> None:
    route, tally = state.routes[slot], state.tally[0]
    if not route.touched:
        route.slot, route.offset = slot, tally.journalled
        state.journal[tally.touched] = route
        tally.journalled = list_stops(state.nodes, route.first, state.journal_stops, tally.journalled)
        tally.touched += 1
        route.touched = 1


@only_with("working", otherwise=_journal, inline=False)
def touch(state: State, slot: int) -> None:
    """Journals a route before its first edit in this iteration, and with it the other trips of its vehicle."""
    if not state.routes[slot].touched:
        while state.routes[slot].previous_trip != NO_TRIP:
            slot = state.routes[slot].previous_trip
        while slot != NO_TRIP:
            _journal(state, slot)
            slot = state.routes[slot].next_trip


@inlined
def open_route(state: State, vehicle: int) -> int:
    tally = state.tally[0]
    tally.vacant -= 1
    slot = state.vacant[tally.vacant]
    touch(state, slot)
    state.routes[slot].vehicle, tally.slots = vehicle, max(tally.slots, slot + 1)
    return slot


def _refresh_route(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    was_in_use = route.length > 0
    add_up_goods(network, state, slot)
    state.spare[route.vehicle] += int(was_in_use) - int(route.length > 0)
    _drive_forwards(network, state.nodes, route)
    _drive_backwards(network, state.nodes, route)


@only_with("working", otherwise=_refresh_route, inline=False)
def refresh(network: Network, state: State, slot: int) -> None:
    """Recomputes a route's sums and its duty's times from their links, and takes or returns its vehicle."""
    add_up_goods(network, state, slot)
    slot = drop_if_empty(state, slot)
    if slot != NO_TRIP:
        retime(network, state, slot)


def _refresh_each(network: Network, state: State) -> None:
    for entry in range(state.tally[0].touched):
        refresh(network, state, state.journal[entry].slot)


@only_with("working", otherwise=_refresh_each, inline=False)
def refresh_touched(network: Network, state: State) -> None:
    """Each duty is timed once, however many trips it has."""
    for entry in range(state.tally[0].touched):
        add_up_goods(network, state, state.journal[entry].slot)
        drop_if_empty(state, state.journal[entry].slot)
    for entry in range(state.tally[0].touched):
        route = state.routes[state.journal[entry].slot]
        if route.length and route.previous_trip == NO_TRIP:
            retime(network, state, state.journal[entry].slot)


@inlined
def _drive_forwards(network: Network, nodes: Table[Node], route: Route) -> None:
    """Each leg, the earliest time of leaving each stop, and what lateness that costs."""
    distance = now = late = 0.0
    here, stop, on_time = 0, route.first, True
    while stop:
        node, visit = nodes[stop], network.visits[stop]
        now = max(now + network.time[here, stop] * network.time_factor, visit.opens)
        on_time &= now <= visit.closes + SLACK
        if network.soft and visit.due < now < np.inf:
            late += visit.late_cost * (now - visit.due)
        now += visit.service
        node.leaves, node.leg = now, network.distance[here, stop]
        distance, here, stop = distance + node.leg, stop, node.next
    route.last_leg, route.timing = network.distance[here, 0], late
    route.distance = distance + route.last_leg
    route.on_time = on_time and now + network.time[here, 0] * network.time_factor <= network.visits[0].closes + SLACK


@inlined
def _drive_backwards(network: Network, nodes: Table[Node], route: Route) -> None:
    """The latest start at each stop."""
    latest, after, here = network.visits[0].closes + SLACK, 0, route.last
    while here:
        visit = network.visits[here]
        latest = min(latest - network.time[here, after] * network.time_factor - visit.service, visit.closes + SLACK)
        nodes[here].latest = latest
        after, here = here, nodes[here].previous


@inlined
def reverse(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    stop, route.first, route.last = route.first, route.last, route.first
    while stop:
        node = state.nodes[stop]
        stop, node.next, node.previous = node.next, node.previous, node.next
    refresh(network, state, slot)


def _exchange_vehicle(state: State, route: Route, vehicle: int) -> None:
    if route.length:
        state.spare[route.vehicle] += 1
        state.spare[vehicle] -= 1
    route.vehicle = vehicle


@only_with("working", otherwise=_exchange_vehicle)
def change_vehicle(state: State, route: Route, vehicle: int) -> None:
    """On a working day, the next `retime` exchanges the vehicle."""
    route.vehicle = vehicle


@inlined
def close_journal(state: State) -> None:
    tally = state.tally[0]
    for entry in range(tally.touched):
        slot = state.journal[entry].slot
        state.routes[slot].touched = 0
        if not state.routes[slot].length:
            state.vacant[tally.vacant] = slot
            tally.vacant += 1
    tally.touched = tally.journalled = tally.waiting = 0


@compiled
def undo(network: Network, state: State, lists: Lists) -> None:
    tally = state.tally[0]
    for position in range(tally.waiting):
        state.nodes[lists.waiting[position]].route = ABSENT
    for entry in range(tally.touched):
        was = state.journal[entry]
        route, before = state.routes[was.slot], 0
        for position in range(was.offset, was.offset + was.length):
            join(state.nodes, route, before, state.journal_stops[position])
            before = state.journal_stops[position]
        join(state.nodes, route, before, 0)
        change_vehicle(state, route, was.vehicle)
        route.extra, route.try_number = was.extra, was.try_number
        route.next_trip, route.previous_trip = was.next_trip, was.previous_trip
    refresh_touched(network, state)
    for entry in range(tally.touched):  # a refresh knows only the least that a duty's time can cost
        state.routes[state.journal[entry].slot].timing = state.journal[entry].timing
    close_journal(state)
