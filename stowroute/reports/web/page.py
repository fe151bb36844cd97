"""Fills the page's template. Users' text reaches it only escaped, or as JSON that the script sets as text."""

import base64
import hashlib
import math
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from stowroute.instances.clock import seconds_in
from stowroute.reports import colours, doubts
from stowroute.reports.positions import SKETCH, flat_positions
from stowroute.reports.summary import headline, outcome
from stowroute.reports.tours import Day, Tour
from stowroute.reports.web.scenes import scene

SCRIPTS = ("drawing.js", "map.js", "floor.js", "hold.js", "page.js")
MOST_TICKS = 5


def render(day: Day) -> bytes:
    assets = files("stowroute.reports.web")
    script = "".join((assets / name).read_text("utf-8") for name in SCRIPTS)
    points, sketch = flat_positions(day.instance)
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1) * (1, -1)
    span = min((t.leaves for t in day.tours), default=0), max((t.returns for t in day.tours), default=1)
    data = {
        "cargo": day.instance.cargo,
        "places": points.round(5).tolist(),
        "unserved": [(day.rows[e.customer], e.customer) for e in day.plan.unserved if e.customer in day.rows],
        "colours": {"stops": colours.STOPS, "routes": colours.ROUTES},
        "routes": [scene(tour) | {"ticks": _ticks(day, tour.leaves, tour.returns)} for tour in day.tours],
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.from_string((assets / "page.html").read_text("utf-8")).render(
        day=day,
        doubts_heading=doubts.heading(day.doubts),
        outcome=outcome(day.instance, day.plan, not day.faults),
        headline=headline(day.instance, day.plan),
        sketch=SKETCH * sketch,
        ticks=_ticks(day, *span),
        bars=[_bars(tour, *span) for tour in day.tours],
        data=data,
        style=(assets / "page.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()


def _percent(time: float, first: float, last: float) -> float:
    return round(100 * (time - first) / ((last - first) or 1), 2)


def _bars(tour: Tour, first: float, last: float) -> dict[str, Any]:
    def bar(start: float, end: float) -> str:
        return f"left:{_percent(start, first, last)}%;width:{_percent(end - start + first, first, last)}%"

    return {"away": bar(tour.leaves, tour.returns), "stops": [bar(*times[1:]) for times in tour.times]}


def _ticks(day: Day, first: float, last: float) -> list[tuple[float, str]]:
    """Round times, each with its place along the axis in percent."""
    if not day.timed:
        return []
    least, scale = max(last - first, 1e-9) / MOST_TICKS, seconds_in(day.instance.units.time)
    steps = [minutes * 60 / scale for minutes in (1, 5, 15, 30, 60, 120, 180, 360, 720)] if scale else []
    steps += [factor * 10.0 ** math.floor(math.log10(least)) for factor in (1, 2, 5, 10)]
    step = next((step for step in steps if step >= least), least)
    times = (step * count for count in range(math.ceil(first / step), math.floor(last / step) + 1))
    return [(at, day.clock(time)) for time in times if 4 < (at := _percent(time, first, last)) < 96]
