"""Writes the workbooks in examples/ again: the two templates, and the set-up for orders.csv.

python scripts/examples.py
"""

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


def template(cargo: str) -> stowroute.Instance:
    return stowroute.read_instance(EXAMPLES / f"template-{cargo}.json", overrides=REAL_DAY | OF_CARGO[cargo])


def with_settings(tables: dict[str, Table], values: dict[str, object]) -> dict[str, Table]:
    tables["settings"].rows = [[name, values.get(name, value), note] for name, value, note in tables["settings"].rows]
    return tables


def workbooks() -> dict[str, dict[str, Table]]:
    """The tables of each, by its file's name."""
    setup = Starter(EXAMPLES / "orders.csv", None).tables
    del setup["doubts"]
    books = {"depot.xlsx": with_settings(setup, SETTINGS)}
    for cargo in OF_CARGO:
        books[f"template-{cargo}.xlsx"] = tables_of(template(cargo).as_stored(), template=True)
    return books


def main() -> None:
    for name, tables in workbooks().items():
        write_tables(tables, EXAMPLES / name, "xlsx")


if __name__ == "__main__":
    main()
