"""Every rounding of distances, against whole-number arithmetic."""

import math
import random

import numpy as np
import pytest

import stowroute
from stowroute.instances import travel
from stowroute.instances.rounding import rounded
from tests.builders import DATA


def exactly(rounding, first, second):
    """Between two points given in hundredths."""
    square = (first[0] - second[0]) ** 2 + (first[1] - second[1]) ** 2
    down = math.isqrt(square)
    up = down + (down * down < square)
    return {
        "FLOOR_2D": down // 100,
        "CEIL_2D": -(-up // 100),
        "nearest": (down + 50) // 100,
        "dimacs": down // 10 / 10,
    }[rounding]


def test_legs_of_five_are_five():
    assert stowroute.read(DATA / "floor-2d.vrp").travel.distance == ((0, 5, 10), (5, 0, 5), (10, 5, 0))


@pytest.mark.parametrize("rounding", ["FLOOR_2D", "CEIL_2D", "nearest", "dimacs"])
@pytest.mark.parametrize("magnitude", range(2, 12))
def test_straight_lines_are_rounded_as_their_decimals_ask(rounding, magnitude, tmp_path):
    rng = random.Random(magnitude)
    x, y = (rng.randint(-(10**magnitude), 10**magnitude) for _ in "xy")
    # On one 3-4-5 line, many legs fall exactly on a step. Some places coincide, and some are just off the line.
    along = [rng.randint(0, 40) * rng.choice([2, 10, 20]) for _ in range(40)]
    points = [(x + 3 * step + rng.choice([0, 0, 0, 1]), y + 4 * step) for step in along]
    kind, overrides = (rounding, {}) if rounding.endswith("2D") else ("EUC_2D", {"rounding": rounding})
    rows = [f"{node} {x / 100:.2f} {y / 100:.2f}" for node, (x, y) in enumerate(points, 1)]
    (path := tmp_path / "day.vrp").write_text(
        "\n".join([f"DIMENSION: {len(points)}", f"EDGE_WEIGHT_TYPE: {kind}", "NODE_COORD_SECTION", *rows])
    )
    day = stowroute.read(path, overrides=overrides)
    expected = [[exactly(rounding, first, second) for second in points] for first in points]
    assert travel.matrices(day)[0].tolist() == expected
    assert travel.legs(day, np.zeros(len(points), int), np.arange(len(points)))[0].tolist() == expected[0]


@pytest.mark.parametrize(
    ("rounding", "distance", "expected"),
    [
        ("nearest", 2.5, 3),
        ("nearest", 4.1 - 1.6, 3),
        ("nearest", 2.499999, 2),
        ("nearest", 1e15 - 1, 1e15 - 1),
        ("dimacs", 0.3 - 0.1, 0.2),
        ("dimacs", 0.199999, 0.1),
        ("dimacs", 9999999999.3, 9999999999.3),
        ("dimacs", 1e15 - 1, 1e15 - 1),
        ("none", 0.3 - 0.1, 0.3 - 0.1),
    ],
)
def test_a_matrix_is_rounded_likewise_and_keeps_its_closed_roads(rounding, distance, expected):
    np.testing.assert_array_equal(rounded(np.array([distance, np.nan]), rounding), [expected, np.nan])
