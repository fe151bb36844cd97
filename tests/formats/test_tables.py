"""Workbooks and CSV folders: nothing lost, nothing misread, and every fault with its cell."""

import csv
import io
import random
import re
import runpy
import shutil
import subprocess
import warnings
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

import stowroute
from stowroute import InputError, InputWarning, Instance
from stowroute.formats.tables import layout
from stowroute.formats.tables.slips import column_meant
from stowroute.instances import instance as models
from tests.builders import DATA, FIVE, ROOT, awkwardly_named, changed, featured_day, fields, ruled_box_day
from tests.formats.tidy import DOUBTS_OF_THE_DATA

pytestmark = pytest.mark.filterwarnings("error::stowroute.InputWarning", DOUBTS_OF_THE_DATA)
PALLETS, BOXES = (stowroute.read(ROOT / f"examples/template-{kind}.json") for kind in ("pallets", "boxes"))
CASES = [path for path in (DATA / "cases").glob("[!n]*.json") if not path.name.endswith(".plan.json")]
EXAMPLES = [*(ROOT / "examples").glob("*.json"), *CASES, *DATA.glob("tiny*")]


def survives(instance, folder):
    warnings.filterwarnings("ignore", ".*(no orders for|has no rows)")
    stowroute.write(instance, folder / "day.xlsx")
    stowroute.write(instance, folder / "day", format="csv")
    return stowroute.read(folder / "day.xlsx") == instance == stowroute.read(folder / "day")


@pytest.mark.parametrize("path", [*EXAMPLES, DATA / "cases/no-road.json"], ids=lambda path: path.name)
def test_every_example_converts_without_loss(path, tmp_path):
    assert survives(stowroute.read(path), tmp_path)


@pytest.mark.parametrize("seed", range(12))
def test_every_feature_converts_without_loss(seed, tmp_path):
    assert survives(featured_day(seed) if seed % 4 else ruled_box_day(seed), tmp_path)


@pytest.mark.parametrize("seed", range(20))
def test_any_text_converts_without_loss(seed, tmp_path):
    rng, pieces = (
        random.Random(seed),
        [*" \t\r\n\"'=+-@,;|[]\\é\x00\ufeff", "007", "1,250", "_x000D_", "TRUE", "#N/A", "id"],
    )
    names = list({"".join(rng.choices(pieces, k=rng.randint(1, 4))): 0 for _ in range(60)})
    day = fields(awkwardly_named(BOXES, names))
    day["customers"][0]["apart_from"] = names[1:3]
    day["travel"] = {"distance": [[rng.choice([None, 1.125, rng.random()]) for _ in range(5)] for _ in range(5)]}
    day["depot"]["id"] = names[seed % 2 * 20]  # perhaps a customer's too
    assert survives(Instance(**day), tmp_path)


def test_every_field_has_a_column():
    for model, columns in (
        (
            models.Customer,
            {name.split(".")[0] for name in layout.CUSTOMERS} - {"from", "to"} | {"window", "goods", "boxes", "lines"},
        ),
        (models.Goods, set(layout.GOODS_AND_BOXES) - {"customer", "collect", "kit"}),
        (models.BoxLine, set(layout.BOXES) - {"customer", "collect"}),
        (models.PalletType, set(layout.PALLET_TYPES)),
        (models.BoxType, set(layout.BOX_TYPES)),
        (models.VehicleType, {name.split(".")[0] for name in layout.VEHICLES} | {"breaks", "names", "drivers"}),
        (models.ListedLine, set(layout.LISTED_LINES) - {"customer"}),
        (models.Depot, {*layout.DEPOTS, "window"} - {"from", "to"}),
        (models.Break, {*layout.BREAKS, "window"} - {"from", "to", "vehicle_type"}),
        (models.Traffic, {*layout.TRAFFIC, "window"} - {"from", "to"}),
    ):
        assert set(model.model_fields) - {"details"} == columns
    groups = {"units": models.Units, "costs": models.Costs, "rules": models.Rules, "service_time": models.ServiceTime}
    paths = {f"{group}.{name}" for group, model in groups.items() for name in model.model_fields}
    assert paths - {"rules.lift"} | {f"rules.lift.{name}" for name in models.Lift.model_fields} < set(layout.SETTINGS)


