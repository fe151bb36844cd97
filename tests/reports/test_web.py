"""The HTML report, in a real browser."""

import io
import math

import numpy as np
import pypdf
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

import stowroute
from stowroute import Instance
from tests.builders import AWKWARD, DATA, awkwardly_named, changed
from tests.reports import loads
from tests.reports.days import DEPOT, UNITS, caged, site, with_totals


@pytest.fixture
def browse(program, tmp_path):
    """Opens a page's bytes. The test fails if the page logs anything, opens a dialog or asks for another file."""
    path, trouble = tmp_path / "opened.html", []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))

        def opened(content, width=1200, address="", **options):
            path.write_bytes(content)
            page = browser.new_page(viewport={"width": width, "height": 900}, offline=True, **options)
            page.set_default_timeout(15_000)
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda message: trouble.append(message))
            page.on("request", lambda request: request.url.startswith(path.as_uri()) or trouble.append(request.url))
            page.goto(path.as_uri() + address)
            return page

        yield opened
    assert trouble == []


@pytest.fixture
def show(browse, tmp_path):
    def opened(instance, plan, width=1200, shapes=None, **options):
        stowroute.report(instance, plan, path := tmp_path / "plan.html", shapes=shapes)
        return browse(path.read_bytes(), width, **options)

    return opened


def rounds(*sizes):
    """Routes of so many stops, along a spiral. Customer n has the order SO-n."""
    customers = [site(n, id=f"C{n}", weight=1, window=None, service=0) for n in range(sum(sizes))]
    for n, customer in enumerate(customers):
        reach, angle = math.sqrt(n + 9) / 400, math.sqrt(n + 9) * 2
        customer |= {"lat": 53.8 + reach * math.sin(angle), "lon": -1.55 + 1.7 * reach * math.cos(angle)}
        customer["details"] |= {"order": f"SO-{n}", "name": f"Caf\u00e9 {n}", "phone": "0113 496 0001"}
    vans = [{"id": "van", "max_weight": 400}]
    instance, ids = (
        Instance(units=UNITS, speed=2, depot=DEPOT, customers=customers, vehicle_types=vans),
        iter(customers),
    )
    routes = [{"vehicle_type": "van", "stops": [{"customer": next(ids)["id"]} for _ in range(size)]} for size in sizes]
    return with_totals(instance, routes)


def in_sight(page, selector):
    """Whether its middle is in the window, and under nothing else."""
    return page.locator(selector).evaluate("""(node) => {
        const box = node.getBoundingClientRect();
        return node.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }""")


def chosen_stop(page):
    return page.get_attribute("#stops [aria-pressed=true]", "data-stop")


def picture(page):
    return page.locator("#load canvas").evaluate("(canvas) => canvas.toDataURL()")


def pixels_of(page, colour):
    """How much of the hold's picture has about this colour, and not a pale shade of it."""
    shot = np.array(Image.open(io.BytesIO(page.locator("#load canvas").screenshot())).convert("RGB"), int)
    return int((np.abs(shot - list(bytes.fromhex(colour[1:]))).max(axis=2) < 80).sum())


def stepped(page):
    """Each further step's caption, with the pallets that are then drawn and those that are marked as moving."""
    seen = []
    while page.input_value("#load input") != page.get_attribute("#load input", "max"):
        page.click("#load .forward")
        counts = [page.locator(f"#load {kind}").count() for kind in (".piece", ".moving")]
        seen.append((*counts, page.inner_text("#load .caption")))
    return seen


def test_the_slider_loads_slides_and_unloads(show):
    day = stowroute.read(DATA / "cases/pass-a-mixed-pallet-adapted.json")
    page = show(day, plan := stowroute.solve(day))
    pallets = len(plan.routes[0].pallets)
    page.fill("#load input", "0")
    assert "against the cab" in page.inner_text("#load .caption")
    seen = stepped(page)
    assert [count for count, *_ in seen[:pallets]] == [*range(2, pallets + 1), pallets] and seen[-1][0] == 0
    assert all(any(word in caption for *_, caption in seen) for word in ("slide #", "put back #", "rear door"))


def test_what_comes_off_is_marked_and_named_and_the_list_follows(show):
    page = show(*caged())
    for stop, goods in enumerate(["4 \u00d7 A330 Napkins", "3 \u00d7 A100 Flour"]):
        page.click("#load .forward", click_count=stop + 1)  # the cage goes back in between
        assert goods in page.inner_text("#load .caption") and page.locator("#load .moving").count() == 1
        assert chosen_stop(page) == str(stop) and page.get_attribute("#map .lit", "data-stop") == str(stop)


