"""Parts of orders on pallets. A try writes its parts over a spare copy of the day's orders, and builds nothing."""

import threading
from functools import cache, cached_property, partial

import numpy as np

from stowroute.jit.reference import by_reference
from stowroute.loaders.interface import KEPT, MOST_TRIES, NO_LOAD, Load, Loaded
from stowroute.loaders.pallets.cargo import Orders
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.loaders.pallets.tables import order_tables
from stowroute.loaders.parts import FillOptions, Lot, PartLoader, Parts, Shipment
from stowroute.problem.budget import Budget
from stowroute.problem.orders import items_that_fit
from stowroute.problem.problem import Stops

DECIDING_EFFORT = 32  # from which CP-SAT is asked too
SECONDS_PER_EFFORT = 0.002  # of CP-SAT


class _TrialLoader(PalletLoader):
    """Answers for the parts that it was last given, and for no other route."""

    def __init__(self, whole: PalletLoader) -> None:
        self.__dict__.update(whole.__dict__, loads=whole.loads.with_own_orders(), kept={})
        self._whole, self._orders = whole.loads, Orders(*map(np.copy, whole.tables.orders))  # type: ignore[arg-type]
        self.cargo = by_reference(whole.new_cargo()._replace(orders=self._orders))

    def take(self, parts: Parts) -> None:
        for stop, amount in parts.items():
            self.loads.take_part(self._whole, stop, amount[:-1], bool(amount[-1]))
        rows = order_tables(self.loads, tuple(parts))
        for name, own in rows.items():
            getattr(self._orders, name)[: len(own)] = own

    def attempt(self, vehicle: int, stops: Stops, try_number: int, cap: int = NO_LOAD - 1) -> tuple[int, int]:
        """The kernels find the parts by their position."""
        return super().attempt(vehicle, tuple(range(len(stops))), try_number, cap)

    # The problem knows only the weights of whole orders. `may_fit` has weighed the parts, and an attempt adds the tare.
    def obstacle(self, vehicle: int, stops: Stops) -> str | None:
        return self.floor_obstacle(vehicle, stops)

    def misordered(self, vehicle: int, stops: Stops) -> str | None:
        return None


class PalletPartLoader(PartLoader):
    loader: PalletLoader

    def __init__(self, loader: PalletLoader) -> None:
        super().__init__(loader)
        self._lock = threading.Lock()  # of `_placing`

    @cached_property
    def _trying(self) -> _TrialLoader:
        return _TrialLoader(self.loader)

    @cached_property
    def _placing(self) -> _TrialLoader:
        return _TrialLoader(self.loader)

    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        loader, stops, effort = self._trying, tuple(parts), options.effort or 0
        loader.take(parts)
        tries = min(loader.tries + effort, MOST_TRIES)
        cap = NO_LOAD - 1 if options.mixing or not loader.per_mixed else loader.per_mixed - 1
        if effort >= DECIDING_EFFORT:
            route = loader.decide(vehicle, stops, budget.within(effort * SECONDS_PER_EFFORT), cap, tries).route
        else:
            route = None if loader.obstacle(vehicle, stops) else loader.find(vehicle, stops, cap, tries, budget)
        if route is None:
            return None
        kept = loader.load(route) if route.try_number == KEPT else None
        loader.kept.clear()
        return Shipment.of(vehicle, parts, route.load_cost, cache(partial(self._placement, parts, route, kept)))

    def _placement(self, parts: Parts, route: Loaded, kept: Load | None) -> Load:
        with self._lock:
            self._placing.take(parts)
            return kept or self._placing.load(route)

    def _items_of_a_piece(self, lot: Lot) -> int:
        loads = self.loader.loads
        lines = ((product, line) for product, order in loads.orders[lot.place].items() for line in order.lines)
        return max([1, *(items_that_fit(loads.kinds[p], line) for p, line in lines if line.number in lot.lines)])
