"""The instance text format of Krebs, Ehmke and Koch (2021), in which the public 3L sets are kept."""

import re
from typing import Any

from stowroute.formats.presets import AS_PUBLISHED
from stowroute.formats.rows import Keys, Row, rows_of, sections

CUSTOMER_COLUMNS = ("i", "x", "y", "Demand", "ReadyTime", "DueDate", "ServiceTime", "DemandedMass", "DemandedVolume")
ITEM_COLUMNS = ("Type", "Length", "Width", "Height", "Mass", "Fragility", "LoadBearingStrength")


def recognises(text: str) -> bool:
    return bool(re.search(r"(?mi)^\s*Number_of_(Customers|ItemTypes)\s", text[:2000]))


def parse(text: str) -> dict[str, Any]:
    top, hold, places, items, demands = sections(
        rows_of(text), ("VEHICLE", "CUSTOMERS", "ITEMS", "DEMANDS PER CUSTOMER")
    )
    head, vehicle = Keys(top, "the file's head"), Keys(hold, "VEHICLE")
    places, items = _below_header(places, CUSTOMER_COLUMNS), _below_header(items, ITEM_COLUMNS)
    demands = _below_header(demands, ("i", "Type", "Quantity"))
    head.expect_count("Number_of_Customers", len(places) - 1, "customers")
    head.expect_count("Number_of_Customers", len(demands), "customers under DEMANDS PER CUSTOMER")
    head.expect_count("Number_of_ItemTypes", len(items), "item types")
    timed = _flag(head.row("TimeWindows"), 1, "TimeWindows")
    customers = [_customer(node, *rows, timed) for node, rows in enumerate(zip(places[1:], demands, strict=True), 1)]
    head.expect_count("Number_of_Items", sum(line["count"] for c in customers for line in c["boxes"]), "items")
    sides = {side.lower(): vehicle.number(f"CargoSpace_{side}") for side in ("Length", "Width", "Height")}
    return {
        "name": " ".join(head.row("Name").words[1:]),
        "depot": _place(0, places[0], timed),
        "customers": customers,
        "box_types": [_box_type(row) for row in items],
        "vehicle_types": [
            {
                "id": "vehicle",
                "count": head.whole("Number_of_Vehicles"),
                **sides,
                "max_weight": vehicle.number("Mass_Capacity"),
                **_axles(vehicle),
            }
        ],
        "rules": dict(AS_PUBLISHED),
    }


def _axles(vehicle: Keys) -> dict[str, float]:
    if "wheelbase" not in vehicle.rows or not vehicle.number("Wheelbase"):
        return {}
    wheelbase = vehicle.number("Wheelbase")
    limits = {
        "max_front_axle": vehicle.number("Max_Mass_FrontAxle"),
        "max_rear_axle": vehicle.number("Max_Mass_RearAxle"),
    }
    if "max_mass_traileraxle" not in vehicle.rows:
        return {"wheelbase": wheelbase, "front_axle_to_hold": vehicle.number("Distance_FrontAxle_CargoSpace"), **limits}
    ahead, span = vehicle.number("Distance_Kingpin_RearAxle"), vehicle.number("Distance_Kingpin_TrailerAxle")
    if span <= 0:
        raise vehicle.row("Distance_Kingpin_TrailerAxle").fault("Distance_Kingpin_TrailerAxle should be above 0")
    tractor, trailer = vehicle.number("Mass_Tractor"), vehicle.number("Mass_Trailer")
    on_kingpin = trailer * vehicle.number("Distance_Mass_Trailer_TrailerAxle") / span
    on_front = (on_kingpin * ahead + tractor * vehicle.number("Distance_Mass_Tractor_RearAxle")) / wheelbase
    return limits | {
        "wheelbase": wheelbase,
        "kingpin_to_rear_axle": ahead,
        "kingpin_to_trailer_axle": span,
        "kingpin_to_hold": span - vehicle.number("Distance_CargoSpace_TrailerAxle"),
        "max_trailer_axle": vehicle.number("Max_Mass_TrailerAxle"),
        "empty_front_axle": on_front,
        "empty_rear_axle": tractor + on_kingpin - on_front,
        "empty_trailer_axle": trailer - on_kingpin,
    }


def _below_header(rows: list[Row], columns: tuple[str, ...]) -> list[Row]:
    if rows and [word.lower() for word in rows[0].words] != [column.lower() for column in columns]:
        raise rows[0].fault(f"should be the header {' '.join(columns)}")
    return rows[1:]


def _flag(row: Row, position: int, name: str) -> bool:
    if row.whole(position, name) > 1:
        raise row.fault(f"{name} should be 0 or 1, not {row.words[position]}")
    return bool(row.whole(position, name))


def _place(node: int, row: Row, timed: bool) -> dict[str, Any]:
    _, x, y, _, ready, due, *_ = row.numbers(CUSTOMER_COLUMNS)
    row.expect_node(node)
    return {"id": str(node), "x": x, "y": y} | ({"window": [ready, due]} if timed else {})


def _customer(node: int, row: Row, demand: Row, timed: bool) -> dict[str, Any]:
    place = _place(node, row, timed)
    demand.expect_node(node)
    boxes = [
        {"type": demand.words[at], "count": demand.whole(at + 1, "Quantity")} for at in range(1, len(demand.words), 2)
    ]
    row.expect_count(row.whole(3, "Demand"), sum(line["count"] for line in boxes), f"items for customer {node}")  # type: ignore[misc]
    # Item masses are rounded, and their sum would overload vehicles that the published optima fill exactly.
    return place | {"service": row.number(6, "ServiceTime"), "weight": row.number(7, "DemandedMass"), "boxes": boxes}


def _box_type(row: Row) -> dict[str, Any]:
    row.expect_columns(ITEM_COLUMNS)
    fields = {"length": 1, "width": 2, "height": 3, "weight": 4, "bearing": 6}
    measures = {name: row.number(position, ITEM_COLUMNS[position]) for name, position in fields.items()}
    return {"id": row.words[0], "fragile": _flag(row, 5, "Fragility"), **measures}
