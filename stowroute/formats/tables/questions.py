"""What to ask the planner about a table's columns: those that are not planned with, and those that are missing."""

from collections.abc import Iterator

from stowroute.formats.tables.choices import DETAIL, IGNORE, advice, row_to_add
from stowroute.formats.tables.heading import Heading, Remark
from stowroute.formats.tables.slips import column_like

MOST_NAMED = 100


def unread(heading: Heading) -> Iterator[Remark]:
    """These doubts head the drivers' papers too, so they quote no cell."""
    spare = {at: title for at, title in heading.spare().items() if heading.sample(at) and at not in heading.undecided}
    for at in (at for at in spare if at in heading.unused):
        rows = advice(row_to_add(spare[at], IGNORE), row_to_add(spare[at], DETAIL))
        yield Remark(f"{spare[at]!r:.60} is not planned with, since {heading.unused[at]}; if that is right, {rows}", at)
    if unknown := [title for at, title in spare.items() if at not in heading.unused]:
        more = f" and {len(unknown) - MOST_NAMED} more" * (len(unknown) > MOST_NAMED)
        named = ", ".join(repr(title[:60]) for title in unknown[:MOST_NAMED]) + more
        which, each = (f"columns {named} are", "each") if len(unknown) > 1 else (f"column {named} is", "it")
        row = row_to_add(unknown[0][:200], IGNORE)
        cure = (
            f"say in the columns table (column,field,unit) what {each} is: a field, {IGNORE}, or {DETAIL} to print it"
        )
        yield Remark(f"the {which} not planned with; {cure}, as in {row}")


def missing(heading: Heading, field: str) -> str:
    """The fault for a field that is needed, with the row that would mend it."""
    if heading.table == "settings":
        return f"has no column {field!r}"
    spare = heading.spare()
    for at in (at for at in spare if at in heading.unused and field in heading.usual.get(at, ())):
        return f"needs {field}, and {spare[at]!r:.60} is not read, since {heading.unused[at]}"
    able = [title for at, title in spare.items() if field not in heading.columns or heading.holds(field, at)]
    title = next((title for title in spare.values() if column_like(title, [field])), None)
    title = title or (able[0] if len(able) == 1 else "ITS HEADER")
    rows = [row_to_add(title, name) for name in (field, f"unit_{field}") if name == field or name in heading.columns]
    return f"has no column {field!r}; if it is there under another header, {advice(*rows)}"
