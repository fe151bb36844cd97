"""Writes the workbooks in examples/ again: the two templates, and the set-up for orders.csv.

python scripts/examples.py
"""

from pathlib import Path

import stowroute
from stowroute.formats.export import write_tables
from stowroute.formats.starter import Starter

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


def main() -> None:
    for cargo in OF_CARGO:
        stowroute.write(template(cargo), EXAMPLES / f"template-{cargo}.xlsx")
    tables = Starter(EXAMPLES / "orders.csv", None).tables
    del tables["doubts"]
    tables["settings"].rows = [[name, SETTINGS.get(name, value), note] for name, value, note in tables["settings"].rows]
    write_tables(tables, EXAMPLES / "depot.xlsx", "xlsx")


if __name__ == "__main__":
    main()
