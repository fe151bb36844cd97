"""Handing routes to the compiled search, and taking them back."""

import numpy as np

from stowroute.heuristics.search.acceptance import save_best
from stowroute.heuristics.search.links import count_delivered, link
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import driving_cost, gap_cost
from stowroute.heuristics.search.routes import close_journal, refresh
from stowroute.heuristics.search.state import Best, State
from stowroute.heuristics.search.timing import settle
from stowroute.jit.compiling import kernel


@kernel
def install(network: Network, state: State, best: Best, lengths: np.ndarray, stops: np.ndarray) -> None:
    """Links the first routes, whose vehicles, duties and loads are set, and makes them the best so far."""
    totals, position = state.totals[0], 0
    totals.unsaved, totals.slots = len(lengths), len(lengths)
    for slot in range(len(lengths)):
        for _ in range(lengths[slot]):
            link(network, state, slot, state.routes[slot].last, stops[position])
            position += 1
    for slot in range(len(lengths)):
        refresh(network, state, slot)
        count_delivered(network, state, slot)
    for slot in range(len(lengths)):
        settle(network, state, slot, True)
        totals.cost += (
            driving_cost(network, state.routes[slot]) + state.settings[0].price * state.routes[slot].load_cost
        )
        best.unsaved[slot] = slot
    totals.gap = gap_cost(network, state)
    totals.cost += totals.gap
    close_journal(state)
    save_best(state, best)


@kernel
def list_routes(firsts: np.ndarray, following: np.ndarray, stops: np.ndarray) -> None:
    position = 0
    for route in range(len(firsts)):
        stop = firsts[route]
        while stop:
            stops[position], stop, position = stop, following[stop], position + 1
