"""Writes the workbooks in examples/ again: the two templates, the set-up for orders.csv, and the files of morning/.

python scripts/examples.py
"""

import csv
import random
from pathlib import Path

import stowroute
from stowroute.formats.export import write_tables
from stowroute.formats.starter import Starter
from stowroute.formats.tables.sheet import Table
from stowroute.formats.tables.writing import tables_of

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# A template is the plain round in the .json of its name, with what a real day has besides.
REAL_DAY = {
    "rules.split": "forced",
    "vehicle_types.*.shift": [330, 1080],
    "vehicle_types.*.max_duration": 660,
    "vehicle_types.*.rest": {"duration": 45, "after_driving": 270},
    "vehicle_types.0.details": {"driver": "Driver 1"},
    "customers.0.details": {"address": "1 Example Road", "phone": "0117 496 0101", "notes": "Use the side door"},
}
OF_CARGO = {
    "pallets": {
        **{f"pallet_types.{product}.max_weight": 400 for product in ("ambient", "chilled", "frozen")},
        "customers.0.goods.0.details": {"order": "SO-7301", "sku": "A110", "description": "Dry goods"},
    },
    "boxes": {
        "box_types.0.details": {"sku": "FR-185", "description": "Tall fridge"},
        "customers.0.boxes.0.details": {"order": "SO-7301"},
    },
}
SETTINGS = {"name": "A simulated food round", "depot.lat": 51.5012, "depot.lon": -2.6903, "units.cost": "GBP"}

# The simulated morning of the planner's tutorial. Its last lorry is a spare, which has no driver.
LORRIES = {"L1": "Driver A", "L2": "Driver B", "L3": "Driver C", "L4": "Driver D", "L5": None}
LORRY = {"id": "lorry", "count": None, "length": 520, "width": 220, "max_weight": 3200, "fixed_cost": 140}
MORNING = SETTINGS | {"name": "A simulated morning", "service_time.item": "15 s per item"}
HEADER = (
    *("Order No", "Account", "Customer Name", "Address", "Latitude", "Longitude", "Delivery from", "Delivery to"),
    *("Locked vehicle", "First or last", "SKU", "Description", "Temp zone", "Qty", "kg per case", "Litres per case"),
)
ARTICLES = (
    ("A110", "Plain flour 16 kg", "Ambient", 16, 26),
    ("A225", "Rapeseed oil 20 l", "Ambient", 18.6, 25),
    ("A340", "Paper towels x 24", "Ambient", 5.2, 62),
    ("C015", "Whole milk 6 x 2 l", "Chilled", 12.6, 17),
    ("C130", "Salted butter 40 x 250 g", "Chilled", 10.3, 13),
)
DISTRICTS = ("Harbour", "Hill", "Station", "Mill", "Park", "Abbey", "Quay", "Downs")
TRADES = ("Café", "School", "Deli", "Hotel")
WINDOWS = (("07:00", "11:00"), ("08:00", "12:00"), ("07:00", "14:00"), ("09:00", "14:00"))
ONE_ADDRESS = {5: 4, 18: 17}  # each of these accounts is at the address of the other
RULES = {2: ("L1", ""), 9: ("", "first"), 14: ("", "last")}  # an account's locked vehicle, and its position
TODAY, LATE, TOMORROW = range(1, 27), range(27, 30), [n for n in range(1, 33) if n % 6]


def template(cargo: str) -> stowroute.Instance:
    return stowroute.read_instance(EXAMPLES / f"template-{cargo}.json", overrides=REAL_DAY | OF_CARGO[cargo])


def with_settings(tables: dict[str, Table], values: dict[str, object]) -> dict[str, Table]:
    tables["settings"].rows = [[name, values.get(name, value), note] for name, value, note in tables["settings"].rows]
    return tables


def order_rows(account: int, day: int) -> list[tuple[object, ...]]:
    site = ONE_ADDRESS.get(account, account)
    place, order = random.Random(site), random.Random(1000 * day + account)
    customer = (
        *(f"SO-{day}{account:03}", f"C{account:02}", f"{DISTRICTS[account % 8]} {TRADES[(account - 1) // 8]}"),
        *(
            f"{site} Example Road, Bristol",
            round(place.uniform(51.41, 51.53), 4),
            round(place.uniform(-2.68, -2.48), 4),
        ),
        *place.choice(WINDOWS),
        *RULES.get(account, ("", "")),
    )
    articles = sorted(order.sample(ARTICLES, 3))
    return [(*customer, *article[:3], order.randint(4, 14), *article[3:]) for article in articles]


def exports() -> dict[str, list[tuple[object, ...]]]:
    """The rows of each, by its file's name."""
    days = {"orders": (1, TODAY), "late-orders": (1, [*TODAY, *LATE]), "tomorrow": (2, TOMORROW)}
    return {
        f"morning/{name}.csv": [HEADER, *(row for account in accounts for row in order_rows(account, day))]
        for name, (day, accounts) in days.items()
    }


def morning_setup() -> dict[str, Table]:
    setup = Starter(EXAMPLES / "morning/orders.csv", None).tables
    del setup["doubts"]
    vehicles = setup["vehicles"]
    vehicles.rows = [[LORRY.get(name, value) for name, value in zip(vehicles.header, vehicles.rows[0], strict=True)]]
    setup["named_vehicles"].rows = [[name, LORRY["id"], driver] for name, driver in LORRIES.items()]
    return with_settings(setup, MORNING)


def workbooks() -> dict[str, dict[str, Table]]:
    """The tables of each, by its file's name."""
    setup = Starter(EXAMPLES / "orders.csv", None).tables
    del setup["doubts"]
    books = {"depot.xlsx": with_settings(setup, SETTINGS), "morning/depot.xlsx": morning_setup()}
    for cargo in OF_CARGO:
        books[f"template-{cargo}.xlsx"] = tables_of(template(cargo).as_stored(), template=True)
    return books


def main() -> None:
    for name, rows in exports().items():
        with (EXAMPLES / name).open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    for name, tables in workbooks().items():
        write_tables(tables, EXAMPLES / name, "xlsx")


if __name__ == "__main__":
    main()
