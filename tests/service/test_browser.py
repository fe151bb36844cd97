"""The planning board, in a real browser."""

import io
import re

import httpx
import pypdf
import pytest
from playwright.sync_api import expect, sync_playwright

from scripts.service_trials import LocalService
from stowroute.roads.maps import extra
from tests.builders import ROOT
from tests.roads.conftest import SQUARE, as_osm, needs
from tests.service.browsing import PHONE, Seat, laid_out

MARKUP = "</script><img src=x onerror=alert(1)>"
PLACES = {"a": (-30, 10), "b": (-40, 30), "c": (-20, 40), "d": (30, 10), "e": (40, 30), "f": (20, 40), "g": (0, -30)}
ROUTES = {"Ann": "abc", "Bo": "def"}
EXPORT = """Account,Customer Name,Latitude,Longitude,Weight kg
A1,Harbour Café,51.45,-2.59,120
A2,Mill Bakery,51.46,-2.57,80
A3,Corner Shop,51.44,-2.60,60
"""


def small_day(places=PLACES):
    """A van carries four of its orders."""
    return {
        "units": {"weight": "kg"},
        "depot": {"x": 0, "y": 0},
        "customers": [{"id": id, "x": x, "y": y, "weight": 10} for id, (x, y) in places.items()],
        "vehicle_types": [{"id": "van", "max_weight": 40, "names": ["Ann", "Bo", "Cy"]}],
    }


@pytest.fixture
def sit(program):
    seats = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))

        def seated(*given, **options):
            seats.append(Seat(browser, *given, **options))
            return seats[-1]

        yield seated
    assert [trouble for seat in seats for trouble in seat.trouble] == []


@pytest.fixture
def seat(sit, service):
    return sit(service, laid_out(service, small_day(), ROUTES))


def stop(number):
    return f"#stops [data-stop='{number - 1}']"


def vehicle(number):
    return f"[data-vehicle='{number - 1}'] .who"


def written(routes):
    return " ".join(map("".join, routes))


def test_from_a_first_export_to_late_orders(sit, tmp_path):
    with LocalService(tmp_path, "--jobs", 1) as service:
        seat = sit(service)
        seat.drop("orders.csv", EXPORT)
        expect(seat.field("Weight kg means").locator(":checked")).to_have_text("Weight of the row")
        seat.press("Next")
        seat.field("Latitude").fill("51.47")
        seat.press("Next")
        seat.field("How many, Types of vehicle 2").fill("many")
        seat.page.get_by_label("The depot and the fleet are our own").check()
        seat.press("Check and keep")
        seat.sees("tr.fault", "'many'")
        expect(seat.field("How many, Types of vehicle 2")).to_be_focused()
        seat.field("How many, Types of vehicle 2").fill("3")
        seat.press("Check and keep", "Plan the day")
        seat.sees("#effect", "Solved")
        seat.path = "scenarios/" + re.search(r"scenario=(\w+)", seat.page.url)[1]
        day = service.ask("GET", f"{seat.path}/files/instance")
        assert (day["depot"]["lat"], day["vehicle_types"][1]["count"], day.get("doubts")) == (51.47, 3, None)
        assert sorted(seat.listed) == ["Corner Shop", "Harbour Café", "Mill Bakery"]

        seat.drop("late.csv", EXPORT.replace("80", "lots"))
        seat.sees(".sheet td.bad", "lots")
        seat.sees(".sheet tr:has(td.bad)", "Mill Bakery")
        seat.press("Cancel")
        seat.drop("late.csv", EXPORT.replace("A3,Corner Shop", "A4,Late Deli"))
        seat.press("Update this day")
        seat.sees("#news", "1 added (A4); 1 cancelled (Corner Shop)")
        seat.press("Place them by hand")
        seat.sees("#unplanned", "Late Deli")
        seat.drag("#unplanned [data-customer]", vehicle(1))
        assert sorted(seat.routes[0]) == ["A1", "A2", "A4"]
        seat.page.click("#board .brand")
        seat.sees("#days li", "All rules kept")


