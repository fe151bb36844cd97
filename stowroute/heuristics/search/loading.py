"""Asking the loader about the routes that an iteration has changed."""

import numpy as np

from stowroute.heuristics.search.links import list_stops
from stowroute.heuristics.search.memory import (
    Memory,
    backward_key,
    cache_key,
    consult,
    pool_route,
    recall,
    sequence_key,
    set_key,
)
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import cost_change, driving_cost
from stowroute.heuristics.search.routes import reverse
from stowroute.heuristics.search.state import EDITED, Route, State
from stowroute.jit.compiling import inlined
from stowroute.loaders.interface import ALONE, NO_LOAD, Cargo

SAMPLE_EVERY = 16  # candidates, for the benchmark of the loader
LOADED_BEFORE, UNTRIED, FAILED_BEFORE = 1, 2, 3  # values of `Route.pending`


@inlined
def all_load(
    network: Network, state: State, sequence: np.ndarray, memory: Memory, cargo: Cargo, allowance: float
) -> bool:
    """Whether every touched route loads within the allowance: by its quick bound, then for real, riskiest first."""
    totals, settings = state.totals[0], state.settings[0]
    if not settings.tries:
        return True
    pending = 0
    for entry in range(totals.touched):
        was = state.journal.routes[entry]
        route = state.routes[was.slot]
        list_stops(state.nodes, route.first, sequence, 0)
        _bound_load_cost(network, state, memory, cargo, was, sequence[: route.length])
        pending += route.pending > 0
        allowance -= settings.price * route.load_cost
        if allowance < 0 or route.load_cost == NO_LOAD:
            return False
    totals.candidates += pending > 0
    for left in range(pending, 0, -1):
        slot = _riskiest_pending(state)
        least = state.routes[slot].load_cost
        if not _load(network, state, sequence, memory, cargo, slot, allowance, left):
            return False
        allowance -= settings.price * (state.routes[slot].load_cost - least)
    return True


@inlined
def _bound_load_cost(
    network: Network, state: State, memory: Memory, cargo: Cargo, was: Route, stops: np.ndarray
) -> None:
    """Sets the route's `load_cost` to the least that it can be, and marks it as pending unless its load is known."""
    route = state.routes[was.slot]
    route.pending = 0
    if route.changed != EDITED:
        route.load_cost, route.try_number = was.load_cost, was.try_number
    elif not route.length:
        route.load_cost, route.try_number = 0, was.try_number
    elif route.length == 1:
        route.load_cost, route.try_number = network.alone[route.first, route.vehicle], ALONE
    else:
        known, route.load_cost, _ = consult(memory, cargo, route.vehicle, stops, -1, state.settings[0].tries)
        route.pending = LOADED_BEFORE
        if known == NO_LOAD:
            tries = recall(memory.cache, cache_key(memory, route.vehicle, stops))[3]
            route.pending = FAILED_BEFORE if tries > 0 else UNTRIED


@inlined
def _riskiest_pending(state: State) -> int:
    """One that has failed before comes first, and one that has loaded last; among equals, the fullest."""
    riskiest, most = -1, -np.inf
    for entry in range(state.totals[0].touched):
        slot = state.journal.routes[entry].slot
        route = state.routes[slot]
        risk = route.size + 10 * route.pending
        if route.pending and risk > most:
            riskiest, most = slot, risk
    return riskiest


@inlined
def _load(
    network: Network,
    state: State,
    sequence: np.ndarray,
    memory: Memory,
    cargo: Cargo,
    slot: int,
    allowance: float,
    left: int,
) -> bool:
    """One more try at a pending route, of `left` in all. If it loads within the allowance, it joins the pool."""
    totals, settings, route = state.totals[0], state.settings[0], state.routes[slot]
    route.pending, stops = 0, sequence[: route.length]
    list_stops(state.nodes, route.first, sequence, 0)
    if network.reversible and _is_better_backwards(memory, route.vehicle, stops):
        reverse(network, state, slot)
        list_stops(state.nodes, route.first, sequence, 0)
    cap = int(min(route.load_cost + allowance / settings.price, NO_LOAD - 1)) if settings.price else NO_LOAD - 1
    load_cost, _, route.try_number = consult(memory, cargo, route.vehicle, stops, cap, settings.tries)
    if totals.candidates % SAMPLE_EVERY == 0:
        pool_route(memory.asked, sequence_key(route.vehicle, stops), route.vehicle, stops, 0.0, 0, 0)
    if load_cost > cap:
        gain = totals.best_cost - totals.cost - cost_change(network, state)
        if left <= 2 and gain > 0:  # little else stands between this route and a new best plan
            key = sequence_key(route.vehicle, stops)
            pool_route(memory.near_misses, key, route.vehicle, stops, -gain, route.load_cost, 0)
        return False
    route.load_cost = load_cost
    cost = driving_cost(network, route) + settings.price * load_cost
    pool_route(memory.pool, set_key(route.vehicle, stops), route.vehicle, stops, cost, load_cost, route.try_number)
    return True


@inlined
def _is_better_backwards(memory: Memory, vehicle: int, stops: np.ndarray) -> bool:
    """If it is known to load that way, or has had fewer tries."""
    load_cost, _, _, tries = recall(memory.cache, sequence_key(vehicle, stops))
    back_load_cost, _, _, back_tries = recall(memory.cache, backward_key(vehicle, stops))
    return load_cost == NO_LOAD and (back_load_cost < NO_LOAD or max(back_tries, 0) < tries)
