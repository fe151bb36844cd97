"""The records and arrays that the compiled search works in. Customers are numbered from 1, and 0 is the depot."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.search.network import Network
from stowroute.jit.compiling import Off, On
from stowroute.jit.records import Row, Table, new_table
from stowroute.jit.reference import by_reference
from stowroute.jit.rng import new_rng
from stowroute.problem.evaluator.labels import Labels, new_labels
from stowroute.problem.evaluator.segments import KeptSegment

ABSENT = -1  # the route of a customer who has none
FOREIGN = -2  # that of a customer whom another worker has
NO_TRIP = NO_VEHICLE = -1
NEW_ROUTE, NOWHERE, TRIP_AFTER, TRIP_BEFORE = -1, -2, -3, -4  # in place of a slot
SKIPPED = -2  # the `listed` of a customer who is left out at its skip cost
UNCHANGED, RELINKED, EDITED = range(3)  # a route: as it was; only its place in a duty; its stops or its type
OPERATORS = ("strings", "route", "fleet", "trips", "tails")  # fields of `SearchParams`


class Node(Row):
    """One customer. A route is a doubly linked list of these."""

    route: int  # its route's slot, ABSENT or FOREIGN
    next: int  # the following stop, or 0
    previous: int  # the stop before, or 0
    leg: float  # the distance from the previous stop
    onward: float  # and to the next
    delivered: float  # the weight of its route's goods up to and with its own, in the current plan
    noted: int  # whether it is in this iteration's journal
    barred: int  # the number of the insertion that the loader refused to put after it
    listed: int  # its position in `Lists.absent`, SKIPPED, or -1 if it is served
    penalty: float  # for leaving it out
    head: KeptSegment  # its duty up to the end of its service; only on a day that is `timed`
    tail: KeptSegment  # and from the start of that on


class Route(Row):
    """One vehicle's load and stops. A slot with a `length` of 0 is vacant."""

    distance: float  # from depot to depot
    weight: float  # of its goods
    volume: float  # of its goods
    bulk: float  # the sum of its customers' `Network.bulk`
    duty_bulk: float  # on a duty's first trip, the same for all of its trips; else 0
    size: float  # the sum of their learnt sizes
    peak_weight: float  # on any leg: more than `weight` only with collections
    peak_volume: float  # likewise
    peak_size: float  # on any leg that has collected pallets or boxes aboard
    estimate: float  # the loader's estimate of `load_cost`; NaN until it is needed
    timing: float  # the cost of lateness, time and overtime; a duty's first trip has that of the whole duty
    delay_cost: float  # the part of that which segments do not see, as of when the duty was last settled
    prices: float  # on a first trip: those of its duty's arrivals and moved stops
    moved: float  # the part of that which is for moved stops
    first: int  # its first stop, or 0
    last: int  # its last stop, or 0
    length: int  # the number of stops
    vehicle: int  # its vehicle type
    load_cost: int  # what its load costs, in the loader's units
    try_number: int  # of the loader's try that gave this load
    on_time: int  # whether its duty keeps the segments' rules; only a first trip says no
    pending: int  # 0 if it needs no loading; else the higher, the likelier it is to fail
    touched: int  # whether it is in this iteration's journal
    scanned: int  # the number of the last scan for a place that looked at it
    barred: int  # the number of the insertion that the loader refused to put first
    refusals: int  # by the loader in this insertion, counted on from a multiple of the insertion's number
    unsaved: int  # whether it has changed since the best plan was saved
    slot: int  # in the journal: where it came from
    changed: int  # by this iteration, once it is over: UNCHANGED, RELINKED or EDITED
    is_stale: int  # whether its sums have to be added up afresh
    cut: int  # the stop before the last that was taken out, or 0
    banned: int  # the bits of the vehicle types that its customers bar
    pinned: int  # 1 + the iteration in which its vehicle type may not change
    ruined: int  # the last iteration that took a string from it
    next_trip: int  # the slot of its vehicle's following route, or NO_TRIP
    previous_trip: int  # likewise
    last_delivery: int  # with collections: its last stop that gets a delivery, or 0
    collects_early: int  # whether a delivery follows a collection, where the rules forbid that


