import json

import pytest

import stowroute
from stowroute.problem.problem import Problem
from tests.builders import DATA, FIVE, by_weight


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"customers.1.id": "1"}, r"customers\.1\.id: duplicate id '1'"),
        ({"customers.0.goods.0.product": "ambiant"}, r"customers\.0\.goods\.0\.product .*did you mean 'ambient'"),
        ({"customers.0.windw": [0, 1]}, r"customers\.0\.windw \(id '1'\): unknown field; did you mean 'window'"),
        ({"customers.0.window": [9, 3]}, "ends at 3, before it starts at 9"),
        ({"customers.0.service": -1}, r"customers\.0\.service .*-1"),
        ({"speed": float("nan")}, "speed: .*finite"),
        ({"vehicle_types.0.length": "515"}, "should be a number"),
        ({"travel.distance.2": [1, 2]}, r"travel\.distance\.2: has 2 entries"),
        ({"travel": None, "customers.0.x": 1, "customers.0.y": 1}, "depot: has no place"),
        ({"format": 2}, "later release"),
        ({"customers.9.id": "x"}, "or a position in a list of 5"),
    ],
)
def test_bad_input_names_file_place_and_cause(overrides, message):
    with pytest.raises(stowroute.InputError, match=rf"five-customers\.json: .*{message}"):
        stowroute.read(FIVE, overrides=overrides)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"depot":\n  {,}}', "line 2, column 4"),
        (b'{"speed": 1, "speed": 2}', "given twice"),
        (b"[1]", "one JSON object"),
        (b"  \n", "is empty"),
        (b"PK\3\4\0\0", "damaged workbook"),
        (b"GIF\0\0\xff", "not a text file"),
        (b"Dear planner", "known format"),
    ],
)
def test_broken_files(tmp_path, content, message):
    (path := tmp_path / "day.json").write_bytes(content)
    with pytest.raises(stowroute.InputError, match=message):
        stowroute.read(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "day.json").write_bytes(FIVE.read_text().replace("five-customers", "café").encode(encoding))
    assert stowroute.read(path).name == "café"


@pytest.mark.parametrize(
    "source", [FIVE, DATA / "cases/no-road.json", *sorted(DATA.glob("tiny*"))], ids=lambda p: p.name
)
def test_an_instance_survives_saving(tmp_path, source):
    stowroute.write(instance := stowroute.read(source), tmp_path / "copy.json")
    assert stowroute.read(tmp_path / "copy.json") == instance


def test_a_plan_survives_saving(tmp_path, five_plan):
    stowroute.write(five_plan, path := tmp_path / "plan.json")
    assert stowroute.read_plan(path) == stowroute.read(path) == five_plan
    assert json.loads(path.read_text())["format"] == 1


@pytest.mark.parametrize("name", ["pallets", "boxes"])
def test_files_of_format_1_open_whole(tmp_path, name):
    paths = [DATA / f"format-1/{name}{kind}.json" for kind in ("", ".plan")]
    assert stowroute.check(*map(stowroute.read, paths)) == []
    for path in paths:
        stowroute.write(stowroute.read(path), tmp_path / "copy.json")
        assert json.loads((tmp_path / "copy.json").read_text()) == json.loads(path.read_text())


def test_great_circle():
    instance = stowroute.Instance(
        depot={"lat": 0, "lon": 179.5}, customers=[{"id": "a", "lat": 0, "lon": -179.5}], vehicle_types=[{"id": "van"}]
    )
    assert Problem(instance).distance[0, 1] == pytest.approx(111.195, abs=1e-3)  # a degree of the equator, in km


@pytest.mark.parametrize(("rounding", "distance"), [("none", 8**0.5), ("nearest", 3), ("dimacs", 2.8)])
def test_rounding(rounding, distance):
    assert stowroute.solve(by_weight([(2, 2, 1)], rounding=rounding)).distance == pytest.approx(2 * distance)
