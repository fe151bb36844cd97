"""Editing routes, and taking the edits back from the journal."""

import numpy as np

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, Lists, Node, Route, State
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.problem.problem import SLACK


@inlined
def join(nodes: Table[Node], route: Route, before: int, after: int) -> None:
    """Makes `after` follow `before`; 0 stands for the depot."""
    if before:
        nodes[before].next = after
    else:
        route.first = after
    if after:
        nodes[after].previous = before
    else:
        route.last = before


@inlined
def link(state: State, slot: int, before: int, customer: int) -> None:
    route = state.routes[slot]
    after = state.nodes[before].next if before else route.first
    join(state.nodes, route, before, customer)
    join(state.nodes, route, customer, after)
    state.nodes[customer].route = slot


@inlined
def take_out(state: State, lists: Lists, customer: int) -> None:
    """Moves a customer from its route, which has been touched, to the waiting list."""
    node = state.nodes[customer]
    join(state.nodes, state.routes[node.route], node.previous, node.next)
    node.route = ABSENT
    lists.waiting[state.tally[0].waiting] = customer
    state.tally[0].waiting += 1


@inlined
def list_stops(nodes: Table[Node], first: int, stops: np.ndarray, offset: int) -> int:
    """Writes a route's stops from `offset` on, and returns where they end."""
    while first:
        stops[offset] = first
        first, offset = nodes[first].next, offset + 1
    return offset


@inlined
def touch(state: State, slot: int) -> None:
    """Journals a route before its first edit in this iteration."""
    route, tally = state.routes[slot], state.tally[0]
    if not route.touched:
        route.slot, route.offset = slot, tally.journalled
        state.journal[tally.touched] = route
        tally.journalled = list_stops(state.nodes, route.first, state.journal_stops, tally.journalled)
        tally.touched += 1
        route.touched = 1


@inlined
def open_route(state: State, vehicle: int) -> int:
    tally = state.tally[0]
    tally.vacant -= 1
    slot = state.vacant[tally.vacant]
    touch(state, slot)
    state.routes[slot].vehicle, tally.slots = vehicle, max(tally.slots, slot + 1)
    return slot


@compiled
def refresh(network: Network, state: State, slot: int) -> None:
    """Recomputes a route's sums and times from its links, and takes or returns its vehicle."""
    route = state.routes[slot]
    was_in_use = route.length > 0
    _add_up_goods(network, state, slot)
    state.spare[route.vehicle] += int(was_in_use) - int(route.length > 0)
    _drive_forwards(network, state.nodes, route)
    _drive_backwards(network, state.nodes, route)


@inlined
def _add_up_goods(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    for column in range(state.aboard.shape[1]):
        state.aboard[slot, column] = 0.0
    weight = volume = bulk = size = 0.0
    length, banned, stop = 0, 0, route.first
    while stop:
        node, visit = state.nodes[stop], network.visits[stop]
        weight, volume, banned = weight + visit.weight, volume + visit.volume, banned | visit.banned
        bulk, size = bulk + network.bulk[stop], size + state.sizes[stop]
        for column in range(state.aboard.shape[1]):
            state.aboard[slot, column] += network.demand[stop, column]
        node.route, length, stop = slot, length + 1, node.next
    route.weight, route.volume, route.bulk, route.size = weight, volume, bulk, size
    route.length, route.banned = length, banned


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
    route.last_leg, route.late = network.distance[here, 0], late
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


@inlined
def change_vehicle(state: State, route: Route, vehicle: int) -> None:
    if route.length:
        state.spare[route.vehicle] += 1
        state.spare[vehicle] -= 1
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
        refresh(network, state, was.slot)
    close_journal(state)
