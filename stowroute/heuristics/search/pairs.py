"""The cheapest two positions on one route for a transfer: its sender's, and further on its receiver's."""

from typing import NamedTuple

import numpy as np

from stowroute.heuristics.search.added_time import timing_with
from stowroute.heuristics.search.control import position_cost
from stowroute.heuristics.search.legs import has_room, has_room_for_transfer
from stowroute.heuristics.search.network import Network, leg_into
from stowroute.heuristics.search.sizing import UNLIMITED_FROM
from stowroute.heuristics.search.state import Position, Request, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.jit.rng import uniform
from stowroute.problem.evaluator.rules import Shift
from stowroute.problem.evaluator.segments import (
    Segment,
    at_customer,
    joined,
    kept,
    lateness_cost,
    leg_between,
    leg_of,
    service_after,
    with_goods_of,
)
from stowroute.problem.rows import SLACK


class Sent(NamedTuple):
    """A route with the sender on it."""

    before: int  # the stop that the sender follows, or 0
    detour: float  # that it makes
    prices: float  # that it adds
    head: Segment  # the duty up to the end of its service


def _as_it_is(network: Network, state: State, shift: Shift, request: Request, best: Position) -> Position:
    return best


@only_with("duties", otherwise=_as_it_is, inline=False)
def best_pair(network: Network, state: State, shift: Shift, request: Request, best: Position) -> Position:
    """For the request's customer and `Totals.receiver`. The receiver is taken to shorten no detour."""
    route, sender, before = state.routes[request.slot], request.customer, 0
    while True:
        after = state.nodes[before].next if before else route.first
        sent = _with_sender(network, state, shift, request, before, after, best.cost)
        if sent.head.ends < np.inf:
            best = _or_onwards(network, state, shift, request, sent, after, best)
        before = after
        if not before or state.nodes[before].head.ends > network.rules.visits[sender].closes + SLACK:
            return best


@inlined
def _with_sender(
    network: Network, state: State, shift: Shift, request: Request, before: int, after: int, most: float
) -> Sent:
    """Its head never ends if the sender cannot go between these stops for less than `most`."""
    rules, sender, nodes = network.rules, request.customer, state.nodes
    route, trip, never = state.routes[request.slot], state.trips[request.slot], Segment(0.0, 0.0, 0.0, np.inf, 0.0)
    visit, tail = rules.visits[sender], nodes[after].tail if after else trip.arrival
    if tail.begin_by + SLACK < visit.opens + visit.service:
        return Sent(before, 0.0, 0.0, never)
    there = leg_into(network, shift, before if before else shift.start, sender)
    onwards = leg_between(rules, shift, sender, after if after else trip.end)
    saved = nodes[before].onward if before else nodes[after].leg if after else route.distance
    detour = there.distance + onwards.distance - saved
    is_barred = (nodes[before].barred if before else route.barred) == state.totals[0].insertions
    if is_barred or not request.rate * detour + request.joining < most:
        return Sent(before, 0.0, 0.0, never)
    head = with_goods_of(rules, sender, kept(trip.departure), kept(nodes[before].head if before else trip.departure))
    head = with_goods_of(rules, state.totals[0].receiver, kept(trip.departure), head)
    head = joined(head, there, at_customer(rules, before, sender, head.ends + there.time))
    prices = request.joining + position_cost(network, state, sender, before, after)
    if prices == np.inf or not has_room(network, state, request.slot, before, sender, request.room):
        return Sent(before, 0.0, 0.0, never)
    return Sent(before, detour, prices + _lateness(network, before, sender, head), head)


@inlined
def _or_onwards(
    network: Network, state: State, shift: Shift, request: Request, sent: Sent, after: int, best: Position
) -> Position:
    """The receiver straight after the sender, and then after each later stop, for as long as the goods can ride."""
    rules, receiver, nodes, end = network.rules, state.totals[0].receiver, state.nodes, state.trips[request.slot].end
    here, beside, head, prices = request.customer, sent.before, sent.head, sent.prices
    onward = leg_between(rules, shift, here, after if after else end)
    # Two loads of which each must pass the other need lanes side by side. `in_front` counts those that are too wide.
    lane, in_front = network.lane_shares[request.customer, 1] * (state.totals[0].optimism < UNLIMITED_FROM), 0
    while in_front >= 0 and has_room_for_transfer(
        network, state, request.slot, beside, request.customer, receiver, request.room
    ):
        there, onwards = (
            leg_into(network, shift, here, receiver),
            leg_between(rules, shift, receiver, after if after else end),
        )
        detour = sent.detour + there.distance + onwards.distance - onward.distance
        left = best.cost - request.rate * detour
        if prices < left and not in_front and has_room(network, state, request.slot, beside, receiver, request.room):
            luck = uniform(state.rng)
            timing = prices + position_cost(network, state, receiver, here, after) + state.settings[0].noise * luck
            timing += timing_with(
                network, state, shift, request.slot, head, here, receiver, after, there, onwards, left
            )
            if luck > state.params.blink and timing < left:
                best = Position(detour, timing, sent.before, here, request.rate * detour + timing)
        if not after:
            break
        head = joined(head, onward, at_customer(rules, here, after, head.ends + onward.time))
        if head.ends > rules.visits[receiver].closes + SLACK:
            break
        if network.soft:
            was = _lateness(network, nodes[after].previous, after, kept(nodes[after].head))
            prices += _lateness(network, here, after, head) - was
        if lane:
            in_front -= lane + network.lane_shares[after, 0] > 1 + SLACK
            in_front += lane + network.lane_shares[after, 1] > 1 + SLACK and in_front >= 0
        here, beside, after = after, after, nodes[after].next
        onward = leg_of(rules, shift, here, after if after else end, nodes[here].onward)
    return best


@inlined
def _lateness(network: Network, previous: int, stop: int, head: Segment) -> float:
    """The cost of that of the stop with which this head ends."""
    if not network.soft:
        return 0.0
    return lateness_cost(network.rules, stop, head.ends - service_after(network.rules, previous, stop))
