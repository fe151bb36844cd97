"""Loading parts of orders: whether given amounts fit a vehicle, and as much of an offer as does.

Splits and `pack` both ask here. Bans and times are not its business.
"""

import math
import threading
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from stowroute.instances.shares import with_customers
from stowroute.loaders.amounts import Amount, Order
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.loaders.measures import EMPTY, Measures, Size
from stowroute.problem.budget import Budget
from stowroute.problem.problem import MEASURES, SLACK, Problem, Stops

MOST_REMEMBERED = 10_000  # answers
MOST_MISSES = 6  # lots that find no room, before a load counts as full

Parts = Mapping[int, Amount]  # by stop, in visiting order


class Lot(NamedTuple):
    """Lines of one order that are loaded in step: a single line or a kit, or all lines for an even share of each."""

    place: int
    lines: tuple[int, ...]


class Shipment(NamedTuple):
    """Amounts that are known to load. Any thread may call `load`, which names the real customers."""

    vehicle: int
    stops: Stops
    amounts: tuple[Amount, ...]
    load_cost: int
    load: Callable[[], Load]  # most shipments are thrown away before anyone asks where their pieces stand

    @classmethod
    def of(cls, vehicle: int, parts: Parts, load_cost: int, load: Callable[[], Load]) -> "Shipment":
        return cls(vehicle, tuple(parts), tuple(parts.values()), load_cost, load)

    @property
    def parts(self) -> dict[int, Amount]:
        return dict(zip(self.stops, self.amounts, strict=True))


class FillOptions(NamedTuple):
    effort: int | None = 0  # 0 is one greedy pass, and more is the width of a beam; None takes all of the time
    mixing: bool = True  # whether an order may top up another customer's pallet, where that has a price
    # The box loader chooses among what is offered by itself, and these guide it.
    first: Stops = ()  # whose boxes come before any others
    values: tuple[float, ...] | None = None  # by box type: what one is worth. Default: its volume


class LoadMaker:
    """Makes a loader's loads again when they are wanted, in whichever thread. Most never are."""

    def __init__(self, loader: Loader) -> None:
        self._own, self._lock = cache(loader.fork), threading.Lock()

    def __call__(self, route: Loaded) -> Load:
        with self._lock:
            return self._own().load(route)


