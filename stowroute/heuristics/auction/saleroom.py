"""The records and arrays that the kernels of an auction work in."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.subproblems.edits import Edit, new_edit
from stowroute.jit.records import Row, Table, Table2D, new_table, new_table_2d
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import new_rng

MOST_CHANGED = 2  # stops that one change drops, and that it adds


class Bid(Row):
    """A loaded route, with which one vehicle offers to serve its customers."""

    cost: float  # with its load
    vehicle: int  # its type
    length: int  # the number of its stops
    extra: int  # what its load costs, in the loader's units
    try_number: int  # of the loader's try that gave this load


class Bidder(Row):
    """One vehicle."""

    standing: int  # the row of the bid that counts now
    made: int  # its bids so far, of which only the latest are kept


class Terms(Row):
    """What holds for one round."""

    fine: float  # for each customer without a taker, and for each taker too many
    temperature: float  # at which a worse bid is taken on
    unit: float  # of money, in `AuctionParams`
    price: float  # of one `extra`
    above_least: int  # the extra beyond the loader's bound for which a load is still looked for


class Kind(Row):
    """A kind of change to a route. One that drops and adds nothing moves a stop."""

    below: float  # it is chosen by a random number below this, unless an earlier kind is
    dropped: int  # stops
    added: int  # likewise


class Saleroom(NamedTuple):
    """All threads share it. Each writes its own bidders' rows, and `takers`, which is counted afresh after a round."""

    params: AuctionParams
    terms: Table[Terms]  # one row
    kinds: Table[Kind]
    prices: np.ndarray  # by place; minus infinity for one that is not for sale
    takers: np.ndarray  # by place: the standing bids that have it
    bidders: Table[Bidder]
    bids: Table2D[Bid]  # by bidder
    stops: np.ndarray  # by bidder and bid, padded with 0


class Notes(Row):
    """About the bid that is being changed, and the work so far."""

    weight: float  # of its goods
    volume: float  # likewise
    estimate: float  # the loader's, of its extra
    mark: int  # a number of its own, for `Desk.marks`
    untaken: int  # the entries in `Desk.untaken`
    contested: int  # the entries in `Desk.contested`
    bounds: int  # that the loader has been asked for
    tries: int  # that it has made


class Desk(NamedTuple):
    """One thread's room to work in."""

    notes: Table[Notes]  # one row
    marks: np.ndarray  # by place: the bid's mark for its stops, and the negative for those in `untaken`
    untaken: np.ndarray  # customers near the bid who have no taker
    contested: np.ndarray  # its stops that have several
    aboard: np.ndarray  # the sum of its `demand`
    dropped: np.ndarray  # by the change in hand
    added: np.ndarray  # likewise
    edit: Edit  # the changed route
    rng: np.ndarray


def new_saleroom(network: Network, params: AuctionParams, bidders: int, longest: int) -> Saleroom:
    places = len(network.neighbours)
    room = Saleroom(
        params=params,
        terms=new_table(Terms, 1),
        kinds=_kinds(params),
        prices=np.full(places, -np.inf),
        takers=np.zeros(places, np.int64),
        bidders=new_table(Bidder, bidders),
        bids=new_table_2d(Bid, bidders, params.kept_bids),
        stops=np.zeros((bidders, params.kept_bids, longest), np.int32),
    )
    return by_reference(room)


def _kinds(params: AuctionParams) -> Table[Kind]:
    weights = {(0, 0): params.moving, (1, 0): params.dropping, (0, 1): params.adding, (1, 1): params.swapping}
    weights |= {(2, 1): params.unequal, (1, 2): params.unequal, (2, 2): params.pairs}
    kinds, totals = new_table(Kind, len(weights)), np.cumsum(list(weights.values()))
    kinds["below"], (kinds["dropped"], kinds["added"]) = totals / totals[-1], zip(*weights, strict=True)
    return kinds


def new_desk(network: Network, longest: int, seed: int) -> Desk:
    places = len(network.neighbours)
    desk = Desk(
        notes=new_table(Notes, 1),
        marks=np.zeros(places, np.int64),
        untaken=np.zeros(places, np.int64),
        contested=np.zeros(longest, np.int64),
        aboard=np.zeros(network.demand.shape[1]),
        dropped=np.zeros(MOST_CHANGED, np.int64),
        added=np.zeros(MOST_CHANGED, np.int64),
        edit=new_edit(network, longest),
        rng=new_rng(seed),
    )
    return by_reference(desk)
