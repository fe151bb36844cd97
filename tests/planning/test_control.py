"""A planner's rules, in the search and in proofs. `--trials 0:1000` is the long run."""

import math
import random

import pytest

import stowroute
from stowroute import Instance
from tests import builders
from tests.builders import CONTROL_RULES, CUSTOMER_RULES, DUTY_RULES, by_weight, fields, with_control
from tests.duty_enumeration import best_working_day
from tests.exact.test_duty_proofs import proven, standing_of

TRIALS = 24


def tiny_day(seed):
    rng = random.Random(seed)
    rules = ["prices", *rng.sample([*DUTY_RULES, *CUSTOMER_RULES, "trips", "trips", "skips"], rng.randint(0, 4))]
    day = builders.tiny_working_day(rng, rules, rng.randint(3, 5))
    day["vehicle_types"][0] |= {"max_stops": 5, "count": rng.randint(1, 3), "max_weight": rng.choice([10, 20])}
    return Instance(**with_control(day, rng, rng.sample(CONTROL_RULES, rng.randint(2, 6))))


@pytest.mark.long(quick=6)
def test_proof_and_search_both_reach_what_brute_force_does(trial):
    best = best_working_day(day := tiny_day(trial))
    proof, plan = proven(day)
    assert proof.optimal
    assert standing_of(day, plan) == pytest.approx(best)
    searched = stowroute.solve(day, method="lns", iterations=3000, workers=1 + trial % 2, seed=trial)
    assert standing_of(day, searched) == pytest.approx(best)


def town(seed, size, rules):
    rng = random.Random(seed)
    places = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 3)) for _ in range(size)]
    fleet = [{"fixed_cost": 9, "max_weight": 20, "time_cost": 0.2}, {"max_weight": 12, "max_trips": 2, "count": 3}]
    return with_control(fields(by_weight(places, fleet)), rng, rules, share=0.12)


@pytest.mark.long(quick=2)
def test_two_workers_keep_every_rule_on_a_day_that_they_divide(trial):
    day, heard = town(trial, 120, CONTROL_RULES), []
    day["rules"]["split"] = ["never", "free"][trial % 3 == 1]
    for customer in day["customers"][:: 4 + trial % 5]:
        customer["skip_cost"] = 6
    day["vehicle_types"][0]["max_weight"] = 20 if trial % 4 else 7  # which leaves some tied customers out
    plan = stowroute.solve(day := Instance(**day), iterations=3000, workers=2, seed=trial, on_progress=heard.append)
    assert stowroute.check(day, plan) == []
    assert all(progress.cost is None or math.isfinite(progress.cost) for progress in heard)


@pytest.mark.long
@pytest.mark.parametrize("kind", ["food", "appliances", "working-day"])
def test_the_rules_hold_for_every_cargo(kind):
    day = fields(stowroute.generate(kind, 40, seed=1))
    day = Instance(**with_control(day, random.Random(1), CONTROL_RULES, share=0.1))
    plan = stowroute.solve(day, iterations=1500, workers=1)
    assert stowroute.check(day, plan) == []
    assert len(plan.unserved) < 5


def test_names_alone_change_nothing():
    day = town(3, 60, ())
    plain = stowroute.solve(Instance(**day), iterations=500, workers=1)
    day["vehicle_types"][0]["names"] = [f"KN{number}" for number in range(500)]
    named = stowroute.solve(Instance(**day), iterations=500, workers=1)
    assert [route.stops for route in named.routes] == [route.stops for route in plain.routes]
    assert all((route.vehicle_name is None) == (route.vehicle_type == "v1") for route in named.routes)


def test_customers_keep_their_usual_vehicles_where_that_costs_nothing():
    customers = [(10, 0, 9, {"usual_vehicle": "south"}), (-10, 0, 9, {"usual_vehicle": "east"})]
    plan = stowroute.solve(by_weight(customers, [{"names": ["north", "east", "south"]}]))
    assert {route.stops[0].customer: route.vehicle_name for route in plan.routes} == {"1": "south", "2": "east"}


def test_a_dear_usual_vehicle_is_found_however_far_it_is():
    day = town(5, 150, ())
    day["vehicle_types"] = [{"id": "van", "max_weight": 60, "names": list("abcdefgh")}]
    for number, customer in enumerate(day["customers"]):
        customer["usual_vehicle"] = "abcdefgh"[number % 8]
    day["costs"]["moved_stop"] = 1000
    assert stowroute.solve(Instance(**day), iterations=3000, workers=1).cost < 1000


def test_each_visit_to_a_split_order_takes_the_time_of_the_whole():
    rates = {"site": 3, "stop": 2, "weight": 1}
    plan = stowroute.solve(by_weight([(5, 0, 15)], rules={"split": "forced"}, service_time=rates), iterations=50)
    assert [stop.departure - stop.start for route in plan.routes for stop in route.stops] == [20, 20]


def test_a_site_time_may_pass_while_a_neighbour_is_still_shut():
    early, late = {"site": "mall", "window": [0, 5]}, {"site": "mall", "window": [20, 21], "service": 1}
    day = by_weight([(5, 0, 1, early), (5, 0, 1, late)], [{"shift": [0, 27]}], service_time={"site": 10})
    assert stowroute.solve(day).status == "optimal"


@pytest.mark.parametrize(
    ("customers", "words"),
    [
        ([(1, 0, 30, {"vehicle": "small"})], "locked to the vehicle small"),
        ([(1, 0, 6, {"vehicle": "small"}), (2, 0, 6, {"vehicle": "small"})], "locked to the vehicle small"),
        ([(1, 0, 30, {"together_with": ["2"]}), (2, 0, 30)], "together_with"),
        ([(1, 0, 1, {"before": ["2"], "window": [9, 9]}), (2, 0, 1, {"window": [2, 2]})], "before"),
        ([(n, 0, 1, {"position": "first", "vehicle": "small"}) for n in (1, 2)], "must be first"),
    ],
)
def test_a_customer_whom_a_rule_leaves_out_gets_it_as_the_reason(customers, words):
    day = by_weight(customers, [{"names": ["small"]}, {"max_weight": 50}])
    (entry,) = stowroute.solve(day, iterations=200).unserved
    assert words in entry.reason


def test_a_tied_order_is_not_split():
    day = by_weight([(1, 0, 15, {"together_with": ["2"]}), (2, 0, 1)], rules={"split": "free"})
    (entry,) = stowroute.solve(day, iterations=50).unserved
    assert entry.customer == "1"
    assert "together_with" in entry.reason
