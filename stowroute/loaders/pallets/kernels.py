"""The pallet loader's answers to the search: an estimate, and a try at picking and layout together."""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import mix, reseed, uniform
from stowroute.loaders.interface import NO_LOAD, register
from stowroute.loaders.pallets.cargo import (
    FREE,
    FRONT_AREA,
    IN_ORDER,
    LOOSE,
    MAIN_AREA,
    MASK_BITS,
    PalletCargo,
    Picking,
)
from stowroute.loaders.pallets.layout import lay_out
from stowroute.loaders.pallets.picking import build_pallets, choose, gather, list_runs, rank_pickings
from stowroute.loaders.pallets.weighing import weigh
from stowroute.problem.problem import SLACK

LEAST_FLOOR, MOST_FLOOR = 0.88, 0.98  # the share of the floor that the estimate counts on, by optimism
WHOLE_FLOOR_FROM = 0.95  # at this optimism it counts on all of it, or an exact fit would never be tried
WARINESS = 0.06
SHUFFLES = 3  # layouts of one picking that may fail the axle or side limits
EVENING_SHUFFLES = 8  # of which the most even is kept, where that has a price
LEVELS_TRIED = 8  # layouts that may fail before the loader mixes in longer strides


def _estimate(cargo: PalletCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    """Mixes the largest pallets first, until the floor suffices."""
    hold = cargo.holds[vehicle]
    front = aboard[FRONT_AREA] + added[FRONT_AREA]
    floor = float(hold.length - (hold.partition if front > 0 else 0)) * hold.width
    # With no picking to choose, the search learns what fits.
    careful = len(cargo.loose) > 0 and optimism < WHOLE_FLOOR_FROM
    share = LEAST_FLOOR + (MOST_FLOOR - LEAST_FLOOR) * optimism if careful else 1.0
    excess = front + aboard[MAIN_AREA] + added[MAIN_AREA] - floor * share
    mixed = 0.0
    for position in range(len(cargo.loose)):
        if excess <= 0:
            break
        product, column = cargo.orders.products[cargo.loose[position]], LOOSE + 2 * position
        fewest = math.ceil(aboard[column + 1] + added[column + 1])
        if product.front and hold.width >= 2 * product.width:  # a part row takes as much length as a full one
            part_row = -fewest % (hold.width // product.width)
            fewest += part_row
            excess += max(fewest - aboard[column] - added[column], 0.0) * product.area
        saved = min(max(aboard[column] + added[column] - fewest, 0.0), excess / product.area)
        mixed, excess = mixed + saved, excess - saved * product.area
    return mixed * cargo.balance.per_mixed if excess <= 1e-9 * floor else np.inf


@compiled
def _shortest(cargo: PalletCargo, count: int, vehicle: int) -> int:
    """The least length found for the pallets in hand with no unloading rule. Spoils their masks if it must search."""
    hold, key = cargo.holds[vehicle], mix(np.uint64(1), vehicle)
    for index in range(count):
        key += mix(np.uint64(0), cargo.layout.pallets[index].shape)
    known = cargo.shortest[key & np.uint64(len(cargo.shortest) - 1)]
    if known.key != np.int64(key):
        # In order of shape, so that the answer depends on the key alone.
        pallets = cargo.layout.pallets
        for index in range(count):
            for other in range(index + 1, count):
                first, second = pallets[index], pallets[other]
                if second.shape < first.shape:
                    first.shape, second.shape = second.shape, first.shape
                    first.area, second.area = second.area, first.area
                    first.length, second.length = second.length, first.length
                    first.width, second.width = second.width, first.width
                    first.rotate, second.rotate = second.rotate, first.rotate
        reseed(cargo.layout.rng, 0, 0)
        known.key, known.length, used = np.int64(key), hold.length + 1, 0
        while used >= 0:
            used = lay_out(cargo.layout, count, known.length - 1, hold.width, FREE, 300 * count)
            known.length = used if used >= 0 else known.length
    return known.length


@compiled
def _measure(
    cargo: PalletCargo, picking: Picking, vehicle: int, calls: int, mixed: int, room: int
) -> tuple[int, float]:
    """The least length and the tare of the best picking with so many mixed orders; over `room` if there is none."""
    hold = cargo.holds[vehicle]
    if mixed > calls or picking.steps[calls, mixed].value == -np.inf:
        return room + 1, 0.0
    choose(picking, calls, mixed)
    count = build_pallets(cargo.orders, picking, calls, 1, cargo.layout.pallets)
    area = tare = 0.0
    for index in range(count):
        area += cargo.layout.pallets[index].area
        tare += cargo.orders.products[cargo.layout.pallets[index].product].tare
    if count < 0 or area > float(room) * hold.width:
        return room + 1, 0.0
    if not len(cargo.loose):  # no choice of picking to guide, and seldom the same shapes twice
        return math.ceil(area / hold.width), tare
    return _shortest(cargo, count, vehicle), tare


@compiled
def _place(
    cargo: PalletCargo,
    picking: Picking,
    vehicle: int,
    calls: int,
    stops: int,
    mixed: int,
    room: int,
    try_number: int,
    shuffle: int,
) -> int:
    """Lays out the best picking with so many mixed orders. Returns the length used, or -1."""
    choose(picking, calls, mixed)
    count = build_pallets(cargo.orders, picking, calls, stops, cargo.layout.pallets)
    rule = IN_ORDER if stops > MASK_BITS and cargo.rule != FREE else cargo.rule
    reseed(cargo.layout.rng, try_number + (shuffle << 8), mixed)
    budget = cargo.layout.style.steps * count * (1 + try_number)
    used = lay_out(cargo.layout, count, room, cargo.holds[vehicle].width, rule, budget)
    cargo.layout.pallets[count].product = -1
    return used


@inlined
def _keep(cargo: PalletCargo, offset: int) -> int:
    for index in range(len(cargo.layout.pallets)):
        cargo.result[offset + index] = cargo.layout.pallets[index]
        if cargo.layout.pallets[index].product < 0:
            return offset + index
    return offset


def _attempt(cargo: PalletCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    orders, hold, rng = cargo.orders, cargo.holds[vehicle], cargo.layout.rng
    spare_weight = hold.max_weight + SLACK
    calls, per_mixed = 0, cargo.balance.per_mixed
    if cap >= 0:  # from here on, in mixed orders
        cap = cap // per_mixed if per_mixed else NO_LOAD - 1
    for position in range(len(stops)):
        for number in range(orders.first_order[stops[position]], orders.first_order[stops[position] + 1]):
            calls += 1
            if orders.orders[number].pallets < 0 or calls >= len(cargo.main.calls):
                return NO_LOAD, NO_LOAD
            spare_weight -= orders.orders[number].weight
    front_calls, front_stops, _ = gather(orders, cargo.front, stops, 1)
    main_calls, main_stops, main_area = gather(orders, cargo.main, stops, 0)
    room = hold.length - (hold.partition if front_calls else 0)
    list_runs(orders, cargo.front, front_calls)
    list_runs(orders, cargo.main, main_calls)
    rank_pickings(orders, cargo.front, front_calls, 0.001, 0.0, rng)
    rank_pickings(orders, cargo.main, main_calls, 0.0, 0.0, rng)

    fronts = 0  # each is shorter or lighter than the one before, for more mixed orders
    for mixed in range(front_calls + 1):
        length, tare = _measure(cargo, cargo.front, vehicle, front_calls, mixed, room)
        if length <= room and (
            not fronts or length < cargo.fronts[fronts - 1].length or tare < cargo.fronts[fronts - 1].tare
        ):
            cargo.fronts[fronts].mixed, cargo.fronts[fronts].length, cargo.fronts[fronts].tare = mixed, length, tare
            fronts += 1

    # The first pass finds the fewest mixed orders that could fit with no unloading rule. The second lays out.
    least, most, failures = 0, front_calls + main_calls, 0
    for laying in (False, True):
        if laying:
            if least > min(cap, most):
                break
            reseed(rng, try_number, -1)
            wariness, noise = (WARINESS, 0.0) if not try_number else (0.15 * uniform(rng) ** 2, 0.25 * uniform(rng))
            rank_pickings(orders, cargo.main, main_calls, wariness, noise, rng)
        total = least
        while total <= (min(cap, most) if laying else most):
            fitted = False
            for option in range(fronts):
                front = cargo.fronts[option]
                mixed, left = total - front.mixed, room - front.length
                if not 0 <= mixed <= main_calls:
                    continue
                if not laying and main_area - cargo.main.steps[main_calls, mixed].value > float(left) * hold.width:
                    continue
                length, tare = _measure(cargo, cargo.main, vehicle, main_calls, mixed, left)
                if length > left or tare + front.tare > spare_weight:
                    continue
                fitted = True
                if not laying:
                    break
                limit, used, kept = room - length, 0, 0
                while used >= 0:  # the bulkhead goes as far forward as it can
                    used = _place(
                        cargo, cargo.front, vehicle, front_calls, front_stops, front.mixed, limit, try_number, 0
                    )
                    if used >= 0:
                        left, kept, limit = room - used, _keep(cargo, 0), used - 1
                        if used <= front.length:
                            break
                shuffles = (EVENING_SHUFFLES if cargo.balance.quantum else SHUFFLES) * (limit < room - length)
                evenest, chosen = NO_LOAD, 0
                for turn in range(shuffles + 1):  # the last turn lays out the most even again
                    shuffle = chosen if turn == shuffles else turn
                    if turn == shuffles and evenest == NO_LOAD:
                        break
                    if _place(cargo, cargo.main, vehicle, main_calls, main_stops, mixed, left, try_number, shuffle) < 0:
                        if evenest == NO_LOAD:
                            break
                        continue
                    _keep(cargo, kept)
                    lean = weigh(cargo, vehicle, len(stops), front_calls, main_calls) if cargo.balance.active else 0
                    if not lean or turn == shuffles:
                        return total * per_mixed + lean, least * per_mixed
                    if lean < evenest:
                        evenest, chosen = lean, shuffle
            if fitted and not laying:
                break
            failures += fitted
            total += 1 if failures < LEVELS_TRIED else 2
        if not laying:
            least = total
    return NO_LOAD, least * per_mixed if least <= most else NO_LOAD


register(PalletCargo, _estimate, _attempt)
