"""One round of bidding. Each vehicle looks for the loaded duty whose customers' prices most exceed its cost.

As in the search, the threshold of annealing is drawn first, as an allowance. Ever dearer tests then take their part of
it: the loader's estimate, the segments, the true timetable, the loader's bound, and a real load.
"""

import math

import numpy as np

from stowroute.heuristics.auction.changes import draw_change, estimated_rise, make_change, mark_stops, survey
from stowroute.heuristics.auction.state import LOAD_COST, TRY_NUMBER, Auction, Workspace
from stowroute.heuristics.search.editing import lay_out
from stowroute.heuristics.search.links import list_duty, list_stops
from stowroute.heuristics.search.memory import cache_key, consult, pool_route, recall, set_key
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import driving_cost
from stowroute.heuristics.search.routes import close_journal, undo
from stowroute.heuristics.search.state import NO_TRIP
from stowroute.heuristics.search.timing import settle
from stowroute.jit.compiling import compiled, inlined, kernel
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import NO_LOAD, Cargo


@kernel
def bid_round(network: Network, cargo: Cargo, auction: Auction, work: Workspace, bidders: np.ndarray) -> None:
    state = work.state
    for turn in range(len(bidders)):
        bidder = bidders[turn]
        mark_stops(auction, work, bidder)
        _stand_by(auction, bidder, _best_known_bid(network, auction, work, bidder))
        _lay_out_standing(network, auction, work, bidder)
        for slot in range(state.totals[0].slots):
            survey(network, cargo, auction, work, bidder, slot)
            for _ in range(auction.params.proposals):
                row = _better_bid(network, cargo, auction, work, bidder)
                if row >= 0:
                    close_journal(state)
                    _stand_by(auction, bidder, row)
                    survey(network, cargo, auction, work, bidder, slot)
                elif state.totals[0].touched:
                    undo(network, state)


@inlined
def _worth(network: Network, auction: Auction, work: Workspace, customer: int) -> float:
    """To the bidder in hand: its price, with the fine that is saved if nobody else takes it, or caused if one does."""
    fine, others = auction.terms[0].fine, auction.takers[customer] - (work.marks[customer] == work.turn[0].mark)
    return float(min(auction.prices[customer] + (-fine if others > 0 else fine), network.skip_costs[customer]))


@inlined
def _count_takers(auction: Auction, bidder: int, change: int) -> None:
    row = auction.bidders[bidder].standing
    for position in range(auction.bids[bidder, row].length):
        auction.takers[auction.stops[bidder, row, position]] += change


@compiled
def _stand_by(auction: Auction, bidder: int, row: int) -> None:
    if row != auction.bidders[bidder].standing:
        _count_takers(auction, bidder, -1)
        auction.bidders[bidder].standing = row
        _count_takers(auction, bidder, 1)


@inlined
def _lay_out_standing(network: Network, auction: Auction, work: Workspace, bidder: int) -> None:
    own = auction.bidders[bidder]
    stops = auction.stops[bidder, own.standing, : auction.bids[bidder, own.standing].length]
    lay_out(network, work.state, own.vehicle, stops)
    settle(network, work.state, 0, True)
    for slot in range(work.state.totals[0].slots):
        route, load = work.state.routes[slot], auction.loads[bidder, own.standing, slot]
        route.load_cost, route.try_number = load[LOAD_COST], load[TRY_NUMBER]


@inlined
def _best_known_bid(network: Network, auction: Auction, work: Workspace, bidder: int) -> int:
    """At the present prices. This costs a small part of one try at loading."""
    best, most = 0, -np.inf
    for customer in range(1, len(work.worths)):
        work.worths[customer] = _worth(network, auction, work, customer)
    for row in range(min(auction.bidders[bidder].made, auction.bids.shape[1])):
        profit = -auction.bids[bidder, row].cost
        for position in range(auction.bids[bidder, row].length - 1):
            profit += work.worths[auction.stops[bidder, row, position]]
        if profit > most:
            best, most = row, profit
    return best


