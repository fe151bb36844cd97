"""What no timetable of a duty can do better than. Every limit is widened by all that the validator might forgive.

`problem.evaluator` finds timetables; this proves them the best. Two relaxations serve: one places the meal breaks but
drives in the fastest traffic, and one drives in the true traffic but takes no break. Rests are only counted.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.problem.evaluator.segments import DEPOT_HOURS
from stowroute.problem.leeway import EPSILON, utmost
from stowroute.problem.problem import Problem, Stops

MOST_MEALS = 4  # that are placed; leaving out the others only weakens the bound
MOST_FORGIVEN = 1e-4  # of a duty's time, however far the clock

Window = tuple[float, float]


class Activity(NamedTuple):
    """A drive, and then work that starts within one of the windows."""

    driving: float  # at the type's usual speed
    windows: Sequence[Window]
    work: float


class Label(NamedTuple):
    """Leaving the depot at `t`, no later than `depart_by`, the vehicle gets this far at `max(now, t + busy)`."""

    now: float
    busy: float
    depart_by: float
    meals: int  # a bit for each that is taken, or not due

    def after(self, window: Window, work: float) -> "Label":
        opens, closes = window
        return Label(max(self.now, opens) + work, self.busy + work, min(self.depart_by, closes - self.busy), self.meals)


class DutyBounds:
    """For one vehicle type."""

    def __init__(self, problem: Problem, vehicle: int) -> None:
        self.problem, self.day, self.vehicle = problem, problem.evaluator.rules, vehicle
        day, row = self.day, problem.evaluator.rules.shifts[vehicle : vehicle + 1]
        self.shift = shift = {name: row[name].item() for name in row.dtype.names or ()}
        meals = day.breaks[shift["first_break"] : shift["end_break"]].tolist()
        # Each end of the duty, and each break's length, has a tolerance of its own.
        self.margin = (3 + 2 * len(meals)) * TOLERANCE + 8 * EPSILON * problem.clock
        self.meals = [(opens - self.margin, self.wide(closes), length) for opens, closes, length in meals[:MOST_MEALS]]
        self.depot_closes, self.latest = self.wide(shift["depot_closes"]), self.wide(shift["latest"])
        self.max_duration = self.wide(shift["max_duration"]) + self.margin
        self.max_distance = utmost(problem, shift["max_distance"] * (1 + 8 * EPSILON))
        windows = [(opens, self.wide(closes)) for opens, closes in day.windows.tolist()]
        self.windows = [windows[first:end] for _, first, end in day.terms.tolist()]
        # A timetable that leans on the tolerances is this much cheaper at most. That does not count as better.
        forgiven = min(3 * (self.margin + TOLERANCE) * day.speed_ratio, MOST_FORGIVEN)
        self.negligible = (shift["time_cost"] + shift["overtime_cost"]) * forgiven

    def wide(self, time: float) -> float:
        return float(utmost(self.problem, time) + self.margin)

    def cost(self, distance: Any, duration: Any) -> Any:
        """Without the fixed cost. Both are finite."""
        shift = self.shift
        overtime = np.maximum(duration - shift["overtime_after"], 0)
        return shift["distance_cost"] * distance + shift["time_cost"] * duration + shift["overtime_cost"] * overtime

    def resting(self, driving: Any, work: Any) -> Any:
        """The least time in rests, during so much driving and so much work, which includes the driving."""
        shift = self.shift
        if shift["rest_duration"] == math.inf:
            return 0.0
        stints = np.maximum(driving / self.wide(shift["rest_driving"]), work / self.wide(shift["rest_work"]))
        return np.maximum(np.ceil(stints) - 1, 0) * shift["rest_duration"]

    def least_cost(self, trips: Sequence[Stops]) -> float:
        """Of distance and time; infinite if the duty surely breaks a limit."""
        problem, shift = self.problem, self.shift
        # Limits on time have wider margins here than the evaluator gives them.
        if (violation := problem.evaluator.lenient.violation(self.vehicle, trips)) and violation.rule < DEPOT_HOURS:
            return math.inf
        legs = problem.legs(self.vehicle, trips)
        distance = sum(problem.distance[leg] for own in legs for leg in own)
        steps = list(self._steps(trips, legs))
        earliest = max(shift["earliest"], self._release(trips[0]))
        # Leaving once a break could be over escapes that break.
        departures = {earliest, *(max(opens + length, earliest) for opens, _, length in self.meals)}
        duration = min(self._with_breaks(steps, departure) for departure in departures)
        if len(self.day.traffic) and duration < math.inf:
            duration = max(duration, self._in_traffic(steps, earliest))
        return float(self.cost(distance, duration)) if duration < math.inf and duration <= self.max_duration else np.inf

    def _release(self, stops: Stops) -> float:
        return float(self.day.terms["release"][list(stops)].max())

    def _steps(self, trips: Sequence[Stops], legs: list[list[tuple[int, int]]]) -> Iterator[Activity]:
        shift = self.shift
        for number, (stops, own) in enumerate(zip(trips, legs, strict=True), 1):
            *drives, home = (float(self.problem.time[leg]) * shift["pace"] for leg in own)
            if number > 1:
                yield Activity(0.0, [(0.0, math.inf)], shift["reload_time"])
                yield Activity(0.0, [(self._release(stops), self.depot_closes)], 0.0)
            for stop, driving, service in zip(stops, drives, self.problem.services(stops).tolist(), strict=True):
                yield Activity(driving, self.windows[stop], service)
            hours = (shift["end_opens"], self.latest) if number == len(trips) else (0.0, self.depot_closes)
            yield Activity(home, [hours], 0.0)

    def _with_breaks(self, steps: Sequence[Activity], earliest: float) -> float:
        """The least duration in the fastest traffic, over every choice of windows and of places for the meals."""
        if earliest > self.depot_closes:
            return math.inf
        escaped = sum(1 << meal for meal, (opens, _, length) in enumerate(self.meals) if opens + length <= earliest)
        labels, driven, worked = [Label(earliest, 0.0, self.depot_closes, escaped)], 0.0, 0.0
        for step in steps:
            driving = step.driving * (self.shift["quickest"] / self.shift["pace"] if step.driving else 0.0)
            driven, worked = driven + driving, worked + driving + step.work
            busy = worked - step.work + float(self.resting(driven, worked))  # no rest interrupts the work
            arrivals = [
                arrival._replace(now=max(arrival.now, earliest + busy), busy=max(arrival.busy, busy))
                for label in labels
                for arrival in self._drives(label, driving)
            ]
            labels = _unbeaten(
                [a.after(hours, step.work) for a in arrivals for hours in step.windows if a.now <= hours[1]]
            )
        durations = [math.inf]
        for label in labels:  # it has to end before the window of any meal that it has missed closes
            ends_by = min(
                (c for meal, (_, c, _) in enumerate(self.meals) if not label.meals >> meal & 1), default=np.inf
            )
            if label.now <= ends_by:
                durations.append(max(label.busy, label.now - min(label.depart_by, ends_by - label.busy)))
        return min(durations)

    def _drives(self, label: Label, driving: float) -> Iterator[Label]:
        """With any meals, in any order. Driving fills the time before and between them."""
        eaten = [label]
        while eaten:
            fed = eaten.pop()
            yield fed._replace(now=max(fed.now, label.now + fed.busy - label.busy + driving), busy=fed.busy + driving)
            for meal, (opens, closes, length) in enumerate(self.meals):
                if not fed.meals >> meal & 1 and fed.now <= closes:
                    eaten.append(fed.after((opens, closes), length)._replace(meals=fed.meals | 1 << meal))

    def _in_traffic(self, steps: Sequence[Activity], earliest: float) -> float:
        """The least duration without breaks. It is linear between the departures at which something meets an edge."""
        clock = TrafficClock(self.day.traffic.tolist())
        departures = np.zeros(0)
        for step in reversed(steps):
            hours = np.ravel([(opens, closes - TOLERANCE) for opens, closes in step.windows])
            arrivals = np.concatenate([departures - step.work, clock.edges - step.work, clock.edges, hours])
            departures = clock.after(arrivals[np.isfinite(arrivals)], -step.driving)
        departures = np.concatenate([departures, clock.edges, [earliest, self.depot_closes - TOLERANCE]])
        # Once nothing changes any more, a later departure is no different.
        departures = np.unique(np.clip(departures, earliest, max(self.day.last_change, earliest)))
        now = departures = departures[departures <= self.depot_closes]
        for step in steps:
            now = earliest_starts(step.windows, clock.after(now, step.driving)) + step.work
        return float(np.min(now - departures, initial=np.inf))


class TrafficClock:
    """Converts between the time of day and the usual driving that can have been done by then."""

    def __init__(self, bands: Sequence[tuple[float, float, float]]) -> None:
        self.edges = np.ravel([(opens, closes) for opens, closes, _ in bands])
        gains = np.ravel([(0.0, (closes - opens) * (speed - 1)) for opens, closes, speed in bands])
        self.gained = np.cumsum(gains)  # on the usual speed, by each edge

    def after(self, times: np.ndarray, driving: float) -> np.ndarray:
        """Negative driving counts back."""
        done = times + np.interp(times, self.edges, self.gained) + driving
        return done - np.interp(done, self.edges + self.gained, self.gained)


def earliest_starts(windows: Sequence[Window], arrivals: np.ndarray) -> np.ndarray:
    """In the first window that is still open; infinite where none is."""
    opens, closes = np.transpose(windows)
    return np.maximum(arrivals, np.append(opens, np.inf)[np.searchsorted(closes, arrivals)])


def _unbeaten(labels: list[Label]) -> list[Label]:
    kept: list[Label] = []
    for label in sorted(labels, key=lambda label: (label.now, label.busy, -label.depart_by, -label.meals)):
        if not any(
            k.busy <= label.busy and k.depart_by >= label.depart_by and not label.meals & ~k.meals for k in kept
        ):
            kept.append(label)
    return kept
