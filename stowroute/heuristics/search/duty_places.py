"""The places for a customer on a working day: within a trip, as a further trip, or on a vehicle of its own."""

import numpy as np

from stowroute.heuristics.search.duties import can_drive, departure_of, join_trips, list_duty
from stowroute.heuristics.search.legs import Room, has_room
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.place import NEW_ROUTE, TRIP_AFTER, TRIP_BEFORE, Place
from stowroute.heuristics.search.prices import added_lateness
from stowroute.heuristics.search.routes import touch
from stowroute.heuristics.search.state import NO_TRIP, Clock, Route, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import below, uniform
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.duties.bound import bound, earliest_start, time_cost
from stowroute.problem.duties.departure import timing_cost
from stowroute.problem.duties.rules import Shift
from stowroute.problem.rows import SLACK


@only_with("working", otherwise=np.inf)
def most_to_pay(network: Network, state: State, customer: int) -> float:
    """For serving a customer, in this iteration."""
    if network.skip_costs[customer] == np.inf:
        return np.inf
    return state.tally[0].bid * state.nodes[customer].penalty if network.skip_costs[customer] else 0.0


@inlined
def best_position_in_duty(
    network: Network, state: State, slot: int, customer: int, room: Room
) -> tuple[float, float, int]:
    """The cheapest detour that passes the quick tests, what it costs in time and lateness, and the stop it follows."""
    route, nodes, visit = state.routes[slot], state.nodes, network.visits[customer]
    shift, duty = network.day.shifts[route.vehicle], state.trips[state.trips[slot].head]
    departure, release = departure_of(state, slot), network.day.terms[customer].release
    best, position = most_to_pay(network, state, customer) + SLACK, (np.inf, 0.0, 0)
    if route.length >= shift.max_stops or release > state.clocks[departure].latest + SLACK:
        return position
    noise = state.settings[0].noise / shift.distance_cost if shift.distance_cost else 0.0
    released, furthest = release - state.clocks[departure].busy, shift.max_distance + SLACK - duty.distance
    before, after, barred, left = 0, route.first, route.barred, state.clocks[departure]
    while left.leaves <= visit.closes + SLACK:
        right = state.clocks[after if after else departure + 1]
        if right.latest + SLACK >= visit.opens + visit.service and barred != state.tally[0].insertions:
            leg = nodes[after].leg if after else route.last_leg
            detour = network.distance_to[customer, left.place] + network.distance[customer, right.place] - leg
            promising = detour <= furthest and detour < np.inf and shift.distance_cost * detour < best
            if promising and (not network.collects or has_room(network, state, slot, before, customer, room)):
                start, duration = _times_between(network, shift, customer, left, right, released + left.busy)
                if duration <= shift.max_duration + SLACK and start < np.inf:
                    luck, timing = uniform(state.rng), time_cost(shift, duration) - time_cost(shift, duty.duration)
                    if network.soft:
                        timing += added_lateness(network, state, customer, start, after, best)
                    cost = shift.distance_cost * (detour + noise * luck) + timing + 1e-9 * detour
                    if luck > state.params.blink and cost < best:
                        best, position = cost, (detour + noise * luck, timing, before)
        if not after:
            break
        before, left, barred, after = after, right, nodes[after].barred, nodes[after].next
    return position


@inlined
def _times_between(
    network: Network, shift: Shift, customer: int, left: Clock, right: Clock, released: float
) -> tuple[float, float]:
    """The earliest start between two points, or infinity, and the duty's shortest duration then.

    `released` is the earliest that the vehicle can leave the first point with the customer's goods aboard.
    """
    visit = network.visits[customer]
    there = network.time_to[customer, left.place] * shift.quickest
    onwards = visit.service + network.time[customer, right.place] * shift.quickest
    start = earliest_start(network.day, customer, max(left.leaves, released) + there)
    if start + onwards > right.latest + SLACK:
        return np.inf, np.inf
    busy = left.busy + there + onwards
    depart_by = min(left.depart_by, visit.closes - left.busy - there, right.latest - busy)
    end = max(start + onwards + right.busy_left, right.end_from)
    return start, max(busy + right.busy_left, end - depart_by)


@only_with("working", otherwise=True)
def may_change_type(network: Network, route: Route, kind: int) -> bool:
    """An insertion changes the type of a vehicle's only trip, and only between the same depots."""
    old, new = network.day.shifts[route.vehicle], network.day.shifts[kind]
    return route.previous_trip == route.next_trip == NO_TRIP and old.start == new.start and old.end == new.end


@only_with("working", otherwise=0.0)
def cost_on_other_shift(network: Network, state: State, customer: int, place: Place) -> float:
    """What the time of the route, with the customer, costs more on the place's type than on its own."""
    day, own = network.day, state.routes[place.slot].vehicle
    if day.shifts[own].twin == day.shifts[place.vehicle].twin:
        return 0.0
    stops = state.duty[: _list_with(state, customer, place)]
    before, after = bound(day, own, stops).timing, bound(day, place.vehicle, stops).timing
    return after - before if before < np.inf else np.inf


@only_with("working", otherwise=True)
def fits_the_duty(network: Network, state: State, customer: int, place: Place) -> bool:
    """By the true timetable, with its breaks and its traffic."""
    if not network.day.shifts[place.vehicle].labelled:
        return True
    return can_drive(network, state, place.vehicle, state.duty[: _list_with(state, customer, place)])


