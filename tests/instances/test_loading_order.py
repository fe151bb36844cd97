"""Loading orders, against every permutation of tiny loads."""

import random
import tracemalloc
from itertools import combinations, groupby, permutations, product

import pytest

from stowroute.instances.loading_order import in_loading_order, longest_reach, with_shortest_reach
from stowroute.instances.plan import Box


def box(x, y, z, length=1, width=1, height=1, customer="1", kind="a"):
    return Box(customer=customer, type=kind, x=x, y=y, z=z, length=length, width=width, height=height)


def overlap(a, b, start, side):
    ends = [getattr(one, start) + getattr(one, side) for one in (a, b)]
    return min(ends) - max(getattr(a, start), getattr(b, start)) > 1e-6


def relations(a, b):
    return overlap(a, b, "x", "length"), overlap(a, b, "y", "width"), overlap(a, b, "z", "height")


def is_under(a, b):
    return relations(a, b) == (True, True, False) and a.z < b.z


def is_behind(a, b):
    return relations(a, b) == (False, True, True) and a.x < b.x


def is_covered(a, b):
    """Whether a, on its way from the door, would pass through b or beneath it."""
    return relations(a, b)[1] and a.x < b.x + b.length - 1e-6 and a.z < b.z + b.height - 1e-6


def keeps(order, *rules):
    return not any(rule(later, earlier) for earlier, later in combinations(order, 2) for rule in rules)


def reach(order):
    lanes = [(a, b) for a, b in combinations(order, 2) if relations(a, b)[1]]
    return max([0, *(a.x + a.length - b.x - b.length for a, b in lanes)])


def heap_of_boxes(seed, count, room=(7, 3, 4)):
    rng, boxes = random.Random(seed), []
    unit = rng.choice([1, 0.1, 0.37])
    for _ in range(count * 30):
        size = [rng.randint(1, 4), rng.randint(1, 2), rng.randint(1, 2)]
        corner = [rng.randint(0, most - side) for most, side in zip(room, size, strict=True)]
        new = box(*(steps * unit for steps in corner + size), rng.choice("123"), rng.choice("ab"))
        if len(boxes) < count and not any(all(relations(new, other)) for other in boxes):
            boxes.append(new)
    return boxes


@pytest.mark.parametrize("seed", range(60))
def test_no_order_has_a_shorter_reach(seed):
    boxes = heap_of_boxes(seed, 6)
    barred = {(i, j) for i, j in permutations(range(len(boxes)), 2) if is_covered(boxes[j], boxes[i])}
    orders = [order for order in permutations(range(len(boxes))) if barred.isdisjoint(combinations(order, 2))]
    found = with_shortest_reach(boxes, "123")
    assert sorted(map(id, found)) == sorted(map(id, boxes))
    assert longest_reach(boxes) == pytest.approx(reach(boxes))
    if orders:
        assert keeps(found, is_covered)
        assert reach(found) == pytest.approx(min(reach([boxes[i] for i in order]) for order in orders))


@pytest.mark.parametrize("seed", range(12))
def test_crowded_heaps_are_loaded_from_below_and_from_the_cab_where_they_can_be(seed):
    boxes = heap_of_boxes(seed, 45, (10, 5, 6))
    plain, shortest, least = in_loading_order(boxes), with_shortest_reach(boxes), in_loading_order(boxes, least=True)
    assert sorted(map(id, plain)) == sorted(map(id, shortest)) == sorted(map(id, least)) == sorted(map(id, boxes))
    assert keeps(plain, is_under) and keeps(shortest, is_under)
    assert keeps(least, lambda a, b: is_under(a, b) and b.z - a.z - a.height < 1e-6)
    assert keeps(shortest, is_behind) == keeps(plain, is_behind)
    assert in_loading_order(least, least=True) == least


def test_a_given_order_changes_only_where_it_must():
    floor, hovering, top, outer = box(0, 0, 0), box(0, 0, 3), box(0, 0, 1), box(1, 0, 0)
    assert in_loading_order([outer, hovering, top, floor]) == [floor, outer, top, hovering]
    assert in_loading_order([outer, hovering, top, floor], least=True) == [outer, hovering, floor, top]
    assert in_loading_order([]) == with_shortest_reach([]) == [] and longest_reach([]) == 0


def test_a_lamp_goes_in_before_the_row_that_would_put_it_out_of_reach():
    row, lamp = [box(x, 0, 0, customer="2") for x in range(4)], box(0, 0, 1)
    assert longest_reach([*row, lamp]) == 3
    assert with_shortest_reach([*row, lamp], "12") == [row[0], lamp, *row[1:]]


def test_later_stops_go_first_and_equal_boxes_stay_together():
    boxes = [box(0, y, 0, customer="123"[y % 3], kind="ab"[y % 2]) for y in range(12)]
    order = with_shortest_reach(boxes, "213")
    assert [name for name, _ in groupby(b.customer for b in order)] == ["3", "1", "2"]
    assert len(list(groupby((b.customer, b.type) for b in order))) == 6


def test_boxes_of_no_size_or_in_one_place_are_all_kept():
    boxes = [box(0, 0, 0), box(0, 0, 0), box(0, 0, 0, 0, 0, 0), box(1, 1, 1, -1, 2, -1), box(0, 0, 1, 1, 1, 0)]
    for order in (in_loading_order(boxes), in_loading_order(boxes, least=True), with_shortest_reach(boxes)):
        assert sorted(map(id, order)) == sorted(map(id, boxes))


@pytest.mark.long
def test_fifty_thousand_boxes_need_little_memory():
    boxes = [box(x + z % 2 / 2, y, z) for z, y, x in product(range(25), range(20), range(100))]
    tracemalloc.start()
    order = with_shortest_reach(boxes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(order), longest_reach(order), peak < 100e6) == (50_000, 12, True)
