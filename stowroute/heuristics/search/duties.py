"""A duty in the search: a linked list of routes, and the times along it.

Time is treated as cargo is. `retime` keeps what a constant-time test of an insertion needs, as if there were no breaks
and no slow traffic. Only a candidate that would be accepted is `settled` by its true timetable.
"""

import numpy as np

from stowroute.heuristics.search.links import list_stops
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import NO_TRIP, Clock, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.duties.bound import (
    Progress,
    at_customer,
    at_depot,
    at_start,
    bound,
    lateness_cost,
    shortest_duration,
    time_cost,
)
from stowroute.problem.duties.departure import timing_cost
from stowroute.problem.duties.labels import FINISHED, label_duty
from stowroute.problem.duties.rules import Shift
from stowroute.problem.rows import SLACK

NO_VEHICLE = -1


@inlined
def departure_of(state: State, slot: int) -> int:
    """Its number among the clocks. That of the trip's arrival is the next."""
    return len(state.nodes) + 2 * slot


@inlined
def join_trips(state: State, before: int, after: int) -> None:
    if before != NO_TRIP:
        state.routes[before].next_trip = after
    if after != NO_TRIP:
        state.routes[after].previous_trip = before


@compiled
def drop_if_empty(state: State, slot: int) -> int:
    """Takes a route with no stops out of its duty. Returns a slot of what is left of the duty, or NO_TRIP."""
    route = state.routes[slot]
    if route.first:
        return slot
    before, after = route.previous_trip, route.next_trip
    join_trips(state, before, after)
    _hold(state, slot, NO_VEHICLE)
    route.previous_trip = route.next_trip = NO_TRIP
    route.distance, route.timing, route.on_time = 0.0, 0.0, 1
    return before if before != NO_TRIP else after


@inlined
def _hold(state: State, slot: int, kind: int) -> None:
    """Returns the vehicle that the route has taken, if any, and takes one of this type."""
    trip = state.trips[slot]
    if trip.holds:
        state.spare[trip.holds - 1] += 1
    if kind != NO_VEHICLE:
        state.spare[kind] -= 1
    trip.holds = kind + 1


@compiled
def retime(network: Network, state: State, slot: int) -> None:
    """Recomputes the duty that this route is in, all on the vehicle type of its first trip."""
    while state.routes[slot].previous_trip != NO_TRIP:
        slot = state.routes[slot].previous_trip
    head, kind = slot, state.routes[slot].vehicle
    shift, duty = network.day.shifts[kind], state.trips[head]
    progress, late, fits, last = at_start(shift), 0.0, True, head
    duty.distance, duty.trips = 0.0, 0
    while slot != NO_TRIP:
        route = state.routes[slot]
        route.vehicle, state.trips[slot].head = kind, head
        _hold(state, slot, kind if slot == head else NO_VEHICLE)
        progress = _drive_forwards(network, state, shift, slot, progress)
        late, route.timing, route.on_time = late + route.timing, 0.0, 1
        duty.distance, duty.trips = duty.distance + route.distance, duty.trips + 1
        fits, last, slot = fits and route.length <= shift.max_stops, slot, route.next_trip
    duty.duration = shortest_duration(progress)
    fits &= progress.now < np.inf and duty.trips <= shift.max_trips
    fits &= duty.duration <= shift.max_duration + SLACK and duty.distance <= shift.max_distance + SLACK
    state.routes[head].on_time, state.routes[head].timing = (
        fits,
        late + time_cost(shift, duty.duration) if fits else 0.0,
    )
    while last != NO_TRIP:
        _drive_backwards(network, state, shift, last)
        last = state.routes[last].previous_trip


@inlined
def _note(clock: Clock, place: int, progress: Progress) -> None:
    clock.place, clock.leaves, clock.busy, clock.depart_by = place, progress.now, progress.busy, progress.depart_by


@inlined
def _release(network: Network, state: State, slot: int) -> float:
    release, stop = 0.0, state.routes[slot].first
    while stop:
        release, stop = max(release, network.day.terms[stop].release), state.nodes[stop].next
    return release


