"""Priorities: no number of lower customers outweighs one higher. They are compared in turn, and never weighted."""

import numpy as np

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, Lists, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import uniform

SINCE_BEST, THIS_ITERATION = 0, 1  # rows of `State.shortfall`


@only_with("duties")
def put_urgent_first(network: Network, state: State, lists: Lists) -> None:
    """While someone is absent, often sorts the waiting by priority, and keeps their order otherwise."""
    totals, waiting = state.totals[0], lists.waiting
    if not totals.absent or (state.shortfall.shape[1] == 1 and not totals.skipped) or uniform(state.rng) < 0.3:
        return
    for position in range(totals.waiting):
        customer = waiting[position]
        while position and _urgency(network, waiting[position - 1]) < _urgency(network, customer):
            waiting[position], position = waiting[position - 1], position - 1
        waiting[position] = customer


@inlined
def _urgency(network: Network, customer: int) -> int:
    return network.levels[customer] if network.skip_costs[customer] == np.inf else -1


@compiled
def _add_changes(network: Network, state: State, lists: Lists, row: int) -> None:
    """Adds, for each priority, how many more are absent than before this iteration."""
    for position in range(state.totals[0].waiting):
        customer = lists.waiting[position]
        node = state.nodes[customer]
        if network.skip_costs[customer] == np.inf:
            state.shortfall[row, network.levels[customer]] += int(node.route == ABSENT) - int(node.listed >= 0)


@only_with("duties", otherwise=0.0)
def priority_gain(network: Network, state: State, lists: Lists) -> float:
    """Infinite, either way, if the iteration changes how many are absent at any but the lowest priority.

    At the lowest, the penalties decide, so that the search can leave someone out for a while.
    """
    levels, gain = state.shortfall.shape[1], 0.0
    if levels > 1:
        _add_changes(network, state, lists, THIS_ITERATION)
        for level in range(levels):
            change, state.shortfall[THIS_ITERATION, level] = state.shortfall[THIS_ITERATION, level], 0
            if level and change:
                gain = np.inf if change < 0 else -np.inf
    return gain


@only_with("duties")
def count_shortfall(network: Network, state: State, lists: Lists) -> None:
    _add_changes(network, state, lists, SINCE_BEST)


def _more_absent(state: State) -> int:
    return state.totals[0].absent - state.totals[0].best_absent


@only_with("duties", otherwise=_more_absent)
def shortfall_against_best(state: State) -> int:
    """How many more are absent than in the best plan, at the highest priority where the two differ."""
    for level in range(state.shortfall.shape[1] - 1, -1, -1):
        if state.shortfall[SINCE_BEST, level]:
            return state.shortfall[SINCE_BEST, level]
    return 0
