"""What a stopped or killed run leaves under its output's name. Each stop comes at a set step, not at a set time."""

import os
import random
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

import stowroute
from stowroute.cli.outputs import Outputs
from stowroute.packing.job import Packing
from stowroute.planning.engine import Engine
from stowroute.planning.given.loading import Loading
from tests.builders import DAY, FIVE

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
SEARCH = ("--method", "lns", "--workers", "1")


@pytest.fixture(scope="module")
def solved():
    day = stowroute.read(DAY)
    return day, stowroute.solve(day, method="lns", iterations=3000, workers=1)


@pytest.fixture(autouse=True)
def good(solved, tmp_path, monkeypatch):
    """The bytes of plan.json, a good plan for day.json."""
    monkeypatch.chdir(tmp_path)
    stowroute.write(solved[0], "day.json")
    stowroute.write(solved[1], "plan.json")
    return Path("plan.json").read_bytes()


def wait_for(halt):
    while not halt.requested:
        time.sleep(0.01)


@pytest.fixture
def stop_at_once(monkeypatch):
    """SIGTERM comes when the solver is compiled, and before it has looked at any order."""
    for job in (Engine, Loading, Packing):

        def run(self, unstopped=job.run):
            self.phase = "building"
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
            wait_for(self.halt)
            return unstopped(self)

        monkeypatch.setattr(job, "run", run)


class Killed(BaseException):
    """Nothing handles it, so the files stay as a kill would leave them."""


def end_at_the_first_plan_by(ending, monkeypatch):
    def checkpoint(self, plan, unstopped=Outputs.checkpoint):
        unstopped(self, plan)
        raise ending

    monkeypatch.setattr(Outputs, "checkpoint", checkpoint)
    monkeypatch.setattr("stowroute.planning.engine.improve", lambda _, budget, *__: wait_for(budget.halt))


@pytest.fixture(params=[KeyboardInterrupt, Killed])
def end_at_the_first_plan(request, monkeypatch):
    end_at_the_first_plan_by(request.param, monkeypatch)


def beside(name="plan"):
    return list(Path().glob(f"{name}.*.json"))


def test_a_resume_that_is_stopped_while_its_start_is_taken_in_loses_nothing(command, good, solved, stop_at_once):
    assert command("solve", "day.json", "--start", "plan.json", "-o", "plan.json", *SEARCH)[0] == 130
    assert (Path("plan.json").read_bytes(), beside()) == (good, [])
    assert command("solve", "day.json", "--start", "plan.json", "-o", "other.json", *SEARCH)[0] == 130
    assert stowroute.read_plan("other.json").routes == solved[1].routes


def test_an_interrupted_resume_in_python_has_its_start(solved, stop_at_once):
    day, plan = solved
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(stowroute.Interrupted) as stopped:
            stowroute.solve(day, start=plan, workers=1)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert stopped.value.plan.routes == plan.routes


def test_a_stopped_replan_keeps_the_old_routes_at_the_new_prices(command, solved, stop_at_once):
    dearer, plan = ("--set", "vehicle_types.0.fixed_cost=1000"), solved[1]
    assert command("replan", "day.json", "plan.json", "--loaded", "2", "-o", "new.json", *dearer, *SEARCH)[0] == 130
    new = stowroute.read_plan("new.json")
    assert [route.stops for route in new.routes] == [route.stops for route in plan.routes] and new.routes[1].loaded
    assert new.cost > plan.cost and command("check", "day.json", "new.json", *dearer)[0] == 0


@pytest.mark.parametrize(
    "words",
    [
        ("solve", "day.json", *SEARCH),
        ("solve", "day.json", "--set", "vehicle_types.0.max_weight=3000", "--start", "plan.json", *SEARCH),
        ("solve", FIVE, *SEARCH),
        ("load", "day.json", "routes.txt"),
    ],
    ids=["the same day", "a changed day", "another day", "load"],
)
def test_a_half_built_plan_is_saved_beside_the_old_one(command, good, stop_at_once, words):
    Path("routes.txt").write_text(stowroute.read(DAY).customers[0].id)
    status, summary, errors = command(*words, "-o", "plan.json")
    (spare,) = beside()
    assert (status, Path("plan.json").read_bytes(), "plan.json: is left as it was" in errors) == (130, good, True)
    assert stowroute.read_plan(spare) != stowroute.read_plan("plan.json") and f"Plan written to {spare}" in summary


