"""Choosing when a duty begins.

Each label says how much waiting a later departure would save, and how much later it can be. Following that advice
is exact where there are only windows. Breaks and traffic bend the duration in other ways, so other times are tried too.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.evaluator.duty import Evaluation, evaluate, release_of
from stowroute.problem.evaluator.labels import FINISHED, Label, Labels, excused_from, label_duty
from stowroute.problem.evaluator.rules import RouteRules, Shift
from stowroute.problem.evaluator.segments import time_cost
from stowroute.problem.evaluator.traffic import departure_for, latest_departure, service_at
from stowroute.problem.rows import SLACK

MOST_DELAYS = 4  # that are followed from one departure
GRID = 96  # departures that a thorough search spreads over the day
HALVINGS = 36  # of the grid's step at most, around the best of them
MOST_EDGES = 128  # departures that are tried for the sake of a change in the traffic or a window
FINEST_STEP = 40 * SLACK  # a finer one would only find what the tolerance of a window gives away
NEGLIGIBLE = 1e-9  # a share of a cost or a duration
OVERRUN = 1.05 * SLACK  # of a limit on time: a little more than segments allow, which adds up in another order


class Timing(NamedTuple):
    """One way of driving the duty. The less it overruns the better, then the cheaper, then the shorter."""

    overrun: float  # of `max_duration` or `max_driving`; infinite if it misses a window
    cost: float  # of time, overtime and lateness
    duration: float
    departure: float
    label: int  # its last, once `label_duty` has been run for this departure


class Advice(NamedTuple):
    timing: Timing  # the best at this very departure
    delay: float  # that promises the best
    slack: float  # the most by which it could leave later


@compiled
def timing_cost(rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, insist: bool) -> float:
    """Of time, overtime and lateness; infinite if no way within the limits was found. `insist` looks harder."""
    least = evaluate(rules, kind, stops)
    if least.timing == np.inf or not rules.shifts[kind].labelled:
        return least.timing
    return _labelled_cost(rules, labels, kind, stops, least, insist)


@only_with("duties", otherwise=np.inf)
def _labelled_cost(
    rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, least: Evaluation, insist: bool
) -> float:
    shift = rules.shifts[kind]
    labels.frontier[0].may_delay = not shift.under_way and (_is_priced(shift) or shift.max_duration < np.inf)
    best = best_timing(rules, labels, kind, stops, least, False)
    if best.overrun and insist:
        labels.frontier[0].may_delay = not shift.under_way
        best = best_timing(rules, labels, kind, stops, least, True)
        if best.overrun and _may_time_breaks(rules, shift):
            labels.frontier[0].times_breaks = True
            best = best_timing(rules, labels, kind, stops, least, False)
            labels.frontier[0].times_breaks = False
    return np.inf if best.overrun else best.cost


@only_with("duties", otherwise=True, inline=False)
def has_timetable(rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray) -> bool:
    """For a duty whose segments keep the rules. Most have one from their earliest departure, which is soon tried."""
    shift, frontier = rules.shifts[kind], labels.frontier[0]
    if not shift.labelled:
        return True
    departure, frontier.may_delay = evaluate(rules, kind, stops).earliest, 0
    label_duty(rules, labels, kind, stops, departure)
    for index in range(frontier.first, frontier.end):
        label = labels.pool[index]
        if label.standing == FINISHED and not _overrun(rules, shift, label, label.time - departure):
            return True
    may_gain_by_delay = frontier.finished > 0 or shift.end_break > shift.first_break
    return may_gain_by_delay and timing_cost(rules, labels, kind, stops, False) < np.inf


@inlined
def _may_time_breaks(rules: RouteRules, shift: Shift) -> bool:
    return len(rules.traffic) > 0 and (shift.rest_duration < np.inf or shift.end_break > shift.first_break)


@inlined
def _is_priced(shift: Shift) -> bool:
    return shift.time_cost + shift.overtime_cost > 0


@compiled
def best_timing(
    rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, least: Evaluation, thorough: bool
) -> Timing:
    """The search that is `thorough` tries all that the quick one does, and more."""
    shift = rules.shifts[kind]
    first = _follow(rules, labels, kind, stops, least.earliest, Timing(np.inf, np.inf, np.inf, least.earliest, -1))
    best, last = first.timing, min(least.depart_by, rules.last_change)
    if shift.under_way or not shift.labelled:
        return best
    if len(rules.traffic):
        last = min(last, latest_departure(rules, kind, stops))
    for number in range(2 + len(rules.traffic) + shift.end_break - shift.first_break):
        if _is_enough(shift, best, least):
            return best
        departure = _landmark(rules, shift, number, min(least.earliest + first.slack, last), last)
        if least.earliest < departure <= last:
            best = _follow(rules, labels, kind, stops, departure, best).timing
    if thorough and last > least.earliest and not _is_enough(shift, best, least):
        best = _comb(rules, labels, kind, stops, least.earliest, last, best)
    return best


@compiled
def final_timing(rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, least: Evaluation) -> Timing:
    """For a plan: the thorough search, and more where there is traffic. It leaves the labels of what it returns."""
    shift, frontier = rules.shifts[kind], labels.frontier[0]
    frontier.may_delay = not shift.under_way
    best = best_timing(rules, labels, kind, stops, least, True)
    if len(rules.traffic) and not _is_enough(shift, best, least):
        if not shift.under_way:
            best = _meet_edges(rules, labels, kind, stops, least, best)
        if _may_time_breaks(rules, shift):
            frontier.times_breaks = True
            timed = best_timing(rules, labels, kind, stops, least, False)
            timed = _follow(rules, labels, kind, stops, best.departure, timed).timing
            frontier.times_breaks = _is_better(timed, best)
            best = timed if frontier.times_breaks else best
    label_duty(rules, labels, kind, stops, best.departure)
    frontier.times_breaks = False
    return best


@inlined
def _meet_edges(
    rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, least: Evaluation, best: Timing
) -> Timing:
    """Without breaks, the best departure has it reach or leave some place just as a speed or a window changes."""
    shift, tried = rules.shifts[kind], 0
    last = min(latest_departure(rules, kind, stops), rules.last_change)
    for position in range(len(stops)):
        for number in range(4 * len(rules.traffic) + 2 * _windows_of(rules, stops[position])):
            departure = departure_for(rules, kind, stops, position, _edge(rules, shift, stops, position, number))
            if least.earliest < departure < last and tried < MOST_EDGES:
                best, tried = _follow(rules, labels, kind, stops, departure, best).timing, tried + 1
    for number in range(2 * len(rules.traffic)):
        band = rules.traffic[number // 2]
        if least.earliest < (departure := band.closes if number % 2 else band.opens) < last:
            best = _follow(rules, labels, kind, stops, departure, best).timing
    return best


@inlined
def _windows_of(rules: RouteRules, stop: int) -> int:
    return rules.terms[stop].end_window - rules.terms[stop].first_window


@inlined
def _edge(rules: RouteRules, shift: Shift, stops: np.ndarray, position: int, number: int) -> float:
    """A time of arrival at this position: first four for each band of traffic, and then two for each window."""
    stop, of_window = stops[position], number - 4 * len(rules.traffic)
    if of_window < 0:
        band, work = rules.traffic[number // 4], service_at(rules, stops, position) if stop else shift.reload_time
        return (band.closes if number % 2 else band.opens) - (work if number % 4 > 1 else 0.0)
    if stop:
        window = rules.windows[rules.terms[stop].first_window + of_window // 2]
        return min(window.closes, rules.visits[stop].due) if number % 2 else window.opens
    return shift.end_opens if position == len(stops) - 1 else release_of(rules, stops, position + 1) - shift.reload_time


@inlined
def _is_enough(shift: Shift, best: Timing, least: Evaluation) -> bool:
    """Where time has no price, leaving later could not make it less late."""
    return not best.overrun and (not _is_priced(shift) or best.cost <= least.timing * (1 + NEGLIGIBLE))


@inlined
def _landmark(rules: RouteRules, shift: Shift, number: int, advised: float, last: float) -> float:
    """A departure that is worth a try: a late one, one as the traffic changes, or one that makes a break not due."""
    if number < 2:
        return advised if not number else last if last > advised else -np.inf
    if number < 2 + len(rules.traffic):
        band = rules.traffic[number - 2]
        return band.closes if band.speed < 1 else band.opens
    return excused_from(rules.breaks[shift.first_break + number - 2 - len(rules.traffic)])


@inlined
def _comb(
    rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, first: float, last: float, best: Timing
) -> Timing:
    """A grid over all departures, and then ever smaller steps to either side of the best."""
    step = (last - first) / GRID
    for number in range(GRID + 2 * HALVINGS):
        if number < GRID:
            departure = first + (number + 1) * step
        elif number % 2:
            departure = min(best.departure + step, last)
        elif step < FINEST_STEP:
            break
        else:
            step /= 2
            departure = max(best.departure - step, first)
        best = _follow(rules, labels, kind, stops, departure, best).timing
    return best


@compiled
def _follow(rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, departure: float, best: Timing) -> Advice:
    """Tries a departure, and the later ones that its labels advise. Returns the best timing, and the first's slack."""
    delay = slack = 0.0
    for turn in range(MOST_DELAYS):
        label_duty(rules, labels, kind, stops, departure)
        advice = _advice(rules, labels, rules.shifts[kind], departure)
        best, slack = advice.timing if _is_better(advice.timing, best) else best, slack if turn else advice.slack
        if advice.timing.label < 0 and turn:  # traffic or a break made the delay too long
            delay /= 2
            departure -= delay
        elif advice.delay > 0:
            delay = advice.delay
            departure += delay
        else:
            break
    return Advice(best, 0.0, slack)


