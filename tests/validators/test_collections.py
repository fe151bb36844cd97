"""Collections and stacked pallets: for each rule, a plan at its limit and its twin just past it."""

import random

import pytest

import stowroute
from stowroute.validators.check import check_route
from tests.validators.test_limits import RIGID, kind, van
from tests.validators.test_rules import paths_in, rules_broken

RULES, ROUTE = "instance.rules", "plan.routes.0"
A, B, CAGE = "instance.customers.0", "instance.customers.1", "instance.pallet_types.0"


def case(customers, routes, vehicle, **more):
    """Everyone is at the depot, so nothing costs anything."""
    instance = {"depot": {"x": 0, "y": 0}, "vehicle_types": [{"id": "van"} | vehicle], "rules": {}} | more
    instance["customers"] = [{"id": name, "x": 0, "y": 0} | own for name, own in zip("ABC", customers, strict=False)]
    plan = {"status": "feasible", "cost": 0, "distance": 0, "vehicles": len(routes)}
    plan["mixed_orders"] = sum(len(p["goods"]) - 1 for route in routes for p in route.get("pallets", ()))
    return {"instance": instance, "plan": plan | {"routes": [{"vehicle_type": "van"} | route for route in routes]}}


def stop(customer, *out, **more):
    """What comes out is (pallet, lane)."""
    return {"customer": customer, "unload": [{"pallet": number, "lane": lane} for number, lane in out]} | more


def cages(count, product="cage"):
    return {"goods": [{"product": product, "count": count, "weight": 10 * count, "ready": True}]}


def pallet(number, x, y, customers="", product="cage", **more):
    goods = [{"customer": name, "line": 0, "count": 1} for name in customers]
    return {"id": number, "product": product, "x": x, "y": y, "length": 1, "width": 1, "goods": goods} | more


def on_pallets(customers, stops, pallets, vehicle=None):
    kinds = [
        {"product": "cage", "length": 1, "width": 1, "tare": 2, "max_stack": 2, "height": 1},
        {"product": "cold", "length": 1, "width": 1, "compartment": "front"},
    ]
    hold = {"length": 3, "width": 2, "height": 2} | (vehicle or {})
    return case(customers, [{"stops": stops, "pallets": pallets}], hold, pallet_types=kinds)


def crate(customer, x, y=0, z=0, kind="new"):
    return {"customer": customer, "type": kind, "x": x, "y": y, "z": z, "length": 1, "width": 1, "height": 1}


def in_boxes(delivered, collected, **rules):
    """A and then B are served. `collected` comes from A."""

    def lines(boxes, name):
        return {"boxes": [{"type": box["type"], "count": 1} for box in boxes if box["customer"] == name]}

    kinds = [{"id": name, "length": 1, "width": 1, "height": 1, "weight": 10, "bearing": 10} for name in ("new", "old")]
    customers = [lines(delivered, "A") | {"collect": lines(collected, "A")}, lines(delivered, "B")]
    route = {"stops": [stop("A", collected=collected), stop("B")], "boxes": delivered}
    return case(customers, [route], {"length": 4, "width": 2, "height": 3}, box_types=kinds, rules=rules)


def old(x, y=0, z=0):
    return crate("A", x, y, z, "old")


def taken(number, field, at=0):
    return f"{ROUTE}.stops.{at}.collected.{number}.{field}"


