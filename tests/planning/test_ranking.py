import itertools

import pytest

from stowroute import Left, Plan, Unserved
from stowroute.plan_file import is_better
from tests.builders import by_weight, with_boxes


def plan(cost, vehicles, unserved="", left=None):
    entries = [Unserved(customer=name, reason="") for name in unserved]
    return Plan(status="feasible", cost=cost, distance=0, vehicles=vehicles, routes=(), unserved=entries, left=left)


def assert_best_first(day, plans):
    for (row, one), (column, other) in itertools.product(enumerate(plans), repeat=2):
        assert is_better(day, one, than=other) == (row < column), (row, column)


@pytest.mark.parametrize("fewest_vehicles", [False, True])
def test_priorities_count_first_and_the_cost_last(fewest_vehicles):
    day = by_weight([(1, 0, 1, {"priority": 2}), (2, 0, 1), (3, 0, 1)], costs={"fewest_vehicles": fewest_vehicles})
    whole = [plan(50, 3), plan(60, 2)][:: -1 if fewest_vehicles else 1]
    assert_best_first(day, [*whole, plan(9, 1, "2"), plan(10, 1, "3"), plan(5, 1, "23"), plan(1, 1, "1")])


def test_the_noise_of_a_sum_is_no_gain():
    assert not is_better(by_weight([(1, 0, 1)]), plan(0.3, 1), than=plan(0.1 + 0.2, 1))


def test_loads_rank_by_the_volume_that_is_left_and_then_by_cost_and_vehicles():
    day = with_boxes((5, 5, 5), [[(1, 1, 1), (1, 1, 2)], [(2, 2, 2)]])
    small = [Left(customer="1", type=kind, count=1) for kind in ("b0", "b1")]
    large = [Left(customer="2", type="b2", count=1)]
    whole = [plan(200, 2, left=[]), plan(200, 3, left=[]), plan(300, 1, left=[])]
    assert_best_first(day, [*whole, plan(100, 1, left=small[:1]), plan(100, 1, left=small), plan(1, 1, left=large)])
