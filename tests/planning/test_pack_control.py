"""`pack` under a planner's rules."""

import random

import pytest

import stowroute
from stowroute import Instance
from tests.builders import CONTROL_RULES, fields, random_box_day, random_pallet_day, with_control

TRIALS = 8
pytestmark = pytest.mark.filterwarnings("ignore")


def day(counts, rules, names="XYZ"):
    """Customers from a on, with so many crates. A van takes four."""
    customers = [
        {"id": name, "boxes": [{"type": "crate", "count": count}]} | rules.get(name, {})
        for name, count in zip("abcdef", counts, strict=False)
    ]
    van = {"id": "van", "length": 4, "width": 1, "height": 1, "fixed_cost": 1, "names": list(names)}
    crate = {"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 1}
    return Instance(customers=customers, vehicle_types=[van], box_types=[crate])


def packed(instance):
    plan = stowroute.pack(instance, 0.3, workers=1)
    return plan, {route.vehicle_name: "".join(stop.customer for stop in route.stops) for route in plan.routes}


def test_locks_and_usual_vehicles_name_the_loads():
    plan, loads = packed(day([4, 4], {"a": {"usual_vehicle": "Y"}, "b": {"vehicle": "Z"}}))
    assert (loads, plan.status, plan.cost) == ({"Y": "a", "Z": "b"}, "optimal", 2)


def test_positions_and_before_set_the_drop_order():
    rules = {"a": {"position": "last"}, "c": {"before": ["b"]}, "d": {"position": "first"}}
    assert packed(day([1, 1, 1, 1], rules))[1] == {"X": "dcba"}


def test_tied_orders_go_whole_on_one_load():
    plan, loads = packed(day([3, 2, 1, 2], {"a": {"together_with": ["c"]}, "b": {"together_with": ["d"]}}))
    assert (sorted(loads.values()), plan.left) == (["ac", "bd"], ())


@pytest.mark.parametrize(
    ("counts", "rules", "names", "words"),
    [
        ([5], {"a": {"vehicle": "Y"}}, "XYZ", "locked to the vehicle Y"),
        ([3, 2], {"a": {"before": ["b"]}}, "XYZ", "keeps it to one load"),
        ([1, 1], {"a": {"position": "first"}, "b": {"position": "first"}}, "X", "whose position is first"),
    ],
)
def test_what_a_rule_keeps_off_is_left_with_that_reason(counts, rules, names, words):
    (left,) = packed(day(counts, rules, names))[0].left
    assert left.count == 1 and words in left.reason


@pytest.mark.parametrize(
    ("rules", "rule"),
    [
        ({"a": {"vehicle": "Z"}}, "vehicle"),
        ({"a": {"position": "last"}}, "position"),
        ({"b": {"before": ["a"]}}, "before"),
        ({"a": {"together_with": ["c"]}}, "together_with"),
    ],
)
def test_check_holds_loads_to_the_rules(rules, rule):
    plan, loads = packed(day([2, 2, 4], {"a": {"vehicle": "X"}, "b": {"vehicle": "X"}}))
    assert loads["X"] == "ab"
    assert [violation.rule for violation in stowroute.check(day([2, 2, 4], rules), plan)] == [rule]


def test_random_rules_are_kept(trial):
    plain = random_box_day(trial, 8) if trial % 2 else random_pallet_day(trial, "none", 8)
    instance = Instance(**with_control(fields(plain), random.Random(trial), CONTROL_RULES))
    assert stowroute.check(instance, stowroute.pack(instance, 0.2, workers=1)) == []