def test_dragging_between_the_views(seat):
    cost = seat.plan["cost"]
    seat.hover(stop(1), vehicle(2))
    seat.sees(".ghost", "100% full")
    promised = seat.page.text_content(".ghost .cost")
    assert written(seat.routes) == "abc def"
    with seat.changing():
        seat.page.mouse.up()
    assert promised == seat.page.text_content("#effect .cost") == f"{seat.plan['cost'] - cost:+.2f}"
    assert seat.listed == seat.routes[1] and "a" in seat.listed
    seat.drag("#unplanned [data-customer]", stop(1), down=0.2)
    assert seat.listed[0] == "g"
    for place in ("#effect", "#problems", "#route-broken"):
        seat.sees(place, "10 kg over")
    seat.drag(stop(1), "#unplanned header")
    for _ in range(3):
        seat.key("Control+z")
    assert written(seat.routes) == "abc def"
    seat.page.click(vehicle(1))
    seat.sees("#route h2", "Ann")
    seat.drag(stop(1), stop(2), down=0.8)
    assert written(seat.routes) == "bac def"
    seat.drag("#map .stop[data-stop='0']", "#map .stop[data-stop='2']")
    assert written(seat.routes) == "acb def"
    seat.drag("#timeline [data-route='1'][data-stop='1']", vehicle(3))
    assert written(seat.routes) == "acb df e" and seat.plan["routes"][2]["vehicle_name"] == "Cy"
    seat.hover(stop(1), vehicle(1))
    seat.page.keyboard.press("Escape")
    seat.page.mouse.up()
    assert seat.page.locator(".ghost").count() == 0 and written(seat.routes) == "acb df e"


def test_a_lasso_moves_its_stops_together(seat):
    (left, top), (_, bottom) = seat.middle("#map", 0.08), seat.middle("#map", 0.6)
    seat.press("Lasso")
    seat.page.mouse.move(left + 5, top)
    seat.page.mouse.down()
    for corner in ((left + 5, bottom), (left + 320, bottom), (left + 320, top)):
        seat.page.mouse.move(*corner)
    seat.page.mouse.up()
    seat.sees("#group", "3 stops")
    seat.page.locator("#group").get_by_text("Move").click()
    seat.field("Route").select_option("New route: Cy, a free van")
    with seat.changing():
        seat.press("Move")
    assert [(route["vehicle_name"], len(route["stops"])) for route in seat.plan["routes"]] == [("Ann", 3), ("Cy", 3)]


def test_by_keyboard_alone(seat):
    keys = seat.page.keyboard
    keys.press("s")
    seat.key("Alt+ArrowDown")
    assert written(seat.routes) == "bac def"
    keys.press("ArrowDown")
    seat.key("Delete")
    assert written(seat.routes) == "ba def"
    for key in ("u", "End", "m"):
        keys.press(key)
    expect(seat.page.locator(".slots button").first).to_be_focused()
    assert seat.page.locator(".slots button").count() == 5
    promised = seat.page.text_content(".slots .cost")
    seat.key("Enter")
    assert seat.page.text_content("#effect .cost") == promised and len(seat.plan["unserved"]) == 1
    seat.key("Control+z")
    assert written(seat.routes) == "ba def"
    seat.key("Control+y")
    keys.type("/e\n")
    seat.sees("#stops [aria-pressed=true] .name", "e")
    expect(seat.page.locator("#stops [aria-pressed=true]")).to_be_focused()


def test_commands_of_a_route(seat):
    with seat.changing():
        seat.press("Reverse")
    seat.press("Change vehicle")
    with seat.changing():
        seat.press("Give it the route")
    with seat.changing():
        seat.press("Mark loaded")
    (route,) = (route for route in seat.plan["routes"] if route.get("loaded"))
    assert (route["vehicle_name"], seat.listed) == ("Cy", ["c", "b", "a"])
    seat.page.keyboard.press("s")
    seat.key("Delete")
    seat.sees("#notice", "is loaded")


