"""Loads that people can build, free splits and plans from `pack`: each at its limit, and its twin just past it."""

import pytest

from tests.builders import fields, with_boxes
from tests.validators.test_limits import CUBE, HEAVY_END, PLANK, box, kind, loaded, van
from tests.validators.test_rules import PALLETS, rules_broken

RULES, ROUTES = "instance.rules", "plan.routes"

ON_EDGE = loaded([(1, (0, 0, 0), (3, 2, 1), {"vertical": ["width", "length"]})])
ON_EDGE["plan"]["routes"][0]["boxes"][0] |= {"length": 1, "width": 3, "height": 2}
# The plank carries the cube's 8. Each half under it carries half of that, and of the plank's own 4.
TOP_LOAD = loaded(
    [(*row[:3], row[3] | {"max_top_load": most}) for row, most in zip(HEAVY_END, (6, 6, 8, 0), strict=True)]
)
FEATHER = loaded([(1, (0, 0, 0), CUBE, {"max_top_load": 0.001}), (1, (0, 0, 1), CUBE, {"weight": 0})], stacking="none")
LIFT = loaded(
    [(1, (0, 0, 0), CUBE), (1, (0, 0, 1), CUBE, {"weight": 70}), (1, (0, 0, 2), CUBE, {"weight": 25})],
    lift={"weight": 25, "height": 1},
    weight_ratio=None,
)
# The first cube goes 2 beyond the plank's end. The second is further in, but in a lane of its own.
LANES = loaded([(1, (0, 0, 0), PLANK), (1, (1, 0, 1), CUBE), (1, (0, 1, 0), CUBE)], loading_reach=2)


def crates(customer, count, start=0):
    place = {"y": 0, "z": 0, "length": 1, "width": 1, "height": 1}
    return [{"customer": customer, "type": "b0", "x": start + x} | place for x in range(count)]


def load(*orders):
    """The orders are (customer, count) in drop order."""
    boxes = []
    for customer, count in reversed(orders):
        boxes += crates(customer, count, len(boxes))
    return {"vehicle_type": "van", "stops": [{"customer": customer} for customer, _ in orders], "boxes": boxes}


def two_orders(first, second, **rules):
    day = fields(with_boxes((3, 1, 1), [[CUBE], [CUBE]], **rules))
    for customer, count in zip(day["customers"], (first, second), strict=True):
        customer["boxes"] = [{"type": "b0", "count": count}]
    return day


FREE = {
    "instance": two_orders(2, 2, split="free") | {"costs": {"extra_visit": 5}},
    "plan": {"status": "feasible", "cost": 213, "distance": 8, "vehicles": 2},
}
FREE["plan"]["routes"] = [load(("1", 2), ("2", 1)), load(("2", 1))]
BY_WEIGHT = {
    "instance": {"depot": {"x": 0, "y": 0}, "customers": [{"id": "1", "x": 0, "y": 0, "weight": 10}]}
    | {"vehicle_types": [{"id": "van", "max_weight": 10}], "rules": {"split": "free"}},
    "plan": {"status": "feasible", "cost": 0, "distance": 0, "vehicles": 2}
    | {"routes": [{"vehicle_type": "van", "stops": [{"customer": "1", "weight": part}]} for part in (4, 6)]},
}
PACKED = {
    "instance": two_orders(2, 5) | {"depot": None},
    "plan": {"status": "incomplete", "cost": 200, "distance": 0, "vehicles": 2}
    | {"routes": [load(("1", 2), ("2", 1)), load(("2", 3))], "left": [{"customer": "2", "type": "b0", "count": 1}]},
}
for customer in PACKED["instance"]["customers"]:
    customer |= {"x": None, "y": None}
PACKED_PALLETS = {
    "instance": PALLETS["instance"],
    "plan": PALLETS["plan"] | {"cost": 101, "distance": 0, "left": []},
}
KIT = [{"type": "b0", "count": 2, "kit": "pair"}, {"type": "b0", "count": 2, "kit": "pair"}]


