"""A planner's moves: what they change, what they leave alone, and what is said of a broken rule."""

import json
import random

import pytest

import stowroute
from stowroute import GiveRoute, InputError, Instance, MarkLoaded, Put, Reverse, StartRoute, TakeOff, check, edit
from tests.builders import by_weight, changed, fields, with_boxes
from tests.planning.edited_days import any_day, solved, stops_of

TRIALS = 8
UNITS = {"weight": "kg", "time": "min"}
OF_THE_EDITOR = {"totals", "timetable", "break_times", "geometry", "picking", "boxes", "unloading", "support", "visits"}


def planned(day, *routes):
    return stowroute.load(day, routes, workers=1).plan


def rules_of(result):
    return [violation.rule for violation in result.violations]


@pytest.fixture(scope="module")
def line():
    customers = [(10, 0, 300), (20, 0, 300), (30, 0, 132), (0, 10, 100), (0, 20, 100), (-10, 0, 50, {"skip_cost": 99})]
    day = by_weight(customers, [{"max_weight": 700, "names": list("ABCD")}], units=UNITS)
    return day, planned(day, ["1", "2"], ["3", "4", "5"], ["6"])


def test_a_move_changes_only_its_routes(line):
    day, plan = line
    result = edit(day, plan, [Put(customer="4", route=1, position=1)])
    assert result.valid and result.plan.status == "feasible" and not check(day, result.plan)
    assert stops_of(result.plan) == [["4", "1", "2"], ["3", "5"], ["6"]]
    assert result.plan.routes[2] is plan.routes[2]
    assert [route.vehicle_name for route in result.plan.routes] == [route.vehicle_name for route in plan.routes]


def test_moves_work_as_json(line):
    moves = [Put(customer="5", route=1), Reverse(route=2), TakeOff(customer="6"), MarkLoaded(route=1)]
    as_json = json.loads(json.dumps([move.model_dump(exclude_none=True) for move in moves]))
    assert edit(*line, as_json) == edit(*line, moves)
    assert edit(*line, moves).plan.skipped == ("6",)


def test_routes_keep_their_numbers_through_a_list(line):
    emptying = [TakeOff(customer="1"), TakeOff(customer="2"), StartRoute(customer="1", vehicle="v0")]
    result = edit(*line, [*emptying, Put(customer="2", route=4, position=1), Reverse(route=2)])
    assert result.valid and stops_of(result.plan) == [["5", "4", "3"], ["6"], ["2", "1"]]


def test_half_a_swap_is_made_saved_and_finished(line, tmp_path):
    day, plan = line
    half = edit(day, plan, [Put(customer="3", route=1)])
    assert not half.valid and half.plan.status == "invalid" and half.plan.routes[0].weight == 732
    assert rules_of(half) == ["weight"] and "32 kg over" in half.violations[0].message
    stowroute.write(half.plan, tmp_path / "plan.json")
    saved = stowroute.read_plan(tmp_path / "plan.json")
    assert tuple(check(day, saved)) == half.violations
    assert edit(day, saved, [Put(customer="1", route=2)]).valid
    assert not check(day, stowroute.replan(day, saved, iterations=50, workers=1).plan)
    lighter = [
        customer | {"weight": 100} if customer["id"] == "1" else customer for customer in fields(day)["customers"]
    ]
    assert stops_of(stowroute.replan(changed(day, customers=lighter), saved, iterations=50).plan) == stops_of(saved)


def test_an_invalid_plan_comes_to_suit_the_day(line):
    day, plan = line
    locked = changed(day, customers=[c | {"vehicle": "D"} if c["id"] == "1" else c for c in fields(day)["customers"]])
    saved = edit(locked, plan, [Reverse(route=1)]).plan
    kept = stowroute.replan(day, saved).plan
    assert saved.status == "invalid"
    assert kept.status == "feasible" and kept.routes == saved.routes


def test_a_valid_move_survives_a_replan(line):
    day, plan = line
    dearer = edit(day, plan, [StartRoute(customer="2", vehicle="D")]).plan
    assert dearer.cost > plan.cost and stowroute.replan(day, dearer).plan == dearer


def test_a_late_route_has_its_true_times_and_breaks():
    kind = {"max_weight": 9, "rest": {"duration": 15, "after_driving": 50}}
    day = by_weight([(10, 0, 1, {"window": [0, 61]}), (40, 0, 1)], [kind], units=UNITS)
    result = edit(day, planned(day, ["1", "2"]), [Reverse(route=1)])
    assert rules_of(result) == ["windows"] and "24 min late" in result.violations[0].message
    assert [stop.start for stop in result.plan.routes[0].stops] == [40, 85]


