"""Parts of orders with loose boxes."""

from collections import Counter
from collections.abc import Callable
from functools import cache

from stowroute.loaders.amounts import Amount
from stowroute.loaders.interface import MOST_TRIES, NO_LOAD, Load, Loaded, Loader
from stowroute.loaders.loose.loader import LooseLoader, PiledDay
from stowroute.loaders.parts import FillOptions, Lot, PartLoader, Parts, Shipment
from stowroute.problem.budget import Budget


class LoosePartLoader(PartLoader):
    """A part that is made of its order's own piles goes to the piled day's part loader. Any other is piled afresh."""

    loader: LooseLoader

    def __init__(self, loader: LooseLoader, make: Callable[[Loader], PartLoader]) -> None:
        super().__init__(loader)
        self._piled = make(loader.piled.loader)

    def warm_up(self) -> None:
        self._piled.warm_up()

    def prepare(self, budget: Budget, is_timed: bool) -> None:
        self._piled.prepare(budget, is_timed)

    def polished(self, vehicle: int, load: Load, budget: Budget, is_timed: bool) -> Load:
        return self._piled.polished(vehicle, load, budget, is_timed)

    def loader_of(self, parts: Parts) -> Loader:
        return LooseLoader(self.loader.make(self.problem_of(parts)), self.loader.make)

    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        stops, in_piles = tuple(parts), {stop: self._in_piles(stop, amount) for stop, amount in parts.items()}
        if not all(in_piles.values()):
            return self._piled_afresh(vehicle, parts, options, budget)
        if not (found := self._piled.load(vehicle, in_piles, options, budget)):
            return None
        route = Loaded(vehicle, stops, found.load_cost)
        return Shipment.of(
            vehicle, parts, found.load_cost, cache(lambda: self.loader.piled.unpiled(route, found.load()))
        )

    def _boxes_in(self, stop: int, amount: Amount) -> list[int]:
        return [int(count) for count in amount[len(self.instance.customers[stop - 1].goods) : -1]]

    def _in_piles(self, stop: int, amount: Amount) -> Amount:
        """In the piled day's lines; empty if its piles do not add up to that."""
        customer, left, piles = self.instance.customers[stop - 1], Counter[str](), []
        for line, count in zip(customer.boxes, self._boxes_in(stop, amount), strict=True):
            left[line.type] += count
        for boxes, most in self.loader.piles[stop - 1]:
            one = Counter(box.type for box in boxes)
            piles.append(taken := min(most, *(left[name] // count for name, count in one.items())))
            left.subtract({name: taken * count for name, count in one.items()})
        return () if left.total() else (*amount[: len(customer.goods)], *piles, amount[-1])

    def _piled_afresh(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        whole, stops = self.loader, tuple(range(1, len(parts) + 1))
        piles = [whole.piler.piles(stop, self._boxes_in(stop, amount)) for stop, amount in parts.items()]
        piled = PiledDay(self.problem_of(parts), whole.piler, piles, whole.make)
        loader = piled.loader
        cap = NO_LOAD - 1 if options.mixing or not loader.per_mixed else loader.per_mixed - 1
        tries = min(loader.tries + (options.effort or 0), MOST_TRIES)
        if loader.obstacle(vehicle, stops) or not (route := loader.find(vehicle, stops, cap, tries, budget)):
            return None
        load = piled.unpiled(route, loader.load(route))  # now, or each remembered answer would keep a loader
        return Shipment.of(vehicle, parts, route.load_cost, lambda: load)

    def _items_of_a_piece(self, lot: Lot) -> int:
        is_on_pallets = max(lot.lines) < len(self.instance.customers[lot.place - 1].goods)
        return self._piled._items_of_a_piece(lot) if is_on_pallets else 1
