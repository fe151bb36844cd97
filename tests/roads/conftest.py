import socket
import subprocess
import time
from pathlib import Path

import pytest
import urllib3

# A square of streets about 1.1 km a side, whose north side is one-way to the east, and an island with its own street.
NODES = {1: (0, 0), 2: (0, 0.01), 3: (0.01, 0.01), 4: (0.01, 0), 5: (0.2, 0), 6: (0.2, 0.01)}
WAYS = [([1, 2], ""), ([2, 3], ""), ([4, 3], '<tag k="oneway" v="yes"/>'), ([4, 1], ""), ([5, 6], "")]


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def osrm(program, tmp_path):
    """The URL of a real server on loopback, with a small table limit, and its process."""
    routed = Path(program("osrm-routed")).resolve()
    nodes = (f'<node id="{id}" version="1" lat="{1 + lat}" lon="{2 + lon}"/>' for id, (lat, lon) in NODES.items())
    ways = (
        f'<way id="{id}" version="1"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="residential"/>{tags}</way>'
        for id, ((a, b), tags) in enumerate(WAYS, 1)
    )
    (tmp_path / "map.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes)}{"".join(ways)}</osm>')
    profile = next(routed.parents[1].glob("share/**/profiles/car.lua"))
    for name, *arguments in (["osrm-extract", "-p", profile, "map.osm"], ["osrm-contract", "map.osrm"]):
        subprocess.run([routed.with_name(name), "-t", "1", *arguments], cwd=tmp_path, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        url = f"http://127.0.0.1:{(port := free.getsockname()[1])}"
    arguments = [routed, "-i", "127.0.0.1", "-p", str(port), "-t", "1", "--max-table-size", "3", "map.osrm"]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            for _ in range(200):
                try:
                    urllib3.request("GET", f"{url}/nearest/v1/driving/2,1", retries=False)
                    break
                except urllib3.exceptions.HTTPError:
                    time.sleep(0.05)
            yield url, server
        finally:
            server.kill()
