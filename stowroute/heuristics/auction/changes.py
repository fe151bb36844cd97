"""Kernels that propose a change to a bid: whom it drops, whom it takes on, and where on its route."""

import numpy as np

from stowroute.heuristics.auction.saleroom import Desk, Saleroom
from stowroute.heuristics.search.fleet import carries
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.subproblems.edits import detour_after, drive, has_time_after
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, uniform
from stowroute.loaders.interface import Cargo, estimate

WHOLE_FLOOR = 1.0  # as the optimism of the loader's estimate
ROUNDING = 1e-9  # what is left of a demand that has been added and taken off


@compiled
def survey(network: Network, cargo: Cargo, room: Saleroom, desk: Desk, bidder: int) -> None:
    """Takes notes on the standing bid, from which each change to it starts."""
    notes, row = desk.notes[0], room.bidders[bidder].standing
    bid, stops = room.bids[bidder, row], room.stops[bidder, row]
    notes.weight, notes.volume, notes.untaken, notes.contested, notes.mark = 0.0, 0.0, 0, 0, notes.mark + 1
    for column in range(len(desk.aboard)):
        desk.aboard[column] = 0.0
    for position in range(bid.length):
        stop = stops[position]
        desk.marks[stop] = notes.mark
        notes.weight += network.visits[stop].weight
        notes.volume += network.visits[stop].volume
        for column in range(len(desk.aboard)):
            desk.aboard[column] += network.demand[stop, column]
        if room.takers[stop] > 1:
            desk.contested[notes.contested], notes.contested = stop, notes.contested + 1
    for position in range(bid.length):
        for rank in range(min(room.params.near, network.neighbours.shape[1])):
            other = network.neighbours[stops[position], rank]
            if not room.takers[other] and abs(desk.marks[other]) != notes.mark:
                desk.marks[other] = -notes.mark
                desk.untaken[notes.untaken], notes.untaken = other, notes.untaken + 1
    guess = estimate(cargo, bid.vehicle, desk.aboard, network.demand[0], WHOLE_FLOOR)
    notes.estimate = guess if guess < np.inf else bid.extra


@inlined
def draw_change(network: Network, room: Saleroom, desk: Desk, stops: np.ndarray) -> tuple[int, int]:
    """Fills `dropped` and `added`, and returns their numbers. Both are 0 if the draw makes no sense."""
    luck, number, notes, params = uniform(desk.rng), 0, desk.notes[0], room.params
    while luck >= room.kinds[number].below:
        number += 1
    dropped, added, is_sound = room.kinds[number].dropped, room.kinds[number].added, True
    if not (dropped or added):  # a stop is dropped, and added again
        desk.dropped[0] = desk.added[0] = _any_of(stops, len(stops), desk.rng)
        return 1, 1
    for index in range(dropped):
        if notes.contested and uniform(desk.rng) < params.contested_chance:
            desk.dropped[index] = _any_of(desk.contested, notes.contested, desk.rng)
        else:
            desk.dropped[index] = _any_of(stops, len(stops), desk.rng)
        is_sound &= not _is_among(desk.dropped, index, desk.dropped[index])
    for index in range(added):
        if notes.untaken and uniform(desk.rng) < params.untaken_chance:
            desk.added[index] = _any_of(desk.untaken, notes.untaken, desk.rng)
        else:
            neighbours = network.neighbours[_any_of(stops, len(stops), desk.rng)]
            desk.added[index] = _any_of(neighbours, min(params.near, len(neighbours)), desk.rng)
        is_sound &= desk.marks[desk.added[index]] != notes.mark and not _is_among(desk.added, index, desk.added[index])
    return (dropped, added) if is_sound and 0 < len(stops) - dropped + added <= room.stops.shape[2] else (0, 0)


@inlined
def _any_of(customers: np.ndarray, count: int, rng: np.ndarray) -> int:
    return customers[below(rng, count)]  # type: ignore[no-any-return]


@inlined
def _is_among(customers: np.ndarray, count: int, customer: int) -> bool:
    found = False
    for index in range(count):
        found |= customers[index] == customer
    return found


@inlined
def estimated_rise(network: Network, cargo: Cargo, desk: Desk, vehicle: int, dropped: int, added: int) -> float:
    """In the load's extra, by the change; infinite if the vehicle cannot take it."""
    notes, aboard = desk.notes[0], desk.edit.aboard
    weight, volume, banned = notes.weight, notes.volume, 0
    for index in range(dropped):
        visit = network.visits[desk.dropped[index]]
        weight, volume = weight - visit.weight, volume - visit.volume
    for index in range(added):
        visit = network.visits[desk.added[index]]
        weight, volume, banned = weight + visit.weight, volume + visit.volume, banned | visit.banned
    if not carries(network.vehicles[vehicle], weight, volume, banned):
        return np.inf
    for column in range(len(aboard)):
        demand = desk.aboard[column]
        for index in range(dropped):
            demand -= network.demand[desk.dropped[index], column]
        for index in range(added):
            demand += network.demand[desk.added[index], column]
        aboard[column] = demand if demand > ROUNDING else 0.0
    return estimate(cargo, vehicle, aboard, network.demand[0], WHOLE_FLOOR) - notes.estimate


@inlined
def make_change(network: Network, desk: Desk, stops: np.ndarray, dropped: int, added: int, noise: float) -> float:
    """Writes the changed route into `edit`. Returns its distance: infinite if it cannot be driven."""
    places, length = desk.edit.places, 0
    for position in range(len(stops)):
        if not _is_among(desk.dropped, dropped, stops[position]):
            places[length + 1], length = stops[position], length + 1
    places[length + 1] = 0
    for index in range(added):
        customer = desk.added[index]
        if _meets_a_conflict(network, places[1 : length + 1], customer) or drive(network, desk.edit, length) == np.inf:
            return np.inf
        if not _insert(network, desk, length, customer, noise):
            return np.inf
        length += 1
    return drive(network, desk.edit, length)


@inlined
def _meets_a_conflict(network: Network, stops: np.ndarray, customer: int) -> bool:
    found = False
    for index in range(network.first_conflict[customer], network.first_conflict[customer + 1]):
        found |= _is_among(stops, len(stops), network.conflicts[index])
    return found


@inlined
def _insert(network: Network, desk: Desk, length: int, customer: int, noise: float) -> bool:
    """Where its detour is shortest, give or take the noise. False if there is time nowhere."""
    edit, shortest, best = desk.edit, np.inf, -1
    for position in range(length + 1):
        detour = detour_after(network, edit, position, customer) + noise * uniform(desk.rng)
        if detour < shortest and has_time_after(network, edit, position, customer):
            shortest, best = detour, position
    if best < 0:
        return False
    for position in range(length + 1, best, -1):
        edit.places[position + 1] = edit.places[position]
    edit.places[best + 1] = customer
    return True
