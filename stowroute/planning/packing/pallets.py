"""Pallets. The loader takes whole orders, so each try has a small day of its own, on which the parts are the orders."""

from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import KEPT, MOST_TRIES, NO_LOAD, Load, Loader
from stowroute.planning.packing.consignment import Consignment, Counts
from stowroute.planning.packing.stowing import Manner, Stowage, Stower
from stowroute.problem.budget import Budget
from stowroute.problem.orders import items_that_fit, orders_by_customer
from stowroute.problem.problem import Problem

LEAST_TRIES = 2  # of the fast loader
DECIDING_EFFORT = 32  # from which CP-SAT is asked too
SECONDS_PER_EFFORT = 0.002  # of CP-SAT


class PalletStower(Stower):
    def __init__(self, goods: Consignment) -> None:
        super().__init__(goods)
        per_pallet = {
            (order.customer, line.number): items_that_fit(goods.day.pallet_types[order.product], line)
            for orders in orders_by_customer(goods.day)
            for order in orders.values()
            for line in order.lines
        }
        self.steps = [max(per_pallet[lot.place, lot.lines[0]], 1) for lot in goods.lots]

    def _loader(self, counts: Counts) -> Loader:
        return loader_for(Problem(self.goods.day_of(counts)))

    def warm_up(self) -> None:
        self._loader({next(iter(self.goods.loadable)): 1}).warm_up()

    def tidied(self, stowage: Stowage) -> Load:
        loader = self._loader(stowage.counts)
        stops = tuple(range(1, loader.problem.size + 1))
        return loader.tidied(loader.keep(stowage.vehicle, stops, stowage.load), stowage.load)

    def _stow(self, vehicle: int, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        loader, effort = self._loader(counts), manner.effort or 0
        stops, tries = tuple(range(1, loader.problem.size + 1)), min(LEAST_TRIES + effort, MOST_TRIES)
        cap = NO_LOAD - 1 if manner.mixing or not loader.per_mixed else loader.per_mixed - 1
        if effort >= DECIDING_EFFORT:
            route = loader.decide(vehicle, stops, budget.within(effort * SECONDS_PER_EFFORT), cap, tries).route
        else:
            route = None if loader.obstacle(vehicle, stops) else loader.find(vehicle, stops, cap, tries, budget)
        if route is None:
            return None
        kept = loader.load(route) if route.try_number == KEPT else None

        def place() -> Load:  # a loader is too large to keep, and its try number makes the load again
            return kept or self._loader(counts).load(route)

        stowage = self._stowage(vehicle, counts, place)
        stowage.extra = loader.price * route.extra
        return stowage
