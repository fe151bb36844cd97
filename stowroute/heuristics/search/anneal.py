"""One round of ruin and recreate at a fixed temperature (Christiaens and Vanden Berghe, 2020).

The threshold of simulated annealing is drawn first, as an *allowance*: how much dearer the plan may become. Each step
takes its costs off the allowance, so the slow loader is asked only about a plan that would be accepted.
"""

import math

import numpy as np

from stowroute.heuristics.search.acceptance import accept
from stowroute.heuristics.search.chains import call_up_chains
from stowroute.heuristics.search.control import is_torn, shares_its_name
from stowroute.heuristics.search.fleet import choose_vehicle, has_conflict
from stowroute.heuristics.search.insertion import insert
from stowroute.heuristics.search.loading import all_load
from stowroute.heuristics.search.memory import Memory
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import aim_for_narrower, drain_discount, driving_cost, gap_cost
from stowroute.heuristics.search.priorities import priority_gain
from stowroute.heuristics.search.routes import mark_changes, refresh_touched, undo
from stowroute.heuristics.search.ruin import ruin
from stowroute.heuristics.search.skipping import drop_unprofitable
from stowroute.heuristics.search.state import Best, Lists, State
from stowroute.heuristics.search.timing import retime, settle_touched
from stowroute.jit.compiling import inlined, kernel
from stowroute.jit.rng import uniform
from stowroute.loaders.interface import Cargo
from stowroute.problem.evaluator.rules import is_controlled

BUILDING_OPTIMISM = 0.8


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
            if state.nodes[newcomers[step]].route >= 0:  # it came with its chain
                totals.waiting = 0
            call_up_chains(network, state, lists)
        else:
            totals.iterations += 1
            allowance = -settings.temperature * math.log(1 - uniform(state.rng))
            allowance += ruin(network, state, lists, memory.sizing, allowance)
        if not (totals.touched or totals.waiting):
            continue
        if _refit_ruined(network, state, memory, cargo):
            allowance = _recreate(network, state, lists, memory, cargo, allowance, building)
            if allowance > -np.inf and _is_acceptable(network, state, lists, memory, cargo, allowance):
                accept(network, state, lists, best, memory)
                continue
        undo(network, state)


@inlined
def _is_acceptable(
    network: Network, state: State, lists: Lists, memory: Memory, cargo: Cargo, allowance: float
) -> bool:
    """Whether the edits change the plan, within the allowance. The slowest tests come last."""
    allowance -= drop_unprofitable(network, state, lists)
    allowance += priority_gain(network, state, lists)
    _release_pinned(network, state, memory, cargo)
    _yield_locked_names(network, state)
    if not _are_on_time(state):
        return False
    state.totals[0].trial_gap = gap_cost(network, state)
    allowance += _saving(network, state) + state.totals[0].gap - state.totals[0].trial_gap
    if not (allowance >= 0 and mark_changes(state)):
        return False
    allowance -= settle_touched(network, state, allowance)
    return allowance >= 0 and all_load(network, state, lists.sequence, memory, cargo, allowance)


@inlined
def _refit_ruined(network: Network, state: State, memory: Memory, cargo: Cargo) -> bool:
    """Gives each ruined route the vehicle that now suits it. False if swapped tails made one that none can take."""
    feasible = True
    refresh_touched(network, state)
    for entry in range(state.totals[0].touched):
        slot = state.journal.routes[entry].slot
        carried = choose_vehicle(network, state, memory.sizing, cargo, slot)
        feasible &= carried and not (has_conflict(network, state, slot) or is_torn(network, state, slot))
    return feasible


@inlined
def _recreate(
    network: Network, state: State, lists: Lists, memory: Memory, cargo: Cargo, allowance: float, eager: bool
) -> float:
    """Inserts the waiting customers. Returns the allowance, less the penalties of those who found no place.

    It gives up, with minus infinity, as soon as nothing is left of that.
    """
    totals = state.totals[0]
    totals.affordable = np.inf
    if network.may_give_up and totals.favourite < 0 and _are_on_time(state):
        totals.affordable = allowance + _saving(network, state)
    for position in range(totals.waiting):
        customer = lists.waiting[position]
        if not insert(network, state, lists.sequence, memory, cargo, customer, eager):
            allowance -= state.nodes[customer].penalty
            totals.affordable -= state.nodes[customer].penalty
        if totals.affordable < 0:
            return -np.inf
    return allowance


@inlined
def _release_pinned(network: Network, state: State, memory: Memory, cargo: Cargo) -> None:
    """Routes that were pinned to the favourite type while they grew may do with a cheaper one."""
    for entry in range(state.totals[0].touched if state.totals[0].favourite >= 0 else 0):
        choose_vehicle(network, state, memory.sizing, cargo, state.journal.routes[entry].slot)


@inlined
def _yield_locked_names(network: Network, state: State) -> None:
    """A duty that had its name before a locked customer joined another now looks for a free one."""
    for entry in range(state.totals[0].touched if is_controlled(network.rules) else 0):
        slot = state.journal.routes[entry].slot
        if shares_its_name(state, slot):
            retime(network, state, slot, 0)


@inlined
def _are_on_time(state: State) -> bool:
    """Where roads break the triangle inequality, even removing a stop can make a route late."""
    on_time = True
    for entry in range(state.totals[0].touched):
        on_time &= state.routes[state.journal.routes[entry].slot].on_time > 0
    return on_time


@inlined
def _saving(network: Network, state: State) -> float:
    """On the touched routes as they stand, if their loads were to cost nothing."""
    settings, saving = state.settings[0], 0.0
    for entry in range(state.totals[0].touched):
        was = state.journal.routes[entry]
        route = state.routes[was.slot]
        saving += driving_cost(network, was) - driving_cost(network, route) + settings.price * was.load_cost
        if settings.draining:
            saving -= drain_discount(settings, network.vehicles[was.vehicle].fixed_cost, was.duty_bulk)
            saving += drain_discount(settings, network.vehicles[route.vehicle].fixed_cost, route.duty_bulk)
    return saving
