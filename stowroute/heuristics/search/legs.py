"""What is aboard on each leg of a route, on a day with collections.

A new stop's delivery rides on every leg before it, and its collection on every leg after it. So each leg keeps the
peak load up to it and the peak from it on, and an insertion is tested in constant time (as PyVRP's load segments do).
"""

from typing import NamedTuple

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import LegLoad, Route, State
from stowroute.jit.compiling import compiled, inlined
from stowroute.problem.rows import SLACK


class Room(NamedTuple):
    """The most that a leg may carry."""

    weight: float
    volume: float
    size: float  # in learnt sizes; it binds only the legs that have collected pallets or boxes aboard


@inlined
def leg_after(state: State, slot: int, stop: int) -> LegLoad:
    """The one that leaves this stop, or the depot if `stop` is 0."""
    return state.legs[stop if stop else len(state.nodes) + slot]


@compiled
def weigh_legs(network: Network, state: State, slot: int) -> None:
    """Works out each leg's peaks and the route's, from the sums of its deliveries."""
    route = state.routes[slot]
    _weigh_forwards(network, state, slot)
    weight = volume = size = 0.0
    delivers, stop = 0, route.last
    route.last_delivery = 0
    while True:
        leg = leg_after(state, slot, stop)
        weight, volume, size = max(weight, leg.weight_on), max(volume, leg.volume_on), max(size, leg.size_on)
        leg.weight_on, leg.volume_on, leg.size_on, leg.delivers_later = weight, volume, size, delivers
        if not stop:
            break
        if network.pickups[stop].delivers and not delivers:
            route.last_delivery, delivers = stop, 1
        stop = state.nodes[stop].previous
    route.collects_early = network.collects_last and _collects_before(state, slot, route.last_delivery)


@inlined
def _weigh_forwards(network: Network, state: State, slot: int) -> None:
    """The peaks up to each leg. Its peaks onwards are set to its own load, for the way back to raise."""
    route = state.routes[slot]
    weight, volume, size, pieces, stop = route.weight, route.volume, route.size, 0, 0
    most_weight, most_volume, most_size, collected = weight, volume, 0.0, 0
    while True:
        leg = leg_after(state, slot, stop)
        leg.weight_on, leg.volume_on, leg.size_on, leg.has_collected = weight, volume, size, collected
        leg.weight_until, leg.volume_until, leg.size_until = most_weight, most_volume, most_size
        stop = state.nodes[stop].next if stop else route.first
        if not stop:
            break
        visit, pickup = network.rules.visits[stop], network.pickups[stop]
        weight, volume = weight - visit.weight + pickup.weight, volume - visit.volume + pickup.volume
        size += state.collected_sizes[stop] - state.sizes[stop]
        pieces, collected = pieces + pickup.pieces, collected | pickup.collects
        most_weight, most_volume = max(most_weight, weight), max(most_volume, volume)
        most_size = max(most_size, size) if pieces else 0.0
    route.peak_weight, route.peak_volume, route.peak_size = most_weight, most_volume, most_size


@inlined
def _collects_before(state: State, slot: int, stop: int) -> int:
    return leg_after(state, slot, state.nodes[stop].previous).has_collected if stop else 0


@inlined
def may_have_room(network: Network, state: State, slot: int, customer: int, room: Room) -> bool:
    """Whether the route's last leg, which carries all that is collected, takes the customer's collection too."""
    leg, pickup = leg_after(state, slot, state.routes[slot].last), network.pickups[customer]
    return leg.weight_on + pickup.weight <= room.weight + SLACK and leg.volume_on + pickup.volume <= room.volume + SLACK


@inlined
def has_room(network: Network, state: State, slot: int, before: int, customer: int, room: Room) -> bool:
    """Whether the customer may follow `before`: by every leg's load, and by the rule on when to collect."""
    leg, visit, pickup = leg_after(state, slot, before), network.rules.visits[customer], network.pickups[customer]
    if network.collects_last and (pickup.delivers & leg.has_collected or pickup.collects & leg.delivers_later):
        return False
    if leg.size_until and leg.size_until + state.sizes[customer] > room.size:
        return False
    if pickup.pieces and leg.size_on + state.collected_sizes[customer] > room.size:
        return False
    return (
        max(leg.weight_until + visit.weight, leg.weight_on + pickup.weight) <= room.weight + SLACK
        and max(leg.volume_until + visit.volume, leg.volume_on + pickup.volume) <= room.volume + SLACK
    )


@inlined
def first_position(network: Network, route: Route, customer: int) -> int:
    """The earliest stop that the customer might follow, or 0 for the depot."""
    return route.last_delivery if network.collects_last and network.pickups[customer].collects else 0


@inlined
def may_swap_tails(network: Network, state: State, seed: int, other: int) -> bool:
    """Whether no delivery would follow a collection where that is forbidden, if `other` came after `seed`."""
    if not network.collects_last:
        return True
    mine, theirs = state.legs[seed], leg_after(state, state.nodes[other].route, state.nodes[other].previous)
    return not (mine.has_collected & theirs.delivers_later or theirs.has_collected & mine.delivers_later)
