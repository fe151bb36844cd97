"""Transfers and breakdowns, as drivers, planners and the order system read of them."""

import json
import random

import pytest
from pypdf import PdfReader

import stowroute
from stowroute import Instance, Route, Stop
from stowroute.reports import lists, summary
from stowroute.reports.tours import Day
from stowroute.reports.unloading import INDENT, comes_off
from stowroute.reports.web.scenes import scene
from tests.builders import by_weight, fields
from tests.formats.loads import PALLET_DAY
from tests.reports.days import DEPOT, UNITS, site, with_totals
from tests.reports.loads import broken_down, cage
from tests.reports.test_costs import cost_of
from tests.reports.test_loads import orders, sheets


def sent():
    """A's 40 kg pass B on their way to C, which has a delivery too."""
    customers = [
        site(1, id="A", collect={"weight": 40, "to": "C"}),
        site(2, id="B", weight=7),
        site(3, id="C", weight=2),
    ]
    customers[0]["details"]["order"] = "T-9"
    day = Instance(units=UNITS, speed=0.5, depot=DEPOT, customers=customers, vehicle_types=[{"id": "van"}])
    return with_totals(day, [{"vehicle_type": "van", "stops": [{"customer": name} for name in "ABC"]}])


def printed(made, folder):
    stowroute.report(*made, path := folder / "plan.pdf")
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_both_ends_name_each_other_and_every_leg_has_its_weight(tmp_path):
    made, aboard = sent(), [49, 42, 0]
    words = ["Collect order T-9 for stop 3 (Site 3)", None, "Deliver order T-9 from stop 1 (Site 1)"]
    rows = [row for row in sheets(made, tmp_path)["manifest"] if row["stop"]]
    assert [(row["transfer"], row["then aboard kg"]) for row in rows] == list(zip(words, aboard, strict=True))
    stowroute.report(*made, path := tmp_path / "plan.geojson")
    stops = [own for f in json.loads(path.read_text("utf-8"))["features"] if (own := f["properties"])["kind"] == "stop"]
    assert [(own.get("transfers"), own["weight_aboard"]) for own in stops] == list(zip(words, aboard, strict=True))
    assert [dict(stop["flags"]).get("transfer") for stop in scene(Day(*made).tours[0])["stops"]] == words
    frames = stowroute.to_frames(*made)
    assert (list(frames.stops.weight_aboard), list(frames.stops.received_weight)) == (aboard, [0, 0, 40])
    assert (list(frames.routes.most_aboard), list(frames.loads.to_stop.dropna())) == ([49], [3])
    assert "40 kg from stop 1 (Site 1) to stop 3 (Site 3)" in summary.of_plan(*made)
    text = printed(made, tmp_path)
    assert all(own in text for own in ("Collect order T-9 for", "Deliver order T-9 from", "Then aboard: 42 kg"))
    rows = [
        (r["customer"], r["job"], r["transfer_from"], r["transfer_to"]) for r in orders(made, tmp_path) if r["order"]
    ]
    assert rows == [("A", "collection", "A", "C"), ("C", "delivery", "A", "C")]


def test_tied_stops_have_one_saving():
    assert [row[1:3] for row in lists.savings(Day(*sent())).rows] == [
        [1, "Site 1 (A) with Site 3 (C)"],
        [2, "Site 2 (B)"],
    ]


