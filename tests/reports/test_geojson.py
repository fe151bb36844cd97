import json
import random
from itertools import pairwise

import pytest

import stowroute
from stowroute.reports.geojson import cut_at_antimeridian


def test_a_route_over_the_antimeridian_is_cut_there(tmp_path):
    day = stowroute.Instance(
        depot={"lat": -16, "lon": 179.5},
        customers=[{"id": "east", "lat": -17, "lon": -178.5, "weight": 1}],
        vehicle_types=[{"id": "van"}],
    )
    stowroute.report(day, stowroute.solve(day), path := tmp_path / "routes.geojson")
    assert json.loads(path.read_bytes())["features"][1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179.5, -16], [180, -16.25]],
            [[-180, -16.25], [-178.5, -17], [-180, -16.25]],
            [[180, -16.25], [179.5, -16]],
        ],
    }


def test_cut_lines_are_as_long_as_the_short_way_round():
    rng = random.Random(0)
    for _ in range(500):
        lons = [rng.choice([180, -180, 0, 179, -179, rng.uniform(-180, 180)]) for _ in range(rng.randint(2, 6))]
        points = [[lon, rng.uniform(-80, 80)] for lon in lons]
        lines = cut_at_antimeridian(points)
        legs = [leg for line in lines for leg in pairwise(line)]
        short_way = sum(abs((b - a + 180) % 360 - 180) for a, b in pairwise(lons))
        assert sum(abs(a[0] - b[0]) for a, b in legs) == pytest.approx(short_way)
        assert sum(abs(a[1] - b[1]) for a, b in legs) == pytest.approx(
            sum(abs(a[1] - b[1]) for a, b in pairwise(points))
        )
        assert all(len(line) > 1 and all(abs(lon) <= 180 for lon, _ in line) for line in lines)
        assert all(before[-1] == [-after[0][0], after[0][1]] for before, after in pairwise(lines))
