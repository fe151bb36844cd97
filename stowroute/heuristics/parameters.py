"""The tuned constants of the search and of sketching. `scripts/tune.py` tunes them again; users need not."""

from typing import NamedTuple


class SearchParams(NamedTuple):
    """The defaults are for routing by weight alone. `BY_CARGO` has what differs where there is a load to plan."""

    # Annealing. Temperatures are in units of what a customer costs on average, beside the vehicles' fixed cost.
    hot: float = 1.0  # the first temperature of a cooling
    cold: float = 0.035  # its last
    clustering: float = 1.0  # the power by which that is lower where most of the driving is to and from the depot
    usual_stops: int = 15  # where routes have more, larger parts must move, so it starts hotter
    long_heat: float = 0.6  # by this power of their length; and it looks further, by half that power
    chain_heat: float = 1.5  # it is hotter throughout by this power of the stops that must move together, on average
    cooling_iterations: int = 50_000  # for each customer; with time for more, the search heats up again
    routes_per_worker: int = 7  # with fewer, each worker searches the whole plan on its own

    # Ruin. Each operator is chosen in proportion to its weight.
    strings: float = 0.75  # strings of consecutive stops from neighbouring routes
    route: float = 0.025  # one light route
    fleet: float = 0.04  # a few routes, to be made again on one type; only with several vehicle types
    trips: float = 0.06  # whole trips change vehicles; only where a vehicle may make several
    tails: float = 0.6  # two legs make way for two others; the new routes seldom load, so only without cargo
    removed: float = 10.0  # customers that an average ruin removes
    longest_string: int = 10  # stops
    split_chance: float = 0.5  # that a string spares some stops in its middle
    partners_chance: float = 0.7  # that a removed customer's ties are removed too; and that those go in first
    near_tails: int = 12  # neighbours that `tails` tries to put after its seed

    # Absent customers. Most iterations leave them alone: they seldom load, and would spoil the rest.
    absent_chance: float = 0.4  # that an iteration tries to place some
    absent_seed_chance: float = 0.7  # that it then ruins the routes around one of them
    most_absent_tried: int = 3  # in one iteration
    penalty_growth: float = 1.002  # of an absent customer's penalty, at each try

    # Recreate. The order of insertion is chosen by one random number, against these rising thresholds.
    random_order_below: float = 0.35  # at random
    largest_first_below: float = 0.65  # by bulk
    farthest_first_below: float = 0.8  # by distance from the depot
    nearest_first_below: float = 0.88  # likewise; above it, the narrowest window goes first
    blink: float = 0.02  # the chance that a position is passed over
    near: int = 12  # only the routes of so many neighbours are tried, so an insertion does not grow with the day
    near_hard: int = 40  # the same for a customer who has a narrow window, or has had no place so far
    short_route: int = 0  # stops, up to which every position on a route is tried, and not only those beside neighbours
    noise: float = 0.0  # on insertion costs, in mixed orders
    narrowing: float = 0.3  # the most by which insertion aims inside the weight gap, from each side

    # The working day.
    trip_tries: int = 6  # the places in other duties that are worked out, for a new trip or for one that moves
    skipped_tried: float = 5.0  # skipped customers near the ruin that an average iteration tries to serve
    hot_skipping: float = 5.0  # in place of `hot` where all may be skipped: choosing whom to serve takes larger steps
    cold_skipping: float = 0.3  # likewise. Where only some may be, the temperatures lie in between
    hot_skip_factor: float = 4.0  # on skip costs in a hot search, so that routes take shape before they are judged
    opening_chance: float = 0.05  # that an iteration opens a route for skipped customers, though the first does not pay
    near_skipped: int = 14  # as `near`, for a customer who may be skipped: a far route would seldom pay
    underbid_chance: float = 0.1  # that an iteration skips them at a loss, in case a whole detour then goes
    overbid_chance: float = 0.3  # that an iteration serves them at a loss, in case neighbours then share the way

    # Saving vehicles.
    draining: float = 0.8  # the discount on the fixed cost of a nearly empty route, while the search is hot
    tight_fill: float = 1.0  # a fleet is tight if the goods would fill over this share of its weight or volume
    tight_draining: float = 1.3  # in place of `draining`, where one vehicle less would be tight but enough
    tight_heat: float = 1.7  # the factor on the temperature where the fleet is tight, since few moves then fit
    fleet_minimisation: float = 0.35  # the share of the search that tries for fewer vehicles, where those come first

    # Using the loader.
    tries: int = 0  # the most tries at loading one route; 0 if routes always load
    avoid_failed: int = 0  # whether insertion avoids the sequences that have failed to load
    eager_pairs: float = 0.0  # the chance that the loader is asked at once about a transfer that has been inserted
    learning: float = 0.0  # the rate at which the search learns what fits; 0 leaves that to the loader's estimate
    fill: float = 1.0  # the share of a hold that it expects to fill, before it has learnt anything
    overfill: float = 7.0  # how far past what it has learnt it will go, in log odds of loading
    early_effort: float = 1.0  # the share of `tries` and `overfill` that a hot search has
    spare_effort: float = 0.0  # both grow by this power of the iterations that a run has beyond plenty

    # Parts that can be switched off, to measure what each earns.
    sketch: int = 1  # routing against a quota, where loading is slow
    exchange: int = 1  # the CP-SAT subproblem that chooses substitutes for routes
    reload: int = 1  # the one that loads what the fast loader refused