def test_the_slider_collects_and_a_packed_load_has_no_map(show):
    seen = stepped(page := show(*loads.stacked()))
    assert [step[:2] for step in seen] == [(4, 1), (3, 1), (2, 1), (2, 1), (3, 1), (3, 0), (3, 1), (3, 1), (3, 0)]
    assert seen[4][2] == "Stop 1, A: collect #6 cage: against the cab, at the left wall, level 1 on #5."
    assert "#6 L1" in page.inner_html("#load")
    captions = [caption for *_, caption in stepped(show(*loads.swapped()))]
    assert "2 boxes off: 2 \u00d7 tv" in captions[0] and "collect 1 \u00d7 washer" in captions[1] and len(captions) == 4
    page = show(*loads.packed())
    assert pixels_of(page, "#77aadd") and page.is_hidden("#map") and "7" in page.inner_text("#left")
    assert "the rest is left behind" in page.inner_text("#stops [data-stop='1']")


def walled_in():
    """The last stop's box is at the cab, on the far side. Tall ones stand beside it and behind it."""
    kinds = {"small": (40, 40, 40), "tall": (100, 60, 100), "wide": (60, 100, 100)}
    boxes = [loads.box("C", "tall", 0, 0, 0, *kinds["tall"]), loads.box("B", "small", 0, 60, 0, *kinds["small"])]
    boxes.append(loads.box("A", "wide", 100, 0, 0, *kinds["wide"]))
    instance = Instance(
        units={"length": "cm"},
        depot={"x": 0, "y": 0},
        customers=[
            {"id": b["customer"], "x": n + 1, "y": n % 2, "boxes": [{"type": b["type"], "count": 1}]}
            for n, b in enumerate(boxes)
        ],
        box_types=[
            dict(zip(("length", "width", "height"), sides, strict=True), id=name, weight=0)
            for name, sides in kinds.items()
        ],
        vehicle_types=[{"id": "van", "length": 160, "width": 100, "height": 100}],
    )
    return with_totals(instance, [{"vehicle_type": "van", "stops": [{"customer": n} for n in "ABC"], "boxes": boxes}])


def test_a_new_box_shows_through_those_before_it_and_has_its_place_in_words(show):
    page = show(*walled_in())
    colour = page.evaluate("JSON.parse(document.getElementById('data').textContent).scenes[0].colours[1]")
    assert pixels_of(page, colour) < 20
    page.fill("#load input", "1")
    assert "for stop 2: against the cab, 60 cm from the left wall, on the floor" in page.inner_text("#load .caption")
    assert pixels_of(page, colour) > 500


def test_a_box_leads_to_its_stop_and_the_load_turns(show):
    page = show(*walled_in())
    page.click("#load :text-is('Door')")
    page.wait_for_timeout(50)
    page.click("#load canvas")
    assert chosen_stop(page) == "0" and "stop 1, A" in page.inner_text("#load .caption")
    page.focus("#load canvas")
    area, views = page.locator("#load canvas").bounding_box(), []
    drag = [page.mouse.down, lambda: page.mouse.move(area["x"] + 40, area["y"] + 90, steps=3), page.mouse.up]
    for acts in ([], drag, [lambda: page.keyboard.press("ArrowLeft")]):
        for act in acts:
            act()
        page.wait_for_timeout(50)
        page.wait_for_function("(canvas) => canvas.width > canvas.clientWidth", arg=page.query_selector("#load canvas"))
        views.append(picture(page))
    assert len(set(views)) == 3 and chosen_stop(page) == "0"


@pytest.mark.parametrize("width", [1200, 360])
def test_a_search_lands_on_the_stop_and_a_reload_stays_there(show, width):
    page = show(*rounds(*[3] * 30, 22), width=width)
    for text, route, stop in (("so-1", 0, 1), ("cafe 47", 15, 2), ("C110", 30, 20)):
        page.keyboard.press("/")
        page.keyboard.type(text)
        page.keyboard.press("Enter")
        assert page.input_value("#chooser").startswith(f"Route {route + 1},") and chosen_stop(page) == str(stop)
        assert in_sight(page, "#stops [aria-pressed=true]") and page.locator("#map .lit").count() == 1
    assert width == 360 or in_sight(page, "#fleet .line.lit")
    page.keyboard.press("ArrowUp")
    page.wait_for_url("**#route=31&stop=20")
    page.reload()
    assert page.input_value("#chooser").startswith("Route 31,") and chosen_stop(page) == "19"
    assert in_sight(page, "#stops [aria-pressed=true]")
    page.fill("#search input", "nobody")
    assert page.inner_text("#search ul") == "Nothing found"


