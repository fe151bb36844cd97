"""A plan joined to its instance: the day, each vehicle's duty and each route, with their times and words."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from stowroute.instances.breakdowns import as_it_stands
from stowroute.instances.claims import as_proven
from stowroute.instances.clock import LAST_SECOND, seconds_in, to_the_minute
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plan import Plan
from stowroute.reports.aboard import Aboard, Freight
from stowroute.reports.blocks import MOST_SINGLE
from stowroute.reports.costs import Ledger
from stowroute.reports.details import details_of, name_and_id, one_line
from stowroute.reports.doubts import doubts_of
from stowroute.reports.revision import Revision
from stowroute.reports.unknown_names import refuse_unknown_names
from stowroute.reports.wording import percent, short, with_unit
from stowroute.validators.check import check
from stowroute.validators.duties import Duty, duties_of
from stowroute.validators.timetable import Span, Timetable
from stowroute.validators.trip import Trip, trips_of

Times = tuple[float, float, float]  # arrival, start of service, departure
LonLat = tuple[float, float]
Shapes = Mapping[tuple[LonLat, LonLat], Sequence[LonLat]]  # the road from one place to another


def window_in_words(instance: Instance, window: tuple[float, float]) -> str:
    opens, closes = (to_the_minute(instance, time) for time in window)
    return f"from {opens}" if window[1] >= LARGEST_NUMBER else f"{opens}\u2013{closes}"


class Day(Freight):
    """`faults` are the rules that the plan breaks, which each report shows first, and then its `doubts`.

    `rows` are the customers' positions in the instance's places. `fleet` has each vehicle's duty on a working day, and
    is empty where every vehicle makes one plain round trip. The routes of a plan from `pack` are loads, which have no
    times and no map. A `revision` says what has changed since an earlier plan.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        faults: Sequence[object] = (),
        shapes: Shapes | None = None,
        revision: Revision | None = None,
    ) -> None:
        refuse_unknown_names(instance := as_it_stands(instance, plan), plan)
        super().__init__(instance, as_proven(instance, plan))
        instance = self.instance
        self.faults = list(map(str, faults or (check(instance, plan) if plan.status == "invalid" else ())))
        self.revision, self.has_names = revision, any(route.vehicle_name for route in plan.routes)
        self.doubts, self.shapes = doubts_of(instance, plan), shapes or {}
        self.noun = "load" if self.is_packed else "route"
        self.places = instance.places
        self.title = instance.name or "Plan"
        self.rows = {customer.id: row for row, customer in enumerate(instance.customers, len(instance.all_depots))}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        duties = duties_of(trips_of(instance, plan, ()))
        working = not self.is_packed and not all(duty.is_plain for duty in duties)
        has_times = working or bool(instance.units.time) or any(place.window for place in instance.places)
        self.timed = has_times and not self.is_packed
        self.fleet = [VehicleDay(self, number, duty) for number, duty in enumerate(duties, 1)] if working else []
        tours = [tour for vehicle in self.fleet for tour in vehicle.tours]
        tours = tours or [Tour(self, trip) for duty in duties for trip in duty.trips]
        self.tours = sorted(tours, key=lambda tour: tour.number)
        self.ends_elsewhere = not self.is_packed and any(tour.destination != tour.origin for tour in self.tours)
        self.has_volumes = any(customer.volume is not None for customer in instance.customers)
        self.skipped = [self.customer(name) for name in plan.skipped or () if name in self.rows]
        self.has_stacks = any(p.level for tour in self.tours for p in (*tour.pallets, *tour.collected_pallets))
        self.has_blocks = any(len(tour.boxes) > MOST_SINGLE for tour in self.tours)

    @cached_property
    def ledger(self) -> Ledger:
        """For the planner's eyes only."""
        return Ledger(self.instance, self.plan)

    @cached_property
    def doubts_about(self) -> dict[str | None, list[str]]:
        """By customer; under None are those about a depot or the whole day."""
        messages: dict[str | None, list[str]] = {}
        for doubt in self.doubts:
            messages.setdefault(doubt.customer, []).append(doubt.message)
        return messages

    def customer(self, name: str) -> Customer:
        return self.instance.customers[self.rows[name] - len(self.instance.all_depots)]

    def named(self, customer: str) -> str:
        """With its name, if it has one. An invalid plan may list an id that the day lacks."""
        return name_and_id(self.customer(customer)) if customer in self.rows else customer

    def clock(self, time: float) -> str:
        return to_the_minute(self.instance, time)

    def windows(self, customer: Customer, between: str = ", ") -> str:
        windows = () if self.is_packed else customer.all_windows
        return between.join(window_in_words(self.instance, window) for window in windows)

    def duration(self, time: float) -> str:
        """In hours and minutes, where the unit of time is known."""
        if not (scale := seconds_in(self.instance.units.time)) or not 0 <= time * scale < LAST_SECOND:
            return self.amount(time, "time")
        hours, minutes = divmod(round(time * scale / 60), 60)
        return f"{hours}h{minutes:02}" if hours else f"{minutes}\u00a0min"

    def amount(self, value: float, measure: str) -> str:
        return with_unit(short(value), getattr(self.instance.units, measure))


