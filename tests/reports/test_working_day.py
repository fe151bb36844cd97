"""Trips, breaks, depots and skipped customers in each report."""

import json
from datetime import timedelta

import pytest

import stowroute
from stowroute import Instance, Plan
from stowroute.reports.summary import of_loading, of_plan
from tests.builders import by_weight
from tests.reports.test_paper import pages, sheets
from tests.reports.test_web import browse, show  # noqa: F401
from tests.validators.test_working_day import CASES, case

EAST = "<b>east</b>"


def busy_day():
    """Each drive takes 30. The van goes twice and ends at its last stop; the lorry ends at the other depot."""
    orders = [{"windows": [[480, 520], [840, 900]]}, {}, {}, {}, {"skip_cost": 12.5}]
    van = {"id": "van", "max_trips": 2, "reload_time": 20, "returns": False, "overtime_after": 180, "overtime_cost": 1}
    instance = Instance(
        units={"time": "min", "volume": "m3"},
        depots=[{"id": "west", "lat": 52, "lon": 0}, {"id": EAST, "lat": 52, "lon": 1}],
        customers=[
            {"id": name, "lat": 52.1 + n % 2 / 9, "lon": n / 4, "service": 10, "weight": 5, "volume": 2} | more
            for n, (name, more) in enumerate(zip("ABCDE", orders, strict=True))
        ],
        vehicle_types=[van, {"id": "lorry", "start": EAST, "end": "west"}],
        travel={"distance": [[30 * (a != b) for a in range(7)] for b in range(7)]},
    )
    first = {"departure": 480, "stops": [{"customer": "A"}, {"customer": "B"}], "breaks": [{"start": 530, "end": 545}]}
    second = {"departure": 655, "stops": [{"customer": "C"}], "breaks": [{"start": 625, "end": 655}]}
    routes = [
        {"vehicle_type": "van", "vehicle": 1} | first,
        {"vehicle_type": "lorry", "vehicle": 2, "departure": 500, "stops": [{"customer": "D"}]},
        {"vehicle_type": "van", "vehicle": 1} | second,
    ]
    plan = Plan(status="feasible", cost=180 + 35 + 12.5, distance=180, vehicles=2, routes=routes, skipped=["E"])
    assert stowroute.check(instance, plan) == []
    return instance, plan


def test_the_summary_gives_each_vehicles_day():
    text = " ".join(of_plan(*busy_day()).replace("\u2013", "-").split())
    assert "4 of 5 customers served, 1 skipped" in text and "2 vehicles, 3 routes" in text and "E: 12.50" in text
    assert "3 #1 van west last stop 10:55 11:35" in text
    day = "route 1 08:00-10:05 (break 08:50-09:05), reload 10:05-10:25, break 10:25-10:55, route 3 10:55-11:35"
    assert f"#1 van 215.0 35.0 {day}" in text


def test_the_manifest_has_breaks_and_reloading_in_their_place(tmp_path):
    book = sheets(*busy_day(), tmp_path)
    places = [[row["customer"] for row in book["manifest"] if row["route"] == number] for number in (1, 2, 3)]
    assert places == [["west", "A", "break", "B", "west"], [EAST, "D", "west"], ["reload", "break", "west", "C"]]
    assert book["manifest"][1]["window"] == "08:00\u201308:40; 14:00\u201315:00"
    assert book["manifest"][3]["arrive"] == timedelta(hours=9, minutes=25)
    assert [book["vehicles"][0][f"{name} min"] for name in ("duty", "driving", "breaks", "overtime")] == [
        215,
        120,
        45,
        35,
    ]
    assert [row["what"] for row in book["timeline"]] == ["route", "break", "reload", "break", "route", "route"]
    assert book["skipped"] == [{"customer": "E", "skip cost": 12.5}] and book["routes"][0]["volume m3"] == 4
    paper = "\n".join(pages(*busy_day(), tmp_path))
    assert all(text in paper for text in ("15 min on the way", "20 min at west", "vehicle 1, trip 2", "Skipped"))


def test_a_route_is_drawn_between_its_own_ends(tmp_path):
    stowroute.report(*busy_day(), path := tmp_path / "plan.geojson")
    features = json.loads(path.read_text())["features"]
    lines = [[lon for lon, _ in f["geometry"]["coordinates"]] for f in features if f["properties"]["kind"] == "route"]
    assert lines == [[0, 0, 0.25, 0], [1, 0.75, 0], [0, 0.5]]
    marks = [f["properties"]["name"] for f in features if f["properties"]["kind"] in ("depot", "skipped")]
    assert marks == ["west", EAST, "E"]


def test_the_page_has_one_timeline_for_each_vehicle(show):  # noqa: F811
    page = show(*busy_day())
    counts = [page.locator(part).count() for part in ("#fleet [role=group]", "#fleet [data-kind=break]", "#map rect")]
    assert counts == [2, 2, 2] and page.locator("#map .skipped").count() == 1 and EAST in page.text_content("#map")
    assert page.locator("#stops .window").count() == 3
    page.click("#fleet button[data-route='2']", position={"x": 20, "y": 4})
    assert "ends at last stop 11:35" in page.inner_text("#facts")
    assert page.locator("#stops .halt b").all_inner_texts() == ["reload", "break"]


@pytest.mark.parametrize("name", CASES)
def test_every_known_day_is_reported(name, tmp_path):
    instance, plan = case(name)
    assert len(sheets(instance, plan, tmp_path)["routes"]) == len(plan.routes)
    stowroute.report(instance, plan, tmp_path / "plan.svg")
    assert ("reloading" in (tmp_path / "plan.svg").read_text()) == ("its day" in of_plan(instance, plan))


def test_the_summary_of_a_load_matches_each_given_route_with_its_own_load():
    day = by_weight([(1, 0, 2, {"window": [50, 60]}), (2, 0, 9, {"window": [0, 5]})], [{"count": 1, "max_trips": 2}])
    result = stowroute.load(day, [["1"], ["2"]], 2)
    first, second = (line for line in of_loading(day, result.plan, result.routes).splitlines() if "on v0" in line)
    assert [route.stops[0].customer for route in result.plan.routes] == ["2", "1"]
    assert ("20%" in first, "90%" in second) == (True, True)
