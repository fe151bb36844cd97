import json
import random
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

import stowroute
from stowroute import InputError, InputWarning
from stowroute.roads import cache
from stowroute.roads import osrm as client
from tests.builders import changed

CORNERS = [(0, 0.01), (0.01, 0.01), (0.01, 0)]


def day(places=CORNERS):
    return stowroute.Instance(
        depot={"lat": 1, "lon": 2},
        customers=[
            {"id": str(n), "lat": 1 + lat, "lon": 2 + lon, "weight": 1} for n, (lat, lon) in enumerate(places, 1)
        ],
        vehicle_types=[{"id": "van"}],
    )


def test_one_way_streets_in_blocks_and_then_from_the_cache(osrm):
    url, server = osrm
    roads = stowroute.with_roads(day(), url)
    distance, minutes = roads.travel.distance, roads.travel.time
    assert (distance[3][2], distance[2][3]) == pytest.approx((1.11, 3.33), abs=0.02)  # along it, and round the square
    assert 1 < minutes[0][1] < 6 and (roads.units.distance, roads.units.time) == ("km", "min")
    assert [stop.customer for stop in stowroute.solve(roads).routes[0].stops] == ["3", "2", "1"]
    assert stowroute.with_roads(day(), url) == roads
    server.kill()
    with pytest.warns(InputWarning, match="no answer .* its earlier answers are used"):
        assert stowroute.with_roads(day(), url) == roads


TOWN = [(north / 1000, east / 1000) for north in range(1, 18, 2) for east in range(1, 18, 2)]


@pytest.mark.parametrize(
    ("places", "before", "after", "speed"),
    [
        (CORNERS, "square", "square", 10),
        (TOWN, "coast", "coast", 10),
        ([*CORNERS, (0.2, 0.005)], "square", "bridged", None),
    ],
)
def test_after_a_change_of_profile_or_map_no_old_answer_is_used(serve, places, before, after, speed, monkeypatch):
    url, server = serve(before)
    old = stowroute.with_roads(day(places), url)
    server.kill()
    server.wait()
    serve(after, port=urlsplit(url).port, speed=speed)
    new = [stowroute.with_roads(day(places), url) for _ in range(3)]
    monkeypatch.setattr(cache, "DAYS_KEPT", -1)
    assert new == [stowroute.with_roads(day(places), url)] * 3 and new[0].travel.time != old.travel.time


@pytest.mark.parametrize("seed", range(4))
def test_one_slower_leg_between_the_depot_and_any_place_is_noticed(seed):
    places, slow = [(n / 1000, 0) for n in range(1, 120)], set()
    lat, lon = places[customer := random.Random(seed).randrange(len(places))]
    with mock(slow=slow) as (url, _):
        assert stowroute.with_roads(day(places), url).travel.time[0][customer + 1] == 1
        slow.add((client.point(2, 1), client.point(2 + lon, 1 + lat)))
        assert stowroute.with_roads(day(places), url).travel.time[0][customer + 1] == 2


def test_an_island_has_no_road_and_a_far_place_a_warning(osrm, command, tmp_path):
    stowroute.write(day([*CORNERS, (0.2, 0.005), (-0.02, 0.005)]), path := tmp_path / "day.json")
    status, summary, errors = command("solve", path, "--osrm", osrm[0], "-o", tmp_path / "plan.json")
    assert (status, [entry.customer for entry in stowroute.read_plan(tmp_path / "plan.json").unserved]) == (1, ["4"])
    for printed in (summary, errors):
        assert "customer 5: the nearest road is 2,2" in printed and "customer 4: no road leads from" in printed
    assert command("convert", path, "--osrm", osrm[0], "-o", tmp_path / "day.xlsx")[0] == 0
    assert command("check", tmp_path / "day.xlsx", tmp_path / "plan.json")[0] == 0