@pytest.mark.parametrize("kind", ["pallets", "boxes"])
def test_a_template_is_as_its_script_makes_it_with_a_note_on_each_column(kind):
    day = runpy.run_path(str(ROOT / "scripts/examples.py"))["template"](kind)
    path = ROOT / f"examples/template-{kind}.xlsx"
    assert stowroute.read(path) == day
    assert all(cell.comment for sheet in openpyxl.load_workbook(path) for cell in sheet[1])
    vehicles = openpyxl.load_workbook(path)["vehicles"]
    shown = {cell.value for cell in vehicles[1] if not vehicles.column_dimensions[cell.column_letter].hidden}
    assert {"shift.from", "max_trips", "driver"} <= shown and "wheelbase" not in shown


def saved(folder, change=lambda name, rows: rows, day=PALLETS, encoding="utf-8", **dialect):
    shutil.rmtree(folder, ignore_errors=True)
    stowroute.write(day, folder, format="csv")
    for file in folder.glob("*.csv"):
        rows, text = list(csv.reader(io.StringIO(file.read_text("utf-8-sig")))), io.StringIO()
        csv.writer(text, **dialect).writerows(change(file.stem, rows))
        file.write_bytes(text.getvalue().encode(encoding))
    return folder


def cells(pattern, replacement):
    return lambda _, rows: [[re.sub(f"^{pattern}$", replacement, cell) for cell in row] for row in rows]


def put(table, values):
    def change(name, rows):
        for (row, column), value in values.items() if name == table else ():
            rows[row - 1][rows[0].index(column)] = value
        return rows

    return change


def twelve_hour(match):
    return f"{(int(match[1]) - 1) % 12 + 1}:{match[2]} {'PM' if int(match[1]) > 11 else 'AM'}"


