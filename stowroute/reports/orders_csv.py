"""One flat table for the order system: a row for each order at each stop, and for each order that is left out."""

from collections.abc import Iterator
from typing import Any

from stowroute.formats.tables import csv_folder
from stowroute.formats.tables.sheet import Table
from stowroute.instances.doubts import listed
from stowroute.reports.details import details_of
from stowroute.reports.goods import orders_of
from stowroute.reports.tours import Day

HEADER = [
    *("order", "customer", "name", "status", "vehicle", "vehicle_type", "driver", "trip", "route", "stop"),
    *("leaves_depot", "arrive", "start", "leave", "reason", "doubts"),
]


def render(day: Day) -> bytes:
    rows = list(_rows(day))
    for row in rows:
        row["doubts"] = "; ".join(day.doubts_about.get(row["customer"], ()))
    # A program needs the header on the first line, so the doubts about the whole day stand on the first row.
    if general := listed([doubt for doubt in day.doubts if doubt.customer is None]):
        rows = rows or [{"doubts": ""}]
        rows[0]["doubts"] = "; ".join(filter(None, [*general, rows[0]["doubts"]]))
    return csv_folder.render(Table(HEADER, [list(map(row.get, HEADER)) for row in rows]))


def _rows(day: Day) -> Iterator[dict[str, Any]]:
    def whose(name: str) -> dict[str, Any]:
        return {"customer": name, "name": details_of(day.customer(name)).get("name")}

    status = {"status": "invalid", "reason": day.faults[0]} if day.faults else {"status": "planned"}
    for tour in day.tours:
        trip = {"vehicle": tour.vehicle_number, "vehicle_type": tour.vehicle.id, "driver": tour.driver}
        trip |= {"trip": tour.turn + 1, "route": tour.number, "leaves_depot": day.clock(tour.leaves)}
        for at, customer in enumerate(tour.customers):
            times = dict(zip(("arrive", "start", "leave"), map(day.clock, tour.times[at]), strict=True))
            for order in tour.orders_at(at):
                yield {"order": order, "stop": at + 1} | whose(customer.id) | status | trip | times
    left_out = [(entry.customer, "unserved", entry.reason) for entry in day.plan.unserved if entry.customer in day.rows]
    left_out += [(customer.id, "skipped", "left out at its skip cost") for customer in day.skipped]
    for name, word, reason in left_out:
        for order in orders_of(day.customer(name)):
            yield {"order": order, "status": word, "reason": reason} | whose(name)
