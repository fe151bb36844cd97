"""What a program that calls Stowroute may rely on, in this release and every later one."""

import inspect
import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest

import stowroute
from stowroute.planning import supervision
from tests.builders import DATA, DAY, FIVE, ROOT, featured_day

SEARCH = "method='auto', iterations=None, seed=0, workers=None, on_progress=None"
# A later release may add a name, or an optional parameter at the end; it may not change what is here.
FUNCTIONS = {
    "batch": "instances, folder, time_limit=None, *, seeds=(0,), scenarios=None, rules=None, overrides=None, "
    "osrm=None, method='auto', iterations=None, workers=1, jobs=None, scheduler=None, on_result=None",
    "check": "instance, plan",
    "generate": "kind, customers, seed=0",
    "load": "instance, routes, time_limit=None, *, workers=None",
    "read": "path, *, rules=None, overrides=None",
    "read_plan": "path, instance=None",
    "read_routes": "path, instance",
    "replan": f"instance, plan, time_limit=None, *, loaded=(), {SEARCH}, on_plan=None",
    "report": "instance, plan, path",
    "solve": f"instance, time_limit=None, *, {SEARCH}, on_plan=None, start=None",
    "tradeoff": f"instance, prices=None, time_limit=None, *, {SEARCH}, vary='mixed_order'",
    "with_roads": "instance, url",
    "write": "document, path, *, format=None, instance=None",
}
ERRORS = {"InputError": ValueError, "InputWarning": UserWarning, "Interrupted": KeyboardInterrupt}
RECORDS = {
    "Progress": "phase seconds fraction iterations cost unserved bound",
    "Violation": "rule message route customer pallet box amount",
    "Plan": "format status cost distance vehicles mixed_orders lateness weight_gap bound routes unserved",
    "Instance": "format name units depot customers vehicle_types pallet_types box_types travel "
    "speed rounding costs rules",
}


def test_the_public_api():
    assert set(stowroute.__all__) == {*FUNCTIONS, *ERRORS, *RECORDS}
    for name, expected in FUNCTIONS.items():
        parameters = inspect.signature(getattr(stowroute, name)).parameters.values()
        assert str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters])) == f"({expected})"
    for name, base in ERRORS.items():
        assert issubclass(getattr(stowroute, name), base)
    for name, expected in RECORDS.items():
        record = getattr(stowroute, name)
        assert set(expected.split()) <= set(getattr(record, "model_fields", None) or record.__dataclass_fields__)


@pytest.mark.parametrize("name", ["weight", "pallets", "boxes"])
def test_files_of_format_1_with_every_feature_open_whole(name, tmp_path):
    stem = DATA / f"format-1/featured-{name}"
    day, plan = stowroute.read(f"{stem}.json"), stowroute.read_plan(f"{stem}.plan.json")
    assert stowroute.check(day, plan) == [] and stowroute.read(f"{stem}.xlsx") == day == stowroute.read(stem)
    for document, suffix in ((day, ".json"), (plan, ".plan.json")):
        stowroute.write(document, tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(stem.with_suffix(suffix).read_bytes())


def test_the_schemas_take_our_files_and_refuse_faulty_ones(command):
    schemas = {
        name: jsonschema.Draft202012Validator(json.loads(command("schema", name)[1])) for name in ("instance", "plan")
    }
    for path in (*(DATA / "format-1").glob("*.json"), *(ROOT / "examples").glob("*.json")):
        schemas["plan" if ".plan" in path.name else "instance"].validate(json.loads(path.read_bytes()))
    day = json.loads(FIVE.read_bytes())
    assert schemas["instance"].is_valid(day | {"customers": [{"id": 7}]})
    for faulty in ({"speed": 0}, {"colour": 1}, {"depot": {"lat": 91}}, {"customers": [{"id": ""}]}):
        assert not schemas["instance"].is_valid(day | faulty), faulty
    assert not schemas["instance"].is_valid(day | {"customers": [{"id": "1", "boxes": [{"type": "a", "count": -1}]}]})


def test_two_threads_do_not_disturb_each_other():
    def solve(day):
        return stowroute.solve(day, method="lns", iterations=1500, workers=2)

    days = [day := stowroute.read(DAY), day, stowroute.read(ROOT / "examples/furniture.json")]
    alone = list(map(solve, days))
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(solve, days)) == alone


def test_an_exception_in_a_callback_stops_the_solve(five):
    def fail(progress):
        if progress.cost is not None:
            raise LookupError("enough")

    for callback in ("on_progress", "on_plan"):
        with pytest.raises(LookupError, match="enough"):
            stowroute.solve(stowroute.read(DAY), 600, **{callback: fail})
        for thread in (thread for thread in threading.enumerate() if thread.name == "stowroute"):
            thread.join(30)
            assert not thread.is_alive()
    assert stowroute.solve(five).status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_plans_along_the_way_are_valid_and_change_nothing(seed, monkeypatch):
    monkeypatch.setattr(supervision, "POLL", 0.002)
    monkeypatch.setattr(supervision, "SNAPSHOT_SECONDS", 0)
    monkeypatch.setattr(supervision, "SNAPSHOT_SHARE", 0.5)
    day, plans = featured_day(seed), []
    options = {"method": "lns", "iterations": 300, "workers": 1}
    assert stowroute.solve(day, on_plan=plans.append, **options) == stowroute.solve(day, **options)
    assert plans and all(stowroute.check(day, plan) == [] for plan in plans)


def test_a_solve_changes_no_global_state_and_prints_nothing():
    program = f"""
import logging, os, random, signal, sys, warnings, numpy, stowroute

def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    caught = [line for line in open("/proc/self/status") if "SigCgt" in line] if sys.platform == "linux" else []
    dice = random.getstate(), numpy.random.get_state()[1].tolist()
    process = dict(os.environ), os.getcwd(), logging.root.handlers[:], sys.getrecursionlimit()
    return handlers, caught, dice, numpy.geterr(), *process

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
day = stowroute.read({str(FIVE)!r})
before, during = state(), []
stowroute.solve(day, on_progress=lambda _: during.append(signal.getsignal(signal.SIGINT)))
filters = warnings.filters[:]
stowroute.solve(day, method="lns", iterations=500)
assert set(during) == {{signal.default_int_handler}} and warnings.filters == filters
assert [(a, b) for a, b in zip(before, state()) if a != b] == []
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """A file stands where each cache folder would go, which stops root too."""
    shutil.copytree(ROOT / "stowroute", tmp_path / "stowroute", ignore=shutil.ignore_patterns("__pycache__"))
    for package in list(tmp_path.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    before = set(tmp_path.rglob("*"))
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(home))
    arguments = [sys.executable, "-m", "stowroute", "solve", DATA / "tiny.vrp"]
    run = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (run.returncode, "optimal" in run.stdout, "Compiling" in run.stderr) == (0, True, True), run.stderr
    assert set(tmp_path.rglob("*")) == before
