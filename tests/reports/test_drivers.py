"""The drivers' pages, and the links that a phone opens."""

import json
import re
import zipfile

import pytest

import stowroute
from stowroute.reports.details import tel_link
from tests.builders import changed
from tests.reports import loads
from tests.reports.days import caged
from tests.reports.test_web import browse, rounds  # noqa: F401
from tests.reports.test_working_day import busy_day

LINKS = ["geo:53.820000,-1.500000?q=53.820000,-1.500000", "tel:01134960002"]


def pages_of(instance, plan, tmp_path):
    stowroute.report(instance, plan, tmp_path / "drivers.zip")
    with zipfile.ZipFile(tmp_path / "drivers.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def data_of(page):
    return json.loads(re.search(rb'type="application/json">(.*?)</script>', page)[1])


def test_a_page_is_the_same_whatever_the_other_routes_and_the_prices_are(tmp_path):
    instance, plan = rounds(3, 4)
    own = pages_of(instance, plan, tmp_path)["1-van.html"]
    assert b"SO-2" in own and not re.search(rb"(?i)cost|price|SO-[3-6]|C[3-6]\b|route 2", own)
    others = [c.model_copy(update={"id": f"X{c.id}", "lon": -1.9, "details": {}}) for c in instance.customers[3:5]]
    moved = changed(
        instance,
        customers=[*instance.customers[:3], *others],
        vehicle_types=[dict(instance.vehicle_types[0]) | {"fixed_cost": 77}],
        doubts=[{"kind": "odd", "message": "about the depot"}, {"kind": "odd", "customer": "XC3", "message": "far"}],
    )
    routes = [plan.routes[0], stowroute.Route(vehicle_type="van", stops=[{"customer": c.id} for c in others])]
    other = pages_of(moved, plan.model_copy(update={"routes": tuple(routes)}), tmp_path)["1-van.html"]
    assert b"This plan is invalid" in other and b"invalid" not in own  # its totals are the old ones
    assert not re.search(rb"(?i)cost|XC|about the depot", other)
    ours, theirs = data_of(own), data_of(other)
    assert ours["scenes"] == theirs["scenes"] and ours["day"]["customers"] == theirs["day"]["customers"]
    assert len(theirs["day"]["map"]["places"]) == 4


def test_a_driver_has_all_the_trips_of_one_vehicle(browse, tmp_path):  # noqa: F811
    pages = pages_of(*busy_day(), tmp_path)
    assert list(pages) == ["1-van.html", "2-lorry.html"]
    assert [[c["id"] for c in data_of(page)["day"]["customers"]] for page in pages.values()] == [["A", "B", "C"], ["D"]]
    page = browse(pages["1-van.html"], width=360)
    assert page.locator("#stops .name").all_inner_texts() == ["A", "B"]
    page.click("text=Trip 2")
    assert page.locator("#stops .name").all_inner_texts() == ["C"] and "Route 3" in page.inner_text("#title")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_split_order_names_no_other_route(tmp_path):
    first = pages_of(*loads.shared(), tmp_path)["1-van.html"]
    assert b"the rest is on another vehicle" in first and b"oute 2" not in first


def test_a_name_is_text_and_leads_out_of_no_folder(browse, tmp_path):  # noqa: F811
    instance, plan = caged()
    name = "../..\\<img src=x>/Zo\u00eb"
    named = changed(instance, vehicle_types=[dict(instance.vehicle_types[0]) | {"details": {"driver": name}}])
    ((file, content),) = pages_of(named, plan, tmp_path).items()
    assert file == "1-img-src-x-Zo\u00eb-rigid.html" and name in browse(content).inner_text("h1")


def test_the_command_writes_them(command, tmp_path):
    for document, name in zip(rounds(2, 2, 2), ("day.json", "plan.json"), strict=True):
        stowroute.write(document, tmp_path / name)
    assert command("report", tmp_path / "day.json", tmp_path / "plan.json", "-o", tmp_path / "drivers.zip")[0] == 0
    with zipfile.ZipFile(tmp_path / "drivers.zip") as archive:
        assert len(archive.namelist()) == 3


def test_the_links_work_on_android_on_an_iphone_and_without_a_script(browse, tmp_path):  # noqa: F811
    (content,) = pages_of(*caged(), tmp_path).values()

    def links(**options):
        page = browse(content, width=360, address="#route=1&stop=2", **options)
        assert all(text in page.inner_text("body") for text in ("Ring bell 2", "Gate code: G277", "A100 Flour"))
        assert all(link.bounding_box()["height"] >= 44 for link in page.locator("a:visible").all())
        return [link.get_attribute("href") for link in page.locator("a:visible").all()]

    assert links(user_agent="Mozilla/5.0 (Linux; Android 14)") == LINKS == links(java_script_enabled=False)[2:]
    apple = "https://maps.apple.com/?ll=53.820000,-1.500000&q=53.820000,-1.500000"
    assert links(user_agent="Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X)") == [apple, LINKS[1]]


@pytest.mark.parametrize(
    ("phone", "link"),
    [
        ("+44 (0)113 496-0002", "tel:+441134960002"),
        ("(0113) 496.0002", "tel:01134960002"),
        ("0113 496 0002 ext 5", None),
        ("0113 496 0002 / 0003", None),
        ("*21*4960002#", None),
        ("12", None),
    ],
)
def test_only_one_plain_number_is_dialled(phone, link):
    assert tel_link(phone) == link
