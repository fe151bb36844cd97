"""Loading shares of orders: whether given amounts fit a vehicle, and how much of one order does."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial

from stowroute.heuristics.splits.amounts import CRUMB, Amount, Order, Size, room_in
from stowroute.heuristics.splits.parameters import SplitParams
from stowroute.heuristics.splits.trips import Trip
from stowroute.instances.shares import with_customers
from stowroute.loaders.choice import loader_for
from stowroute.loaders.interface import Load, Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import SLACK, Problem, Stops

Amounts = tuple[Amount, ...]


class LoadMaker:
    """Makes a loader's loads again when they are wanted, in whichever thread. Most never are."""

    def __init__(self, loader: Loader) -> None:
        self._own, self._lock = cache(loader.fork), threading.Lock()

    def __call__(self, route: Loaded) -> Load:
        with self._lock:
            return self._own().load(route)


class Stower:
    """For any cargo: it asks the loader of a day that has just the shares in question. It remembers its answers.

    `effort` counts from 0 to below `efforts`. Bans and times are not its business.
    """

    efforts = 1
    is_exact = False  # whether sizes alone say what fits
    leaves_any = False  # whether `fullest` may leave some of any stop's amount behind rather than fail

    def __init__(self, loader: Loader, params: SplitParams) -> None:
        self.loader, self.params, self.instance = loader, params, loader.problem.instance
        self.order = cache(lambda place: Order(self.instance, self.instance.customers[place - 1]))
        self.rooms = [room_in(self.instance, vehicle) for vehicle in self.instance.vehicle_types]
        self.make = LoadMaker(loader)
        self.worked_out = 0  # the answers that did not come from memory
        self._answers: dict[tuple, tuple[int, Trip | None]] = {}  # with the effort that each had

    def warm_up(self) -> None:
        """Calls the kernels that the search does not, so that compiling is over before the clock starts."""

    def size(self, stops: Stops, amounts: Amounts) -> Size:
        sizes = [self.order(stop).size(amount) for stop, amount in zip(stops, amounts, strict=True)]
        return Size(*map(sum, zip(*sizes, strict=True)))

    def goods_weight(self, trip: Trip) -> float:
        return sum(self.order(stop).goods_weight(amount) for stop, amount in zip(trip.stops, trip.amounts, strict=True))

    def remember(self, trip: Trip) -> None:
        self._answers[trip[:3]] = (self.efforts, trip)

    def recalled(self, vehicle: int, stops: Stops, amounts: Amounts) -> Trip | None:
        return self._answers.get((vehicle, stops, amounts), (0, None))[1]

    def loaded(self, vehicle: int, stops: Stops, amounts: Amounts, effort: int, budget: Budget) -> Trip | None:
        question = (vehicle, stops, amounts)
        return self._answer(question, effort, budget, partial(self._loaded, *question, effort, budget))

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
        """All of these amounts, except at the position `topped`, where it is as much as fits. A stop that gets nothing
        is left out. With `mixing` a load begins with a share of every line, and otherwise with the largest items.

        Where it `leaves_any`, the caller must see that what is aboard may go without the rest.
        """
        if (whole := self.loaded(vehicle, stops, amounts, effort, budget)) or topped is None:
            return whole
        question = (vehicle, stops, amounts, topped, mixing)
        return self._answer(question, effort, budget, partial(self._topped_up, *question, effort, budget))

    def loader_of(self, stops: Stops, amounts: Amounts) -> Loader:
        """Of the day that has these shares as its customers 1, 2 and so on."""
        parts = [
            (stop, self.order(stop).part(amount).model_copy(update={"apart_from": ()}))
            for stop, amount in zip(stops, amounts, strict=True)
        ]
        return loader_for(Problem(with_customers(self.instance, parts)))

    def _answer(self, question: tuple, effort: int, budget: Budget, work: Callable[[], Trip | None]) -> Trip | None:
        had, known = self._answers.get(question, (-1, None))
        if had >= effort:
            return known
        if len(self._answers) > self.params.remembered_loads:
            self._answers.clear()
        self.worked_out += 1
        trip = work()
        self._answers[question] = (0 if budget.spent else effort, trip)
        if trip:
            self.remember(trip)
        return trip

    def _loaded(self, vehicle: int, stops: Stops, amounts: Amounts, effort: int, budget: Budget) -> Trip | None:
        is_whole = self._is_whole(stops, amounts)
        loader = self.loader if is_whole else self.loader_of(stops, amounts)
        places = stops if is_whole else tuple(range(1, len(stops) + 1))
        if loader.obstacle(vehicle, places) or not (route := loader.find(vehicle, places, budget=budget)):
            return None
        make = self.make if is_whole else lambda route: self.loader_of(stops, amounts).load(route)
        return Trip(vehicle, stops, amounts, route.extra, cache(partial(make, route)))

    def _topped_up(
        self, vehicle: int, stops: Stops, amounts: Amounts, topped: int, mixing: bool, effort: int, budget: Budget
    ) -> Trip | None:
        """By bisection. Only an interruption cuts it short: a load that is not full costs more than the time saved."""
        order, wanted = self.order(stops[topped]), amounts[topped]
        others = (*stops[:topped], *stops[topped + 1 :]), (*amounts[:topped], *amounts[topped + 1 :])
        best = self.loaded(vehicle, *others, effort, budget) if others[0] else None
        if others[0] and not best:
            return None
        taken, misses = order.nothing, 0
        every_line = list(range(len(wanted) - 1))
        for lines in [every_line] * (mixing or order.by_weight) + order.units * (not order.by_weight):
            start, low = taken, 0
            most = max(wanted[line] - start[line] for line in lines)
            steps = high = self.params.weight_steps if order.by_weight else int(most)
            while low < high and not budget.halt.requested:
                # A load that is nearly full takes all of a small line, or not one item more.
                middle = high if high == steps else 1 if any(start) and not low else (low + high + 1) // 2
                more = _advanced(order, start, wanted, lines, middle, steps)
                trial = (*amounts[:topped], more, *amounts[topped + 1 :])
                if not any(more):
                    low = middle
                elif (
                    more[:-1] != wanted[:-1]
                    and self._may_fit(vehicle, stops, trial)
                    and (trip := self.loaded(vehicle, stops, trial, effort, budget))
                ):
                    low, taken, best = middle, more, trip
                else:
                    high = middle - 1
            misses = misses + (steps > 0) if taken == start else 0
            if misses >= self.params.most_misses and any(taken):
                break
        return best

    def _may_fit(self, vehicle: int, stops: Stops, amounts: Amounts) -> bool:
        sizes = zip(self.size(stops, amounts), self.rooms[vehicle], strict=True)
        return all(size <= room * (1 + CRUMB) + SLACK for size, room in sizes)

    def _is_whole(self, stops: Stops, amounts: Amounts) -> bool:
        return all(amount == self.order(stop).whole for stop, amount in zip(stops, amounts, strict=True))

    def _collects(self, stops: Stops, amounts: Amounts) -> bool:
        return any(self.order(stop).collects(amount) for stop, amount in zip(stops, amounts, strict=True))


