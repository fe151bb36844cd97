"""A planner's rules in workbooks, exports and set-ups, and the headers of older files that look like them."""

import random
import re
import runpy

import pytest

import stowroute
from stowroute import InputError, Instance
from stowroute.formats.export import write_tables
from stowroute.formats.starter import Starter
from stowroute.formats.tables.writing import tables_of
from tests.builders import CONTROL_RULES, DATA, ROOT, awkwardly_named, featured_day, fields, with_control
from tests.formats.exported import SETTINGS, write_setup

NAMED = "Registration,Type,Driver\nV1,van,Driver A\n007,VAN,"


def placed(head, *rows):
    """A row starts with its customer's one letter or digit. Each customer has a place of its own."""
    return "\n".join([f"Customer,Lat,Lon,{head}", *(f"{row[0]},53.8{ord(row[0])},-1.5{row[1:]}" for row in rows)])


def export(folder, text, columns=(), **tables):
    (folder / "orders.csv").write_text(text, "utf-8")
    setup = write_setup(folder / "setup", "weight", columns, **{"named_vehicles": NAMED} | tables)
    return stowroute.read(folder / "orders.csv", setup=setup)


def own(folder, customers, **tables):
    return stowroute.read(write_setup(folder, "weight", customers=customers, **tables))


def of(day, field):
    return [getattr(customer, field) for customer in day.customers]


def kinds(day):
    return [doubt.kind for doubt in day.doubts]


def saved(day, folder):
    for name in ("day.xlsx", "tables/", "day.json"):
        stowroute.write(day, f"{folder}/{name}")
        yield stowroute.read(folder / name)


@pytest.mark.parametrize("seed", range(8))
def test_every_rule_converts_without_loss(seed, tmp_path):
    day = featured_day(seed)
    if seed % 2:  # ids and names that look like times and numbers
        day = awkwardly_named(day, [f"{n}:30" if seed % 4 == 1 else f"0{n}30" for n in range(1, 90)])
    day = fields(day)
    day = with_control(day | {"costs": day.get("costs", {})}, random.Random(seed), CONTROL_RULES, share=0.4)
    for kind in (kind for kind in day["vehicle_types"] if "names" in kind):
        kind["drivers"] = {kind["names"][0]: " =Smith, J"}
    day["customers"][0]["service"] = 0
    day["customers"][1].pop("service", None)
    day["service_time"] |= {"item": 0.125, "weight": 1 / 300}
    for again in saved(day := Instance(**day), tmp_path):
        assert again == day and of(again, "has_service") == of(day, "has_service")


def test_unused_rules_get_no_columns_and_a_service_time_of_nothing_is_kept(tmp_path):
    day = own(tmp_path / "in", placed("weight", "A,1"))
    tables = tables_of(day)
    assert list(tables) == ["settings", "customers", "vehicles"] and "site" not in tables["customers"].header
    assert not [row for row in tables["settings"].rows if re.match("service_time|costs.moved", row[0])]
    day = Instance(**fields(day) | {"service_time": {}})
    assert all(again.service_time is not None for again in saved(day, tmp_path))


def test_many_named_vehicles_stay_one_type(tmp_path):
    named = "name,vehicle_type,driver\n" + "".join(f"V{n},van,D{n}\n" for n in range(1200))
    day = export(tmp_path, placed("Kg", "A,1"), named_vehicles=named, vehicles="id,max_weight\nvan,900")
    assert [(kind.owned, kind.drivers["V7"]) for kind in day.vehicle_types] == [(1200, "D7")]
    assert all(again == day for again in saved(day, tmp_path))


