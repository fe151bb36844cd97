"""A plan's cost in its parts, and what dropping a stop would save."""

import random

import pytest

import stowroute
from stowroute import Instance, Plan, Route, Stop
from stowroute.reports import lists, summary
from stowroute.reports.tours import Day
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import trips_of
from tests.builders import CONTROL_RULES, DUTY_RULES, HARD_RULES, by_weight, fields, with_control, with_working_day


def cost_of(day, routes):
    """By the validator, which chooses the times of routes that have none."""
    plan = Plan(status="feasible", cost=0, distance=0, vehicles=0, routes=routes)
    return true_totals(day, trips_of(day, plan, ()))["cost"]


def untimed(route, without=None):
    stops = [Stop(customer=stop.customer) for stop in route.stops if stop.customer != without]
    return Route(vehicle_type=route.vehicle_type, vehicle=route.vehicle, vehicle_name=route.vehicle_name, stops=stops)


def seeded_day(seed, rules, late=None):
    rng = random.Random(f"costs {seed}")
    places = [(rng.uniform(-3, 3), rng.uniform(-3, 3), rng.randint(1, 4)) for _ in range(9)]
    costs = {"weight_gap": rng.choice([0, 0.7]), "lateness": late}
    day = fields(by_weight(places, [{"fixed_cost": 10, "count": 4}], costs=costs))
    return Instance(**with_control(with_working_day(day, rng, rules), rng, CONTROL_RULES))


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_add_up_to_the_cost(seed):
    day = seeded_day(seed, (*DUTY_RULES, *HARD_RULES, "skips"), late=[None, 1.3][seed % 2])
    plan = stowroute.solve(day, method="lns", iterations=30, workers=1)
    assert stowroute.explain_cost(day, plan).total == pytest.approx(plan.cost, abs=1e-4)
    *rows, sums = (row[2:] for row in lists.costs(Day(day, plan)).rows)
    assert f"{sum(row[-1] for row in rows):.2f}" == f"{sums[-1]:.2f}" == f"{plan.cost:.2f}"
    assert all(sum(row[:-1]) == pytest.approx(row[-1]) for row in rows)


@pytest.mark.parametrize("seed", range(12))
def test_a_saving_is_the_cost_less_that_of_the_plan_without_the_stop(seed):
    day = seeded_day(seed, ("depots", "open", "prices", "release", "trips", "windows"), late=[None, 5][seed % 2])
    plan = stowroute.solve(day, method="lns", iterations=30, workers=1)
    whole = cost_of(day, list(map(untimed, plan.routes)))
    for route, savings in zip(plan.routes, stowroute.explain_cost(day, plan).savings, strict=True):
        for stop, saving in zip(route.stops, savings, strict=True):
            rest = [own for other in plan.routes if (own := untimed(other, stop.customer)).stops]
            assert saving == pytest.approx(whole - cost_of(day, rest), abs=1e-3), stop.customer


def test_trips_share_the_fixed_cost_and_the_last_pays_the_overtime():
    van = {"count": 1, "max_trips": 2, "reload_time": 5, "fixed_cost": 100, "time_cost": 1}
    day = by_weight([(10, 0, 9), (0, 10, 9)], [van | {"overtime_after": 30, "overtime_cost": 2}])
    plan = stowroute.solve(day, method="lns", iterations=5, workers=1)
    explained = stowroute.explain_cost(day, plan)
    assert explained.routes == (stowroute.RouteCost(50, 20, 20, 0, 0), stowroute.RouteCost(50, 20, 25, 30, 0))
    assert explained.savings == ((75,), (75,))
    assert "The cost is fixed 100.00 + distance 40.00 + time 45.00 + overtime 30.00." in summary.of_plan(day, plan)


def test_a_break_that_is_no_longer_due_is_saved_too():
    van = {"count": 1, "time_cost": 1, "distance_cost": 0, "breaks": [{"window": [20, 25], "duration": 7}]}
    day = by_weight([(5, 0, 1, {"window": [5, 5]}), (20, 0, 1)], [van])
    plan = stowroute.solve(day, method="lns", iterations=5, workers=1)
    assert plan.cost == 47 and stowroute.explain_cost(day, plan).savings[0][1] == pytest.approx(37)


def test_a_stop_that_the_only_road_leads_through_cannot_be_dropped():
    roads = [[0, 1, None], [1, 0, 1], [1, 1, 0]]
    day = by_weight([(0, 0, 1), (0, 0, 1)], travel={"distance": roads})
    route = Route(vehicle_type="v0", stops=[Stop(customer="1"), Stop(customer="2")])
    plan = Plan(status="feasible", cost=3, distance=3, vehicles=1, routes=[route])
    assert stowroute.explain_cost(day, plan).savings == ((None, 1),)
