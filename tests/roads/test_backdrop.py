import random

import pytest

from stowroute import InputError
from stowroute.roads.backdrop import CLASSES, backdrop
from tests.roads.conftest import SQUARE, as_osm
from tests.roads.test_maps import tag

PRIMARY = tag("highway", "primary")


def test_roads_are_joined_simplified_and_cut_off_at_the_view(write_map):
    ways = [(PRIMARY, [(0, step / 1000), (0, (step + 1) / 1000)]) for step in range(20)]
    path = write_map([("", [(0.001, 0.001), (0.002, 0.001), (0.002, 0.003)]), *ways, *SQUARE[4:]])
    street = ("street", [(1.001, 2.001), (1.002, 2.001), (1.002, 2.003)])
    assert backdrop(path, view := (0.99, 1.99, 1.01, 2.01)) == [("primary", [(1, 2), (1, 2.01)]), street]
    assert backdrop(path, view, 4) == [("primary", [(1, 2), (1, 2.01)])]
    assert backdrop(path, (50, 50, 51, 51)) == []
    write_map([("", [(0.001, 0.001), (0.002, 0.001), (0.002, 0.003)])])
    assert backdrop(path, view) == [street]


def test_a_road_that_leaves_the_map_costs_no_other(write_map, tmp_path):
    text = as_osm([(PRIMARY, [(0, 0), (0, 0.01)]), ("", [(0.01, 0), (0.01, 0.01)])])
    (path := tmp_path / "cut.osm").write_text(text.replace('<nd ref="4"/>', '<nd ref="99"/>'))
    assert backdrop(path, (0, 0, 3, 3)) == [("primary", [(1, 2), (1, 2.01)])]


@pytest.mark.parametrize("seed", range(3))
def test_any_view_keeps_its_bounds_and_its_size(write_map, seed):
    chance, values = random.Random(seed), [value for values in CLASSES.values() for value in values]
    lines = [[(chance.random(), chance.random()) for _ in range(chance.randint(1, 6))] for _ in range(60)]
    path = write_map([(tag("highway", chance.choice(values)), line) for line in lines])
    for _ in range(20):
        south, west, most = 1 + chance.random() / 2, 2 + chance.random() / 2, chance.randrange(80)
        whole, roads = (backdrop(path, (south, west, south + 0.4, west + 0.4), size) for size in (10**6, most))
        assert whole and roads == whole[: len(roads)] and sum(len(line) for _, line in roads) <= most
        assert (kinds := [kind for kind, _ in whole]) == sorted(kinds, key=list(CLASSES).index)
        offsets = [offset for _, line in whole for lat, lon in line for offset in (lat - south, lon - west)]
        assert min(offsets) > -1e-6 and max(offsets) < 0.4 + 1e-6


@pytest.mark.parametrize("bounds", [(2, 0, 1, 1), (0, 0, 1, 0), (0, 0, float("nan"), 1), (0, 0, float("inf"), 1)])
def test_bounds_that_hold_nothing_are_refused(bounds):
    with pytest.raises(InputError, match="bounds: should be"):
        backdrop("region.osm.pbf", bounds)
