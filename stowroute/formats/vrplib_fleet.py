"""The fleet in PyVRP's dialect of VRPLIB, which describes each vehicle. Equal vehicles become one vehicle type.

A solution's route number names a vehicle of the file, so a type's id lists its vehicles: `vehicles-1-10+21`.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from stowroute.errors import InputError
from stowroute.formats.rows import Row
from stowroute.instances.limits import MOST_TYPES, ensure_within

# One number for every vehicle as `KEY : VALUE`, or one for each in `KEY_SECTION`.
FIGURES = {
    "CAPACITY": "max_weight",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "reloads",
}
SECTIONS = (*FIGURES, "VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS")
NUMBERED_TYPE = re.compile(r"vehicles-(\d{1,9}(?:-\d{1,9})?(?:\+\d{1,9}(?:-\d{1,9})?)*)", re.ASCII)


class Fleet(NamedTuple):
    """`allowed` holds, for each type, the nodes that it may serve; it is empty if the file bans nothing."""

    types: list[dict[str, Any]]
    allowed: dict[str, frozenset[int]]

    def types_for(self, node: int) -> list[str] | None:
        """None if every type may serve the node."""
        names = [name for name, nodes in self.allowed.items() if node in nodes]
        if self.allowed and not names:
            raise InputError(f"VEHICLES_ALLOWED_CLIENTS_SECTION: no vehicle may serve node {node + 1}")
        return None if len(names) == len(self.allowed) else names


def read_fleet(keys: dict[str, Row], sections: dict[str, list[Row]], depots: Sequence[int], size: int) -> Fleet:
    """A key's row holds its value, and a section's rows begin with its heading. Nodes are counted from 0."""
    count = keys["VEHICLES"].whole(0, "VEHICLES") if "VEHICLES" in keys else None
    listed = {name: _rows(name, sections[name], count, keys) for name in SECTIONS if name in sections}
    if len(depots) > 1 and "VEHICLES_DEPOT" not in listed:
        raise InputError(f"DEPOT_SECTION: names {len(depots)} depots, so VEHICLES_DEPOT_SECTION is needed")
    equal: dict[tuple[Any, ...], list[int]] = {}
    for vehicle in range(count or 1) if listed else range(1):
        own = keys | {name: rows[vehicle] for name, rows in listed.items()}
        allowed = _allowed(own.get("VEHICLES_ALLOWED_CLIENTS"), depots, size)
        equal.setdefault((tuple(_vehicle(own, depots, size).items()), allowed), []).append(vehicle + 1)
    ensure_within(len(equal), MOST_TYPES["vehicle_types"], "different vehicles")
    fleet = Fleet([], {})
    for (fields, allowed), vehicles in equal.items():
        name = _type_id(vehicles) if len(equal) > 1 else "vehicle"
        fleet.types.append({"id": name, "count": len(vehicles) if listed else count, **dict(fields)})
        if allowed is not None:
            fleet.allowed[name] = allowed
    return fleet


def _rows(name: str, section: list[Row], count: int | None, keys: dict[str, Row]) -> list[Row]:
    """Each vehicle's values, without its number."""
    heading, *rows = section
    if name in keys:
        raise heading.fault(f"{name} is given twice, for all vehicles and for each")
    if not count:
        raise heading.fault(f"{name}_SECTION needs VEHICLES, the number of vehicles")
    if len(rows) != count:
        raise heading.fault(f"{name}_SECTION has {len(rows)} rows, where VEHICLES is {count}")
    for vehicle, row in enumerate(rows, 1):
        if row.whole(0, "the vehicle's number") != vehicle:
            raise row.fault(f"vehicle {vehicle} is expected here, not {row.words[0]}")
        if name in FIGURES or name == "VEHICLES_DEPOT":
            row.expect_columns(("vehicle", name))
    return [Row(row.line, row.words[1:]) for row in rows]


def _vehicle(own: dict[str, Row], depots: Sequence[int], size: int) -> dict[str, Any]:
    fields: dict[str, Any] = {field: _amount(own[key], key) for key, field in FIGURES.items() if key in own}
    home = depots[0]
    if row := own.get("VEHICLES_DEPOT"):
        if (home := row.whole(0, "the depot") - 1) not in depots:
            raise row.fault(f"node {home + 1} is not in DEPOT_SECTION")
        if len(depots) > 1:
            fields["start"] = str(home)
    reloads = size - len(depots) - 1  # without a limit, each customer may have a trip of its own
    if fields.pop("reloads", None) is not None:
        reloads = min(reloads, own["VEHICLES_MAX_RELOADS"].whole(0, "VEHICLES_MAX_RELOADS"))
    if (row := own.get("VEHICLES_RELOAD_DEPOT")) and row.words:
        if elsewhere := _nodes(row, "a depot") - {home}:
            raise row.fault(
                f"reloading at node {min(elsewhere) + 1} is not supported: "
                f"a vehicle reloads only where it starts, at node {home + 1}"
            )
        fields["max_trips"] = max(reloads, 0) + 1
    return fields


def _amount(row: Row, name: str) -> float:
    if (value := row.number(0, name)) < 0:
        raise row.fault(f"{name} should be 0 or more, not {row.words[0]}")
    return value


def _nodes(row: Row, name: str) -> frozenset[int]:
    return frozenset(row.whole(position, name) - 1 for position in range(len(row.words)))


def _allowed(row: Row | None, depots: Sequence[int], size: int) -> frozenset[int] | None:
    if row is None:
        return None
    nodes = _nodes(row, "a customer")
    if strangers := [node for node in nodes if not 0 <= node < size]:
        raise row.fault(f"there is no node {min(strangers) + 1}: DIMENSION is {size}")
    return nodes.difference(depots)


def _type_id(vehicles: list[int]) -> str:
    runs = [[number for _, number in run] for _, run in groupby(enumerate(vehicles), lambda pair: pair[1] - pair[0])]
    return "vehicles-" + "+".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def numbered_types(ids: Sequence[str]) -> dict[range, str]:
    """The type of each run of the file's vehicles. Empty unless all the ids are ones that `read_fleet` gives."""
    runs = {}
    for name in ids:
        if not (match := NUMBERED_TYPE.fullmatch(name)):
            return {}
        for run in match[1].split("+"):
            first, _, last = run.partition("-")
            runs[range(int(first), int(last or first) + 1)] = name
    return runs
