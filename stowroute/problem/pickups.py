"""What comes aboard at each place, and what that leaves aboard on each leg of a route."""

from collections.abc import Sequence

import numpy as np

from stowroute.instances.instance import Collection, Customer, Instance
from stowroute.jit.records import Row, Table, table_of


class Pickup(Row):
    """What one place hands over."""

    weight: float  # of all that is collected, with its pallets' tare
    volume: float  # likewise
    pieces: int  # the collected pallets or boxes, each of which needs a place
    collects: int  # whether anything comes aboard
    delivers: int  # whether anything comes off


def pickups_of(instance: Instance) -> Table[Pickup]:
    """By place."""
    tares = {kind.product: kind.tare for kind in instance.pallet_types}
    box_types = {kind.id: kind for kind in instance.box_types}
    rows, nothing = [(0.0, 0.0, 0, False, False)], Collection()
    for customer in instance.customers:
        own = customer.collect or nothing
        goods, boxes = [line for line in own.goods if line.count], [(n.count, box_types[n.type]) for n in own.boxes]
        weight = (own.weight or 0) + sum(line.weight + line.count * tares[line.product] for line in goods)
        weight += sum(count * box.weight for count, box in boxes)
        volume = (own.volume or 0) + sum(line.volume or 0 for line in goods)
        volume += sum(count * box.length * box.width * box.height for count, box in boxes)
        pieces = sum(line.count for line in goods) + sum(count for count, _ in boxes)
        rows.append((weight, volume, pieces, bool(weight or volume or pieces), _gets_a_delivery(customer)))
    return table_of(Pickup, rows)


def _gets_a_delivery(customer: Customer) -> bool:
    lines = any(line.count for line in customer.goods) or any(line.count for line in customer.boxes)
    return bool(lines or customer.weight or customer.volume)


def on_each_leg(delivered: np.ndarray, collected: np.ndarray, stops: Sequence[int]) -> np.ndarray:
    """What is aboard on leaving the depot, and then each stop. The first two arguments are by place."""
    to_deliver = np.cumsum(delivered[list(stops)][::-1])[::-1]
    return np.append(to_deliver, 0.0) + np.append(0.0, np.cumsum(collected[list(stops)]))
