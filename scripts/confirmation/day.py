"""A Gendreau instance, from a file in the format of Krebs et al."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

SECTIONS = ("VEHICLE", "CUSTOMERS", "ITEMS", "DEMANDS")

Route = tuple[int, ...]  # customers in the order of their visits, from 1


class Box(NamedTuple):
    length: int
    width: int
    height: int
    fragile: bool


@dataclass(frozen=True)
class Day:
    """The lists are by place, and place 0 is the depot."""

    vehicles: int
    payload: float
    hold: tuple[int, int, int]
    points: list[tuple[float, float]]
    weights: list[float]
    boxes: list[list[Box]]

    @property
    def customers(self) -> range:
        return range(1, len(self.points))

    def distance(self, start: int, end: int) -> float:
        return math.dist(self.points[start], self.points[end])

    def length(self, route: Route) -> float:
        return sum(self.distance(start, end) for start, end in pairwise((0, *route, 0)))

    def volume(self, customer: int) -> int:
        return sum(box.length * box.width * box.height for box in self.boxes[customer])


def read(path: Path) -> Day:
    try:
        return _parsed(path.read_text("utf-8"))
    except (OSError, ValueError, LookupError) as error:
        raise SystemExit(f"{path}: cannot be read as a Gendreau instance: {error}") from None


def _parsed(text: str) -> Day:
    rows: dict[str, list[list[str]]] = {name: [] for name in ("", *SECTIONS)}
    section = ""
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] in SECTIONS:
            section = words[0]
        else:
            rows[section].append(words)
    settings = {words[0]: words[-1] for words in rows[""] + rows["VEHICLE"]}
    if settings["TimeWindows"] != "0":
        raise ValueError("it has time windows")
    kinds = {row[0]: Box(int(row[1]), int(row[2]), int(row[3]), row[5] == "1") for row in rows["ITEMS"][1:]}
    orders = {
        row[0]: [kinds[kind] for kind, count in zip(row[1::2], row[2::2], strict=True) for _ in range(int(count))]
        for row in rows["DEMANDS"][1:]
    }
    depot, *customers = rows["CUSTOMERS"][1:]
    if len(customers) != int(settings["Number_of_Customers"]):
        raise ValueError(f"it lists {len(customers)} of its {settings['Number_of_Customers']} customers")
    length, width, height = (int(settings[f"CargoSpace_{side}"]) for side in ("Length", "Width", "Height"))
    return Day(
        vehicles=int(settings["Number_of_Vehicles"]),
        payload=float(settings["Mass_Capacity"]),
        hold=(length, width, height),
        points=[(float(row[1]), float(row[2])) for row in (depot, *customers)],
        weights=[0.0, *(float(row[7]) for row in customers)],
        boxes=[[], *(orders[row[0]] for row in customers)],
    )
