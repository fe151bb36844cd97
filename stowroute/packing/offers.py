"""What one vehicle is offered, out of all that waits: customers that may travel together, and not too many."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from stowroute.loaders.parts import FillOptions
from stowroute.packing.consignment import Consignment, Counts
from stowroute.packing.filling import Filler, Pattern
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

CHOICE = 1.6  # vehicles' worth of goods on offer, where there are many customers
FEW_CUSTOMERS = 8  # so many are offered however much they have ordered
MOST_LOTS = 500  # but no more lots than this, or each load would take as long as the order is large
KEPT_WHOLE = 0.6  # of the vehicle: the first orders, up to this much, go aboard before any other


def offer_for(goods: Consignment, vehicle: int, waiting: Counts) -> tuple[Counts, Stops]:
    """The first lots that may go on the vehicle together, and the customers among them who are best not split."""
    offer, shares, barred = dict[int, int](), dict[int, float](), set[int]()
    most_stops, needs = goods.instance.vehicle_types[vehicle].max_stops, goods.needs({})
    for lot, count in waiting.items():
        place = goods.lots[lot].place
        if place in barred or not goods.fits[lot, vehicle]:
            continue
        if place not in shares:
            if len(shares) == most_stops or (len(shares) >= FEW_CUSTOMERS and goods.share(vehicle, needs) > CHOICE):
                break
            barred |= goods.problem.conflicts[place]
        if len(offer) >= MOST_LOTS and sum(goods.fleet) > 1 and goods.share(vehicle, needs) > CHOICE:
            shares[place] = math.inf  # so that its order is not taken for whole
            break
        offer[lot] = count
        needs = needs + count * goods.measures.needs[lot]
        shares[place] = goods.share(vehicle, needs)
    return offer, tuple(place for place, share in shares.items() if share <= KEPT_WHOLE)


def fill_by_priority(
    filler: Filler, vehicle: int, offer: Counts, options: FillOptions, budget: Budget, values: np.ndarray | None
) -> Pattern | None:
    """Each priority in turn takes what room the higher ones leave."""
    goods, best = filler.goods, None
    for tier in _tiers(goods, offer):
        aboard: Counts = best.counts if best else {}
        first = best.shipment.stops if best else ()
        found = filler.fill(vehicle, {**aboard, **tier}, options._replace(first=first), budget.share(0.5), values)
        if found and all(found.counts.get(lot) == count for lot, count in aboard.items()):
            best = found
        if budget.halt.requested:
            break
    return best


def _tiers(goods: Consignment, offer: Counts) -> Iterator[Counts]:
    level = goods.levels.__getitem__
    return ({lot: offer[lot] for lot in lots} for _, lots in groupby(sorted(offer, key=level), level))
