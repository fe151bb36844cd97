"""Routes from other tools: VROOM's output, a VRPLIB solution, or a plain list of stops."""

import csv
import re
from typing import Any

from vrplib.parse import parse_solution

from stowroute.errors import InputError
from stowroute.formats import vroom
from stowroute.instances.given import GivenRoute, as_given
from stowroute.instances.instance import Instance

ROUTE_LINE = re.compile(r"(?i)\s*route\s*#?\s*\d+\s*:(.*)")


def from_lists(data: Any) -> list[GivenRoute]:
    if not isinstance(data, list):
        raise InputError("holds no routes: give a plan, VROOM's output, or a list of lists of customer ids")
    return as_given(data if any(isinstance(route, list | dict) for route in data) else [data])


def from_vroom(data: dict[str, Any], instance: Instance) -> list[GivenRoute]:
    """Jobs are matched to customers by description, else by id, else by position from 1: one way for the whole file."""
    jobs = vroom.deliveries(data)
    ids = [customer.id for customer in instance.customers]
    stops = [[str(job.get("description")) for job in route] for route in jobs]
    if not {stop for route in stops for stop in route} <= set(ids):
        stops = [[str(job.get("id", job.get("job"))).removesuffix(".0") for job in route] for route in jobs]
        stops = _by_position(stops, ids)
    kinds = {vehicle.id for vehicle in instance.vehicle_types}
    named = [str(route.get("description")) for route in data["routes"]]
    return [
        GivenRoute(tuple(own), name if name in kinds else None) for own, name in zip(stops, named, strict=True) if own
    ]


def _by_position(routes: list[list[str]], ids: list[str]) -> list[list[str]]:
    """Numbers are positions in the list of customers only where none of them is an id."""
    if {stop for route in routes for stop in route} & set(ids):
        return routes
    positions = {str(position): name for position, name in enumerate(ids, 1)}
    return [[positions.get(stop, stop) for stop in route] for route in routes]


def from_text(text: str, instance: Instance) -> list[GivenRoute]:
    ids = [customer.id for customer in instance.customers]
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    if any(ROUTE_LINE.match(line) for _, line in lines):
        return _solution(lines, ids)
    routes, known = [], set(ids)
    for number, line in lines:
        stops = _words(line, known)
        stops = stops[stops[:1] == [instance.depot.id] and instance.depot.id not in known :]
        stops = stops[:-1] if stops[-1:] == [instance.depot.id] and instance.depot.id not in known else stops
        if unknown := [stop for stop in stops if stop not in known]:
            raise InputError(f"line {number}: the instance has no customer {unknown[0]!r:.60}")
        routes.append(stops)
    return as_given(routes)


def _words(line: str, known: set[str]) -> list[str]:
    if line in known:
        return [line]
    delimiter = next((mark for mark in "\t;," if mark in line), " ")
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [word for cell in cells for word in ([cell] if cell in known else cell.split())]


def _solution(lines: list[tuple[int, str]], ids: list[str]) -> list[GivenRoute]:
    routes = []
    for number, line in lines:
        if match := ROUTE_LINE.match(line):
            words = match[1].split()
            if set(words) <= set(ids):
                routes.append(words)
                continue
            try:
                routes += [list(map(str, route)) for route in parse_solution(f"Route: {' '.join(words)}")["routes"]]
            except ValueError:
                raise InputError(f"line {number}: the stops should be customer ids or numbers") from None
        elif line.lower().startswith("route") or line[0].isdigit():
            raise InputError(f"line {number}: should be like 'Route #1: 4 2 7'")
    return as_given(_by_position(routes, ids))
