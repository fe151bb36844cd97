import importlib
import shutil
import subprocess
import sys

import pytest

import stowroute
from stowroute.planning.options import Options
from tests.builders import DATA, ROOT


@pytest.mark.long
def test_it_reports_the_gap_to_the_reference(tmp_path):
    for folder in ("food-service", "reference"):
        (tmp_path / folder).mkdir()
    shutil.copy(DATA / "small-8-2.json", tmp_path / "food-service")
    (tmp_path / "reference/small-optima.csv").write_text("instance,cost\nsmall-8-2,100\n")
    arguments = [sys.executable, ROOT / "scripts/benchmark.py", tmp_path, "small", "--method", "exact"]
    assert "mean gap +51.58%" in subprocess.run(arguments, capture_output=True, text=True, check=True).stdout


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def test_a_best_known_cost_is_worked_out_from_its_routes(benchmarks, tmp_path):
    shutil.copy(DATA / "dialect.vrp", tmp_path)
    (tmp_path / "dialect.sol").write_text("Route #1: 2 0 3\nRoute #3: 4\nCost: 66000\n")
    # A van for 5 and 20 driven, the lorry for 8 and 12 at a price of 2, and a prize of 9.
    assert benchmarks("sets").SETS["mdvrptw"].reference(tmp_path, tmp_path / "dialect.vrp") == 66


@pytest.mark.parametrize(("bound", "status"), [(60, 0), (66, 0), (66.01, 1)])
def test_a_bound_above_a_known_cost_is_reported(benchmarks, bound, status, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "routing/MDVRPTW").mkdir(parents=True)
    shutil.copy(DATA / "dialect.vrp", folder)
    (folder / "dialect.sol").write_text("Route #1: 2 0 3\nRoute #3: 4\nCost: 66000\n")
    plan = stowroute.Plan(status="feasible", cost=70, distance=0, vehicles=0, routes=(), bound=bound)
    monkeypatch.setattr(stowroute, "solve", lambda *_, bound, **__: bound and plan)
    monkeypatch.setattr(sys, "argv", ["check_bounds.py", str(tmp_path)])
    assert importlib.import_module("check_bounds").main() == status
    assert f"1 runs, 1 bounds compared, {status} above a known cost" in capsys.readouterr().out


def test_pyvrp_plans_depots_trips_bans_and_prizes(benchmarks):
    pytest.importorskip("pyvrp")
    day = stowroute.read(DATA / "dialect.vrp")
    plan = benchmarks("peer").solve_with_pyvrp(day, Options(0.2))[0]
    assert (plan.cost, plan.vehicles, len(plan.routes), plan.skipped) == (66, 2, 3, ("5",))
    assert stowroute.check(day, plan) == []


def test_vroom_plans_the_day_that_is_cut_down_for_it(benchmarks):
    pytest.importorskip("vroom")
    day = benchmarks("vroom_day").cut_down_for_vroom(stowroute.generate("working-day", 25))
    plan, _, note = benchmarks("vroom_peer").solve_with_vroom(day, Options(1, workers=1))
    assert (plan.status, plan.cost) == ("feasible", pytest.approx(float(note.split()[-1]), abs=0.05))
    assert stowroute.check(day, plan) == []


def test_sets_are_compared_by_ratios_of_complete_plans(benchmarks):
    def plan(cost, *unserved):
        left = [{"customer": name, "reason": "none"} for name in unserved]
        return stowroute.Plan(status="feasible", cost=cost, distance=0, vehicles=0, routes=(), unserved=left)

    comparison = benchmarks("comparison")
    runs = [("a", plan(102), plan(100), 100), ("b", plan(9), plan(10), 9), ("b", plan(1, "C1"), plan(10), 9)]
    lines = [line.split()[:5] for line in comparison.by_set([comparison.Pair(*run) for run in runs])]
    assert lines[1:] == [
        ["a", "1", "+2.00%", "+0.00%", "+2.00%"],
        ["b", "1", "+0.00%", "+11.11%", "-10.00%"],
        ["all", "2", "+1.00%", "+5.56%", "-4.00%"],
    ]


