"""Transferred pallets through each command. The van has one lane for two cages."""

import pytest

import stowroute
from stowroute import Instance, Put, TakeOff
from tests.loaders.pallet_days import CAGE, ready

pytestmark = pytest.mark.long


def sends(to, count=1):
    return {"collect": {"goods": [ready(count)], "to": to}}


def along_a_road(vans=1, width=1, **customers):
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": name, "x": x, "y": 0} | own for name, (x, own) in customers.items()],
        pallet_types=[CAGE],
        vehicle_types=[{"id": "van", "length": 2, "width": width, "count": vans}],
    )


CROSSING = {"A": (10, sends("B")), "B": (30, {"window": [0, 30]}), "C": (20, sends("D")), "D": (40, {})}
BEHIND = {"A": (10, sends("B") | {"window": [0, 10]}), "B": (20, {}), "E": (40, {"goods": [ready(1)]})}


def names(route):
    return "".join(stop.customer for stop in route.stops)


@pytest.mark.parametrize(("customers", "width", "cost"), [(CROSSING, 1, 100), (CROSSING, 2, 80), (BEHIND, 1, 80)])
def test_both_methods_drive_further_only_where_a_cage_would_be_shut_in(customers, width, cost):
    day = along_a_road(width=width, **customers)
    searched, proven = stowroute.solve(day, method="lns", iterations=300), stowroute.solve(day, method="exact")
    assert (searched.cost, proven.cost, proven.status) == (cost, cost, "optimal")
    assert not searched.unserved


@pytest.mark.parametrize(
    ("customers", "stops", "words"),
    [
        (CROSSING, "ACBD", "no arrangement obeys the loading rules"),
        (BEHIND | {"A": (10, sends("B", 2))}, "ABE", "after customer A, 3 pallets or more are aboard"),
        (BEHIND | {"A": (10, sends("B", 3))}, "EAB", "the 3 pallets to transfer to customer B need 150% of the floor"),
    ],
)
def test_load_says_why_a_route_is_impossible(customers, stops, words):
    (verdict,) = stowroute.load(along_a_road(**customers), [list(stops)]).routes
    assert verdict.status == "impossible" and words in verdict.reason


def test_neither_end_is_served_if_the_cages_are_too_many():
    plan = stowroute.solve(along_a_road(**BEHIND | {"A": (10, sends("B", 3))}))
    assert [(entry.customer, "3 pallets to transfer" in entry.reason) for entry in plan.unserved] == [
        ("A", True),
        ("B", True),
    ]


def test_an_edit_loads_the_route_again():
    day = along_a_road(**CROSSING)
    plan = stowroute.load(day, [list("ABCD")]).plan
    assert stowroute.edit(day, plan, [Put(customer="C", route=1, position=2)]).violations
    without = stowroute.edit(day, plan, [TakeOff(customer="A"), TakeOff(customer="B")])
    assert (names(without.plan.routes[0]), list(without.violations)) == ("CD", [])


@pytest.mark.parametrize("fixed", [{"loaded": [1]}, {"now": 15}])
def test_a_replan_keeps_a_transfer_that_is_under_way(fixed):
    plan = stowroute.load(along_a_road(**BEHIND), [list("ABE")]).plan
    day = along_a_road(2, **BEHIND, F=(30, {"collect": {"goods": [ready(1)]}}), G=(5, sends("H")), H=(6, {}))
    new = stowroute.replan(day, plan, iterations=100, workers=1, **fixed).plan
    assert stowroute.check(day, new) == [] and not new.unserved
    assert new.routes[0].stops[:2] == plan.routes[0].stops[:2]
    assert ("F" in names(new.routes[0])) == ("now" in fixed)
