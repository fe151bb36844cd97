"""Customers with a skip cost, whom the search serves only where that is cheaper."""

import numpy as np

from stowroute.heuristics.search.duties import departure_of
from stowroute.heuristics.search.links import join
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import refresh
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, SKIPPED, Lists, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.jit.rng import below, uniform


@only_with("working", otherwise=0.0)
def call_up_skipped(network: Network, state: State, lists: Lists, seed: int) -> float:
    """Puts some skipped customers near the seed on the waiting list. Returns what serving them all would save."""
    tally, params, saving = state.tally[0], state.params, 0.0
    tally.bid = 1.0
    if not tally.skipped:
        return 0.0
    if uniform(state.rng) < params.overbid_chance:
        tally.bid = 1 / (1 - uniform(state.rng)) ** 2
    left = below(state.rng, int(2 * params.skipped_tried) + 1)
    for rank in range(network.neighbours.shape[1]):
        customer = network.neighbours[seed, rank]
        if not left:
            break
        if state.nodes[customer].listed == SKIPPED and (rank == 0 or uniform(state.rng) < 0.7):
            lists.waiting[tally.waiting], tally.waiting = customer, tally.waiting + 1
            saving, left = saving + network.skip_costs[customer], left - 1
    return saving


@only_with("working", otherwise=False)
def is_better_skipped(network: Network, state: State, customer: int, cost: float) -> bool:
    skip_cost = network.skip_costs[customer]
    return skip_cost < np.inf and cost > (state.tally[0].bid * skip_cost if skip_cost else 0.0)


@only_with("working", otherwise=0.0)
def drop_unprofitable(network: Network, state: State, lists: Lists) -> float:
    """Takes out again those who were served at a loss, and whom no neighbour has joined. Returns their skip costs."""
    tally, costs = state.tally[0], 0.0
    for position in range(tally.waiting - 1 if 1 < tally.bid < np.inf else -1, -1, -1):
        customer = lists.waiting[position]
        node = state.nodes[customer]
        if node.route >= 0 and _saving_without(network, state, customer) > network.skip_costs[customer]:
            slot, node.route = node.route, ABSENT
            join(state.nodes, state.routes[slot], node.previous, node.next)
            refresh(network, state, slot)
            costs += network.skip_costs[customer]
    return costs


@inlined
def _saving_without(network: Network, state: State, customer: int) -> float:
    """In distance, and in the fixed cost of a vehicle that it has to itself."""
    node = state.nodes[customer]
    route, departure = state.routes[node.route], departure_of(state, node.route)
    vehicle = network.vehicles[route.vehicle]
    if route.length == 1 and route.previous_trip == route.next_trip == NO_TRIP:
        return vehicle.fixed_cost + vehicle.distance_cost * route.distance + route.timing
    before = state.clocks[node.previous if node.previous else departure].place
    after = state.clocks[node.next if node.next else departure + 1].place
    return vehicle.distance_cost * (node.leg + network.distance[customer, after] - network.distance[before, after])


@only_with("working", otherwise=False)
def book_skipped(network: Network, state: State, customer: int) -> bool:
    """Brings the plan's cost up to date for a waiting customer. False if it has no skip cost."""
    tally, node = state.tally[0], state.nodes[customer]
    if network.skip_costs[customer] == np.inf:
        return False
    change = int(node.route == ABSENT) - int(node.listed == SKIPPED)
    tally.cost, tally.skipped = tally.cost + change * network.skip_costs[customer], tally.skipped + change
    node.listed = SKIPPED if node.route == ABSENT else -1
    return True
