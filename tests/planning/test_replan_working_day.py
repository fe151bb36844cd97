import random

import pytest

import stowroute
from stowroute import InputError, Instance, Plan
from stowroute.instances.shares import with_customers
from stowroute.planning.results import Change
from tests.builders import FIVE, by_weight, changed, fields
from tests.planning.working_days import (
    as_loaded,
    driven,
    random_customer,
    random_day,
    random_routes,
    trips,
    with_loaded,
)

FIRST, SECOND, THIRD = (10, 0, 6), (0, 10, 6), (-10, 0, 6)  # each is a trip of 20
VAN = {"count": 1, "max_trips": 3, "reload_time": 5, "fixed_cost": 100}
DEPOTS = {"depot": None, "depots": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 10, "y": 40}]}


def replan(day, old, *loaded, free=False):
    return stowroute.replan(day, old, loaded=loaded, free=free, method="lns", iterations=60, workers=1)


def after_the_first_trip(vehicle, *others, **load_cost):
    """Customer 1's trip is loaded, and then the others order."""
    old = stowroute.load(by_weight([FIRST], [VAN | vehicle], **load_cost), [[1]]).plan
    plan = replan(by_weight([FIRST, *others], [VAN | vehicle], **load_cost), old, 1).plan
    assert plan.routes[0] == as_loaded(old.routes[0])
    return plan


def without(day, *names):
    return changed(day, customers=[customer for customer in day.customers if customer.id not in names])


def test_a_later_trip_changes_and_the_vehicle_is_paid_once():
    old = stowroute.load(by_weight([FIRST, SECOND], [VAN]), trips("1", "2", vehicle=4)).plan
    result = replan(by_weight([FIRST, SECOND, (0, 10, 2)], [VAN]), old, 1)
    first, second = result.plan.routes
    assert (first, second.vehicle, second.vehicle_type, second.departure) == (as_loaded(old.routes[0]), 4, "v0", 25)
    assert (result.plan.vehicles, result.plan.cost, result.changes) == (1, 140, (Change("3", (), (2,)),))


@pytest.mark.parametrize(
    ("limit", "enough", "too_little"),
    [
        ("max_trips", 3, 2),
        ("max_distance", 60, 59),
        ("max_driving", 60, 59),
        ("max_duration", 70, 69),
        ("shift", [0, 70], [0, 69]),
    ],
)
def test_the_loaded_trip_counts_towards_each_limit(limit, enough, too_little):
    assert len(after_the_first_trip({limit: enough}, SECOND, THIRD).unserved) == 0
    assert len(after_the_first_trip({limit: too_little}, SECOND, THIRD).unserved) == 1


@pytest.mark.parametrize(("skip_cost", "skipped", "cost"), [(49, ("2",), 169), (51, None, 170)])
def test_overtime_counts_from_the_first_departure(skip_cost, skipped, cost):
    plan = after_the_first_trip({"overtime_after": 30, "overtime_cost": 2}, (*SECOND, {"skip_cost": skip_cost}))
    assert (plan.skipped, plan.cost) == (skipped, cost)


def test_driving_before_the_reloading_counts_towards_a_rest():
    plan = after_the_first_trip({"rest": {"duration": 7, "after_driving": 30}}, SECOND)
    assert (len(plan.routes[1].breaks), plan.routes[1].arrival) == (1, 52)


def test_only_the_breaks_that_are_still_due_are_taken():
    meals = [{"window": [5, 15], "duration": 3}, {"window": [30, 35], "duration": 4}]
    plan = after_the_first_trip({"breaks": meals, "shift": [0, 52]}, SECOND)
    assert [[pause.end - pause.start for pause in route.breaks] for route in plan.routes] == [[3], [4]]


def test_bans_and_features_hold_for_the_later_trips():
    others = (*SECOND, {"vehicle_types": ["v0"], "needs": ["lift"]}), (*THIRD, {"needs": ["cold"]})
    assert driven(after_the_first_trip({"features": ["lift"]}, *others)) == [(1, "1"), (1, "2")]


@pytest.mark.parametrize("ending", [{"returns": False}, {"end": "b"}])
def test_no_trip_follows_one_that_ends_elsewhere(ending):
    assert driven(after_the_first_trip(ending, SECOND, **DEPOTS)) == [(1, "1")]


