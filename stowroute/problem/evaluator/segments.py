"""Runs of stops, summed up so that two are joined in constant time (Vidal, Crainic, Gendreau and Prins, 2014).

A segment leaves out breaks and drives in the fastest traffic, so no timetable does better. Leaving as late as its
windows allow, it lasts for its busy time or until its earliest end (Savelsbergh, 1992).
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import inlined, only_with
from stowroute.jit.records import Row
from stowroute.problem.evaluator.rules import RouteRules, Shift, distance_between, has_duties, is_controlled
from stowroute.problem.rows import SLACK

# What a duty can break. Where it breaks several, the first of these is the one to tell.
POSITION, ORDER, PARTED, LOCKS = range(4)
MAX_TRIPS, MAX_STOPS, ROAD, MAX_DISTANCE, MAX_DRIVING = range(4, 9)
DEPOT_HOURS, WINDOW, LONG_SERVICE, MAX_DURATION, NOTHING = range(9, 14)


class Segment(NamedTuple):
    distance: float
    driving: float  # the time at the wheel
    busy: float  # the time that is not waiting
    ends: float  # at the earliest; infinite if it misses a window
    begin_by: float  # or it misses one


class KeptSegment(Row):
    """A `Segment` in a table."""

    distance: float  # of its legs
    driving: float  # the time that they take
    busy: float  # the time that is not waiting
    ends: float  # at the earliest
    begin_by: float  # or it misses a window


class Leg(NamedTuple):
    distance: float
    time: float  # in the fastest traffic


class Breach(NamedTuple):
    """A broken rule."""

    rule: int
    amount: float  # the figure that is over the limit
    position: int  # in the duty's array, where the rule is of one place


@inlined
def keep(row: KeptSegment, segment: Segment) -> None:
    row.distance, row.driving, row.busy, row.ends, row.begin_by = segment


@inlined
def kept(row: KeptSegment) -> Segment:
    return Segment(row.distance, row.driving, row.busy, row.ends, row.begin_by)


@inlined
def joined(first: Segment, leg: Leg, second: Segment) -> Segment:
    arrival, busy = first.ends + leg.time, first.busy + leg.time
    return Segment(
        first.distance + leg.distance + second.distance,
        first.driving + leg.time + second.driving,
        busy + second.busy,
        max(arrival + second.busy, second.ends) if arrival <= second.begin_by + SLACK else np.inf,
        min(first.begin_by, second.begin_by - busy),
    )


@inlined
def duration(segment: Segment) -> float:
    return max(segment.busy, segment.ends - segment.begin_by)


@inlined
def broken_limit(rules: RouteRules, shift: Shift, duty: Segment) -> Breach:
    """Of the limits on a whole duty's sums."""
    if has_duties(rules):
        if duty.distance > shift.max_distance + SLACK:
            return Breach(MAX_DISTANCE, duty.distance, 0)
        if duty.driving > shift.max_driving + SLACK:
            return Breach(MAX_DRIVING, duty.driving, 0)
        if duration(duty) > shift.max_duration + SLACK:
            return Breach(MAX_DURATION, duration(duty), 0)
    return Breach(NOTHING, 0.0, 0)


@inlined
def can_be_driven(rules: RouteRules, shift: Shift, duty: Segment) -> bool:
    return duty.ends < np.inf and broken_limit(rules, shift, duty).rule == NOTHING


@inlined
def broken_count(rules: RouteRules, shift: Shift, trips: int, stops: int) -> Breach:
    """Of the limits on a duty's trips, and on the stops of its longest."""
    if trips > shift.max_trips:
        return Breach(MAX_TRIPS, float(trips), 0)
    if has_duties(rules) and stops > shift.max_stops:
        return Breach(MAX_STOPS, float(stops), 0)
    return Breach(NOTHING, 0.0, 0)


