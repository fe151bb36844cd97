"""Making an iteration's changes the current plan, and keeping the best plan of the round."""

from stowroute.heuristics.search.links import count_delivered, list_stops
from stowroute.heuristics.search.memory import Memory, pool_route, set_key
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.prices import cost_change, driving_cost
from stowroute.heuristics.search.priorities import count_shortfall, shortfall_against_best
from stowroute.heuristics.search.routes import close_journal
from stowroute.heuristics.search.skipping import book_skipped
from stowroute.heuristics.search.state import ABSENT, EDITED, Best, Lists, State
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row


@inlined
def accept(network: Network, state: State, lists: Lists, best: Best, memory: Memory) -> None:
    totals = state.totals[0]
    totals.cost, totals.gap = totals.cost + cost_change(network, state), totals.trial_gap
    count_shortfall(network, state, lists)
    _update_absent(network, state, lists)
    for entry in range(totals.touched):
        slot = state.journal.routes[entry].slot
        route = state.routes[slot]
        if route.changed == EDITED:
            count_delivered(network, state, slot)
        if not route.unsaved:
            best.unsaved[totals.unsaved], route.unsaved = slot, 1
            totals.unsaved += 1
        # With a loader, a route is pooled when it loads.
        if route.changed == EDITED and 0 < route.length <= memory.pool.stops.shape[1] and not state.settings[0].tries:
            stops = lists.sequence[: list_stops(state.nodes, route.first, lists.sequence, 0)]
            cost = driving_cost(network, route)
            pool_route(memory.pool, set_key(route.vehicle, stops), route.vehicle, stops, cost, 0, 0)
    close_journal(state)
    shortfall = shortfall_against_best(state)
    if shortfall < 0 or (shortfall == 0 and totals.cost < totals.best_cost):
        save_best(state, best)


@inlined
def _update_absent(network: Network, state: State, lists: Lists) -> None:
    totals = state.totals[0]
    for position in range(totals.waiting):
        customer = lists.waiting[position]
        node = state.nodes[customer]
        if book_skipped(network, state, customer):
            continue
        if node.route == ABSENT and node.listed < 0:
            lists.absent[totals.absent], node.listed = customer, totals.absent
            totals.absent += 1
        elif node.route != ABSENT and node.listed >= 0:
            totals.absent -= 1
            moved = lists.absent[totals.absent]
            lists.absent[node.listed], state.nodes[moved].listed = moved, node.listed
            node.listed = -1


@compiled
def save_best(state: State, best: Best) -> None:
    """Copies only the routes that have changed since the last time."""
    totals = state.totals[0]
    for entry in range(totals.unsaved):
        slot = best.unsaved[entry]
        state.routes[slot].unsaved = 0
        copy_row(best.routes[slot], state.routes[slot])
        stop = state.routes[slot].first
        while stop:
            best.next[stop] = state.nodes[stop].next
            stop = state.nodes[stop].next
    totals.unsaved, totals.best_cost, totals.best_absent = 0, totals.cost, totals.absent
    for level in range(state.shortfall.shape[1]):
        state.shortfall[0, level] = 0
