"""What `pack` asks of the loaders: a vehicle filled from the lots on offer. It keeps the loads as patterns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stowroute.loaders.choice import loader_for, part_loader_for
from stowroute.loaders.interface import Load
from stowroute.loaders.parts import FillOptions, Shipment
from stowroute.packing.consignment import Consignment, Counts
from stowroute.problem.budget import Budget

MOST_KNOWN = 4000  # patterns


@dataclass(eq=False)
class Pattern:
    """One vehicle's load. Several vehicles may carry the same one."""

    vehicle: int
    counts: Counts
    share: float  # of the vehicle, by the measure that binds
    load_cost: float  # the price of its mixed orders and its offset
    shipment: Shipment

    @cached_property
    def load(self) -> Load:
        return self.shipment.load()


class Filler:
    def __init__(self, goods: Consignment) -> None:
        self.goods, self.loader = goods, loader_for(goods.problem)
        self.part_loader, self._tidier = part_loader_for(self.loader), self.loader.fork()
        self.known: dict[tuple, Pattern] = {}  # the latest that were found, each at its lowest price
        self._box_types = {kind.id: number for number, kind in enumerate(goods.day.box_types)}
        self._volumes = np.array([kind.length * kind.width * kind.height for kind in goods.day.box_types])

    def fill(
        self, vehicle: int, offer: Counts, options: FillOptions, budget: Budget, values: np.ndarray | None = None
    ) -> Pattern | None:
        """As much as there is room for, or None for nothing. The lots that come first in the offer are preferred.

        `values` says by lot what an item is worth, in place of its size.
        """
        if values is not None and self.goods.day.cargo == "boxes":
            options = options._replace(values=self._by_box_type(offer, values))
        lots = [self.goods.lots[lot] for lot in offer]
        shipment = self.part_loader.fill(vehicle, self.goods.parts(offer), lots, options, budget)
        return shipment and self._as_pattern(shipment, offer)

    def exactly(self, vehicle: int, counts: Counts, options: FillOptions, budget: Budget) -> Pattern | None:
        shipment = self.part_loader.load(vehicle, self.goods.parts(counts), options, budget)
        return shipment and self._as_pattern(shipment, counts)

    def tidied(self, pattern: Pattern) -> Load:
        """The load as a plan gives it. One thread may ask for this while another fills."""
        route = self._tidier.keep(pattern.vehicle, pattern.shipment.stops, pattern.load)
        return self._tidier.tidied(route, pattern.load)

    def polished(self, pattern: Pattern, budget: Budget, is_timed: bool) -> Pattern:
        load = self.part_loader.polished(pattern.vehicle, pattern.load, budget, is_timed)
        return replace(pattern, shipment=pattern.shipment._replace(load=lambda: load))

    def _as_pattern(self, shipment: Shipment, offer: Counts) -> Pattern:
        goods, parts, vehicle = self.goods, shipment.parts, shipment.vehicle
        lots = ((number, goods.lots[number]) for number in offer)
        counts = {n: int(count) for n, (place, lines) in lots if place in parts and (count := parts[place][lines[0]])}
        share = goods.share(vehicle, goods.needs(counts))
        found = Pattern(vehicle, counts, share, self.loader.price * shipment.load_cost, shipment)
        known = self.known.pop(shipment[:3], found)
        self.known[shipment[:3]] = best = found if found.load_cost < known.load_cost else known
        if len(self.known) > MOST_KNOWN:
            del self.known[next(iter(self.known))]
        return best

    def _by_box_type(self, offer: Counts, values: np.ndarray) -> tuple[float, ...]:
        """What a box of each type is worth: the mean over the lots on offer. A kit's worth is shared by volume."""
        worth, boxes = np.zeros((2, len(self._volumes)))
        for lot, count in offer.items():
            for kind in map(self._box_types.__getitem__, self.goods.pieces[lot]):
                worth[kind] += count * values[lot] * self._volumes[kind] / self.goods.measures.sizes[lot]
                boxes[kind] += count
        return tuple((worth / np.maximum(boxes, 1)).tolist())