def test_frames_have_the_rules():
    frame = pytest.importorskip("pandas").DataFrame
    day = stowroute.from_frames(
        customers=frame(
            {"id": [7, 8], "x": 1, "y": 0, "service": [0, None], "vehicle": [None, "V"], "before": [[8], None]}
        ),
        vehicles=frame({"id": ["van"]}),
        named_vehicles=frame({"name": ["V"], "vehicle_type": ["van"]}),
        settings={"depot.x": 0, "depot.y": 0, "service_time.stop": 4},
    )
    assert (of(day, "has_service"), of(day, "vehicle")) == ([True, False], [None, "V"])
    assert of(day, "before") == [("8",), None]


@pytest.mark.parametrize(
    ("setting", "field", "minutes"),
    [
        ("service_time,25 min", "stop", 25),
        ("service_time.site,0:10", "site", 10),
        ("service_time.item,30 s per case", "item", 0.5),
        ("service_time.item,5 min/10 items", "item", 0.5),
        ("service_time.weight,2 min per 100 kg", "weight", 0.02),
        ("service_time.weight,1h per t", "weight", 0.06),
        ("service_time.weight,0.02", "weight", 0.02),
    ],
)
def test_service_times_as_people_type_them(setting, field, minutes, tmp_path):
    day = export(tmp_path, placed("Kg", "A,1"), settings=SETTINGS + setting)
    assert (getattr(day.service_time, field), day.doubts) == (minutes, ())


def test_an_export_has_the_rules(tmp_path):
    head = "Kg,Locked vehicle,Usual driver,First/Last,Last drop,Deliver with,Deliver before,Needs"
    rows = "A,1,v1,,First,no,,b,lift", "A,1,,,,,,C,Fridge; LIFT", "B,1,,driver a,any,,c,,", "C,1,,007,,yes,,,"
    day = export(tmp_path, placed(head, *rows), settings=SETTINGS + "costs.moved_stop,$4")
    assert (of(day, "vehicle"), of(day, "usual_vehicle")) == (["V1", None, None], [None, "V1", "007"])
    assert (of(day, "position"), of(day, "before")) == (["first", None, "last"], [("B", "C"), None, None])
    assert (of(day, "together_with"), day.customers[0].needs) == ([None, ("C",), None], ("lift", "Fridge"))
    assert (day.costs.moved_stop, day.vehicle_types[0].drivers, day.doubts) == (4, {"V1": "Driver A"}, ())


def test_needs_add_up_in_a_sheet_of_customers(tmp_path):
    assert of(own(tmp_path, placed("needs", "A,lift", "A,", "A,fridge")), "needs") == [("lift", "fridge")]


@pytest.mark.parametrize(
    ("head", "rows", "tables", "fault"),
    [
        ("Locked vehicle", ["A,", "B,V2"], {}, "row 3, column D (vehicle): unknown vehicle 'V2'"),
        ("Locked vehicle", ["A,Big one"], {}, "give it a row in the sheet named_vehicles"),
        ("Locked vehicle", ["A,V1", "A,007"], {}, "has vehicle '007' here, but 'V1' in row 2"),
        ("Stop position", ["A,last", "B,2"], {}, "row 3, column D (position): should be first or last"),
        ("First stop,Last stop", ["A,y,y"], {}, "row 2, column E (last_stop): is both first and last"),
        ("Comes before", ["A,B", "B,A"], {}, "column D (before): is part of a circle"),
        ("Before", ["1,2", "2,"], {}, "'Before' could be to or before"),
        (
            "Kg",
            ["A,1"],
            {"named_vehicles": NAMED + "\nV3,van,"},
            "column B (count): is 2, but the sheet named_vehicles",
        ),
        ("Kg", ["A,1"], {"named_vehicles": "name,type\nV1,van\nV1,van"}, "row 3, column A (name): 'V1' is already"),
        ("Kg", ["A,1"], {"named_vehicles": "name,type\nV1,van\n,van"}, "row 3, column A (name): is missing"),
        ("Kg", ["A,1"], {"named_vehicles": "name,type\nV1,vann"}, "column B (vehicle_type): unknown vehicle type"),
        ("Kg", ["A,1"], {"settings": SETTINGS + "service_time.weight,2 min per 0 kg"}, "for an amount above 0"),
        ("Kg", ["A,1"], {"settings": SETTINGS + "service_time.weight,2 min per case"}, "not a unit of weight"),
        ("Kg", ["A,1"], {"settings": SETTINGS + "service_time.item,2 min per kg"}, "(service_time.item): should be"),
    ],
)
def test_a_fault_names_its_cell(head, rows, tables, fault, tmp_path):
    with pytest.raises(InputError, match=re.escape(fault)):
        export(tmp_path, placed(head, *rows), **tables)


