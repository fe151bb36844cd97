"""The records and arrays that the kernels of an auction work in."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.search.memory import Memory
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import Lists, State
from stowroute.heuristics.search.worker import Worker
from stowroute.jit.records import Row, Table, Table2D, new_table, new_table_2d
from stowroute.jit.reference import by_reference

MOST_CHANGED = 8  # stops that one change drops, and that it adds: two, with those who must share their vehicle
LOAD_COST, TRY_NUMBER = range(2)  # of a trip, in `Auction.loads`


class Bid(Row):
    """A loaded duty, with which one vehicle offers to serve its customers."""

    cost: float  # with its loads
    length: int  # its entries in `Auction.stops`


class Bidder(Row):
    """One vehicle."""

    vehicle: int  # its type
    standing: int  # the row of the bid that counts now
    made: int  # its bids so far, of which only the latest are kept


class Terms(Row):
    """What holds for one round."""

    fine: float  # for each customer without a taker, and for each taker too many
    temperature: float  # at which a worse bid is taken on
    unit: float  # of money, in `AuctionParams`
    price: float  # of one `load_cost`
    above_least: int  # the load cost beyond the loader's bound for which a load is still looked for


class Move(Row):
    """A kind of change to a trip. One that drops and adds nothing moves a stop."""

    below: float  # it is chosen by a random number below this, unless an earlier kind is
    dropped: int  # stops
    added: int  # likewise


class Auction(NamedTuple):
    """All threads share it. Each writes its own bidders' rows, and `takers`, which is counted afresh after a round."""

    params: AuctionParams
    terms: Table[Terms]  # one row
    moves: Table[Move]
    prices: np.ndarray  # by place; minus infinity for one that is not for sale
    takers: np.ndarray  # by place: the standing bids that have it
    bidders: Table[Bidder]
    bids: Table2D[Bid]  # by bidder
    stops: np.ndarray  # by bidder and bid, with a 0 after each trip, and padded with 0
    loads: np.ndarray  # by bidder, bid and trip: LOAD_COST and TRY_NUMBER


class Turn(Row):
    """About the trip that is being changed, and the work so far."""

    slot: int  # of the trip
    estimate: float  # the loader's, of its load cost
    mark: int  # a number of its own, for `Workspace.marks`
    untaken: int  # the entries in `Workspace.untaken`
    contested: int  # the entries in `Workspace.contested`
    bounds: int  # that the loader has been asked for
    tries: int  # that it has made


class Workspace(NamedTuple):
    """One thread's. The standing bid of the bidder in hand is laid out in `state`."""

    state: State
    lists: Lists
    memory: Memory
    turn: Table[Turn]  # one row
    marks: np.ndarray  # by place: the turn's mark for the bid's stops, and the negative for those in `untaken`
    stops: np.ndarray  # of the trip
    untaken: np.ndarray  # customers near it who have no taker
    contested: np.ndarray  # its stops that have several
    dropped: np.ndarray  # by the change in hand
    added: np.ndarray  # likewise
    aboard: np.ndarray  # the sum of the changed trip's `demand`
    worths: np.ndarray  # by place, to the bidder in hand as its turn begins


def new_auction(network: Network, params: AuctionParams, bidders: int, longest: int, trips: int) -> Auction:
    places = len(network.neighbours)
    auction = Auction(
        params=params,
        terms=new_table(Terms, 1),
        moves=_moves(params),
        prices=np.full(places, -np.inf),
        takers=np.zeros(places, np.int64),
        bidders=new_table(Bidder, bidders),
        bids=new_table_2d(Bid, bidders, params.kept_bids),
        stops=np.zeros((bidders, params.kept_bids, longest), np.int32),
        loads=np.zeros((bidders, params.kept_bids, trips, 2), np.int32),
    )
    return by_reference(auction)


def _moves(params: AuctionParams) -> Table[Move]:
    weights = {(0, 0): params.moving, (1, 0): params.dropping, (0, 1): params.adding, (1, 1): params.swapping}
    weights |= {(2, 1): params.unequal, (1, 2): params.unequal, (2, 2): params.pairs}
    moves, totals = new_table(Move, len(weights)), np.cumsum(list(weights.values()))
    moves["below"], (moves["dropped"], moves["added"]) = totals / totals[-1], zip(*weights, strict=True)
    return moves


def new_workspace(worker: Worker, noise: float) -> Workspace:
    worker.clear(noise)
    marks, stops, untaken, contested = np.zeros((4, len(worker.network.neighbours)), np.int64)
    dropped, added = np.zeros((2, MOST_CHANGED), np.int64)
    worths = np.zeros(len(marks))
    arrays = marks, stops, untaken, contested, dropped, added, np.zeros(worker.network.demand.shape[1])
    return by_reference(Workspace(worker.state, worker.lists, worker.memory, new_table(Turn, 1), *arrays, worths))
