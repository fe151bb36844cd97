import csv
import random
import time

import pytest

import stowroute
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.state import OPERATORS
from stowroute.heuristics.tuning import Tuning
from stowroute.instances.given import as_given
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.problem import Problem
from tests.builders import (
    CUSTOMER_RULES,
    DATA,
    DUTY_RULES,
    HARD_RULES,
    by_weight,
    changed,
    fields,
    with_every_feature,
    with_working_day,
)

TRIALS = 30
CASES = DATA / "working-day"
with (CASES / "expected.csv").open(newline="") as table:
    EXPECTED = list(csv.DictReader(table))


def search(instance, iterations=2000, **options):
    return stowroute.solve(instance, method="lns", iterations=iterations, **{"workers": 1} | options)


def case(row):
    has_loads = stowroute.read(CASES / f"{row['case']}.json").cargo != "weight"
    return pytest.param(row, id=row["case"], marks=[pytest.mark.long] * has_loads)


@pytest.mark.parametrize("row", [case(row) for row in EXPECTED])
def test_the_search_alone_reaches_the_known_outcome(row):
    plan = search(stowroute.read(CASES / f"{row['case']}.json"))
    assert (plan.vehicles, len(plan.unserved)) == (int(row["vehicles"]), int(row["unserved"]))
    assert plan.cost == pytest.approx(float(row["cost"]))


def spread(count, weight=3):
    return [(number * 7 % 31 - 15, number * 11 % 37 - 18, weight) for number in range(count)]


BUSY = {"max_trips": 3, "reload_time": 10, "fixed_cost": 100, "time_cost": 0.1, "max_duration": 200}
BUSY |= {"rest": {"duration": 15, "after_driving": 90}, "breaks": [{"window": [60, 100], "duration": 10}]}


def test_a_day_without_the_new_rules_is_not_a_working_day():
    assert not Problem(by_weight(spread(3), [{"features": ["tail lift"], "max_volume": 4}])).working
    assert Problem(by_weight(spread(3), [{"max_stops": 2}])).working


@pytest.mark.parametrize("workers", [1, 3])
def test_duties_are_repeatable_and_stay_whole_between_workers(workers):
    day = by_weight(spread(240), [BUSY], traffic=[{"window": [20, 50], "speed_factor": 0.6}])
    plan = search(day, 3000, workers=workers)
    assert plan == search(day, 3000, workers=workers)
    assert (plan.unserved, plan.vehicles < len(plan.routes) / 2) == ((), True)


def test_moving_whole_trips_alone_saves_vehicles():
    day = by_weight(spread(12, weight=10), [{"max_trips": 6, "fixed_cost": 100}])
    tuning = Tuning(dict.fromkeys(OPERATORS, 0) | {"trips": 1})
    start = as_given([[str(number)] for number in range(1, 13)])
    plan = Engine(day, Options(method="lns", iterations=3000, workers=1, tuning=tuning), start, time.monotonic()).run()
    assert plan.vehicles == 2


def test_a_start_keeps_its_duties():
    day = by_weight(spread(30), [BUSY])
    plan = search(day)
    assert search(day, 0, start=plan).cost == pytest.approx(plan.cost)


def test_a_start_with_too_many_trips_is_shared_out():
    day = by_weight(spread(30), [BUSY])
    plan = search(
        changed(day, vehicle_types=[fields(day)["vehicle_types"][0] | {"max_trips": 1}]), 0, start=search(day)
    )
    assert (plan.unserved, plan.vehicles) == ((), len(plan.routes))


def test_a_far_cluster_is_served_although_none_of_it_pays_alone():
    cluster = [(100, number, 1, {"skip_cost": 30}) for number in range(10)]
    plan = search(by_weight([*cluster, (-100, 0, 1, {"skip_cost": 30})]), 5000)
    assert (plan.skipped, plan.cost) == (("11",), pytest.approx(100 + 9 + (100**2 + 81) ** 0.5 + 30))


def test_no_number_of_lower_customers_outweighs_one_higher():
    low = [(1, number, 1, {"priority": 1}) for number in range(10)]
    plan = search(
        by_weight([*low, (50, 0, 9, {"priority": 2}), (1, 1, 1), (9, 9, 11, {"priority": 7})], [{"count": 1}])
    )
    (route,) = plan.routes
    assert "11" in {stop.customer for stop in route.stops}
    assert (len(route.stops), "12" in {entry.customer for entry in plan.unserved}) == (2, True)


def test_fewest_vehicles_counts_vehicles_and_not_trips():
    plan = search(by_weight(spread(8, 10), [{"max_trips": 4}], costs={"fewest_vehicles": True}))
    assert (plan.vehicles, len(plan.routes)) == (2, 8)