@pytest.mark.parametrize("ending", [{"returns": False}, {"end": "b"}])
def test_a_vehicle_that_comes_back_to_reload_keeps_a_later_trip(ending):
    day = by_weight([FIRST, SECOND], [VAN | ending, {"distance_cost": 0.1}], **DEPOTS)
    old = stowroute.load(day, trips("1", "2", kind="v0")).plan
    assert replan(day, old, 1).plan.routes == with_loaded(old.routes, 1)


@pytest.mark.parametrize(
    ("ending", "distance", "duration"),
    [
        ({"returns": False}, 10, 10),
        ({"end": "b"}, 50, 50),
        ({"end": "b", "rest": {"duration": 7, "after_driving": 15}}, 50, 71),
        ({"end": "b", "breaks": [{"window": [12, 14], "duration": 6}], "speed_factor": 2, "shift": [0, 48]}, 50, 31),
    ],
)
def test_with_no_later_trip_left_only_the_last_leg_changes(ending, distance, duration):
    day = by_weight([FIRST, SECOND], [VAN | ending], **DEPOTS)
    old = stowroute.load(day, trips("1", "2")).plan
    (route,) = replan(without(day, "2"), old, 1).plan.routes
    assert (route.stops, route.distance, route.arrival - route.departure) == (old.routes[0].stops, distance, duration)


def test_a_vehicle_with_no_way_to_its_last_depot_is_named():
    roads = [[0, 9, 1, 1], [9, 0, 9, 9], [1, None, 0, 1], [1, 1, 1, 0]]
    day = by_weight([FIRST, SECOND], [VAN | {"end": "b"}], travel={"distance": roads}, **DEPOTS)
    old = stowroute.load(day, trips("1", "2")).plan
    day = changed(day, customers=day.customers[:1], travel={"distance": [row[:3] for row in roads[:3]]})
    with pytest.raises(InputError, match=r"route 1 is loaded, but with no later trip, .* depot b"):
        replan(day, old, 1)


def test_the_trips_before_a_loaded_one_stay_too():
    day = by_weight([FIRST, SECOND], [VAN])
    old = stowroute.load(day, trips("1", "2")).plan
    result = replan(by_weight([FIRST, SECOND, (10, 0, 1)], [VAN]), old, 2)
    assert (result.plan.routes[:2], driven(result.plan)[2], result.loaded) == (
        with_loaded(old.routes, 2),
        (1, "3"),
        (2,),
    )
    with pytest.raises(InputError, match="route 1 stays, as it comes before the loaded route 2, but its customer 1"):
        replan(without(day, "1"), old, 2)


@pytest.mark.parametrize("limit", [{"max_trips": 1}, {"max_distance": 39}, {"max_duration": 44}, {"reload_time": 6}])
def test_loaded_trips_that_break_a_limit_together_are_named(limit):
    old = stowroute.load(by_weight([FIRST, SECOND], [VAN]), trips("1", "2")).plan
    with pytest.raises(InputError, match=rf"route 2 is loaded, but .*\({next(iter(limit))}\)"):
        replan(by_weight([FIRST, SECOND], [VAN | limit]), old, 1, 2)


def test_a_plan_from_before_second_trips_gets_its_vehicle_numbers():
    old = stowroute.load(by_weight([FIRST], [VAN | {"max_trips": 1}]), [[1]]).plan
    assert driven(replan(by_weight([FIRST, SECOND], [VAN]), old, 1).plan) == [(1, "1"), (1, "2")]


def test_a_trip_that_goes_to_another_vehicle_is_a_change():
    day = by_weight([FIRST, SECOND], [VAN | {"count": 2}])
    old = stowroute.load(day, [*trips("1", vehicle=3), *trips("2", vehicle=8)]).plan
    result = replan(day, old, 1, free=True)
    assert (driven(result.plan), result.changes) == ([(3, "1"), (3, "2")], (Change("2", (2,), (2,)),))


def test_a_later_trip_is_listed_after_the_loaded_one():
    day = by_weight([FIRST, SECOND], [VAN | {"count": 2}])
    old = stowroute.load(day, [*trips("1", vehicle=1), *trips("2", vehicle=2)]).plan
    result = replan(day, old, 2, free=True)
    assert (driven(result.plan), result.origins) == ([(2, "2"), (2, "1")], (2, 1))


