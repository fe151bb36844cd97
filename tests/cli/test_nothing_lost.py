import errno
import io
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stdout
from types import SimpleNamespace

import pytest

import stowroute
from stowroute import InputError
from stowroute.cli import outputs
from stowroute.formats import saving
from tests.builders import DAY, FIVE, ROOT, changed

posix = pytest.mark.skipif(sys.platform == "win32", reason="signals differ")


@contextmanager
def solving(day, folder, *flags, on_hangup=signal.SIG_DFL):
    def set_signals():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background shell ignores it
        signal.signal(signal.SIGHUP, on_hangup)

    arguments = [sys.executable, "-m", "stowroute", "solve", day, "--time-limit", "600", "--workers", "1", *flags]
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        cwd=folder,
        preexec_fn=set_signals,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_writes_the_best_plan_even_twice_and_without_a_name(name, tmp_path):
    with solving(DAY, tmp_path) as process:
        next(line for line in process.stderr if "best cost" in line)
        for _ in range(2):
            process.send_signal(getattr(signal, name))
            time.sleep(0.01)
        assert process.wait(60) == 130 and "Traceback" not in process.stderr.read()
    (plan,) = tmp_path.glob("day-100.*.plan.json")
    assert stowroute.check(stowroute.read(DAY), stowroute.read_plan(plan)) == []


@posix
def test_under_nohup_a_hangup_stops_nothing(tmp_path):
    with solving(DAY, tmp_path, "--time-limit", "2", "-o", "plan.json", on_hangup=signal.SIG_IGN) as process:
        next(line for line in process.stderr if "best cost" in line)
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 0


@posix
@pytest.mark.parametrize(
    ("output", "errors", "status"),
    [
        ("closed", "closed", 141),
        ("full", "full", 2),
        ("null", "closed", 0),
        ("null", "full", 0),
        ("closed", "null", 141),
    ],
)
def test_a_closed_pipe_or_a_full_log_costs_no_plan_and_no_report(output, errors, status, tmp_path):
    if not os.path.exists("/dev/full"):
        pytest.skip("no device stands for a full disk")
    reader, writer = os.pipe()
    os.close(reader)
    flags = ["--time-limit", "0.5", "--workers", "1", "-o", "plan.json", "--report", "stops.csv", "--report", "a.html"]
    environment = os.environ | {"FORCE_COLOR": "1"} if output == "closed" else None  # so that the bar is drawn
    with open(writer, "wb") as closed, open("/dev/full", "wb") as full:
        streams = {"closed": closed, "full": full, "null": subprocess.DEVNULL}
        arguments = [sys.executable, "-m", "stowroute", "solve", DAY, *flags]
        run = subprocess.run(arguments, cwd=tmp_path, stdout=streams[output], stderr=streams[errors], env=environment)
    assert (run.returncode, sorted(os.listdir(tmp_path))) == (status, ["a.html", "plan.json", "stops.csv"])
    assert stowroute.read_plan(tmp_path / "plan.json").status == "feasible"


def test_a_closed_pipe_on_windows_is_a_closed_pipe(command, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("stowroute.cli.main.sys", SimpleNamespace(platform="win32", stdout=None))
    with redirect_stdout(Closed()):
        assert command("schema", "plan") == (141, "", "")


@posix
def test_a_signal_after_the_search_lets_the_reports_match_the_plan(command, tmp_path, monkeypatch):
    def signalled(*arguments, **options):
        signal.raise_signal(signal.SIGTERM)
        stowroute.report(*arguments, **options)

    monkeypatch.setattr(outputs, "report", signalled)
    reports = ("--report", tmp_path / "stops.csv", "--report", tmp_path / "plan.html")
    assert (command("solve", FIVE, "-o", tmp_path / "plan.json", *reports)[0], len(os.listdir(tmp_path))) == (0, 3)


@posix
def test_a_signal_stops_cp_sat(tmp_path):
    day = stowroute.read(DAY)
    stowroute.write(day := changed(day, customers=day.customers[:60]), tmp_path / "day.json")
    with solving("day.json", tmp_path, "--method", "exact", "--iterations", "100", "-o", "plan.json") as process:
        next(line for line in process.stderr if "proving" in line)
        time.sleep(1)
        process.terminate()
        assert process.wait(60) == 130
    assert stowroute.check(day, stowroute.read_plan(tmp_path / "plan.json")) == []


@posix
def test_a_killed_run_leaves_a_plan_to_go_on_from(command, tmp_path):
    plan = tmp_path / "plan.json"
    with solving(DAY, tmp_path, "-o", plan) as process:
        while not plan.exists():
            assert process.poll() is None
            time.sleep(0.05)
    left = stowroute.read_plan(plan)
    assert stowroute.check(stowroute.read(DAY), left) == []
    assert command("solve", DAY, "--start", plan, "-o", plan, "--iterations", "10")[0] == 0
    assert stowroute.read_plan(plan).cost <= left.cost + 1e-6


def test_a_list_of_stops_is_not_written_over(command, tmp_path):
    (routes := tmp_path / "routes.txt").write_bytes((ROOT / "examples/five-routes.txt").read_bytes())
    status, _, errors = command("solve", FIVE, "--start", routes, "-o", routes)
    assert (status, "it is an input" in errors) == (2, True)


def test_a_failed_write_keeps_the_old_file_whole(five_plan, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("yesterday's plan")
    monkeypatch.setattr(saving.os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        stowroute.write(five_plan, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["yesterday's plan"]


def test_a_plan_whose_folder_has_gone_is_saved_elsewhere(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(outputs, "ensure_writable", lambda *_: None)
    status, _, errors = command("solve", FIVE, "-o", "gone/plan.json", "--report", "stops.csv")
    (rescued,) = tmp_path.glob("*.json")
    assert (tmp_path / "stops.csv").exists()
    assert (status, f"the plan is in {rescued.name}" in errors) == (2, True)
    assert stowroute.read_plan(rescued).status == "optimal"
