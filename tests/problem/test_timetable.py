"""The timetables of tiny duties against brute force. `--trials 0:2000` is the long run."""

import math
import random

import pytest

import stowroute
from stowroute import Instance
from stowroute.exact.duty_bounds import DutyBounds
from stowroute.heuristics.draft import as_duty
from stowroute.loaders.interface import Loaded
from stowroute.planning.assembly import assemble
from tests.builders import DUTY_RULES, by_weight, changed, loader_of, tiny_working_day
from tests.duty_enumeration import cheapest_timetable, duties

TRIALS = 16
CLOSE = 1e-4  # what the tolerances of the rules can be worth


def random_duty(rng, more):
    """An instance, and trips through all its customers for its first vehicle type."""
    rules = [rule for rule in (*DUTY_RULES, "trips") if rng.random() < (0.8 if rule in ("prices", "windows") else 0.35)]
    day = tiny_working_day(rng, [*rules, *more], size := rng.randint(1, 4))
    vehicle = day["vehicle_types"][0]
    vehicle |= {"max_weight": 99, "max_stops": 4}
    for customer in day["customers"]:
        customer.pop("depots", None)
        if "soft" in more and "windows" in customer and rng.random() < 0.7:
            customer |= {"lateness_cost": rng.choice([0, 0.5, 1, 4]), "latest": rng.choice([None, 34])}
    return Instance(**day), rng.choice(list(duties(range(size), vehicle["max_trips"])))


def judged(instance, trips):
    """The solver's quick cost, its final cost and the brute force's, once the validator has passed the timetable."""
    loader, stops = loader_of(instance), [tuple(customer + 1 for customer in trip) for trip in trips]
    timetabler, vehicle = loader.problem.evaluator, instance.vehicle_types[0]
    cost, final = timetabler.cost(0, stops), timetabler.final_cost(0, stops)
    best = cheapest_timetable(instance, vehicle, trips)
    for bound in (timetabler.least_cost(0, stops), DutyBounds(loader.problem, 0).least_cost(stops)):
        assert bound <= min(final, best) + CLOSE
    if cost < math.inf:
        plan = assemble(loader, as_duty([Loaded(0, trip) for trip in stops]), {})
        assert stowroute.check(instance, plan) == []
        assert plan.cost - vehicle.fixed_cost == pytest.approx(final, abs=CLOSE)
    assert final <= cost + CLOSE
    assert final >= best - CLOSE or instance.traffic  # in which the best may lie between the hours
    return cost, final, best


def test_windows_shifts_and_trips_cost_what_brute_force_finds(trial):
    rng = random.Random(f"even {trial}")
    for _ in range(4):
        instance, trips = random_duty(rng, ["soft"] * (trial % 3 == 0))
        vehicle = instance.vehicle_types[0]
        cost, _, best = judged(instance, trips)
        if not (instance.has_soft_windows and (vehicle.time_cost or vehicle.overtime_cost or vehicle.max_duration)):
            assert cost == pytest.approx(best, abs=CLOSE)


def test_in_traffic_a_plan_leaves_at_the_best_time(trial):
    rng = random.Random(f"in traffic {trial}")
    for _ in range(3):
        _, final, best = judged(*random_duty(rng, ["traffic"]))
        assert final <= best + 1e-9


def test_a_rest_is_taken_early_to_sit_out_slow_traffic():
    vehicle = {"time_cost": 1, "shift": [0, 99], "rest": {"duration": 4, "after_driving": 12}}
    day = by_weight([(0, 0, 1, {"window": [1, 1]})], [vehicle], traffic=[{"window": [5, 9], "speed_factor": 0.5}])
    _, final, best = judged(changed(day, travel={"distance": [[0, 1], [15, 0]]}), [(0,)])
    assert final == best == 16 + 20


def test_two_meals_on_one_leg_leave_time_for_each_other():
    meals = [{"window": [9, 14], "duration": 2}, {"window": [10, 15], "duration": 3}]
    day = by_weight([(0, 0, 1, {"window": [1, 1]})], [{"breaks": meals}])
    assert judged(changed(day, travel={"distance": [[0, 1], [30, 0]]}), [(0,)]) == (31, 31, 31)


def test_a_meal_in_slow_traffic_makes_a_window():
    vehicle = {"shift": [0, 21], "breaks": [{"window": [2, 12], "duration": 4}]}
    day = by_weight([(0, 0, 1, {"window": [1, 1]})], [vehicle], traffic=[{"window": [5, 9], "speed_factor": 0.5}])
    assert judged(changed(day, travel={"distance": [[0, 1], [16, 0]]}), [(0,)]) == (17, 17, 17)


@pytest.mark.parametrize("rule", ["breaks", "rest", "traffic", "soft"])
def test_every_other_timetable_is_valid_and_never_below_brute_force(rule, trial, record_property):
    rng = random.Random(f"{rule} {trial}")
    others = [other for other in ("breaks", "rest", "traffic", "soft") if trial % 2 and rng.random() < 0.5]
    record_property("costs", judged(*random_duty(rng, [rule, *others])))
