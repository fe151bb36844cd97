"""What both box loaders know of boxes and their rules. Lengths are whole steps of the instance's `Grid`."""

from typing import NamedTuple

from stowroute.jit.records import Row

BASE, EVERY_LEVEL, TOP_ONLY = range(3)
UNLIMITED, SIMPLE, COMPLETE = range(3)
AT_DEPOT = -1  # in place of the position on the route at which a box goes in
ENDLESS = 2**61  # a length beyond any hold
WHOLE = 1 - 1e-12  # a share that counts as all, despite rounding


class Kind(Row):
    """A box type."""

    volume: float  # of one box
    weight: float  # of one box
    bearing: float  # the weight that its top can take, for each square step
    top_load: float  # the weight that it can carry in all; infinite if it has no `max_top_load`
    heaviest_on: float  # the most that one box which rests on it may weigh
    highest: int  # the greatest height to which its base may be lifted
    fragile: int  # whether it is fragile, and the rules mind that
    turns: int  # its entries in `BoxCargo.sizes`
    group: int  # its row of `BoxCargo.may_rest`


class Patch(Row):
    """A rectangle on which a row rests."""

    x: int  # where it begins, from the cab
    y: int  # where it begins, across
    far: int  # where it ends, towards the door
    right: int  # where it ends, across


class Placed(Row):
    """A box in the hold, or a grid of equal boxes. A table of them is in loading order."""

    x: int  # where it begins, from the cab
    y: int  # where it begins, across
    z: int  # the height of its base
    far: int  # where it ends, towards the door
    right: int  # where it ends, across
    top: int  # the height of its top
    front: int  # the greatest `far`, up to and with this row
    earliest: int  # the least `stop`, likewise
    kind: int  # its box type
    stop: int  # its position on the route; 0 if no rule minds the visiting order
    customer: int  # whose boxes it holds
    along: int  # the length of one of its boxes, as turned
    across: int  # the width of one
    up: int  # the height of one
    boxes: int  # that it holds
    core_x: int  # under `Rules.equilibrium`: where the part of its top begins on which any weight can stand
    core_y: int  # likewise across
    core_far: int  # where that part ends, towards the door
    core_right: int  # likewise across
    contact: float  # under `Rules.whole_stack`: the area on which it rests
    firm: int  # whether that is its whole base
    spare_weight: float  # the most weight that may be passed down to it
    spare_pressure: float  # under SIMPLE bearing: the most that may press on it, for each square step
    burden: float  # the weight that has been passed down to it
    wall: int  # under the walls pattern: the number of its wall
    wall_x: int  # where that wall begins
    wall_far: int  # where it ended once this row was placed
    first_wall: int  # the first wall that its customer then had
    last_wall: int  # the last


class Rules(NamedTuple):
    """The instance's loading rules."""

    support: float  # the share of a box's base that must rest on others
    lifo: int  # whether later stops' boxes must keep out of the way of earlier ones
    hanging: int  # whether a later stop's box may hang over an earlier one's
    touch: int  # a gap of at most this counts as contact
    restricted: int  # whether some kind may not rest on some other
    equilibrium: int  # whether boxes must be kept from tipping, and the other rules do not see to that
    stability: int  # BASE, EVERY_LEVEL or TOP_ONLY
    bearing: int  # UNLIMITED, SIMPLE or COMPLETE
    passed_down: int  # whether weight is followed down each stack: under COMPLETE, or for a `max_top_load`
    whole_stack: int  # whether any rule looks further down than the boxes just beneath
    reach: int  # how far the driver can reach; -1 for any distance
    loading_reach: int  # how far behind the boxes already aboard one may be put; -1 for any distance
    by_stop: int  # whether the visiting order matters
    in_drops: int  # whether a big load must go in stop by stop, from the last
    bottom_up: int  # whether a box must come after all that it lies under
    walls: int  # whether the walls pattern is on
    in_turn: int  # whether each box must get past all that are listed before it, as a collected one must
    on_deck: int = False  # whether the hold is the room over a pallet: open on all sides, and built up from the deck
