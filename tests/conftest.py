import os

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # before Numba is imported; commands that the tests start inherit it

import pytest

import stowroute
from stowroute.cli.main import main
from tests.builders import FIVE, SHARED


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