@pytest.mark.parametrize(
    ("case", "rule", "step_past"),
    [
        (ON_EDGE, "rotation", {kind(0, "vertical"): ["length", "height"]}),
        (ON_EDGE, "rotation", {box(0, "width"): 2, box(0, "length"): 3, box(0, "height"): 1}),
        (TOP_LOAD, "max_top_load", {kind(1, "max_top_load"): 5.99}),
        (TOP_LOAD, "max_top_load", {kind(2, "max_top_load"): 7.99, f"{RULES}.stacking": "bearing_simple"}),
        (FEATHER, "max_top_load", {kind(0, "max_top_load"): 0}),
        (LIFT, "lift", {f"{RULES}.lift.height": 0.99}),
        (LIFT, "lift", {kind(2, "weight"): 25.01}),
        (LANES, "loading_reach", {box(1, "x"): 0.99}),
        (LANES, "loading_reach", {box(2, "x"): 0, box(2, "y"): 0.99, box(2, "z"): 2, f"{RULES}.support": 0}),
        (FREE, "totals", {"plan.cost": 208}),
        (FREE, "split", {"instance.customers.1.boxes.0.count": 3}),
        (BY_WEIGHT, "split", {f"{RULES}.split": "forced"}),
        (PACKED, "left", {"plan.left.0.count": 2}),
        (PACKED, "left", {"instance.customers.1.boxes.0.count": 6}),
        (PACKED, "left", {"plan.left.0.type": "b1"}),
        (PACKED, "left", {"plan.left.0.line": 0}),
        (PACKED, "left", {"plan.left": [*PACKED["plan"]["left"], {"customer": "9", "type": "b0", "count": 1}]}),
        (PACKED, "left", {f"{ROUTES}.0.departure": 0}),
        (PACKED, "left", {"plan.skipped": ["1"]}),
        (PACKED, "totals", {"plan.status": "feasible"}),
        (PACKED, "totals", {"plan.distance": 8}),
        (PACKED, "totals", {"plan.cost": 100}),
        (PACKED, "visits", {f"{ROUTES}.0": load(("2", 1), ("1", 2))}),
        (PACKED, "split", {f"{ROUTES}.1": load(("1", 0), ("2", 3))}),
        (PACKED, "fleet", {van("count"): 1, f"{ROUTES}.0.vehicle": 1, f"{ROUTES}.1.vehicle": 1}),
        (PACKED, "weight", {van("max_weight"): 2.99}),
        (PACKED, "geometry", {van("length"): 2.99}),
        (PACKED, "apart_from", {"instance.customers.0.apart_from": ["2"]}),
        (PACKED, "kit", {"instance.customers.1.boxes": [*KIT, {"type": "b0", "count": 1}]}),
        (PACKED, "collect", {f"{ROUTES}.1.stops.0.collected": crates("2", 1)}),
        (
            PACKED_PALLETS,
            "left",
            {"plan.left": [{"customer": "2", "line": 0, "count": 1}], "plan.status": "incomplete"},
        ),
        (PACKED_PALLETS, "unloading", {f"{RULES}.unloading": "straight"}),
    ],
)
def test_a_load_at_the_limit_passes_and_its_twin_fails(case, rule, step_past):
    assert rules_broken(case, {}) == []
    assert {violation.rule for violation in rules_broken(case, step_past)} == {rule}


def test_a_box_that_may_stand_on_an_edge_still_turns_on_the_floor():
    assert rules_broken(ON_EDGE, {box(0, "length"): 3, box(0, "width"): 1}) == []


def test_forced_parts_need_not_be_full():
    assert rules_broken(BY_WEIGHT, {f"{RULES}.split": "forced", van("max_weight"): 9.99}) == []


def test_a_packed_plan_is_not_judged_as_a_day_on_the_road():
    day = {"instance.customers.0.collect": {"weight": 99}, van("max_weight"): 3, van("max_stops"): 1}
    assert rules_broken(PACKED, day | {"instance.costs.extra_visit": 5}) == []


def test_an_order_may_be_left_whole():
    left = [{"customer": "1", "type": "b0", "count": 2}, {"customer": "2", "type": "b0", "count": 5}]
    assert rules_broken(PACKED, {ROUTES: [], "plan.left": left, "plan.vehicles": 0, "plan.cost": 0}) == []
