"""The constants of route generation. They change how good a bound gets in the time, and never whether it holds."""

from typing import NamedTuple


class GenerationParams(NamedTuple):
    units_per_customer: int = 16  # of load, on average: finer units give tighter tables, which take longer to fill
    most_units: int = 400  # in the largest vehicle
    most_table_work: float = 2.5e8  # arcs times units, in filling one table
    most_customers: int = 15_000  # a larger day gets no bound, since even one network would not fit the memory
    most_arcs: int = 9_000_000  # in all networks together; a larger day gets the radial bound alone
    binding_share: float = 0.7  # a limit is kept in pricing if the day needs this share of what its tightest does
    fuller: float = 1.6  # than the known routes: the most that those of the relaxation are taken to be
    nearly_best_bound: float = 0.97  # on crowding: one that gives this share of the best counts too
    always_crowded: float = 0.8  # with this share of the known routes crowded, pricing takes it that all are
    neighbours: int = 8  # whose visits an ng-route remembers, with the customer itself
    most_customers_in_full: int = 150  # on a larger day, pricing follows no limit but the units
    most_stops_in_full: int = 20  # nor where the known routes are longer
    few_arcs: float = 0.55  # unless the windows leave less than this share of the arcs
    most_work: float = 5e9  # steps of one labelling, of which a core makes about 4e8 a second
    stops_for_arcs: int = 12  # from so many on a route, the routing model has a turn after the bound
    most_labels: int = 1_500_000  # in pricing; each takes about 100 bytes
    most_listed: int = 3_000_000  # labels, in listing the routes within a gap

    ascent_steps: int = 120  # at the most
    ascent_share: float = 0.4  # of the time, at the most
    first_step: float = 0.15  # as a share of Polyak's step
    step_growth: float = 1.05  # after each gain
    last_step: float = 0.003  # likewise: where the ascent ends
    patience: int = 6  # steps with no gain, after which the step is halved
    momentum: float = 0.8  # the share of the last direction that the next keeps
    tally_pace: float = 0.1  # times the customers: how much faster a entry row's dual value moves than a customer's

    box: float = 0.22  # how far a customer's dual value may stray from the centre, in typical arcs
    box_growth: float = 1.3  # when it moves after few rounds of pricing; after many, it shrinks as much
    rounds_per_move: int = 2  # between few and many
    moves_per_proof: int = 2  # of the box, between two exact pricings
    columns_per_customer: float = 0.7  # that one round of pricing adds, at the most
    kept_per_customer: int = 20  # columns that the linear program has before the dearest half go
    nearly_priced: float = 1.2  # in boxes: with no route below minus this, the centre moves
    priced_for_proof: float = 1.0  # likewise, before an exact pricing
    cuts_per_round: int = 30
    cut_rounds: int = 25  # at the most
    least_violation: float = 0.05  # of a capacity cut, in routes
