"""Driving at speeds that change with the time of day. Leaving later never arrives earlier (Ichoua et al., 2003)."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.problem.evaluator.rules import RouteRules, time_between
from stowroute.problem.evaluator.segments import service_after


@compiled
def drive(rules: RouteRules, now: float, left: float, until: float) -> tuple[float, float]:
    """Until `left` of usual driving is done, or until a time. Returns the time then, and what is left."""
    for number in range(len(rules.traffic)):
        band = rules.traffic[number]
        if band.closes <= now:
            continue
        if now + left <= band.opens or until <= band.opens:
            break
        if now < band.opens:
            now, left = band.opens, left - (band.opens - now)
        end = min(band.closes, until)
        if now + left / band.speed <= end:
            return now + left / band.speed, 0.0
        now, left = end, left - (end - now) * band.speed
    return (now + left, 0.0) if now + left <= until else (until, left - (until - now))


@compiled
def drive_back(rules: RouteRules, now: float, left: float) -> float:
    """When to set out on `left` of usual driving, so as to arrive now."""
    for number in range(len(rules.traffic) - 1, -1, -1):
        band = rules.traffic[number]
        if band.opens >= now:
            continue
        if now - left >= band.closes:
            break
        if now > band.closes:
            now, left = band.closes, left - (now - band.closes)
        if now - left / band.speed >= band.opens:
            return now - left / band.speed
        now, left = band.opens, left - (now - band.opens) * band.speed
    return now - left


@inlined
def service_at(rules: RouteRules, stops: np.ndarray, position: int) -> float:
    return service_after(rules, stops[position - 1] if position else 0, stops[position])


@compiled
def latest_departure(rules: RouteRules, kind: int, stops: np.ndarray) -> float:
    """That keeps each last window in the true traffic, if no break is taken."""
    return departure_for(rules, kind, stops, len(stops) - 1, rules.shifts[kind].latest)


@compiled
def departure_for(rules: RouteRules, kind: int, stops: np.ndarray, goal: int, arrival: float) -> float:
    """Likewise, to arrive at this position of the duty by that time."""
    shift = rules.shifts[kind]
    after, now = shift.end if goal == len(stops) - 1 else stops[goal] if stops[goal] else shift.start, arrival
    for position in range(goal - 1, -1, -1):
        stop = stops[position]
        place = stop if stop else shift.start
        now = drive_back(rules, now, time_between(rules, place, after) * shift.pace)
        if stop:
            now = min(now - service_at(rules, stops, position), rules.visits[stop].closes)
        else:
            now = min(now, shift.depot_closes) - shift.reload_time
        after = place
    return min(drive_back(rules, now, time_between(rules, shift.start, after) * shift.pace), shift.depot_closes)
