"""The paper's tables as a workbook, with all vehicles on each sheet."""

from datetime import timedelta
from typing import Any

from stowroute.formats.tables import workbook
from stowroute.formats.tables.sheet import Table
from stowroute.instances.clock import LAST_SECOND, seconds_in
from stowroute.reports import lists
from stowroute.reports.tours import Day


def render(day: Day) -> bytes:
    sheets = {"broken rules": lists.Listing(["this plan is invalid"], [[f] for f in day.faults])} if day.faults else {}
    sheets |= {"doubts": lists.doubts(day)} if day.doubts else {}
    sheets |= {"unserved": lists.unserved(day)} if day.plan.unserved else {}
    sheets |= {"skipped": lists.skipped(day)} if day.skipped else {}
    sheets["routes"] = lists.routes(day)
    sheets |= {"vehicles": lists.vehicles(day), "timeline": lists.timelines(day)} if day.fleet else {}
    for tour in day.tours:
        for name, (header, rows) in lists.listings(tour).items():
            sheets.setdefault(name, lists.Listing(["route", *header], [])).rows.extend([tour.number, *r] for r in rows)
    scale = seconds_in(day.instance.units.time)

    def stored(value: Any) -> Any:
        if isinstance(value, lists.Time) and scale and 0 <= value * scale < LAST_SECOND:
            return timedelta(minutes=int(value * scale + 1e-4) // 60)
        if isinstance(value, str):
            return value.replace("\n", "; ") or None
        return round(value, 3) if isinstance(value, float) else value

    return workbook.render(
        {name: Table(header, [list(map(stored, row)) for row in rows]) for name, (header, rows) in sheets.items()}
    )
