"""What `stowroute.jit` relies on in Numba. After an upgrade, the first of these to fail says where to look."""

import inspect
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import codegen, compiler

from stowroute.jit.compiling import OPTIONS, Off, On, compiled, inlined, only_with
from stowroute.jit.linking import KernelCompiler
from stowroute.jit.records import Row, Table, new_table, new_table_2d, table_of
from stowroute.jit.reference import by_reference


def uncached(function):
    return numba.njit(pipeline_class=KernelCompiler, **OPTIONS)(function)


@pytest.mark.parametrize("method", ["_optimize_final_module", "_finalize_final_module"])
def test_a_library_is_still_finished_by_the_methods_that_we_replace(method):
    called = f"self.{method}(" in inspect.getsource(codegen.CPUCodeLibrary)
    assert called, f"Numba no longer calls {method}, so jit/linking.py would compile slowly, or not at all"


@pytest.mark.parametrize("flag", ["no_compile", "no_cpython_wrapper", "nrt", "forceinline", "no_rewrites"])
def test_the_compiler_still_has_the_flags_that_we_set(flag):
    assert flag in compiler.Flags.options, f"jit/linking.py sets the flag {flag}, which Numba no longer has"


def test_a_function_for_kernels_is_linked_in_and_still_runs_in_python():
    double, add = compiled(lambda value: 2 * value), inlined(lambda one, other: one + other)
    assert uncached(lambda value: add(double(value), 1))(20) == 41, "jit/linking.py no longer links inner functions"
    assert double(3) == 6


class Point(Row):
    x: float
    visits: int


class Inner(NamedTuple):
    points: Table[Point]
    step: float


class Outer(NamedTuple):
    grid: np.ndarray
    inner: Inner
    count: int
    extras: On | Off


def outer(extras):
    points = table_of(Point, [(1.5, 0), (2.5, 7)])
    return by_reference(Outer(np.arange(24).reshape(2, 3, 4), Inner(points, 0.25), 3, extras))


def test_a_reference_gives_a_kernel_its_arrays_and_numbers():
    def read_and_write(data):
        point = data.inner.points[1]
        point.x, point.visits = point.x + data.inner.step, point.visits + data.count
        return data.grid[1, 2, 3], data.grid[1][0, 1], data.grid.size, len(data.inner.points[1:])

    data = outer(Off())
    assert uncached(read_and_write)(data) == (23, 13, 24, 1), "jit/reference.py no longer builds arrays as Numba does"
    assert data.inner.points.tolist() == [(1.5, 0), (2.75, 10)]


def test_a_function_whose_switch_is_off_is_not_compiled():
    @only_with("extras", otherwise=-1)
    def could_never_compile(data):
        return open("a file")

    @only_with("extras", otherwise=lambda data: 0)
    def count(data):
        return data.count

    assert uncached(lambda data: could_never_compile(data))(outer(Off())) == -1
    counted = uncached(lambda data: count(data))
    assert (counted(outer(On())), counted(outer(Off()))) == (3, 0)


def test_a_row_class_gives_its_table_the_fields_in_order():
    assert new_table(Point, 2).dtype.descr == [("x", "<f8"), ("visits", "<i8")]
    assert new_table_2d(Point, 2, 3).shape == (2, 3)
