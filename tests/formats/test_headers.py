"""A workbook's sheets under the planner's own headers, and what is doubted in a day."""

import re
import warnings

import pytest

import stowroute
from stowroute import InputError, InputWarning
from tests.formats.exported import PALLETS, SETTINGS, write_setup
from tests.formats.tidy import as_planned

pytestmark = pytest.mark.filterwarnings("error::stowroute.InputWarning")
CUSTOMERS = "id,lat,lon,weight\nA,53.81,-1.5,10\nB,53.82,-1.6,20\nC,53.7,-1.52,30"
BOXES = {"customers": "id,lat,lon\nA,53.81,-1.5", "orders": "customer,type,count\nA,sofa,1"}
GOODS = {"customers": "id,lat,lon\nA,53.81,-1.5", "pallet_types": PALLETS}


def read(folder, columns=(), **tables):
    return stowroute.read(write_setup(folder, "weight", columns, **{"customers": CUSTOMERS} | tables))


def beside(header, *cells):
    return {
        "customers": "\n".join(f"{row},{c}" for row, c in zip(CUSTOMERS.split("\n"), (header, *cells), strict=True))
    }


def test_every_sheet_takes_usual_words_and_units(tmp_path):
    day = read(
        tmp_path,
        customers="Account,Latitude,Longitude,Delivery from,Delivery to,Unload mins,Vehicle types"
        "\nAb,53.8,-1.5,7:00,9:30,12,VAN",
        orders="Account,SKU,Temp zone,Qty,kg per case,Volume m3\naB,X1,Chilled,4,2.5,0.05",
        pallet_types="Zone,Length (mm),Width (mm),Capacity (l)\nchilled,800,720,850",
        vehicles="Vehicle,Number available,Length (m),Width,max_weight,Capacity kg,Day rate,"
        "Cost per mile,Cost per hour,Driver\n"
        "van,3,4.1,2 m,,1000,$80,$1.609344,30,D 1",
    )
    (customer,), (van,), (cage,) = day.customers, day.vehicle_types, day.pallet_types
    assert (customer.window, customer.service, customer.vehicle_types) == ((420, 570), 12, ("van",))
    assert customer.goods == (stowroute.Goods(product="chilled", count=4, weight=10, volume=50, details={"sku": "X1"}),)
    assert (van.count, van.length, van.width, van.max_weight, van.details) == (3, 410, 200, 1000, {"driver": "D 1"})
    assert (van.fixed_cost, van.distance_cost, van.time_cost, day.units.cost) == (80, 1, 0.5, "$")
    assert (cage.length, cage.width, cage.max_volume) == (80, 72, 850)


def test_a_vehicles_volume_on_a_day_of_boxes_is_in_cubes_of_the_length(tmp_path):
    vehicles = "id,length,width,height,payload,Volume m3\nvan,400,200,200,900,12"
    day = read(tmp_path, **BOXES, vehicles=vehicles, box_types="id,length,width,height,weight\nsofa,200,90,80,40")
    assert day.vehicle_types[0].max_volume == 12e6


def test_money_is_not_converted(tmp_path):
    with pytest.raises(InputError, match=r"is in \$, but units.cost is GBP"):
        read(tmp_path, settings=SETTINGS + "units.cost,GBP", vehicles="id,payload,fixed_cost\nvan,900,$80")


@pytest.mark.parametrize(
    "tables",
    [
        beside("Delivery from", "Leeds", "York", "12 Broadway"),
        beside("Window", "am", "pm", "am"),
        beside("Priority,Depot", "High,Leeds", "Low,York", "Low,York"),
        beside("Bay,County,Dept", "1,Kent,7", "2,Kent,7", "3,Avon,8"),
        {"vehicles": "id,count,length,width,height,max_weight,Shift\nvan,2,410,200,210,1000,Early"},
    ],
)
def test_a_column_that_is_no_field_is_doubted_until_the_columns_table_names_it(tables, tmp_path):
    plain = read(tmp_path)
    with pytest.warns(InputWarning, match="not planned with"):
        day = read(tmp_path, **tables)
    titles = [*day.customers[0].details, *day.vehicle_types[0].details]
    assert as_planned(day) == plain and titles and all(repr(title) in str(day.doubts) for title in titles)
    assert read(tmp_path, [f"{title},ignore," for title in titles], **tables) == plain
    day = read(tmp_path, [f"{title},detail," for title in titles], **tables)
    assert (day.doubts, list(day.printed_details)) == ((), titles)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (beside("Delivery from", 8, 9, 10), "has bare numbers"),
        (beside("Delivery from,Delivery to", "9:00,8:00", ",", ","), "is before 'from'"),
        (beside("Easting,Northing", "1,1", "2,2", "3,3"), "has both x/y and lat/lon"),
        (beside("Weight (lb)", 1, 2, 3), "could each be weight"),
        ({"vehicles": "id,Capacity\nvan,900"}, "`Capacity,max_weight,`"),
        ({"vehicles": "id,Payload\nvan,900\nbike,ask"}, "row 3, column B (max_weight): should be a number"),
    ],
)
def test_a_usual_word_is_read_as_strictly_as_a_name(tables, fault, tmp_path):
    with pytest.raises(InputError, match=re.escape(fault)):
        read(tmp_path, **tables)


