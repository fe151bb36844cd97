"""Seeded days with any mix of cargo and rules, for the tests of edits and of replans on the road."""

import random

import stowroute
from stowroute import InputError, Instance
from tests.builders import (
    CONTROL_RULES,
    CUSTOMER_RULES,
    DUTY_RULES,
    HARD_RULES,
    by_weight,
    featured_day,
    fields,
    random_box_day,
    random_pallet_day,
    whole_number_roads,
    with_control,
    with_load_rules,
    with_transfers,
    with_working_day,
)


def any_day(seed, cargo, size=9):
    """Services take time, and a working day's hour is 4 units of it."""
    rng = random.Random(seed)
    while True:
        if rng.random() < 0.3:
            base = featured_day(3 * rng.randrange(1000) + ("weight", "pallets", "boxes").index(cargo), size)
        elif cargo == "weight":
            weights = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 4)) for _ in range(size)]
            base = by_weight(weights, [{"fixed_cost": 9, "max_weight": 14}, {"max_weight": 8, "count": 2}])
        elif cargo == "pallets":
            base = random_pallet_day(rng.randrange(1000), rng.choice(["adapted", "straight", "none"]), size)
        else:
            base = random_box_day(rng.randrange(1000), size)
        day = fields(base)
        for customer in day["customers"]:
            customer["service"] = rng.randint(0, 3)
        if rng.random() < 0.4:
            with_load_rules(day, rng)
        rules = [rule for rule in (*DUTY_RULES, *CUSTOMER_RULES) if rng.random() < 0.2]
        with_working_day(day, rng, [*rules, *(rule for rule in HARD_RULES if rng.random() < 0.4)], hour=4)
        day = whole_number_roads(day, rng) if rng.random() < 0.2 else day
        try:
            Instance(**day)
        except InputError:
            continue
        day = with_transfers(day, rng, 0.2) if rng.random() < 0.15 else day
        return Instance(**with_control(day, rng, [rule for rule in CONTROL_RULES if rng.random() < 0.3], 0.2))


def solved(day):
    return stowroute.solve(day, method="lns", iterations=150, workers=1)


def stops_of(plan):
    return [[stop.customer for stop in route.stops] for route in plan.routes]
