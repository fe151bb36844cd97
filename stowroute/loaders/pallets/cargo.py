"""The records and arrays that the pallet kernels work in.

Lengths are whole steps of the instance's `Grid`. Depth counts from the door of a compartment towards the cab, and
`left` and `right` from the wall at y = 0. A set of stops is the bits of one word.

Each compartment counts its own stops. A customer's piles of loose boxes are a stop of their own, just after its
pallets, and so is its collection. Going in is coming out played backwards, so one test of a way out serves for both.
Transferred pallets come out at the same stop as their receiver's own.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.records import Row, Table, Table2D
from stowroute.loaders.balance import Balance
from stowroute.loaders.pallets.parameters import PalletParams

FREE, STRAIGHT, ADAPTED = 0, 1, 2
IN_ORDER = 3  # for very long routes: straight, with pallets placed by first stop
RULES = {"none": FREE, "straight": STRAIGHT, "adapted": ADAPTED}
MASK_BITS = 63  # the stops that one word can tell apart
SKIP = -1  # in place of a pallet: the move that gives a gap up
LAST_OF_ALL = 2**24  # later than any stop

# Columns of the demand table. Each loose product follows with two: its pallets unmixed, and its fill.
# Then comes each loose product's fill by volume alone, and last each stackable product's pallets unmixed.
FRONT_AREA, MIDDLE_AREA, MAIN_AREA, LOOSE = range(4)


class Product(Row):
    """A product, and its type of pallet."""

    area: float  # of one pallet
    share: float  # of that area, which is the least floor that it takes in the highest stack
    max_volume: float  # of the goods on one pallet
    max_weight: float  # likewise
    tare: float  # the weight of an empty pallet
    length: int  # along the vehicle, unless it is turned
    width: int  # across it
    rotate: int  # whether it may be turned
    compartment: int  # FRONT, MIDDLE or MAIN
    is_pile: int  # whether it is one of loose boxes
    shape: int  # a number shared by the products with the same `length`, `width` and `rotate`


class Hold(Row):
    """The floor of one vehicle type."""

    max_weight: float  # of goods and tare together
    length: int  # from the cab to the door
    width: int  # from wall to wall
    partition: int  # the length of the handling area and the bulkhead


class Line(Row):
    """So many equal items of one order."""

    volume: float  # of one item
    weight: float  # of one item
    items: int  # how many there are
    ready: int  # whether each is a built pallet
    per_pallet: int  # the items that fit an empty pallet


class Order(Row):
    """All the lines of one product for one customer."""

    weight: float  # of its goods
    product: int  # its row of `Orders.products`
    first_line: int  # its first row of `Orders.lines`
    end_line: int  # one past its last
    pallets: int  # that it takes unmixed; -1 if an item fits no pallet
    barred: int  # a bit for each number of orders that may not follow it in a run; the last is for any more


class Return(Row):
    """So many equal pallets that are collected from one customer."""

    weight: float  # of one, with its tare
    product: int  # its row of `Orders.products`
    pallets: int  # how many there are


class Orders(NamedTuple):
    """What the customers have ordered. Kernels never change it."""

    products: Table[Product]  # by pallet type
    lines: Table[Line]  # one order's after another's
    orders: Table[Order]  # one customer's after another's
    first_order: np.ndarray  # by place: where its orders begin
    returns: Table[Return]  # one customer's after another's
    first_return: np.ndarray  # by place: where its returns begin
    bare: np.ndarray  # by place: the weight that is collected and takes no floor
    receivers: np.ndarray  # by place: that at which its collection comes off, or -1


class Request(Row):
    """The route that the loader has been asked about."""

    spare_weight: float  # what the goods leave of the weight limit, for tare
    vehicle: int  # its vehicle type
    stops: int  # how many it has
    try_number: int  # which seeds the try, and sets its effort
    room: int  # the length that the compartments share
    least_mixed: int  # the caller's: no picking with fewer mixed orders is tried
    front_options: int  # the entries in `PalletCargo.front_options`


class Compartment(Row):
    """The totals of one of the route's compartments."""

    area: float  # the least that its delivered pallets take, with no order mixed
    deliveries: int  # the entries in `Picking.deliveries`
    arrivals: int  # the entries in `Picking.arrivals`
    transfers: int  # those of them that come off again
    stops: int  # its deliveries and collections, by customer
    straight: int  # the set of stops at which piles come out, and so nothing slides
    pallets: int  # in its last layout that succeeded: the delivered ones, and then the collected ones


