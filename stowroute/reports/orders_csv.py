"""One flat table for the order system: a row for each order at each stop, and for each order that is left out."""

from collections.abc import Iterator
from typing import Any

from stowroute.formats.tables import csv_folder
from stowroute.formats.tables.sheet import Table
from stowroute.instances.doubts import listed
from stowroute.instances.instance import Customer
from stowroute.instances.shares import counts_of
from stowroute.reports.details import details_of
from stowroute.reports.goods import as_giver, orders_of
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
    header = [*HEADER, *["job"] * day.has_collections]
    return csv_folder.render(Table(header, [list(map(row.get, header)) for row in rows]))


def _rows(day: Day) -> Iterator[dict[str, Any]]:
    def whose(name: str) -> dict[str, Any]:
        return {"customer": name, "name": details_of(day.customer(name)).get("name")}

    status = {"status": "invalid", "reason": day.faults[0]} if day.faults else {"status": "planned"}
    for tour in day.tours:
        trip = {"vehicle": tour.vehicle_number, "vehicle_type": tour.vehicle.id, "driver": tour.driver}
        trip |= {"trip": tour.turn + 1, "route": tour.number}
        for at, customer in enumerate(tour.customers):
            clock = map(day.clock, (tour.leaves, *tour.times[at]))
            times = {} if day.is_packed else dict(zip(("leaves_depot", "arrive", "start", "leave"), clock, strict=True))
            jobs = [("delivery", order) for order in tour.orders_at(at)]
            jobs += [("collection", order) for order in tour.pickups[at].orders] if at in tour.pickups else []
            for job, order in jobs:
                yield {"order": order, "job": job, "stop": at + 1} | whose(customer.id) | status | trip | times
    left_out = [(entry.customer, "unserved", entry.reason) for entry in day.plan.unserved if entry.customer in day.rows]
    left_out += [(customer.id, "skipped", "left out at its skip cost") for customer in day.skipped]
    for name, word, reason in left_out:
        for job, order in _jobs(day.customer(name)):
            yield {"order": order, "job": job, "status": word, "reason": reason} | whose(name)
    left: dict[tuple[str, str | None], list[str]] = {}
    for entry in (entry for entry in day.left if entry.customer in day.rows):
        left.setdefault((entry.customer, entry.item.order), []).append(entry.in_words)
    for (name, order), words in left.items():
        yield {"order": order, "status": "left", "reason": "; ".join(words)} | whose(name)


def _jobs(customer: Customer) -> list[tuple[str, str | None]]:
    delivers = not customer.collect or customer.weight or customer.volume or any(counts_of(customer))
    jobs = [("delivery", order) for order in orders_of(customer) if delivers]
    return (
        jobs + [("collection", order) for order in orders_of(as_giver(customer, customer.collect))]
        if customer.collect
        else jobs
    )
