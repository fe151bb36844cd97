"""A trip for one customer alone: on a vehicle of its own, or as a further trip of one in use."""

import numpy as np

from stowroute.heuristics.search.control import has_room_for_the_tied, joining_cost
from stowroute.heuristics.search.links import join_trips, list_duty
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch
from stowroute.heuristics.search.state import NEW_ROUTE, NO_TRIP, TRIP_AFTER, TRIP_BEFORE, Place, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import below
from stowroute.loaders.interface import NO_LOAD
from stowroute.problem.evaluator.departure import has_timetable, timing_cost
from stowroute.problem.evaluator.duty import evaluate
from stowroute.problem.evaluator.rules import distance_between
from stowroute.problem.evaluator.segments import (
    NOTHING,
    at_customer,
    before_duty,
    broken_count,
    can_be_driven,
    joined,
    kept,
    leaving,
    leg_between,
    no_leg,
    returning,
)
from stowroute.problem.rows import SLACK


@compiled
def list_duty_with(state: State, customer: int, place: Place) -> int:
    """Writes the duty with the customer in its place into `state.duty`, and returns its length.

    Only a new trip has the receiver of its transfer too.
    """
    stops, slot = state.duty, place.slot if place.slot >= 0 else place.before
    later = state.routes[slot].next_trip if place.slot == TRIP_AFTER else slot
    length = list_duty(state, state.trips[slot].first_trip, later, 0)
    if place.slot < 0:
        return list_duty(state, later, NO_TRIP, _list_alone(state, customer, length))
    end = list_duty(state, later, NO_TRIP, length + 1)
    while place.before and (length == 0 or stops[length - 1] != place.before):  # the gap moves up to its place
        stops[length], length = stops[length + 1], length + 1
    stops[length] = customer
    return end


@inlined
def _list_alone(state: State, customer: int, offset: int) -> int:
    """Writes a trip to the customer and to `Totals.receiver` into `state.duty`, and returns where it ends."""
    receiver = state.totals[0].receiver
    state.duty[offset], state.duty[offset + 1] = customer, receiver
    state.duty[offset + 1 + (receiver > 0)] = 0
    return offset + 2 + (receiver > 0)


@inlined
def on_new_duty(network: Network, state: State, customer: int, best: Place) -> Place:
    """The customer alone on the cheapest spare vehicle, or on the iteration's favourite type, if that beats `best`."""
    first, end, favourite = 0, len(network.vehicles), state.totals[0].favourite
    if favourite >= 0 and _cost_alone(network, state, customer, favourite) < np.inf:
        first, end = favourite, favourite + 1
    for kind in range(first, end):
        cost = _cost_alone(network, state, customer, kind)
        if cost < best.cost:
            best = Place(cost, NEW_ROUTE, 0, customer, kind, float(network.alone[customer, kind]))
    return best


@inlined
def _cost_alone(network: Network, state: State, customer: int, kind: int) -> float:
    load_cost = network.alone[customer, kind]
    if state.spare[kind] <= 0 or load_cost == NO_LOAD or not _has_room(network, state, customer, kind):
        return np.inf
    if np.isnan(network.lone_cost[customer, kind]):
        network.lone_cost[customer, kind] = _driving_alone(network, state, customer, kind)
    cost = network.vehicles[kind].fixed_cost + network.lone_cost[customer, kind] + state.settings[0].price * load_cost
    return cost + joining_cost(network, state, customer, NO_TRIP, NO_TRIP, kind)  # type: ignore[no-any-return]


@inlined
def _has_room(network: Network, state: State, customer: int, kind: int) -> bool:
    """On a trip of its own, for those who come with it."""
    visit, receiver = network.rules.visits[customer], state.totals[0].receiver
    if not network.has_groups:
        return True
    if receiver and network.alone[receiver, kind] == NO_LOAD:
        return False
    return has_room_for_the_tied(network, state, kind, visit.weight, visit.volume, np.inf)


@compiled
def _driving_alone(network: Network, state: State, customer: int, kind: int) -> float:
    stops = state.duty[: _list_alone(state, customer, 0)]
    timing = timing_cost(network.rules, state.labels, kind, stops, True)
    if timing == np.inf:
        return np.inf
    return timing + network.vehicles[kind].distance_cost * evaluate(network.rules, kind, stops).distance


def _as_it_is(network: Network, state: State, customer: int, best: Place) -> Place:
    return best


