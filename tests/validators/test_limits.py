"""For each rule, a load worked out on paper that sits exactly at the limit, and its twin just past it."""

import pytest

import stowroute
from tests.builders import fields, with_boxes
from tests.validators.test_rules import PALLETS, rules_broken

RIGID = {"wheelbase": 10, "front_axle_to_hold": 2, "max_front_axle": 1000, "max_rear_axle": 1000}
SEMI = {"wheelbase": 4, "kingpin_to_rear_axle": 1, "kingpin_to_trailer_axle": 10, "kingpin_to_hold": -1}
SEMI |= {"max_front_axle": 15, "max_rear_axle": 45, "max_trailer_axle": 40}


def loaded(boxes, vehicle=None, **rules):
    """Boxes are (stop, corner, size), with perhaps the type's fields, in loading order. The hold is 12 x 4 x 5."""
    stops = range(1, max(box[0] for box in boxes) + 1)
    orders = [[(*size, *more) for at, _, size, *more in boxes if at == stop] for stop in stops]
    instance = fields(with_boxes((12, 4, 5), orders))
    instance["vehicle_types"][0] |= vehicle or {}
    types = [[line["type"] for line in customer["boxes"]] for customer in instance["customers"]]
    sides = ("x", "y", "z", "length", "width", "height")
    placed = [
        {"customer": str(stop), "type": types[stop - 1].pop(0), **dict(zip(sides, corner + size, strict=True))}
        for stop, corner, size, *_ in boxes
    ]
    route = {"vehicle_type": "van", "stops": [{"customer": str(stop)} for stop in stops], "boxes": placed}
    plan = {"status": "feasible", "cost": 100 + 2 * len(stops), "distance": 2 * len(stops), "vehicles": 1}
    return {"instance": instance | {"rules": rules}, "plan": plan | {"routes": [route]}}


def box(number, field):
    return f"plan.routes.0.boxes.{number}.{field}"


def kind(number, field):
    return f"instance.box_types.{number}.{field}"


def van(field):
    return f"instance.vehicle_types.0.{field}"


PLANK, CUBE = (4, 1, 1), (1, 1, 1)
# Stop 2's plank hangs 1 over stop 1's cube, which is lower than the box that carries the plank.
HANGING = loaded([(2, (0, 0, 0), (3, 1, 2)), (1, (3, 0, 0), CUBE), (2, (0, 0, 2), PLANK)], unloading="manual")
# The top plank has 3.5 of its 4 on the middle one, and 3 over the lowest.
STAIRS = loaded([(1, (0, 0, 0), PLANK), (1, (0.5, 0, 1), PLANK), (1, (1, 0, 2), PLANK)], stability="every_level")
TOP = loaded([(1, (0, 0, 0), PLANK), (1, (0, 0, 1), PLANK), (1, (1, 0, 2), PLANK)], stability="top_only")
# A cube of 8 stands on one end of a plank of 4, which lies on two halves. Spread out, they bear (8 + 4) / 4 = 3.
# Pressed straight down, the half under the cube bears 8 + 1 and the other 1.
HEAVY_END = [
    (1, (0, 0, 0), (2, 1, 1), {"bearing": 9}),
    (1, (2, 0, 0), (2, 1, 1), {"bearing": 3}),
    (1, (0, 0, 1), PLANK, {"weight": 4, "bearing": 8}),
    (1, (0, 0, 2), CUBE, {"weight": 8, "bearing": 0}),
]
COMPLETE, SIMPLE = loaded(HEAVY_END, stacking="bearing"), loaded(HEAVY_END, stacking="bearing_simple")
REACH = loaded([(2, (0, 0, 0), PLANK), (1, (1, 0, 1), CUBE)], reach=2)
LISTED = loaded([(1, (0, 0, 0), CUBE), (1, (0, 0, 1), CUBE, {"stacks_on": ["b0"]})])
# 100 at 3 behind the front axle puts 70 on it. 50 at 2 behind the rear axle takes 10 off it, until stop 1.
LEVER = [(2, (0, 0, 0), (2, 1, 1), {"weight": 100}), (1, (9, 0, 0), (2, 1, 1), {"weight": 50})]
LORRY = loaded(LEVER, RIGID | {"max_front_axle": 70, "max_rear_axle": 90}, axles=True)
TAIL = loaded([(1, *LEVER[1][1:])], RIGID | {"empty_front_axle": 10}, axles=True)
# 100 at 4 behind the kingpin: 40 on the trailer's axle, and 60 on the kingpin, a quarter of which is on the front.
TRAILER = loaded([(1, (4, 0, 0), (2, 1, 1), {"weight": 100})], SEMI, axles=True)
SIDES = loaded([(1, (0, 0.5, 0), (1, 2, 1), {"weight": 100})], {"max_weight": 100}, side_share=0.75)


