"""Routes as linked lists of their stops."""

import numpy as np

from stowroute.heuristics.search.legs import weigh_legs
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, Lists, Node, Route, State
from stowroute.jit.compiling import inlined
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
def add_up_goods(network: Network, state: State, slot: int) -> None:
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
    route.length, route.banned, route.peak_weight, route.peak_volume = length, banned, weight, volume
    if network.collects:
        weigh_legs(network, state, slot)
