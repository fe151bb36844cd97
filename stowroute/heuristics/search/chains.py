"""Transfers in an iteration. A *chain* is the customers whom transfers join: all are on one trip, or none is served."""

from stowroute.heuristics.search.links import take_out, unlink
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.routes import refresh, touch
from stowroute.heuristics.search.state import Lists, State
from stowroute.jit.compiling import compiled, inlined, only_with


@only_with("duties", otherwise=False)
def is_chained(network: Network, customer: int) -> bool:
    return network.has_transfers > 0 and network.next_in_chain[customer] != customer


@only_with("duties", otherwise=0.0, inline=False)
def call_up_chains(network: Network, state: State, lists: Lists) -> float:
    """Makes the whole chains of the waiting wait. Returns the penalties of the absent who join them."""
    totals, penalties = state.totals[0], 0.0
    count = totals.waiting if network.has_transfers else 0
    totals.calls += 1
    for position in range(count):
        state.called[lists.waiting[position]] = totals.calls
    for position in range(count):
        member = network.next_in_chain[lists.waiting[position]]
        while state.called[member] != totals.calls:
            state.called[member] = totals.calls
            if state.nodes[member].route >= 0:
                touch(state, state.nodes[member].route)
                take_out(network, state, lists, member)
            else:
                lists.waiting[totals.waiting], totals.waiting = member, totals.waiting + 1
                penalties += state.nodes[member].penalty
            member = network.next_in_chain[member]
    return penalties


@inlined
def has_turn(state: State, customer: int) -> bool:
    """Whether its chain is still to be inserted in this iteration."""
    return state.called[customer] == state.totals[0].calls  # type: ignore[no-any-return]


@compiled
def begin_turn(network: Network, state: State, customer: int) -> int:
    """Returns a sender in the customer's chain, with whose transfer it begins."""
    sender = member = customer
    while True:
        state.called[member], member = 0, network.next_in_chain[member]
        sender = sender if network.transfers[sender].to else member
        if member == customer:
            return sender


@compiled
def next_of_chain(network: Network, state: State, customer: int) -> int:
    """One in its chain who is on no route, but sends to or receives from one who is. 0 if all are served."""
    member = customer
    while True:
        receiver = network.transfers[member].to
        if receiver and (state.nodes[member].route < 0) != (state.nodes[receiver].route < 0):
            return member if state.nodes[member].route < 0 else receiver
        member = network.next_in_chain[member]
        if member == customer:
            return 0


@compiled
def withdraw_chain(network: Network, state: State, customer: int) -> None:
    """Takes those who have just been inserted off their route again."""
    member, slot = customer, state.nodes[customer].route
    while True:
        if state.nodes[member].route >= 0:
            unlink(network, state, member)
        member = network.next_in_chain[member]
        if member == customer:
            break
    refresh(network, state, slot)
