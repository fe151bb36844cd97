"""Laying out each compartment under the unloading rule, into `cargo.result`."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import reseed
from stowroute.loaders.interface import NO_LOAD
from stowroute.loaders.pallets.cargo import (
    ADAPTED,
    FREE,
    IN_ORDER,
    LAST_OF_ALL,
    MASK_BITS,
    FrontOption,
    Layout,
    Pallet,
    PalletCargo,
    Picking,
)
from stowroute.loaders.pallets.fitting import fit, fullest_leg, list_stays
from stowroute.loaders.pallets.layout import lay_out
from stowroute.loaders.pallets.parking import park
from stowroute.loaders.pallets.picking import build_pallets, choose
from stowroute.loaders.pallets.stacks import HIGHEST, UNSTACKED, stack_arrivals, stack_deliveries, stack_transfers
from stowroute.loaders.pallets.weighing import weigh


@inlined
def lay_out_front(cargo: PalletCargo, option: FrontOption, room: int) -> int:
    """The compartments ahead of the main one. Returns the length that they use, or -1."""
    mixed, least = option.mixed - option.middle_mixed, option.length - option.middle_length
    front = _place_short(cargo, cargo.front, mixed, least, room - option.middle_length, 0)
    if front < 0 or not cargo.has_middle:
        return front
    first = cargo.front.compartment[0].pallets
    middle = _place_short(cargo, cargo.middle, option.middle_mixed, option.middle_length, room - front, first)
    return front + middle if middle >= 0 else -1


@compiled
def _place_short(cargo: PalletCargo, picking: Picking, mixed: int, least: int, room: int, first: int) -> int:
    """Again and again, so that the bulkhead goes as far forward as it can. Returns the length used, or -1."""
    shortest = -1
    while True:
        used = _place(cargo, picking, mixed, room, 0, first)
        if used < 0:
            return shortest
        if used <= least:
            return used
        shortest, room = used, used - 1


@inlined
def lay_out_main(cargo: PalletCargo, mixed: int, room: int) -> int:
    """Behind the other compartments, within the axle and side limits. Returns the cost of its offset, or NO_LOAD."""
    first, least, best = cargo.front.compartment[0].pallets + cargo.middle.compartment[0].pallets, NO_LOAD, 0
    for shuffle in range(cargo.params.centring_shuffles if cargo.balance.quantum else cargo.params.shuffles):
        if _place(cargo, cargo.main, mixed, room, shuffle, first) >= 0:
            offset = weigh(cargo)
            if not offset:
                return 0
            if offset < least:
                least, best = offset, shuffle
        elif least == NO_LOAD:
            break
    if least == NO_LOAD:
        return NO_LOAD
    _place(cargo, cargo.main, mixed, room, best, first)  # later shuffles have overwritten it
    return weigh(cargo)


@compiled
def _place(cargo: PalletCargo, picking: Picking, mixed: int, room: int, shuffle: int, first: int) -> int:
    """Lays out the best picking with so many mixed orders. Returns the length used, or -1.

    Each `shuffle` gives another layout. One that is found goes into `cargo.result`, from row `first` on.
    """
    request, compartment, layout = cargo.request[0], picking.compartment[0], cargo.layout
    choose(picking, mixed)
    count = build_pallets(cargo.orders, picking, compartment.stops, cargo.stacking.pallets)
    reseed(layout.rng, request.try_number + (shuffle << 8), mixed)
    urge = _urge_to_stack(cargo, count, compartment.stops, room, request.try_number + shuffle)
    while True:
        stacks = stack_deliveries(cargo, count, compartment.stops, urge)[0]
        used = _stand(cargo, picking, count, stacks, room, request.try_number + shuffle)
        if used >= 0 or urge == HIGHEST or not len(cargo.stacking.products):
            break
        urge = HIGHEST
    if used >= 0:
        compartment.pallets = count + compartment.arrivals
        for index in range(compartment.pallets):
            copy_row(cargo.result[first + index], cargo.stacking.pallets[index])
            pallet, stack = cargo.result[first + index], layout.pallets[cargo.stacking.stack_of[index]]
            pallet.near, pallet.far, pallet.left, pallet.right = stack.near, stack.far, stack.left, stack.right
    return used


@inlined
def _urge_to_stack(cargo: PalletCargo, count: int, stops: int, room: int, variant: int) -> int:
    """The least that makes the pallets fit by area, with some floor to spare. A stack is in the way for longer."""
    if not len(cargo.stacking.products):
        return UNSTACKED
    share = 1.0 if variant % 2 else cargo.params.unstacked_floor
    floor, urge = float(room) * cargo.holds[cargo.request[0].vehicle].width, UNSTACKED
    while urge < HIGHEST and stack_deliveries(cargo, count, stops, urge)[1] > share * floor:
        urge += 1
    return urge


@inlined
def _stand(cargo: PalletCargo, picking: Picking, count: int, stacks: int, room: int, variant: int) -> int:
    """Places the stacks of `count` delivered pallets, and the collected pallets. Returns as `_place`."""
    request, compartment, layout = cargo.request[0], picking.compartment[0], cargo.layout
    rule = IN_ORDER if compartment.stops > MASK_BITS and cargo.rule != FREE else cargo.rule
    width, steps = cargo.holds[request.vehicle].width, cargo.params.steps * (1 + request.try_number)
    layout.straight[0] = compartment.straight if rule == ADAPTED else 0
    if not compartment.arrivals:
        return lay_out(layout, stacks, room, width, rule, steps * stacks)
    collected = stack_arrivals(cargo, picking, count, rule, variant)
    used = park(layout, stacks, collected, room, width, rule, variant)
    if used >= 0:
        late = _lay_out_late(layout, collected, room, width, rule, steps)
        delivered = lay_out(layout, stacks, room, width, rule, steps * stacks) if late >= 0 else -1
        used = max(used, late, delivered) if delivered >= 0 else -1
    layout.parked[0] = 0
    if not compartment.transfers:
        return used
    others, transfers = stacks + collected, stack_transfers(cargo, picking, count, collected, rule, variant)
    list_stays(cargo, picking, count, stacks, collected + transfers)
    if fullest_leg(layout, others + transfers) > float(room) * width:
        return -1
    # Transfers go into the floor that the others leave free. Failing that, all are placed anew, to leave them a lane.
    if used >= 0 and others:
        used = fit(layout, others, others + transfers, room, width, rule, variant)
    return used if used > 0 else fit(layout, 0, others + transfers, room, width, rule, variant)


@inlined
def _lay_out_late(layout: Layout, collected: int, room: int, width: int, rule: int, steps: int) -> int:
    """The collected stacks that are not parked. No delivery is aboard by then, so they are a load of their own."""
    first, late = len(layout.pallets) // 2 + layout.parked[0], collected - layout.parked[0]
    _exchange(layout.pallets, first, late)
    for index in range(late):  # the last to go in takes the part of the first to come out
        stack = layout.pallets[index]
        stack.first, stack.last = LAST_OF_ALL - stack.last, LAST_OF_ALL - stack.first
    used = lay_out(layout, late, room, width, rule, steps * late)
    _exchange(layout.pallets, first, late)
    return used


@compiled
def _exchange(pallets: Table[Pallet], first: int, count: int) -> None:
    """Swaps the first so many rows with those from `first` on, by way of the last row."""
    spare = len(pallets) - 1
    for index in range(count):
        copy_row(pallets[spare], pallets[index])
        copy_row(pallets[index], pallets[first + index])
        copy_row(pallets[first + index], pallets[spare])
