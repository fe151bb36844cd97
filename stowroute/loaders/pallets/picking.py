"""Choosing which orders top up: for each number of mixed orders, the picking that frees the most floor."""

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Table
from stowroute.jit.rng import uniform
from stowroute.loaders.pallets.cargo import LAST_OF_ALL, MASK_BITS, Line, Orders, Pallet, Picking, Product


@inlined
def items_topped_up(product: Product, line: Line, volume: float, weight: float) -> int:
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
def add_line(line: Line, topped_up: int, volume: float, weight: float) -> tuple[int, float, float]:
    """The pallets opened, and what is on the open one afterwards. A negative volume means that none is open."""
    rest = line.items - topped_up
    if not rest:
        return 0, volume + topped_up * line.volume, weight + topped_up * line.weight
    opened = 1 if rest <= line.per_pallet else (rest - 1) // line.per_pallet + 1
    on_last = rest - (opened - 1) * line.per_pallet
    return opened, -1.0 if line.ready else on_last * line.volume, on_last * line.weight


@compiled
def list_deliveries(orders: Orders, picking: Picking, stops: np.ndarray, zone: int) -> None:
    """Lists a compartment's orders by product, and what it collects, and writes its totals."""
    deliveries, count, stop, area = picking.deliveries, 0, 0, 0.0
    picking.compartment[0].arrivals = picking.compartment[0].transfers = straight = 0
    for position in range(len(stops)):
        before, has_piles = count - _note_drops(picking, position, stop), False  # transfers make a stop, as orders do
        for number in range(orders.first_order[stops[position]], orders.first_order[stops[position] + 1]):
            order = orders.orders[number]
            if orders.products[order.product].compartment == zone:
                if orders.products[order.product].is_pile and not has_piles:  # a customer's piles are its last orders
                    stop, has_piles = stop + (count > before), True
                    straight |= 1 << stop if stop < MASK_BITS else 0
                area += order.pallets * orders.products[order.product].share
                place, count = count, count + 1
                while place and deliveries[place - 1].product > order.product:
                    copy_row(deliveries[place], deliveries[place - 1])
                    place -= 1
                delivery = deliveries[place]
                delivery.order, delivery.product, delivery.stop, delivery.position = (
                    number,
                    order.product,
                    stop,
                    position,
                )
        stop += count > before
        if len(orders.returns):
            stop += _list_arrivals(orders, picking, stops, position, stop, zone)
    compartment = picking.compartment[0]
    compartment.deliveries, compartment.stops, compartment.area, compartment.straight = count, stop, area, straight


@inlined
def off_position(orders: Orders, stops: np.ndarray, position: int) -> int:
    """Where that comes off which is collected at this position; the number of stops if it stays aboard."""
    receiver = orders.receivers[stops[position]]
    for later in range(position + 1, len(stops) if receiver >= 0 else 0):
        if stops[later] == receiver:
            return later
    return len(stops)


@inlined
def _note_drops(picking: Picking, position: int, stop: int) -> int:
    """Gives this stop to the transferred pallets that come off at this position. Returns how many do."""
    count = 0
    for number in range(picking.compartment[0].arrivals if picking.compartment[0].transfers else 0):
        if picking.arrivals[number].off_position == position:
            picking.arrivals[number].off_stop, count = stop, count + 1
    return count


@inlined
def _list_arrivals(orders: Orders, picking: Picking, stops: np.ndarray, position: int, stop: int, zone: int) -> bool:
    """Adds the pallets that are collected at this position. Returns whether there are any."""
    compartment, place, off = picking.compartment[0], stops[position], off_position(orders, stops, position)
    before = compartment.arrivals
    for number in range(orders.first_return[place], orders.first_return[place + 1]):
        line = orders.returns[number]
        for _ in range(line.pallets if orders.products[line.product].compartment == zone else 0):
            arrival = picking.arrivals[compartment.arrivals]
            arrival.weight, arrival.product, arrival.stop, arrival.position = line.weight, line.product, stop, position
            arrival.off_stop, arrival.off_position = LAST_OF_ALL, off
            compartment.arrivals += 1
            compartment.transfers += off < len(stops)
    return compartment.arrivals > before


