"""A simulated day of any kind."""

import random
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.limits import MOST_CUSTOMERS
from stowroute.simulation import appliances, cartons, extras, food, working_day

KINDS = {"food": food.day, "appliances": appliances.day, "working-day": working_day.day, "cartons": cartons.day}


def generate(
    kind: str,
    customers: int,
    seed: int = 0,
    *,
    collections: bool = False,
    stacked: bool = False,
    transfers: bool = False,
) -> Instance:
    """A simulated day of `food` on pallets, of `cartons`, of `appliances` in boxes, or a wholesaler's `working-day`.

    With `collections`, some customers hand back cages or an old appliance. With `stacked`, the light cages may stand
    two high. With `transfers`, some send a cage to another. The deliveries are the same with or without any of these,
    and the same arguments give the same day.
    """
    if kind not in KINDS:
        raise InputError(f"kind: should be one of {', '.join(KINDS)}, not {kind!r}")
    for name, value, least, most in (("customers", customers, 1, MOST_CUSTOMERS), ("seed", seed, 0, 2**64 - 1)):
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"{name}: should be a whole number from {least} to {most}, not {value!r}")
    rng = random.Random(int(seed))
    fields, name = KINDS[kind](int(customers), rng), f"simulated-{kind}-{customers}-{seed}"
    if stacked and "pallet_types" not in fields:
        raise InputError(f"stacked: is for pallets, and a day of {kind} has boxes")
    if transfers and kind != "food":
        raise InputError(f"transfers: is for a day of food, not one of {kind}")
    if collections:
        fields, name = extras.with_collections(fields, rng), f"{name}-collections"
    if transfers:
        fields, name = extras.with_transfers(fields, rng), f"{name}-transfers"
    if stacked:
        fields, name = extras.with_stacks(fields), f"{name}-stacked"
    return Instance(name=name, **fields)
