"""Split insertion: each waiting order gets the cheapest visits whose trips seem to have room for it between them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from operator import itemgetter
from random import Random
from typing import NamedTuple

from stowroute.heuristics.splits.outline import Duty, Outline, Trip
from stowroute.heuristics.splits.parameters import MOST_PARTS
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import Prices
from stowroute.loaders.amounts import CRUMB
from stowroute.loaders.measures import EMPTY, Size
from stowroute.problem.problem import Stops

MOST_COVERS = 1000  # partial ones, in `cheapest_cover`: of those that differ less in room, the roomiest is kept


class Insertion(NamedTuple):
    """A visit on an existing trip, or one vehicle's further trips to the customer alone."""

    price: float
    room: float  # the share of what waits that these trips seem to have room for
    vehicle: int  # the type that their duty would then be on
    stops: Stops  # of each trip, with the visit
    duty: Duty | None  # None for a further vehicle
    trip: Trip | None = None  # None for further trips
    positions: tuple[int, ...] = ()  # at which the further trips join the duty, one after another


class Demand(NamedTuple):
    """What waits for one customer."""

    customer: int
    size: Size
    grain: float  # as `Order.grain`; 1 if it may not be split
    is_even: bool  # likewise
    collects: bool


class Inserter:
    def __init__(self, stower: Stower, prices: Prices, splittable: Collection[int], random: Random) -> None:
        self.loader, self.prices, self.splittable, self.random = stower.part_loader, prices, splittable, random
        self.problem, self.params, instance = prices.problem, stower.params, prices.problem.instance
        self.kinds, self.rooms = instance.vehicle_types, self.loader.measures.rooms
        self.is_barred = cache(lambda vehicle, customer: bool(self.problem.ban(vehicle, (customer,))))
        # The problem's surcharge on a vehicle knows nothing of the visits that it could save.
        self.opening = MOST_PARTS * instance.costs.extra_visit * instance.costs.fewest_vehicles
        self.outline = Outline([], [], [])
        self.bulks: Mapping[int, float] = {}
        self._used: dict[Trip, Size] = {}

    def insert(self, outline: Outline, bulks: Mapping[int, float], optional: Collection[int]) -> bool:
        """Gives shares of all that waits to trips. The `optional` customers may become absent instead; False if another
        finds no room. `bulks` has the factor on each order's space."""
        self.outline, self.bulks = outline, bulks
        self._used = {trip: self._aboard(trip) for _, trip in outline.trips()}
        overbidding = self.random.random() < self.params.overbid_chance
        for demand in self._in_turn():
            customer = demand.customer
            most = math.inf if overbidding or customer not in optional else self.problem.skip_costs[customer]
            if not self._place(demand, most + self.prices.per_visit):
                if customer not in optional:
                    return False
                self._leave_out(customer)
        for duty in outline.duties if len(self.kinds) > 1 else ():
            if not all(trip.shipment for trip in duty.trips):
                self._choose_vehicle(duty)
        return True

    def _size(self, customer: int, amount: tuple[float, ...]) -> Size:
        weight, volume, space = self.loader.order(customer).size(amount)
        return Size(weight, volume, space * self.bulks[customer])

    def _aboard(self, trip: Trip) -> Size:
        used = EMPTY
        for customer, amount in trip.settled.items():
            used = _added(used, self._size(customer, amount), 1.0)
        for customer, share in trip.shares.items():
            used = _added(used, self._size(customer, self.outline.waiting[customer]), share)
        return used

    def _in_turn(self) -> list[Demand]:
        demands, problem = [], self.problem
        for customer, amount in self.outline.waiting.items():
            order = self.loader.order(customer)
            grain = order.grain(amount) if customer in self.splittable else (1.0, True)
            demands.append(Demand(customer, self._size(customer, amount), *grain, order.collects(amount)))
        self.random.shuffle(demands)
        way = self.random.randrange(5)  # two in five stay as they were shuffled
        if way == 0:
            demands.sort(key=lambda demand: (-demand.size.space, -demand.size.weight))
        elif way == 1:
            demands.sort(key=lambda demand: -problem.distance.item(0, demand.customer))
        elif way == 2:  # what cannot be split goes first, and the rest fills the gaps
            demands.sort(key=lambda demand: -demand.grain)
        demands.sort(key=lambda own: (problem.skip_costs[own.customer] < math.inf, -problem.levels[own.customer]))
        return demands

    def _place(self, demand: Demand, most: float) -> bool:
        """For a price below `most`. An insertion holds only for its duty as it was, so the rest is priced again."""
        left = 1.0
        for _ in range(MOST_PARTS):
            if not (cover := cheapest_cover(list(self._choices(demand, left)), left, most)):
                return False
            changed = set[Duty | None]()
            for insertion in cover:
                takes_a_spare = not insertion.duty or insertion.duty.vehicle != insertion.vehicle
                if insertion.duty in changed or (takes_a_spare and self.outline.spare[insertion.vehicle] < 1):
                    break
                share = left if insertion.room >= left - CRUMB else insertion.room
                changed.add(self._accept(insertion, demand, share))
                left, most = left - share, most - insertion.price
                if not left:
                    return True
        return False

    def _choices(self, demand: Demand, wanted: float) -> Iterator[list[Insertion]]:
        """Insertions that exclude each other: for a trip, for a duty's further trips, and for each spare vehicle."""
        rivals = defaultdict[Trip | Duty | int, list[Insertion]](list)
        for insertion in self._insertions(demand, wanted):
            rivals[insertion.trip or insertion.duty or insertion.vehicle].append(insertion)
        for owner, own in rivals.items():
            enough = min(math.ceil(wanted / max(insertion.room for insertion in own)), MOST_PARTS)
            yield from [own] * (int(min(self.outline.spare[owner], enough)) if isinstance(owner, int) else 1)

    def _insertions(self, demand: Demand, wanted: float) -> Iterator[Insertion]:
        customer, outline = demand.customer, self.outline
        rivals, blink, chance = self.problem.conflicts[customer], self.params.blink, self.random.random
        for duty in outline.duties:
            before = self.prices.duty(duty.vehicle, duty.routes)
            for trip in duty.trips:
                if customer in trip.shares or trip.is_full or not rivals.isdisjoint(trip.stops) or chance() < blink:
                    continue
                for vehicle, room in self._vehicles_for(duty, trip, demand, wanted):
                    after, stops = self._cheapest_visit(vehicle, duty, trip, demand)
                    if after < math.inf:
                        visit = self.prices.per_visit * (customer not in trip.settled)
                        yield Insertion(after - before + visit, room, vehicle, stops, duty, trip)
            yield from self._shuttles(duty.vehicle, duty, demand, wanted)
        for vehicle, spare in enumerate(outline.spare):
            if spare > 0:
                yield from self._shuttles(vehicle, None, demand, wanted)

    def _shuttles(self, vehicle: int, duty: Duty | None, demand: Demand, wanted: float) -> Iterator[Insertion]:
        """One further trip, two, and so on, for as long as they are needed and the vehicle can drive them."""
        stops, routes, positions = (demand.customer,), duty.routes if duty else (), list[int]()
        most = self.kinds[vehicle].max_trips
        if len(routes) == most or not (room := self._room(vehicle, EMPTY, demand)):
            return
        price = self.prices.duty
        before = price(vehicle, routes) if duty else -self.opening
        while len(routes) < most and len(positions) * room < wanted - CRUMB:
            gaps = (at for at in range(len(routes) + 1) if not at or routes[at - 1] != stops)  # that differ
            after, at = min((price(vehicle, (*routes[:at], stops, *routes[at:])), at) for at in gaps)
            if after == math.inf:
                return
            routes, positions = (*routes[:at], stops, *routes[at:]), [*positions, at]
            if self.random.random() >= self.params.blink:
                more = after - before + len(positions) * self.prices.per_visit
                yield Insertion(more, len(positions) * room, vehicle, stops, duty, None, tuple(positions))

    def _room(self, vehicle: int, used: Size, demand: Demand) -> float:
        """The share of the demand that seems to fit beside what is used; 0 if that is too little to be of use."""
        if self.is_barred(vehicle, demand.customer):
            return 0.0
        limits, size, room = self.rooms[vehicle], demand.size, 1.0
        if size.weight:
            room = min(room, (min(limits.weight, self.outline.most_weight) - used.weight) / size.weight)
        if size.volume:
            room = min(room, (limits.volume - used.volume) / size.volume)
        if size.space:
            room = min(room, (limits.space - used.space) / size.space)
            if used is EMPTY and size.space * demand.grain <= limits.space * self.bulks[demand.customer]:
                room = max(room, demand.grain)  # whatever room is lost around it, one item may fit alone
        if room < max(demand.grain - CRUMB, CRUMB):
            return 0.0
        return math.floor(room / demand.grain + 1e-6) * demand.grain if demand.is_even else room

    def _vehicles_for(self, duty: Duty, trip: Trip, demand: Demand, wanted: float) -> Iterator[tuple[int, float]]:
        """The duty's own type, and a few that have more room if that has too little; each with its room."""
        if room := self._room(duty.vehicle, self._used[trip], demand):
            yield duty.vehicle, room
        if room < wanted - CRUMB and len(self.kinds) > 1:
            others = [kind for kind, spare in enumerate(self.outline.spare) if spare > 0 and kind != duty.vehicle]
            for vehicle in self.random.sample(others, min(len(others), self.params.other_types)):
                if (more := self._room(vehicle, self._used[trip], demand)) > room and self._suits(vehicle, duty):
                    yield vehicle, more

    def _suits(self, vehicle: int, duty: Duty) -> bool:
        limits = self.rooms[vehicle]
        return len(duty.trips) <= self.kinds[vehicle].max_trips and all(
            all(used <= most * (1 + CRUMB) for used, most in zip(self._used[trip], limits, strict=True))
            and not any(self.is_barred(vehicle, stop) for stop in trip.stops)
            and self._may_enter(vehicle, trip)
            for trip in duty.trips
        )

    def _may_enter(self, vehicle: int, trip: Trip) -> bool:
        """Of the goods that it must take: those that are settled, and those that no other trip shares."""
        alone = [(c, self.outline.waiting[c]) for c, share in trip.shares.items() if share >= 1 - CRUMB]
        return all(self.loader.order(c).may_enter(vehicle, amount) for c, amount in (*trip.settled.items(), *alone))

    def _cheapest_visit(self, vehicle: int, duty: Duty, trip: Trip, demand: Demand) -> tuple[float, Stops]:
        """The cost of the duty with the customer on this trip, and the trip's stops.

        Positions are priced from the shortest detour on, until the detour alone would cost more than the best.
        """
        customer, routes, number = demand.customer, duty.routes, duty.trips.index(trip)
        without = self.prices.duty(vehicle, routes)
        if customer in trip.settled:
            return without, trip.stops
        best, per_distance = (math.inf, trip.stops), self.kinds[vehicle].distance_cost
        for detour, at in self._detours(self.problem.legs(vehicle, routes)[number], trip, demand):
            if best[0] < math.inf and best[0] <= (without + per_distance * detour) * (1 + CRUMB):
                break
            stops = (*trip.stops[:at], customer, *trip.stops[at:])
            if (cost := self.prices.duty(vehicle, (*routes[:number], stops, *routes[number + 1 :]))) < best[0]:
                best = cost, stops
        return best

    def _detours(self, legs: list[tuple[int, int]], trip: Trip, demand: Demand) -> list[tuple[float, int]]:
        """The few shortest, each with its position on the trip."""
        customer, leg, chance = demand.customer, self.problem.distance.item, self.random.random
        first, last = 0, len(trip.stops)
        if self.problem.collects_last:
            turn = next((at for at, stop in enumerate(trip.stops) if self._collects(trip, stop)), last)
            first, last = (turn, last) if demand.collects else (first, turn)
        # Ties go by chance, since the order of stops at one address decides what loads.
        ranked = sorted(
            (chance() < self.params.blink, leg(a, customer) + leg(customer, b) - min(leg(a, b), 1e300), chance(), at)
            for at, (a, b) in enumerate(legs)
            if first <= at <= last
        )
        return [(detour, at) for blinks, detour, _, at in ranked[: self.params.positions] if blinks == ranked[0][0]]

    def _collects(self, trip: Trip, customer: int) -> bool:
        amount = self.outline.waiting[customer] if customer in trip.shares else trip.settled[customer]
        return self.loader.order(customer).collects(amount)

    def _accept(self, insertion: Insertion, demand: Demand, share: float) -> Duty:
        outline, duty, trip = self.outline, insertion.duty, insertion.trip
        if duty is None:
            outline.duties.append(duty := Duty(insertion.vehicle, []))
            outline.spare[insertion.vehicle] -= 1
        outline.change_vehicle(duty, insertion.vehicle)
        trips = [trip] if trip else [Trip() for _ in insertion.positions]
        for position, further in zip(insertion.positions, trips, strict=False):
            duty.trips.insert(position, further)
        for trip in trips:
            own = min(share, insertion.room / len(trips))
            trip.stops, trip.shares[demand.customer], trip.shipment = insertion.stops, own, None
            self._used[trip], share = _added(self._used.get(trip, EMPTY), demand.size, own), share - own
        return duty

    def _leave_out(self, customer: int) -> None:
        for _, trip in self.outline.trips():
            if trip.shares.pop(customer, None) is not None:
                trip.stops = tuple(stop for stop in trip.stops if stop != customer)
                self._used[trip] = self._aboard(trip)
        del self.outline.waiting[customer]
        self.outline.absent.append(customer)
        self.outline.drop_empty_trips()

    def _choose_vehicle(self, duty: Duty) -> None:
        """The cheapest type that seems large enough, and of those the roomiest."""
        spare, routes, rooms = self.outline.spare, duty.routes, self.rooms
        able = [v for v in range(len(spare)) if v == duty.vehicle or (spare[v] > 0 and self._suits(v, duty))]
        best = min(able, key=lambda v: (self.prices.duty(v, routes), -rooms[v].space, v != duty.vehicle))
        self.outline.change_vehicle(duty, best)


