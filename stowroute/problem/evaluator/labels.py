"""The ways of driving a duty from one departure time: which window to use, and where to take the breaks.

It is a labelling algorithm, as for the scheduling of lorry drivers (Goel, 2010). A duty is a row of steps, each an
`Activity`: a drive and then a piece of work. A label is one way to have come so far. It either finishes its step, or
drives as far as it may and takes a break. Of the labels that finish a step, those that another beats are dropped.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Row, Table, new_table
from stowroute.problem.evaluator.duty import release_of
from stowroute.problem.evaluator.rules import MealBreak, RouteRules, Shift, is_controlled, time_between
from stowroute.problem.evaluator.segments import lateness_cost
from stowroute.problem.evaluator.traffic import drive, drive_back, service_at
from stowroute.problem.rows import NEVER, SLACK

DEPARTURE, SERVICE, ARRIVAL, RELOAD, BREAK = range(5)  # what a label's last event was
OPEN, FINISHED, BEATEN = range(3)  # where a label stands with the step in hand
MOST_LABELS = 24  # that go on from one step
LABELS_PER_STOP, SPARE_LABELS = 64, 4096  # room in the pool; the spare ones are for the rests of very long drives
MEALS_TRIED = 2  # of those still to be taken, in the order of their closing
NO_MEAL = -1
HAIR = SLACK / 4  # on the limits of a rest


class Label(Row):
    time: float  # when its last event ends
    began: float  # when that event began
    halted: float  # when the vehicle stopped driving, before that event
    left: float  # the driving that is left of the step, at the usual speed
    driven: float  # since the last rest
    worked: float  # likewise
    driving: float  # in the whole duty so far
    late: float  # the cost of lateness so far, and of services outside their promised times
    waiting: float  # so far; a later departure would save it
    slack: float  # how much later the departure could be, within the hard windows
    punctual: float  # the same without more lateness
    event: int  # DEPARTURE, SERVICE, ARRIVAL, RELOAD or BREAK
    meals: int  # a bit for each of the type's meal breaks that is taken, or not due
    parent: int  # the label before it, or -1
    standing: int  # OPEN, FINISHED or BEATEN


class Frontier(Row):
    first: int  # the first label that was made in this step
    end: int  # the number of labels in all
    finished: int  # how many have finished this step and are not beaten
    may_delay: int  # whether a later departure is of any interest
    times_breaks: int  # whether breaks are also tried early, so as to fall in slow traffic


class Labels(NamedTuple):
    """Working space for one thread."""

    pool: Table[Label]
    frontier: Table[Frontier]  # one row


class Activity(NamedTuple):
    event: int  # what it ends with
    customer: int  # for a service, else 0
    driving: float  # at the usual speed
    work: float  # that cannot be broken
    opens: float  # at a depot, the earliest time of the event
    closes: float  # and the latest


def new_labels(stops: int) -> Labels:
    return Labels(new_table(Label, LABELS_PER_STOP * stops + SPARE_LABELS), new_table(Frontier, 1))


@inlined
def excused_from(meal: MealBreak) -> float:
    """A duty that begins this late does not owe the break, which the driver can have had before it."""
    return meal.opens + meal.duration


@compiled
def label_duty(rules: RouteRules, labels: Labels, kind: int, stops: np.ndarray, departure: float) -> None:
    """Afterwards the FINISHED labels from `frontier.first` on are the ways of ending the duty."""
    shift = rules.shifts[kind]
    _begin(rules, labels, shift, departure)
    here, position, event = shift.start, 0, ARRIVAL if shift.under_way else DEPARTURE
    while position < len(stops) and labels.frontier[0].finished:
        stop = stops[position]
        if event == ARRIVAL:
            step = Activity(RELOAD, 0, 0.0, shift.reload_time, 0.0, NEVER)
        elif event == RELOAD:
            step = Activity(DEPARTURE, 0, 0.0, 0.0, release_of(rules, stops, position), shift.depot_closes)
        else:
            is_last = position == len(stops) - 1
            place = stop if stop else shift.end if is_last else shift.start
            driving = time_between(rules, here, place) * shift.pace
            if stop:
                step = Activity(SERVICE, stop, driving, service_at(rules, stops, position), 0.0, NEVER)
            elif is_last:
                step = Activity(ARRIVAL, 0, driving, 0.0, shift.end_opens, shift.latest)
            else:
                step = Activity(ARRIVAL, 0, driving, 0.0, 0.0, shift.depot_closes)
            here, position = place, position + 1
        _take_step(rules, labels, shift, step)
        event = step.event


@inlined
def _begin(rules: RouteRules, labels: Labels, shift: Shift, departure: float) -> None:
    frontier, root = labels.frontier[0], labels.pool[0]
    frontier.first, frontier.end = 0, 1
    frontier.finished = departure <= shift.depot_closes + SLACK
    root.time = root.began = root.halted = departure
    root.driven, root.worked, root.late, root.waiting = shift.driven, shift.worked, 0.0, 0.0
    root.driving = 0.0
    root.slack = root.punctual = max(shift.depot_closes - departure, 0.0) if frontier.may_delay else 0.0
    root.event, root.parent, root.meals = ARRIVAL if shift.under_way else DEPARTURE, -1, 0
    root.standing = FINISHED if frontier.finished else BEATEN
    for meal in range(0 if shift.under_way else shift.end_break - shift.first_break):
        if excused_from(rules.breaks[shift.first_break + meal]) <= departure:
            root.meals |= 1 << meal


@inlined
def _take_step(rules: RouteRules, labels: Labels, shift: Shift, step: Activity) -> None:
    frontier = labels.frontier[0]
    index = frontier.first
    for earlier in range(frontier.first, frontier.end):
        label = labels.pool[earlier]
        label.standing = OPEN if label.standing == FINISHED else BEATEN
    frontier.first, frontier.finished = frontier.end, 0
    while index < frontier.end:  # a break makes another open label, which this loop comes to in its turn
        if labels.pool[index].standing == OPEN:
            left = step.driving if index < frontier.first else labels.pool[index].left
            _extend(rules, labels, shift, step, index, left)
        index += 1


@inlined
def _extend(rules: RouteRules, labels: Labels, shift: Shift, step: Activity, index: int, left: float) -> None:
    """Makes the labels that follow from one: without a break, with a meal break, and with a rest."""
    label = labels.pool[index]
    arrival, _ = drive(rules, label.time, left, np.inf)
    start = _last_start(rules, step, arrival)
    if start == np.inf:
        return
    tired = label.time + min(shift.rest_driving - label.driven, shift.rest_work - label.worked)
    lingers = step.event == ARRIVAL and arrival < step.opens - SLACK  # on the way, until its last depot opens
    if lingers:
        idle = drive_back(rules, step.opens, left) - label.time
        if _pause(rules, labels, shift, index, left, label.time, NO_MEAL, idle):
            labels.pool[labels.frontier[0].end - 1].waiting += idle * labels.frontier[0].may_delay
    must_rest = arrival > tired + HAIR or label.worked + arrival - label.time + step.work > shift.rest_work + HAIR
    if not must_rest and not lingers:
        _finish(rules, labels, shift, step, index, arrival)
    # A break at the gate of a shut depot would be an arrival.
    halts = label.time if lingers and not must_rest else min(arrival, max(tired, label.time))
    _try_meals(rules, labels, shift, step, index, left, halts, start + step.work)
    # A rest that is neither needed now nor hidden in waiting is as well taken later.
    may_wait = step.event != ARRIVAL and _last_opening(rules, step) > arrival
    is_tiring = label.driven + label.worked > 0 or halts > label.time
    if shift.rest_duration < np.inf and is_tiring and (must_rest or may_wait or labels.frontier[0].times_breaks):
        _pause_by(rules, labels, shift, index, left, halts, NO_MEAL, shift.rest_duration)


@inlined
def _last_start(rules: RouteRules, step: Activity, arrival: float) -> float:
    """Of the work, in the last window and with no break; infinite if the vehicle comes too late."""
    if not step.customer:
        return max(arrival, step.opens) if arrival <= step.closes + SLACK else np.inf
    visit = rules.visits[step.customer]
    return max(arrival, _last_opening(rules, step)) if arrival <= visit.closes + SLACK else np.inf


@inlined
def _last_opening(rules: RouteRules, step: Activity) -> float:
    return rules.windows[rules.terms[step.customer].end_window - 1].opens if step.customer else step.opens


@inlined
def _try_meals(
    rules: RouteRules, labels: Labels, shift: Shift, step: Activity, index: int, left: float, halts: float, ends: float
) -> None:
    """Each is taken as late in the drive as it can be, and only if it opens before the step `ends`."""
    label, tried = labels.pool[index], 0
    for meal in range(shift.end_break - shift.first_break):
        if label.meals >> meal & 1 or tried == MEALS_TRIED:
            continue
        due, tried = rules.breaks[shift.first_break + meal], tried + 1
        # A meal on arriving at a depot belongs to the reloading that follows, if any does.
        is_early = step.event != ARRIVAL or min(halts, due.closes) < ends - SLACK
        if due.opens < ends and label.time <= due.closes + SLACK and is_early:
            when, ends_by = min(halts, due.closes), _next_meal_by(rules, shift, label.meals | 1 << meal)
            latest = max(min(when, ends_by - due.duration), label.time)
            _pause_by(rules, labels, shift, index, left, latest, meal, due.duration)
            if due.duration < shift.rest_duration < np.inf:  # or it is drawn out, to count as a rest too
                latest = max(min(when, ends_by - shift.rest_duration), label.time)
                _pause_by(rules, labels, shift, index, left, latest, meal, shift.rest_duration)


@inlined
def _next_meal_by(rules: RouteRules, shift: Shift, taken: int) -> float:
    """When the first of the other meals must begin, if all are to be taken in the order of their closing."""
    latest = np.inf
    for meal in range(shift.end_break - shift.first_break - 1, -1, -1):
        if not taken >> meal & 1:
            due = rules.breaks[shift.first_break + meal]
            latest = min(due.closes, latest - due.duration)
    return latest


@inlined
def _child(labels: Labels, index: int, event: int, halted: float, began: float) -> Label:
    """The pool's next label, after driving until `halted` and waiting until `began`. It does not count yet."""
    frontier = labels.frontier[0]
    child = labels.pool[frontier.end]
    copy_row(child, labels.pool[index])
    child.driven, child.worked = child.driven + (halted - child.time), child.worked + (halted - child.time)
    child.driving += halted - child.time
    child.waiting += (began - halted) * frontier.may_delay
    child.event, child.parent, child.halted, child.began = event, index, halted, began
    return child


