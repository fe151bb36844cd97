"""An order system's export with a set-up: read rightly, or refused with the row to add."""

import json
import re
import warnings

import pytest

import stowroute
from stowroute import InputError, InputWarning
from stowroute.formats.starter import Starter
from stowroute.instances.shares import weight_of
from tests.builders import DATA, ROOT
from tests.formats import exported
from tests.formats.exported import STOPS, SYSTEMS, write_export, write_setup

pytestmark = pytest.mark.filterwarnings("error::stowroute.InputWarning")
EXPECTED = json.loads((DATA / "exports/expected.json").read_bytes())
HEAD = "Customer,Lat,Lon,SKU,Zone,Qty,Line weight,Line volume"
ROWS = f"{HEAD}\nA,53.81,-1.5,X1,ambient,2,20,40\nB,53.82,-1.6,X2,chilled,1,5,9\nA,53.81,-1.5,X2,chilled,3,15,27"


def meaning(day, customer):
    kinds = {kind.id: kind.length * kind.width * kind.height / 1000 for kind in day.box_types}
    lines = customer.goods or customer.boxes
    litres = customer.volume or sum(getattr(line, "volume", 0) or kinds[line.type] * line.count for line in lines)
    return {
        **{"lat": customer.lat, "lon": customer.lon, "window": list(customer.window), "service": customer.service},
        "address": customer.details["address"],
        "skus": [line.details["sku"] for line in lines] or customer.details["sku"].split("; "),
        "count": sum(line.count for line in lines),
        "weight": round(weight_of(day, customer), 3),
        "litres": round(litres, 3),
    }


def read(folder, text=ROWS, cargo="pallets", columns=(), **tables):
    (folder / "orders.csv").write_text(text, "utf-8")
    return stowroute.read(folder / "orders.csv", setup=write_setup(folder / "setup", cargo, columns, **tables))


