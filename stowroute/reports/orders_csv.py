"""One flat table for the order system: a row for each order at each stop, and for each order that is left out.

Where a day of weights has its order lines, each of them has a row.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from stowroute.formats.tables import csv_folder
from stowroute.formats.tables.sheet import Table
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.doubts import listed
from stowroute.instances.instance import Customer
from stowroute.instances.shares import counts_of
from stowroute.reports import marks
from stowroute.reports.details import as_columns, details_of, printed
from stowroute.reports.goods import as_giver, orders_of
from stowroute.reports.listed_lines import Line, lines_of
from stowroute.reports.tours import Day

HEADER = [
    *("order", "customer", "name", "status", "vehicle", "vehicle_type", "driver", "trip", "route", "stop"),
    *("leaves_depot", "arrive", "start", "leave", "reason", "doubts"),
]
OF_A_LINE = ("line", "product", "sku", "description", "count", "weight", "volume")  # on a day of weights that has lines


def render(day: Day) -> bytes:
    rows = list(_rows(day))
    for row in rows:
        row["doubts"] = "; ".join(day.doubts_about.get(row["customer"], ()))
    # A program needs the header on the first line, so the doubts about the whole day stand on the first row.
    if general := listed([doubt for doubt in day.doubts if doubt.customer is None]):
        rows = rows or [{"doubts": ""}]
        rows[0]["doubts"] = "; ".join(filter(None, [*general, rows[0]["doubts"]]))
    header = [*HEADER, *["job"] * _has_collections(day), *["vehicle_name"] * day.has_names]
    header += ["transfer_from", "transfer_to"] * any(row.get("transfer_to") for row in rows)
    header += [column for column in OF_A_LINE if any(row.get(column) is not None for row in rows)]
    header += ["change"] * bool(day.revision)
    shown = (printed(day.instance, row.get("details", {})) for row in rows)
    others, texts = as_columns(({k: own[k] for k in own if k not in KNOWN_DETAILS} for own in shown), (), header)
    cells = [[*map(row.get, header), *more] for row, more in zip(rows, texts, strict=True)]
    return csv_folder.render(Table([*header, *others], cells))


def _has_collections(day: Day) -> bool:
    return day.has_collections and any(own.collect and own.id not in day.roadside for own in day.instance.customers)


def _ends(day: Day, sender: Customer) -> dict[str, Any]:
    """Those of a transfer, as it was ordered. An order that is handed on after a breakdown is none."""
    start, end = day.roadside.get(sender.id), day.roadside.get(sender.receiver or "")
    if not sender.receiver or (start and start.is_order):
        return {}
    return {"transfer_from": start.owner if start else sender.id, "transfer_to": end.owner if end else sender.receiver}


def _rows(day: Day) -> Iterator[dict[str, Any]]:
    def whose(name: str) -> dict[str, Any]:
        return {"customer": name, "name": details_of(day.customer(name)).get("name")}

    status = {"status": "invalid", "reason": day.faults[0]} if day.faults else {"status": "planned"}
    for tour in day.tours:
        trip = {"vehicle": tour.vehicle_number, "vehicle_type": tour.vehicle.id, "driver": tour.driver}
        trip |= {"trip": tour.turn + 1, "route": tour.number, "vehicle_name": tour.name}
        for at, customer in enumerate(tour.customers):
            if customer.id in day.roadside:  # no order begins or ends there
                continue
            clock = map(day.clock, (tour.leaves, *tour.times[at]))
            times = {} if day.is_packed else dict(zip(("leaves_depot", "arrive", "start", "leave"), clock, strict=True))
            stop = {"stop": at + 1, "change": "; ".join(marks.changes_at(tour, at, for_planner=True))}
            jobs = _by_line("delivery", tour.orders_at(at), tour.lines_at(at))
            for pickup in tour.transfers_to(at):
                sent = _by_line("delivery", pickup.orders, tour.lines_at(pickup.stop, collected=True))
                jobs += [job | _ends(day, tour.customers[pickup.stop]) for job in sent]
            if at in tour.pickups:
                sent = _by_line("collection", tour.pickups[at].orders, tour.lines_at(at, collected=True))
                jobs += [job | _ends(day, customer) for job in sent]
            for job in jobs:
                yield job | stop | whose(customer.id) | status | trip | times
    left_out = [(entry.customer, "unserved", entry.reason) for entry in day.plan.unserved if entry.customer in day.rows]
    left_out += [(customer.id, "skipped", "left out at its skip cost") for customer in day.skipped]
    arriving: dict[str | None, list[dict[str, Any]]] = {}
    for sender in (day.customer(name) for name, _, _ in left_out):
        arriving.setdefault(sender.receiver, []).extend(_collections(day, sender))
    for name, word, reason in (entry for entry in left_out if entry[0] not in day.roadside):
        customer = day.customer(name)
        own = [] if name in day.rescued else _deliveries(customer)
        for job in _with_transfers(customer, own, arriving.get(name, [])) + _collections(day, customer):
            yield job | {"status": word, "reason": reason} | whose(name)
    left: dict[tuple[str, str | None], list[str]] = {}
    for entry in (entry for entry in day.left if entry.customer in day.rows):
        left.setdefault((entry.customer, entry.item.order), []).append(entry.in_words)
    for (name, order), words in left.items():
        yield {"order": order, "status": "left", "reason": "; ".join(words)} | whose(name)


def _has_order(customer: Customer) -> bool:
    return bool(customer.weight or customer.volume or any(counts_of(customer)))


def _deliveries(customer: Customer) -> list[dict[str, Any]]:
    if customer.collect and not _has_order(customer):
        return []
    return _by_line("delivery", orders_of(customer), [line for line in lines_of(customer) if not line.is_collected])


def _collections(day: Day, customer: Customer) -> list[dict[str, Any]]:
    if not customer.collect:
        return []
    orders = orders_of(as_giver(customer, customer.collect))
    jobs = _by_line("collection", orders, [line for line in lines_of(customer) if line.is_collected])
    return [job | _ends(day, customer) for job in jobs]


def _with_transfers(customer: Customer, own: list[dict[str, Any]], sent: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A transfer is a collection at its sender's, and a delivery here. It may be all that this customer gets."""
    own = [job for job in own if not sent or _has_order(customer) or "line" in job]
    return own + [job | {"job": "delivery"} for job in sent]


def _by_line(job: str, orders: Sequence[str | None], lines: Sequence[Line]) -> list[dict[str, Any]]:
    """A row for each line or, without lines, for each order."""

    def cells(line: Line) -> dict[str, Any]:
        texts = {key: line.details.get(key) for key in ("order", "sku", "description")}
        amounts = {"count": line.items, "weight": line.weight, "volume": line.volume}
        return {"job": job, "line": line.number, "product": line.product, "details": line.details} | texts | amounts

    return list(map(cells, lines)) or [{"job": job, "order": order} for order in orders]
