"""A day that is too large for a matrix has the same distances, neighbours and plans without one."""

import random
import tracemalloc

import numpy as np
import pytest

import stowroute
from stowroute import Instance
from stowroute.problem import problem as problems
from stowroute.problem.lines import Lines, longest_from
from stowroute.problem.neighbours import nearest_customers, shortest_into
from stowroute.problem.problem import Problem
from tests import builders
from tests.test_self_check import random_day


def scattered_day(seed, size=40):
    rng = random.Random(seed)

    def place():
        if seed % 3 == 0:
            return {"lat": rng.uniform(50, 51), "lon": rng.choice([1, -1]) * rng.uniform(179, 180)}
        digits = seed % 3 - 1  # many legs then end exactly on a step of the rounding
        return {axis: round(1000.1 * digits + rng.randint(0, 12) / 2**digits, digits) for axis in "xy"}

    return Instance(
        depots=[{"id": name, **place()} for name in "ab"[: 1 + seed % 2]],
        customers=[{"id": f"c{n}", "weight": 1, **place()} for n in range(size)],
        vehicle_types=[{"id": "van", "max_weight": 9, **({"returns": False} if seed % 4 > 1 else {})}],
        rounding=["none", "nearest", "dimacs"][seed // 3 % 3],
    )


@pytest.mark.parametrize("seed", range(30))
def test_lines_are_the_matrix(seed, monkeypatch):
    matrix = Problem(day := scattered_day(seed)).distance
    monkeypatch.setattr(problems, "MOST_IN_A_MATRIX", 0)
    lines, some = Problem(day).distance, np.array([3, 0, 7])
    assert isinstance(lines, Lines) and len(lines) == len(matrix)
    for key in (np.s_[:, :], 4, np.s_[:, 4], np.s_[some, 1:9], (some, some[::-1]), np.ix_(some, some), (2, 5), some):
        assert lines[key] == pytest.approx(matrix[key], rel=1e-12)
        assert lines.T[key] == pytest.approx(matrix.T[key], rel=1e-12)
    assert (longest_from(lines) >= longest_from(matrix)).all()
    assert (shortest_into(lines) <= shortest_into(matrix)).all()
    assert nearest_customers(lines, 40, 12)[1] == pytest.approx(nearest_customers(matrix, 40, 12)[1])


@pytest.mark.long(quick=4)
@pytest.mark.parametrize("seed", range(0, 90, 3))
def test_any_rule_gives_a_valid_plan_and_a_true_bound_without_a_matrix(seed, monkeypatch):
    day = builders.changed(random_day(seed), travel=None)
    with_matrix = stowroute.solve(day, method="lns", iterations=2000, workers=1)
    monkeypatch.setattr(problems, "MOST_IN_A_MATRIX", 0)
    plan = stowroute.solve(day, method="lns", iterations=2000, workers=1, bound=True)
    assert not stowroute.check(day, plan)
    assert len(plan.unserved) == len(with_matrix.unserved)
    assert plan.bound is None or day.costs.fewest_vehicles or plan.bound <= with_matrix.cost + 1e-6


@pytest.mark.long
@pytest.mark.parametrize("changes", [{}, {"rules": {"split": "free"}}, {"costs": {"fewest_vehicles": True}}])
def test_the_exact_method_takes_a_day_without_a_matrix(changes):
    day = builders.changed(scattered_day(1, problems.MOST_IN_A_MATRIX + 1), **changes)
    plan = stowroute.solve(day, 4, method="lns" if "rules" in changes else "exact")
    assert not plan.unserved and (plan.bound or 0) <= plan.cost


def test_memory_grows_with_the_customers_and_not_with_their_square():
    stowroute.solve(scattered_day(3, 2000), iterations=10, workers=1)  # compiles
    peaks = []
    for day in (scattered_day(3, 2000), scattered_day(3, 6000)):
        tracemalloc.start()
        stowroute.solve(day, iterations=0, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 3.5 * peaks[0]


@pytest.mark.parametrize("size", [600, problems.MOST_IN_A_MATRIX + 300])
def test_customers_at_one_address_fill_their_vehicles(size):
    day = builders.by_weight([(10 * (n % 2), 5, 1) for n in range(size)], [{"max_weight": 10, "fixed_cost": 5}])
    assert stowroute.solve(day, iterations=2000, workers=1).vehicles <= size / 10 * 1.02
