"""Whatever has happened to the cache, a kernel gives the right answer, and the next run need not compile."""

import importlib.util
import random
import shutil
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from stowroute.jit import compiling as jit
from stowroute.jit import kernel_cache

SOURCE = """
from stowroute.jit.compiling import kernel

@kernel
def double(number):
    return 2 * number

def multiplier(factor):
    return kernel(lambda number: factor * number)
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a small module of kernels as a new process would meet it."""
    (source := tmp_path / "kernels.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jit, "_KERNELS", [])

    def module():
        jit._KERNELS.clear()
        specification = importlib.util.spec_from_file_location("kernels", source)
        specification.loader.exec_module(kernels := importlib.util.module_from_spec(specification))
        monkeypatch.setitem(sys.modules, "kernels", kernels)
        return kernels

    return module


def compilations_to_double(fresh, number=21):
    assert fresh().double(number) == 2 * number
    return jit.compilations()


def flipped(data):
    place = random.Random(len(data)).randrange(len(data))
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "one bit": flipped,
}


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_afresh_once(fresh, tmp_path, ending, damage):
    assert compilations_to_double(fresh) == 1
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [compilations_to_double(fresh) for _ in range(2)] == [1, 0]


def test_the_code_for_other_arguments_is_never_run(fresh, tmp_path):
    assert [compilations_to_double(fresh, number) for number in (21, 0.25)] == [1, 1]
    whole, fractional = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(whole, fractional)
    assert [compilations_to_double(fresh, number) for number in (0.25, 21, 0.25)] == [1, 0, 0]


def test_kernels_from_one_definition_are_told_apart(fresh):
    assert [fresh().multiplier(factor)(7) for factor in (2, 3, 2)] == [14, 21, 14]


def test_a_cache_that_has_become_read_only_is_still_read(fresh, monkeypatch):
    def refuse(_):
        raise PermissionError(13, "Permission denied")

    assert compilations_to_double(fresh) == 1
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert (compilations_to_double(fresh), jit.cache_failure()) == (0, None)
    assert (compilations_to_double(fresh, 0.25), jit.cache_failure()) == (1, "no cache folder is writable")


def test_a_cache_that_cannot_be_saved_costs_only_time(fresh, tmp_path):
    compilations_to_double(fresh)
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert compilations_to_double(fresh) == 1 and str(index.parent) in jit.cache_failure()


def test_a_cache_that_is_cleared_during_a_run_is_filled_again(fresh):
    double = fresh().double
    shutil.rmtree(Path(double.stats.cache_path).parent)
    assert (double(21), compilations_to_double(fresh)) == (42, 0)


def test_kernels_that_came_with_the_wheel_need_no_compiling_from_any_path(fresh, tmp_path, monkeypatch):
    _, processor, features = jit.numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    assert compilations_to_double(fresh) == 1
    jit.ship_kernels(shipped := tmp_path / "shipped")
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setattr(kernel_cache, "SHIPPED", shipped)
    monkeypatch.setattr(kernel_cache, "ANY_PROCESSOR", (processor, features))
    assert compilations_to_double(fresh) == 0
    monkeypatch.setattr(kernel_cache, "ANY_PROCESSOR", ("another", ""))
    assert compilations_to_double(fresh) == 1