class LegLoad(Row):
    """With collections, the peak loads of a route up to one of its legs and from that leg on. Both include it."""

    weight: float  # on this leg
    volume: float  # likewise
    size: float  # likewise, in learnt sizes
    weight_until: float  # the most weight aboard, up to this leg
    weight_on: float  # and from it on
    volume_until: float  # likewise the volume
    volume_on: float  # likewise
    size_until: float  # in learnt sizes, and only of the legs that have collected pallets or boxes aboard
    size_on: float  # in learnt sizes
    has_collected: int  # whether a stop before it collects
    delivers_later: int  # whether a stop after it gets a delivery


class Trip(Row):
    """What follows from a route's place in its duty."""

    departure: KeptSegment  # the duty up to when it leaves
    arrival: KeptSegment  # and from when it is back
    release: float  # when all its goods are ready
    leave_by: float  # its latest departure that keeps the rest of the duty on time
    distance: float  # of the whole duty; only its first trip has this
    time_cost: float  # likewise, with no breaks and in the fastest traffic
    trips: int  # likewise
    end: int  # the place where it ends
    first_trip: int  # the slot of that of its duty
    holds: int  # 1 + the type of the vehicle that it has taken from `State.spare`, or 0
    name: int  # that it has claimed for its duty, or NO_NAME; only a first trip has one
    lock: int  # on a first trip: the name that its duty must have, or NO_NAME
    kept: float  # likewise: what its name saves


class Place(NamedTuple):
    """Where a customer could go."""

    cost: float  # that it adds to the plan
    slot: int  # of the route, or NEW_ROUTE, NOWHERE, TRIP_AFTER or TRIP_BEFORE
    before: int  # the stop to follow, or 0; for a new trip, the slot of the trip next to it
    then: int  # the stop that `Totals.receiver` follows, if there is one
    vehicle: int  # the type that the route then has
    estimate: float  # of the route's load cost then


class Room(NamedTuple):
    """The most that a leg may carry."""

    weight: float
    volume: float
    size: float  # in learnt sizes; it binds only the legs that have collected pallets or boxes aboard


class Position(NamedTuple):
    """Where on a route a customer could go."""

    detour: float  # infinite if nowhere
    timing: float  # what it adds in time, lateness and a planner's prices, with the search's noise
    before: int  # the stop to follow, or 0
    then: int  # as in `Place`
    cost: float  # of detour and timing; if nowhere, what a position had to be below


class Request(NamedTuple):
    """For a position."""

    slot: int
    customer: int
    room: Room
    rate: float  # the price of distance
    joining: float  # what the customer costs anywhere on the route


class Totals(Row):
    """The totals of the plan, and the counters of the iteration."""

    cost: float  # of the current plan
    best_cost: float  # of the best plan of this round
    optimism: float  # from 0 to 1, drawn in each iteration: how full a load the estimates will allow
    gap: float  # the cost of the weight gap
    trial_gap: float  # the same, after this iteration's changes
    bid: float  # the multiple of its skip cost that this iteration will pay to serve a customer
    affordable: float  # an insertion that costs more leaves this iteration no hope
    tied_weight: float  # of the waiting who are tied to the customer in hand, for whom a route must have room too
    tied_volume: float  # likewise
    tied_size: float  # likewise
    lightest: float  # insertion steers each load to at least this weight
    heaviest: float  # and to at most this
    members: int  # the entries in `Lists.members`
    absent: int  # those in `Lists.absent`
    skipped: int  # the members that are SKIPPED
    vacant: int  # those in `State.vacant`
    touched: int  # the routes in the journal
    noted: int  # the stops in it
    waiting: int  # those in `Lists.waiting`
    unsaved: int  # those in `Best.unsaved`
    best_absent: int  # the absent customers of the best plan
    insertions: int  # so far; it stamps what holds for one insertion only
    receiver: int  # of the transfer that is being inserted, together with its sender; else 0
    calls: int  # so far; it stamps the chains that wait
    iterations: int  # so far
    candidates: int  # the iterations that went to the loader
    favourite: int  # the vehicle type on which this iteration opens routes, or -1 for the cheapest
    may_open: int  # whether this iteration will open a route for a customer who is cheaper to skip
    slots: int  # no slot from this one on has been used


class Settings(Row):
    """What the schedule changes from one round to the next."""

    temperature: float  # in units of cost
    noise: float  # on insertion costs, in units of cost
    overfill: float  # as in `SearchParams`, for this round
    price: float  # of one unit of `load_cost`
    draining: float  # the discount on an empty route's fixed cost, which lets the search empty one stop by stop
    full_bulk: float  # a route with so much has no discount
    most_penalty: float  # for one absent customer
    skip_factor: float  # on skip costs; like the discount, it only guides the search
    tries: int  # as in `SearchParams`, for this round
    near: int  # likewise
    strings: float  # the factor on `removed` and `longest_string`


