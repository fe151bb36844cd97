"""The tuned constants of the loader for big loads. `--tune blocks.NAME=VALUE` changes one; users need not."""

from collections.abc import Mapping
from typing import NamedTuple

from stowroute.problem.parameters import changed

# Try numbers with a meaning of their own.
VARIED_TRIES = range(64, 254)  # each is as quick as try 0, and ranks blocks and spaces in a manner of its own
FIRST_VARIED = VARIED_TRIES.start
GREEDY = 256  # added to a try number: only the greedy pass with which that try begins


class BlockParams(NamedTuple):
    """Those that begin with `drops_` hold only for a load of several drops, and then in place of their namesakes."""

    most_single_boxes: int = 30  # a route with more is a big load
    most_fully_supported: int = 16  # in its place under full support, at which blocks are the better sooner

    # Making blocks.
    most_blocks: int = 16_000  # of all drops together
    most_pairs: int = 10_000  # of each drop
    pairs_per_width: int = 40  # likewise, for each unit of the beam's width; `fill` takes the width's square
    least_fill: float = 0.98  # the share of its bounding box that a pair of blocks must fill
    most_grids: int = 8  # in one block
    drops_depth: float = 0.15  # how far a grid may go on behind its first wall, against the width of the hold

    # Ranking a block: its value, times the share of the space that stays usable, times its covered share to the fourth.
    few_boxes: float = 0.2  # it is divided by its boxes to this power, as small boxes are better kept for the gaps
    drops_few_boxes: float = 0.15
    drops_shallow: float = 1.05  # and by its length to this power, which keeps the front of the load flat
    contact: float = 0.8  # from 0 to 1: how much the covered share counts
    drops_contact: float = 0.5
    near: float = 0.03  # a face that is within this share of the block's side from another counts as covered
    drops_near: float = 0.06
    usable: float = 0.3  # from 0 to 1: how far the usable share counts twice
    drops_usable: float = 0.5
    drops_trust_across: float = 0.8  # the share of the room beside it that counts as usable, where boxes would fit
    drops_trust_up: float = 0.55  # likewise of that over it
    bare_top: float = 0.3  # the factor on the room over a block that can carry nothing
    floor_first: float = 0.25  # the bonus for a box that can rest on no other
    noise: float = 0.2  # the spread of the random factor on each lot's rank, after the first try
    variety: float = 1.0  # from 0 to 1: how far the constants of a varied try may lie from these

    # Ranking a block on a pallet.
    uneven: float = 0.0  # the share of its score that it loses if its top is level with no neighbour's
    unbonded: float = 0.0  # likewise if it ties no two boxes beneath it together
    stacked: float = 0.0  # its rank is divided by its layers to this power, as they are free columns

    # Choosing a space: the nearest to a corner of the hold, by these weights against 1 for the length.
    across: float = 1.0  # on the distance from the nearer side
    drops_across: float = 0.24
    up: float = 2.0  # on the height
    drops_up: float = -0.12

    # Judging a move among several drops, by a greedy finish.
    lookahead: float = 0.05  # the share of the hold that the finish loads beyond the drop in hand
    endgame: float = 0.25  # with at most this share of the hold left to load, it goes on to the end
    room_worth: float = 0.7  # what room is worth after it, against boxes that are aboard
    notch_worth: float = 0.94  # what the floor beside the foremost boxes is worth, against that beyond them
    top_worth: float = 0.4  # likewise the room over the boxes
    choosiness: float = 0.58  # either is worth less by the share of the load that would fit there, to this power
    moment_worth: float = 0.85  # the charge on a volume for lying the hold's length from the cab

    # The beam, in `fill` and in the tries at a route.
    widest_fill: int = 500  # in `fill`, where it also tries as many moves in each load
    first_width: float = 3.0  # in the first try
    widening: float = 1.25  # with each further try
    widest: int = 16  # in any try
    branching: int = 5  # the most moves that a try makes at one corner of a load
    most_places: int = 3  # the tries take turns at one corner, at two, and so on up to this
    most_refused_work: float = 3e7  # a try, or a greedy pass, ends once `Job.refused_work` is past this
    most_work: float = 3e5  # blocks placed in one try, roughly

    # A try ends after its greedy pass if that leaves out more than all these together.
    give_up: float = 0.005  # a share of the hold
    give_up_by_boxes: float = 0.03  # as much again for each factor of e in the boxes of an average drop
    persistence: float = 0.005  # and for each earlier try
    give_up_boxes: float = 2.0  # so many typical boxes


def block_params(support: float, tuned: Mapping[str, float]) -> BlockParams:
    """Under this `rules.support`."""
    params = changed(BlockParams(), tuned)
    return params._replace(most_single_boxes=params.most_fully_supported) if support == 1 else params