def test_the_address_holds_the_step_and_a_wrong_one_does_no_harm(show):
    page = show(*loads.stacked(), address="#token=kept&route=1&step=2")
    assert page.inner_text("#load .phase") == "Loading 2 of 4"
    page.click("#load .forward")
    page.wait_for_url("**#token=kept&route=1&step=3")
    for address in ("#route=9&stop=2", "#route=1&stop=77&step=999", "#route=-1&step=x"):
        page.goto(page.url.split("#")[0] + address)
        assert page.locator("#stops [data-stop]").count() == 3
        page.reload()
        assert page.locator("#stops [data-stop]").count() == 3


def test_the_whole_route_is_printed(show):
    page = show(*rounds(2, 22), address="#route=2")
    printed = "".join(sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages)
    assert all(f"order SO-{n}\n" in printed for n in range(2, 24)) and "SO-0" not in printed
    assert "cost" not in printed.lower()


def test_a_wait_has_its_arrival_and_its_start(show):
    instance, plan = caged()
    first, second = instance.customers
    late = changed(instance, customers=[first, second.model_copy(update={"window": (600, 900)})])
    first, second = show(late, plan).locator("#stops [data-stop]").all_inner_texts()
    assert "arrives 08:06, leaves 08:16" in first and "Waits" not in first
    assert "arrives 08:19, starts 10:00, leaves 10:10" in second and "Waits 1h41" in second


def test_a_split_order_says_where_the_rest_is(show):
    page = show(*loads.shared())
    assert "the rest is on route 2, stop 1" in page.inner_text("#stops [data-stop='1']")
    assert "Split" not in page.inner_text("#stops [data-stop='0']")
    page.click("#stops [data-stop='1']")
    page.click("text=Go to route 2, stop 1")
    assert "the rest is on route 1, stop 2" in page.inner_text("#stops [aria-pressed=true]")


def test_on_a_phone_every_pallet_of_a_stack_is_labelled_and_leads_to_its_stop(show):
    page = show(*loads.stacked(), width=360)
    labels = [piece.locator("text").all_text_contents()[:2] for piece in page.locator("#load .piece").all()]
    assert sorted(labels) == [["#1 L0", "stop 1"], ["#2 L1", "stop 1"], ["#3", "stop 1"], ["#4", "stop 2"]]
    assert min(float(text.get_attribute("font-size")) for text in page.locator("#load .piece text").all()) >= 9
    page.click("#load [data-stop='1']")
    assert chosen_stop(page) == "1" and in_sight(page, "#stops [aria-pressed=true]")


def test_numbers_do_not_bury_a_route_of_400_stops(show):
    page = show(*rounds(400, 5), width=360, address="#route=1&stop=200")
    spots = page.locator("#map .stop circle").evaluate_all(
        "(all) => all.map((c) => [c.cx.baseVal.value, c.cy.baseVal.value])"
    )
    assert 3 < len(spots) < 30 and min(math.dist(a, b) for a in spots for b in spots if a is not b) > 40
    assert page.text_content("#map .lit") == "200"


def test_names_stay_text_and_the_unserved_come_first_on_a_phone(show, planned):
    day = awkwardly_named(planned["pallets"][0])
    day = changed(day, vehicle_types=[dict(day.vehicle_types[1]) | {"max_weight": 1000}])
    page = show(day, plan := stowroute.solve(day, method="lns", iterations=50), width=360)
    assert plan.unserved and all(name.strip() in page.text_content("body") for name in AWKWARD)
    assert page.locator("script").count() == 2
    assert page.locator("#unserved").bounding_box()["y"] < page.locator("#totals").bounding_box()["y"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.fill("#search input", plan.unserved[0].customer)
    page.click("#search li:has-text('Not served')")
    assert page.locator("#unserved li:focus").count() == page.locator("#map .marked").count() == 1


@pytest.mark.long
def test_days_without_cargo_places_or_routes(show, five, five_plan):
    weights = stowroute.read(DATA / "tiny-solomon.txt")
    assert show(weights, stowroute.solve(weights)).locator("#stops button").count()
    assert "A sketch" in show(five, five_plan).inner_text("body")
    idle = changed(five, vehicle_types=[dict(five.vehicle_types[0]) | {"count": 0}])
    assert "Not served: 5" in show(idle, stowroute.solve(idle)).inner_text("body")
    assert "This plan is invalid" in show(idle, five_plan).inner_text("#faults")
