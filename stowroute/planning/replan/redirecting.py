"""The first step of a replan with a `now`: new orders of stops, and collections, for the vehicles on the road."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

from stowroute.errors import InputError
from stowroute.instances.instance import Customer
from stowroute.instances.plan import Route
from stowroute.instances.records import TOLERANCE
from stowroute.instances.shares import service_of, split_in
from stowroute.planning.edits.editing import edited
from stowroute.planning.edits.moves import TakeOff
from stowroute.planning.edits.placing import Placing
from stowroute.planning.numbering import by_vehicle_number
from stowroute.planning.replan.on_the_road import OnTheRoad, only_collects, stops_passed
from stowroute.planning.replan.rest_of_duty import followed
from stowroute.planning.replan.situation import Situation
from stowroute.validators.check import is_sound_alone


class Redirecting:
    """It changes the situation's routes. One with no way found stays, and the replan then says what it breaks."""

    def __init__(self, situation: Situation, free: bool) -> None:
        self.situation, self.instance, self.routes, self.free = situation, situation.instance, situation.routes, free
        self.customers = {customer.id: customer for customer in self.instance.customers}
        self.split = split_in(self.instance, situation.old.routes)
        self.duties = {number: numbers for numbers in by_vehicle_number(self.routes) for number in numbers}
        kinds = {kind.id for kind in self.instance.vehicle_types}
        passed = {n: stops_passed(self.routes[n], situation.now or 0) for n in situation.left}
        passed = {n: count for n, count in passed.items() if not situation.is_out(self.routes[n])}
        self.passed = {n: count for n, count in passed.items() if count and self.routes[n].vehicle_type in kinds}

    def _is_sound(self, number: int, route: Route) -> bool:
        """With its vehicle's other routes that stay."""
        numbers = self.duties[number]
        last = max(n for n in numbers if self.routes[n].loaded)
        routes = [route if n == number else self.routes[n] for n in numbers if n <= last]
        is_known = all(stop.customer in self.customers for own in routes for stop in own.stops)
        return is_known and is_sound_alone(followed(self.instance, routes, self.split, last != numbers[-1]))

    def reorder(self) -> None:
        """Where a route no longer keeps the rules or, if the replan is `free`, where that pays."""
        for number, passed in self.passed.items():
            is_sound = self._is_sound(number, self.routes[number])
            if (self.free or not is_sound) and (road := self._on_the_road(number, passed)):
                self.routes[number] = self._best_way(number, road, is_sound) or self.routes[number]

    def _on_the_road(self, number: int, passed: int) -> OnTheRoad | None:
        """A cancelled stop is left out. If it has goods aboard, the route's weight or load will then not be sound."""
        numbers, route = self.duties[number], self.routes[number]
        later = tuple(stop for stop in route.stops[passed:] if stop.customer in self.customers)
        route = route.model_copy(update={"stops": (*route.stops[:passed], *later)})
        routes = [*(self.routes[n] for n in numbers if n < number), route]
        owners = {box.customer for box in route.boxes or ()} | {
            k.customer for p in route.pallets or () for k in p.goods
        }
        head = route.model_copy(update={"stops": route.stops[:passed]})
        so_far = followed(self.instance, [*routes[:-1], head], self.split, False)
        if not (so_far.timetable and owners <= self.customers.keys()):
            return None
        customers = [self.customers[stop.customer] for stop in later]
        parts = followed(self.instance, routes, self.split, False).trips[-1].customers[passed:]
        customers = [_as_visited(self.situation, whole, part) for whole, part in zip(customers, parts, strict=True)]
        return OnTheRoad(self.instance, routes, self.split, passed, customers, number != numbers[-1])

    def _best_way(self, number: int, road: OnTheRoad, is_sound: bool) -> Route | None:
        """A route that is sound already gives way only to a cheaper one, which holds up no later trip."""
        best, least = None, road.cost(range(len(road.customers))) if is_sound else math.inf
        back_by = (self.routes[number].arrival or 0) if is_sound and number != self.duties[number][-1] else math.inf
        for cost, order in road.orders():
            if cost >= least - TOLERANCE:
                continue
            route, cause = road.carried_on(order)
            if route and not cause and (route.arrival or 0) <= back_by + TOLERANCE and self._is_sound(number, route):
                best, least = route, cost
                if not self.free:
                    break
        return best

    def add_collections(self, seconds: float) -> None:
        """Each new order is tried at its cheapest place, the deliveries first. Only places on the road are kept."""
        situation, began = self.situation, None
        served = {stop.customer for route in self.routes.values() for stop in route.stops}
        settled = served | set(() if self.free else situation.old.skipped or ())
        new = sorted((c for c in self.instance.customers if c.id not in settled), key=_turn)
        if not (self.passed and any(map(only_collects, new))):
            return
        plan = situation.old.model_copy(update=situation.marks | {"routes": tuple(self.routes.values())})
        with suppress(InputError):  # a change that contradicts a loaded route, which the replan will name
            cancelled = [TakeOff(customer=name) for name in sorted(served - self.customers.keys())]
            plan = edited(self.instance, plan, cancelled).plan
            for customer in new:
                if began and time.monotonic() > began + seconds * (1 if only_collects(customer) else 0.5):
                    continue
                slot = next(iter(Placing(self.instance, plan, customer.id, None).cheapest(1)), None)
                if slot and (customer.skip_cost is None or slot.cost < 0):
                    plan = edited(self.instance, plan, [slot.move]).plan
                began = began or time.monotonic()  # the first may have had to compile
        self._take_from(plan.routes)

    def _take_from(self, routes: Sequence[Route]) -> None:
        left = (route for route in routes if route.has_left(self.situation.now))
        for number, route in zip(self.situation.left, left, strict=True):
            route = route.model_copy(update={"vehicle": self.routes[number].vehicle})
            if len(route.stops) > len(self.routes[number].stops) and self._is_sound(number, route):
                self.routes[number] = route


def _turn(customer: Customer) -> tuple[bool, bool, int]:
    return only_collects(customer), customer.skip_cost is not None, -customer.priority


def _as_visited(situation: Situation, whole: Customer, part: Customer) -> Customer:
    """The validator's `part` has the time at its site in its service, which depends on the order."""
    return part.model_copy(update={"service": service_of(situation.instance, whole)})
