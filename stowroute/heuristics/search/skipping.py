"""Customers with a skip cost, whom the search serves only where that is cheaper.

Their `penalty` is the skip cost, times the round's `skip_factor`.
"""

import numpy as np

from stowroute.heuristics.search.links import unlink
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.new_trips import on_new_duty
from stowroute.heuristics.search.routes import refresh
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, NOWHERE, SKIPPED, Lists, Place, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.jit.rng import below, uniform
from stowroute.problem.evaluator.rules import distance_between


@only_with("duties", otherwise=np.inf)
def most_to_pay(network: Network, state: State, customer: int) -> float:
    """For serving a customer with its chain, in this iteration."""
    most, member = 0.0, customer
    while network.skip_costs[member] < np.inf:
        most += state.totals[0].bid * state.nodes[member].penalty if network.skip_costs[member] else 0.0
        member = network.next_in_chain[member]
        if member == customer:
            return most
    return np.inf


@only_with("duties", otherwise=0.0)
def call_up_skipped(network: Network, state: State, lists: Lists, seed: int) -> float:
    """Puts some skipped customers near the seed on the waiting list. Returns what serving them all would save."""
    totals, params, saving = state.totals[0], state.params, 0.0
    totals.bid, luck = 1.0, uniform(state.rng)
    if luck < params.underbid_chance:
        totals.bid = uniform(state.rng)
    elif luck > 1 - params.overbid_chance:
        totals.bid = 1 / (1 - uniform(state.rng)) ** 2
    left = below(state.rng, int(2 * params.skipped_tried) + 1) if totals.skipped else 0
    totals.may_open = 0
    for entry in range(totals.touched):  # a route that was emptied could else never be made again
        totals.may_open |= not state.routes[state.journal.routes[entry].slot].first and uniform(state.rng) < 0.5
    if totals.skipped and uniform(state.rng) < params.opening_chance:
        totals.may_open, left = 1, network.neighbours.shape[1] // 2
    for rank in range(network.neighbours.shape[1]):
        customer = network.neighbours[seed, rank]
        if not left:
            break
        if state.nodes[customer].listed == SKIPPED and (rank == 0 or uniform(state.rng) < 0.7):
            lists.waiting[totals.waiting], totals.waiting = customer, totals.waiting + 1
            saving, left = saving + state.nodes[customer].penalty, left - 1
    return saving


def _as_it_is(network: Network, state: State, customer: int, place: Place) -> Place:
    return place


@only_with("duties", otherwise=_as_it_is)
def unless_skipped(network: Network, state: State, customer: int, place: Place) -> Place:
    """The place, if serving the customer there is worth this iteration's bid."""
    totals, nowhere = state.totals[0], Place(np.inf, NOWHERE, 0, 0, 0, 0.0)
    if place.slot != NOWHERE and place.cost <= most_to_pay(network, state, customer):
        return place
    if not totals.may_open or network.skip_costs[customer] == np.inf:
        return nowhere
    totals.may_open = 0
    return on_new_duty(network, state, customer, nowhere)


@only_with("duties", otherwise=0.0)
def drop_unprofitable(network: Network, state: State, lists: Lists) -> float:
    """Takes out again those who were served at a loss, and whom no neighbour has joined. Returns their skip costs."""
    totals, costs = state.totals[0], 0.0
    for position in range(totals.waiting - 1 if 1 < totals.bid < np.inf else -1, -1, -1):
        customer = lists.waiting[position]
        node = state.nodes[customer]
        if (
            node.route >= 0
            and network.next_in_chain[customer] == customer
            and network.skip_costs[customer] < np.inf
            and _saving_without(network, state, customer) > node.penalty
        ):
            slot = node.route
            unlink(network, state, customer)
            refresh(network, state, slot)
            costs += node.penalty
    return costs


@inlined
def _saving_without(network: Network, state: State, customer: int) -> float:
    """In distance, and in the fixed cost of a vehicle that it has to itself."""
    node = state.nodes[customer]
    route = state.routes[node.route]
    vehicle = network.vehicles[route.vehicle]
    if route.length == 1 and route.previous_trip == route.next_trip == NO_TRIP:
        return vehicle.fixed_cost + vehicle.distance_cost * route.distance + route.timing
    before = node.previous if node.previous else network.rules.shifts[route.vehicle].start
    after = node.next if node.next else state.trips[node.route].end
    return vehicle.distance_cost * (node.leg + node.onward - distance_between(network.rules, before, after))


@only_with("duties", otherwise=False)
def book_skipped(network: Network, state: State, customer: int) -> bool:
    """Brings the plan's cost up to date for a waiting customer. False if it has no skip cost."""
    totals, node = state.totals[0], state.nodes[customer]
    if network.skip_costs[customer] == np.inf:
        return False
    change = int(node.route == ABSENT) - int(node.listed == SKIPPED)
    totals.cost, totals.skipped = totals.cost + change * network.skip_costs[customer], totals.skipped + change
    node.listed = SKIPPED if node.route == ABSENT else -1
    return True
