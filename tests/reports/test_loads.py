"""Collections, stacks, blocks of boxes and plans from `pack`, as their readers get them."""

import csv
import random
from collections import Counter
from itertools import product

import openpyxl
import pytest
from pypdf import PdfReader

import stowroute
from stowroute import Box
from stowroute.reports import summary
from stowroute.reports.blocks import blocks_of
from stowroute.reports.files import KINDS
from stowroute.reports.tours import Day
from stowroute.reports.unloading import INDENT, comes_aboard, comes_off
from stowroute.reports.web.steps import load_of
from tests.reports.loads import box, packed, shared, stacked, swapped, transferred


def sheets(made, folder):
    stowroute.report(*made, path := folder / "plan.xlsx")
    tables = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    return {name: [dict(zip(header, row, strict=True)) for row in rows] for name, (header, *rows) in tables.items()}


def orders(made, folder):
    stowroute.report(*made, path := folder / "plan.csv")
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_driver_is_told_what_comes_aboard_and_where():
    (tour,) = Day(*stacked()).tours
    assert comes_off(tour, 0)[1] == "#2 cage: level 1 on #1, 1 item"
    assert comes_aboard(tour, 0) == [
        "#5 cage: against the cab, at the left wall",
        "#6 cage: against the cab, at the left wall, level 1 on #5",
        "weight 8, which takes no floor",
    ]
    assert comes_aboard(tour, 2) == [
        "#7 cage: 80 from the cab, 70 from the left wall, push it in and then slide it 30 right"
    ]
    assert (tour.room_used, tour.collected) == (0.75, 158)
    (tour,) = Day(*swapped()).tours
    assert comes_aboard(tour, 0) == [
        "1 box",
        f"{INDENT}1 \u00d7 washer: against the cab, at the left wall, on the floor",
    ]
    assert (tour.weight, tour.heaviest) == (18, 79)


def test_the_workbook_and_the_orders_list_collections_and_levels(tmp_path):
    book = sheets(stacked(), tmp_path)
    assert [(row["pallet"], row["level"]) for row in book["loading sheet"]] == [(1, 0), (2, 1), (3, 0), (4, 0)]
    collected = [(row["stop"], row["what"], row["weight"], row["level"]) for row in book["collections"]]
    assert collected == [
        (1, "#5 cage", 50, 0),
        (1, "#6 cage", 50, 1),
        (1, "loose goods", 8, None),
        (3, "#7 cage", 50, 0),
    ]
    assert book["manifest"][3]["comes aboard, in this order"].startswith("#7 cage")
    jobs = [(row["customer"], row["job"]) for row in orders(stacked(), tmp_path)]
    assert jobs == [("A", "delivery"), ("A", "collection"), ("B", "delivery"), ("C", "collection")]


def test_a_transferred_pallet_is_shown_from_its_pickup_to_its_drop(tmp_path):
    (tour,) = Day(*transferred()).tours
    assert comes_aboard(tour, 0)[:2] == ["for stop 2 (C)", "#2 cage: 80 from the cab, at the left wall"]
    assert comes_off(tour, 1) == ["#2 cage: from stop 1 (A)", "from stop 1 (A): weight 5, which takes no floor"]
    assert comes_off(tour, 2) == ["#3 cage: from stop 2 (C)", "#1 cage: 1 item"]
    assert (tour.heaviest, tour.brings_back) == (2 * tour.weight + 5, False)
    moves = [(step["stop"], step["action"], *step["pieces"]) for step in load_of(tour)["steps"][2:-1] if step["pieces"]]
    assert moves == [(0, "collect", 1), (1, "out", 1), (1, "collect", 2), (2, "out", 2), (2, "out", 0)]
    jobs = [(row["customer"], row["job"]) for row in orders(transferred(), tmp_path) if row["order"] == "T1"]
    assert jobs == [("A", "collection"), ("C", "delivery")]
    for kind in set(KINDS) - {"geojson"}:
        stowroute.report(*transferred(), tmp_path / f"plan.{kind}")
    printed = "".join(page.extract_text() for page in PdfReader(tmp_path / "plan.pdf").pages)
    assert all(f"transfers stand after stop {number}" in printed for number in (1, 2))
    assert "2 to 3" in printed and "1 to 2" in (tmp_path / "plan.svg").read_text("utf-8")


def test_frames_tell_collections_from_deliveries():
    frames = stowroute.to_frames(*stacked())
    assert frames.loads.groupby("collected").weight.sum().to_dict() == {False: 200, True: 158}
    assert (list(frames.stops.collected_weight), frames.loads.level.sum(), frames.left) == ([108, 0, 50], 2, None)


def test_a_split_customer_hands_back_once_and_its_extra_visit_is_priced():
    assert [tour.collected for tour in Day(*shared()).tours] == [0, 3]
    assert "1 extra visit for 4.00" in summary.of_plan(*shared())


def test_a_packed_plan_says_what_is_left_and_nothing_of_driving(tmp_path):
    made = packed()
    assert stowroute.check(*made) == []
    text = summary.of_plan(*made)
    assert "600 of 607 boxes loaded" in text and "B: 7 \u00d7 book" in text and "100.0%" in text
    assert not any(word in text for word in ("distance", "route", "served"))
    book = sheets(made, tmp_path)
    assert [(row["customer"], row["left"]) for row in book["left"]] == [("B", 7)]
    assert [(row["load no."], row["boxes"], row["from cab"]) for row in book["loading sheet"]] == [
        (1, 300, 0),
        (301, 300, 75),
    ]
    rows = [(row["status"], row["arrive"]) for row in orders(made, tmp_path)]
    assert rows == [("planned", ""), ("planned", ""), ("left", "")]
    assert list(stowroute.to_frames(*made).left["count"]) == [7] and "left for" in made[1]._repr_html_()


@pytest.mark.parametrize("seed", range(5))
def test_blocks_hold_each_box_once(seed):
    rng = random.Random(seed)
    cells = [cell for cell in product(range(9), range(8), range(9)) if rng.random() < 0.97]
    boxes = [Box(**box("A", "ab"[x > 3 or rng.random() < 0.05], 0.3 * x, 2 * y, z, 0.3, 2, 1)) for x, y, z in cells]
    rng.shuffle(boxes)
    blocks = blocks_of(boxes)
    spread = Counter(
        (block.box.type, round(block.x + 0.3 * x, 6), block.y + 2 * y, block.z + z)
        for block in blocks
        for x, y, z in product(*map(range, block.grid))
    )
    assert spread == Counter((b.type, round(b.x, 6), b.y, b.z) for b in boxes) and len(blocks) < len(boxes) / 4


@pytest.mark.parametrize("make", [stacked, swapped, packed])
def test_the_paper_and_the_picture_show_them(make, tmp_path):
    words = {stacked: ("#6 L1", "#2 L1"), swapped: ("collects 79",), packed: ("7 \u00d7 book", "Load 1")}[make]
    stowroute.report(*make(), picture := tmp_path / "plan.svg")
    stowroute.report(*make(), paper := tmp_path / "plan.pdf")
    printed = "".join(page.extract_text() for page in PdfReader(paper).pages)
    assert all(word in picture.read_text("utf-8") and word in printed for word in words)


@pytest.mark.long
def test_fifty_thousand_boxes_make_small_reports(tmp_path):
    made = packed(50, 20, 50)
    for kind in set(KINDS) - {"geojson"}:
        stowroute.report(*made, path := tmp_path / f"plan.{kind}")
        assert path.stat().st_size < 300_000
