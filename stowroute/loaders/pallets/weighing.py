"""Weighing the pallets last laid out: axles and sides, once the load is set back or centred."""

import numpy as np

from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.loaders.balance import narrowed, near_share, quanta
from stowroute.loaders.interface import NO_LOAD
from stowroute.loaders.pallets.cargo import ADAPTED, PalletCargo, Picking
from stowroute.loaders.pallets.picking import add_line, topping_of


@compiled
def weigh(cargo: PalletCargo, vehicle: int, stops: int, front_calls: int, main_calls: int) -> int:
    """The extra for the sideways offset; NO_LOAD if a limit is broken."""
    hold, end, first = cargo.holds[vehicle], 0, 0
    for front in (1, 0):
        last, depth = first, 0
        while cargo.result[last].product >= 0 and cargo.orders.products[cargo.result[last].product].front == front:
            last, depth = last + 1, max(depth, cargo.result[last].far)
        if cargo.balance.side_limits[vehicle] < np.inf or cargo.balance.quantum:
            _centre(cargo.result[first:last], hold.width, cargo.rule == ADAPTED)
        drops = cargo.drops[:front_calls] if front else cargo.drops[front_calls : front_calls + main_calls]
        _list_drops(
            cargo, cargo.front if front else cargo.main, cargo.result[first:last], drops, end + depth, hold.width
        )
        end, first = end + depth + (hold.partition if front and last else 0), last
    weight, moment, near, lean, least, most = 0.0, 0.0, 0.0, 0.0, 0.0, float(hold.length - end)
    for position in range(stops - 1, -1, -1):
        for index in range(front_calls + main_calls):
            drop = cargo.drops[index]
            if drop.position == position:
                weight, moment, near = weight + drop.weight, moment + drop.moment, near + drop.near
                lean += drop.lean
        least, most = narrowed(cargo.balance.axles[vehicle], weight, moment, least, most)
    if least > most or max(near, weight - near) > cargo.balance.side_limits[vehicle]:
        return NO_LOAD
    return quanta(cargo.balance, lean / weight) if weight else 0


@inlined
def _centre(pallets: np.ndarray, width: int, sliding: bool) -> None:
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
def _add(drop: Row, pallet: Row, weight: float, end: int, width: int) -> None:
    drop.weight += weight
    drop.moment += weight * (end - (pallet.near + pallet.far) / 2)
    drop.near += weight * near_share(pallet.left, pallet.right, width)
    drop.lean += weight * (pallet.left + pallet.right - width) / 2


@inlined
def _list_drops(
    cargo: PalletCargo, picking: Picking, pallets: np.ndarray, drops: np.ndarray, end: int, width: int
) -> None:
    """Follows the picking as `build_pallets` does. The compartment ends at `end` from the cab."""
    orders, made, run_end, volume, weight = cargo.orders, 0, 0, -1.0, 0.0
    for number in range(len(drops)):
        call, drop, first = picking.calls[number], drops[number], max(made - 1, 0)
        order, product = orders.orders[call.order], orders.products[call.product]
        drop.position, drop.weight, drop.moment, drop.near, drop.lean = call.position, 0.0, 0.0, 0.0, 0.0
        if number == run_end:
            run_end, volume = picking.chosen[number], -1.0
        for line_number in range(order.first_line, order.end_line):
            line = orders.lines[line_number]
            topping = topping_of(product, line, volume, weight)
            if topping:
                _add(drop, pallets[made - 1], topping * line.weight, end, width)
            opened, volume, weight = add_line(line, topping, volume, weight)
            for index in range(opened):
                items = min(line.per_pallet, line.items - topping - index * line.per_pallet)
                _add(drop, pallets[made + index], items * line.weight, end, width)
            made += opened
        for index in range(first, made):
            if pallets[index].product == call.product and pallets[index].last == call.stop:
                _add(drop, pallets[index], product.tare, end, width)
