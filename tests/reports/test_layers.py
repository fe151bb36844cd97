"""Pallets of cartons, layer by layer: on paper, in the workbook and on the page."""

import random
from collections import Counter

import pytest

from stowroute import Box
from stowroute.reports.goods import Item
from stowroute.reports.layers import layers_of, mark_of
from tests.reports.loads import box, cartoned
from tests.reports.test_loads import sheets
from tests.reports.test_transfers import printed
from tests.reports.test_web import browse, in_sight, show  # noqa: F401


def covers(upper, lower):
    along = min(upper.x + upper.length, lower.x + lower.length) - max(upper.x, lower.x)
    return min(along, min(upper.y + upper.width, lower.y + lower.width) - max(upper.y, lower.y)) > 0


@pytest.mark.parametrize("seed", range(10))
def test_a_carton_is_in_a_later_layer_than_any_under_it(seed):
    rng, cartons = random.Random(seed), []
    for _ in range(60):
        new = Box(**box("A", "case", rng.randrange(9), rng.randrange(6), 0, *(rng.randint(1, 4) for _ in range(3))))
        top = max((under.z + under.height for under in cartons if covers(new, under)), default=0)
        cartons.append(new.model_copy(update={"z": top}))
    layers = layers_of(cartons, [Item(0, 0, "case", 60, 1, None, {})] * 60, lambda carton: "upright")
    placed = [(carton, layer.number) for layer in layers for carton in layer.cartons]
    assert sorted(id(carton) for carton, _ in placed) == sorted(map(id, cartons))
    assert all(one > other for a, one in placed for b, other in placed if a.z > b.z and covers(a, b))


def test_no_two_lines_have_one_letter():
    marks = list(map(mark_of, range(800)))
    assert (marks[0], marks[25:28], len(set(marks))) == ("A", ["Z", "AA", "AB"], 800)


def test_the_paper_draws_equal_layers_once(tmp_path):
    text = printed(cartoned(), tmp_path)
    titles = ["Layer 1", "Layer 2", "Layer 3: as layer 1", "Layer 4: as layer 2", "Layers 5\u20136, each", "Layer 8"]
    assert (places := list(map(text.index, titles))) == sorted(places)
    assert (text.count("12 \u00d7 A214"), text.count("4 \u00d7 B7")) == (2, 1)
    assert "D* 1 \u00d7 C90 <b>Crisps</b>, on its side" in text


def test_the_workbooks_layers_add_up_to_the_pick_list(tmp_path):
    book, cartons = sheets(cartoned(), tmp_path), Counter()
    for row in book["layers"]:
        cartons[row["customer"], row["order"], row["sku"]] += row["cartons in all"]
    picked = [((r["customer"], r["order"], r["sku"]), r["items"]) for r in book["pick list"] if r["pallet"] == 2]
    assert list(cartons.items()) == picked and cartons.total() == 60
    runs = [(row["from layer"], row["to layer"], row["cartons in each"]) for row in book["layers"]]
    assert runs[3:5] == [(4, 4, 12), (5, 6, 4)]


def test_a_pallet_opens_and_is_built_by_keyboard(show):  # noqa: F811
    page = show(*cartoned())
    page.get_by_role("button", name="Open #2").press("Enter")
    words, pictures = page.locator(".pallet .words"), set()
    assert "60 cartons in 8 layers, 130 cm high, 474 kg" in words.inner_text()
    for key, said in (("Home", "12 \u00d7 A214"), ("ArrowRight", "Layer 2, 20 cm up"), ("End", "<b>Crisps</b>")):
        page.keyboard.press(key)
        assert said in words.inner_text()
        pictures.add(page.locator(".pallet canvas").evaluate("(canvas) => canvas.toDataURL()"))
    assert len(pictures) == 3
    page.keyboard.press("Escape")
    assert words.is_hidden() and page.locator(":focus").inner_text() == "Open #2"


def test_on_a_phone_a_tap_opens_only_a_pallet_of_cartons(show):  # noqa: F811
    page = show(*cartoned(), 380, has_touch=True)
    page.locator(".piece", has_text="#1").locator("[data-stop]").tap()
    assert not page.locator(".pallet").count()
    page.locator(".piece", has_text="#2").locator("[data-stop]").first.tap()
    assert all(in_sight(page, f".pallet {part}") for part in ("canvas", ".back", ".words"))
    page.locator(".pallet canvas").tap()
    assert page.locator(".pallet .phase").inner_text().startswith("Layer ")
    page.get_by_role("button", name="Close").tap()
    assert page.locator(".pallet").is_hidden()
