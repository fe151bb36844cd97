"""Follows one vehicle through its duty, by the times that the plan prints, and notes what cannot be done so.

Whatever has no printed time happens as early as it can. Limits are judged on the times that result, so rounding in a
plan excuses a printed figure but never a missed limit.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from stowroute.instances.instance import Customer, Depot
from stowroute.instances.plan import Pause, Stop
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount, moment, off_time
from stowroute.validators.traffic import Speeds
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

TWO_DECIMALS = 0.0099  # two times, each rounded by just under 0.005
MOST_MAGNIFIED = 4.0

Activity = Literal["drive", "service", "reload", "break"]


class Span(NamedTuple):
    """One thing that the driver does. `stop` counts the stops served before it, and is -1 before the route leaves."""

    activity: Activity
    start: float
    end: float
    route: int
    stop: int


@dataclass
class Stint:
    """What is done between two rests."""

    route: int  # the route on which it ends
    start: float
    driving: float = 0.0
    work: float = 0.0


def margin_at(time: float) -> float:
    """Late in a long day, a time's last digit is worth more than the tolerance."""
    return 2 * TOLERANCE + 8 * math.ulp(time)


def earliest_departure(trip: Trip) -> float:
    limits = (trip.origin.window, trip.vehicle.shift)
    return max([0.0, *(window[0] for window in limits if window), *(c.release or 0 for c in trip.customers)])


def rounding_of(trips: Sequence[Trip]) -> float:
    """How far a printed time may be from the true one because the plan has only two decimals."""
    printed: list[float | None] = []
    for route in (trip.route for trip in trips):
        printed += [route.departure, route.arrival]
        printed += [time for stop in route.stops for time in (stop.arrival, stop.start, stop.departure)]
        printed += [time for pause in route.breaks or () for time in (pause.start, pause.end)]
    fractional = [time for time in printed if time is not None and time % 1]
    if not fractional or any(round(time, 2) != time for time in fractional):
        return 0.0
    # A moment lost in fast traffic takes longer to make up in slow traffic.
    speeds = [1.0, *(band.speed_factor for band in trips[0].instance.traffic)]
    return TWO_DECIMALS * min(max(speeds) / min(speeds), MOST_MAGNIFIED)