# 10 leave the depot; after A there are 6 + 4, and after B 4 + 6.
BARE = case(
    [
        {"weight": 4, "volume": 4, "collect": {"weight": 4, "volume": 4}},
        {"weight": 6, "volume": 6},
        {"collect": {"weight": 6, "volume": 6}},
    ],
    [{"stops": [stop("A"), stop("B"), stop("C")], "weight": 10, "fill": 1}],
    {"max_weight": 10, "max_volume": 10},
)
LAST = case(
    [{"weight": 1}, {"weight": 1, "collect": {"weight": 1}}, {}],
    [{"stops": [stop("A"), stop("B"), stop("C")]}],
    {},
    rules={"collections": "last"},
)
# The second van has no room for A's collection until it has served B.
SPLIT = case(
    [{"weight": 12, "collect": {"weight": 9}}, {"weight": 2}],
    [{"stops": [stop("A", weight=10)]}, {"stops": [stop("A", weight=2), stop("B")]}],
    {"max_weight": 10},
    rules={"split": "forced"},
)
# A's collected cage goes up the free lane, and slides in behind B's.
SLIDE = on_pallets(
    [cages(1) | {"collect": cages(1)}, cages(1)],
    [stop("A", (1, 1), collected=[pallet(3, 0, 0, "A", lane=1)]), stop("B", (2, 0))],
    [pallet(1, 0, 1, "A"), pallet(2, 1, 0, "B")],
    {"max_weight": 24},
)
IN_A_ROW = on_pallets([{"collect": cages(2)}], [stop("A", collected=[pallet(1, 0, 0), pallet(2, 1, 0)])], [])
# The cold pallet goes in at the side door, past B's cage.
SIDE_DOOR = on_pallets(
    [{"collect": cages(1, "cold")}, cages(1)],
    [stop("A", collected=[pallet(2, 0, 0, product="cold")]), stop("B", (1, 0))],
    [pallet(1, 2, 0, "B")],
    {"handling_area": 0.5, "bulkhead": 0.5},
)
STACK = on_pallets(
    [cages(1), cages(2)],
    [stop("A", (2, 0)), stop("B", (3, 1), (1, 0))],
    [pallet(1, 0, 0, "B"), pallet(2, 0, 0, "A", level=1), pallet(3, 1, 1, "B")],
)
STACK["plan"]["routes"][0]["fill"] = 2 / 6
LOOSE = {"goods": [{"product": "cage", "count": 1, "weight": 1, "volume": 1}]}
MIXED = on_pallets(
    [LOOSE, LOOSE, cages(1)],
    [stop("A", (2, 0)), stop("B", (2, 0)), stop("C", (1, 0))],
    [pallet(1, 0, 0, "C"), pallet(2, 0, 0, "AB", level=1)],
)
PILED_UP = on_pallets(
    [{"collect": cages(1)}, cages(1) | {"collect": cages(1)}],
    [stop("A", collected=[pallet(2, 0, 0)]), stop("B", (1, 1), collected=[pallet(3, 0, 0, level=1)])],
    [pallet(1, 0, 1, "B")],
)
# The two collected cages weigh 24, half-way between the axles and all on the near side.
LEVER = RIGID | {"wheelbase": 2, "front_axle_to_hold": 0, "max_rear_axle": 12, "max_weight": 48}
WEIGHED = on_pallets([{"collect": cages(2)}], IN_A_ROW["plan"]["routes"][0]["stops"], [], LEVER)
WEIGHED["instance"]["rules"] = {"axles": True, "side_share": 0.5}

SWAP = in_boxes([crate("B", 0, 1), crate("A", 0)], [old(0), old(0, z=1)], stacking="bearing")
BEHIND = in_boxes([crate("B", 1, 1)], [old(0), old(1)], loading_reach=1)
OVER = in_boxes([crate("B", 0)], [old(0, z=1.01)], unloading="manual", support=0)
# The collected crate stands on the floor, in the lane of B's upper crate, and its end is 2 nearer the door.
KEEPS_OFF = in_boxes([crate("B", 0, z=1)], [old(2)], reach=2, support=0)
WALLS = in_boxes([], [old(0), old(0, z=1)], pattern="walls", lift={"weight": 9, "height": 1})
HEAVY = in_boxes([crate("A", 0)], [old(1), old(1, z=1)], axles=True)
HEAVY["instance"]["vehicle_types"][0] |= RIGID | {"max_rear_axle": 7, "max_weight": 20, "max_volume": 2}

