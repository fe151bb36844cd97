"""A packing while it is worked on, and how two are compared."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from stowroute.packing.consignment import Consignment, Counts
from stowroute.packing.filling import Pattern


class Draft:
    """`left` is what is loadable, but on none of the loads."""

    def __init__(self, goods: Consignment, loads: Iterable[Pattern], left: Counts) -> None:
        self.goods, self.loads, self.left = goods, tuple(loads), left
        kinds = goods.instance.vehicle_types
        self.cost = math.fsum(kinds[load.vehicle].fixed_cost + load.load_cost for load in self.loads)

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Lower is better: what is left at each priority, from the highest, and then the cost and the vehicles."""
        goods = self.goods
        left: list[list[float]] = [[] for _ in range(max(goods.levels, default=0) + 1)]
        for lot, count in self.left.items():
            left[goods.levels[lot]].append(count * goods.measures.sizes[lot])
        aims = (_rounded(self.cost), len(self.loads))
        return *(_rounded(math.fsum(own)) for own in left), *aims[:: -1 if goods.instance.costs.fewest_vehicles else 1]

    @property
    def unevenness(self) -> float:
        """Among equals, the packing with fuller and emptier loads is nearer to saving a vehicle."""
        return sum(load.share**2 for load in self.loads)

    @property
    def visits(self) -> int:
        """The stops of all loads together: fewer means fewer split orders."""
        return sum(len(load.shipment.stops) for load in self.loads)

    @property
    def price(self) -> float:
        return price_of(self.goods, self.loads)


def price_of(goods: Consignment, loads: Iterable[Pattern]) -> float:
    return sum(goods.prices[load.vehicle] + load.load_cost for load in loads)


def free_beside(goods: Consignment, loads: Iterable[Pattern]) -> list[float]:
    """By type: the vehicles that these loads leave."""
    used = Counter(load.vehicle for load in loads)
    return [count - used[vehicle] for vehicle, count in enumerate(goods.fleet)]


def _rounded(value: float) -> float:
    """Without the noise of its sum."""
    return float(f"{value:.12g}")
