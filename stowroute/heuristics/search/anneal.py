"""One round of ruin and recreate at a fixed temperature."""

import math

import numpy as np

from stowroute.heuristics.search.fleet import choose_vehicle, has_conflict
from stowroute.heuristics.search.insertion import insert, sort_waiting
from stowroute.heuristics.search.memory import (
    backward_key,
    cache_key,
    consult,
    pool_route,
    recall,
    sequence_key,
    set_key,
)
from stowroute.heuristics.search.prices import aim_for_narrower, gap_cost
from stowroute.heuristics.search.routes import (
    close_journal,
    drain_discount,
    driving_cost,
    list_stops,
    refresh,
    reverse,
    undo,
)
from stowroute.heuristics.search.ruin import change_fleet, remove_related, remove_route, remove_strings, swap_tails
from stowroute.heuristics.search.state import ABSENT, Best, Lists, Memory, Network, State
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.rng import below, uniform
from stowroute.loaders.interface import ALONE, NO_LOAD, Cargo

ABSENT_TRIED = 3  # at most, in one iteration
PENALTY_GROWTH = 1.002
SAMPLE_EVERY = 16


@kernel
def anneal(
    network: Network,
    state: State,
    lists: Lists,
    best: Best,
    memory: Memory,
    cargo: Cargo,
    newcomers: np.ndarray,
    iterations: int,
    halt: np.ndarray,
) -> None:
    """First inserts the absent `newcomers` one by one. Returns early when another thread sets `halt`."""
    tally, settings = state.tally[0], state.settings[0]
    for step in range(len(newcomers) + iterations):
        if halt[0]:
            break
        building, tally.favourite = step < len(newcomers), -1
        tally.optimism = 0.8 if building else uniform(state.rng)
        aim_for_narrower(network, state, building)
        if building:
            lists.waiting[0], tally.waiting, allowance = newcomers[step], 1, np.inf
        else:
            tally.iterations += 1
            allowance = _ruin(network, state, lists) - settings.temperature * math.log(1 - uniform(state.rng))
        allowance = _recreate(network, state, lists, memory, cargo, allowance, building)
        if allowance >= 0 and _loads(network, state, lists.sequence, memory, cargo, allowance):
            _accept(network, state, lists, best, memory)
        else:
            undo(network, state, lists)


@compiled
def _ruin(network: Network, state: State, lists: Lists) -> float:
    """Fills the waiting list. Returns the penalties of the absent customers on it, which placing them would save."""
    tally, rng = state.tally[0], state.rng
    seed, penalties = lists.members[below(rng, tally.members)], 0.0
    first = below(rng, tally.absent)
    tried = 0  # most iterations leave the absent alone: they seldom load, and would spoil the rest
    if tally.absent and uniform(rng) < 0.4:
        seed = lists.absent[first] if uniform(rng) < 0.7 else seed
        tried = min(tally.absent, 1 + int(ABSENT_TRIED * uniform(rng) ** 3))
    for position in range(tried):
        customer = lists.absent[(first + position) % tally.absent]
        node = state.nodes[customer]
        # A customer who stays out grows dearer, until an easier one is left out in its place.
        node.penalty = min(node.penalty * PENALTY_GROWTH, state.settings[0].most_penalty)
        lists.waiting[position], tally.waiting, penalties = customer, position + 1, penalties + node.penalty
    operator, luck = 0, uniform(rng)
    while operator < len(lists.operators) - 1 and luck >= lists.operators[operator]:
        operator, luck = operator + 1, luck - lists.operators[operator]
    if operator == 0:
        remove_strings(network, state, lists, seed)
    elif operator == 1:
        remove_related(network, state, lists, seed)
    elif operator == 2:
        remove_route(network, state, lists, seed)
    elif operator == 3:
        change_fleet(network, state, lists, seed)
    else:
        swap_tails(network, state, lists, seed)
    sort_waiting(network, state, lists)
    return penalties


@inlined
def _recreate(
    network: Network, state: State, lists: Lists, memory: Memory, cargo: Cargo, allowance: float, eager: bool
) -> float:
    """What is left of the allowance for the extra cost of the touched routes' loads; negative if nothing is."""
    tally, settings = state.tally[0], state.settings[0]
    feasible = True
    for entry in range(tally.touched):
        refresh(network, state, state.journal[entry].slot)
    for entry in range(tally.touched):
        slot = state.journal[entry].slot
        feasible &= choose_vehicle(network, state, memory.sizing, cargo, slot) and not has_conflict(
            network, state, slot
        )
    if not feasible:
        return -1.0
    for position in range(tally.waiting):
        customer = lists.waiting[position]
        if not insert(network, state, lists.sequence, memory, cargo, customer, eager):
            allowance -= state.nodes[customer].penalty
    for entry in range(tally.touched):
        was = state.journal[entry]
        route = state.routes[was.slot]
        if not route.on_time:  # where roads break the triangle inequality, removing a stop can make a route late
            return -1.0
        if tally.favourite >= 0:
            choose_vehicle(network, state, memory.sizing, cargo, was.slot)
        allowance += driving_cost(network, was) - driving_cost(network, route) + settings.price * was.extra
        allowance -= drain_discount(settings, network.vehicles[was.vehicle].fixed_cost, was.bulk)
        allowance += drain_discount(settings, network.vehicles[route.vehicle].fixed_cost, route.bulk)
    tally.trial_gap = gap_cost(network, state)
    return allowance + tally.gap - tally.trial_gap