@pytest.mark.parametrize("seed", range(20))
def test_a_saving_is_that_of_dropping_both_ends(seed):
    rng = random.Random(seed)
    van = {"time_cost": 2, "fixed_cost": 10, "max_weight": 99}
    places = [(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(1, 4)) for _ in range(8)]
    day = fields(
        by_weight(places, [van], costs={"weight_gap": 0.7, "extra_visit": 3}, service_time={"stop": 1, "site": 2})
    )
    names = [customer["id"] for customer in day["customers"]]
    routes, tied = [names[:6], names[6:]], {name: {name} for name in names}
    for customer in day["customers"]:
        customer |= rng.choice([{}, {"site": "mall", "x": 1, "y": 1}])
        route = next(own for own in routes if customer["id"] in own)
        if (later := route[route.index(customer["id"]) + 1 :]) and rng.random() < 0.4:
            customer["collect"] = {"weight": 1, "to": (receiver := rng.choice(later))}
            tied |= dict.fromkeys(both := tied[customer["id"]] | tied[receiver], both)

    def without(gone):
        kept = ([Stop(customer=name) for name in own if name not in gone] for own in routes)
        return [Route(vehicle_type="v0", stops=stops) for stops in kept if stops]

    day = Instance(**day)
    whole = cost_of(day, without(()))
    plan = stowroute.Plan(status="feasible", cost=whole, distance=0, vehicles=2, routes=without(()))
    savings = [saving for own in stowroute.explain_cost(day, plan).savings for saving in own]
    assert savings == pytest.approx([whole - cost_of(day, without(tied[name])) for name in names], abs=1e-3)


@pytest.mark.parametrize("unserved", [False, True])
def test_after_a_breakdown_an_order_stands_where_it_is_delivered(unserved, tmp_path):
    columns = "order", "customer", "job", "status", "route", "stop", "transfer_from"
    rows = [tuple(map(row.get, columns)) for row in orders(broken_down(unserved), tmp_path)]
    at_b, at_c = [("unserved", "", "")] * 2 if unserved else [("planned", "2", "3"), ("planned", "2", "4")]
    assert rows == [
        ("T-9", "A", "collection", "planned", "1", "1", "A"),
        ("SO-10", "B", "delivery", *at_b, ""),
        ("SO-20", "B", "delivery", *at_b, ""),
        ("T-9", "C", "delivery", *at_c, "A"),
    ]


def test_goods_that_are_left_on_a_vehicle_are_no_deliveries(tmp_path):
    made = broken_down()
    text = printed(made, tmp_path)
    assert (text.count("No delivery"), text.count("Taken over by"), text.count("Received by")) == (2, 2, 2)
    assert "Deliver orders SO-10, SO-20" in text and "to be towed" in text
    statuses = ["planned", *["left_aboard"] * 2, *["taken_over"] * 2, *["planned"] * 2]
    assert list(stowroute.to_frames(*made).stops.status) == statuses
    assert stowroute.explain_cost(*made).savings[0] == (None,) * 3


def test_a_pallet_that_is_handed_on_keeps_its_orders_and_lines(tmp_path):
    details = [{"order": f"SO-{number}", "sku": f"K{number}"} for number in (1, 2)]
    goods = [{"product": "cage", "count": 3, "weight": 9, "volume": 1e-3, "details": own} for own in details]
    day = Instance(**PALLET_DAY | {"customers": [{"id": "B", "x": 1, "y": 1, "goods": goods}]})
    left, out = "B (left on 1)", [{"pallet": 1, "lane": 0}]
    built = cage(1, 0, 0, goods=[{"customer": left, "line": number, "count": 3} for number in (0, 1)])
    onwards = [{"customer": "B (from 1)", "collected": [cage(1, 0, 0)]}, {"customer": "B", "unload": out}]
    routes = [
        {"vehicle_type": "van", "stops": [{"customer": left, "unload": out}], "pallets": [built]},
        {"vehicle_type": "van", "stops": onwards},
    ]
    made = with_totals(day, routes, breakdowns=[{"vehicle": "1", "waiting": ["B"], "progress": 0.5}])
    rows = orders(made, tmp_path)
    assert [(row["order"], row["route"], row["stop"]) for row in rows] == [("SO-1", "2", "2"), ("SO-2", "2", "2")]
    assert "job" not in rows[0]
    assert comes_off(Day(*made).tours[1], 1)[-2:] == [f"{INDENT}3 \u00d7 K{n} (SO-{n})" for n in (1, 2)]
