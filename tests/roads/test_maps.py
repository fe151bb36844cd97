"""Roads from a map file, with the real OSRM on maps that the tests write."""

import json
import logging
import os
import random
import subprocess
import sys
import time
from importlib import metadata
from itertools import pairwise

import numpy as np
import psutil
import pytest

import stowroute
from stowroute import InputError, InputWarning
from stowroute.roads.backdrop import backdrop
from stowroute.roads.maps import extra, router
from tests.builders import FIVE, ROOT, changed
from tests.roads import test_snapping
from tests.roads.conftest import COAST, MAPS, SQUARE, as_osm, needs
from tests.roads.test_roads import CORNERS, day
from tests.roads.test_shapes import through

SIDE, ROUND = 1.11, 3.33  # km: along one side of the square, and round the other three


def tag(key, value):
    return f'<tag k="{key}" v="{value}"/>'


@pytest.fixture
def write_map(write_map):
    needs(extra.installed_router)
    return write_map


@pytest.fixture
def builds(caplog):
    caplog.set_level(logging.INFO, "stowroute")
    return lambda: sum("building its roads for" in message for message in caplog.messages)


def test_a_map_gives_the_distances_and_doubts_that_a_server_gives(write_map, serve, monkeypatch):
    monkeypatch.setattr(router, "BLOCK", 2)
    path, url = write_map(COAST), serve("coast")[0]
    places = test_snapping.day("town", "shop", "mill", "pier", "yard", "farm", "abroad")
    with pytest.warns(InputWarning) as warned:
        from_map = stowroute.with_roads(places, str(path))
    assert [str(warning.message) for warning in warned] == [f"{path}: {doubt}" for doubt in from_map.doubts]
    from_server = stowroute.with_roads(places, url)
    assert from_map.doubts == from_server.doubts and len(from_map.doubts) == 4
    ours, theirs = (np.array(roads.travel.distance, float) for roads in (from_map, from_server))
    assert ours == pytest.approx(theirs, abs=0.01, nan_ok=True)
    with pytest.raises(InputError, match=r"depot: the nearest road is 175 km away.*the map covers it"):
        stowroute.with_roads(test_snapping.day("abroad", "town"), path)


def test_the_commands_take_a_map(write_map, command, tmp_path, monkeypatch, builds):
    monkeypatch.chdir(tmp_path)
    stowroute.write(day(), "day.json")
    roads = "--map", write_map(SQUARE).name
    status, _, errors = command("solve", "day.json", *roads, "-o", "plan.json", "--report", "plan.svg")
    assert status == 0 and f"{roads[1]}: building its roads for a lorry" in errors
    assert [stop.customer for stop in stowroute.read_plan("plan.json").routes[0].stops] == ["3", "2", "1"]
    assert "Routes follow the roads" in (tmp_path / "plan.svg").read_text()
    assert command("check", "day.json", "plan.json", *roads)[0] == 0
    assert command("convert", "day.json", *roads, "-o", "roads.json")[0] == 0
    assert stowroute.read("roads.json").travel.distance[2][3] == pytest.approx(ROUND, abs=0.02)
    stowroute.write(through("2", "3", "1"), "against.json")
    command("report", "day.json", "against.json", *roads, "-o", "plan.geojson")
    line = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][1]["geometry"]["coordinates"]
    assert len(line) > 5 and all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(line))
    assert builds() == 1 and not [child for child in psutil.Process().children(True) if "osrm" in child.name()]


@pytest.mark.long
def test_a_batch_takes_a_map(write_map, command, tmp_path):
    stowroute.write(day([(0.01, 0.01)]), path := tmp_path / "day.json")
    assert command("batch", path, "--map", write_map(SQUARE), "-o", tmp_path / "out", "--jobs", "1")[0] == 0
    (plan,) = (tmp_path / "out").glob("*.plan.json")
    assert stowroute.read_plan(plan).distance == pytest.approx(4 * SIDE, abs=0.02)


