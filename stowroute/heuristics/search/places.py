"""The cheapest place for one customer, by the loader's estimate: on a route nearby, or on a new one."""

import numpy as np

from stowroute.heuristics.search.duty_places import (
    as_further_trip,
    best_position_in_duty,
    cost_on_other_shift,
    may_change_type,
    most_to_pay,
    on_new_duty,
)
from stowroute.heuristics.search.fleet import carries, is_pinned
from stowroute.heuristics.search.legs import Room, first_position, has_room, may_have_room
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.place import NEW_ROUTE, NOWHERE, Place
from stowroute.heuristics.search.prices import added_lateness, drain_discount, out_of_band
from stowroute.heuristics.search.sizing import Sizing, collecting_leeway, leeway
from stowroute.heuristics.search.state import Route, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.problem import SLACK

REFUSALS_PER_ROUTE = 4  # by the loader, after which one insertion gives a route up
MOST_REFUSALS = 12  # after which it tries only a new route


@inlined
def cheapest_place(
    network: Network, state: State, sizing: Sizing, cargo: Cargo, customer: int, scan: int, shared: bool
) -> Place:
    """`scan` is a new number, which marks the routes that have been looked at. Unless `shared`, a new route."""
    tally, best = state.tally[0], Place(np.inf, NOWHERE, 0, 0, 0.0)
    _rule_out_conflicts(network, state, customer, scan)
    must_serve = most_to_pay(network, state, customer) == np.inf
    near = state.params.near if must_serve else state.params.near_skipped
    # The ruined routes come first, then those of the neighbours: of far ones only while nothing has been found.
    for rank in range(network.neighbours.shape[1] + tally.touched if shared else 0):
        if rank < tally.touched:
            slot = state.journal[rank].slot
        elif rank - tally.touched < near or (must_serve and best.cost == np.inf):
            slot = state.nodes[network.neighbours[customer, rank - tally.touched]].route
        else:
            break
        if slot < 0 or state.routes[slot].scanned == scan:
            continue
        route = state.routes[slot]
        route.scanned = scan
        if route.length and route.refusals < tally.insertions * MOST_REFUSALS + REFUSALS_PER_ROUTE:
            best = _on_route(network, state, sizing, cargo, customer, slot, best)
    return _alone(network, state, customer, best)


@inlined
def _rule_out_conflicts(network: Network, state: State, customer: int, scan: int) -> None:
    for index in range(network.first_conflict[customer], network.first_conflict[customer + 1]):
        slot = state.nodes[network.conflicts[index]].route
        if slot >= 0:
            state.routes[slot].scanned = scan


@inlined
def _on_route(
    network: Network, state: State, sizing: Sizing, cargo: Cargo, customer: int, slot: int, best: Place
) -> Place:
    """The cheapest place on this route, on its own vehicle type or on a spare one, if that beats `best`."""
    tally, settings, route, visit = state.tally[0], state.settings[0], state.routes[slot], network.visits[customer]
    if not route.touched:  # the estimate changes with each iteration's optimism
        route.estimate = np.nan
    stretch = leeway(sizing, tally.optimism, settings, route.length + 1)
    weight, volume, banned = route.weight + visit.weight, route.volume + visit.volume, route.banned | visit.banned
    detour, late, before = np.nan, 0.0, 0
    for kind in range(len(network.vehicles)):
        if kind != route.vehicle and (state.spare[kind] <= 0 or is_pinned(state, route)):
            continue
        if kind != route.vehicle and not may_change_type(network, route, kind):
            continue
        if not carries(network.vehicles[kind], weight, volume, banned):
            continue
        if route.size + sizing.sizes[customer] > stretch * sizing.rooms[kind]:
            continue
        vehicle, size = network.vehicles[kind], collecting_leeway(stretch, tally.optimism) * sizing.rooms[kind]
        room = Room(vehicle.max_weight, vehicle.max_volume, size)
        if network.collects and not may_have_room(network, state, slot, customer, room):
            continue
        # The position is sought only if some type will do. Without collections it is the same on every type.
        if np.isnan(detour) or network.collects:
            detour, late, before = _position(network, state, slot, customer, room)
        if detour == np.inf:
            continue
        cost = _added_driving(network, state, route, customer, kind, detour, late)
        if cost < best.cost or kind != route.vehicle:
            extra = estimate(cargo, kind, state.aboard[slot], network.demand[customer], tally.optimism)
            if extra < np.inf:
                cost += settings.price * _added_extra(network, state, cargo, slot, kind, extra)
                if cost < best.cost and kind != route.vehicle:
                    cost += cost_on_other_shift(network, state, customer, Place(cost, slot, before, kind, extra))
                if cost < best.cost:
                    best = Place(cost, slot, before, kind, extra)
    return best


