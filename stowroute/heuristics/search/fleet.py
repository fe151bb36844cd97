"""Which vehicle type a route may have, and which it should."""

import numpy as np

from stowroute.heuristics.search.duties import can_drive, list_duty, retime
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import change_vehicle
from stowroute.heuristics.search.sizing import Sizing, collecting_leeway, leeway
from stowroute.heuristics.search.state import NO_TRIP, Route, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.duties.bound import bound
from stowroute.problem.problem import SLACK, Vehicle


@inlined
def carries(vehicle: Vehicle, weight: float, volume: float, banned: int) -> bool:
    return weight <= vehicle.max_weight + SLACK and volume <= vehicle.max_volume + SLACK and not banned & vehicle.bit


@inlined
def takes(vehicle: Vehicle, route: Route) -> bool:
    """Whether it carries the route as it stands, on every leg."""
    return carries(vehicle, route.peak_weight, route.peak_volume, route.banned) and not route.collects_early


@inlined
def is_pinned(state: State, route: Route) -> bool:
    return route.pinned == state.tally[0].iterations + 1


@inlined
def has_conflict(network: Network, state: State, slot: int) -> bool:
    """Whether two of the route's customers must travel apart."""
    stop = state.routes[slot].first if len(network.conflicts) else 0
    while stop:
        for index in range(network.first_conflict[stop], network.first_conflict[stop + 1]):
            if state.nodes[network.conflicts[index]].route == slot:
                return True
        stop = state.nodes[stop].next
    return False


def _choose_for_route(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int) -> bool:
    route, best, chosen = state.routes[slot], np.inf, -1
    for kind in range(len(network.vehicles)):
        vehicle = network.vehicles[kind]
        if kind != route.vehicle and not _is_worth_a_move(network, state, sizing, route, kind):
            continue
        if takes(vehicle, route):
            extra = estimate(cargo, kind, state.aboard[slot], network.demand[0], state.tally[0].optimism)
            cost = vehicle.fixed_cost + vehicle.distance_cost * route.distance + state.settings[0].price * extra
            if extra < np.inf and cost < best:
                best, chosen, route.estimate = cost, kind, extra
    if chosen >= 0:
        change_vehicle(state, route, chosen)
    else:
        route.estimate = route.extra  # the estimate may be too careful: the loader has the last word
    return takes(network.vehicles[route.vehicle], route)


@only_with("working", otherwise=_choose_for_route, inline=False)
def choose_vehicle(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int) -> bool:
    """Moves a route, with the later trips of its duty, to the type that seems cheapest. False if it is overloaded."""
    route = state.routes[slot]
    route.estimate = np.nan
    if not route.length:
        return True
    if route.previous_trip == NO_TRIP and len(network.vehicles) > 1:
        stops = state.duty[: list_duty(state, slot, NO_TRIP, 0)]
        best, chosen = np.inf, route.vehicle
        for kind in range(len(network.vehicles)):
            cost = _cost_of_loads(network, state, sizing, cargo, slot, kind)
            if cost < best:
                cost += _least_driving(network, state, slot, kind, stops)
                if cost < best and (kind == route.vehicle or can_drive(network, state, kind, stops)):
                    best, chosen = cost, kind
        if chosen != route.vehicle:
            route.vehicle = chosen
            retime(network, state, slot)
    return takes(network.vehicles[route.vehicle], route)


@inlined
def _cost_of_loads(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int, kind: int) -> float:
    """The fixed cost and the estimated extras of a duty on this type; infinite if some trip seems not to fit."""
    vehicle = network.vehicles[kind]
    cost = vehicle.fixed_cost
    while slot != NO_TRIP:
        route = state.routes[slot]
        if kind != route.vehicle and not _is_worth_a_move(network, state, sizing, route, kind):
            return np.inf
        extra = estimate(cargo, kind, state.aboard[slot], network.demand[0], state.tally[0].optimism)
        if extra == np.inf or not takes(vehicle, route):
            return np.inf
        cost, slot = cost + state.settings[0].price * extra, route.next_trip
    return cost


@inlined
def _least_driving(network: Network, state: State, slot: int, kind: int, stops: np.ndarray) -> float:
    route, shifts = state.routes[slot], network.day.shifts
    if shifts[kind].twin == shifts[route.vehicle].twin:
        return shifts[kind].distance_cost * state.trips[slot].distance + route.timing if route.on_time else np.inf
    least = bound(network.day, kind, stops)
    return shifts[kind].distance_cost * least.distance + least.timing if least.timing < np.inf else np.inf


@inlined
def _is_worth_a_move(network: Network, state: State, sizing: Sizing, route: Route, kind: int) -> bool:
    """Whether one of this type is spare, and the route might load on it."""
    if state.spare[kind] <= 0:
        return False
    if route.length == 1:
        return network.alone[route.first, kind] != NO_LOAD
    optimism, room = state.tally[0].optimism, sizing.rooms[kind]
    stretch = leeway(sizing, optimism, state.settings[0], route.length)
    too_full = route.size > stretch * room or route.peak_size > collecting_leeway(stretch, optimism) * room
    return not too_full
