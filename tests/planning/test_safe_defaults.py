"""Frozen goods need their compartment, and a break cannot be dodged."""

import pytest

import stowroute
from stowroute import Instance
from tests.builders import DATA, fields

FROZEN, LUNCH = (DATA / f"defaults/safe-{name}.json" for name in ("frozen-needs-a-bulkhead", "break-not-dodged"))


@pytest.mark.parametrize("method", ["exact", "lns"])
@pytest.mark.parametrize("path", [FROZEN, LUNCH])
def test_the_safe_plan_is_found(path, method):
    day, known = stowroute.read(path), stowroute.read(path.with_suffix(".plan.json"))
    assert stowroute.check(day, known) == []
    plan = stowroute.solve(day, method=method, iterations=50)
    assert (plan.cost, plan.routes[0].vehicle_type) == (known.cost, known.routes[0].vehicle_type)


@pytest.mark.parametrize(
    ("overrides", "vehicle"),
    [
        ({}, "reefer"),
        ({"vehicle_types.curtainsider.bulkhead": 0}, "reefer"),
        ({"vehicle_types.curtainsider.compartments": ["front", "main"]}, "curtainsider"),
        ({"vehicle_types.reefer.bulkhead": 0}, "curtainsider"),
        ({"vehicle_types.curtainsider.bulkhead": 5, "vehicle_types.curtainsider.compartments": ["front"]}, "reefer"),
    ],
)
def test_a_vehicle_carries_only_the_pallets_of_its_compartments(overrides, vehicle):
    day = stowroute.read(FROZEN, overrides=overrides)
    for plan in (stowroute.solve(day), stowroute.pack(day, 0.5), stowroute.load(day, [["A"]]).plan):
        assert [route.vehicle_type for route in plan.routes] == [vehicle]


def test_frozen_goods_on_a_curtainsider_break_the_rule():
    plan = stowroute.solve(stowroute.read(FROZEN, overrides={"vehicle_types.1.compartments": ["front", "main"]}))
    (violation,) = stowroute.check(stowroute.read(FROZEN), plan)
    assert violation.rule == "compartments" and "frozen" in violation.message


def test_without_a_reefer_the_reason_is_the_compartment():
    day = stowroute.read(FROZEN, overrides={"vehicle_types.reefer.count": 0})
    (unserved,), (left,) = stowroute.solve(day).unserved, stowroute.pack(day, 0.5).left
    assert left.line == 0
    assert all("frozen needs the front compartment" in entry.reason for entry in (unserved, left))


def test_the_dry_part_of_a_split_order_may_go_on_the_curtainsider():
    day = fields(stowroute.read(FROZEN, overrides={"rules.split": "forced", "vehicle_types.reefer.count": 1}))
    day["customers"][0]["goods"][1] |= {"count": 20, "weight": 2000}
    plan = stowroute.solve(Instance(**day), iterations=200, workers=1)
    assert plan.unserved == () and sorted(route.vehicle_type for route in plan.routes) == ["curtainsider", "reefer"]


@pytest.mark.parametrize(("departure", "rules"), [(780, ["breaks"]), (959.99, ["breaks"]), (960, [])])
def test_a_break_is_excused_only_if_it_could_be_over_before_the_duty(departure, rules):
    day = stowroute.read(LUNCH, overrides={"customers.A.window": None})
    route = stowroute.Route(vehicle_type="v0", departure=departure, stops=[stowroute.Stop(customer="A")])
    plan = stowroute.Plan(status="feasible", cost=105, distance=30, vehicles=1, routes=[route])
    assert [violation.rule for violation in stowroute.check(day, plan)] == rules


def test_resplitting_leaves_frozen_goods_on_the_reefer_and_fills_it_up():
    day = fields(stowroute.read(FROZEN, overrides={"rules.split": "free", "vehicle_types.reefer.count": 1}))
    dry = day["customers"][0]["goods"].pop() | {"count": 20, "weight": 2000}
    day["customers"].append(day["customers"][0] | {"id": "B", "goods": [dry]})
    plan = stowroute.solve(Instance(**day), iterations=200, workers=1)
    assert plan.unserved == () and sorted(route.vehicle_type for route in plan.routes) == ["curtainsider", "reefer"]
