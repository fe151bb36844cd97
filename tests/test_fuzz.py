"""Any input gives a result or our own input error. `--trials 0:300` is the long run."""

import copy
import csv
import io
import json
import random
import re
import zipfile
from contextlib import suppress
from functools import partial

import pytest

import stowroute
from stowroute import InputError
from stowroute.formats.starter import Starter
from stowroute.reports import summary
from tests.builders import CONTROL_RULES, DATA, FIVE, ROOT, featured_day, fields, ruled_box_day, with_control
from tests.formats.exported import SETTINGS, SYSTEMS, write_export, write_setup
from tests.formats.loads import BOX_DAY, CARTON_DAY, PALLET_DAY, WEIGHT_DAY
from tests.formats.working_days import with_working_day
from tests.reports import loads

TRIALS = 3
pytestmark = pytest.mark.filterwarnings("ignore")
NUMBERS = [0, 1, -1, 0.5, 3, 1e-300, 1e-7, 1e-3, 1e4, 1e9, 10**12, 1e15]
VALUES = [
    *NUMBERS,
    10**400,
    float("nan"),
    float("inf"),
    None,
    True,
    "",
    "1",
    "x",
    "\ud800",
    "\x00",
    [],
    {},
    [[]],
    [0, 0],
    [{}],
]
WORDS = [
    "",
    " ",
    "x",
    "-1",
    "0",
    "0.5",
    "1e99",
    "1e999",
    "9" * 30,
    "nan",
    "1,250",
    "7:30",
    "99:99",
    "٣",
    "²",
    "%",
    "mph",
]
WORDS += [
    '"',
    ",",
    ";",
    "\t",
    "\n",
    ":",
    "[",
    "[1]",
    "[[]]",
    "{",
    "=A1",
    "<",
    "id",
    "to",
    "no road",
    "1000000000",
    "EOF",
    "8:00-",
    "9-8; 1-2",
    "-",
]


def mutated_data(data, rng, values=VALUES):
    data, slots = copy.deepcopy(data), []

    def walk(holder):
        for key in holder if isinstance(holder, dict) else range(len(holder)) if isinstance(holder, list) else ():
            slots.append((holder, key))
            walk(holder[key])

    walk(data)
    if values is NUMBERS:
        slots = [(holder, key) for holder, key in slots if type(holder[key]) in (int, float)]
    for holder, key in rng.sample(slots, rng.choice([1, 1, 2, 4])):
        with suppress(LookupError):
            luck, (other, other_key) = rng.random(), rng.choice(slots)
            if luck < 0.15 and values is VALUES:
                del holder[key]
            else:
                holder[key] = copy.deepcopy(other[other_key] if luck < 0.35 else rng.choice(values))
    return json.dumps(data).encode()


def mutated_text(data, rng):
    parts = re.split(rb"([\s,<>\"]+)", data)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, luck = rng.randrange(len(parts)), rng.random()
        if luck < 0.6:
            parts[at] = rng.choice(WORDS).encode()
        elif luck < 0.75:
            parts[at] = rng.choice(parts)
        elif luck < 0.95:
            parts[at : at + rng.randint(1, 30)] = [b""] if luck < 0.85 else parts[at : at + 30] * 2
        else:
            parts[at:] = [rng.randbytes(rng.randint(0, 3))]
    return b"".join(parts)


def survives(path, data, use):
    path.write_bytes(data)
    try:
        use(path)
    except InputError as error:
        assert error.faults and all(error.faults) and "<unread>" not in str(error)


def days(trial):
    return [
        stowroute.Instance(**(BOX_DAY, PALLET_DAY, WEIGHT_DAY)[trial % 3]),
        stowroute.read(FIVE),
        featured_day(trial, 4),
        ruled_box_day(trial),
        stowroute.read(ROOT / "examples/template-boxes.json"),
        with_working_day(featured_day(trial, 4), trial),
    ]


