"""What one more stop adds to a duty's time and lateness, in constant time but for the lateness of later stops."""

import numpy as np

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.evaluator.rules import Shift, is_controlled
from stowroute.problem.evaluator.segments import (
    Leg,
    Segment,
    at_customer,
    can_be_driven,
    duration,
    joined,
    kept,
    lateness_cost,
    leg_between,
    service_after,
    time_cost,
)


@compiled
def timing_with(
    network: Network,
    state: State,
    shift: Shift,
    slot: int,
    head: Segment,
    before: int,
    customer: int,
    after: int,
    there: Leg,
    onwards: Leg,
    most: float,
) -> float:
    """What time and lateness cost more with the customer between these two stops; infinite if that breaks a rule.

    `head` is the duty up to the first of them.
    """
    rules = network.rules
    served = joined(head, there, at_customer(rules, before, customer, head.ends + there.time))
    tail = kept(state.nodes[after].tail if after else state.trips[slot].arrival)
    if is_controlled(rules) and rules.controls[after].setup:
        tail = _tail_after(network, state, shift, slot, customer, after)
    duty = joined(served, onwards, tail)
    if not can_be_driven(rules, shift, duty):
        return np.inf
    late = _added_lateness(network, state, shift, before, customer, served, after, most) if network.soft else 0.0
    return late + _added_time_cost(network, state, shift, slot, duty)


@inlined
def _tail_after(network: Network, state: State, shift: Shift, slot: int, previous: int, stop: int) -> Segment:
    """The stop's tail if another came before it, which may change whether the vehicle is at its site already."""
    node, trip = state.nodes[stop], state.trips[slot]
    leg = leg_between(network.rules, shift, stop, node.next if node.next else trip.end)
    rest = kept(state.nodes[node.next].tail if node.next else trip.arrival)
    return joined(at_customer(network.rules, previous, stop, 0.0), leg, rest)


@only_with("duties", otherwise=0.0)
def _added_time_cost(network: Network, state: State, shift: Shift, slot: int, duty: Segment) -> float:
    return time_cost(network.rules, shift, duration(duty)) - state.trips[state.trips[slot].first_trip].time_cost


@compiled
def _added_lateness(
    network: Network, state: State, shift: Shift, before: int, customer: int, head: Segment, after: int, most: float
) -> float:
    """To the customer with whom `head` ends, and to its trip's stops from `after` on. It gives up past `most`."""
    rules, here = network.rules, customer
    cost = lateness_cost(rules, customer, head.ends - service_after(rules, before, customer))
    while after and cost < most:
        leg, node = leg_between(rules, shift, here, after), state.nodes[after]
        head = joined(head, leg, at_customer(rules, here, after, head.ends + leg.time))
        start = head.ends - service_after(rules, here, after)
        was = node.head.ends - service_after(rules, node.previous, after)
        if head.ends <= node.head.ends and start <= was:
            break
        cost += lateness_cost(rules, after, start) - lateness_cost(rules, after, was)
        here, after = after, state.nodes[after].next
    return cost
