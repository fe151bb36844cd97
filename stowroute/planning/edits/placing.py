"""The cheapest places for one customer.

Each candidate goes through ever dearer steps: its detour, its times, its picking, its load, and the whole edit with
the validator. Only the one that is cheapest so far takes its next step, so most routes are never loaded.
"""

import heapq
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import count
from typing import Any

import numpy as np

from stowroute.instances.control import ties_of
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import DECIMALS
from stowroute.instances.shares import weight_of
from stowroute.planning.edits.editing import edited
from stowroute.planning.edits.finishing import Memory, finished
from stowroute.planning.edits.insertion import Insertion, detours, insertion
from stowroute.planning.edits.moves import EditResult, Places, Put, RuledOut, Slot, StartRoute
from stowroute.planning.edits.roster import Roster, Sheet, Vehicle
from stowroute.validators.violation import Violation

MOST_PLACES = 5
NEAREST = 5  # routes, for each of which there is a place or a reason, unless its places are merely dearer
MOST_REFUSED = 10  # by the validator. Then something is in the way of all, such as what the customer leaves behind


class Placing:
    def __init__(self, instance: Instance, plan: Plan, name: str, source: int | None) -> None:
        self.instance, self.plan, self.name, self.memory = instance, plan, name, Memory(instance)
        self.roster = roster = Roster(instance, plan)
        self.source = self._source(source)
        self.own = self.source and (self.source.number, self.source.names.index(name))
        self.others = [sheet for sheet in roster.carriers(name) if sheet is not self.source]
        self.is_aboard = bool(self.source and self.source.passed and not roster.is_collection(name))
        self.visit = roster.lift(name, self.source, self.source if self.is_aboard else None)
        roster.ensure_none_cancelled(roster.sheets)
        self.slots, self.refused = list[Slot](), 0
        self.insertions: dict[Sheet, Insertion] = {}
        self._queue: list[tuple[float, int, Callable[[], None]]] = []
        self._arrivals = count()

    def _source(self, number: int | None) -> Sheet | None:
        """Of a split order, it is by default the lightest part that can still move."""
        roster = self.roster
        if number is None and len(carriers := roster.carriers(self.name)) > 1:

            def rank(sheet: Sheet) -> tuple[bool, float]:
                part = sheet.visits[sheet.names.index(self.name)].order
                return bool(roster.why_settled(sheet)), weight_of(self.instance, part)

            return min(carriers, key=rank)
        return roster.source_of(self.name, number)

    @cached_property
    def _routes(self) -> list[tuple[float, Sheet]]:
        """With the least detour of each, the nearest first. Goods on the road stay on their vehicle."""
        routes = [
            sheet for sheet in self.roster.sheets if sheet.visits and (sheet is self.source or not self.is_aboard)
        ]
        distances = (float(own.min()) for own in detours(self.roster, routes, self.visit))
        return sorted(zip(distances, routes, strict=True), key=lambda pair: pair[0])

    def cheapest(self, most: int) -> list[Slot]:
        for distance, sheet in self._routes:
            self._wait(self._at_least(sheet, distance), partial(self._time, sheet))
        for sheet in () if self.is_aboard else self._new_routes():
            fixed = 0.0 if sheet.vehicle.driven else sheet.vehicle.kind.fixed_cost
            self._wait(fixed + self._at_least(sheet, 0.0), partial(self._time, sheet))
        while self._queue and self._count() < most and self.refused < MOST_REFUSED:
            heapq.heappop(self._queue)[-1]()
        return sorted(self.slots, key=lambda slot: slot.cost)[:most]

    def _count(self) -> int:
        """On its own route one end of a transfer moves alone, so those places look cheaper than they are."""
        is_joined = self.source and self.roster.joined_to(self.name)
        return sum(not (is_joined and self.source and slot.route == self.source.number) for slot in self.slots)

    def places(self) -> Places:
        slots, nearest = self.cheapest(MOST_PLACES), (sheet for _, sheet in self._routes[:NEAREST])
        ruled_out = (RuledOut(sheet.number, cause) for sheet in nearest if (cause := self._what_rules_out(sheet)))
        return Places(tuple(slots), tuple(ruled_out))

    def _wait(self, cost: float, step: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (cost, next(self._arrivals), step))

    def _at_least(self, sheet: Sheet, distance: float) -> float:
        """One more stop seldom saves time or a mixed order, but may well balance the load."""
        saving = self.instance.costs.side_offset * ((sheet.was and sheet.was.side_offset) or 0)
        return (distance if distance == np.inf else sheet.vehicle.kind.distance_cost * distance) - saving

    def _new_routes(self) -> Iterator[Sheet]:
        """A further trip for each vehicle that may make one, and a free vehicle of each type. None is in the plan."""
        roster = self.roster
        for vehicle in (own for own in roster.vehicles if 0 < len(own.driven) < own.kind.max_trips):
            for at in range(sum(bool(roster.why_settled(sheet)) for sheet in vehicle.driven), len(vehicle.driven) + 1):
                yield self._on_trial(
                    Vehicle(vehicle.kind, vehicle.name, vehicle.number, vehicle.driven, vehicle.had), at
                )
        for kind in self.instance.vehicle_types:
            for name in roster.free_names(kind, [self.visit])[:1]:
                yield self._on_trial(Vehicle(kind, name, None), 0)

    def _on_trial(self, vehicle: Vehicle, at: int) -> Sheet:
        vehicle.trips.insert(at, sheet := Sheet(len(self.plan.routes) + 1, vehicle, [], is_touched=True))
        return sheet

    # The steps

    def _time(self, sheet: Sheet) -> None:
        self.insertions[sheet] = own = self._insertion(sheet)
        if cause := self._tie(sheet):
            own.cause = cause
            return
        visit_saved = self.instance.costs.extra_visit * (sheet in self.others)
        for cost, position in own.drivable():
            if not self._is_as_it_is(sheet, position):
                cost -= visit_saved
                self._wait(cost + self._at_least(sheet, 0.0), partial(self._pick, sheet, position, cost))

    def _insertion(self, sheet: Sheet) -> Insertion:
        """On a route that has another part of the order, the two become one visit."""
        if sheet not in self.others or sheet.has_left:
            return insertion(self.roster, sheet, self.visit, self.memory.stowings)
        roster = Roster(self.instance, self.plan)
        source, twin = self.source and roster.sheet(self.source.number), roster.sheet(sheet.number)
        visit = self.visit if roster.why_settled(twin) else roster.lift(self.name, source, twin)
        return insertion(roster, twin, visit, self.memory.stowings)

    def _pick(self, sheet: Sheet, position: int, cost: float) -> None:
        self._wait(cost + self.insertions[sheet].least_loading(position), partial(self._load, sheet, position, cost))

    def _load(self, sheet: Sheet, position: int, cost: float) -> None:
        if (more := self.insertions[sheet].loading(position)) is not None:
            self._wait(cost + more, partial(self._judge, sheet, position))

    def _judge(self, sheet: Sheet, position: int) -> None:
        result = edited(self.instance, self.plan, [move := self._move(sheet, position)], self.memory)
        if fault := next(self._new_faults(result), None):
            self.insertions[sheet].refuse(position, fault.message)
            self.refused += 1
        else:
            self.slots.append(
                Slot(sheet.number, position + 1, round(result.plan.cost - self._before.plan.cost, DECIMALS), move)
            )

    def _move(self, sheet: Sheet, position: int) -> Put | StartRoute:
        vehicle, source = sheet.vehicle, self.source.number if self.source and self.others else None
        if sheet.visits:
            return Put(customer=self.name, route=sheet.number, position=position + 1, source=source)
        label = vehicle.name or (str(vehicle.number) if vehicle.driven else vehicle.kind.id)
        trip = vehicle.trips.index(sheet) + 1 if vehicle.driven else None
        return StartRoute(customer=self.name, vehicle=label, trip=trip, source=source)

    # What is in the way

    def _is_as_it_is(self, sheet: Sheet, position: int) -> bool:
        if sheet.visits or not self.source or self.source.visits:
            return (sheet.number, position) == self.own
        own, other = self.source.vehicle, sheet.vehicle  # it is alone on its route
        if not own.driven:
            return not other.driven and (other.kind, other.name) == (own.kind, own.name)
        turn = sum(bool(trip.visits) for trip in own.trips[: own.trips.index(self.source)])
        return other.number == own.number and other.trips.index(sheet) == turn

    def _tie(self, sheet: Sheet) -> str | None:
        for other in self._partners:
            if (carriers := self.roster.carriers(other)) and sheet not in carriers:
                return f"customer {self.name} must share a route with {other}, who is on route {carriers[0].number}"
        return None

    @cached_property
    def _partners(self) -> list[str]:
        """Less those who move with it."""
        moving = {self.name, *self.roster.joined_to(self.name)}
        return [other for tie in ties_of(self.instance) if moving & {*tie} for other in tie if other not in moving]

    @cached_property
    def _before(self) -> EditResult:
        return finished(Roster(self.instance, self.plan), self.memory)

    def _new_faults(self, result: EditResult) -> Iterator[Violation]:
        """In a plan that breaks rules already: those on the customer's new vehicle, and those that the move adds."""
        routes = result.plan.routes

        def mark(violation: Violation, plan: Plan) -> object:
            """Numbers shift when a route is dropped, so a route is known by a customer who stays on it."""
            stops = () if violation.route is None else plan.routes[violation.route].stops
            return violation.rule, min((stop.customer for stop in stops if stop.customer != self.name), default=None)

        known = {mark(violation, self._before.plan) for violation in self._before.violations}
        own = {
            route.vehicle or -1 - n
            for n, route in enumerate(routes)
            if any(s.customer == self.name for s in route.stops)
        }
        for violation in result.violations:
            is_own = violation.route is not None and (routes[violation.route].vehicle or -1 - violation.route) in own
            if is_own or violation.customer == self.name or mark(violation, result.plan) not in known:
                yield violation

    def _what_rules_out(self, sheet: Sheet) -> str | None:
        """None for a route that may have a place, if only a dearer one or the customer's own."""
        if sheet is self.source or any(slot.route == sheet.number for slot in self.slots):
            return None
        if sheet not in self.insertions:
            self._time(sheet)
        own = self.insertions[sheet]
        return None if any(own.loading(position) is not None for position in list(own.open)) else own.cause


def places_for(instance: Instance, plan: Plan, customer: Any, source: int | None) -> Places:
    """The move checks the arguments."""
    move = Put(customer=customer, route=1, source=source)
    return Placing(instance, plan, move.customer, move.source).places()
