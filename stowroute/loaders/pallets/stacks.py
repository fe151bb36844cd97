"""Putting pallets into stacks, each of which the layout search then treats as one pallet."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.loaders.pallets.cargo import FREE, IN_ORDER, LAST_OF_ALL, MASK_BITS, Pallet, PalletCargo, Picking

# How readily delivered pallets are stacked. For each urge: what it costs, in places on the floor, that a pallet waits
# through one stop between the one above it and its own turn.
UNSTACKED, HIGHEST = 0, 4
WAITING = (np.inf, 1.1, 0.4, 0.15, 1e-7)

# Which collected stack a pallet may join.
OF_THE_LAST_PALLET, ANY, OF_THE_SAME_STOP = range(3)


@compiled
def stack_deliveries(cargo: PalletCargo, count: int, stops: int, urge: int) -> tuple[int, float]:
    """Stacks the first pallets of `cargo.stacking` into `cargo.layout`. Returns the stacks and their area.

    A product's pallets are picked in visiting order, so any of them in a row make a stack, with the first on top.
    The number is -1 if a pallet is too high for the vehicle.
    """
    stacking, stacks = cargo.stacking, cargo.layout.pallets
    if not _choose_stacks(cargo, count, urge):
        return -1, np.inf
    made, end, area, per_bit = 0, count, 0.0, (stops + MASK_BITS - 1) // MASK_BITS
    while end:
        made, end = made + 1, stacking.tops[end]
    row, end = made, count
    while end:
        row, top = row - 1, stacking.tops[end]
        copy_row(stacks[row], stacking.pallets[end - 1])
        stack = stacks[row]
        for stop in range(stacking.pallets[top].first, stack.first):
            stack.blocks |= 1 << stop // per_bit
        for index in range(top, end):
            stacking.stack_of[index] = row
            stack.due |= stacking.pallets[index].due
        stack.first, area, end = stacking.pallets[top].first, area + stack.area, top
    return made, area


@inlined
def _choose_stacks(cargo: PalletCargo, count: int, urge: int) -> bool:
    """Fills `tops` by dynamic programming."""
    stacking, vehicle = cargo.stacking, cargo.request[0].vehicle
    pallets, costs = stacking.pallets, stacking.costs
    for end in range(1, count + 1):
        product, waits = pallets[end - 1].product, 0
        most = stacking.limits[vehicle, product]
        if not most:
            return False
        costs[end], stacking.tops[end] = costs[end - 1] + 1, end - 1
        for top in range(end - 2, max(end - most, 0) - 1, -1):
            if urge == UNSTACKED or pallets[top].product != product:
                break
            waits += pallets[top + 1].first - pallets[top].last
            cost = costs[top] + 1 + WAITING[urge] * waits
            if cost <= costs[end]:
                costs[end], stacking.tops[end] = cost, top
    return True


@compiled
def stack_arrivals(cargo: PalletCargo, picking: Picking, first: int, rule: int, variant: int) -> int:
    """Lists the collected pallets in `cargo.stacking` from row `first` on. Stacks those that stay aboard.

    Returns the number of stacks. They go into the second half of the layout's pallets, in the order in which they are
    begun.
    """
    stacking, stacks = cargo.stacking, cargo.layout.pallets
    start = end = len(stacks) // 2
    joins = ANY if rule == FREE else OF_THE_SAME_STOP if rule == IN_ORDER else variant % 3
    for number in range(picking.compartment[0].arrivals):
        arrival, pallet = picking.arrivals[number], stacking.pallets[first + number]
        _describe(cargo, pallet, arrival.product, arrival.stop, rule)
        if arrival.off_stop < LAST_OF_ALL:
            continue
        row, most = end - 1, stacking.limits[cargo.request[0].vehicle, arrival.product]
        while row >= start and (stacks[row].product != pallet.product or stacking.heights[row] == most):
            row -= 1
        if row >= start and (
            joins == ANY or stacks[row].first == pallet.first or (joins == OF_THE_LAST_PALLET and row == end - 1)
        ):
            stacks[row].last, stacks[row].due = pallet.last, stacks[row].due | pallet.due
            stacking.heights[row] += 1
        else:
            row, end = end, end + 1
            copy_row(stacks[row], pallet)
            stacking.heights[row] = 1
        stacking.stack_of[first + number] = row
    return end - start


@inlined
def stack_transfers(cargo: PalletCargo, picking: Picking, first: int, collected: int, rule: int, variant: int) -> int:
    """After `stack_arrivals` has made the `collected` stacks, it adds those of transfers. Returns their number.

    A pallet joins a stack whose top stays at least as long. In every third variant, that must be of its own stop.
    """
    stacking, stacks = cargo.stacking, cargo.layout.pallets
    start = end = len(stacks) // 2 + collected
    for number in range(picking.compartment[0].arrivals):
        arrival, pallet = picking.arrivals[number], stacking.pallets[first + number]
        if arrival.off_stop == LAST_OF_ALL:
            continue
        pallet.since, pallet.first = arrival.stop, arrival.off_stop
        if pallet.due:
            pallet.due, pallet.blocks = pallet.due | 1 << pallet.first, pallet.blocks & (1 << pallet.first) - 1
        row, most = end - 1, stacking.limits[cargo.request[0].vehicle, arrival.product]
        while row >= start and not (
            stacks[row].product == pallet.product
            and stacking.heights[row] < most
            and stacks[row].first >= pallet.first
            and (stacks[row].since == pallet.since or (rule != IN_ORDER and variant % 3 != 2))
        ):
            row -= 1
        if row >= start:
            stacks[row].first, stacks[row].due = pallet.first, stacks[row].due | pallet.due
            stacking.heights[row] += 1
        else:
            row, end = end, end + 1
            copy_row(stacks[row], pallet)
            stacking.heights[row] = 1
        stacking.stack_of[first + number] = row
    return end - start


@inlined
def _describe(cargo: PalletCargo, pallet: Pallet, number: int, stop: int, rule: int) -> None:
    """A pallet of this product that is collected at this stop. Under two of the rules, the order of stops is enough."""
    product = cargo.orders.products[number]
    pallet.product, pallet.shape, pallet.area = number, product.shape, product.area
    pallet.length, pallet.width, pallet.rotate = product.length, product.width, product.rotate
    pallet.first = pallet.last = stop
    pallet.due = 0 if rule in (FREE, IN_ORDER) else 1 << stop
    pallet.blocks = -pallet.due ^ pallet.due  # all later stops
