"""A vehicle that breaks down on the road. `--trials 0:300` is the long run."""

import random

import pytest

import stowroute
from stowroute import InputError, Instance, check
from stowroute.instances.breakdowns import as_it_stands, is_broken_down
from tests.builders import ROOT, by_weight, changed, fields
from tests.planning.edited_days import any_day, solved, stops_of

TRIALS = 16
QUICKLY = {"method": "lns", "iterations": 300, "workers": 1}


@pytest.fixture(scope="module")
def day():
    """A van serves customers at 10, 20 and 30 along a road, and another is spare."""
    stops = [(10 * n, 0, n, {"id": name, "window": [0, 10 * n + 60]}) for n, name in enumerate("ABC", 1)]
    stops[0][3]["position"], stops[2][3]["position"] = "first", "last"
    return by_weight(stops, [{"names": ["V1", "V2", "V3"], "fixed_cost": 100}])


@pytest.fixture(scope="module")
def broken(day):
    """Half-way from A to B."""
    plan = stowroute.solve(day, **QUICKLY)
    return stowroute.replan(day, plan, now=plan.routes[0].stops[0].departure + 5, out=["V1"], **QUICKLY)


def test_a_spare_fetches_the_goods_from_where_it_stands(day, broken):
    towed, spare = stops_of(broken.plan)
    assert towed == ["A", "B (left on V1)", "C (left on V1)"]
    assert (sorted(spare[:2]), spare[2:]) == (["B (from V1)", "C (from V1)"], ["B", "C"])
    assert [route.distance for route in broken.plan.routes] == [30, 60]
    assert [route.weight for route in broken.plan.routes] == [6, 0]
    assert broken.plan.routes[1].departure >= broken.plan.now
    assert [(change.customer, change.before, change.after) for change in broken.changes] == [
        ("B", (1,), (2,)),
        ("C", (1,), (2,)),
    ]
    assert (broken.plan.cost, check(day, broken.plan)) == (290, [])


def test_the_goods_are_no_longer_at_the_depot(day, broken):
    result = stowroute.edit(day, broken.plan, [{"move": "reverse", "route": 2}])
    assert "transfer" in " ".join(map(str, result.violations))
    with pytest.raises(InputError, match="has broken down"):
        stowroute.edit(day, broken.plan, [{"move": "reverse", "route": 1}])


def test_with_no_other_vehicle_its_customers_are_unserved(day):
    alone = changed(day, vehicle_types=[fields(day)["vehicle_types"][0] | {"names": ["V1"]}])
    plan = stowroute.solve(alone, **QUICKLY)
    new = stowroute.replan(alone, plan, now=plan.routes[0].stops[1].start, out=["V1"], **QUICKLY).plan
    assert ({entry.customer for entry in new.unserved}, check(alone, new)) == ({"C", "C (from V1)"}, [])


def test_the_spare_may_break_down_too(day, broken):
    now = broken.plan.routes[1].stops[2].start
    new = stowroute.replan(day, broken.plan, now=now, out=["V1", "V2"], **QUICKLY).plan
    assert stops_of(new)[2] == ["C (from V1) (from V2)", "C"]
    assert (new.unserved, check(day, new)) == ((), [])


def test_every_command_reads_the_plan_with_the_same_day(day, broken, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stowroute.write(day, "day.json")
    stowroute.write(broken.plan, "plan.json")
    assert command("check", "day.json", "plan.json")[0] == 0
    reports = [word for kind in ("html", "pdf", "csv", "xlsx", "zip", "svg") for word in ("-o", f"plan.{kind}")]
    assert command("report", "day.json", "plan.json", *reports)[0] == 0
    status, output, _ = command("replan", "day.json", "plan.json", "-o", "same.json")
    assert (status, stowroute.read_plan("same.json")) == (0, broken.plan)
    assert "3 of 3 customers served" in output and "Broken down: V1, before B" in output
    assert stowroute.explain_cost(day, broken.plan).total == broken.plan.cost
    for words in (["load", "day.json", "plan.json"], ["solve", "day.json", "--start", "plan.json"]):
        status, _, errors = command(*words)
        assert (status, "use replan or edit" in errors) == (2, True), errors


def test_a_customer_whose_goods_are_aboard_cannot_be_dropped_from_the_day(day, broken):
    fewer = Instance(**fields(day) | {"customers": fields(day)["customers"][:2]})
    with pytest.raises(InputError, match="customer C was on the route of vehicle V1"):
        stowroute.replan(fewer, broken.plan)


@pytest.mark.parametrize("cargo", ["weight", *(pytest.param(c, marks=pytest.mark.long) for c in ("pallets", "boxes"))])
def test_any_vehicle_may_break_down_at_any_time(cargo, trial):
    day, rng, now = any_day(trial, cargo), random.Random(trial), 0.0
    plan = solved(day)
    for _ in range(2):
        going = [n for n, r in enumerate(plan.routes) if r.stops[-1].start > now and not is_broken_down(plan, r)]
        if not going:
            return
        route = plan.routes[number := rng.choice(going)]
        now = rng.uniform(max(route.departure, now), route.stops[-1].start)
        try:
            new = stowroute.replan(
                day, plan, now=now, out=[route.vehicle_name or route.vehicle or number + 1], **QUICKLY
            )
        except InputError as error:
            is_split = "split order" in str(error) or "part of customer" in str(error)
            assert is_split or (day.travel and "no way back" in str(error)), error
            return
        plan, now = new.plan, new.plan.now
        assert check(day, plan) == check(as_it_stands(day, plan), plan) == []
        towed = plan.routes[new.origins.index(number + 1)]
        served = [stop for stop in route.stops if stop.start <= now]
        assert (list(towed.stops[: len(served)]), towed.departure) == (served, route.departure)
        assert is_broken_down(plan, towed) and towed.weight == route.weight
        is_its = (r.vehicle == towed.vehicle for r in plan.routes if r.vehicle and r.departure > towed.departure)
        assert not any(is_its)


@pytest.mark.long
def test_the_rescuer_is_told_the_labels_of_the_pallets_to_take():
    folder = ROOT / "examples/morning"
    day = stowroute.read(folder / "orders.csv", setup=folder / "depot.xlsx")
    old = stowroute.read_plan(folder / "plan.json")
    plan = stowroute.replan(day, old, now="09:00", out=["L1"], **QUICKLY).plan
    (sender,) = (c for c in as_it_stands(day, plan).customers if c.id == "C24 (from L1)")
    labels = [pallet.id for pallet in old.routes[1].pallets if pallet.goods[0].customer == "C24"]
    assert labels and [line.details["description"] for line in sender.collect.goods] == [
        f"Take the pallet labelled #{label} on L1" for label in labels
    ]