@compiled
def _list_with(state: State, customer: int, place: Place) -> int:
    """Writes the duty with the customer in its place into `state.duty`, and returns its length."""
    stops, slot = state.duty, place.slot if place.slot >= 0 else place.before
    later = state.routes[slot].next_trip if place.slot == TRIP_AFTER else slot
    length = list_duty(state, state.trips[slot].head, later, 0)
    if place.slot < 0:
        stops[length], stops[length + 1] = customer, 0
        return list_duty(state, later, NO_TRIP, length + 2)
    end = list_duty(state, later, NO_TRIP, length + 1)
    while place.before and (length == 0 or stops[length - 1] != place.before):  # the gap moves up to its place
        stops[length], length = stops[length + 1], length + 1
    stops[length] = customer
    return end


@inlined
def on_new_duty(network: Network, state: State, customer: int, best: Place) -> Place:
    """The customer alone on the cheapest spare vehicle, or on the iteration's favourite type, if that beats `best`."""
    first, end, favourite = 0, len(network.vehicles), state.tally[0].favourite
    if favourite >= 0 and _cost_alone(network, state, customer, favourite) < np.inf:
        first, end = favourite, favourite + 1
    for kind in range(first, end):
        cost = _cost_alone(network, state, customer, kind)
        if cost < best.cost:
            best = Place(cost, NEW_ROUTE, 0, kind, float(network.alone[customer, kind]))
    return best


@compiled
def _cost_alone(network: Network, state: State, customer: int, kind: int) -> float:
    extra = network.alone[customer, kind]
    if state.spare[kind] <= 0 or extra == NO_LOAD:
        return np.inf
    if np.isnan(network.lone_cost[customer, kind]):
        stops = state.duty[:2]
        stops[0], stops[1] = customer, 0
        cost = timing_cost(network.day, state.labels, kind, stops, True)
        if cost < np.inf:
            cost += network.vehicles[kind].distance_cost * bound(network.day, kind, stops).distance
        network.lone_cost[customer, kind] = cost
    return network.vehicles[kind].fixed_cost + network.lone_cost[customer, kind] + state.settings[0].price * extra


@compiled
def as_further_trip(network: Network, state: State, customer: int, best: Place) -> Place:
    """The customer alone on a new trip of a vehicle in use, if that beats `best`. Only a few places are worked out."""
    cheapest = np.inf
    for kind in range(len(network.vehicles)):
        cheapest = min(cheapest, _least_for_a_trip(network, customer, kind))
    slots, tries = state.tally[0].slots if cheapest < best.cost else 0, state.params.trip_tries
    first = below(state.rng, slots)
    for number in range(2 * slots):
        slot, side = (first + number // 2) % slots, TRIP_BEFORE if number % 2 else TRIP_AFTER
        route = state.routes[slot]
        if not route.length or (side == TRIP_BEFORE and route.previous_trip != NO_TRIP):
            continue
        if _least_for_a_trip(network, customer, route.vehicle) < best.cost and _has_time(
            network, state, customer, slot, side
        ):
            extra = float(network.alone[customer, route.vehicle])
            best = _priced_trip(network, state, customer, Place(0.0, side, slot, route.vehicle, extra), best)
            tries -= 1
            if not tries:
                break
    return best


@inlined
def _least_for_a_trip(network: Network, customer: int, kind: int) -> float:
    """About the least that a further trip on this type costs."""
    shift = network.day.shifts[kind]
    if shift.max_trips < 2 or network.alone[customer, kind] == NO_LOAD:
        return np.inf
    distance = network.distance_to[customer, shift.start]
    distance += network.distance[customer, shift.start] if shift.end == shift.start else 0.0
    return shift.distance_cost * distance if distance < np.inf else np.inf


@inlined
def _has_time(network: Network, state: State, customer: int, slot: int, side: int) -> bool:
    """A quick test of whether a trip to the customer might fit beside this one."""
    route, visit = state.routes[slot], network.visits[customer]
    shift, duty = network.day.shifts[route.vehicle], state.trips[state.trips[slot].head]
    if duty.trips >= shift.max_trips:
        return False
    leaves, following = shift.earliest, slot
    if side == TRIP_AFTER:
        back = state.nodes[route.last].leaves + network.time[route.last, shift.start] * shift.quickest
        leaves, following = back + shift.reload_time, route.next_trip
    there = network.time_to[customer, shift.start] * shift.quickest
    start = earliest_start(network.day, customer, max(leaves, network.day.terms[customer].release) + there)
    if following == NO_TRIP:
        return start + visit.service + network.time[customer, shift.end] * shift.quickest <= shift.latest + SLACK
    ready = start + visit.service + network.time[customer, shift.start] * shift.quickest + shift.reload_time
    return ready <= state.clocks[departure_of(state, following)].latest + SLACK


@inlined
def _priced_trip(network: Network, state: State, customer: int, place: Place, best: Place) -> Place:
    head, stops = state.trips[place.before].head, state.duty[: _list_with(state, customer, place)]
    shift, duty, least = network.day.shifts[place.vehicle], state.trips[head], bound(network.day, place.vehicle, stops)
    if least.timing == np.inf or not state.routes[head].on_time:
        return best
    timing = state.routes[head].timing if network.soft else time_cost(shift, duty.duration)
    cost = shift.distance_cost * (least.distance - duty.distance) + least.timing - timing
    cost += state.settings[0].price * place.estimate
    if cost < best.cost and can_drive(network, state, place.vehicle, stops):
        return Place(cost, place.slot, place.before, place.vehicle, place.estimate)
    return best


@only_with("working")
def join_duty(state: State, slot: int, place: Place) -> None:
    """Makes a new route the further trip that the place stands for, if it does."""
    if place.slot != NEW_ROUTE:
        touch(state, place.before)
        neighbour = state.routes[place.before]
        before = place.before if place.slot == TRIP_AFTER else neighbour.previous_trip
        after = neighbour.next_trip if place.slot == TRIP_AFTER else place.before
        join_trips(state, before, slot)
        join_trips(state, slot, after)
