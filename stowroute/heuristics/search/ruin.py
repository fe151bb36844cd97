"""The first half of an iteration: choosing the customers to insert, and their order."""

from stowroute.heuristics.search.chains import call_up_chains, is_chained
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.operators import change_fleet, remove_partners, remove_route, remove_strings
from stowroute.heuristics.search.priorities import put_urgent_first
from stowroute.heuristics.search.sizing import Sizing
from stowroute.heuristics.search.skipping import call_up_skipped
from stowroute.heuristics.search.state import Lists, State
from stowroute.heuristics.search.tails import swap_legs
from stowroute.heuristics.search.trip_moves import move_trips
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, uniform
from stowroute.problem.rows import NEVER, SLACK

STRINGS, ROUTE, FLEET, TRIPS, TAILS = range(5)  # in the order of OPERATORS


@compiled
def ruin(network: Network, state: State, lists: Lists, sizing: Sizing, allowance: float) -> float:
    """Fills the waiting list. Returns the penalties of the absent customers on it, which placing them would save."""
    # Seeds are taken along the routes, so what one iteration reads is still in the processor's cache for the next.
    seed = lists.members[state.totals[0].iterations % state.totals[0].members]
    seed, penalties = _call_up_absent(state, lists, seed)
    operator = _draw_operator(state, lists)
    if operator == STRINGS:
        remove_strings(network, state, lists, seed)
    elif operator == ROUTE:
        remove_route(network, state, lists, seed)
    elif operator == FLEET:
        change_fleet(network, state, lists, seed)
    elif operator == TRIPS:
        move_trips(network, state, sizing, seed)
    else:
        swap_legs(network, state, seed, allowance)
    if operator < TRIPS:
        remove_partners(network, state, lists)
    penalties += call_up_skipped(network, state, lists, seed)
    penalties += call_up_chains(network, state, lists)
    _sort_waiting(network, state, lists)
    put_urgent_first(network, state, lists)
    return penalties


@inlined
def _call_up_absent(state: State, lists: Lists, seed: int) -> tuple[int, float]:
    """Sometimes puts a few absent customers on the waiting list. Returns the seed of the ruin and their penalties."""
    totals, params, rng = state.totals[0], state.params, state.rng
    first, penalties = below(rng, totals.absent), 0.0
    if totals.absent and uniform(rng) < params.absent_chance:
        seed = lists.absent[first] if uniform(rng) < params.absent_seed_chance else seed
        totals.waiting = min(totals.absent, 1 + int(params.most_absent_tried * uniform(rng) ** 3))
    for position in range(totals.waiting):
        customer: int = lists.absent[(first + position) % totals.absent]
        lists.waiting[position], node = customer, state.nodes[customer]
        # A customer who stays out grows dearer, until an easier one is left out in its place.
        node.penalty = min(node.penalty * params.penalty_growth, state.settings[0].most_penalty)
        penalties += node.penalty
    return seed, penalties


@inlined
def _draw_operator(state: State, lists: Lists) -> int:
    operator, luck = 0, uniform(state.rng)
    while operator < len(lists.operators) - 1 and luck >= lists.operators[operator]:
        operator, luck = operator + 1, luck - lists.operators[operator]
    return operator


@inlined
def _sort_waiting(network: Network, state: State, lists: Lists) -> None:
    """An insertion sort, into one of several orders."""
    order, keys, waiting = uniform(state.rng), lists.sort_keys, lists.waiting
    for position in range(state.totals[0].waiting):
        customer = waiting[position]
        key = _sort_key(network, state, customer, order)
        while position and keys[position - 1] > key:
            keys[position], waiting[position] = keys[position - 1], waiting[position - 1]
            position -= 1
        keys[position], waiting[position] = key, customer


@inlined
def _sort_key(network: Network, state: State, customer: int, order: float) -> float:
    params, visit = state.params, network.rules.visits[customer]
    # The room that the first of a group finds must last for the others.
    is_tied = network.has_groups > 0 and network.groups[customer] > 0 and not is_chained(network, customer)
    if is_tied and state.totals[0].optimism < params.partners_chance:
        return -NEVER / network.groups[customer]
    if order < params.random_order_below:
        return uniform(state.rng)
    if order < params.largest_first_below:
        return -network.bulk[customer]
    if order < params.farthest_first_below:
        return -network.remoteness[customer]
    if order < params.nearest_first_below:
        return network.remoteness[customer]
    return visit.due - visit.opens + uniform(state.rng) * SLACK
