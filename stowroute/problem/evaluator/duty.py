"""A whole duty in one pass over its segments: the least that it can cost, or the rule that it surely breaks."""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.problem.evaluator.control import judge
from stowroute.problem.evaluator.rules import RouteRules, has_duties
from stowroute.problem.evaluator.segments import (
    DEPOT_HOURS,
    LONG_SERVICE,
    NOTHING,
    ROAD,
    WINDOW,
    Breach,
    at_customer,
    before_duty,
    broken_count,
    broken_limit,
    duration,
    joined,
    lateness_cost,
    leaving,
    leg_between,
    no_leg,
    opening,
    returning,
    service_after,
    time_cost,
)
from stowroute.problem.rows import SLACK


class Evaluation(NamedTuple):
    distance: float
    timing: float  # the cost of time, overtime and lateness; infinite if the duty breaks a rule
    prices: float  # of its arrivals and its moved stops, under the best of all names
    earliest: float  # first departure
    depart_by: float  # no later first departure keeps the windows
    breach: Breach
    held_at: int  # the first position of the last trip that waited for its goods, before any breach; or -1


@inlined
def release_of(rules: RouteRules, stops: np.ndarray, position: int) -> float:
    """When the goods are ready for the trip that begins at this position."""
    release = 0.0
    while has_duties(rules) and stops[position]:
        release, position = max(release, rules.terms[stops[position]].release), position + 1
    return release


@inlined
def _first(one: Breach, other: Breach) -> Breach:
    return other if other.rule < one.rule else one


@compiled
def evaluate(rules: RouteRules, kind: int, stops: np.ndarray) -> Evaluation:
    shift, verdict = rules.shifts[kind], judge(rules, kind, stops, rules.expected[:0])
    breach = verdict.breach
    duty, here, late = before_duty(shift), shift.start, 0.0
    trips, length, longest, held_at = 0, 0, 0, -1
    for position in range(len(stops)):
        if not length:
            release = release_of(rules, stops, position)
            leaves, held_at = max(duty.ends, release), position if release > duty.ends else held_at
            duty, trips = joined(duty, no_leg(), leaving(shift, release)), trips + 1
            if leaves < duty.ends == np.inf:
                breach = _first(breach, Breach(DEPOT_HOURS, leaves, position))
        stop, is_last = stops[position], position == len(stops) - 1
        place = stop if stop else shift.end if is_last else shift.start
        leg = leg_between(rules, shift, here, place)
        start = duty.ends + leg.time
        if stop:
            previous = here if length else 0
            duty = joined(duty, leg, at_customer(rules, previous, stop, start))
            start, service = max(start, opening(rules, stop, start)), service_after(rules, previous, stop)
            late, length = late + lateness_cost(rules, stop, start), length + 1
            if has_duties(rules) and service > shift.rest_work + SLACK:
                breach = _first(breach, Breach(LONG_SERVICE, service, position))
        else:
            duty, start = joined(duty, leg, returning(shift, is_last)), max(start, shift.end_opens * is_last)
            length, longest = 0, max(longest, length)
        if duty.ends == np.inf and (start < np.inf or leg.time == np.inf):
            breach = _first(breach, Breach(WINDOW if start < np.inf else ROAD, start, position))
        here = place
    breach = _first(_first(breach, broken_count(rules, shift, trips, longest)), broken_limit(rules, shift, duty))
    timing = late + time_cost(rules, shift, duration(duty)) if breach.rule == NOTHING else np.inf
    earliest = shift.earliest if shift.under_way else max(shift.earliest, release_of(rules, stops, 0))
    return Evaluation(duty.distance, timing, verdict.moved + verdict.arrivals, earliest, duty.begin_by, breach, held_at)
