"""One round of bidding. Each vehicle looks for the loaded route whose customers' prices most exceed its cost.

As in the search, the threshold of annealing is drawn first, as an allowance. Ever dearer tests then take their part of
it: the loader's estimate, the driving, the loader's bound, and a real load.
"""

import math

import numpy as np

from stowroute.heuristics.auction.changes import draw_change, estimated_rise, make_change, survey
from stowroute.heuristics.auction.saleroom import Desk, Saleroom
from stowroute.heuristics.search.memory import Memory, cache_key, consult, pool_route, recall, set_key
from stowroute.heuristics.search.network import Network
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo

FAR = 1e6  # as a detour, where distance costs nothing


@kernel
def bid_round(network: Network, memory: Memory, cargo: Cargo, room: Saleroom, desk: Desk, bidders: np.ndarray) -> None:
    for turn in range(len(bidders)):
        bidder = bidders[turn]
        survey(network, cargo, room, desk, bidder)
        _stand_by(network, cargo, room, desk, bidder, _best_known_bid(room, desk, bidder))
        for _ in range(room.params.proposals):
            row = _better_bid(network, memory, cargo, room, desk, bidder)
            if row >= 0:
                _stand_by(network, cargo, room, desk, bidder, row)


@inlined
def _worth(room: Saleroom, desk: Desk, customer: int) -> float:
    """To the bidder in hand: its price, with the fine that is saved if nobody else takes it, or caused if one does."""
    fine, others = room.terms[0].fine, room.takers[customer] - (desk.marks[customer] == desk.notes[0].mark)
    return room.prices[customer] + (-fine if others > 0 else fine)  # type: ignore[no-any-return]


@inlined
def _count_takers(room: Saleroom, bidder: int, change: int) -> None:
    row = room.bidders[bidder].standing
    for position in range(room.bids[bidder, row].length):
        room.takers[room.stops[bidder, row, position]] += change


@compiled
def _stand_by(network: Network, cargo: Cargo, room: Saleroom, desk: Desk, bidder: int, row: int) -> None:
    if row != room.bidders[bidder].standing:
        _count_takers(room, bidder, -1)
        room.bidders[bidder].standing = row
        _count_takers(room, bidder, 1)
        survey(network, cargo, room, desk, bidder)


@inlined
def _best_known_bid(room: Saleroom, desk: Desk, bidder: int) -> int:
    """At the present prices. This costs a small part of one try at loading."""
    best, most = 0, -np.inf
    for row in range(min(room.bidders[bidder].made, room.bids.shape[1])):
        profit = -room.bids[bidder, row].cost
        for position in range(room.bids[bidder, row].length):
            profit += _worth(room, desk, room.stops[bidder, row, position])
        if profit > most:
            best, most = row, profit
    return best


@inlined
def _better_bid(network: Network, memory: Memory, cargo: Cargo, room: Saleroom, desk: Desk, bidder: int) -> int:
    """Considers one change to the standing bid. Returns the row of the new bid if it is to stand, and else -1."""
    params, terms, row = room.params, room.terms[0], room.bidders[bidder].standing
    bid = room.bids[bidder, row]
    vehicle, stops = network.vehicles[bid.vehicle], room.stops[bidder, row, : bid.length]
    dropped, added = draw_change(network, room, desk, stops)
    if not (dropped or added):
        return -1
    allowance = _gain_in_worth(room, desk, dropped, added) - terms.temperature * math.log(1 - uniform(desk.rng))
    rise = terms.price * estimated_rise(network, cargo, desk, bid.vehicle, dropped, added) - params.slack * terms.unit
    if not rise <= allowance + params.shortcut * terms.unit:
        return -1
    noise = params.noise * terms.unit / vehicle.distance_cost if vehicle.distance_cost else FAR
    distance = make_change(network, desk, stops, dropped, added, noise)
    changed = desk.edit.places[1 : len(stops) - dropped + added + 1]
    if distance == np.inf or _are_equal(changed, stops):
        return -1
    driving = vehicle.fixed_cost + vehicle.distance_cost * distance
    most_for_load = bid.cost + allowance - driving
    if max(terms.price * bid.extra + rise, 0.0) > most_for_load:
        return -1
    cap = int(min(most_for_load / terms.price, NO_LOAD - 1))
    extra, try_number, is_new = _load(memory, cargo, room, desk, bid.vehicle, changed, cap)
    if extra > cap and not is_new:
        return -1
    cost = driving + terms.price * extra
    pool_route(memory.pool, set_key(bid.vehicle, changed), bid.vehicle, changed, cost, extra, try_number)
    row = _keep(room, bidder, changed, cost, extra, try_number)
    return row if extra <= cap else -1


@inlined
def _gain_in_worth(room: Saleroom, desk: Desk, dropped: int, added: int) -> float:
    gain = 0.0
    for index in range(dropped):
        gain -= _worth(room, desk, desk.dropped[index])
    for index in range(added):
        gain += _worth(room, desk, desk.added[index])
    return gain


@inlined
def _are_equal(stops: np.ndarray, others: np.ndarray) -> bool:
    equal = len(stops) == len(others)
    for position in range(len(stops) if equal else 0):
        equal &= stops[position] == others[position]
    return equal


@inlined
def _load(
    memory: Memory, cargo: Cargo, room: Saleroom, desk: Desk, vehicle: int, stops: np.ndarray, cap: int
) -> tuple[int, int, bool]:
    """The best extra, its try number, and whether it was found just now. One over `cap` may suit later prices."""
    notes, most_tries = desk.notes[0], room.params.tries
    notes.bounds += 1
    known, least, try_number = consult(memory, cargo, vehicle, stops, -1, most_tries)
    if least > cap or known <= cap or recall(memory.cache, cache_key(memory, vehicle, stops))[3] >= most_tries:
        return known, try_number, False
    notes.tries += 1
    sought = min(least + room.terms[0].above_least, NO_LOAD - 1)
    extra, _, try_number = consult(memory, cargo, vehicle, stops, sought, most_tries)
    return extra, try_number, extra < known


@inlined
def _keep(room: Saleroom, bidder: int, stops: np.ndarray, cost: float, extra: int, try_number: int) -> int:
    """In place of the oldest bid that does not stand. Returns its row."""
    own, rows = room.bidders[bidder], room.bids.shape[1]
    own.made += own.made % rows == own.standing
    row, own.made = own.made % rows, own.made + 1
    bid = room.bids[bidder, row]
    bid.vehicle = room.bids[bidder, own.standing].vehicle
    bid.cost, bid.length, bid.extra, bid.try_number = cost, len(stops), extra, try_number
    for position in range(room.stops.shape[2]):
        room.stops[bidder, row, position] = stops[position] if position < len(stops) else 0
    return row
