"""Putting one waiting customer back, at the cheapest place that the loader does not refuse."""

import numpy as np

from stowroute.heuristics.search.chains import begin_turn, has_turn, is_chained, next_of_chain, withdraw_chain
from stowroute.heuristics.search.control import reserve_room
from stowroute.heuristics.search.fleet import takes
from stowroute.heuristics.search.links import link, list_duty, list_route_with
from stowroute.heuristics.search.memory import Memory, backward_key, cache_key, consult, recall
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.new_trips import join_duty, list_duty_with
from stowroute.heuristics.search.places import MOST_REFUSALS, cheapest_place
from stowroute.heuristics.search.routes import open_route, refresh, touch
from stowroute.heuristics.search.skipping import unless_skipped
from stowroute.heuristics.search.state import NO_TRIP, NOWHERE, Place, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo
from stowroute.problem.evaluator.departure import has_timetable
from stowroute.problem.evaluator.rules import has_duties


@inlined
def insert(
    network: Network, state: State, space: np.ndarray, memory: Memory, cargo: Cargo, customer: int, eager: bool
) -> bool:
    """Whether the customer found a place. With `eager`, only a place that the loader confirms will do."""
    if is_chained(network, customer):
        _insert_chain(network, state, space, memory, cargo, customer, eager)
        return state.nodes[customer].route >= 0
    return _insert(network, state, space, memory, cargo, customer, eager)


@only_with("duties")
def _insert_chain(
    network: Network, state: State, space: np.ndarray, memory: Memory, cargo: Cargo, customer: int, eager: bool
) -> None:
    """When the first of it has its turn. One transfer goes in as a pair, and then the others stop by stop."""
    if not has_turn(state, customer):
        return
    totals, sender = state.totals[0], begin_turn(network, state, customer)
    member, affordable, totals.receiver = sender, totals.affordable, network.transfers[sender].to
    while member and _insert(network, state, space, memory, cargo, member, eager):
        member, totals.receiver = next_of_chain(network, state, sender), 0
    totals.receiver, slot = 0, state.nodes[sender].route
    # Several transfers to one receiver may each have room, but not all together.
    if slot >= 0 and (member or not takes(network.vehicles[state.routes[slot].vehicle], state.routes[slot])):
        withdraw_chain(network, state, sender)
        totals.affordable = affordable


@compiled
def _insert(
    network: Network, state: State, space: np.ndarray, memory: Memory, cargo: Cargo, customer: int, eager: bool
) -> bool:
    totals = state.totals[0]
    totals.insertions += 1
    is_reserving = network.has_groups > 0 and reserve_room(network, state, customer)
    for refusals in range(MOST_REFUSALS + 1):
        scan = totals.insertions * (MOST_REFUSALS + 1) + refusals
        place = cheapest_place(network, state, memory.sizing, cargo, customer, scan, refusals < MOST_REFUSALS)
        place = unless_skipped(network, state, customer, place)
        if place.slot == NOWHERE and is_reserving:  # then it may as well be served without the others
            is_reserving = reserve_room(network, state, 0)
            continue
        if place.slot == NOWHERE:
            return False
        is_pair = has_duties(network.rules) and totals.receiver > 0
        if is_pair or place.slot < 0 or not _is_refused(network, state, space, memory, cargo, customer, place, eager):
            _put(network, state, customer, place)
            if not is_pair or _keeps_pair(network, state, space, memory, cargo, customer, place, eager):
                return True
        if place.slot < 0:
            return False
        _bar(state, place)
    return False