@pytest.mark.parametrize("header", ["Vehicle", "vehicle", "Vehicles", "Route", "Truck", "Assigned to"])
def test_an_exports_vehicle_is_no_lock_until_the_planner_says_so(header, tmp_path):
    text = placed(header, "A,V1")
    assert (of(day := export(tmp_path, text), "vehicle"), kinds(day)) == ([None], ["unread_column"])
    assert of(export(tmp_path, text, [f"{header},vehicle,"]), "vehicle") == ["V1"]


def test_a_customers_vehicle_is_a_lock_only_where_vehicles_have_names_and_it_is_not_set_aside(tmp_path):
    assert kinds(own(tmp_path / "old", placed("Vehicle", "A,V1"))) == ["unread_column"]
    assert of(own(tmp_path / "new", placed("Vehicle", "A,V1"), named_vehicles=NAMED), "vehicle") == ["V1"]
    for header, lock in (("Vehicle", None), ("vehicle", "V1")):
        day = export(tmp_path, placed("Vehicle", "A,007"), ["Vehicle,ignore,"], customers=f"id,{header}\nA,V1")
        assert of(day, "vehicle") == [lock]


def test_headers_that_had_another_meaning_keep_it(tmp_path):
    text = 'Site,Position,After,Before,Service time\n9,"53.8, -1.5",8:00,9:00,5'
    for day in (export(tmp_path, text), own(tmp_path / "own", text)):
        (c,) = day.customers
        assert (c.id, c.lat, c.window, c.service, c.site, c.before) == ("9", 53.8, (480, 540), 5, None, None)
    day = export(tmp_path, 'Account,Site,GPS,Stop order\nA,Mill,"53.8, -1.5",last', ["GPS,position,"])
    assert (of(day, "lat"), of(day, "position"), of(day, "details")) == ([53.8], ["last"], [{"name": "Mill"}])
    day = own(tmp_path / "names", placed("site,Size", "A,Mill,2", "B,Quay,3"))
    assert (of(day, "site"), day.customers[0].details["name"]) == ([None, None], "Mill")
    assert of(own(tmp_path / "labels", placed("site", "A,Mill", "B,Mill")), "site") == ["Mill", "Mill"]


def test_ties_to_customers_with_no_order_today_are_dropped(tmp_path):
    text = placed("Status,Together with", "A,Open,b", "B,Cancelled,", "C,Open,A; D")
    day = export(tmp_path, text, customers="id,to,before,service\nA,12:00,d; C,5\nD,,,")
    assert (of(day, "together_with"), of(day, "before"), kinds(day)) == ([None, ("A",)], [("C",), None], ["left_out"])
    day = export(tmp_path, placed("Together with", "A,Z"))
    assert of(day, "together_with") == [None] and "row 2, column D (together_with): no order" in day.doubts[0].message
    assert of(own(tmp_path / "own", text.replace("; D", "")), "together_with") == [None, ("A",)]


def test_rows_at_the_same_coordinates_are_one_site_unless_a_column_says_otherwise(tmp_path):
    rows = ["A,53.8,-1.5,", "B,53.80,-1.5,", "C,53.8,-1.5,rear", "D,53.7,-1.5,", "D,53.7,-1.5,", "E,0,0,", "F,0,0,"]
    day = export(tmp_path, "\n".join(["Customer,Lat,Lon,Site group", *rows]))
    assert of(day, "site") == ["53.8, -1.5", "53.8, -1.5", "rear", None, None, None]


