"""Whole solves with several vehicle types, bans, soft windows and balance prices."""

import pytest

import stowroute
from tests.builders import by_weight, changed, featured_day, random_box_day, random_pallet_day, with_boxes


def solve(instance, **options):
    return stowroute.solve(instance, **{"method": "lns", "iterations": 1500, "workers": 1} | options)


def stops(plan):
    return sorted([stop.customer for stop in route.stops] for route in plan.routes)


@pytest.mark.parametrize(("large_count", "types"), [(None, ["v1"] * 2), (1, ["v0"] * 4 + ["v1"])])
def test_small_routes_merge_into_a_larger_type_while_there_is_one(large_count, types):
    fleet = [{"fixed_cost": 10}, {"max_weight": 40, "fixed_cost": 35, "count": large_count}]
    plan = solve(by_weight([(0, 0, 10)] * 8, fleet))
    assert sorted(route.vehicle_type for route in plan.routes) == types


def test_a_route_moves_to_a_smaller_type():
    day = by_weight([(1, 0, 2), (2, 0, 2)], [{"fixed_cost": 50}, {"max_weight": 4, "fixed_cost": 5}])
    old = solve(changed(day, vehicle_types=day.vehicle_types[:1]))
    assert [route.vehicle_type for route in solve(day, start=old).routes] == ["v1"]


@pytest.mark.parametrize("method", ["lns", "exact"])
def test_bans_are_kept(method):
    customers = [(1, 0, 1, {"vehicle_types": ["v1"]}), (2, 0, 1), (3, 0, 1, {"apart_from": ["1"]})]
    plan = solve(by_weight(customers, [{}, {"fixed_cost": 7}]), method=method)
    assert (plan.cost, plan.status) == (7 + 2 + 6, "optimal" if method == "exact" else "feasible")


def test_a_ban_is_given_as_the_reason():
    (unserved,) = solve(by_weight([(1, 0, 8, {"vehicle_types": ["v1"]})], [{}, {"max_weight": 5}])).unserved
    assert "on v0, the vehicle_types of customer 1" in unserved.reason


LATE = [(3, 4, 1, {"window": [0, 5]}), (3, -4, 1, {"window": [0, 6]})]  # together 18, and 7 late; apart 20


@pytest.mark.parametrize(("price", "cost", "lateness"), [(0.1, 18.7, 7), (1, 20, 0)])
def test_lateness_is_traded_against_distance(price, cost, lateness):
    plan = solve(by_weight(LATE, costs={"lateness": price}))
    assert (plan.cost, plan.lateness) == pytest.approx((cost, lateness))
    assert sum(stop.lateness for route in plan.routes for stop in route.stops) == lateness


def test_the_latest_time_is_hard():
    customers = [(*place, more | {"latest": 12}) for *place, more in LATE]
    assert solve(by_weight(customers, costs={"lateness": 0})).vehicles == 2


def test_a_priced_gap_evens_the_loads():
    day = by_weight([(9, 0, 5), (9, 1, 5), (-9, 0, 1), (-9, 1, 1)], [{"count": 2}])
    assert solve(changed(day, costs={"weight_gap": 100})).weight_gap == 0 < solve(day).weight_gap


@pytest.mark.parametrize("day", [random_box_day(2), random_pallet_day(1, "adapted")], ids=["boxes", "pallets"])
def test_a_priced_offset_centres_the_loads(day):
    free, priced = (solve(changed(day, costs={"side_offset": price}), iterations=300) for price in (0, 500))
    assert sum(r.side_offset for r in priced.routes) < sum(r.side_offset for r in free.routes) / 3


@pytest.mark.parametrize(
    "day",
    [
        by_weight(LATE, costs={"lateness": 1}),
        by_weight(LATE, costs={"weight_gap": 1}),
        by_weight([(1, 0, 15)], rules={"split": "forced"}),
        with_boxes((1, 1, 1), [[(1, 1, 1)]], pattern="walls"),
    ],
)
def test_the_exact_method_says_what_it_does_not_take(day):
    with pytest.raises(stowroute.InputError, match="the exact method does not handle"):
        solve(day, method="exact")
    assert stowroute.solve(day).status == "feasible"


def test_the_tradeoff_varies_any_price(command, tmp_path):
    points = stowroute.tradeoff(by_weight(LATE), [0.1, 1], vary="lateness", iterations=200)
    assert [(point.plan.distance, point.plan.lateness) for point in points] == [(18, 7), (20, 0)]
    stowroute.write(by_weight(LATE), tmp_path / "day.json")
    status, table, _ = command("tradeoff", tmp_path / "day.json", "--vary", "lateness", "-o", tmp_path / "plot.svg")
    assert status == 0
    assert "lateness" in table
    assert "lateness" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.long(quick=6)
def test_any_mix_of_features_gives_a_valid_plan_at_the_cost_that_the_search_saw(seed):
    day, seen = featured_day(seed), []
    plan = solve(day, iterations=150, workers=1 + seed % 2, on_progress=seen.append)
    assert plan.routes
    assert stowroute.check(day, plan) == []
    if not plan.unserved:
        assert seen[-1].cost == pytest.approx(plan.cost, rel=0.01 if day.costs.side_offset else 1e-7)
    assert solve(day, iterations=0, start=plan).cost <= plan.cost * 1.01 or plan.unserved