@only_with("duties", otherwise=True, inline=False)
def _keeps_pair(
    network: Network,
    state: State,
    space: np.ndarray,
    memory: Memory,
    cargo: Cargo,
    sender: int,
    place: Place,
    eager: bool,
) -> bool:
    """Its two ends were judged apart, so the route is judged with both on it. If it fails, they come off again."""
    slot, totals = state.nodes[sender].route, state.totals[0]
    first, is_whole = state.trips[slot].first_trip, not next_of_chain(network, state, sender)
    if state.routes[first].on_time and takes(network.vehicles[place.vehicle], state.routes[slot]):
        duty = state.duty[: list_duty(state, first, NO_TRIP, 0) if network.rules.shifts[place.vehicle].labelled else 0]
        if has_timetable(network.rules, state.labels, place.vehicle, duty):
            as_it_is = Place(0.0, slot, 0, 0, place.vehicle, 0.0)
            eager = eager or (state.params.eager_pairs > 0 and uniform(state.rng) < state.params.eager_pairs)
            if not (is_whole and _will_not_load(network, state, space, memory, cargo, 0, as_it_is, eager)):
                return True
    withdraw_chain(network, state, sender)
    totals.affordable += place.cost if totals.affordable < np.inf else 0.0
    return False


@inlined
def _is_refused(
    network: Network,
    state: State,
    space: np.ndarray,
    memory: Memory,
    cargo: Cargo,
    customer: int,
    place: Place,
    eager: bool,
) -> bool:
    if not _fits_the_duty(network, state, customer, place):
        return True
    return _will_not_load(network, state, space, memory, cargo, customer, place, eager)


@inlined
def _will_not_load(
    network: Network,
    state: State,
    space: np.ndarray,
    memory: Memory,
    cargo: Cargo,
    customer: int,
    place: Place,
    eager: bool,
) -> bool:
    """By the loader itself if `eager`, and else by what it has said before."""
    most_tries = state.settings[0].tries
    if not most_tries or not (eager or state.params.avoid_failed):
        return False
    stops = space[: list_route_with(state, space, place.slot, place.before, customer)]
    if eager:
        return consult(memory, cargo, place.vehicle, stops, NO_LOAD - 1, most_tries)[0] == NO_LOAD
    load_cost, least, _, tries = recall(memory.cache, cache_key(memory, place.vehicle, stops))
    # The more often a sequence has failed, the less often it gets another chance.
    refused = least == NO_LOAD or (load_cost == NO_LOAD and uniform(state.rng) * most_tries < tries)
    if refused and network.reversible:
        return recall(memory.cache, backward_key(place.vehicle, stops))[0] == NO_LOAD
    return refused


@only_with("duties", otherwise=True)
def _fits_the_duty(network: Network, state: State, customer: int, place: Place) -> bool:
    """By the true timetable, with its breaks and its traffic."""
    if not network.rules.shifts[place.vehicle].labelled:
        return True
    stops = state.duty[: list_duty_with(state, customer, place)]
    return has_timetable(network.rules, state.labels, place.vehicle, stops)


@inlined
def _bar(state: State, place: Place) -> None:
    """Keeps this insertion from proposing the place again."""
    route, insertion = state.routes[place.slot], state.totals[0].insertions
    route.refusals = max(route.refusals, insertion * MOST_REFUSALS) + 1
    if place.before:
        state.nodes[place.before].barred = insertion
    else:
        route.barred = insertion


@inlined
def _put(network: Network, state: State, customer: int, place: Place) -> None:
    totals, slot = state.totals[0], place.slot
    if slot < 0:
        slot = open_route(state, place.vehicle)
        state.routes[slot].pinned = (totals.iterations + 1) * (place.vehicle == totals.favourite)
        join_duty(state, slot, place)
    touch(state, slot)
    route = state.routes[slot]
    is_sound = place.slot >= 0 and route.vehicle == place.vehicle and route.on_time
    route.vehicle, route.estimate = place.vehicle, place.estimate
    link(network, state, slot, place.before if place.slot >= 0 else 0, customer)
    if has_duties(network.rules) and totals.receiver:
        link(network, state, slot, place.then, totals.receiver)
    if is_sound:
        retime(network, state, slot, customer)
    else:
        refresh(network, state, slot)
    totals.affordable -= place.cost if totals.affordable < np.inf else 0.0