def test_json_instances(trial, tmp_path):
    rng = random.Random(trial)
    for day in map(fields, days(trial)):
        for _ in range(40):
            survives(tmp_path / "day", mutated_data(day, rng), stowroute.read)
            survives(tmp_path / "day", mutated_text(json.dumps(day).encode(), rng), stowroute.read)


@pytest.mark.long
def test_whatever_is_read_can_be_solved(trial, tmp_path):
    def solve(path):
        day = stowroute.read(path)
        plan = stowroute.solve(day, 0.3, method=rng.choice(["auto", "lns"]), iterations=30, workers=1)
        stowroute.write(plan, tmp_path / "plan.json")
        assert stowroute.check(day, stowroute.read_plan(tmp_path / "plan.json")) == []
        stowroute.report(day, plan, tmp_path / "plan.html")

    rng = random.Random(trial)
    for day in map(fields, days(trial)):
        for _ in range(3):
            survives(tmp_path / "day", mutated_data(day, rng, NUMBERS), solve)


def test_text_formats(trial, tmp_path):
    rng = random.Random(trial)
    for source in sorted({*DATA.glob("tiny*"), *DATA.glob("*.vrp")}):
        for _ in range(60):
            survives(tmp_path / "day", mutated_text(source.read_bytes(), rng), stowroute.read)


def test_container_files(trial, tmp_path):
    rng, clean = random.Random(trial), (DATA / "containers.txt").read_bytes()
    for _ in range(60):
        survives(tmp_path / "day", mutated_text(clean, rng), lambda path: stowroute.read(path, problem=1))


@pytest.mark.long(quick=1)
def test_csv_folders(trial, tmp_path):
    rng = random.Random(trial)
    for number, day in enumerate(days(trial)):
        stowroute.write(day, folder := tmp_path / str(number), format="csv")
        for file in rng.choices(sorted(folder.glob("*.csv")), k=20):
            clean = file.read_bytes()
            survives(file, mutated_text(clean, rng), lambda path: stowroute.read(path.parent))
            file.write_bytes(clean)


def test_csv_folders_with_the_settings_of_the_first_release(trial, tmp_path):
    rng = random.Random(trial)
    stowroute.write(days(trial)[-1], tmp_path, format="csv")
    settings = tmp_path / "settings.csv"
    settings.write_bytes(settings.read_bytes() + b"working_day,no,\nload_columns,no,\nencoding,cp1251,\n")
    for file in rng.choices(sorted(tmp_path.glob("*.csv")), k=30):
        clean = file.read_bytes()
        survives(file, mutated_text(clean, rng), lambda path: stowroute.read(path.parent))
        file.write_bytes(clean)


@pytest.mark.long(quick=1)
def test_exports_and_their_setups(trial, tmp_path):
    def use(_):
        Starter(export, None)
        stowroute.read(export, setup=setup)

    rng = random.Random(trial)
    for system in SYSTEMS.values():
        export = write_export(tmp_path / "orders.csv", system.rows(), system.delimiter)
        setup = write_setup(tmp_path / system.cargo, system.cargo, system.asked)
        for file in rng.choices([export, *sorted(setup.iterdir())[:3]], [6, 1, 1, 1], k=5):
            clean = file.read_bytes()
            survives(file, mutated_text(clean, rng), use)
            file.write_bytes(clean)
        for _ in range(5):
            rows = system.rows()
            for row in rng.sample(rows, rng.choice([1, 2, 6])):
                row[rng.randrange(len(row))] = rng.choice([*WORDS, *NUMBERS, "5 kg", "$1", "Total", "1e308"])
            survives(export, write_export(export, rows, system.delimiter).read_bytes(), use)