# Whether a place will do is up to the loader, so more of them are looked at.
LOADED = SearchParams(
    tails=0.0, near=40, short_route=40, cold=0.03, clustering=0.0, long_heat=0.0, cooling_iterations=10_000
)
BY_CARGO = {
    "weight": SearchParams(),
    "loose goods": LOADED._replace(noise=0.1, hot=0.35, cold=0.05, tight_fill=0.99),
    "ready pallets": LOADED._replace(avoid_failed=1, removed=4.5, learning=0.003, fill=0.85, hot=0.35),
    "boxes": LOADED._replace(
        near=14,
        near_hard=18,
        short_route=8,
        avoid_failed=1,
        eager_pairs=1.0,
        removed=5.0,
        learning=0.003,
        fill=0.6,
        hot=0.2,
        overfill=8.0,
        early_effort=0.5,
        spare_effort=0.5,
    ),
}
# In place of those of boxes, where transfers join most customers. A ruin must reach several routes, since a pair
# seldom fits into one that has lost nothing.
TRANSFERRING_BOXES = {"removed": 14.0, "longest_string": 8, "hot": 0.35}
# What a transfer takes of a hold is never learnt, and boxes of so few types fill more of it than `fill` expects.
FEW_BOX_TYPES, FILL_OF_FEW_TYPES = 5, 0.85
# In place of `hot`, by weight alone. A route is then two loads, and a cooler search leaves both partly empty.
HOT_COLLECTING_LAST = 2.5


class SketchParams(NamedTuple):
    """See `sketch.py`."""

    share: float = 0.75  # of the time
    long_route: int = 5  # stops; shorter routes recur so often that the cache answers for the loader
    enough_tries: int = 150  # for each customer and each stop of its route; with time for these, nothing is sketched
    whole_rounds: int = 2  # sketches of the whole plan, which come first
    whole_share: float = 0.1  # of the time, for each of those
    whole_iterations: int = 3000  # at most, for each customer in one of those
    peeling_share: float = 0.5  # of those, each time that the routes which did not load are sketched again
    peeling_step: float = 0.993  # the factor on their quotas each time
    most_peelings: int = 12  # such times
    district_iterations: int = 300  # for each customer, in a later sketch of a few routes
    fewest_routes: int = 3  # in such a district
    most_routes: int = 8  # likewise
    samples: int = 6  # greedy passes for each customer, at most, that measure how much room each order takes
    sampling_share: float = 0.05  # of the time, at most, for those
    overfill: float = 2.0  # as in `SearchParams`, where the customers whom a sketch's routes gave up are placed again
    tries: int = 1  # at loading a route that has had to give up customers
    order_seconds: float = 0.04  # of the time, for each route and each order of its stops that a sketch may try
    most_orders: int = 300  # likewise
    detour: float = 0.02  # the share by which such an order may cost more
    luck: float = 0.009  # what the first quota gains on an even chance, for each factor of e in the orders
    caution: float = 0.012  # and what it stays below that
    nearly_full: float = 0.95  # the share of its quota from which a route tells something about the quota
    raised: float = 1.004  # the factor on a quota when such a route loads
    lowered: float = 0.988  # and when it does not
    scatter: float = 0.012  # the standard deviation of one sketch's quota, as a share
    hot: float = 0.003  # of the annealing that follows, which keeps the loader for changes that gain
    cold: float = 0.001  # likewise


class SqueezeParams(NamedTuple):
    """See `squeezing.py`."""

    share: float = 0.7  # of the time, at most
    fullest: float = 0.96  # no vehicle is taken away if the others would have to be fuller
    beyond_usual: float = 0.1  # nor, unless vehicles count first, by so much fuller than every second route loads
    most_routes: int = 12  # with more, one vehicle less asks little of each, and the search itself gets there
    slack: float = 0.025  # the most by which the quota lies above the fill that is needed
    shortfall: float = 0.004  # a route that lies so far below that fill still counts as full
    iterations: int = 100  # for each customer, in one sketch
    polished: int = 3  # sketches that get all of those; a later one ends as soon as it serves everyone and gains
    fewest_tries: int = 2  # at customers who come up on one route for the first time
    most_tries: int = 8  # each time that they come up again
    detour: float = 0.5  # the most by which such an order may cost more, as a share
    shortening_tries: int = 250  # in vain, after which a squeezed route is left in its order
    patience: int = 15  # sketches without a gain, after which a kept route is given up
    last_patience: float = 0.3  # the share of those when only one route is missing
    most_unroutable: int = 12  # sketches in a row that leave someone out or gain nothing, after which it ends
