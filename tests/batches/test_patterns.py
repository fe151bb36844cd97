"""`*` reaches a program unexpanded on Windows."""

import shutil
from pathlib import Path

import pytest

import stowroute
from stowroute.batches.patterns import instance_files
from tests.builders import DATA, ROOT

FILES = "days/b.xlsx days/a.xlsx days/~$a.xlsx days/.hidden.xlsx days/old/c.xlsx week[1]/d.json out/a.seed0.plan.json"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("days/*.xlsx", "days/a.xlsx days/b.xlsx"),
        ("days/b.xlsx days/?.xlsx", "days/b.xlsx days/a.xlsx"),
        ("days/**/*.xlsx", "days/a.xlsx days/b.xlsx days/old/c.xlsx"),
        ("week[1]/*.json", "week[1]/d.json"),
        ("*", "days week[1]"),
        ("*/*.json", "week[1]/d.json"),
        ("days/*.csv absent.json", "days/*.csv absent.json"),
    ],
)
def test_patterns_stand_for_the_days_that_match(names, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, FILES.split()):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert list(map(Path, instance_files(names.split(), "out"))) == list(map(Path, expected.split()))


@pytest.mark.long
def test_a_batch_expands_patterns_and_reports_those_without_a_match(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stowroute.solve(stowroute.read(DATA / "tiny.vrp"))  # so that the worker need not compile
    for name in ("monday.vrp", "tuesday.vrp"):
        shutil.copy(DATA / "tiny.vrp", name)
    status, _, errors = command("batch", "*.vrp", "*.xlsx", "-o", "out", "--jobs", "1")
    assert (status, "*.xlsx: no file matches" in errors) == (2, True)
    assert {path.name for path in Path("out").glob("*.json")} == {"monday.seed0.plan.json", "tuesday.seed0.plan.json"}


def test_the_documented_worker_has_no_memory_limit():
    from distributed.cli.dask_worker import main
    from distributed.worker_memory import parse_memory_limit

    manual = (ROOT / "docs/unattended.md").read_text("utf-8").splitlines()
    (words,) = [line.split("#")[0].split()[2:] for line in manual if line.startswith("dask worker")]
    flags = main.make_context("worker", words).params
    assert parse_memory_limit(flags["memory_limit"], flags["nthreads"], logger=None) is None


@pytest.mark.long
def test_a_batch_of_exports_does_not_take_its_setup_for_a_day(tmp_path):
    for name in ("orders.csv", "depot.xlsx"):
        (tmp_path / name).write_bytes((ROOT / "examples" / name).read_bytes())
    days, setup = f"{tmp_path}/*.*", tmp_path / "depot.xlsx"
    (result,) = stowroute.batch(days, tmp_path / "plans", setup=setup, method="lns", iterations=5, jobs=1)
    assert (result.instance, result.status) == (str(tmp_path / "orders.csv"), "feasible")