@pytest.mark.parametrize(
    ("tags", "payload", "unit", "km"),
    [
        (tag("maxheight", "3.3"), 1200, "kg", SIDE),
        (tag("maxheight", "3.3"), 1200, None, ROUND),  # not known to be a van
        (tag("maxweight", "7.5"), 3, "t", SIDE),
        (tag("maxweight", "7.5"), 9000, "kg", ROUND),
        (tag("maxweight", "26"), 24, "t", ROUND),
        (tag("hgv", "no"), 1600, "kg", SIDE),
        (tag("hgv", "no"), None, "kg", ROUND),
    ],
)
def test_roads_suit_the_largest_vehicle(write_map, tags, payload, unit, km):
    streets = [(tags, SQUARE[0][1]), *(("", points) for _, points in SQUARE[1:4])]
    streets += [("", [(0, 0), (0, -0.0001)]), ("", [(0, 0.01), (0, 0.0101)])]
    fleet = [{"id": "bike", "max_weight": 1}, {"id": "largest", "max_weight": payload}]
    instance = changed(day([(0, 0.01)]), vehicle_types=fleet, units={"weight": unit})
    assert stowroute.with_roads(instance, write_map(streets)).travel.distance[0][1] == pytest.approx(km, abs=0.03)


def test_a_limit_except_for_access_lets_a_delivery_in_and_no_one_through(write_map):
    limit = tag("maxweight", "3.5") + tag("maxweight:conditional", "none @ destination")
    streets = [(limit, SQUARE[0][1]), *(("", points) for _, points in SQUARE[1:4])]
    streets += [("", [(0, 0), (0, -0.001)]), ("", [(0, 0.01), (0, 0.011)])]
    roads = stowroute.with_roads(day([(0, -0.0005), (0, 0.005), (0, 0.0105)]), write_map(streets))
    assert roads.travel.distance[1][2:] == pytest.approx((0.61, ROUND + 0.11), abs=0.03) and not roads.doubts


def test_the_network_is_built_again_only_when_it_must_be(write_map, builds, tmp_path, monkeypatch):
    instance, path = day([*CORNERS, (0.2, 0.005)]), write_map(SQUARE)
    first = stowroute.with_roads(instance, path)
    path.touch()
    assert stowroute.with_roads(instance, path) == first and first.doubts and builds() == 1
    before = path.stat()
    os.utime(write_map(MAPS["bridged"][0]), ns=(before.st_atime_ns, before.st_mtime_ns))
    bridged = stowroute.with_roads(instance, path)
    assert not bridged.doubts and builds() == 2
    (graph,) = tmp_path.glob("cache/maps/*/*.hsgr")  # the old map's has gone
    graph.write_bytes(graph.read_bytes()[:100])
    assert stowroute.with_roads(instance, path) == bridged and builds() == 3
    newer = extra.installed_router()._replace(version="99")
    monkeypatch.setattr(router, "installed_router", lambda: newer)
    assert stowroute.with_roads(instance, path) == bridged and builds() == 4
    graph.write_bytes(bytes(graph.stat().st_size))
    with pytest.raises(InputError, match=r"cannot open its roads .* the next run builds them afresh"):
        stowroute.with_roads(instance, path)
    assert stowroute.with_roads(instance, path) == bridged


def test_a_network_that_is_long_unused_is_removed(write_map, tmp_path):
    for name in ("old.osm.pbf", "recent.osm.pbf"):
        stowroute.with_roads(day(), write_map(SQUARE, name))
    old, recent = sorted((file.parent for file in tmp_path.glob("cache/maps/*/*.hsgr")), key=os.path.getmtime)
    os.utime(old, (0, 0))
    stowroute.with_roads(day(), write_map(SQUARE))
    assert recent.exists() and not old.exists()


def converting(folder, path, output):
    stowroute.write(day(), folder / "day.json")
    words = sys.executable, "-m", "stowroute", "convert", folder / "day.json", "--map", path, "-o", folder / output
    return subprocess.Popen(words, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


@pytest.mark.long
def test_processes_at_once_share_one_build(write_map, tmp_path):
    path = write_map(COAST)
    runs = [converting(tmp_path, path, f"{number}.json") for number in range(2)]
    errors = "".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0] and errors.count("building its roads for") == 1
    assert (tmp_path / "0.json").read_bytes() == (tmp_path / "1.json").read_bytes()


def held(run, name):
    """The program that the run has started, stopped in its tracks so that it cannot end by itself."""
    while run.poll() is None:
        for child in psutil.Process(run.pid).children(recursive=True):
            try:
                if child.name() == name:
                    child.suspend()
                    return child
            except psutil.NoSuchProcess:
                continue
        time.sleep(0.002)
    pytest.fail(f"{name} never ran")