@inlined
def _advice(rules: RouteRules, labels: Labels, shift: Shift, departure: float) -> Advice:
    frontier, slack = labels.frontier[0], 0.0
    best = promised = Timing(np.inf, np.inf, np.inf, departure, -1)
    for index in range(frontier.first, frontier.end):
        label = labels.pool[index]
        if label.standing != FINISHED:
            continue
        duration = label.time - departure
        timing = _timing(rules, shift, label, duration, departure, index)
        # It is made later still only if the duty would else be too long.
        delay = min(label.waiting, max(label.punctual, min(label.slack, duration - shift.max_duration)))
        delayed = _timing(rules, shift, label, duration - delay, departure + delay, index)
        best = timing if _is_better(timing, best) else best
        promised = delayed if _is_better(delayed, promised) else promised
        slack = max(slack, label.punctual)
    return Advice(best, promised.departure - departure if _is_better(promised, best) else 0.0, slack)


@inlined
def _timing(rules: RouteRules, shift: Shift, label: Label, duration: float, departure: float, index: int) -> Timing:
    cost = label.late + time_cost(rules, shift, duration)
    return Timing(_overrun(rules, shift, label, duration), cost, duration, departure, index)


@inlined
def _overrun(rules: RouteRules, shift: Shift, label: Label, duration: float) -> float:
    """Without traffic, the segments have already judged the driving."""
    overrun = max(duration - shift.max_duration, label.driving - shift.max_driving if len(rules.traffic) else 0.0)
    return overrun if overrun > OVERRUN else 0.0


@inlined
def _is_better(one: Timing, other: Timing) -> bool:
    if one.overrun != other.overrun:
        return one.overrun < other.overrun
    if abs(one.cost - other.cost) > NEGLIGIBLE / 1000 * one.cost:
        return one.cost < other.cost
    return one.duration < other.duration * (1 - NEGLIGIBLE)
