"""Parts of orders that are only weights: arithmetic says what fits, and an order may be cut at any amount."""

import math
from collections.abc import Callable

from stowroute.loaders.amounts import CRUMB, Amount
from stowroute.loaders.interface import Load
from stowroute.loaders.parts import FillOptions, Lot, PartLoader, Parts, Shipment
from stowroute.problem.budget import Budget
from stowroute.problem.problem import SLACK


class WeightPartLoader(PartLoader):
    is_exact = True

    def _answer(
        self, question: tuple, options: FillOptions, budget: Budget, attempt: Callable[[], Shipment | None]
    ) -> Shipment | None:
        return attempt()  # that is quicker than remembering

    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        room = self.measures.rooms[vehicle]
        sums = (pair for leg in self._on_each_leg(parts) for pair in zip(leg[:2], room[:2], strict=True))
        is_sure = all(total + _rounding(total, len(parts)) <= most + SLACK for total, most in sums)
        return Shipment.of(vehicle, parts, 0, Load) if is_sure else None

    def _with_most(
        self, vehicle: int, aboard: Parts, wanted: Amount, lot: Lot, step: int, options: FillOptions, budget: Budget
    ) -> tuple[bool, Shipment | None]:
        if lot.lines != (0,):  # its collection
            return super()._with_most(vehicle, aboard, wanted, lot, step, options, budget)
        if aboard[lot.place][0]:  # all of it is among the leading lots
            return False, None
        order, room, stops = self.order(lot.place), self.measures.rooms[vehicle], len(aboard)
        legs = self._on_each_leg(aboard)[: list(aboard).index(lot.place) + 1]
        most = room.weight - max(leg.weight for leg in legs) - _rounding(room.weight, stops)
        if per_weight := order.each[0].volume:
            # A part's volume is itself a rounded product, even alone.
            spare = room.volume - max(leg.volume for leg in legs) - 2 * _rounding(room.volume, stops + 1)
            most = min(most, spare / per_weight)
        most = order.neat(most) if math.ulp(wanted[0]) < SLACK / 64 else most
        if not CRUMB * wanted[0] < most < wanted[0]:
            return False, None
        return True, self.load(vehicle, {**aboard, lot.place: (most, 0)}, options, budget)


def _rounding(total: float, terms: int) -> float:
    """What the order of a sum can change, where that is too much for the rules' tolerance."""
    error = 2 * (terms - 1) * math.ulp(total) if total < math.inf else 0.0
    return error if error > SLACK / 16 else 0.0
