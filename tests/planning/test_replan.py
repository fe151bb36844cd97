import pytest

import stowroute
from stowroute import InputError, Instance
from stowroute.planning.results import Change
from tests.builders import FIVE, by_weight, changed, featured_day, fields
from tests.planning.working_days import as_loaded

CUSTOMERS = [(10, 0, 5), (10, 1, 4), (-10, 0, 5), (-10, 1, 4), (0, 10, 5)]
DAY = by_weight(CUSTOMERS, [{"fixed_cost": 5}])


@pytest.fixture(scope="module")
def old():
    return stowroute.load(DAY, [["1", "2"], ["3", "4"], ["5"]]).plan


def test_a_route_stays_loaded_in_every_later_replan(old, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stowroute.write(by_weight([*CUSTOMERS, (10, 1, 5)]), "day.json")  # who would fill route 1
    stowroute.write(old, "0.json")
    assert command("replan", "day.json", "0.json", "--loaded", "1", "-o", "1.json")[0] == 0
    assert command("replan", "day.json", "1.json", "--loaded", "2", "-o", "2.json")[0] == 0
    assert command("solve", "day.json", "--start", "2.json", "-o", "3.json")[0] == 0
    first, second, third = (stowroute.read_plan(f"{number}.json").routes for number in (1, 2, 3))
    assert first[0] == as_loaded(old.routes[0]) and not any(route.loaded for route in first[1:])
    assert second[:2] == third[:2] == (first[0], as_loaded(first[1]))


def test_a_loaded_route_takes_no_more_and_the_others_do(old):
    day = by_weight([*CUSTOMERS, (10, 0.5, 1), (-10, 0.5, 1)], [{"fixed_cost": 5}])
    result = stowroute.replan(day, old, loaded=[1])
    assert result.plan.routes[0] == as_loaded(old.routes[0])
    assert (result.plan.status, result.loaded, result.origins) == ("feasible", (1,), (1, 2, 3))
    assert set(result.changes) == {Change("6", (), (3,)), Change("7", (), (2,))}


def test_the_mark_in_the_plan_counts_and_the_summary_says_what_moved(old, command, tmp_path):
    marked = fields(old)
    marked["routes"][2]["loaded"] = True
    stowroute.write(stowroute.Plan(**marked), tmp_path / "old.json")
    stowroute.write(changed(DAY, customers=DAY.customers[2:]), tmp_path / "day.json")
    status, output, _ = command("replan", tmp_path / "day.json", tmp_path / "old.json", "-o", tmp_path / "new.json")
    assert status == 0
    for line in ("route 3 is now route 2", "loaded, and kept: route 2", "1: old route 1 (v0) > cancelled"):
        assert line in output
    assert stowroute.read(tmp_path / "new.json").routes[1].loaded
    assert command("replan", tmp_path / "day.json", tmp_path / "old.json", "--loaded", "1-2")[0] == 2


@pytest.mark.parametrize(
    ("day", "message"),
    [
        (changed(DAY, customers=DAY.customers[1:]), "route 1 is loaded, but its customer 1 is no longer"),
        (by_weight([(10, 0, 6), *CUSTOMERS[1:]]), "route 1 is loaded, but .* weight"),
        (by_weight([(12, 0, 5), *CUSTOMERS[1:]]), "route 1 is loaded, but .*windows"),
        (by_weight([(10, 0, 5, {"apart_from": ["2"]}), *CUSTOMERS[1:]]), "route 1 is loaded, but .*apart"),
        (by_weight(CUSTOMERS, [{"count": 1}]), "routes 1, 2 are loaded on v0, but its count is now 1"),
        (by_weight(CUSTOMERS, [{"id": "other"}]), "route 2 is loaded, but its vehicle type"),
    ],
)
def test_a_change_that_contradicts_a_loaded_route_names_it(old, day, message):
    with pytest.raises(InputError, match=message):
        stowroute.replan(day, old, loaded=[1, 2])


def test_changed_goods_contradict_a_pallet_load(five_plan):
    day = fields(stowroute.read(FIVE))
    first = next(c for c in day["customers"] if c["id"] == five_plan.routes[0].stops[0].customer)
    first["goods"][0]["count"] += 1
    with pytest.raises(InputError, match=r"route 1 is loaded, but .*picking"):
        stowroute.replan(Instance(**day), five_plan, loaded=[1])
    assert stowroute.replan(Instance(**day), five_plan, loaded=[2]).plan.routes[1] == as_loaded(five_plan.routes[1])


def test_an_added_line_is_named(five_plan):
    day = fields(stowroute.read(FIVE))
    first = next(c for c in day["customers"] if c["id"] == five_plan.routes[0].stops[0].customer)
    first["goods"].append(first["goods"][0])
    with pytest.raises(InputError, match=f"0 of the .* in line {len(first['goods']) - 1} .* customer {first['id']}"):
        stowroute.replan(Instance(**day), five_plan, loaded=[1])


@pytest.mark.parametrize("gap_price", [0, 2])
def test_progress_counts_the_loaded_routes(old, gap_price):
    heard, day = [], changed(DAY, costs={"weight_gap": gap_price})
    result = stowroute.replan(day, old, 1, loaded=[1, 3], method="lns", on_progress=heard.append)
    assert heard[-1].cost == pytest.approx(result.plan.cost, abs=1e-3)


def test_a_route_number_must_exist(old):
    with pytest.raises(InputError, match="routes 1 to 3, and no route 0"):
        stowroute.replan(DAY, old, loaded=[0])


def test_the_rest_of_a_split_order_follows_its_change():
    before, after = (by_weight([(1, 0, weight)], rules={"split": "forced"}) for weight in (23, 17))
    plan = stowroute.solve(before)
    full = [number for number, route in enumerate(plan.routes, 1) if route.weight == 10]
    assert sorted(r.stops[0].weight for r in stowroute.replan(after, plan, loaded=full[:1]).plan.routes) == [7, 10]
    with pytest.raises(InputError, match="orders less than is aboard"):
        stowroute.replan(after, plan, loaded=full)


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.long(quick=3)
def test_loaded_routes_stay_under_any_features(seed):
    day = featured_day(seed)
    plan = stowroute.solve(day, method="lns", iterations=50, workers=1)
    loaded = range(1 + seed % 2, plan.vehicles + 1, 2)
    result = stowroute.replan(day, plan, loaded=loaded, method="lns", iterations=50, workers=1)
    assert all(
        result.plan.routes[result.origins.index(number)] == as_loaded(plan.routes[number - 1]) for number in loaded
    )
    assert stowroute.check(day, result.plan) == []
    assert (len(result.plan.unserved), result.plan.cost) <= (len(plan.unserved), plan.cost * 1.01)