class Delivery(Row):
    """One order on the route."""

    order: int  # its row of `Orders.orders`
    stop: int  # counting only the stops of its compartment
    position: int  # counting all stops of the route
    product: int  # that of the order
    first_run: int  # the first of the runs that start with it
    end_run: int  # one past the last of those


class Arrival(Row):
    """One pallet that is collected on the route."""

    weight: float  # with its tare
    product: int  # its row of `Orders.products`
    stop: int  # as in `Delivery`
    position: int  # likewise
    off_stop: int  # the stop at which it comes off; LAST_OF_ALL if it stays
    off_position: int  # likewise; the route's number of stops if it stays


class Run(Row):
    """Consecutive deliveries of one product. The first starts a fresh pallet, and each other one tops up."""

    end: int  # one past its last delivery
    mixed: int  # the orders that top up
    saved: int  # pallets, against picking each order apart
    skipped: int  # the stops that must get past a mixed pallet with nothing on it for them


class Prefix(Row):
    """The best way to pick the first so many deliveries with so many mixed orders."""

    value: float  # the floor that it saves, less penalties; minus infinity if there is no way
    run: int  # its last run
    start: int  # the delivery with which that run starts


class Picking(NamedTuple):
    """Which orders of one compartment top up."""

    compartment: Table[Compartment]  # one row
    deliveries: Table[Delivery]  # by product, and then in visiting order
    arrivals: Table[Arrival]  # in visiting order
    runs: Table[Run]  # by first delivery
    steps: Table2D[Prefix]  # by deliveries picked and mixed orders
    chosen: np.ndarray  # by delivery, if it starts a run of the chosen picking: where that run ends


class FrontOption(Row):
    """One way to pick the compartments ahead of the main one."""

    tare: float  # of their pallets
    mixed: int  # their mixed orders
    length: int  # that they need with no unloading rule
    middle_mixed: int  # the middle compartment's part of `mixed`
    middle_length: int  # and of `length`


class Pallet(Row):
    """One built pallet, or a stack of them. Its stops are counted as in `Delivery.stop`."""

    area: float  # that it covers
    obstruction: float  # the unplaced pallets that it would stand in the way of; a mutual one counts for less
    product: int  # its row of `Orders.products`
    shape: int  # as in `Product`
    length: int  # likewise
    width: int  # likewise
    rotate: int  # likewise
    since: int  # for fitting: the stop at which it comes aboard, or -1. `first` and `last` are then those of leaving
    first: int  # the first stop that it has goods for, or at which it is collected
    last: int  # the last
    due: int  # the set of stops at which it comes out or goes in; of a stack, any part of it
    blocks: int  # the set of stops through which it stays aboard; of a stack, any part of it
    twin: int  # the nearest pallet before it with the same shape and stops, or -1
    placed: int  # whether it stands on the floor
    gone: int  # how far it has come out, at the stop that is being checked
    near: int  # the depth of its end towards the door
    far: int  # that of its end towards the cab
    left: int  # where it begins across the floor
    right: int  # where it ends


class Segment(Row):
    """A level part of the skyline. It begins at the previous segment's `right`."""

    right: int  # where it ends
    depth: int  # to which the floor is taken here
    blocks: int  # the union of `Pallet.blocks` over the pallets in line with it


