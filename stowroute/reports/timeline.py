"""Each vehicle's day on one line: what the page, the paper and the picture all draw."""

import math
from typing import NamedTuple

from stowroute.instances.clock import seconds_in
from stowroute.reports.tours import Day, VehicleDay

MOST_TICKS = 5
COLOURS = {"route": "#c4dcf3", "service": "#14365c", "reload": "#44aa99", "break": "#e69f00"}
# Each kind has its own top and height on the line, in shares of it, so that colour is not all that tells them apart.
BANDS = {"route": (0.0, 1.0), "service": (0.68, 0.32), "reload": (0.3, 0.4), "break": (0.0, 1.0)}
KEY = "A pale bar is a route, with its number and its stops in dark. A thin green bar is reloading; orange is a break."


class Bar(NamedTuple):
    kind: str
    start: float
    end: float
    route: int  # from 1


def bars(vehicle: VehicleDay) -> list[Bar]:
    """In the order of drawing: the routes, and then what lies on them."""
    routes = [Bar("route", tour.leaves, tour.returns, tour.number) for tour in vehicle.tours]
    return routes + [Bar(s.activity, s.start, s.end, s.route + 1) for s in vehicle.spans if s.activity != "drive"]


def described(day: Day, bar: Bar) -> str:
    return (
        f"{f'route {bar.route}' if bar.kind == 'route' else bar.kind} {day.clock(bar.start)}\u2013{day.clock(bar.end)}"
    )


def in_words(day: Day, vehicle: VehicleDay) -> str:
    """A break on the way stands in brackets after its route."""
    parts = []
    for tour in vehicle.tours:
        halts = [(s.stop, described(day, Bar(s.activity, s.start, s.end, tour.number))) for s in tour.halts]
        on_the_way = ", ".join(text for stop, text in halts if stop >= 0)
        parts += [text for stop, text in halts if stop < 0]
        route = described(day, Bar("route", tour.leaves, tour.returns, tour.number))
        parts.append(f"{route} ({on_the_way})" if on_the_way else route)
    return ", ".join(parts)


def extent(day: Day) -> tuple[float, float]:
    return min((t.leaves for t in day.tours), default=0), max((t.returns for t in day.tours), default=1)


def percent(time: float, first: float, last: float) -> float:
    return round(100 * (time - first) / ((last - first) or 1), 2)


def ticks(day: Day, first: float, last: float, most: int = MOST_TICKS) -> list[tuple[float, str]]:
    """Round times, each with its place along the axis in percent."""
    if not day.timed:
        return []
    least, scale = max(last - first, 1e-9) / most, seconds_in(day.instance.units.time)
    steps = [minutes * 60 / scale for minutes in (1, 5, 15, 30, 60, 120, 180, 360, 720)] if scale else []
    steps += [factor * 10.0 ** math.floor(math.log10(least)) for factor in (1, 2, 5, 10)]
    step = next((step for step in steps if step >= least), least)
    times = (step * count for count in range(math.ceil(first / step), math.floor(last / step) + 1))
    return [(at, day.clock(time)) for time in times if 4 < (at := percent(time, first, last)) < 96]
