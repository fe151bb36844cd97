"""Public orders of cartons, each as a day with one customer and a lorry that has room for all its pallets."""

import csv
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from stowroute import Instance

EURO_PALLET, ROLL_CAGE = (1200, 800), (800, 700)  # mm
ANY_HEIGHT = 6000

Carton = tuple[str, float, float, float, float]  # its article, length, width, height and weight


def _day(name: str, lines: Iterable[tuple[Carton, int]], deck: tuple[int, int], height: int, **rules: Any) -> Instance:
    counts: Counter[Carton] = Counter()
    for carton, count in lines:
        counts[carton] += count
    fields = ("id", "length", "width", "height", "weight")
    return Instance(
        name=name,
        customers=[{"id": name, "goods": [{"product": "dry", "type": c[0], "count": n} for c, n in counts.items()]}],
        box_types=[dict(zip(fields, carton, strict=True)) for carton in counts],
        pallet_types=[{"product": "dry", "length": deck[0], "width": deck[1], "max_height": height}],
        vehicle_types=[{"id": "trailer", "length": 13600, "width": 2450, "fixed_cost": 1}],
        rules=rules,
    )


def _line(row: dict[str, str], article: str, per_kg: int) -> tuple[Carton, int]:
    length, width, height, weight = (float(row[name]) for name in ("Length", "Width", "Height", "Weight"))
    return (row[article], length, width, height, weight / per_kg), int(row["Quantity"])


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def ananno(folder: Path, **rules: Any) -> Iterator[Instance]:
    orders = defaultdict(list)
    for row in _rows(folder / "ananno.csv"):
        orders[row["Order"]].append(_line(row, "Product", 1))
    return (_day(name, lines, EURO_PALLET, 1400, **rules) for name, lines in orders.items())


def warehouse(folder: Path, **rules: Any) -> Iterator[Instance]:
    for path in sorted((folder / "warehouse").glob("*.csv"), key=lambda path: int(path.stem)):
        yield _day(path.stem, (_line(row, "SKU", 1000) for row in _rows(path)), EURO_PALLET, ANY_HEIGHT, **rules)


def bed_bpp(folder: Path, **rules: Any) -> Iterator[Instance]:
    fields = ("article", "length/mm", "width/mm", "height/mm", "weight/kg")
    for name, order in json.loads((folder / "bed-bpp-5.json").read_text("utf-8")).items():
        lines = ((tuple(item[field] for field in fields), 1) for item in order["item_sequence"].values())
        deck = EURO_PALLET if order["properties"]["target"] == "euro-pallet" else ROLL_CAGE
        yield _day(name, lines, deck, 2000, **rules)
