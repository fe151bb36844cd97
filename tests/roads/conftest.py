import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import urllib3

from stowroute import InputError
from stowroute.roads.maps.extra import require

ONE_WAY, RESIDENTIAL = '<tag k="oneway" v="yes"/>', '<tag k="highway" v="residential"/>'
# A map is streets, each with its tags and its points, in degrees north and east of latitude 1, longitude 2.
# A square about 1.1 km a side, whose north side is one-way to the east, and an island with its own street.
SQUARE = [
    ("", [(0, 0), (0, 0.01)]),
    ("", [(0, 0.01), (0.01, 0.01)]),
    (ONE_WAY, [(0.01, 0), (0.01, 0.01)]),
    ("", [(0.01, 0), (0, 0)]),
    ("", [(0.2, 0), (0.2, 0.01)]),
]
# OSRM has a main network only from 1,000 directed stretches of road. This town of 2 km a side has over 1,300.
STEPS = [step / 1000 for step in range(19)]
COAST = [
    *(("", [(north, east) for east in STEPS]) for north in STEPS),
    *(("", [(north, east) for north in STEPS]) for east in STEPS),
    ("", [(-0.0026, 0.002), (-0.0026, 0.006), (-0.004, 0.006)]),  # an island, 290 m off its south side
    ("", [(-0.004, 0.006), (-0.004, 0.002)]),
    ("", [(0.002, -0.0008), (0.007, -0.0008)]),  # a yard, 90 m from its west side
    ("", [(0.1, 0), (0.1, 0.01)]),  # an island 9 km to the north
]
# Each with one of OSRM's two algorithms. Contracting a grid is slow.
MAPS = {"square": (SQUARE, "CH"), "bridged": ([*SQUARE, ("", [(0.01, 0), (0.2, 0)])], "CH"), "coast": (COAST, "MLD")}
PREPARATION = {"CH": ["osrm-contract"], "MLD": ["osrm-partition", "osrm-customize"]}
# Turns the profile for cars into one with another speed in km/h on these streets.
SLOWER = """
local for_cars = setup
function setup()
  local profile = for_cars()
  profile.speeds.highway.residential = %d
  return profile
end
"""


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "cache"))


def as_osm(streets):
    ids = {point: id for id, point in enumerate(dict.fromkeys(p for _, points in streets for p in points), 1)}
    nodes = (f'<node id="{id}" version="1" lat="{1 + lat:.6f}" lon="{2 + lon:.6f}"/>' for (lat, lon), id in ids.items())
    ways = (
        f'<way id="{id}" version="1">'
        + "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        + f"{tags}{RESIDENTIAL * ('highway' not in tags)}</way>"
        for id, (tags, points) in enumerate(streets, 1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes)}{"".join(ways)}</osm>'


def needs(find, *arguments):
    """Without a part of the map extra the test is skipped, except in CI."""
    try:
        find(*arguments)
    except InputError as error:
        (pytest.fail if os.environ.get("STOWROUTE_CI") else pytest.skip)(str(error))


@pytest.fixture
def write_map(tmp_path):
    """Writes streets as an .osm.pbf file."""
    needs(require, "filelock", "osmium", "shapely")
    import osmium

    def write(streets, name="région 1.osm.pbf"):
        with osmium.SimpleWriter(path := tmp_path / name, overwrite=True) as writer:
            for part in osmium.FileProcessor(osmium.io.FileBuffer(as_osm(streets).encode(), "osm")):
                writer.add(part)
        return path

    return write


def prepare(routed, streets, algorithm, folder, speed=None):
    folder.mkdir()
    (folder / "map.osm").write_text(as_osm(streets))
    profile = next(routed.parents[1].glob("share/**/profiles/car.lua"))
    if speed:
        slower = profile.read_text().replace("return {\n  setup", f"{SLOWER % speed}\nreturn {{\n  setup")
        shutil.copytree(profile.with_name("lib"), folder / "lib")
        (profile := folder / "lorry.lua").write_text(slower)
    for name, *arguments in (
        ["osrm-extract", "-p", profile, "map.osm"],
        *([n, "map.osrm"] for n in PREPARATION[algorithm]),
    ):
        subprocess.run([routed.with_name(name), "-t", "1", *arguments], cwd=folder, check=True, capture_output=True)


@pytest.fixture
def serve(program, tmp_path_factory):
    """Starts a real server on loopback with one of the maps, and gives its URL and its process."""
    routed = Path(program("osrm-routed")).resolve()

    def start(name, *options, port=0, speed=None):
        folder = tmp_path_factory.getbasetemp() / f"map-{name}-{speed}"
        streets, algorithm = MAPS[name]
        if not folder.exists():
            prepare(routed, streets, algorithm, folder, speed)
        with socket.create_server(("127.0.0.1", port)) as free:
            url = f"http://127.0.0.1:{(port := free.getsockname()[1])}"
        arguments = [routed, "-i", "127.0.0.1", "-p", str(port), "-t", "1", "-a", algorithm, *options, "map.osrm"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        server = running.enter_context(subprocess.Popen(arguments, cwd=folder, **quiet))
        running.callback(server.kill)
        for _ in range(600):
            try:
                urllib3.request("GET", f"{url}/nearest/v1/driving/2,1", retries=False)
                break
            except urllib3.exceptions.HTTPError:
                time.sleep(0.05)
        return url, server

    with ExitStack() as running:
        yield start


@pytest.fixture
def osrm(serve):
    return serve("square", "--max-table-size", "3")
