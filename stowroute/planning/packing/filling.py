"""What `pack` asks of the loaders: a vehicle filled from the lots on offer. It keeps the loads as patterns."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stowroute.instances.plan import Route, Stop
from stowroute.loaders.choice import loader_for, part_loader_for
from stowroute.loaders.interface import Load
from stowroute.loaders.parts import FillOptions, Shipment
from stowroute.planning.packing.consignment import Consignment, Counts, less
from stowroute.problem.budget import Budget
from stowroute.validators.check import check_route

MOST_KNOWN = 4000  # patterns


@dataclass(eq=False)
class Pattern:
    """One vehicle's load. Several vehicles may carry the same one."""

    vehicle: int
    counts: Counts
    share: float  # of the vehicle, by the measure that binds
    extra: float  # the price of its mixed orders and its offset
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
        if values is not None and self._box_types:
            options = options._replace(values=self._by_box_type(offer, values))
        lots = [self.goods.lots[lot] for lot in offer]
        shipment = self.part_loader.fill(vehicle, self.goods.parts(offer), lots, options, budget)
        return shipment and self._as_pattern(shipment, offer)

    def reduced(self, pattern: Pattern, counts: Counts, options: FillOptions, budget: Budget) -> Pattern | None:
        """A load of these counts, which are a part of the pattern's. Loading afresh leaves no holes, so it is first."""
        shipment = self.part_loader.load(pattern.vehicle, self.goods.parts(counts), options, budget)
        if not shipment and self._box_types:
            shipment = self._without_the_highest(pattern, counts)
        return shipment and self._as_pattern(shipment, counts)

    def tidied(self, pattern: Pattern) -> Load:
        """The load as a plan gives it. One thread may ask for this while another fills."""
        return self._tidier.tidied(
            self._tidier.keep(pattern.vehicle, pattern.shipment.stops, pattern.load), pattern.load
        )

    def _as_pattern(self, shipment: Shipment, offer: Counts) -> Pattern:
        goods, parts, vehicle = self.goods, shipment.parts, shipment.vehicle
        lots = ((number, goods.lots[number]) for number in offer)
        counts = {n: int(count) for n, (place, lines) in lots if place in parts and (count := parts[place][lines[0]])}
        share = goods.share(vehicle, goods.needs(counts))
        found = Pattern(vehicle, counts, share, self.loader.price * shipment.extra, shipment)
        known = self.known.pop(shipment[:3], found)
        self.known[shipment[:3]] = best = found if found.extra < known.extra else known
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

    def _without_the_highest(self, pattern: Pattern, counts: Counts) -> Shipment | None:
        """The surplus boxes come off from the top, if the rest then keep the rules."""
        goods, vehicle, surplus = self.goods, pattern.vehicle, Counter[tuple[str, str]]()
        for lot, count in less(pattern.counts, counts).items():
            for kind in goods.pieces[lot]:
                surplus[goods.problem.name(goods.lots[lot].place), kind] += count
        boxes = dict(enumerate(pattern.load.boxes or ()))
        for number, box in sorted(boxes.items(), key=lambda entry: (-entry[1].z, -entry[0])):
            if surplus[box.customer, box.type]:
                surplus[box.customer, box.type] -= 1
                del boxes[number]
        day, parts, load = goods.day_of(counts), goods.parts(counts), Load(boxes=tuple(boxes.values()))
        stops = tuple(Stop(customer=customer.id) for customer in day.customers)
        if check_route(day, Route(vehicle_type=day.vehicle_types[vehicle].id, stops=stops, boxes=load.boxes)):
            return None
        return Shipment.of(vehicle, parts, self.loader.extra_of(vehicle, tuple(parts), load), lambda: load)
