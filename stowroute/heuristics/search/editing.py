"""One duty apart from any plan, in an idle worker's state. Bids and substitutes are made so, by the search's own moves.

The duty's trips have the first slots, in their order. An edit is taken back by `undo`, or kept by `close_journal`.
"""

import numpy as np

from stowroute.heuristics.search.fleet import is_apart, takes
from stowroute.heuristics.search.links import add_up, hold_name, join_trips, link
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.positions import EVERYWHERE, best_position, nowhere
from stowroute.heuristics.search.prices import driving_cost
from stowroute.heuristics.search.routes import close_journal
from stowroute.heuristics.search.sizing import Sizing, collecting_leeway
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, Position, Room, State
from stowroute.heuristics.search.timing import retime
from stowroute.jit.compiling import compiled, inlined
from stowroute.problem.evaluator.rules import NO_NAME

OPTIMISM = 0.5  # about the legs that have collected pieces aboard, which no estimate sees


@compiled
def lay_out(network: Network, state: State, vehicle: int, stops: np.ndarray) -> None:
    """In place of the duty that was there. A 0 ends each trip."""
    totals = state.totals[0]
    for slot in range(totals.slots):
        route = state.routes[slot]
        while route.first:
            state.nodes[route.first].route, route.first = ABSENT, state.nodes[route.first].next
        route.last = 0
        hold_name(state, slot, NO_NAME)
    totals.slots, state.routes[0].vehicle = 0, vehicle
    for position in range(len(stops)):
        slot = totals.slots
        if stops[position]:
            link(network, state, slot, state.routes[slot].last, stops[position])
        else:
            add_up(network, state, slot)
            join_trips(state, slot - 1 if slot else NO_TRIP, slot)
            join_trips(state, slot, NO_TRIP)
            totals.slots += 1
    retime(network, state, 0, 0)
    close_journal(state)


@compiled
def sum_up(network: Network, state: State, slot: int) -> None:
    """After an edit. A trip that has lost every stop stays in its duty, since it is to get others."""
    add_up(network, state, slot)
    retime(network, state, slot, 0)


@compiled
def position_for(network: Network, state: State, sizing: Sizing, slot: int, customer: int, most: float) -> Position:
    if is_apart(network, state, customer, slot):
        return nowhere(most)
    kind = state.routes[slot].vehicle
    size = collecting_leeway(np.inf, OPTIMISM) * sizing.rooms[kind]
    room = Room(network.vehicles[kind].max_weight, network.vehicles[kind].max_volume, size)
    return best_position(network, state, slot, customer, room, most, EVERYWHERE)


@inlined
def add_stop(network: Network, state: State, slot: int, before: int, customer: int) -> None:
    """To a trip that has been touched and summed up."""
    is_sound = state.routes[slot].length and state.routes[0].on_time
    link(network, state, slot, before, customer)
    if is_sound:
        retime(network, state, slot, customer)
    else:
        sum_up(network, state, slot)


@inlined
def duty_driving(network: Network, state: State, slot: int) -> float:
    """What the duty costs apart from its loads, once this trip is summed up; infinite if it cannot be driven so."""
    route, cost = state.routes[slot], 0.0
    if not (state.routes[0].on_time and takes(network.vehicles[route.vehicle], route)):
        return np.inf
    for trip in range(state.totals[0].slots):
        cost += driving_cost(network, state.routes[trip])
    return cost
