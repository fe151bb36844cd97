"""Names, a planner's rules, order lines and changes since an earlier plan, in every report."""

import csv
import io
import json
import zipfile

import pypdf
import pytest

import stowroute
from stowroute import InputError, Instance, Plan
from stowroute.cli.main import main
from stowroute.reports import summary
from stowroute.validators.totals import true_totals
from stowroute.validators.trip import trips_of
from tests.builders import changed
from tests.reports.test_paper import pages, sheets
from tests.reports.test_web import browse, show  # noqa: F401

LINES = [
    {"product": "rice", "count": 6, "weight": 60, "details": {"order": "SO-1", "margin": "high"}},
    {"product": "milk", "count": 4, "weight": 40, "details": {"order": "SO-2"}},
]
OWN = {
    "A": {"position": "first", "site": "mall", "weight": 100, "lines": LINES, "details": {"order": "SO-1; SO-2"}},
    "B": {"site": "mall", "vehicle": "KX1"},
    "C": {"usual_vehicle": "KX1"},
}
DAY = Instance(
    units={"time": "min", "weight": "kg", "cost": "EUR"},
    depot={"lat": 53.8, "lon": -1.5},
    customers=[
        {"id": name, "lat": 53.8 + at / 100, "lon": -1.4, "weight": 5, "service": 20} | OWN.get(name, {})
        for at, name in enumerate("ABCDE")
    ],
    vehicle_types=[{"id": "van", "names": ["KX1", "KX2", "KX3", "KX4"], "drivers": {"KX1": "Ana"}, "fixed_cost": 70}],
    rules={"split": "free"},
)


def planned(*routes, weights=(), day=DAY, **more):
    """Each route is a word of its customers. `weights` are those of the visits to A."""
    parts, listed = iter(weights), []
    for number, names in enumerate(routes, 1):
        stops = [{"customer": name, "weight": next(parts, None) if name == "A" else None} for name in names]
        listed.append({"vehicle_type": "van", "vehicle_name": f"KX{number}", "stops": stops})
    plan = Plan(**{"status": "feasible"} | more, cost=0, distance=0, vehicles=len(routes), routes=listed)
    totals = true_totals(day, trips_of(day, plan, {"A"} if weights else ()))
    return plan.model_copy(update={name: totals[name] for name in ("cost", "distance")})


def written(plan, path, day=DAY, **options):
    stowroute.report(day, plan, path, **options)
    return path.read_bytes()


