"""What `fill` may choose from, and what each box is worth."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from stowroute.cpsat_model.box_load import BoxLoads
from stowroute.jit.records import Table, table_of
from stowroute.loaders.boxes.blocks.state import Offer
from stowroute.problem.problem import Stops

RESERVED_WORTH, LEAST_WORTH = 100.0, 1e-3  # of a box for its volume, where the best of the others has 1


def offers_of(
    loads: BoxLoads,
    stops: Stops,
    counts: Sequence[Sequence[int]],
    whole: Collection[int],
    values: Sequence[float] | np.ndarray | None,
) -> Table[Offer]:
    """One for each of the stops' lines."""
    offers = []
    for stop, wanted in zip(stops, counts, strict=True):
        customer, lines = loads.instance.customers[stop - 1], loads.lines[stop]
        offered = [min(count, line.count) for line, count in zip(customer.boxes, wanted, strict=True) if line.count]
        for (kind, _), count in zip(lines, offered, strict=True):
            value = 1.0 if values is None else max(values[kind], 0.0) / math.prod(loads.turns[kind][0])
            offers.append((count, value, loads.mass(stop, kind), stop in whole, 1.0))
    table = table_of(Offer, offers)
    worth = table["value"] / (table["value"].max(initial=0) or 1)
    table["value"] = np.where(table["reserved"], RESERVED_WORTH, np.maximum(worth, LEAST_WORTH))
    return table