@pytest.mark.parametrize(
    ("case", "rule", "step_past"),
    [
        (HANGING, "unloading", {kind(0, "height"): 2, box(1, "height"): 2}),
        (HANGING, "unloading", {"instance.rules.unloading": "straight"}),
        (STAIRS, "stability", {box(2, "x"): 1.01}),
        (TOP, "stability", {box(1, "x"): 0.01}),
        (TOP, "support", {box(2, "x"): 1.01}),
        (COMPLETE, "bearing", {kind(1, "bearing"): 2.99}),
        (COMPLETE, "bearing", {kind(2, "bearing"): 7.99}),
        (SIMPLE, "bearing", {kind(0, "bearing"): 8.99}),
        (REACH, "reach", {box(1, "x"): 0.99}),
        (LISTED, "stacks_on", {kind(1, "stacks_on"): ["b1"]}),
        (LORRY, "axles", {van("max_front_axle"): 69.9}),
        (LORRY, "axles", {box(1, "x"): 9.01}),
        (TAIL, "axles", {box(0, "x"): 9.01}),
        (TRAILER, "axles", {box(0, "x"): 4.01}),
        (TRAILER, "axles", {van("max_front_axle"): 14.9}),
        (TRAILER, "axles", {van("max_rear_axle"): 44.9}),
        (SIDES, "side_share", {box(0, "y"): 0.49}),
    ],
)
def test_a_load_at_the_limit_passes_and_its_twin_fails(case, rule, step_past):
    assert rules_broken(case, {}) == []
    assert {violation.rule for violation in rules_broken(case, step_past)} == {rule}


def test_the_two_bearing_rules_differ():
    assert not rules_broken(COMPLETE, {kind(0, "bearing"): 3})
    assert not rules_broken(SIMPLE, {kind(1, "bearing"): 1})


def test_axles_hold_while_loading_too():
    tail_first = {"plan.routes.0.boxes": LORRY["plan"]["routes"][0]["boxes"][::-1]}
    (violation,) = rules_broken(LORRY, tail_first)
    assert "once box 1 is loaded, the front axle lifts" in violation.message


def test_a_partly_unloaded_pallet_weighs_what_is_left_on_it():
    """Pallet 4 stands over the rear axle and has 10 for stop 1 and 7 for stop 3, on a tare of 2."""
    axles = {van(name): value for name, value in (RIGID | {"wheelbase": 120, "front_axle_to_hold": 0}).items()}
    weights = {f"instance.customers.{at}.goods.0.weight": weight for at, weight in enumerate((10, 0, 7))}
    printed = {f"plan.routes.0.stops.{at}.axle_loads": {"front": 0, "rear": rear} for at, rear in enumerate((9, 9, 0))}
    changes = axles | weights | printed | {"instance.rules.axles": True, "instance.pallet_types.1.tare": 2}
    assert rules_broken(PALLETS, changes | {van("max_rear_axle"): 19}) == []
    assert [violation.rule for violation in rules_broken(PALLETS, changes | {van("max_rear_axle"): 18.9})] == ["axles"]


@pytest.mark.parametrize(
    ("case", "missing"),
    [
        (LORRY, van("wheelbase")),
        (TRAILER, van("kingpin_to_hold")),
        (SIDES, van("max_weight")),
        (SIMPLE, kind(1, "bearing")),
    ],
)
def test_a_rule_without_its_data_names_the_field(case, missing):
    with pytest.raises(stowroute.InputError, match=missing.removeprefix("instance.") + ".*is missing"):
        rules_broken(case, {missing: None})


def test_a_whole_line_exactly_fills_a_huge_pallet():
    total, count = next((t, n) for t in (1e11, 3e11, 7e11) for n in range(2, 99) if t / n * n > t)
    pallet = {"id": 1, "product": "a", "x": 0, "y": 0, "length": 1, "width": 1}
    pallet["goods"] = [{"customer": "1", "line": 0, "count": count}]
    day = stowroute.Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": "1", "x": 0, "y": 0, "goods": [{"product": "a", "count": count, "volume": total, "weight": 1}]}
        ],
        pallet_types=[{"product": "a", "length": 1, "width": 1, "max_volume": total}],
        vehicle_types=[{"id": "van", "length": 1, "width": 1}],
        rules={"unloading": "none"},
    )
    route = {"vehicle_type": "van", "stops": [{"customer": "1"}], "pallets": [pallet]}
    assert stowroute.check(day, stowroute.Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])) == []