@inlined
def _better_bid(network: Network, cargo: Cargo, auction: Auction, work: Workspace, bidder: int) -> int:
    """Considers one change to the standing bid. Returns the row of the new bid if it is to stand, and else -1."""
    params, terms, state = auction.params, auction.terms[0], work.state
    bid, route = auction.bids[bidder, auction.bidders[bidder].standing], state.routes[work.turn[0].slot]
    dropped, added = draw_change(network, auction, work)
    if not (dropped or added) or bid.length - dropped + added > auction.stops.shape[2]:
        return -1
    allowance = _gain_in_worth(network, auction, work, dropped, added)
    allowance -= terms.temperature * math.log(1 - uniform(state.rng))
    rise = terms.price * estimated_rise(network, cargo, work, dropped, added) - params.slack * terms.unit
    if not rise <= allowance + params.shortcut * terms.unit:
        return -1
    other_loads = terms.price * (_load_costs(work) - route.load_cost)
    most, least_load = bid.cost + allowance - other_loads, max(terms.price * route.load_cost + rise, 0.0)
    delays = max(state.routes[0].delay_cost - params.slack * terms.unit, 0.0)  # mostly what they were
    was, driving = work.stops[: route.length], make_change(network, work, dropped, added, most - least_load - delays)
    if driving + least_load + delays > most:
        return -1
    stops = work.lists.sequence[: list_stops(state.nodes, route.first, work.lists.sequence, 0)]
    driving += np.inf if _are_equal(stops, was) else settle(network, state, 0, False)
    if driving + least_load > most:
        return -1
    cap = int(min((most - driving) / terms.price, NO_LOAD - 1))
    route.load_cost, route.try_number, is_new = _load(cargo, auction, work, route.vehicle, stops, cap)
    if route.load_cost > cap and not is_new:
        return -1
    key, cost = set_key(route.vehicle, stops), driving_cost(network, route) + terms.price * route.load_cost
    pool_route(work.memory.pool, key, route.vehicle, stops, cost, route.load_cost, route.try_number)
    row = _keep(auction, work, bidder, driving + other_loads + terms.price * route.load_cost)
    return row if route.load_cost <= cap else -1


@inlined
def _load_costs(work: Workspace) -> int:
    total = 0
    for slot in range(work.state.totals[0].slots):
        total += work.state.routes[slot].load_cost
    return total


@inlined
def _gain_in_worth(network: Network, auction: Auction, work: Workspace, dropped: int, added: int) -> float:
    gain = 0.0
    for index in range(dropped):
        gain -= _worth(network, auction, work, work.dropped[index])
    for index in range(added):
        gain += _worth(network, auction, work, work.added[index])
    return gain


@inlined
def _are_equal(stops: np.ndarray, others: np.ndarray) -> bool:
    equal = len(stops) == len(others)
    for position in range(len(stops) if equal else 0):
        equal &= stops[position] == others[position]
    return equal


@inlined
def _load(
    cargo: Cargo, auction: Auction, work: Workspace, vehicle: int, stops: np.ndarray, cap: int
) -> tuple[int, int, bool]:
    """The best load cost, its try number, and whether it was found just now. One over `cap` may suit later prices."""
    turn, memory, most_tries = work.turn[0], work.memory, auction.params.tries
    turn.bounds += 1
    known, least, try_number = consult(memory, cargo, vehicle, stops, -1, most_tries)
    if least > cap or known <= cap or recall(memory.cache, cache_key(memory, vehicle, stops))[3] >= most_tries:
        return known, try_number, False
    turn.tries += 1
    sought = min(least + auction.terms[0].above_least, NO_LOAD - 1)
    load_cost, _, try_number = consult(memory, cargo, vehicle, stops, sought, most_tries)
    return load_cost, try_number, load_cost < known


@inlined
def _keep(auction: Auction, work: Workspace, bidder: int, cost: float) -> int:
    """The duty that is laid out, in place of the oldest bid that does not stand. Returns its row."""
    own, rows, state = auction.bidders[bidder], auction.bids.shape[1], work.state
    own.made += own.made % rows == own.standing
    row, own.made = own.made % rows, own.made + 1
    bid = auction.bids[bidder, row]
    bid.cost, bid.length = cost, list_duty(state, 0, NO_TRIP, 0)
    for position in range(auction.stops.shape[2]):
        auction.stops[bidder, row, position] = state.duty[position] if position < bid.length else 0
    for slot in range(state.totals[0].slots):
        load = auction.loads[bidder, row, slot]
        load[LOAD_COST], load[TRY_NUMBER] = state.routes[slot].load_cost, state.routes[slot].try_number
    return row
