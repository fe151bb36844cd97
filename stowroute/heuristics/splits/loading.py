"""Turning an outline's shares into real loads, and learning from them how much room each order takes."""

import math
from collections import Counter
from random import Random

from stowroute.heuristics.splits.outline import Outline, Trip
from stowroute.heuristics.splits.stowing import Stower
from stowroute.loaders.amounts import Amount, plus
from stowroute.loaders.parts import Parts, Shipment
from stowroute.problem.budget import Budget

NEARLY = 0.9  # of a weight or volume limit: a load beyond it says nothing about space


class Loading:
    """Some cheapest sharing of orders among trips has no cycle (Dror and Trudeau, 1990). So there is nearly always a
    trip that shares just one order with the trips that are still to be loaded. It takes as much of that as it can."""

    def __init__(self, stower: Stower, splittable: set[int], random: Random) -> None:
        self.stower, self.splittable, self.random, self.params = stower, splittable, random, stower.params
        self.loader = stower.part_loader
        first = {"boxes": self.params.box_bulk, "pallets": self.params.pallet_bulk}.get(self.loader.instance.cargo, 1.0)
        self.bulks = [first] * (stower.loader.problem.size + 1)  # by customer

    def load(self, outline: Outline, effort: int, budget: Budget) -> tuple[bool, float]:
        """Loads the trips that have changed; what they leave behind then waits. Returns whether the outline can still
        become a plan, and the space that was left behind, which is infinite if unknown."""
        unloaded = [(duty.vehicle, trip) for duty, trip in outline.trips() if not trip.shipment]
        self.random.shuffle(unloaded)
        while unloaded:
            takers = Counter(customer for _, trip in unloaded for customer in trip.shares)
            vehicle, trip = min(unloaded, key=lambda pair: sum(takers[customer] > 1 for customer in pair[1].shares))
            unloaded.remove((vehicle, trip))
            later = {c: sum(other.shares.get(c, 0.0) for _, other in unloaded) for c in trip.shares if takers[c] > 1}
            offer, topped = self._offer(outline, trip, later)
            if not offer:
                trip.stops, trip.shares = (), {}
                continue
            if budget.spent:
                return False, math.inf
            is_free = not later and self.splittable.issuperset(offer)
            shipment = self.stower.fullest(vehicle, offer, topped, is_free, effort, budget)
            self._learn(vehicle, offer, shipment)
            if shipment is None:
                return False, math.inf
            if not self._settle(outline, trip, offer, shipment):
                return False, self.loader.size(offer).space - self.loader.size(shipment.parts).space
        outline.drop_empty_trips()
        outline.waiting = {customer: amount for customer, amount in outline.waiting.items() if any(amount)}
        return True, sum(self.loader.order(customer).size(amount).space for customer, amount in outline.waiting.items())

    def _offer(self, outline: Outline, trip: Trip, later: dict[int, float]) -> tuple[dict[int, Amount], int | None]:
        """Takes what the trip is to try off what waits. Returns that by stop, and the customer who tops it up.

        `later` has the shares that the trips after it are to take.
        """
        candidates = later or [customer for customer in trip.shares if customer in self.splittable]
        topped = max(candidates, key=lambda c: trip.shares[c] * self._extent(c, outline.waiting[c]), default=None)
        amounts = {}
        for stop in trip.stops:
            order = self.loader.order(stop)
            amount = trip.settled.get(stop, order.nothing)
            if stop in trip.shares:
                more = waiting = outline.waiting[stop]
                if stop in later and (stop != topped or outline.most_weight < math.inf):
                    more = order.slice(waiting, trip.shares[stop] / (trip.shares[stop] + later[stop]))
                amount, outline.waiting[stop] = plus(amount, more), order.less(waiting, more)
            if any(amount):
                amounts[stop] = amount
        return amounts, topped if topped in amounts else None

    def _extent(self, customer: int, amount: Amount) -> float:
        size = self.loader.order(customer).size(amount)
        return size.space or size.weight

    def _settle(self, outline: Outline, trip: Trip, offered: Parts, shipment: Shipment) -> bool:
        """Gives the trip its load. False if what is left behind may not go by itself."""
        aboard = shipment.parts
        trip.stops, trip.settled, trip.shares = shipment.stops, aboard, {}
        trip.shipment, trip.load_cost = shipment, shipment.load_cost
        for customer, amount in offered.items():
            order = self.loader.order(customer)
            if (taken := aboard.get(customer, order.nothing)) != amount:
                if any(taken) and customer not in self.splittable:
                    return False
                outline.waiting[customer] = plus(
                    outline.waiting.get(customer, order.nothing), order.less(amount, taken)
                )
                trip.is_full = True
        return True

    def _learn(self, vehicle: int, offer: Parts, shipment: Shipment | None) -> None:
        """A hold that left something behind is full, and one that took all is no more than full."""
        parts, room = shipment.parts if shipment else offer, self.loader.measures.rooms[vehicle]
        spaces = {c: self.loader.order(c).size(amount).space * self.bulks[c] for c, amount in parts.items()}
        size, total = self.loader.size(parts), sum(spaces.values())
        if not total:
            return
        if total > room.space:
            is_telling = shipment is not None
        else:
            is_short = shipment is None or parts != offer
            is_telling = is_short and size.weight < NEARLY * room.weight and size.volume < NEARLY * room.volume
        for customer, space in spaces.items() if is_telling else ():
            bulk = self.bulks[customer] * (room.space / total) ** (self.params.learning * space / total)
            self.bulks[customer] = min(max(bulk, 1.0), self.params.most_bulk)
