"""How many times to use each known load so that the orders are covered: in fractions (GLOP), and in whole numbers."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.master import USED, IntegerMaster, LinearMaster, Master
from stowroute.packing.consignment import Consignment, Counts
from stowroute.packing.filling import Pattern
from stowroute.problem.budget import Budget

LEAVING = 100  # dearest vehicles: the penalty for leaving as much as the largest one holds
PER_LEVEL, MOST_LEVELS = 10, 4  # a factor on that penalty for each priority above the lowest
RESOLUTION = 10**6  # whole numbers for the price of the dearest vehicle


class Terms:
    """Prices in parts of the dearest vehicle's."""

    def __init__(self, goods: Consignment) -> None:
        self.goods, self.unit = goods, max(goods.prices) + goods.instance.costs.mixed_order
        needs, sizes = goods.needs(goods.loadable), goods.measures.sizes
        fewest = max(min(goods.share(vehicle, needs) for vehicle in range(len(goods.fleet))), 1)
        least = 2 / sizes[list(goods.loadable)].min()  # even one small item is worth a vehicle
        urgency = PER_LEVEL ** np.minimum(max(goods.levels) - np.array(goods.levels), MOST_LEVELS)
        usual = LEAVING * fewest / goods.size(goods.loadable)
        self.penalties = sizes * urgency * np.clip(least, usual, LEAVING * usual)

    def price(self, load: Pattern) -> float:
        return (self.goods.prices[load.vehicle] + load.load_cost) / self.unit


def useful(loads: Iterable[Pattern], wanted: Counts, free: Sequence[float]) -> list[Pattern]:
    """Without those that cover no more of what is wanted than another does, on the same type at no higher price."""
    by_type: dict[int, list[Pattern]] = {}
    for load in (load for load in loads if free[load.vehicle] > 0):
        by_type.setdefault(load.vehicle, []).append(load)
    kept = []
    for own in by_type.values():
        rows = np.array([[*(load.counts.get(lot, 0) for lot in wanted), -load.load_cost] for load in own], float)
        rows = np.minimum(rows, [*wanted.values(), 0])
        order = np.argsort(-rows.sum(axis=1), kind="stable")
        order = order[rows[order, :-1].any(axis=1)]
        while len(order):
            kept.append(own[order[0]])
            order = order[(rows[order] > rows[order[0]]).any(axis=1)]
    return kept


class Fractions(NamedTuple):
    """The best cover if a load could be used in part."""

    price: float  # with the penalties for what is left
    times: dict[Pattern, float]  # of the loads that are used
    values: np.ndarray  # by lot: what one more item would cost
    rents: list[float]  # by vehicle type: what one more vehicle would save


class _Rows:
    """Each lot is covered, or left at a penalty, and the fleet suffices."""

    def __init__(self, master: Master, terms: Terms, wanted: Counts, free: Sequence[float]) -> None:
        self.master, self.terms, self.wanted, self.free = master, terms, wanted, free
        self.orders = {lot: master.add_row(count, math.inf) for lot, count in wanted.items()}
        self.fleet = [master.add_row(-math.inf, count) for count in free]
        self.columns: dict[Pattern, int] = {}
        for lot, row in self.orders.items():
            master.add_column(float(terms.penalties[lot]), {row: 1}, wanted[lot])

    def add(self, load: Pattern) -> None:
        covered = {lot: min(count, self.wanted[lot]) for lot, count in load.counts.items() if self.wanted.get(lot)}
        enough = max((-(-self.wanted[lot] // count) for lot, count in covered.items()), default=0)
        entries = {self.fleet[load.vehicle]: 1} | {self.orders[lot]: count for lot, count in covered.items()}
        most = int(min(enough, self.free[load.vehicle]))
        self.columns[load] = self.master.add_column(self.terms.price(load), entries, most)


class Relaxation(_Rows):
    master: LinearMaster

    def __init__(self, terms: Terms, loads: Iterable[Pattern], wanted: Counts, free: Sequence[float]) -> None:
        super().__init__(LinearMaster(1.0), terms, wanted, free)
        for load in useful(loads, wanted, free):
            self.add(load)

    def solve(self) -> Fractions | None:
        """None if the numbers are too far apart for GLOP."""
        if not (master := self.master).solve(Budget()):
            return None
        values = np.zeros(len(self.terms.penalties))
        values[list(self.orders)] = np.maximum(master.duals(self.orders.values()), 0)
        shares = zip(self.columns, master.shares(self.columns.values()).tolist(), strict=True)
        times = {load: used for load, used in shares if used > USED}
        return Fractions(master.cost, times, values, (-master.duals(self.fleet)).tolist())


def whole_cover(terms: Terms, loads: Iterable[Pattern], below: float, budget: Budget) -> list[Pattern] | None:
    """Loads that cover the orders, or most of them, for less than this price. Some may carry too much."""
    rows = _Rows(master := IntegerMaster(), terms, terms.goods.loadable, terms.goods.fleet)
    for load in useful(loads, rows.wanted, rows.free):
        rows.add(load)
    steps = [max(round(cost * RESOLUTION), 1) for cost in master.costs]
    if not (answer := master.solve(steps, max(int(below * RESOLUTION), 0), budget)).found:
        return None
    times = master.times(answer, rows.columns.values())
    return [load for load, used in zip(rows.columns, times, strict=True) for _ in range(used)]
