"""`read_routes` on the .csv and .xlsx reports, as planners edit and save them."""

import csv
import io
import random

import openpyxl
import pytest

import stowroute
from stowroute import GivenRoute, InputError, InputWarning, Instance
from stowroute.instances.given import as_given
from tests.builders import AWKWARD, CONTROL_RULES, by_weight, featured_day, fields, with_control

TRIALS = 6
PLACES = [(9, 1), (14, 6), (11, 13), (-8, 2), (-15, -4), (-9, -12), (2, -17), (30, 30)]


class Report:
    """Of the routes abc on X, def on Y and g on the lorry L. Nobody serves h, and Z is free."""

    def __init__(self, folder, ids="abcdefgh", trips=1, names=("X", "Y", "L")):
        fleet = [{"id": "van", "names": ["X", "Y", "Z"], "max_trips": trips}, {"id": "lorry", "names": ["L"]}]
        customers = [(x, y, 1, {"id": name, "service": 5}) for (x, y), name in zip(PLACES, ids, strict=True)]
        self.day, self.folder = by_weight(customers, fleet, units={"time": "min"}), folder
        routes = [GivenRoute(tuple(ids[3 * n : 7][:3]), vehicle_name=name) for n, name in enumerate(names)]
        self.plan = stowroute.load(self.day, routes).plan
        stowroute.report(self.day, self.plan, folder / "plan.csv")
        self.rows = list(csv.DictReader(io.StringIO((folder / "plan.csv").read_text("utf-8-sig"))))

    def change(self, customers, **cells):
        for customer in customers:
            next(row for row in self.rows if row["customer"] == customer).update(cells)
        return self

    def routes(self, delimiter=",", encoding="utf-8"):
        with (path := self.folder / "edited.csv").open("w", newline="", encoding=encoding) as file:
            writer = csv.DictWriter(file, list(self.rows[0]), delimiter=delimiter)
            writer.writeheader()
            writer.writerows(self.rows)
        return stowroute.read_routes(path, self.day)

    def read(self, *saving):
        return in_short(self.routes(*saving))


def in_short(routes):
    return " ".join(f"{route.vehicle_name or ''}:{''.join(route.stops)}" for route in routes)


def bare(routes):
    return [(route.stops, route.vehicle_type, route.vehicle, route.vehicle_name) for route in routes]


@pytest.mark.parametrize("trips", [1, 2])
@pytest.mark.parametrize(
    ("customers", "cells", "expected"),
    [
        ("", {}, "X:abc Y:def L:g"),
        ("b", {"route": 2, "vehicle": 2, "vehicle_name": "Y", "stop": 9}, "X:ac Y:defb L:g"),
        ("b", {"route": 2, "vehicle": 2, "stop": "2,5"}, "X:ac Y:debf L:g"),
        ("b", {"route": 2}, "X:ac Y:dbef L:g"),
        ("b", {"route": 2, "stop": ""}, "X:ac Y:defb L:g"),
        ("b", {"vehicle": 2}, "X:ac Y:dbef L:g"),
        ("a", {"vehicle": "Y"}, "X:bc Y:adef L:g"),
        ("f", {"vehicle_name": "X"}, "X:abfc Y:de L:g"),
        ("ab", {"route": 3}, "X:c Y:def L:agb"),
        ("ab", {"route": 3, "vehicle": 3}, "X:c Y:def L:agb"),
        ("c", {"vehicle_name": "Z"}, "X:ab Y:def L:g Z:c"),
        ("abc", {"vehicle_name": "Z"}, "Z:abc Y:def L:g"),
        ("abc", {"vehicle": "Z"}, "Z:abc Y:def L:g"),
        ("g", {"route": 1, "stop": 1.5}, "X:agbc Y:def"),
        ("c", {"stop": 1}, "X:cab Y:def L:g"),
        ("a", {"stop": 3}, "X:bca Y:def L:g"),
        ("b", {"route": ""}, "X:ac Y:def L:g"),
        ("b", {"stop": " "}, "X:ac Y:def L:g"),
        ("b", {"vehicle": "", "vehicle_name": ""}, "X:ac Y:def L:g"),
        ("h", {"route": 2}, "X:abc Y:defh L:g"),
        ("h", {"vehicle": 1, "stop": 2}, "X:ahbc Y:def L:g"),
        ("h", {"route": 7}, "X:abc Y:def L:g :h"),
    ],
)
def test_an_edit_reads_alike_however_the_rows_are_sorted_and_saved(tmp_path, trips, customers, cells, expected):
    report = Report(tmp_path, trips=trips).change(customers, **cells)
    assert report.read() == expected
    random.Random(1).shuffle(report.rows)
    assert report.read(";", "cp1252") == report.read("\t", "utf-16") == expected


@pytest.mark.parametrize("cells", [{"route": 3}, {"route": 3, "vehicle": 3}], ids=str)
def test_moved_rows_do_not_bring_their_type_along(tmp_path, cells):
    report = Report(tmp_path).change("ab", **cells)
    for row in report.rows:
        del row["vehicle_name"]
    assert [route.vehicle_type for route in report.routes()] == ["van", "van", "lorry"]


