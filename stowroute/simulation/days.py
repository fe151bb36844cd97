"""A simulated day of any kind."""

import random
from numbers import Integral

from stowroute.errors import InputError
from stowroute.instances.instance import Instance
from stowroute.instances.limits import MOST_CUSTOMERS
from stowroute.simulation import appliances, food, working_day

KINDS = {"food": food.day, "appliances": appliances.day, "working-day": working_day.day}


def generate(kind: str, customers: int, seed: int = 0) -> Instance:
    """A simulated day of `food` on pallets or of `appliances` in boxes, or a wholesaler's `working-day`.

    The same arguments give the same day.
    """
    if kind not in KINDS:
        raise InputError(f"kind: should be one of {', '.join(KINDS)}, not {kind!r}")
    for name, value, least, most in (("customers", customers, 1, MOST_CUSTOMERS), ("seed", seed, 0, 2**64 - 1)):
        if not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"{name}: should be a whole number from {least} to {most}, not {value!r}")
    fields = KINDS[kind](int(customers), random.Random(int(seed)))
    return Instance(name=f"simulated-{kind}-{customers}-{seed}", **fields)
