"""Filling one vehicle from what is on offer. Each kind of cargo has its own `Stower`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stowroute.loaders.interface import Load
from stowroute.planning.packing.consignment import Consignment, Counts, less
from stowroute.problem.budget import Budget

MOST_KNOWN = 4000  # loads that are remembered, and failures likewise
LEAST_MISSES, MOST_MISSES = 3, 12  # lots that find no room, before a load is called full


@dataclass(eq=False)
class Stowage:
    """One vehicle's load. Several vehicles may carry the same one."""

    vehicle: int
    counts: Counts
    share: float  # of the vehicle, by the measure that binds
    place: Callable[[], Load]  # most loads are thrown away before anyone asks where their pieces stand
    extra: float = 0.0  # the price of its mixed orders and its offset

    @cached_property
    def load(self) -> Load:
        return self.place()


class Manner(NamedTuple):
    """How a vehicle is to be filled."""

    effort: int | None = 0  # 0 is one greedy pass, and more is the width of a beam; None takes all of the time
    values: np.ndarray | None = None  # by lot: what an item is worth. Default: its size
    first: Collection[int] = ()  # the places of the customers whose goods come before any others
    mixing: bool = True  # whether an order may top up another customer's pallet, where that has a price


Key = tuple[int, frozenset[tuple[int, int]]]


class Stower(ABC):
    def __init__(self, goods: Consignment) -> None:
        self.goods = goods
        self.known: dict[Key, Stowage] = {}  # the latest loads that were found, each at its lowest price
        self.steps = [1] * len(goods.lots)  # by lot: the items that make a piece, such as a full pallet
        self._failed: dict[tuple[Key, bool], int] = {}  # the greatest effort that was in vain

    @abstractmethod
    def _stow(self, vehicle: int, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        """A load of exactly this much, which is within the measures."""

    @abstractmethod
    def warm_up(self) -> None:
        """Compiles the loader's kernels. Something must be loadable."""

    @abstractmethod
    def tidied(self, stowage: Stowage) -> Load:
        """The load as a plan gives it. One thread may ask for this while another fills."""

    def fill(self, vehicle: int, offer: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        """As much as there is room for, or None for nothing. The lots that come first in the offer are preferred."""
        if whole := self.exactly(vehicle, offer, manner, budget):
            return whole
        return self._topped_up(self._leading_lots(vehicle, offer, manner, budget), vehicle, offer, manner, budget)

    def exactly(self, vehicle: int, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        if not counts or self.goods.share(vehicle, self.goods.needs(counts)) > 1:
            return None
        key, effort = (vehicle, frozenset(counts.items())), manner.effort or 0
        if (known := self.known.get(key)) and not known.extra:
            return known
        if self._failed.get((key, manner.mixing), -1) < effort:
            if found := self._stow(vehicle, dict(counts), manner, budget):
                return self._remembered(found)
            if not budget.spent:
                self._failed[key, manner.mixing] = effort
                _forget_oldest(self._failed)
        return known if manner.mixing else None

    def reduced(self, stowage: Stowage, counts: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        """A load of these counts, which are a part of the stowage's."""
        return self.exactly(stowage.vehicle, counts, manner, budget)

    def _stowage(self, vehicle: int, counts: Counts, place: Callable[[], Load]) -> Stowage:
        return Stowage(vehicle, counts, self.goods.share(vehicle, self.goods.needs(counts)), place)

    def _remembered(self, found: Stowage) -> Stowage:
        key = (found.vehicle, frozenset(found.counts.items()))
        known = self.known.pop(key, found)
        self.known[key] = best = found if found.extra < known.extra else known
        _forget_oldest(self.known)
        return best

    def _leading_lots(self, vehicle: int, offer: Counts, manner: Manner, budget: Budget) -> Stowage | None:
        """The longest run of whole lots from the start of the offer, by bisection."""
        lots, measures = list(offer.items()), self.goods.measures
        needs = np.cumsum(measures.needs[list(offer)] * np.fromiter(offer.values(), float)[:, None], axis=0)
        best, low, high = None, 0, int((needs <= measures.capacities[vehicle]).all(axis=1).sum())
        middle = high  # where the weight binds, the first try is the last
        while low < high and not budget.halt.requested:
            if found := self.exactly(vehicle, dict(lots[:middle]), manner, budget):
                best, low = found, middle
            else:
                high = middle - 1
            middle = (low + high + 1) // 2
        return best

    def _topped_up(
        self, best: Stowage | None, vehicle: int, offer: Counts, manner: Manner, budget: Budget
    ) -> Stowage | None:
        """With what it can take of each further lot. Only one lot is cut into less than whole pieces."""
        misses, has_cut = min(LEAST_MISSES + (manner.effort or 0), MOST_MISSES), False
        for lot, wanted in less(offer, best.counts if best else {}).items():
            aboard = best.counts if best else {}
            most = min(wanted, self.goods.most_items(vehicle, lot, self.goods.needs(aboard)))
            step = self.steps[lot] if has_cut else 1
            if most := most if most == wanted else most // step * step:
                found = self._with_most(vehicle, aboard, lot, most, step, manner, budget)
                has_cut |= found is not None and found.counts[lot] < offer[lot]
                best, misses = found or best, misses - (found is None)
            if budget.halt.requested or (best and (misses <= 0 or budget.spent)):
                break
        return best

    def _with_most(
        self, vehicle: int, aboard: Counts, lot: int, most: int, step: int, manner: Manner, budget: Budget
    ) -> Stowage | None:
        def adding(steps: int) -> Stowage | None:
            return self.exactly(vehicle, {**aboard, lot: aboard.get(lot, 0) + min(steps * step, most)}, manner, budget)

        low, high = 1, -(-most // step)
        if not (best := adding(low)):
            return None
        middle = high
        while low < high and not budget.halt.requested:
            if found := adding(middle):
                best, low = found, middle
            else:
                high = middle - 1
            middle = (low + high + 1) // 2
        return best


def _forget_oldest(memory: dict) -> None:
    if len(memory) > MOST_KNOWN:
        del memory[next(iter(memory))]
