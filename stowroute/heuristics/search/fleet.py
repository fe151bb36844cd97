"""Which vehicle type a route may have, and which it should."""

import numpy as np

from stowroute.heuristics.search.routes import change_vehicle
from stowroute.heuristics.search.sizing import leeway
from stowroute.heuristics.search.state import Network, Sizing, State
from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.problem import SLACK


@inlined
def carries(vehicle: Row, weight: float, volume: float, banned: int) -> bool:
    return weight <= vehicle.max_weight + SLACK and volume <= vehicle.max_volume + SLACK and not banned & vehicle.bit


@inlined
def is_pinned(state: State, route: Row) -> bool:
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


@compiled
def choose_vehicle(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int) -> bool:
    """Moves a route to the type that seems cheapest. False if no type can carry it."""
    route, settings, optimism, best, chosen = state.routes[slot], state.settings[0], state.tally[0].optimism, np.inf, -1
    for kind in range(len(network.vehicles)):
        vehicle = network.vehicles[kind]
        if kind != route.vehicle:
            too_small = route.size > leeway(sizing, optimism, settings, route.length) * sizing.rooms[kind]
            if state.spare[kind] <= 0 or (
                network.alone[route.first, kind] == NO_LOAD if route.length == 1 else too_small
            ):
                continue
        if carries(vehicle, route.weight, route.volume, route.banned):
            guess = estimate(cargo, kind, state.aboard[slot], network.demand[0], optimism)
            cost = vehicle.fixed_cost + vehicle.distance_cost * route.distance + settings.price * guess
            if guess < np.inf and cost < best:
                best, chosen, route.guess = cost, kind, guess
    if chosen >= 0:
        change_vehicle(state, route, chosen)
    else:
        route.guess = route.extra  # the estimate may be too careful: the loader has the last word
    return carries(network.vehicles[route.vehicle], route.weight, route.volume, route.banned)
