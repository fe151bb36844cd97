"""Replans and edits with a `now`: the past stays, and a vehicle carries on with what is aboard."""

import pytest

import stowroute
from stowroute import InputError, Instance, Put, Reverse, TakeOff, check, edit, places
from tests.builders import by_weight, changed, fields
from tests.planning.edited_days import stops_of

SEARCH = {"iterations": 50, "workers": 1, "method": "lns"}
PICKUP = {"id": "new", "x": 25, "y": 1, "collect": {"weight": 3}}


def planned(day, *routes):
    return stowroute.load(day, routes, workers=1).plan


def with_orders(day, *new, without=(), **changes):
    customers = [c | changes.get(f"c{c['id']}", {}) for c in fields(day)["customers"] if c["id"] not in without]
    return changed(day, customers=[*customers, *new])


def replanned(day, plan, now=15, **more):
    new = stowroute.replan(day, plan, now=now, **SEARCH, **more).plan
    assert not check(day, new) and new.routes[0].stops[:2] == plan.routes[0].stops[:2]
    assert (new.routes[0].pallets, new.routes[0].boxes) == (plan.routes[0].pallets, plan.routes[0].boxes)
    return new


@pytest.fixture(scope="module")
def line():
    """At 15 the vehicle is on its way to the second stop."""
    day = by_weight([(x, 0, 2, {"service": 1}) for x in (10, 20, 30, 40)], [{"fixed_cost": 50}])
    return day, planned(day, ["1", "2", "3", "4"])


def test_a_changed_window_changes_the_order(line):
    day, plan = line
    assert stops_of(replanned(with_orders(day, c4={"window": [0, 42]}), plan)) == [["1", "2", "4", "3"]]
    assert replanned(with_orders(day, c3={"window": [35, 36]}), plan).routes[0].stops[2].start == 35
    with pytest.raises(InputError, match=r"route 1 .*customer 4"):
        replanned(with_orders(day, c4={"window": [0, 41]}), plan)


def test_only_a_free_replan_reorders_to_save():
    day = by_weight([(x, 0, 2) for x in (10, 20, 50, 30, 40)], [{"returns": False}])
    plan = planned(day, list("12345"))
    assert stops_of(replanned(day, plan)) == [list("12345")]
    assert stops_of(replanned(day, plan, free=True)) == [list("12453")]


def test_a_collection_goes_where_it_is_cheapest(line):
    day, plan = line
    assert stops_of(replanned(with_orders(day, PICKUP), plan)) == [["1", "2", "3", "4", "new"]]
    assert stops_of(replanned(with_orders(day, PICKUP), plan, now=50)) == [list("1234"), ["new"]]
    assert replanned(with_orders(day, PICKUP | {"x": -9, "skip_cost": 5}), plan).skipped == ("new",)
    late = {"id": "late", "x": -30, "y": 0, "weight": 1}
    assert set(stops_of(replanned(with_orders(day, late, PICKUP | {"x": -29}), plan))[1]) == {"late", "new"}


def test_a_cancelled_collection_is_left_out_but_goods_are_not(line):
    day, plan = line
    more = replanned(with_orders(day, PICKUP), plan)
    assert replanned(day, more, now=16).routes == replanned(day, plan).routes
    with pytest.raises(InputError, match="customer 4 is no longer in the instance"):
        replanned(with_orders(day, without=["4"]), plan)


def test_breaks_and_the_time_at_a_site_count_on():
    kind = {"rest": {"duration": 9, "after_driving": 25}, "fixed_cost": 50}
    customers = [(10, 0, 1), (20, 0, 1, {"site": "yard"}), (30, 0, 1)]
    day = by_weight(customers, [kind], service_time={"site": 4, "stop": 1})
    route = replanned(
        with_orders(day, PICKUP | {"x": 20, "y": 0, "site": "yard", "window": [0, 31]}), planned(day, list("123")), 16
    ).routes[0]
    assert (route.stops[2].start, route.stops[2].departure) == (30, 31) and len(route.breaks) == 2


def loaded_day(cargo):
    """The hold is one piece wide, so the order is fixed, and a collection has to wait until the last is off."""
    if cargo == "pallets":
        kinds = {"pallet_types": [{"product": "cage", "length": 1, "width": 1}]}
        order = {"goods": [{"product": "cage", "count": 1, "weight": 1, "ready": True}]}
    else:
        kinds = {"box_types": [{"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 1}]}
        order = {"boxes": [{"type": "crate", "count": 1}]}
    van = {"id": "van", "length": 4, "width": 1, "height": 1, "fixed_cost": 50}
    customers = [{"id": str(n), "x": 10 * n, "y": 0, **order} for n in range(1, 5)]
    return Instance(depot={"x": 0, "y": 0}, customers=customers, vehicle_types=[van], **kinds), order


@pytest.mark.parametrize("cargo", ["pallets", "boxes"])
def test_the_load_comes_off_as_it_stands(cargo):
    day, order = loaded_day(cargo)
    plan = planned(day, list("1234"))
    with pytest.raises(InputError, match="route 1"):
        replanned(with_orders(day, c3={"window": [45, 99]}, c4={"window": [0, 41]}), plan)
    wide = changed(day, vehicle_types=[fields(day)["vehicle_types"][0] | {"length": 1, "width": 4}])
    new = replanned(with_orders(wide, c3={"window": [45, 99]}, c4={"window": [0, 41]}), planned(wide, list("1234")))
    assert stops_of(new) == [list("1243")]
    new = replanned(with_orders(day, PICKUP | {"collect": order}), plan)
    assert stops_of(new) == [[*"1234", "new"]] and len(new.routes[0].stops[-1].collected) == 1
    early = with_orders(wide, PICKUP | {"collect": order, "window": [0, 26]})
    assert stops_of(replanned(early, planned(wide, list("1234")))) == [["1", "2", "new", "3", "4"]]


def test_edits_on_the_road(line):
    day, plan = with_orders(line[0], PICKUP), replanned(*line)
    assert [(slot.route, slot.position) for slot in places(day, plan, "new")] == [(1, 5), (1, 3), (1, 4), (2, 1)]
    assert [(slot.route, slot.position) for slot in places(day, plan, "4")] == [(1, 3)]
    result = edit(day, plan, [Reverse(route=1), Put(customer="new", route=1)])
    assert result.valid and stops_of(result.plan) == [["1", "2", "4", "3", "new"]]
    assert result.plan.routes[0].stops[:2] == plan.routes[0].stops[:2]
    assert edit(day, result.plan, [TakeOff(customer="new")]).valid
    for move, message in (
        (TakeOff(customer="4"), "route 1 left at"),
        (Put(customer="2", route=1), "has reached customer 2"),
        (Put(customer="4", route=1, position=2), "from 3 to 4"),
    ):
        with pytest.raises(InputError, match=message):
            edit(day, plan, [move])