class VehicleDay:
    """One vehicle's duty. Its number is the plan's or, where vehicles drive one route each, that route's."""

    def __init__(self, day: Day, number: int, duty: Duty) -> None:
        self.kind, self.number = duty.vehicle, duty.trips[0].route.vehicle or number
        self.numbered, self.name = f"#{self.number} {self.kind.id}", duty.trips[0].route.vehicle_name
        self.label = self.name or self.numbered
        self.timetable = duty.timetable
        self.spans = self.timetable.spans if self.timetable else []
        self.tours = [Tour(day, trip, self, at) for at, trip in enumerate(duty.trips)]
        self.distance = duty.distance if np.isfinite(duty.distance) else None
        self.start, self.end = self.tours[0].leaves, self.tours[-1].returns
        self.duration = self.end - self.start
        self.overtime = self.timetable.overtime if self.timetable else 0.0

    def time_for(self, activity: str) -> float:
        return sum((span.end - span.start for span in self.spans if span.activity == activity), 0.0)


class Tour(Aboard):
    """`times` are the plan's or, where it leaves them out, the earliest. `turn` counts its vehicle's earlier routes.

    `path` has its rows in the instance's places, and `halts` its breaks and the reloading before it.
    """

    day: Day

    def __init__(self, day: Day, trip: Trip, duty: VehicleDay | None = None, turn: int = 0) -> None:
        super().__init__(day, trip)
        route = trip.route
        self.duty, self.turn, self.origin, self.destination = duty, turn, trip.origin, trip.destination
        self.vehicle_number = duty.number if duty else route.vehicle or self.number
        self.name, self.details = route.vehicle_name, details_of(self.vehicle)
        if driver := one_line((self.vehicle.drivers or {}).get(self.name or "", "")):
            self.details["driver"] = driver
        self.driver = self.details.get("driver")
        self.change = day.revision.of_route(self.number) if day.revision else None
        self.is_changed = not day.revision or self.number in day.revision.changed
        depots = day.instance.all_depots
        self.path = [depots.index(trip.origin), *(day.rows[customer.id] for customer in self.customers)]
        self.path += [depots.index(trip.destination)] if trip.destination else []
        self.title = f"{day.noun.capitalize()} {self.number}, {route.vehicle_type}"
        if self.name:
            trip_number = f", trip {turn + 1}" * bool(duty and route.vehicle)
            self.title = f"{day.noun.capitalize()} {self.number}, {self.name} ({route.vehicle_type}{trip_number})"
        elif duty and route.vehicle:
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

    @property
    def has_transfers(self) -> bool:
        return any(pickup.off is not None for pickup in self.pickups.values())

    def is_left_at(self, at: int) -> bool:
        """Whether the stop is no visit, but goods that are left on this vehicle where it broke down."""
        return bool((handover := self.day.roadside.get(self.customers[at].id)) and handover.is_left)

    def kind_of_stop(self, at: int) -> str | None:
        """For programs, if it is at the roadside."""
        return (
            ("left_aboard" if self.is_left_at(at) else "taken_over")
            if self.customers[at].id in self.day.roadside
            else None
        )

    @property
    def is_towed(self) -> bool:
        return self.is_left_at(-1)

    @property
    def usage(self) -> str:
        """Weight and room side by side: either can be what fills a vehicle."""
        weight = f"load {self.day.amount(self.weight, 'weight')}"
        weight += f", collects {self.day.amount(self.collected, 'weight')}" * bool(self.pickups)
        weight += f", at most {self.day.amount(self.heaviest, 'weight')} aboard" * self.has_transfers
        share = f"{'up to ' * bool(self.pickups)}{percent(self.weight_used)} of payload"
        parts = [weight if self.weight_used is None else f"{weight} ({share})"]
        parts += [f"volume {self.day.amount(self.volume, 'volume')}"] * self.day.has_volumes
        return ", ".join(
            parts + [f"{percent(self.room_used)} of the {self.room[0]} used"] * (self.room_used is not None)
        )

    @property
    def facts(self) -> str:
        day, route = self.day, self.route
        leaves = f"leaves {self.origin.id}" if len(day.instance.all_depots) > 1 else "leaves"
        ends = "back" if self.destination == self.origin else f"ends at {self.ending}"
        parts = [
            f"{leaves} {day.clock(self.leaves)}",
            "broken down" if self.is_towed else f"{ends} {day.clock(self.returns)}",
        ] * day.timed
        parts += (
            [day.amount(round(route.distance, 1), "distance")] if route.distance and day.instance.units.distance else []
        )
        return ", ".join([f"driver {self.driver}"] * bool(self.driver) + parts + [self.usage])


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
