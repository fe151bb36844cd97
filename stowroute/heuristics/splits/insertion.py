"""Split insertion: each waiting order gets the cheapest visits whose trips seem to have room for it between them."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from random import Random
from typing import NamedTuple

from stowroute.heuristics.splits.amounts import CRUMB, Size
from stowroute.heuristics.splits.outline import Outline, Run, Shift
from stowroute.heuristics.splits.parameters import MOST_PARTS
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import Prices
from stowroute.problem.problem import Stops

EMPTY = Size(0.0, 0.0, 0.0)


class Offer(NamedTuple):
    """A visit that a customer could get."""

    price: float
    room: float  # the share of what waits that the trip seems to have room for
    vehicle: int  # the type that its duty would then be on
    stops: Stops  # of the trip, with the visit
    shift: Shift | None = None  # None for a further vehicle
    run: Run | None = None  # None for a further trip
    position: int = 0  # of a further trip in its duty


class Wish(NamedTuple):
    """What waits for one customer."""

    customer: int
    size: Size
    grain: float  # as `Order.grain`; 1 if it may not be split
    is_even: bool  # likewise
    collects: bool


class Inserter:
    def __init__(self, stower: Stower, prices: Prices, splittable: Collection[int], random: Random) -> None:
        self.stower, self.prices, self.splittable, self.random = stower, prices, splittable, random
        self.problem, self.params, instance = prices.problem, stower.params, stower.instance
        self.kinds = instance.vehicle_types
        self.banned: list[int] = self.problem.visits["banned"].tolist()
        self.bits: list[int] = self.problem.vehicles["bit"].tolist()
        self.is_timed = self.problem.working or any(place.window for place in instance.places)
        self.collects_last = instance.rules.collections == "last" and any(c.collect for c in instance.customers)
        # The problem's surcharge on a vehicle knows nothing of the visits that it could save.
        self.opening = MOST_PARTS * instance.costs.extra_visit * instance.costs.fewest_vehicles
        self.outline = Outline([], [], [])
        self.bulks: Mapping[int, float] = {}
        self._used: dict[Run, Size] = {}
        self._blink = self.params.blink  # at positions, in this iteration

    def insert(self, outline: Outline, bulks: Mapping[int, float], optional: Collection[int]) -> bool:
        """Gives shares of all that waits to runs. The `optional` customers may become absent instead; False if another
        finds no room. `bulks` has the factor on each order's space."""
        self.outline, self.bulks = outline, bulks
        self._used = {run: self._aboard(run) for _, run in outline.runs()}
        order_matters = not (self.stower.loader.orderless or self.stower.is_exact)
        is_careless = order_matters and self.random.random() < self.params.careless_chance
        self._blink = self.params.careless_blink if is_careless else self.params.blink
        overbidding = self.random.random() < self.params.overbid_chance
        eager = self.random.random() < self.params.eager_chance
        for wish in self._in_turn():
            customer = wish.customer
            most = math.inf if overbidding or customer not in optional else self.problem.skip_costs[customer]
            if not self._place(wish, most + self.prices.per_visit, eager):
                if customer not in optional:
                    return False
                self._leave_out(customer)
        for shift in outline.shifts if len(self.kinds) > 1 else ():
            if not all(run.trip for run in shift.runs):
                self._choose_vehicle(shift)
        return True

    def _size(self, customer: int, amount: tuple[float, ...]) -> Size:
        weight, volume, space = self.stower.order(customer).size(amount)
        return Size(weight, volume, space * self.bulks[customer])

    def _aboard(self, run: Run) -> Size:
        used = EMPTY
        for customer, amount in run.settled.items():
            used = _added(used, self._size(customer, amount), 1.0)
        for customer, share in run.shares.items():
            used = _added(used, self._size(customer, self.outline.waiting[customer]), share)
        return used

    def _in_turn(self) -> list[Wish]:
        wishes, problem = [], self.problem
        for customer, amount in self.outline.waiting.items():
            order = self.stower.order(customer)
            grain = order.grain(amount) if customer in self.splittable else (1.0, True)
            wishes.append(Wish(customer, self._size(customer, amount), *grain, order.collects(amount)))
        self.random.shuffle(wishes)
        way = self.random.randrange(5)  # two in five stay as they were shuffled
        if way == 0:
            wishes.sort(key=lambda wish: (-wish.size.space, -wish.size.weight))
        elif way == 1:
            wishes.sort(key=lambda wish: -problem.distance.item(0, wish.customer))
        elif way == 2:  # what cannot be split goes first, and the rest fills the gaps
            wishes.sort(key=lambda wish: -wish.grain)
        wishes.sort(key=lambda wish: (problem.skip_costs[wish.customer] < math.inf, -problem.levels[wish.customer]))
        return wishes

    def _place(self, wish: Wish, most: float, eager: bool) -> bool:
        """For a price below `most`. A visit changes its duty and the spare fleet, so each is chosen afresh."""
        left = 1.0
        for _ in range(MOST_PARTS):
            total, offer = self._cheapest_cover(offers := list(self._offers(wish, left)), left)
            if offer is None or total >= most:
                return False
            if eager:  # what then stays free on a later trip may be just what the next order needs
                offer = min(offers, key=lambda offer: offer.price / min(offer.room, left))
            share = left if offer.room >= left - CRUMB else offer.room
            self._accept(offer, wish, share)
            left, most = left - share, most - offer.price
            if not left:
                return True
        return False

    def _cheapest_cover(self, offers: list[Offer], wanted: float) -> tuple[float, Offer | None]:
        """The price of visits with room for all that is wanted, and the first of them.

        It takes the offers with the least price for their room, and after each looks for one that takes all the rest.
        """
        offers.sort(key=lambda offer: (offer.price, -offer.room))
        partial = sorted((o for o in offers if o.room < wanted - CRUMB), key=lambda offer: offer.price / offer.room)
        best: tuple[float, Offer | None] = (math.inf, None)
        paid, taken, fleet = 0.0, set[Run | None](), list(self.outline.spare)

        def trips_left(offer: Offer) -> float:
            if offer.run:
                return offer.run not in taken
            most = self.kinds[offer.vehicle].max_trips
            return most - len(offer.shift.runs) if offer.shift else fleet[offer.vehicle] * most

        for step in (*partial, None):
            last = next((o for o in offers if o.room >= wanted - CRUMB and trips_left(o) > 0), None)
            if last and paid + last.price < best[0]:
                best = (paid + last.price, partial[0] if taken else last)
            if step is None or paid >= best[0]:
                break
            if (count := min(trips_left(step), math.ceil(wanted / step.room - CRUMB) - 1)) > 0:
                paid, wanted = paid + count * step.price, wanted - count * step.room
                fleet[step.vehicle] -= 0 if step.shift else count / self.kinds[step.vehicle].max_trips
                taken.add(step.run)
        return best

    def _offers(self, wish: Wish, wanted: float) -> Iterator[Offer]:
        customer, outline, price = wish.customer, self.outline, self.prices.duty
        rivals, blink, chance = self.problem.conflicts[customer], self.params.blink, self.random.random
        for shift in outline.shifts:
            trips = shift.trips
            before = price(shift.vehicle, trips)
            for number, run in enumerate(shift.runs):
                if customer in run.shares or run.is_full or not rivals.isdisjoint(run.stops) or chance() < blink:
                    continue
                for vehicle, room in self._vehicles_for(shift, run, wish, wanted):
                    after, stops = min(
                        (price(vehicle, (*trips[:number], stops, *trips[number + 1 :])), stops)
                        for stops in self._sequences(vehicle, run, wish)
                    )
                    if after < math.inf:
                        visit = self.prices.per_visit * (customer not in run.settled)
                        yield Offer(after - before + visit, room, vehicle, stops, shift, run)
            if len(trips) < self.kinds[shift.vehicle].max_trips and (room := self._room(shift.vehicle, EMPTY, wish)):
                after, at = min(
                    (price(shift.vehicle, (*trips[:at], (customer,), *trips[at:])), at) for at in range(len(trips) + 1)
                )
                if after < math.inf:
                    more = after - before + self.prices.per_visit
                    yield Offer(more, room, shift.vehicle, (customer,), shift, None, at)
        for vehicle, spare in enumerate(outline.spare):
            room = self._room(vehicle, EMPTY, wish) if spare > 0 else 0.0
            if room and (alone := price(vehicle, ((customer,),))) < math.inf:
                yield Offer(alone + self.prices.per_visit + self.opening, room, vehicle, (customer,))

    def _room(self, vehicle: int, used: Size, wish: Wish) -> float:
        """The share of the wish that seems to fit beside what is used; 0 if that is too little to be of use."""
        if self.banned[wish.customer] & self.bits[vehicle]:
            return 0.0
        limits, size, room = self.stower.rooms[vehicle], wish.size, 1.0
        if size.weight:
            room = min(room, (min(limits.weight, self.outline.most_weight) - used.weight) / size.weight)
        if size.volume:
            room = min(room, (limits.volume - used.volume) / size.volume)
        if size.space:
            room = min(room, (limits.space - used.space) / size.space)
            if used is EMPTY and size.space * wish.grain <= limits.space * self.bulks[wish.customer]:
                room = max(room, wish.grain)  # whatever room is lost around it, one item may fit alone
        if room < wish.grain - CRUMB:
            return 0.0
        return math.floor(room / wish.grain + 1e-6) * wish.grain if wish.is_even else room

    def _vehicles_for(self, shift: Shift, run: Run, wish: Wish, wanted: float) -> Iterator[tuple[int, float]]:
        """The duty's own type, and a few that have more room if that has too little; each with its room."""
        if room := self._room(shift.vehicle, self._used[run], wish):
            yield shift.vehicle, room
        if room < wanted - CRUMB and len(self.kinds) > 1:
            others = [kind for kind, spare in enumerate(self.outline.spare) if spare > 0 and kind != shift.vehicle]
            for vehicle in self.random.sample(others, min(len(others), self.params.other_types)):
                if (more := self._room(vehicle, self._used[run], wish)) > room and self._suits(vehicle, shift):
                    yield vehicle, more

    def _suits(self, vehicle: int, shift: Shift) -> bool:
        limits, bit = self.stower.rooms[vehicle], self.bits[vehicle]
        return len(shift.runs) <= self.kinds[vehicle].max_trips and all(
            all(used <= most * (1 + CRUMB) for used, most in zip(self._used[run], limits, strict=True))
            and not any(self.banned[stop] & bit for stop in run.stops)
            for run in shift.runs
        )

    def _sequences(self, vehicle: int, run: Run, wish: Wish) -> list[Stops]:
        """The run's stops with the customer among them, in the few ways that add the least distance."""
        customer, stops, leg = wish.customer, run.stops, self.problem.distance.item
        if customer in run.settled:
            return [stops]
        first, last = 0, len(stops)
        if self.collects_last:
            turn = next((at for at, stop in enumerate(stops) if self._collects(run, stop)), last)
            first, last = (turn, last) if wish.collects else (first, turn)
        depot, chance, blink = self.problem.starts.item(vehicle), self.random.random, self._blink
        end = self.problem.ends.item(vehicle)
        # Ties go by chance, since the order of stops at one address decides what loads.
        ranked = sorted(
            (
                chance() < blink,
                leg(before, customer) + leg(customer, after) - min(leg(before, after), 1e300),
                chance(),
                at,
            )
            for at, (before, after) in enumerate(pairwise((depot, *stops, end)))
            if first <= at <= last
        )
        tried = ranked[: self.params.positions if self.is_timed else 1]
        return [(*stops[:at], customer, *stops[at:]) for blinks, *_, at in tried if blinks == tried[0][0]]

    def _collects(self, run: Run, customer: int) -> bool:
        amount = self.outline.waiting[customer] if customer in run.shares else run.settled[customer]
        return self.stower.order(customer).collects(amount)

    def _accept(self, offer: Offer, wish: Wish, share: float) -> None:
        outline, shift, run = self.outline, offer.shift, offer.run
        if shift is None:
            outline.shifts.append(shift := Shift(offer.vehicle, []))
            outline.spare[offer.vehicle] -= 1
        if run is None:
            shift.runs.insert(offer.position, run := Run())
        outline.change_vehicle(shift, offer.vehicle)
        run.stops, run.shares[wish.customer], run.trip = offer.stops, share, None
        self._used[run] = _added(self._used.get(run, EMPTY), wish.size, share)

    def _leave_out(self, customer: int) -> None:
        for _, run in self.outline.runs():
            if run.shares.pop(customer, None) is not None:
                run.stops = tuple(stop for stop in run.stops if stop != customer)
                self._used[run] = self._aboard(run)
        del self.outline.waiting[customer]
        self.outline.absent.append(customer)
        self.outline.drop_empty_runs()

    def _choose_vehicle(self, shift: Shift) -> None:
        """The cheapest type that seems large enough, and of those the roomiest."""
        spare, trips, rooms = self.outline.spare, shift.trips, self.stower.rooms
        able = [v for v in range(len(spare)) if v == shift.vehicle or (spare[v] > 0 and self._suits(v, shift))]
        best = min(able, key=lambda v: (self.prices.duty(v, trips), -rooms[v].space, v != shift.vehicle))
        self.outline.change_vehicle(shift, best)


def _added(used: Size, size: Size, share: float) -> Size:
    return Size(used[0] + share * size[0], used[1] + share * size[1], used[2] + share * size[2])
