"""Boxes. The loader chooses among those on offer by itself, but knows nothing of kits."""

from collections import Counter

import numpy as np

from stowroute.instances.plan import Route, Stop
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import Load
from stowroute.planning.packing.consignment import Consignment, Counts, less
from stowroute.planning.packing.stowing import Manner, Stowage, Stower
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops
from stowroute.validators.check import check_route


class BoxStower(Stower):
    def __init__(self, goods: Consignment) -> None:
        super().__init__(goods)
        day = goods.day
        self.loader = BoxLoader(Problem(day))
        self._tidier = self.loader.fork()
        numbers = {kind.id: number for number, kind in enumerate(day.box_types)}
        self.volumes = np.array([kind.length * kind.width * kind.height for kind in day.box_types])
        self.kinds = [
            [numbers[day.customers[lot.place - 1].boxes[line].type] for line in lot.lines] for lot in goods.lots
        ]

    def fill(self, vehicle: int, offer: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        counts, found = self._filled(vehicle, offer, manner, budget)
        if found:
            return found
        # It broke a kit, or passed a weight that is given for a whole order. Its whole sets are a start, if they load.
        starts = (
            self.exactly(vehicle, counts, manner, budget),
            self._leading_lots(vehicle, offer, manner, budget),
        )
        start = max(filter(None, starts), key=lambda stowage: self.goods.size(stowage.counts), default=None)
        return self._topped_up(start, vehicle, offer, manner, budget)

    def warm_up(self) -> None:
        self.loader.warm_up()

    def tidied(self, stowage: Stowage) -> Load:
        route = self._tidier.keep(stowage.vehicle, self._stops(stowage), stowage.load)
        return self._tidier.tidied(route, stowage.load)

    def _stops(self, stowage: Stowage) -> Stops:
        return tuple(part.place for part in self.goods.parts(stowage.counts))

    def _stow(self, vehicle: int, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        aboard, found = self._filled(vehicle, counts, Manner(manner.effort), budget)
        return found if aboard == counts else None

    def _filled(self, vehicle: int, offer: Counts, manner: Manner, budget: Budget) -> tuple[Counts, Stowage | None]:
        """The whole items that the loader took; and its load, if that has nothing else and is within the measures."""
        goods = self.goods
        stops, offered = zip(*goods.parts(offer), strict=True)
        whole = [place for place in stops if place in manner.first]
        filled = self.loader.fill(
            vehicle,
            stops,
            budget,
            whole=tuple(whole) if len(whole) < len(stops) else (),
            values=None if manner.values is None else self._by_type(offer, manner.values),
            widest=manner.effort,
            counts=offered,
        )
        aboard = dict(zip(stops, filled.counts, strict=True))
        pieces = {lot: [aboard[goods.lots[lot].place][line] for line in goods.lots[lot].lines] for lot in offer}
        counts = {lot: int(min(own)) for lot, own in pieces.items() if min(own)}
        if not counts or any(min(own) < max(own) for own in pieces.values()):
            return counts, None
        stowage = self._stowage(vehicle, counts, lambda: filled.load)
        return counts, self._remembered(self._priced(stowage)) if stowage.share <= 1 else None

    def _by_type(self, offer: Counts, values: np.ndarray) -> np.ndarray:
        """What a box of each type is worth: the mean over the lots on offer. A kit's worth is shared by volume."""
        worth, boxes = np.zeros(len(self.volumes)), np.zeros(len(self.volumes))
        for lot, count in offer.items():
            for kind in self.kinds[lot]:
                worth[kind] += count * values[lot] * self.volumes[kind] / self.goods.measures.sizes[lot]
                boxes[kind] += count
        return worth / np.maximum(boxes, 1)

    def _priced(self, stowage: Stowage) -> Stowage:
        if price := self.goods.day.costs.side_offset:
            stowage.extra = price * self.loader.side_offset(stowage.vehicle, self._stops(stowage), stowage.load)
        return stowage

    def reduced(self, stowage: Stowage, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        """Loading afresh leaves no holes. Failing that, the highest boxes come off, if the rest keep the rules."""
        if afresh := super().reduced(stowage, counts, manner, budget):
            return afresh
        day, surplus = self.goods.day, Counter[tuple[str, str]]()
        for lot, count in less(stowage.counts, counts).items():
            for kind in self.kinds[lot]:
                surplus[day.customers[self.goods.lots[lot].place - 1].id, day.box_types[kind].id] += count
        boxes = dict(enumerate(stowage.load.boxes or ()))
        for number, box in sorted(boxes.items(), key=lambda entry: (-entry[1].z, -entry[0])):
            if surplus[box.customer, box.type]:
                surplus[box.customer, box.type] -= 1
                del boxes[number]
        part, load = self.goods.day_of(counts), Load(boxes=tuple(boxes.values()))
        stops = tuple(Stop(customer=customer.id) for customer in part.customers)
        if check_route(part, Route(vehicle_type=day.vehicle_types[stowage.vehicle].id, stops=stops, boxes=load.boxes)):
            return None
        return self._remembered(self._priced(self._stowage(stowage.vehicle, counts, lambda: load)))