def test_a_split_order_stays_split(tmp_path):
    day = by_weight([(3, 4, 15), (5, 5, 2)], [{"max_weight": 10}], rules={"split": "forced"})
    plan = stowroute.solve(day, method="lns", iterations=20)
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx"):
        stowroute.report(day, plan, path)
        assert bare(routes := stowroute.read_routes(path, day)) == bare(as_given(plan))
    assert not stowroute.solve(day, method="lns", iterations=20, start=routes).unserved


def test_a_deleted_row_is_on_no_route(tmp_path):
    report = Report(tmp_path)
    del report.rows[1]
    assert report.read() == "X:ac Y:def L:g"


@pytest.mark.parametrize(
    ("cells", "expected"), [({"route": 2}, "X:ac Y:dbef L:g"), ({"stop": 9}, "X:acb Y:def L:g")], ids=str
)
def test_one_changed_order_takes_the_others_along(tmp_path, cells, expected):
    report = Report(tmp_path)
    report.rows.insert(1, report.rows[1] | {"order": "another"})
    with pytest.warns(InputWarning, match="row 3: customer b goes on route . with the orders of all its rows"):
        assert report.change("b", **cells).read() == expected
    report.rows[2] |= {"route": 3, "stop": 5}
    with pytest.raises(InputError, match=r"row 4: customer 'b' is stop 5 on route 3 here, but .* in row 3"):
        report.read()


@pytest.mark.parametrize(
    ("customer", "cells", "message"),
    [
        ("b", {"route": "two"}, r"edited.csv: row 3, column . \(route\): should be a number"),
        ("b", {"route": 1.5}, "should be a whole number"),
        ("b", {"customer": "q"}, "row 3, .* no customer 'q'"),
        ("b", {"vehicle_name": "Q"}, "row 3, .* unknown vehicle 'Q'"),
        ("b", {"route": 2, "vehicle": 3}, "row 3: has route 2 and vehicle 3 X, but that route has vehicle 2 Y"),
        ("b", {"vehicle": 2, "vehicle_name": "L"}, "row 3: vehicle 2 is not L"),
        ("h", {"stop": 2}, "row 9: has a stop, but no route"),
    ],
)
def test_a_contradiction_names_its_row(tmp_path, customer, cells, message):
    with pytest.raises(InputError, match=message):
        Report(tmp_path).change(customer, **cells).read()


def test_a_vehicle_with_two_trips_needs_the_route(tmp_path):
    with pytest.raises(InputError, match="row 9: vehicle X drives routes 1 and 2"):
        Report(tmp_path, trips=2, names="XXL").change("h", vehicle="X").read()


def test_ids_that_a_spreadsheet_changes(tmp_path):
    report = Report(tmp_path, ["007", "1.50", "1e5", "true", "-4", "+A", "'x", "h"])
    for row, saved in zip(report.rows, ["7", "1.5", "1.00E+05", "TRUE", "-4", "'+A"], strict=False):
        row["customer"] = saved
    assert bare(report.routes()) == bare(as_given(report.plan))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_awkward_ids_come_back(tmp_path, suffix):
    report = Report(tmp_path, AWKWARD[::-1])
    stowroute.report(report.day, report.plan, path := tmp_path / f"plan.{suffix}")
    assert bare(stowroute.read_routes(path, report.day)) == bare(as_given(report.plan))


@pytest.mark.parametrize("trips", [1, 2])
def test_a_workbook_is_edited_in_its_manifest_and_its_routes(tmp_path, trips):
    def change(title, key, value, **cells):
        header, *rows = book[title].iter_rows()
        columns = {cell.value: at for at, cell in enumerate(header)}
        for name, new in cells.items():
            next(row for row in rows if row[columns[key]].value == value)[columns[name]].value = new

    report = Report(tmp_path, trips=trips)
    stowroute.report(report.day, report.plan, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    change("manifest", "customer", "b", route=2)
    change("manifest", "customer", "f", stop=None)
    change("routes", "route", 1, vehicle="Z")
    book["manifest"].append([3, 0.5, "h"])
    book.save(path)
    assert in_short(stowroute.read_routes(path, report.day)) == "Z:ac Y:dbe L:hg"


@pytest.mark.filterwarnings("ignore:.*doubt")
def test_an_untouched_report_gives_its_plan_back(trial, tmp_path):
    rng, plain = random.Random(trial), fields(featured_day(trial, 7))
    for kind in plain["vehicle_types"]:
        kind["max_trips"] = rng.choice([1, 1, 3])
    day = Instance(**with_control(plain, rng, CONTROL_RULES))
    plan = stowroute.solve(day, method="lns", iterations=30, workers=1)
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx") if plan.routes else ():
        stowroute.report(day, plan, path)
        assert bare(stowroute.read_routes(path, day)) == bare(as_given(plan))
