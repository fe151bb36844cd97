"""A rule that binds nothing changes neither which stages run nor, beyond noise, the cost."""

import random
import time
from functools import cache

import pytest

import stowroute
from stowroute import Instance
from stowroute.heuristics.tuning import Tuning
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from tests.builders import DAY, by_weight, fields

TRIALS = 6
FOREVER = 10**6
ON_VEHICLES = [
    {"shift": [0, FOREVER]},
    {"max_stops": 500},
    {"max_duration": FOREVER, "max_distance": FOREVER, "max_driving": FOREVER},
    {"max_trips": 2, "reload_time": 2 * FOREVER, "max_duration": FOREVER},
    {"breaks": [{"window": [FOREVER, FOREVER], "duration": 30}]},
    {"rest": {"duration": 45, "after_driving": FOREVER}},
]
ON_CUSTOMERS = [{"lateness_cost": FOREVER}, {"priority": 3}, {"release": 0.001}]
ON_THE_DAY = [{"traffic": [{"window": [FOREVER, 2 * FOREVER], "speed_factor": 0.5}]}]


def floors():
    return stowroute.read(DAY, overrides={"vehicle_types.0.max_weight": 20_000})


def big_loads():
    return stowroute.generate("appliances", 60, seed=3)


def weights():
    rng = random.Random(0)
    places = [(rng.randint(-50, 50), rng.randint(-50, 50), rng.randint(1, 4)) for _ in range(60)]
    return by_weight(places, [{"max_weight": 20, "fixed_cost": 40}])


# Each with its iterations, a stage that it needs, and how far its mean cost varies with the seeds.
DAYS = {weights: (20_000, "annealing", 0.02), floors: (20_000, "auctions", 0.025), big_loads: (600, "sketching", 0.06)}
SEEDS = {weights: range(3), floors: range(6), big_loads: range(8)}  # one run on loads varies by up to 4%


def with_idle_rules(instance, seed):
    day, rng = fields(instance), random.Random(seed)
    for customer in day["customers"]:
        customer.setdefault("window", [0, FOREVER])  # lateness needs one
    rules = [*ON_VEHICLES, *ON_CUSTOMERS, *ON_THE_DAY]
    for rule in (ON_VEHICLES[seed % len(ON_VEHICLES)], *rng.sample(rules, 2)):
        for record in (
            day["vehicle_types"] if rule in ON_VEHICLES else day["customers"] if rule in ON_CUSTOMERS else [day]
        ):
            record |= rule
    return Instance(**day)


def searched(day, iterations, seed):
    options = Options(600, "lns", iterations, seed, 1, Tuning({"auction.fewest_routes": 3}))
    plan = (engine := Engine(day, options, (), time.monotonic())).run()
    return plan, engine.search.stages, [subproblem.name for subproblem in engine.search.subproblems]


@cache
def as_it_is(build):
    return [searched(build(), DAYS[build][0], seed) for seed in SEEDS[build]]


@pytest.mark.parametrize("build", DAYS)
@pytest.mark.long(quick=1)
def test_an_idle_rule_costs_nothing(build, trial):
    iterations, stage, noise = DAYS[build]
    plain, ruled = (
        as_it_is(build),
        [searched(with_idle_rules(build(), trial), iterations, seed) for seed in SEEDS[build]],
    )
    for (_, *stages), (plan, *with_the_rules) in zip(plain, ruled, strict=True):
        assert stage in stages[0]
        assert with_the_rules == stages
        assert plan.unserved == ()
    assert sum(plan.cost for plan, *_ in ruled) <= sum(plan.cost for plan, *_ in plain) * (1 + noise)
