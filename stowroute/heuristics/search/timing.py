"""The search's duties as the evaluator's segments.

Each stop keeps the segment of its duty up to it, its `head`, and the one from it on, its `tail`. An insertion is then
judged in constant time. Time is treated as cargo is: segments know no breaks and no slow traffic, and only a candidate
that would be accepted is `settled` by its true timetable.
"""

import numpy as np

from stowroute.heuristics.search.control import name_duty
from stowroute.heuristics.search.links import hold_name, hold_vehicle, join, list_duty, noted
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import NO_TRIP, NO_VEHICLE, UNCHANGED, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.evaluator.departure import timing_cost
from stowroute.problem.evaluator.rules import NO_NAME, Shift, has_duties, is_controlled
from stowroute.problem.evaluator.segments import (
    NOTHING,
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
    leg_of,
    no_leg,
    returning,
    service_after,
    time_cost,
)

HOPE = 4  # the power of its optimism that is the share of the delays' cost which an iteration hopes to save


@compiled
def retime(network: Network, state: State, slot: int, added: int) -> None:
    """Recomputes the duty that this route is in, all on the vehicle type of its first trip.

    `added` is 0, or else the one stop that is new in a duty which was on time.
    """
    route = state.routes[slot]
    if network.soft or not route.previous_trip == route.next_trip == NO_TRIP or _delays_trip(network, state, added):
        added = 0
    if is_controlled(network.rules):  # the new stop may change the service of the next
        added = 0
    while state.routes[slot].previous_trip != NO_TRIP:
        slot = state.routes[slot].previous_trip
    rules, first, kind = network.rules, slot, state.routes[slot].vehicle
    shift, last = rules.shifts[kind], slot
    duty, late, distance, bulk, trips, longest = before_duty(shift), 0.0, 0.0, 0.0, 0, 0
    while slot != NO_TRIP:
        route = state.routes[slot]
        route.vehicle, route.timing, state.trips[slot].first_trip = kind, 0.0, first
        hold_vehicle(state, slot, kind if slot == first else NO_VEHICLE)
        if is_controlled(rules):
            hold_name(state, slot, NO_NAME)
            route.prices = route.moved = 0.0
        if network.timed:
            duty = _make_heads(network, state, shift, slot, duty, added)
        late, distance, bulk = late + route.timing, distance + route.distance, bulk + route.bulk
        route.timing, route.duty_bulk, route.on_time = 0.0, 0.0, 1
        trips, longest, last, slot = trips + 1, max(longest, route.length), slot, route.next_trip
    route, whole = state.routes[first], state.trips[first]
    is_counted_out = broken_count(rules, shift, trips, longest).rule != NOTHING
    route.on_time = distance < np.inf and can_be_driven(rules, shift, duty) and not is_counted_out
    if is_controlled(rules):
        route.on_time &= name_duty(network, state, first)
    whole.distance, whole.trips = distance, trips
    whole.time_cost = time_cost(rules, shift, duration(duty)) if route.on_time else 0.0
    route.timing, route.duty_bulk = late + whole.time_cost, bulk
    tail = returning(shift, True)
    while network.timed and last != NO_TRIP:
        tail = joined(returning(shift, False), no_leg(), _make_tails(network, state, shift, last, tail, added))
        last = state.routes[last].previous_trip


@only_with("duties", otherwise=False)
def _delays_trip(network: Network, state: State, added: int) -> bool:
    return added > 0 and network.rules.terms[added].release > state.trips[state.nodes[added].route].release


@only_with("duties")
def _tie_to_depots(network: Network, state: State, shift: Shift, slot: int) -> None:
    """Where a trip begins and ends, and when its goods are ready, follow from its vehicle and its place in the duty."""
    route, trip = state.routes[slot], state.trips[slot]
    trip.end, trip.release = shift.end if route.next_trip == NO_TRIP else shift.start, 0.0
    route.distance, stop = join(network, state, slot, 0, route.first), route.first
    if stop:
        join(network, state, slot, route.last, 0)
    while stop:
        trip.release = max(trip.release, network.rules.terms[stop].release)
        route.distance, stop = route.distance + state.nodes[stop].onward, state.nodes[stop].next