def test_exports_that_collect(trial, tmp_path):
    rng, export = random.Random(trial), tmp_path / "orders.csv"
    head = (
        "Customer,Lat,Lon,SKU,Zone,Qty,Unit weight,Dimensions,Type,Return qty,Collect pallets,Collect weight,Stackable"
    )
    rows = ["A,53.8,-1.5,X,ambient,2,9,9x9x9,Delivery,1,,,no", "A,53.8,-1.5,Y,chilled,1,4,5x5x5,Return,,1,5,yes"]
    for cargo in ("pallets", "boxes", "weight"):
        setup = write_setup(tmp_path / cargo, cargo)
        for _ in range(8):
            cells = [row.split(",") for row in (head, *rows)]
            for _ in range(rng.choice([1, 2, 4])):
                rng.choice(cells[1:])[rng.randrange(len(cells[0]))] = rng.choice([*WORDS, *NUMBERS, "", "", "Pickup"])
            if cargo == "weight":
                cells = [row[:7] + row[8:] for row in cells]
            survives(export, write_export(export, cells).read_bytes(), partial(stowroute.read, setup=setup))


def test_exports_with_transfers_and_cartons(trial, tmp_path):
    def use(path):
        Starter(path, None)
        stowroute.read(path, setup=setup)

    rng, export = random.Random(trial), tmp_path / "orders.csv"
    head = "Order,Customer,Lat,Lon,Type,Transfer to,Status,Return qty,SKU,Zone,Qty,Unit weight,Upright,Dims"
    rows = [
        "1,A,53.8,-1.5,Pickup,,Open,,X,ambient,2,9,y,9x9x9",
        "1,B,53.7,-1.5,Delivery,,,,X,ambient,2,9,y,9x9x9",
        "2,A,53.8,-1.5,Pickup,B,,,Y,chilled,1,4,,5x5x5",
        "3,B,53.7,-1.5,Delivery,,,,Y,chilled,1,4,,5x5x5",
        "3,C,53.6,-1.5,Delivery,,,,Z,ambient,2,30,n,220x90x20",
    ]
    words = [*WORDS, *NUMBERS, *["", "A", "B", "Pickup", "Delivery", "Void", "1", "X", "0x0x0"] * 4]
    for cargo, width in (("pallets", 14), ("boxes", 14), ("weight", 12)):
        setup = write_setup(tmp_path / cargo, cargo)
        for _ in range(15):
            cells = [row.split(",")[:width] for row in (head, *rows)]
            for _ in range(rng.choice([1, 2, 4])):
                rng.choice(cells[1:])[rng.randrange(width)] = rng.choice(words)
            survives(export, write_export(export, cells).read_bytes(), use)


def test_cartons_zones_and_transfers(trial, tmp_path):
    rng = random.Random(trial)
    for _ in range(40):
        survives(tmp_path / "day.json", mutated_data(CARTON_DAY, rng), stowroute.read)
    stowroute.write(stowroute.Instance(**CARTON_DAY), folder := tmp_path / "day", format="csv")
    for file in rng.choices(sorted(folder.glob("*.csv")), k=20):
        clean = file.read_bytes()
        survives(file, mutated_text(clean, rng), lambda path: stowroute.read(path.parent))
        file.write_bytes(clean)


def test_statuses_ranks_marks_and_loose_goods(trial, tmp_path):
    def use(path):
        Starter(path, None)
        stowroute.read(path, setup=setup)

    rng, export = random.Random(trial), tmp_path / "orders.csv"
    head = "Customer,Lat,Lon,SKU,Zone,Weight,Status,Cancelled,priority_rank,Floor only,Rotatable,Delivery date,Qty,Dims"
    rows = [
        "A,53.8,-1.5,X,ambient,9,Open,no,1,yes,no,2026-03-02,1,9x9x9",
        "B,53.7,-1.5,Y,chilled,4,Void,,2,,y,,1,5x5x5",
    ]
    for cargo, width in (("pallets", 12), ("pallets", 13), ("boxes", 14), ("weight", 13)):
        kinds = {"pallet_types": "product,length,width\nambient,80,72\nchilled,80,72"} if cargo == "pallets" else {}
        setup = write_setup(tmp_path / cargo, cargo, **kinds)
        for _ in range(8):
            cells = [row.split(",")[:width] for row in (head, *rows)]
            for _ in range(rng.choice([1, 2, 4])):
                rng.choice(cells[1:])[rng.randrange(width)] = rng.choice([*WORDS, *NUMBERS, "", "", "Open"])
            survives(export, write_export(export, cells).read_bytes(), use)


