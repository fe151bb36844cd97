"""`load`, `solve(start=)`, `tradeoff` and `batch` under a planner's rules."""

import json
import random
from dataclasses import replace

import pytest

import stowroute
from stowroute import GivenRoute, InputError, Instance
from stowroute.instances.given import as_given
from tests.builders import CONTROL_RULES, by_weight, changed, featured_day, fields, with_control

TRIALS = 9
pytestmark = pytest.mark.filterwarnings("ignore")


def day(*rules, trips=1, **extra):
    """Customers a to d, with these fields in turn, and three vans."""
    rules = [*rules, *[{}] * (4 - len(rules))]
    customers = [(1 + at, at % 2, 1, {"id": "abcd"[at]} | own) for at, own in enumerate(rules)]
    return by_weight(customers, [{"id": "van", "names": ["X", "Y", "Z"], "max_weight": 2, "max_trips": trips}], **extra)


def on(name, stops):
    return GivenRoute(tuple(stops), vehicle_name=name)


def sheets(plan):
    return [(route.vehicle_name, "".join(stop.customer for stop in route.stops)) for route in plan.routes]


def test_given_names_stay_and_the_rest_are_the_cheapest():
    instance = day({"usual_vehicle": "X"}, {}, {"usual_vehicle": "Z"}, costs={"moved_stop": 7})
    plan = stowroute.load(instance, [on("Y", "ab"), ["c", "d"]]).plan
    assert sheets(plan) == [("Y", "ab"), ("Z", "cd")]
    assert plan.cost == pytest.approx(stowroute.load(instance, [["a", "b"], ["c", "d"]]).plan.cost + 7)


def test_routes_with_one_name_are_its_trips():
    routes = [on("Z", "ab"), on("Z", "cd")]
    plan = stowroute.load(day(trips=2), routes).plan
    assert (sheets(plan), plan.vehicles) == ([("Z", "ab"), ("Z", "cd")], 1)
    first, second = stowroute.load(day(), routes).routes
    assert (first.status, second.status) == ("loaded", "impossible")
    assert "trip 2 of vehicle Z" in second.reason


def test_routes_locked_to_one_vehicle_become_its_trips():
    plan = stowroute.load(day({"vehicle": "Y"}, {}, {"vehicle": "Y"}, trips=2), [["a", "b"], ["c", "d"]]).plan
    assert sheets(plan) == [("Y", "ab"), ("Y", "cd")]


@pytest.mark.parametrize(
    ("rules", "names", "status", "words"),
    [
        ([{}, {}, {"vehicle": "X"}], [None, "Y"], "impossible", "c is locked to the vehicle X, but"),
        ([{}, {}, {"vehicle": "X"}], ["X", None], "no_vehicle", "X, which drives given route 1"),
        ([{"vehicle": "X"}], [None, "X"], "no_vehicle", "as customer a is locked to it"),
        ([{}, {}, {"vehicle": "X"}, {"vehicle": "Y"}], [None, None], "impossible", "locked"),
        ([{}, {}, {"position": "last"}], [None, None], "impossible", "last"),
        ([{}, {}, {}, {"before": ["c"]}], [None, None], "impossible", "d must come before c"),
        ([{"together_with": ["d"]}], [None, None], "impossible", "with a (together_with), who is on given route 1"),
        ([{}, {}, {"before": ["a"]}], [None, None], "impossible", "with a (before), who is on given route 1"),
    ],
)
def test_the_route_that_breaks_a_rule_is_told_which(rules, names, status, words):
    first, second = stowroute.load(day(*rules), list(map(on, names, ["ab", "cd"]))).routes
    assert (first.status, second.status) == ("loaded", status)
    assert words in second.reason


def test_names_that_cannot_be_are_input_errors():
    with pytest.raises(InputError, match="route 1: unknown vehicle 'Q'"):
        stowroute.load(day(), [on("Q", "a")])
    with pytest.raises(InputError, match="route 2: vehicle 1 is called 'Y' here, but 'X' before"):
        stowroute.solve(day(trips=2), start=[replace(on("X", "a"), vehicle=1), replace(on("Y", "b"), vehicle=1)])


