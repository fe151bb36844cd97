"""The tuned constants of the subproblems. `scripts/tune.py` tunes them again; users need not."""

from typing import NamedTuple


class SubproblemParams(NamedTuple):
    """`SearchParams` has the switches."""

    # Variants of a route (`substitutes.py`).
    district: int = 600  # customers, at most; on a larger day the search goes on with the others meanwhile
    near: int = 12  # a route may take on so many neighbours of each of its stops
    near_absent: int = 40  # and an absent customer who has one of its stops among so many neighbours
    most_stuck: int = 3  # absent customers for whom routes drop several stops at once
    hosts: int = 4  # the routes that do so for each
    reach: float = 1.0  # by how many mean legs a newcomer's detour may exceed its present one
    difference: int = 3  # the most stops that a pooled route adds and drops; with more, CP-SAT finds little in time
    tries: int = 6  # the most at loading one variant
    above_least: int = 1  # mixed orders; a load with more is not looked for
    doubt: float = 0.25  # mixed orders that a variant is expected to need above its least, for each try that it takes

    # One exchange (`exchange.py`).
    pricings: int = 12  # the most times that the relaxation is solved
    entering: int = 400  # variants that join it each time
    runners_up: int = 200  # variants that it does not use but are tried all the same, by least reduced cost
    columns: int = 2000  # loaded variants that CP-SAT gets, likewise
    choice_seconds: float = 0.5  # for CP-SAT
    exchange_from: float = 0.65  # the share of the search after which exchanges begin
    exchange_share: float = 0.02  # of the time, for each series of them
    spacing: float = 4.0  # the least time from one series to the next, in such shares; likewise for re-picking

    # Re-picking (`repick.py`).
    longest_change: int = 10  # stops that change places in another order
    hoped_for: float = 1.5  # mixed orders that another order might save, and so the dearest detour that is looked at
    orders: int = 12  # that are loaded, of those whose bound promises a gain
    repick_from: float = 0.7  # the share of the search after which it begins
    second_opinions: float = 0.3  # the share of the time that it leaves which goes to CP-SAT (`reload.py`)
