"""The views as another page uses them: the map's gestures, its hit-testing and its backdrop."""

import json
from urllib.request import urlopen

import numpy as np
import pytest
from PIL import Image

from stowroute.reports.tours import Day
from stowroute.reports.web import assets
from stowroute.reports.web.overview import overview
from tests.reports.test_web import browse, rounds  # noqa: F401

PAGE = """<!doctype html><link rel="icon" href="data:,"><style>%s</style><div id="map" style="height: 600px"></div>
<script type="module">%s
window.told = [];
window.chosen = new Selection({ inAddress: false });
window.view = new MapView(document.getElementById("map"), chosen, {
  onLasso: (hits) => told.push(hits),
  onDrag: (hit) => ({ move() {}, end: (event) => told.push([hit, view.hit(event)]) }),
});
view.show(window.day = %s);
chosen.set({ route: 0 }, "start");
</script>"""


@pytest.fixture
def page(browse):  # noqa: F811
    return browse((PAGE % (assets.style(), assets.script(), json.dumps(overview(Day(*rounds(4, 4)))))).encode())


def marker(page, stop):
    page.evaluate("new Promise(requestAnimationFrame)")
    box = page.locator(f"#map [data-stop='{stop}'] circle").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, first, *others):
    page.mouse.move(*first)
    page.mouse.down()
    for point in others:
        page.mouse.move(*point, steps=2)
    page.mouse.up()


def test_stops_are_dragged_lassoed_and_chosen_after_a_pan_and_a_zoom(page):
    x, y = marker(page, 1)
    drag(page, (10, 10), (40, 30))
    assert marker(page, 1) == pytest.approx((x + 30, y + 20), abs=0.5)
    other = marker(page, 2)
    page.mouse.move(x := x + 30, y := y + 20)
    page.mouse.wheel(0, 100)
    page.wait_for_timeout(100)
    assert marker(page, 1) == pytest.approx((x, y), abs=0.5) and marker(page, 2) != pytest.approx(other, abs=2)
    drag(page, (x, y), marker(page, 2))
    page.keyboard.down("Shift")
    drag(page, (x - 20, y - 20), (x + 20, y - 20), (x + 20, y + 20), (x - 20, y + 20))
    second, third = ({"place": stop + 1, "route": 0, "stop": stop} for stop in (1, 2))
    assert page.evaluate("told") == [[second, third], [second]]
    page.mouse.click(*marker(page, 2))
    assert page.evaluate("[chosen.route, chosen.stop, location.hash]") == [0, 2, ""]


def test_a_road_is_drawn_through_the_places_that_it_joins(page):
    places = [[place.lat, place.lon] for place in rounds(4, 4)[0].places]
    for drawn, given in zip(page.evaluate("day.map.places"), places, strict=True):
        assert page.evaluate("(point) => view.project(point)", given) == pytest.approx(drawn, abs=1e-5)
    south, west, north, east = page.evaluate("view.bounds")
    assert all(53.7 < south < lat < north < 53.9 and -1.7 < west < lon < east < -1.4 for lat, lon in places)
    page.evaluate("(line) => view.showRoads([['primary', line]], 'its makers')", places)
    assert page.inner_text("#map .credit") == "its makers"
    with urlopen(page.evaluate("view.backdrop.toDataURL()")) as drawn:
        ink, (x, y) = np.array(Image.open(drawn))[..., 3], map(round, marker(page, 2))
    assert ink[y - 1 : y + 2, x - 1 : x + 2].any() and not ink[:9, :9].any()
