"""The box validator looks at few of the pairs. It must find what looking at all of them finds, and list few enough."""

import random
from collections import Counter

import numpy as np
import pytest

from stowroute import InputError, Instance, Plan, check
from stowroute.validators import bearing, carriers, pairs, stack, violation
from tests.validators.big_loads import SIDES, grid, hold_of, ragged
from tests.validators.every_pair import EveryPair

HANDLING = {"reach": 200, "loading_reach": 200, "lift": {"weight": 5, "height": 0}, "axles": True, "side_share": 0.9}


def dropped_pile(seed):
    """Boxes fall at random places, and most land on what is there. Sizes are whole steps, give or take some noise."""
    rng = random.Random(seed)
    step, room, stops = rng.choice([1, 0.1, 0.37]), rng.choice([3, 6, 10]), rng.randint(1, 4)
    tops, kinds, boxes = np.zeros((room + 4, room + 4)), [], []
    for number in range(rng.randint(1, 50)):
        x, y, (length, width, height) = rng.randrange(room), rng.randrange(room), rng.choices([1, 2, 2, 3, 4], k=3)
        height = 1 + height % 2 * (seed % 2)
        z = max(tops[x : x + length, y : y + width].max() + rng.choices([0, 1, -1], [30, 1, 1])[0], 0)
        tops[x : x + length, y : y + width] = z + height
        sides = [float(side * step + rng.choice([0, 1e-7])) for side in (x, y, z, length, width, height)]
        box = dict(zip(SIDES, sides, strict=True))
        boxes.append(box | {"type": str(number), "customer": str(rng.randrange(stops))})
        kinds.append(
            {"id": str(number), "weight": rng.randint(0, 9), "fragile": rng.random() < 0.2}
            | {"bearing": rng.choice([0, 2, 9, 30]) / step**2, "max_top_load": rng.choice([None, 0, 9, 40])}
            | {side: box[side] for side in SIDES[3:]}
        )
    if seed % 5 == 0:
        rng.shuffle(boxes)
    names = list(map(str, range(stops)))
    orders = {name: [{"type": box["type"], "count": 1} for box in boxes if box["customer"] == name] for name in names}
    instance = Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": name, "x": 0, "y": 0, "boxes": orders[name]} for name in names],
        box_types=kinds,
        vehicle_types=[{"id": "van", "length": 20, "width": 20, "height": 200}],
        rules={
            "support": rng.choice([0, 0.1, 0.25, 0.5, 1]),
            "unloading": rng.choice(["straight", "manual", "none"]),
            "stability": rng.choice(["base", "every_level", "every_level", "top_only"]),
            "stacking": rng.choice(["fragility", "bearing_simple", "bearing_simple", "bearing"]),
            "reach": rng.randint(0, 5) * step,
            "loading_reach": rng.randint(0, 5) * step,
        },
    )
    route = {"vehicle_type": "van", "stops": [{"customer": name} for name in names], "boxes": boxes}
    return instance, Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])


@pytest.mark.parametrize("in_small_pieces", [False, True])
def test_it_agrees_with_looking_at_every_pair(monkeypatch, in_small_pieces):
    monkeypatch.setattr(violation, "MOST_LISTED", 10_000)
    if in_small_pieces:
        monkeypatch.setattr(pairs, "MOST_COMPARED", 60)
        monkeypatch.setattr(carriers, "BATCH", 7)
        monkeypatch.setattr(bearing, "MOST_CELLS", 3)
        monkeypatch.setattr(bearing, "MOST_CORNERS", 2000)
    met = set()
    for seed in range(60 * in_small_pieces, 60 * in_small_pieces + 60):
        instance, plan = dropped_pile(seed)
        found = {(broken.rule, broken.box) for broken in check(instance, plan)}
        assert found == EveryPair(instance, plan.routes[0]).broken(), seed
        met |= {rule for rule, _ in found}
    assert len(met) == 10


def test_pairs_are_found_among_ties_and_infinities(monkeypatch):
    monkeypatch.setattr(pairs, "MOST_COMPARED", 5)
    rng = np.random.default_rng(0)
    for _ in range(40):
        conditions = rng.choice([-np.inf, 0, 0, 0, 1, 2, np.inf], (rng.integers(1, 4), 2, 25))
        wanted = (conditions[:, 0, :, None] < conditions[:, 1, None, :]).all(axis=0)
        assert sorted(pairs.each_match(conditions)) == list(map(tuple, np.argwhere(wanted).tolist()))


def test_the_work_grows_about_as_the_boxes_do(monkeypatch):
    """Each cut is followed by at most one batch of comparisons, so cuts measure the work."""
    cuts, cut = [], pairs._upper_half
    monkeypatch.setattr(pairs, "_upper_half", lambda *sides: cuts.append(1) or cut(*sides))
    work = []
    for rows in (4, 16):
        assert check(*hold_of(ragged(rows, 10, 40), 4, support=0.3, stability="base", **HANDLING)) == []
        work.append(len(cuts) - sum(work))
    assert work[1] < 6 * work[0]


@pytest.mark.long
@pytest.mark.parametrize("stacking", ["bearing", "bearing_simple"])
@pytest.mark.parametrize(("pile", "rules"), [(grid, {"pattern": "walls"}), (ragged, {"support": 0.3})])
def test_a_hold_of_50_000_boxes_is_judged_under_every_rule(pile, rules, stacking):
    rules = rules | HANDLING | {"stability": "every_level", "stacking": stacking}
    assert check(*hold_of(pile(20, 20, 125), 10, {"max_top_load": 500}, **rules)) == []


def test_one_book_too_many_on_a_column_is_found_in_a_big_grid():
    books = [*grid(8, 7, 60), (7, (1050, 0, 300, 150, 110, 5))]
    (found,) = check(*hold_of(books, 2, {"max_top_load": 59}))
    assert (found.rule, found.box, found.amount) == ("max_top_load", 7 * 7 * 60, pytest.approx(1))


def test_a_heap_in_one_place_lists_a_hundred_overlaps_and_says_that_there_are_more():
    found = check(*hold_of([(0, (0, 0, 5 * (number % 2), 150, 110, 5)) for number in range(8000)], 1))
    assert Counter(broken.rule for broken in found) == {"geometry": 101}
    assert "only the first 100 cases are listed" in found[-1].message


def test_too_many_contacts_are_refused(monkeypatch):
    monkeypatch.setattr(stack, "MOST_CONTACTS", 3)
    assert check(*hold_of(grid(1, 1, 4), 1)) == []
    with pytest.raises(InputError, match="past the limit of 3 places in one hold where a box rests on another"):
        check(*hold_of(grid(1, 1, 5), 1))
