"""Duties as Python sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stowroute.jit.compiling import kernel
from stowroute.jit.reference import by_reference
from stowroute.problem.duties.bound import bound
from stowroute.problem.duties.departure import final_timing, timing_cost
from stowroute.problem.duties.labels import ARRIVAL, BREAK, DEPARTURE, SERVICE, Labels, new_labels
from stowroute.problem.duties.rules import WorkingDay
from stowroute.problem.rows import Stops

LEAST, COST, TIMETABLE = range(3)  # what is asked of the kernel


@dataclass
class TripTimes:
    """Times count from the problem's `clock`."""

    departure: float = 0.0
    arrivals: list[float] = field(default_factory=list)  # at each stop, and then at the trip's end
    starts: list[float] = field(default_factory=list)  # of each service
    breaks: list[tuple[float, float]] = field(default_factory=list)  # with those at the depot before it


@kernel
def _answer(day: WorkingDay, labels: Labels, kind: int, stops: np.ndarray, question: int) -> tuple[float, int]:
    """The cost of distance and time. For a TIMETABLE, also its last label, or -1."""
    least, shift = bound(day, kind, stops), day.shifts[kind]
    if least.timing == np.inf:
        return np.inf, -1
    driving = shift.distance_cost * least.distance
    if question != TIMETABLE:
        return driving + (least.timing if question == LEAST else timing_cost(day, labels, kind, stops, True)), -1
    best = final_timing(day, labels, kind, stops, least)
    return driving + best.cost, best.label


class Timetabler:
    """Safe between threads. Costs leave out the vehicle's fixed cost, and are infinite where a limit is broken."""

    def __init__(self, day: WorkingDay) -> None:
        self.day = by_reference(day)
        self._spaces: list[Labels] = []  # that no thread is using

    def least_cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """A proven bound. It is the cost itself unless the type's `Shift` is `labelled`."""
        return self._ask(vehicle, trips, LEAST)[0]

    def cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """Of a timetable that keeps every rule. It is the least there is, unless there are breaks, rests or traffic,
        or lateness is weighed against time."""
        return self._ask(vehicle, trips, COST)[0]

    def final_cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """Of the `timetable`, which is what a plan states."""
        cost = self.cost(vehicle, trips)
        if cost == np.inf or cost <= self.least_cost(vehicle, trips):
            return cost
        return self._ask(vehicle, trips, TIMETABLE)[0]

    def timetable(self, vehicle: int, trips: Sequence[Stops]) -> list[TripTimes] | None:
        """For a duty that has a `cost`: one at that cost or, by a longer search, for less."""
        _, events = self._ask(vehicle, trips, TIMETABLE)
        if not events:
            return None
        times, arrival = [TripTimes()], None
        for event, halted, began, ended, left in events:
            trip = times[-1]
            if event == BREAK and left > 0 and began > halted:  # even waiting by the road has to be listed
                trip.breaks.append((halted, began))
            if event == BREAK:
                trip.breaks.append((began, ended))
            if arrival is None and (event != BREAK or not left):
                arrival = halted
            if event == DEPARTURE:
                trip.departure = began
            elif event == SERVICE:
                trip.arrivals.append(halted if arrival is None else arrival)
                trip.starts.append(began)
            elif event == ARRIVAL and trip.starts:
                trip.arrivals.append(began)
                times.append(TripTimes())
            arrival = arrival if event == BREAK else None
        return times[:-1]

    def _ask(self, vehicle: int, trips: Sequence[Stops], question: int) -> tuple[float, list[tuple]]:
        stops = np.array([stop for trip in trips for stop in (*trip, 0)], np.int64)
        try:
            labels = self._spaces.pop()
        except IndexError:
            labels = by_reference(new_labels(len(self.day.visits)))
        cost, label = _answer(self.day, labels, int(vehicle), stops, question)
        rows, events = labels.pool[["event", "halted", "began", "time", "left", "parent"]] if label >= 0 else None, []
        while rows is not None and label >= 0:
            *event, label = rows.item(label)
            events.append(tuple(event))
        self._spaces.append(labels)
        return cost, events[::-1]