@contextmanager
def mock(*mishaps, slow=()):
    """A server that has these mishaps first, and then answers every leg with 1 km and a minute, or two if slow."""
    asked, mishaps = [], list(mishaps)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = parse_qs(urlsplit(self.path).query)
            rows, columns = (query[side][0].count(";") + 1 for side in ("sources", "destinations"))
            asked.append((rows, columns, urlsplit(self.path).path.count(";") + 1))
            places = urlsplit(self.path).path.rsplit("/", 1)[1].split(";")
            starts, ends = ([places[int(at)] for at in query[s][0].split(";")] for s in ("sources", "destinations"))
            durations = [[120 if (start, end) in slow else 60 for end in ends] for start in starts]
            table = {"distances": [[1000] * columns] * rows, "durations": durations}
            status, body = mishaps.pop(0) if mishaps else (200, {"code": "Ok", "sources": [{}] * rows} | table)
            if status is None:
                return time.sleep(0.5)
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(client, "BACKOFF_SECONDS", 0)


def test_a_busy_or_silent_server_is_tried_again(monkeypatch):
    monkeypatch.setattr(client, "READ_SECONDS", 0.3)
    with mock((503, ""), (None, "")) as (url, asked):
        assert stowroute.with_roads(day(), url).travel.time[0][1] == 1
    assert len(asked) >= 3


@pytest.mark.parametrize(
    ("mishaps", "message"),
    [
        ([(503, "")] * 4, "no answer in 4 tries"),
        ([(302, "")], "not OSRM's .HTTP status 302"),
        ([(400, {"code": "InvalidQuery", "message": "odd"})], "InvalidQuery: odd"),
        ([(400, {"code": "TooBig"})], "even the smallest table"),
        ([(200, {"code": "Ok", "durations": [[0]]})], "lacks distances"),
        ([(200, {"code": "Ok", "durations": [[0]], "distances": [[0]], "sources": [{}]})], "not the table"),
    ],
)
def test_a_failure_names_the_server_but_not_its_password(mishaps, message):
    with mock(*mishaps) as (url, asked), pytest.raises(InputError, match=f"^{url}: .*{message}"):
        stowroute.with_roads(day(), url.replace("//", "//user:secret@"))
    assert len(asked) == len(mishaps)


def test_a_changed_day_asks_for_its_new_place_and_a_sample_until_the_cache_is_old(monkeypatch):
    places = [(n / 1000, 0) for n in range(1, 120)]
    with mock() as (url, asked):
        stowroute.with_roads(day(places), url)
        assert sum(rows * columns for rows, columns, _ in asked) == 120**2 + 120 * 4  # and 2 by 2 to snap each
        assert max(n for *_, n in asked) <= 100
        asked.clear()
        stowroute.with_roads(day([*places, (0.05, 0.5)]), url)
        new_legs = 2 * (121 + 120) + 4  # a lone row is doubled
        assert 0 < sum(rows * columns for rows, columns, _ in asked) - new_legs <= 121 * 33
        asked.clear()
        monkeypatch.setattr(cache, "DAYS_KEPT", -1)
        stowroute.with_roads(day(places[:3]), url)
        assert sum(rows * columns for rows, columns, _ in asked) == 4**2 + 4 * 4


def test_a_cache_that_cannot_be_used_costs_only_time(tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    with mock() as (url, _), pytest.warns(InputWarning, match="cache of roads"):
        assert stowroute.with_roads(day(), url).travel.distance[1][2] == 1


def test_nothing_is_sent_for_a_day_that_roads_cannot_serve(five):
    with mock() as (url, asked):
        for instance, address, message in (
            (five, url, "has no lat and lon"),
            (changed(day(), depot={"lat": 1, "lon": 2, "window": [0, 9]}), url, "units.time"),
            (day(), url.removeprefix("http://"), "should be the URL"),
        ):
            with pytest.raises(InputError, match=message):
                stowroute.with_roads(instance, address)
    assert not asked
