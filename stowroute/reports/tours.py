"""A plan joined to its instance: what every report looks up about a route."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.clock import to_the_minute
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Pallet, Plan, Route
from stowroute.instances.records import TOLERANCE
from stowroute.reports.doubts import doubts_of
from stowroute.reports.wording import short, with_unit
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.timetable import Span, Timetable
from stowroute.validators.trip import Trip, trips_of

Times = tuple[float, float, float]  # arrival, start of service, departure


class Day:
    """`faults` are the rules that the plan breaks, which each report shows first, and then its `doubts`.

    `rows` are the customers' positions in the instance's places. `fleet` has each vehicle's duty on a working day, and
    is empty where every vehicle makes one plain round trip.
    """

    def __init__(self, instance: Instance, plan: Plan, faults: Sequence[object] = ()) -> None:
        self.instance, self.plan, self.faults = instance, plan, list(map(str, faults))
        self.doubts = doubts_of(instance, plan)
        self.title = instance.name or "Plan"
        self.rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        self.box_types = {kind.id: kind for kind in instance.box_types}
        self.pallet_types = {kind.product: kind for kind in instance.pallet_types}
        for number, route in enumerate(plan.routes):
            if fault := self._unknown_in(route):
                raise InputError(f"routes.{number}: {fault}; is this the plan of another day?")
        duties = duties_of(trips_of(instance, plan, ()))
        working = not all(duty.is_plain for duty in duties)
        self.timed = working or bool(instance.units.time) or any(place.window for place in instance.places)
        self.fleet = [VehicleDay(self, number, duty) for number, duty in enumerate(duties, 1)] if working else []
        tours = [tour for vehicle in self.fleet for tour in vehicle.tours] or [Tour(self, d.trips[0]) for d in duties]
        self.tours = sorted(tours, key=lambda tour: tour.number)
        self.ends_elsewhere = any(tour.destination != tour.origin for tour in self.tours)
        self.has_volumes = any(customer.volume is not None for customer in instance.customers)
        self.skipped = [self.customer(name) for name in plan.skipped or () if name in self.rows]

    def customer(self, name: str) -> Customer:
        return self.instance.customers[self.rows[name] - len(self.instance.all_depots)]

    def _unknown_in(self, route: Route) -> str | None:
        stops, pallets = {stop.customer for stop in route.stops}, route.pallets or ()
        picks, boxes = [pick for pallet in pallets for pick in pallet.goods], route.boxes or ()
        for names, known, cause in (
            ({route.vehicle_type}, self.vehicles, "the instance has no vehicle type"),
            (stops, self.rows, "the instance has no customer"),
            ({pallet.product for pallet in pallets}, self.pallet_types, "the instance has no product"),
            ({box.type for box in boxes}, self.box_types, "the instance has no box type"),
            ({p.customer for p in picks} | {b.customer for b in boxes}, stops, "it has goods, but no stop, for"),
            (
                {m.pallet for stop in route.stops for m in stop.unload or ()},
                {p.id for p in pallets},
                "it has no pallet",
            ),
        ):
            if unknown := [name for name in names if name not in known]:
                return f"{cause} {unknown[0]!r:.60}"
        for pick in picks:
            if pick.line >= len(self.customer(pick.customer).goods):
                return f"customer {pick.customer!r:.60} has no goods line {pick.line}"
        return None if stops else "it has no stops"

    def clock(self, time: float) -> str:
        return to_the_minute(self.instance, time)

    def window(self, window: tuple[float, float] | None) -> str:
        if window and window[1] >= LARGEST_NUMBER:
            return f"from {self.clock(window[0])}"
        return "\u2013".join(map(self.clock, window or ()))

    def windows(self, customer: Customer, between: str = ", ") -> str:
        return between.join(map(self.window, customer.all_windows))

    def amount(self, value: float, measure: str) -> str:
        return with_unit(short(value), getattr(self.instance.units, measure))


class VehicleDay:
    """One vehicle's duty. Its number is the plan's or, where vehicles drive one route each, that route's."""

    def __init__(self, day: Day, number: int, duty: Duty) -> None:
        self.kind, self.number = duty.vehicle, duty.trips[0].route.vehicle or number
        self.label = f"#{self.number} {self.kind.id}"
        self.timetable = duty.timetable
        self.spans = self.timetable.spans if self.timetable else []
        self.tours = [Tour(day, trip, self, at) for at, trip in enumerate(duty.trips)]
        self.distance = duty.distance if np.isfinite(duty.distance) else None
        self.start, self.end = self.tours[0].leaves, self.tours[-1].returns
        self.duration = self.end - self.start
        self.overtime = self.timetable.overtime if self.timetable else 0.0

    def time_for(self, activity: str) -> float:
        return sum((span.end - span.start for span in self.spans if span.activity == activity), 0.0)


