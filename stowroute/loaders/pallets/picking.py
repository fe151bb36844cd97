"""Choosing which orders top up: for each number of mixed orders, the picking that frees the most floor."""

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.jit.compiling import Row, compiled, inlined
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import MASK_BITS, Orders, Picking


@inlined
def topping_of(product: Row, line: Row, volume: float, weight: float) -> int:
    """How many of the line's items go on the open pallet."""
    if line.ready or volume < 0:
        return 0
    fitting = float(line.items)
    if line.volume > 0:
        fitting = min(fitting, (product.max_volume + TOLERANCE - volume) / line.volume)
    if line.weight > 0:
        fitting = min(fitting, (product.max_weight + TOLERANCE - weight) / line.weight)
    return max(int(fitting), 0)


@inlined
def add_line(line: Row, topping: int, volume: float, weight: float) -> tuple[int, float, float]:
    """The pallets opened, and what is on the open one afterwards. A negative volume means that none is open."""
    rest = line.items - topping
    if not rest:
        return 0, volume + topping * line.volume, weight + topping * line.weight
    opened = 1 if rest <= line.per_pallet else (rest - 1) // line.per_pallet + 1
    on_last = rest - (opened - 1) * line.per_pallet
    return opened, -1.0 if line.ready else on_last * line.volume, on_last * line.weight


@compiled
def gather(orders: Orders, picking: Picking, stops: np.ndarray, front: int) -> tuple[int, int, float]:
    """Lists a compartment's orders by product. Returns their number, the stops that have any, and their area."""
    calls, count, stop, area = picking.calls, 0, 0, 0.0
    for position in range(len(stops)):
        before = count
        for number in range(orders.first_order[stops[position]], orders.first_order[stops[position] + 1]):
            order = orders.orders[number]
            if orders.products[order.product].front == front:
                area += order.pallets * orders.products[order.product].area
                place, count = count, count + 1
                while place and calls[place - 1].product > order.product:
                    calls[place] = calls[place - 1]
                    place -= 1
                calls[place].order, calls[place].stop, calls[place].product = number, stop, order.product
                calls[place].position = position
        stop += count > before
    return count, stop, area


@compiled
def list_runs(orders: Orders, picking: Picking, count: int) -> None:
    """From each order, the runs whose last order saves a pallet. Any other run only mixes more than its start."""
    runs = 0
    for start in range(count):
        call = picking.calls[start]
        call.first_run, product = runs, orders.products[call.product]
        volume, weight, saved, most_saved, skipped = -1.0, 0.0, 0, -1, 0
        for end in range(start, count):
            other = picking.calls[end]
            order = orders.orders[other.order]
            if end > start:
                if other.product != call.product or not topping_of(
                    product, orders.lines[order.first_line], volume, weight
                ):
                    break
                skipped += other.stop - picking.calls[end - 1].stop - 1
            saved += order.pallets
            for number in range(order.first_line, order.end_line):
                line = orders.lines[number]
                opened, volume, weight = add_line(line, topping_of(product, line, volume, weight), volume, weight)
                saved -= opened
            if saved > most_saved:
                run, most_saved = picking.runs[runs], saved
                run.end, run.mixed, run.saved, run.skipped = end + 1, end - start, saved, skipped
                runs += 1
        call.end_run = runs


@compiled
def rank_pickings(orders: Orders, picking: Picking, count: int, wariness: float, noise: float, rng: np.ndarray) -> None:
    """Fills `steps` by dynamic programming.

    A run is worth the floor that it saves, less `wariness` for each stop that must get past its mixed pallets, and
    give or take `noise`.
    """
    steps = picking.steps
    for done in range(count + 1):
        for mixed in range(done + 1):
            steps[done, mixed].value = -np.inf
    steps[0, 0].value = 0.0
    for start in range(count):
        call = picking.calls[start]
        area = orders.products[call.product].area
        for number in range(call.first_run, call.end_run):
            run = picking.runs[number]
            value = area * (run.saved - wariness * run.skipped)
            if noise and run.mixed:
                value += area * noise * (uniform(rng) - 0.5)
            for mixed in range(start + 1):
                step, total = steps[run.end, mixed + run.mixed], steps[start, mixed].value + value
                if total > step.value:
                    step.value, step.run, step.start = total, number, start


@inlined
def choose(picking: Picking, count: int, mixed: int) -> None:
    """Marks the runs of the best picking with so many mixed orders."""
    while count:
        step = picking.steps[count, mixed]
        picking.chosen[step.start] = count
        count, mixed = step.start, mixed - picking.runs[step.run].mixed


@compiled
def build_pallets(orders: Orders, picking: Picking, count: int, stops: int, pallets: np.ndarray) -> int:
    """The chosen picking's pallets. Returns their number, or -1 if they are more than any floor holds.

    On a route of more stops than a mask has bits, several stops share a bit. The pallets must then be placed in
    order of first stop, and `blocks` holds only the stops that a pallet skips.
    """
    made, run_end, volume, weight = 0, 0, -1.0, 0.0
    per_bit = (stops + MASK_BITS - 1) // MASK_BITS
    for number in range(count):
        call = picking.calls[number]
        order, product, bit = orders.orders[call.order], orders.products[call.product], 1 << call.stop // per_bit
        if number == run_end:
            run_end, volume = picking.chosen[number], -1.0
        for line_number in range(order.first_line, order.end_line):
            line = orders.lines[line_number]
            topping = topping_of(product, line, volume, weight)
            if topping:
                pallet = pallets[made - 1]
                for skipped in range(pallet.last + 1, call.stop):
                    pallet.blocks |= 1 << skipped // per_bit
                pallet.last, pallet.due = call.stop, pallet.due | bit
            opened, volume, weight = add_line(line, topping, volume, weight)
            if made + opened >= len(pallets):
                return -1
            for _ in range(opened):
                pallet = pallets[made]
                pallet.product, pallet.shape, pallet.area, pallet.rotate = (
                    call.product,
                    product.shape,
                    product.area,
                    product.rotate,
                )
                pallet.length, pallet.width = product.length, product.width
                pallet.first, pallet.last, pallet.due = call.stop, call.stop, bit
                pallet.blocks = bit - 1 if per_bit == 1 else 0
                made += 1
    return made
