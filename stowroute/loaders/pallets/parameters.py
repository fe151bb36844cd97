"""The tuned constants of the pallet loader. `scripts/tune.py` tunes them again; users need not."""

from typing import NamedTuple


class PalletParams(NamedTuple):
    """The defaults are for loose goods.

    `COLLECTING` has what differs where pallets are collected too, and `READY` where every pallet comes ready built.
    """

    # The estimate. With loose goods it counts on a share of the floor, which grows with the search's optimism.
    least_floor: float = 0.88  # that share at an optimism of 0
    most_floor: float = 0.98  # and towards an optimism of 1
    whole_floor_from: float = 0.95  # from this optimism it counts on all, or an exact fit would never be tried

    # Picking. Penalties are in pallets, for each stop that must get past a mixed pallet.
    front_passing_penalty: float = 0.001  # in the front compartment, where it only breaks ties
    passing_penalty: float = 0.06  # in the main compartment, in a first try
    most_passing_penalty: float = 0.15  # a later try draws its own, up to this
    most_picking_noise: float = 0.25  # and likewise the noise on the worth of a run, in pallets
    failures_before_stride: int = 8  # numbers of mixed orders that fail, before only every other one is tried

    # Stacks, and collected pallets.
    unstacked_floor: float = 0.9  # a first try stacks no more than it takes to leave only this share of the floor used
    joining: float = 0.1  # the chance that a collected pallet is parked nearer the door than the one before it
    fittings: int = 4  # passes over a load with transfers, in a first try; later ones make up to four times as many

    # The score of a move in the layout search; the lowest goes first. The weights come from a random search over
    # routes sampled from real runs, for loads found against time taken.
    obstruction: float = 0.45  # for each unplaced pallet that this one would stand in the way of
    mutual_obstruction: float = 0.17  # the share of that, if each of the two would obstruct the other
    later_stop: float = 0.65  # for each stop by which the pallet's first is later than the earliest unplaced
    span: float = -0.5  # for each stop that a mixed pallet stays aboard
    area: float = -2.8  # for its area, in mean unplaced pallets
    across: float = -0.45  # for the share of the floor's width that it takes
    waste: float = 5.8  # for the floor that the move makes useless, in mean unplaced pallets
    exact_fit: float = -2.7  # for filling the gap's width exactly
    slide: float = 1.55  # for having to slide to get out
    flush: float = -3.2  # for ending level with its neighbour
    deeper_side: float = -0.9  # for standing against the deeper side of the gap
    makes_room: float = -4.0  # for leaving in time from the place of a collected pallet
    skip: float = -0.8  # for giving the gap up
    noise: float = 4.4  # the range of the random part

    # Effort. Steps are moves of the layout search, for each pallet.
    tries: int = 4  # the most that the search makes at one route
    moves_kept: int = 4  # at each node
    dive_steps: int = 6  # before a restart
    steps: int = 14  # in a first try; each later try has so many more
    shortest_steps: int = 300  # to find the length that a set of pallets needs with no unloading rule
    shuffles: int = 3  # layouts of one picking that may fail the axle or side limits
    centring_shuffles: int = 8  # the same where sideways offset has a price; the one with the least is kept


LOOSE_GOODS = PalletParams()
# Beside parked pallets, more floor has to be given up, and a mixed pallet is more in the way.
COLLECTING = PalletParams(passing_penalty=0.15, obstruction=0.9, skip=-2.5, dive_steps=10)
READY = PalletParams(
    obstruction=1.1,
    mutual_obstruction=1.0,
    later_stop=0.0,
    span=0.0,
    area=-2.25,
    across=-3.0,
    waste=2.25,
    exact_fit=-2.2,
    slide=0.0,
    flush=-2.45,
    deeper_side=-0.75,
    skip=1.25,
    noise=4.0,
    tries=3,
    moves_kept=8,
    dive_steps=4,
    steps=20,
)
