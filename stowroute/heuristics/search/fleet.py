"""Which vehicle type a route may have, and which it should."""

import numpy as np

from stowroute.heuristics.search.control import moved_on
from stowroute.heuristics.search.links import list_duty
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.sizing import Sizing, collecting_leeway, leeway
from stowroute.heuristics.search.state import NO_TRIP, Route, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.evaluator.departure import has_timetable
from stowroute.problem.evaluator.duty import evaluate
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
    return route.pinned == state.totals[0].iterations + 1


@inlined
def is_apart(network: Network, state: State, customer: int, slot: int) -> bool:
    """Whether the customer must travel apart from someone on this route."""
    found = False
    for index in range(network.first_conflict[customer], network.first_conflict[customer + 1]):
        found |= state.nodes[network.conflicts[index]].route == slot
    return found


@inlined
def has_conflict(network: Network, state: State, slot: int) -> bool:
    stop = state.routes[slot].first if len(network.conflicts) else 0
    while stop and not is_apart(network, state, stop, slot):
        stop = state.nodes[stop].next
    return stop > 0


@compiled
def choose_vehicle(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int) -> bool:
    """Moves a route, with the later trips of its duty, to the type that seems cheapest. False if it is overloaded."""
    route = state.routes[slot]
    route.estimate = np.nan
    if not route.length:
        return True
    if route.previous_trip == NO_TRIP and len(network.vehicles) > 1:
        best, chosen = np.inf, route.vehicle
        for kind in range(len(network.vehicles)):
            cost = _cost_of_loads(network, state, sizing, cargo, slot, kind)
            cost += moved_on(network, state, slot, kind) if cost < best else 0.0
            if cost < best:
                cost += _least_driving(network, state, slot, kind, best - cost)
                if cost < best:
                    best, chosen = cost, kind
        if chosen != route.vehicle:
            route.vehicle = chosen
            retime(network, state, slot, 0)
    return takes(network.vehicles[route.vehicle], route)


@inlined
def _cost_of_loads(network: Network, state: State, sizing: Sizing, cargo: Cargo, slot: int, kind: int) -> float:
    """The fixed cost and the estimated load costs of a duty on this type; infinite if some trip seems not to fit."""
    vehicle = network.vehicles[kind]
    cost = vehicle.fixed_cost
    while slot != NO_TRIP:
        route = state.routes[slot]
        if kind != route.vehicle and not (state.spare[kind] > 0 and might_load(network, state, sizing, route, kind)):
            return np.inf
        load_cost = estimate(cargo, kind, state.aboard[slot], network.demand[0], state.totals[0].optimism)
        if load_cost == np.inf or not takes(vehicle, route):
            return np.inf
        cost, slot = cost + state.settings[0].price * load_cost, route.next_trip
    return cost


@inlined
def _least_driving(network: Network, state: State, slot: int, kind: int, most: float) -> float:
    route, shifts = state.routes[slot], network.rules.shifts
    if shifts[kind].twin == shifts[route.vehicle].twin:
        return shifts[kind].distance_cost * state.trips[slot].distance + route.timing if route.on_time else np.inf
    return _driving_on_other_shift(network, state, slot, kind, most)


@only_with("duties", otherwise=np.inf)
def _driving_on_other_shift(network: Network, state: State, slot: int, kind: int, most: float) -> float:
    """Infinite unless it is below `most`, and has a timetable."""
    stops = state.duty[: list_duty(state, slot, NO_TRIP, 0)]
    least = evaluate(network.rules, kind, stops)
    cost = network.vehicles[kind].distance_cost * least.distance + least.timing
    return cost if cost < most and has_timetable(network.rules, state.labels, kind, stops) else np.inf


@inlined
def might_load(network: Network, state: State, sizing: Sizing, route: Route, kind: int) -> bool:
    """On another type, by its size. In a sketch nothing else keeps a route within its quota."""
    if route.length == 1:
        return network.alone[route.first, kind] != NO_LOAD
    optimism, room = state.totals[0].optimism, sizing.rooms[kind]
    stretch = leeway(sizing, optimism, state.settings[0], route.length)
    too_full = route.size > stretch * room or route.peak_size > collecting_leeway(stretch, optimism) * room
    return not too_full