class Timetable:
    """`departure` stands in for a first departure that the plan leaves out.

    With `midway`, the vehicle may have driven other routes before the first of these.
    """

    def __init__(self, trips: Sequence[Trip], departure: float | None = None, midway: bool = False) -> None:
        self.instance, self.vehicle = trips[0].instance, trips[0].vehicle
        self.rounding = rounding_of(trips)
        self.spans: list[Span] = []
        self.faults: list[Violation] = []
        self.stints: list[Stint] = []
        self.lateness: dict[int, list[float]] = {}  # by route, for each stop
        self.routes = [trip.number for trip in trips]
        self.visits: dict[int, list[tuple[float, float, float]]] = {}  # likewise: arrival, start, departure
        self.departures: list[float] = []
        self.arrivals: list[float] = []
        self._usual_driving = sum(float(trip.leg_times.sum()) for trip in trips)
        self._speeds = Speeds(self.instance.traffic)
        for trip in trips:
            self._trip, self._served = trip, -1
            self._pauses = self._listed_breaks()
            if self.departures:
                self._reload()
            else:
                self._begin(departure, midway)
            self._follow_route()

    @property
    def start(self) -> float:
        return self.departures[0]

    @property
    def end(self) -> float:
        return self.arrivals[-1]

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def driving(self) -> float:
        """Without traffic it does not depend on the clock, nor on how that rounds."""
        return sum(stint.driving for stint in self.stints) if self.instance.traffic else self._usual_driving

    @property
    def overtime(self) -> float:
        after = self.vehicle.overtime_after
        return 0.0 if after is None else max(self.duration - after, 0.0)

    @property
    def waiting(self) -> float:
        return self.duration - sum(span.end - span.start for span in self.spans)

    def slack(self, time: float) -> float:
        """Between a printed time and the true one."""
        return self.rounding + margin_at(time)

    def clock(self, time: float) -> str:
        return moment(self.instance, time)

    def lasting(self, time: float) -> str:
        return amount(self.instance, time, "time")

    def off(self, by: float) -> str:
        return off_time(self.instance, by)

    # At the depot

    def _begin(self, stand_in: float | None, midway: bool) -> None:
        earliest = earliest_departure(self._trip)
        printed = self._trip.route.departure
        self._now = self._as_printed(stand_in if printed is None else printed, earliest)
        while self._break_before(self._now):
            pause = self._pauses.popleft()
            if not midway or pause.end > self._now + self.slack(self._now):
                message = f"{self._named(pause)} begins {self._ahead(pause.start, 'the duty does')}"
                self._fault("break_times", message, self._now - pause.start)
        self.stints.append(Stint(self._trip.number, self._now))

    def _reload(self) -> None:
        """Reloading takes one unbroken spell between the breaks at the depot."""
        printed, needed = self._trip.route.departure, self.vehicle.reload_time
        back, reloaded, longest = self._now, False, 0.0
        while True:
            ready = max(self._now + (0 if reloaded else needed), earliest_departure(self._trip))
            if not self._break_before(ready if printed is None else printed):
                break
            free = self._pauses[0].start - self._now
            if not reloaded and free >= needed - self.slack(self._now) and self._reload_before_break(printed):
                self._do("reload", self._now + needed)
                reloaded = True
            longest = max(longest, free)
            self._take_break("the vehicle is back from its previous route")
        if printed is not None and printed < self._now + (0 if reloaded else needed) - self.slack(printed):
            self._left_too_soon(printed, back, max(longest, printed - self._now), reloaded)
            self._now = printed
            return
        if not reloaded:
            self._do("reload", self._now + needed)
        self._now = max(self._now, self._as_printed(printed, ready))

    def _reload_before_break(self, departure: float | None) -> bool:
        """The plan does not say when. Sooner is better, unless it overdoes the work and there is room later."""
        rest, needed = self.vehicle.rest, self.vehicle.reload_time
        if not rest or rest.after_work is None or departure is None:
            return True
        if self.stints[-1].work + needed <= rest.after_work + margin_at(self._now):
            return True
        pauses = [pause for pause in self._pauses if pause.start < departure - self.slack(departure)]
        following = [*(pause.start for pause in pauses[1:]), departure]
        return all(to - pause.end < needed - self.slack(to) for pause, to in zip(pauses, following, strict=True))

    def _left_too_soon(self, departure: float, back: float, free: float, reloaded: bool) -> None:
        leaves, needed = f"the vehicle leaves at {self.clock(departure)}", self.vehicle.reload_time
        if departure < back - self.slack(back):
            message = f"{leaves}, {self.lasting(back - departure)} before it is back from its previous route"
            self._fault("reload_time", message, back + needed - departure)
        elif not reloaded and free < needed - self.slack(back):
            message = f"{leaves}, {self.lasting(needed - free)} short of the {self.lasting(needed)} needed to reload"
            self._fault("reload_time", message, needed - free)
        else:
            message = f"{leaves}, {self._ahead(departure, 'its break ends')}"
            self._fault("break_times", message, self._now - departure)

    def _within_hours(self, depot: Depot, event: str) -> None:
        opens, closes = depot.window or (0, math.inf)
        now, name = self._now, self._trip.name_of(depot)
        if (off := max(opens - now, now - closes)) > margin_at(now):
            limit = f"opens at {self.clock(opens)}" if now < opens else f"closes at {self.clock(closes)}"
            when = f"{self.clock(now)}, {self.off(-off if now < opens else off)}"
            self._fault("windows", f"the vehicle {event} {name} at {when}: it {limit}", off)

    # On the route

    def _follow_route(self) -> None:
        trip = self._trip
        self.departures.append(self._now)
        self.lateness[trip.number], self.visits[trip.number], self._served = [], [], 0
        self._within_hours(trip.origin, "leaves")
        for customer in trip.customers:
            if customer.release is not None and self._now < customer.release - margin_at(self._now):
                goods = f"the goods of customer {customer.id} are released at {self.clock(customer.release)}"
                message = (
                    f"the vehicle leaves at {self.clock(self._now)}, {self.off(self._now - customer.release)}: {goods}"
                )
                self._fault("release", message, customer.release - self._now, customer.id)
        *drives, last_drive = trip.leg_times.tolist()
        for stop, customer, drive in zip(trip.stops, trip.customers, drives, strict=True):
            self._drive(drive, stop.arrival, to_stop=True)
            self._check_arrival(stop.arrival, customer.id)
            self._serve(stop, customer)
        if trip.destination:
            self._drive_to_depot(trip.destination, last_drive)
        self._check_arrival(trip.route.arrival, None)
        self.arrivals.append(self._now)
        for pause in self._pauses:
            message = f"{self._named(pause)} ends {self.lasting(pause.end - self._now)} after the route does"
            self._fault("break_times", message, pause.end - self._now)

    def _drive_to_depot(self, depot: Depot, usual: float) -> None:
        self._drive(usual, self._trip.route.arrival, to_stop=False)
        last = self._trip.stops[-1:]
        if depot.window and all(stop.start is None and stop.departure is None for stop in last):
            self._now = max(self._now, depot.window[0])  # nothing says that it did not wait at its last stop
        self._within_hours(depot, "reaches")

    def _drive(self, usual: float, printed: float | None, to_stop: bool) -> None:
        while True:
            arrival = self._speeds.arrival(self._now, usual)
            if not self._break_on_the_way(arrival, printed, to_stop):
                return self._do("drive", arrival)
            halt = min(max(self._pauses[0].start, self._now), arrival)
            usual = max(usual - self._speeds.covered(self._now, halt), 0.0)
            self._do("drive", halt)
            self._take_break("the service or break before it is over")

    def _break_on_the_way(self, arrival: float, printed: float | None, to_stop: bool) -> bool:
        if self._break_before(arrival):
            return True
        if not self._pauses or self._pauses[0].start > arrival + self.slack(arrival):
            return False
        # A break that begins just at the gate is on whichever side the printed arrival puts it.
        return not to_stop if printed is None else printed >= self._pauses[0].end - self.slack(printed)

    def _check_arrival(self, printed: float | None, customer: str | None) -> None:
        if printed is not None and (off := abs(printed - self._now)) > self.slack(printed):
            where = f"at customer {customer}" if customer else "at the route's end"
            true = f"the drive and the listed breaks make it {self.clock(self._now)}"
            message = (
                f"{where}, the printed arrival of {self.clock(printed)} is {self.off(printed - self._now)}: {true}"
            )
            self._fault("timetable", message, off, customer)

    def _serve(self, stop: Stop, customer: Customer) -> None:
        windows, arrival = customer.all_windows, self._now
        while True:
            earliest = _earliest_start(windows, self._now)
            if not self._break_before(earliest + customer.service if stop.start is None else stop.start):
                break
            self._take_break("the break before it is over")
        start = self._as_printed(stop.start, earliest)
        if start < self._now - self.slack(start):
            rule = "break_times" if self.spans and self.spans[-1].activity == "break" else "timetable"
            cause = self._ahead(start, "the driver is there and free")
            message = f"customer {customer.id} is served at {self.clock(start)}, {cause}"
            self._fault(rule, message, self._now - start, customer.id)
        self._now = start = max(self._now, start)
        self._check_window(customer, windows)
        self._do("service", self._now + customer.service)
        self._served += 1
        if stop.departure is not None:
            self._leave(stop.departure, customer.id)
        self.visits[self._trip.number].append((arrival, start, self._now))

    def _leave(self, printed: float, customer: str) -> None:
        if printed < self._now - self.slack(printed):
            message = f"at customer {customer}, the printed departure is {self._ahead(printed, 'the service ends')}"
            self._fault("timetable", message, self._now - printed, customer)
        while self._break_before(printed):
            self._take_break("the service or break before it is over")
        self._now = max(self._now, self._as_printed(printed, self._now))

    def _check_window(self, customer: Customer, windows: Sequence[tuple[float, float]]) -> None:
        now, soft = self._now, self.instance.lateness_cost(customer) is not None
        last_close = max((closes for _, closes in windows), default=math.inf)
        self.lateness[self._trip.number].append(max(now - last_close, 0.0) if soft else 0.0)
        limit = last_close if not soft else math.inf if customer.latest is None else customer.latest
        opens = _earliest_start(windows, now)
        if now > limit + margin_at(now):
            cause, off = f"{self.off(now - limit)}: its window closes at {self.clock(limit)}", now - limit
        elif opens <= now + margin_at(now):
            return
        elif closed := [closes for _, closes in windows if closes < now]:
            by = min(now - max(closed), now - opens, key=abs)
            cause = f"{self.off(by)}: it is shut from {self.clock(max(closed))} to {self.clock(opens)}"
            off = abs(by)
        else:
            cause, off = f"{self.off(now - opens)}: its window opens at {self.clock(opens)}", opens - now
        self._fault("windows", f"customer {customer.id} is served at {self.clock(now)}, {cause}", off, customer.id)

    # Breaks

    def _listed_breaks(self) -> deque[Pause]:
        pauses: deque[Pause] = deque()
        for pause in sorted(self._trip.route.breaks or (), key=lambda pause: (pause.start, pause.end)):
            if pause.end < pause.start:
                self._fault("break_times", f"{self._named(pause)} ends before it starts", pause.start - pause.end)
            else:
                pauses.append(pause)
        return pauses

    def _break_before(self, time: float) -> bool:
        return bool(self._pauses) and self._pauses[0].start < time - self.slack(time)

    def _take_break(self, once: str) -> None:
        pause = self._pauses.popleft()
        if pause.start < self._now - self.slack(self._now):
            message = f"{self._named(pause)} begins {self._ahead(pause.start, once)}"
            self._fault("break_times", message, self._now - pause.start)
            start, end = pause.start, pause.end
        else:
            start = max(self._now, pause.start)
            end = pause.end + (start - pause.start)
        self.spans.append(Span("break", start, end, self._trip.number, self._served))
        self._now = max(self._now, end)
        if self.vehicle.rest and end - start >= self.vehicle.rest.duration - margin_at(end):
            self.stints.append(Stint(self._trip.number, end))

    def _named(self, pause: Pause) -> str:
        return f"the break from {self.clock(pause.start)} to {self.clock(pause.end)}"

    def _ahead(self, time: float, event: str) -> str:
        """For a time that is before an event which happens now."""
        return f"{self.lasting(self._now - time)} before {event}, at {self.clock(self._now)}"

    # Bookkeeping

    def _as_printed(self, printed: float | None, earliest: float) -> float:
        return earliest if printed is None or abs(printed - earliest) <= self.slack(earliest) else printed

    def _do(self, activity: Activity, until: float) -> None:
        stint, took = self.stints[-1], until - self._now
        stint.route = self._trip.number
        stint.work += took
        stint.driving += took if activity == "drive" else 0.0
        if took > 0 or activity == "service":
            self.spans.append(Span(activity, self._now, until, self._trip.number, self._served))
        self._now = until

    def _fault(self, rule: str, message: str, by: float, customer: str | None = None) -> None:
        self.faults.append(self._trip.broken(rule, message, by, customer=customer))


def _earliest_start(windows: Sequence[tuple[float, float]], now: float) -> float:
    """Past the last window, that is at once."""
    return next((max(opens, now) for opens, closes in windows if now <= closes + margin_at(now)), now)