def beside(header, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(ROWS.split("\n"), (header, *cells), strict=True))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_three_exports_mean_what_is_expected_and_convert_without_loss(name, tmp_path):
    day = stowroute.read(DATA / f"exports/{name}.csv", setup=DATA / f"exports/{name}-setup")
    assert {customer.id: meaning(day, customer) for customer in day.customers} == EXPECTED[name]["customers"]
    assert [{"count": v.count, "max_weight": v.max_weight} for v in day.vehicle_types] == [EXPECTED[name]["vehicles"]]
    for saved in ("day.json", "day.xlsx", "tables/"):
        stowroute.write(day, f"{tmp_path}/{saved}")
        assert stowroute.read(tmp_path / saved) == day


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_other_systems_are_read_rightly_or_refused_with_the_row_to_add(name, suffix, tmp_path):
    warnings.filterwarnings("ignore", ".*'(Priority|Depot|Sold-to|Price|Qty ordered)' is not planned with")
    system = SYSTEMS[name]
    export = write_export(tmp_path / f"orders{suffix}", system.rows(), system.delimiter)
    if system.asked:
        with pytest.raises(InputError) as caught:
            stowroute.read(export, setup=write_setup(tmp_path / "setup", system.cargo))
        assert [row for row in system.asked if f"`{row}`" not in str(caught.value)] == []
    day = stowroute.read(export, setup=write_setup(tmp_path / "setup", system.cargo, system.asked))
    assert (day.cargo, [customer.id for customer in day.customers]) == (system.cargo, list(STOPS))
    for customer, (lat, lon, window, service, order) in zip(day.customers, STOPS.values(), strict=True):
        lines = [line for line in exported.lines() if line["id"] == customer.id]
        assert meaning(day, customer) == {
            **{"lat": lat, "lon": lon, "window": list(window), "service": service, "address": lines[0]["address"]},
            **{"skus": list(order), "count": sum(order.values()) * (day.cargo != "weight")},
            "weight": exported.weight_of(customer.id),
            "litres": sum(line["n"] * line["litres"] for line in lines),
        }


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            ROWS.replace("A,53.81,-1.5,X2", "A,53.91,-1.5,X2"),
            "row 4, column B: customer 'A' has lat '53.91' here, but '53.81' in row 2",
        ),
        (beside("Address", "1 High St", "", "2 Low St"), "address '2 Low St' here, but '1 High St' in row 2"),
        (beside("Quantity", 1, 1, 1), "'Qty' and 'Quantity' could each be count"),
        (beside("Delivery from", "7:75", "8:00", "7:75"), "row 2, column I (from): should be a time"),
        (beside("Delivery from", "2026-03-02 7:00", "2026-03-03 7:00", ""), "plan one day at a time"),
        (beside("Time window", "8-12", "9-11", "8-12"), "`Time window,window,h`"),
        (beside("UOM", "LB", "LB", "LB"), "`UOM,weight_unit,`"),
        (ROWS.replace("Line weight", "Weight (tons)"), "say t, short ton or long ton"),
        (ROWS.replace("Line weight", "Weight (cm)"), "'cm' is not a unit of weight"),
        (ROWS.replace("Line weight", "Gewicht"), "`Gewicht,weight,`"),
        (re.sub(r"53\.8\d", "N", ROWS), "needs lat, and 'Lat' is not read, since none of its cells fits"),
        (ROWS.replace("Lat,", "North,"), "has no column 'lat'"),
        (ROWS.replace(",1,5,9", ",-1,-5,-9"), "row 3, column F (count): is -1; to plan a return"),
        (ROWS.replace("B,", ","), "row 3, column A (customer): is missing"),
        (ROWS.replace("chilled,1", "chiled,1"), "row 3, column E (product): unknown product 'chiled'; did you mean"),
        (HEAD, "has no rows of orders"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(text, fault, tmp_path):
    with pytest.raises(InputError, match=re.escape(fault)):
        read(tmp_path, text)


def test_skus_given_as_products_get_one_message(tmp_path):
    text = "Customer,Lat,Lon,Product,Qty,Line weight,Line volume" + "".join(
        f"\nA,53.8,-1.5,K{n},1,1,1" for n in range(162)
    )
    with pytest.raises(InputError, match=r"162 lines .* A product is a kind of goods that share a pallet") as caught:
        read(tmp_path, text)
    assert len(caught.value.faults) == 1


@pytest.mark.parametrize(
    "last",
    ["Total,,,,,6,40,76", ",,,,,6,40,76", ",161.44,-4.6,Total,,6,40,76", ",,,Grand total:,,,,", "Printed on Monday"],
)
def test_a_totals_row_is_skipped_with_a_warning(last, tmp_path):
    with pytest.warns(InputWarning, match="row 5: skipped"):
        day = read(tmp_path, f"{ROWS}\n{last}")
    assert day == read(tmp_path)


def test_units_may_have_a_row_of_their_own(tmp_path):
    line = read(tmp_path, ROWS.replace(HEAD, f"{HEAD}\n,deg,deg,,-,pcs,[lb],l")).customers[0].goods[0]
    assert (line.weight, line.volume) == (9.071847, 40)


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [("Slot", "0800-1230", []), ("Slot", "8-12.5", ["Slot,window,h"]), ("Earliest,Latest", "8:00,12:30", [])],
)
def test_a_window_in_other_forms(header, cell, columns, tmp_path):
    text = beside(f"{header},Service", *[f"{cell},5"] * 3)
    assert read(tmp_path, text, columns=columns).customers[0].window == (480, 750)


def test_a_weight_for_each_case_beside_a_count_of_items_is_doubted(tmp_path):
    with pytest.warns(InputWarning) as warned:
        read(tmp_path, beside("UOM", "EA", "CS", "CS").replace("Line weight", "Case weight"))
    assert any("may count single items" in str(each.message) for each in warned)


def test_a_customer_called_total_is_kept(tmp_path):
    assert [customer.id for customer in read(tmp_path, ROWS.replace("\nA,", "\nTotal,")).customers] == ["Total", "B"]


def test_each_detail_goes_to_the_customer_or_the_line(tmp_path):
    text = beside("Route,Bin,Notes,Secret", "R1,=1+1,Ring,x", "R2,7,,x", "R1,9,Side door,x").replace(
        "\nA,53.81,-1.5,X2", "\na,53.81,-1.5,X2"
    )
    first, _ = read(tmp_path, text, columns=["secret,ignore,", "Route,detail,", "Bin,detail,"]).customers
    assert first.details == {"Route": "R1", "notes": "Ring; Side door"}
    assert [line.details for line in first.goods] == [{"sku": "X1", "Bin": "=1+1"}, {"sku": "X2", "Bin": "9"}]


