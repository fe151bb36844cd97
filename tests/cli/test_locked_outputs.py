"""Outputs that Excel or a viewer has open. The locks are simulated, with the errors that Windows gives."""

import errno
from pathlib import Path

import pytest

import stowroute
from stowroute.cli.arguments import parser
from stowroute.cli.outputs import Outputs
from stowroute.cli.signals import Signals
from stowroute.formats import saving
from tests.builders import DATA

TINY = DATA / "tiny.vrp"


@pytest.fixture
def locked(tmp_path, monkeypatch):
    """The names that can be neither replaced nor opened for writing."""
    names, replace, open_file = set(), Path.replace, Path.open

    def ensure_free(path):
        if path.name in names:
            raise PermissionError(errno.EACCES, "Access is denied")

    def guarded_replace(draft, target):
        ensure_free(target)
        return replace(draft, target)

    def guarded_open(path, mode="r", *others, **named):
        if set(mode) & set("wa+"):
            ensure_free(path)
        return open_file(path, mode, *others, **named)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "replace", guarded_replace)
    monkeypatch.setattr(Path, "open", guarded_open)
    monkeypatch.setattr(saving, "LOCK_WAITS", (0, 0))
    return names


def lock(locked, *paths):
    for path in map(Path, paths):
        path.parent.mkdir(exist_ok=True)
        path.write_text("yesterday's")
        locked.add(path.name)


@pytest.fixture(scope="module")
def tiny():
    return (day := stowroute.read(TINY)), stowroute.solve(day, workers=1)


def outputs_for(day, path):
    arguments = parser().parse_args(["solve", str(TINY), "-o", path])
    arguments.signals = Signals()
    return Outputs(arguments, day)


def test_a_locked_plan_and_report_are_saved_beside_them(command, locked):
    lock(locked, "out/plan.json", "out/lists.xlsx")
    reports = ("--report", "out/lists.xlsx", "--report", "out/page.html")
    status, summary, errors = command("solve", TINY, "-o", "out/plan.json", *reports)
    (plan,), (lists,) = Path("out").glob("plan.*.json"), Path("out").glob("lists.*.xlsx")
    assert (status, errors.count("close it before the run ends")) == (2, 2)
    assert f"Plan written to {plan}" in summary and f"Report written to {lists}" in summary
    assert stowroute.read_plan(plan).status == "optimal" and lists.read_bytes().startswith(b"PK")
    assert {path.name for path in Path("out").iterdir()} == {*locked, plan.name, lists.name, "page.html"}
    assert {Path("out", name).read_text() for name in locked} == {"yesterday's"}


def test_checkpoints_go_on_through_a_lock(locked, tiny, capsys):
    day, plan = tiny
    outputs = outputs_for(day, "plan.json")
    lock(locked, "plan.json")
    for cost in (3, 2):
        outputs.checkpoint(plan.model_copy(update={"cost": cost}))
        (spare,) = Path().glob("plan.*.json")
        assert stowroute.read_plan(spare).cost == cost
    locked.clear()
    outputs.checkpoint(plan)
    assert list(Path().iterdir()) == [Path("plan.json")] and stowroute.read_plan("plan.json") == plan
    assert capsys.readouterr().err.count("warning") == 1


def test_checkpoints_go_on_after_any_failure(locked, tiny):
    day, plan = tiny
    Path("out").mkdir()
    outputs = outputs_for(day, "out/plan.json")
    Path("out").rmdir()
    outputs.checkpoint(plan)
    Path("out").mkdir()
    outputs.checkpoint(plan)
    assert stowroute.read_plan("out/plan.json") == plan


def test_a_brief_lock_is_waited_for(locked, tiny, monkeypatch):
    lock(locked, "plan.json")
    monkeypatch.setattr(saving, "LOCK_WAITS", (1,))
    monkeypatch.setattr(saving.time, "sleep", lambda seconds: seconds and locked.clear())
    stowroute.write(tiny[1], "plan.json")
    assert stowroute.read_plan("plan.json") == tiny[1]


def test_a_spare_name_is_never_one_in_use(locked, command, tiny, monkeypatch):
    monkeypatch.setattr(saving.time, "strftime", lambda _: "today")
    stowroute.write(tiny[1], "plan.json")
    lock(locked, "page.html")
    assert [command("report", TINY, "plan.json", "-o", "page.html")[0] for _ in range(2)] == [2, 2]
    assert {path.name for path in Path().glob("page.*.html")} == {"page.today.html", "page.today-2.html"}


def test_a_report_that_fails_does_not_cost_the_next(locked, command, monkeypatch):
    monkeypatch.setattr("stowroute.cli.outputs.ensure_writable", lambda *_: None)
    status, _, errors = command("solve", TINY, "--report", "gone/page.html", "--report", "page.html")
    assert (status, "gone/page.html: cannot be written" in errors, Path("page.html").exists()) == (2, True, True)


def test_a_tradeoff_keeps_its_plans_and_plot(locked, command):
    lock(locked, "plot.svg", "plans/price-0.plan.json")
    flags = ("--vary", "weight_gap", "--prices", "0", "--iterations", "10", "-o", "plot.svg", "--plans", "plans")
    assert command("tradeoff", TINY, *flags)[0] == 2
    assert [len(list(Path().glob(name))) for name in ("plot.*.svg", "plans/price-0.plan.*.json")] == [1, 1]


def test_a_batch_keeps_its_plans_and_table(locked, command, tiny):
    lock(locked, "out/results.csv", "out/tiny.seed0.plan.json")
    assert command("batch", TINY, "-o", "out", "--jobs", "1")[0] == 2
    (table,), (plan,) = Path("out").glob("results.*.csv"), Path("out").glob("tiny.seed0.plan.*.json")
    assert plan.name in table.read_text("utf-8") and stowroute.read_plan(plan).cost == tiny[1].cost
    assert list(Path("out/.receipts").iterdir()) == []


def test_a_folder_of_tables_is_not_half_replaced(locked, command):
    lock(locked, "day/vehicles.csv")
    status, _, errors = command("convert", TINY, "-o", "day")
    assert (status, "seems to have it open" in errors, len(list(Path("day").iterdir()))) == (2, True, 1)
