"""A planner's rules in the search: where a customer may go, what that costs, and which duty has which name.

A name is no vehicle type. Whenever a duty is timed, it claims the best name that no other duty has.
"""

import numpy as np

from stowroute.heuristics.search.links import hold_name, list_duty
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.state import ABSENT, NO_TRIP, State
from stowroute.jit.compiling import compiled, inlined, only_with
from stowroute.problem.evaluator.control import expectations, is_free, judge, may_follow, votes_of
from stowroute.problem.evaluator.rules import NO_NAME, is_controlled
from stowroute.problem.evaluator.segments import NOTHING, is_arrival
from stowroute.problem.rows import SLACK


@only_with("duties", otherwise=True)
def name_duty(network: Network, state: State, first: int) -> bool:
    """Gives a duty, which holds no name, its name and its prices. Returns whether it keeps the rules in itself."""
    route, trip = state.routes[first], state.trips[first]
    verdict = judge(network.rules, route.vehicle, state.duty[: list_duty(state, first, NO_TRIP, 0)], state.claims)
    hold_name(state, first, verdict.name)
    trip.lock, trip.kept = verdict.lock, verdict.kept
    route.moved, route.prices = verdict.moved, verdict.moved + verdict.arrivals
    return verdict.breach.rule == NOTHING


@only_with("duties", otherwise=0.0)
def moved_on(network: Network, state: State, first: int, kind: int) -> float:
    """What the duty would pay for its name on this type."""
    if not network.rules.moved_price or kind == state.routes[first].vehicle:
        return state.routes[first].moved
    return judge(network.rules, kind, state.duty[: list_duty(state, first, NO_TRIP, 0)], state.claims).moved


@compiled
def _locked_duty(network: Network, state: State, customer: int) -> int:
    """The first trip of the duty that has another customer who is locked to the same vehicle, or NO_TRIP."""
    other = network.next_locked[customer]
    while other != customer and state.nodes[other].route < 0:
        other = network.next_locked[other]
    return NO_TRIP if other == customer else state.trips[state.nodes[other].route].first_trip


@compiled
def _tied_trip(network: Network, state: State, customer: int, beside: int) -> int:
    """The slot of a trip, other than `beside`, that has a customer to whom this one is tied; or NO_TRIP."""
    control = network.rules.controls[customer]
    for index in range(control.first_tie, control.end_tie):
        slot = state.nodes[network.rules.ties[index].other].route
        if slot >= 0 and slot != beside:
            return slot
    return NO_TRIP


@only_with("duties", otherwise=False)
def reserve_room(network: Network, state: State, customer: int) -> bool:
    """For the absent who are tied to this customer, or for nobody if that is 0. Returns whether they need any."""
    totals, other = state.totals[0], network.next_in_group[customer]
    totals.tied_weight = totals.tied_volume = totals.tied_size = 0.0
    while other != customer and _has_ties(network, customer):
        if state.nodes[other].route == ABSENT and _has_ties(network, other):
            totals.tied_weight += network.rules.visits[other].weight
            totals.tied_volume += network.rules.visits[other].volume
            totals.tied_size += state.sizes[other]
        other = network.next_in_group[other]
    return totals.tied_weight + totals.tied_volume + totals.tied_size > 0


@only_with("duties", otherwise=True)
def has_room_for_the_tied(network: Network, state: State, kind: int, weight: float, volume: float, size: float) -> bool:
    """On a route of this type that has so much aboard, and so much `size` to spare."""
    totals, vehicle = state.totals[0], network.vehicles[kind]
    is_light = weight + totals.tied_weight <= vehicle.max_weight + SLACK
    return is_light and volume + totals.tied_volume <= vehicle.max_volume + SLACK and not totals.tied_size > size


@inlined
def _has_ties(network: Network, customer: int) -> bool:
    return network.rules.controls[customer].end_tie > network.rules.controls[customer].first_tie


@inlined
def _holder(state: State, name: int) -> int:
    slot: int = state.holders[name]
    return slot if name != NO_NAME and state.trips[slot].name == name else NO_TRIP


@only_with("duties", otherwise=NO_TRIP)
def home_of(network: Network, state: State, customer: int) -> int:
    """The first trip of the duty on which the customer belongs, however far away that is; or NO_TRIP."""
    if not is_controlled(network.rules):
        return NO_TRIP
    home, receiver = _own_home(network, state, customer), state.totals[0].receiver
    return _own_home(network, state, receiver) if home == NO_TRIP and receiver else home