@inlined
def _loads(
    network: Network, state: State, sequence: np.ndarray, memory: Memory, cargo: Cargo, allowance: float
) -> bool:
    """Whether every touched route loads within the allowance: by its quick bound, then for real, riskiest first."""
    tally, settings = state.tally[0], state.settings[0]
    if not settings.tries:
        return True
    pending = 0
    for entry in range(tally.touched):
        was = state.journal[entry]
        route = state.routes[was.slot]
        stops = sequence[: list_stops(state.nodes, route.first, sequence, 0)]
        unchanged = route.length == was.length and route.vehicle == was.vehicle
        for position in range(route.length if unchanged else 0):
            unchanged &= stops[position] == state.journal_stops[was.offset + position]
        route.pending = route.length > 1 and not unchanged
        if route.pending:
            known, route.extra, _ = consult(memory, cargo, route.vehicle, stops, -1, settings.tries)
            route.pending += (known == NO_LOAD) + (
                known == NO_LOAD and recall(memory.cache, cache_key(memory, route.vehicle, stops))[3] > 0
            )
        elif unchanged or not route.length:
            route.extra, route.try_number = was.extra if unchanged else 0, was.try_number
        else:
            route.extra, route.try_number = network.alone[route.first, route.vehicle], ALONE
        pending += route.pending > 0
        allowance -= settings.price * route.extra
        if allowance < 0 or route.extra == NO_LOAD:
            return False
    tally.candidates += pending > 0
    for left in range(pending, 0, -1):
        slot = -1
        for entry in range(tally.touched):
            other = state.journal[entry].slot
            if state.routes[other].pending and (slot < 0 or _risk(state, other) > _risk(state, slot)):
                slot = other
        route = state.routes[slot]
        route.pending = 0
        stops = sequence[: list_stops(state.nodes, route.first, sequence, 0)]
        if network.reversible and _is_better_backwards(memory, route.vehicle, stops):
            reverse(network, state, slot)
            list_stops(state.nodes, route.first, sequence, 0)
        cap = int(min(route.extra + allowance / settings.price, NO_LOAD - 1)) if settings.price else NO_LOAD - 1
        extra, _, route.try_number = consult(memory, cargo, route.vehicle, stops, cap, settings.tries)
        if tally.candidates % SAMPLE_EVERY == 0:
            pool_route(memory.asked, sequence_key(route.vehicle, stops), route.vehicle, stops, 0.0, 0, 0)
        if extra > cap:
            gain = tally.best_cost - tally.cost - _cost_change(network, state)
            if left <= 2 and gain > 0:
                pool_route(
                    memory.near_misses, sequence_key(route.vehicle, stops), route.vehicle, stops, -gain, route.extra, 0
                )
            return False
        allowance -= settings.price * (extra - route.extra)
        route.extra = extra
        cost = driving_cost(network, route) + settings.price * extra
        pool_route(memory.pool, set_key(route.vehicle, stops), route.vehicle, stops, cost, extra, route.try_number)
    return True


@inlined
def _risk(state: State, slot: int) -> float:
    """A route that has failed before comes first, and one that has loaded last."""
    return state.routes[slot].size + 10 * state.routes[slot].pending


@inlined
def _is_better_backwards(memory: Memory, vehicle: int, stops: np.ndarray) -> bool:
    """If it is known to load that way, or has had fewer tries."""
    extra, _, _, tries = recall(memory.cache, sequence_key(vehicle, stops))
    back_extra, _, _, back_tries = recall(memory.cache, backward_key(vehicle, stops))
    return extra == NO_LOAD and (back_extra < NO_LOAD or max(back_tries, 0) < tries)


@inlined
def _cost_change(network: Network, state: State) -> float:
    change = state.tally[0].trial_gap - state.tally[0].gap
    for entry in range(state.tally[0].touched):
        was = state.journal[entry]
        route = state.routes[was.slot]
        change += driving_cost(network, route) - driving_cost(network, was)
        change += state.settings[0].price * (route.extra - was.extra)
    return change


@inlined
def _accept(network: Network, state: State, lists: Lists, best: Best, memory: Memory) -> None:
    tally = state.tally[0]
    tally.cost, tally.gap = tally.cost + _cost_change(network, state), tally.trial_gap
    _update_absent(state, lists)
    for entry in range(tally.touched):
        slot = state.journal[entry].slot
        route = state.routes[slot]
        if not route.unsaved:
            best.unsaved[tally.unsaved], route.unsaved = slot, 1
            tally.unsaved += 1
        if route.length and not state.settings[0].tries:
            stops = lists.sequence[: list_stops(state.nodes, route.first, lists.sequence, 0)]
            pool_route(
                memory.pool, set_key(route.vehicle, stops), route.vehicle, stops, driving_cost(network, route), 0, 0
            )
    close_journal(state)
    if tally.absent < tally.best_absent or (tally.absent == tally.best_absent and tally.cost < tally.best_cost):
        save_best(state, best)


@inlined
def _update_absent(state: State, lists: Lists) -> None:
    tally = state.tally[0]
    for position in range(tally.waiting):
        customer = lists.waiting[position]
        node = state.nodes[customer]
        if node.route == ABSENT and node.listed < 0:
            lists.absent[tally.absent], node.listed = customer, tally.absent
            tally.absent += 1
        elif node.route != ABSENT and node.listed >= 0:
            tally.absent -= 1
            moved = lists.absent[tally.absent]
            lists.absent[node.listed], state.nodes[moved].listed = moved, node.listed
            node.listed = -1


@compiled
def save_best(state: State, best: Best) -> None:
    tally = state.tally[0]
    for entry in range(tally.unsaved):
        slot = best.unsaved[entry]
        state.routes[slot].unsaved = 0
        best.routes[slot] = state.routes[slot]
        stop = state.routes[slot].first
        while stop:
            best.next[stop] = state.nodes[stop].next
            stop = state.nodes[stop].next
    tally.unsaved, tally.best_cost, tally.best_absent = 0, tally.cost, tally.absent
