"""The cheapest place for one customer, by the loader's estimate: on a route nearby, or on a new one."""

import numpy as np

from stowroute.heuristics.search.control import has_room_for_the_tied, home_of
from stowroute.heuristics.search.fleet import carries, is_apart, is_pinned
from stowroute.heuristics.search.legs import may_have_room
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.new_trips import as_further_trip, list_duty_with, on_new_duty
from stowroute.heuristics.search.positions import EVERYWHERE, best_position, nowhere
from stowroute.heuristics.search.prices import drain_discount, out_of_band
from stowroute.heuristics.search.sizing import Sizing, collecting_leeway, leeway
from stowroute.heuristics.search.skipping import most_to_pay
from stowroute.heuristics.search.state import NO_TRIP, NOWHERE, Place, Room, Route, State
from stowroute.jit.compiling import inlined, only_with
from stowroute.loaders.interface import Cargo, estimate
from stowroute.problem.evaluator.duty import evaluate
from stowroute.problem.evaluator.rules import has_duties
from stowroute.problem.problem import SLACK

REFUSALS_PER_ROUTE = 4  # by the loader, after which one insertion gives a route up
MOST_REFUSALS = 12  # after which it tries only a new route


@inlined
def cheapest_place(
    network: Network, state: State, sizing: Sizing, cargo: Cargo, customer: int, scan: int, shared: bool
) -> Place:
    """`scan` is a new number, which marks the routes that have been looked at. Unless `shared`, a new route."""
    totals, best = state.totals[0], Place(state.totals[0].affordable, NOWHERE, 0, 0, 0, 0.0)
    must_serve, neighbours = most_to_pay(network, state, customer) == np.inf, network.neighbours.shape[1]
    # With a narrow window, or with no place so far, the nearest stops say little about where it can go.
    is_hard = network.is_punctual[customer] or state.nodes[customer].listed >= 0
    near = state.params.near_hard if is_hard else state.settings[0].near
    near = min(near if must_serve else state.params.near_skipped, neighbours)
    worth_far = network.least_rate * network.gaps[customer, neighbours - 1]
    home = home_of(network, state, customer)
    at_home = 0 if home == NO_TRIP else state.trips[home].trips
    # The trips where it belongs come first, then the routes of near neighbours, then the ruined ones; those of far
    # neighbours only while nothing is found.
    for turn in range(1 - at_home, neighbours + totals.touched if shared else -at_home):
        rank = turn if turn < near else turn - totals.touched
        if turn < 1:
            slot, rank, home = home, EVERYWHERE, state.routes[home].next_trip
        elif near <= turn < near + totals.touched:
            slot, rank = state.journal.routes[turn - near].slot, neighbours
        elif turn < near or (must_serve and best.slot == NOWHERE and best.cost > worth_far):
            slot = state.nodes[network.neighbours[customer, rank]].route
        else:
            break
        if slot < 0 or state.routes[slot].scanned == scan:
            continue
        route = state.routes[slot]
        route.scanned = scan
        if route.length and route.refusals < totals.insertions * MOST_REFUSALS + REFUSALS_PER_ROUTE:
            best = _on_route(network, state, sizing, cargo, customer, slot, EVERYWHERE if is_hard else rank, best)
    return as_further_trip(network, state, customer, on_new_duty(network, state, customer, best))


