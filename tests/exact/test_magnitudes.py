"""Proofs against brute force in fractions, with numbers from 10^-6 to 10^15. `--trials 0:2000` is the long run."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.exact import paths, ranking
from tests.builders import DATA, by_weight, changed, fields, tiny_pallet_day
from tests.enumeration import ExactDay, fewest_mixed

TRIALS = 60
LARGEST = 1e15


def magnitude(rng, usual=1.0):
    return usual if rng.random() < 0.55 else 10.0 ** rng.randint(-6, 15)


def scaled(number, unit):
    return min(float(f"{number * unit:.15g}"), LARGEST)


def random_matrix(rng, size, unit):
    """One-way, against the triangle inequality, and perhaps with roads that are missing or closed by a marker."""
    marker = rng.choice([None, 9999999999, 1e12, LARGEST, magnitude(rng)])
    marked, decimals, base = rng.choice([0, 0.1, 0.4]), rng.choice([0, 1, 12]), rng.choice([0, 0, 0, 0, 1e9])

    def leg():
        return marker if rng.random() < marked else scaled(base + round(rng.uniform(0, 20), decimals), unit)

    return [[0 if a == b else leg() for b in range(size + 1)] for a in range(size + 1)]


def weight_day(rng):
    size, length = rng.randint(2, 6), magnitude(rng)
    weight = 1e-6 if rng.random() < 0.05 else min(magnitude(rng), 1e13)  # one unit is then the whole tolerance
    day = {"depot": {}, "travel": {"distance": random_matrix(rng, size, length)}}
    day["customers"] = [{"id": str(c), "weight": scaled(rng.randint(1, 7), weight)} for c in range(size)]
    fixed, rate = magnitude(rng, rng.choice([0, 10])), magnitude(rng)
    day["vehicle_types"] = [
        {"id": f"v{kind}", "max_weight": scaled(rng.randint(6, 20), weight), "count": rng.choice([None, None, 1, 2])}
        | {"fixed_cost": scaled(rng.choice([1, 0.5, 0.3]), fixed if rng.random() < 0.8 else magnitude(rng))}
        | {"distance_cost": scaled(rng.choice([1, 1, 0.7, 0]), rate if rng.random() < 0.8 else magnitude(rng))}
        for kind in range(rng.randint(1, 2))
    ]
    if rng.random() < 0.5:
        time, clock = min(magnitude(rng), 1e12), rng.choice([0, 0, 1.7e9, 1.7e12, 8e14])
        day["travel"]["time"] = random_matrix(rng, size, time)
        day["depot"] = {"window": [clock, clock + 150 * time]} if rng.random() < 0.6 else {}
        for customer in day["customers"]:
            opens = clock + rng.randint(0, 30) * time
            customer["service"] = rng.choice([0, 2]) * time
            customer |= {"window": [opens, opens + rng.choice([10, 60]) * time]} if rng.random() < 0.6 else {}
    return day


def pallet_day(rng):
    day = fields(tiny_pallet_day(rng.randrange(1000), "straight"))
    day["costs"]["mixed_order"], fixed, rate = magnitude(rng), magnitude(rng), magnitude(rng)
    size = range(len(day["customers"]) + 1)
    day["travel"] = {"distance": random_matrix(rng, size[-1], magnitude(rng))}
    day["travel"]["time"] = [[rng.randint(1, 7) for _ in size] for _ in size]
    for vehicle in day["vehicle_types"]:
        vehicle |= {"fixed_cost": scaled(vehicle["fixed_cost"], fixed), "distance_cost": rate}
    return day


def extreme_day(seed):
    rng = random.Random(f"magnitudes {seed}")
    day = pallet_day(rng) if seed % 20 == 19 else weight_day(rng)
    return Instance(**day | {"costs": day.get("costs", {}) | {"fewest_vehicles": rng.random() < 0.4}})


def prove(instance, iterations=0):
    return stowroute.solve(instance, method="exact", iterations=iterations, workers=1)


def brute_force(instance, **options):
    return ExactDay(instance, fewest_mixed if instance.cargo == "pallets" else None, **options)


def assert_uncontradicted(instance, plan):
    day = brute_force(instance)
    if plan.bound is None:
        assert plan.status != "optimal"
        return
    served = {vehicles: cost for (skipped, vehicles), cost in day.cheapest().items() if not skipped}
    fewest = instance.costs.fewest_vehicles
    least = min(cost for vehicles, cost in served.items() if vehicles <= plan.vehicles or not fewest)
    if plan.status != "optimal":
        assert Fraction(plan.bound) <= least
        return
    assert not fewest or plan.vehicles == min(served)
    negligible = min(least / 10**9, Fraction(min(day.finest_term(), 1), 1000))
    assert day.cost(plan) <= least + negligible
    assert plan.bound == plan.cost == pytest.approx(float(day.cost(plan)), rel=1e-9, abs=0)


@pytest.mark.long(quick=15)
def test_brute_force_contradicts_no_proof_and_no_bound(trial, record_property, monkeypatch):
    if by_arcs := trial % 5 == 3:
        monkeypatch.setattr(paths, "MOST_CUSTOMERS", 0)
    if generated := trial % 5 == 1:
        monkeypatch.setattr("stowroute.exact.method._listed", lambda *_: None)
    instance = extreme_day(trial)
    plan = prove(instance, iterations=trial % 2 * 10)
    record_property("status", plan.status)
    assert_uncontradicted(instance, plan)
    if plan.unserved and not (by_arcs or generated):  # these two take only days on which everyone is served
        strictly = brute_force(instance, tolerance=0).cheapest()
        assert len(plan.unserved) <= min(len(skipped) for skipped, _ in strictly)


def huge_legs(marker=9999999999, **vehicle):
    day = fields(stowroute.read(DATA / "huge-legs.json"))
    day["travel"]["distance"] = [[marker if leg > 1e9 else leg for leg in row] for row in day["travel"]["distance"]]
    day["vehicle_types"][0] |= vehicle
    return Instance(**day)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("marker", [9999999999, 1e12, 1e15])
def test_roads_closed_by_a_marker_get_a_true_proof(marker, method):
    plan = stowroute.solve(huge_legs(marker), method=method, iterations=20, workers=1)
    assert (plan.status, plan.vehicles, plan.cost, plan.bound) == ("optimal", 4, 185, 185)


@pytest.mark.parametrize("fewest", [True, False])
@pytest.mark.parametrize(("fixed", "rate"), [(1e9, 1), (1e15, 1), (1000, 1e-6)])
def test_distance_counts_beside_fixed_costs_that_dwarf_it(fixed, rate, fewest):
    day = huge_legs(999, fixed_cost=fixed, distance_cost=rate)
    plan = prove(changed(day, costs={"fewest_vehicles": fewest}))
    assert (plan.status, plan.vehicles, plan.distance) == ("optimal", 4, 185)


def test_tiny_costs_are_proven_and_printed():
    plan = prove(huge_legs(distance_cost=1e-12))
    assert (plan.status, plan.distance, plan.cost) == ("optimal", 185, pytest.approx(185e-12, rel=1e-9, abs=0))


def by_matrix(distance, **load_cost):
    day = by_weight([(0, 0, 1)] * (len(distance) - 1), [{"count": 1}])
    return changed(day, travel={"distance": distance}, **load_cost)


@pytest.mark.parametrize(("far", "status"), [(9999999999, "optimal"), (1e12, "optimal"), (1e15, "feasible")])
def test_a_huge_leg_that_must_be_driven_is_proven_while_the_digits_last(far, status):
    day = by_matrix([[0, far, far, far], [1.1, 0, 2.2, 2.1], [1.2, 2.3, 0, 2.5], [1.3, 2.7, 2.4, 0]])
    plan = prove(day)
    assert plan.status == status
    assert plan.bound > 0.999999 * far
    assert_uncontradicted(day, plan)


@pytest.mark.parametrize("most_listed", [0, paths.MOST_CUSTOMERS])
@pytest.mark.parametrize("second", [(2, 0, 5 + 9.5e-7), (2, 0, 5, {"window": [0, 3 - 9.5e-7]})])
def test_a_route_at_the_edge_of_the_tolerance_is_not_proven_away(second, most_listed, monkeypatch):
    monkeypatch.setattr(paths, "MOST_CUSTOMERS", most_listed)
    plan = prove(by_weight([(1, 0, 5, {"window": [0, 1], "service": 1}), second]))
    assert (plan.status, plan.cost) == ("feasible", 6)
    assert plan.bound <= 4  # of the one route that the validator would pass


def test_customers_who_cannot_be_served_alone_are_served_by_way_of_others():
    ring = [[0 if a == b else 1 if b == (a + 1) % 6 else None for b in range(6)] for a in range(6)]
    plan = prove(by_matrix(ring))
    assert (plan.status, plan.cost) == ("optimal", 6)


@pytest.mark.parametrize("seed", range(12))
def test_any_ranks_of_unserved_customers_and_any_skip_costs(seed, monkeypatch):
    rng = random.Random(seed)
    tiers, fees = [rng.randrange(3) for _ in range(5)], [rng.choice([0, 4, 25]) for _ in range(5)]
    ranks = [np.array([0, *(tier == rank for tier in tiers)], float) for rank in (0, 1)]  # tier 2 is optional
    monkeypatch.setattr(ranking, "_skipping", lambda _: (ranks, np.array([0, *fees], float)))
    day = by_weight([(0, 0, rng.randint(3, 9)) for _ in range(5)], [{"count": 2, "fixed_cost": 3}])
    day = changed(day, travel={"distance": [[rng.randint(1, 9) for _ in range(6)] for _ in range(6)]})

    def standing(skipped, cost):
        return *(sum(tiers[c] == rank for c in skipped) for rank in (0, 1)), cost + sum(fees[c] for c in skipped)

    plan = prove(day)
    best = min(standing(skipped, cost) for (skipped, _), cost in ExactDay(day).cheapest().items())
    found = standing([int(entry.customer) - 1 for entry in plan.unserved], plan.cost)
    assert found[:2] == best[:2]
    assert math.isclose(found[2], best[2])