def test_rules_are_shown_broken_and_a_replan_mends_them(seat):
    seat.page.click(stop(1))
    seat.press("Rules")
    seat.field("Locked to").select_option("Cy")
    seat.field("Position on its route").select_option("First")
    seat.field("On the same route, and before").fill("d")
    seat.page.keyboard.press("Enter")
    seat.sees(".preview .over", "(and 1 more)")
    with seat.changing():
        seat.press("Keep the rules")
    seat.sees("#problems", "a is locked to Cy")
    seat.press("Replan")
    seat.page.locator("dialog").get_by_label("Bo").check()
    seat.press("Replan")
    seat.sees("#effect", "Replanned")
    seat.sees("#figures", "All rules kept")
    routes = {route["vehicle_name"]: [stop["customer"] for stop in route["stops"]] for route in seat.plan["routes"]}
    assert routes["Cy"][0] == "a" and "d" in routes["Cy"] and "Bo" not in routes


def test_stopping_keeps_the_best_plan_and_the_load_has_an_address(sit, service):
    upload = service.upload("day.json", (ROOT / "examples/day-100.json").read_bytes())
    (scenario,) = service.ask("POST", "days", {"upload": upload})["scenarios"]
    service.ask("POST", f"scenarios/{scenario['id']}/solve", {"version": 1, "time_limit": 600, "workers": 1})
    seat = sit(service, f"scenarios/{scenario['id']}")
    seat.stop_planning()
    seat.sees("#effect", "stopped early")
    seat.sees("#figures", f"{seat.plan['cost']:,.2f}")
    seat.press("Next route")
    seat.sees("#route h2", "Route 2")
    seat.page.click(stop(2))
    seat.press("One step on")
    seat.page.wait_for_url(re.compile(r"route=2&stop=\d+&step=\d+"))
    parts = ("#route h2", "#stops [aria-pressed=true]", "#load .caption")
    shown = {part: seat.page.text_content(part) for part in parts}
    seat.page.reload()
    for part, text in shown.items():
        assert text
        seat.sees(part, text)


def test_a_stale_change_is_told_and_overwrites_nothing(sit, seat):
    seat.press("Change vehicle")
    seat.sees(".preview", "full")
    other = sit(seat.service, seat.path)
    with other.changing():
        other.press("Reverse")
    seat.press("Give it the route")
    seat.sees("#notice", "your change was not made")
    assert seat.plan["routes"][0]["vehicle_name"] == "Ann" and seat.listed == ["c", "b", "a"]
    with seat.changing():
        seat.press("Reverse")
    other.sees("#notice", "Someone else has changed this plan")
    assert other.listed == ["a", "b", "c"]


def test_two_scenarios_side_by_side(seat):
    cost = seat.plan["cost"]
    seat.press("More", "Copy to a new scenario")
    with seat.page.expect_event("load"):
        seat.press("Copy")
    seat.sees("#scenarios :checked", "Scenario 2")
    seat.page.wait_for_selector(stop(1))
    seat.drag(stop(1), vehicle(2))
    seat.press("More", "Compare scenarios")
    seat.sees(".differences", "1 customer on another vehicle")
    seat.page.reload()
    seat.sees(".sides section:last-child .figures", f"{cost:.2f}")
    assert written(seat.routes) == "abc def"


