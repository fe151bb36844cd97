import time

import pytest

import stowroute
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.lns import Search
from stowroute.heuristics.search.memory import new_pool
from stowroute.heuristics.search.state import OPERATORS
from stowroute.heuristics.subproblems.exchange import exchange
from stowroute.heuristics.subproblems.reload import reload
from stowroute.heuristics.tuning import Tuning
from stowroute.loaders.interface import Loaded
from stowroute.planning.engine import Engine
from stowroute.planning.options import Options
from stowroute.problem.budget import Budget
from tests.builders import DATA, DAY, FIVE, by_weight, changed, loader_of, random_box_day, random_pallet_day


def search(instance, iterations=2000, **options):
    return stowroute.solve(instance, method="lns", iterations=iterations, **options)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("cargo", ["pallets", "boxes"])
@pytest.mark.long(quick=1)
def test_the_same_seed_iterations_and_workers_give_the_same_plan(cargo, workers):
    instance = stowroute.read(DAY) if cargo == "pallets" else random_box_day(0, size=70)
    first, again, other = (search(instance, 600, seed=seed, workers=workers) for seed in (7, 7, 8))
    assert first == again != other


def test_districts_are_repeatable_too():
    instance = by_weight([(number * 7 % 31, number * 11 % 37, 3) for number in range(150)])
    assert search(instance, 20_000, workers=3) == search(instance, 20_000, workers=3)


def test_it_finds_the_optimum_but_does_not_claim_it():
    plan = search(stowroute.read(DATA / "small-10-2.json"), 20_000)
    assert (plan.status, plan.cost, plan.bound) == ("feasible", pytest.approx(191.1136), None)


def test_a_dearer_mixed_order_gives_fewer():
    cheap, dear = (search(stowroute.read(DAY, overrides={"costs.mixed_order": price})) for price in (0.1, 20))
    assert dear.mixed_orders < cheap.mixed_orders / 4


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "build", [lambda seed: random_pallet_day(seed, "adapted", 30), lambda seed: random_box_day(seed, 20)]
)
@pytest.mark.long(quick=4)
def test_random_days_are_served_and_improved(build, seed):
    first, plan = search(build(seed), 0), search(build(seed), 300, workers=2)
    assert all("even alone" in entry.reason for entry in plan.unserved)
    assert (len(plan.unserved), plan.cost) <= (len(first.unserved), first.cost)


@pytest.mark.parametrize("operator", [name for name in OPERATORS if name != "trips"])  # that needs a working day
def test_each_operator_alone_improves_the_first_plan(operator):
    fleet = [{}, {"max_weight": 15, "fixed_cost": 10}] if operator == "fleet" else [{}]
    instance = by_weight([(number * 7 % 31, number * 11 % 37, 1) for number in range(60)], fleet)
    tuning = Tuning(dict.fromkeys(OPERATORS, 0) | {operator: 1, "exchange": 0})
    plan = Engine(instance, Options(iterations=3000, workers=1, tuning=tuning), (), time.monotonic()).run()
    assert plan.cost < search(instance, 0).cost


def test_it_chooses_among_vehicle_types():
    fleet = [{"max_weight": 20, "fixed_cost": 50}, {"max_weight": 5, "fixed_cost": 10, "count": 1}]
    plan = search(by_weight([(10, 0, 9), (11, 0, 9), (-10, 0, 4)], fleet))
    assert {route.vehicle_type: len(route.stops) for route in plan.routes} == {"v0": 2, "v1": 1}


@pytest.mark.parametrize("seed", range(3))
def test_loose_goods_can_fill_a_floor_exactly(seed):
    goods = [{"product": "cage", "count": 2, "volume": 20, "weight": 1}]
    instance = stowroute.Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": str(number), "x": number, "y": 5, "goods": goods} for number in range(14)],
        pallet_types=[{"product": "cage", "length": 1, "width": 1, "max_volume": 10}],
        vehicle_types=[{"id": "lorry", "length": 2, "width": 2, "fixed_cost": 100}],
    )
    assert [route.fill for route in search(instance, seed=seed).routes] == [1] * 7


def test_a_tight_fleet_is_filled_exactly():
    weights = [7, 3, 6, 4, 5, 5, 2, 8, 1, 4, 5, 3, 3, 4]
    plan = search(by_weight([(n * 7 % 11, n * 5 % 13, w) for n, w in enumerate(weights)], [{"count": 6}]), 20_000)
    assert (plan.status, plan.vehicles) == ("feasible", 6)


@pytest.mark.parametrize("method", ["lns", "exact"])
def test_fewest_vehicles_first(method):
    instance = by_weight([(10, 0, 6), (10, 1, 6), (-10, 0, 4), (-10, 1, 4)])
    plans = [
        stowroute.solve(changed(instance, costs={"fewest_vehicles": first}), method=method, iterations=2000)
        for first in (False, True)
    ]
    assert [plan.vehicles for plan in plans] == [3, 2]
    assert plans[1].cost == plans[1].distance > plans[0].cost


def context_of(loader, best, pool=(), near_misses=()):
    pools = [new_pool(len(routes), loader.problem.size) for routes in (pool, near_misses)]
    for table, routes in zip(pools, (pool, near_misses), strict=True):
        for entry, stops, route in zip(table.entries, table.stops, routes, strict=True):
            entry["length"], stops[: len(route.stops)] = len(route.stops), route.stops
            entry["cost"] = loader.cost(route) if routes is pool else -10
    context = Search(loader, 0, Budget(), Tuning()).context(Budget())
    return context._replace(best=Draft.of(loader, best), pool=pools[0], near_misses=pools[1])


@pytest.mark.parametrize("pooled", [0, 4])
def test_an_exchange_uncrosses_two_routes(pooled):
    loader = loader_of(by_weight([(10, 0, 5), (11, 0, 5), (-10, 0, 5), (-11, 0, 5)]))
    crossed, straight = [Loaded(0, (1, 3)), Loaded(0, (2, 4))], [Loaded(0, (1, 2)), Loaded(0, (3, 4))]
    assert exchange(context_of(loader, crossed, (crossed + straight)[:pooled])).cost == pytest.approx(44)


def test_reloading_finds_what_the_fast_loader_missed(monkeypatch):
    loader = loader_of(stowroute.read(FIVE))
    monkeypatch.setattr(loader, "find", lambda *_: None)
    context = context_of(loader, [Loaded(0, (5, 3, 4), load_cost=4)], near_misses=[Loaded(0, (2, 1))])
    assert reload(context).routes[0].load_cost == 1
    assert (2, 1) in [route.stops for route in context.learnt]
