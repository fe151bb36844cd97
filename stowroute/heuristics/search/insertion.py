"""Putting the waiting customers back, each at its cheapest place by the loader's estimate."""

import numpy as np

from stowroute.heuristics.search.fleet import carries, is_pinned
from stowroute.heuristics.search.memory import backward_key, cache_key, consult, recall
from stowroute.heuristics.search.prices import added_lateness, out_of_band
from stowroute.heuristics.search.routes import change_vehicle, drain_discount, link, open_route, refresh, touch
from stowroute.heuristics.search.sizing import leeway
from stowroute.heuristics.search.state import Lists, Memory, Network, Sizing, State
from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.problem import SLACK

NEW_ROUTE, NOWHERE = -1, -2
NEAR = 40  # only the routes of so many neighbours are tried, so that an insertion's cost does not grow with the day
BLINK = 0.02
REFUSALS_PER_ROUTE = 4
MOST_REFUSALS = 12


@inlined
def sort_waiting(network: Network, state: State, lists: Lists) -> None:
    """Into one of several orders, chosen at random."""
    rule = uniform(state.rng)
    for position in range(state.tally[0].waiting):
        customer = lists.waiting[position]
        if rule < 0.35:
            priority = uniform(state.rng)
        elif rule < 0.65:
            priority = -network.bulk[customer]
        elif rule < 0.8:
            priority = -network.distance[0, customer]
        elif rule < 0.88:
            priority = network.distance[0, customer]
        else:
            priority = network.visits[customer].due - network.visits[customer].opens + uniform(state.rng) * SLACK
        while position and lists.priority[position - 1] > priority:
            lists.priority[position], lists.waiting[position] = (
                lists.priority[position - 1],
                lists.waiting[position - 1],
            )
            position -= 1
        lists.priority[position], lists.waiting[position] = priority, customer


@inlined
def _best_position(network: Network, state: State, route: Row, customer: int) -> tuple[float, float, int]:
    """The cheapest detour that keeps every window, the lateness that it costs, and the stop that it follows."""
    rate = network.vehicles[route.vehicle].distance_cost
    noise, per_cost = (state.settings[0].noise / rate, 1 / rate) if rate else (0.0, 1e6)
    nodes, visit, stamp = state.nodes, network.visits[customer], state.tally[0].insertions
    best, place = np.inf, (np.inf, 0.0, 0)
    before, after, leaves, barred = 0, route.first, 0.0, route.barred
    while leaves <= visit.closes + SLACK:
        latest = nodes[after].latest if after else network.visits[0].closes + SLACK
        if latest >= visit.opens + visit.service and barred != stamp:
            leg = nodes[after].leg if after else route.last_leg
            detour = network.distance_to[customer, before] + network.distance[customer, after] - leg
            if detour < best:
                start = max(leaves + network.time_to[customer, before] * network.time_factor, visit.opens)
                arrival = start + visit.service + network.time[customer, after] * network.time_factor
                if start <= visit.closes + SLACK and arrival <= latest:
                    luck, late = uniform(state.rng), 0.0
                    if network.soft:
                        late = added_lateness(network, state, customer, start, after, (best - detour) / per_cost)
                    if luck > BLINK and detour + noise * luck + late * per_cost < best:
                        best, place = detour + noise * luck + late * per_cost, (detour + noise * luck, late, before)
        if not after:
            break
        before, leaves, barred, after = after, nodes[after].leaves, nodes[after].barred, nodes[after].next
    return place