def test_a_stopped_pack_keeps_better_loads(command, request):
    assert command("pack", "day.json", "--time-limit", "1", "-o", "loads.json")[0] == 0
    before = Path("loads.json").read_bytes()
    request.getfixturevalue("stop_at_once")
    assert (command("pack", "day.json", "-o", "loads.json")[0], Path("loads.json").read_bytes()) == (130, before)


def test_a_stopped_tradeoff_keeps_better_plans_and_the_whole_plot(command, request):
    words = ("tradeoff", FIVE, "--prices", "1,5", "-o", "plot.svg", "--plans", ".")
    assert command(*words)[0] == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    request.getfixturevalue("stop_at_once")
    assert command(*words)[0] == 130 and {path: path.read_bytes() for path in before} == before
    assert len(beside("price-1.plan")) == len(list(Path().glob("plot.*.svg"))) == 1


def test_a_first_plan_does_not_replace_a_better_one(command, good, end_at_the_first_plan):
    with suppress(Killed):
        assert command("solve", "day.json", "-o", "plan.json", *SEARCH)[0] == 130
    assert Path("plan.json").read_bytes() == good


@pytest.mark.parametrize("there", ["nothing", "no plan", "a worse plan"])
def test_a_first_plan_replaces_what_is_worse(command, solved, there, end_at_the_first_plan):
    day = solved[0]
    if there == "a worse plan":
        stowroute.write(stowroute.load(day, [[day.customers[0].id]]).plan, "new.json")
    elif there == "no plan":
        Path("new.json").write_bytes(random.Random(0).randbytes(100))
    with suppress(Killed):
        command("solve", "day.json", "-o", "new.json", *SEARCH)
    assert (stowroute.read_plan("new.json").status, beside("new")) == ("feasible", [])


def test_another_days_plan_gives_way_and_is_kept(command, good, end_at_the_first_plan):
    os.chmod("plan.json", 0o600)
    with suppress(Killed):
        assert "it is kept as plan." in command("solve", FIVE, "-o", "plan.json", *SEARCH)[2]
    (kept,) = beside()
    assert (kept.read_bytes(), kept.stat().st_mode & 0o777, command("check", FIVE, "plan.json")[0]) == (good, 0o600, 0)


def test_a_finished_run_replaces_any_plan_and_leaves_no_other_file(command, solved):
    assert command("solve", "day.json", "-o", "plan.json", "--iterations", "0", *SEARCH)[0] == 0
    assert stowroute.read_plan("plan.json").cost > solved[1].cost
    assert command("solve", FIVE, "-o", "plan.json", "--time-limit", "1", *SEARCH)[0] == 0
    assert (command("check", FIVE, "plan.json")[0], beside()) == (0, [])


def test_a_cheaper_plan_that_rearranges_a_loaded_route_gives_way(command, solved, monkeypatch):
    stowroute.write(poor := stowroute.solve(solved[0], method="lns", iterations=0, workers=1), "poor.json")
    end_at_the_first_plan_by(Killed, monkeypatch)
    with pytest.raises(Killed):
        command("replan", "day.json", "poor.json", "--free", "--loaded", "1", "-o", "plan.json", *SEARCH)
    assert stowroute.read_plan("plan.json").routes[0].stops == poor.routes[0].stops
    assert [stowroute.read_plan(path) for path in beside()] == [solved[1]]


def test_a_better_plan_that_another_run_has_saved_meanwhile_stays(command, good, monkeypatch, end_at_the_first_plan):
    def checkpoint(self, plan, last=Outputs.checkpoint):
        with suppress(Killed, KeyboardInterrupt):
            last(self, plan)
        shutil.copy("plan.json", "shared.json")
        last(self, plan)

    monkeypatch.setattr(Outputs, "checkpoint", checkpoint)
    with suppress(Killed):
        command("solve", "day.json", "-o", "shared.json", *SEARCH)
    assert Path("shared.json").read_bytes() == good


def test_a_finished_resume_is_no_worse_than_its_start(command, solved, monkeypatch):
    day, plan = solved
    poor = stowroute.solve(day, method="lns", iterations=0, workers=1)
    monkeypatch.setattr(Engine, "run", lambda _: poor.model_copy(update={"bound": 1.0}))
    assert command("solve", "day.json", "--start", "plan.json", "-o", "plan.json")[0] == 0
    resumed = stowroute.read_plan("plan.json")
    assert (resumed.routes, resumed.cost, resumed.bound) == (plan.routes, pytest.approx(plan.cost), 1)
