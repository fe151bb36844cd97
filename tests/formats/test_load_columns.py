"""Collections, stacks and top loads in tables and exports, and days without places."""

import shutil

import pytest

import stowroute
from stowroute import InputError, InputWarning, Instance
from stowroute.formats.starter import Starter
from tests.formats.exported import write_setup
from tests.formats.loads import BOX_DAY, PALLET_DAY, WEIGHT_DAY, without_places
from tests.formats.tidy import DOUBTS_OF_THE_DATA

pytestmark = pytest.mark.filterwarnings("error::stowroute.InputWarning", DOUBTS_OF_THE_DATA)
DAYS = {"boxes": BOX_DAY, "pallets": PALLET_DAY, "weight": WEIGHT_DAY, "no places": without_places(BOX_DAY)}


@pytest.mark.parametrize("name", DAYS)
@pytest.mark.parametrize("target", ["day.xlsx", "day/"])
def test_a_day_converts_without_loss(name, target, tmp_path):
    stowroute.write(day := Instance(**DAYS[name]), path := f"{tmp_path}/{target}")
    assert stowroute.read(path) == day


def folder(path, day, **edits):
    shutil.rmtree(path)
    stowroute.write(day, path, format="csv")
    for table, edit in edits.items():
        file = path / f"{table}.csv"
        file.write_text(edit(file.read_text("utf-8-sig")), "utf-8")
    return path


def with_column(title, cell):
    return lambda text: "".join(f"{line},{cell if at else title}\n" for at, line in enumerate(text.splitlines()))


def plain(kind):
    return stowroute.generate(kind, 2)


@pytest.mark.parametrize("kind", ["food", "appliances"])
def test_nothing_is_written_where_it_is_unused(kind, tmp_path):
    text = "".join(file.read_text("utf-8") for file in folder(tmp_path, plain(kind)).glob("*.csv"))
    for name in ("collect", "max_stack", "vertical,", "max_top_load", "rules.lift", "loading_reach", "weight_ratio"):
        assert name not in text


def test_set_reaches_each_field(tmp_path):
    changes = {"rules.lift.weight": 9, "rules.lift.height": 50, "customers.0.collect.weight": 4}
    day = stowroute.read(folder(tmp_path, plain("appliances")), overrides=changes | {"box_types.*.max_top_load": 7})
    assert (day.rules.lift.height, day.customers[0].collect.weight, day.box_types[3].max_top_load) == (50, 4, 7)


@pytest.mark.parametrize(
    ("kind", "table", "title", "cell"),
    [
        ("appliances", "box_types", "Vertical", "retail"),
        ("appliances", "box_types", "max_top_load", "light"),
        ("food", "pallet_types", "Height", "tall"),
        ("food", "orders", "Collect", "Monday"),
        ("food", "customers", "Collect weight", "ask"),
    ],
)
def test_a_planners_own_column_stays_a_detail(kind, table, title, cell, tmp_path):
    def meaning(day):
        unplanned = {"__all__": {"details": True, "goods": {"__all__": {"details"}}}}
        return day.model_dump(exclude={"customers": unplanned, "box_types": unplanned, "doubts": True})

    with pytest.warns(InputWarning, match="none of its cells fits"):
        day = stowroute.read(folder(tmp_path, plain(kind), **{table: with_column(title, cell)}))
    assert meaning(day) == meaning(plain(kind))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [("yes,yes", "yes,maybe", r"column G \(collect\): should be yes or no"), ("collect", "colect", "mean 'collect'")],
)
def test_a_slip_does_not_turn_a_collection_into_a_delivery(old, new, fault, tmp_path):
    with pytest.raises(InputError, match=fault):
        stowroute.read(folder(tmp_path, Instance(**PALLET_DAY), orders=lambda text: text.replace(old, new, 1)))


def test_a_fault_in_a_collected_line_names_its_cell(tmp_path):
    edit = {"orders": lambda text: text.replace("C,cage,1,", "C,cage,-1,")}
    with pytest.raises(InputError, match=r"orders.csv, row 5, column C \(count\)"):
        stowroute.read(folder(tmp_path, Instance(**PALLET_DAY), **edit))


def export(path, head, *rows, cargo="weight", columns=(), **tables):
    text = "\n".join([f"Customer,Lat,Lon,{head}", *(f"{row[0]},53.81,-1.5{row[1:]}" for row in rows)])
    (path / "orders.csv").write_text(text)
    return stowroute.read(path / "orders.csv", setup=write_setup(path / "setup", cargo, columns, **tables))


def weights(day):
    return [(customer.weight, customer.collect and customer.collect.weight) for customer in day.customers]


