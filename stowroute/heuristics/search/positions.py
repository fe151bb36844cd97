"""The cheapest position for a customer on one route, by distance and by the evaluator's segments."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.control import joining_cost, position_cost
from stowroute.heuristics.search.legs import Room, first_position, has_room
from stowroute.heuristics.search.network import Network, leg_into
from stowroute.heuristics.search.state import State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.problem.evaluator.rules import Shift, has_duties, is_controlled
from stowroute.problem.evaluator.segments import (
    NOTHING,
    Leg,
    Segment,
    at_customer,
    broken_count,
    can_be_driven,
    duration,
    joined,
    kept,
    lateness_cost,
    leg_between,
    service_after,
    time_cost,
    with_goods_of,
)
from stowroute.problem.rows import SLACK

TIE = 1e-9  # in place of a distance that costs nothing, so that the shorter way is still taken
EVERYWHERE = 0  # in place of the rank from which a customer's neighbours are looked at


class Position(NamedTuple):
    """Where on a route a customer could go."""

    detour: float  # infinite if nowhere
    timing: float  # what it adds in time, lateness and a planner's prices, with the search's noise
    before: int  # the stop to follow, or 0
    cost: float  # of the two; if nowhere, what a position had to be below


class Request(NamedTuple):
    slot: int
    customer: int
    room: Room
    rate: float  # the price of distance
    joining: float  # what the customer costs anywhere on the route


@inlined
def nowhere(most: float) -> Position:
    return Position(np.inf, 0.0, 0, most)


@inlined
def best_position(
    network: Network, state: State, slot: int, customer: int, room: Room, most: float, rank: int
) -> Position:
    """The cheapest that keeps the segments' rules and has room on every leg, if it costs less than `most`.

    On a long route it looks only beside the near neighbours from this rank on; and if the route has been ruined, at
    its cut and its ends.
    """
    route = state.routes[slot]
    shift = network.rules.shifts[route.vehicle]
    if has_duties(network.rules) and not _takes_one_more(network, state, shift, slot, customer):
        return nowhere(most)
    joining = joining_cost(network, state, customer, slot, state.trips[slot].first_trip, route.vehicle)
    if is_controlled(network.rules) and joining > 0 and joining >= most:
        return nowhere(most)
    request = Request(slot, customer, room, shift.distance_cost if shift.distance_cost else TIE, joining)
    has_its_end = is_controlled(network.rules) and network.rules.controls[customer].position > 0
    if rank == EVERYWHERE or has_its_end or route.length <= state.params.short_route:
        return _best_of_all(network, state, shift, request, nowhere(most))
    return _best_nearby(network, state, shift, request, nowhere(most), rank)


@inlined
def _best_of_all(network: Network, state: State, shift: Shift, request: Request, best: Position) -> Position:
    customer, route = request.customer, state.routes[request.slot]
    before = first_position(network, route, customer)
    # Where collections come last, a delivery follows no stop that collects.
    stops_short = network.collects_last and network.pickups[customer].delivers
    while True:
        best = _or_after(network, state, shift, request, before, best)
        before = state.nodes[before].next if before else route.first
        if not before or (stops_short and network.pickups[before].collects):
            return best
        if network.timed and state.nodes[before].head.ends > network.rules.visits[customer].closes + SLACK:
            return best


@inlined
def _best_nearby(network: Network, state: State, shift: Shift, request: Request, best: Position, rank: int) -> Position:
    """A leg is looked at from its nearer end, so its detour is at least twice the way there, less its own length."""
    customer, route = request.customer, state.routes[request.slot]
    for near in range(rank, min(max(state.settings[0].near, rank + 1), network.neighbours.shape[1])):
        other = network.neighbours[customer, near]
        node = state.nodes[other]
        if node.route == request.slot:
            both_ways = 2 * network.gaps[customer, near]
            if request.rate * (both_ways - node.leg) < best.cost if node.previous else not route.touched:
                best = _or_after(network, state, shift, request, node.previous, best)
            if request.rate * (both_ways - node.onward) < best.cost if node.next else not route.touched:
                best = _or_after(network, state, shift, request, other, best)
    if not route.touched:
        return best
    if route.cut and state.nodes[route.cut].route == request.slot and route.cut != route.last:
        best = _or_after(network, state, shift, request, route.cut, best)
    best = _or_after(network, state, shift, request, 0, best)
    return _or_after(network, state, shift, request, route.last, best)


@inlined
def _or_after(network: Network, state: State, shift: Shift, request: Request, before: int, best: Position) -> Position:
    """The position after this stop, if it beats `best`."""
    customer, route, trip, nodes = request.customer, state.routes[request.slot], state.trips[request.slot], state.nodes
    after, visit = nodes[before].next if before else route.first, network.rules.visits[customer]
    if network.timed and (nodes[after].tail if after else trip.arrival).begin_by + SLACK < visit.opens + visit.service:
        return best
    there = leg_into(network, shift, before if before else shift.start, customer)
    onwards = leg_between(network.rules, shift, customer, after if after else trip.end)
    saved = nodes[before].onward if before else nodes[after].leg if after else route.distance
    detour = there.distance + onwards.distance - saved
    if not request.rate * detour < best.cost:
        return best
    if (nodes[before].barred if before else route.barred) == state.totals[0].insertions:
        return best
    if network.collects and not has_room(network, state, request.slot, before, customer, request.room):
        return best
    timing = request.joining + position_cost(network, state, customer, before, after)
    left = best.cost - request.rate * detour
    if is_controlled(network.rules) and not timing < left:
        return best
    if network.timed:
        timing += _added_timing(network, state, shift, request.slot, customer, before, there, onwards, left)
    luck = uniform(state.rng)
    timing += state.settings[0].noise * luck
    if luck > state.params.blink and timing < left:
        return Position(detour, timing, before, request.rate * detour + timing)
    return best


@compiled
def _added_timing(
    network: Network,
    state: State,
    shift: Shift,
    slot: int,
    customer: int,
    before: int,
    there: Leg,
    onwards: Leg,
    most: float,
) -> float:
    """What time and lateness cost more with the customer between these two legs; infinite if that breaks a rule."""
    rules, trip, nodes = network.rules, state.trips[slot], state.nodes
    after = nodes[before].next if before else state.routes[slot].first
    head = with_goods_of(rules, customer, kept(trip.departure), kept(nodes[before].head if before else trip.departure))
    served = joined(head, there, at_customer(rules, before, customer, head.ends + there.time))
    tail = kept(nodes[after].tail if after else trip.arrival)
    if is_controlled(rules) and rules.controls[after].setup:
        tail = _tail_after(network, state, shift, slot, customer, after)
    duty = joined(served, onwards, tail)
    if not can_be_driven(rules, shift, duty):
        return np.inf
    late = _added_lateness(network, state, shift, before, customer, served, after, most) if network.soft else 0.0
    return late + _added_time_cost(network, state, shift, slot, duty)


@inlined
def _tail_after(network: Network, state: State, shift: Shift, slot: int, previous: int, stop: int) -> Segment:
    """The stop's tail if another came before it, which may change whether the vehicle is at its site already."""
    node, trip = state.nodes[stop], state.trips[slot]
    leg = leg_between(network.rules, shift, stop, node.next if node.next else trip.end)
    rest = kept(state.nodes[node.next].tail if node.next else trip.arrival)
    return joined(at_customer(network.rules, previous, stop, 0.0), leg, rest)


