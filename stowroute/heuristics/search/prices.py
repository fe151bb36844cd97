"""What a route costs, and what an uneven fleet adds."""

import numpy as np

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import NO_TRIP, Route, Settings, State
from stowroute.jit.compiling import compiled, inlined


@inlined
def driving_cost(network: Network, route: Route) -> float:
    """All of a route's cost but its load's."""
    vehicle = network.vehicles[route.vehicle]
    fixed_cost = vehicle.fixed_cost if route.previous_trip == NO_TRIP else 0.0
    return fixed_cost + vehicle.distance_cost * route.distance + route.timing + route.prices if route.length else 0.0


@inlined
def cost_change(network: Network, state: State) -> float:
    """By how much this iteration has raised the plan's cost."""
    change = state.totals[0].trial_gap - state.totals[0].gap
    for entry in range(state.totals[0].touched):
        was = state.journal.routes[entry]
        route = state.routes[was.slot]
        change += driving_cost(network, route) - driving_cost(network, was)
        change += state.settings[0].price * (route.load_cost - was.load_cost)
    return change


@inlined
def drain_discount(settings: Settings, fixed_cost: float, bulk: float) -> float:
    """On a vehicle whose duty has so much bulk. It guides the search only, and is no part of a plan's cost."""
    return settings.draining * fixed_cost * max(1 - bulk / settings.full_bulk, 0.0) ** 2 if bulk else 0.0


@compiled
def weight_range(network: Network, state: State) -> tuple[float, float]:
    """Of the lightest and the heaviest load."""
    lightest, heaviest = np.inf, 0.0
    for index in range(len(network.beside)):
        lightest, heaviest = min(lightest, network.beside[index]), max(heaviest, network.beside[index])
    for slot in range(state.totals[0].slots):
        route = state.routes[slot]
        if route.length:
            lightest, heaviest = min(lightest, route.weight), max(heaviest, route.weight)
    return min(lightest, heaviest), heaviest


@inlined
def gap_cost(network: Network, state: State) -> float:
    if not network.gap_price:
        return 0.0
    lightest, heaviest = weight_range(network, state)
    return network.gap_price * (heaviest - lightest)


@inlined
def aim_for_narrower(network: Network, state: State, building: bool) -> None:
    """The gap changes only with the two extreme loads, so insertion aims every load at a band inside it."""
    totals = state.totals[0]
    totals.lightest, totals.heaviest = 0.0, np.inf
    if network.gap_price and not building:
        lightest, heaviest = weight_range(network, state)
        inwards = state.params.narrowing * totals.optimism * (heaviest - lightest)
        totals.lightest, totals.heaviest = lightest + inwards, heaviest - inwards


@inlined
def out_of_band(state: State, weight: float) -> float:
    return max(state.totals[0].lightest - weight, 0.0) + max(weight - state.totals[0].heaviest, 0.0)
