import os
import shutil

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # before Numba is imported; commands that the tests start inherit it

import pytest

import stowroute
from stowroute.cli.main import main
from tests.builders import FIVE, ROOT, SHARED


def pytest_addoption(parser):
    parser.addoption("--trials", metavar="FIRST:END", help="the seeds of the fuzzing and self-check tests")


def pytest_generate_tests(metafunc):
    if "trial" in metafunc.fixturenames:
        first, end = map(int, (metafunc.config.getoption("trials") or f"0:{metafunc.module.TRIALS}").split(":"))
        metafunc.parametrize("trial", range(first, end))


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