@pytest.mark.parametrize(
    ("title", "out", "back"), [("Type", "Delivery", "Return"), ("Job type", "DROP", "Pick-up"), ("Is return", "", "Y")]
)
def test_a_row_that_says_so_is_a_collection(tmp_path, title, out, back):
    with pytest.warns(InputWarning, match="2 rows are collections"):
        day = export(tmp_path, f"Line weight,{title}", f"A,5,{out}", f"A,7,{back}", f"B,3,{back}", f"C,2,{out}")
    assert weights(day) == [(5, 7), (None, 3), (2, None)]
    proposed = {row[0]: row for row in Starter(tmp_path / "orders.csv", None).tables["columns"].rows}
    assert proposed[title][1] == "collect"


@pytest.mark.parametrize(("title", "first", "last"), [("Delivery method", "Courier", "Pickup"), ("Returns", "0", "4")])
def test_what_may_be_a_collection_is_doubted_and_asked_about(tmp_path, title, first, last):
    rows = [*(f"A,{number},{first}" for number in range(1, 60)), f"B,3,{last}"]
    with pytest.warns(InputWarning, match=f"'{title}' is not planned with"):
        day = export(tmp_path, f"Line weight,{title}", *rows)
    assert len(day.doubts) == 1 and weights(day)[1] == (3, None)
    assert Starter(tmp_path / "orders.csv", None).tables["columns"].rows[-1][1] == "?"
    assert export(tmp_path, f"Line weight,{title}", *rows, columns=[f"{title},detail,"]).doubts == ()


@pytest.mark.parametrize(
    ("title", "fitting", "other"), [("Order type", "Return", "Exchange"), ("Collect", "no", "maybe")]
)
def test_a_row_that_is_neither_is_refused(tmp_path, title, fitting, other):
    with pytest.raises(InputError, match=f"row 3, column E .collect.: should be yes or no.*'{other}'"):
        export(tmp_path, f"Line weight,{title}", f"A,1,{fitting}", f"B,3,{other}")


def test_collected_weights_add_up_unless_they_repeat(tmp_path):
    head = "Line weight,Pickup weight (g)"
    assert weights(export(tmp_path, head, "A,5,1000", "A,7,2000", "B,,4000")) == [(12, 3), (None, 4)]
    with pytest.warns(InputWarning, match="counted once"):
        assert weights(export(tmp_path, head, "A,5,1000", "A,7,1000", "B,1,")) == [(12, 1), (1, None)]


def test_collected_pallets_take_floor_and_loose_returns_do_not(tmp_path):
    head = "Zone,Qty,Line weight,Line volume,Return qty,Cages to collect"
    with pytest.warns(InputWarning, match="takes no floor"):
        day = export(tmp_path, head, "A,chilled,4,20,40,1,", "B,ambient,,,,,2", cargo="pallets")
    first, second = day.customers
    assert (first.goods[0].count, first.collect) == (4, stowroute.Collection(weight=5, volume=10))
    assert (second.goods, second.collect.goods) == (
        (),
        (stowroute.Goods(product="ambient", count=2, weight=0, ready=True),),
    )


def test_boxes_are_collected_and_keep_their_marks(tmp_path):
    head = "SKU,Qty,Qty to collect,Unit weight,Dimensions,This way up,Do not stack,Max top load (g)"
    rows = "A,TV,2,1,9,90x20x60,yes,yes,", "A,RUG,1,,4,150x20x20,no,no,8000", "B,TV,0,3,9,90x20x60,yes,yes,"
    day = export(tmp_path, head, *rows, cargo="boxes")
    assert [(kind.rotate, kind.max_top_load, kind.weight) for kind in day.box_types] == [
        ("upright", 0, 9),
        ("any", 8, 4),
    ]
    counts = [[[line.count for line in lines] for lines in (c.boxes, c.collect.boxes)] for c in day.customers]
    assert counts == [[[2, 1], [1]], [[], [3]]]


def test_a_list_of_boxes_to_pack_needs_no_customer_or_place(tmp_path):
    (path := tmp_path / "list.csv").write_text("SKU,Qty,Unit weight,Length,Width,Height,Vertical\nX,5,2,30,20,10,W/H\n")
    day = stowroute.read(
        path, setup=write_setup(tmp_path / "setup", "boxes", settings="setting,value\nunits.length,cm")
    )
    assert (day.has_places, day.customers[0].boxes[0].count, day.box_types[0].vertical) == (
        False,
        5,
        ("width", "height"),
    )


def test_a_setups_own_column_stays_a_detail(tmp_path):
    kinds = "id,length,width,height,weight,Vertical\nTV,90,20,60,9,retail\n"
    with pytest.warns(InputWarning, match="none of its cells fits vertical"):
        day = export(tmp_path, "SKU,Qty", "A,TV,2", cargo="boxes", box_types=kinds)
    assert (day.box_types[0].vertical, dict(day.box_types[0].details)) == (None, {"Vertical": "retail"})
