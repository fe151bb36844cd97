"""Parts of orders of boxes. `BoxLoader.fill` chooses among what is offered, but knows no kits and no collections."""

from collections.abc import Sequence
from functools import cache, partial

from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.parts import FillOptions, Lot, PartLoader, Parts, Shipment
from stowroute.problem.budget import Budget


class BoxPartLoader(PartLoader):
    loader: BoxLoader

    def warm_up(self) -> None:
        self.loader.fill(0, (), Budget(), widest=1)

    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        if self.collects(parts):
            return self._as_a_route(vehicle, parts, budget)
        aboard, found = self._filled(vehicle, parts, options, budget)
        return found if aboard == parts else None

    def _fill(
        self, vehicle: int, offer: Parts, lots: Sequence[Lot], options: FillOptions, budget: Budget
    ) -> Shipment | None:
        if self.collects(offer) or self._cuts_one_order_with_kits(lots):
            # A bisection fails often, and each failure takes all the effort that it is given.
            whole = self.load(vehicle, offer, options, budget)
            return whole or self._topped_up(vehicle, offer, lots, None, options._replace(effort=0), budget)
        aboard, found = self._filled(vehicle, offer, options, budget)
        if found:
            return found
        start = self.load(vehicle, aboard, options, budget)
        return self._topped_up(vehicle, offer, lots, start, options, budget)

    def _filled(
        self, vehicle: int, offer: Parts, options: FillOptions, budget: Budget
    ) -> tuple[Parts, Shipment | None]:
        """The whole sets that the loader took; and its load, unless that breaks a kit or an order's own weight."""
        loader, stops = self.loader, tuple(offer)
        counts = [[int(count) for count in amount[:-1]] for amount in offer.values()]
        first = tuple(stop for stop in stops if stop in options.first)
        whole = first if first != stops else ()
        filled = loader.fill(
            vehicle, stops, budget, whole=whole, values=options.values, widest=options.effort, counts=counts
        )
        # A few boxes have a loader of their own, which is better at a tight fit but slow to set up for a part.
        is_few = sum(map(sum, counts)) <= loader.params.most_single_boxes and (options.effort or self._is_whole(offer))
        is_worth_asking = not filled.complete and is_few and self.may_fit(vehicle, offer)
        if is_worth_asking and (found := self._as_a_route(vehicle, offer, budget)):
            return offer, found
        taken = {stop: (*own, offer[stop][-1]) for stop, own in zip(stops, filled.counts, strict=True)}
        taken = {stop: amount for stop, amount in taken.items() if any(amount)}
        sets = {stop: own if own == offer[stop] else self.order(stop).whole_sets(own) for stop, own in taken.items()}
        if not taken or sets != taken or not self.may_fit(vehicle, taken):
            return sets, None
        load_cost = loader.extra_of(vehicle, stops, filled.load) if loader.quantum else 0
        return taken, Shipment.of(vehicle, taken, load_cost, lambda: filled.load)

    def _as_a_route(self, vehicle: int, parts: Parts, budget: Budget) -> Shipment | None:
        """By the loader's attempts, which take only whole orders."""
        is_whole = self._is_whole(parts)
        loader = self.loader if is_whole else self.loader_of(parts)
        stops = tuple(parts if is_whole else range(1, len(parts) + 1))
        if loader.obstacle(vehicle, stops) or not (route := loader.find(vehicle, stops, budget=budget)):
            return None
        make = self.make if is_whole else lambda route: self.loader_of(parts).load(route)
        return Shipment.of(vehicle, parts, route.load_cost, cache(partial(make, route)))

    def _cuts_one_order_with_kits(self, lots: Sequence[Lot]) -> bool:
        """The loader's own choice would take its easy lines, and leave the kits to fill poor loads at the end."""
        places = {lot.place for lot in lots}
        return len(places) == 1 and any(lines[1:] for lines in self.order(*places).units)

    def _is_whole(self, parts: Parts) -> bool:
        return all(amount == self.order(stop).whole for stop, amount in parts.items())
