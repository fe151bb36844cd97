"""Loading shares of box orders with `BoxLoader.fill`, which needs no bisection and no loader for each share."""

from functools import partial

import numpy as np

from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.splits.stowing import Amounts, Stower
from stowroute.heuristics.splits.trips import Trip
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops


class BoxStower(Stower):
    """`fill` knows nothing of kits or collections, so those are left to the general way."""

    leaves_any = True
    loader: BoxLoader

    def __init__(self, loader: BoxLoader, params: SplitParams) -> None:
        super().__init__(loader, params)
        self.efforts = params.efforts
        volumes = np.array(loader.volumes)
        self._large_first = (volumes / volumes.max(initial=1)) ** params.large_first

    def warm_up(self) -> None:
        self.loader.fill(0, (), Budget(), widest=1)

    def fullest(
        self,
        vehicle: int,
        stops: Stops,
        amounts: Amounts,
        topped: int | None,
        mixing: bool,
        effort: int,
        budget: Budget,
    ) -> Trip | None:
        if self._collects(stops, amounts) or (topped is not None and self.order(stops[topped]).has_kits):
            whole = self.loaded(vehicle, stops, amounts, effort, budget)
            # A bisection fails often, and each failure takes all the effort that it is given.
            return whole or super().fullest(vehicle, stops, amounts, topped, mixing, 0, budget)
        if known := self.recalled(vehicle, stops, amounts):
            return known
        question = (vehicle, stops, amounts, topped, mixing)
        return self._answer(question, effort, budget, partial(self._filled, *question, effort, budget))

    def _loaded(self, vehicle: int, stops: Stops, amounts: Amounts, effort: int, budget: Budget) -> Trip | None:
        if self._collects(stops, amounts):
            return super()._loaded(vehicle, stops, amounts, effort, budget)
        if not self._may_fit(vehicle, stops, amounts):
            return None
        trip = self._filled(vehicle, stops, amounts, None, True, effort, budget)
        return trip if trip and trip.amounts == amounts else None

    def _filled(
        self,
        vehicle: int,
        stops: Stops,
        amounts: Amounts,
        topped: int | None,
        mixing: bool,
        effort: int,
        budget: Budget,
    ) -> Trip | None:
        loader, counts = self.loader, [[int(count) for count in amount[:-1]] for amount in amounts]
        filled = loader.fill(
            vehicle,
            stops,
            budget,
            whole=() if topped is None else (*stops[:topped], *stops[topped + 1 :]),
            values=None if mixing else self._large_first,
            widest=2**effort if effort else 0,
            counts=counts,
        )
        # A few boxes have a loader of their own, which is better at a tight fit but slow to set up for a share.
        is_few = sum(map(sum, counts)) <= loader.params.most_single_boxes and (effort or self._is_whole(stops, amounts))
        is_worth_asking = not filled.complete and is_few and self._may_fit(vehicle, stops, amounts)
        if is_worth_asking and (trip := super()._loaded(vehicle, stops, amounts, effort, budget)):
            return trip
        taken = ((*own, amount[-1]) for own, amount in zip(filled.counts, amounts, strict=True))
        if not (aboard := {stop: amount for stop, amount in zip(stops, taken, strict=True) if any(amount)}):
            return None
        extra = round(loader.side_offset(vehicle, stops, filled.load) / loader.quantum) if loader.quantum else 0
        return Trip(vehicle, tuple(aboard), tuple(aboard.values()), extra, lambda: filled.load)
