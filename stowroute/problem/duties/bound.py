"""The least that a duty can cost, in one pass: with no breaks, and in the fastest traffic.

The shortest duration follows from three sums (Savelsbergh, 1992): the time that is not waiting, the earliest end, and
the latest departure. Leaving as late as possible, the duty lasts the first of these, or until the earliest end.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.problem.duties.rules import Shift, WorkingDay
from stowroute.problem.rows import SLACK


class Progress(NamedTuple):
    """Of a duty, up to some point."""

    now: float  # the earliest time of being there; infinite once a window has been missed
    busy: float  # the time since the first departure that is not waiting
    depart_by: float  # the latest first departure that keeps the windows so far


class Bound(NamedTuple):
    distance: float
    timing: float  # the cost of time, overtime and lateness; infinite if the duty breaks a limit
    earliest: float  # first departure
    depart_by: float  # no later first departure keeps the windows


@inlined
def time_cost(shift: Shift, duration: float) -> float:
    overtime = duration - shift.overtime_after
    return shift.time_cost * duration + (shift.overtime_cost * overtime if overtime > 0 else 0.0)


@inlined
def earliest_start(day: WorkingDay, customer: int, arrival: float) -> float:
    """Of service, in the first window that is still open; infinite if none is."""
    terms = day.terms[customer]
    for number in range(terms.first_window, terms.end_window):
        if arrival <= day.windows[number].closes + SLACK:
            return max(arrival, day.windows[number].opens)
    return np.inf


@inlined
def at_start(shift: Shift) -> Progress:
    """Ready for the first departure."""
    if shift.under_way:
        return Progress(shift.earliest + shift.reload_time, shift.reload_time, shift.earliest)
    return Progress(shift.earliest, 0.0, shift.latest)


@inlined
def at_depot(was: Progress, driving: float, opens: float, closes: float, work: float) -> Progress:
    """After driving to a depot, waiting until `opens`, and working there."""
    now, busy = max(was.now + driving, opens), was.busy + driving
    return Progress(now + work if now <= closes + SLACK else np.inf, busy + work, min(was.depart_by, closes - busy))


@inlined
def at_customer(day: WorkingDay, was: Progress, driving: float, customer: int) -> Progress:
    """After driving to the customer, and serving it."""
    visit, busy = day.visits[customer], was.busy + driving
    start = earliest_start(day, customer, was.now + driving)
    return Progress(start + visit.service, busy + visit.service, min(was.depart_by, visit.closes - busy))


@inlined
def lateness_cost(day: WorkingDay, customer: int, start: float) -> float:
    visit = day.visits[customer]
    return visit.late_cost * (start - visit.due) if visit.due < start < np.inf else 0.0


@inlined
def shortest_duration(end: Progress) -> float:
    return max(end.busy, end.now - end.depart_by)


@inlined
def release_of(day: WorkingDay, stops: np.ndarray, position: int) -> float:
    """When the goods are ready for the trip that begins at this position."""
    release = 0.0
    while stops[position]:
        release, position = max(release, day.terms[stops[position]].release), position + 1
    return release


@compiled
def bound(day: WorkingDay, kind: int, stops: np.ndarray) -> Bound:
    shift = day.shifts[kind]
    progress, here, distance, late = at_start(shift), shift.start, 0.0, 0.0
    trips, length, fits = 0, 0, True
    for position in range(len(stops)):
        if not length:
            progress = at_depot(progress, 0.0, release_of(day, stops, position), shift.depot_closes, 0.0)
        stop, is_last = stops[position], position == len(stops) - 1
        place = stop if stop else shift.end if is_last else shift.start
        driving = day.time[here, place] * shift.quickest
        here, distance = place, distance + day.distance[here, place]
        if stop:
            progress, length = at_customer(day, progress, driving, stop), length + 1
            late += lateness_cost(day, stop, progress.now - day.visits[stop].service)
            fits &= length <= shift.max_stops
        elif is_last:
            progress, trips = at_depot(progress, driving, shift.end_opens, shift.latest, 0.0), trips + 1
        else:
            progress = at_depot(progress, driving, 0.0, shift.depot_closes, shift.reload_time)
            trips, length = trips + 1, 0
    duration = shortest_duration(progress)
    fits &= progress.now < np.inf and trips <= shift.max_trips
    fits &= duration <= shift.max_duration + SLACK and distance <= shift.max_distance + SLACK
    earliest = shift.earliest if shift.under_way else max(shift.earliest, release_of(day, stops, 0))
    return Bound(distance, late + time_cost(shift, duration) if fits else np.inf, earliest, progress.depart_by)
