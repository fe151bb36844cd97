"""What the planner, the picker, the loader, the driver and the order system each need."""

import csv
import json
import random
from contextlib import suppress
from itertools import combinations, pairwise

import numpy as np
import openpyxl
import pypdf
import pytest
import segno

import stowroute
from stowroute import Box, Route
from stowroute.reports import colours
from stowroute.reports.box_steps import grouped
from stowroute.reports.chart import Chart, simplified
from stowroute.reports.goods import lines_of_boxes
from stowroute.reports.summary import of_plan
from stowroute.reports.tours import Day
from tests.builders import changed, fields
from tests.reports.days import boxed, caged, site
from tests.reports.test_paper import pages, sheets
from tests.reports.test_web import browse, show  # noqa: F401
from tests.reports.test_working_day import busy_day
from tests.test_fuzz import mutated_data


def sheet(pair, name, folder):
    return " ".join(" ".join(page for page in pages(*pair, folder) if f": {name}" in page).split())


def rows_of(instance, plan, folder):
    stowroute.report(instance, plan, path := folder / "orders.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_lorry_at_its_weight_limit_says_so(tmp_path):
    assert "100 kg (100% of payload), 20% of the floor used" in sheet(caged(), "manifest", tmp_path)
    (row,) = sheets(*caged(), tmp_path)["routes"]
    assert (row["driver"], row["payload used %"], row["room used %"]) == ("D-17", 100, 20)
    assert "100% 20% 00001 > 00002" in " ".join(of_plan(*caged()).split())


def test_a_limit_on_volume_counts_as_room():
    instance, plan = caged()
    tight = changed(instance, vehicle_types=[dict(instance.vehicle_types[0]) | {"max_volume": 40}])
    assert Day(tight, plan).tours[0].room == ("volume", 0.75)


def test_the_planner_gets_plain_words(tmp_path):
    first = pages(*caged(), tmp_path)[0]
    assert "a cheaper one may exist" in first and "1 pallet shared between customers" in first
    assert "feasible" not in first and "mixed order" not in first


def test_a_cage_is_stacked_so_that_its_first_drop_ends_on_top(tmp_path):
    printed = sheet(caged(), "pick list", tmp_path)
    lines = ["\u2610 3 A100 Flour SO-3 2 Site 2", "\u2610 2 A214 Tinned beans SO-2 1", "\u2610 4 A330 Napkins SO-1 1"]
    assert sorted(lines, key=printed.index) == lines
    assert [row["sku"] for row in sheets(*caged(), tmp_path)["pick list"]] == ["A100", "A214", "A330"]
    assert "stop 1 Site 1 6 items stop 2 Site 2 3 items" in sheet(caged(), "labels", tmp_path)


def test_equal_boxes_are_one_step_and_poses_are_told_apart(tmp_path):
    printed = sheet(boxed(), "loading sheet", tmp_path)
    for number, (count, order, pose) in enumerate([(3, 1, "upright"), (1, 1, "on its side"), (1, 2, "on end")], 1):
        assert f"Step {number}: {count} \u00d7 SH-90 Oak shelf stop 1 SO-{order}, Site 1 {pose}," in printed
    assert "Aisle: K9" in sheet(boxed(), "pick list", tmp_path)


def test_no_step_puts_a_box_before_one_that_is_under_or_behind_it():
    rng, saved = random.Random(0), 0
    for _ in range(30):
        cells = [(x, y, z) for x in range(4) for y in range(3) for z in range(3)]
        cells.sort(key=lambda cell: cell[0] + cell[2] + rng.random())
        size = {"length": 1, "width": 1, "height": 1}
        boxes = [
            Box(customer=str(n // 12), type=rng.choice("ab"), x=x, y=y, z=z, **size)
            for n, (x, y, z) in enumerate(cells)
        ]
        groups = grouped(boxes, [box.type for box in boxes])
        order = [at for group in groups for at in group]
        assert sorted(order) == list(range(36))
        assert all(len({(boxes[at].customer, boxes[at].type) for at in group}) == 1 for group in groups)
        for first, then in combinations(map(boxes.__getitem__, order), 2):
            assert not (first.y == then.y and first.x >= then.x and first.z >= then.z)
        saved += 1 + sum((a.customer, a.type) != (b.customer, b.type) for a, b in pairwise(boxes)) - len(groups)
    assert saved > 30


def test_routes_that_share_an_order_take_its_lines_in_turn():
    instance, plan = boxed()
    boxes = plan.routes[0].boxes
    routes = [Route(**dict(plan.routes[0]) | {"boxes": own}) for own in (boxes[:3], boxes[3:])]
    assert lines_of_boxes(instance, routes) == [[0, 0, 0], [0, 1]]
    assert lines_of_boxes(instance, [Route(**dict(routes[0]) | {"boxes": (*boxes, boxes[0])})]) == [
        [0, 0, 0, 0, 1, None]
    ]


def test_the_driver_has_all_that_a_stop_needs(tmp_path):
    printed = sheet(caged(), "manifest", tmp_path)
    needs = ["Site 2", "2 Mill Lane", "LS2 4AB", "0113 496 0002", "Ring bell 2", "Gate code: G277", "08:00\u201315:00"]
    assert all(text in printed for text in (*needs, "Orders SO-1, SO-2", "3 \u00d7 A100 Flour", "driver D-17"))
    assert printed.count("Signature") == 2
    page = pypdf.PdfReader(tmp_path / "plan.pdf").pages[-1]
    links = [note.get_object()["/A"]["/URI"] for note in page["/Annots"]]
    assert links == [f"geo:{lat},-1.500000?q={lat},-1.500000" for lat in ("53.810000", "53.820000")]
    drawn = [(np.array(picture.image.convert("L"))[::4, ::4] == 0).tolist() for picture in page.images]
    assert all(np.array(segno.make_qr(link, error="m", mask=2).matrix, bool).tolist() in drawn for link in links)


def test_the_page_has_addresses_links_and_a_scale(show):  # noqa: F811
    page = show(*caged(), width=360)
    page.click("#stops [data-stop='1']")
    assert all(text in page.inner_text("#stops") for text in ("2 Mill Lane, LS2 4AB", "Ring bell 2", "A100 Flour"))
    links = [link.get_attribute("href") for link in page.locator("#stops a:visible").all()]
    assert links == ["geo:53.820000,-1.500000?q=53.820000,-1.500000", "tel:01134960002"]
    first, second = (float(page.locator("#map .stop circle").nth(at).get_attribute("cy")) for at in (0, 1))
    pixels = page.evaluate("document.querySelector('.scale path').getBBox().width")
    assert (first - second) / pixels * float(page.text_content(".scale").removesuffix(" km")) == pytest.approx(
        1.112, 0.02
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_map_is_to_scale_in_the_unit_of_distance():
    instance, plan = caged()
    chart = Chart(Day(changed(instance, units=dict(instance.units) | {"distance": "mi"}), plan))
    assert (np.linalg.norm(chart.points[2] - chart.points[1]), chart.unit) == (pytest.approx(0.691, 0.01), "mi")


def test_a_road_loses_only_the_bends_that_would_not_show():
    line = np.array([(0, 0), (1, 0.01), (2, 0), (5, 0), (3, 0), (3, 2), (0, 0)])
    assert simplified(line, 0.1).tolist() == [[0, 0], [5, 0], [3, 0], [3, 2], [0, 0]]


def test_the_order_system_gets_a_row_for_each_order(tmp_path):
    rows = rows_of(*caged(), tmp_path)
    assert [(row["order"], row["customer"], row["stop"], row["arrive"]) for row in rows] == [
        ("SO-1", "00001", "1", "08:06"),
        ("SO-2", "00001", "1", "08:06"),
        ("SO-3", "00002", "2", "08:19"),
    ]
    rows = rows_of(*busy_day(), tmp_path)
    assert ["".join(map(row.get, ("customer", "vehicle", "trip"))) for row in rows] == ["A11", "B11", "D21", "C12", "E"]
    assert rows[-1]["status"] == "skipped"
    instance, plan = caged()
    assert {row["status"] for row in rows_of(instance, plan.model_copy(update={"cost": 1}), tmp_path)} == {"invalid"}


def test_stops_that_touch_differ_in_colour():
    rng = random.Random(0)
    for count in (2, 9, 30, 60):
        stops = [rng.sample(range(count), rng.choice([1, 2, count // 2])) for _ in range(24)]
        low = np.array([(at // 3, at % 3) for at in range(24)], float)
        chosen = colours.stop_colours(count, colours.touching(stops, low, low + 1, 0.1))
        for a, b in ((a, b) for a in range(24) for b in range(24) if abs(low[a] - low[b]).max() <= 1):
            assert all(chosen[one] != chosen[other] for one in stops[a] for other in stops[b] if one != other)


def test_each_sheet_filters_keeps_its_header_and_prints_one_page_wide(tmp_path):
    stowroute.report(*caged(), tmp_path / "plan.xlsx")
    for own in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        assert (own.auto_filter.ref, own.freeze_panes, own.print_title_rows) == (own.dimensions, "B2", "$1:$1")
        assert own.sheet_properties.pageSetUpPr.fitToPage
        assert (own.page_setup.fitToWidth, own.page_setup.fitToHeight) == (1, 0)


def test_a_detail_never_takes_the_place_of_our_own_column(tmp_path):
    instance, plan = caged()
    many = {"stop": "bus", "kind": "shop"} | {f"extra {number}": "x" for number in range(60)}
    instance = changed(
        instance,
        customers=[site(1, goods=instance.customers[0].goods, details=many), instance.customers[1]],
        printed_details=list(many),
    )
    row = sheets(instance, plan, tmp_path)["manifest"][1]
    assert (row["stop"], row["stop (detail)"]) == (1, "bus") and "extra 59: x" in row["other details"]
    stowroute.report(instance, plan, path := tmp_path / "plan.geojson")
    stop = json.loads(path.read_bytes())["features"][2]["properties"]
    assert (stop["kind"], stop["stop"], stop["details"]) == ("stop", 1, many)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("pair", [caged, boxed])
@pytest.mark.long(quick=1)
def test_a_damaged_plan_is_refused_or_else_reported(pair, tmp_path):
    (instance, plan), rng, reported = pair(), random.Random(0), 0
    while reported < 8:
        (path := tmp_path / "plan.json").write_bytes(mutated_data(fields(plan), rng))
        with suppress(stowroute.InputError):
            damaged = stowroute.read_plan(path)
            for kind in ("html", "pdf", "xlsx", "csv", "geojson", "zip"):
                stowroute.report(instance, damaged, tmp_path / f"report.{kind}")
            reported += 1
            is_marked = "invalid" in (tmp_path / "report.html").read_text("utf-8")
            assert is_marked == bool(stowroute.check(instance, damaged))


def test_geojson_marks_a_plan_that_breaks_a_rule(tmp_path):
    instance, plan = caged()
    weak = changed(instance, vehicle_types=[instance.vehicle_types[0].model_copy(update={"max_weight": 1})])
    for day, is_broken in ((instance, False), (weak, True)):
        stowroute.report(day, plan, path := tmp_path / "plan.geojson")
        collection = json.loads(path.read_bytes())
        (route,) = (each["properties"] for each in collection["features"] if each["properties"]["kind"] == "route")
        assert ("broken_rules" in collection, "invalid" in route) == (is_broken, is_broken)
