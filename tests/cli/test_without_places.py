"""A day that says where nothing is can be packed and converted, but not routed."""

import json

import pytest

import stowroute
from stowroute import InputError, Instance, Plan
from stowroute.cli.main import main

DAY = {
    "vehicle_types": [{"id": "van", "length": 4, "width": 2, "height": 2, "max_weight": 9}],
    "box_types": [{"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 1}],
    "customers": [{"id": "A", "boxes": [{"type": "crate", "count": 3}]}, {"id": "B"}],
}
ROUTED = Plan(status="feasible", cost=0.0, distance=0.0, vehicles=0, routes=())


@pytest.mark.parametrize(("depot", "fault"), [({}, "depot: is missing"), ({"depot": {}}, "depot: has no place")])
@pytest.mark.parametrize(
    "command",
    ["solve", "tradeoff", "load plan.json", "replan plan.json", "check plan.json", "report plan.json -o plan.html"],
)
def test_commands_that_route_refuse_it(command, depot, fault, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.json").write_text(json.dumps(DAY | depot))
    stowroute.write(ROUTED, "plan.json")
    name, *rest = command.split()
    assert main([name, "day.json", *rest]) == 2
    message = capsys.readouterr().err
    assert f"day.json: {fault}" in message
    assert "use pack" in message


@pytest.mark.parametrize(
    "call",
    [
        stowroute.solve,
        stowroute.tradeoff,
        lambda day: stowroute.load(day, [["A"]]),
        lambda day: stowroute.replan(day, ROUTED),
        lambda day: stowroute.with_roads(day, "refused before it is read"),
    ],
)
def test_functions_that_route_refuse_it(call):
    with pytest.raises(InputError, match=r"depot: is missing.*use pack"):
        call(Instance(**DAY))


def test_a_batch_refuses_it(tmp_path):
    stowroute.write(Instance(**DAY), tmp_path / "day.json")
    (result,) = stowroute.batch([tmp_path / "day.json"], tmp_path / "out")
    assert "day.json: depot: is missing" in result.error


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day/"])
def test_it_is_saved_and_read(name, tmp_path):
    stowroute.write(Instance(**DAY), f"{tmp_path}/{name}")
    day = stowroute.read(tmp_path / name)
    assert not day.has_places
    assert day.customers == Instance(**DAY).customers


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"customers": [{"id": "A", "x": 1, "y": 1}]}, "depot: is missing"),
        ({"depot": {}, "customers": [{"id": "A", "x": 1, "y": 1}]}, "depot: has no place"),
        ({"depot": {"x": 0, "y": 0}}, "needs x and y"),
        ({"travel": {"distance": [[0, 1], [1, 0]]}}, "depot: is missing"),
    ],
)
def test_some_places_but_not_all_are_an_error(fields, fault):
    with pytest.raises(InputError, match=fault):
        Instance(**DAY | fields)
