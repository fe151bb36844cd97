"""What to ask the planner about a table's columns: those that look as if they mattered, and those that are missing."""

from collections.abc import Iterator

from stowroute.formats.tables import directions, suspects
from stowroute.formats.tables.choices import DETAIL, advice, row_to_add
from stowroute.formats.tables.heading import Heading, Remark
from stowroute.formats.tables.slips import column_like


def unread(heading: Heading) -> Iterator[Remark]:
    """The details that look like a limit, a time or a quantity for which the table has nothing."""
    fields = [field for field in suspects.FILLED_BY if field in heading.columns]
    for at, title in heading.spare().items():
        told = at in heading.undecided or (
            at in heading.set_aside and not heading.columns[heading.set_aside[at]].working_day
        )
        if not told and "windows" in heading.columns and suspects.are_other_hours(title, heading.sample(at)):
            cure = "give all opening hours in one `windows` cell, as 8:00-12:00; 13:30-17:00"
            rows = advice(row_to_add(title, DETAIL))
            yield Remark(f"{title!r:.60} has hours that the plan does not keep; {cure}, or {rows}", at)
            continue
        if not told and (remark := unread_collection(heading, title, at)):
            yield remark
            continue
        if told or not (field := suspects.likely_field(title, heading.sample(at), fields)):
            continue
        if not heading.has(*suspects.FILLED_BY[field]):
            meant = suspects.per_item(title, field) if "unit_weight" in heading.columns else field
            rows = advice(row_to_add(title, meant), row_to_add(title, DETAIL))
            yield Remark(f"{title!r:.60} looks like {meant}, but the plan does not use it; {rows}", at)


def unread_collection(heading: Heading, title: str, at: int) -> Remark | None:
    """A collection must never pass for a delivery unremarked, nor be left standing."""
    if not (fields := [name for name in heading.columns if name.startswith("collect")]) or at in heading.set_aside:
        return None
    if "collect" in fields and not heading.has("collect") and (said := directions.first_collected(heading.filled(at))):
        rows = advice(row_to_add(title, "collect"), row_to_add(title, DETAIL))
        return Remark(f"{title!r:.60} says {said!r}, but every row is planned as a delivery; {rows}", at)
    if directions.is_about_collecting(title) and suspects.say_some(title, heading.filled(at)):
        rows = advice(*(row_to_add(title, name) for name in (*fields, DETAIL)))
        return Remark(f"{title!r:.60} looks like a collection, but the plan does not use it; {rows}", at)
    return None


def missing(heading: Heading, field: str) -> str:
    """The fault for a field that is needed, with the row that would most likely mend it."""
    spare = {at: title for at, title in heading.titles.items() if at not in {s.at for s in heading.sources.values()}}
    if heading.table == "settings":
        return f"has no column {field!r}"
    hinted = "customer" if field == "id" else field
    likely = (title for at, title in spare.items() if suspects.likely_field(title, heading.sample(at), [hinted]))
    title = next(likely, None) or next((title for title in spare.values() if column_like(title, [field])), None)
    meant = [field, f"unit_{field}"] if f"unit_{field}" in heading.columns else [field]
    rows = [row_to_add(title or "ITS HEADER", name) for name in meant]
    return f"has no column {field!r}; if it is there under another header, {advice(*rows)}"
