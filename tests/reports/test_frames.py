"""A plan as DataFrames, and in a notebook."""

import sys
from xml.etree import ElementTree

import pytest

from stowroute import Plan
from stowroute.reports.frames import to_frames
from stowroute.reports.notebook import instance_html, plan_html
from tests.builders import by_weight, changed
from tests.reports.days import boxed, caged
from tests.reports.test_working_day import busy_day


def test_stops_routes_and_picks():
    pytest.importorskip("pandas")
    frames = to_frames(*caged())
    assert frames.stops[["customer", "stop", "weight", "Gate code"]].values.tolist() == [
        ["00001", 1, 40, "G177"],
        ["00002", 2, 60, "G277"],
    ]
    assert frames.routes[["weight_used", "room_used", "driver"]].values.tolist() == [[1, 0.2, "D-17"]]
    assert frames.loads["sku"].tolist() == ["A100", "A214", "A330"] and frames.loads["count"].sum() == 9


def test_boxes_trips_and_those_left_out():
    pytest.importorskip("pandas")
    assert to_frames(*boxed()).loads["order"].tolist() == ["SO-1"] * 4 + ["SO-2"]
    frames = to_frames(*busy_day())
    assert frames.routes[["vehicle", "trip", "break_time"]].values.tolist() == [[1, 1, 15], [2, 1, 0], [1, 2, 30]]
    assert frames.stops["status"].tolist() == ["planned"] * 4 + ["skipped"] and frames.loads["volume"].sum() == 8


def test_an_empty_plan_has_the_same_columns():
    pytest.importorskip("pandas")
    empty = to_frames(by_weight([]), Plan(status="optimal", cost=0, distance=0, vehicles=0, routes=[]))
    assert empty.stops.empty and empty.stops.dtypes.equals(to_frames(*busy_day()).stops.dtypes)


def test_without_pandas_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        to_frames(*caged())


def test_a_notebook_shows_doubts_first_and_text_as_text():
    instance, plan = caged()
    instance = changed(instance, name="<i>day</i>", doubts=[{"kind": "odd", "message": "<script>x</script>"}])
    for html, words in (
        (instance_html(instance), ["<i>day</i>", "1 Mill Lane, LS1 4AB", "08:00\u201315:00"]),
        (plan_html(plan.model_copy(update={"doubts": instance.doubts})), ["00001 > 00002", "a cheaper one may exist"]),
    ):
        text = "".join(ElementTree.fromstring(html).itertext())
        assert text.startswith("Check first: 1 doubt about the input<script>x</script>")
        assert all(word in text for word in words)


def test_a_large_day_is_cut_short():
    assert "and 490 more" in (html := instance_html(by_weight([(1, 1, 1)] * 500))) and len(html) < 2000