def test_a_row_of_the_columns_table_leaves_the_setups_own_headers_alone(tmp_path):
    text = "Customer,Lat,Lon,SKU,Length,Width,Height,Weight\nA,53.8,-1.5,X,10,10,10,5"
    day = read(tmp_path, text, "boxes", [f"{side},{side},in" for side in ("length", "width", "height")])
    assert (day.box_types[0].length, day.vehicle_types[0].length) == (25.4, 410)


def test_one_sku_has_one_size(tmp_path):
    text = "Customer,Lat,Lon,SKU,Length,Width,Height,Weight\nA,53.8,-1.5,X,30,30,30,5\nB,53.8,-1.6,X,30,40,30,5"
    with pytest.raises(InputError, match="SKU 'X' has width 40 here, but 30 in row 2"):
        read(tmp_path, text, "boxes")


def test_a_setups_customers_give_places_and_distances_to_those_who_ordered(tmp_path):
    day = read(
        tmp_path,
        "Customer,Weight\nc,5\nA,7",
        "weight",
        customers="id,lat,lon,Phone\nA,53.8,-1.5,1\nB,53.8,-1.6,2\nC,53.9,-1.6,3",
        distance=",depot,A,B,C\ndepot,0,1,2,3\nA,1,0,4,5\nB,2,4,0,6\nC,3,5,6,0",
    )
    assert [(c.id, c.lat, c.weight, c.details) for c in day.customers] == [
        ("C", 53.9, 5, {"phone": "3"}),
        ("A", 53.8, 7, {"phone": "1"}),
    ]
    assert day.travel.distance == ((0, 3, 1), (3, 0, 5), (1, 5, 0))


def test_a_setup_and_a_day_may_each_be_json_or_tables(tmp_path):
    day = read(tmp_path)
    fields = day.model_dump(mode="json", exclude_defaults=True)
    (tmp_path / "day.json").write_text(json.dumps({"customers": fields.pop("customers")}))
    (tmp_path / "setup.json").write_text(json.dumps(fields | {"columns": [{"column": "Kunde", "field": "customer"}]}))
    (tmp_path / "german.csv").write_text(ROWS.replace("Customer", "Kunde"))
    stowroute.write(day, f"{tmp_path}/tables/")
    for table in ("settings", "vehicles", "pallet_types"):
        (tmp_path / f"tables/{table}.csv").unlink()
    assert stowroute.read(tmp_path / "german.csv", setup=tmp_path / "setup.json") == day
    for orders in ("day.json", "tables"):
        for setup in ("setup", "setup.json"):
            assert stowroute.read_instance(tmp_path / orders, setup=tmp_path / setup) == day


def test_an_export_may_be_pasted_into_the_setup_as_its_orders(tmp_path):
    assert read(tmp_path) == stowroute.read(write_setup(tmp_path / "pasted", orders=ROWS))


def test_a_fault_in_the_setup_names_the_setup(tmp_path):
    with pytest.raises(
        InputError, match=r"set-up .*setup, vehicles.csv, row 1, column D: 'Capacity' could be max_weight or max_volume"
    ):
        read(tmp_path, vehicles="id,length,width,Capacity\nvan,400,200,900")


@pytest.mark.parametrize("name", ["orders.csv", "orders.xlsx"])
def test_an_export_without_a_setup_points_to_init(name, tmp_path):
    with pytest.raises(InputError, match=f"stowroute init {name} .*--setup"):
        stowroute.read(write_export(tmp_path / name, SYSTEMS["erp"].rows()))