@inlined
def _drive_forwards(network: Network, state: State, shift: Shift, slot: int, progress: Progress) -> Progress:
    """One trip, and the reloading after it. It leaves the trip's own lateness in `timing`."""
    day, route, departure = network.day, state.routes[slot], departure_of(state, slot)
    release = _release(network, state, slot)
    progress = at_depot(progress, 0.0, release, shift.depot_closes, 0.0)
    _note(state.clocks[departure], shift.start, progress)
    state.clocks[departure].end_from = release  # until the way back makes it what it is
    here, stop, distance, late = shift.start, route.first, 0.0, 0.0
    while stop:
        node = state.nodes[stop]
        progress = at_customer(day, progress, day.time[here, stop] * shift.quickest, stop)
        _note(state.clocks[stop], stop, progress)
        node.leaves, node.leg = progress.now, day.distance[here, stop]
        if network.soft:
            late += lateness_cost(day, stop, progress.now - day.visits[stop].service)
        distance, here, stop = distance + node.leg, stop, node.next
    end = shift.end if route.next_trip == NO_TRIP else shift.start
    driving, route.last_leg = day.time[here, end] * shift.quickest, day.distance[here, end]
    route.distance, route.timing = distance + route.last_leg, late
    if route.next_trip == NO_TRIP:
        progress = at_depot(progress, driving, shift.end_opens, shift.latest, 0.0)
    else:
        progress = at_depot(progress, driving, 0.0, shift.depot_closes, shift.reload_time)
    _note(state.clocks[departure + 1], end, progress)
    return progress


@inlined
def _drive_backwards(network: Network, state: State, shift: Shift, slot: int) -> None:
    day, route, departure = network.day, state.routes[slot], state.clocks[departure_of(state, slot)]
    after = state.clocks[departure_of(state, slot) + 1]
    if route.next_trip == NO_TRIP:
        after.latest, after.busy_left, after.end_from = shift.latest, 0.0, shift.end_opens
    else:
        following = state.clocks[departure_of(state, route.next_trip)]
        _precede(after, following, shift.reload_time, 0.0, shift.depot_closes)
    stop = route.last
    while stop:
        visit, clock = day.visits[stop], state.clocks[stop]
        _precede(clock, after, visit.service + day.time[stop, after.place] * shift.quickest, visit.opens, visit.closes)
        state.nodes[stop].latest = clock.latest
        after, stop = clock, state.nodes[stop].previous
    driving = day.time[shift.start, after.place] * shift.quickest
    _precede(departure, after, driving, departure.end_from, shift.depot_closes)


@inlined
def _precede(clock: Clock, after: Clock, time: float, opens: float, closes: float) -> None:
    """Fills in the times from a point on, which is this much work and driving before the next."""
    clock.latest, clock.busy_left = min(closes, after.latest - time), time + after.busy_left
    clock.end_from = max(after.end_from, opens + clock.busy_left)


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


@compiled
def can_drive(network: Network, state: State, kind: int, stops: np.ndarray) -> bool:
    """Whether a duty that passes the quick tests has a timetable. Most have one from their earliest departure."""
    day, frontier = network.day, state.labels.frontier[0]
    shift = day.shifts[kind]
    if not shift.labelled:
        return True
    departure, frontier.may_delay = bound(day, kind, stops).earliest, 0
    label_duty(day, state.labels, kind, stops, departure)
    for index in range(frontier.first, frontier.end):
        label = state.labels.pool[index]
        if label.standing == FINISHED and label.time - departure <= shift.max_duration:
            return True
    may_gain_by_delay = frontier.finished > 0 or shift.end_break > shift.first_break
    return may_gain_by_delay and timing_cost(day, state.labels, kind, stops, False) < np.inf


@only_with("working", otherwise=0.0, inline=False)
def settle(network: Network, state: State, slot: int, insist: bool) -> float:
    """Gives a duty's first trip the cost of its true timetable. Returns by how much that is above the least."""
    route = state.routes[slot]
    if not route.length or route.previous_trip != NO_TRIP or not network.day.shifts[route.vehicle].labelled:
        return 0.0
    stops, least = state.duty[: list_duty(state, slot, NO_TRIP, 0)], route.timing
    route.timing = timing_cost(network.day, state.labels, route.vehicle, stops, insist or len(stops) == 2)
    return route.timing - least


@only_with("working", otherwise=0.0)
def settle_touched(network: Network, state: State, allowance: float) -> float:
    """What the true timetables add. It stops once that is over the allowance."""
    added = 0.0
    for entry in range(state.tally[0].touched):
        added += settle(network, state, state.journal[entry].slot, False)
        if added > allowance or added == np.inf:
            return np.inf
    return added
