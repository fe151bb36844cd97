"""The tuned constants for cartons. `--tune pallets.cartons_NAME=VALUE` changes a field of `CartonParams`."""

from typing import NamedTuple

from stowroute.loaders.boxes.blocks.parameters import BlockParams

# From a random search over mixed pallets of simulated orders, and over public orders of one customer.
ON_A_DECK = BlockParams(
    most_blocks=4000,
    few_boxes=0.3,
    contact=0.47,
    near=0.05,
    usable=0.2,
    across=0.9,
    up=4.0,
    uneven=0.12,
    unbonded=0.26,
    widest=64,
)
INTERLOCKING = ON_A_DECK._replace(stacked=4.0, unbonded=0.7, up=100.0)  # layer by layer
BY_BASE, BY_DENSITY, BY_VOLUME = 1.55, 0.3, 0.45  # the powers of these in a carton's claim to lie low
LOWER_FIRST = 1.8  # and the factor on it for each stop that it comes off later

WIDENING = (2, 3, 5, 8, 12, 18, 27, 40, 64)  # the beams for which `pack` may have time
# The beam for an order's own pallets, on a day of up to so many cartons.
OWN_WIDTHS = ((20_000, 4), (120_000, 2))
# The builds that a shared pallet gets in turn: a beam's width, its seed, and the most lines that it is used for.
EFFORTS = ((0, 0, 10**9), (2, 0, 120), (3, 1, 80), (4, 2, 60), (6, 3, 60), (8, 4, 60), (12, 5, 50), (18, 6, 50))


class CartonParams(NamedTuple):
    """How orders come to share pallets."""

    caution: float = 0.35  # an order is taken to fill less than in its trial, by this times the root of the waste
    presumed_caution: float = 0.2  # in its place in `Loader.presuming`
    small_day_caution: float = 0.05  # and on a day so small that there is time to find out by building
    small_day: int = 25  # customers
    lesson: float = 0.07  # an order is presumed to take so much more, for each pallet with it that could not be built
    open_pallets: int = 2  # so many of an order's last pallets may be built anew with other orders; 1 or 2
    slices: int = 16  # in which the picking may share those cartons between pallets; even
    efforts: int = 3  # of EFFORTS, in the tries that the search makes; later ones have all. 0 builds nothing
    presumed_efforts: int = 5  # in its place in the search that mends a presumed plan
    give_up: float = 0.05  # the share of the pallet's room that a beam may leave out, for the next effort to follow
    repickings: int = 3  # in one try, after a pallet could not be built; each later try has one more