class Journal(NamedTuple):
    """Whatever this iteration has changed, as it was."""

    routes: Table[Route]
    trips: Table[Trip]  # of those routes
    aboard: np.ndarray  # likewise
    stops: np.ndarray
    nodes: Table[Node]  # of those stops


class State(NamedTuple):
    """The current plan of one worker's customers."""

    nodes: Table[Node]  # by customer
    routes: Table[Route]  # by slot
    aboard: np.ndarray  # by slot: the sum of its customers' `Network.demand`
    spare: np.ndarray  # by vehicle type: how many are unused
    totals: Table[Totals]  # one row
    settings: Table[Settings]  # one row
    params: SearchParams
    rng: np.ndarray
    vacant: np.ndarray  # the unused slots
    journal: Journal
    sizes: np.ndarray  # those of `Memory.sizing`
    collected_sizes: np.ndarray  # by place: in the same measure, what is collected there
    legs: Table[LegLoad]  # by the customer that each leaves, and then each slot's first; empty without collections
    duties: On | Off  # as in `Network`
    trips: Table[Trip]  # by slot
    labels: Labels  # working space for timetables
    duty: np.ndarray  # working space for one duty's stops, with a 0 after each trip
    slots: np.ndarray  # working space for the slots of four duties
    called: np.ndarray  # by customer: `Totals.calls`, while its chain waits
    claims: np.ndarray  # by name: the duties that have it, here or with another worker
    holders: np.ndarray  # by name: the slot that claimed it last
    shortfall: np.ndarray  # [0 or 1, priority]: how many more are absent than in the best plan; and working space


class Lists(NamedTuple):
    """Lists of customers. `Totals` has their lengths."""

    members: np.ndarray  # all of this worker's
    absent: np.ndarray  # those on no route
    waiting: np.ndarray  # those to be inserted in this iteration
    sort_keys: np.ndarray  # of the waiting
    sequence: np.ndarray  # working space for one route's stops
    operators: np.ndarray  # the chance of each of OPERATORS


class Best(NamedTuple):
    """The best plan of this round."""

    next: np.ndarray  # by customer: the following stop
    routes: Table[Route]  # by slot
    unsaved: np.ndarray  # the only slots that can differ from the current plan's


def new_arrays(network: Network, params: SearchParams, sizes: np.ndarray, seed: int) -> tuple[State, Lists, Best]:
    size = len(network.rules.visits)
    slots = 2 * size  # an iteration frees the slots of the routes that it empties only when it ends
    if_duties, aboard = int(isinstance(network.duties, On)), np.zeros((slots, network.demand.shape[1]))

    def whole(length: int) -> np.ndarray:
        return np.zeros(length, np.int64)

    state = State(
        nodes=new_table(Node, size),
        routes=new_table(Route, slots),
        aboard=aboard,
        spare=whole(len(network.vehicles)),
        totals=new_table(Totals, 1),
        settings=new_table(Settings, 1),
        params=params,
        rng=new_rng(seed),
        vacant=whole(slots),
        journal=Journal(
            new_table(Route, slots), new_table(Trip, slots), aboard.copy(), whole(size), new_table(Node, size)
        ),
        sizes=sizes,
        collected_sizes=network.collected_bulk / params.fill,
        legs=new_table(LegLoad, network.collects * (size + slots)),
        duties=network.duties,
        trips=new_table(Trip, slots),
        labels=new_labels(if_duties * size),
        duty=whole(2 * size + 2),
        slots=np.zeros((4, if_duties * size), np.int64),
        called=whole(size),
        claims=whole(len(network.rules.name_types)),
        holders=whole(len(network.rules.name_types)),
        shortfall=np.zeros((2, network.levels.max() + 1), np.int64),
    )
    lists = Lists(whole(size), whole(size), whole(size), np.zeros(size), whole(size), _chances(network, params))
    best = Best(whole(size), new_table(Route, slots), whole(slots))
    return by_reference(state), by_reference(lists), by_reference(best)


def _chances(network: Network, params: SearchParams) -> np.ndarray:
    if np.count_nonzero(network.vehicles["count"]) < 2:
        params = params._replace(fleet=0.0)
    if network.rules.shifts["max_trips"].max() < 2:
        params = params._replace(trips=0.0)
    weights = [getattr(params, name) for name in OPERATORS]
    return np.divide(weights, sum(weights))
