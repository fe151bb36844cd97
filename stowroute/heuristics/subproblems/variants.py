"""Kernels that make new trips from a known one, by dropping a stop, adding one, or both."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.editing import duty_driving, lay_out, position_for, sum_up
from stowroute.heuristics.search.fleet import carries
from stowroute.heuristics.search.links import list_route_with, unlink
from stowroute.heuristics.search.memory import Memory, Pooled, cache_key, consult, recall, set_key
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch, undo
from stowroute.heuristics.search.sizing import leeway
from stowroute.heuristics.search.state import Lists, Position, State
from stowroute.heuristics.search.worker import Worker
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import mix
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate
from stowroute.problem.evaluator.duty import evaluate

OPTIMISM = 0.5  # as in the search, about the sizes that it has learnt


class Variant(Row):
    """A trip that might take the place of one in the plan."""

    route: int  # the position of that one
    vehicle: int  # its own type
    length: int  # the number of its stops
    driving: float  # what its whole duty would cost by its segments, apart from the loads
    least: int  # the load cost that the fast loader cannot beat
    load_cost: int  # of the best load so far, or NO_LOAD
    try_number: int  # of the try that gave that load
    tries: int  # that have been made at loading it


class Variants(NamedTuple):
    """Those so far, and an idle worker's room to work in."""

    state: State
    lists: Lists
    memory: Memory
    filled: np.ndarray  # one number: the rows that are in use
    table: Table[Variant]
    stops: np.ndarray  # by row, padded with 0
    seen: np.ndarray  # a hash table of the sets of customers that have been judged
    reach: np.ndarray  # by place: the most that adding it may cost


def new_variants(worker: Worker, rows: int, longest: int) -> Variants:
    worker.clear(0.0)
    worker.state.settings["overfill"] = worker.params.overfill
    variants = Variants(
        state=worker.state,
        lists=worker.lists,
        memory=worker.memory,
        filled=np.zeros(1, np.int64),
        table=new_table(Variant, rows),
        stops=np.zeros((rows, longest), np.int32),
        seen=np.zeros(2 ** (2 * rows).bit_length(), np.uint64),
        reach=np.zeros(len(worker.network.neighbours)),
    )
    return by_reference(variants)


@kernel
def add_variants(
    network: Network,
    cargo: Cargo,
    variants: Variants,
    route: int,
    vehicle: int,
    duty: np.ndarray,
    slot: int,
    newcomers: np.ndarray,
) -> int:
    """Those of one trip of this duty that can be driven and may load. Returns how many went to the loader.

    Each has at most one stop dropped, and one of the `newcomers` where it costs least. Newcomer 0 is nobody.
    """
    state, asked, dropped = variants.state, 0, 0
    lay_out(network, state, vehicle, duty)
    for _ in range(state.routes[slot].length + 1 if len(newcomers) else 0):
        following = state.nodes[dropped].next if dropped else state.routes[slot].first
        if dropped:
            touch(state, slot)
            unlink(network, state, dropped)
            sum_up(network, state, slot)
        driving = duty_driving(network, state, slot)
        for index in range(len(newcomers) if driving < np.inf else 0):
            asked += _with_newcomer(network, cargo, variants, route, slot, newcomers[index], driving)
        undo(network, state)
        dropped = following
    return asked