def test_two_vehicles_swap_routes(line):
    day, plan = line
    one, other = (route.vehicle_name for route in plan.routes[:2])
    assert rules_of(edit(day, plan, [GiveRoute(route=1, vehicle=other)])) == ["names"]
    result = edit(day, plan, [GiveRoute(route=1, vehicle=other), GiveRoute(route=2, vehicle=one)])
    assert result.valid and [route.vehicle_name for route in result.plan.routes[:2]] == [other, one]


def test_a_further_trip_follows_a_loaded_one():
    day = by_weight([(10, 0, 6), (0, 10, 6), (0, 5, 6)], [{"max_trips": 3, "reload_time": 7}])
    plan = edit(day, planned(day, ["1"]), [MarkLoaded(route=1), StartRoute(customer="2", vehicle=1)]).plan
    assert plan.vehicles == 1 and [route.departure for route in plan.routes] == [0, 27]
    result = edit(day, plan, [StartRoute(customer="3", vehicle=1, trip=2)])
    assert result.valid and stops_of(result.plan) == [["1"], ["3"], ["2"]] and result.plan.routes[0] is plan.routes[0]
    with pytest.raises(InputError, match="cannot come before route 1"):
        edit(day, plan, [StartRoute(customer="3", vehicle=1, trip=1)])


def test_the_parts_of_a_split_order_move_and_join():
    day = by_weight([(10, 0, 14), (0, 10, 1)], [{}, {"max_weight": 20, "fixed_cost": 900}], rules={"split": "free"})
    plan = solved(day)
    first, second = (number for number, stops in enumerate(stops_of(plan), 1) if "1" in stops)
    with pytest.raises(InputError, match="is split over routes"):
        edit(day, plan, [StartRoute(customer="1", vehicle="v0")])
    assert edit(day, plan, [StartRoute(customer="1", vehicle="v0", source=first)]).valid
    joined = edit(day, plan, [Put(customer="1", route=second, source=first), GiveRoute(route=second, vehicle="v1")])
    assert joined.valid and sum(stops.count("1") for stops in stops_of(joined.plan)) == 1


def test_what_does_not_fit_is_one_sentence(tmp_path):
    cages = [{"product": "cage", "count": count, "weight": 10 * count, "ready": True} for count in (3, 3)]
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": name, "x": 1, "y": 1, "goods": [line]} for name, line in zip("ab", cages, strict=True)],
        pallet_types=[{"product": "cage", "length": 1, "width": 1}],
        vehicle_types=[
            {"id": "van", "length": 2, "width": 2},
            {"id": "light", "length": 3, "width": 2, "max_weight": 50},
        ],
    )
    plan = stowroute.load(day, [stowroute.GivenRoute((name,), "van") for name in "ab"], workers=1).plan
    result = edit(day, plan, [Put(customer="b", route=1)])
    assert [violation.message for violation in result.violations] == ["2 pallets do not fit: 2 for b"]
    assert len(result.plan.routes[0].pallets) == 4
    assert edit(day, result.plan, [MarkLoaded(route=1)]).violations == result.violations
    heavy = edit(day, result.plan, [GiveRoute(route=1, vehicle="light")])
    assert rules_of(heavy) == ["weight"] and len(heavy.plan.routes[0].pallets) == 6
    assert edit(day, result.plan, [StartRoute(customer="b", vehicle="van")]).valid
    for ending in ("html", "pdf", "xlsx", "csv", "zip"):
        stowroute.report(day, result.plan, tmp_path / f"plan.{ending}")


def test_a_part_that_does_not_fit_is_not_lost():
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "a", "x": 1, "y": 0, "boxes": [{"type": "crate", "count": 4}]}],
        box_types=[{"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 5}],
        vehicle_types=[{"id": name, "length": n, "width": 1, "height": 1} for name, n in (("van", 2), ("bike", 1))],
        rules={"split": "forced"},
    )
    box = {"customer": "a", "type": "crate", "y": 0, "z": 0, "length": 1, "width": 1, "height": 1}
    route = {"vehicle_type": "van", "stops": [{"customer": "a"}], "boxes": [box | {"x": x} for x in (0, 1)]}
    plan = stowroute.Plan(status="feasible", cost=4, distance=4, vehicles=2, routes=[route, route])
    short = edit(day, plan, [GiveRoute(route=1, vehicle="bike")])
    assert rules_of(short) == ["fit"] and short.violations[0].amount == 1 and short.plan.routes[0].weight == 5
    assert edit(day, short.plan, [GiveRoute(route=1, vehicle="van")]).valid


def test_boxes_that_do_not_fit():
    day = with_boxes((3, 2, 2), [[(2, 2, 2)], [(1, 2, 2), (1, 2, 2)]])
    result = edit(day, planned(day, ["1"], ["2"]), [Put(customer="2", route=1)])
    assert [violation.message for violation in result.violations] == ["1 box does not fit: 1 for 2"]


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ([MarkLoaded(route=1), TakeOff(customer="1")], "move 2: route 1 is loaded"),
        ([MarkLoaded(route=1), Put(customer="4", route=1)], "move 2: route 1 is loaded"),
        ([GiveRoute(route=1, vehicle="D")], "D is off the road"),
        ([StartRoute(customer="1", vehicle="v0")], "no vehicle of type v0 is free, with 1 off the road"),
        ([GiveRoute(route=1, vehicle="Z9")], "there is no vehicle 'Z9'"),
        ([Put(customer="9", route=1)], "the instance has no customer '9'"),
        ([Put(customer="4", route=4)], "no route 4"),
        ([Put(customer="4", route=1, position=4)], "position: should be from 1 to 3"),
        ([{"move": "putt"}], "move 1: move: should be one of .*did you mean 'put'"),
        ([{"move": "put", "customer": "4", "route": 0}], "move 1: .*route"),
        ([7], "move 1: should be an object"),
        ("put", "moves: should be a list"),
    ],
)
def test_a_move_that_cannot_be_made(line, moves, message):
    day, plan = line
    with pytest.raises(InputError, match=message):
        edit(day, plan.model_copy(update={"out": ("D",)}), moves)


