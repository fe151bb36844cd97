"""2L-CVRP files (Iori, Salazar-González and Vigo, 2007): rectangles as ready pallets, under straight LIFO."""

from collections import Counter
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.rows import Row, rows_of, sections
from stowroute.instances.records import figure


def recognises(text: str) -> bool:
    return "number of customers" in text[:1000].lower() and "capacity - height - width" in text[:1000].lower()


def parse(text: str) -> dict[str, Any]:
    head, hold, nodes, items = sections(rows_of(text), ("Capacity - height", "Node - x", "Node - number of items"))
    if len(hold) != 1:
        raise InputError("one row of capacity, height and width is expected under its heading")
    capacity, length, width = hold[0].numbers(("capacity", "height", "width"))
    for part, things in ((nodes, "customers with a place"), (items, "customers with a row of items")):
        row, stated = _count(head, "customers")
        row.expect_count(stated, len(part) - 1, things)
    places, sizes = [], dict[str, tuple[float, float]]()
    for node, (row, own) in enumerate(zip(nodes, items, strict=True)):
        row.expect_node(node)
        own.expect_node(node)
        _, x, y, demand = row.numbers(("node", "x", "y", "demand"))
        count = own.whole(1, "the number of items")
        if len(own.words) != 2 + 2 * count:
            raise own.fault(f"{count} items need {2 * count} sizes, not {len(own.words) - 2}")
        if (node and demand and not count) or (not node and (demand or count)):
            raise own.fault("a demand needs at least one item" if node else "the depot has a demand or items")
        goods: list[dict[str, Any]] = []
        pairs = Counter((own.number(at, "h"), own.number(at + 1, "w")) for at in range(2, len(own.words), 2))
        for size, copies in pairs.items():
            sizes[product := "x".join(map(figure, size))] = size
            # The file weighs the whole order, so its first line carries that weight.
            goods.append({"product": product, "count": copies, "weight": 0 if goods else demand, "ready": True})
        places.append({"id": str(node), "x": x, "y": y} | ({"goods": goods} if node else {}))
    row, stated = _count(head, "items")
    row.expect_count(stated, sum(own.whole(1, "the number of items") for own in items), "items")
    vehicle = {"id": "vehicle", "count": _count(head, "vehicles")[1], "length": length, "width": width}
    return {
        "name": " ".join(word for row in head if row.words[0].endswith(":") for word in row.words[1:]) or None,
        "depot": places[0],
        "customers": places[1:],
        "pallet_types": [
            {"product": name, "length": along, "width": across} for name, (along, across) in sizes.items()
        ],
        "vehicle_types": [vehicle | {"max_weight": capacity}],
        "rules": {"unloading": "straight"},
    }


def _count(head: list[Row], things: str) -> tuple[Row, int]:
    for row in head:
        if f"number of {things}" in " ".join(row.words).lower():
            return row, row.whole(0, f"the number of {things}")
    raise InputError(f"the line with the number of {things} is missing")
