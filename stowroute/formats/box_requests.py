"""Pickup and delivery with boxes, in the 3L-PDP files of Männel and Bortfeldt (2015).

The files state no loading rule but fragility. They are given those of the 3L-CVRP, which is the preset `P1`.
"""

import re
from collections import Counter
from typing import Any

from stowroute.formats.presets import AS_PUBLISHED
from stowroute.formats.rows import Row, rows_of
from stowroute.instances.limits import MOST_CUSTOMERS, ensure_within
from stowroute.instances.records import figure

FLEET = ("routes", "requests", "maximum weight", "length", "width", "height")
DEPOT = ("number", "x", "y", "number", "x", "y", "maximum duration", "an unused figure")
BOX = ("length", "width", "height", "fragility")
PICKUP, DELIVERY, WEIGHT, BOXES = 1, 4, 7, 8  # positions in a request's row


def recognises(text: str) -> bool:
    """The fleet's six figures, and then the depot's eight."""
    lines = [" ".join(row.words) for row in rows_of(text[:2000])[:2]]
    return bool(re.fullmatch(r"\d+ \d+( \S+){4}\n0( \S+){7}", "\n".join(lines), re.ASCII))


def parse(text: str) -> dict[str, Any]:
    fleet, depot, *requests = rows_of(text)
    _, _, max_weight, length, width, height = fleet.numbers(FLEET)
    _, x, y, *end, duration, _ = depot.numbers(DEPOT)
    if end != [0, x, y]:
        raise depot.fault("routes should end at the depot where they start")
    fleet.expect_count(fleet.whole(1, "requests"), len(requests), "requests")
    ensure_within(2 * len(requests), MOST_CUSTOMERS, "customers")
    customers, box_types = [], dict[str, dict[str, Any]]()
    for number, row in enumerate(requests, 1):
        row.expect_node(number)
        kinds = _boxes(row)
        box_types |= {kind["id"]: kind for kind in kinds}
        lines = [{"type": name, "count": count} for name, count in Counter(kind["id"] for kind in kinds).items()]
        collect = {"weight": row.number(WEIGHT, "the weight"), "boxes": lines, "to": f"D{number}"}
        customers += [_end(row, f"P{number}", PICKUP) | {"collect": collect}, _end(row, f"D{number}", DELIVERY)]
    hold = {"length": length, "width": width, "height": height, "max_weight": max_weight}
    return {
        "depot": {"id": "0", "x": x, "y": y, "window": [0, duration]},
        "customers": customers,
        "box_types": list(box_types.values()),
        "vehicle_types": [{"id": "vehicle", "count": fleet.whole(0, "routes"), **hold}],
        "rules": dict(AS_PUBLISHED),
    }


def _end(row: Row, name: str, first: int) -> dict[str, Any]:
    return {"id": name} | {key: row.number(at, key) for at, key in enumerate(("x", "y", "service"), first)}


def _boxes(row: Row) -> list[dict[str, Any]]:
    """A type for each box. The file weighs only the whole request."""
    count, given = row.whole(BOXES, "the number of boxes"), len(row.words) - BOXES - 1
    if given != len(BOX) * count:
        raise row.fault(f"{count} boxes need {len(BOX) * count} values, not {given}: {', '.join(BOX)} for each")
    kinds = []
    for first in range(BOXES + 1, len(row.words), len(BOX)):
        *sides, fragile = (row.number(at, name) for at, name in enumerate(BOX, first))
        if fragile not in (0, 1):
            raise row.fault(f"fragility should be 0 or 1, not {figure(fragile)}")
        name = "x".join(map(figure, sides)) + "f" * int(fragile)
        kinds.append({"id": name, **dict(zip(BOX, sides, strict=False)), "weight": 0, "fragile": bool(fragile)})
    return kinds