def test_late_and_cancelled_orders(line):
    day, plan = line
    late = changed(day, customers=[*fields(day)["customers"][1:], {"id": "new", "x": 15, "y": 0, "weight": 1}])
    with pytest.raises(InputError, match="route 1: customer 1 is no longer in the instance"):
        edit(late, plan, [Put(customer="new", route=2)])
    assert edit(late, plan, [TakeOff(customer="1"), Put(customer="new", route=1)]).plan.status == "feasible"


def test_nothing_leaves_before_now(line):
    day, plan = line
    plan = edit(day, plan, [TakeOff(customer="6")]).plan.model_copy(update={"now": 5.0})
    assert edit(day, plan, [StartRoute(customer="6", vehicle="v0")]).plan.routes[-1].departure == 5


def test_the_commands(line, command, tmp_path):
    day, plan, new = (tmp_path / name for name in ("day.json", "plan.json", "new.json"))
    stowroute.write(line[0], day), stowroute.write(line[1], plan)
    status, said, _ = command("edit", day, plan, "--put", 4, "1:1", "--loaded", 1, "-o", new)
    assert status == 0 and "4: old route 2" in said and stowroute.read_plan(new).routes[0].loaded
    status, said, _ = command("edit", day, plan, "--put", 3, 1, "--report", tmp_path / "plan.html")
    assert status == 1 and "32 kg over" in said and "keeps every rule" not in said
    assert command("edit", day, new, "--reverse", 1)[0] == command("edit", day, plan, "--reverse", "x")[0] == 2
    status, said, _ = command("places", day, plan, 3)
    assert status == 0 and "route 2 (" in said and "route 1: " in said


def any_move(day, plan, rng):
    name, route = rng.choice(day.customers).id, rng.randint(1, max(len(plan.routes), 1))
    source = rng.choice([number for number, stops in enumerate(stops_of(plan), 1) if name in stops] or [None])
    vehicles = [label for kind in day.vehicle_types for label in (kind.id, *(kind.names or ()))]
    vehicle = rng.choice(vehicles + [own.vehicle for own in plan.routes if own.vehicle])
    put = Put(customer=name, route=route, position=rng.choice([None, None, 1, 2]), source=source)
    others = [TakeOff(customer=name), Reverse(route=route), MarkLoaded(route=route, loaded=rng.random() < 0.5)]
    return rng.choice(
        [put] * 5
        + others
        + [StartRoute(customer=name, vehicle=vehicle, source=source), GiveRoute(route=route, vehicle=vehicle)]
    )


@pytest.mark.parametrize("cargo", ["weight", *(pytest.param(c, marks=pytest.mark.long) for c in ("pallets", "boxes"))])
def test_any_moves_are_judged_truly(cargo, trial):
    """No fault may be of the editor's own making, such as a wrong total or a piece in the air."""
    day, rng = any_day(trial, cargo), random.Random(trial)
    plan = first = solved(day)
    for _ in range(25):
        try:
            result = edit(day, plan, [move := any_move(day, plan, rng)])
        except InputError:
            continue
        assert list(result.violations) == check(day, result.plan), move
        assert result.valid == (result.plan.status != "invalid")
        assert not OF_THE_EDITOR.intersection(rules_of(result)), (move, result.violations)
        if result.valid and not result.plan.unserved:
            assert stowroute.replan(day, result.plan).plan.routes == result.plan.routes
        plan = result.plan if result.valid or rng.random() < 0.7 else first
