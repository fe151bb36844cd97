import csv
import threading

import pytest

import stowroute
from tests.builders import DATA, DAY, by_weight, changed, random_box_day, with_boxes

with (DATA / "cases/expected.csv").open() as table:
    CASES = list(csv.DictReader(table))


@pytest.mark.parametrize("method", ["auto", "lns"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_cases(case, method, command, tmp_path):
    path, output = DATA / f"cases/{case['case']}.json", tmp_path / "plan.json"
    assert command("solve", path, "-o", output, "--method", method, "--iterations", 1000)[0] == int(case["exit_status"])
    if case["vehicles"]:
        plan = stowroute.read_plan(output)
        assert (plan.vehicles, len(plan.unserved)) == (int(case["vehicles"]), int(case["unserved"]))
        assert plan.cost == pytest.approx(float(case["cost"] or plan.cost), abs=0.005)  # given to the penny
        assert stowroute.check(stowroute.read(path), plan) == []


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (by_weight([(1, 0, 1), (1, 0, 11)]), ["even alone", "1 over the limit of 10"]),
        (by_weight([(1, 0, 1), (9, 0, 1, {"window": [0, 4]})]), ["even alone", "at 9", "closes at 4"]),
        (by_weight([(9, 0, 1)], depot={"x": 0, "y": 0, "window": [100, 110]}), ["the depot at 118", "closes at 110"]),
        (by_weight([(1, 0, 6), (2, 0, 7)], [{"count": 1}]), ["no room in this plan", "7", "1 of 1"]),
        (by_weight([(1, 0, 6)], [{"count": 0}]), ["count of 0"]),
        (stowroute.read(DATA / "cases/no-road.json"), ["even alone", "no road"]),
        (stowroute.read(DATA / "cases/item-fits-no-pallet.json"), ["even alone", "volume of", "for a pallet"]),
        (with_boxes((4, 2, 2), [[(1, 1, 3)]]), ["even alone", "1 x 1 x 3", "4 x 2 x 2"]),
        (with_boxes((3, 3, 3), [[(2, 2, 2)] * 2]), ["even alone", "no arrangement", "2 boxes, 59.3%"]),
    ],
)
@pytest.mark.parametrize("method", ["exact", "lns"])
def test_an_unserved_customer_gets_a_reason_with_numbers(instance, words, method):
    plan = stowroute.solve(instance, method=method, iterations=300)
    (unserved,) = plan.unserved
    assert (plan.status, plan.bound) == ("incomplete", None)
    assert [word for word in words if word not in unserved.reason] == []


@pytest.mark.parametrize("method", ["exact", "lns"])
def test_a_customer_reached_only_by_way_of_another(method):
    roads = [[0, 1, None], [None, 0, 1], [1, None, 0]]
    plan = stowroute.solve(by_weight([(0, 0, 1)] * 2, travel={"distance": roads}), method=method, iterations=100)
    assert ([stop.customer for stop in plan.routes[0].stops], plan.cost) == (["1", "2"], 3)


def test_a_day_without_customers():
    plan = stowroute.solve(by_weight([]))
    assert (plan.status, plan.cost, plan.routes) == ("optimal", 0, ())


def test_the_vehicle_leaves_late_rather_than_wait():
    (route,) = stowroute.solve(by_weight([(10, 0, 1, {"window": [50, 60], "service": 5})])).routes
    assert (route.departure, route.stops[0].arrival, route.arrival) == (40, 50, 65)


def test_progress_comes_in_the_callers_thread_and_nothing_is_printed(capfd):
    heard = []
    plan = stowroute.solve(stowroute.read(DAY), 1, on_progress=lambda p: heard.append((threading.current_thread(), p)))
    assert {thread for thread, _ in heard} == {threading.current_thread()}
    assert heard[-1][1].cost == pytest.approx(plan.cost)
    assert capfd.readouterr() == ("", "")


def test_an_interruption_carries_the_best_plan():
    def interrupt(progress):
        if progress.cost:
            raise KeyboardInterrupt

    instance = stowroute.read(DAY)
    with pytest.raises(stowroute.Interrupted) as stop:
        stowroute.solve(instance, 600, on_progress=interrupt)
    assert stop.value.plan.status == "feasible"
    assert stowroute.check(instance, stop.value.plan) == []


def test_a_plan_that_fails_validation_is_never_returned(five, monkeypatch):
    monkeypatch.setattr("stowroute.validators.check.check", lambda *_: [stowroute.Violation("weight", "too heavy")])
    with pytest.raises(RuntimeError, match="too heavy"):
        stowroute.solve(five)


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"method": "fast"},
        {"iterations": -1},
        {"seed": 0.5},
        {"workers": 0},
    ],
)
def test_bad_options_are_named(five, options):
    with pytest.raises(stowroute.InputError, match=next(iter(options)).replace("_", " ")):
        stowroute.solve(five, **options)


@pytest.mark.parametrize("instance", [stowroute.read(DAY), random_box_day(0, 30)], ids=["pallets", "boxes"])
def test_a_warm_start_is_kept_whole(instance):
    plan = stowroute.solve(instance, iterations=1500)
    assert stowroute.solve(instance, iterations=0, start=plan).cost == pytest.approx(plan.cost)
    assert stowroute.solve(instance, iterations=300, start=plan).cost <= plan.cost + 1e-6


def test_a_warm_start_that_does_not_fit_is_repaired(five):
    assert stowroute.solve(five, method="lns", iterations=0, start=[["3", "1", "2", "4", "5"]]).status == "feasible"


def test_a_warm_start_from_looser_rules_is_repaired():
    loose = stowroute.read(DATA / "cases/pass-a-mixed-pallet-adapted.json")
    strict = changed(loose, rules={"unloading": "straight"})
    assert stowroute.solve(strict, method="lns", iterations=100, start=stowroute.solve(loose)).vehicles == 2


def test_the_public_names():
    assert all(getattr(stowroute, name) for name in stowroute.__all__)
    assert {"read", "solve", "check", "write", "Instance"} <= set(stowroute.__all__)
