"""The shapes of roads, from a real server, and on the maps."""

import json
from itertools import pairwise

import pytest

import stowroute
from stowroute import InputWarning, Plan
from stowroute.roads import osrm as client
from stowroute.roads.shapes import road_shapes
from tests.reports.test_web import browse, show  # noqa: F401
from tests.roads.test_roads import CORNERS, day


def through(*customers):
    route = {"vehicle_type": "van", "stops": [{"customer": name} for name in customers]}
    return Plan(status="feasible", cost=0, distance=0, vehicles=1, routes=[route])


def test_a_leg_against_a_one_way_street_goes_round_the_square(serve, show, tmp_path):  # noqa: F811
    instance, plan = day(), through("2", "3")
    shapes = road_shapes(instance, plan, serve("square", "--max-viaroute-size", "3")[0])
    assert len(shapes) == 3 and shapes[(2.01, 1.01), (2, 1.01)] == [(2.01, 1.01), (2.01, 1), (2, 1), (2, 1.01)]
    stowroute.report(instance, plan, path := tmp_path / "plan.geojson", shapes=shapes)
    line = json.loads(path.read_bytes())["features"][1]["geometry"]["coordinates"]
    assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(line))
    stowroute.report(instance, plan, path := tmp_path / "plan.svg", shapes=shapes)
    assert "Routes follow the roads" in path.read_text()
    drawn = show(instance, plan, shapes=shapes).get_attribute("#map .chosen", "points").split()
    steps = pairwise(point.split(",") for point in drawn)
    assert len(drawn) > 4 and all(a[0] == b[0] or a[1] == b[1] for a, b in steps)


def test_only_legs_without_a_road_lack_a_shape(osrm):
    assert list(road_shapes(day([*CORNERS, (0.2, 0.005)]), through("1", "4"), osrm[0])) == [((2, 1), (2.01, 1))]


def test_a_server_that_has_gone_costs_only_the_shapes(osrm, monkeypatch):
    monkeypatch.setattr(client, "BACKOFF_SECONDS", 0)
    osrm[1].kill()
    osrm[1].wait()
    with pytest.warns(InputWarning, match="straight lines.*no answer"):
        assert road_shapes(day(), through("1"), osrm[0]) == {}


@pytest.mark.parametrize("legs", [None, [], [{"steps": [{"geometry": {"coordinates": [[float("nan"), 1]]}}]}] * 2])
def test_a_garbled_answer_is_not_drawn(legs, monkeypatch):
    monkeypatch.setattr(client.Server, "_get", lambda *_, **__: {"code": "Ok", "routes": [{"legs": legs}]})
    with pytest.warns(InputWarning, match="not the route"):
        assert road_shapes(day(), through("1"), "http://127.0.0.1") == {}


def test_the_commands_draw_roads_when_they_have_a_server(osrm, command, tmp_path):
    stowroute.write(day(), path := tmp_path / "day.json")
    plan, solved, reported = (tmp_path / name for name in ("plan.json", "solved.html", "reported.html"))
    assert command("solve", path, "--osrm", osrm[0], "-o", plan, "--report", solved)[0] == 0
    assert command("report", path, plan, "--osrm", osrm[0], "-o", reported, "-o", tmp_path / "orders.csv")[0] == 0
    assert all("Routes follow the roads" in page.read_text("utf-8") for page in (solved, reported))
