"""Routes as linked lists of their stops, and duties as linked lists of their trips."""

import numpy as np

from stowroute.heuristics.search.legs import weigh_legs
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, NO_VEHICLE, Lists, Node, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.problem.evaluator.rules import NO_NAME, distance_between


@inlined
def noted(state: State, stop: int) -> Node:
    """Its node, which is journalled first, to be changed."""
    node, totals = state.nodes[stop], state.totals[0]
    if not node.noted:
        copy_row(state.journal.nodes[totals.noted], node)
        state.journal.stops[totals.noted], node.noted = stop, 1
        totals.noted += 1
    return node


@compiled
def join(network: Network, state: State, slot: int, before: int, after: int) -> float:
    """Makes `after` follow `before`, and returns the distance between them. 0 stands for the depot."""
    route = state.routes[slot]
    origin = before if before else network.rules.shifts[route.vehicle].start
    distance = distance_between(network.rules, origin, after if after else state.trips[slot].end)
    if before:
        node = noted(state, before)
        node.next, node.onward = after, distance
    else:
        route.first = after
    if after:
        node = noted(state, after)
        node.previous, node.leg = before, distance
    else:
        route.last = before
    return distance


@inlined
def link(network: Network, state: State, slot: int, before: int, customer: int) -> None:
    """Puts the customer after a stop, and brings the route's sums up to date."""
    route = state.routes[slot]
    after = state.nodes[before].next if before else route.first
    saved = state.nodes[before].onward if before else state.nodes[after].leg if after else 0.0
    route.distance += join(network, state, slot, before, customer) + join(network, state, slot, customer, after) - saved
    state.nodes[customer].route = slot
    _add_goods(network, state, slot, customer)


@inlined
def unlink(network: Network, state: State, customer: int) -> None:
    """From its route, which has been touched. Its sums are then right, or else it `is_stale`."""
    node, visit = noted(state, customer), network.rules.visits[customer]
    route = state.routes[node.route]
    route.distance += join(network, state, node.route, node.previous, node.next) - node.leg - node.onward
    route.weight, route.volume = route.weight - visit.weight, route.volume - visit.volume
    route.bulk, route.size = route.bulk - network.bulk[customer], route.size - state.sizes[customer]
    route.length, route.cut, node.route = route.length - 1, node.previous, ABSENT
    route.peak_weight, route.peak_volume = route.weight, route.volume
    route.is_stale |= not (network.subtracts and route.length and not visit.banned)


@inlined
def take_out(network: Network, state: State, lists: Lists, customer: int) -> None:
    """Likewise, and onto the waiting list."""
    unlink(network, state, customer)
    lists.waiting[state.totals[0].waiting] = customer
    state.totals[0].waiting += 1


@compiled
def turn_round(network: Network, state: State, slot: int, first: int, last: int) -> None:
    """Reverses the run of a route's stops from one to another."""
    before, after, stop = state.nodes[first].previous, state.nodes[last].next, last
    while before != first:
        earlier = state.nodes[stop].previous
        join(network, state, slot, before, stop)
        before, stop = stop, earlier
    join(network, state, slot, first, after)
    state.routes[slot].is_stale = 1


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


@compiled
def add_up(network: Network, state: State, slot: int) -> None:
    """A route's goods and distance, afresh from its stops."""
    route = state.routes[slot]
    for column in range(state.aboard.shape[1]):
        state.aboard[slot, column] = 0.0
    weight = volume = bulk = size = 0.0
    length, banned, stop = 0, 0, route.first
    distance = state.nodes[stop].leg if stop else 0.0
    while stop:
        node, visit = state.nodes[stop], network.rules.visits[stop]
        weight, volume, banned = weight + visit.weight, volume + visit.volume, banned | visit.banned
        bulk, size, distance = bulk + network.bulk[stop], size + state.sizes[stop], distance + node.onward
        for column in range(state.aboard.shape[1]):
            state.aboard[slot, column] += network.demand[stop, column]
        if node.route != slot:  # it has come with a tail
            noted(state, stop).route = slot
        length, stop = length + 1, node.next
    route.weight, route.volume, route.bulk, route.size, route.distance = weight, volume, bulk, size, distance
    route.length, route.banned, route.is_stale = length, banned, 0
    _weigh(network, state, slot)


@inlined
def count_delivered(network: Network, state: State, slot: int) -> None:
    """Once a route is part of the current plan. That also rids its sums of what subtracting has rounded."""
    route = state.routes[slot]
    weight, volume, stop = 0.0, 0.0, route.first
    while stop:
        weight, volume = weight + network.rules.visits[stop].weight, volume + network.rules.visits[stop].volume
        state.nodes[stop].delivered, stop = weight, state.nodes[stop].next
    route.weight, route.volume = weight, volume


@inlined
def _add_goods(network: Network, state: State, slot: int, customer: int) -> None:
    route, visit = state.routes[slot], network.rules.visits[customer]
    route.weight, route.volume = route.weight + visit.weight, route.volume + visit.volume
    route.bulk, route.size = route.bulk + network.bulk[customer], route.size + state.sizes[customer]
    route.length, route.banned = route.length + 1, route.banned | visit.banned
    for column in range(state.aboard.shape[1]):
        state.aboard[slot, column] += network.demand[customer, column]
    _weigh(network, state, slot)


@inlined
def _weigh(network: Network, state: State, slot: int) -> None:
    route = state.routes[slot]
    route.peak_weight, route.peak_volume = route.weight, route.volume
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
    hold_name(state, slot, NO_NAME)
    route.previous_trip = route.next_trip = NO_TRIP
    route.distance = route.timing = route.delay_cost = route.prices = route.moved = route.duty_bulk = 0.0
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


@only_with("duties")
def hold_name(state: State, slot: int, name: int) -> None:
    """Likewise. The claims on NO_NAME mean nothing."""
    trip = state.trips[slot]
    if trip.name != name:
        state.claims[trip.name] -= 1
        state.claims[name] += 1
        trip.name, state.holders[name] = name, slot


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
