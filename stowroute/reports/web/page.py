"""The planner's page: the whole day in one file."""

from stowroute.reports import doubts, lists, marks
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
        notes=[*marks.of_day(day), *(day.revision.in_words if day.revision else ())],
        changes=_as_table(day, lists.changes(day)),
        costs=_as_table(day, lists.costs(day)),
        table=_table(day),
        data={"day": overview(day), "scenes": list(map(scene, day.tours))},
    )


def _as_table(day: Day, listing: lists.Listing) -> Json:
    return dict(zip(("header", "rows", "figures"), lists.as_text(day, listing), strict=True))


def _table(day: Day) -> Json:
    """A row for each vehicle, which leads to its first route."""
    table = _as_table(day, lists.vehicles(day) if day.fleet else lists.routes(day))
    return table | {"routes": [trips[0].number - 1 for trips in by_vehicle(day)]}
