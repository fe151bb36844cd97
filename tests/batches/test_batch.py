import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import stowroute
from stowroute import InputError
from stowroute.batches import cluster
from stowroute.batches.folder import file_labels
from tests.builders import DAY, FIVE


@pytest.mark.long
def test_scenarios_seeds_a_bad_file_and_a_rerun(command, five_plan, tmp_path):
    day, out = shutil.copy(FIVE, tmp_path / "monday.json"), tmp_path / "out"
    (bad := tmp_path / "bad.json").write_text("{")
    flags = [
        "-o",
        out,
        "--seeds",
        "0-1",
        "--jobs",
        "1",
        "--scenario",
        "base",
        "--scenario",
        "dear",
        "costs.mixed_order=5",
    ]
    environment = dict(os.environ)
    status, table, errors = command("batch", bad, day, *flags)
    assert (status, "bad.json: line 1" in errors, "157.77" in table, dict(os.environ)) == (2, True, True, environment)
    with (out / "results.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["scenario"], row["status"], row["above best %"]) for row in csv.DictReader(file)]
    assert rows[3:] == [("dear", "error", ""), *[("base", "optimal", "0")] * 2, *[("dear", "optimal", "1.32")] * 2]
    assert stowroute.read_plan(out / "monday.base.seed1.plan.json").cost == five_plan.cost

    def skipped(**options):
        scenarios = {"base": {}, "dear": {"costs.mixed_order": 5}} | options.pop("scenarios", {})
        return [r.skipped for r in stowroute.batch([day], out, seeds=[0, 1], scenarios=scenarios, jobs=1, **options)]

    stowroute.write(stowroute.read(day), day)  # laid out differently, but the same day
    assert skipped() == [True] * 4
    (out / "monday.base.seed1.plan.json").write_text("spoilt")
    assert skipped(scenarios={"dear": {"costs.mixed_order": 6}}) == [True, False, False, False]


@pytest.fixture
def running(five_plan, tmp_path):
    """A real scheduler and two workers on loopback, in a folder of their own."""
    (home := tmp_path / "cluster").mkdir()
    with ExitStack() as stack:

        def start(*arguments):
            listening = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            words = [sys.executable, "-m", "dask", *arguments, *listening]
            process = stack.enter_context(subprocess.Popen(words, cwd=home, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler, file = (
            start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json"),
            home / "scheduler.json",
        )
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with cluster.connected(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


@pytest.mark.long
def test_every_plan_arrives_though_a_worker_is_killed(running, tmp_path, monkeypatch):
    address, _, workers = running
    monkeypatch.chdir(tmp_path)
    shutil.copy(DAY, "day.json")  # a path that means nothing in the workers' folder
    arrived = []

    def note(result):
        arrived.append(result.path.exists())
        if len(arrived) == 5:
            workers[0].kill()

    results = stowroute.batch("day.json", "out", seeds=range(20), iterations=300, scheduler=address, on_result=note)
    day = stowroute.read(DAY)
    assert arrived == [True] * 20 and workers[0].poll() is not None
    assert [stowroute.check(day, stowroute.read_plan(result.path)) for result in results] == [[]] * 20


@pytest.mark.long
def test_a_batch_does_not_wait_for_ever(running, tmp_path, monkeypatch):
    address, scheduler, workers = running
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 1)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    with pytest.raises(InputError, match="no worker"):
        stowroute.batch(
            FIVE, tmp_path / "out", seeds=range(50), scheduler=address, on_result=lambda _: [w.kill() for w in workers]
        )
    assert "optimal" in (tmp_path / "out/results.csv").read_text()
    scheduler.kill()
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        stowroute.batch(FIVE, tmp_path / "other", scheduler=address)


@pytest.mark.long
def test_waiting_leaves_the_processor_to_the_workers(running, monkeypatch):
    asked = []
    monkeypatch.setattr(cluster, "_threads", lambda client: asked.append(client) or 2)
    with cluster.connected(running[0]) as client:
        began = time.monotonic()
        assert list(cluster.completed(client, time.sleep, [1])) == [(1, None)]
    assert len(asked) <= (time.monotonic() - began) / cluster.POLL + 2


def test_names_that_would_collide_are_told_apart():
    labels = file_labels(["day", "Day", "../x y", "night"], ["a/day.json", "b/Day.xlsx", "c", "d"])
    assert len({label.lower() for label in labels}) == 4 and labels[2:] == ["x-y", "night"]


@pytest.mark.skipif(sys.platform == "win32", reason="signals differ")
@pytest.mark.long
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_ctrl_c_or_a_hangup_in_a_terminal_keeps_what_is_finished(five_plan, tmp_path, name):
    number = getattr(signal, name)
    with subprocess.Popen(
        [sys.executable, "-m", "stowroute", "batch", FIVE, DAY, "-o", tmp_path, "--time-limit", "600", "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        next(line for line in process.stderr if "optimal" in line)
        os.killpg(process.pid, number)
        assert (process.wait(60), process.stderr.read()) == (130, "stowroute: interrupted\n")
    assert "optimal" in (tmp_path / "results.csv").read_text()
