"""The PDF, its tables as a workbook, and GeoJSON."""

import json
from collections import Counter
from datetime import timedelta
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest

import stowroute
from stowroute.reports.paper import fonts
from tests.builders import AWKWARD, DATA, FIVE, awkwardly_named, featured_day


def pages(instance, plan, folder):
    stowroute.report(instance, plan, folder / "plan.pdf")
    # pypdf puts a null before each letter of a CFF font, such as Noto CJK.
    return [page.extract_text().replace("\0", "") for page in pypdf.PdfReader(folder / "plan.pdf").pages]


def sheets(instance, plan, folder):
    stowroute.report(instance, plan, folder / "plan.xlsx")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    return {s.title: [dict(zip(next(s.values), row, strict=True)) for row in list(s.values)[1:]] for s in book}


@pytest.mark.parametrize("cargo", ["pallets", "boxes"])
def test_each_vehicle_has_its_three_sheets(planned, cargo, tmp_path):
    day, plan = planned[cargo]
    printed = pages(day, plan, tmp_path)
    for number, route in enumerate(plan.routes, 1):
        own = {
            name: "".join(page for page in printed if f"Route {number}, {route.vehicle_type}: {name}" in page)
            for name in ("pick list", "loading sheet", "manifest")
        }
        assert ("From above" if cargo == "pallets" else "Step 1") in own["loading sheet"]
        for stop in route.stops:
            assert stop.customer in own["pick list"] and stop.customer in own["manifest"]
            assert "{:02}:{:02}".format(*divmod(int(stop.start), 60)) in own["manifest"]


def test_the_tables_add_up_to_the_orders(planned, tmp_path):
    day, plan = planned["pallets"]
    tables, picked = sheets(day, plan, tmp_path), Counter()
    for row in tables["pick list"]:
        picked[row["customer"], row["product"]] += row["items"]
    assert picked == {(c.id, line.product): line.count for c in day.customers for line in c.goods}
    first = [row for row in tables["loading sheet"] if row["route"] == 1]
    assert sum(row["weight kg"] for row in first) == pytest.approx(plan.routes[0].weight, abs=0.01)
    assert [row["from cab cm"] for row in first] == [pallet.x for pallet in plan.routes[0].pallets]
    backwards = plan.routes[0].model_copy(update={"pallets": plan.routes[0].pallets[::-1]})
    loading = sheets(day, plan.model_copy(update={"routes": (backwards,)}), tmp_path)["loading sheet"]
    assert [row["from cab cm"] for row in loading] == sorted(pallet.x for pallet in backwards.pallets)
    assert tables["manifest"][1]["start"] == timedelta(minutes=int(plan.routes[0].stops[0].start))


def test_the_manifest_says_what_slides_and_what_goes_back(tmp_path):
    day = stowroute.read(DATA / "cases/pass-a-mixed-pallet-adapted.json")
    manifest = " ".join(pages(day, stowroute.solve(day), tmp_path)[-1].split())
    assert "slide" in manifest and "put it back" in manifest


def test_names_stay_text_everywhere(planned, command, tmp_path):
    stowroute.write(day := awkwardly_named(planned["pallets"][0]), tmp_path / "day.json")
    reports = [word for name in ("a.svg", "a.png") for word in ("--report", tmp_path / name)]
    status, summary, _ = command("solve", tmp_path / "day.json", "-o", tmp_path / "plan.json", *reports)
    assert (status, "[red]x[/red]" in summary, "\x1b" in summary) == (0, True, False)
    assert "$x_{$" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    plan = stowroute.read_plan(tmp_path / "plan.json")
    printed = "".join(pages(day, plan, tmp_path))
    assert all(name in printed for name in (*AWKWARD[:5], r"\x1b[31m{nb}"))
    assert set(AWKWARD[:5]) < {row["customer"] for row in sheets(day, plan, tmp_path)["manifest"]}


def test_other_scripts_are_printed_or_else_given_by_their_codes(planned, tmp_path, monkeypatch):
    day = awkwardly_named(planned["boxes"][0], ["東京", "שלום", "مرحبا"])
    plan = stowroute.solve(day, method="lns", iterations=10)
    if not fonts.fallbacks(set("東京"))[1]:
        assert "東京" in "".join(pages(day, plan, tmp_path))
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    with pytest.warns(stowroute.InputWarning, match="no font here"):
        printed = "".join(pages(day, plan, tmp_path))
    assert "[U+6771][U+4EAC]" in printed and set("שלום") < set(printed)


@pytest.mark.parametrize("seed", range(3))
def test_every_feature_can_be_reported(seed, tmp_path):
    plan = stowroute.solve(day := featured_day(seed), iterations=20)
    assert sum(": manifest\n" in page for page in pages(day, plan, tmp_path)) == plan.vehicles
    assert len(sheets(day, plan, tmp_path)["routes"]) == plan.vehicles


def test_geojson_is_lon_lat_and_needs_them(planned, command, tmp_path):
    day, plan = planned["boxes"]
    stowroute.report(day, plan, path := tmp_path / "routes.geojson")
    features = json.loads(path.read_bytes())["features"]
    assert Counter(f["properties"]["kind"] for f in features) == {"depot": 1, "route": plan.vehicles, "stop": 4}
    line = features[1]["geometry"]["coordinates"]
    assert line[0] == line[-1] == [-2.6903, 51.5012] and len(line) == len(plan.routes[0].stops) + 2
    status, _, errors = command("solve", FIVE, "--report", path)
    assert (status, "needs lat and lon" in errors) == (2, True)


def test_the_plan_of_another_day_is_refused(planned, tmp_path):
    with pytest.raises(stowroute.InputError, match="another day"):
        stowroute.report(planned["pallets"][0], planned["boxes"][1], tmp_path / "plan.pdf")
