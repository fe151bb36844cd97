"""A vehicle's routes taken together, and the rules on the whole of its duty."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from stowroute.instances.fleet import DUTY_FIELDS
from stowroute.instances.instance import VehicleType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over, too_many
from stowroute.validators import breaks, windows
from stowroute.validators.timetable import Timetable, margin_at
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

# The rules that do not depend on the load.
TIMING_RULES = frozenset(
    (
        *("windows", "timetable", "release", "shift", "max_duration", "max_driving", "max_distance"),
        *("breaks", "break_times", "rest"),
    )
)
MOST_JUMPS = 64  # to a later window, in search of a departure that the plan leaves out


@dataclass
class Duty:
    """With `midway`, the vehicle may have driven other routes before these."""

    trips: list[Trip]
    midway: bool = False

    @property
    def vehicle(self) -> VehicleType:
        return self.trips[0].vehicle

    @cached_property
    def distance(self) -> float:
        return sum(trip.distance for trip in self.trips)

    @cached_property
    def is_plain(self) -> bool:
        """One round trip, with nothing but single windows to keep. `windows` judges its times."""
        trip = self.trips[0]
        return not (
            len(self.trips) > 1
            or trip.route.breaks
            or trip.instance.depots
            or trip.instance.traffic
            or self.vehicle.sets_any(DUTY_FIELDS)
            or any(customer.windows or customer.release is not None for customer in trip.customers)
        )

    @cached_property
    def timetable(self) -> Timetable | None:
        """None if it cannot be followed, for want of a road or a customer; other rules report that."""
        if math.isinf(self.distance) or any(len(trip.stops) < len(trip.route.stops) for trip in self.trips):
            return None
        times, vehicle = Timetable(self.trips, midway=self.midway), self.vehicle
        priced = vehicle.time_cost or vehicle.overtime_cost
        gains_by_delay = priced or vehicle.breaks or vehicle.max_duration is not None or _excess_driving(times)
        if self.trips[0].route.departure is None and gains_by_delay:
            return self._best_departure(times)
        return times

    def lateness(self, trip: Trip) -> list[float]:
        """Past each soft window."""
        if self.is_plain:
            return list(windows.lateness(trip).tolist())
        return self.timetable.lateness[trip.number] if self.timetable else [0.0] * len(trip.customers)

    @property
    def used(self) -> dict[str, float]:
        """How much it takes of each of its vehicle type's allowances, by the field's name."""
        duration, driving = (self.timetable.duration, self.timetable.driving) if self.timetable else (0.0, 0.0)
        times = {"max_duration": duration, "overtime_after": duration, "max_driving": driving}
        return {"max_distance": self.distance, **times}

    @property
    def time_costs(self) -> float:
        vehicle = self.vehicle
        if not (vehicle.time_cost or vehicle.overtime_cost) or not self.timetable:
            return 0.0
        return vehicle.time_cost * self.timetable.duration + vehicle.overtime_cost * self.timetable.overtime

    def _best_departure(self, earliest: Timetable) -> Timetable:
        """The duty ends as early as it can, and begins as late as that allows. If that breaks a rule, later windows
        may do better, and so may the hours after a band of traffic or a break."""
        first = self._without_idling(earliest)
        if _is_valid(first):
            return first
        edges = {edge for band in earliest.instance.traffic for edge in band.window}
        edges |= {meal.window[0] + meal.duration for meal in self.vehicle.breaks}
        for departure in (earliest.start, *sorted(edge for edge in edges if edge > earliest.start)):
            times = Timetable(self.trips, departure, self.midway)
            for _ in range(MOST_JUMPS):
                if times.faults:
                    break
                times = self._without_idling(times)
                if _is_valid(times):
                    return times
                if times.waiting <= margin_at(times.end):
                    break
                times = Timetable(self.trips, times.start + 4 * margin_at(times.end), self.midway)
        return first

    def _without_idling(self, times: Timetable) -> Timetable:
        """The latest departure that makes nothing later or worse, by bisection."""
        end, faults, late = times.end + margin_at(times.end) / 4, len(times.faults), _total_lateness(times)
        too_late = times.end if times.instance.traffic else times.start + times.waiting
        departure = too_late
        while too_late - times.start > margin_at(too_late) / 4:
            later = Timetable(self.trips, departure, self.midway)
            if later.end <= end and len(later.faults) <= faults and _total_lateness(later) <= late + TOLERANCE:
                if later.start <= times.start:  # within rounding of the earliest departure
                    break
                times = later
            else:
                too_late = departure
            departure = (times.start + too_late) / 2
        return times


def _total_lateness(times: Timetable) -> float:
    return sum(map(sum, times.lateness.values()))


def _excess_driving(times: Timetable) -> float:
    if (most := times.vehicle.max_driving) is None:
        return 0.0
    margin = margin_at(times.end) if times.instance.traffic else TOLERANCE + 8 * math.ulp(most)
    return times.driving - most if times.driving > most + margin else 0.0


def _is_valid(times: Timetable) -> bool:
    return not any(_time_rules(times))


def duties_of(trips: Sequence[Trip]) -> list[Duty]:
    """In the order of their first routes."""
    duties: dict[object, Duty] = {}
    for trip in trips:
        duties.setdefault(trip.driven_by, Duty([])).trips.append(trip)
    return list(duties.values())


def limits(duty: Duty) -> Iterator[Violation]:
    vehicle, last = duty.vehicle, duty.trips[-1]
    if (count := len(duty.trips)) > vehicle.max_trips:
        excess = too_many(count, vehicle.max_trips, "trip")
        message = f"{last.route.vehicle_name or f'vehicle {last.route.vehicle}'} makes {excess}"
        yield last.broken("max_trips", message, count - vehicle.max_trips)
    most = vehicle.max_distance
    if most is not None and most + TOLERANCE + 8 * math.ulp(most) < duty.distance < math.inf:
        message = f"the duty's distance is {over(last.instance, duty.distance, most, 'distance')}"
        yield last.broken("max_distance", message, duty.distance - most)
    if not duty.is_plain and duty.timetable:
        yield from _time_rules(duty.timetable)


def _time_rules(times: Timetable) -> Iterator[Violation]:
    yield from times.faults
    vehicle, routes, margin = times.vehicle, times.routes, margin_at(times.end)
    if vehicle.shift:
        begins, ends = vehicle.shift
        if times.start < begins - margin:
            message = f"the duty begins {times.off(times.start - begins)}: the shift begins at {times.clock(begins)}"
            yield Violation("shift", message, routes[0], amount=begins - times.start)
        if times.end > ends + margin:
            message = f"the duty ends {times.off(times.end - ends)}: the shift ends at {times.clock(ends)}"
            yield Violation("shift", message, routes[-1], amount=times.end - ends)
    if vehicle.max_duration is not None and times.duration > vehicle.max_duration + margin:
        message = f"the duty runs {over(times.instance, times.duration, vehicle.max_duration, 'time')}"
        yield Violation("max_duration", message, routes[-1], amount=times.duration - vehicle.max_duration)
    if excess := _excess_driving(times):
        message = f"the driving time is {over(times.instance, times.driving, vehicle.max_driving or 0, 'time')}"
        yield Violation("max_driving", message, routes[-1], amount=excess)
    yield from breaks.meals(times)
    yield from breaks.rests(times)
