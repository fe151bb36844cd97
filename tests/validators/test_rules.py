import copy
import random

import pytest

import stowroute
from stowroute.formats.overrides import override
from tests.builders import DATA, fields, with_boxes


def pallet(number, product, x, y, *goods):
    picks = [{"customer": customer, "line": 0, "count": 1} for customer in goods]
    return {"id": number, "product": product, "x": x, "y": y, "length": 80, "width": 80, "goods": picks}


def stop(customer, *moves):
    return {"customer": customer, "unload": [{"pallet": number, "lane": lane} for number, lane in moves]}


def box(customer, kind, x, z, length):
    return {"customer": customer, "type": kind, "x": x, "y": 0, "z": z, "length": length, "width": 1, "height": 1}


# Pallet 4 serves stops 1 and 3, so at stop 2 pallet 2 must slide past it.
PALLETS = {
    "instance": fields(stowroute.read(DATA / "cases/pass-a-mixed-pallet-adapted.json")),
    "plan": {"status": "feasible", "cost": 161, "distance": 60, "vehicles": 1, "mixed_orders": 1},
}
PALLETS["plan"]["routes"] = [
    {
        "vehicle_type": "lorry",
        "stops": [stop("1", (4, 80)), stop("2", (3, 0), (1, 0), (2, 0)), stop("3", (4, 80))],
        "pallets": [
            pallet(1, "cage", 0, 0, "2"),
            pallet(2, "cage", 0, 80, "2"),
            pallet(3, "cage", 80, 0, "2"),
            pallet(4, "cold", 80, 80, "1", "3"),
        ],
    }
]
BOXES = {
    "instance": fields(with_boxes((8, 2, 3), [[(4, 1, 1)], [(4, 1, 1)]])),
    "plan": {"status": "feasible", "cost": 104, "distance": 4, "vehicles": 1},
}
BOXES["plan"]["routes"] = [
    {
        "vehicle_type": "van",
        "stops": [{"customer": "1"}, {"customer": "2"}],
        "boxes": [box("2", "b1", 0, 0, 4), box("1", "b0", 1, 1, 4)],
    }
]
ROUTE, UPPER = "plan.routes.0", "plan.routes.0.boxes.1"


def rules_broken(case, damage):
    case = copy.deepcopy(case)
    override(case, damage)
    return stowroute.check(stowroute.Instance(**case["instance"]), stowroute.Plan(**case["plan"]))


@pytest.mark.parametrize("case", [PALLETS, BOXES])
def test_the_undamaged_plans_are_valid(case):
    assert rules_broken(case, {}) == []


@pytest.mark.parametrize(
    ("case", "rule", "damage"),
    [
        (PALLETS, "visits", {"plan.unserved": [{"customer": "2", "reason": ""}], "plan.status": "incomplete"}),
        (PALLETS, "visits", {"instance.customers": [*PALLETS["instance"]["customers"], {"id": "4", "x": 0, "y": 0}]}),
        (PALLETS, "fleet", {"instance.vehicle_types.0.count": 0}),
        (PALLETS, "fleet", {f"{ROUTE}.vehicle_type": "bicycle"}),
        (PALLETS, "windows", {"instance.customers.0.service": 3}),
        (PALLETS, "windows", {"instance.depot.window": [0, 59]}),
        (PALLETS, "windows", {f"{ROUTE}.stops.1.start": 25}),
        (PALLETS, "roads", {"instance.travel": {"distance": [[0, None, 1, 1], *[[1] * 4] * 3]}}),
        (PALLETS, "weight", {"instance.vehicle_types.0.max_weight": 29}),
        (PALLETS, "weight", {"instance.pallet_types.0.tare": 330}),
        (PALLETS, "volume", {"instance.vehicle_types.0.max_volume": 359}),
        (PALLETS, "picking", {"instance.pallet_types.1.max_volume": 59}),
        (PALLETS, "picking", {"instance.pallet_types.0.max_volume": 200}),
        (PALLETS, "picking", {"instance.customers.0.goods.0.count": 2}),
        (PALLETS, "picking", {"instance.customers.0.goods.0.ready": True}),
        (PALLETS, "geometry", {"instance.vehicle_types.0.length": 159}),
        (PALLETS, "geometry", {f"{ROUTE}.pallets.2.x": 79, "instance.rules.unloading": "none"}),
        (PALLETS, "geometry", {f"{ROUTE}.pallets.2.length": 79}),
        (PALLETS, "compartments", {"instance.pallet_types.1.compartment": "front"}),
        (PALLETS, "unloading", {"instance.rules.unloading": "straight"}),
        (PALLETS, "unloading", {f"{ROUTE}.stops.1.unload.2.lane": 80}),
        (PALLETS, "unloading", {f"{ROUTE}.stops.1": stop("2", (3, 0), (2, 0), (1, 0))}),
        (PALLETS, "unloading", {f"{ROUTE}.stops.2.unload": []}),
        (PALLETS, "totals", {"plan.cost": 160}),
        (PALLETS, "totals", {"plan.mixed_orders": 0}),
        (PALLETS, "totals", {"plan.status": "optimal", "plan.bound": 100}),
        (BOXES, "boxes", {"instance.customers.0.boxes.0.count": 2}),
        (BOXES, "geometry", {"instance.vehicle_types.0.height": 1.9}),
        (BOXES, "geometry", {f"{UPPER}.z": 0}),
        (BOXES, "rotation", {"instance.box_types.0.length": 1, "instance.box_types.0.height": 4}),
        (BOXES, "support", {f"{UPPER}.x": 1.01}),
        (BOXES, "support", {f"{UPPER}.z": 1.5}),
        (BOXES, "fragility", {"instance.box_types.1.fragile": True}),
        (BOXES, "unloading", {f"{ROUTE}.boxes": [box("1", "b0", 0, 0, 4), box("2", "b1", 4, 0, 4)]}),
        (BOXES, "unloading", {f"{ROUTE}.boxes": [box("1", "b0", 0, 0, 4), box("2", "b1", 0, 1, 4)]}),
        (BOXES, "loading_order", {f"{ROUTE}.boxes": BOXES["plan"]["routes"][0]["boxes"][::-1]}),
    ],
)
def test_one_damage_breaks_one_rule(case, rule, damage):
    assert {violation.rule for violation in rules_broken(case, damage)} == {rule}


def test_a_violation_is_data():
    (violation,) = rules_broken(PALLETS, {"instance.vehicle_types.0.max_weight": 26})
    assert (violation.rule, violation.route, violation.amount) == ("weight", 0, 4)


def paths_in(value, path):
    yield path
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield from paths_in(value[key], f"{path}.{key}")


@pytest.mark.parametrize("case", [PALLETS, BOXES])
def test_no_malformed_plan_crashes_it(case):
    dice, paths, judged = random.Random(0), list(paths_in(case["plan"]["routes"], "plan.routes")), 0
    for _ in range(1500):
        damage = {path: dice.choice([0, 1, 2, -1, 1e15, "1", "3", "x", [], None]) for path in dice.sample(paths, 2)}
        try:
            judged += bool(rules_broken(case, damage))
        except stowroute.InputError:
            continue
    assert judged > 50
