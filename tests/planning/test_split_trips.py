"""Splits on days with several trips: what counts is what a vehicle can really drive."""

import random

import pytest

import stowroute
from stowroute import Instance
from tests.builders import DATA, by_weight, fields
from tests.split_enumeration import best_outcome

TRIALS = 200


def tiny_day(seed):
    """The orders take from a fifth to all of what the fleet might carry, so that most need several trips."""
    rng, size, fleet = random.Random(seed), 1 + seed % 3, []
    for payload in rng.sample([10, 15, 20, 35, 40], rng.randint(2, 3)):
        limit = rng.choice([{}, {"shift": [rng.choice([0, 30]), rng.randint(110, 260)]}, {"max_duration": 170}])
        costs = {"fixed_cost": payload * rng.choice([0, 2, 5, 10]), "distance_cost": rng.choice([1, 1, 1.5, 2])}
        trips = {"max_trips": rng.randint(1, 4), "reload_time": rng.choice([0, 10, 20])}
        fleet.append({"max_weight": payload, "count": rng.randint(1, 2)} | limit | costs | trips)
    most = sum(kind["max_weight"] * kind["count"] * min(kind["max_trips"], 3) for kind in fleet) // size
    customers = [
        (rng.randint(5, 30), rng.randint(-15, 15), rng.randint(most // 5, most), {"service": rng.choice([0, 5])})
        for _ in range(size)
    ]
    rules, costs = {"split": rng.choice(["forced", "free"])}, {"extra_visit": rng.choice([0, 0, 3])}
    return by_weight(customers, fleet, rules=rules, costs=costs)


@pytest.mark.parametrize(("case", "vehicles", "cost"), [("shuttle", 1, 230), ("trips-run-out", 2, 200)])
def test_a_vehicle_shuttles_as_often_as_it_has_time_for(case, vehicles, cost):
    plan = stowroute.solve(stowroute.read(DATA / f"cases/engine-{case}.json"), workers=1)
    assert (plan.unserved, plan.vehicles, plan.cost) == ((), vehicles, pytest.approx(cost))


def test_the_first_cut_counts_only_the_trips_that_a_shift_has_time_for():
    plan = stowroute.solve(stowroute.read(DATA / "cases/engine-trips-run-out.json"), iterations=0, workers=1)
    assert sorted(route.weight for route in plan.routes) == [500, 1000, 3500, 3500, 3500]


@pytest.mark.long(quick=6)
def test_tiny_days_end_as_brute_force_says(trial):
    plan = stowroute.solve(day := tiny_day(trial), workers=1)
    assert (len(plan.unserved), plan.cost) == pytest.approx(best_outcome(day))


@pytest.mark.long(quick=4)
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("rule", [{"max_trips": 2, "reload_time": 2000, "shift": [0, 1440]}, {"shift": [0, 1440]}])
def test_an_idle_rule_changes_neither_the_first_cut_nor_the_cost(rule, seed):
    day = fields(tiny_day(seed))
    plain = [kind | {"max_trips": 1, "count": 3, "shift": None, "max_duration": None} for kind in day["vehicle_types"]]

    def outcome(fleet):
        instance = Instance(**day | {"vehicle_types": fleet})
        first, last = (stowroute.solve(instance, iterations=count, workers=1) for count in (0, None))
        parts = sorted((stop.customer, stop.weight) for route in first.routes for stop in route.stops if stop.weight)
        return parts, len(last.unserved), round(last.cost, 6)

    assert outcome([kind | rule for kind in plain]) == outcome(plain)
