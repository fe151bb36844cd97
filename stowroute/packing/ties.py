"""Customers who are tied to each other go on one load. What that has no room for is left."""

from collections.abc import Callable

from stowroute.packing.consignment import Consignment, Counts
from stowroute.packing.filling import Pattern


def cut_groups(goods: Consignment, load: Pattern, waiting: Counts) -> set[int]:
    """Those of which the load has a part of what waits."""
    aboard = goods.groups_in(load.counts)
    short = (lot for lot, count in waiting.items() if load.counts.get(lot) != count) if aboard else ()
    return aboard & goods.groups_in(short)


def with_whole_groups(goods: Consignment, waiting: Counts, fill: Callable[[Counts], Pattern | None]) -> Pattern | None:
    """A load that cuts no group, unless the first lot's does not fit even by itself."""
    head, offer = goods.groups.get(next(iter(waiting))), waiting
    while (load := fill(offer)) and (cut := cut_groups(goods, load, waiting)):
        if head in cut:
            own = {lot: count for lot, count in offer.items() if goods.groups.get(lot) == head}
            return load if own == offer else fill(own)
        offer = {lot: count for lot, count in offer.items() if goods.groups.get(lot) not in cut}
    return load
