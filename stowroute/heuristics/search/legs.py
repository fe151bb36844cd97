"""What is aboard on each leg of a route, on a day with collections.

A new stop's delivery rides on every leg before it, and its collection on every leg after it. So each leg keeps the
peak load up to it and the peak from it on, and an insertion is tested in constant time (as PyVRP's load segments do).
"""

from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import LegLoad, Room, Route, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.rows import SLACK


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
        leg.weight, leg.volume, leg.size = weight, volume, size
        leg.weight_until, leg.volume_until, leg.size_until = most_weight, most_volume, most_size
        stop = state.nodes[stop].next if stop else route.first
        if not stop:
            break
        visit, pickup = network.rules.visits[stop], network.pickups[stop]
        weight, volume = weight - visit.weight + pickup.weight, volume - visit.volume + pickup.volume
        size += state.collected_sizes[stop] * (pickup.pieces > 0) - state.sizes[stop]
        pieces, collected = pieces + pickup.pieces, collected | pickup.collects
        if network.has_transfers:
            more = _transferred_at(network, state, stop)
            weight, volume, size = weight + more.weight, volume + more.volume, size + more.size
            pieces += network.transfers[stop].pieces
        most_weight, most_volume = max(most_weight, weight), max(most_volume, volume)
        most_size = max(most_size, size) if pieces else 0.0
    route.peak_weight, route.peak_volume, route.peak_size = most_weight, most_volume, most_size


def _nothing(network: Network, state: State, stop: int) -> Room:
    return Room(0.0, 0.0, 0.0)


@only_with("duties", otherwise=_nothing)
def _transferred_at(network: Network, state: State, stop: int) -> Room:
    """What comes aboard less what comes off. A transfer counts once both of its ends are on routes."""
    control, weight, volume, size = network.rules.controls[stop], 0.0, 0.0, 0.0
    for index in range(control.first_tie, control.end_tie):
        sender, sign = _sender_of(network, state, stop, index)
        transfer = network.transfers[sender]
        weight, volume = weight + sign * transfer.weight, volume + sign * transfer.volume
        size += sign * state.collected_sizes[sender]
    return Room(weight, volume, size)


@inlined
def _sender_of(network: Network, state: State, customer: int, index: int) -> tuple[int, float]:
    """Of the transfer that one of its ties stands for, or else 0; and 1 if it is the customer, or -1."""
    tie = network.rules.ties[index]
    if state.nodes[tie.other].route >= 0:
        if tie.comes_later and network.transfers[customer].to == tie.other:
            return customer, 1.0
        if tie.comes_sooner and network.transfers[tie.other].to == customer:
            return tie.other, -1.0
    return 0, 0.0


@inlined
def has_room_for_transfer(
    network: Network, state: State, slot: int, stop: int, sender: int, receiver: int, room: Room
) -> bool:
    """On the leg after this stop, beside the delivery to a receiver who is not yet on the route, or to 0."""
    leg, transfer, visit = leg_after(state, slot, stop), network.transfers[sender], network.rules.visits[receiver]
    return (
        leg.weight + transfer.weight + visit.weight <= room.weight + SLACK
        and leg.volume + transfer.volume + visit.volume <= room.volume + SLACK
        and not (transfer.pieces > 0 and leg.size + state.collected_sizes[sender] + state.sizes[receiver] > room.size)
    )


@only_with("duties", otherwise=True, inline=False)
def has_room_to_complete(network: Network, state: State, slot: int, before: int, customer: int, room: Room) -> bool:
    """For each transfer whose other end is on the route already, if the customer follows `before`."""
    control, fits = network.rules.controls[customer], True
    for index in range(control.first_tie, control.end_tie):
        sender, sign = _sender_of(network, state, customer, index)
        stop = before if sign > 0 else sender
        end = network.transfers[customer].to if sign > 0 else state.nodes[before].next
        while sender and fits:
            fits = has_room_for_transfer(network, state, slot, stop, sender, 0, room)
            stop = state.nodes[stop].next if stop else state.routes[slot].first
            if stop == end or not stop:
                break
    return fits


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
