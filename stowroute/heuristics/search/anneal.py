"""One round of ruin and recreate at a fixed temperature (Christiaens and Vanden Berghe, 2020).

The threshold of simulated annealing is drawn first, as an *allowance*: how much dearer the plan may become. Each step
takes its costs off the allowance, so the slow loader is asked only about a plan that would be accepted.
"""

import math

import numpy as np

from stowroute.heuristics.search.acceptance import accept
from stowroute.heuristics.search.fleet import choose_vehicle, has_conflict
from stowroute.heuristics.search.insertion import insert
from stowroute.heuristics.search.loading import all_load
from stowroute.heuristics.search.memory import Memory
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import aim_for_narrower, drain_discount, driving_cost, gap_cost
from stowroute.heuristics.search.priorities import priority_gain
from stowroute.heuristics.search.routes import refresh_touched, undo
from stowroute.heuristics.search.ruin import ruin
from stowroute.heuristics.search.skipping import drop_unprofitable
from stowroute.heuristics.search.state import Best, Lists, State
from stowroute.heuristics.search.timing import settle_touched
from stowroute.jit.compiling import inlined, kernel
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import Cargo

BUILDING_OPTIMISM = 0.8
REJECTED = -1.0  # an allowance


@kernel
def anneal(
    network: Network,
    state: State,
    lists: Lists,
    best: Best,
    memory: Memory,
    cargo: Cargo,
    newcomers: np.ndarray,
    iterations: int,
    halt: np.ndarray,
) -> None:
    """First inserts the absent `newcomers` one by one. Returns early when another thread sets `halt`."""
    totals, settings = state.totals[0], state.settings[0]
    for step in range(len(newcomers) + iterations):
        if halt[0]:
            break
        building, totals.favourite = step < len(newcomers), -1
        totals.optimism = BUILDING_OPTIMISM if building else uniform(state.rng)
        aim_for_narrower(network, state, building)
        if building:
            lists.waiting[0], totals.waiting, allowance = newcomers[step], 1, np.inf
            totals.bid, totals.may_open = np.inf, 0
        else:
            totals.iterations += 1
            penalties = ruin(network, state, lists, memory.sizing)
            allowance = penalties - settings.temperature * math.log(1 - uniform(state.rng))
        if _refit_ruined(network, state, memory, cargo):
            allowance = _recreate(network, state, lists, memory, cargo, allowance, building)
            allowance -= drop_unprofitable(network, state, lists)
            allowance += priority_gain(network, state, lists)
            _release_pinned(network, state, memory, cargo)
            allowance = _after_driving(network, state, allowance)
            if allowance >= 0:
                allowance -= settle_touched(network, state, allowance)
            if allowance >= 0 and all_load(network, state, lists.sequence, memory, cargo, allowance):
                accept(network, state, lists, best, memory)
                continue
        undo(network, state, lists)


@inlined
def _refit_ruined(network: Network, state: State, memory: Memory, cargo: Cargo) -> bool:
    """Gives each ruined route the vehicle that now suits it. False if swapped tails made one that none can take."""
    feasible = True
    refresh_touched(network, state)
    for entry in range(state.totals[0].touched):
        slot = state.journal[entry].slot
        carried = choose_vehicle(network, state, memory.sizing, cargo, slot)
        feasible &= carried and not has_conflict(network, state, slot)
    return feasible


@inlined
def _recreate(
    network: Network, state: State, lists: Lists, memory: Memory, cargo: Cargo, allowance: float, eager: bool
) -> float:
    """Inserts the waiting customers. Returns the allowance, less the penalties of those who found no place."""
    for position in range(state.totals[0].waiting):
        customer = lists.waiting[position]
        if not insert(network, state, lists.sequence, memory, cargo, customer, eager):
            allowance -= state.nodes[customer].penalty
    return allowance


@inlined
def _release_pinned(network: Network, state: State, memory: Memory, cargo: Cargo) -> None:
    """Routes that were pinned to the favourite type while they grew may do with a cheaper one."""
    for entry in range(state.totals[0].touched if state.totals[0].favourite >= 0 else 0):
        choose_vehicle(network, state, memory.sizing, cargo, state.journal[entry].slot)


@inlined
def _after_driving(network: Network, state: State, allowance: float) -> float:
    """What is left of the allowance for the load costs of the touched routes' loads; negative if nothing is."""
    totals, settings = state.totals[0], state.settings[0]
    for entry in range(totals.touched):
        was = state.journal[entry]
        route = state.routes[was.slot]
        if not route.on_time:  # where roads break the triangle inequality, removing a stop can make a route late
            return REJECTED
        allowance += driving_cost(network, was) - driving_cost(network, route) + settings.price * was.load_cost
        allowance -= drain_discount(settings, network.vehicles[was.vehicle].fixed_cost, was.duty_bulk)
        allowance += drain_discount(settings, network.vehicles[route.vehicle].fixed_cost, route.duty_bulk)
    totals.trial_gap = gap_cost(network, state)
    return allowance + totals.gap - totals.trial_gap
