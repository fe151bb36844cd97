"""Filling vehicles one after another, each time with the type that carries the most for its price."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from stowroute.loaders.parts import FillOptions
from stowroute.packing.consignment import Consignment, Counts
from stowroute.packing.draft import Draft, free_beside, price_of
from stowroute.packing.filling import Filler, Pattern
from stowroute.packing.offers import fill_by_priority, offer_for
from stowroute.packing.ties import cut_groups, with_whole_groups
from stowroute.problem.budget import Budget

TYPES_TRIED = 2  # for each load, of those with the best price; and as many that might take all the rest


class Style(NamedTuple):
    """One way through the sequence."""

    options: FillOptions = FillOptions()
    by_priority: bool = False
    values: np.ndarray | None = None  # by lot: what an item is worth. Default: its size
    keeps_orders: bool = True  # whether the first orders go aboard whole, at some loss of choice
    biases: Sequence[float] | None = None  # by vehicle type: a factor on its price, when the types are compared


class Sequencer:
    def __init__(self, filler: Filler, style: Style, budget: Budget) -> None:
        self.filler, self.goods, self.style, self.budget = filler, filler.goods, style, budget

    def completed(self, kept: Sequence[Pattern], waiting: Counts, rival: Draft | None = None) -> Draft:
        """The kept loads, and new ones for what waits, which is taken in its order.

        With a rival, it gives up when the time is out, or when it can only end dearer.
        """
        goods, loads, given_up = self.goods, list(kept), dict[int, int]()
        free, price, endings = free_beside(goods, kept), price_of(goods, kept), list[Draft]()
        ceiling = rival.price * (1 + 1e-12) if rival and not rival.left else math.inf
        waiting = dict(waiting)
        given_up |= _take_off_tied(goods, waiting, kept)
        needs = goods.needs(waiting)
        while waiting and any(free) and price < ceiling:
            if self.budget.halt.requested or (rival and self.budget.spent):
                break
            tried = list(self._loads(waiting, needs, free))
            if not tried:
                lot = next(iter(waiting))
                given_up[lot] = waiting.pop(lot)
                needs -= goods.needs({lot: given_up[lot]})
                continue
            # A load that takes all the rest may beat two that each have a better price for what they carry.
            endings += [Draft(goods, [*loads, load], dict(given_up)) for load in tried if load.counts == waiting]
            best = min(tried, key=self._price_by_size)
            if cut_groups(goods, best, waiting):  # the rest of it will be left, so the price matters less
                best = max(tried, key=lambda load: (not cut_groups(goods, load, waiting), goods.size(load.counts)))
            times = int(min(free[best.vehicle], *(waiting[lot] // count for lot, count in best.counts.items())))
            times = max(times - 1, 1)  # the last of them may go better with the rest, or on another type
            times = 1 if goods.groups_in(best.counts) else times
            loads += [best] * times
            free[best.vehicle] -= times
            _take_off(waiting, best.counts, times)
            needs, price = needs - times * goods.needs(best.counts), price + times * price_of(goods, [best])
            if parted := _take_off_tied(goods, waiting, [best]):
                given_up, needs = given_up | parted, needs - goods.needs(parted)
        return min([*endings, Draft(goods, loads, {**given_up, **waiting})], key=lambda draft: draft.rank)

    def _price_by_size(self, load: Pattern) -> float:
        return (self._price(load.vehicle) + load.load_cost) / self.goods.size(load.counts)

    def _price(self, vehicle: int) -> float:
        return self.goods.prices[vehicle] * (self.style.biases[vehicle] if self.style.biases else 1)

    def _loads(self, waiting: Counts, needs: np.ndarray, free: list[float]) -> Iterator[Pattern]:
        """One for each promising type among those that can take the first lot."""
        goods, head = self.goods, next(iter(waiting))
        shares = {v: goods.share(v, needs) for v, count in enumerate(free) if count and goods.fits[head, v]}
        by_price = sorted(shares, key=lambda vehicle: self._price(vehicle) * max(shares[vehicle], 1))
        for_the_rest = [vehicle for vehicle in by_price if shares[vehicle] <= 1][:TYPES_TRIED]
        found = 0
        for vehicle in by_price:
            if found < TYPES_TRIED or vehicle in for_the_rest:
                loads_to_come = min(math.ceil(max(shares[vehicle], 1)), sum(free))
                budget = self.budget.share(1 / (loads_to_come * min(len(shares), TYPES_TRIED) + 1))
                if load := with_whole_groups(goods, waiting, partial(self._load, vehicle, budget=budget)):
                    found += not cut_groups(goods, load, waiting)
                    yield load

    def _load(self, vehicle: int, waiting: Counts, budget: Budget) -> Pattern | None:
        style = self.style
        offer, first = offer_for(self.goods, vehicle, waiting)
        if style.by_priority:
            return fill_by_priority(self.filler, vehicle, offer, style.options, budget, style.values)
        options = style.options._replace(first=first if style.keeps_orders else ())
        return self.filler.fill(vehicle, offer, options, budget, style.values)


def _take_off(waiting: dict[int, int], counts: Counts, times: int) -> None:
    """In place, as a large day has many lots and many loads."""
    for lot, count in counts.items():
        waiting[lot] -= times * count
        if not waiting[lot]:
            del waiting[lot]


def _take_off_tied(goods: Consignment, waiting: dict[int, int], loads: Sequence[Pattern]) -> dict[int, int]:
    """In place: what is tied to goods on these loads, and so may go on no other."""
    aboard = goods.groups_in(lot for load in loads for lot in load.counts)
    return {lot: waiting.pop(lot) for lot in list(waiting if aboard else ()) if goods.groups.get(lot) in aboard}


def in_turn(goods: Consignment, counts: Counts, by_priority: bool) -> Counts:
    """Those customers first who have the least choice of vehicles; otherwise in the order given.

    The tied stay side by side, and come before others, who can be split to fill the room that they leave.
    """
    choice: dict[int, int] = {}
    for lot, types in zip(counts, goods.fits[list(counts)].sum(axis=1).tolist(), strict=True):
        choice[goods.lots[lot].place] = min(types, choice.get(goods.lots[lot].place, types))
    turns = {lot: (by_priority * goods.levels[lot], choice[goods.lots[lot].place], math.inf) for lot in counts}
    tied, of_groups = [lot for lot in counts if lot in goods.groups], dict[int, tuple[int, int, float]]()
    for at, lot in enumerate(tied):
        own = (*turns[lot][:2], at)
        of_groups[goods.groups[lot]] = min(own, of_groups.get(goods.groups[lot], own))
    lots = sorted(counts, key=(turns | {lot: of_groups[goods.groups[lot]] for lot in tied}).__getitem__)
    return {lot: counts[lot] for lot in lots}
