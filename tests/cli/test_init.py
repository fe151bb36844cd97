"""`init`, and `--setup` on the command line."""

import openpyxl
import pytest

import stowroute
from tests.builders import DATA, ROOT
from tests.formats.exported import SYSTEMS, write_export

pytestmark = pytest.mark.filterwarnings("ignore::stowroute.InputWarning")


@pytest.mark.parametrize("name", ["line-totals", "inches", "german"])
def test_init_reads_an_exports_headers_as_its_own_setup_does(name, command, tmp_path):
    export, setup = DATA / f"exports/{name}.csv", tmp_path / "depot.xlsx"
    assert command("init", export, "-o", setup)[0] == 0
    book = openpyxl.load_workbook(setup)
    for header, _, unit, _ in book["columns"].iter_rows():
        if header.value == "Volumen je Karton":  # nothing in the export says so
            unit.value = "m3"
    book.save(setup)
    day = stowroute.read(export, setup=setup)
    assert day.customers == stowroute.read(export, setup=DATA / f"exports/{name}-setup").customers
    assert [doubt.kind for doubt in day.doubts] == ["example"]


@pytest.mark.parametrize("name", ["weight of the order", "ordered and shipped"])
def test_init_leaves_a_header_with_two_readings_to_the_planner(name, command, tmp_path):
    export = write_export(tmp_path / "orders.csv", SYSTEMS[name].rows())
    assert "Choose a field" in command("init", export, "-o", tmp_path / "depot")[1]
    status, _, errors = command("convert", export, "--setup", tmp_path / "depot", "-o", tmp_path / "day.json")
    assert status == 2 and "in place of the question mark" in errors


@pytest.mark.parametrize("cargo", ["weight", "pallets", "boxes"])
def test_init_needs_no_export_and_no_command_replaces_a_setup(cargo, command, tmp_path):
    setup, export = tmp_path / "depot.xlsx", DATA / f"exports/{'inches' if cargo == 'boxes' else 'line-totals'}.csv"
    assert command("init", "--cargo", cargo, "-o", setup)[0] == 0
    assert stowroute.read(export, setup=setup).cargo == cargo
    assert "is there already" in command("init", "-o", setup)[2]
    assert "it is an input" in command("convert", export, "--setup", setup, "-o", setup)[2]
    assert "it is an input" in command("solve", export, "--setup", setup, "--report", setup)[2]


def test_the_example_has_no_doubts(command, tmp_path):
    examples = ROOT / "examples"
    status, _, errors = command(
        "convert", examples / "orders.csv", "--setup", examples / "depot.xlsx", "-o", tmp_path / "d"
    )
    assert (status, errors) == (0, "")


def test_init_reads_an_export_in_the_stated_encoding_and_notes_it(command, tmp_path):
    (export := tmp_path / "orders.csv").write_text("Customer,Lat,Lon,Kg\nCafé,51.5,-2.6,10\n", "cp850")
    assert "--encoding" not in command("init", export, "--encoding", "cp850", "-o", tmp_path / "depot.xlsx")[1]
    day = stowroute.read(export, setup=tmp_path / "depot.xlsx")
    assert (day.customers[0].id, [doubt.kind for doubt in day.doubts]) == ("Café", ["example"])
