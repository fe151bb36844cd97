"""The constants of splitting. `--tune` in the benchmark script knows them as `splits.NAME`; users need not."""

from typing import NamedTuple

MOST_PARTS = 200  # of one order; a stated limit


class SplitParams(NamedTuple):
    # The share of a run that goes to resplitting. It is scaled by the share of the routes that a split could change.
    small_day: float = 10.0  # customers; the share is this over the day's, since routing a small day is soon done
    short_route: float = 0.9  # stops; or this over a route's, since splits pay most where orders are large
    least_share: float = 0.04
    most_share: float = 0.9
    squeezing_seconds: float = 5.0  # at most, at its start, in which a vehicle may be squeezed out
    squeezing_share: float = 0.85  # of those, or of all that is left
    before_routing: float = 0.6  # of the rest; then the compiled search routes the new parts
    routing: float = 0.5  # of what is left then; the rest is for resplitting again
    routing_heat: float = 4.0  # the first temperature of that search, in units of its last

    # Where a run is measured in iterations.
    iteration_worth: int = 10  # the compiled search's iterations that one of resplitting counts for
    few_iterations: int = 400  # up to so many count one for one
    small_day_iterations: int = 150  # times the square of the customers: where `auto` ends a small day

    # Districts. Temperatures are in units of what a visit costs on average, beside the vehicles' fixed cost.
    district_trips: int = 9  # from so many to twice as many
    district_visits: int = 60  # at most, unless two vehicles make more
    district_absent: int = 8  # the nearest customers on no route, who belong to it too
    district_iterations: int = 15  # for each of its customers
    hot: float = 0.1
    cold: float = 0.005

    # Ruin.
    most_removed: int = 7  # customers
    whole_order_chance: float = 0.7  # that a split order loses all its visits, and not just one
    trip_chance: float = 0.25  # that a whole trip goes too
    absent_chance: float = 0.6  # that the absent customers among the near ones are tried

    # Recreate.
    blink: float = 0.08  # the chance that a trip, a position in it or a series of further trips is passed over
    positions: int = 6  # the most that are priced on one trip, from the shortest detour on
    other_types: int = 2  # that are tried for a vehicle with too little room
    overbid_chance: float = 0.3  # that those with a skip cost are served at a loss, in case they then share the way
    levelling_chance: float = 0.5  # that loads are kept near the mean weight, where the weight gap has a price

    # What fits. An order's bulk is the room that it takes for each unit of its own volume or floor.
    box_bulk: float = 1.2  # before anything is learnt
    pallet_bulk: float = 1.08  # likewise
    most_bulk: float = 3.0
    learning: float = 0.1  # the share of an error that one load corrects
    most_caution: float = 1.3  # each iteration believes from none to so much of the waste that was learnt

    # Loading.
    repairs: int = 2  # times that what was left behind is offered to other trips
    efforts: int = 6  # levels of effort with boxes: a greedy pass, and then beams that double in width
    cutting_effort: int = 2  # the level of the first cut, while there is time
    cutting_seconds: float = 1.5  # that time, at most: the first plan waits for it
    effort_growth: float = 7.0  # how many times as long a load takes at the next level
    effort_share: float = 0.5  # the most work at each higher level, against that at the lowest
    promoted: float = 0.25  # the share of the near misses at one level that get the next
    remembered_misses: int = 60  # at each level, against which a miss is ranked
