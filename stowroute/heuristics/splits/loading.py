"""Turning an outline's shares into real loads, and learning from them how much room each order takes."""

import math
from collections import Counter
from random import Random

from stowroute.heuristics.splits.amounts import Amount, plus
from stowroute.heuristics.splits.outline import Outline, Run
from stowroute.heuristics.splits.stowing import Amounts, Stower
from stowroute.heuristics.splits.trips import Trip
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Stops

NEARLY = 0.9  # of a weight or volume limit: a load beyond it says nothing about space


class Loading:
    """Some cheapest sharing of orders among trips has no cycle (Dror and Trudeau, 1990). So there is nearly always a
    trip that shares just one order with the trips that are still to be loaded. It takes as much of that as it can."""

    def __init__(self, stower: Stower, splittable: set[int], random: Random) -> None:
        self.stower, self.splittable, self.random, self.params = stower, splittable, random, stower.params
        first = {"boxes": self.params.box_bulk, "pallets": self.params.pallet_bulk}.get(stower.instance.cargo, 1.0)
        self.bulks = [first] * (stower.loader.problem.size + 1)  # by customer

    def load(self, outline: Outline, effort: int, budget: Budget) -> tuple[bool, float]:
        """Loads the runs that have changed; what they leave behind then waits. Returns whether the outline can still
        become a plan, and the space that was left behind, which is infinite if unknown."""
        unloaded = [(shift.vehicle, run) for shift, run in outline.runs() if not run.trip]
        self.random.shuffle(unloaded)
        mixing = self.random.random() < 0.5
        while unloaded:
            takers = Counter(customer for _, run in unloaded for customer in run.shares)
            vehicle, run = min(unloaded, key=lambda pair: sum(takers[customer] > 1 for customer in pair[1].shares))
            unloaded.remove((vehicle, run))
            later = {c: sum(other.shares.get(c, 0.0) for _, other in unloaded) for c in run.shares if takers[c] > 1}
            amounts, topped = self._offer(outline, run, later)
            stops = tuple(amounts)
            if stops:
                offered, position = tuple(amounts.values()), None if topped is None else stops.index(topped)
                trip = (
                    None
                    if budget.spent
                    else self.stower.fullest(vehicle, stops, offered, position, mixing, effort, budget)
                )
                if not self.stower.is_exact:
                    self._learn(vehicle, stops, offered, trip)
                if trip is None:
                    return False, math.inf
                if not self._settle(outline, run, amounts, trip):
                    return False, self.stower.size(stops, offered).space - self.stower.size(
                        trip.stops, trip.amounts
                    ).space
            else:
                run.stops, run.shares = (), {}
        outline.drop_empty_runs()
        outline.waiting = {customer: amount for customer, amount in outline.waiting.items() if any(amount)}
        return True, sum(self.stower.order(customer).size(amount).space for customer, amount in outline.waiting.items())

    def _offer(self, outline: Outline, run: Run, later: dict[int, float]) -> tuple[dict[int, Amount], int | None]:
        """Takes what the run is to try off what waits. Returns that by stop, and the customer who tops it up.

        `later` has the shares that the runs after it are to take.
        """
        candidates = [*later]
        if not (candidates or (self.stower.leaves_any and self.splittable.issuperset(run.stops))):
            candidates = [
                customer for customer in run.shares if customer in self.splittable
            ]  # in case all does not fit
        topped = max(candidates, key=lambda c: run.shares[c] * self._extent(c, outline.waiting[c]), default=None)
        amounts = {}
        for stop in run.stops:
            order = self.stower.order(stop)
            amount = run.settled.get(stop, order.nothing)
            if stop in run.shares:
                more = waiting = outline.waiting[stop]
                if stop in later and (stop != topped or outline.most_weight < math.inf):
                    more = order.slice(waiting, run.shares[stop] / (run.shares[stop] + later[stop]))
                amount, outline.waiting[stop] = plus(amount, more), order.less(waiting, more)
            if any(amount):
                amounts[stop] = amount
        return amounts, topped if topped in amounts else None

    def _extent(self, customer: int, amount: Amount) -> float:
        size = self.stower.order(customer).size(amount)
        return size.space or size.weight

    def _settle(self, outline: Outline, run: Run, offered: dict[int, Amount], trip: Trip) -> bool:
        """Gives the run its load. False if what is left behind may not go by itself."""
        aboard = dict(zip(trip.stops, trip.amounts, strict=True))
        run.stops, run.settled, run.shares, run.trip, run.extra = trip.stops, aboard, {}, trip, trip.extra
        for customer, amount in offered.items():
            order = self.stower.order(customer)
            if (taken := aboard.get(customer, order.nothing)) != amount:
                if any(taken) and not (customer in self.splittable and order.is_whole_sets(taken)):
                    return False
                outline.waiting[customer] = plus(
                    outline.waiting.get(customer, order.nothing), order.less(amount, taken)
                )
                run.is_full = True
        return True

    def _learn(self, vehicle: int, stops: Stops, offered: Amounts, trip: Trip | None) -> None:
        """A hold that left something behind is full, and one that took all is no more than full."""
        stower, room = self.stower, self.stower.rooms[vehicle]
        stops, amounts = (trip.stops, trip.amounts) if trip else (stops, offered)
        spaces = [stower.order(c).size(amount).space * self.bulks[c] for c, amount in zip(stops, amounts, strict=True)]
        size, total = stower.size(stops, amounts), sum(spaces)
        if not total:
            return
        if total > room.space:
            is_telling = trip is not None
        else:
            is_short = trip is None or amounts != offered
            is_telling = is_short and size.weight < NEARLY * room.weight and size.volume < NEARLY * room.volume
        for customer, space in zip(stops, spaces, strict=True) if is_telling else ():
            bulk = self.bulks[customer] * (room.space / total) ** (self.params.learning * space / total)
            self.bulks[customer] = min(max(bulk, 1.0), self.params.most_bulk)
