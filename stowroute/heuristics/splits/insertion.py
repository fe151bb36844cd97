"""Split insertion: each waiting order gets the cheapest visits whose trips seem to have room for it between them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from operator import itemgetter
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
    """A visit on an existing trip, or one vehicle's further trips to the customer alone."""

    price: float
    room: float  # the share of what waits that these trips seem to have room for
    vehicle: int  # the type that their duty would then be on
    stops: Stops  # of each trip, with the visit
    shift: Shift | None  # None for a further vehicle
    run: Run | None = None  # None for further trips
    positions: tuple[int, ...] = ()  # at which the further trips join the duty, one after another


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
        """For a price below `most`. An offer holds only while its duty stays as it was, so the rest is priced again."""
        left = 1.0
        for _ in range(MOST_PARTS):
            offers = list(self._offers(wish, left))
            if not (cover := cheapest_cover(self._choices(offers, left), left, most)):
                return False
            if eager:  # what then stays free on a later trip may be just what the next order needs
                cover = (min(offers, key=lambda offer: offer.price / min(offer.room, left)),)
            changed = set[Shift | None]()
            for offer in cover:
                is_spare = self.outline.spare[offer.vehicle] > 0
                if offer.shift in changed or not (is_spare or (offer.shift and offer.shift.vehicle == offer.vehicle)):
                    break
                share = left if offer.room >= left - CRUMB else offer.room
                changed.add(self._accept(offer, wish, share))
                left, most = left - share, most - offer.price
                if not left:
                    return True
        return False

    def _choices(self, offers: list[Offer], wanted: float) -> Iterator[list[Offer]]:
        """The offers that exclude each other: for a trip, for a duty's further trips, and for each spare vehicle."""
        rivals = defaultdict[Run | Shift | int, list[Offer]](list)
        for offer in offers:
            rivals[offer.run or offer.shift or offer.vehicle].append(offer)
        for owner, own in rivals.items():
            enough = min(math.ceil(wanted / max(offer.room for offer in own)), MOST_PARTS)
            yield from [own] * (int(min(self.outline.spare[owner], enough)) if isinstance(owner, int) else 1)

    def _offers(self, wish: Wish, wanted: float) -> Iterator[Offer]:
        customer, outline = wish.customer, self.outline
        rivals, blink, chance = self.problem.conflicts[customer], self.params.blink, self.random.random
        for shift in outline.shifts:
            before = self.prices.duty(shift.vehicle, shift.trips)
            for run in shift.runs:
                if customer in run.shares or run.is_full or not rivals.isdisjoint(run.stops) or chance() < blink:
                    continue
                for vehicle, room in self._vehicles_for(shift, run, wish, wanted):
                    after, stops = self._cheapest_visit(vehicle, shift, run, wish)
                    if after < math.inf:
                        visit = self.prices.per_visit * (customer not in run.settled)
                        yield Offer(after - before + visit, room, vehicle, stops, shift, run)
            yield from self._shuttles(shift.vehicle, shift, wish, wanted)
        for vehicle, spare in enumerate(outline.spare):
            if spare > 0:
                yield from self._shuttles(vehicle, None, wish, wanted)

    def _shuttles(self, vehicle: int, shift: Shift | None, wish: Wish, wanted: float) -> Iterator[Offer]:
        """One further trip, two, and so on, for as long as they are needed and the vehicle can drive them."""
        stops, trips, positions = (wish.customer,), shift.trips if shift else (), list[int]()
        most = self.kinds[vehicle].max_trips
        if len(trips) == most or not (room := self._room(vehicle, EMPTY, wish)):
            return
        price = self.prices.duty
        before = price(vehicle, trips) if shift else -self.opening
        while len(trips) < most and len(positions) * room < wanted - CRUMB:
            after, at = min((price(vehicle, (*trips[:at], stops, *trips[at:])), at) for at in range(len(trips) + 1))
            if after == math.inf:
                return
            trips, positions = (*trips[:at], stops, *trips[at:]), [*positions, at]
            if self.random.random() >= self.params.blink:
                more = after - before + len(positions) * self.prices.per_visit
                yield Offer(more, len(positions) * room, vehicle, stops, shift, None, tuple(positions))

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

    def _cheapest_visit(self, vehicle: int, shift: Shift, run: Run, wish: Wish) -> tuple[float, Stops]:
        """The cost of the duty with the customer on this run, and the run's stops.

        Positions are priced from the shortest detour on, until the detour alone would cost more than the best.
        """
        customer, trips, number = wish.customer, shift.trips, shift.runs.index(run)
        without = self.prices.duty(vehicle, trips)
        if customer in run.settled:
            return without, run.stops
        best, per_distance = (math.inf, run.stops), self.kinds[vehicle].distance_cost
        for detour, at in self._detours(self.problem.legs(vehicle, trips)[number], run, wish):
            if best[0] < math.inf and best[0] <= (without + per_distance * detour) * (1 + CRUMB):
                break
            stops = (*run.stops[:at], customer, *run.stops[at:])
            if (cost := self.prices.duty(vehicle, (*trips[:number], stops, *trips[number + 1 :]))) < best[0]:
                best = cost, stops
        return best

    def _detours(self, legs: list[tuple[int, int]], run: Run, wish: Wish) -> list[tuple[float, int]]:
        """The few shortest, each with its position on the run."""
        customer, leg, chance = wish.customer, self.problem.distance.item, self.random.random
        first, last = 0, len(run.stops)
        if self.collects_last:
            turn = next((at for at, stop in enumerate(run.stops) if self._collects(run, stop)), last)
            first, last = (turn, last) if wish.collects else (first, turn)
        # Ties go by chance, since the order of stops at one address decides what loads.
        ranked = sorted(
            (chance() < self._blink, leg(a, customer) + leg(customer, b) - min(leg(a, b), 1e300), chance(), at)
            for at, (a, b) in enumerate(legs)
            if first <= at <= last
        )
        return [(detour, at) for blinks, detour, _, at in ranked[: self.params.positions] if blinks == ranked[0][0]]

    def _collects(self, run: Run, customer: int) -> bool:
        amount = self.outline.waiting[customer] if customer in run.shares else run.settled[customer]
        return self.stower.order(customer).collects(amount)

    def _accept(self, offer: Offer, wish: Wish, share: float) -> Shift:
        outline, shift, run = self.outline, offer.shift, offer.run
        if shift is None:
            outline.shifts.append(shift := Shift(offer.vehicle, []))
            outline.spare[offer.vehicle] -= 1
        outline.change_vehicle(shift, offer.vehicle)
        runs = [run] if run else [Run() for _ in offer.positions]
        for position, further in zip(offer.positions, runs, strict=False):
            shift.runs.insert(position, further)
        for run in runs:
            own = min(share, offer.room / len(runs))
            run.stops, run.shares[wish.customer], run.trip = offer.stops, own, None
            self._used[run], share = _added(self._used.get(run, EMPTY), wish.size, own), share - own
        return shift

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


