"""Doubts stay with a day and its plans, and head all that is made of them."""

import json
import random
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest

import stowroute
from stowroute.instances.doubts import MOST_DOUBTS, Doubt
from stowroute.reports import summary
from tests.builders import changed, fields
from tests.test_fuzz import mutated_data

ABOUT_ANN, ABOUT_ALL = "=1+1 <b>is odd</b>", "the $x_{$ depot is odd"
HEADING = "Check first: 2 doubts about the input"


@pytest.fixture(scope="module")
def day():
    return stowroute.Instance(
        depot={"lat": 1, "lon": 2},
        customers=[{"id": name, "lat": 1.1, "lon": 2 + n / 9, "weight": 1} for n, name in enumerate(["Ann", "007"])],
        vehicle_types=[{"id": "van", "max_weight": 1}],
        doubts=[{"kind": "odd", "customer": "Ann", "message": ABOUT_ANN}, {"kind": "other", "message": ABOUT_ALL}],
    )


@pytest.fixture(scope="module")
def plan(day):
    return stowroute.solve(day)


def text_of(path):
    if path.suffix == ".pdf":
        return pypdf.PdfReader(path).pages[0].extract_text()
    if path.suffix == ".xlsx":
        return str(list(openpyxl.load_workbook(path, data_only=True).worksheets[0].values))
    if path.suffix == ".svg":
        return "".join(ElementTree.parse(path).getroot().itertext())
    return path.read_text("utf-8")


@pytest.mark.parametrize("kind", ["pdf", "xlsx", "svg", "geojson", "html", "csv"])
def test_every_report_has_those_of_the_day_or_of_the_plan_once(day, plan, kind, tmp_path):
    about_ann = ABOUT_ANN.replace("<", "&lt;").replace(">", "&gt;") if kind == "html" else ABOUT_ANN
    for pair in ((day, plan), (changed(day, doubts=()), plan), (day, plan.model_copy(update={"doubts": None}))):
        stowroute.report(*pair, path := tmp_path / f"report.{kind}")
        assert [text_of(path).count(text) for text in (about_ann, ABOUT_ALL)] == [1 + (kind == "geojson")] * 2


@pytest.mark.parametrize("kind", ["pdf", "xlsx", "svg", "geojson", "html", "csv"])
def test_they_come_before_the_plan(day, plan, kind, tmp_path):
    stowroute.report(day, plan, path := tmp_path / f"report.{kind}")
    if kind == "svg":  # drawn last, but at the top
        tops = {text.text: _top(text) for text in ElementTree.parse(path).iterfind(".//{*}text")}
        assert tops[ABOUT_ALL] < min(tops["Ann"], tops["007"])
    elif kind == "csv":
        assert ABOUT_ALL in text_of(path).splitlines()[1]
    elif kind == "xlsx":
        assert openpyxl.load_workbook(path).sheetnames[:2] == ["doubts", "routes"]
    else:
        assert text_of(path).index(ABOUT_ALL) < text_of(path).index("features" if kind == "geojson" else "served")


def _top(text):
    return float(text.get("y") or text.get("transform").split()[1].rstrip(")"))


def test_a_map_shows_each_at_its_place(day, plan, tmp_path):
    stowroute.report(day, plan, path := tmp_path / "routes.geojson")
    places = [feature["properties"] for feature in json.loads(path.read_bytes())["features"]]
    assert {p["name"]: p["doubts"] for p in places if "doubts" in p} == {"depot": ABOUT_ALL, "Ann": ABOUT_ANN}


def test_they_head_the_summary_of_every_command(day, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stowroute.write(day, "day.json")
    for line in (
        "solve day.json -o plan.json",
        "check day.json plan.json",
        "load day.json plan.json -o loaded.json",
        "replan day.json plan.json --loaded 1 -o again.json",
        "tradeoff day.json --vary weight_gap --prices 0,1 -o plot.svg",
    ):
        status, printed, _ = command(*line.split())
        assert (status, printed.splitlines()[:3]) == (0, [HEADING, f"  customer Ann: {ABOUT_ANN}", f"  {ABOUT_ALL}"])
    assert all(stowroute.read_plan(f"{name}.json").doubts == day.doubts for name in ("plan", "loaded", "again"))
    assert ABOUT_ALL in text_of(tmp_path / "plot.svg")


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "folder/"])
def test_they_are_saved_with_the_day(day, name, tmp_path):
    stowroute.write(day, path := f"{tmp_path}/{name}")
    assert stowroute.read(path) == day


def test_nothing_is_written_where_there_are_none(five, five_plan, tmp_path):
    for document in (five, five_plan):
        stowroute.write(document, tmp_path / "file.json")
        assert "doubts" not in (tmp_path / "file.json").read_text()


def test_a_new_look_replaces_its_own_kinds_and_warns(day):
    with pytest.warns(stowroute.InputWarning, match="^here: customer 007: new$"):
        again = day.with_doubts(["odd"], [Doubt(kind="odd", customer="007", message="new")], "here")
    assert [doubt.message for doubt in again.doubts] == [ABOUT_ALL, "new"]


def test_one_about_a_customer_who_has_gone_is_not_shown(day):
    day = changed(day, customers=day.customers[1:])
    assert summary.of_plan(day, stowroute.solve(day)).startswith(f"Check first: 1 doubt about the input\n  {ABOUT_ALL}")


@pytest.mark.filterwarnings("ignore")
def test_damaged_ones_are_refused_or_else_reported(day, plan, tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(200):
        (path := tmp_path / "day.json").write_text(
            json.dumps(fields(day) | json.loads(mutated_data({"doubts": fields(day)["doubts"]}, rng)))
        )
        try:
            damaged = stowroute.read(path)
        except stowroute.InputError:
            refused += 1
            continue
        for kind in ("html", "xlsx", "geojson"):
            stowroute.report(damaged, plan, tmp_path / f"report.{kind}")
    assert 0 < refused < 200


def test_many_are_counted_and_too_many_refused(day, plan):
    many = changed(day, doubts=[{"kind": "odd", "message": f"number {n}"} for n in range(98)])
    assert "number 29\n  and 70 more doubts" in summary.of_plan(many, plan)
    with pytest.raises(stowroute.InputError, match="doubts"):
        changed(day, doubts=day.doubts[:1] * (MOST_DOUBTS + 1))