def test_frames_go_through_the_same_reader(tmp_path):
    pandas = pytest.importorskip("pandas")
    export, setup = ROOT / "examples/orders.csv", ROOT / "examples/depot.xlsx"
    frame = pandas.read_csv(export, dtype={"Account": str})
    day = stowroute.read(export, setup=setup)
    assert stowroute.from_frames(frame, setup=setup) == day == stowroute.read(frame, setup=setup)
    day = stowroute.from_frames(
        customers=pandas.DataFrame({"id": [7, 8], "x": [1, 2], "y": 0, "Weight (lb)": [10, None]}).set_index("id"),
        vehicles=pandas.DataFrame({"Vehicle": ["van"], "Payload": ["1 t"]}),
        settings={"depot.x": 0, "depot.y": 0, "units.weight": "kg"},
    )
    assert [(c.id, c.weight) for c in day.customers] == [("7", 4.535924), ("8", None)]
    assert day.vehicle_types[0].max_weight == 1000
    with pytest.raises(InputError, match="orders: should be a pandas DataFrame"):
        stowroute.from_frames([1], setup=setup)


def test_a_day_and_a_plan_show_themselves_in_a_notebook(tmp_path):
    plan = stowroute.Plan(status="incomplete", cost=0, distance=0, vehicles=0, routes=[])
    assert "van" in read(tmp_path)._repr_html_() and "<" in plan._repr_html_()


@pytest.mark.parametrize("header", ["Closed for lunch", "Lunch from", "Delivery from 2", "To 2"])
def test_hours_that_the_plan_does_not_keep_are_doubted_and_never_proposed_as_the_window(header, tmp_path):
    text = beside(f"Delivery from,Delivery to,Service,{header}", *["8:00,17:00,5,12:00"] * 3)
    with pytest.warns(InputWarning, match="is not planned with"):
        assert [doubt.kind for doubt in read(tmp_path, text).doubts] == ["unread_column"]
    (tmp_path / "orders.csv").write_text(beside(header, *["12:00-13:30"] * 3))
    assert Starter(tmp_path / "orders.csv", None).tables["columns"].rows[-1][:2] == [header, "?"]


def test_an_afternoon_on_a_twelve_hour_clock_is_not_read_as_night(tmp_path):
    with pytest.raises(InputError, match="has 1:30 after 8:00; write 13:30"):
        read(tmp_path, beside("Delivery window", *['"8:00-12:00, 1:30-5:00"'] * 3))


def test_an_exports_own_priority_stays_a_detail_beside_a_setup_with_shifts(tmp_path):
    (tmp_path / "orders.csv").write_text(beside("Priority", "High", "Normal", "High"))
    with pytest.warns(InputWarning) as warned:  # of the example's depot too, which is in another town
        day = stowroute.read(tmp_path / "orders.csv", setup=ROOT / "examples/depot.xlsx")
    assert any("'Priority' is not planned with" in str(warning.message) for warning in warned)
    assert [(c.priority, c.details["Priority"]) for c in day.customers] == [(0, "High"), (0, "Normal")]


def test_a_setting_finds_an_id_of_digits_and_owns_its_faults():
    def changed(path, value):
        examples = ROOT / "examples"
        return stowroute.read(examples / "orders.csv", setup=examples / "depot.xlsx", overrides={path: value})

    assert [c.id for c in changed("customers.0013.priority", 7).customers if c.priority == 7] == ["0013"]
    with pytest.raises(InputError, match=r"--set changed vehicle_types\.van\.max_trips"):
        changed("vehicle_types.van.max_trips", 0)
    with pytest.raises(InputError, match=r"--set changed customers\.\*\.window\.1"):
        changed("customers.*.window.1", 0)
    with pytest.warns(InputWarning, match="1 is a position from 0, which has the id '2'"):
        stowroute.read(ROOT / "examples/five-customers.json", overrides={"customers.1.service": 3})


@pytest.mark.parametrize("cell", ["-1", "many"])
def test_an_unrelated_fault_does_not_blame_a_setting(cell, tmp_path):
    read(tmp_path)
    setup = write_setup(tmp_path / "setup", vehicles=f"id,count,length,width\nvan,{cell},410,200\nbus,1,410,200")
    with pytest.raises(InputError, match=r"row 2, column B \(count\)") as caught:
        stowroute.read(tmp_path / "orders.csv", setup=setup, overrides={"name": "x", "vehicle_types.bus.count": 3})
    assert "--set" not in str(caught.value)
