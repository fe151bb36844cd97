"""A pickup row and a delivery row under one order number are a transfer."""

import csv
import random

import pytest

import stowroute
from stowroute import InputError
from tests.formats.exported import SETTINGS, write_export, write_setup

TRIALS = 10
pytestmark = pytest.mark.filterwarnings("ignore")
PLACES = {"A": "53.81,-1.5", "B": "53.82,-1.5", "C": "53.83,-1.5", "D": "53.84,-1.5", "?": ","}


@pytest.fixture
def read(tmp_path):
    def read(*rows, more="Weight", cargo="weight", **tables):
        """A row is `order,customer,type,...`. `A@B` is the account A at the place of B."""
        table = [f"Order,Customer,Lat,Lon,Type,{more}".split(",")]
        for order, who, *rest in (row.split(",") for row in rows):
            table.append([order, who[0], *PLACES[who[-1]].split(","), *rest])
        setup = write_setup(tmp_path / cargo, cargo, **tables)
        return stowroute.read(write_export(tmp_path / "orders.csv", table), setup=setup)

    return read


def flows(day):
    """For each customer: the weight from the depot, the weight that it hands over, and where that goes."""
    return {c.id: (c.weight or 0, c.collect and c.collect.weight, c.receiver) for c in day.customers}


NOTHING = (0, None, None)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["1,B,Delivery,40", "1,A,Pickup,40"], {"B": NOTHING, "A": (0, 40, "B")}),
        (["t1,A,Pickup,40", "T1,B,Delivery,"], {"A": (0, 40, "B"), "B": NOTHING}),
        (["1,A,Pickup,", "1,B,Delivery,40"], {"A": (0, 40, "B"), "B": NOTHING}),
        (
            ["1,A,Pickup,40", "1,B,Delivery,40", "2,A,Delivery,5", "3,B,Delivery,6", "4,B,Return,7"],
            {"A": (5, 40, "B"), "B": (6, 7, None)},
        ),
        (["1,A,Pickup,4", "1,B,Delivery,4", "2,A,Pickup,5", "2,B,Delivery,5"], {"A": (0, 9, "B"), "B": NOTHING}),
        (["1,A,Pickup,4", "1,B,Pickup,5", "1,C,Delivery,9"], {"A": (0, 4, "C"), "B": (0, 5, "C"), "C": NOTHING}),
        (
            ["1,A,Pickup,9", "1,B,Delivery,4", "1,C,Delivery,5"],
            {"A (to B)": (0, 4, "B"), "A (to C)": (0, 5, "C"), "B": NOTHING, "C": NOTHING},
        ),
        (
            ["1,A@?,Pickup,4", "1,B,Delivery,4", "2,A,Return,7"],
            {"A": (0, 7, None), "A (to B)": (0, 4, "B"), "B": NOTHING},
        ),
        (["1,A@B,Pickup,4", "1,A,Delivery,4"], {"A": NOTHING, "A (pickup)": (0, 4, "A")}),
        # These are no transfers.
        (["1,A,Delivery,40", "1,A,Pickup,40"], {"A": (40, 40, None)}),
        (["1,A,Pickup,40", "2,B,Delivery,40"], {"A": (0, 40, None), "B": (40, None, None)}),
        ([",A,Pickup,40", ",B,Delivery,40"], {"A": (0, 40, None), "B": (40, None, None)}),
        (["1,A,Delivery,9", "1,A,Return,2", "1,B,Delivery,7"], {"A": (9, 2, None), "B": (7, None, None)}),
    ],
)
def test_who_hands_what_to_whom(rows, expected, read):
    assert flows(read(*rows)) == expected


def test_pickups_in_a_column_of_their_own(read):
    day = read("1,A,,,4", "1,B,,4,", "2,A,,,4", "2,C,,4,", more="Weight,Pickup weight")
    assert flows(day) == {"A (to B)": (0, 4, "B"), "A (to C)": (0, 4, "C"), "B": NOTHING, "C": NOTHING}


def test_a_row_may_name_its_receiver(read):
    listed = {"customers": "id,lat,lon\nShop,53.9,-1.5"}
    day = read("1,A,,4,shop", "2,B,Pickup,5,C", "2,C,Delivery,5,C", more="Weight,Transfer to", **listed)
    assert flows(day) == {"A": (0, 4, "Shop"), "B": (0, 5, "C"), "C": NOTHING, "Shop": NOTHING}


def test_several_transfers_from_one_place_are_one_site_and_keep_its_rules(read):
    rows = ["1,A,Pickup,4,9:00,,Mill", "1,B,Delivery,4,,,", "2,A,Pickup,5,11:00,,", "2,C,Delivery,5,,,"]
    first, second, *_, last = read(*rows, "3,D,Delivery,1,,A,", more="Weight,From,apart_from,Name").customers
    assert (first.window[0], second.window[0], second.details["name"]) == (540, 660, "Mill")
    assert first.site == second.site and first.site and last.apart_from == ("A (to B)", "A (to C)")


