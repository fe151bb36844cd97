"""Rules on how much a vehicle carries, on each leg. Leg 0 leaves the depot."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from stowroute.instances.instance import Collection, Customer
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation


def weight_aboard(trip: Trip) -> float:
    """On leaving the depot."""
    pallets = (pallet for pallet in trip.route.pallets or () if pallet.product in trip.pallet_types)
    return goods_aboard(trip) + sum(trip.pallet_types[pallet.product].tare for pallet in pallets)


def goods_aboard(trip: Trip) -> float:
    return sum((delivered_weight(trip, customer) for customer in trip.customers), 0.0)


def delivered_weight(trip: Trip, customer: Customer) -> float:
    return _weight_of_lines(trip, customer) if customer.weight is None else customer.weight


def _weight_of_lines(trip: Trip, order: Customer | Collection) -> float:
    boxes = sum(line.count * trip.box_types[line.type].weight for line in order.boxes)
    return sum(line.weight for line in order.goods) + boxes


def _collected_weight(trip: Trip, collection: Collection) -> float:
    tare = sum(line.count * trip.pallet_types[line.product].tare for line in collection.goods)
    return (collection.weight or 0) + _weight_of_lines(trip, collection) + tare


def _volume(trip: Trip, order: Customer | Collection) -> float:
    boxes = ((line.count, trip.box_types[line.type]) for line in order.boxes)
    goods = (order.volume or 0) + sum(line.volume or 0 for line in order.goods)
    return goods + sum(count * trip.instance.volume_of(box) for count, box in boxes)


def weight(trip: Trip) -> Iterator[Violation]:
    off = [delivered_weight(trip, customer) for customer in trip.customers]
    for pallet in trip.route.pallets or ():
        if off and pallet.product in trip.pallet_types:
            off[trip.last_stop_of(pallet)] += trip.pallet_types[pallet.product].tare
    return _within(trip, "weight", off, _collected_weight, trip.vehicle.max_weight)


def volume(trip: Trip) -> Iterator[Violation]:
    off = [_volume(trip, customer) for customer in trip.customers]
    return _within(trip, "volume", off, _volume, trip.vehicle.max_volume)


def _within(
    trip: Trip, rule: str, off: Sequence[float], measure: Callable[[Trip, Collection], float], most: float | None
) -> Iterator[Violation]:
    """Names the worst leg. `off` is what leaves at each stop."""
    if most is None:
        return
    legs = list(accumulate(reversed(off), initial=0.0))[::-1]
    for at, collection in ((at, customer.collect) for at, customer in enumerate(trip.customers) if customer.collect):
        aboard = measure(trip, collection)
        for leg in range(at + 1, trip.leaves_at(at) + 1):
            legs[leg] += aboard
    # The last digit of a huge sum depends on the order of its terms.
    if (aboard := max(legs)) > most + TOLERANCE + (len(trip.customers) - 1) * math.ulp(most):
        when = f"{trip.leg_name(leg)}, " if (leg := legs.index(aboard)) else ""
        message = f"{when}the load's {rule} is {over(trip.instance, aboard, most, rule)}"
        yield trip.broken(rule, message, aboard - most)
