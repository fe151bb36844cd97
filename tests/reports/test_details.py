"""Details stay text, and stay in their place, whatever they hold."""

import json
from itertools import combinations
from xml.etree import ElementTree

import pypdf
import pytest

import stowroute
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.reports.paper.pages import BOTTOM, LEFT, POINT, WIDTH, Pages
from tests.builders import changed, fields
from tests.reports.days import boxed, caged
from tests.reports.test_paper import pages, sheets
from tests.reports.test_readers import rows_of
from tests.reports.test_web import browse, show  # noqa: F401

MARKUP = ["=1+1", "@SUM(A1)", "</script><img src=x>", '"><b>$x_{$', "javascript:x", "**a** [b](c) {nb}", "\x1b[31mred"]


def detailed(pair, text):
    """With that text as every detail of every record, and as a header."""
    data, details = fields(pair[0]), dict.fromkeys((*KNOWN_DETAILS, text[:200]), text)
    lines = [line for customer in data["customers"] for kind in ("goods", "boxes") for line in customer.get(kind, ())]
    for record in (*data["customers"], *data["vehicle_types"], *data.get("box_types", ()), *lines):
        record["details"] = details
    return stowroute.Instance(**data | {"printed_details": [text[:200]]}), pair[1]


@pytest.mark.parametrize("text", MARKUP)
def test_markup_and_formulas_stay_text_in_files(text, tmp_path):
    day, plan = detailed((caged, boxed)[len(text) % 2](), text)
    spelt = text.replace("\x1b", r"\x1b")
    assert all(spelt in page for page in pages(day, plan, tmp_path))
    notes = (
        note.get_object() for page in pypdf.PdfReader(tmp_path / "plan.pdf").pages for note in page.get("/Annots", ())
    )
    assert {note["/A"]["/URI"][:9] for note in notes} == {"geo:53.81", "geo:53.82"} - {
        "geo:53.82" * bool(day.box_types)
    }
    assert sheets(day, plan, tmp_path)["manifest"][1]["notes"] == text.replace("\x1b", "\ufffd")
    row = rows_of(day, plan, tmp_path)[0]
    assert {row["order"], row["name"], row["driver"]} == {"'" * (text[0] in "=@") + text}
    stowroute.report(day, plan, path := tmp_path / "plan.geojson")
    assert json.loads(path.read_bytes())["features"][2]["properties"]["details"]["address"] == text
    stowroute.report(day, plan, path := tmp_path / "plan.svg")
    assert spelt in "".join(ElementTree.parse(path).getroot().itertext())


@pytest.mark.long
def test_markup_stays_text_on_the_page(show):  # noqa: F811
    for pair in (caged(), boxed()):
        page = show(*detailed(pair, text := " ".join(MARKUP[2:6])), width=360)
        page.click("#stops [data-stop='0']")
        page.fill("#load input", "0")
        page.click("#stops [data-stop='0']")
        assert all(text in page.text_content(part) for part in ("#stops", "#facts", "#figures", ".caption"))
        assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
        assert {link.get_attribute("href")[:4] for link in page.locator("a").all()} == {"geo:"}
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_they_do_not_steer_the_terminal(command, tmp_path):
    stowroute.write(detailed(caged(), "\x1b[31m[red]x\ny")[0], tmp_path / "day.json")
    _, printed, _ = command("solve", tmp_path / "day.json", "--method", "lns", "--iterations", "1", "--workers", "1")
    assert r"\x1b[31m[red]x, y" in printed and "\x1b" not in printed


@pytest.mark.parametrize("text", ["Site", "W" * 90, "many short words " * 290], ids=len)
@pytest.mark.parametrize("pair", [caged, boxed])
@pytest.mark.long(quick=2)
def test_no_text_on_paper_leaves_the_page_or_runs_into_another(pair, text, tmp_path, monkeypatch):
    drawn, draw = {}, Pages.text

    def recorded(self, x, y, words, size=8.5, bold=False, align=0):
        width, half = self.width(words, size, bold), 0.4 * size * POINT
        drawn.setdefault(self.pdf.page, []).append((x - align * width, x + (1 - align) * width, y - half, y + half))
        draw(self, x, y, words, size, bold, align)

    monkeypatch.setattr(Pages, "text", recorded)
    stowroute.report(*detailed(pair(), text), tmp_path / "plan.pdf")
    for boxes in drawn.values():
        assert all(
            left >= LEFT - 0.01 and right <= LEFT + WIDTH + 0.01 and y < BOTTOM + 9 for left, right, _, y in boxes
        )
        assert not any(a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3] for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("kind", ["html", "pdf", "xlsx", "csv", "geojson", "svg", "zip"])
def test_half_a_character_costs_no_report(kind, tmp_path):
    instance, plan = caged()
    odd = changed(instance, name="day \ud800", units=dict(instance.units) | {"weight": "\ud800"})
    stowroute.report(odd, plan, path := tmp_path / f"plan.{kind}")
    assert path.stat().st_size > 200
