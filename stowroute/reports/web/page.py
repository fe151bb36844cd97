"""Fills the page's template. Users' text reaches it only escaped, or as JSON that the script sets as text."""

import base64
import hashlib
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from stowroute.reports import colours, doubts, floor_views, lists, timeline
from stowroute.reports.chart import Chart
from stowroute.reports.summary import headline, in_plain_words
from stowroute.reports.tours import Day, Tour, VehicleDay
from stowroute.reports.web.scenes import scene

SCRIPTS = ("drawing.js", "map.js", "floor.js", "hold.js", "page.js")


def render(day: Day) -> bytes:
    assets = files("stowroute.reports.web")
    script = "".join((assets / name).read_text("utf-8") for name in SCRIPTS)
    chart = None if day.is_packed else Chart(day)

    def route(tour: Tour) -> dict[str, Any]:
        bends = {"bends": [_on(chart, leg[1:-1]) for leg in chart.legs(tour)]} if chart and chart.has_roads else {}
        return scene(tour) | bends | {"ticks": timeline.ticks(day, tour.leaves, tour.returns)}

    span = timeline.extent(day)
    data = {
        "cargo": day.instance.cargo,
        "places": chart and _on(chart, chart.points),
        "scale": chart and {"extent": chart.extent, "unit": chart.unit[:20], "about": chart.sketch},
        "unserved": [
            (day.rows[e.customer], day.named(e.customer)) for e in day.plan.unserved if e.customer in day.rows
        ],
        "skipped": [(day.rows[customer.id], day.named(customer.id)) for customer in day.skipped],
        "depots": [depot.id for depot in day.instance.all_depots],
        "colours": colours.ROUTES,
        "routes": list(map(route, day.tours)),
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.from_string((assets / "page.html").read_text("utf-8")).render(
        day=day,
        doubts_heading=doubts.heading(day.doubts),
        outcome=in_plain_words(day),
        headline=headline(day.instance, day.plan, plain=True),
        map_note=chart and chart.note,
        table=_table(day),
        ticks=timeline.ticks(day, *span),
        hours=timeline.ticks(day, *span, most=7),
        timelines=[_timeline(day, vehicle, *span) for vehicle in day.fleet],
        stacks_key=floor_views.STACKS,
        timeline_key=timeline.KEY,
        bars=[_bars(tour, *span) for tour in day.tours],
        data=data,
        style=(assets / "page.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="backslashreplace")


def _on(chart: Chart, points: np.ndarray) -> list[Any]:
    """As shares of the map's extent, from its top left."""
    return ((points - chart.points.min(axis=0)) / (chart.extent or 1) * (1, -1)).round(5).tolist()


def _table(day: Day) -> dict[str, Any]:
    """A row for each vehicle, which leads to its first route."""
    listing = lists.vehicles(day) if day.fleet else lists.routes(day)
    header, rows, figures = lists.as_text(day, listing)
    firsts = [vehicle.tours[0] for vehicle in day.fleet] or day.tours
    return {"header": header, "figures": figures, "rows": list(zip(firsts, rows, strict=True))}


def _placed(start: float, end: float, first: float, last: float) -> str:
    return f"left:{timeline.percent(start, first, last)}%;width:{timeline.percent(end - start + first, first, last)}%"


def _bars(tour: Tour, first: float, last: float) -> dict[str, Any]:
    stops = [_placed(start, end, first, last) for _, start, end in tour.times]
    return {"away": _placed(tour.leaves, tour.returns, first, last), "stops": stops}


def _timeline(day: Day, vehicle: VehicleDay, first: float, last: float) -> dict[str, Any]:
    bars = []
    for bar in timeline.bars(vehicle):
        top, height = timeline.BANDS[bar.kind]
        look = f"top:{top:.0%};height:{height:.0%};background:{timeline.COLOURS[bar.kind]}"
        style = f"{_placed(bar.start, bar.end, first, last)};{look}"
        bars.append({"kind": bar.kind, "route": bar.route, "style": style, "text": timeline.described(day, bar)})
    facts = f"duty {day.duration(vehicle.duration)}"
    facts += f", overtime {day.duration(vehicle.overtime)}" if round(vehicle.overtime, 3) else ""
    return {"label": vehicle.label, "bars": bars, "facts": facts, "words": timeline.in_words(day, vehicle)}
