"""The pallet loader's answers to the search: an estimate, and a try at picking and layout together."""

import math

import numpy as np

from stowroute.cpsat_model.floor import FRONT, MAIN, MIDDLE
from stowroute.jit.compiling import inlined
from stowroute.jit.rng import reseed, uniform
from stowroute.loaders.interface import NO_LOAD, register
from stowroute.loaders.pallets.cargo import FRONT_AREA, LOOSE, MAIN_AREA, MIDDLE_AREA, PalletCargo
from stowroute.loaders.pallets.compartments import lay_out_front, lay_out_main
from stowroute.loaders.pallets.lengths import fewest_mixed, list_front_options, main_length
from stowroute.loaders.pallets.picking import list_deliveries, list_runs, off_position, rank_pickings
from stowroute.problem.problem import SLACK


def _estimate(cargo: PalletCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    """Mixes the largest pallets first, until the floor suffices."""
    hold, params = cargo.holds[vehicle], cargo.params
    front, middle = aboard[FRONT_AREA] + added[FRONT_AREA], aboard[MIDDLE_AREA] + added[MIDDLE_AREA]
    floor = float(hold.length - hold.partition * (int(front > 0) + int(middle > 0))) * hold.width
    # With no picking to choose, the search learns what fits.
    careful = len(cargo.loose) > 0 and optimism < params.whole_floor_from
    share = params.least_floor + (params.most_floor - params.least_floor) * optimism if careful else 1.0
    excess = front + middle + aboard[MAIN_AREA] + added[MAIN_AREA] - floor * share
    stacking, mixed = cargo.stacking, 0.0
    for position in range(len(stacking.products)):
        number, column = stacking.products[position], LOOSE + 3 * len(cargo.loose) + position
        pallets, most = aboard[column] + added[column], stacking.limits[vehicle, number]
        if pallets and not most:
            return np.inf
        excess -= (pallets - math.ceil(pallets / max(most, 1))) * cargo.orders.products[number].area
    for position in range(len(cargo.loose)):
        if excess <= 0:
            break
        product, column = cargo.orders.products[cargo.loose[position]], LOOSE + 2 * position
        fewest = math.ceil(aboard[column + 1] + added[column + 1])
        unmixed, most = aboard[column] + added[column], 1
        if len(stacking.products):  # from here on they count stacks
            most = max(stacking.limits[vehicle, cargo.loose[position]], 1)
            fewest, unmixed = math.ceil(fewest / most), math.ceil(unmixed / most)
        # Ahead of a bulkhead, a part row takes as much length as a full one.
        if product.compartment != MAIN and hold.width >= 2 * product.width:
            part_row = -fewest % (hold.width // product.width)
            fewest += part_row
            excess += max(fewest - unmixed, 0.0) * product.area
        saved = min(max(unmixed - fewest, 0.0), excess / product.area)
        mixed, excess = mixed + saved * most, excess - saved * product.area
    return mixed * cargo.balance.per_mixed if excess <= 1e-9 * floor else np.inf


def _attempt(cargo: PalletCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    """Finds the fewest mixed orders that fit with no unloading rule. From there, mixes more until a layout is found."""
    request, per_mixed = cargo.request[0], cargo.balance.per_mixed
    request.vehicle, request.stops, request.try_number = vehicle, len(stops), try_number
    if not _read_route(cargo, stops):
        return NO_LOAD, NO_LOAD
    list_front_options(cargo)
    most = cargo.front.compartment[0].deliveries + cargo.main.compartment[0].deliveries
    most += cargo.middle.compartment[0].deliveries
    least = fewest_mixed(cargo, most)
    if least > most:
        return NO_LOAD, NO_LOAD
    if per_mixed:
        most = min(most, cap // per_mixed)
    first = max(least, request.least_mixed)
    return _first_load(cargo, first, most) if cap >= 0 and first <= most else NO_LOAD, least * per_mixed


@inlined
def _read_route(cargo: PalletCargo, stops: np.ndarray) -> bool:
    """Lists and ranks the ways to pick each compartment. False if an item fits no pallet, or orders are too many."""
    request, orders, rng = cargo.request[0], cargo.orders, cargo.layout.rng
    hold, deliveries = cargo.holds[request.vehicle], 0
    request.spare_weight = hold.max_weight + SLACK
    for position in range(len(stops)):
        for number in range(orders.first_order[stops[position]], orders.first_order[stops[position] + 1]):
            deliveries += 1
            if orders.orders[number].pallets < 0 or deliveries >= len(cargo.main.deliveries):
                return False
            request.spare_weight -= orders.orders[number].weight
    if (len(orders.returns) or cargo.weighs_legs) and not _read_collections(cargo, stops):
        return False
    list_deliveries(orders, cargo.front, stops, FRONT)
    list_deliveries(orders, cargo.main, stops, MAIN)
    request.room = hold.length - (hold.partition if cargo.front.compartment[0].stops else 0)
    list_runs(orders, cargo.front)
    list_runs(orders, cargo.main)
    rank_pickings(orders, cargo.front, cargo.params.front_passing_penalty, 0.0, rng)
    rank_pickings(orders, cargo.main, 0.0, 0.0, rng)
    if cargo.has_middle:
        list_deliveries(orders, cargo.middle, stops, MIDDLE)
        request.room -= hold.partition if cargo.middle.compartment[0].stops else 0
        list_runs(orders, cargo.middle)
        rank_pickings(orders, cargo.middle, cargo.params.front_passing_penalty, 0.0, rng)
    return True


@inlined
def _read_collections(cargo: PalletCargo, stops: np.ndarray) -> bool:
    """Adds up the weight that takes no floor. False if the collected pallets are too high, or more than the floor."""
    orders, vehicle, pallets, area = cargo.orders, cargo.request[0].vehicle, 0, 0.0
    for leg in range(len(stops) + 1):
        cargo.bare_aboard[leg] = 0.0
    for position in range(len(stops)):
        off = off_position(orders, stops, position)
        for leg in range(position + 1, off + 1 if orders.bare[stops[position]] else 0):
            cargo.bare_aboard[leg] += orders.bare[stops[position]]
        for number in range(orders.first_return[stops[position]], orders.first_return[stops[position] + 1]):
            line = orders.returns[number]
            most = cargo.stacking.limits[vehicle, line.product]
            if not most:
                return False
            pallets += line.pallets
            area += line.pallets * orders.products[line.product].area / most if off == len(stops) else 0.0
    floor = float(cargo.holds[vehicle].length) * cargo.holds[vehicle].width
    return pallets <= len(cargo.main.arrivals) and area <= floor * (1 + 1e-9)


@inlined
def _first_load(cargo: PalletCargo, least: int, most: int) -> int:
    """The load cost of the first load found with from `least` to `most` mixed orders, or NO_LOAD."""
    request, mixed, failures = cargo.request[0], least, 0
    _rank_for_unloading(cargo)
    while mixed <= most:
        tried = False
        for option in range(request.front_options):
            front = cargo.front_options[option]
            length = main_length(cargo, front, mixed - front.mixed)
            if length < 0:
                continue
            tried = True
            used = lay_out_front(cargo, front, request.room - length)
            offset = lay_out_main(cargo, mixed - front.mixed, request.room - used) if used >= 0 else NO_LOAD
            if offset < NO_LOAD:
                return mixed * cargo.balance.per_mixed + offset
        failures += tried
        mixed += 1 if failures < cargo.params.failures_before_stride else 2
    return NO_LOAD


@inlined
def _rank_for_unloading(cargo: PalletCargo) -> None:
    """Ranks the main compartment's pickings again, now against mixed pallets that are in the way. Each try differs."""
    params, rng, try_number = cargo.params, cargo.layout.rng, cargo.request[0].try_number
    reseed(rng, try_number, -1)
    penalty, noise = params.passing_penalty, 0.0
    if try_number:
        penalty, noise = params.most_passing_penalty * uniform(rng) ** 2, params.most_picking_noise * uniform(rng)
    rank_pickings(cargo.orders, cargo.main, penalty, noise, rng)


register(PalletCargo, _estimate, _attempt)
