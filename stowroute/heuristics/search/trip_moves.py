"""Moving whole trips between vehicles (Cattaruzza, Absi and Feillet, 2016).

Two duties exchange a run of trips. One run is the seed's trip, or all from it on. The other is empty, one trip, or all
from one on; and its duty may be that of a vehicle not yet in use.
"""

import numpy as np

from stowroute.heuristics.search.fleet import might_load, takes
from stowroute.heuristics.search.links import join_trips, list_trip
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch
from stowroute.heuristics.search.sizing import Sizing
from stowroute.heuristics.search.state import NO_TRIP, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import below, uniform
from stowroute.problem.evaluator.duty import evaluate

MINE, THEIRS, MY_NEW, THEIR_NEW = range(4)  # rows of `State.slots`


@only_with("duties", inline=False)
def move_trips(network: Network, state: State, sizing: Sizing, seed: int) -> None:
    """Makes the first of a few random exchanges that passes the quick tests."""
    slot, rng = state.nodes[seed].route, state.rng
    if slot < 0:
        return
    mine = state.slots[MINE, : _list_slots(state, slot, MINE)]
    my_kind, my_from = state.routes[slot].vehicle, 0
    while mine[my_from] != slot:
        my_from += 1
    for _ in range(3 * state.params.trip_tries):
        their_kind, count = _draw_other_duty(network, state, slot)
        if their_kind < 0:
            continue
        theirs, their_from, tails = state.slots[THEIRS, :count], below(rng, count + 1), uniform(rng) < 0.4
        my_end = len(mine) if tails else my_from + 1
        their_end = count if tails else min(their_from + below(rng, 2), count)
        if my_kind == their_kind and my_end - my_from == len(mine) and their_end - their_from == count:
            continue  # it would change nothing
        my_new = state.slots[MY_NEW, : _splice(state, MY_NEW, mine, my_from, my_end, theirs[their_from:their_end])]
        their_new = state.slots[
            THEIR_NEW, : _splice(state, THEIR_NEW, theirs, their_from, their_end, mine[my_from:my_end])
        ]
        suits_them = _might_drive(network, state, sizing, their_kind, their_new)
        if suits_them and _might_drive(network, state, sizing, my_kind, my_new):
            touch(state, slot)
            if count:
                touch(state, theirs[0])
            _relink(state, my_kind, my_new)
            _relink(state, their_kind, their_new)
            return


@compiled
def _list_slots(state: State, slot: int, row: int) -> int:
    """Writes the slots of this route's duty, and returns their number."""
    slot, count = state.trips[slot].first_trip, 0
    while slot != NO_TRIP:
        state.slots[row, count], count, slot = slot, count + 1, state.routes[slot].next_trip
    return count


@inlined
def _draw_other_duty(network: Network, state: State, slot: int) -> tuple[int, int]:
    """Its vehicle type, or -1 if the draw is no use; and the number of its trips, which are listed as THEIRS."""
    other = below(state.rng, state.totals[0].slots + 1)
    if other == state.totals[0].slots or not state.routes[other].length:
        kind = below(state.rng, len(network.vehicles))
        return kind if state.spare[kind] > 0 else -1, 0
    if state.trips[other].first_trip == state.trips[slot].first_trip:
        return -1, 0
    return state.routes[other].vehicle, _list_slots(state, other, THEIRS)


@compiled
def _splice(state: State, row: int, old: np.ndarray, first: int, end: int, new: np.ndarray) -> int:
    """Writes `old`, with `new` in place of a run of it, and returns the length."""
    length = len(old) - (end - first) + len(new)
    for position in range(length):
        if position < first:
            state.slots[row, position] = old[position]
        elif position < first + len(new):
            state.slots[row, position] = new[position - first]
        else:
            state.slots[row, position] = old[position - first - len(new) + end]
    return length


@compiled
def _might_drive(network: Network, state: State, sizing: Sizing, kind: int, slots: np.ndarray) -> bool:
    if len(slots) > network.rules.shifts[kind].max_trips:
        return False
    length = 0
    for position in range(len(slots)):
        route = state.routes[slots[position]]
        if not takes(network.vehicles[kind], route):
            return False
        if kind != route.vehicle and not might_load(network, state, sizing, route, kind):
            return False
        length = list_trip(state, slots[position], length)
    return not length or evaluate(network.rules, kind, state.duty[:length]).timing < np.inf


@compiled
def _relink(state: State, kind: int, slots: np.ndarray) -> None:
    before = NO_TRIP
    for position in range(len(slots)):
        join_trips(state, before, slots[position])
        before = slots[position]
        state.routes[before].vehicle = kind
    join_trips(state, before, NO_TRIP)