@inlined
def _takes_one_more(network: Network, state: State, shift: Shift, slot: int, customer: int) -> bool:
    """By its number of stops, and by whether it can wait for this customer's goods."""
    is_counted_out = broken_count(network.rules, shift, 1, state.routes[slot].length + 1).rule != NOTHING
    return not is_counted_out and network.rules.terms[customer].release <= state.trips[slot].leave_by + SLACK


@only_with("duties", otherwise=0.0)
def _added_time_cost(network: Network, state: State, shift: Shift, slot: int, duty: Segment) -> float:
    return time_cost(network.rules, shift, duration(duty)) - state.trips[state.trips[slot].first_trip].time_cost


@compiled
def _added_lateness(
    network: Network, state: State, shift: Shift, before: int, customer: int, head: Segment, after: int, most: float
) -> float:
    """To the customer with whom `head` ends, and to its trip's stops from `after` on. It gives up past `most`."""
    rules, here = network.rules, customer
    cost = lateness_cost(rules, customer, head.ends - service_after(rules, before, customer))
    while after and cost < most:
        leg, node = leg_between(rules, shift, here, after), state.nodes[after]
        head = joined(head, leg, at_customer(rules, here, after, head.ends + leg.time))
        start = head.ends - service_after(rules, here, after)
        was = node.head.ends - service_after(rules, node.previous, after)
        if head.ends <= node.head.ends and start <= was:
            break
        cost += lateness_cost(rules, after, start) - lateness_cost(rules, after, was)
        here, after = after, state.nodes[after].next
    return cost