FORMS = {
    "utf-16 with tabs": {"encoding": "utf-16", "delimiter": "\t"},
    "byte-order mark": {"encoding": "utf-8-sig", "lineterminator": "\r"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "decimal commas": {"change": cells(r"(-?\d+)\.(\d+)", r"\1,\2"), "delimiter": ";"},
    "quoted decimal commas": {"change": cells(r"(-?\d+)\.(\d+)", r"\1,\2")},
    "thousands and decimals": {"change": cells(r"(\d)(\d{3})", r"\1,\2.00")},
    "continental thousands": {"change": cells(r"(\d)(\d{3})", r"\1.\2,00"), "delimiter": ";"},
    "spaced thousands": {"change": cells(r"(\d)(\d{3})", "\\1\u202f\\2")},
    "loud headers": {"change": lambda _, rows: [[f" {h.upper().replace('_', ' ')} " for h in rows[0]], *rows[1:]]},
    "columns reversed": {"change": lambda _, rows: [row[::-1] for row in rows]},
    "a title and gaps": {
        "change": lambda name, rows: [[f"Monday, {name}"], [], *(r for row in rows for r in (row, [" ", ""]))]
    },
    "stray spaces": {"change": cells("(.+)", " \\1\u00a0")},
    "short times": {"change": cells(r"0(\d:\d\d)", r"\1")},
    "seconds": {"change": cells(r"(\d\d:\d\d)", r"\1:00")},
    "am and pm": {"change": cells(r"(\d\d):(\d\d)", twelve_hour)},
    "service as a clock": {"change": put("customers", {(2, "service"): "0:15"})},
    "guarded zeros": {"change": cells("007", '="007"')},
    "full-width digits": {"change": put("customers", {(2, "service"): "\uff11\uff15"})},
    "a row of units": {
        "change": lambda name, rows: [rows[0], ["", "", "cm"], *rows[1:]] if name == "vehicles" else rows
    },
    "true": {"change": cells("yes", "TRUE")},
}


@pytest.mark.parametrize("form", FORMS)
def test_csv_as_people_save_it(form, tmp_path):
    assert stowroute.read(saved(tmp_path, **FORMS[form])) == PALLETS


def test_matrices_in_any_order_and_with_decimal_commas(five, tmp_path):
    def shuffled(name, rows):
        rows = cells(r"(\d+)\.(\d+)", r"\1,\2")(name, rows)
        return [["Distances"], *([r[0], *r[:0:-1]] for r in (rows[0], *rows[:0:-1]))] if name == "distance" else rows

    assert stowroute.read(saved(tmp_path, shuffled, five, delimiter=";")) == five


def faults(path):
    with pytest.raises(InputError) as caught:
        stowroute.read(path)
    return "\n".join(caught.value.faults)


@pytest.mark.parametrize(
    ("name", "typed"),
    [("from", "form"), ("from", "Fron (h)"), ("from", "frm"), ("from", "windw start"), ("to", "too"), ("to", "ot")],
)
def test_a_mistyped_window_is_refused_and_not_also_called_ignored(name, typed, tmp_path):
    found = faults(saved(tmp_path, cells(name, typed)))
    assert f"unknown column {typed!r} (did you mean {name!r}?)" in found


@pytest.mark.parametrize("extra", ["No", "PO", "Lot", "Ton", "Lang", "Closed", "Height", "Town", "Zone", "Floor"])
def test_an_ordinary_extra_column_is_no_slip(extra):
    assert column_meant(extra, layout.CUSTOMERS) is None


def test_a_mistyped_table_is_refused(tmp_path):
    day = changed(PALLETS, travel={"distance": [[1] * (len(PALLETS.customers) + 1)] * (len(PALLETS.customers) + 1)})
    folder = saved(tmp_path / "day", day=day)
    (folder / "distance.csv").rename(folder / "distnace.csv")
    assert "distnace.csv: unknown table (did you mean 'distance'?)" in faults(folder)
    stowroute.write(day, path := tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(path)
    book["distance"].title = "Distanse"
    book.save(path)
    assert "sheet Distanse: unknown table (did you mean 'distance'?)" in faults(path)


@pytest.mark.parametrize(("preset", "cause"), [("P11", "should be one of P1"), ("P10", "is a preset for boxes")])
def test_a_wrong_preset_is_not_blamed_on_a_sheet(preset, cause):
    with pytest.raises(InputError, match=cause) as caught:
        stowroute.read(ROOT / "examples/template-pallets.xlsx", rules=preset)
    assert "sheet" not in str(caught.value)


def test_an_ambiguous_number_is_settled_only_by_evidence(tmp_path):
    whole = stowroute.read(DATA / "tiny.vrp")
    assert "customers.csv, row 2, column G (weight): '1,250' is ambiguous: 1.25 or 1250?" in faults(
        saved(tmp_path, put("customers", {(2, "weight"): "1,250"}), whole, delimiter=";")
    )
    saved(tmp_path, put("customers", {(2, "weight"): "1,250", (3, "weight"): "0,5"}), whole, delimiter=";")
    assert stowroute.read(tmp_path).customers[0].weight == 1.25
    saved(tmp_path, put("customers", {(2, "weight"): "1,250", (3, "weight"): "0.5"}), whole, delimiter=";")
    with pytest.warns(InputWarning, match=r"row 2, column G \(weight\): read '1,250' as 1250"):
        assert stowroute.read(tmp_path).customers[0].weight == 1250
    saved(tmp_path, put("customers", {(2, "weight"): "1,250"}), whole, delimiter=";")
    settings = tmp_path / "settings.csv"
    settings.write_text(settings.read_text().replace("decimal_mark;", "decimal_mark;point"))
    assert stowroute.read(tmp_path).customers[0].weight == 1250


def test_degrees_have_no_thousands(tmp_path):
    assert stowroute.read(edited(tmp_path / "day.xlsx", C2=("\u22122.848", "@"))).customers[0].lon == -2.848


def test_a_column_of_numbers_in_an_accountants_brackets_is_refused_at_its_cells(tmp_path):
    assert "column C (lon): should be a number, not '(2.6003)'" in faults(saved(tmp_path, cells(r"-(2\.\d+)", r"(\1)")))


def test_all_faults_come_at_once_each_with_its_cell(tmp_path):
    changes = [
        put(
            "customers", {(2, "to"): "7:75", (3, "from"): "8", (4, "service"): "-1", (6, "to"): "2:00", (7, "lon"): ""}
        ),
        put(
            "orders",
            {(2, "weight"): "heavy", (3, "product"): "chiled", (4, "customer"): "Harbor Café", (5, "count"): "1.5"},
        ),
        put("vehicles", {(3, "id"): "rigid", (2, "width"): ""}),
        cells("costs.mixed_order", "costs.mixed_ordr"),
    ]

    def spoil(name, rows):
        for change in changes:
            rows = change(name, rows)
        return rows

    found = faults(saved(tmp_path, spoil))
    expected = [
        "customers.csv, row 2, column E (to): should be a time",
        "customers.csv, row 3, column D (from): is a bare number among clock times",
        "customers.csv, row 4, column F (service): should be greater than or equal to 0",
        "customers.csv, row 6, column E (to): is before 'from'",
        "customers.csv, row 7: has only one of lat and lon",
        "orders.csv, row 2, column E (weight): should be a number, not 'heavy'",
        "orders.csv, row 3, column B (product): unknown product 'chiled'; did you mean 'chilled'?",
        "orders.csv, row 4, column A (customer): unknown customer 'Harbor Café'; did you mean 'Harbour Café'?",
        "orders.csv, row 5, column C (count): should be a whole number",
        "vehicles.csv, row 3, column A (id): duplicate id 'rigid', already used by row 2",
        "vehicles.csv, row 2, column D (width): is missing",
        "column A (setting): unknown setting 'costs.mixed_ordr'; did you mean 'costs.mixed_order'?",
    ]
    assert [fault for fault in expected if fault not in found] == [] and found.count("\n") == len(expected) - 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("24,620,180,", "24,620,5,180,", "row 2: has 7 cells, and the header 6"),
        ("Hill School,ambient", '"Hill School,ambient', "row 5: has a stray quotation mark"),
        (",count,", ",weight,", "column E (weight): repeats column C"),
        (",product,", ",weight,", "row 1: has no column 'product'"),
    ],
)
def test_a_broken_row_is_not_read_into_the_wrong_columns(tmp_path, old, new, message):
    orders = saved(tmp_path) / "orders.csv"
    orders.write_text(orders.read_text("utf-8").replace(old, new), "utf-8")
    assert message in faults(tmp_path)


