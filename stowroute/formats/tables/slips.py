"""Telling a mistyped header or table name from an extra one. Ignoring the first would drop a window or a limit."""

from collections.abc import Collection, Iterable, Mapping

from stowroute.formats.tables.headers import squeezed
from stowroute.formats.tables.layout import TABLES, Column, plain
from stowroute.instances.faults import nearest

PERHAPS_MEANT, SURELY_MEANT = 0.8, 0.88  # the likeness of a header to a missing column
SHORT_NAME = 3  # letters; `No` and `Lot` are not slips for `to` and `lat`
SHORT_ALIAS = 6  # nor are `Lang` and `Closed` for `long` and `closes`
_WORDS = ("depot", "dept", "column", "county", "country")  # in their own right, though each is nearly one of our names


def is_slip(typed: str, name: str) -> bool:
    """Two neighbours swapped, a letter doubled or, in a longer name, one dropped, added or changed."""
    typed, name = squeezed(typed), squeezed(name)
    cuts = [(name[:at], name[at:]) for at in range(len(name))]
    if any(typed in (head + tail[0] + tail, head + tail[1:2] + tail[0] + tail[2:]) for head, tail in cuts):
        return True
    if len(name) <= SHORT_NAME or typed[:1] != name[0]:  # `height` is not a slip for `weight`
        return False
    shortened = {head + tail[1:] for head, tail in cuts}
    return typed in shortened or any(
        typed[:at] + typed[at + 1 :] in (name, name[:at] + name[at + 1 :]) for at in range(len(typed))
    )


def column_meant(title: str, absent: Mapping[str, Column]) -> str | None:
    if plain(typed := _without_unit(title)) in _WORDS:
        return None
    for name, column in absent.items():
        if is_slip(typed, name) or any(is_slip(typed, alias) for alias in column.aliases if len(alias) > SHORT_ALIAS):
            return name
    return column_like(title, absent, SURELY_MEANT)


def column_like(title: str, names: Iterable[str], likeness: float = PERHAPS_MEANT) -> str | None:
    return nearest(plain(_without_unit(title)), names, likeness)


def _without_unit(title: str) -> str:
    return title.split("(")[0].split("[")[0]


def mistyped_tables(titles: Mapping[str, str], present: Collection[str]) -> list[str]:
    """A fault for each sheet or file, given by its label, that was surely meant as one of the missing tables."""
    return [
        f"{label}: unknown table (did you mean {table!r}?); rename it, or delete it"
        for label, title in titles.items()
        for table in TABLES
        if table not in present and is_slip(title, table) and plain(title) not in _WORDS
    ]
