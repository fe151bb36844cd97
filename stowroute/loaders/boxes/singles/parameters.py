"""The tuned constants of the loader for small loads. `--tune boxes.NAME=VALUE` changes one; users need not."""

from typing import NamedTuple

USUAL_BOXES = 12  # the size of load for which efforts and thresholds are given


class BoxParams(NamedTuple):
    """They come from random searches over routes sampled from real runs, for loads found against time taken."""

    # Effort.
    growth: float = 1.3  # the n-th try has n to this power times the effort of the first
    longest_try: int = 32  # later tries are as long as this one
    most_effort: float = 20.0  # for building, or with many boxes: beyond it, a fresh start does better
    many_boxes: int = 15  # from so many, some tries build before they separate
    building_period: int = 3  # one try in so many, starting with the first

    # The order that a try begins with: last stop first, then by the logarithm of the volume and these.
    shuffle: float = 1.0  # the range of the random part
    fragile_later: float = 1.2  # for a fragile box
    strong_first: float = 0.75  # for the logarithm of its `bearing`, where that counts

    # Building: the range of each weight in a box's score of a place, against 1 for the depth in the hold.
    by_length: float = 0.3  # its own length, as turned
    by_height: float = 0.6  # the height of the place
    by_side: float = 1.0  # how far across the place is
    by_fit: float = 0.9  # the gaps that it leaves beside and above
    first_spread: float = 0.3  # the share of the ranges for height and side that a try begins with
    dead_space: float = 0.33  # a fixed weight on headroom that can no longer be used

    # Building: changes to the order.
    move_chance: float = 0.92  # that a change moves a box; else it only draws new weights
    swap_chance: float = 0.3  # that such a move swaps two boxes
    redraw_chance: float = 0.9  # that it draws new weights too
    alike_chance: float = 0.7  # that new weights go to the neighbouring equal boxes too, which pack best alike
    fixed_turn_chance: float = 0.05  # that new weights hold a box to one turn
    middle_chance: float = 0.08  # that they favour the middle of the floor, where balance counts
    move_reach: float = 8.0  # places that a box may move in the order

    # Building: annealing.
    orders: float = 140.0  # that a first try places
    near_excess: float = 0.09  # with this share of the hold sticking out it has just so many; with less, more
    temperature: float = 0.07  # as a share of what sticks out
    centring_orders: float = 60.0  # in a first try at less sideways offset
    prelude: float = 0.25  # the share of `orders` where separating can take over

    # Separating: penalties. Lengths count in sides of a cube with the mean volume of the boxes.
    clash_margin: float = 1.15  # added to the length and the width of an overlap, so that a slight one counts too
    contact: float = 3.0  # the factor for resting on a box that may not carry it, against 1 for other clashes
    unsupported: float = 41.0  # for each unit of area that a box lacks in support
    support_margin: float = 0.02  # added to that area
    abandoning: float = 0.16  # the share of that penalty which a box minds when it moves from under another
    to_cab: float = 0.45  # for standing a whole hold's length from the cab
    to_floor: float = 0.04  # for standing a whole hold's height up
    to_side: float = 0.005  # at most, for standing a whole width from the side that is drawn for the move

    # Separating: the weights on the penalties.
    least_rise: float = 0.26  # the share by which the weight of a fault rises in a sweep
    worst_rise: float = 0.12  # the further share for the worst fault, and in proportion for the others
    support_rise: float = 0.7  # the factor on both for lack of support
    decay: float = 0.045  # the share of its rise that the weight of a clash loses, in a sweep without that clash
    support_decay: float = 0.11  # likewise for support

    # Separating: moves.
    level_chance: float = 0.55  # that a move looks at each height and turn
    bearer_chance: float = 0.75  # that a box moves because another at the height of its top lacks support
    idle_chance: float = 0.03  # that a box with no fault moves, which may make room
    pair_chance: float = 0.04  # that a sweep begins by taking two boxes out and putting them back
    moves: float = 100.0  # in a first try
    near_faults: float = 6.0  # with this least penalty so far, a try has just so many moves; with less, more
    persistence: float = 2.5  # the power of that ratio
    most_persistence: float = 1.5  # and the limit on the factor
