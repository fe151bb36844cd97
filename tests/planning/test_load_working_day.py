import random

import pytest

import stowroute
from stowroute import GivenRoute, Instance
from tests.builders import FIVE, by_weight, changed, fields
from tests.planning.working_days import driven, random_day, random_routes, trips

LINE = [(10, 0, 6), (20, 0, 6), (30, 0, 6)]
VAN = {"count": 1, "max_trips": 3}


def statuses(result):
    return [verdict.status for verdict in result.routes]


def test_a_route_goes_from_the_depot_that_suits_it():
    depots = [{"id": "west", "x": 0, "y": 0}, {"id": "east", "x": 100, "y": 0}]
    customers = [(99, 0, 6, {"window": [0, 5]}), (98, 0, 6, {"depots": ["west"]})]
    day = by_weight(customers, [{}, {"start": "east"}], depot=None, depots=depots)
    plan = stowroute.load(day, [[1], [2]]).plan
    assert [(route.vehicle_type, route.distance) for route in plan.routes] == [("v1", 2), ("v0", 196)]


@pytest.mark.parametrize(
    ("vehicle", "status", "words"),
    [
        ({"max_driving": 39}, "impossible", "at least 1 over the limit of 39 (max_driving)"),
        ({"max_distance": 39}, "impossible", "drive 1 over the limit of 39 (max_distance)"),
        ({"max_duration": 39}, "impossible", "at least 1 over the limit of 39 (max_duration)"),
        ({"max_stops": 1}, "impossible", "1 stop over the limit of 1 (max_stops)"),
        ({"shift": [5, 44]}, "impossible", "ends at 45 at the earliest, which is late by 1: its shift ends at 44"),
        ({"max_duration": 45, "rest": {"duration": 9, "after_driving": 30}}, "not_found", "rest of 9 after 30"),
    ],
)
def test_the_verdict_names_the_limit_of_the_duty(vehicle, status, words):
    (verdict,) = stowroute.load(by_weight([(10, 0, 1), (20, 0, 1)], [vehicle]), [[1, 2]]).routes
    assert verdict.status == status
    assert words in verdict.reason


def test_given_trips_keep_their_vehicle_and_their_order():
    given = [*trips("3", vehicle=7), *trips("2", vehicle=2), *trips("1", vehicle=7)]
    plan = stowroute.load(by_weight(LINE, [{"max_trips": 2, "reload_time": 5, "fixed_cost": 100}]), given).plan
    assert driven(plan) == [(7, "3"), (2, "2"), (7, "1")]
    assert (plan.vehicles, plan.cost, plan.routes[2].departure) == (2, 320, 65)


def test_the_other_trips_stay_when_one_does_not_load():
    result = stowroute.load(by_weight([LINE[0], (20, 0, 11), LINE[2]], [VAN]), trips("1", "2", "3"))
    assert statuses(result) == ["loaded", "impossible", "loaded"]
    assert driven(result.plan) == [(1, "1"), (1, "3")]


@pytest.mark.parametrize(
    ("vehicle", "words"),
    [
        ({"max_trips": 2}, "as trip 3 of vehicle 1, it would make 1 trip over the limit of 2 (max_trips)"),
        ({"max_distance": 100}, "as trip 3 of vehicle 1, it would drive 20 over the limit of 100 (max_distance)"),
    ],
)
def test_a_duty_that_is_too_long_loses_its_last_trip(vehicle, words):
    result = stowroute.load(by_weight(LINE, [VAN | vehicle | {"count": 2}]), trips("1", "2", "3"))
    assert (statuses(result), result.routes[2].reason) == (["loaded", "loaded", "impossible"], words)


def test_a_long_duty_keeps_the_trips_that_fit_in_turn():
    day = by_weight([(1, 0, 6)] * 12, [{"max_trips": 10}])
    result = stowroute.load(day, trips(*([str(number)] for number in range(1, 13))))
    assert statuses(result) == ["loaded"] * 10 + ["impossible"] * 2


def test_a_second_trip_is_refused_on_a_day_without_trips():
    result = stowroute.load(by_weight(LINE), trips("1", "2"))
    assert driven(result.plan) == [(None, "1")]
    assert "over the limit of 1 (max_trips)" in result.routes[1].reason


def test_one_vehicle_has_one_type():
    customers = [(10, 0, 6, {"needs": ["lift"]}), (20, 0, 6, {"needs": ["cold"]})]
    day = by_weight(customers, [VAN | {"features": ["lift"]}, VAN | {"features": ["cold"]}])
    verdict = stowroute.load(day, trips("1", "2")).routes[1]
    assert verdict.status == "no_vehicle"
    assert "vehicle 1 is of type v0 for its other trips, and customer 2 needs cold" in verdict.reason