def _best_position(network: Network, state: State, slot: int, customer: int, room: Room) -> tuple[float, float, int]:
    """The cheapest detour that keeps every window, the lateness that it costs, and the stop that it follows."""
    route = state.routes[slot]
    rate = network.vehicles[route.vehicle].distance_cost
    noise, per_cost = (state.settings[0].noise / rate, 1 / rate) if rate else (0.0, 1e6)  # as distances
    nodes, visit, insertion = state.nodes, network.visits[customer], state.tally[0].insertions
    best, position = np.inf, (np.inf, 0.0, 0)
    before, after, leaves, barred = first_position(network, route, customer), route.first, 0.0, route.barred
    if before:
        after, leaves, barred = nodes[before].next, nodes[before].leaves, nodes[before].barred
    # Where collections come last, a delivery follows no stop that collects.
    stops_short = network.collects_last and network.pickups[customer].delivers
    while leaves <= visit.closes + SLACK:
        latest = nodes[after].latest if after else network.visits[0].closes + SLACK
        if latest >= visit.opens + visit.service and barred != insertion:
            leg = nodes[after].leg if after else route.last_leg
            detour = network.distance_to[customer, before] + network.distance[customer, after] - leg
            start = _start_between(network, customer, before, leaves, after, latest) if detour < best else np.inf
            if start < np.inf and (not network.collects or has_room(network, state, slot, before, customer, room)):
                luck, late = uniform(state.rng), 0.0
                if network.soft:
                    late = added_lateness(network, state, customer, start, after, (best - detour) / per_cost)
                if luck > state.params.blink and detour + noise * luck + late * per_cost < best:
                    best, position = detour + noise * luck + late * per_cost, (detour + noise * luck, late, before)
        if not after or (stops_short and network.pickups[after].collects):
            break
        before, leaves, barred, after = after, nodes[after].leaves, nodes[after].barred, nodes[after].next
    return position


@only_with("working", otherwise=_best_position)
def _position(network: Network, state: State, slot: int, customer: int, room: Room) -> tuple[float, float, int]:
    return best_position_in_duty(network, state, slot, customer, room)


@inlined
def _start_between(network: Network, customer: int, before: int, leaves: float, after: int, latest: float) -> float:
    """When service starts between two places; infinite if that is too late for the customer, or for `after`."""
    visit = network.visits[customer]
    start = max(leaves + network.time_to[customer, before] * network.time_factor, visit.opens)
    arrival = start + visit.service + network.time[customer, after] * network.time_factor
    return start if start <= visit.closes + SLACK and arrival <= latest else np.inf


@inlined
def _added_driving(
    network: Network, state: State, route: Route, customer: int, kind: int, detour: float, late: float
) -> float:
    """What the route costs more with the customer and on this vehicle type, apart from its load."""
    settings, current, vehicle = state.settings[0], network.vehicles[route.vehicle], network.vehicles[kind]
    cost = vehicle.fixed_cost - current.fixed_cost + late
    cost = cost + vehicle.distance_cost * (route.distance + detour) - current.distance_cost * route.distance
    cost += drain_discount(settings, current.fixed_cost, route.bulk)
    cost -= drain_discount(settings, vehicle.fixed_cost, route.bulk + network.bulk[customer])
    if network.gap_price:
        further = out_of_band(state, route.weight + network.visits[customer].weight) - out_of_band(state, route.weight)
        cost += network.gap_price * further
    return cost


@inlined
def _added_extra(network: Network, state: State, cargo: Cargo, slot: int, kind: int, extra: float) -> float:
    """By how much this estimate is above the route's present one."""
    route = state.routes[slot]
    if np.isnan(route.estimate):
        route.estimate = estimate(cargo, route.vehicle, state.aboard[slot], network.demand[0], state.tally[0].optimism)
    return extra - min(route.estimate, extra if kind == route.vehicle else route.extra)


def _on_new_route(network: Network, state: State, customer: int, best: Place) -> Place:
    """The customer alone on the cheapest spare vehicle, or on the iteration's favourite type, if that beats `best`."""
    visit = network.visits[customer]
    start = _start_between(network, customer, 0, 0.0, 0, network.visits[0].closes + SLACK)
    if start == np.inf:
        return best
    first, end, favourite = 0, len(network.vehicles), state.tally[0].favourite
    if favourite >= 0 and state.spare[favourite] > 0 and network.alone[customer, favourite] != NO_LOAD:
        first, end = favourite, favourite + 1
    for kind in range(first, end):
        vehicle, extra = network.vehicles[kind], network.alone[customer, kind]
        cost = vehicle.fixed_cost + visit.late_cost * max(start - visit.due, 0.0)
        cost += vehicle.distance_cost * (network.distance_to[customer, 0] + network.distance[customer, 0])
        cost += state.settings[0].price * extra
        if cost < best.cost and state.spare[kind] > 0 and extra != NO_LOAD:
            best = Place(cost, NEW_ROUTE, 0, kind, float(extra))
    return best


@only_with("working", otherwise=_on_new_route)
def _alone(network: Network, state: State, customer: int, best: Place) -> Place:
    best = on_new_duty(network, state, customer, best)
    return as_further_trip(network, state, customer, best) if network.has_trips else best
