import re

import pytest

import stowroute
from stowroute import Instance
from tests.builders import DATA, by_weight, changed, fields

FORCED = {"split": "forced"}
FIVE_BOXES = stowroute.read(DATA / "cases/boxes-forced-split.json")


def solve(instance, **options):
    return stowroute.solve(instance, iterations=300, workers=1, **options)


def deliveries(plan):
    return sorted(sorted((stop.customer, stop.weight) for stop in route.stops) for route in plan.routes)


def test_only_the_oversize_order_is_split_and_its_remainder_shares():
    plan = solve(by_weight([(5, 0, 23), (5, 1, 6), (5, 2, 10)], rules=FORCED))
    assert deliveries(plan) == [[("1", 3), ("2", None)], [("1", 10)], [("1", 10)], [("3", None)]]


def test_a_ban_can_force_a_split_and_rivals_keep_away_from_every_part():
    customers = [(5, 0, 12, {"vehicle_types": ["v0"]}), (5, 1, 1, {"apart_from": ["1"]})]
    plan = solve(by_weight(customers, [{}, {"max_weight": 99}], rules=FORCED))
    assert deliveries(plan) == [[("1", 2)], [("1", 10)], [("2", None)]]


def test_the_parts_leave_the_only_large_vehicle_to_the_order_that_needs_it():
    plan = solve(by_weight([(5, 0, 25), (5, 1, 20)], [{}, {"max_weight": 20, "count": 1}], rules=FORCED))
    assert deliveries(plan) == [[("1", 5)], [("1", 10)], [("1", 10)], [("2", None)]]


def test_an_order_goes_in_full_or_not_at_all():
    plan = solve(by_weight([(5, 0, 25), (5, 1, 9)], [{"count": 2}], rules=FORCED))
    assert deliveries(plan) == [[("2", None)]]
    assert "takes 3 vehicles" in plan.unserved[0].reason


def test_kits_travel_in_whole_sets():
    day = fields(FIVE_BOXES)
    day["box_types"].append(day["box_types"][0] | {"id": "b"})
    day["vehicle_types"][0]["length"] = 30
    day["customers"][0]["boxes"] = [{"type": kind, "count": 3, "kit": "set"} for kind in "ab"]
    assert [sorted(box.type for box in route.boxes) for route in solve(Instance(**day)).routes] == [["a", "b"]] * 3


def test_goods_are_split_by_the_item():
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "1", "x": 1, "y": 0, "goods": [{"product": "p", "count": 50, "volume": 50, "weight": 100}]}],
        pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": 10}],
        vehicle_types=[{"id": "van", "length": 2, "width": 1}],
        rules=FORCED,
    )
    assert sorted(route.weight for route in solve(day).routes) == [20, 40, 40]


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"count": 10**5}, "more than 200 vehicles"), ({"length": 25}, "fits the hold .* in no allowed turn")],
)
def test_what_cannot_be_split_says_why(change, reason):
    day = fields(FIVE_BOXES)
    (day["customers"][0]["boxes"] if "count" in change else day["box_types"])[0] |= change
    (unserved,) = solve(Instance(**day)).unserved
    assert re.search(reason, unserved.reason)


def test_a_split_plan_loads_again_but_a_bare_list_does_not_say_how():
    plan = solve(FIVE_BOXES)
    assert stowroute.load(FIVE_BOXES, plan).plan.routes == plan.routes
    with pytest.raises(stowroute.InputError, match="do not say how its order is shared"):
        stowroute.load(FIVE_BOXES, [["1"], ["1"], ["1"]])
    assert solve(FIVE_BOXES, start=[["1"]] * 5).vehicles == 3


def test_parts_share_their_row_of_the_matrix():
    day = by_weight([(0, 0, 15), (0, 0, 5)], rules=FORCED)
    assert solve(changed(day, travel={"distance": [[0, 10, 50], [10, 0, 1], [2, 50, 0]]})).cost == 20 + 13