def test_an_open_window_and_a_speed_per_hour(tmp_path):
    day = stowroute.read(saved(tmp_path, put("customers", {(2, "to"): "", (3, "from"): ""})))
    assert [customer.window for customer in day.customers[:2]] == [(390, 1e15), (0, 600)]
    assert stowroute.solve(day).status == "optimal"
    with pytest.warns(InputWarning, match="36 means km per min"):
        stowroute.read(saved(tmp_path, cells("36 km/h", "36")))


def edited(path, **values):
    stowroute.write(PALLETS, path)
    book = openpyxl.load_workbook(path)
    for place, (value, form) in values.items():
        cell = book["customers"][place]
        cell.value, cell.number_format = value, form
    book.save(path)
    return path


def test_cells_as_a_spreadsheet_stores_them(tmp_path):
    path = edited(
        tmp_path / "day.xlsx", D2=(time(6, 30), "h:mm AM/PM"), E2=(0.375, "hh:mm"), A5=(7, "000"), F2=("15", "@")
    )
    assert stowroute.read(path) == PALLETS
    assert stowroute.read(edited(path, E2=(26 / 24, "h:mm"))).customers[0].window == (390, 26 * 60)
    found = faults(edited(path, F2=("=5*3", "0"), F3=("#N/A", "0"), D4=(datetime(2026, 1, 5, 6), "d/m/y h:mm")))
    assert "sheet customers, row 2, column F (service): is a formula with no stored value" in found
    assert "row 3, column F (service): holds the error #N/A" in found and "row 4, column D (from): has a date" in found


@pytest.mark.parametrize("form", ["0", "h:mm", "[h]:mm"])
def test_a_placeholder_zero_is_not_a_stored_value(form, tmp_path):
    path = edited(tmp_path / "day.xlsx", F2=("=5*3", form))
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", old.read(name)))
    assert "no stored value" in faults(tmp_path / "zero.xlsx")


def test_merged_names_hold_for_each_row_and_merged_numbers_are_refused(tmp_path):
    stowroute.write(PALLETS, path := tmp_path / "day.xlsx")
    (book := openpyxl.load_workbook(path))["orders"].merge_cells("A2:A4")
    book.save(path)
    assert stowroute.read(path) == PALLETS
    book["orders"].merge_cells("E2:E3")
    book.save(path)
    assert "row 3, column E (weight): is merged" in faults(path)