def test_routes_share_a_vehicle_only_where_the_fleet_is_too_small():
    routes = [[1], [2], [3]]
    assert stowroute.load(by_weight(LINE, [VAN | {"count": 3}]), routes).plan.vehicles == 3
    assert driven(stowroute.load(by_weight(LINE, [VAN]), routes).plan) == [(1, "1"), (1, "2"), (1, "3")]
    result = stowroute.load(by_weight(LINE, [VAN | {"max_trips": 2}]), routes)
    assert statuses(result) == ["loaded", "loaded", "no_vehicle"]


def test_a_further_trip_goes_where_its_window_allows():
    day = by_weight([LINE[0], (20, 0, 6, {"window": [0, 20]})], [VAN])
    assert driven(stowroute.load(day, [[1], [2]]).plan) == [(1, "2"), (1, "1")]


def test_a_route_moves_over_for_one_that_needs_its_vehicle():
    early, late = {"window": [10, 10]}, {"window": [110, 110]}
    day = by_weight([(10, 0, 6, early), (10, 0, 6, late), (10, 0, 6, {"window": [10, 10], "service": 200})])
    day = changed(day, vehicle_types=[{"id": "van", "count": 2, "max_trips": 2}])
    assert driven(stowroute.load(day, [[1], [2], [3]]).plan) == [(1, "1"), (1, "2"), (2, "3")]


def test_priorities_and_skip_costs_decide_which_route_gets_the_vehicle():
    customers = [(1, 0, 6, {"skip_cost": 50}), (2, 0, 6), (3, 0, 6, {"priority": 1}), (4, 0, 6, {"skip_cost": 7})]
    plan = stowroute.load(by_weight(customers, [{"count": 1}]), [[1], [2], [3]]).plan
    assert (driven(plan), plan.skipped, plan.cost) == ([(None, "3")], ("1", "4"), 63)
    assert [entry.customer for entry in plan.unserved] == ["2"]


def test_a_customer_on_no_route_is_skipped_at_its_price():
    plan = stowroute.load(by_weight([(1, 0, 6), (2, 0, 6, {"skip_cost": 7})]), [[1]]).plan
    assert (plan.status, plan.skipped, plan.cost) == ("feasible", ("2",), 9)


@pytest.mark.parametrize(("excess", "status"), [(5e-7, "loaded"), (9.5e-7, "not_found"), (2e-6, "impossible")])
@pytest.mark.parametrize("measure", ["weight", "volume", "time"])
def test_an_excess_within_the_tolerance_is_no_proof(measure, excess, status):
    more = {"x": 10 + excess, "window": [0, 10]} if measure == "time" else {measure: 10 + excess}
    assert statuses(stowroute.load(by_weight([(1, 0, 1, more)], [{"max_volume": 10}]), [[1]])) == [status]


@pytest.mark.parametrize(("excess", "status"), [(9.5e-7, "not_found"), (2e-6, "impossible")])
def test_nor_is_it_where_the_tare_makes_the_excess(excess, status):
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "1", "x": 1, "y": 0, "goods": [{"product": "a", "count": 1, "weight": 9, "ready": True}]}],
        pallet_types=[{"product": "a", "length": 1, "width": 1, "tare": 1 + excess}],
        vehicle_types=[{"id": "van", "length": 2, "width": 2, "max_weight": 10}],
    )
    assert statuses(stowroute.load(day, [[1]])) == [status]


def test_pallets_are_loaded_for_each_trip():
    day = fields(stowroute.read(FIVE))
    for place in (day["depot"], *day["customers"]):
        place.pop("window", None)
    day["vehicle_types"][0] |= {"count": 1, "max_trips": 2}
    plan = stowroute.load(Instance(**day), [[5, 3, 4], [2, 1]]).plan
    assert (plan.vehicles, [bool(route.pallets) for route in plan.routes]) == (1, [True, True])


@pytest.mark.parametrize("seed", range(40))
def test_any_routes_on_any_working_day(seed):
    day, rng = random_day(seed), random.Random(seed)
    given = [GivenRoute(tuple(stops), vehicle=rng.choice([None, None, 1, 5])) for stops in random_routes(day, seed)]
    result = stowroute.load(day, given)
    assert stowroute.check(day, result.plan) == []
    loaded = [route for route, verdict in zip(given, result.routes, strict=True) if verdict.status == "loaded"]
    assert sorted(route[1:] for route in driven(result.plan)) == sorted(route.stops for route in loaded)
    for vehicle in (1, 5):
        own = [(vehicle, *route.stops) for route in loaded if route.vehicle == vehicle]
        assert [route for route in driven(result.plan) if route in own] == own
    again = stowroute.load(day, result.plan).plan
    assert sorted(driven(again)) == sorted(driven(result.plan))
    assert again.cost == pytest.approx(result.plan.cost)