def test_they_keep_their_row_of_the_setups_matrix(read):
    matrix = "from,depot,A,B,C\ndepot,0,1,2,3\nA,1,0,4,5\nB,2,4,0,6\nC,3,5,6,0"
    tables = {"customers": "id\nA\nB\nC", "distance": matrix, "settings": SETTINGS}
    day = read("1,A@?,Pickup,9", "1,B@?,Delivery,4", "1,C@?,Delivery,5", **tables)
    assert [list(row) for row in day.travel.distance[1:3]] == [[1, 0, 0, 4, 5]] * 2
    assert [customer.site for customer in day.customers] == ["A", "A", None, None]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["1,A,Pickup,4,Z,"], "row 2.*unknown customer 'Z'"),
        (["1,B,Delivery,1,,", "2,A,Pickup,4,A,"], "row 3.*names the customer itself"),
        (["1,A,Delivery,4,B,", "2,B,Delivery,1,,"], "row 2.*collects nothing"),
        (["1,B,Delivery,4,,", "1,A,Pickup,4,,", "2,A,Delivery,5,,", "2,B,Pickup,5,,"], "row [35].*part of a circle"),
        (["1,A,Pickup,4,,", "1,B,Delivery,9,,"], "row 3.*from row 2, and a weight of 9 is delivered, but 4"),
        (["1,A,Pickup,4,,", "1,B,Delivery,,,", "1,C,Delivery,,,"], "row 2.*which goods go where"),
        (["1,A,Pickup,4,,", "1,B,Pickup,5,,", "1,C,Delivery,4,,", "1,D,Delivery,5,,"], "row 2.*which goods go where"),
        (["1,A,Pickup,4,,", "1,A,Delivery,7,,", "1,B,Delivery,4,,"], "row 2.*delivered in row 4"),
        (["1,A,Pickup,4,,Cancelled", "1,B,Delivery,4,,Open"], "row 3.*other end, in row 2, is left out"),
        (["1,A,Pickup,4,,Open", "1,B,Delivery,4,,On hold"], "row 2.*other end, in row 3, is left out"),
    ],
)
def test_a_transfer_that_cannot_be_is_an_error_at_its_row(rows, message, read):
    with pytest.raises(InputError, match=f"orders.csv.*{message}"):
        read(*rows, more="Weight,Transfer to,Status")


@pytest.mark.parametrize(
    ("cargo", "more", "amounts", "field"),
    [
        ("pallets", "Zone,Pallets,Weight", "ambient,2,300", "goods"),
        ("boxes", "Qty,Unit weight,Dims", "2,9,60x40x30", "boxes"),
    ],
)
def test_pallets_and_boxes_are_transferred(cargo, more, amounts, field, read, monkeypatch):
    monkeypatch.setattr("stowroute.instances.rule_needs.collection_faults", lambda _: [])
    receiver, sender = read(f"7,B,Delivery,{amounts}", f"7,A,Pickup,{amounts}", more=more, cargo=cargo).customers
    (line,) = getattr(sender.collect, field)
    assert (sender.receiver, line.count, line.details["order"]) == ("B", 2, "7")
    assert not (getattr(sender, field) or getattr(receiver, field) or receiver.collect)


def test_every_order_goes_where_its_rows_say(trial, read):
    rng, rows, expected = random.Random(trial), [], {}
    for order in range(8):
        source, target = sorted(rng.sample("-ABCD.", 2), key="-ABCD.".index)  # the depot is first and last
        if (source, target) != ("-", "."):
            weight = rng.randint(1, 99)
            rows += [f"{order},{source},Pickup,{weight}"] * (source != "-")
            rows += [f"{order},{target},Delivery,{weight}"] * (target != ".")
            expected[source, target] = expected.get((source, target), 0) + weight
    found = {}
    for name, (delivered, collected, receiver) in flows(read(*rng.sample(rows, len(rows)))).items():
        found |= {("-", name): delivered} if delivered else {}
        found |= {(name[0], receiver or "."): collected} if collected else {}
    assert found == expected


@pytest.mark.parametrize(("weight", "status"), [(40, "planned"), (4000, "unserved")])
def test_it_is_collected_first_and_the_order_system_gets_both_rows(weight, status, read, tmp_path):
    day = read(f"7,A,Delivery,{weight}", f"7,B,Pickup,{weight}", "8,C,Delivery,5")
    stowroute.report(day, stowroute.solve(day, method="lns", iterations=20, workers=1), path := tmp_path / "plan.csv")
    rows = [row for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()) if row["order"] == "7"]
    jobs = [(row["customer"], row["job"], row["status"], float(row["weight"])) for row in rows]
    expected = [("B", "collection", status, weight), ("A", "delivery", status, weight)]
    assert (jobs if status == "planned" else sorted(jobs, reverse=True)) == expected
