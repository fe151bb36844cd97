"""VRPLIB and Solomon instances, through the `vrplib` package.

That package ignores node numbers and takes any word for a value, so the rows are checked here first. Its distances
lose digits far from the origin, so they are worked out here.
"""

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from stowroute.errors import InputError
from stowroute.formats.rows import Row, rows_of
from stowroute.instances.limits import MOST_CELLS, MOST_CUSTOMERS, ensure_within
from stowroute.instances.rounding import straight_lines

SOLOMON_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("earliest", "latest"),
    "SERVICE_TIME": ("service time",),
}
NUMBERS = {"DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"}
WORDS = {"NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
TYPES = ("CVRP", "ACVRP", "VRPTW", "CVRPTW", "TSP", "ATSP")
ROUNDINGS = {"CEIL_2D": "ceil", "FLOOR_2D": "floor"}


def recognises(text: str) -> bool:
    return _is_solomon(text) or bool(
        re.search(r"(?mi)^[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)", text)
    )


def _is_solomon(text: str) -> bool:
    return bool(re.search(r"VEHICLE\s+NUMBER\s+CAPACITY", text[:1000]))


def parse(text: str) -> dict[str, Any]:
    rows = rows_of(text)
    try:
        return _fields(_solomon(rows) if _is_solomon(text) else _vrplib(rows))
    except InputError:
        raise
    except (ValueError, RuntimeError, TypeError, LookupError, OverflowError) as error:
        raise InputError(f"is not a valid {'Solomon' if _is_solomon(text) else 'VRPLIB'} file: {error}") from None


def _solomon(rows: list[Row]) -> dict[str, Any]:
    if len(rows) < 8:
        raise rows[-1].fault("the file ends before its first customer")
    ensure_within(len(rows) - 7, MOST_CUSTOMERS, "customers")
    lines = [" ".join(row.words) for row in rows]
    for position, row in enumerate(rows):
        names = ("vehicles", "capacity") if position == 3 else SOLOMON_COLUMNS if position > 5 else ()
        if names:
            values = row.numbers(names)
            if not all(value.is_integer() for value in values):
                raise row.fault("the Solomon format holds whole numbers only")
            lines[position] = " ".join(str(int(value)) for value in values)
        if position > 5:
            row.expect_node(position - 6)
    return parse_solomon("\n".join(lines), compute_edge_weights=False)


def _vrplib(rows: list[Row]) -> dict[str, Any]:
    specifications, parts, section = dict[str, str](), dict[str, list[Row]](), None
    for row in rows:
        key, colon, value = (part.strip() for part in " ".join(row.words).partition(":"))
        key = key.upper()
        if key == "EOF":
            if row is not rows[-1]:
                raise row.fault("more text follows EOF")
        elif key.endswith("_SECTION"):
            section = key.removesuffix("_SECTION")
            if section in parts or section not in (*NODE_SECTIONS, "EDGE_WEIGHT", "DEPOT"):
                raise row.fault(f"{key} is {'given twice' if section in parts else 'not supported'}")
            parts[section] = [row]
        elif colon:
            if key not in NUMBERS | WORDS or (key == "TYPE" and value.upper() not in TYPES):
                raise row.fault(f"{key} {value:.40} is not supported")
            if key in NUMBERS:
                Row(row.line, [value]).number(0, key)
            if key != "COMMENT" and specifications.setdefault(key, value) != value:
                raise row.fault(f"{key} is given twice")
        elif section:
            parts[section].append(row)
        else:
            raise row.fault("should be KEY : VALUE, or the name of a section")
    return _checked_vrplib(specifications, parts)


def _checked_vrplib(specifications: dict[str, str], parts: dict[str, list[Row]]) -> dict[str, Any]:
    kind = specifications.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if kind not in ("EUC_2D", "CEIL_2D", "FLOOR_2D", "EXPLICIT"):
        raise InputError(f"EDGE_WEIGHT_TYPE: {kind} is not supported; use EUC_2D, CEIL_2D, FLOOR_2D or EXPLICIT")
    needed = ["EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD", *["DEMAND"] * ("CAPACITY" in specifications)]
    needed += ["TIME_WINDOW"] * specifications.get("TYPE", "").upper().endswith("TW")
    missing = [f"{name}_SECTION" for name in needed if name not in parts]
    wanted = ["DIMENSION", *["CAPACITY"] * ("DEMAND" in parts)]
    if missing := missing + [key for key in wanted if key not in specifications]:
        raise InputError(*(f"{name} is missing" for name in missing))
    size, name = int(float(specifications["DIMENSION"])), specifications.pop("NAME", None)
    ensure_within(size - 1, MOST_CUSTOMERS, "customers")
    if kind != "EUC_2D":  # the others are read into a matrix of Python's numbers
        ensure_within(size * size, MOST_CELLS, "pairs of nodes")
    if kind != "EXPLICIT" and "EDGE_WEIGHT" in parts:
        raise parts["EDGE_WEIGHT"][0].fault(f"EDGE_WEIGHT_SECTION needs an EDGE_WEIGHT_TYPE of EXPLICIT, not {kind}")
    for section, (heading, *rows) in parts.items():
        if section in NODE_SECTIONS and len(rows) != size:
            raise heading.fault(f"{section}_SECTION has {len(rows)} rows, where DIMENSION is {size}")
        for node, row in enumerate(rows, 1):
            row.numbers(("node", *NODE_SECTIONS[section]) if section in NODE_SECTIONS else ["a value"] * len(row.words))
            if section in NODE_SECTIONS:
                row.expect_node(node)
        if section == "EDGE_WEIGHT":
            values, full = [word for row in rows for word in row.words], specifications.get("EDGE_WEIGHT_FORMAT")
            if len(values) != {"FULL_MATRIX": size * size, "LOWER_ROW": size * (size - 1) // 2}.get(full or ""):
                raise heading.fault(f"{len(values)} values are not the FULL_MATRIX or LOWER_ROW of {size} nodes")
            parts[section] = [heading, Row(heading.line, values)]  # the file may wrap its lines anywhere
    lines = [f"{key} : {value}" for key, value in specifications.items()]
    for section, (_, *rows) in parts.items():
        body = [" ".join(row.words) for row in rows]
        lines += [f"{section}_SECTION", *([" ".join(body)] if section == "DEPOT" else body)]
    data = parse_vrplib("\n".join(lines), compute_edge_weights=False) | {"name": name}
    if kind in ROUNDINGS:
        points, nodes = np.array(data["node_coord"], dtype=float), np.arange(size)
        data["edge_weight"] = straight_lines(points, nodes[:, None], nodes[None, :], ROUNDINGS[kind])
    return data


def _fields(data: dict[str, Any]) -> dict[str, Any]:
    """Places are numbered from 0 in the file's order, as in VRPLIB's solutions."""
    size = int(data.get("dimension") or len(data["node_coord"]))
    depots = np.ravel(data.get("depot", [0])).tolist()
    if len(depots) != 1 or depots[0] not in range(size):
        raise InputError(f"DEPOT_SECTION: should name one of the {size} nodes, not {[depot + 1 for depot in depots]}")
    places: list[dict[str, Any]] = [{"id": str(node)} for node in range(size)]
    for place, (x, y) in zip(
        places, np.array(data.get("node_coord", data.get("display_data", []))).tolist(), strict=False
    ):
        place |= {"x": x, "y": y}
    for place, window in zip(places, np.array(data.get("time_window", [])).tolist(), strict=False):
        place["window"] = window
    order = [int(depots[0]), *(node for node in range(size) if node != depots[0])]
    services, demands = (np.broadcast_to(data.get(key, 0), size).tolist() for key in ("service_time", "demand"))
    if demands[order[0]]:
        raise InputError(f"the depot has a demand of {demands[order[0]]}")
    count = 1 if str(data.get("type")).upper().endswith("TSP") else data.get("vehicles")
    fields = {
        "name": data["name"],
        "depot": places[order[0]],
        "customers": [places[node] | {"service": services[node], "weight": demands[node]} for node in order[1:]],
        "vehicle_types": [{"id": "vehicle", "count": count, "max_weight": data.get("capacity")}],
    }
    if "edge_weight" in data:
        fields["travel"] = {"distance": np.reshape(data["edge_weight"], (size, size))[np.ix_(order, order)].tolist()}
    return fields