@compiled
def list_runs(orders: Orders, picking: Picking) -> None:
    """From each order, the runs whose last order saves a pallet. Any other run only mixes more than its start."""
    count, runs = picking.compartment[0].deliveries, 0
    for start in range(count):
        delivery = picking.deliveries[start]
        delivery.first_run, product = runs, orders.products[delivery.product]
        volume, weight, saved, most_saved, skipped = -1.0, 0.0, 0, -1, 0
        for end in range(start, count):
            other = picking.deliveries[end]
            order = orders.orders[other.order]
            if end > start:
                first_line = orders.lines[order.first_line]
                if other.product != delivery.product or not items_topped_up(product, first_line, volume, weight):
                    break
                skipped += other.stop - picking.deliveries[end - 1].stop - 1
            saved += order.pallets
            for number in range(order.first_line, order.end_line):
                line = orders.lines[number]
                opened, volume, weight = add_line(line, items_topped_up(product, line, volume, weight), volume, weight)
                saved -= opened
            if saved > most_saved and not orders.orders[delivery.order].barred >> min(end - start, MASK_BITS) & 1:
                run, most_saved = picking.runs[runs], saved
                run.end, run.mixed, run.saved, run.skipped = end + 1, end - start, saved, skipped
                runs += 1
        delivery.end_run = runs


@compiled
def rank_pickings(orders: Orders, picking: Picking, penalty: float, noise: float, rng: np.ndarray) -> None:
    """Fills `steps` by dynamic programming.

    A run is worth the floor that it saves, less `penalty` for each stop that must get past its mixed pallets, and
    give or take `noise`.
    """
    count, steps = picking.compartment[0].deliveries, picking.steps
    for done in range(count + 1):
        for mixed in range(done + 1):
            steps[done, mixed].value = -np.inf
    steps[0, 0].value = 0.0
    for start in range(count):
        delivery = picking.deliveries[start]
        area = orders.products[delivery.product].share
        for number in range(delivery.first_run, delivery.end_run):
            run = picking.runs[number]
            value = area * (run.saved - penalty * run.skipped)
            if noise and run.mixed:
                value += area * noise * (uniform(rng) - 0.5)
            for mixed in range(start + 1):
                step, total = steps[run.end, mixed + run.mixed], steps[start, mixed].value + value
                if total > step.value:
                    step.value, step.run, step.start = total, number, start


@inlined
def choose(picking: Picking, mixed: int) -> None:
    """Marks the runs of the best picking with so many mixed orders."""
    count = picking.compartment[0].deliveries
    while count:
        step = picking.steps[count, mixed]
        picking.chosen[step.start] = count
        count, mixed = step.start, mixed - picking.runs[step.run].mixed


@compiled
def build_pallets(orders: Orders, picking: Picking, stops: int, pallets: Table[Pallet]) -> int:
    """The chosen picking's pallets. Returns their number, or -1 if they are more than any floor holds.

    On a route of more stops than a mask has bits, several stops share a bit. The pallets must then be placed in
    order of first stop, and `blocks` holds only the stops that a pallet skips.
    """
    made, run_end, volume, weight = 0, 0, -1.0, 0.0
    per_bit = (stops + MASK_BITS - 1) // MASK_BITS
    for number in range(picking.compartment[0].deliveries):
        delivery = picking.deliveries[number]
        order, product = orders.orders[delivery.order], orders.products[delivery.product]
        bit = 1 << delivery.stop // per_bit
        if number == run_end:
            run_end, volume = picking.chosen[number], -1.0
        for line_number in range(order.first_line, order.end_line):
            line = orders.lines[line_number]
            topped_up = items_topped_up(product, line, volume, weight)
            if topped_up:
                pallet = pallets[made - 1]
                for skipped in range(pallet.last + 1, delivery.stop):
                    pallet.blocks |= 1 << skipped // per_bit
                pallet.last, pallet.due = delivery.stop, pallet.due | bit
            opened, volume, weight = add_line(line, topped_up, volume, weight)
            if made + opened >= len(pallets):
                return -1
            for _ in range(opened):
                pallet = pallets[made]
                pallet.product, pallet.shape, pallet.area = delivery.product, product.shape, product.area
                pallet.length, pallet.width, pallet.rotate = product.length, product.width, product.rotate
                pallet.first, pallet.last, pallet.due = delivery.stop, delivery.stop, bit
                pallet.blocks = bit - 1 if per_bit == 1 else 0
                made += 1
    return made
