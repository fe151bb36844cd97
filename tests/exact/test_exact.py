import math
import random

import pytest

import stowroute
from stowroute.exact import paths
from stowroute.loaders.interface import Loader, Verdict
from stowroute.loaders.pallets.loader import PalletLoader
from tests.builders import DATA, DAY, FIVE, by_weight, changed, tiny_pallet_day, with_boxes
from tests.enumeration import best_plan, fewest_mixed, stack_exists


def prove(instance):
    """With no search first, so that the exact method has to find the optimum as well as prove it."""
    return stowroute.solve(instance, method="exact", iterations=0, workers=1)


def enumerated(instance):
    def load_cost(vehicle, customers):
        mixed = fewest_mixed(instance, vehicle, customers)
        return mixed * instance.costs.mixed_order if mixed < math.inf else mixed

    return best_plan(instance, load_cost)


def assert_matches(plan, unserved, cost):
    assert (len(plan.unserved), plan.cost) == (unserved, pytest.approx(cost))
    assert (plan.status, plan.bound) == (("incomplete", None) if unserved else ("optimal", plan.cost))


@pytest.mark.parametrize("unloading", ["adapted", "straight", "none"])
@pytest.mark.parametrize("seed", range(16))
@pytest.mark.long(quick=9)
def test_pallet_optimum_is_that_of_enumeration(seed, unloading):
    instance = tiny_pallet_day(seed, unloading, size=4)
    assert_matches(prove(instance), *enumerated(instance))


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7])
def test_routing_model_reaches_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr(paths, "MOST_CUSTOMERS", 0)
    instance = tiny_pallet_day(seed, "adapted", size=4)
    unserved, cost = enumerated(instance)
    plan = stowroute.solve(instance, method="exact", iterations=20, workers=1)
    assert len(plan.unserved) == unserved
    assert unserved or (plan.status, plan.cost) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("seed", range(10))
def test_weight_optimum_with_windows_and_a_mixed_fleet(seed):
    rng = random.Random(seed)
    windows = [[opens, opens + rng.choice([5, 50])] for opens in rng.choices([10, 20, 30], k=6)]
    customers = [
        (rng.uniform(-7, 7), rng.uniform(-7, 7), rng.randint(1, 6), {"window": w, "service": 2}) for w in windows
    ]
    instance = by_weight(
        customers, [{"count": 1, "fixed_cost": 3}, {"count": seed % 3, "max_weight": 7, "distance_cost": 0.7}]
    )
    expected = best_plan(
        instance, lambda vehicle, stops: math.inf if sum(c.weight for c in stops) > vehicle.max_weight else 0
    )
    assert_matches(prove(instance), *expected)


@pytest.mark.parametrize("seed", range(6))
def test_box_optimum_is_that_of_enumeration(seed):
    rng = random.Random(seed)
    orders = [
        [(rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2), {"fragile": rng.random() < 0.4})] for _ in range(4)
    ]
    instance = with_boxes((3, 2, 2), orders, support=1)
    assert_matches(
        prove(instance), *best_plan(instance, lambda *route: 0 if stack_exists(instance, *route) else math.inf)
    )


@pytest.mark.parametrize(("price", "cost"), [(0, 154.7068), (1, 155.7128), (5, 157.7680)])
def test_five_customers(price, cost):
    assert_matches(prove(stowroute.read(FIVE, overrides={"costs.mixed_order": price})), 0, cost)


@pytest.mark.parametrize(("name", "cost"), [("8-1", 121.8928), ("8-2", 151.58), ("8-3", 187.7556), ("10-2", 191.1136)])
def test_small_days_reach_their_enumerated_optima(name, cost):
    assert_matches(stowroute.solve(stowroute.read(DATA / f"small-{name}.json"), iterations=200), 0, cost)


def test_an_undecided_load_is_never_called_optimal(monkeypatch):
    instance = stowroute.read(DATA / "cases/pass-a-mixed-pallet-straight.json")
    monkeypatch.setattr(PalletLoader, "_decide", lambda *_: Verdict(None, 0))
    monkeypatch.setattr(PalletLoader, "least_load_cost", Loader.least_load_cost)
    plan = prove(instance)
    assert (plan.status, plan.cost) == ("feasible", 280)
    assert plan.bound <= 161  # what one lorry would cost


@pytest.mark.parametrize("size", [30, 100])
def test_out_of_time_it_gives_a_plan_and_a_bound(size):
    day = stowroute.read(DAY)
    plan = stowroute.solve(changed(day, customers=day.customers[:size]), 1.5, method="exact")
    assert plan.status == "feasible"
    assert 0 < plan.bound < plan.cost
