"""Strict .xlsx, .xls and .ods workbooks, and both calendars, mean what the usual .xlsx means."""

import re
import struct
import subprocess
import zipfile
from contextlib import nullcontext
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import stowroute
from stowroute import InputError, InputWarning
from stowroute.instances import limits
from tests.builders import DATA, ROOT, awkwardly_named

pytestmark = pytest.mark.filterwarnings("error::stowroute.InputWarning")
PALLETS, BOXES = (stowroute.read(ROOT / f"examples/template-{kind}.json") for kind in ("pallets", "boxes"))
# The .xls and the .ods are the pallet template, as LibreOffice saves it.
STRICT, XLS, ODS = DATA / "strict-ooxml.xlsx", DATA / "pallets.xls", DATA / "pallets.ods"


def faults(path):
    with pytest.raises(InputError) as caught:
        stowroute.read(path)
    return "\n".join(caught.value.faults)


def edited(path, epoch=WINDOWS_EPOCH, merged=(), **values):
    stowroute.write(PALLETS, path)
    book = openpyxl.load_workbook(path)
    book.epoch = epoch
    for place, (value, form) in values.items():
        book["customers"][place].value, book["customers"][place].number_format = value, form
    for cells in merged:
        book["orders"].merge_cells(cells)
    book.save(path)
    return path


def rewritten(source, target, part, pattern, replacement):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name == part:
                data, found = re.subn(pattern.encode(), replacement.encode(), data, count=1)
                assert found
            new.writestr(name, data)
    return target


@pytest.mark.parametrize("source", [STRICT, XLS, ODS], ids=lambda path: path.name)
def test_a_format_is_known_by_its_content(source, tmp_path, capsys):
    (path := tmp_path / "no-suffix").write_bytes(source.read_bytes())
    assert stowroute.read(path) == PALLETS
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("stored", "minutes"),
    [
        ("09:30:00", 570),
        ("09:29:59.99999999999680", 570),
        ("1899-12-30T09:30:00", 570),
        ("1899-12-31", 1440),
        ("1899-12-31T02:00:00.000", 1560),
        ("PT26H", 1560),
        ("P1DT2H", 1560),
        ("PT25H59M59.99999999S", 1560),
    ],
)
def test_strict_spells_times_out(stored, minutes, tmp_path):
    cell = f'<c r="E2" t="d"><v>{stored}</v></c>'
    path = rewritten(STRICT, tmp_path / "day.xlsx", "xl/worksheets/sheet2.xml", '<c r="E2".*?</c>', cell)
    assert stowroute.read(path).customers[0].window == (390, minutes)


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize("form", ["h:mm", "[h]:mm", "d/m/yy h:mm"])
def test_times_mean_the_same_in_both_calendars(epoch, form, tmp_path):
    path = tmp_path / "day.xlsx"
    for hours in (9, 24, 26, 48):
        assert stowroute.read(edited(path, epoch, E2=(hours / 24, form))).customers[0].window == (390, hours * 60)
    found = faults(edited(path, epoch, D2=(-0.25, form), E3=(630, "[h]:mm"), D4=(datetime(2026, 1, 5, 6), "d/m/y")))
    assert "row 2, column D (from): is a time cell that holds a negative time, -6:00:00" in found
    assert "holds 630 days" in found and "has a date, 2026-01-05" in found


@pytest.mark.parametrize("kind", ["xls", "ods"])
@pytest.mark.long
def test_workbooks_saved_by_libreoffice(kind, program, five, tmp_path):
    days = {"boxes": BOXES, "five": five, "awkward": awkwardly_named(PALLETS)}
    for name, day in days.items():
        stowroute.write(day, tmp_path / f"{name}.xlsx")
    formulas = {"F2": ("=5*3", "0"), "E2": ("=TIME(9,0,0)", "h:mm")}
    if kind == "ods":  # in an .xls file, LibreOffice may store this as 0
        formulas["G2"] = ('=IF(1>2,"van","")', "General")
    edited(tmp_path / "formulas.xlsx", merged=["A2:A4"], A5=(7, "000"), **formulas)
    for epoch in (WINDOWS_EPOCH, MAC_EPOCH):
        late = {"E2": (26 / 24, "h:mm"), "E3": (26 / 24, "d/m/yy h:mm"), "E4": (1560.025 / 1440, "[h]:mm:ss.0")}
        edited(tmp_path / f"late-{epoch.year}.xlsx", epoch, **late)
    hidden = openpyxl.load_workbook(edited(tmp_path / "hidden.xlsx"))
    hidden["orders"].row_dimensions[3].hidden = True
    hidden.save(tmp_path / "hidden.xlsx")
    edited(tmp_path / "zero.xlsx", F3=("=1-1", "0"))
    spoilt = {"F2": ("=1/0", "0"), "D3": (-0.25, "[h]:mm"), "D4": (datetime(2026, 1, 5, 6), "d/m/y h:mm")}
    edited(tmp_path / "faults.xlsx", MAC_EPOCH, merged=["E2:E3"], **spoilt)
    office = [program("soffice", "libreoffice"), f"-env:UserInstallation={(tmp_path / 'user').as_uri()}", "--headless"]
    subprocess.run([*office, "--convert-to", kind, "--outdir", tmp_path, *tmp_path.glob("*.xlsx")], check=True)

    for name, day in (days | {"formulas": PALLETS}).items():
        assert stowroute.read(tmp_path / f"{name}.{kind}") == day, name
    for year in (1899, 1904):
        customers = stowroute.read(tmp_path / f"late-{year}.{kind}").customers
        assert [customer.window[1] for customer in customers[:3]] == [1560, 1560, pytest.approx(1560.025)]
    with pytest.warns(InputWarning, match="customers: read the formula in F3 as 0") if kind == "xls" else nullcontext():
        assert stowroute.read(tmp_path / f"zero.{kind}").customers[1].service == 0
    if kind == "xls":  # the formula in F3, as a program that cannot calculate stores it
        formula = rb"(?s)(\x06\0..\x02\0\x05\0..)\0{8}"
        stored = re.sub(formula, lambda old: old[1] + b"\3\0\0\0\0\0\xff\xff", (tmp_path / "zero.xls").read_bytes())
        assert stored != (tmp_path / "zero.xls").read_bytes()
        (tmp_path / "blank.xls").write_bytes(stored)
        with pytest.warns(InputWarning, match="read the formula in F3 as 0 or empty"):
            stowroute.read(tmp_path / "blank.xls")
    with pytest.warns(InputWarning, match=r"orders: planned with 1 hidden row \(row 3\)"):
        stowroute.read(tmp_path / f"hidden.{kind}")
    found = faults(tmp_path / f"faults.{kind}")
    assert "sheet customers, row 2, column F (service): holds the error #DIV/0!" in found
    assert "row 3, column D (from): is a time cell that holds a negative time" in found
    assert "row 4, column D (from): has a date, 2026-01-05" in found
    assert "sheet orders, row 3, column E (weight): is merged" in found


