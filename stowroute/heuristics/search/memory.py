"""What the search remembers: the loader's answers, and the routes that it has met."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.sizing import Sizing, learn
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.rng import mix
from stowroute.loaders.interface import NO_LOAD, Cargo, attempt

CACHE_SLOTS = 2**22


class Answer(Row):
    """One slot of the cache, which workers share without locks."""

    check: np.uint64  # the key XOR `packed`, so that a half-written slot matches no key
    packed: np.uint64  # the four numbers that `recall` returns


class Pooled(Row):
    """One route of a pool."""

    cost: float  # lower is better
    key: np.uint64  # the hash of its vehicle type and its stops
    vehicle: int  # its vehicle type
    length: int  # the number of its stops; 0 for an empty slot
    load_cost: int  # what its load costs, in the loader's units
    try_number: int  # of the loader's try that gave this load


class Pool(NamedTuple):
    """A fixed-size hash table of routes; a newcomer replaces what is in its slot."""

    entries: Table[Pooled]
    stops: np.ndarray  # by slot, padded with 0


class Memory(NamedTuple):
    cache: Table[Answer]  # the loader's answers by sequence, or by set if it is `orderless`
    orderless: int  # whether a load holds for every visiting order
    sizing: Sizing  # what has been learnt from those answers
    pool: Pool  # the cheapest loaded route of each set of customers
    near_misses: Pool  # routes that did not load, and would have given a new best plan
    asked: Pool  # a sample of the routes that went to the loader, by which benchmarks judge it


def new_cache(slots: int = CACHE_SLOTS) -> Table[Answer]:
    return new_table(Answer, slots)


def new_pool(slots: int, longest: int) -> Pool:
    return Pool(new_table(Pooled, slots), np.zeros((slots, longest), np.int32))


@inlined
def sequence_key(vehicle: int, stops: np.ndarray) -> np.uint64:
    key = mix(np.uint64(0), vehicle)
    for position in range(len(stops)):
        key = mix(key, stops[position])
    return key


@inlined
def set_key(vehicle: int, stops: np.ndarray) -> np.uint64:
    key = mix(np.uint64(1), vehicle)
    for position in range(len(stops)):
        key += mix(np.uint64(0), stops[position])
    return key


@inlined
def cache_key(memory: Memory, vehicle: int, stops: np.ndarray) -> np.uint64:
    return set_key(vehicle, stops) if memory.orderless else sequence_key(vehicle, stops)


@inlined
def backward_key(vehicle: int, stops: np.ndarray) -> np.uint64:
    key = mix(np.uint64(0), vehicle)
    for position in range(len(stops)):
        key = mix(key, stops[len(stops) - 1 - position])
    return key


@inlined
def recall(cache: Table[Answer], key: np.uint64) -> tuple[int, int, int, int]:
    """The best load cost so far, the least possible, the best's try number, and the tries made (-1 if never seen)."""
    slot = cache[key & np.uint64(len(cache) - 1)]
    word = slot.packed
    if slot.check ^ word != key:
        return NO_LOAD, 0, 0, -1
    packed = np.int64(word)
    return packed & NO_LOAD, packed >> 23 & NO_LOAD, packed >> 46 & 255, packed >> 54  # type: ignore[return-value]


@inlined
def _store(cache: Table[Answer], key: np.uint64, load_cost: int, least: int, try_number: int, tries: int) -> None:
    slot = cache[key & np.uint64(len(cache) - 1)]
    word = np.uint64(load_cost | least << 23 | try_number << 46 | tries << 54)
    slot.packed, slot.check = word, key ^ word


@compiled
def consult(
    memory: Memory, cargo: Cargo, vehicle: int, stops: np.ndarray, cap: int, most_tries: int
) -> tuple[int, int, int]:
    """The best load cost, the least possible, and the try number. Each call makes one more try, while that could help.

    A negative `cap` asks only for the least.
    """
    cache, key = memory.cache, cache_key(memory, vehicle, stops)
    load_cost, least, try_number, tries = recall(cache, key)
    cap = min(cap, load_cost - 1)
    if tries < 0 or (least <= cap and tries < most_tries):
        tries = max(tries, 0)
        found, least = attempt(cargo, vehicle, stops, tries, cap)
        if memory.sizing.rate and cap >= 0:
            learn(memory.sizing, vehicle, stops, found < NO_LOAD)
        if found < load_cost:
            load_cost, try_number = found, tries
        _store(cache, key, load_cost, min(least, load_cost), try_number, tries + (least <= cap))
    return load_cost, min(least, load_cost), try_number


@inlined
def pool_route(
    pool: Pool, key: np.uint64, vehicle: int, stops: np.ndarray, cost: float, load_cost: int, try_number: int
) -> None:
    """Keeps the route unless a cheaper one has its key. A route too long for the pool is not kept."""
    slot = key & np.uint64(len(pool.entries) - 1)
    entry = pool.entries[slot]
    if len(stops) <= pool.stops.shape[1] and (entry.key != key or cost < entry.cost):
        entry.key, entry.cost, entry.vehicle, entry.length = key, cost, vehicle, len(stops)
        entry.load_cost, entry.try_number = load_cost, try_number
        for position in range(pool.stops.shape[1]):
            pool.stops[slot, position] = stops[position] if position < len(stops) else 0


@kernel
def teach(memory: Memory, vehicle: int, stops: np.ndarray, cost: float, load_cost: int, try_number: int) -> None:
    """Tells the search of a load that was found outside it."""
    cache, key = memory.cache, cache_key(memory, vehicle, stops)
    known, least, _, tries = recall(cache, key)
    if load_cost < known:
        _store(cache, key, load_cost, min(least, load_cost), try_number, max(tries, 0))
    pool_route(memory.pool, set_key(vehicle, stops), vehicle, stops, cost, load_cost, try_number)
