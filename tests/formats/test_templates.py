"""The workbooks that a planner fills in have a place for each field of their cargo."""

import io
import runpy

import openpyxl
import pytest

import stowroute
from stowroute.formats.tables.workbook import render
from tests.builders import ROOT

EXAMPLES = ROOT / "examples"


def contents(file):
    return {
        sheet.title: [[(cell.value, cell.comment and cell.comment.text) for cell in row] for row in sheet]
        for sheet in openpyxl.load_workbook(file)
    }


def test_the_example_workbooks_are_up_to_date():
    for name, tables in runpy.run_path(str(ROOT / "scripts/examples.py"))["workbooks"]().items():
        assert contents(EXAMPLES / name) == contents(io.BytesIO(render(tables))), "run scripts/examples.py"


def filled_in(source, target, values):
    """Types each value beside its setting, or into the first row under its header."""
    book = openpyxl.load_workbook(source)
    for (table, name), value in values.items():
        sheet = book[table]
        (label,) = (cell for cell in sheet["A" if table == "settings" else 1] if cell.value == name)
        (label.offset(column=1) if table == "settings" else label.offset(row=1)).value = value
    book.save(target)
    return target


def test_collections_and_top_loads_can_be_typed_into_the_template_for_boxes(tmp_path):
    values = {
        ("orders", "collect"): "yes",
        ("customers", "collect.weight"): 12,
        ("box_types", "vertical"): "width, height",
        ("box_types", "max_top_load"): 40,
        ("settings", "rules.lift.weight"): 25,
        ("settings", "rules.lift.height"): 100,
        ("settings", "rules.loading_reach"): 60,
        ("settings", "rules.collections"): "last",
        ("settings", "costs.extra_visit"): 9,
    }
    day = stowroute.read(filled_in(EXAMPLES / "template-boxes.xlsx", tmp_path / "day.xlsx", values))
    collect, fridge, rules = day.customers[0].collect, day.box_types[0], day.rules
    assert (collect.weight, [line.type for line in collect.boxes]) == (12, ["fridge"])
    assert (fridge.vertical, fridge.max_top_load) == (("width", "height"), 40)
    assert (rules.lift, rules.loading_reach) == (stowroute.Lift(weight=25, height=100), 60)
    assert (rules.collections, day.costs.extra_visit) == ("last", 9)


@pytest.mark.parametrize("name", ["template-pallets.xlsx", "depot.xlsx"])
def test_stacks_can_be_typed_into_the_workbooks_for_pallets(name, tmp_path):
    values = {("pallet_types", "max_stack"): 2, ("pallet_types", "height"): 110, ("vehicles", "height"): 230}
    path = filled_in(EXAMPLES / name, tmp_path / name, values)
    day = stowroute.read(EXAMPLES / "orders.csv", setup=path) if name == "depot.xlsx" else stowroute.read(path)
    assert (day.pallet_types[0].max_stack, day.pallet_types[0].height, day.vehicle_types[0].height) == (2, 110, 230)
    assert not [row for row in contents(path)["settings"] if row[0][0].startswith("rules.lift")]


def test_a_slip_in_a_template_is_an_error(tmp_path):
    path = filled_in(EXAMPLES / "template-boxes.xlsx", tmp_path / "day.xlsx", {("box_types", "max_top_load"): "4O"})
    with pytest.raises(stowroute.InputError, match="max_top_load"):
        stowroute.read(path)
