"""Kernels that propose a change to one trip of a bid: whom it drops, and whom it takes on."""

import numpy as np

from stowroute.heuristics.auction.state import Auction, Workspace
from stowroute.heuristics.search.editing import add_stop, duty_driving, position_for, sum_up
from stowroute.heuristics.search.fleet import carries
from stowroute.heuristics.search.links import list_stops, unlink
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, uniform
from stowroute.loaders.interface import Cargo, estimate

WHOLE_FLOOR = 1.0  # as the optimism of the loader's estimate
ROUNDING = 1e-9  # what is left of a demand that has been added and taken off


@compiled
def survey(network: Network, cargo: Cargo, auction: Auction, work: Workspace, bidder: int, slot: int) -> None:
    """Takes notes on one trip of the standing bid, from which each change to it starts."""
    turn, route = work.turn[0], work.state.routes[slot]
    mark_stops(auction, work, bidder)
    turn.slot, turn.untaken, turn.contested = slot, 0, 0
    for position in range(list_stops(work.state.nodes, route.first, work.stops, 0)):
        stop = work.stops[position]
        if auction.takers[stop] > 1:
            work.contested[turn.contested], turn.contested = stop, turn.contested + 1
        for rank in range(min(auction.params.near, network.neighbours.shape[1])):
            other = network.neighbours[stop, rank]
            if not auction.takers[other] and abs(work.marks[other]) != turn.mark:
                work.marks[other] = -turn.mark
                work.untaken[turn.untaken], turn.untaken = other, turn.untaken + 1
    guess = estimate(cargo, route.vehicle, work.state.aboard[slot], network.demand[0], WHOLE_FLOOR)
    turn.estimate = guess if guess < np.inf else route.load_cost


@inlined
def mark_stops(auction: Auction, work: Workspace, bidder: int) -> None:
    turn, row = work.turn[0], auction.bidders[bidder].standing
    turn.mark += 1
    for position in range(auction.bids[bidder, row].length):
        work.marks[auction.stops[bidder, row, position]] = turn.mark


@inlined
def draw_change(network: Network, auction: Auction, work: Workspace) -> tuple[int, int]:
    """Fills `dropped` and `added`, and returns their numbers. Both are 0 if the draw makes no sense."""
    rng, turn, params = work.state.rng, work.turn[0], auction.params
    luck, number, length = uniform(rng), 0, work.state.routes[turn.slot].length
    while luck >= auction.moves[number].below:
        number += 1
    dropped, added, is_sound = auction.moves[number].dropped, auction.moves[number].added, True
    if not (dropped or added):  # a stop is dropped, and added again
        work.dropped[0] = work.added[0] = _any_of(work.stops, length, rng)
        return 1, 1
    for index in range(dropped):
        if turn.contested and uniform(rng) < params.contested_chance:
            work.dropped[index] = _any_of(work.contested, turn.contested, rng)
        else:
            work.dropped[index] = _any_of(work.stops, length, rng)
        is_sound &= not _is_among(work.dropped, index, work.dropped[index])
    for index in range(added):
        if turn.untaken and uniform(rng) < params.untaken_chance:
            work.added[index] = _any_of(work.untaken, turn.untaken, rng)
        else:
            neighbours = network.neighbours[_any_of(work.stops, length, rng)]
            work.added[index] = _any_of(neighbours, min(params.near, len(neighbours)), rng)
        is_sound &= work.marks[work.added[index]] != turn.mark and not _is_among(work.added, index, work.added[index])
    if network.has_groups:
        dropped, added = (
            _with_groups(network, work, work.dropped, dropped),
            _with_groups(network, work, work.added, added),
        )
        is_sound &= min(dropped, added) >= 0
    return (dropped, added) if is_sound and length - dropped + added > 0 else (0, 0)


@compiled
def _with_groups(network: Network, work: Workspace, customers: np.ndarray, count: int) -> int:
    """Adds the others of their groups who are, like them, on the trip or off the bid. -1 if those are too many."""
    nodes, slot, total = work.state.nodes, work.turn[0].slot, count
    for index in range(count):
        first, other = customers[index], network.next_in_group[customers[index]]
        while other != first:
            is_alike = nodes[other].route == slot if nodes[first].route == slot else nodes[other].route < 0
            if is_alike and not _is_among(customers, total, other):
                if total == len(customers):
                    return -1
                customers[total], total = other, total + 1
            other = network.next_in_group[other]
    return total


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
def estimated_rise(network: Network, cargo: Cargo, work: Workspace, dropped: int, added: int) -> float:
    """In the load cost, by the change; infinite if the vehicle cannot take it."""
    turn, visits = work.turn[0], network.rules.visits
    route = work.state.routes[turn.slot]
    weight, volume, banned = route.weight, route.volume, 0
    for index in range(dropped):
        visit = visits[work.dropped[index]]
        weight, volume = weight - visit.weight, volume - visit.volume
    for index in range(added):
        visit = visits[work.added[index]]
        weight, volume, banned = weight + visit.weight, volume + visit.volume, banned | visit.banned
    if not carries(network.vehicles[route.vehicle], weight, volume, banned):
        return np.inf
    for column in range(len(work.aboard)):
        demand = work.state.aboard[turn.slot, column]
        for index in range(dropped):
            demand -= network.demand[work.dropped[index], column]
        for index in range(added):
            demand += network.demand[work.added[index], column]
        work.aboard[column] = demand if demand > ROUNDING else 0.0
    return estimate(cargo, route.vehicle, work.aboard, network.demand[0], WHOLE_FLOOR) - turn.estimate


@inlined
def make_change(network: Network, work: Workspace, dropped: int, added: int, most: float) -> float:
    """Returns the duty's cost apart from its loads, by its segments; infinite unless that may be below `most`."""
    state, slot = work.state, work.turn[0].slot
    touch(state, slot)
    for index in range(dropped):
        unlink(network, state, work.dropped[index])
    sum_up(network, state, slot)
    for index in range(added):
        so_far, customer = duty_driving(network, state, slot), work.added[index]
        noise = state.settings[0].noise
        position = position_for(network, state, work.memory.sizing, slot, customer, most - so_far + noise)
        if position.detour == np.inf:
            return np.inf
        add_stop(network, state, slot, position.before, customer)
    return duty_driving(network, state, slot)
