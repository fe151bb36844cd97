"""Proofs on days with collections, against enumeration."""

import random

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.cpsat_model.routing import RoutingModel
from stowroute.exact import paths
from stowroute.problem.budget import Budget
from tests.builders import by_weight, fields, loader_of
from tests.collecting import collecting_day, load_cost, with_collections
from tests.enumeration import best_plan
from tests.exact.test_duty_proofs import assert_is_the_optimum, random_day
from tests.exact.test_exact import assert_matches, prove


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.long(quick=10)
def test_the_optimum_is_that_of_enumeration(seed):
    day = collecting_day(seed, 6)
    assert_matches(prove(day), *best_plan(day, load_cost(day)))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long(quick=4)
def test_the_cost_of_each_listed_set_is_that_of_its_best_order(seed):
    day = collecting_day(3 * seed + 1, 6)
    loader = loader_of(day)
    listing = paths.Paths(loader, list(range(1, 7)))
    for stops, vehicle, cost in zip(*listing.columns(Budget()), strict=True):
        distance, order = next(listing.sequences(vehicle, tuple(stops[stops > 0].tolist())))
        assert load_cost(day)(day.vehicle_types[vehicle], [day.customers[stop - 1] for stop in order]) == 0
        assert cost == pytest.approx(listing.prices.driving(vehicle, distance))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.long(quick=3)
def test_the_routing_model_alone_keeps_every_leg_within_its_limits(seed):
    day = collecting_day(3 * seed + 2, 5)
    day = Instance(**fields(day) | {"customers": [c for c in day.customers if c.weight or c.collect]})
    loader, customers = loader_of(day), range(1, len(day.customers) + 1)
    problem = loader.problem
    routes = RoutingModel(problem, customers, problem.vehicles["count"], loader.space, 1000).solve(Budget()).routes
    cost = sum(problem.duty_cost(vehicle, [stops]) for vehicle, stops in routes)
    assert (0, pytest.approx(cost)) == best_plan(day, load_cost(day))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.long(quick=2)
def test_the_routing_model_proves_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr(paths, "MOST_CUSTOMERS", 0)
    day = collecting_day(seed, 5)
    plan = stowroute.solve(day, method="exact", iterations=5, workers=1)
    assert_matches(plan, *best_plan(day, load_cost(day)))


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.long(quick=8)
def test_the_optimum_of_a_working_day_is_that_of_brute_force(seed):
    rng = random.Random(f"collecting on duty {seed}")
    day = Instance(**with_collections(fields(random_day(rng, 4, ["trips"] * (seed % 2))), rng))
    assert_is_the_optimum(day, load_cost(day))


@pytest.mark.parametrize("model", ["sets", "arcs", "duties"])
@pytest.mark.parametrize(("excess", "status"), [(0.95e-6, "feasible"), (1.1e-6, "optimal")])
def test_a_leg_at_the_edge_of_the_tolerance_is_not_proven_away(model, excess, status, monkeypatch):
    monkeypatch.setattr(paths, "MOST_CUSTOMERS", 0 if model == "arcs" else paths.MOST_CUSTOMERS)
    customers = [(1, 0, 0, {"collect": {"weight": 5 + excess}, "window": [0, 1]}), (2, 0, 5)]
    day = by_weight(customers, [{"max_stops": 2} if model == "duties" else {}])
    plan = stowroute.solve(day, method="exact", iterations=5, workers=1)
    assert (plan.status, plan.cost) == (status, 6)


def test_a_row_is_kept_unless_another_of_its_set_is_as_good_in_every_criterion():
    rng = np.random.default_rng(0)
    sets, criteria = rng.integers(4, size=200), rng.integers(6, size=(200, 3))
    rows = {(key, *own) for key, own in zip(sets.tolist(), criteria.tolist(), strict=True)}
    unbeaten = [a for a in sorted(rows) if not any(a != b and a[0] == b[0] and np.less_equal(b, a).all() for b in rows)]
    assert [(sets[row], *criteria[row]) for row in paths.undominated_in_all(sets, criteria)] == unbeaten