@inlined
def _on_route(
    network: Network, state: State, sizing: Sizing, cargo: Cargo, customer: int, slot: int, rank: int, best: Place
) -> Place:
    """The cheapest place on this route, on its own vehicle type or on a spare one, if that beats `best`."""
    totals, settings = state.totals[0], state.settings[0]
    route, visit = state.routes[slot], network.rules.visits[customer]
    weight, volume, banned = route.weight + visit.weight, route.volume + visit.volume, route.banned | visit.banned
    position, receiver = nowhere(-np.inf), totals.receiver if has_duties(network.rules) else 0
    banned |= network.rules.visits[receiver].banned if receiver else 0
    if not route.touched:  # the estimate changes with each iteration's optimism
        route.estimate = np.nan
    for kind in range(len(network.vehicles)):
        if not carries(network.vehicles[kind], weight, volume, banned):
            continue
        if kind != route.vehicle and (state.spare[kind] <= 0 or is_pinned(state, route)):
            continue
        if kind != route.vehicle and not _may_change_type(network, route, kind):
            continue
        stretch = leeway(sizing, totals.optimism, settings, route.length + 1)
        if route.size + sizing.sizes[customer] > stretch * sizing.rooms[kind]:
            continue
        if network.has_groups and not has_room_for_the_tied(
            network, state, kind, weight, volume, stretch * sizing.rooms[kind] - route.size - sizing.sizes[customer]
        ):
            continue
        vehicle, size = network.vehicles[kind], collecting_leeway(stretch, totals.optimism) * sizing.rooms[kind]
        room = Room(vehicle.max_weight, vehicle.max_volume, size)
        if network.collects and not may_have_room(network, state, slot, customer, room):
            continue
        if len(network.conflicts) and is_apart(network, state, customer, slot):
            return best
        if receiver and is_apart(network, state, receiver, slot):
            return best
        cost = _added_anyway(network, state, slot, customer, kind)
        # Without collections the position is the same on every type, so it is sought again only for a higher price.
        most = min(best.cost - cost if kind == route.vehicle else np.inf, most_to_pay(network, state, customer) + SLACK)
        if network.collects or (position.detour == np.inf and position.cost < most):
            position = best_position(network, state, slot, customer, room, most, rank)
        if position.detour == np.inf:
            continue
        cost += vehicle.distance_cost * position.detour + position.timing
        if cost < best.cost or kind != route.vehicle:
            load_cost = estimate(cargo, kind, state.aboard[slot], network.demand[customer], totals.optimism)
            if load_cost < np.inf:
                cost += settings.price * _added_load_cost(network, state, cargo, slot, kind, load_cost)
                if cost < best.cost and kind != route.vehicle:
                    place = Place(cost, slot, position.before, position.then, kind, load_cost)
                    cost += _cost_on_other_shift(network, state, customer, place)
                if cost < best.cost:
                    best = Place(cost, slot, position.before, position.then, kind, load_cost)
    return best


@only_with("duties", otherwise=True)
def _may_change_type(network: Network, route: Route, kind: int) -> bool:
    """An insertion changes the type of a vehicle's only trip, and only between the same depots."""
    old, new = network.rules.shifts[route.vehicle], network.rules.shifts[kind]
    return route.previous_trip == route.next_trip == NO_TRIP and old.start == new.start and old.end == new.end


@only_with("duties", otherwise=0.0)
def _cost_on_other_shift(network: Network, state: State, customer: int, place: Place) -> float:
    """What the time of the route, with the customer, costs more on the place's type than on its own."""
    rules, own = network.rules, state.routes[place.slot].vehicle
    if rules.shifts[own].twin == rules.shifts[place.vehicle].twin:
        return 0.0
    stops = state.duty[: list_duty_with(state, customer, place)]
    before, after = evaluate(rules, own, stops).timing, evaluate(rules, place.vehicle, stops).timing
    return after - before if before < np.inf else np.inf


@inlined
def _added_anyway(network: Network, state: State, slot: int, customer: int, kind: int) -> float:
    """What the route costs more with the customer and on this vehicle type, apart from the detour and the load."""
    settings, route, cost = state.settings[0], state.routes[slot], 0.0
    current, vehicle = network.vehicles[route.vehicle], network.vehicles[kind]
    if kind != route.vehicle:
        cost = vehicle.fixed_cost - current.fixed_cost
        cost += (vehicle.distance_cost - current.distance_cost) * route.distance + state.trips[slot].kept
    if settings.draining:
        bulk = state.routes[state.trips[slot].first_trip].duty_bulk
        cost += drain_discount(settings, current.fixed_cost, bulk)
        cost -= drain_discount(settings, vehicle.fixed_cost, bulk + network.bulk[customer])
    if network.gap_price:
        heavier = route.weight + network.rules.visits[customer].weight
        cost += network.gap_price * (out_of_band(state, heavier) - out_of_band(state, route.weight))
    return cost


@inlined
def _added_load_cost(network: Network, state: State, cargo: Cargo, slot: int, kind: int, load_cost: float) -> float:
    """By how much this estimate is above the route's present one."""
    route = state.routes[slot]
    if np.isnan(route.estimate):
        route.estimate = estimate(cargo, route.vehicle, state.aboard[slot], network.demand[0], state.totals[0].optimism)
    return load_cost - min(route.estimate, load_cost if kind == route.vehicle else route.load_cost)