def _advanced(order: Order, start: Amount, goal: Amount, lines: Sequence[int], done: int, steps: int) -> Amount:
    """So many steps of the way, in these lines."""
    if order.by_weight:
        return (order.neat(goal[0] * done / steps), 0)
    return tuple(count + (goal[line] - count) * done // steps * (line in lines) for line, count in enumerate(start))


class WeightStower(Stower):
    """Arithmetic is enough, unless something is collected on the way."""

    is_exact = True

    def loaded(self, vehicle: int, stops: Stops, amounts: Amounts, effort: int, budget: Budget) -> Trip | None:
        if self._collects(stops, amounts):
            return super().loaded(vehicle, stops, amounts, effort, budget)
        sizes = zip(self.size(stops, amounts)[:2], self.rooms[vehicle], strict=False)
        fits = all(size + _rounding(size, stops) <= room + SLACK for size, room in sizes)
        return Trip(vehicle, stops, amounts, 0, Load) if fits else None

    def _topped_up(
        self, vehicle: int, stops: Stops, amounts: Amounts, topped: int, mixing: bool, effort: int, budget: Budget
    ) -> Trip | None:
        order, wanted, room = self.order(stops[topped]), amounts[topped][0], self.rooms[vehicle]
        before, after = amounts[:topped], amounts[topped + 1 :]
        aboard = self.size(stops, (*before, order.nothing, *after))
        most = room.weight - aboard.weight - _rounding(room.weight, stops)
        if per_weight := order.each[0].volume:
            # A part's volume is itself a rounded product, even alone.
            most = min(most, (room.volume - aboard.volume - 2 * _rounding(room.volume, (0, *stops))) / per_weight)
        most = order.neat(most) if math.ulp(wanted) < SLACK / 64 else most
        if CRUMB * wanted < most < wanted and (
            trip := self.loaded(vehicle, stops, (*before, (most, 0), *after), effort, budget)
        ):
            return trip
        if self._collects(stops, amounts):
            return super()._topped_up(vehicle, stops, amounts, topped, mixing, effort, budget)
        others = (*stops[:topped], *stops[topped + 1 :])
        return self.loaded(vehicle, others, (*before, *after), effort, budget) if others else None


def _rounding(total: float, stops: Stops) -> float:
    """What the order of a sum can change, where that is too much for the rules' tolerance."""
    error = 2 * (len(stops) - 1) * math.ulp(total) if total < math.inf else 0.0
    return error if error > SLACK / 16 else 0.0
