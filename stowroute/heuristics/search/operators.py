"""The ways of breaking up part of a plan. Each starts from a seed customer and touches only routes near it."""

from stowroute.heuristics.search.links import take_out
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import touch
from stowroute.heuristics.search.state import Lists, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.jit.rng import below, uniform


@compiled
def remove_strings(network: Network, state: State, lists: Lists, seed: int) -> None:
    """A string of consecutive stops from each of a few routes (Christiaens and Vanden Berghe, 2020)."""
    totals = state.totals[0]
    mean_length = (totals.members - totals.absent - totals.skipped) / max(len(state.vacant) - totals.vacant, 1)
    params, scale = state.params, state.settings[0].strings
    longest = max(min(scale * params.longest_string, mean_length), 1.0)
    strings = int(1 + uniform(state.rng) * max(4 * scale * params.removed / (1 + longest) - 1, 1.0))
    for rank in range(network.neighbours.shape[1]):
        customer = network.neighbours[seed, rank]
        slot = state.nodes[customer].route
        if slot >= 0 and state.routes[slot].ruined != totals.iterations:
            touch(state, slot)
            state.routes[slot].ruined = totals.iterations
            _remove_string(network, state, lists, customer, state.routes[slot].length, longest)
            strings -= 1
            if not strings:
                break


@inlined
def _remove_string(network: Network, state: State, lists: Lists, customer: int, length: int, longest: float) -> None:
    """One that passes through the customer, on a route of this length. It may spare some stops in its middle."""
    rng = state.rng
    taken = min(int(1 + uniform(rng) * min(length, longest)), length)
    spared = 1 + below(rng, length - taken) if 1 < taken < length and uniform(rng) < state.params.split_chance else 0
    stop = _start_of_string(state, customer, taken + spared)
    spare_from = 1 + below(rng, taken - 1)
    for step in range(taken + spared):
        following = state.nodes[stop].next
        if not spare_from <= step < spare_from + spared:
            take_out(network, state, lists, stop)
        stop = following


@inlined
def _start_of_string(state: State, customer: int, stops: int) -> int:
    """Grows a string from the customer: backwards by a random number of stops, and further where the route ends."""
    nodes, behind = state.nodes, below(state.rng, stops)
    first = last = customer
    for step in range(stops - 1):
        if nodes[first].previous and (step < behind or not nodes[last].next):
            first = nodes[first].previous
        else:
            last = nodes[last].next
    return first


@inlined
def remove_route(network: Network, state: State, lists: Lists, seed: int) -> None:
    """The whole of the lightest route among the seed's nearest."""
    lightest = -1
    for rank in range(min(network.neighbours.shape[1], 4)):
        slot = state.nodes[network.neighbours[seed, rank]].route
        if slot >= 0 and (lightest < 0 or state.routes[slot].bulk < state.routes[lightest].bulk):
            lightest = slot
    if lightest >= 0:
        _empty(network, state, lists, lightest)


@inlined
def change_fleet(network: Network, state: State, lists: Lists, seed: int) -> None:
    """Up to three near routes, to be made again on one type. Insertion alone never pays for a larger vehicle."""
    left = 1 + int(3 * uniform(state.rng) ** 1.5)
    state.totals[0].favourite = below(state.rng, len(network.vehicles))
    for rank in range(network.neighbours.shape[1]):
        slot = state.nodes[network.neighbours[seed, rank]].route
        if slot >= 0 and left:
            left -= 1
            _empty(network, state, lists, slot)


@only_with("duties")
def remove_partners(network: Network, state: State, lists: Lists) -> None:
    """Mostly, those to whom the waiting are tied. They can leave their route only together."""
    position, rules = 0, network.rules
    if not len(rules.ties) or uniform(state.rng) > state.params.partners_chance:
        return
    while position < state.totals[0].waiting:
        control, position = rules.controls[lists.waiting[position]], position + 1
        for index in range(control.first_tie, control.end_tie):
            other = rules.ties[index].other
            if state.nodes[other].route >= 0:
                touch(state, state.nodes[other].route)
                take_out(network, state, lists, other)


@inlined
def _empty(network: Network, state: State, lists: Lists, slot: int) -> None:
    touch(state, slot)
    while state.routes[slot].first:
        take_out(network, state, lists, state.routes[slot].first)