@inlined
def _with_newcomer(
    network: Network, cargo: Cargo, variants: Variants, route: int, slot: int, customer: int, driving: float
) -> bool:
    """Adds the trip in this slot with the customer, unless that set has been judged. Returns whether it was new."""
    state, sizing, visit = variants.state, variants.memory.sizing, network.rules.visits[customer]
    trip = state.routes[slot]
    vehicle, position = network.vehicles[trip.vehicle], Position(0.0 if trip.length else np.inf, 0.0, 0, 0, 0.0)
    if not carries(vehicle, trip.weight + visit.weight, trip.volume + visit.volume, visit.banned):
        return False
    if customer:
        stretch = leeway(sizing, OPTIMISM, state.settings[0], trip.length + 1)
        if trip.size + sizing.sizes[customer] > stretch * sizing.rooms[trip.vehicle]:
            return False
        position = position_for(network, state, sizing, slot, customer, variants.reach[customer])
    if position.detour == np.inf:
        return False
    if estimate(cargo, trip.vehicle, state.aboard[slot], network.demand[customer], 1.0) == np.inf:
        return False
    stops = variants.lists.sequence[: list_route_with(state, variants.lists.sequence, slot, position.before, customer)]
    key = mix(set_key(trip.vehicle, stops), route)
    if variants.seen[key & np.uint64(len(variants.seen) - 1)] == key or not _has_room(variants, stops):
        return False
    variants.seen[key & np.uint64(len(variants.seen) - 1)] = key
    variant = _next_row(variants, route, trip.vehicle, stops)
    variant.driving = driving + vehicle.distance_cost * position.detour + position.timing
    _ask(variants.memory, cargo, variant, stops, -1, 0)
    variants.filled[0] += variant.least < NO_LOAD
    return True


@kernel
def add_pooled(
    network: Network,
    variants: Variants,
    route: int,
    duty: np.ndarray,
    first: int,
    end: int,
    entries: Table[Pooled],
    pooled: np.ndarray,
) -> None:
    """Trips that have loaded, each in place of the duty's stops from `first` to `end`."""
    changed = variants.state.duty
    for row in range(len(entries)):
        entry, grown = entries[row], entries[row].length - (end - first)
        for position in range(len(duty) + grown):
            if first <= position < end + grown:
                changed[position] = pooled[row, position - first]
            else:
                changed[position] = duty[position if position < first else position - grown]
        least, stops = (
            evaluate(network.rules, entry.vehicle, changed[: len(duty) + grown]),
            changed[first : end + grown],
        )
        if least.timing < np.inf and _has_room(variants, stops):
            variant, vehicle = _next_row(variants, route, entry.vehicle, stops), network.vehicles[entry.vehicle]
            variant.driving = vehicle.fixed_cost + vehicle.distance_cost * least.distance + least.timing + least.prices
            variant.load_cost, variant.least, variant.try_number = entry.load_cost, entry.load_cost, entry.try_number
            variants.filled[0] += 1


@inlined
def _has_room(variants: Variants, stops: np.ndarray) -> bool:
    return variants.filled[0] < len(variants.table) and len(stops) <= variants.stops.shape[1]


@compiled
def _next_row(variants: Variants, route: int, vehicle: int, stops: np.ndarray) -> Variant:
    """It does not count until `filled` does."""
    row = variants.filled[0]
    for position in range(variants.stops.shape[1]):
        variants.stops[row, position] = stops[position] if position < len(stops) else 0
    variant = variants.table[row]
    variant.route, variant.vehicle, variant.length = route, vehicle, len(stops)
    return variant


@inlined
def _ask(memory: Memory, cargo: Cargo, variant: Variant, stops: np.ndarray, cap: int, most_tries: int) -> None:
    variant.load_cost, variant.least, variant.try_number = consult(
        memory, cargo, variant.vehicle, stops, cap, most_tries
    )
    variant.tries = recall(memory.cache, cache_key(memory, variant.vehicle, stops))[3]


@kernel
def try_variant(cargo: Cargo, variants: Variants, row: int, above_least: int, most_tries: int) -> None:
    """One more try at loading it, for at most so much above the least load cost."""
    variant, stops = variants.table[row], variants.lists.sequence
    for position in range(variant.length):
        stops[position] = variants.stops[row, position]
    load_cost, try_number, tries = variant.load_cost, variant.try_number, variant.tries
    cap = min(variant.least + above_least, NO_LOAD - 1)
    _ask(variants.memory, cargo, variant, stops[: variant.length], cap, most_tries)
    variant.tries = max(variant.tries, tries + 1)  # the cache may have forgotten it
    if load_cost < variant.load_cost:
        variant.load_cost, variant.try_number, variant.least = load_cost, try_number, min(variant.least, load_cost)
