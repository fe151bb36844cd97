"""Routes as linked lists of their stops, and duties as linked lists of their trips."""

import numpy as np

from stowroute.heuristics.search.legs import weigh_legs
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, NO_VEHICLE, Lists, Node, Route, State
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table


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
    lists.waiting[state.totals[0].waiting] = customer
    state.totals[0].waiting += 1


@inlined
def list_stops(nodes: Table[Node], first: int, stops: np.ndarray, offset: int) -> int:
    """Writes a route's stops from `offset` on, and returns where they end."""
    while first:
        stops[offset] = first
        first, offset = nodes[first].next, offset + 1
    return offset


@inlined
def list_route_with(state: State, space: np.ndarray, slot: int, before: int, customer: int) -> int:
    """Writes the stops that the route would have with this customer, if not 0, and returns their number."""
    length, stop = 0, 0
    while True:
        if stop == before and customer:
            space[length], length = customer, length + 1
        stop = state.nodes[stop].next if stop else state.routes[slot].first
        if not stop:
            return length
        space[length], length = stop, length + 1


@inlined
def add_up_goods(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    for column in range(state.aboard.shape[1]):
        state.aboard[slot, column] = 0.0
    weight = volume = bulk = size = 0.0
    length, banned, stop = 0, 0, route.first
    while stop:
        node, visit = state.nodes[stop], network.rules.visits[stop]
        weight, volume, banned = weight + visit.weight, volume + visit.volume, banned | visit.banned
        bulk, size = bulk + network.bulk[stop], size + state.sizes[stop]
        for column in range(state.aboard.shape[1]):
            state.aboard[slot, column] += network.demand[stop, column]
        node.route, length, stop = slot, length + 1, node.next
    route.weight, route.volume, route.bulk, route.size = weight, volume, bulk, size
    route.length, route.banned, route.peak_weight, route.peak_volume = length, banned, weight, volume
    if network.collects:
        weigh_legs(network, state, slot)


@inlined
def join_trips(state: State, before: int, after: int) -> None:
    if before != NO_TRIP:
        state.routes[before].next_trip = after
    if after != NO_TRIP:
        state.routes[after].previous_trip = before


@inlined
def drop_if_empty(state: State, slot: int) -> int:
    """Takes a route with no stops out of its duty. Returns a slot of what is left of the duty, or NO_TRIP."""
    route = state.routes[slot]
    if route.first:
        return slot
    before, after = route.previous_trip, route.next_trip
    join_trips(state, before, after)
    hold_vehicle(state, slot, NO_VEHICLE)
    route.previous_trip = route.next_trip = NO_TRIP
    route.distance = route.timing = route.delay_cost = route.duty_bulk = 0.0
    route.on_time = 1
    return before if before != NO_TRIP else after


@inlined
def hold_vehicle(state: State, slot: int, kind: int) -> None:
    """Returns the vehicle that the route has taken, if any, and takes one of this type."""
    trip = state.trips[slot]
    if trip.holds != kind + 1:
        if trip.holds:
            state.spare[trip.holds - 1] += 1
        if kind != NO_VEHICLE:
            state.spare[kind] -= 1
        trip.holds = kind + 1


@inlined
def list_trip(state: State, slot: int, offset: int) -> int:
    """Writes a trip into `state.duty` from `offset` on, and returns where it ends."""
    offset = list_stops(state.nodes, state.routes[slot].first, state.duty, offset)
    state.duty[offset] = 0
    return offset + 1


@compiled
def list_duty(state: State, first: int, end: int, offset: int) -> int:
    """Likewise the trips from one slot, up to another or to NO_TRIP."""
    while first != end:
        offset, first = list_trip(state, first, offset), state.routes[first].next_trip
    return offset
