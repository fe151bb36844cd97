"""The cheapest position for a customer on one route, by distance and by the evaluator's segments."""

import numpy as np

from stowroute.heuristics.search.added_time import timing_with
from stowroute.heuristics.search.control import joining_cost, position_cost
from stowroute.heuristics.search.legs import first_position, has_room, has_room_to_complete
from stowroute.heuristics.search.network import Network, leg_into
from stowroute.heuristics.search.pairs import best_pair
from stowroute.heuristics.search.state import Position, Request, Room, State
from stowroute.jit.compiling import inlined
from stowroute.jit.rng import uniform
from stowroute.problem.evaluator.rules import Shift, has_duties, is_controlled
from stowroute.problem.evaluator.segments import (
    NOTHING,
    broken_count,
    kept,
    leg_between,
    with_goods_of,
)
from stowroute.problem.rows import SLACK

TIE = 1e-9  # in place of a distance that costs nothing, so that the shorter way is still taken
EVERYWHERE = 0  # in place of the rank from which a customer's neighbours are looked at


@inlined
def nowhere(most: float) -> Position:
    return Position(np.inf, 0.0, 0, 0, most)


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
    if has_duties(network.rules) and state.totals[0].receiver:
        return best_pair(network, state, shift, request, nowhere(most))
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
    if network.has_transfers and not has_room_to_complete(network, state, request.slot, before, customer, request.room):
        return best
    if network.timed:
        head = kept(nodes[before].head if before else trip.departure)
        head = with_goods_of(network.rules, customer, kept(trip.departure), head)
        timing += timing_with(network, state, shift, request.slot, head, before, customer, after, there, onwards, left)
    luck = uniform(state.rng)
    timing += state.settings[0].noise * luck
    if luck > state.params.blink and timing < left:
        return Position(detour, timing, before, 0, request.rate * detour + timing)
    return best


@inlined
def _takes_one_more(network: Network, state: State, shift: Shift, slot: int, customer: int) -> bool:
    """By its number of stops, and by whether it can wait for this customer's goods."""
    length = state.routes[slot].length + 1 + (state.totals[0].receiver > 0)
    is_counted_out = broken_count(network.rules, shift, 1, length).rule != NOTHING
    return not is_counted_out and network.rules.terms[customer].release <= state.trips[slot].leave_by + SLACK
