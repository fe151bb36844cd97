"""The ways of breaking up part of a plan. Each starts from a seed customer and touches only routes near it."""

from stowroute.heuristics.search.routes import join, take_out, touch
from stowroute.heuristics.search.state import Lists, Network, State
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, uniform
from stowroute.problem.problem import SLACK

LONGEST_STRING = 10
SPLIT_CHANCE = 0.5


@compiled
def remove_strings(network: Network, state: State, lists: Lists, seed: int) -> None:
    """A string of consecutive stops from each of a few routes (Christiaens and Vanden Berghe, 2020)."""
    tally, rng, nodes = state.tally[0], state.rng, state.nodes
    mean_length = (tally.members - tally.absent) / max(len(state.vacant) - tally.vacant, 1)
    longest = max(min(LONGEST_STRING, mean_length), 1.0)
    strings = int(1 + uniform(rng) * max(4 * state.settings[0].removed / (1 + longest) - 1, 1.0))
    for rank in range(network.neighbours.shape[1]):
        customer = network.neighbours[seed, rank]
        slot = nodes[customer].route
        if slot < 0 or state.routes[slot].touched:
            continue
        touch(state, slot)
        length = state.routes[slot].length
        taken = min(int(1 + uniform(rng) * min(length, longest)), length)
        spared = 1 + below(rng, length - taken) if 1 < taken < length and uniform(rng) < SPLIT_CHANCE else 0
        first = last = customer
        behind = below(rng, taken + spared)
        for step in range(taken + spared - 1):
            if nodes[first].previous and (step < behind or not nodes[last].next):
                first = nodes[first].previous
            else:
                last = nodes[last].next
        spare_from = 1 + below(rng, taken - 1)
        for step in range(taken + spared):
            following = nodes[first].next
            if not spare_from <= step < spare_from + spared:
                take_out(state, lists, first)
            first = following
        strings -= 1
        if not strings:
            break


@inlined
def remove_related(network: Network, state: State, lists: Lists, seed: int) -> None:
    """A few single stops near the seed."""
    left = 1 + below(state.rng, int(state.settings[0].removed))
    for rank in range(network.neighbours.shape[1]):
        customer = network.neighbours[seed, rank]
        slot = state.nodes[customer].route
        if slot >= 0 and (rank == 0 or uniform(state.rng) < 0.4):
            touch(state, slot)
            take_out(state, lists, customer)
            left -= 1
            if not left:
                break


@inlined
def remove_route(network: Network, state: State, lists: Lists, seed: int) -> None:
    """The whole of the lightest route among the seed's nearest."""
    lightest = -1
    for rank in range(min(network.neighbours.shape[1], 4)):
        slot = state.nodes[network.neighbours[seed, rank]].route
        if slot >= 0 and (lightest < 0 or state.routes[slot].bulk < state.routes[lightest].bulk):
            lightest = slot
    if lightest >= 0:
        _empty(state, lists, lightest)


@inlined
def change_fleet(network: Network, state: State, lists: Lists, seed: int) -> None:
    """Up to three near routes, to be made again on one type. Insertion alone never pays for a larger vehicle."""
    left, state.tally[0].favourite = 1 + int(3 * uniform(state.rng) ** 1.5), below(state.rng, len(network.vehicles))
    for rank in range(network.neighbours.shape[1]):
        slot = state.nodes[network.neighbours[seed, rank]].route
        if slot >= 0 and left:
            left -= 1
            _empty(state, lists, slot)


@inlined
def _empty(state: State, lists: Lists, slot: int) -> None:
    touch(state, slot)
    while state.routes[slot].first:
        take_out(state, lists, state.routes[slot].first)


@inlined
def swap_tails(network: Network, state: State, lists: Lists, seed: int) -> None:
    """Joins the seed to a near stop of another route, swaps the two routes' ends, and frees the stops at the seams."""
    nodes, mine = state.nodes, state.nodes[seed].route
    for rank in range(1 + below(state.rng, 4), min(network.neighbours.shape[1], 30)):
        other = network.neighbours[seed, rank]
        theirs = nodes[other].route
        if mine < 0 or theirs < 0 or mine == theirs:
            continue
        if nodes[seed].leaves + network.time[seed, other] * network.time_factor > nodes[other].latest + SLACK:
            continue
        touch(state, mine)
        touch(state, theirs)
        my_route, their_route = state.routes[mine], state.routes[theirs]
        my_tail, their_head, my_last, their_last = (
            nodes[seed].next,
            nodes[other].previous,
            my_route.last,
            their_route.last,
        )
        join(nodes, my_route, seed, other)
        join(nodes, their_route, their_head, my_tail)
        my_route.last, their_route.last = their_last, my_last if my_tail else their_head
        for customer, slot in ((their_head, theirs), (my_tail, theirs), (other, mine)):
            if customer and uniform(state.rng) < 0.5:
                nodes[customer].route = slot
                take_out(state, lists, customer)
        return