def test_handing_out(seat):
    def text_of(paper):
        return "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(paper)).pages)

    seat.press("Hand out")
    seat.sees(".caution", "leaves 1 order unplanned")
    whole = text_of(seat.downloaded("Download all routes (PDF)"))
    seat.press("Close")
    with seat.changing():
        seat.press("Reverse")
    seat.press("Hand out")
    seat.sees(".since :checked", "Last printed")
    changed = text_of(seat.downloaded("Download changed routes"))
    assert "Route 1" in changed and whole.count("Route 2") > changed.count("Route 2")
    assert b"Ann" in seat.downloaded("Download the .csv")
    seat.press("Show the links")
    link = seat.field("Link for Bo").input_value()
    page = httpx.get(link, trust_env=False).text
    assert "Route 2, " in page and "Ann" not in page
    seat.press("Withdraw all links", "Withdraw")
    expect(seat.field("Link for Bo")).to_have_count(0)
    assert httpx.get(link, trust_env=False).status_code == 404


def test_markup_stays_text(sit, service):
    day = small_day({MARKUP: (5, 5), "b": (9, 1), f"{MARKUP}2": (1, 9)}) | {"name": MARKUP}
    day["vehicle_types"][0]["names"] = [MARKUP, f"{MARKUP}3"]
    path = laid_out(service, day, {MARKUP: [MARKUP, "b"]})
    service.ask("PATCH", path, {"name": MARKUP})
    seat = sit(service, path)
    seat.drag(stop(1), vehicle(2))
    for place in ("#day", "#scenarios", "#timeline", "#stops", "#unplanned", "#effect", "#route h2"):
        seat.sees(place, MARKUP)
    for commands in (["Move"], ["Rules"], ["Replan"], ["Hand out", "Show the links"], ["More", "History"]):
        seat.press(*commands)
        seat.sees("dialog", MARKUP)
        assert seat.page.locator("dialog img").count() == 0
        seat.press("Close")
    seat.drop("<img src=x onerror=alert(1)>.json", "{")
    seat.sees("dialog h2", "<img src=x")
    seat.page.goto(service.url)
    seat.sees("#days", MARKUP)
    assert seat.page.locator("img:not([src$='icon.svg'])").count() == 0


def test_on_a_phone(sit, service):
    seat = sit(service, laid_out(service, small_day(), ROUTES), viewport=PHONE, has_touch=True, is_mobile=True)
    for tab in ("map", "route", "orders", "vehicles"):
        seat.page.tap(f"#tabs [data-tab={tab}]")
        assert seat.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    seat.page.tap(vehicle(2))
    seat.sees("#route h2", "Bo")
    seat.page.tap(stop(1))
    seat.button("Move").tap()
    seat.field("Route").select_option("Route 1, Ann")
    seat.field("Position").select_option("After a")
    with seat.changing():
        seat.button("Move").tap()
    assert written(seat.routes) == "adbc ef"
    expect(seat.page.locator("#effect .cost")).to_be_in_viewport()


def test_without_the_token_or_the_plan(seat):
    seat.page.goto(f"{seat.service.url}/#scenario=gone")
    seat.sees("#shut h1", "no longer here")
    seat.page.evaluate("localStorage.clear()")
    seat.page.reload()
    seat.sees("#shut h1", "by its link")


def test_the_roads_of_a_map_file_are_the_backdrop(sit, tmp_path, monkeypatch):
    needs(extra.installed_router)
    monkeypatch.setenv("STOWROUTE_CACHE", str(tmp_path / "cache"))
    (roads := tmp_path / "square.osm").write_text(as_osm(SQUARE))
    day = {
        "units": {"distance": "km", "time": "min"},
        "depot": {"lat": 1, "lon": 2},
        "customers": [{"id": "corner", "lat": 1.01, "lon": 2.01, "weight": 5}],
        "vehicle_types": [{"id": "van", "max_weight": 900}],
    }
    with LocalService(tmp_path, "--jobs", 1, "--map", roads) as service:
        seat = sit(service, laid_out(service, day, {"van": ["corner"]}))
        seat.sees("#map .credit", "OpenStreetMap")
        painted = "(it) => it.getContext('2d').getImageData(0, 0, it.width, it.height).data.some(Boolean)"
        assert seat.page.locator("#map canvas").evaluate(painted)