@inlined
def _cheapest_place(
    network: Network, state: State, sizing: Sizing, cargo: Cargo, customer: int, scan: int, shared: bool
) -> tuple[int, int, int, float]:
    """The route, the stop to follow, the vehicle type and the loader's estimate. Unless `shared`, a new route."""
    tally, settings, visit, demand = (
        state.tally[0],
        state.settings[0],
        network.visits[customer],
        network.demand[customer],
    )
    best, place = np.inf, (NOWHERE, 0, 0, 0.0)
    near = min(network.neighbours.shape[1], NEAR)
    for index in range(network.first_conflict[customer], network.first_conflict[customer + 1]):
        if state.nodes[network.conflicts[index]].route >= 0:
            state.routes[state.nodes[network.conflicts[index]].route].scanned = scan
    for rank in range(network.neighbours.shape[1] + tally.touched if shared else 0):
        if rank < tally.touched:
            slot = state.journal[rank].slot
        elif rank - tally.touched < near or best == np.inf:
            slot = state.nodes[network.neighbours[customer, rank - tally.touched]].route
        else:
            break
        if slot < 0 or state.routes[slot].scanned == scan:
            continue
        route = state.routes[slot]
        route.scanned = scan
        if not route.length or route.refusals >= tally.insertions * MOST_REFUSALS + REFUSALS_PER_ROUTE:
            continue
        if not route.touched:  # the estimate changes with each iteration's optimism
            route.guess = np.nan
        current, stretch = network.vehicles[route.vehicle], leeway(sizing, tally.optimism, settings, route.length + 1)
        detour, late, before = np.nan, 0.0, 0
        for kind in range(len(network.vehicles)):
            vehicle = network.vehicles[kind]
            if kind != route.vehicle and (state.spare[kind] <= 0 or is_pinned(state, route)):
                continue
            if not carries(
                vehicle, route.weight + visit.weight, route.volume + visit.volume, route.banned | visit.banned
            ):
                continue
            if route.size + sizing.sizes[customer] > stretch * sizing.rooms[kind]:
                continue
            if np.isnan(detour):
                detour, late, before = _best_position(network, state, route, customer)
            if detour == np.inf:
                break
            cost = (
                vehicle.fixed_cost - current.fixed_cost + late
                + vehicle.distance_cost * (route.distance + detour) - current.distance_cost * route.distance
                + drain_discount(settings, current.fixed_cost, route.bulk)
                - drain_discount(settings, vehicle.fixed_cost, route.bulk + network.bulk[customer])
            )  # fmt: skip
            if network.gap_price:
                further = out_of_band(state, route.weight + visit.weight) - out_of_band(state, route.weight)
                cost += network.gap_price * further
            if cost < best or kind != route.vehicle:
                guess = estimate(cargo, kind, state.aboard[slot], demand, tally.optimism)
                if guess == np.inf:
                    continue
                if np.isnan(route.guess):
                    route.guess = estimate(cargo, route.vehicle, state.aboard[slot], network.demand[0], tally.optimism)
                cost += settings.price * (guess - min(route.guess, guess if kind == route.vehicle else route.extra))
                if cost < best:
                    best, place = cost, (slot, before, kind, guess)

    start = max(network.time[0, customer] * network.time_factor, visit.opens)
    back = start + visit.service + network.time[customer, 0] * network.time_factor
    if start <= visit.closes + SLACK and back <= network.visits[0].closes + SLACK:
        first, end, favourite = 0, len(network.vehicles), tally.favourite
        if favourite >= 0 and state.spare[favourite] > 0 and network.alone[customer, favourite] != NO_LOAD:
            first, end = favourite, favourite + 1
        for kind in range(first, end):
            vehicle = network.vehicles[kind]
            cost = vehicle.fixed_cost + visit.late_cost * max(start - visit.due, 0.0)
            cost += vehicle.distance_cost * (network.distance_to[customer, 0] + network.distance[customer, 0])
            if cost < best and state.spare[kind] > 0 and network.alone[customer, kind] != NO_LOAD:
                guess = float(network.alone[customer, kind])
                if cost + settings.price * guess < best:
                    best, place = cost + settings.price * guess, (NEW_ROUTE, 0, kind, guess)
    return place


@inlined
def _with_customer(state: State, stops: np.ndarray, slot: int, before: int, customer: int) -> int:
    length, stop = 0, 0
    while True:
        if stop == before:
            stops[length], length = customer, length + 1
        stop = state.nodes[stop].next if stop else state.routes[slot].first
        if not stop:
            return length
        stops[length], length = stop, length + 1


@compiled
def insert(
    network: Network, state: State, stops: np.ndarray, memory: Memory, cargo: Cargo, customer: int, eager: bool
) -> bool:
    """Whether the customer found a place. With `eager`, only a place that the loader confirms will do."""
    tally, settings = state.tally[0], state.settings[0]
    tally.insertions += 1
    for refusal in range(MOST_REFUSALS + 1):
        slot, before, kind, guess = _cheapest_place(
            network,
            state,
            memory.sizing,
            cargo,
            customer,
            tally.insertions * (MOST_REFUSALS + 1) + refusal,
            refusal < MOST_REFUSALS,
        )
        if slot == NOWHERE:
            return False
        if slot == NEW_ROUTE:
            slot = open_route(state, kind)
            state.routes[slot].pinned = (tally.iterations + 1) * (kind == tally.favourite)
        elif settings.tries and (eager or settings.recall):
            route, longer = state.routes[slot], stops[: _with_customer(state, stops, slot, before, customer)]
            if eager:
                refused = consult(memory, cargo, kind, longer, NO_LOAD - 1, settings.tries)[0] == NO_LOAD
            else:
                extra, least, _, tries = recall(memory.cache, cache_key(memory, kind, longer))
                # The more often a sequence has failed, the less often it gets another chance.
                refused = least == NO_LOAD or (extra == NO_LOAD and uniform(state.rng) * settings.tries < tries)
                if refused and network.reversible:
                    refused = recall(memory.cache, backward_key(kind, longer))[0] == NO_LOAD
            if refused:
                route.refusals = max(route.refusals, tally.insertions * MOST_REFUSALS) + 1
                if before:
                    state.nodes[before].barred = tally.insertions
                else:
                    route.barred = tally.insertions
                continue
        touch(state, slot)
        change_vehicle(state, state.routes[slot], kind)
        link(state, slot, before, customer)
        refresh(network, state, slot)
        state.routes[slot].guess = guess
        return True
    return False