class Node(Row):
    """A partial layout, on the path of the tree search."""

    waste: float  # the floor given up so far
    segments: int  # in its skyline
    depth: int  # of the gap that its moves fill
    first_move: int  # its first row of `Layout.moves`
    next_move: int  # the next to try
    end_move: int  # one past its last
    pallet: int  # that its move in progress has placed, or SKIP
    sliding: int  # the set of stops at which some pallet must slide


class Move(Row):
    """A rectangle to put into a node's gap."""

    score: float  # the lowest is tried first
    pallet: int  # that stands there, or SKIP
    length: int  # along the vehicle
    width: int  # across it
    left: int  # where it begins across the floor


class Layout(NamedTuple):
    """The tree search for one compartment's layout."""

    pallets: Table[Pallet]  # those to be placed, and at least one spare row; in the second half, the collected ones
    parked: np.ndarray  # one number: the collected pallets whose places are fixed before the search begins
    straight: np.ndarray  # one number: as `Compartment.straight`
    skylines: Table2D[Segment]  # by level of the tree, from left to right
    nodes: Table[Node]  # by level
    moves: Table[Move]  # one node's after another's
    standing: np.ndarray  # those, and then the pallets placed so far, in order
    keys: np.ndarray  # for fitting: by which `standing` is sorted
    met: np.ndarray  # the placed stacks that are ever aboard with the one in hand, and then that
    lanes: np.ndarray  # where that one might begin across the floor
    rng: np.ndarray  # the state of its random numbers
    params: PalletParams  # the same as the cargo's


class Stacking(NamedTuple):
    """Which pallets of one compartment stand on each other."""

    limits: np.ndarray  # by vehicle type and product: the most pallets in a stack; 0 if even one is too high
    products: np.ndarray  # those whose limit is not always 1
    pallets: Table[Pallet]  # each on its own: the delivered ones, and then the collected ones
    stack_of: np.ndarray  # by pallet: its row of `Layout.pallets`
    heights: np.ndarray  # by row of `Layout.pallets`: the pallets in it, for a collected stack
    costs: np.ndarray  # by number of pallets: the least at which the first so many can be stacked
    tops: np.ndarray  # likewise: the top pallet of the last of those stacks


class KnownLength(Row):
    """The least length found for a set of shapes with no unloading rule. Workers share these without locks."""

    check: int  # a hash of the shapes and the vehicle type, XOR `length`, so that a half-written slot matches none
    length: int  # more than the hold's if no layout was found


class Drop(Row):
    """What leaves the vehicle with one delivery: its goods, and the pallets that it empties. Or a collected pallet."""

    weight: float  # in all
    moment: float  # about the cab wall
    near_weight: float  # the part in the half of the vehicle that starts at y = 0
    side_moment: float  # about the vehicle's centre line
    position: int  # of its stop on the route; the number of stops if it stays aboard
    joins: int  # the position at which it comes aboard, or -1


class PalletCargo(NamedTuple):
    """All that the pallet kernels read and write."""

    rule: int  # of unloading: one of RULES
    params: PalletParams  # the tuned constants
    holds: Table[Hold]  # by vehicle type
    loose: np.ndarray  # the products with loose goods, largest pallet first
    orders: Orders  # of all customers
    request: Table[Request]  # one row
    front: Picking  # of the front compartment
    middle: Picking  # of the middle one
    main: Picking  # of the main one
    has_middle: int  # whether any product stands in the middle compartment
    front_options: Table[FrontOption]  # each is shorter or lighter than the one before, for more mixed orders
    own_options: Table2D[FrontOption]  # likewise, for the front compartment alone and for the middle one
    stacking: Stacking  # of one compartment at a time
    layout: Layout  # likewise
    known_lengths: Table[KnownLength]  # a hash table
    result: Table[Pallet]  # the last load found, compartment by compartment from the cab
    balance: Balance  # the axle and side limits
    drops: Table[Drop]  # by delivery and collected pallet, likewise
    weighs_legs: int  # whether a later leg can be too heavy for a reason that routing does not see: the pallets' tare
    bare_aboard: np.ndarray  # by leg of the route: the part of `Orders.bare` that is aboard