@pytest.mark.long
def test_workbooks_saved_again_by_libreoffice(program, five, tmp_path):
    days = {"boxes": BOXES, "five": five, "awkward": awkwardly_named(PALLETS)}
    for name, day in days.items():
        stowroute.write(day, tmp_path / f"{name}.xlsx")
    edited(
        tmp_path / "formulas.xlsx", F2=("=5*3", "0"), G2=('=IF(1>2,"van","")', "General"), E2=("=TIME(9,0,0)", "h:mm")
    )
    office = [program("soffice", "libreoffice"), f"-env:UserInstallation={(tmp_path / 'user').as_uri()}", "--headless"]
    subprocess.run(
        [*office, "--convert-to", "xlsx", "--outdir", tmp_path / "again", *tmp_path.glob("*.xlsx")], check=True
    )
    for name, day in (days | {"formulas": PALLETS}).items():
        assert stowroute.read(tmp_path / f"again/{name}.xlsx") == day


def test_text_never_becomes_a_formula(tmp_path):
    assert survives(day := awkwardly_named(PALLETS), tmp_path) and day.customers[1].id == "=SUM(A1)"
    assert "\n'=SUM(A1)," in (tmp_path / "day/customers.csv").read_text("utf-8")
    assert openpyxl.load_workbook(tmp_path / "day.xlsx")["customers"]["A3"].data_type == "s"


def test_convert_keeps_changes_and_refuses_to_mix_two_days(command, five, tmp_path):
    assert command("convert", FIVE, "-o", tmp_path / "day", "--set", "name=other")[0] == 0
    assert stowroute.read(tmp_path / "day") == changed(five, name="other")
    for source, target, cause in (
        (ROOT / "examples/furniture.json", "day", "it holds distance.csv, pallet_types.csv, time.csv"),
        (tmp_path / "day", "day", "it is an input"),
        (tmp_path / "day/orders.csv", "new", "give the folder"),
        (FIVE, "day.csv", "a folder of CSV files"),
    ):
        status, _, errors = command("convert", source, "-o", tmp_path / target)
        assert (status, cause in errors) == (2, True), errors


def test_a_row_of_totals_is_no_vehicle(tmp_path):
    def total(name, rows):
        return [*rows, ["Total", "3", "1020", "420"]] if name == "vehicles" else rows

    with pytest.warns(InputWarning, match="vehicles.csv, row 4: skipped a row of totals"):
        assert stowroute.read(saved(tmp_path, total)) == PALLETS


def test_points_in_another_table_do_not_silently_make_a_thousand_small(tmp_path):
    with pytest.warns(InputWarning, match=r"orders.csv, row 5, column D \(volume\): read '1.350' as 1.35"):
        stowroute.read(saved(tmp_path, cells("1350", "1.350"), delimiter=";"))


def test_an_order_finds_its_customer_however_an_accent_is_encoded(tmp_path):
    assert stowroute.read(saved(tmp_path, put("orders", {(2, "customer"): "Harbour\u00a0Cafe\u0301"}))) == PALLETS


def test_an_export_that_left_no_orders_is_not_an_empty_day(tmp_path):
    (saved(tmp_path) / "orders.csv").write_text("")
    assert "orders.csv: has no header row" in faults(tmp_path)


def test_times_without_a_colon_are_not_silently_taken(tmp_path):
    assert "E (to): is a time cell that holds 630 days" in faults(edited(tmp_path / "day.xlsx", E4=(630, "[h]:mm")))
    for typed in ("0900", "9h30", "noon"):
        assert "should be a time such as 7:30" in faults(saved(tmp_path / "day", put("customers", {(2, "to"): typed})))

    def military(name, rows):
        return cells(r"0?(\d+):(\d\d)", r"\1\2")(name, rows) if name == "customers" else rows

    with pytest.warns(InputWarning, match="row 2, column D .*read as min from midnight"):
        stowroute.read(saved(tmp_path / "day", military))


@pytest.mark.parametrize(("right", "wrong"), [("max_weight", "max_wieght"), ("service", "Servcie (min)")])
def test_a_misspelt_column_does_not_lift_its_limit(right, wrong, tmp_path):
    assert f"unknown column {wrong!r} (did you mean {right!r}?)" in faults(saved(tmp_path, cells(right, wrong)))


def test_a_customer_without_orders_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="no orders for '007'"):
        stowroute.read(saved(tmp_path, lambda name, rows: [r for r in rows if (name, r[0]) != ("orders", "007")]))


def test_a_record_can_be_set_by_its_id():
    day = stowroute.read(ROOT / "examples/template-boxes.xlsx", overrides={"vehicle_types.van.count": 7})
    assert [kind.count for kind in day.vehicle_types] == [1, 7]