def test_a_planners_rules(trial, tmp_path):
    rng = random.Random(trial)
    day = fields(stowroute.Instance(**WEIGHT_DAY))
    day = with_control(day | {"costs": day.get("costs", {})}, rng, CONTROL_RULES, share=0.6)
    day["customers"][0]["lines"] = [{"product": "dry", "count": 2, "weight": 3, "details": {"order": "7"}}]
    for kind in day["vehicle_types"]:
        kind |= {"drivers": dict.fromkeys(kind["names"], "A")} if "names" in kind else {}
    for _ in range(40):
        survives(tmp_path / "day.json", mutated_data(day, rng), stowroute.read)
    stowroute.write(stowroute.Instance(**day), folder := tmp_path / "day", format="csv")
    for file in rng.choices(sorted(folder.glob("*.csv")), k=30):
        clean = file.read_bytes()
        survives(file, mutated_text(clean, rng), lambda path: stowroute.read(path.parent))
        file.write_bytes(clean)


def test_exports_with_a_planners_rules(trial, tmp_path):
    def use(path):
        Starter(path, None)
        stowroute.read(path, setup=setup)

    rng, export = random.Random(trial), tmp_path / "orders.csv"
    head = "Customer,Lat,Lon,Kg,Locked vehicle,Usual driver,Position,Last stop,Together with,Before,Site group,Needs"
    rows = ["A,53.8,-1.5,9,V1,,first,,B,C,,lift", "A,53.8,-1.5,1,,,,,,B,,fridge", "B,53.8,-1.5,4,,Ann,,y,,,S,"]
    for _ in range(20):
        cells = [row.split(",") for row in (head, *rows)]
        for _ in range(rng.choice([1, 2, 4])):
            rng.choice(cells[1:])[rng.randrange(len(cells[0]))] = rng.choice([*WORDS, *NUMBERS, "A", "B", "last"])
        pace = f"{rng.choice(['2 min', '2 min', *WORDS])} per {rng.choice(['100 kg', 'kg', *WORDS])}"
        pace = f"service_time.{rng.choice(['item', 'weight'])},{pace}" * (rng.random() < 0.4)
        named = "name,type,driver\nV1,van,\nV2,van,Ann"
        setup = write_setup(tmp_path / "setup", "weight", named_vehicles=named, settings=SETTINGS + pace)
        survives(export, write_export(export, cells).read_bytes(), use)


def test_workbooks(trial, tmp_path):
    rng = random.Random(trial)
    stowroute.write(days(trial)[-trial % 6 - 1], clean := tmp_path / "clean.xlsx")
    with zipfile.ZipFile(clean) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheets = [name for name in parts if "worksheets/sheet" in name]
    for _ in range(15):
        name, cell = rng.choice(sheets), rng.choice([*map(str, NUMBERS), "1e999", "45000.5", "9" * 400]).encode()
        spoilt = re.sub(
            rb"<v>[^<]*", lambda old, cell=cell: old[0] if rng.random() > 0.05 else b"<v>" + cell, parts[name]
        )
        if rng.random() < 0.5:
            spoilt = mutated_text(parts[name := rng.choice(list(parts))], rng)
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as book:
            for part, data in (parts | {name: spoilt}).items():
                book.writestr(part, data)
        survives(tmp_path / "day", packed.getvalue(), stowroute.read)
    survives(tmp_path / "day", mutated_text(clean.read_bytes(), rng), stowroute.read)


@pytest.mark.parametrize("name", ["strict-ooxml.xlsx", "pallets.ods"])
def test_other_zipped_workbooks(trial, name, tmp_path):
    rng = random.Random(trial)
    with zipfile.ZipFile(DATA / name) as book:
        parts = {part: book.read(part) for part in book.namelist()}
    for _ in range(10):
        spoilt = rng.choice([part for part in parts if re.search("content.xml|workbook.xml|sheets/sheet", part)])
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as book:
            for part, data in (parts | {spoilt: mutated_text(parts[spoilt], rng)}).items():
                book.writestr(part, data)
        survives(tmp_path / "day", packed.getvalue(), stowroute.read)