@compiled
def _own_home(network: Network, state: State, customer: int) -> int:
    control, tied = network.rules.controls[customer], _tied_trip(network, state, customer, NO_TRIP)
    if tied != NO_TRIP:
        return state.trips[tied].first_trip
    if control.lock:
        locked = _locked_duty(network, state, customer)
        return locked if locked != NO_TRIP else _holder(state, control.lock)
    count = expectations(network.rules, customer)
    if count:  # each has its turn
        return _holder(state, network.rules.expected[control.first_expected + state.totals[0].insertions % count])
    return NO_TRIP


@only_with("duties", otherwise=0.0)
def joining_cost(network: Network, state: State, customer: int, slot: int, first: int, kind: int) -> float:
    """Of the customer in this trip of the duty that begins with `first`; infinite if it may not go there.

    Either is NO_TRIP for a new one. On a trip that exists, the price of an arrival is left to the position. It
    includes that of `Totals.receiver`.
    """
    if not is_controlled(network.rules):
        return 0.0
    cost, receiver = _own_joining_cost(network, state, customer, slot, first, kind), state.totals[0].receiver
    return cost + _own_joining_cost(network, state, receiver, slot, first, kind) if receiver else cost


@compiled
def _own_joining_cost(network: Network, state: State, customer: int, slot: int, first: int, kind: int) -> float:
    rules, control = network.rules, network.rules.controls[customer]
    if _has_ties(network, customer) and _tied_trip(network, state, customer, slot) != NO_TRIP:
        return np.inf
    cost = rules.arrival_price if slot == NO_TRIP and control.site else 0.0
    name = NO_NAME if first == NO_TRIP else state.trips[first].name
    if control.lock:
        cost, name = cost + _renaming_cost(network, state, customer, first), control.lock
    votes = votes_of(rules, customer, name)
    for index in range(control.first_expected, control.end_expected if name == NO_NAME else 0):
        if is_free(rules, kind, rules.expected[index], state.claims):
            votes = max(votes, votes_of(rules, customer, rules.expected[index]))
    return cost + rules.moved_price * (expectations(rules, customer) - votes)


@inlined
def _renaming_cost(network: Network, state: State, customer: int, first: int) -> float:
    """For a locked customer. The duty gives up its own name, and takes the lock's from whichever has it."""
    lock, locked = network.rules.controls[customer].lock, _locked_duty(network, state, customer)
    if locked != NO_TRIP:
        return 0.0 if locked == first else np.inf
    if first != NO_TRIP and state.trips[first].lock not in (NO_NAME, lock):
        return np.inf
    holder = _holder(state, lock)
    own, other = 0.0 if first == NO_TRIP else state.trips[first].kept, 0.0
    if holder != NO_TRIP:
        other = state.trips[holder].kept
    return 0.0 if holder == first else own + other


@only_with("duties", otherwise=0.0)
def position_cost(network: Network, state: State, customer: int, before: int, after: int) -> float:
    """Of the arrivals that the customer adds between these two stops; infinite if it may not stand there."""
    rules = network.rules
    if not is_controlled(rules):
        return 0.0
    if not (may_follow(rules, before, customer) and may_follow(rules, customer, after)):
        return np.inf
    control = rules.controls[customer]
    for index in range(control.first_tie, control.end_tie):
        tie = rules.ties[index]
        is_ordered = tie.comes_later + tie.comes_sooner > 0 and state.nodes[tie.other].route >= 0
        if is_ordered and _is_on_the_way(state, after, tie.other) != tie.comes_later:
            return np.inf
    arrivals = int(is_arrival(rules, before, customer)) + int(is_arrival(rules, customer, after))
    return rules.arrival_price * (arrivals - int(is_arrival(rules, before, after)))


@compiled
def _is_on_the_way(state: State, stop: int, customer: int) -> int:
    """From this stop to the end of its trip."""
    while stop and stop != customer:
        stop = state.nodes[stop].next
    return int(stop > 0)


@only_with("duties", otherwise=False)
def is_torn(network: Network, state: State, slot: int) -> bool:
    """Whether a customer on this trip must share it, or its vehicle, with one who is elsewhere."""
    stop, first = state.routes[slot].first if network.has_groups else 0, state.trips[slot].first_trip
    while stop:
        if network.next_in_group[stop] != stop and (
            _tied_trip(network, state, stop, slot) != NO_TRIP
            or _locked_duty(network, state, stop) not in (NO_TRIP, first)
        ):
            return True
        stop = state.nodes[stop].next
    return False


@only_with("duties", otherwise=False)
def shares_its_name(state: State, slot: int) -> bool:
    """A duty takes the name of its lock even if another has it."""
    name = state.trips[slot].name
    return name != NO_NAME and state.claims[name] > 1  # type: ignore[no-any-return]
