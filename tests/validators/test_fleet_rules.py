"""Bans, splits, kits, walls, soft windows and balance, on plans worked out by hand."""

import pytest

import stowroute
from stowroute import InputError, Instance, Plan
from tests.builders import by_weight, changed, fields, with_boxes


def broken(instance, *routes, **totals):
    """Distances and costs are left unjudged unless they are given."""
    plan = Plan(**{"status": "feasible", "cost": 0, "distance": 0, "vehicles": len(routes)} | totals, routes=routes)
    return {v.rule for v in stowroute.check(instance, plan) if v.rule != "totals" or totals}


def route(*stops, vehicle="v0", **load):
    return {"vehicle_type": vehicle, "stops": [s if isinstance(s, dict) else {"customer": s} for s in stops], **load}


def box(kind, x, y, z, length=1, width=1, customer="1"):
    return {"customer": customer, "type": kind, "x": x, "y": y, "z": z, "length": length, "width": width, "height": 1}


def test_bans():
    day = by_weight([(1, 0, 1, {"vehicle_types": ["v1"]}), (2, 0, 1, {"apart_from": ["1"]})], [{}, {}])
    assert broken(day, route("1", vehicle="v1"), route("2")) == set()
    assert broken(day, route("1"), route("2")) == {"vehicle_types"}
    assert broken(day, route("1", "2", vehicle="v1")) == {"apart_from"}


@pytest.mark.parametrize(
    ("order", "rule", "parts", "expected"),
    [
        (15, "forced", (10, 5), set()),
        (15, "forced", (10, 4), {"split"}),
        (15, "forced", (10, 6), {"split"}),
        (15, "forced", (10, 5, 0), {"split"}),
        (15, "forced", (11, 4), {"weight"}),
        (10, "forced", (5, 5), {"split"}),
        (15, "never", (10, 5), {"visits", "weight"}),
    ],
)
def test_a_split_weight_adds_up_and_is_needed(order, rule, parts, expected):
    day = by_weight([(1, 0, order)], rules={"split": rule})
    assert broken(day, *(route({"customer": "1", "weight": part}) for part in parts)) == expected


@pytest.mark.parametrize(
    ("loads", "expected"),
    [(("ab", "ab"), set()), (("aa", "bb"), {"kit"}), (("ab", "a"), {"kit", "split"}), (("ab", "ab", "ab"), {"split"})],
)
def test_each_box_comes_once_and_kits_come_whole(loads, expected):
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "1", "x": 1, "y": 0, "boxes": [{"type": t, "count": 2, "kit": "set"} for t in "ab"]}],
        box_types=[{"id": name, "length": 1, "width": 1, "height": 1, "weight": 1} for name in "ab"],
        vehicle_types=[{"id": "v0", "length": 2, "width": 1, "height": 1}],
        rules={"split": "forced"},
    )
    routes = [route("1", boxes=[box(kind, x, 0, 0) for x, kind in enumerate(load)]) for load in loads]
    assert broken(day, *routes) == expected


@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        ([box("b0", 0, 0, 0, 2), box("b1", 0, 0, 1), box("b2", 1, 0, 1)], set()),
        ([box("b1", 0, 0, 0), box("b2", 1, 0, 0), box("b0", 0, 0, 1, 2)], {"pattern"}),  # a bridge
        ([box("b0", 0, 0, 0, 2), box("b1", 0, 1, 0), box("b2", 1, 1, 0)], set()),
        ([box("b0", 0, 0, 0, 2), box("b1", 0, 1, 0), box("b2", 1.5, 1, 0)], {"pattern"}),  # out of the wall
    ],
)
def test_walls_of_stacks(boxes, expected):
    day = with_boxes((3, 2, 2), [[(2, 1, 1), (1, 1, 1), (1, 1, 1)]], pattern="walls")
    assert broken(day, route("1", vehicle="van", boxes=boxes)) == expected


@pytest.mark.parametrize(("xs", "expected"), [((0, 1, 2), set()), ((0, 2, 1), {"pattern"})])
def test_a_customer_has_adjoining_walls(xs, expected):
    day = with_boxes((3, 1, 1), [[(1, 1, 1)] * 2, [(1, 1, 1)]], pattern="walls", unloading="none")
    boxes = [box(f"b{number}", x, 0, 0, customer="112"[number]) for number, x in enumerate(xs)]
    assert broken(day, route("1", "2", vehicle="van", boxes=boxes)) == expected


@pytest.mark.parametrize(
    ("more", "cost", "expected"),
    [
        ({}, 10 + 2 * 3, set()),
        ({}, 10, {"totals"}),
        ({"lateness_cost": 7}, 10 + 2 * 7, set()),
        ({"latest": 5}, 16, set()),
        ({"latest": 4.9}, 16, {"windows"}),
    ],
)
def test_lateness_is_paid_for_up_to_the_latest_time(more, cost, expected):
    day = by_weight([(5, 0, 1, {"window": [0, 3]} | more)], costs={"lateness": 3})
    assert broken(day, route("1"), distance=10, cost=cost, lateness=2) == expected


def test_balance_is_paid_for():
    day = by_weight([(1, 0, 9), (-1, 0, 2)], costs={"weight_gap": 3})
    assert broken(day, route("1"), route("2"), distance=4, cost=4 + 3 * 7) == set()
    day = changed(with_boxes((1, 4, 1), [[(1, 1, 1, {"weight": 3}), (1, 1, 1)]]), costs={"side_offset": 8})
    leaning = route("1", vehicle="van", boxes=[box("b0", 0, 0, 0), box("b1", 0, 3, 0)])  # its centre is at y = 1.25
    assert broken(day, leaning, distance=2, cost=102 + 8 * 0.75) == set()
    assert broken(day, leaning, distance=2, cost=102) == {"totals"}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"vehicle_types": ["v9"]}, "unknown vehicle type 'v9'"),
        ({"vehicle_types": []}, "is empty"),
        ({"apart_from": ["1"]}, "names the customer itself"),
        ({"apart_from": ["nobody"]}, "unknown customer"),
        ({"latest": 3}, "window .* is missing"),
        ({"window": [0, 5], "latest": 3}, "before the window ends"),
    ],
)
def test_contradictory_fields_are_named(more, message):
    with pytest.raises(InputError, match=message):
        by_weight([(1, 0, 1, more)])


def test_the_parts_of_a_kit_have_equal_counts():
    day = fields(with_boxes((1, 1, 1), [[(1, 1, 1)] * 2]))
    for count, line in enumerate(day["customers"][0]["boxes"], 1):
        line |= {"kit": "set", "count": count}
    with pytest.raises(InputError, match=r"customers\.0\.boxes\.1\.count"):
        Instance(**day)