SHEET = "xl/worksheets/sheet2.xml"


def test_a_stray_cell_cannot_stretch_a_sheet_past_the_limit(tmp_path):
    row = '<row r="900000"><c r="XFD900000"><v>1</v></c></row></sheetData>'
    path = rewritten(edited(tmp_path / "clean.xlsx"), tmp_path / "day.xlsx", SHEET, "</sheetData>", row)
    assert "reach row 900,000 and column 16,384" in faults(path)


def test_a_formula_without_a_value_is_found_in_a_cell_that_does_not_say_its_place(tmp_path):
    clean = edited(tmp_path / "clean.xlsx", F2=("=5*3", "0"))
    path = rewritten(clean, tmp_path / "day.xlsx", SHEET, '<c r="F2"', "<c")
    assert "row 2, column F (service): is a formula with no stored value" in faults(path)


def test_a_count_of_texts_that_is_far_too_large_does_no_harm(tmp_path):
    path = rewritten(
        STRICT, tmp_path / "day.xlsx", "xl/sharedStrings.xml", r'uniqueCount="\d+', f'uniqueCount="{10**13}'
    )
    assert stowroute.read(path) == PALLETS


FIRST_ORDER = '(table:name="orders".*?</table:table-row>(?:</table:table-header-rows>)?)'
ONE = '<table:table-cell office:value-type="float" office:value="1" {}/>'


@pytest.mark.parametrize(
    ("rows", "cell", "message"),
    [
        (10**12, ONE.format(""), "sheet orders: is past the limit of 250,000 rows"),
        (1, ONE.format('table:number-columns-repeated="9000000000"'), "5,000,000 cells"),
        (1, '<table:table-cell table:number-columns-repeated="9000000000"/>' + ONE.format(""), "5,000,000 cells"),
        (1, ONE.format('table:number-rows-spanned="9000000000"'), "5,000,000 merged cells"),
        (1, '<table:table-cell><text:p><text:s text:c="9000000000"/></text:p></table:table-cell>', "1,000 spaces"),
        (1, '<table:table-cell table:formula="of:=1"/>', "row 2, column A (customer): is a formula with no stored"),
        (-1, "", "is a damaged workbook (ValueError: number-rows-repeated is -1)"),
    ],
)
def test_an_ods_row_that_cannot_be_used(rows, cell, message, tmp_path):
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    assert message in faults(rewritten(ODS, tmp_path / "day.ods", "content.xml", FIRST_ORDER, rf"\1{row}"))


def test_an_ods_sheet_that_is_no_table_is_passed_over(tmp_path):
    notes = f'<table:table table:name="Notes"><table:table-row>{ONE.format("")}</table:table-row></table:table>'
    path = rewritten(ODS, tmp_path / "day.ods", "content.xml", "(?=<table:table )", notes)
    with pytest.warns(InputWarning, match="ignored sheet 'Notes'"):
        assert stowroute.read(path) == PALLETS


def test_what_cannot_be_read_says_what_to_do(tmp_path, monkeypatch):
    path, old = tmp_path / "day.xls", XLS.read_bytes()
    path.write_text("<html><table></table></html>")
    assert "open it in a spreadsheet program and save it as .xlsx" in faults(path)
    for stream, message in (("EncryptedPackage", "has a password"), ("WordDocument", "not a workbook")):
        entry = stream.encode("utf-16-le").ljust(64, b"\0") + struct.pack("<H", 2 * len(stream) + 2)
        at = old.index("Workbook".encode("utf-16-le"))
        path.write_bytes(old[:at] + entry + old[at + len(entry) :])
        assert message in faults(path)
    path.write_bytes(old[:3000])
    assert "is a damaged workbook" in faults(path)
    locked = rewritten(
        ODS, tmp_path / "a.ods", "META-INF/manifest.xml", "(?=</manifest)", "<manifest:encryption-data/>"
    )
    assert "has a password" in faults(locked)
    monkeypatch.setattr(limits, "MOST_XLS_BYTES", len(old) - 1)
    assert "MB for an .xls workbook" in faults(XLS)
