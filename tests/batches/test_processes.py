import os
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

import stowroute
from stowroute.batches import processes
from tests.builders import DATA


def test_a_call_whose_process_dies_is_repeated_once_and_costs_no_other(tmp_path):
    def call(name):
        with (tmp_path / name).open("a") as tries:
            tries.write("x")
        if name == "always" or (name == "once" and (tmp_path / name).read_text() == "x"):
            os._exit(9)
        return 1 / (name != "raises")

    results = dict(processes.completed(2, call, ["always", "once", "raises", "never"]))
    kinds = {"always": processes.WorkerDied, "once": float, "raises": ZeroDivisionError, "never": float}
    assert {name: type(result) for name, result in results.items()} == kinds
    assert [len((tmp_path / name).read_text()) for name in kinds] == [2, 2, 1, 1]


@pytest.mark.parametrize(("reuse", "count"), [(True, 1), (False, 3)])
def test_a_process_serves_many_calls_unless_each_is_to_have_its_own(reuse, count):
    assert len({pid for _, pid in processes.completed(1, lambda _: os.getpid(), range(3), reuse)}) == count


def test_closing_ends_a_call_that_is_under_way():
    with closing(processes.completed(2, time.sleep, [3600, 0])) as finishing:
        assert next(finishing) == (0, None)
        workers = [child for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())]
    assert sys.platform == "win32" or len(workers) == 2
    assert not any(worker.is_running() for worker in workers)


def test_the_workers_of_a_killed_program_end():
    program = """
import os, time
from stowroute.batches.processes import completed
list(completed(1, lambda _: print("working", flush=True) or time.sleep(3600), [0]))"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        assert parent.stdout.readline().strip() == b"working"
        parent.kill()
        assert parent.stdout.read() == b""  # which waits for every process that shares the pipe


def test_a_default_batch_opens_no_socket_and_needs_no_dask(tmp_path, monkeypatch):
    def sockets():
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        return {(each.laddr, each.type) for process in family for each in process.net_connections("all")}

    monkeypatch.setitem(sys.modules, "distributed", None)
    before, during = sockets(), []
    (result,) = stowroute.batch(DATA / "tiny.vrp", tmp_path, on_result=lambda _: during.append(sockets() - before))
    assert (result.status, during) == ("optimal", [set()])


def test_a_run_that_kills_its_process_is_an_error_row(tmp_path, monkeypatch):
    monkeypatch.setattr("stowroute.batches.batch.perform", lambda _: os._exit(9))
    (result,) = stowroute.batch(DATA / "tiny.vrp", tmp_path)
    assert result.status == "error" and "each process that took this run died" in (tmp_path / "results.csv").read_text()
