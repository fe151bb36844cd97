"""Routes from other tools: VROOM's output, a VRPLIB solution, or a plain list of stops."""

import csv
import re
from dataclasses import replace
from typing import Any

from vrplib.parse import parse_solution

from stowroute.errors import InputError
from stowroute.formats import vroom
from stowroute.formats.duties import trips_in, type_between
from stowroute.formats.vrplib_fleet import numbered_types
from stowroute.instances.given import GivenRoute, as_given, types_by_name
from stowroute.instances.instance import Instance

ROUTE_LINE = re.compile(r"(?i)\s*route\s*#?\s*(\d{1,30})\s*:(.*)")


def from_lists(data: Any) -> list[GivenRoute]:
    if not isinstance(data, list):
        raise InputError("holds no routes: give a plan, VROOM's output, or a list of lists of customer ids")
    return as_given(data if any(isinstance(route, list | dict) for route in data) else [data])


def from_vroom(data: dict[str, Any], instance: Instance) -> list[GivenRoute]:
    """Jobs are matched to customers by description, else by id, else by position from 1: one way for the whole file."""
    calls = vroom.calls(data)
    receivers = {customer.id: customer.receiver for customer in instance.customers if customer.receiver}
    named = zip(data["routes"], calls, _customers_of(data["routes"], calls, instance), strict=True)
    visits = [vroom.visits(*route, receivers, f"routes.{number}.") for number, route in enumerate(named)]
    jobs, stops = [[job for job, _ in own] for own in visits], [[name for _, name in own] for own in visits]
    collecting = {customer.id for customer in instance.customers if customer.collect}
    vroom.ensure_collections(data, jobs, stops, collecting)
    vehicles = _vehicles(instance)
    given, cure = [], "give VROOM's vehicle its name, or the id of its type, as its description"
    for number, (own, route) in enumerate(zip(stops, data["routes"], strict=True)):
        if own:
            kind, name = vehicles.get(str(route.get("description")), (None, None))
            start, end = vroom.depots_of(route, jobs[number], own, instance)
            kind = type_between(instance, start, end, kind, f"routes.{number}", cure)
            given.append(GivenRoute(vroom.stops_of(own, collecting, receivers), kind, vehicle_name=name))
    return given


def _customers_of(routes: list[dict[str, Any]], calls: list[list[vroom.Step]], instance: Instance) -> list[list[str]]:
    """The name of each step. Those at a depot may have any, so they have no say in how steps are matched."""
    ids = [customer.id for customer in instance.customers]
    at_depot = list(map(vroom.depot_steps, routes, calls))

    def away(names: list[list[str]]) -> set[str]:
        return {
            name for own, ends in zip(names, at_depot, strict=True) for at, name in enumerate(own) if at not in ends
        }

    described = [[str(job.get("description")) for job in route] for route in calls]
    if away(described) <= set(ids):
        return described
    numbered = [[str(job.get("id", job.get("job"))).removesuffix(".0") for job in route] for route in calls]
    return numbered if away(numbered) & set(ids) else _at_positions(numbered, ids)


def _vehicles(instance: Instance) -> dict[str, tuple[str, str | None]]:
    """The type and the name that a word stands for. A type's id comes before a vehicle of the same name."""
    named: dict[str, tuple[str, str | None]] = {name: (kind, name) for name, kind in types_by_name(instance).items()}
    return named | {kind.id: (kind.id, None) for kind in instance.vehicle_types}


def _by_position(routes: list[list[str]], ids: list[str], first: int) -> list[list[str]]:
    """Numbers are positions in the list of customers only where none of them is an id."""
    return routes if {stop for route in routes for stop in route} & set(ids) else _at_positions(routes, ids, first)


def _at_positions(routes: list[list[str]], ids: list[str], first: int = 1) -> list[list[str]]:
    positions = {str(position): name for position, name in enumerate(ids, first)}
    return [[positions.get(stop, stop) for stop in route] for route in routes]


def from_text(text: str, instance: Instance) -> list[GivenRoute]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    known = {customer.id for customer in instance.customers}
    depots = {depot.id: at for at, depot in enumerate(instance.all_depots) if depot.id not in known}
    if any(ROUTE_LINE.match(line) for _, line in lines):
        return _solution(lines, depots, instance)
    places = known | depots.keys()
    vehicles = {word: vehicle for word, vehicle in _vehicles(instance).items() if word not in places}
    routes, names = [], places | vehicles.keys()
    for vehicle, (number, line) in enumerate(lines, 1):
        visits = _words(line, names)
        kind, name = vehicles[visits.pop(0)] if visits and visits[0] in vehicles else (None, None)
        if unknown := [visit for visit in visits if visit not in places]:
            raise InputError(f"line {number}: the instance has no customer {unknown[0]!r:.60}")
        trips = trips_in(visits, depots, instance, kind, vehicle, f"line {number}")
        routes += [replace(trip, vehicle_name=name) for trip in trips]
    return routes


def _words(line: str, known: set[str]) -> list[str]:
    if line in known:
        return [line]
    delimiter = next((mark for mark in "\t;," if mark in line), " ")
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [word for cell in cells for word in ([cell] if cell in known else cell.split())]


def _solution(lines: list[tuple[int, str]], depots: dict[str, int], instance: Instance) -> list[GivenRoute]:
    """A line is one vehicle's duty. Places are counted from 0, the depots first."""
    ids = [customer.id for customer in instance.customers]
    known = set(ids)
    depots = {str(at): at for at in range(len(instance.all_depots)) if str(at) not in known} | depots
    found = _route_lines(lines, known | depots.keys())
    duties = _by_position([visits for _, _, visits in found], ids, first=len(instance.all_depots))
    runs = numbered_types([vehicle.id for vehicle in instance.vehicle_types])
    from_zero = any(label == 0 for _, label, _ in found)
    routes, seen = [], dict[int, int]()
    for (number, label, _), visits in zip(found, duties, strict=True):
        vehicle = label + from_zero
        if (runs or instance.has_trips) and seen.setdefault(vehicle, number) != number:
            raise InputError(f"line {number}: route {label} is already on line {seen[vehicle]}")
        kind = next((name for run, name in runs.items() if vehicle in run), None)
        if runs and visits and kind is None:
            raise InputError(f"line {number}: a route's number names its vehicle, and there is no vehicle {vehicle}")
        routes += trips_in(visits, depots, instance, kind, vehicle, f"line {number}")
    return routes


def _route_lines(lines: list[tuple[int, str]], known: set[str]) -> list[tuple[int, int, list[str]]]:
    """The line, the number and the visits of each route."""
    found = []
    for number, line in lines:
        if match := ROUTE_LINE.match(line):
            visits = match[2].split()
            if not known.issuperset(visits):
                try:
                    visits = list(map(str, parse_solution(f"Route: {' '.join(visits)}")["routes"][0]))
                except ValueError:
                    raise InputError(f"line {number}: the stops should be customer ids or numbers") from None
            found.append((number, int(match[1]), visits))
        elif line.lower().startswith("route") or line[0].isdigit():
            raise InputError(f"line {number}: should be like 'Route #1: 4 2 7'")
    return found
