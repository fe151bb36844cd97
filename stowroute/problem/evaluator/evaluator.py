"""The evaluator as Python sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import kernel
from stowroute.jit.reference import by_reference
from stowroute.problem.evaluator.departure import final_timing, timing_cost
from stowroute.problem.evaluator.duty import evaluate
from stowroute.problem.evaluator.labels import ARRIVAL, BREAK, DEPARTURE, SERVICE, Labels, new_labels
from stowroute.problem.evaluator.rules import SHIFT_LIMITS, RouteRules
from stowroute.problem.evaluator.segments import NOTHING
from stowroute.problem.rows import SLACK, Stops, past_doubt

LEAST, COST, TIMETABLE = range(3)  # what is asked of the kernel


@dataclass
class TripTimes:
    """Times count from the problem's `clock`."""

    departure: float = 0.0
    arrivals: list[float] = field(default_factory=list)  # at each stop, and then at the trip's end
    starts: list[float] = field(default_factory=list)  # of each service
    breaks: list[tuple[float, float]] = field(default_factory=list)  # with those at the depot before it


class Violation(NamedTuple):
    """As `Breach`, and `Evaluation.held_at`."""

    rule: int
    amount: float
    position: int
    held_at: int


class Answer(NamedTuple):
    driving: float  # the cost of distance and time
    cost: float  # with `Evaluation.prices`
    events: list[tuple]  # of a timetable
    violation: tuple


@kernel
def _answer(
    rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, question: int
) -> tuple[float, float, int, tuple[int, float, int, int]]:
    """The cost of distance and time; the `prices`; for a TIMETABLE its last label, or else -1; and a `Violation`."""
    least, cost, label = evaluate(rules, kind, stops), np.inf, -1
    if least.timing < np.inf:
        timing = timing_cost(rules, labels, kind, stops, True) if question == COST else least.timing
        if question == TIMETABLE:
            best = final_timing(rules, labels, kind, stops, least)
            timing, label = best.cost, best.label
        cost = rules.shifts[kind].distance_cost * least.distance + timing
    return cost, least.prices, label, (least.breach.rule, least.breach.amount, least.breach.position, least.held_at)


class Evaluator:
    """Safe between threads. Costs leave out the vehicle's fixed cost, and are infinite where a rule is broken."""

    def __init__(self, rules: RouteRules) -> None:
        self.rules = by_reference(rules)
        self._spaces: list[Labels] = []  # that no thread is using

    @cached_property
    def lenient(self) -> "Evaluator":
        """Its twin that allows whatever the validator might, so that what it refuses is proven impossible."""
        rules = self.rules
        visits, windows, shifts = rules.visits.copy(), rules.windows.copy(), rules.shifts.copy()
        for limits in (visits["closes"], windows["closes"], *(shifts[name] for name in SHIFT_LIMITS)):
            limits[:] = past_doubt(len(visits) - 1, limits) - SLACK
        return Evaluator(rules._replace(visits=visits, windows=windows, shifts=shifts))

    def violation(self, vehicle: int, trips: Sequence[Stops]) -> Violation | None:
        """What the duty breaks even with no breaks and in the fastest traffic."""
        violation = Violation(*self._ask(vehicle, trips, LEAST).violation)
        return None if violation.rule == NOTHING else violation

    def violation_by_way_of(self, vehicle: int, customer: int, there: np.ndarray, back: np.ndarray) -> Violation | None:
        """Likewise for a trip to this customer alone, whose two legs each have this distance and time.

        Another stop may have taken the time at its site.
        """
        rules, legs, shifts = self.rules, np.zeros((2, 2, 2)), self.rules.shifts[[vehicle]]
        legs[:, 0, 1], legs[:, 1, 0], shifts["start"], shifts["end"] = there, back, 0, 0
        visits, terms = rules.visits[[0, customer]], rules.terms[[0, customer]]
        alone = rules._replace(distance=legs[0], time=legs[1], visits=visits, terms=terms, shifts=shifts)
        return Evaluator(alone._replace(controls=rules.controls[:0].copy())).violation(0, [(1,)])

    def least_cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """A proven bound. It is the cost itself unless the type's `Shift` is `labelled`."""
        return self._ask(vehicle, trips, LEAST).cost

    def cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """Of a timetable that keeps every rule. It is the least there is, unless there are breaks, rests or traffic,
        or lateness is weighed against time."""
        return self._ask(vehicle, trips, COST).cost

    def final_cost(self, vehicle: int, trips: Sequence[Stops]) -> float:
        """Of distance and time alone, by the `timetable`, which is what a plan states."""
        cost = self._ask(vehicle, trips, COST).driving
        if cost == np.inf or cost <= self._ask(vehicle, trips, LEAST).driving:
            return cost
        return self._ask(vehicle, trips, TIMETABLE).driving

    def timetable(self, vehicle: int, trips: Sequence[Stops]) -> list[TripTimes] | None:
        """For a duty that has a `cost`: one at that cost or, by a longer search, for less."""
        if not (events := self._ask(vehicle, trips, TIMETABLE).events):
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

    def _ask(self, vehicle: int, trips: Sequence[Stops], question: int) -> Answer:
        stops = np.array([stop for trip in trips for stop in (*trip, 0)], np.int64)
        try:
            labels = self._spaces.pop()
        except IndexError:
            labels = by_reference(new_labels(len(self.rules.visits)))
        cost, prices, label, violation = _answer(self.rules, labels, int(vehicle), stops, question)
        rows, events = labels.pool[["event", "halted", "began", "time", "left", "parent"]] if label >= 0 else None, []
        while rows is not None and label >= 0:
            *event, label = rows.item(label)
            events.append(tuple(event))
        self._spaces.append(labels)
        return Answer(cost, cost + prices, events[::-1], violation)
