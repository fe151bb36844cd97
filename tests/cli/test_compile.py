"""`stowroute compile`, and failures that no input explains."""

import subprocess
import sys
import tempfile

import pytest

from stowroute.cli import rehearsal
from stowroute.cli.arguments import COMPILED
from stowroute.jit import compiling as jit
from stowroute.planning.engine import Engine
from tests.builders import DATA, ROOT

# A process takes each kernel from the compiler or the cache when it first needs it. So if these days need none that
# the command did not, they would find them all in the cache, however full it was before.
AFTER_COMPILING = """
import stowroute
from stowroute.cli.main import main
from stowroute.jit import compiling as jit
from tests import builders, collecting

def in_use():
    return {(kernel.py_func.__name__, signature) for kernel in jit._KERNELS for signature in kernel.signatures}

assert main(["compile"]) == 0
prepared = in_use()
days = [builders.featured_day(seed, 5) for seed in range(6)]
days += [builders.ruled_box_day(seed) for seed in range(2)] + [builders.random_pallet_day(0, "straight", 4)]
days += [stowroute.read(builders.DATA / name) for name in ("tiny.vrp", "tiny-krebs.txt")]
days += [stowroute.read(builders.FIVE)]
days += [stowroute.read(path) for path in (builders.DATA / "working-day").glob("*.json") if "plan" not in path.name]
days += [collecting.collecting_day(0, 5), stowroute.generate("food", 6, collections=True, stacked=True)]
days += [stowroute.generate(kind, 6, collections=True) for kind in ("appliances", "working-day", "cartons")]
for day in days:
    plan = stowroute.solve(day, 0.3, iterations=30, workers=2)
    stowroute.solve(day, 0.3, method="lns", iterations=10, workers=1, bound=True)
    stowroute.load(day, [[day.customers[0].id]], 0.1, workers=1)
    stowroute.replan(day, plan, 0.1, loaded=[1] if plan.routes else [], method="lns", iterations=10, workers=1)
    if day.cargo != "weight" and not any(customer.collect for customer in day.customers):
        stowroute.pack(day, 0.3, workers=2)
assert not in_use() - prepared, in_use() - prepared

for kernel in jit._KERNELS:
    for signature in kernel.signatures:
        assert kernel._cache.load_overload(signature, kernel.targetctx), kernel
"""


@pytest.mark.long
@pytest.mark.timeout(1200)  # with an empty cache, it compiles every kernel there is
def test_compile_leaves_nothing_to_compile():
    run = subprocess.run([sys.executable, "-c", AFTER_COMPILING], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert (
        sorted(line.split(":")[0] for line in run.stdout.splitlines())
        == sorted(COMPILED)
        == ["boxes", "cartons", "pallets", "weight"]
    )


def test_compile_fails_if_its_work_is_not_kept(command, monkeypatch):
    monkeypatch.setattr(rehearsal, "rehearse", lambda _: None)
    assert command("compile", "--cargo", "weight")[:2] == (0, "weight: already compiled\n")
    monkeypatch.setattr(jit, "cache_failure", lambda: "no cache folder is writable")
    status, _, errors = command("compile")
    assert (status, "set NUMBA_CACHE_DIR" in errors) == (2, True)


@pytest.mark.parametrize("error", [EOFError("odd"), RuntimeError("odd"), ImportError("odd"), OSError("odd")])
def test_an_unexpected_failure_has_a_status_of_its_own(command, error, tmp_path, monkeypatch):
    def fail(_):
        raise error

    monkeypatch.setattr(Engine, "run", fail)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, _, errors = command("solve", DATA / "tiny.vrp")
    (log,) = tmp_path.iterdir()
    assert (status, f"{type(error).__name__}: odd" in errors, str(log) in errors) == (3, True, True)
    assert "Traceback" in log.read_text() and "Traceback" not in errors

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    status, _, errors = command("solve", DATA / "tiny.vrp")
    assert (status, "Traceback" in errors) == (3, True)
