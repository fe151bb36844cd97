"""What a load costs beyond driving, in the whole units that the search counts: mixed orders, and sideways offset."""

from typing import NamedTuple

from stowroute.instances.instance import Instance

LEVELS = 200  # of offset, between the middle of the widest vehicle and its side
MOST_PER_MIXED = 4096


class LoadCosts(NamedTuple):
    """The units of an instance's `load_cost`."""

    price: float  # of one unit
    per_mixed: int  # the units that a mixed order counts for
    quantum: float  # the offset that counts for one unit; 0 if offsets have no price


def load_costs_of(instance: Instance) -> LoadCosts:
    mixed, offset = instance.costs.mixed_order * (instance.cargo == "pallets"), instance.costs.side_offset
    if not offset:
        return LoadCosts(mixed, 1, 0.0)
    price = offset * max(vehicle.width or 0 for vehicle in instance.vehicle_types) / 2 / LEVELS
    per_mixed = round(min(mixed / price, MOST_PER_MIXED))
    price = mixed / per_mixed if per_mixed else price
    return LoadCosts(price, per_mixed, price / offset)