def test_xls_workbooks(trial, tmp_path):
    rng = random.Random(trial)
    for _ in range(30):
        data = bytearray((DATA / "pallets.xls").read_bytes())
        for _ in range(rng.choice([1, 5, 30])):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 127, 255, rng.randrange(256)])
        survives(tmp_path / "day", data, stowroute.read)


@pytest.mark.long(quick=1)
def test_plans_and_routes(trial, planned, tmp_path):
    def judge(path):
        stowroute.read_routes(path, day)

    def show(path):
        plan = stowroute.read_plan(path, day)
        stowroute.check(day, plan)
        stowroute.report(day, plan, tmp_path / f"plan.{rng.choices(['html', 'xlsx', 'pdf', 'svg'], [30, 8, 1, 1])[0]}")
        if rng.random() < 0.2:
            stowroute.replan(day, plan, 0.2, loaded=[1], iterations=5, method="lns")

    rng, krebs = random.Random(trial), stowroute.read(DATA / "tiny-krebs.txt")
    for day, plan in planned.values():  # noqa: B007 (the two functions above read it)
        for _ in range(12):
            for use in (judge, show):
                survives(tmp_path / "plan", mutated_data(fields(plan), rng, rng.choice([VALUES, NUMBERS])), use)
    steps = [{"type": "start", "load": [2]}, {"type": "job", "id": 1, "load": [0]}]
    steps += [{"type": "pickup", "id": 2}, {"type": "delivery", "id": 3}] * (trial % 2)
    day, vroom = krebs, {"code": 0, "summary": {"pickup": [0]}, "routes": [{"pickup": [0], "steps": steps}]}
    stowroute.write(
        stowroute.solve(day, method="lns", iterations=5), clean := tmp_path / "clean", format="krebs", instance=day
    )
    for _ in range(20):
        survives(tmp_path / "plan", mutated_text(clean.read_bytes(), rng), show)
        survives(tmp_path / "plan", mutated_data(rng.choice([vroom, [["1", 2], ["3"], ["4"]]]), rng), judge)
        survives(tmp_path / "plan", mutated_text(rng.choice([b"Route #1: 1 2\nCost 5\n", b"1, 2\n3\n"]), rng), judge)


def test_edited_reports(trial, planned, tmp_path):
    rng = random.Random(trial)
    for day, plan in planned.values():
        stowroute.report(day, plan, clean := tmp_path / "clean.csv")
        judge = partial(stowroute.read_routes, instance=day)
        for _ in range(10):
            survives(tmp_path / "plan", mutated_text(clean.read_bytes(), rng), judge)
            rows = list(csv.reader(io.StringIO(clean.read_text("utf-8-sig"))))
            for row in rng.choices(rows[1:], k=rng.choice([1, 2, 6])):
                row[rng.randrange(len(row))] = rng.choice([*WORDS, *NUMBERS, *[1, 2, ""] * 15])
            survives(tmp_path / "plan", write_export(tmp_path / "edited.csv", rows).read_bytes(), judge)


@pytest.mark.long(quick=1)
def test_plans_that_collect_stack_or_pack(trial, tmp_path):
    def show(path):
        plan = stowroute.read_plan(path, day)
        stowroute.report(
            day,
            plan,
            tmp_path / f"plan.{rng.choices(['html', 'xlsx', 'csv', 'pdf', 'svg', 'zip'], [30, 9, 9, 1, 1, 9])[0]}",
        )
        summary.of_plan(day, plan)
        stowroute.to_frames(day, plan)

    rng = random.Random(trial)
    for day, plan in (loads.stacked(), loads.swapped(), loads.shared(), loads.packed(2, 2, 2)):  # noqa: B007 (show reads it)
        for _ in range(12):
            survives(tmp_path / "plan", mutated_data(fields(plan), rng, rng.choice([VALUES, NUMBERS])), show)
