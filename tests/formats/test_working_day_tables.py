"""The working day in workbooks and CSV folders."""

import json
import re

import jsonschema
import openpyxl
import pytest

import stowroute
from stowroute import InputError, InputWarning, Instance
from stowroute.formats.tables import layout
from stowroute.formats.tables.writing import tables_of
from tests.builders import DATA, featured_day, fields
from tests.formats.tidy import DOUBTS_OF_THE_DATA, as_planned
from tests.formats.working_days import with_working_day

pytestmark = pytest.mark.filterwarnings(
    "error::stowroute.InputWarning", "ignore:.*(no orders for|a bare number is read)", DOUBTS_OF_THE_DATA
)
PLAIN = {
    "settings": "setting,value\ndepot.x,0\ndepot.y,0",
    "customers": "id,x,y,from,to\nA,1,1,60,90\nB,2,2,,",
    "vehicles": "id,max_weight\nvan,100\nbike,10",
}


def read(folder, overrides=None, **tables):
    for name, text in (PLAIN | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return stowroute.read(folder, overrides=overrides)


def beside(table, *cells):
    return {table: "\n".join(f"{row},{cell}" for row, cell in zip(PLAIN[table].split("\n"), cells, strict=True))}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long(quick=3)
def test_every_field_converts_without_loss(seed, tmp_path):
    day = with_working_day(featured_day(seed), seed)
    for name in ("day.xlsx", "day.json", "tables/"):
        stowroute.write(day, f"{tmp_path}/{name}")
        assert stowroute.read(tmp_path / name) == day
    jsonschema.validate(json.loads((tmp_path / "day.json").read_bytes()), Instance.model_json_schema())
    assert all(cell.comment for cell in openpyxl.load_workbook(tmp_path / "day.xlsx")["vehicles"][1])


@pytest.mark.parametrize("cargo", ["weight", "pallets", "boxes"])
def test_a_day_without_those_fields_has_the_tables_of_the_first_release(cargo, tmp_path):
    def without_notes(file):
        lines = file.read_text("utf-8-sig").splitlines()
        return [line.split(",")[:2] for line in lines] if file.stem == "settings" else lines

    old = DATA / f"format-1/featured-{cargo}"
    stowroute.write(stowroute.read(old), tmp_path, format="csv")
    assert {f.name: without_notes(f) for f in tmp_path.glob("*.csv")} == {
        f.name: without_notes(f) for f in old.iterdir()
    }


def test_a_note_is_the_fields_description():
    assert (
        layout.VEHICLES["max_trips"].note == f"{stowroute.VehicleType.model_fields['max_trips'].description} Empty: 1."
    )
    assert layout.CUSTOMERS["depots"].note.endswith("Write them between commas. Empty: all.")


def test_a_working_day_as_a_planner_types_it(tmp_path):
    day = read(
        tmp_path,
        {"depots.South.x": 7, "vehicle_types.van.breaks.0.duration": 40, "vehicle_types.*.max_trips": 2},
        settings="setting,value",
        depots="Depot,x,y,opens,closes\nNorth,0,9,6:00,\nSouth,0,-9,,",
        customers='id,x,y,Windows,Depot\nA,1,1,"8:00 - 12:00, 1:30 PM to 5 PM",South\nB,2,2,14:00-,',
        vehicles="id,Start,Shift,Rest duration,Rest after driving,Max duration\nvan,South,6:00-14:30,0:45,4:30,9:00",
        breaks="vehicle,from,to,duration\nvan,11:30,13:30,30",
        traffic="from,to,speed factor\n7:00,9:00,60%",
    )
    (van,), (a, b) = day.vehicle_types, day.customers
    assert (a.windows, a.depots, b.windows) == (((480, 720), (810, 1020)), ("South",), ((840, 1e15),))
    assert (van.start, van.shift, van.max_duration, van.max_trips) == ("South", (360, 870), 540, 2)
    assert van.rest == stowroute.Rest(duration=45, after_driving=270)
    assert van.breaks == (stowroute.Break(window=(690, 810), duration=40),)
    assert (day.depots[1].x, day.traffic[0].speed_factor, day.units.time) == (7, 0.6, "min")
    assert tables_of(day)["customers"].rows[0].count("08:00-12:00; 13:30-17:00") == 1
    assert "depot" not in fields(day)


FAULTS = [
    (beside("customers", "Priority", "1", "High"), "row 3, column F (priority): should be a number, not 'High'"),
    (beside("customers", "Priority", "1.5", ""), "row 2, column F (priority): should be a whole number"),
    (beside("customers", "Depot", "Leeds", "depot"), "row 2, column F (depots): unknown depot 'Leeds'"),
    (beside("customers", "Volume", "large", "2"), "column F (volume): should be a number"),
    (beside("customers", "Windows", "12", "1-4"), "column F (windows): should be from one time to another"),
    (beside("customers", "Windows", "1-2", ""), "column F (windows): a customer has window or windows"),
    (beside("customers", "Windows", "", "1-5; 4-9"), "row 3, column F (windows): 4 to 9 overlaps 1 to 5"),
    (beside("customers", "Release", "7:30", ""), "column D (from): is a bare number among clock times"),
    (beside("vehicles", "Shift", "Early", "6:00-9:00"), "column C (shift): should be from one time to another"),
    (beside("vehicles", "Shift", "22:00-6:00", ""), "column C (shift): ends before it starts"),
    (beside("vehicles", "shift from,shift to", "9,3", ","), "column D (shift.to): ends at 3"),
    (beside("vehicles", "Start,End", "6:00,", "depot,"), "column C (start): unknown depot '6:00'"),
    (beside("vehicles", "Start,Start", "depot,depot", ","), "column D (start): repeats column C"),
    (beside("vehicles", "Overtime cost", "20", ""), "row 2, overtime_after: is missing"),
    (beside("vehicles", "Rest duration", "45", ""), "column C (rest.duration): needs after_driving"),
    (beside("vehicles", "Rest after work", "45", ""), "row 2, rest.duration: is missing"),
    ({"trafic": "from,to,speed_factor\n1,5,0.5"}, "trafic.csv: unknown table (did you mean 'traffic'?)"),
    ({"depots": "id,x,y\nLeeds,5,5"}, "depots"),
    ({"traffic": 'notes\n"unclosed'}, "traffic.csv: row 2: has a stray quotation mark"),
    ({"traffic": "from,to,speed_factor\n1,5,0.5\n4,9,0.5"}, "traffic.csv, row 3, column B (to): 4 to 9 overlaps"),
    ({"breaks": "vehicle,from,to,duration\nvna,1,2,3"}, "row 2, column A (vehicle_type): unknown vehicle type 'vna'"),
    ({"breaks": "vehicle,from,to,duration\nvan,1,2,0"}, "row 2, column D (duration): should be greater than 0"),
    ({"breaks": "vehicle,from,to,duration" + "\nvan,1,2,3" * 9}, "breaks.csv (id 'van'): should have no more than 8"),
]


@pytest.mark.parametrize(("tables", "fault"), FAULTS)
def test_a_cell_that_does_not_fit_is_an_error(tables, fault, tmp_path):
    with pytest.raises(InputError, match=re.escape(fault)):
        read(tmp_path, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        beside("customers", "Priority", "High", "Low"),
        beside("customers", "Depot", "Leeds", "York"),
        beside("customers", "Volume", "large", ""),
        beside("customers", "Windows", "12", "4"),
        beside("customers", "Release", "2026-03-02", ""),
        beside("vehicles", "Shift", "Early", "Late"),
        beside("vehicles", "Start", "6:00", ""),
        beside("vehicles", "Compartments", "2", "1"),
        {"traffic": "Road works on the ring road"},
    ],
)
def test_where_nothing_fits_the_day_is_planned_without_it_and_doubted(tables, tmp_path):
    plain = read(tmp_path)
    with pytest.warns(InputWarning, match="is not planned with, since"):
        day = read(tmp_path, **tables)
    assert as_planned(day) == plain and [doubt.kind for doubt in day.doubts] == ["unread_column"]


