"""Rules on how much a vehicle carries."""

import math
from collections.abc import Iterator

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def weight_aboard(trip: Trip) -> float:
    pallets = (pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types)
    return goods_aboard(trip) + sum(trip.pallet_types[pallet.product].tare for pallet in pallets)


def goods_aboard(trip: Trip) -> float:
    total = 0.0
    for customer in trip.customers:
        if customer.weight is not None:
            total += customer.weight
        else:
            total += sum(line.weight for line in customer.goods)
            total += sum(line.count * trip.box_types[line.type].weight for line in customer.boxes)
    return total


def volume_aboard(trip: Trip) -> float:
    boxes = [(line.count, trip.box_types[line.type]) for customer in trip.customers for line in customer.boxes]
    goods = sum(line.volume or 0 for customer in trip.customers for line in customer.goods)
    goods += sum(customer.volume or 0 for customer in trip.customers)
    return goods + sum(count * box.length * box.width * box.height for count, box in boxes)


def weight(trip: Trip) -> Iterator[Violation]:
    return _within(trip, "weight", weight_aboard(trip), trip.vehicle.max_weight)


def volume(trip: Trip) -> Iterator[Violation]:
    return _within(trip, "volume", volume_aboard(trip), trip.vehicle.max_volume)


def _within(trip: Trip, rule: str, aboard: float, most: float | None) -> Iterator[Violation]:
    # The last digit of a huge sum depends on the order of its terms.
    if most is not None and aboard > most + TOLERANCE + (len(trip.customers) - 1) * math.ulp(most):
        yield trip.broken(
            rule, f"the load's {rule} is {figure(aboard)}, over the limit of {figure(most)}", aboard - most
        )
