"""Putting one waiting customer back, at the cheapest place that the loader does not refuse."""

import numpy as np

from stowroute.heuristics.search.control import reserve_room
from stowroute.heuristics.search.links import link, list_route_with
from stowroute.heuristics.search.memory import Memory, backward_key, cache_key, consult, recall
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.new_trips import join_duty, list_duty_with
from stowroute.heuristics.search.places import MOST_REFUSALS, cheapest_place
from stowroute.heuristics.search.routes import open_route, refresh, touch
from stowroute.heuristics.search.skipping import unless_skipped
from stowroute.heuristics.search.state import NOWHERE, Place, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo
from stowroute.problem.evaluator.departure import has_timetable


@compiled
def insert(
    network: Network, state: State, space: np.ndarray, memory: Memory, cargo: Cargo, customer: int, eager: bool
) -> bool:
    """Whether the customer found a place. With `eager`, only a place that the loader confirms will do."""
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
        if place.slot < 0 or not _is_refused(network, state, space, memory, cargo, customer, place, eager):
            _put(network, state, customer, place)
            return True
        _bar(state, place)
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
    """By the timetable; or by the loader itself if `eager`, and else by what it has said before."""
    if not _fits_the_duty(network, state, customer, place):
        return True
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
    if is_sound:
        retime(network, state, slot, customer)
    else:
        refresh(network, state, slot)
    totals.affordable -= place.cost if totals.affordable < np.inf else 0.0
