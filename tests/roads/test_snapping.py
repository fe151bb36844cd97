"""Islands, yards and places off the map, on the real OSRM with a map that has a main network."""

import random

import pytest
import urllib3

import stowroute
from stowroute import InputError
from stowroute.roads import osrm as client
from tests.builders import changed

pytestmark = pytest.mark.filterwarnings("ignore::stowroute.InputWarning")

PLACES = {
    "town": (0.005, 0.0055),
    "shop": (0.0121, 0.0095),
    "mill": (0.017, 0.0025),
    "pier": (-0.0026, 0.003),  # these three are on the near island
    "inn": (-0.004, 0.003),
    "church": (-0.003, 0.006),
    "yard": (0.0025, -0.0008),
    "shed": (0.0065, -0.0008),
    "farm": (0.009, 0.025),
    "light": (0.1, 0.002),  # these two are on the far island
    "croft": (0.1, 0.008),
    "abroad": (0, 1.593),
}


def day(depot, *customers):
    def at(name):
        return {"lat": 1 + PLACES[name][0], "lon": 2 + PLACES[name][1]}

    customers = [{"id": name, "weight": 1} | at(name) for name in customers]
    return stowroute.Instance(depot=at(depot), customers=customers, vehicle_types=[{"id": "van"}])


def kinds(roads):
    return {doubt.customer: doubt.kind for doubt in roads.doubts}


@pytest.fixture
def url(serve):
    return serve("coast")[0]


def test_the_map_is_big_enough_for_osrm_to_move_an_island_ashore(url):
    answer = urllib3.request("GET", f"{url}/table/v1/driving/2.0055,1.005;2.003,0.9974").json()
    assert answer["durations"][0][1] > 0 and answer["sources"][1]["distance"] == pytest.approx(290, abs=5)


def test_each_place_is_served_doubted_or_left_out(url):
    with pytest.warns(stowroute.InputWarning) as warned:
        roads = stowroute.with_roads(day("town", "shop", "pier", "yard", "farm", "abroad"), url)
    assert kinds(roads) == {"yard": "cut_off", "farm": "far_from_road", "pier": "no_road", "abroad": "no_road"}
    for doubt, warning, away in zip(roads.doubts, warned, ("89 m", "779 m", "287 m", "175 km"), strict=True):
        assert f"is {away} away" in doubt.message and str(warning.message) == f"{url}: {doubt}"
    plan = stowroute.solve(roads)
    assert (plan.status, [entry.customer for entry in plan.unserved]) == ("incomplete", ["pier", "abroad"])


def test_doubts_outlive_convert_and_reach_a_later_report(url, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stowroute.write(day("town", "shop", "yard"), "day.json")
    assert command("convert", "day.json", "--osrm", url, "-o", "roads.xlsx")[0] == 0
    status, summary, _ = command("solve", "roads.xlsx", "-o", "plan.json")
    assert (status, summary.splitlines()[1].startswith("  customer yard: its road is cut off")) == (0, True)
    assert command("report", "roads.xlsx", "plan.json", "-o", "plan.html")[0] == 0
    assert "its road is cut off" in (tmp_path / "plan.html").read_text("utf-8")
    mended = stowroute.read("roads.xlsx", overrides={"customers.yard.lon": 2.0})
    assert mended.as_stored().doubts and not stowroute.with_roads(mended, url).as_stored().doubts


def test_a_day_on_an_island_keeps_to_the_islands_roads(url):
    alone = stowroute.with_roads(day("pier", "inn", "church"), url)
    assert not alone.doubts and alone.travel.distance[0][1] == pytest.approx(0.82, abs=0.01)
    mixed = stowroute.with_roads(day("pier", "inn", "church", "shop"), url)
    assert kinds(mixed) == {"shop": "no_road"} and mixed.travel.distance[0] == (*alone.travel.distance[0], None)
    assert kinds(stowroute.with_roads(day("light", "shop", "mill", "croft"), url)).keys() == {"shop", "mill"}


def test_a_depot_behind_a_gate_starts_from_the_main_network(url, monkeypatch):
    monkeypatch.setattr(client, "BLOCK", 1)  # so that some requests are about the yard alone
    roads = stowroute.with_roads(day("yard", "shed", "shop"), url)
    assert kinds(roads) == {None: "cut_off", "shed": "cut_off"} and str(roads.doubts[0]).startswith("the depot: ")
    assert None not in roads.travel.distance[0]
    assert kinds(stowroute.with_roads(day("pier", "shop", "mill"), url)) == {None: "cut_off"}


def test_a_depot_off_the_map_is_an_error(url):
    with pytest.raises(InputError, match="depot: the nearest road is 175 km away, past the limit of 5 km"):
        stowroute.with_roads(day("abroad", "shop"), url)


def test_no_segment_names_the_place(serve):
    url, _ = serve("coast", "--default-radius", "200")
    roads = stowroute.with_roads(day("town", "abroad", "shop", "farm", "pier"), url)
    assert [doubt.customer for doubt in roads.doubts if "NoSegment" in doubt.message] == ["abroad", "farm"]
    assert [leg is not None for leg in roads.travel.distance[0]] == [True, False, True, False, False]
    with pytest.raises(InputError, match=r"depot: .*NoSegment"):
        stowroute.with_roads(day("farm", "shop"), url)


@pytest.mark.parametrize("options", [(), ("--default-radius", "300")])
def test_neither_the_cache_nor_the_size_of_requests_changes_a_result(serve, options, tmp_path, monkeypatch):
    (url, _), rng = serve("coast", *options), random.Random(0)
    near = ["pier", "inn", "church", "yard", "shed", "shop"]
    for trial in range(40):
        instance = day(rng.choice([*near, "light"]), *rng.sample(rng.choice([near, [*PLACES]]), rng.randint(1, 4)))
        results = []
        for cache, block in (("shared", rng.choice([1, 2, 49])), (f"fresh-{trial}", 49)):
            monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / cache))
            monkeypatch.setattr(client, "BLOCK", block)
            monkeypatch.setattr("stowroute.roads.network.MapChanged", ())  # starting afresh would hide a fault
            results.append(stowroute.with_roads(instance, url))
        assert results[0] == results[1]


def test_a_day_that_grew_place_by_place_has_the_legs_of_a_fresh_one(url, tmp_path, monkeypatch):
    rng = random.Random(0)
    places = [{"id": n, "lat": 1 + rng.uniform(0, 0.018), "lon": 2 + rng.uniform(0, 0.018)} for n in range(20)]
    for count in range(1, len(places) + 1):
        instance = changed(day("town"), customers=[place | {"weight": 1} for place in places[:count]])
        grown = stowroute.with_roads(instance, url)
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "fresh"))
    assert grown == stowroute.with_roads(instance, url)


def test_a_new_map_that_moves_a_known_place_empties_the_cache(serve, tmp_path, monkeypatch):
    url, server = serve("square")
    stowroute.with_roads(day("town", "shop"), url)
    server.kill()
    server.wait()
    serve("coast", port=int(url.rsplit(":", 1)[1]))
    after = stowroute.with_roads(day("town", "shop", "mill"), url)
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "fresh"))
    assert after == stowroute.with_roads(day("town", "shop", "mill"), url)
