import gc
import os
import shutil
from collections import Counter

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # before Numba is imported; commands that the tests start inherit it
# Or glibc keeps the working arrays of thousands of runs in its heap, and a worker grows by gigabytes.
os.environ["MALLOC_MMAP_THRESHOLD_"] = str(2**20)

import pytest

import stowroute
from stowroute.cli.main import main
from tests.builders import FIVE, ROOT, SHARED, by_weight


def pytest_addoption(parser):
    parser.addoption("--trials", metavar="FIRST:END", help="the seeds of the fuzzing and self-check tests")
    parser.addoption("--long", action="store_true", help="also run the slow tests, and every seed of a property")


def pytest_configure(config):
    config.addinivalue_line("markers", "long(quick=0): without --long, only its first `quick` cases are run")


def pytest_collection_modifyitems(config, items):
    if config.getoption("long") or config.getoption("trials"):
        return
    cases, kept, left_out = Counter(), [], []
    for item in items:
        if marker := item.get_closest_marker("long"):
            cases[item.path, item.originalname] += 1
        is_quick = not marker or cases[item.path, item.originalname] <= marker.kwargs.get("quick", 0)
        (kept if is_quick else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """In a whole run, the workers share the compiling. Else each would compile all of it, on meeting it."""
    if (worker := getattr(session.config, "workerinput", None)) and len(session.items) > 1000:
        days = [
            stowroute.read(ROOT / "examples/template-boxes.json"),
            by_weight([(1, 0, 1)], [{"max_stops": 1}]),
            by_weight([(1, 0, 1)]),
            stowroute.read(FIVE),
        ]
        for day in days[int(worker["workerid"].removeprefix("gw")) :: worker["workercount"]]:
            stowroute.solve(day, method="lns", iterations=1, workers=1)


def pytest_generate_tests(metafunc):
    if "trial" in metafunc.fixturenames:
        first, end = map(int, (metafunc.config.getoption("trials") or f"0:{metafunc.module.TRIALS}").split(":"))
        metafunc.parametrize("trial", range(first, end))


@pytest.fixture(autouse=True)
def without_its_garbage():
    """A command tunes the collector for a process that soon ends, but here it runs in a worker that goes on."""
    yield
    gc.unfreeze()
    gc.collect(1)


@pytest.fixture
def program():
    """Finds an installed program. Without it the test is skipped, except in CI, which installs them all."""

    def find(*names):
        if found := next(filter(None, map(shutil.which, names)), None):
            return found
        (pytest.fail if os.environ.get("STOWROUTE_CI") else pytest.skip)(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="session")
def planned():
    """The templates, each with a plan."""
    days = {kind: stowroute.read(ROOT / f"examples/template-{kind}.json") for kind in ("pallets", "boxes")}
    return {kind: (day, stowroute.solve(day, method="lns", iterations=300, workers=1)) for kind, day in days.items()}


@pytest.fixture(scope="session")
def five():
    return stowroute.read(FIVE)


@pytest.fixture(scope="session")
def five_plan(five):
    return stowroute.solve(five)


@pytest.fixture
def data():
    if not SHARED.is_dir():
        pytest.skip("the public benchmark files are not here")
    return SHARED


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and returns its exit status, output and errors."""

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