def test_more_loaded_vehicles_than_the_search_has_types_for():
    day = by_weight([(1, 0, 6, {"needs": ["lift"]})] * 132, [{"count": 66, "max_trips": 2, "features": ["lift"]}])
    given = [route for n in range(1, 67) for route in trips([str(n)], [str(66 + n)], vehicle=n)]
    old = stowroute.load(day, given).plan
    plan = replan(without(day, "132"), old, *range(1, 132, 2)).plan
    assert (plan.status, plan.routes[::2]) == ("feasible", tuple(map(as_loaded, old.routes[::2])))


def test_a_duty_with_rounded_times_is_not_mixed_with_exact_ones():
    day = by_weight([(7, 7, 6), (3, 9, 6)], [VAN])
    old = fields(stowroute.load(day, trips("1", "2")).plan)
    for record in (record for route in old["routes"] for record in (route, *route["stops"])):
        record |= {name: round(record[name], 2) for name in ("departure", "arrival", "start") if name in record}
    assert replan(day, Plan(**old), 1).plan.routes == with_loaded(Plan(**old).routes, 1)


def test_the_rest_of_a_loaded_order_is_not_skipped():
    before, after = (by_weight([(10, 0, 15, {"skip_cost": c})], [VAN], rules={"split": "forced"}) for c in (900, 1))
    plan = replan(after, stowroute.solve(before, iterations=30, workers=1), 1).plan
    assert (sorted(route.stops[0].weight for route in plan.routes), plan.skipped) == ([5, 10], None)


@pytest.mark.long
def test_pallets_on_a_later_trip_are_loaded_anew():
    day = fields(stowroute.read(FIVE))
    for place in (day["depot"], *day["customers"]):
        place.pop("window", None)
    day["vehicle_types"][0] |= {"count": 1, "max_trips": 2, "returns": False}
    old = stowroute.load(day := Instance(**day), trips("534", "21")).plan
    kept = [(place, customer) for place, customer in enumerate(day.customers, 1) if customer.id != "2"]
    first, second = replan(with_customers(day, kept), old, 1).plan.routes
    assert (first, second.vehicle) == (as_loaded(old.routes[0]), 1)
    assert {pick.customer for pallet in second.pallets for pick in pallet.goods} == {"1"}


def _loaded_day(seed):
    day, rng = random_day(seed), random.Random(seed)
    old = stowroute.load(day, random_routes(day, seed)).plan
    loaded = [number for number in range(1, len(old.routes) + 1) if rng.random() < 0.35]
    staying = [
        n for n, r in enumerate(old.routes, 1) if any(old.routes[k - 1].vehicle == r.vehicle and k >= n for k in loaded)
    ]
    return day, old, loaded, staying


@pytest.mark.parametrize("seed", range(25))
def test_with_no_change_a_replan_is_no_worse(seed):
    day, old, loaded, staying = _loaded_day(seed)
    result = replan(day, old, *loaded)
    marked = with_loaded(old.routes, *loaded)
    assert all(result.plan.routes[result.origins.index(number)] == marked[number - 1] for number in staying)

    def rank(plan):
        return sorted((day.customers[int(entry.customer) - 1].priority for entry in plan.unserved), reverse=True)

    assert (rank(result.plan), result.plan.cost) <= (rank(old), old.cost + 1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_loaded_trips_stay_whatever_else_changes(seed):
    (day, old, loaded, staying), rng = _loaded_day(seed), random.Random(seed)
    aboard = {stop.customer for number in staying for stop in old.routes[number - 1].stops}
    customers = [c for c in fields(day)["customers"] if c["id"] in aboard or rng.random() < 0.5]
    day = Instance(**fields(day) | {"customers": customers + [random_customer(rng, f"n{n}") for n in range(seed % 4)]})
    result = replan(day, old, *loaded)
    assert stowroute.check(day, result.plan) == []
    last_leg = {"distance", "arrival", "breaks"}
    for number in staying:
        was, position = with_loaded(old.routes, *loaded)[number - 1], result.origins.index(number)
        now, *following = result.plan.routes[position:]
        assert now.model_dump(exclude=last_leg) == was.model_dump(exclude=last_leg)
        kind = next(kind for kind in day.vehicle_types if kind.id == was.vehicle_type)
        if day.end_of(kind) == day.start_of(kind) or any(route.vehicle == was.vehicle for route in following):
            assert now == was
    before, after = ({name: vehicle for vehicle, *own in driven(plan) for name in own} for plan in (old, result.plan))
    moved = {name for name in before | after if before.get(name) != after.get(name)}
    assert moved <= {change.customer for change in result.changes} <= (before | after).keys() - aboard
