"""The cheapest places for a customer, against trying every one."""

import random

import pytest

import stowroute
from stowroute import InputError, MarkLoaded, Put, check, edit, places
from tests.builders import by_weight
from tests.planning.edited_days import any_day, solved, stops_of

TRIALS = 6


@pytest.fixture(scope="module")
def star():
    customers = [(10, 0, 3, {"window": [0, 12]}), (11, 0, 8), (10, 1, 1), (9, 9, 1, {"window": [0, 13]}), (0, -9, 1)]
    day = by_weight([*customers, (0, -20, 1)], [{"fixed_cost": 50}])
    return day, stowroute.load(day, [["2"], ["3"], ["4"], ["5", "6"]], workers=1).plan


def test_near_routes_say_what_rules_them_out(star):
    day, plan = star
    plan = edit(day, plan, [MarkLoaded(route=2)]).plan
    found = places(day, plan, 1)
    assert [(slot.route, slot.position) for slot in found] == [(4, 1), (5, 1)]
    assert found[1].cost == 70 and found[1].move == stowroute.StartRoute(customer="1", vehicle="v0")
    reasons = {entry.route: entry.reason for entry in found.ruled_out}
    assert list(reasons) == [1, 2, 3] and "weight" in reasons[1] and "loaded" in reasons[2] and "customer" in reasons[3]


def test_a_broken_rule_elsewhere_hides_no_place(star):
    day, plan = star
    broken = edit(day, plan, [Put(customer="1", route=1)]).plan
    assert broken.status == "invalid" and len(places(day, broken, "6")) == 5
    assert 1 not in {slot.route for slot in places(day, broken, "6")}
    assert edit(day, broken, [places(day, broken, "1")[0].move]).valid


def test_an_unknown_customer(star):
    with pytest.raises(InputError, match="no customer '66'; did you mean '6'"):
        places(*star, "66")


@pytest.mark.parametrize("cargo", ["weight", *(pytest.param(c, marks=pytest.mark.long) for c in ("pallets", "boxes"))])
def test_no_cheaper_place_is_missed(cargo, trial):
    day, rng = any_day(trial, cargo), random.Random(trial)
    plan = solved(day)
    for name in (customer.id for customer in rng.sample(day.customers, 3)):
        source = next((number for number, stops in enumerate(stops_of(plan), 1) if name in stops), None)
        found = places(day, plan, name, source=source)
        for slot in found:
            result = edit(day, plan, [slot.move])
            assert not check(day, result.plan) and result.plan.cost - plan.cost == pytest.approx(slot.cost, abs=1e-6)
        assert [slot.cost for slot in found] == sorted(slot.cost for slot in found)
        if day.costs.side_offset or day.costs.mixed_order:  # another load of the same stops may cost less
            continue
        listed, dearest = {(s.route, s.position) for s in found}, found[4].cost if found[4:] else float("inf")
        for route, stops in enumerate(stops_of(plan), 1):
            for position in range(1, len(stops) + 1 + (name not in stops)):
                result = edit(day, plan, [Put(customer=name, route=route, position=position, source=source)])
                if result.valid and stops_of(result.plan) != stops_of(plan) and (route, position) not in listed:
                    assert result.plan.cost - plan.cost >= dearest - 1e-6, (name, route, position)
