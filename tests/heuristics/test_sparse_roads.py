import json
from itertools import permutations

import pytest

import stowroute
from stowroute.heuristics.gaps import sparseness
from stowroute.heuristics.reach import Reach
from stowroute.problem.problem import Problem
from stowroute.simulation.networks import sparse_day
from tests.builders import DATA, by_weight, changed, fields, random_pallet_day


def search(instance, iterations=3000, method="lns"):
    return stowroute.solve(instance, method=method, iterations=iterations, workers=1)


@pytest.mark.parametrize("method", ["auto", "lns"])
@pytest.mark.parametrize(("case", "cost"), [("fault-ring-road", 450), ("fault-closed-roads", 510)])
def test_a_ring_of_roads_is_found(case, cost, method):
    plan = search(stowroute.read(DATA / f"cases/{case}.json"), method=method)
    assert (plan.unserved, plan.vehicles, plan.cost) == ((), 1, cost)


@pytest.mark.parametrize("marker", ["9999999999", "1e12", "1e15"])
def test_a_huge_leg_does_not_blunt_the_search(marker):
    day = json.loads((DATA / "huge-legs.json").read_text().replace("9999999999", marker))
    plan = search(stowroute.Instance(**day), 20_000)
    assert (plan.vehicles, plan.cost) == (4, pytest.approx(185))


@pytest.mark.parametrize("seed", range(12))
def test_everyone_is_served_on_a_network_that_is_built_around_a_plan(seed):
    plan = search(sparse_day(seed, 10 + seed))
    assert not plan.unserved
    assert plan.cost < 1e9, "it drives a closed road"


def test_loads_are_carried_over_bridges_too():
    day = random_pallet_day(1, "adapted", 6)
    ring = [[0 if a == b else 5 if b == (a + 1) % 7 else None for b in range(7)] for a in range(7)]
    lorry = fields(day)["vehicle_types"][0] | {"length": 13.6, "max_weight": 9000}
    (route,) = search(changed(day, travel={"distance": ring}, vehicle_types=[lorry]), 500).routes
    assert [stop.customer for stop in route.stops] == [f"c{number}" for number in range(6)]


def with_roads(roads, size):
    matrix = [[0 if a == b else 1 if (a, b) in roads else None for b in range(size + 1)] for a in range(size + 1)]
    customers = [{"id": str(number)} for number in range(1, size + 1)]
    return stowroute.Instance(depot={}, customers=customers, vehicle_types=[{"id": "van"}], travel={"distance": matrix})


def test_only_a_customer_on_no_route_is_said_to_be_impossible():
    # 2 and 3 each lie beyond 1, who is visited once. No road leaves 4.
    plan = search(with_roads({(0, 1), (1, 2), (1, 3), (2, 0), (3, 0), (0, 4)}, 4))
    fork, dead_end = (entry.reason for entry in plan.unserved)
    assert fork.startswith("no route through it was found, though none is ruled out")
    assert dead_end.startswith("cannot be served even alone: there is no road from customer 4 to the depot")


@pytest.mark.parametrize("seed", range(40))
def test_no_customer_on_a_route_is_out_of_reach(seed):
    day = sparse_day(seed, 5)
    problem = Problem(changed(day, depot={"window": [0, 100 + 5 * seed]}))
    orders = (stops for length in range(1, 6) for stops in permutations(range(1, 6), length))
    served = {stop for stops in orders if problem.in_time(0, [stops]) for stop in stops}
    assert not any(map(Reach(problem).excludes, served))


@pytest.mark.parametrize("roads", [False, True])
@pytest.mark.parametrize(("late", "is_excluded"), [(0.95e-6, False), (1.05e-6, True)])
def test_only_lateness_past_the_whole_tolerance_puts_a_customer_out_of_reach(late, is_excluded, roads):
    travel = {"travel": {"distance": [[0, 1], [1, 0]]}} if roads else {}
    day = by_weight([(1, 0, 1, {"window": [0, 1 - late]})], **travel)
    assert Reach(Problem(day)).excludes(1) == is_excluded
    assert search(day, 10).unserved[0].reason.startswith("cannot be served") == is_excluded


def test_ordinary_roads_are_not_sparse():
    day = stowroute.generate("food", 30)
    assert sparseness(Problem(changed(day, travel={"distance": Problem(day).distance.tolist()}))) == 0
    assert sparseness(Problem(stowroute.read(DATA / "cases/fault-closed-roads.json"))) > 0.3
