import subprocess
import sys

import pytest

import stowroute
from tests.builders import DATA, FIVE, ROOT


def test_solve_check_and_report(command, tmp_path):
    plan = tmp_path / "plan.json"
    status, summary, _ = command("solve", FIVE, "-o", plan, "--set", "costs.mixed_order=5")
    assert (status, "optimal" in summary, "157.77" in summary, "2 > 5 > 3" in summary) == (0, True, True, True)
    assert command("check", FIVE, plan)[0] == 0
    status, verdict, _ = command("check", FIVE, plan, "--set", "vehicle_types.0.count=1")
    assert (status, "fleet: 2 vehicles" in verdict) == (1, True)
    assert command("report", FIVE, plan, "-o", tmp_path / "plan.png")[0] == 0
    assert (tmp_path / "plan.png").stat().st_size > 10_000


def test_load_says_what_does_not_fit(command, tmp_path):
    (routes := tmp_path / "routes.txt").write_text("2 5 3 4\n1\n")
    status, summary, _ = command("load", FIVE, routes, "-o", tmp_path / "plan.json")
    assert (status, "route 1: proven not to fit" in summary, "route 2: loaded" in summary) == (1, True, True)
    assert command("solve", FIVE, "--start", routes)[0] == 0


def test_tradeoff_gives_a_table_a_plot_and_plans(command, tmp_path):
    status, table, _ = command(
        "tradeoff", FIVE, "--prices", "1,5", "-o", tmp_path / "t.svg", "--plans", tmp_path / "plans"
    )
    assert (status, "455.94" in table, "481.40" in table) == (0, True, True)
    assert "price 5" in (tmp_path / "t.svg").read_text()
    assert stowroute.read_plan(tmp_path / "plans/price-5.plan.json").mixed_orders == 0


def test_box_plans_in_the_krebs_format(command, tmp_path):
    instance, plan = DATA / "tiny-krebs.txt", tmp_path / "plan.txt"
    assert command("solve", instance, "--rules", "P1", "--fewest-vehicles", "--format", "krebs", "-o", plan)[0] == 0
    assert command("check", instance, plan)[0] == command("load", instance, plan)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.json"], "absent.json: cannot be read"),
        (["solve", FIVE, "--set", "costs.mixed_ordr=1"], "did you mean 'mixed_order'"),
        (["solve", FIVE, "--set", "speed"], "PATH=VALUE"),
        (["solve", FIVE, "--time-limit", "-1"], "time limit"),
        (["solve", FIVE, "--rules", "P99"], "P99"),
        (["solve", FIVE, "-o", "absent/plan.json"], "its folder does not exist"),
        (["solve", FIVE, "-o", FIVE], "an input of this command"),
        (["solve", FIVE, "--format", "krebs"], "only boxes"),
        (["solve", DATA / "format-1/pallets.plan.json"], "is a plan"),
        (["check", FIVE, FIVE], "is not a plan"),
        (["report", FIVE, DATA / "format-1/pallets.plan.json", "-o", "plan.doc"], "ends in one of .html"),
        (["solve", FIVE, "-o", "plan.xlsx"], "a plan is saved as JSON"),
        (["solve", FIVE, "--report", "absent/plan.pdf"], "its folder does not exist"),
        (["batch", FIVE, "-o", FIVE], "cannot be made a folder"),
        (["tradeoff", FIVE, "--prices", "1,-2"], "prices"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_is_status_2_with_a_message(command, arguments, message):
    status, output, errors = command(*arguments)
    assert (status, output, message in errors) == (2, "", True)


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT).stdout


def test_help_imports_nothing_heavy():
    modules = python("import sys, stowroute.cli.main as m; m.parser().format_help(); print(*sys.modules)").split()
    assert not {"numpy", "numba", "ortools", "pydantic", "matplotlib"} & set(modules)


def test_a_pallet_run_leaves_the_box_loader_uncompiled():
    code = f"""
import stowroute
from stowroute.jit.compiling import _KERNELS
stowroute.solve(stowroute.read({str(FIVE)!r}))
print([kernel.signatures for kernel in _KERNELS])"""
    signatures = python(code)
    assert "PalletCargo" in signatures and "BoxCargo" not in signatures
