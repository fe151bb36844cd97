"""Kernels that make new routes from a known one, by dropping a stop, adding one, or both."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.fleet import carries
from stowroute.heuristics.search.memory import Memory, cache_key, consult, recall, set_key
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.subproblems.edits import Edit, detour_after, drive, has_time_after, new_edit
from stowroute.jit.compiling import inlined, kernel
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import mix
from stowroute.loaders.interface import NO_LOAD, Cargo, estimate


class Variant(Row):
    """A route that might take the place of one in the plan."""

    route: int  # the position of that one
    vehicle: int  # its own type
    length: int  # the number of its stops
    driving: float  # its cost, apart from its load
    least: int  # the extra that the fast loader cannot beat
    extra: int  # of the best load so far, or NO_LOAD
    try_number: int  # of the try that gave that load
    tries: int  # that have been made at loading it


class Shelf(NamedTuple):
    """The variants so far, and room to work in."""

    filled: np.ndarray  # one number: the rows that are in use
    variants: Table[Variant]
    stops: np.ndarray  # by row, padded with 0
    seen: np.ndarray  # a hash table of the sets of customers that have been judged
    reach: np.ndarray  # by place: the longest detour for which it is added
    rest: Edit  # a route without its dropped stop
    trial: np.ndarray  # the stops of the variant in hand


def new_shelf(network: Network, rows: int, longest: int) -> Shelf:
    shelf = Shelf(
        filled=np.zeros(1, np.int64),
        variants=new_table(Variant, rows),
        stops=np.zeros((rows, longest), np.int32),
        seen=np.zeros(2 ** (2 * rows).bit_length(), np.uint64),
        reach=np.zeros(len(network.visits)),
        rest=new_edit(network, longest),
        trial=np.zeros(longest + 1, np.int64),
    )
    return by_reference(shelf)


@kernel
def shelve_variants(
    network: Network,
    memory: Memory,
    cargo: Cargo,
    shelf: Shelf,
    route: int,
    vehicle: int,
    stops: np.ndarray,
    newcomers: np.ndarray,
) -> int:
    """Adds the variants of these stops that keep every window and may load. Returns how many went to the loader.

    Each has at most one stop dropped, and one of the `newcomers` where its detour is shortest. Newcomer 0 is nobody.
    """
    kind, asked = network.vehicles[vehicle], 0
    for dropped in range(-1, len(stops)):
        length, weight, volume = _take_out(network, shelf, stops, dropped)
        distance = drive(network, shelf.rest, length)
        for index in range(len(newcomers) if distance < np.inf else 0):
            customer = newcomers[index]
            visit = network.visits[customer]
            if not carries(kind, weight + visit.weight, volume + visit.volume, visit.banned):
                continue
            detour, after = _shortest_detour(network, shelf, length, customer) if customer else (0.0, length)
            if after < 0 or not (length or customer):
                continue
            if estimate(cargo, vehicle, shelf.rest.aboard, network.demand[customer], 1.0) < np.inf:
                trial = shelf.trial[: _list_with(shelf, length, customer, after)]
                driving = kind.fixed_cost + kind.distance_cost * (distance + detour)
                asked += _shelve(memory, cargo, shelf, route, vehicle, trial, driving)
    return asked


@inlined
def _take_out(network: Network, shelf: Shelf, stops: np.ndarray, dropped: int) -> tuple[int, float, float]:
    """Fills `rest` without the stop at this position. Returns the number of stops, weight and volume."""
    length, weight, volume = 0, 0.0, 0.0
    for column in range(len(shelf.rest.aboard)):
        shelf.rest.aboard[column] = 0.0
    for position in range(len(stops)):
        if position != dropped:
            stop, length = stops[position], length + 1
            shelf.rest.places[length] = stop
            weight, volume = weight + network.visits[stop].weight, volume + network.visits[stop].volume
            for column in range(len(shelf.rest.aboard)):
                shelf.rest.aboard[column] += network.demand[stop, column]
    shelf.rest.places[length + 1] = 0
    return length, weight, volume


@inlined
def _shortest_detour(network: Network, shelf: Shelf, length: int, customer: int) -> tuple[float, int]:
    """Within its reach, and the position in `rest` that it then follows; -1 if there is none."""
    shortest, best = shelf.reach[customer], -1
    for position in range(length + 1):
        detour = detour_after(network, shelf.rest, position, customer)
        if detour < shortest and has_time_after(network, shelf.rest, position, customer):
            shortest, best = detour, position
    return shortest, best


@inlined
def _list_with(shelf: Shelf, length: int, customer: int, after: int) -> int:
    """Fills `trial` with the stops of `rest`, and the customer unless that is 0. Returns their number."""
    for position in range(length):
        shelf.trial[position + (position >= after)] = shelf.rest.places[position + 1]
    shelf.trial[after] = customer
    return length + (customer > 0)


@inlined
def _shelve(
    memory: Memory, cargo: Cargo, shelf: Shelf, route: int, vehicle: int, stops: np.ndarray, driving: float
) -> bool:
    """Unless its set of customers has been judged, there is no room, or it cannot load. Returns whether it was new."""
    row, key = shelf.filled[0], mix(set_key(vehicle, stops), route)
    slot = key & np.uint64(len(shelf.seen) - 1)
    if shelf.seen[slot] == key or row == len(shelf.variants) or len(stops) > shelf.stops.shape[1]:
        return False
    shelf.seen[slot] = key
    variant = shelf.variants[row]
    variant.route, variant.vehicle, variant.length, variant.driving = route, vehicle, len(stops), driving
    _ask(memory, cargo, variant, stops, -1, 0)
    if variant.least < NO_LOAD:
        for position in range(len(stops)):
            shelf.stops[row, position] = stops[position]
        shelf.filled[0] = row + 1
    return True


@inlined
def _ask(memory: Memory, cargo: Cargo, variant: Variant, stops: np.ndarray, cap: int, most_tries: int) -> None:
    variant.extra, variant.least, variant.try_number = consult(memory, cargo, variant.vehicle, stops, cap, most_tries)
    variant.tries = recall(memory.cache, cache_key(memory, variant.vehicle, stops))[3]


@kernel
def try_variant(memory: Memory, cargo: Cargo, shelf: Shelf, row: int, above_least: int, most_tries: int) -> None:
    """One more try at loading it, for at most so much above the least extra."""
    variant = shelf.variants[row]
    for position in range(variant.length):
        shelf.trial[position] = shelf.stops[row, position]
    extra, try_number, tries = variant.extra, variant.try_number, variant.tries
    cap = min(variant.least + above_least, NO_LOAD - 1)
    _ask(memory, cargo, variant, shelf.trial[: variant.length], cap, most_tries)
    variant.tries = max(variant.tries, tries + 1)  # the cache may have forgotten it
    if extra < variant.extra:
        variant.extra, variant.try_number, variant.least = extra, try_number, min(variant.least, extra)
