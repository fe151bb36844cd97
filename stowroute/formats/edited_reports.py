"""Routes from the .csv and .xlsx reports, after a planner has changed their vehicle, route and stop cells."""

import re

from stowroute.errors import InputError, warn
from stowroute.formats.decoding import Decoded
from stowroute.formats.edits.moves import Moves
from stowroute.formats.edits.rows import Table
from stowroute.formats.tables import csv_folder, spreadsheets
from stowroute.formats.tables.headers import TITLE_ROWS
from stowroute.formats.tables.tabs import Export
from stowroute.instances.given import GivenRoute
from stowroute.instances.instance import Instance

NEEDED = ("customer", "route", "stop")


def recognises(text: str) -> bool:
    """By a header, which no list of stops has."""
    lines = (line for line in text[: 2**16].split("\n")[:TITLE_ROWS] if not line.startswith("#"))
    titles = ({cell.strip(' "').casefold() for cell in re.split(f"[{csv_folder.DELIMITERS}]", line)} for line in lines)
    return any(len(own.intersection(NEEDED)) > 1 for own in titles)


def from_csv(text: str, instance: Instance, source: object) -> list[GivenRoute]:
    table = _of_stops(Table(csv_folder.parsed(Decoded(text), ""), instance))
    return Moves(instance, table.stops(), {}, source).routes()


def from_workbook(data: bytes, instance: Instance, source: object) -> list[GivenRoute]:
    """The report itself, or the .csv report saved as a workbook."""
    sheets = {sheet.label.casefold(): sheet for sheet in spreadsheets.read(data, Export(source)).values()}
    if "sheet manifest" not in sheets:
        tables = (Table(sheet, instance) for sheet in sheets.values())
        if orders := next((table for table in tables if table.has(*NEEDED, "status")), None):
            return Moves(instance, orders.stops(), {}, source).routes()
        raise InputError("is a workbook, but not a report with routes: it has no sheet called manifest")
    rows = _of_stops(Table(sheets["sheet manifest"], instance)).stops()
    for left_out in (
        Table(sheets[label], instance) for label in ("sheet unserved", "sheet skipped") if label in sheets
    ):
        for row in left_out.stops() if left_out.has("customer", "route") else ():  # where a planner has added that
            row.was_planned = False
            rows += [row] if row.route else []
    if not (routes := sheets.get("sheet routes") or sheets.get("sheet loads")):
        warn("has no sheet called routes, so the vehicles are chosen anew", source)
    return Moves(instance, rows, Table(routes, instance).routes() if routes else {}, source).routes()


def _of_stops(table: Table) -> Table:
    if missing := [column for column in NEEDED if not table.has(column)]:
        raise InputError(f"{table.sheet.label}: has no column {missing[0]}".removeprefix(": "))
    return table
