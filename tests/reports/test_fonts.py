"""Text in the PDF reads as it was written, whichever fonts it takes."""

import io
import os
import random
from pathlib import Path

import pypdf
import pytest

import stowroute
from stowroute.reports.paper import fonts
from stowroute.reports.paper.pages import LEFT, Pages


@pytest.fixture(params=["NotoSansCJK-Regular", "wqy-microhei"])
def cjk_font(request, monkeypatch):
    """As the machine's only font. One has CFF outlines and the other TrueType, which are embedded differently."""
    if not (files := [file for file in fonts.font_manager.findSystemFonts() if request.param in file]):
        (pytest.fail if os.environ.get("STOWROUTE_CI") else pytest.skip)(f"{request.param} is not installed")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: files[:1])


def unspaced(text):
    return "".join(text.split())


def text_of(pdf):
    """pypdf reads the two-byte codes of a CFF font byte by byte, and so puts a null before each letter."""
    return unspaced("".join(page.extract_text() for page in pypdf.PdfReader(pdf).pages)).replace("\0", "")


def test_a_day_with_japanese_and_chinese_names(cjk_font, tmp_path):
    day = stowroute.read(Path(__file__).with_name("cjk-names.json"))
    plan = stowroute.solve(day, method="lns", iterations=10, workers=1)
    stowroute.report(day, plan, tmp_path / "plan.pdf")
    printed, (unserved,) = text_of(tmp_path / "plan.pdf"), plan.unserved
    assert unspaced(unserved.customer + unserved.reason) in printed
    assert all(customer.id in printed for customer in day.customers)
    assert printed.count(":manifest") == plan.vehicles


def test_any_run_of_fonts_sizes_and_pages(cjk_font):
    rng, words = random.Random(0), ["東京", "cannot be served", "大阪 shop", "van 横浜", "京都 4 北京", "Ωmega"]
    pages, written = Pages("", words), ""
    for _ in range(10):
        pages.pdf.add_page()
        for line in range(30):
            pages.text(LEFT, 20 + 8 * line, text := rng.choice(words), rng.choice([8, 8, 11]), rng.random() < 0.3)
            written += text
    assert text_of(io.BytesIO(pages.pdf.output())) == unspaced(written)