TWINS = [
    (BARE, "weight", {f"{A}.collect.weight": 4.01, "instance.customers.2.collect.weight": 0}),
    (BARE, "weight", {"instance.customers.2.collect.weight": 6.01, van("returns"): False}),
    (BARE, "volume", {f"{A}.collect.volume": 4.01}),
    (BARE, "collections", {f"{RULES}.collections": "last"}),
    (BARE, "collect", {f"{ROUTE}.stops.0.collected": [old(0)]}),
    (LAST, "collections", {f"{A}.collect": {"volume": 0.01}}),
    (SPLIT, "weight", {"plan.routes": SPLIT["plan"]["routes"][::-1]}),
    (SPLIT, "weight", {"plan.routes.1.stops.0.collected": []}),
    (SLIDE, "weight", {f"{A}.collect.weight": 0.01}),
    (SLIDE, "collect", {taken(0, "lane"): 0.99}),
    (SLIDE, "collect", {taken(0, "lane"): 1.01}),
    (SLIDE, "collect", {taken(0, "lane"): None}),
    (SLIDE, "collect", {f"{RULES}.unloading": "straight"}),
    (SLIDE, "collect", {f"{ROUTE}.stops.0.collected": None}),
    (SLIDE, "collect", {taken(0, "goods.0.line"): 1}),
    (SLIDE, "unloading", {taken(0, "x"): 2, taken(0, "y"): 0.99}),
    (SLIDE, "geometry", {taken(0, "x"): 0.01, f"{RULES}.unloading": "none"}),
    (SLIDE, "geometry", {taken(0, "id"): 1}),
    (IN_A_ROW, "collect", {taken(0, "x"): 2}),
    (SIDE_DOOR, "compartments", {taken(0, "x"): 0.01}),
    (STACK, "stack", {f"{CAGE}.max_stack": 1}),
    (STACK, "stack", {f"{CAGE}.height": 1.01}),
    (STACK, "stack", {f"{ROUTE}.pallets.1.x": 2}),
    (STACK, "stack", {f"{ROUTE}.pallets.1.level": 2, f"{CAGE}.max_stack": 3, f"{CAGE}.height": None}),
    (STACK, "unloading", {f"{ROUTE}.pallets.0.level": 1, f"{ROUTE}.pallets.1.level": 0}),
    (STACK, "unloading", {f"{ROUTE}.pallets.2.y": 0, f"{ROUTE}.stops.1.unload.0.lane": 0}),
    (STACK, "totals", {f"{ROUTE}.fill": 0.5}),
    (MIXED, "unloading", {f"{ROUTE}.pallets.0.level": 1, f"{ROUTE}.pallets.1.level": 0}),
    (PILED_UP, "stack", {taken(0, "y", 1): 1}),
    (
        PILED_UP,
        "collect",
        {taken(0, "y"): 1, taken(0, "level"): 1, taken(0, "level", 1): 0, f"{RULES}.unloading": "none"},
    ),
    (WEIGHED, "axles", {taken(1, "x"): 1.01}),
    (WEIGHED, "side_share", {van("max_weight"): 47.9}),
    (WEIGHED, "totals", {f"{ROUTE}.stops.0.axle_loads": {"front": 0, "rear": 0}}),
    (BEHIND, "geometry", {taken(1, "y"): 0.01, f"{RULES}.unloading": "none"}),
    (SWAP, "collect", {taken(1, "y"): 1, f"{RULES}.support": 0, f"{RULES}.unloading": "none"}),
    (SWAP, "collect", {taken(1, "customer"): "B"}),
    (SWAP, "collect", {taken(1, "type"): "new"}),
    (SWAP, "support", {taken(1, "x"): 0.26, kind(1, "bearing"): 99}),
    (SWAP, "loading_order", {taken(0, "z"): 1, taken(1, "z"): 0, f"{RULES}.unloading": "none"}),
    (SWAP, "bearing", {kind(1, "bearing"): 9.99}),
    (SWAP, "max_top_load", {kind(1, "max_top_load"): 9.99}),
    (SWAP, "stacks_on", {kind(1, "stacks_on"): []}),
    (SWAP, "rotation", {taken(1, "height"): 0.99}),
    (BEHIND, "collect", {taken(0, "y"): 0.01, taken(1, "x"): 2}),
    (BEHIND, "collect", {taken(0, "x"): 1, taken(1, "x"): 0}),
    (BEHIND, "unloading", {taken(1, "x"): 2, taken(1, "y"): 0.01}),
    (BEHIND, "loading_reach", {taken(0, "y"): 0.01, f"{ROUTE}.boxes.0.x": 1.01, f"{RULES}.unloading": "none"}),
    (OVER, "unloading", {f"{RULES}.unloading": "straight"}),
    (KEEPS_OFF, "reach", {taken(0, "x"): 2.01}),
    (KEEPS_OFF, "collect", {taken(0, "x"): 0.99, f"{RULES}.reach": None}),
    (WALLS, "pattern", {taken(1, "x"): 0.01}),
    (WALLS, "lift", {f"{RULES}.lift.height": 0.99}),
    (HEAVY, "axles", {taken(1, "x"): 1.01}),
    (HEAVY, "weight", {f"{A}.collect.weight": 0.01, van("max_rear_axle"): 8}),
    (HEAVY, "axles", {f"{A}.collect.weight": 0.01, van("max_weight"): 21}),
    (HEAVY, "volume", {f"{A}.collect.volume": 0.01}),
]


