"""An export with sizes, beside pallet types: cartons are built, and what fits on no pallet is loose."""

import pytest

import stowroute
from stowroute import InputError
from stowroute.formats.export import write_tables
from stowroute.formats.starter import Starter
from tests.formats.exported import write_export, write_setup

pytestmark = pytest.mark.filterwarnings("ignore")
CAGE = "product,length,width,max_weight,max_height\ndry,80,70,400,150"


@pytest.fixture
def read(tmp_path):
    def read(*rows, more="Unit weight,Dimensions", pallet_types=CAGE, **tables):
        """A row is `sku,count,...`, and all are for one customer."""
        table = [f"Customer,Lat,Lon,SKU,Qty,{more}", *(f"A,53.81,-1.5,{row}" for row in rows)]
        export = write_export(tmp_path / "orders.csv", [row.split(",") for row in table])
        return stowroute.read(export, setup=write_setup(tmp_path / "setup", pallet_types=pallet_types, **tables))

    return read


def order(day):
    (customer,) = day.customers
    return [(line.type, line.count) for line in customer.goods], [(line.type, line.count) for line in customer.boxes]


def doubts(day, kind):
    return " ".join(doubt.message for doubt in day.doubts if doubt.kind == kind)


def test_two_tables_never_go_on_a_cage(read):
    day = read("table,2,30,220x90x20", "milk,6,12,40x30x25")
    assert order(day) == ([("milk", 6)], [("table", 2)]) and day.customers[0].goods[0].weight == 72
    assert not doubts(day, "no_height") + doubts(day, "no_size")


def test_a_volume_column_does_not_hide_the_sizes(read):
    day = read("table,2,30,220x90x20,396", "milk,6,12,40x30x25,30", more="Unit weight,Dimensions,Unit volume")
    assert order(day) == ([("milk", 6)], [("table", 2)])


@pytest.mark.parametrize(
    ("fits", "does_not"),
    [
        ("9,70x80x150,yes,", "9,70x81x150,yes,"),
        ("9,80x70x150,yes,", "9,80x70x151,yes,"),
        ("9,150x70x80,no,", "9,150x70x80,yes,"),
        ("9,80x70x10,,yes", "9,70x80x10,,yes"),
        ("400,40x40x40,,", "401,40x40x40,,"),
    ],
)
def test_an_item_that_just_fits_is_a_carton_and_its_twin_is_loose(fits, does_not, read):
    day = read(f"a,1,{fits}", f"b,1,{does_not}", more="Unit weight,Dimensions,This way up,Do not rotate")
    assert order(day) == ([("a", 1)], [("b", 1)])


def test_overhang_makes_room(read):
    kinds = "product,length,width,Max load height (m),Overhang (mm)\ndry,80,70,1.5,20"
    assert order(read("a,1,9,84x74x150", "b,1,9,85x74x9", pallet_types=kinds)) == ([("a", 1)], [("b", 1)])


@pytest.mark.parametrize(
    ("more", "figures", "height"),
    [("max_volume", 840, 150), ("max_volume", 2000, 189), ("height", 100, 90), ("tare", 20, 120)],
)
def test_a_pallet_without_max_height_gets_a_safe_one_and_a_doubt(more, figures, height, read):
    day = read("milk,6,12,40x30x25", pallet_types=f"product,length,width,{more}\ndry,80,70,{figures}")
    assert day.pallet_types[0].max_height == height and f"built up to {height};" in doubts(day, "no_height")


@pytest.mark.parametrize("size", ["", "0x0x0"])
def test_a_row_without_sizes_leaves_its_product_to_volume_but_not_what_is_loose(size, read):
    rows = ["milk,6,12,40x30x25,30", f"salt,1,5,{size},4", "table,2,30,220x90x20,396"]
    day = read(*rows, more="Unit weight,Dimensions,Unit volume")
    assert order(day) == ([(None, 6), (None, 1)], [("table", 2)]) and [kind.id for kind in day.box_types] == ["table"]
    assert "row 3" in doubts(day, "no_size")


def test_a_large_item_needs_a_count(read):
    with pytest.raises(InputError, match=r"row 2.*needs a count"):
        read("table,,60,220x90x20,792", more="Line weight,Dimensions,Line volume")


def test_each_row_keeps_its_own_weight_and_sizes(read):
    day = read("ham,1,5,40x30x25", "ham,2,7,40x30x25", "ham,3,5,30x30x25", "ham,4,5,")
    kinds = {kind.id: kind for kind in day.box_types}
    found = [(line.weight, kinds[line.type].length) for line in day.customers[0].goods]
    assert found == [(5, 40), (14, 40), (15, 30), (20, 40)]


def test_the_setup_may_describe_the_articles(read):
    articles = "SKU,length,width,height,weight\nMILK,40,30,25,12\ntable,220,90,20,30"
    assert order(read("milk,6,", "table,2,", more="Notes", box_types=articles)) == ([("MILK", 6)], [("table", 2)])


def test_a_loose_item_that_leaves_the_cold_is_doubted(read):
    day = read("tuna,1,90,200x50x50", pallet_types="product,length,width,max_height,compartment\nice,80,70,150,front")
    assert "in the main compartment and not the front" in doubts(day, "loose")


def test_init_writes_a_setup_that_builds_cartons(read, tmp_path):
    read("table,2,30,220x90x20", "milk,6,12,40x30x25")
    write_tables(Starter(tmp_path / "orders.csv", "pallets").tables, tmp_path / "depot.xlsx", "xlsx")
    day = stowroute.read(tmp_path / "orders.csv", setup=tmp_path / "depot.xlsx")
    assert order(day) == ([("milk", 6)], [("table", 2)]) and not doubts(day, "no_height")


def test_an_orders_sheet_with_sizes_is_read_like_an_export(tmp_path):
    orders = "customer,product,SKU,count,unit_weight,Dimensions\nA,dry,table,2,30,220x90x20\nA,dry,milk,6,12,40x30x25"
    folder = write_setup(tmp_path, pallet_types=CAGE, customers="id,lat,lon\nA,53.81,-1.5", orders=orders)
    assert order(stowroute.read(folder)) == ([("milk", 6)], [("table", 2)])