@only_with("duties", otherwise=0.0)
def time_cost(rules: RouteRules, shift: Shift, length: float) -> float:
    """Of a duty that lasts so long."""
    overtime = length - shift.overtime_after
    return shift.time_cost * length + (shift.overtime_cost * overtime if overtime > 0 else 0.0)


@inlined
def lateness_cost(rules: RouteRules, customer: int, start: float) -> float:
    """Past its window, and past the time that it was promised."""
    visit = rules.visits[customer]
    cost = visit.late_cost * (start - visit.due) if visit.due < start < np.inf else 0.0
    if is_controlled(rules) and rules.controls[customer].promised_by < start < np.inf:
        cost += rules.controls[customer].drift_price * (start - rules.controls[customer].promised_by)
    return cost


# The segments of single places, and the legs between them


@inlined
def leg_between(rules: RouteRules, shift: Shift, origin: int, destination: int) -> Leg:
    return leg_of(rules, shift, origin, destination, distance_between(rules, origin, destination))


@inlined
def leg_of(rules: RouteRules, shift: Shift, origin: int, destination: int, distance: float) -> Leg:
    """Where its distance is known."""
    return Leg(distance, (rules.time[origin, destination] if len(rules.time) else distance) * shift.quickest)


@inlined
def no_leg() -> Leg:
    return Leg(0.0, 0.0)


def _only_opening(rules: RouteRules, customer: int, arrival: float) -> float:
    return rules.visits[customer].opens


@only_with("duties", otherwise=_only_opening)
def opening(rules: RouteRules, customer: int, arrival: float) -> float:
    """Of the first window that is still open on arrival, or else of the last."""
    number, end = rules.terms[customer].first_window, rules.terms[customer].end_window
    while number < end - 1 and arrival > rules.windows[number].closes + SLACK:
        number += 1
    return rules.windows[number].opens


@inlined
def is_arrival(rules: RouteRules, previous: int, customer: int) -> bool:
    """At a shared site, on a day that `is_controlled`. 0 stands for the depot."""
    site = rules.controls[customer].site
    return site > 0 and site != rules.controls[previous].site


@inlined
def service_after(rules: RouteRules, previous: int, customer: int) -> float:
    if is_controlled(rules) and is_arrival(rules, previous, customer):
        return rules.visits[customer].service + rules.controls[customer].setup
    return rules.visits[customer].service


@inlined
def at_customer(rules: RouteRules, previous: int, customer: int, arrival: float) -> Segment:
    """For a vehicle that comes no earlier than `arrival`. The windows from then on count as one."""
    service = service_after(rules, previous, customer)
    return Segment(0.0, 0.0, service, opening(rules, customer, arrival) + service, rules.visits[customer].closes)


@inlined
def _at_depot(opens: float, closes: float, work: float) -> Segment:
    return Segment(0.0, 0.0, work, opens + work, closes if opens <= closes + SLACK else -np.inf)


@inlined
def before_duty(shift: Shift) -> Segment:
    """Up to when the vehicle is ready for its first trip. One that is under way reloads at once."""
    if shift.under_way:
        return _at_depot(shift.earliest, shift.earliest, shift.reload_time)
    return Segment(0.0, 0.0, 0.0, shift.earliest, shift.latest)


@inlined
def leaving(shift: Shift, release: float) -> Segment:
    """With goods that are ready at this time."""
    return _at_depot(release, shift.depot_closes, 0.0)


@inlined
def returning(shift: Shift, is_last: bool) -> Segment:
    if is_last:
        return _at_depot(shift.end_opens, shift.latest, 0.0)
    return _at_depot(0.0, shift.depot_closes, shift.reload_time)


@inlined
def with_goods_of(rules: RouteRules, customer: int, departure: Segment, head: Segment) -> Segment:
    """`head`, whose last trip left as `departure` ended, if that trip has to wait for this customer's goods too."""
    ends = (
        max(head.ends, rules.terms[customer].release + head.busy - departure.busy) if has_duties(rules) else head.ends
    )
    return Segment(head.distance, head.driving, head.busy, ends, head.begin_by)