def test_sparse_roads_are_bridged_on_a_working_day():
    ring = stowroute.read(DATA / "cases/fault-ring-road.json", overrides={"vehicle_types.0.max_duration": 450})
    assert (search(ring).unserved, search(ring).cost) == ((), 450)


ONE = {"count": 1}


@pytest.mark.parametrize(
    ("customers", "vehicle", "words"),
    [
        (
            [(30, 0, 1)],
            {"shift": [10, 50]},
            "even alone: the duty ends at 70 at the earliest, as its shift begins at 10, which is late by 20",
        ),
        ([(30, 0, 1)], {"max_duration": 59}, "even alone: the duty runs at least 1 over the limit of 59"),
        ([(30, 0, 1)], {"max_driving": 59}, "driving time is at least 1 over the limit of 59"),
        ([(30, 0, 1)], {"max_distance": 59}, "even alone: it would drive 1 over the limit of 59"),
        ([(3, 0, 1, {"release": 9, "window": [0, 11]})], {}, "as the goods of customer 1 are released at 9"),
        ([(3, 0, 1, {"needs": ["crane"]})], {"max_stops": 1}, "even alone: customer 1 needs crane"),
        ([(3, 0, 1, {"service": 9})], {"rest": {"duration": 1, "after_work": 8}}, "1 over the limit of 8 on work"),
        (
            [(30, 0, 1)],
            {"max_duration": 64, "rest": {"duration": 5, "after_driving": 40}},
            "its max_duration of 64, with a rest of 5 after 40 of driving",
        ),
        ([(3, 0, 1), (4, 0, 1)], ONE | {"max_stops": 1}, "the route would have 1 stop over the limit of 1"),
        ([(3, 0, 9), (4, 0, 9), (5, 0, 9)], ONE | {"max_trips": 2}, "it would make 1 trip over the limit of 2"),
        ([(3, 0, 1), (-4, 0, 1)], ONE | {"max_duration": 9}, "at least 5 over the limit of 9 (max_duration)"),
    ],
)
def test_the_reason_names_the_limit_that_binds(customers, vehicle, words):
    (entry,) = search(by_weight(customers, [vehicle]), 200).unserved
    assert words in entry.reason


@pytest.mark.long(quick=4)
def test_any_mix_of_rules_gives_a_valid_plan_at_the_cost_that_the_search_saw(trial):
    rng = random.Random(trial)
    places = [(rng.uniform(-7, 7), rng.uniform(-7, 7), rng.randint(1, 6)) for _ in range(rng.randint(15, 70))]
    fleet = [{"fixed_cost": 9, "count": rng.choice([None, 4])}, {"max_weight": 16, "count": 3, "distance_cost": 1.3}]
    day = by_weight(places, fleet)
    day = fields(with_every_feature(day, trial) if trial % 3 == 2 else day)
    rules = [*DUTY_RULES, *CUSTOMER_RULES, *HARD_RULES]
    with_working_day(day, rng, rng.sample(rules, rng.randint(2, len(rules))), hour=rng.choice([2, 4]))
    if trial % 5 == 4:  # one-way, with gaps, and against the triangle inequality
        size = range(len(places) + len(day.get("depots") or [0]))
        day["travel"] = {"distance": [[None if rng.random() < 0.2 else rng.randint(0, 9) for _ in size] for _ in size]}
    instance = stowroute.Instance(**day)
    engine = Engine(instance, Options(method="lns", iterations=1500, workers=1 + trial % 2), (), time.monotonic())
    plan, best = engine.run(), engine.search.best
    again = Draft.of(engine.search.loader, best.routes, best.absent)
    assert (best.shortfall, best.cost) == (again.shortfall, pytest.approx(again.cost))
    if not engine.division.parts:
        left_out = set(range(1, len(places) + 1)).difference(best.absent, *(route.stops for route in best.routes))
        assert plan.cost <= best.cost + engine.search.problem.skipping_cost(left_out) + 1e-6
        assert len(search(instance, 0, start=plan).unserved) <= len(plan.unserved)


@pytest.mark.parametrize("breaks", [[], [{"window": [20, 30], "duration": 8}]])
@pytest.mark.parametrize("last_leg", [0, 2])
def test_a_vehicle_does_not_reach_its_last_depot_before_that_opens(last_leg, breaks):
    day = stowroute.Instance(
        depots=[{"id": "near", "x": 0, "y": 0}, {"id": "far", "x": 5 + last_leg, "y": 0, "window": [50, 90]}],
        customers=[{"id": "1", "x": 5, "y": 0, "window": [0, 10]}],
        vehicle_types=[{"id": "van", "end": "far", "time_cost": 1, "breaks": breaks}],
    )
    (route,) = search(day, 10).routes
    assert (route.departure, route.arrival) == (5, 50)
