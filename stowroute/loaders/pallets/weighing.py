"""Weighing the pallets last laid out: axles and sides, once the load is set back or centred."""

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.balance import narrowed, near_share, quanta
from stowroute.loaders.interface import NO_LOAD
from stowroute.loaders.pallets.cargo import ADAPTED, Drop, Pallet, PalletCargo, Picking
from stowroute.loaders.pallets.picking import add_line, items_topped_up
from stowroute.problem.problem import SLACK


@compiled
def weigh(cargo: PalletCargo) -> int:
    """The load cost for the sideways offset of `cargo.result`, which it may centre; NO_LOAD if a limit is broken."""
    if not (cargo.balance.active or cargo.weighs_legs):
        return 0
    hold, front, middle = cargo.holds[cargo.request[0].vehicle], cargo.front.compartment[0], cargo.middle.compartment[0]
    start = _settle(cargo, cargo.front, 0, 0, 0) + (hold.partition if front.pallets else 0)
    pallets, drops = front.pallets, front.deliveries + front.arrivals
    if middle.pallets:
        start = _settle(cargo, cargo.middle, pallets, drops, start) + hold.partition
        pallets, drops = pallets + middle.pallets, drops + middle.deliveries + middle.arrivals
    end, main = _settle(cargo, cargo.main, pallets, drops, start), cargo.main.compartment[0]
    return _check_limits(cargo, drops + main.deliveries + main.arrivals, float(hold.length - end))


@compiled
def _settle(cargo: PalletCargo, picking: Picking, first_pallet: int, first_drop: int, start: int) -> int:
    """Centres a compartment that begins at `start` from the cab, and lists its drops. Returns where it ends."""
    vehicle, depth = cargo.request[0].vehicle, 0
    pallets = cargo.result[first_pallet : first_pallet + picking.compartment[0].pallets]
    for index in range(len(pallets)):
        depth = max(depth, pallets[index].far)
    if cargo.balance.side_limits[vehicle] < np.inf or cargo.balance.quantum:
        _centre(pallets, cargo.holds[vehicle].width, cargo.rule == ADAPTED)
    _list_drops(cargo, picking, pallets, first_drop, start + depth, cargo.holds[vehicle].width)
    _list_gains(cargo, picking, pallets, first_drop, start + depth)
    return start + depth


@inlined
def _check_limits(cargo: PalletCargo, drops: int, spare_length: float) -> int:
    """Adds up the drops from the last stop backwards, which gives what is aboard on each leg. Returns as `weigh`."""
    request, balance = cargo.request[0], cargo.balance
    weight = moment = near_weight = side_moment = 0.0
    least, most = 0.0, spare_length  # the range in which the load may be set back from the cab
    for position in range(request.stops, -1, -1):
        for index in range(drops):
            drop = cargo.drops[index]
            if drop.position == position:
                weight, moment = weight + drop.weight, moment + drop.moment
                near_weight, side_moment = near_weight + drop.near_weight, side_moment + drop.side_moment
            elif drop.joins == position:
                weight, moment, near_weight = weight - drop.weight, moment - drop.moment, near_weight - drop.near_weight
        least, most = narrowed(balance.axles[request.vehicle], weight, moment, least, most)
        if cargo.weighs_legs and weight + cargo.bare_aboard[position] > cargo.holds[request.vehicle].max_weight + SLACK:
            return NO_LOAD
        if max(near_weight, weight - near_weight) > balance.side_limits[request.vehicle]:
            return NO_LOAD
    if least > most:
        return NO_LOAD
    return quanta(balance, side_moment / weight) if weight else 0


@inlined
def _centre(pallets: Table[Pallet], width: int, sliding: bool) -> None:
    """Shares the spare width between the two sides, unless a pallet may need it to slide."""
    left, right = width, 0
    for index in range(len(pallets)):
        pallet = pallets[index]
        left, right = min(left, pallet.left), max(right, pallet.right)
        for number in range(len(pallets) if sliding else 0):
            other = pallets[number]
            in_line = other.left < pallet.right and pallet.left < other.right
            if in_line and other.near < pallet.near and other.blocks & pallet.due:
                return
    shift = (width - right - left) // 2
    for index in range(len(pallets)):
        pallets[index].left += shift
        pallets[index].right += shift


@inlined
def _add(drop: Drop, pallet: Pallet, weight: float, end: int, width: int) -> None:
    drop.weight += weight
    drop.moment += weight * (end - (pallet.near + pallet.far) / 2)
    drop.near_weight += weight * near_share(pallet.left, pallet.right, width)
    drop.side_moment += weight * (pallet.left + pallet.right - width) / 2


@inlined
def _list_gains(cargo: PalletCargo, picking: Picking, pallets: Table[Pallet], first_drop: int, end: int) -> None:
    """The drops of the collected pallets. The price of offset is for the load that leaves the depot."""
    compartment, width = picking.compartment[0], cargo.holds[cargo.request[0].vehicle].width
    for number in range(compartment.arrivals):
        arrival, pallet = picking.arrivals[number], pallets[len(pallets) - compartment.arrivals + number]
        drop = cargo.drops[first_drop + compartment.deliveries + number]
        drop.weight = drop.moment = drop.near_weight = 0.0
        _add(drop, pallet, arrival.weight, end, width)
        drop.joins, drop.position, drop.side_moment = arrival.position, arrival.off_position, 0.0


@inlined
def _list_drops(
    cargo: PalletCargo, picking: Picking, pallets: Table[Pallet], first_drop: int, end: int, width: int
) -> None:
    """Follows the picking as `build_pallets` does. The compartment ends at `end` from the cab."""
    orders, made, run_end, volume, weight = cargo.orders, 0, 0, -1.0, 0.0
    for number in range(picking.compartment[0].deliveries):
        delivery, drop, first = picking.deliveries[number], cargo.drops[first_drop + number], max(made - 1, 0)
        order, product = orders.orders[delivery.order], orders.products[delivery.product]
        drop.joins, drop.position = -1, delivery.position
        drop.weight = drop.moment = drop.near_weight = drop.side_moment = 0.0
        if number == run_end:
            run_end, volume = picking.chosen[number], -1.0
        for line_number in range(order.first_line, order.end_line):
            line = orders.lines[line_number]
            topped_up = items_topped_up(product, line, volume, weight)
            if topped_up:
                _add(drop, pallets[made - 1], topped_up * line.weight, end, width)
            opened, volume, weight = add_line(line, topped_up, volume, weight)
            for index in range(opened):
                items = min(line.per_pallet, line.items - topped_up - index * line.per_pallet)
                _add(drop, pallets[made + index], items * line.weight, end, width)
            made += opened
        for index in range(first, made):
            if pallets[index].product == delivery.product and pallets[index].last == delivery.stop:
                _add(drop, pallets[index], product.tare, end, width)
