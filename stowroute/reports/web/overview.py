"""What the map, the timeline and the search draw: a whole day, or one vehicle's part of it, without any load.

A *place* is a position in `depots` followed by `customers`, and in the map's `places`. Routes and stops count from 0.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stowroute.instances.instance import Customer
from stowroute.reports import colours, details, goods, timeline
from stowroute.reports.chart import Chart
from stowroute.reports.tours import Day, Tour
from stowroute.reports.wording import counted

Json = dict[str, Any]


def by_vehicle(day: Day) -> list[list[Tour]]:
    """Each vehicle's trips, in turn."""
    return [vehicle.tours for vehicle in day.fleet] or [[tour] for tour in day.tours]


def overview(day: Day) -> Json:
    data = _overview(day, day.tours, by_vehicle(day), range(len(day.places)))
    absent: list[tuple[str, Json]] = [(entry.customer, {"absent": "Not served"}) for entry in day.plan.unserved]
    absent += [(customer.id, {"absent": "Skipped", "isSkipped": True}) for customer in day.skipped]
    for name, mark in absent:
        if name in day.rows:
            data["customers"][day.rows[name] - len(data["depots"])] |= mark
    return data


def own_overview(trips: Sequence[Tour]) -> Json:
    """As if the day had only this vehicle, and only the places that it goes to."""
    return _overview(trips[0].day, trips, [trips], sorted({row for tour in trips for row in tour.path}))


def _overview(day: Day, tours: Sequence[Tour], vehicles: Sequence[Sequence[Tour]], rows: Sequence[int]) -> Json:
    depots, place_of = day.instance.all_depots, {row: place for place, row in enumerate(rows)}
    index = {tour.number: at for at, tour in enumerate(tours)}
    span = min((tour.leaves for tour in tours), default=0), max((tour.returns for tour in tours), default=1)
    sheet = None if day.is_packed else _Sheet(Chart(day), rows)
    return {
        "noun": day.noun.capitalize(),
        "map": sheet and sheet.described(day),
        "depots": [depots[row].id for row in rows if row < len(depots)],
        "customers": [_customer(day.instance.customers[row - len(depots)]) for row in rows if row >= len(depots)],
        "routes": [_route(tour, place_of) | (sheet.bends(tour) if sheet else {}) for tour in tours],
        "vehicles": [_vehicle(trips, index) for trips in vehicles],
        "span": None if day.is_packed else span,
        "ticks": timeline.ticks(day, *span, most=6),
    }


class _Sheet:
    """Some places of a chart, in shares of their extent: east and south of their own corner."""

    def __init__(self, chart: Chart, rows: Sequence[int]) -> None:
        self.chart, self.rows, self.points = chart, rows, chart.points[list(rows)]
        self.corner, self.extent = self.points.min(axis=0), float(np.ptp(self.points, axis=0).max())
        self.factors = np.array([1, -1]) / (self.extent or 1)

    def on(self, points: np.ndarray) -> list[Any]:
        return ((points - self.corner) * self.factors).round(6).tolist()

    def bends(self, tour: Tour) -> Json:
        return {"bends": [self.on(leg[1:-1]) for leg in self.chart.legs(tour)]} if self.chart.has_roads else {}

    def described(self, day: Day) -> Json:
        chart = self.chart
        data = {"places": self.on(self.points), "extent": self.extent, "unit": chart.unit[:20]}
        if chart.on_globe:
            origin = np.array([day.places[self.rows[0]].lon, day.places[self.rows[0]].lat])
            per_degree = np.diff(chart.flat(np.array([origin, origin + 1e-3])), axis=0)[0] * 1e3 * self.factors
            data["globe"] = {"origin": origin.tolist(), "perDegree": per_degree.tolist()}
        return data | {"isSketch": chart.sketch, "note": chart.note}


def _customer(customer: Customer) -> Json:
    orders = goods.orders_of(customer)
    orders += goods.orders_of(goods.as_giver(customer, customer.collect)) if customer.collect else []
    more = {"address": details.address_of(customer), "orders": list(dict.fromkeys(filter(None, orders)))}
    return {"id": customer.id, "name": details.name_of(customer)} | {key: text for key, text in more.items() if text}


def _route(tour: Tour, place_of: dict[int, int]) -> Json:
    path = [place_of[row] for row in tour.path]
    shares = [round(share, 3) for share in (tour.weight_used, tour.room_used) if share is not None]
    return {
        "number": tour.number,
        "title": tour.title,
        "colour": colours.ROUTES[(tour.number - 1) % len(colours.ROUTES)],
        "path": path,
        "stops": path[1 : len(tour.customers) + 1],
        "span": (tour.leaves, tour.returns),
        "services": [(round(start, 3), round(end, 3)) for _, start, end in tour.times],
        "full": max(shares, default=None),
    }


def label_of(tour: Tour) -> str:
    """Of its vehicle: its driver, where that is known, before its name, or its number and type."""
    vehicle = tour.duty.label if tour.duty else tour.name or tour.vehicle.id
    return f"{tour.driver}, {vehicle}" if tour.driver not in (None, vehicle) else vehicle


def _vehicle(trips: Sequence[Tour], index: dict[int, int]) -> Json:
    day, duty = trips[0].day, trips[0].duty
    facts = [counted(sum(len(tour.customers) for tour in trips), "stop")]
    facts += [day.duration(trips[-1].returns - trips[0].leaves)] * day.timed
    facts += [f"overtime {day.duration(duty.overtime)}"] if duty and round(duty.overtime, 3) else []
    facts[:0] = ["changed"] * any(tour.change and tour.is_changed for tour in trips)
    halts = [bar for bar in (timeline.bars(duty) if duty else ()) if bar.kind in ("break", "reload")]
    return {
        "label": label_of(trips[0]),
        "facts": ", ".join(facts),
        "words": timeline.in_words(day, duty) if duty else ", ".join(facts),
        "routes": [index[tour.number] for tour in trips],
        "halts": [
            {"kind": bar.kind, "route": index[bar.route], "times": bar[1:3], "text": timeline.described(day, bar)}
            for bar in halts
        ],
    }
