import pytest

import stowroute
from stowroute import Plan, Route, Stop
from stowroute.planning.starts.carrying import unpriced, with_totals
from tests.builders import by_weight

FLEET = [{"names": ["north", "south"], "max_trips": 2, "time_cost": 1}, {"count": 1}]


def planned(day, *routes, **fields):
    """Each route is a vehicle's number, its name and its stops."""
    made = [
        Route(
            vehicle_type="v0" if name else "v1",
            vehicle=number,
            vehicle_name=name,
            stops=[Stop(customer=s) for s in stops],
        )
        for number, name, stops in routes
    ]
    return Plan(**dict(with_totals(day, unpriced(day, made))) | fields)


def day_with(*rules, **extra):
    return by_weight([(10, 0, 1, own) for own in (*rules, {}, {})][:3], FLEET, **extra)


@pytest.mark.parametrize(
    ("rule", "own", "kept", "broken"),
    [
        ("vehicle", {"vehicle": "north"}, [(1, "north", "123")], [(1, "south", "123")]),
        ("vehicle", {"vehicle": "north"}, [(1, None, "23")], [(1, None, "123")]),
        ("position", {"position": "first"}, [(1, "north", "23"), (1, "north", "1")], [(1, "north", "213")]),
        ("position", {"position": "last"}, [(1, "north", "231")], [(1, "north", "213")]),
        ("before", {"before": ["2"]}, [(1, "north", "132")], [(1, "north", "231")]),
        ("before", {"before": ["2"]}, [(1, "north", "13")], [(1, "north", "1"), (1, "north", "23")]),
        ("together_with", {"together_with": ["2"]}, [(1, "north", "21")], [(1, "north", "1"), (2, "south", "2")]),
        ("names", {}, [(1, "north", "1"), (1, "north", "2")], [(1, "north", "1"), (2, "north", "2")]),
        ("names", {}, [(1, "north", "1"), (2, "south", "2")], [(1, "north", "1"), (1, "south", "2")]),
        ("names", {}, [(1, "south", "1")], [(1, "west", "1")]),
    ],
)
def test_each_rule_passes_a_plan_and_refuses_its_twin(rule, own, kept, broken):
    day = day_with(own)
    assert stowroute.check(day, planned(day, *kept)) == []
    assert [violation.rule for violation in stowroute.check(day, planned(day, *broken))] == [rule]


def test_a_vehicle_that_is_out_is_not_used():
    day = day_with({})
    routes = (1, "north", "1"), (2, None, "2")
    assert stowroute.check(day, planned(day, *routes, out=["south"])) == []
    for out in ("north", "v1"):
        assert [violation.rule for violation in stowroute.check(day, planned(day, *routes, out=[out]))] == ["out"]


def test_moved_stops_and_further_arrivals_are_in_the_cost():
    mall = {"site": "mall", "usual_vehicle": "north"}
    day = day_with(mall, mall, costs={"moved_stop": 100, "extra_visit": 1000}, service_time={"site": 7, "weight": 2})
    assert planned(day, (1, "north", "123")).cost == 20 + 20 + 2 * 7 + 3 * 2
    assert planned(day, (1, "south", "132")).cost == 20 + 20 + 3 * 7 + 3 * 2 + 2 * 100 + 1000


def test_no_sound_plan_is_called_invalid():
    day = day_with({})
    (violation,) = stowroute.check(day, planned(day, (1, "north", "123"), status="invalid"))
    assert "no rule is broken" in violation.message