class PartLoader(ABC):
    """Stands beside the `Loader` of a day, and remembers its answers. Each kind of cargo says how a load is tried."""

    is_exact = False  # whether sizes alone say what fits

    def __init__(self, loader: Loader) -> None:
        self.loader, self.problem, self.instance = loader, loader.problem, loader.problem.instance
        self.measures = Measures(self.instance)
        self.order = cache(lambda place: Order(self.measures, self.instance.customers[place - 1]))
        self.make = LoadMaker(loader)
        self.worked_out = 0  # the answers that did not come from memory
        self._answers: dict[tuple, tuple[float, Shipment | None]] = {}  # with the effort that each had

    @abstractmethod
    def _load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        """A try at just these amounts, which `may_fit`."""

    def warm_up(self) -> None:  # noqa: B027 (most have none)
        """Compiles the kernels that the `Loader` does not."""

    def prepare(self, budget: Budget, is_timed: bool) -> None:  # noqa: B027 (most have nothing to do)
        """Work on the orders themselves, before any is loaded. Unless `is_timed`, it keeps that short."""

    def polished(self, vehicle: int, load: Load, budget: Budget, is_timed: bool) -> Load:
        """The same pieces in the same places, each as good as there is time to make it."""
        return load

    def size(self, parts: Parts) -> Size:
        sizes = [self.order(stop).size(amount) for stop, amount in parts.items()]
        return Size(*map(sum, zip(EMPTY, *sizes, strict=True)))

    def collects(self, parts: Parts) -> bool:
        return self.problem.collects and any(self.order(stop).collects(amount) for stop, amount in parts.items())

    def may_fit(self, vehicle: int, parts: Parts) -> bool:
        """Whether the sizes are within the vehicle's on every leg, and no collection comes too early."""
        room = self.measures.rooms[vehicle]
        is_within = all(
            leg.weight <= room.weight + SLACK and leg.volume <= room.volume + SLACK and leg.space <= room.space
            for leg in self._on_each_leg(parts)
        )
        return is_within and not (self.problem.collects_last and self._collects_early(parts))

    def load(self, vehicle: int, parts: Parts, options: FillOptions, budget: Budget) -> Shipment | None:
        """Just these amounts. A stop that gets nothing is left out."""
        parts = {stop: amount for stop, amount in parts.items() if any(amount)}
        if not (parts and self.may_fit(vehicle, parts)):
            return None
        attempt = partial(self._load, vehicle, parts, FillOptions(options.effort, options.mixing), budget)
        return self._answer((vehicle, *parts.items(), options.mixing), options, budget, attempt)

    def fill(
        self, vehicle: int, offer: Parts, lots: Sequence[Lot], options: FillOptions, budget: Budget
    ) -> Shipment | None:
        """As much of the offer as there is room for. Of its `lots` the first are preferred, and kits stay whole.

        What is in no lot goes aboard before them. If that alone is too much, some of it is left, or the result is None.
        """
        effort, known = self._answers.get((vehicle, *offer.items(), options.mixing), (0, None))
        if known and effort == math.inf:
            return known
        lots = tuple(lot for lot in lots if any(offer[lot.place][line] for line in lot.lines))
        attempt = partial(self._fill, vehicle, offer, lots, options, budget)
        return self._answer((vehicle, *offer.items(), lots, options[1:]), options, budget, attempt)

    def remember(self, shipment: Shipment) -> None:
        """Its amounts are then not tried again."""
        self._answers[shipment.vehicle, *shipment.parts.items(), True] = (math.inf, shipment)

    def loader_of(self, parts: Parts) -> Loader:
        """It is slow to make."""
        return type(self.loader)(self.problem_of(parts))

    def problem_of(self, parts: Parts) -> Problem:
        """Of a day that has these parts as its customers 1, 2 and so on."""
        customers = [
            (stop, self.order(stop).part(amount).model_copy(update={"apart_from": (), "vehicle": None}))
            for stop, amount in parts.items()
        ]
        return Problem(with_customers(self.instance, customers))

    def _on_each_leg(self, parts: Parts) -> list[Size]:
        """From the depot on; the first leg alone if nothing is collected. Only deliveries count for space."""
        legs, weight, volume = [self.size(parts)], 0.0, 0.0
        waiting = dict(parts)
        for stop, amount in parts.items() if self.collects(parts) else ():
            if self.order(stop).collects(amount):
                weight += self.problem.pickups["weight"].item(stop)
                volume += self.problem.pickups["volume"].item(stop)
            del waiting[stop]
            rest = self.size(waiting)
            legs.append(Size(rest.weight + weight, rest.volume + volume, rest.space))
        if len(legs) > 1 and (transfers := self.problem.transfers):
            riding = zip(legs, *(transfers.on_each_leg(measure, list(parts)) for measure in MEASURES), strict=True)
            return [Size(leg.weight + weight, leg.volume + volume, leg.space) for leg, weight, volume in riding]
        return legs

    def _collects_early(self, parts: Parts) -> bool:
        visits = [(self.order(stop), amount) for stop, amount in parts.items()]
        turn = next((at for at, (order, amount) in enumerate(visits) if order.collects(amount)), len(visits))
        return any(order.delivers(amount) for order, amount in visits[turn + 1 :])

    def _answer(
        self, question: tuple, options: FillOptions, budget: Budget, attempt: Callable[[], Shipment | None]
    ) -> Shipment | None:
        """From memory, unless there is now more effort for it."""
        effort = math.inf if options.effort is None else options.effort
        had, known = self._answers.get(question, (-1, None))
        if had >= effort:
            return known
        self.worked_out += 1
        found = attempt() or known
        if found and known and found.amounts == known.amounts and found.load_cost > known.load_cost:
            found = known
        if len(self._answers) > MOST_REMEMBERED:
            self._answers.clear()
        self._answers[question] = (had if budget.spent else effort, found)
        if found and not found.load_cost:
            self.remember(found)
        return found

    def _fill(
        self, vehicle: int, offer: Parts, lots: Sequence[Lot], options: FillOptions, budget: Budget
    ) -> Shipment | None:
        if whole := self.load(vehicle, offer, options, budget):
            return whole
        return self._topped_up(vehicle, offer, lots, None, options, budget)

    def _topped_up(
        self,
        vehicle: int,
        offer: Parts,
        lots: Sequence[Lot],
        start: Shipment | None,
        options: FillOptions,
        budget: Budget,
    ) -> Shipment | None:
        """The longest run of whole lots that loads, or a larger start; and then what fits of each other lot."""
        leading = partial(_with_first_lots, offer, lots)
        best = self.load(vehicle, fixed := leading(0), options, budget)
        if not best and any(map(any, fixed.values())):
            return start
        best = self._furthest(vehicle, leading, range(1, len(lots) + 1), options, budget) or best
        if start and (not best or self.size(start.parts).space >= self.size(best.parts).space):
            best = start
        misses, cut = 0, None
        for lot in lots:
            aboard = {stop: self.order(stop).nothing for stop in offer} | (best.parts if best else {})
            # Crumbs of many orders would only mix pallets, so just one order is cut into less than whole pieces.
            step = 1 if cut in (None, lot.place) else self._items_of_a_piece(lot)
            has_tried, found = self._with_most(vehicle, aboard, offer[lot.place], lot, step, options, budget)
            if found and cut is None and _lacking(found.parts[lot.place], offer[lot.place], lot):
                cut = lot.place
            best, misses = found or best, misses + (has_tried and not found)
            if budget.halt.requested or (best and (misses >= MOST_MISSES or budget.spent)):
                break
        return best

    def _items_of_a_piece(self, lot: Lot) -> int:
        return 1

    def _with_most(
        self, vehicle: int, aboard: Parts, wanted: Amount, lot: Lot, step: int, options: FillOptions, budget: Budget
    ) -> tuple[bool, Shipment | None]:
        """Whether the sizes leave room for more of the lot, and the load that has the most of it."""
        start, lacking = aboard[lot.place], _lacking(aboard[lot.place], wanted, lot)

        def adding(steps: int) -> Parts:
            amount = list(start)
            for line in lot.lines:
                amount[line] += (wanted[line] - start[line]) * min(steps * step, lacking) // lacking
            return {**aboard, lot.place: tuple(amount)}

        if not (lacking and self.may_fit(vehicle, adding(1))):
            return False, None
        # A load that is nearly full takes not even one more, so that is asked first.
        least, more = self.load(vehicle, adding(1), options, budget), range(2, math.ceil(lacking / step) + 1)
        return True, least and (self._furthest(vehicle, adding, more, options, budget) or least)

    def _furthest(
        self, vehicle: int, growing: Callable[[int], Parts], steps: range, options: FillOptions, budget: Budget
    ) -> Shipment | None:
        """At the last of the steps that loads, by bisection. Only an interruption cuts it short."""
        low, high = 0, bisect(steps, False, key=lambda step: not self.may_fit(vehicle, growing(step)))
        best, middle = None, high - 1  # where the weight binds, the first try is the last
        while low < high and not budget.halt.requested:
            if found := self.load(vehicle, growing(steps[middle]), options, budget):
                best, low = found, middle + 1
            else:
                high = middle
            middle = (low + high) // 2
        return best


def _lacking(aboard: Amount, wanted: Amount, lot: Lot) -> float:
    """The items of the lot that are not aboard."""
    return max(wanted[line] - aboard[line] for line in lot.lines)


def _with_first_lots(offer: Parts, lots: Sequence[Lot], count: int) -> Parts:
    """The offer without its later lots."""
    amounts = {stop: list(amount) for stop, amount in offer.items()}
    for number, (place, lines) in reversed(list(enumerate(lots))):  # where two share a line, the earlier decides
        for line in lines:
            amounts[place][line] = offer[place][line] if number < count else 0
    return {stop: tuple(amount) for stop, amount in amounts.items()}