@pytest.mark.parametrize(("case", "rule", "step_past"), TWINS)
def test_a_plan_at_the_limit_passes_and_its_twin_fails(case, rule, step_past):
    assert rules_broken(case, {}) == []
    assert {violation.rule for violation in rules_broken(case, step_past)} == {rule}


@pytest.mark.parametrize(
    ("case", "change"),
    [
        (SLIDE, {taken(0, "lane"): 0, f"{RULES}.unloading": "none"}),
        (SLIDE, {taken(0, "goods"): []}),
        (SLIDE, {taken(0, "y"): 1, f"{RULES}.unloading": "straight"}),
        (SPLIT, {"plan.routes": SPLIT["plan"]["routes"][::-1], "plan.routes.1.stops.0.collected": []}),
        (SPLIT, {f"{RULES}.split": "free", f"{A}.weight": 2, f"{ROUTE}.stops.0.weight": 0}),
        (STACK, {f"{CAGE}.height": 9, van("height"): None}),
        (STACK, {f"{ROUTE}.pallets.0.level": 1, f"{ROUTE}.pallets.1.level": 0, f"{RULES}.unloading": "none"}),
        (WEIGHED, {f"{A}.collect.weight": 24, f"{ROUTE}.stops.0.axle_loads": {"front": 12, "rear": 12}}),
        (KEEPS_OFF, {taken(0, "x"): 0, f"{ROUTE}.boxes.0.z": 1.01, f"{RULES}.unloading": "manual"}),
    ],
)
def test_what_the_rules_allow_is_accepted(case, change):
    assert rules_broken(case, change) == []


def test_the_worst_leg_is_named():
    (found,) = rules_broken(BARE, {"instance.customers.2.collect.weight": 7})
    assert found.message == "after customer C, the load's weight is 1 over the limit of 10"


def test_each_trip_starts_empty():
    routes = [{"stops": [stop(name)], "vehicle": 1} for name in "AB"]
    day = case([{"collect": {"weight": 10}}, {"weight": 10}], routes, {"max_weight": 10, "max_trips": 2})
    assert rules_broken(day, {"plan.vehicles": 1, f"{RULES}.collections": "last"}) == []


def test_a_pallet_that_stays_aboard_may_not_stand_on_one_that_comes_out():
    """The mixed pallet comes out first at B, as it must, but has no pallet to go back on."""
    stops = [stop("A"), stop("B", (2, 0), (1, 0)), stop("C", (2, 0))]
    lower = pallet(1, 0, 0, "B")
    upper = pallet(2, 0, 0, "BC", level=1)
    upper["goods"][0]["line"] = 1
    day = on_pallets([{}, {"goods": cages(1)["goods"] + LOOSE["goods"]}, LOOSE], stops, [lower, upper])
    assert [found.message for found in rules_broken(day, {})] == ["at customer B, pallet 1 is under pallet 2"]


def test_one_part_alone_takes_the_collection_only_if_it_says_so():
    instance, route = stowroute.Instance(**SPLIT["instance"]), SPLIT["plan"]["routes"][1]
    marked = route | {"stops": [stop("A", weight=2, collected=[]), stop("B")]}
    assert check_route(instance, stowroute.Route(**route), {"A"}) == []
    assert [found.rule for found in check_route(instance, stowroute.Route(**marked), {"A"})] == ["weight"]


@pytest.mark.filterwarnings("ignore::stowroute.InputWarning")
@pytest.mark.parametrize("packed", [None, []])
@pytest.mark.parametrize("case", [SPLIT, SLIDE, MIXED, PILED_UP, WEIGHED, SWAP, WALLS, HEAVY])
def test_no_malformed_plan_crashes_it(case, packed):
    dice, paths, judged = random.Random(0), list(paths_in(case["plan"]["routes"], "plan.routes")), 0
    values = [0, 1, 2, -1, 1e15, "A", "B", "cold", [], None, [old(0)], [pallet(1, 0, 0, "B")]]
    for _ in range(150):
        try:
            judged += bool(rules_broken(case, {dice.choice(paths): dice.choice(values), "plan.left": packed}))
        except stowroute.InputError:
            continue
    assert judged > 5