def test_a_day_of_weights_keeps_its_lines(tmp_path):
    text = placed("Order,Kind,Description,Kg,Collect", "A,7,Dry,Flour,30,", "A,8,Cold,Milk,2.5,", "A,9,Dry,Sacks,4,yes")
    day = export(tmp_path, text, ["Kind,product,"])
    lines = [
        (n.details["order"], n.product, n.details["description"], n.weight, n.collect) for n in of(day, "lines")[0]
    ]
    assert lines == [
        ("7", "Dry", "Flour", 30, False),
        ("8", "Cold", "Milk", 2.5, False),
        ("9", "Dry", "Sacks", 4, True),
    ]
    assert of(day, "weight") == [32.5] and all(again == day for again in saved(day, tmp_path))
    assert kinds(stowroute.read(tmp_path / "day.json", overrides={"customers.0.weight": 40})) == ["lines_differ"]
    assert of(export(tmp_path, placed("Kg", "A,1", "B,2")), "lines") == [None, None]


@pytest.mark.parametrize(
    ("column", "cell", "setting", "doubts"),
    [
        ("Service", "", "", ["no_service_time"]),
        ("Service", "0", "", []),
        ("Service", "", "service_time.stop,0", []),
        ("Service", "", "service_time.stop,25 h", ["absurd_amount"]),
        ("Service", "", "service_time.item,45", ["absurd_amount"]),
        ("Service", "", "service_time.weight,2", ["absurd_amount"]),
        ("Usual vehicle", "V1", "service_time.stop,9", ["rule_off"]),
    ],
)
def test_doubts(column, cell, setting, doubts, tmp_path):
    assert kinds(export(tmp_path, placed(f"To,{column}", f"A,12:00,{cell}"), settings=SETTINGS + setting)) == doubts


def test_init_times_stops_prices_visits_and_names_the_exports_vehicles(tmp_path):
    (path := tmp_path / "orders.csv").write_text(placed("Kg,Usual vehicle", "A,1,V1", "B,1,v1", "C,1,V2"))
    write_tables((starter := Starter(path, None)).tables, tmp_path / "depot.xlsx", "xlsx")
    day = stowroute.read(path, setup=tmp_path / "depot.xlsx")
    assert day.service_time.site and day.service_time.stop and day.costs.extra_visit and day.costs.moved_stop
    assert (of(day, "usual_vehicle"), kinds(day)) == (["V1", "V1", "V2"], ["example"])
    assert any("service_time" in step and "costs.extra_visit" in step for step in starter.steps)
    path.write_text(placed("Kg,Vehicle,Site", "A,1,V1,Mill", "B,1,V1,Mill"))
    assert [row[1] for row in Starter(path, None).tables["columns"].rows[-2:]] == ["?", "?"]


@pytest.mark.parametrize(
    "changes", [{"vehicle_types.0.names": ["V"]}, {"customers.0.site": "S", "costs.extra_visit": 1}]
)
def test_the_krebs_format_refuses_what_it_cannot_hold(changes, tmp_path):
    day = stowroute.read(DATA / "tiny-krebs.txt", overrides=changes)
    plan = stowroute.Plan(status="incomplete", cost=0, distance=0, vehicles=0, routes=[])
    with pytest.raises(InputError, match=f"{next(iter(changes))}: the plan format of Krebs et al. cannot hold"):
        stowroute.write(plan, tmp_path / "plan.txt", format="krebs", instance=day)


def test_the_example_morning_has_no_doubts():
    for name, rows in runpy.run_path(str(ROOT / "scripts/examples.py"))["exports"]().items():
        day = stowroute.read(ROOT / "examples" / name, setup=ROOT / "examples/morning/depot.xlsx")
        assert (of(day, "id"), day.doubts) == (list(dict.fromkeys(row[1] for row in rows[1:])), ())
