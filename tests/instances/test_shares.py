"""What routes leave of a split order whose lines have the same box type."""

import random

import pytest

from stowroute import Box, Instance, Route
from stowroute.instances.shares import counts_of, is_empty, share_on, without


def left_after(lines, *loads):
    size = {"length": 1, "width": 1, "height": 1}
    day = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "A", "x": 1, "y": 1, "boxes": [{"type": t, "count": n, "kit": k} for t, n, k in lines]}],
        box_types=[{"id": name, "weight": 1, **size} for name in "ab"],
        vehicle_types=[{"id": "van", **size}],
    )
    boxes = [[Box(customer="A", type=kind, x=0, y=0, z=0, **size) for kind in load] for load in loads]
    shares = [share_on(day, day.customers[0], Route(vehicle_type="van", stops=[], boxes=load)) for load in boxes]
    return day, without(day, day.customers[0], shares)


@pytest.mark.parametrize("seed", range(20))
def test_routes_that_bring_every_box_leave_nothing(seed):
    rng = random.Random(seed)
    lines = [(rng.choice("ab"), 3, rng.choice([None, "set"])) for _ in range(4)]
    boxes = rng.sample([kind for kind, count, _ in lines for _ in range(count)], 12)
    loads = [boxes[:4], boxes[4:9], boxes[9:]]
    assert is_empty(*left_after(lines, *loads))
    assert sum(counts_of(left_after(lines, *loads[:2])[1])) == 3
    assert left_after(lines, *loads, boxes[:1])[1] is None


def test_the_kits_that_are_left_stay_whole():
    lines = [("a", 2, "set"), ("b", 2, "set"), ("a", 3, None)]
    assert counts_of(left_after(lines, "aa")[1]) == [2, 2, 1]
    assert counts_of(left_after(lines, "aab", "a")[1]) == [1, 1, 1]
