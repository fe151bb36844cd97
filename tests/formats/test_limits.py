import json
import re
import zipfile

import pytest

import stowroute
from stowroute import InputError, Instance
from stowroute.instances import limits
from tests.builders import FIVE, ROOT, fields

BOXES = ROOT / "examples/template-boxes.json"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "[" * 100_000, "100,000 levels of nesting; the limit is 16"),
        (lambda: '{"customers": [' + "{}," * limits.MOST_RECORDS + "{}]}", "objects and lists; the limit"),
        (lambda: json.dumps({"customers": [{}] * 50_001}), "customers: has 50,001 customers; the limit is 50,000"),
        (lambda: json.dumps({"customers": [{"goods": [0] * 200_001}]}), "200,001 order lines"),
        (lambda: json.dumps({"customers": [], "vehicle_types": [0] * 1001}), "1,001 vehicle types"),
        (lambda: "x\n" * 250_001, "250,001 lines"),
        (lambda: "DIMENSION : 1000000000\nNODE_COORD_SECTION\n1 0 0", "999,999,999 customers"),
    ],
)
def test_a_file_past_a_limit(content, message, tmp_path):
    (path := tmp_path / "day").write_text(content())
    with pytest.raises(InputError, match=message):
        stowroute.read(path)


def test_brackets_in_a_name_are_not_nesting(five, tmp_path):
    stowroute.write(day := Instance(**fields(five) | {"name": '\\"' + "[{" * 50 + "\\"}), tmp_path / "day.json")
    assert stowroute.read(tmp_path / "day.json") == day


def test_sizes_are_checked_before_reading_or_unpacking(five, tmp_path):
    with (path := tmp_path / "day.json").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 400 MB"):
        stowroute.read(path)
    stowroute.write(five, path := tmp_path / "day.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/padding.xml", bytes(limits.MOST_TABLE_BYTES))
    with pytest.raises(InputError, match="200 MB when unpacked"):
        stowroute.read(path)


@pytest.mark.parametrize(
    ("path", "change", "message"),
    [
        (BOXES, {"customers.1.boxes.0.count": 3 * 10**9}, "'Old Town Shop'.*the day has 3,000,000,025 boxes"),
        (
            FIVE,
            {"customers.0.goods.0.count": 10**9, "customers.0.goods.0.ready": True},
            "pallets; the limit is 250,000",
        ),
        (FIVE, {"customers.0.goods.0.count": 10**13}, "items; the limit is 1,000,000,000,000"),
        (FIVE, {"customers.0.service": 1e16}, "customers.0.service.*less than or equal"),
    ],
)
def test_a_number_past_a_limit(path, change, message):
    with pytest.raises(InputError, match=message):
        stowroute.read(path, overrides=change)


def test_billions_of_small_items_are_only_counted(tmp_path):
    day = stowroute.read(FIVE, overrides={"customers.*.goods.*.count": 7 * 10**9})
    plan = stowroute.solve(day)
    stowroute.report(day, plan, tmp_path / "plan.html")
    assert plan.status == "optimal"
    picked = sum(pick.count for route in plan.routes for pallet in route.pallets for pick in pallet.goods)
    assert picked == 7 * 10**9 * sum(len(customer.goods) for customer in day.customers)


def test_faults_in_fields_and_between_them_come_together():
    changes = {"customers.0.service": -1, "customers.1.id": "1", "customers.2.goods.0.product": "ambiant"}
    with pytest.raises(InputError) as caught:
        stowroute.read(FIVE, overrides=changes)
    assert [fault.split()[0].rstrip(":") for fault in caught.value.faults] == list(changes)


def test_the_manual_states_each_limit():
    stated = {
        int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", (ROOT / "docs/limits.md").read_text("utf-8"))
    }
    for name, value in vars(limits).items():
        if name.startswith("MOST_"):
            values = (
                value.values() if isinstance(value, dict) else [value // limits.MEGABYTE if "BYTES" in name else value]
            )
            assert set(values) <= stated, name


def test_a_wheelbase_in_metres_beside_a_hold_in_centimetres():
    axles = {"wheelbase": 4.2, "front_axle_to_hold": 1, "max_front_axle": 4000, "max_rear_axle": 8000}
    with pytest.raises(InputError, match=r"wheelbase .*same unit"):
        stowroute.read(BOXES, overrides={f"vehicle_types.*.{k}": v for k, v in axles.items()} | {"rules.axles": True})


def test_countless_faults_are_cut_short(five, tmp_path):
    with pytest.raises(InputError) as caught:
        Instance(**fields(five) | {"travel": {"distance": [["x"] * 500] * 6}})
    assert len(caught.value.faults) == 6
    stowroute.write(five, tmp_path, format="csv")
    with (tmp_path / "orders.csv").open("a") as orders:
        orders.write("1,ambient,x,x,x\n" * 5000)
    with pytest.raises(InputError, match="and 800 more faults"):
        stowroute.read(tmp_path)


def test_too_many_customers_in_a_table(five, tmp_path):
    stowroute.write(five, tmp_path, format="csv")
    with (tmp_path / "customers.csv").open("a") as customers:
        customers.write("x\n" * 50_100)
    with pytest.raises(InputError, match=r"customers\.csv: is past the limit of 50,000 customers"):
        stowroute.read(tmp_path)


def test_a_plan_cannot_give_the_validator_a_boundless_load(planned):
    plan = fields(planned["boxes"][1])
    plan["routes"][0]["boxes"] = plan["routes"][0]["boxes"][:1] * 50_001
    with pytest.raises(InputError, match="boxes: should have no more than 50000 entries, not 50001"):
        stowroute.Plan(**plan)
