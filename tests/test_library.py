"""What a program that calls Stowroute may rely on, in this release and every later one."""

import dataclasses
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
    "read_instance": "path, rules=None, overrides=None",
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
# A field with ! is required. A later release may add only optional ones.
RECORDS = {
    "AxleLoads": "front! rear! trailer",
    "BatchResult": "instance! scenario! seed! status! path cost distance vehicles unserved seconds skipped error",
    "Box": "customer! type! x! y! z! length! width! height!",
    "BoxLine": "type! count! kit",
    "BoxType": "id! length! width! height! weight! fragile bearing rotate stacks_on",
    "Break": "window! duration!",
    "Change": "customer! before! after!",
    "Costs": "mixed_order fewest_vehicles lateness weight_gap side_offset",
    "Customer": "x y lat lon window id! service goods boxes weight vehicle_types apart_from lateness_cost latest "
    "windows release depots needs priority skip_cost volume",
    "Depot": "x y lat lon window id",
    "Doubt": "kind! customer message!",
    "GivenRoute": "stops! vehicle_type planned vehicle",
    "Goods": "product! count! volume weight! ready",
    "Instance": "format name units depots depot customers! vehicle_types! pallet_types box_types travel speed "
    "traffic rounding costs rules doubts",
    "LoadResult": "plan! routes!",
    "Move": "pallet! lane!",
    "Pallet": "id! product! x! y! length! width! goods!",
    "PalletType": "product! length! width! max_volume max_weight tare rotate compartment",
    "Pause": "start! end!",
    "Pick": "customer! line! count!",
    "Plan": "format status! cost! distance! vehicles! mixed_orders lateness weight_gap bound doubts routes! "
    "unserved skipped",
    "Progress": "phase! seconds fraction iterations cost unserved bound",
    "ReplanResult": "plan! loaded! origins! changes!",
    "Rest": "duration! after_driving after_work",
    "Route": "vehicle_type! vehicle loaded distance departure arrival weight fill side_offset axle_loads "
    "stops! breaks pallets boxes",
    "RouteVerdict": "stops! status! reason!",
    "Rules": "unloading support stability stacking reach axles side_share pattern split",
    "Stop": "customer! arrival start departure lateness weight axle_loads unload",
    "TradeoffPoint": "price! plan!",
    "Traffic": "window! speed_factor!",
    "Travel": "distance! time",
    "Units": "length weight volume distance time cost",
    "Unserved": "customer! reason!",
    "VehicleType": "id! count length width height max_weight max_volume fixed_cost distance_cost bulkhead "
    "handling_area wheelbase front_axle_to_hold kingpin_to_rear_axle kingpin_to_trailer_axle "
    "kingpin_to_hold max_front_axle max_rear_axle max_trailer_axle empty_front_axle empty_rear_axle "
    "empty_trailer_axle start end returns shift max_duration max_distance max_stops time_cost "
    "overtime_after overtime_cost max_trips reload_time breaks rest speed_factor features",
    "Violation": "rule! message! route customer pallet box amount",
}


def only_adds_to(released, function):
    """Whether every call that was valid still means the same."""
    old = inspect.signature(eval(f"lambda {released}: None")).parameters
    new = {name: p.replace(annotation=p.empty) for name, p in inspect.signature(function).parameters.items()}
    by_position = [name for name, p in old.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    return (
        all(new.get(name) == parameter for name, parameter in old.items())
        and list(new)[: len(by_position)] == by_position
        and all(p.default is not p.empty for name, p in new.items() if name not in old)
    )


def test_only_additions_pass_for_the_same_function():
    for function in (lambda a, b=1, *, c=2: 0, lambda a, b=1, d=0, *, c=2: 0, lambda a, b=1, *, d=0, c=2: 0):
        assert only_adds_to("a, b=1, *, c=2", function)
    for function in (
        lambda a, b=1: 0,
        lambda a, b=2, *, c=2: 0,
        lambda a, d=0, b=1, *, c=2: 0,
        lambda a, *, b=1, c=2: 0,
        lambda a, b=1, *, c=2, d: 0,
    ):
        assert not only_adds_to("a, b=1, *, c=2", function)


def fields_of(record):
    """Whether each field is required."""
    if dataclasses.is_dataclass(record):
        return {field.name: field.default is dataclasses.MISSING for field in dataclasses.fields(record)}
    return {name: field.is_required() for name, field in record.model_fields.items()}


def test_the_public_api():
    assert set(stowroute.__all__) >= {*FUNCTIONS, *ERRORS, *RECORDS}
    assert all(hasattr(stowroute, name) for name in stowroute.__all__)
    for name, released in FUNCTIONS.items():
        assert only_adds_to(released, getattr(stowroute, name)), name
    for name, base in ERRORS.items():
        assert issubclass(getattr(stowroute, name), base)
    for name, released in RECORDS.items():
        record, names = getattr(stowroute, name), released.replace("!", "").split()
        present = fields_of(record)
        assert set(names) <= set(present), name
        assert all(f"{field}!" in released.split() for field, required in present.items() if required), name
        if dataclasses.is_dataclass(record):  # which may be built by position
            assert list(present)[: len(names)] == names, name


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
import logging, os, random, signal, sys, threading, warnings, numpy, stowroute

def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    caught = [line for line in open("/proc/self/status") if "SigCgt" in line] if sys.platform == "linux" else []
    dice = random.getstate(), numpy.random.get_state()[1].tolist()
    process = dict(os.environ), os.getcwd(), logging.root.handlers[:], sys.getrecursionlimit()
    return handlers, caught, dice, numpy.geterr(), *process

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
threading.Thread().start()  # with its first thread, glibc catches a signal of its own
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


@pytest.mark.long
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
