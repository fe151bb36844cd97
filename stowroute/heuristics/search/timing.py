"""The search's duties as the evaluator's segments.

Each stop keeps the segment of its duty up to it, its `head`, and the one from it on, its `tail`. An insertion is then
judged in constant time. Time is treated as cargo is: segments know no breaks and no slow traffic, and only a candidate
that would be accepted is `settled` by its true timetable.
"""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.legs import Room, first_position, has_room
from stowroute.heuristics.search.links import hold_vehicle, list_duty
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import NO_TRIP, NO_VEHICLE, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.problem.evaluator.departure import timing_cost
from stowroute.problem.evaluator.rules import Shift, has_duties
from stowroute.problem.evaluator.segments import (
    NOTHING,
    Leg,
    Segment,
    at_customer,
    before_duty,
    broken_count,
    can_be_driven,
    duration,
    joined,
    keep,
    kept,
    lateness_cost,
    leaving,
    leg_between,
    no_leg,
    returning,
    time_cost,
    with_goods_of,
)
from stowroute.problem.rows import SLACK

HOPE = 4  # the power of its optimism that is the share of the delays' cost which an iteration hopes to save
TIE = 1e-9  # in place of a distance that costs nothing, so that the shorter way is still taken


class Position(NamedTuple):
    """Where on a route a customer could go."""

    detour: float  # infinite if nowhere
    timing: float  # what it adds in time and lateness, with the search's noise
    before: int  # the stop to follow, or 0


@compiled
def retime(network: Network, state: State, slot: int) -> None:
    """Recomputes the duty that this route is in, all on the vehicle type of its first trip."""
    while state.routes[slot].previous_trip != NO_TRIP:
        slot = state.routes[slot].previous_trip
    rules, first, kind = network.rules, slot, state.routes[slot].vehicle
    shift, last = rules.shifts[kind], slot
    duty, late, bulk, trips, longest = before_duty(shift), 0.0, 0.0, 0, 0
    while slot != NO_TRIP:
        route = state.routes[slot]
        route.vehicle, state.trips[slot].first_trip = kind, first
        hold_vehicle(state, slot, kind if slot == first else NO_VEHICLE)
        duty = _make_heads(network, state, shift, slot, duty)
        late, bulk, trips, longest = late + route.timing, bulk + route.bulk, trips + 1, max(longest, route.length)
        route.timing, route.duty_bulk, route.on_time = 0.0, 0.0, 1
        last, slot = slot, route.next_trip
    route, whole = state.routes[first], state.trips[first]
    route.on_time = can_be_driven(rules, shift, duty) and broken_count(rules, shift, trips, longest).rule == NOTHING
    whole.distance, whole.trips = duty.distance, trips
    whole.time_cost = time_cost(rules, shift, duration(duty)) if route.on_time else 0.0
    route.timing, route.duty_bulk = late + whole.time_cost, bulk
    tail = returning(shift, True)
    while last != NO_TRIP:
        tail = joined(returning(shift, False), no_leg(), _make_tails(network, state, shift, last, tail))
        last = state.routes[last].previous_trip


@inlined
def _make_heads(network: Network, state: State, shift: Shift, slot: int, head: Segment) -> Segment:
    """Along one trip. Returns the duty up to the end of its reloading, and leaves its own lateness in `timing`."""
    rules, route, trip = network.rules, state.routes[slot], state.trips[slot]
    trip.release, stop = 0.0, route.first
    while has_duties(rules) and stop:
        trip.release, stop = max(trip.release, rules.terms[stop].release), state.nodes[stop].next
    head = joined(head, no_leg(), leaving(shift, trip.release))
    keep(trip.departure, head)
    here, stop, distance, late = shift.start, route.first, 0.0, 0.0
    while stop:
        node, leg = state.nodes[stop], leg_between(rules, shift, here, stop)
        head = joined(head, leg, at_customer(rules, stop, head.ends + leg.time))
        keep(node.head, head)
        if network.soft:
            late += lateness_cost(rules, stop, head.ends - rules.visits[stop].service)
        node.leg, distance, here, stop = leg.distance, distance + leg.distance, stop, node.next
    trip.end = shift.end if route.next_trip == NO_TRIP else shift.start
    leg = leg_between(rules, shift, here, trip.end)
    route.last_leg, route.distance, route.timing = leg.distance, distance + leg.distance, late
    return joined(head, leg, returning(shift, route.next_trip == NO_TRIP))


@inlined
def _make_tails(network: Network, state: State, shift: Shift, slot: int, tail: Segment) -> Segment:
    """Back along one trip, given the duty from its arrival on. Returns the duty from its departure on."""
    rules, route, trip = network.rules, state.routes[slot], state.trips[slot]
    keep(trip.arrival, tail)
    after, stop, distance = trip.end, route.last, route.last_leg
    while stop:
        node = state.nodes[stop]
        tail = joined(at_customer(rules, stop, 0.0), Leg(distance, rules.time[stop, after] * shift.quickest), tail)
        keep(node.tail, tail)
        after, stop, distance = stop, node.previous, node.leg
    if has_duties(rules):  # without them no trip comes before, and no goods are waited for
        tail = joined(leaving(shift, trip.release), leg_between(rules, shift, shift.start, after), tail)
        trip.leave_by = tail.begin_by
    return tail