@pytest.mark.parametrize("tables", [{"depot": "phone\n555"}, {"brakes": "checked\nyes"}])
def test_other_tables_are_ignored(tables, tmp_path):
    plain = read(tmp_path)
    with pytest.warns(InputWarning, match="ignored"):
        assert read(tmp_path, **tables) == plain


@pytest.mark.parametrize("said", ["yes", "TRUE", ""])
def test_the_first_releases_settings_change_nothing_unless_they_are_no(said, tmp_path):
    tables = beside("customers", "Priority,Collect weight", "1,5", "2,")
    day = read(tmp_path, **tables, settings=f"{PLAIN['settings']}\nworking_day,{said}\nLoad columns,{said}")
    assert day == read(tmp_path, **tables) and (day.customers[0].priority, day.customers[0].collect.weight) == (1, 5)


def test_the_columns_that_the_first_releases_settings_kept_out_stay_details(tmp_path):
    plain = read(tmp_path)
    tables = beside("customers", "Priority,Volume,Collect weight", "1,2,5", "High,3,")
    tables |= beside("vehicles", "Max drops", "1", "1") | {"depots": "id,x,y\nLeeds,5,5"}
    day = read(tmp_path, **tables, settings=PLAIN["settings"] + "\nworking day,no\nload_columns,no")
    assert as_planned(day) == plain and day.doubts == ()
    assert day.customers[0].details == {"Priority": "1", "Volume": "2", "Collect weight": "5"}
    tables["columns"] = "column,field\nVolume,volume"
    first = read(tmp_path, **tables, settings=PLAIN["settings"] + "\nworking day,no").customers[0]
    assert (first.priority, first.volume, first.collect.weight) == (0, 2, 5)
