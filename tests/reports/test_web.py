"""The HTML report, in a real browser."""

import pytest
from playwright.sync_api import sync_playwright

import stowroute
from tests.builders import AWKWARD, DATA, awkwardly_named, changed
from tests.reports import loads


@pytest.fixture
def show(program, tmp_path):
    """Opens a report. The test fails if the page logs anything, opens a dialog or asks for another file."""
    path, trouble = tmp_path / "plan.html", []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))

        def opened(instance, plan, width=1200, shapes=None):
            stowroute.report(instance, plan, path, shapes=shapes)
            page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda message: trouble.append(message))
            page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
            page.goto(path.as_uri())
            return page

        yield opened
    assert trouble == []


def test_the_slider_loads_slides_and_unloads(show):
    day = stowroute.read(DATA / "cases/pass-a-mixed-pallet-adapted.json")
    page = show(day, plan := stowroute.solve(day))
    pallets = len(plan.routes[0].pallets)
    page.fill("#slider", "0")
    seen = []
    for _ in range(int(page.get_attribute("#slider", "max"))):
        before = page.inner_html("#load")
        page.click("#forward")
        seen.append((page.locator("#load .piece").count(), page.inner_text("#caption")))
        assert page.inner_html("#load") != before
    assert [count for count, _ in seen[: pallets + 1]] == [*range(1, pallets + 1), pallets] and seen[-1][0] == 0
    assert all(any(word in caption for _, caption in seen) for word in ("slide #", "put back #", "rear door"))


def test_a_stop_lights_up_its_boxes_and_the_load_turns(show, planned):
    day, plan = planned["boxes"]
    page, number = show(day, plan), max(range(plan.vehicles), key=lambda at: len(plan.routes[at].stops))
    page.locator("#routes button").nth(number).click()
    route = plan.routes[number]
    for at, where in enumerate(("#stops", "#map")):
        page.click(f"{where} [data-stop='{at}']")
        assert page.locator(".piece.lit").count() == sum(b.customer == route.stops[at].customer for b in route.boxes)
    page.locator("#load").hover()
    views, area = {page.inner_html("#load")}, page.locator("#load").bounding_box()
    page.mouse.down()
    page.mouse.move(area["x"] + 40, area["y"] + 90, steps=3)
    page.mouse.up()
    views.add(page.inner_html("#load"))
    page.click("#turn")
    assert len(views | {page.inner_html("#load")}) == 3 and page.locator(".piece.lit").count()
    page.click("#forward")
    assert page.locator(".piece").count() == sum(box.customer != route.stops[0].customer for box in route.boxes)


def test_names_stay_text_and_the_unserved_come_first_on_a_phone(show, planned):
    day = awkwardly_named(planned["pallets"][0])
    day = changed(day, vehicle_types=[dict(day.vehicle_types[1]) | {"max_weight": 1000}])
    page = show(day, plan := stowroute.solve(day, method="lns", iterations=50), width=360)
    assert plan.unserved and all(name.strip() in page.text_content("body") for name in AWKWARD)
    assert page.locator("script").count() == 2
    assert page.locator("#unserved").bounding_box()["y"] < page.locator("#totals").bounding_box()["y"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.long
def test_days_without_cargo_places_or_routes(show, five, five_plan):
    weights = stowroute.read(DATA / "tiny-solomon.txt")
    assert show(weights, stowroute.solve(weights)).locator("#stops button").count()
    assert "A sketch" in show(five, five_plan).inner_text("body")
    idle = changed(five, vehicle_types=[dict(five.vehicle_types[0]) | {"count": 0}])
    assert "Not served: 5" in show(idle, stowroute.solve(idle)).inner_text("body")
    assert "This plan is invalid" in show(idle, five_plan).inner_text("#faults")


def captions(page):
    """Of each step after loading, with the number of pieces that are then drawn."""
    seen = []
    while page.input_value("#slider") != page.get_attribute("#slider", "max"):
        page.click("#forward")
        seen.append((page.locator("#load .piece").count(), page.inner_text("#caption")))
    return seen


def test_the_slider_collects_and_a_packed_load_has_blocks_and_no_map(show):
    seen = captions(page := show(*loads.stacked()))
    assert [count for count, _ in seen] == [3, 2, 1, 2, 3, 3, 2, 3] and "#6 L1" in page.inner_html("#load")
    assert seen[4][1] == "Stop 1, A: collect #6 cage: against the cab, at the left wall, level 1 on #5."
    assert [count for count, _ in captions(show(*loads.swapped()))] == [0, 1, 2]
    page = show(*loads.packed())
    assert page.locator("#load .piece").count() == 2 and page.is_hidden("#map") and "7" in page.inner_text("#left")
