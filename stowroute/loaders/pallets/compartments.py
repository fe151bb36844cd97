"""Laying out each compartment under the unloading rule, into `cargo.result`."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import reseed
from stowroute.loaders.interface import NO_LOAD
from stowroute.loaders.pallets.cargo import FREE, IN_ORDER, MASK_BITS, FrontOption, PalletCargo, Picking
from stowroute.loaders.pallets.layout import lay_out
from stowroute.loaders.pallets.picking import build_pallets, choose
from stowroute.loaders.pallets.weighing import weigh


@inlined
def lay_out_front(cargo: PalletCargo, front: FrontOption, room: int) -> int:
    """Again and again, so that the bulkhead goes as far forward as it can. Returns the length used, or -1."""
    shortest = -1
    while True:
        used = _place(cargo, cargo.front, front.mixed, room, 0, 0)
        if used < 0:
            return shortest
        if used <= front.length:
            return used
        shortest, room = used, used - 1


@inlined
def lay_out_main(cargo: PalletCargo, mixed: int, room: int) -> int:
    """Behind the front compartment, within the axle and side limits. Returns the extra for its offset, or NO_LOAD."""
    first, least, best = cargo.front.compartment[0].pallets, NO_LOAD, 0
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
    count = build_pallets(cargo.orders, picking, compartment.stops, layout.pallets)
    rule = IN_ORDER if compartment.stops > MASK_BITS and cargo.rule != FREE else cargo.rule
    reseed(layout.rng, request.try_number + (shuffle << 8), mixed)
    budget = cargo.params.steps * count * (1 + request.try_number)
    used = lay_out(layout, count, room, cargo.holds[request.vehicle].width, rule, budget)
    if used >= 0:
        compartment.pallets = count
        for index in range(count):
            cargo.result[first + index] = layout.pallets[index]
    return used