def cheapest_cover(choices: list[list[Insertion]], wanted: float, most: float) -> tuple[Insertion, ...]:
    """At most one insertion of each choice, with room for all that is wanted, at the least price below `most`.

    This is a multiple-choice knapsack problem. It is solved by dynamic programming over the undominated partial covers
    (Nemhauser and Ullmann, 1969), from the choice with the least price for its room, which bounds all that follow.
    """

    def least_rate(choice: list[Insertion]) -> float:
        return min(insertion.price / min(insertion.room, wanted) for insertion in choice)

    def most_room(choice: list[Insertion]) -> float:
        return max(insertion.room for insertion in choice)

    best: tuple[Insertion, ...] = ()
    partial = [(wanted, 0.0, best)]  # each with the room that it lacks, and its price
    untried = sum(map(most_room, choices))
    for choice in sorted(choices, key=least_rate):
        longer = [(lacks - o.room, paid + o.price, (*taken, o)) for lacks, paid, taken in partial for o in choice]
        covers, partial = sorted(partial + longer, key=itemgetter(0, 1)), []
        rate, untried = max(least_rate(choice), 0.0), untried - most_room(choice)
        for lacks, paid, taken in covers:
            if lacks <= CRUMB:
                most, best = (paid, taken) if paid < most else (most, best)
                continue
            is_dominated = partial and (paid >= partial[-1][1] or lacks - partial[-1][0] < wanted / MOST_COVERS)
            if not is_dominated and lacks <= untried + CRUMB and paid + lacks * rate < most:
                partial.append((lacks, paid, taken))
        if not partial:
            break
    return best


def _added(used: Size, size: Size, share: float) -> Size:
    return Size(used[0] + share * size[0], used[1] + share * size[1], used[2] + share * size[2])