@inlined
def best_position(network: Network, state: State, slot: int, customer: int, room: Room, most: float) -> Position:
    """The cheapest that keeps the segments' rules and has room on every leg, if it costs less than `most`."""
    rules, route, trip, nodes = network.rules, state.routes[slot], state.trips[slot], state.nodes
    shift, visit, best = rules.shifts[route.vehicle], rules.visits[customer], Position(np.inf, 0.0, 0)
    if has_duties(rules) and not _takes_one_more(network, state, shift, slot, customer):
        return best
    rate, insertion = shift.distance_cost if shift.distance_cost else TIE, state.totals[0].insertions
    before, after, barred, head = first_position(network, route, customer), route.first, route.barred, trip.departure
    if before:
        after, barred, head = nodes[before].next, nodes[before].barred, nodes[before].head
    # Where collections come last, a delivery follows no stop that collects.
    stops_short = network.collects_last and network.pickups[customer].delivers
    while head.ends <= visit.closes + SLACK:
        tail = nodes[after].tail if after else trip.arrival
        if tail.begin_by + SLACK >= visit.opens + visit.service and barred != insertion:
            origin, destination = before if before else shift.start, after if after else trip.end
            there, onwards = network.distance_to[customer, origin], rules.distance[customer, destination]
            detour = there + onwards - (nodes[after].leg if after else route.last_leg)
            if rate * detour < most and (
                not network.collects or has_room(network, state, slot, before, customer, room)
            ):
                leg = Leg(there, network.time_to[customer, origin] * shift.quickest)
                duty = with_goods_of(rules, customer, kept(trip.departure), kept(head))
                served = joined(duty, leg, at_customer(rules, customer, duty.ends + leg.time))
                duty = joined(served, Leg(onwards, rules.time[customer, destination] * shift.quickest), kept(tail))
                if can_be_driven(rules, shift, duty):
                    luck, timing = uniform(state.rng), _added_time_cost(network, state, shift, slot, duty)
                    if network.soft:
                        timing += _added_lateness(network, state, shift, customer, served, after, most - rate * detour)
                    timing += state.settings[0].noise * luck
                    if luck > state.params.blink and rate * detour + timing < most:
                        most, best = rate * detour + timing, Position(detour, timing, before)
        if not after or (stops_short and network.pickups[after].collects):
            break
        before, barred, head, after = after, nodes[after].barred, nodes[after].head, nodes[after].next
    return best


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
    network: Network, state: State, shift: Shift, customer: int, head: Segment, after: int, most: float
) -> float:
    """To the customer with whom `head` ends, and to its trip's stops from `after` on. It gives up past `most`."""
    rules, here = network.rules, customer
    cost = lateness_cost(rules, customer, head.ends - rules.visits[customer].service)
    while after and cost < most:
        leg, service, was = leg_between(rules, shift, here, after), rules.visits[after].service, state.nodes[after].head
        head = joined(head, leg, at_customer(rules, after, head.ends + leg.time))
        if head.ends <= was.ends:
            break
        cost += lateness_cost(rules, after, head.ends - service) - lateness_cost(rules, after, was.ends - service)
        here, after = after, state.nodes[after].next
    return cost


@only_with("duties", otherwise=0.0, inline=False)
def settle(network: Network, state: State, slot: int, insist: bool) -> float:
    """Gives a duty's first trip the cost of its true timetable. Returns by how much that is above the least."""
    route = state.routes[slot]
    if not route.length or route.previous_trip != NO_TRIP or not network.rules.shifts[route.vehicle].labelled:
        route.delay_cost = 0.0
        return 0.0
    stops, least = state.duty[: list_duty(state, slot, NO_TRIP, 0)], route.timing
    route.timing = timing_cost(network.rules, state.labels, route.vehicle, stops, insist or len(stops) == 2)
    route.delay_cost = route.timing - least
    return route.delay_cost


@only_with("duties", otherwise=0.0)
def settle_touched(network: Network, state: State, allowance: float) -> float:
    """What the true timetables add. It stops once that is over the allowance.

    They are slow to make, and mostly add what they did before. Only an optimistic iteration hopes for much less.
    """
    added = expected = 0.0
    for entry in range(state.totals[0].touched):
        route = state.routes[state.journal[entry].slot]
        expected += route.delay_cost if route.previous_trip == NO_TRIP else 0.0
    if expected * (1 - state.totals[0].optimism ** HOPE) > allowance:
        return np.inf
    for entry in range(state.totals[0].touched):
        added += settle(network, state, state.journal[entry].slot, False)
        if added > allowance or added == np.inf:
            return np.inf
    return added
