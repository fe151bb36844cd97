"""The planner's page: the whole day in one file."""

from stowroute.reports import doubts, lists
from stowroute.reports.summary import headline, in_plain_words
from stowroute.reports.tours import Day
from stowroute.reports.web import assets
from stowroute.reports.web.overview import Json, by_vehicle, overview
from stowroute.reports.web.scenes import scene


def render(day: Day) -> bytes:
    return assets.filled(
        "page",
        day=day,
        doubts_heading=doubts.heading(day.doubts),
        outcome=in_plain_words(day),
        headline=headline(day.instance, day.plan, plain=True),
        table=_table(day),
        data={"day": overview(day), "scenes": list(map(scene, day.tours))},
    )


def _table(day: Day) -> Json:
    """A row for each vehicle, which leads to its first route."""
    header, rows, figures = lists.as_text(day, lists.vehicles(day) if day.fleet else lists.routes(day))
    firsts = [trips[0] for trips in by_vehicle(day)]
    return {"header": header, "figures": figures, "rows": list(zip(firsts, rows, strict=True))}
