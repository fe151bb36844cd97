"""Whole solves under the rules on stacks and weights."""

import random

import pytest

import stowroute
from tests.builders import changed, fields, random_pallet_day, ruled_box_day, with_boxes, with_weight_rules

AXLES = {"wheelbase": 10, "front_axle_to_hold": 0, "max_front_axle": 60, "max_rear_axle": 60, "max_weight": 100}


def weighed(hold, orders, vehicle, **rules):
    instance = with_boxes(hold, orders)
    return changed(instance, vehicle_types=[fields(instance)["vehicle_types"][0] | vehicle], rules=rules)


@pytest.mark.parametrize("method", ["lns", "exact"])
def test_a_heavy_box_stands_back_from_the_cab(method, tmp_path):
    instance = weighed((10, 1, 1), [[(2, 1, 1, {"weight": 100})]], AXLES, axles=True)
    plan = stowroute.solve(instance, method=method, iterations=10)
    (route,) = plan.routes
    assert (route.boxes[0].x, route.axle_loads.front, route.axle_loads.rear) == (3, 60, 40)
    assert route.stops[0].axle_loads.front == 0
    stowroute.report(instance, plan, tmp_path / "plan.svg")
    assert "axle load" in (tmp_path / "plan.svg").read_text()


@pytest.mark.parametrize(
    ("rule", "instance"),
    [
        ("rules.axles", weighed((3, 1, 1), [[(2, 1, 1, {"weight": 100})]], AXLES, axles=True)),
        ("rules.stacking", with_boxes((1, 1, 2), [[(1, 1, 1, {"bearing": 0.5})] * 2], stacking="bearing")),
        ("stacks_on", with_boxes((1, 1, 2), [[(1, 1, 1, {"stacks_on": []})] * 2])),
        ("max_top_load", with_boxes((1, 1, 2), [[(1, 1, 1, {"max_top_load": 0.5})] * 2])),
        ("vertical", with_boxes((2, 1, 3), [[(2, 1, 1, {"vertical": ["length"]})] * 3])),
        ("rules.lift", with_boxes((1, 1, 2), [[(1, 1, 1)] * 2], lift={"weight": 0.5, "height": 0.5})),
        (
            "rules.side_share",
            weighed((1, 2, 1), [[(1, 1, 1, {"weight": 90}), (1, 1, 1)]], AXLES, side_share=0.7),
        ),
    ],
)
def test_the_reason_names_the_rule(rule, instance):
    (unserved,) = stowroute.solve(instance, iterations=10).unserved
    assert rule in unserved.reason


def test_a_rule_that_the_model_lacks_leaves_no_false_proof():
    instance = with_boxes((1, 1, 2), [[(1, 1, 1, {"bearing": 0.5})]] * 2, stacking="bearing")
    plan = stowroute.solve(instance, 2, method="exact")
    assert plan.vehicles == 2
    assert plan.status == "feasible" or plan.bound == pytest.approx(plan.cost)


def test_pallets_are_spread_out_when_only_that_balances_them():
    """Side by side, the heavy pallet is on one side. It must stand alone, across the middle."""
    goods = [{"product": "p", "count": 1, "weight": weight, "ready": True} for weight in (90, 2)]
    instance = stowroute.Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "1", "x": 1, "y": 0, "goods": goods}],
        pallet_types=[{"product": "p", "length": 2, "width": 2}],
        vehicle_types=[{"id": "lorry", "length": 5, "width": 4, "max_weight": 100}],
        rules={"side_share": 0.6},
    )
    (route,) = stowroute.solve(instance, iterations=10).routes
    assert next(pallet.y for pallet in route.pallets if pallet.goods[0].line == 0) == 1


@pytest.mark.parametrize("seed", range(8))
def test_the_search_keeps_every_rule(seed):
    pallets = with_weight_rules(random_pallet_day(seed, "adapted"), random.Random(seed), 500)
    instance = pallets if seed % 2 else ruled_box_day(seed)
    plan = stowroute.solve(instance, iterations=200, workers=1)
    assert plan.vehicles < len(instance.customers) - len(plan.unserved)
    assert stowroute.check(instance, plan) == []


@pytest.mark.parametrize("pattern", ["ceschia/*", "moura/*_01.*", "semi-trailer/*", "pollaris/*"])
def test_the_public_sets_are_read(data, pattern):
    for path in (data / "boxes").glob(pattern):
        instance = stowroute.read(path, rules="P8" if pattern[0] in "sp" else None)
        items = next(line.split()[1] for line in path.read_text().splitlines() if line.startswith("Number_of_Items"))
        assert sum(line.count for customer in instance.customers for line in customer.boxes) == int(items)
        assert instance.vehicle_types[0].is_semi_trailer == pattern.startswith("semi")
