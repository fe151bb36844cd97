"""What a batch makes of the folder that an earlier one left."""

import csv
import shutil
from pathlib import Path

import pytest

import stowroute
from tests.builders import DATA, DAY


def table(folder):
    with Path(folder, "results.csv").open(encoding="utf-8-sig") as file:
        return [(row["plan"], float(row["cost"])) for row in csv.DictReader(file)]


def stop(_):
    raise KeyboardInterrupt


def test_a_folder_of_an_earlier_version_opens_and_is_run_again(tmp_path):
    folder = shutil.copytree(DATA / "batch-0.1.0", tmp_path / "out")
    before = table(folder)

    def skipped(**options):
        return [
            result.skipped for result in stowroute.batch(DATA / "tiny.vrp", folder, seeds=[0, 1], jobs=1, **options)
        ]

    assert stowroute.check(stowroute.read(DATA / "tiny.vrp"), stowroute.read_plan(folder / before[0][0])) == []
    with pytest.raises(KeyboardInterrupt):
        skipped(on_result=stop)
    assert table(folder) == before
    assert (skipped(), skipped(), table(folder)) == ([True, False], [True, True], before)


def test_only_a_batch_that_finishes_replaces_a_plan_with_a_worse_one(tmp_path):
    def run(iterations, **options):
        return stowroute.batch(DAY, tmp_path, seeds=[0, 1], method="lns", iterations=iterations, jobs=1, **options)

    good = run(2000)
    before = [result.path.read_bytes() for result in good]
    with pytest.raises(KeyboardInterrupt):
        run(0, on_result=stop)
    assert [result.path.read_bytes() for result in good] == before
    (waiting, cost), other = table(tmp_path)
    assert (waiting, other) == ("day-100.seed0.plan.new.json", (good[1].path.name, pytest.approx(good[1].cost)))

    poor = run(0)
    assert [(result.skipped, result.path) for result in poor] == [(True, good[0].path), (False, good[1].path)]
    assert stowroute.read_plan(good[0].path).cost == pytest.approx(cost) and cost > good[0].cost
    assert not list(tmp_path.rglob("*.new.json")) and all(result.skipped for result in run(0))


def test_a_plan_has_the_doubts_of_its_day(tmp_path):
    day = stowroute.read(DATA / "tiny.vrp")
    doubts = (stowroute.Doubt(kind="other", message="is this right?"),)
    stowroute.write(day.model_copy(update={"doubts": doubts}), tmp_path / "day.json")
    (result,) = stowroute.batch(tmp_path / "day.json", tmp_path / "out")
    assert stowroute.read_plan(result.path).doubts == stowroute.read(tmp_path / "day.json").doubts != ()