@inlined
def _keep_before(label: Label, time: float, due: float, closes: float) -> None:
    """Limits the delay of the departure, so that what happens at this time stays within its window."""
    label.slack = min(label.slack, label.waiting + max(closes - time, 0.0))
    label.punctual = min(label.punctual, label.slack, label.waiting + max(due - time, 0.0))


@compiled
def _pause_by(
    rules: RouteRules, labels: Labels, shift: Shift, index: int, left: float, latest: float, meal: int, duration: float
) -> None:
    """At the latest time and, if breaks are timed, so as to begin as the traffic slows or to end as it quickens."""
    _pause(rules, labels, shift, index, left, latest, meal, duration)
    label = labels.pool[index]
    earliest = label.time if meal == NO_MEAL else max(label.time, rules.breaks[shift.first_break + meal].opens)
    for number in range(2 * len(rules.traffic) * labels.frontier[0].times_breaks):
        band, is_end = rules.traffic[number // 2], number % 2 == 1
        edge, slows = band.closes if is_end else band.opens, (band.speed < 1) != is_end
        when = max(edge if slows else edge - duration, earliest)
        is_idle = meal == NO_MEAL and when == label.time and not label.driven + label.worked
        if edge > earliest and when < latest and not is_idle:
            _pause(rules, labels, shift, index, left, when, meal, duration)


@compiled
def _pause(
    rules: RouteRules, labels: Labels, shift: Shift, index: int, left: float, until: float, meal: int, duration: float
) -> bool:
    """Drives until a time at most, and takes a break there. False if the pool is full."""
    if labels.frontier[0].end >= len(labels.pool):
        return False
    set_out = labels.pool[index].time
    halted, left = drive(rules, set_out, left, until)
    began = halted if meal == NO_MEAL else max(halted, rules.breaks[shift.first_break + meal].opens)
    child = _child(labels, index, BREAK, halted, began)
    if meal != NO_MEAL:  # after a later departure it would be taken earlier in the same drive
        closes = rules.breaks[shift.first_break + meal].closes
        _keep_before(child, set_out + (began - halted), closes, closes)
        child.meals |= 1 << meal
    if duration >= shift.rest_duration:
        child.driven = child.worked = 0.0
    child.time, child.left, child.standing = began + duration, left, OPEN
    labels.frontier[0].end += 1
    return True


@inlined
def _finish(rules: RouteRules, labels: Labels, shift: Shift, step: Activity, index: int, arrival: float) -> None:
    """Does the step's work: at a customer, in each window that is still open."""
    terms = rules.terms[step.customer]
    for number in range(terms.first_window, terms.end_window):
        opens, closes, due = step.opens, step.closes, step.closes
        if step.customer:
            opens, closes = rules.windows[number].opens, rules.windows[number].closes
            due = min(closes, rules.visits[step.customer].due)
        if arrival > closes + SLACK:
            continue
        start, promised = arrival if step.event == ARRIVAL else max(arrival, opens), -np.inf
        if is_controlled(rules) and step.customer:
            control = rules.controls[step.customer]
            promised, due = control.promised_from, min(due, control.promised_by)
        for waits in range(1 + (start < min(promised, closes))):  # too early, or else at the promised time
            if labels.frontier[0].end >= len(labels.pool):
                return
            start = min(promised, closes) if waits else start
            child = _child(labels, index, step.event, arrival, start)
            child.time, child.worked, child.standing = start + step.work, child.worked + step.work, FINISHED
            child.late += lateness_cost(rules, step.customer, start) if step.customer else 0.0
            child.late += rules.controls[step.customer].drift_price * (promised - start) if start < promised else 0.0
            _keep_before(child, start, due, closes)
            if _can_still_eat(rules, shift, child):
                _admit(labels, shift, child)


@inlined
def _can_still_eat(rules: RouteRules, shift: Shift, label: Label) -> bool:
    """Whether every meal break that it has not taken can yet be taken, or escaped by ending the duty."""
    for meal in range(shift.end_break - shift.first_break):
        if not label.meals >> meal & 1:
            closes = rules.breaks[shift.first_break + meal].closes
            _keep_before(label, label.time, closes, closes)
            return label.time <= closes + SLACK  # the others close later
    return True


@inlined
def _admit(labels: Labels, shift: Shift, new: Label) -> None:
    """Counts a label that has finished the step, unless another beats it."""
    frontier, latest = labels.frontier[0], -1
    for index in range(frontier.first, frontier.end):
        other = labels.pool[index]
        if other.standing != FINISHED:
            continue
        if _beats(shift, other, new):
            return
        if _beats(shift, new, other):
            other.standing, frontier.finished = BEATEN, frontier.finished - 1
        elif latest < 0 or other.time > labels.pool[latest].time:
            latest = index
    if frontier.finished >= MOST_LABELS:
        if new.time >= labels.pool[latest].time:
            return
        labels.pool[latest].standing, frontier.finished = BEATEN, frontier.finished - 1
    frontier.end, frontier.finished = frontier.end + 1, frontier.finished + 1


@inlined
def _beats(shift: Shift, one: Label, other: Label) -> bool:
    """Whether it is as well off after any delay of the departure, if need be by resting first."""
    is_fresher = shift.rest_duration == np.inf or (one.driven <= other.driven and one.worked <= other.worked)
    ready = one.time if is_fresher else one.time + shift.rest_duration
    return (
        ready <= other.time
        and ready - one.waiting <= other.time - other.waiting + HAIR
        and one.slack >= other.slack - HAIR
        and one.punctual >= other.punctual - HAIR
        and (shift.max_driving == np.inf or one.driving <= other.driving + HAIR)
        and one.late <= other.late
        and not other.meals & ~one.meals
    )
