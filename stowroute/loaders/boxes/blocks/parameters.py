"""The tuned constants of the loader for big loads. `--tune blocks.NAME=VALUE` changes one; users need not."""

from typing import NamedTuple


class BlockParams(NamedTuple):
    """Those that begin with `drops_` hold, in place of their namesakes, for a load of several drops."""

    most_single_boxes: int = 30  # a route with more is a big load

    # Making blocks.
    most_blocks: int = 16_000  # of all drops together
    drops_depth: float = 0.15  # how far a grid may go on behind its first wall, against the width of the hold
    pairs_per_width: int = 40  # of each drop, for each unit of the beam's width; `fill` takes its square
    most_pairs: int = 10_000  # of each drop
    least_fill: float = 0.98  # the share of its bounding box that a pair of blocks must fill
    most_grids: int = 8  # in one block

    # Ranking a block: value x boxes^-few_boxes x (share of the space left usable) x (share of its surface covered)^4.
    few_boxes: float = 0.2  # small boxes are better kept for the gaps
    drops_few_boxes: float = 0.15
    contact: float = 0.8  # how much the covered surface counts, from 0 to 1
    drops_contact: float = 0.5
    near: float = 0.03  # a gap of this share of the block's side counts as covered
    drops_near: float = 0.06
    drops_shallow: float = 1.05  # its rank is divided by its length to this power, which keeps the front of a load flat
    drops_trust_across: float = 0.8  # the share of the room beside it that counts as usable
    drops_trust_up: float = 0.55  # and of that over it
    drops_usable: float = 0.5  # as `usable`
    usable: float = 0.3  # from 0 to 1: how far the usable share counts twice
    bare_top: float = 0.3  # the share of the headroom that counts as usable over a block that can carry nothing
    floor_first: float = 0.25  # the bonus for a box that can rest on no other
    noise: float = 0.2  # the spread of the random factor on each lot's rank, after the first try

    # Choosing a space: the nearest to a corner of the hold, by these weights against 1 for the length.
    across: float = 1.0
    drops_across: float = 0.24
    up: float = 2.0
    drops_up: float = -0.12

    # The beam.
    places: int = 1  # the corners at which the blocks are tried, in one step
    drops_places: int = 1
    lookahead: float = 0.05  # the share of the hold that a greedy finish loads beyond the drop in hand
    endgame: float = 0.25  # with at most this share of the hold left to load, it goes on to the end
    room_worth: float = 0.7  # what room is worth after such a finish, against boxes that are aboard
    moment_worth: float = 0.85  # the charge on a volume for lying the hold's length from the cab
    notch_worth: float = 0.94  # what the floor beside the foremost boxes is worth, against that beyond them
    choosiness: float = 0.58  # either is worth less by the share of the boxes that fit there, to this power
    top_worth: float = 0.4  # what the room over a box is worth, against that over the floor

    widest_fill: int = 500  # the widest beam of `fill`

    # Tries at a route.
    first_width: float = 3.0  # of the beam
    widening: float = 1.25  # with each further try
    widest: int = 16  # at most
    branching: float = 1.0  # the moves tried in each load, against the width
    give_up: float = 0.02  # the share of the hold that a greedy pass may leave out, for a first try to go on
    give_up_by_boxes: float = 0.03  # what is added to that for each factor of e in the boxes of an average drop
    persistence: float = 0.005  # what each further try adds to that
    most_work: float = 3e5  # blocks placed in one try, roughly
