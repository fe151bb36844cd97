import re

import pytest

import stowroute
from stowroute import Instance
from stowroute.loaders.boxes.loader import BoxLoader
from stowroute.loaders.interface import NO_LOAD, Verdict
from tests.builders import DATA, by_weight, changed, fields, with_boxes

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


def cubes(*counts):
    """Eight fill the van."""
    day = with_boxes((2, 2, 2), [[(1, 1, 1)]] * len(counts), **FORCED)
    orders = zip(day.customers, counts, strict=True)
    return changed(day, customers=[dict(c) | {"boxes": [{"type": "b0", "count": n}]} for c, n in orders])


def fail_to_load(monkeypatch, when):
    attempt = BoxLoader.attempt
    monkeypatch.setattr(BoxLoader, "_decide", lambda *_: Verdict(None, 0))
    monkeypatch.setattr(
        BoxLoader,
        "attempt",
        lambda loader, vehicle, stops, *rest: (
            (NO_LOAD, 0) if when(loader, stops) else attempt(loader, vehicle, stops, *rest)
        ),
    )


def test_an_order_that_has_loaded_alone_is_not_lost_when_another_is_split(monkeypatch):
    fail_to_load(monkeypatch, lambda loader, stops: loader.problem.size == 3 and stops == (3,))
    plan = stowroute.solve(cubes(12, 8), iterations=0, workers=1)
    assert (plan.unserved, sorted(len(route.boxes) for route in plan.routes)) == ((), [4, 8, 8])


def test_an_order_that_the_start_has_on_one_vehicle_is_not_split(monkeypatch):
    day = cubes(8)
    start = solve(day)
    fail_to_load(monkeypatch, lambda loader, stops: loader.demand[list(stops), 0].sum() > 0.9 * loader.rooms[0])
    fill = BoxLoader.fill
    monkeypatch.setattr(
        BoxLoader,
        "fill",
        lambda *arguments, counts=(), **more: fill(*arguments, counts=[[min(n, 7)] for (n,) in counts], **more),
    )
    assert [stowroute.solve(day, iterations=0, start=given).vehicles for given in (None, start)] == [2, 1]


def _solved(customers, vehicles, **load_cost):
    day = by_weight(customers, vehicles, rules=FORCED, **load_cost)
    return stowroute.solve(day, iterations=30, workers=1)


@pytest.mark.parametrize(("volume", "weights"), [(25, [1.6, 3.2, 3.2]), (20, [4, 4]), (10, [8])])
def test_a_bare_volume_is_split_in_proportion_to_the_weight(volume, weights):
    plan = _solved([(1, 0, 8, {"volume": volume})], [{"max_volume": 10}])
    assert sorted(route.weight for route in plan.routes) == pytest.approx(weights)


def test_a_volume_without_a_weight_is_not_split():
    (entry,) = _solved([(1, 0, None, {"volume": 25})], [{"max_volume": 10}]).unserved
    assert "its volume of 25 fits no vehicle, and it has no weight to split by" in entry.reason


@pytest.mark.parametrize("far_limit", [20, 30])
def test_an_order_is_split_for_the_depot_that_can_serve_it(far_limit):
    depots = [{"id": "far", "x": 100, "y": 0}, {"id": "near", "x": 0, "y": 0}]
    fleet = [{"max_weight": far_limit}, {"start": "near"}]
    plan = _solved([(1, 0, 25, {"window": [0, 9]})], fleet, depot=None, depots=depots)
    assert sorted((route.vehicle_type, route.weight) for route in plan.routes) == [("v1", 5), ("v1", 10), ("v1", 10)]


def test_one_vehicle_may_bring_the_parts_in_turn():
    plan = _solved([(1, 0, 25)], [{"count": 1, "max_trips": 3}])
    assert (plan.status, plan.vehicles, len(plan.routes)) == ("feasible", 1, 3)


@pytest.mark.parametrize(
    ("skip_cost", "count", "skipped", "cost"), [(59, 3, ("1",), 59), (61, 3, None, 60), (900, 2, ("1",), 900)]
)
def test_a_split_order_is_skipped_whole_and_at_its_price(skip_cost, count, skipped, cost):
    plan = _solved([(10, 0, 25, {"skip_cost": skip_cost})], [{"count": count}])
    assert (plan.status, plan.skipped, plan.cost) == ("feasible", skipped, pytest.approx(cost))


def test_a_split_order_that_does_not_load_is_skipped_under_its_own_id():
    plan = _solved([(10, 0, 25)], [{}])
    day = by_weight([(10, 0, 25, {"skip_cost": 10})], [{"count": 2}], rules={"split": "forced"})
    result = stowroute.load(day, plan)
    assert (result.plan.skipped, result.plan.routes, result.plan.cost) == (("1",), (), pytest.approx(10))