@inlined
def _make_heads(network: Network, state: State, shift: Shift, slot: int, head: Segment, added: int) -> Segment:
    """Along one trip. Returns the duty up to the end of its reloading, and leaves its own lateness in `timing`."""
    rules, route, trip = network.rules, state.routes[slot], state.trips[slot]
    if not added:
        _tie_to_depots(network, state, shift, slot)
    head = joined(head, no_leg(), leaving(shift, trip.release))
    keep(trip.departure, head)
    here, stop = shift.start, added if added else route.first
    if added and state.nodes[added].previous:
        here = state.nodes[added].previous
        head = kept(state.nodes[here].head)
    while stop:
        leg, previous = leg_of(rules, shift, here, stop, state.nodes[stop].leg), state.nodes[stop].previous
        head = joined(head, leg, at_customer(rules, previous, stop, head.ends + leg.time))
        # Without duties only the times matter, and waiting soon makes up for the new stop.
        if added and stop != added and not has_duties(rules) and head.ends == state.nodes[stop].head.ends:
            here, head = route.last, kept(state.nodes[route.last].head)
            break
        keep(noted(state, stop).head, head)
        if network.soft:
            route.timing += lateness_cost(rules, stop, head.ends - service_after(rules, previous, stop))
        here, stop = stop, state.nodes[stop].next
    leg = leg_of(rules, shift, here, trip.end, state.nodes[here].onward if route.first else route.distance)
    return joined(head, leg, returning(shift, route.next_trip == NO_TRIP))


@inlined
def _make_tails(network: Network, state: State, shift: Shift, slot: int, tail: Segment, added: int) -> Segment:
    """Back along one trip, given the duty from its arrival on. Returns the duty from its departure on."""
    rules, route, trip = network.rules, state.routes[slot], state.trips[slot]
    keep(trip.arrival, tail)
    after, stop = trip.end, added if added else route.last
    if added and state.nodes[added].next:
        after = state.nodes[added].next
        tail = kept(state.nodes[after].tail)
    while stop:
        node = state.nodes[stop]
        onward = leg_of(rules, shift, stop, after, node.onward)
        tail = joined(at_customer(rules, node.previous, stop, 0.0), onward, tail)
        if added and stop != added and not has_duties(rules) and tail.begin_by == node.tail.begin_by:
            break
        keep(noted(state, stop).tail, tail)
        after, stop = stop, node.previous
    if has_duties(rules):  # without them no trip comes before, and no goods are waited for
        leg = leg_of(rules, shift, shift.start, after, state.nodes[after].leg if route.first else route.distance)
        tail = joined(leaving(shift, trip.release), leg, tail)
        trip.leave_by = tail.begin_by
    return tail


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
        was = state.journal.routes[entry]
        route = state.routes[was.slot]
        if route.length and route.previous_trip == NO_TRIP and _is_as_it_was(state, was.slot):
            added, route.timing = added + was.timing - route.timing, was.timing
        elif route.previous_trip == NO_TRIP:
            expected += route.delay_cost
    if added + expected * (1 - state.totals[0].optimism ** HOPE) > allowance:
        return np.inf
    for entry in range(state.totals[0].touched):
        if not _is_as_it_was(state, state.journal.routes[entry].slot):
            added += settle(network, state, state.journal.routes[entry].slot, False)
        if added > allowance or added == np.inf:
            return np.inf
    return added


@inlined
def _is_as_it_was(state: State, slot: int) -> bool:
    """The duty from this trip on."""
    while slot != NO_TRIP and state.routes[slot].changed == UNCHANGED:
        slot = state.routes[slot].next_trip
    return slot == NO_TRIP
