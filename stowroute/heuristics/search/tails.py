"""Swapping two legs for two others, so that long runs of stops move as a whole (2-opt and 2-opt*)."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.legs import may_swap_tails
from stowroute.heuristics.search.links import join, turn_round
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch
from stowroute.heuristics.search.state import State
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below
from stowroute.problem.evaluator.rules import distance_between
from stowroute.problem.evaluator.segments import joined, kept, leg_between
from stowroute.problem.rows import SLACK


class End(NamedTuple):
    """A stop, and the leg beside it that is to go."""

    stop: int
    beyond: int  # the stop at that leg's other end, or 0
    leg: float  # its distance
    weight: float  # the weight of the goods for this stop, and for those on its other side
    is_onward: bool  # whether the leg leaves the stop


@compiled
def swap_legs(network: Network, state: State, seed: int, allowance: float) -> None:
    """Joins the seed to a near stop: the first for which that looks cheap enough, light enough and in time."""
    nodes, rng = state.nodes, state.rng
    for rank in range(1 + below(rng, 3), min(network.neighbours.shape[1], state.params.near_tails)):
        near, sides = network.neighbours[seed, rank], below(rng, 4)
        is_within = nodes[seed].route == nodes[near].route
        if min(nodes[seed].route, nodes[near].route) < 0 or (is_within and not network.turnable):
            continue
        # Where both legs lie on the same side, some stops are then served backwards.
        is_onward, turns = sides % 2 == 1, network.turnable > 0 and (is_within or sides > 1)
        one, other = _end(network, state, seed, is_onward), _end(network, state, near, is_onward == turns)
        added = _added_distance(network, state, one, other)
        if network.least_rate * added > allowance or one.beyond == near or other.beyond == seed:
            continue
        if is_within:
            _turn_between(network, state, one, other)
            return
        first, second = (one, other) if is_onward else (other, one)
        if _are_light_enough(network, state, one, other) and (turns or _may_follow(network, state, first, second)):
            if turns:
                slot = nodes[near].route
                touch(state, slot)
                turn_round(network, state, slot, state.routes[slot].first, state.routes[slot].last)
            _cross(network, state, first.stop, second.stop)
            return


@inlined
def _end(network: Network, state: State, stop: int, is_onward: bool) -> End:
    node = state.nodes[stop]
    if is_onward:
        return End(stop, node.next, node.onward, node.delivered, True)
    weight = state.routes[node.route].weight - node.delivered + network.rules.visits[stop].weight
    return End(stop, node.previous, node.leg, weight, False)


@inlined
def _added_distance(network: Network, state: State, one: End, other: End) -> float:
    """As if roads were as long both ways."""
    rules = network.rules
    depot = rules.shifts[state.routes[state.nodes[one.stop].route].vehicle].start
    beyond = distance_between(rules, one.beyond if one.beyond else depot, other.beyond if other.beyond else depot)
    return distance_between(rules, one.stop, other.stop) + beyond - one.leg - other.leg


@inlined
def _are_light_enough(network: Network, state: State, one: End, other: End) -> bool:
    mine, theirs = state.routes[state.nodes[one.stop].route], state.routes[state.nodes[other.stop].route]
    most = max(network.vehicles[mine.vehicle].max_weight, network.vehicles[theirs.vehicle].max_weight) + SLACK
    return mine.weight + theirs.weight - most <= one.weight + other.weight <= most


@inlined
def _may_follow(network: Network, state: State, first: End, second: End) -> bool:
    """By the leg between the two alone."""
    if not may_swap_tails(network, state, first.stop, second.stop):
        return False
    if not network.timed:
        return True
    before, after = state.nodes[first.stop], state.nodes[second.stop]
    leg = leg_between(network.rules, network.rules.shifts[state.routes[before.route].vehicle], first.stop, second.stop)
    return joined(kept(before.head), leg, kept(after.tail)).ends < np.inf


@inlined
def _turn_between(network: Network, state: State, one: End, other: End) -> None:
    """Reverses the stops between their two legs."""
    ahead, behind, slot = one.stop, one.stop, state.nodes[one.stop].route
    while ahead != other.stop and behind != other.stop:
        ahead, behind = state.nodes[ahead].next if ahead else 0, state.nodes[behind].previous if behind else 0
    earlier, later = (one, other) if ahead == other.stop else (other, one)
    touch(state, slot)
    if one.is_onward:
        turn_round(network, state, slot, earlier.beyond, later.stop)
    else:
        turn_round(network, state, slot, earlier.stop, later.beyond)


@inlined
def _cross(network: Network, state: State, seed: int, other: int) -> None:
    """Makes `other` follow `seed`, and gives the seed's tail to the other route."""
    nodes = state.nodes
    mine, theirs = nodes[seed].route, nodes[other].route
    touch(state, mine)
    touch(state, theirs)
    my_route, their_route = state.routes[mine], state.routes[theirs]
    my_tail, my_last = nodes[seed].next, my_route.last
    their_head, their_last = nodes[other].previous, their_route.last
    join(network, state, mine, seed, other)
    join(network, state, theirs, their_head, my_tail)
    my_route.is_stale = their_route.is_stale = 1
    my_route.last, their_route.last = their_last, my_last if my_tail else their_head