def test_lists_and_vroom_may_name_a_vehicle(tmp_path):
    (path := tmp_path / "routes").write_text("Z a b\nvan c\n")
    assert [(r.vehicle_type, r.vehicle_name) for r in stowroute.read_routes(path, day())] == [
        ("van", "Z"),
        ("van", None),
    ]
    steps = [{"type": "job", "id": 1, "description": "a"}]
    path.write_text(json.dumps({"code": 0, "routes": [{"description": "Y", "steps": steps}]}))
    assert sheets(stowroute.load(day(), stowroute.read_routes(path, day())).plan) == [("Y", "a")]


def test_a_vehicle_that_is_out_stays_out():
    instance = day()
    plan = stowroute.load(instance, [on("Y", "ab"), on("Z", "cd")]).plan.model_copy(update={"out": ("X",)})
    first, second = as_given(plan)
    again = stowroute.load(instance, [first, replace(second, vehicle_name=None)]).plan
    assert (sheets(again), again.out) == (sheets(plan), ("X",))
    assert "off the road" in stowroute.load(instance, [first, replace(second, vehicle_name="X")]).routes[1].reason
    solved = stowroute.solve(instance, method="lns", iterations=20, start=plan)
    assert (solved.out, {name for name, _ in sheets(solved)}) == (("X",), {"Y", "Z"})


def test_the_past_stays():
    instance = day({"window": [20, 90]}, trips=2)
    plan = stowroute.load(instance, [on("Y", "ab"), on("Y", "c"), on("Z", "d")]).plan
    plan = stowroute.replan(instance, plan, method="lns", iterations=20, now=plan.routes[0].departure + 0.5).plan
    again = stowroute.load(instance, plan).plan
    assert (again.now, again.routes) == (plan.now, plan.routes)
    assert stowroute.solve(instance, method="lns", iterations=20, start=plan).now == plan.now
    with pytest.raises(InputError, match="had left by the plan's now"):
        stowroute.load(day({"window": [0, 0]}, trips=2), plan)


def test_a_start_keeps_its_names_unless_others_are_cheaper():
    start = [on("Z", "ab"), on("Y", "cd")]
    for price, first in ((0, "Z"), (5, "X")):
        instance = day({"usual_vehicle": "X"}, costs={"moved_stop": price})
        plan = stowroute.solve(instance, method="lns", iterations=50, start=start)
        assert {name: set(stops) for name, stops in sheets(plan)} == {first: {"a", "b"}, "Y": {"c", "d"}}


def test_a_tradeoff_and_a_batch_keep_the_rules(tmp_path):
    instance = day({"vehicle": "Z", "position": "last"}, {}, {}, {"before": ["a"]})
    points = stowroute.tradeoff(instance, [0, 5], method="lns", iterations=30, vary="weight_gap")
    assert points and all(("Z", "da") in sheets(point.plan) for point in points)
    stowroute.write(instance, tmp_path / "day.json")
    (result,) = stowroute.batch([tmp_path / "day.json"], tmp_path / "out", method="lns", iterations=30, jobs=1)
    assert ("Z", "da") in sheets(stowroute.read_plan(result.path))


def test_a_solved_plan_comes_back_and_shuffled_routes_get_verdicts(trial):
    rng, plain = random.Random(trial), fields(featured_day(trial, 7))
    for kind in plain["vehicle_types"]:
        kind["max_trips"] = rng.choice([1, 1, 3])
    instance = Instance(**with_control(plain, rng, CONTROL_RULES))
    plan = stowroute.solve(instance, method="lns", iterations=30, workers=1)
    again = stowroute.load(instance, plan, 0.3, workers=1).plan
    assert [replace(r, planned=None) for r in as_given(again)] == [replace(r, planned=None) for r in as_given(plan)]
    assert again.cost <= plan.cost + 1e-4

    names = [name for kind in instance.vehicle_types for name in kind.names or ()]
    for _ in range(8):
        stops = [customer.id for customer in rng.sample(instance.customers, len(instance.customers))]
        size = rng.randint(1, 3)
        routes = [on(rng.choice([None, rng.choice([*names, None])]), stops[at : at + size]) for at in range(0, 7, size)]
        whole = changed(instance, rules=instance.rules.model_copy(update={"split": "never"}))
        result = stowroute.load(whole, routes, 0.05, workers=1)
        loaded = [route for route, verdict in zip(routes, result.routes, strict=True) if verdict.status == "loaded"]
        assert stowroute.check(whole, result.plan) == []
        assert {(r.vehicle_name, r.stops) for r in loaded if r.vehicle_name} <= {
            (r.vehicle_name, r.stops) for r in as_given(result.plan)
        }
