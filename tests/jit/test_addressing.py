"""Kernels read and write rows and fields as Python would, though the compiler is told more about them."""

import numpy as np

from stowroute.jit.compiling import kernel
from stowroute.jit.copying import copy_row
from stowroute.jit.records import Row, new_table


class Inner(Row):
    amount: float


class Outer(Row):
    count: int
    inner: Inner


@kernel
def _shuffled(table, grid, one, other):
    first, second, total = table[one], table[other], 0.0
    for turn in range(3):
        first.count += 1
        second.inner.amount += first.count + grid[1, turn]
        grid[0, turn] = second.count
        copy_row(table[2], first)
        total += first.inner.amount + table[2].count + grid[0, turn]
    return total


def test_two_names_for_one_row_see_each_others_stores():
    table, grid = new_table(Outer, 3), np.arange(6).reshape(2, 3)
    assert _shuffled(table, grid, 1, 1) == (4 + 1 + 1) + (10 + 2 + 2) + (18 + 3 + 3)
    assert table["count"].tolist() == [0, 3, 3] and grid.tolist() == [[1, 2, 3], [3, 4, 5]]


def test_different_rows_stay_apart():
    table, grid = new_table(Outer, 3), np.arange(6).reshape(2, 3)
    assert _shuffled(table, grid, 0, 1) == 1 + 2 + 3
    assert table["inner"]["amount"].tolist() == [0, 18, 0]