@only_with("duties", otherwise=_as_it_is, inline=False)
def as_further_trip(network: Network, state: State, customer: int, best: Place) -> Place:
    """The customer alone on a new trip of a vehicle in use, if that beats `best`. Only a few places are worked out."""
    cheapest = np.inf
    for kind in range(len(network.vehicles)):
        cheapest = min(cheapest, _least_for_a_trip(network, customer, kind))
    if cheapest >= best.cost:
        return best
    slots, tries = state.totals[0].slots, state.params.trip_tries
    first = below(state.rng, slots)
    for number in range(2 * slots):
        slot, side = (first + number // 2) % slots, TRIP_BEFORE if number % 2 else TRIP_AFTER
        route = state.routes[slot]
        if not route.length or (side == TRIP_BEFORE and route.previous_trip != NO_TRIP):
            continue
        joining = joining_cost(network, state, customer, NO_TRIP, state.trips[slot].first_trip, route.vehicle)
        is_promising = joining + _least_for_a_trip(network, customer, route.vehicle) < best.cost
        if (
            is_promising
            and _has_room(network, state, customer, route.vehicle)
            and _has_time(network, state, customer, slot, side)
        ):
            load_cost = float(network.alone[customer, route.vehicle])
            best = _priced_trip(
                network, state, customer, Place(joining, side, slot, customer, route.vehicle, load_cost), best
            )
            tries -= 1
            if not tries:
                break
    return best


@inlined
def _least_for_a_trip(network: Network, customer: int, kind: int) -> float:
    """About the least that a further trip on this type costs."""
    shift = network.rules.shifts[kind]
    if shift.max_trips < 2 or network.alone[customer, kind] == NO_LOAD:
        return np.inf
    distance = distance_between(network.rules, shift.start, customer)
    distance += distance_between(network.rules, customer, shift.start) if shift.end == shift.start else 0.0
    return shift.distance_cost * distance if distance < np.inf else np.inf


@inlined
def _has_time(network: Network, state: State, customer: int, slot: int, side: int) -> bool:
    """Whether the duty up to the end of a trip to the customer keeps the rules, and is in time for its next trip."""
    rules, route = network.rules, state.routes[slot]
    shift, trips = rules.shifts[route.vehicle], state.trips[state.trips[slot].first_trip].trips
    if broken_count(rules, shift, trips + 1, 1).rule != NOTHING:
        return False
    duty, following = before_duty(shift), slot
    if side == TRIP_AFTER:
        back, following = leg_between(rules, shift, route.last, shift.start), route.next_trip
        duty = joined(kept(state.nodes[route.last].head), back, returning(shift, False))
    duty = joined(duty, no_leg(), leaving(shift, rules.terms[customer].release))
    there, is_last = leg_between(rules, shift, shift.start, customer), following == NO_TRIP
    duty = joined(duty, there, at_customer(rules, 0, customer, duty.ends + there.time))
    back = leg_between(rules, shift, customer, shift.end if is_last else shift.start)
    duty = joined(duty, back, returning(shift, is_last))
    return can_be_driven(rules, shift, duty) and (is_last or duty.ends <= state.trips[following].leave_by + SLACK)


@inlined
def _priced_trip(network: Network, state: State, customer: int, place: Place, best: Place) -> Place:
    first, stops = state.trips[place.before].first_trip, state.duty[: list_duty_with(state, customer, place)]
    least, was = evaluate(network.rules, place.vehicle, stops), state.trips[first]
    if least.timing == np.inf or not state.routes[first].on_time:
        return best
    cost = network.vehicles[place.vehicle].distance_cost * (least.distance - was.distance)
    cost += least.timing - (state.routes[first].timing if network.soft else was.time_cost)
    cost += state.settings[0].price * place.estimate + place.cost
    if cost < best.cost and has_timetable(network.rules, state.labels, place.vehicle, stops):
        return Place(cost, place.slot, place.before, place.then, place.vehicle, place.estimate)
    return best


@only_with("duties")
def join_duty(state: State, slot: int, place: Place) -> None:
    """Makes a new route the further trip that the place stands for, if it does."""
    if place.slot != NEW_ROUTE:
        touch(state, place.before)
        neighbour = state.routes[place.before]
        before = place.before if place.slot == TRIP_AFTER else neighbour.previous_trip
        after = neighbour.next_trip if place.slot == TRIP_AFTER else place.before
        join_trips(state, before, slot)
        join_trips(state, slot, after)
