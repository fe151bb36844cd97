"""What a duty's time, overtime and lateness would cost less without a stop.

The duty is followed again from its earliest and from its planned departure, each put off as far as waiting allows.
A break stays between the same stops. The duty as it stands is timed in the same way, so that slack in a plan is not
credited to its stops.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from stowroute.instances.instance import Break, Customer
from stowroute.validators.duties import Duty
from stowroute.validators.timetable import Span, margin_at
from stowroute.validators.traffic import Speeds
from stowroute.validators.trip import Trip

ALWAYS = ((0.0, math.inf),)


class Task(NamedTuple):
    """A drive, and then something that starts within one of `windows`. Up to `latest` it may be late, at a `price`."""

    drive: float
    length: float = 0.0
    windows: Sequence[tuple[float, float]] = ALWAYS
    latest: float = math.inf
    price: float = 0.0
    is_break: bool = False


class Gap(NamedTuple):
    """Stops in a row that are left out. The one `after` them is reached by a `bypass`, and takes `setup` longer."""

    first: int
    after: int
    bypass: float
    setup: float


class Outcome(NamedTuple):
    missed: float  # the time by which hard limits are missed, in all
    cost: float
    start: float
    end: float
    delay: float  # by which it could leave later, and end no later


class Retimer:
    """Each method gives what is saved, or None if a limit would then be missed."""

    def __init__(self, duty: Duty) -> None:
        self.duty, self.vehicle, self.instance = duty, duty.vehicle, duty.trips[0].instance
        customers = (customer for trip in duty.trips for customer in trip.customers)
        is_soft = any(self.instance.lateness_cost(customer) for customer in customers)
        self.times = duty.timetable if self.vehicle.time_cost or self.vehicle.overtime_cost or is_soft else None
        if self.times:
            self.speeds = Speeds(self.instance.traffic) if self.instance.traffic else None
            self.planned = self.times.start
            breaks = [span for span in self.times.spans if span.activity == "break"]
            self.breaks = [[span for span in breaks if span.route == trip.number] for trip in duty.trips]
            self.legs = [self._legs(turn) for turn in range(len(duty.trips))]
            self.trips = [self._trip(turn, trip.customers, self.legs[turn]) for turn, trip in enumerate(duty.trips)]
            self.as_it_is = self._best(self.trips)

    def without_stops(self, turn: int, gaps: Sequence[Gap]) -> float | None:
        if not self.times:
            return 0.0
        legs, customers = list(self.legs[turn]), list(self.duty.trips[turn].customers)
        for first, after, bypass, setup in reversed(gaps):
            breaks, following = [task for leg in legs[first : after + 1] for task in leg[:-1]], legs[after][-1]
            legs[first : after + 1] = [_after(bypass, [*breaks, following._replace(length=following.length + setup)])]
            del customers[first:after]
        trip = self._trip(turn, customers, legs)
        return self._saved([*self.trips[:turn], trip, *self.trips[turn + 1 :]])

    def without_trip(self, turn: int, last_drive: float | None) -> float | None:
        """With `last_drive`, the trip before it goes on to the duty's end. Its breaks go to a trip beside it."""
        if not self.times:
            return 0.0
        before, after = self.trips[:turn], self.trips[turn + 1 :]
        breaks = [task._replace(drive=0.0) for task in self.trips[turn] if task.is_break]
        if last_drive is not None:
            *legs, home = self.legs[turn - 1]
            home = _after(last_drive, [*home[:-1], *breaks, self.legs[turn][-1][-1]])
            before[-1] = self._trip(turn - 1, self.duty.trips[turn - 1].customers, [*legs, home])
        elif after and before:
            after[0] = [*breaks, *after[0]]
        elif after:
            after[0] = self._trip(0, self.duty.trips[1].customers, self.legs[1])
            after[0][1:1] = [*breaks, *(self._break(span) for span in self.breaks[1] if span.stop < 0)]
        return self._saved([*before, *after]) if before or after else self.as_it_is.cost

    # The duty as tasks

    def _legs(self, turn: int) -> list[list[Task]]:
        """For each stop and for the end: the breaks on the way there, and then its own task."""
        trip = self.duty.trips[turn]
        hours = trip.destination and trip.destination.window
        ends = [*map(self._service, trip.customers), Task(0.0, 0.0, [hours], hours[1]) if hours else Task(0.0)]
        return [
            _after(drive, [*(self._break(span) for span in self.breaks[turn] if span.stop == at), end])
            for at, (drive, end) in enumerate(zip(trip.leg_times.tolist(), ends, strict=True))
        ]

    def _service(self, customer: Customer) -> Task:
        windows, price = customer.all_windows or ALWAYS, self.instance.lateness_cost(customer)
        latest = windows[-1][1] if price is None else math.inf if customer.latest is None else customer.latest
        return Task(0.0, customer.service, windows, latest, price or 0.0)

    def _break(self, span: Span) -> Task:
        """A meal waits for its window. It cannot be late, since a driver may halt on the way."""
        length, margin = span.end - span.start, margin_at(span.end)

        def is_met(meal: Break) -> bool:
            return meal.window[0] - margin <= span.start <= meal.window[1] + margin and length >= meal.duration - margin

        windows = [meal.window for meal in self.vehicle.breaks if is_met(meal)]
        return Task(0.0, length, windows[:1] or ALWAYS, is_break=True)

    def _trip(self, turn: int, customers: Sequence[Customer], legs: Sequence[list[Task]]) -> list[Task]:
        """The first task of a duty is its departure."""
        trip: Trip = self.duty.trips[turn]
        opens, closes = trip.origin.window or ALWAYS[0]
        opens = max([opens, (self.vehicle.shift or ALWAYS[0])[0], *(customer.release or 0 for customer in customers)])
        at_the_depot = [self._break(span) for span in self.breaks[turn] if span.stop < 0]
        reloading = [Task(0.0, self.vehicle.reload_time), *at_the_depot] if turn else []
        return [*reloading, Task(0.0, 0.0, [(opens, closes)], closes), *chain.from_iterable(legs)]

    # Its cost

    def _saved(self, trips: Sequence[list[Task]]) -> float | None:
        found = self._best(trips)
        return None if found.missed > self.as_it_is.missed + margin_at(found.end) else self.as_it_is.cost - found.cost

    def _best(self, trips: Sequence[list[Task]]) -> Outcome:
        """A break goes if the duty no longer owes it."""
        tasks = list(chain.from_iterable(trips))
        best = self._timed(tasks)
        for at in reversed(range(len(tasks)) if any(self.breaks) else ()):
            if tasks[at].is_break:
                fewer = [*tasks[:at], *_after(tasks[at].drive + tasks[at + 1].drive, [tasks[at + 1]]), *tasks[at + 2 :]]
                if self._is_rested(fewer) and _is_excused(tasks[at], shorter := self._timed(fewer)) and shorter < best:
                    tasks, best = fewer, shorter
        return best

    def _is_rested(self, tasks: Sequence[Task]) -> bool:
        """Whether it has as many rests as its driving and its work ask for."""
        if (rest := self.vehicle.rest) is None:
            return True
        stints = 1 + sum(task.is_break and task.length >= rest.duration - margin_at(task.length) for task in tasks)
        driving = sum(task.drive for task in tasks)
        work = driving + sum(task.length for task in tasks if not task.is_break)
        return driving <= stints * (rest.after_driving or math.inf) and work <= stints * (rest.after_work or math.inf)

    def _timed(self, tasks: Sequence[Task]) -> Outcome:
        earliest = tasks[0].windows[0][0]
        found = [self._followed(tasks, departure) for departure in {earliest, max(earliest, self.planned)}]
        return min([*found, *(self._followed(tasks, own.start + own.delay) for own in found if own.delay > 0)])

    def _followed(self, tasks: Sequence[Task], departure: float) -> Outcome:
        vehicle, speeds = self.vehicle, self.speeds
        now, waited, delay, missed, cost = departure, 0.0, math.inf, 0.0, 0.0
        margin = margin_at(departure)
        for drive, length, windows, latest, price, is_break in tasks:
            now = speeds.arrival(now, drive) if speeds else now + drive
            if windows is not ALWAYS:
                for window in windows:
                    if now <= window[1] + margin:
                        break
                opens, closes = window
                if now < opens:
                    waited, now = waited + opens - now, opens
                elif now > closes + margin:
                    cost, missed = cost + price * (now - closes), missed + max(now - latest - margin, 0.0)
                delay = min(delay, waited + max(closes + drive * is_break - now, 0.0))
            now += length
        duration = now - departure
        for reached, most in ((now, vehicle.shift and vehicle.shift[1]), (duration, vehicle.max_duration)):
            missed += 0.0 if most is None else max(reached - most - margin, 0.0)
        overtime = 0.0 if vehicle.overtime_after is None else max(duration - vehicle.overtime_after, 0.0)
        cost += vehicle.time_cost * duration + vehicle.overtime_cost * overtime
        return Outcome(missed, cost, departure, now, min(delay, waited))


def _after(drive: float, tasks: Sequence[Task]) -> list[Task]:
    """These tasks, at the end of one drive."""
    return [task._replace(drive=0.0 if at else drive) for at, task in enumerate(tasks)]


def _is_excused(pause: Task, duty: Outcome) -> bool:
    """A meal is not due if it could lie wholly outside the duty."""
    opens, closes = pause.windows[0]
    return duty.end <= closes or (pause.windows is not ALWAYS and duty.start >= opens + pause.length)