@pytest.mark.long
@pytest.mark.parametrize(("end", "status"), [("kill", -9), ("terminate", 130)])
def test_a_build_that_is_cut_short_leaves_nothing_running_and_is_not_used(write_map, tmp_path, builds, end, status):
    with converting(tmp_path, path := write_map(COAST), "roads.json") as run:
        builder = held(run, "osrm-contract")
        getattr(run, end)()
    assert run.returncode == status
    builder.wait(60)
    assert stowroute.with_roads(day(), path).travel.distance[0][1] == pytest.approx(SIDE, abs=0.02)
    assert builds() == 1


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("missing.osm.pbf", None, "cannot be read: No such file"),
        ("orders.csv", b"id,lat,lon", "should be an OpenStreetMap file"),
        ("empty.osm.pbf", b"", "is damaged, or is not an OpenStreetMap file"),
        ("page.osm.pbf", b"<html>Not found</html>", "is damaged, or is not an OpenStreetMap file"),
        ("page.osm", b"<html>Not found</html>", r"is damaged, .*\(Unknown top-level element: html\)"),
        ("id.osm", b'<osm version="0.6"><node id="x"/></osm>', "illegal id"),
    ],
)
def test_a_file_that_is_no_map_is_refused(write_map, tmp_path, name, contents, cause):
    path = tmp_path / name
    if contents is not None:
        path.write_bytes(contents)
    for use in (lambda: stowroute.with_roads(day(), path), lambda: backdrop(path, (0, 0, 3, 3))):
        with pytest.raises(InputError, match=cause) as refusal:
            use()
        assert refusal.value.source == str(path)
    with pytest.warns(InputWarning, match=f"{name}: maps have straight lines"):
        assert stowroute.road_shapes(day(), through("1"), path) == {}
    assert not list(tmp_path.glob("cache/maps/*/*"))


@pytest.mark.long(quick=2)
@pytest.mark.parametrize("seed", range(12))
def test_a_spoilt_map_is_refused_or_reads_the_same(write_map, seed):
    chance, path = random.Random(seed), write_map(SQUARE)
    data = path.read_bytes()
    at = chance.randrange(len(data))
    path.write_bytes(data[:at] if seed % 2 else data[:at] + chance.randbytes(4) + data[at + 4 :])
    try:
        assert stowroute.with_roads(day(), path).travel.distance[2][3] == pytest.approx(ROUND, abs=0.02)
    except InputError as error:
        assert error.source == str(path) and ("is damaged" in str(error) or "has no roads" in str(error))


def test_a_map_without_roads_and_a_cache_that_cannot_be_written(write_map, tmp_path, monkeypatch):
    (path := tmp_path / "paths.osm").write_text(as_osm([(tag("highway", "footway"), SQUARE[0][1])]))
    with pytest.raises(InputError, match="has no roads that a lorry may use"):
        stowroute.with_roads(day(), path)
    assert backdrop(path, (0, 0, 3, 3)) == []
    monkeypatch.setenv("STOWROUTE_CACHE", str(path))
    with pytest.raises(InputError, match=r"cannot be kept in .* set STOWROUTE_CACHE"):
        stowroute.with_roads(day(), write_map(SQUARE))


@pytest.mark.parametrize(
    ("platform", "version", "advice"),
    [
        ("linux", (3, 11), r"needs Python 3.12 or later, and this is 3.11; .*\[map\]"),
        ("linux", (3, 12), r"needs the map extra: pip install '.\[map\]'"),
        ("win32", (3, 12), "no release for Windows; .* --osrm"),
    ],
)
def test_without_the_router_the_error_says_how_to_get_it(platform, version, advice, tmp_path, monkeypatch):
    def missing(name):
        raise metadata.PackageNotFoundError(name)

    (path := tmp_path / "map.osm").write_text(as_osm(SQUARE))
    monkeypatch.setattr(metadata, "distribution", missing)
    monkeypatch.setattr(extra, "sys", type("System", (), {"platform": platform, "version_info": version}))
    with pytest.raises(InputError, match=advice):
        stowroute.with_roads(day(), path)


def test_a_batch_has_one_source_of_roads(tmp_path):
    with pytest.raises(InputError, match="either osrm or map"):
        stowroute.batch([FIVE], tmp_path, osrm="http://127.0.0.1", map="region.osm.pbf")