class Tour:
    """`times` are the plan's or, where it leaves them out, the earliest. `turn` counts its vehicle's earlier routes.

    `path` has its rows in the instance's places, and `halts` its breaks and the reloading before it.
    """

    def __init__(self, day: Day, trip: Trip, duty: VehicleDay | None = None, turn: int = 0) -> None:
        route = trip.route
        self.day, self.number, self.route, self.vehicle = day, trip.number + 1, route, trip.vehicle
        self.duty, self.turn, self.origin, self.destination = duty, turn, trip.origin, trip.destination
        self.position, self.customers = trip.position, trip.customers
        depots = day.instance.all_depots
        self.path = [depots.index(trip.origin), *(day.rows[customer.id] for customer in self.customers)]
        self.path += [depots.index(trip.destination)] if trip.destination else []
        self.title = f"Route {self.number}, {route.vehicle_type}"
        if duty and route.vehicle:
            self.title += f" (vehicle {duty.number}, trip {turn + 1})"
        self.times: list[Times] = []
        self.halts: list[Span] = []
        if duty and duty.timetable:
            self._follow(duty.timetable)
        else:
            self._drive(np.nan_to_num(trip.leg_times, posinf=0).tolist())

    def _follow(self, times: Timetable) -> None:
        self.leaves, self.returns = times.departures[self.turn], times.arrivals[self.turn]
        self.times = times.visits[self.number - 1]
        self.halts = [s for s in times.spans if s.route == self.number - 1 and s.activity in ("break", "reload")]

    def _drive(self, drives: Sequence[float]) -> None:
        self.leaves = now = _given(self.route.departure, (self.origin.window or (0,))[0])
        for stop, customer, drive in zip(self.route.stops, self.customers, drives, strict=False):
            arrival = _given(stop.arrival, now + drive)
            start = _given(stop.start, max(arrival, (customer.window or (0,))[0]))
            self.times.append((arrival, start, now := _given(stop.departure, start + customer.service)))
        self.returns = _given(self.route.arrival, now + drives[-1])

    @property
    def ending(self) -> str:
        return self.destination.id if self.destination else "last stop"

    def volume_at(self, at: int) -> float | None:
        """A split order's volume goes with its weight."""
        customer, weight = self.customers[at], self.route.stops[at].weight
        if customer.volume and customer.weight and weight is not None:
            return customer.volume * weight / customer.weight
        return customer.volume

    @property
    def volume(self) -> float:
        return sum(self.volume_at(at) or 0.0 for at in range(len(self.customers)))

    @cached_property
    def pallets(self) -> list[Pallet]:
        """In loading order: as listed or, if one would then be in another's way, from the cab to the door."""
        listed = list(self.route.pallets or ())
        blocked = any(
            first.x > then.x and min(first.y + first.width - then.y, then.y + then.width - first.y) > TOLERANCE
            for first, then in combinations(listed, 2)
        )
        return sorted(listed, key=lambda pallet: (pallet.x, pallet.y)) if blocked else listed

    @property
    def front_end(self) -> float | None:
        """Where the front compartment's pallets end, if it has any."""
        return max((pallet.x + pallet.length for pallet in self.pallets if self.is_front(pallet)), default=None)

    def is_front(self, pallet: Pallet) -> bool:
        return self.day.pallet_types[pallet.product].compartment == "front"

    def stops_of(self, pallet: Pallet) -> list[int]:
        return sorted({self.position[pick.customer] for pick in pallet.goods})

    @property
    def facts(self) -> str:
        day, route = self.day, self.route
        leaves = f"leaves {self.origin.id}" if len(day.instance.all_depots) > 1 else "leaves"
        ends = "back" if self.destination == self.origin else f"ends at {self.ending}"
        parts = [f"{leaves} {day.clock(self.leaves)}", f"{ends} {day.clock(self.returns)}"] * day.timed
        parts += (
            [day.amount(round(route.distance, 1), "distance")] if route.distance and day.instance.units.distance else []
        )
        parts += [f"load {day.amount(route.weight, 'weight')}"] if route.weight else []
        parts += [f"volume {day.amount(self.volume, 'volume')}"] * day.has_volumes
        return ", ".join(parts + [f"{route.fill or 0:.0%} full"] * bool(route.fill))


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