@pytest.mark.long
def test_the_tuning_script_lists_and_tunes_constants(tmp_path):
    (tmp_path / "food-service").mkdir()
    shutil.copy(DATA / "small-8-2.json", tmp_path / "food-service")

    def tune(*words):
        arguments = [sys.executable, ROOT / "scripts/tune.py", tmp_path, "small", *words]
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.splitlines()

    assert {"--tune hot=0.35", "--tune sketch.tries=1", "--tune pallets.steps=14"} <= set(tune())
    *rounds, hot, steps = tune("hot", "pallets.steps", "--rounds", "2", "--time", "0.2")
    assert (len(rounds), hot[:11], steps[:21]) == (2, "--tune hot=", "--tune pallets.steps=")


def test_pyvrp_takes_backhauls_last_and_never_alone(benchmarks):
    pytest.importorskip("pyvrp")
    day = stowroute.read(DATA / "backhauls.vrp")
    plan = benchmarks("peer").solve_with_pyvrp(day, Options(0.2))[0]
    assert (plan.status, stowroute.check(day, plan)) == ("feasible", [])
    assert benchmarks("tallies").routes_of_backhauls_alone(day, plan) == 0
    backhaul = next(customer.id for customer in day.customers if not customer.weight)
    alone = stowroute.Route(vehicle_type=day.vehicle_types[0].id, stops=[{"customer": backhaul}])
    assert benchmarks("tallies").routes_of_backhauls_alone(day, plan.model_copy(update={"routes": (alone,)})) == 1


@pytest.mark.parametrize(("x", "y", "loose"), [(130, 0, 0), (140, 60, 0), (141, 0, 1), (130, 80, 1), (10, 80, 0)])
def test_a_free_run_ends_at_a_pallet_in_line_or_at_the_wall(benchmarks, x, y, loose):
    day = stowroute.Instance(
        customers=[],
        pallet_types=[{"product": "p", "length": 130, "width": 80}],
        vehicle_types=[{"id": "van", "length": 400, "width": 200}],
    )
    pallets = [
        {"id": 1, "product": "p", "x": x, "y": y, "length": 130, "width": 80, "goods": []} for x, y in ((0, 0), (x, y))
    ]
    route = {"vehicle_type": "van", "stops": [], "pallets": pallets}
    plan = stowroute.Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])
    assert benchmarks("tallies").loads_with_free_run(day, plan) == loose


@pytest.mark.long
def test_container_problems_are_packed(tmp_path):
    (tmp_path / "containers").mkdir()
    shutil.copy(DATA / "containers.txt", tmp_path / "containers/BR1.txt")
    arguments = [sys.executable, ROOT / "scripts/benchmark.py", tmp_path, "containers", "--problems", "2"]
    output = subprocess.run([*arguments, "--time", "0.2"], capture_output=True, text=True, check=True).stdout
    assert "Stowroute: 1 runs, mean fill BR1-7" in output


@pytest.mark.long
def test_the_quota_peer_runs_in_place_of_the_search(benchmarks):
    day = stowroute.generate("appliances", 6)
    peer = benchmarks("quota").QuotaThenLoad(day, Options(time_limit=1, method="lns", workers=1))
    assert not peer.run().unserved
    assert len(peer.notes) == 3


@pytest.mark.long
def test_replanning_is_compared_with_a_fresh_solve(benchmarks, monkeypatch):
    replanning = benchmarks("replanning")
    monkeypatch.setattr(replanning, "REPLAN_SECONDS", 0.5)
    monkeypatch.setattr(replanning, "FRESH_SECONDS", 0.5)
    day = stowroute.read(ROOT / "examples/day-100.json")
    plan = stowroute.solve(day, iterations=500, workers=1)
    note = replanning.compare_replanning(day, plan, Options(workers=1))
    assert f"feasible, {round(0.75 * plan.vehicles)} loaded routes identical" in note
    assert "afresh, feasible" in note