def rows_in(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_every_report_has_the_names_and_drivers(tmp_path):
    plan = planned("AB", "CDE", now=0, out=["KX4"])
    assert not stowroute.check(DAY, plan)
    told = [summary.of_plan(DAY, plan), pages(DAY, plan, tmp_path)[0], written(plan, tmp_path / "a.html").decode()]
    assert all(word in text for text in told for word in ("KX1", "Ana", "Off the road: KX4", "Replanned at 00:00"))
    for first in (rows_in(written(plan, tmp_path / "a.csv"))[0], sheets(DAY, plan, tmp_path)["routes"][0]):
        assert (first["vehicle_name"], first["driver"]) == ("KX1", "Ana")
    route = json.loads(written(plan, tmp_path / "a.geojson"))["features"][1]["properties"]
    assert (route["vehicle_name"], route["details"]) == ("KX1", {"driver": "Ana"})
    assert zipfile.ZipFile(io.BytesIO(written(plan, tmp_path / "a.zip"))).namelist() == ["1-Ana-KX1.html", "2-KX2.html"]
    assert "KX2" in plan._repr_html_() and "Ana" in DAY._repr_html_()


def test_a_manifest_has_the_rules_and_the_lines_but_no_money(tmp_path):
    first, second = (page for page in pages(DAY, planned("AB", "CDE"), tmp_path) if ": manifest" in page)
    for words in ("Must be first", "Locked to this vehicle", "Same site", "6 \u00d7 rice (SO-1), 60 kg"):
        assert words in first
    assert "Not its usual vehicle" in second
    assert not any(word in first + second for word in ("EUR", "cost", "save", "high"))


def test_the_visits_to_a_split_customer_take_its_lines_in_turn(tmp_path):
    rows = rows_in(written(planned("AB", "ACDE", weights=(70, 30)), tmp_path / "a.csv"))
    found = [[row[key] for key in ("route", "order", "product", "count", "weight")] for row in rows if row["line"]]
    assert found == [["1", "SO-1", "rice", "6", "60"], ["1", "SO-2", "milk", "", "10"], ["2", "SO-2", "milk", "", "30"]]


def test_a_line_has_a_column_only_for_a_detail_that_may_be_printed(tmp_path):
    plan = planned("AB", "CDE")
    assert b"high" not in written(plan, tmp_path / "a.csv")
    assert rows_in(written(plan, tmp_path / "a.csv", changed(DAY, printed_details=["margin"])))[0]["margin"] == "high"


def test_an_invalid_plan_is_never_said_to_keep_the_rules(tmp_path):
    plan = planned("BA", "CDE", status="invalid")
    texts = [summary.of_plan(DAY, plan), plan._repr_html_(), "".join(pages(DAY, plan, tmp_path))]
    texts += [written(plan, tmp_path / f"a.{kind}").decode() for kind in ("html", "csv", "geojson")]
    for text in texts:
        assert "invalid" in text and not any(word in text for word in ("every rule", "feasible", "optimal"))
    assert "customer A must be first" in texts[0]


def test_the_paper_of_the_changed_routes_says_which_sheets_to_destroy(tmp_path):
    old, new = planned("AB", "CD", "E"), planned("AB", "CDE")
    for name, document in {"day": DAY, "old": old, "new": new}.items():
        stowroute.write(document, tmp_path / f"{name}.json")
    day, before, after, paper, phones = (
        str(tmp_path / name) for name in ["day.json", "old.json", "new.json", "a.pdf", "a.zip"]
    )
    assert main(["report", day, after, "--since", before, "--changed-only", "-o", paper, "-o", phones]) == 0
    text = "".join(page.extract_text() for page in pypdf.PdfReader(paper).pages)
    assert "Destroy the old sheets of routes 2, 3." in text and "Moved here" in text
    assert "KX2 (van): manifest" in text and "KX1 (van): manifest" not in text
    with zipfile.ZipFile(phones) as archive:
        assert archive.namelist() == ["changes.txt", "2-KX2.html"] and b"old route" not in archive.read("2-KX2.html")
    marks = {row["customer"]: row["change"] for row in rows_in(written(new, tmp_path / "a.csv", since=old))}
    assert marks == dict.fromkeys("ABCD", "") | {"E": "Moved from old route 3 (KX3)"}
    with pytest.raises(InputError, match="needs since"):
        stowroute.report(DAY, new, paper, changed_only=True)


def test_a_replan_marks_its_reports_by_itself(tmp_path):
    day = changed(DAY, rules={})
    old = stowroute.solve(day, method="lns", iterations=20, workers=1)
    stowroute.write(old, tmp_path / "old.json")
    late = {"id": "F", "lat": 53.9, "lon": -1.4, "weight": 1}
    stowroute.write(changed(day, customers=[*day.customers, late]), tmp_path / "day.json")
    files = [str(tmp_path / name) for name in ("day.json", "old.json", "a.csv")]
    assert main(["replan", *files[:2], "--report", files[2], "--method", "lns", "--iterations", "20"]) == 0
    assert {row["customer"]: row["change"] for row in rows_in((tmp_path / "a.csv").read_bytes())}["F"] == "New stop"


def test_the_page_shows_costs_but_prints_none(show):  # noqa: F811
    page = show(DAY, planned("AB", "CDE"))
    page.click("button[data-stop='0']")
    shown = page.inner_text("body")
    assert all(words in shown for words in ("fixed 70.00", "Dropping it would save", "Must be first"))
    page.emulate_media(media="print")
    assert not any(words in page.inner_text("body") for words in ("EUR", "70.00", "Dropping"))
