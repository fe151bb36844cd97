"""VRPLIB, with PyVRP's dialect of it, and Solomon instances, through the `vrplib` package.

That package ignores node numbers and takes any word for a value, so the rows are checked here first. Its distances
lose digits far from the origin, so they are worked out here.
"""

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from stowroute.errors import InputError
from stowroute.formats import vrplib_fleet
from stowroute.formats.rows import Row, rows_of
from stowroute.instances.limits import MOST_CELLS, MOST_CUSTOMERS, ensure_within
from stowroute.instances.rounding import straight_lines

SOLOMON_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demand",),
    "LINEHAUL": ("delivery",),
    "BACKHAUL": ("pickup",),
    "TIME_WINDOW": ("earliest", "latest"),
    "SERVICE_TIME": ("service time",),
    "RELEASE_TIME": ("release time",),
    "PRIZE": ("prize",),
}
NUMBERS = {"DIMENSION", "VEHICLES", "SERVICE_TIME", "RELEASE_TIME", *vrplib_fleet.FIGURES}
WORDS = {"NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
SECTIONS = (*NODE_SECTIONS, "EDGE_WEIGHT", "DEPOT", *vrplib_fleet.SECTIONS)
# The sections that a file of each type must have. Without its bans, an SDVRPTW would be one of split deliveries.
TYPES = {
    **dict.fromkeys(("CVRP", "ACVRP", "TSP", "ATSP", "HFVRP", "HVRP"), ()),
    **dict.fromkeys(("VRPTW", "CVRPTW", "HFVRPTW"), ("TIME_WINDOW",)),
    "MDVRP": ("DEPOT", "VEHICLES_DEPOT"),
    "MDVRPTW": ("DEPOT", "VEHICLES_DEPOT", "TIME_WINDOW"),
    "SDVRPTW": ("VEHICLES_ALLOWED_CLIENTS", "TIME_WINDOW"),
    "MTVRP": ("VEHICLES_RELOAD_DEPOT",),
    "MTVRPTW": ("VEHICLES_RELOAD_DEPOT", "TIME_WINDOW"),
    "MTVRPTWR": ("VEHICLES_RELOAD_DEPOT", "TIME_WINDOW"),
    **dict.fromkeys(("VRPB", "VRPMB", "VRPSPD"), ("BACKHAUL",)),
    **dict.fromkeys(("VRPBTW", "VRPSPDTW"), ("BACKHAUL", "TIME_WINDOW")),
    "PCVRP": ("PRIZE",),
    "PCVRPTW": ("PRIZE", "TIME_WINDOW"),
}
BACKHAULS_LAST = ("VRPB", "VRPBTW")  # the other types mix pickups with deliveries
LOADS = ("DEMAND", "LINEHAUL", "BACKHAUL")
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
        return _solomon(rows) if _is_solomon(text) else _vrplib(rows)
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
    data = parse_solomon("\n".join(lines), compute_edge_weights=False)
    vehicle = {"id": "vehicle", "count": data["vehicles"], "max_weight": data["capacity"]}
    return _fields(data, [0], vrplib_fleet.Fleet([vehicle], {}))


def _vrplib(rows: list[Row]) -> dict[str, Any]:
    specifications, parts, section = dict[str, str](), dict[str, list[Row]](), None
    numbers: dict[str, Row] = {}
    for row in rows:
        key, colon, value = (part.strip() for part in " ".join(row.words).partition(":"))
        key = key.upper()
        if key == "EOF":
            if row is not rows[-1]:
                raise row.fault("more text follows EOF")
        elif key.endswith("_SECTION"):
            section = key.removesuffix("_SECTION")
            if section in parts or section not in SECTIONS:
                raise row.fault(f"{key} is {'given twice' if section in parts else 'not supported'}")
            parts[section] = [row]
        elif colon:
            if key not in NUMBERS | WORDS or (key == "TYPE" and value.upper() not in TYPES):
                raise row.fault(f"{key} {value:.40} is not supported")
            if key in NUMBERS:
                numbers[key] = Row(row.line, [value])
                numbers[key].number(0, key)
            if key != "COMMENT" and specifications.setdefault(key, value) != value:
                raise row.fault(f"{key} is given twice")
        elif section:
            parts[section].append(row)
        else:
            raise row.fault("should be KEY : VALUE, or the name of a section")
    data = _checked_vrplib(specifications, parts)
    depots = _depots(data)
    fleet = vrplib_fleet.read_fleet(numbers, parts, depots, int(data["dimension"]))
    kind = specifications.get("TYPE", "").upper()
    if kind.endswith("TSP") and len(fleet.types) == 1:
        fleet.types[0]["count"] = 1
    return _fields(data, depots, fleet) | ({"rules": {"collections": "last"}} if kind in BACKHAULS_LAST else {})


def _checked_vrplib(specifications: dict[str, str], parts: dict[str, list[Row]]) -> dict[str, Any]:
    kind = specifications.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if kind not in ("EUC_2D", "CEIL_2D", "FLOOR_2D", "EXPLICIT"):
        raise InputError(f"EDGE_WEIGHT_TYPE: {kind} is not supported; use EUC_2D, CEIL_2D, FLOOR_2D or EXPLICIT")
    has_capacity = "CAPACITY" in specifications or "CAPACITY" in parts
    needed = [
        "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD",
        *["DEMAND"] * (has_capacity and "LINEHAUL" not in parts),
    ]
    needed += TYPES.get(specifications.get("TYPE", "").upper(), ())
    missing = [f"{name}_SECTION" for name in needed if name not in parts]
    wanted = ["DIMENSION", *["CAPACITY"] * (any(name in parts for name in LOADS) and not has_capacity)]
    if missing := missing + [key for key in wanted if key not in specifications]:
        raise InputError(*(f"{name} is missing" for name in missing))
    if "DEMAND" in parts and "LINEHAUL" in parts:
        raise parts["LINEHAUL"][0].fault("LINEHAUL_SECTION and DEMAND_SECTION both give the deliveries; keep one")
    size, name = int(float(specifications["DIMENSION"])), specifications.pop("NAME", None)
    ensure_within(size - 1, MOST_CUSTOMERS, "customers")
    if kind != "EUC_2D":  # the others are read into a matrix of Python's numbers
        ensure_within(size * size, MOST_CELLS, "pairs of nodes")
    if kind != "EXPLICIT" and "EDGE_WEIGHT" in parts:
        raise parts["EDGE_WEIGHT"][0].fault(f"EDGE_WEIGHT_SECTION needs an EDGE_WEIGHT_TYPE of EXPLICIT, not {kind}")
    parts = {section: rows for section, rows in parts.items() if section not in vrplib_fleet.SECTIONS}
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


def _depots(data: dict[str, Any]) -> list[int]:
    size, depots = int(data["dimension"]), np.ravel(data.get("depot", [0])).tolist()
    if not depots or len(set(depots)) < len(depots) or not all(depot in range(size) for depot in depots):
        named = [depot + 1 for depot in depots]
        raise InputError(f"DEPOT_SECTION: should name some of the {size} nodes, each once, not {named!s:.60}")
    return [int(depot) for depot in depots]


def _fields(data: dict[str, Any], depots: list[int], fleet: vrplib_fleet.Fleet) -> dict[str, Any]:
    """Places are numbered from 0 in the file's order, as in VRPLIB's solutions."""
    size = int(data.get("dimension") or len(data["node_coord"]))
    places: list[dict[str, Any]] = [{"id": str(node)} for node in range(size)]
    for place, (x, y) in zip(
        places, np.array(data.get("node_coord", data.get("display_data", []))).tolist(), strict=False
    ):
        place |= {"x": x, "y": y}
    for place, window in zip(places, np.array(data.get("time_window", [])).tolist(), strict=False):
        place["window"] = window
    _ensure_plain_depots(data, depots, reloads=any("max_trips" in vehicle for vehicle in fleet.types))
    customers = sorted(set(range(size)).difference(depots))
    keys = ("service_time", "linehaul" if "linehaul" in data else "demand", "backhaul", "release_time", "prize")
    services, demands, pickups, releases, prizes = (np.broadcast_to(data.get(key, 0), size).tolist() for key in keys)
    for node in customers:
        places[node]["service"] = services[node]
        if demands[node] or not pickups[node]:  # a backhaul alone has no delivery, not one that weighs nothing
            places[node]["weight"] = demands[node]
        if pickups[node]:
            places[node]["collect"] = {"weight": pickups[node]}
        # A prize of 0 marks a customer that must be served.
        extras = {"release": releases[node] or None, "skip_cost": prizes[node] or None}
        extras["vehicle_types"] = fleet.types_for(node)
        places[node] |= {name: value for name, value in extras.items() if value is not None}
    fields = {
        "name": data["name"],
        **({"depot": places[depots[0]]} if len(depots) == 1 else {"depots": [places[node] for node in depots]}),
        "customers": [places[node] for node in customers],
        "vehicle_types": fleet.types,
    }
    if "edge_weight" in data:
        order = [*depots, *customers]
        fields["travel"] = {"distance": np.reshape(data["edge_weight"], (size, size))[np.ix_(order, order)].tolist()}
    return fields


def _ensure_plain_depots(data: dict[str, Any], depots: list[int], reloads: bool) -> None:
    """A figure that is given once for all nodes is meant for the customers."""
    for key in ("demand", "linehaul", "backhaul", "release_time", "prize", *["service_time"] * reloads):
        for depot in depots if np.ndim(data.get(key, 0)) else ():
            if value := data[key][depot]:
                raise InputError(f"the depot has a {key.replace('_', ' ')} of {value}, at node {depot + 1}")