def test_repeats_are_merged_unless_they_disagree(tmp_path):
    with pytest.warns(InputWarning, match="row 5, column A .id.: repeats a customer"):
        day = read(tmp_path, customers=CUSTOMERS + "\nA,53.81,-1.5,10")
    assert day == read(tmp_path)
    with pytest.raises(InputError, match=r"row 5.*'A' has weight '11' here, but '10' in row 2"):
        read(tmp_path, customers=CUSTOMERS + "\nA,53.81,-1.5,11")


def test_any_details_convert_without_loss(tmp_path):
    odd = {"weight": "9", "Name": "", "name": "=A1", " Priority": "1", "details.x": " a\n", "Qty": "007", "sku": "-1"}
    fields = read(tmp_path / "in", **BOXES, box_types="id,length,width,height,weight\nsofa,200,90,80,40").model_dump()
    for record in (
        fields["customers"][0],
        fields["customers"][0]["boxes"][0],
        *fields["box_types"],
        *fields["vehicle_types"],
    ):
        record["details"] = odd
    for name in ("day.xlsx", "tables/"):
        stowroute.write(day := stowroute.Instance(**fields), f"{tmp_path}/{name}")
        assert stowroute.read(tmp_path / name) == day


DOUBTED = [
    (beside("Cut-off", "9:00", "9:30", "11:00"), "'Cut-off' is not planned with"),
    (beside("Standzeit", 5, 5, 10), "`Standzeit,ignore,`"),
    ({"vehicles": "id,GVW\nvan,3500"}, "'GVW' is not planned with"),
    (
        GOODS
        | {
            "orders": "customer,product,weight,volume\nA,chilled,1,4",
            "pallet_types": "product,length,width,Bay\nchilled,80,72,1",
        },
        "'Bay' is not planned with",
    ),
    ({"vehicles": "id\nvan"}, "no weight limit (max_weight) for vehicle 'van'"),
    ({"vehicles": "id,payload,max_rear_axle\nvan,900,2000"}, "set rules.axles"),
    (BOXES | {"box_types": "id,length,width,height,weight,bearing\nsofa,200,90,80,40,1"}, "set rules.stacking"),
    (
        beside("from", "8:00", "", "") | {"settings": SETTINGS.replace("40 km/h", "")},
        "no speed, so vehicles drive 1 km per min (60 km/h)",
    ),
    ({"customers": CUSTOMERS + "\nD,0,0,1"}, "customer D: is at 0, 0, which is 5,98"),
    ({"customers": CUSTOMERS + "\nD,-1.5,53.8,1"}, "km from the rest; swapping its lat and lon would mend that"),
    ({"customers": CUSTOMERS + "\nD,53.8,1.5,1"}, "would not mend that, but changing the sign of lon would"),
    ({"vehicles": "id,payload,length\nvan,900,3000"}, "vehicle 'van' has a length of 3,000 cm (30 m)"),
    (BOXES | {"box_types": "id,length,width,height,weight\nsofa,2,0.9,0.8,40"}, "'sofa' has a longest side of 2 cm"),
    (GOODS | {"orders": "customer,product,count,weight,volume\nA,chilled,1,3,0.004"}, "has 3 kg in 0.004 l"),
    (
        GOODS | {"orders": "customer,product,count,weight,volume\nA,chilled,0,0,0"},
        "customer A: every line of its order has a count of 0",
    ),
    (
        GOODS | {"orders": "customer,sku,product,count,weight,volume\nA,X,chilled,1,3,4\nA,X,chilled,5,3,20"},
        "'weight' is the same for a SKU whatever the count",
    ),
]


@pytest.mark.parametrize(("tables", "doubt"), DOUBTED)
def test_a_doubt_is_a_warning_and_stays_with_the_day(tables, doubt, tmp_path):
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        day = read(tmp_path / "in", **tables)
        stowroute.write(day, tmp_path / "day.json")
        assert stowroute.read(tmp_path / "day.json").doubts == day.doubts
    assert any(doubt in str(each.message) for each in warned) and any(doubt in str(each) for each in day.doubts)


def test_a_stated_speed_of_the_default_is_not_doubted_after_saving(tmp_path):
    day = read(
        tmp_path / "in", **beside("from,service", "8:00,5", ",", ","), settings=SETTINGS.replace("40 km/h", "60 km/h")
    )
    for name in ("day.json", "tables/"):
        stowroute.write(day, f"{tmp_path}/{name}")
        assert stowroute.read(tmp_path / name).doubts == ()


def test_the_columns_table_decides_and_silences(tmp_path):
    day = read(tmp_path, ["Standzeit,service,h", "Cut-off,ignore,"], **beside("Standzeit,Cut-off", *["0.5,9:00"] * 3))
    assert (day.customers[0].service, day.customers[0].details, day.doubts) == (30, {}, ())
    with pytest.raises(
        InputError, match=re.escape("columns.csv, row 2: unknown field 'servise'; did you mean 'service'?")
    ):
        read(tmp_path, ["Standzeit,servise,"])
