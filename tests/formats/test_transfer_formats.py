"""Transfers in benchmark files, and as shipments in VROOM's output."""

import json

import pytest

import stowroute
from stowroute import InputError
from stowroute.formats.presets import preset_of
from tests.builders import DATA

LI_LIM, SARTORI = DATA / "tiny-li-lim.txt", DATA / "tiny-sartori-buriol.txt"
WITH_BOXES = DATA / "tiny-3l-pdp.txt"


def transfers(day):
    return {c.id: (c.collect.weight, c.collect.to) for c in day.customers if c.collect}


def edited(source, path, old, new):
    text = source.read_text().replace("\t", " ")
    assert old in text
    path.write_text(text.replace(old, new, 1))
    return path


def test_li_and_lim(tmp_path):
    day = stowroute.read(LI_LIM)
    assert transfers(day) == {"2": (7, "1"), "3": (6, "4")} and not any(c.weight for c in day.customers)
    assert (day.customers[1].x, day.customers[1].window, day.customers[1].service) == (20, (10, 100), 5)
    assert (day.depot.window, day.vehicle_types[0].count, day.vehicle_types[0].max_weight) == ((0, 200), 2, 10)
    assert day.costs.fewest_vehicles and day.rounding == "none"
    assert stowroute.read(edited(LI_LIM, tmp_path / "day", "2 10 1", "2 10 0")) == day


def test_requests_with_boxes():
    day = stowroute.read(WITH_BOXES)
    assert transfers(day) == {"P1": (70, "D1"), "P2": (20, "D2")}
    assert [(c.id, c.x, c.service) for c in day.customers[:2]] == [("P1", 10, 5), ("D1", 30, 4)]
    assert [(line.type, line.count) for line in day.customers[2].collect.boxes] == [("36x15x6", 2)]
    assert [(kind.id, kind.width, kind.fragile) for kind in day.box_types] == [("36x15x6", 15, 0), ("12x7x6f", 7, 1)]
    (van,) = day.vehicle_types
    assert (van.count, van.max_weight, van.length, van.width, van.height) == (2, 100, 60, 25, 30)
    assert day.depot.window == (0, 200) and preset_of(day) == "P1"


def test_sartori_and_buriol():
    day = stowroute.read(SARTORI)
    assert transfers(day) == {"1": (7, "3"), "2": (6, "4")}
    assert (day.name, day.depot.lat, day.depot.lon, day.depot.window) == ("tiny-n4", 51.5, -2.6, (0, 240))
    assert (day.travel.distance[0][1], day.travel.distance[1][0], day.travel.time, day.speed) == (3, 4, None, 1)
    assert day.costs.fewest_vehicles and (day.vehicle_types[0].count, day.vehicle_types[0].max_weight) == (None, 10)


@pytest.mark.parametrize(
    ("source", "old", "new", "message"),
    [
        (LI_LIM, "5 0 4", "5 0 9", "line 5: its delivery is node 9, which is not in the file"),
        (LI_LIM, "5 0 4", "5 0 3", "line 5: its delivery is node 3, which is itself"),
        (LI_LIM, "5 0 4", "5 0 1", "line 5: its delivery is node 1, but line 3 does not name 3"),
        (LI_LIM, "5 0 4", "5 0 0", "line 5: node 3 should name either"),
        (LI_LIM, "5 0 4", "5 0", "line 5: has 8 values"),
        (LI_LIM, "-6", "-5", "line 5: has a demand of 6, which its delivery in line 6 does not undo"),
        (LI_LIM, "2 10 1", "2 10 3", "line 1: speed should be 1"),
        (WITH_BOXES, "2 2 100", "2 3 100", "line 1: announces 3 requests"),
        (WITH_BOXES, "0 0 200", "0 1 200", "line 2: routes should end at the depot"),
        (WITH_BOXES, "70 2", "70 3", "line 3: 3 boxes need 12 values, not 8"),
        (WITH_BOXES, "7 6 1", "7 6 2", "line 3: fragility should be 0 or 1"),
        (WITH_BOXES, "2 20 0", "3 20 0", "line 4: node 2 is expected"),
        (SARTORI, "SIZE: 5", "SIZE: 7", "line 5: announces 7 nodes"),
        (SARTORI, "4 6 5 0 2", "4 6 5 0", "line 21: has 4 travel times"),
        (SARTORI, "CAPACITY: 10\n", "", "CAPACITY is missing"),
        (SARTORI, "EOF", "", "ends without the heading 'EOF'"),
    ],
)
def test_a_fault_names_its_line(source, old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        stowroute.read(edited(source, tmp_path / "day", old, new))


def stops(tmp_path, steps, changes=None):
    """A step such as `p2@5` is the pickup with id 2, at the location with index 5; by default, at that of its id."""
    kinds, listed = {"p": "pickup", "d": "delivery", "j": "job"}, []
    for step in steps.split():
        name, _, at = step[1:].partition("@")
        listed.append({"type": kinds[step[0]], "id": int(name), "location_index": int(at or name)})
    start, end = ({"type": kind, "location_index": 0} for kind in ("start", "end"))
    (path := tmp_path / "routes").write_text(json.dumps({"code": 0, "routes": [{"steps": [start, *listed, end]}]}))
    (route,) = stowroute.read_routes(path, stowroute.read(LI_LIM, overrides=changes))
    return " ".join(route.stops)


@pytest.mark.parametrize(
    ("steps", "changes", "expected"),
    [
        ("p2 p3 d1 d4", None, "2 3 1 4"),
        ("p2 d2@1 p3 d3@4", None, "2 1 3 4"),  # one id for both ends
        ("p2@0 d1 p3 d4@0", None, "2 1 3 4"),  # customers at the depot's address
        ("p2@0 d2 p2 d1", None, "2 1"),  # a delivery from the depot to the sender
        ("p2 p3 j1 d1 d1", {"customers.2.collect.to": "1"}, "2 3 1"),
        ("p2 p3 d2@1 d3@1", {"customers.2.collect.to": "1"}, "2 3 1"),
        ("p2 d1 p1 d1@0", {"customers.0.collect.weight": 2}, "2 1"),
    ],
)
def test_vrooms_shipments_are_transfers(steps, changes, expected, tmp_path):
    assert stops(tmp_path, steps, changes) == expected


@pytest.mark.parametrize(
    ("steps", "message"),
    [("p2 d4", "steps.1: job 2 .* its receiver '1' has no delivery"), ("p1 d4", "steps.1: job 1 .* needs collect.to")],
)
def test_a_shipment_that_the_day_does_not_have_is_refused(steps, message, tmp_path):
    with pytest.raises(InputError, match=message):
        stops(tmp_path, steps)
