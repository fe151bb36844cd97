"""The length that a picking needs with no unloading rule, which tells the loader what is worth laying out."""

import math

import numpy as np

from stowroute.cpsat_model.floor import FRONT, MIDDLE
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import mix, reseed
from stowroute.loaders.pallets.cargo import FREE, FrontOption, Pallet, PalletCargo, Picking
from stowroute.loaders.pallets.layout import lay_out
from stowroute.loaders.pallets.picking import build_pallets, choose
from stowroute.loaders.pallets.stacks import HIGHEST, stack_deliveries


@inlined
def list_front_options(cargo: PalletCargo) -> None:
    """The ways to pick the compartments ahead of the main one."""
    if cargo.middle.compartment[0].stops:
        fronts = _list_options(cargo, cargo.front, cargo.own_options[FRONT])
        middles = _list_options(cargo, cargo.middle, cargo.own_options[MIDDLE])
        cargo.request[0].front_options = _pair_options(cargo, fronts, middles) if fronts and middles else 0
    else:
        cargo.request[0].front_options = _list_options(cargo, cargo.front, cargo.front_options)


@compiled
def _list_options(cargo: PalletCargo, picking: Picking, options: Table[FrontOption]) -> int:
    """The pickings of one compartment that fit, and that are shorter or lighter than one that mixes less."""
    room, count = cargo.request[0].room, 0
    last_length, last_tare = room + 1, 0.0
    for mixed in range(picking.compartment[0].deliveries + 1):
        length, tare = _measure(cargo, picking, mixed, room)
        if length <= room and (length < last_length or tare < last_tare):
            option = options[count]
            option.mixed, option.length, option.tare = mixed, length, tare
            option.middle_mixed = option.middle_length = 0
            count, last_length, last_tare = count + 1, length, tare
    return count


@compiled
def _pair_options(cargo: PalletCargo, fronts: int, middles: int) -> int:
    """For each number of mixed orders, the shortest pair of a front and a middle option, and the lightest of those."""
    options, count = cargo.own_options, 0
    for mixed in range(options[FRONT, fronts - 1].mixed + options[MIDDLE, middles - 1].mixed + 1):
        pair = cargo.front_options[count]
        pair.mixed, pair.length, pair.tare = mixed, cargo.request[0].room, np.inf
        for number in range(fronts * middles):
            front, middle = options[FRONT, number // middles], options[MIDDLE, number % middles]
            length, tare = front.length + middle.length, front.tare + middle.tare
            is_better = length < pair.length or (length == pair.length and tare < pair.tare)
            if front.mixed + middle.mixed == mixed and is_better:
                pair.length, pair.tare, pair.middle_mixed, pair.middle_length = (
                    length,
                    tare,
                    middle.mixed,
                    middle.length,
                )
        last = cargo.front_options[max(count - 1, 0)]
        count += pair.tare < np.inf and (count == 0 or pair.length < last.length or pair.tare < last.tare)
    return count


@inlined
def fewest_mixed(cargo: PalletCargo, most: int) -> int:
    """The fewest mixed orders with which all compartments fit; more than `most` if they never do."""
    request, main = cargo.request[0], cargo.main.compartment[0]
    for total in range(most + 1):
        for option in range(request.front_options):
            front = cargo.front_options[option]
            mixed, floor = total - front.mixed, float(request.room - front.length) * cargo.holds[request.vehicle].width
            if not 0 <= mixed <= main.deliveries or main.area - cargo.main.steps[main.deliveries, mixed].value > floor:
                continue  # ruled out by area, without building the pallets
            if main_length(cargo, front, mixed) >= 0:
                return total
    return most + 1


@compiled
def main_length(cargo: PalletCargo, front: FrontOption, mixed: int) -> int:
    """What the main compartment needs with so many mixed orders; -1 if it is too long or heavy beside this front."""
    request = cargo.request[0]
    length, tare = _measure(cargo, cargo.main, mixed, request.room - front.length)
    return -1 if length > request.room - front.length or tare + front.tare > request.spare_weight else length


@compiled
def _measure(cargo: PalletCargo, picking: Picking, mixed: int, room: int) -> tuple[int, float]:
    """The least length and the tare of the best picking with so many mixed orders; over `room` if there is none."""
    width, deliveries = cargo.holds[cargo.request[0].vehicle].width, picking.compartment[0].deliveries
    if not 0 <= mixed <= deliveries or picking.steps[deliveries, mixed].value == -np.inf:
        return room + 1, 0.0
    choose(picking, mixed)
    stacks, rows = len(cargo.stacking.products) > 0, len(cargo.layout.pallets) // 2
    pallets = cargo.stacking.pallets if stacks else cargo.layout.pallets
    count = build_pallets(cargo.orders, picking, 1, pallets[:rows])
    area = tare = 0.0
    for index in range(count):
        area, tare = area + pallets[index].area, tare + cargo.orders.products[pallets[index].product].tare
    if stacks and count > 0:
        count, area = stack_deliveries(cargo, count, 1, HIGHEST)
    if count < 0 or area > float(room) * width:
        return room + 1, 0.0
    # With ready pallets there is no choice of picking to guide. With them or piles, the same shapes seldom come twice.
    if not len(cargo.loose) or picking.compartment[0].straight:
        return math.ceil(area / width), tare
    return _shortest(cargo, count), tare


@inlined
def _shortest(cargo: PalletCargo, count: int) -> int:
    """The least length found for the pallets in hand. Unless it is known, this spoils their order and their stops."""
    layout, vehicle = cargo.layout, cargo.request[0].vehicle
    hold, key = cargo.holds[vehicle], mix(np.uint64(1), vehicle)
    for index in range(count):  # a sum, so that their order does not matter
        key += mix(np.uint64(0), layout.pallets[index].shape)
    known = cargo.known_lengths[key & np.uint64(len(cargo.known_lengths) - 1)]
    length = known.length
    if known.check ^ length != np.int64(key):
        # The answer must depend on the key alone, or a try could not be made again.
        _sort_by_shape(layout.pallets, count)
        reseed(layout.rng, 0, 0)
        used = hold.length + 1
        while used >= 0:
            length = used
            used = lay_out(layout, count, used - 1, hold.width, FREE, cargo.params.shortest_steps * count)
        known.length, known.check = length, np.int64(key) ^ length  # type: ignore[assignment]
    return length


@inlined
def _sort_by_shape(pallets: Table[Pallet], count: int) -> None:
    """An insertion sort. The row after the last holds the pallet that is being moved."""
    for index in range(count):
        copy_row(pallets[count], pallets[index])
        place = index
        while place and pallets[place - 1].shape > pallets[count].shape:
            copy_row(pallets[place], pallets[place - 1])
            place -= 1
        copy_row(pallets[place], pallets[count])
