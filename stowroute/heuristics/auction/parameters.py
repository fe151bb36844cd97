"""The tuned constants of auctions. `scripts/tune.py` tunes them again; users need not."""

from typing import NamedTuple


class AuctionParams(NamedTuple):
    """Money is in what a customer costs on average, beside the vehicles. Work is in iterations for each customer."""

    # Which days have them, and for how long (`series.py`).
    share: float = 0.93  # of the search after its opening; the rest is for polishing. 0 switches them off
    fewest_routes: float = 4.0  # that the floor needs at the least
    heaviest: float = 1.25  # the most vehicles that weight or volume may need, for each that the floor needs
    opening_share: float = 0.1  # of the search, for the annealing that makes the first bids
    opening_work: int = 200  # and no more than this
    most_unpriced: float = 0.01  # the share of the cost that may lie in the weight gap, which no bid sees
    least_work: int = 40  # with time for less, the search only anneals
    longest_work: int = 4000  # for one auction; a longer search holds several
    hot: float = 0.03  # of the annealing that polishes
    cold: float = 0.01  # likewise

    # The number of vehicles. A surplus is what the routes cost above their prices, over their cost beside the vehicles.
    probe_work: int = 25  # for an auction that finds out whether a number will do
    probe_overtime: float = 2.0  # the factor on that, after which it is taken that it will not
    probing_share: float = 0.6  # of the auctions' time, after which no probe begins
    surplus: float = 0.05  # at which one vehicle less no longer pays
    deficit: float = 0.3  # at which one more does. It is larger, since a tight fleet gains more from the long auction
    stiffness: float = 4.0  # by which the surplus falls, for the share of the routes that is given up
    most_given_up: float = 0.1  # that share, at one time

    # Prices (`auctioneer.py`).
    opening_cover: float = 0.77  # the share of the plan's cost that the first prices add up to
    dearest_opening: float = 1.7  # and their mean, at most
    step: float = 0.07  # by which a price rises in a round without a taker, and falls for each taker too many
    common_step: float = 0.12  # by which the prices of like orders follow
    unsettled: float = 0.13  # the share of the customers that may have no taker or several, when an auction begins
    closing: float = 0.93  # the share of it after which none may
    first_fine: float = 0.1  # for each of those
    least_fine: float = 0.02
    most_fine: float = 1.5
    fine_step: float = 0.03  # the most by which it changes in a round, as a share
    # These two are in the geometric mean of that unit and a mixed order's price, since a bid trades the two.
    first_temperature: float = 0.065  # at which a route takes on a worse bid
    last_temperature: float = 0.026

    # New bids (`changes.py`, `bidding.py`). Each kind of change is chosen in proportion to its weight.
    proposals: int = 150  # changes that a route considers in a round
    moving: float = 0.02  # a stop moves within the route
    dropping: float = 0.015  # one leaves it
    adding: float = 0.045  # one joins it
    swapping: float = 0.45  # one for one
    unequal: float = 0.2  # two for one, and as often one for two
    pairs: float = 0.15  # two for two
    near: int = 70  # a route takes on only so many neighbours of each of its stops
    untaken_chance: float = 0.5  # that the one whom it takes on is chosen among those without a taker
    contested_chance: float = 0.4  # that the one whom it drops is chosen among those with several
    noise: float = 0.25  # on insertions, so that the visiting order varies
    slack: float = 0.15  # by which the estimate of a load, or of delays, may seem too dear and still be tested
    shortcut: float = 0.75  # and by how much more before the driving is known
    tries: int = 2  # the most at loading one bid
    kept_bids: int = 512  # of each route, to which it may go back when prices change
    growth: int = 10  # stops, by which a route may outgrow the longest of the first plan