def cheapest_cover(choices: Iterable[list[Offer]], wanted: float, most: float) -> tuple[Offer, ...]:
    """At most one offer of each choice, with room for all that is wanted, at the least price below `most`.

    This is a multiple-choice knapsack problem. It is solved by dynamic programming over the undominated partial covers
    (Nemhauser and Ullmann, 1969), from the choice with the least price for its room, which bounds all that follow.
    """

    def least_rate(choice: list[Offer]) -> float:
        return min(offer.price / min(offer.room, wanted) for offer in choice)

    best: tuple[Offer, ...] = ()
    partial = [(wanted, 0.0, best)]  # each with the room that it lacks, and its price
    for choice in sorted(choices, key=least_rate):
        longer = [(lacks - o.room, paid + o.price, (*taken, o)) for lacks, paid, taken in partial for o in choice]
        rate, covers, partial = max(least_rate(choice), 0.0), partial + longer, []
        for lacks, paid, taken in sorted(covers, key=itemgetter(0, 1)):
            if lacks <= CRUMB:
                most, best = (paid, taken) if paid < most else (most, best)
            elif paid + lacks * rate < most and (not partial or paid < partial[-1][1]):
                partial.append((lacks, paid, taken))
        if not partial:
            break
    return best


def _added(used: Size, size: Size, share: float) -> Size:
    return Size(used[0] + share * size[0], used[1] + share * size[1], used[2] + share * size[2])
