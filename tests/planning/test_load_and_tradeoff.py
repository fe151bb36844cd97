import pytest

import stowroute
from stowroute.loaders.interface import Verdict
from stowroute.loaders.pallets.loader import PalletLoader
from tests.builders import DATA, by_weight, changed, with_boxes

STRAIGHT = stowroute.read(DATA / "cases/pass-a-mixed-pallet-straight.json")


def test_given_routes_are_loaded_as_they_are(five):
    result = stowroute.load(five, [[5, 3, 4], ["2", "1"]])
    assert [(verdict.stops, verdict.status) for verdict in result.routes] == [
        (("5", "3", "4"), "loaded"),
        (("2", "1"), "loaded"),
    ]
    assert result.plan.cost == pytest.approx(155.7128)


@pytest.mark.parametrize(
    ("instance", "routes", "status", "words"),
    [
        (STRAIGHT, [[1, 2, 3]], "impossible", "no arrangement"),
        (STRAIGHT, [[3, 1]], "impossible", "customer 1 at 50"),
        (by_weight([(1, 0, 6), (2, 0, 6)]), [[1, 2]], "impossible", "2 over the limit of 10"),
        (by_weight([(1, 0, 6), (2, 0, 6)], [{"count": 1}]), [[1], [2]], "no_vehicle", "fleet of 1"),
        (with_boxes((4, 1, 2), [[(4, 1, 1)], [(2, 1, 1)]]), [[1, 2]], "impossible", "2 boxes, 75.0%"),
    ],
)
def test_a_route_that_does_not_load_says_why(instance, routes, status, words):
    result = stowroute.load(instance, routes)
    assert (result.routes[-1].status, result.plan.status) == (status, "incomplete")
    assert words in result.routes[-1].reason


def test_not_found_is_not_called_a_proof(monkeypatch):
    monkeypatch.setattr(PalletLoader, "_decide", lambda *_: Verdict(None, 0))
    assert stowroute.load(STRAIGHT, [[1, 2, 3]]).routes[0].status == "not_found"


def test_a_route_gives_up_its_vehicle_to_one_that_needs_it():
    fleet = [{"count": 1}, {"count": 1, "max_weight": 5, "fixed_cost": 9}]
    plan = stowroute.load(by_weight([(1, 0, 4), (2, 0, 9)], fleet), [[1], [2]]).plan
    assert [route.vehicle_type for route in plan.routes] == ["v1", "v0"]


@pytest.mark.parametrize(
    ("routes", "words"), [([[1, 9]], "no customer '9'"), ([[1], [1]], "already on route 1"), (["12"], "list")]
)
def test_bad_routes_are_refused(five, routes, words):
    with pytest.raises(stowroute.InputError, match=words):
        stowroute.load(five, routes)


@pytest.mark.parametrize("prices", [None, [10, 0, 1, 5]])
def test_the_tradeoff_of_the_five_customers(five, prices):
    points = stowroute.tradeoff(five, prices)
    figures = [(point.plan.distance, point.plan.mixed_orders) for point in points]
    assert [distance for distance, _ in figures] == [455.89, 455.94, 481.4]
    assert figures[0][1] > figures[1][1] == 1 > figures[2][1]


def test_only_pallets_have_a_tradeoff():
    with pytest.raises(stowroute.InputError, match="only a pallet load"):
        stowroute.tradeoff(by_weight([(1, 0, 1)]))


def test_loading_a_plan_keeps_the_loads_and_marks_of_its_loaded_routes(five):
    old = stowroute.replan(five, stowroute.solve(five), loaded=[1], iterations=50, workers=1).plan
    new = stowroute.load(five, old).plan
    assert [route.loaded for route in new.routes] == [True, None]
    assert new.routes[0].pallets == old.routes[0].pallets
    with pytest.warns(stowroute.InputWarning, match="route 1 is marked as loaded, but cannot stay"):
        new = stowroute.load(
            changed(five, vehicle_types=[five.vehicle_types[0].model_copy(update={"max_weight": 1})]), old
        ).plan
    assert not any(route.loaded for route in new.routes)
