"""Pickup and delivery with time windows, in the files of Li and Lim (2001) and of Sartori and Buriol (2020).

Both list the same nine figures for each node, and both sets rank plans by their vehicles first.
"""

import re
from collections.abc import Sequence
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.rows import Keys, Row, rows_of, sections
from stowroute.instances.limits import MOST_CUSTOMERS, ensure_within
from stowroute.instances.records import figure

FIGURES = ("demand", "earliest", "latest", "service time", "pickup", "delivery")  # after a node's number and place
DEMAND, PICKUP, DELIVERY = 3, 7, 8  # positions in a node's row
FLEET = ("vehicles", "capacity", "speed")
OF_ROADS = re.compile(r"(?mi)^[ \t]*TYPE[ \t]*:[ \t]*PDPTW\b")


def recognises(text: str) -> bool:
    return _is_sartori_buriol(text) or _is_li_lim(text)


def _is_sartori_buriol(text: str) -> bool:
    return bool(OF_ROADS.search(text[:2000])) and "_SECTION" not in text[:2000].upper()  # which VRPLIB has


def _is_li_lim(text: str) -> bool:
    """The fleet's three figures, and then the depot's nine."""
    lines = [" ".join(row.words) for row in rows_of(text[:2000])[:2]]
    return bool(re.fullmatch(r"\d+ \d\S* \d\S*\n0( \S+){8}", "\n".join(lines), re.ASCII))


def parse(text: str) -> dict[str, Any]:
    fields = _sartori_buriol(text) if _is_sartori_buriol(text) else _li_lim(rows_of(text))
    return fields | {"costs": {"fewest_vehicles": True}}


def _li_lim(rows: Sequence[Row]) -> dict[str, Any]:
    fleet, *nodes = rows
    _, capacity, speed = fleet.numbers(FLEET)
    if speed not in (0, 1):  # some published files say 0, and are solved at 1 like the rest
        raise fleet.fault(f"speed should be 1, since a leg takes as long as it is long, not {fleet.words[2]}")
    vehicle = {"id": "vehicle", "count": fleet.whole(0, "vehicles"), "max_weight": capacity}
    return _places(nodes, ("x", "y")) | {"vehicle_types": [vehicle]}


def _sartori_buriol(text: str) -> dict[str, Any]:
    """The matrix has minutes by road, which are the cost too. There are as many vehicles as needed."""
    head, nodes, edges, _ = sections(rows_of(re.sub(r"[ \t]?:", ": ", text)), ("NODES", "EDGES", "EOF"))
    keys = Keys(head, "the lines before NODES")
    keys.expect_count("SIZE", len(nodes), "nodes")
    keys.expect_count("SIZE", len(edges), "rows of travel times")
    for row in (row for row in edges if len(row.words) != len(nodes)):
        raise row.fault(f"has {len(row.words)} travel times, where {len(nodes)} are expected")
    return _places(nodes, ("lat", "lon")) | {
        "name": " ".join(keys.rows["name"].words[1:]) or None if "name" in keys.rows else None,
        "vehicle_types": [{"id": "vehicle", "max_weight": keys.number("CAPACITY")}],
        "travel": {"distance": [[row.number(at, "a travel time") for at in range(len(nodes))] for row in edges]},
    }


def _places(nodes: Sequence[Row], pair: tuple[str, str]) -> dict[str, Any]:
    if not nodes:
        raise InputError("has no nodes")
    ensure_within(len(nodes) - 1, MOST_CUSTOMERS, "customers")
    places: list[dict[str, Any]] = []
    for node, row in enumerate(nodes):
        _, first, second, demand, earliest, latest, service, *ends = row.numbers(("node", *pair, *FIGURES))
        row.expect_node(node)
        if not node and (demand or service or any(ends)):
            raise row.fault("the depot has a demand, a service time, a pickup or a delivery")
        place = {"id": str(node), pair[0]: first, pair[1]: second, "window": (earliest, latest)}
        places.append(place | {"service": service} if node else place)
    for node in range(1, len(nodes)):
        other = _other_end(nodes, node)
        if nodes[node].number(DELIVERY, "delivery"):
            places[node]["collect"] = {"weight": nodes[node].number(DEMAND, "demand"), "to": str(other)}
    return {"depot": places[0], "customers": places[1:]}


def _other_end(nodes: Sequence[Row], node: int) -> int:
    """Each end names the other, and the delivery takes off just what the pickup put on."""
    row = nodes[node]
    pickup, delivery, demand = (
        row.whole(PICKUP, "pickup"),
        row.whole(DELIVERY, "delivery"),
        row.number(DEMAND, "demand"),
    )
    if bool(pickup) == bool(delivery):
        raise row.fault(f"node {node} should name either its pickup or its delivery, and have 0 for the other")
    other, own, its = (delivery, "pickup", "delivery") if delivery else (pickup, "delivery", "pickup")
    if other == node or other >= len(nodes):
        raise row.fault(f"its {its} is node {other}, which is {'itself' if other == node else 'not in the file'}")
    if nodes[other].whole(PICKUP if delivery else DELIVERY, own) != node:
        raise row.fault(f"its {its} is node {other}, but line {nodes[other].line} does not name {node} as its {own}")
    if delivery and demand < 0:
        raise row.fault(f"a pickup's demand should be 0 or more, not {figure(demand)}")
    if nodes[other].number(DEMAND, "demand") != -demand:
        raise row.fault(f"has a demand of {figure(demand)}, which its {its} in line {nodes[other].line} does not undo")
    return other
