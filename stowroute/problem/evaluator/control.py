"""A planner's rules within one duty: the order of its stops, who shares a trip, its arrivals at sites, and its name.

What they ask of several duties together is in `problem/control.py`.
"""

from typing import NamedTuple

import numpy as np

from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.evaluator.rules import FIRST, LAST, NO_NAME, RouteRules, Tie
from stowroute.problem.evaluator.segments import LOCKS, NOTHING, ORDER, PARTED, POSITION, Breach, is_arrival


class Judgement(NamedTuple):
    breach: Breach  # its amount is the other customer concerned
    name: int  # that the vehicle should have, or NO_NAME
    lock: int  # the name that it must have, or NO_NAME
    kept: float  # what that name saves
    moved: float  # the price of the visits that were expected of other vehicles
    arrivals: float  # the price of those at shared sites, as if none were the day's first


@inlined
def _unruled(rules: RouteRules, kind: int, stops: np.ndarray, claims: np.ndarray) -> Judgement:
    return Judgement(Breach(NOTHING, 0.0, 0), NO_NAME, NO_NAME, 0.0, 0.0, 0.0)


@only_with("duties", otherwise=_unruled, inline=False)
def judge(rules: RouteRules, kind: int, stops: np.ndarray, claims: np.ndarray) -> Judgement:
    """`claims` says by name whether another vehicle has it. If it is empty, the duty gets the best of all names."""
    if not len(rules.controls):
        return _unruled(rules, kind, stops, claims)
    breach, locked, previous, arrivals, expected = Breach(NOTHING, 0.0, 0), 0, 0, 0, 0
    for position in range(len(stops)):
        stop = stops[position]
        if stop:
            control = rules.controls[stop]
            arrivals, expected = arrivals + is_arrival(rules, previous, stop), expected + expectations(rules, stop)
            locked = stop if control.lock and not locked else locked
            if breach.rule == NOTHING:
                breach = _broken_at(rules, stops, position, previous, locked)
        previous = stop
    lock = rules.controls[locked].lock
    name, votes = (lock, _votes(rules, stops, lock)) if lock else _best_name(rules, kind, stops, claims, expected)
    price = rules.moved_price
    return Judgement(breach, name, lock, price * votes, price * (expected - votes), rules.arrival_price * arrivals)


@inlined
def may_follow(rules: RouteRules, previous: int, customer: int) -> bool:
    """0 stands for the depot."""
    is_barred = rules.controls[previous].position == LAST or rules.controls[customer].position == FIRST
    return not (previous > 0 and customer > 0 and is_barred)


@inlined
def expectations(rules: RouteRules, customer: int) -> int:
    """Of its usual vehicle, and of the one that an earlier plan gave it. Each is met or paid for."""
    return rules.controls[customer].end_expected - rules.controls[customer].first_expected


@inlined
def votes_of(rules: RouteRules, customer: int, name: int) -> int:
    """How many of its expectations the vehicle of this name meets."""
    votes = 0
    for index in range(rules.controls[customer].first_expected, rules.controls[customer].end_expected):
        votes += rules.expected[index] == name
    return votes


@inlined
def is_free(rules: RouteRules, kind: int, name: int, claims: np.ndarray) -> bool:
    return rules.name_types[name] == kind and not (len(claims) > 0 and claims[name] > 0)  # type: ignore[no-any-return]


@inlined
def _broken_at(rules: RouteRules, stops: np.ndarray, position: int, previous: int, locked: int) -> Breach:
    stop = stops[position]
    control = rules.controls[stop]
    if not may_follow(rules, previous, stop):
        is_own = control.position == FIRST
        return Breach(POSITION, float(previous if is_own else stop), position if is_own else position - 1)
    if control.lock and control.lock != rules.controls[locked].lock:
        return Breach(LOCKS, float(locked), position)
    for index in range(control.first_tie, control.end_tie):
        tie = rules.ties[index]
        if not tie.comes_sooner and not _is_further_on(stops, position, tie.other):  # each has two ends
            rule = _broken_tie(stops, position, tie)
            if rule != NOTHING:
                return Breach(rule, float(tie.other), position)
    return Breach(NOTHING, 0.0, 0)


@inlined
def _is_further_on(stops: np.ndarray, position: int, customer: int) -> bool:
    """In the same trip."""
    while stops[position] and stops[position] != customer:
        position += 1
    return stops[position] > 0  # type: ignore[no-any-return]


@compiled
def _broken_tie(stops: np.ndarray, position: int, tie: Tie) -> int:
    """Where the other customer is not further on in the trip."""
    for other in range(len(stops)):
        if stops[other] == tie.other:
            is_same_trip = other < position and _is_further_on(stops, other, stops[position])
            return PARTED if not is_same_trip else ORDER if tie.comes_later else NOTHING
    return NOTHING


@compiled
def _votes(rules: RouteRules, stops: np.ndarray, name: int) -> int:
    votes = 0
    for position in range(len(stops)):
        votes += votes_of(rules, stops[position], name)
    return votes


@inlined
def _best_name(rules: RouteRules, kind: int, stops: np.ndarray, claims: np.ndarray, expected: int) -> tuple[int, int]:
    """With its votes. Mostly the first that is tried has a majority, which no other can beat."""
    best, most = NO_NAME, 0
    for position in range(len(stops)):
        control = rules.controls[stops[position]]
        for index in range(control.first_expected, control.end_expected):
            name = rules.expected[index]
            votes = _votes(rules, stops, name) if name != best and is_free(rules, kind, name, claims) else 0
            if votes > most:
                best, most = name, votes
        if 2 * most >= expected:
            break
    return best, most
