"""What each column of one table is: a field, a detail, or nothing."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from stowroute.formats.tables import detail_keys, directions, layout, suspects, totals, units
from stowroute.formats.tables.choices import DETAIL, FIELDS, IGNORE, Choices, advice, row_to_add
from stowroute.formats.tables.headers import TITLE_ROWS, spellings, squeezed
from stowroute.formats.tables.layout import Column
from stowroute.formats.tables.readings import ALIAS, CHOSEN, OWN, USUAL, Meaning, detail_ranks, meanings, unit_in
from stowroute.formats.tables.sheet import Row, Sheet, column_letters, is_blank, unquoted
from stowroute.formats.tables.slips import column_like, column_meant
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.limits import MOST_COLUMNS
from stowroute.instances.measures import UNITS, usual_unit

SAMPLE = 50  # cells that are looked at, to tell what a column holds
_FIGURES = ("number", "moment", "duration", "span", "spans", "position", "size")


class Source(NamedTuple):
    """The column that a field is read from."""

    at: int
    title: str
    rank: int
    unit: str | None = None


class Remark(NamedTuple):
    """`at` is the column that it is about."""

    text: str
    at: int | None = None


class Context(NamedTuple):
    """What a table is read with.

    Unless it is `firm`, the file may be one that opened before its headers had a meaning, so a header with two readings
    is a doubt and not an error. `strict` makes a slip in a working-day column an error, and `strict_loads` one in a
    column of loads. `ignored` fields are not read.
    """

    choices: Choices
    firm: bool = False
    strict: bool = False
    ignored: Collection[str] = ()
    beside_export: bool = False
    products: Collection[str] = ()
    strict_loads: bool = False


class Heading:
    """`start` is None if the table has no header."""

    def __init__(self, table: str, sheet: Sheet, columns: Mapping[str, Column], context: Context) -> None:
        self.table, self.sheet, self.columns, self.context = table, sheet, columns, context
        self._spelt = spellings(columns)
        self.sources: dict[str, Source] = {}
        self.details: dict[str, int] = {}
        self.undecided: dict[int, list[str]] = {}  # the fields that each such column could be
        self.settled: set[int] = set()  # the columns that are known to be no field
        self.repeats: dict[int | None, str] = {}  # the field of each column that bears its name a second time
        self.set_aside: dict[int, str] = {}  # the columns of the ignored fields
        self.faults: list[Remark] = []
        self.doubts: list[Remark] = []
        self.warnings: list[str] = []
        self._named: dict[int, str] = {}  # the details whose keys are given outright
        self._dropped: set[int] = set()
        self._samples: dict[int, list[Any]] = {}
        self.start = self._header_index()
        self.number, self.header = sheet.rows[self.start] if self.start is not None else (0, ())
        self.body: list[Row] = sheet.rows[self.start + 1 :] if self.start is not None else []
        self.titles = {at: str(cell).strip() for at, cell in enumerate(self.header) if not is_blank(cell)}
        if len(self.titles) > MOST_COLUMNS:
            self.faults.append(Remark(f"has {len(self.titles):,} columns; the limit is {MOST_COLUMNS:,}"))
        elif self.start is not None:
            self.body = [row for row in self.body if row[1] != self.header or len(self.titles) < 3]
            self._assign()
            self._take_units_row()
            self._refuse_slips()
            self._name_details()
            self._skip_totals()

    def sample(self, at: int) -> list[Any]:
        """The first filled cells of a column."""
        if at not in self._samples:
            self._samples[at] = list(islice(self.filled(at), SAMPLE))
        return self._samples[at]

    def filled(self, at: int) -> Iterator[Any]:
        return (row[at] for _, row in self.body if at < len(row) and not is_blank(row[at]))

    def has(self, *fields: str) -> bool:
        """Whether something is filled in for any of them."""
        return any(field in self.sources and self.sample(self.sources[field].at) for field in fields)

    def is_ours(self, field: str) -> bool:
        """Whether the field's column is in Stowroute's own layout, under a name that it has there."""
        return self.sources[field].rank in (OWN, ALIAS)

    def spare(self) -> dict[int, str]:
        """The titles of the columns that nothing explains."""
        used = {source.at for source in self.sources.values()} | self.settled | self._dropped
        return {at: title for at, title in self.titles.items() if at not in used}

    def _header_index(self) -> int | None:
        """The row that names most fields; the first, among equals."""
        rows = [[cell for cell in row[:MOST_COLUMNS] if not is_blank(cell)] for _, row in self.sheet.rows[:TITLE_ROWS]]
        scores: list[int] = []
        for row in rows:
            titles = [cell.strip() for cell in row if isinstance(cell, str) and re.search(r"[^\W\d]", cell[:100])]
            fields = (
                {m.field for title in titles for m in self._meanings(title)[:1]}
                if len(titles) > max(scores, default=0)
                else set()
            )
            named = [self.columns[field] for field in fields if not self.columns[field].of_loads]
            scores.append(sum(self.table == "export" or not column.working_day for column in named))
        if self.table == "export" and rows and max(scores) < 3:  # it may be in another language
            return next(at for at, row in enumerate(rows) if 3 * len(row) >= 2 * max(map(len, rows)))
        return scores.index(max(scores)) if any(scores) else None

    def _meanings(self, title: str, at: int | None = None) -> list[Meaning]:
        """Given its column `at`, a header that is said to be no field is noted as that."""
        if title.startswith(layout.DETAIL_PREFIX) and self.table in layout.WITH_DETAILS:
            return self._settle(at, unquoted(title.removeprefix(layout.DETAIL_PREFIX)))
        kept = self.context.beside_export and squeezed(title) in self._spelt  # the export's Length is not the van's
        choice = self.context.choices.of(title, self.table, kept) if self.table != "settings" else None
        usual = meanings(title, self.table, self.columns, self._spelt)
        if at is not None and not (choice and choice.field) and self._says_direction(title, at):
            return [Meaning("collect", USUAL)]
        if not choice:
            return usual
        if field := self._spelt.get(choice.field):
            stated = unit_in(title, units.measure_of(field, self.columns[field].kind))
            return [Meaning(field, CHOSEN, choice.unit or next((m.unit for m in usual if m.field == field), stated))]
        if choice.field == IGNORE and at is not None:
            self._dropped.add(at)
        if choice.field in (IGNORE, DETAIL):
            return self._settle(at, None)
        if choice.field in KNOWN_DETAILS and self.table in layout.WITH_DETAILS:
            return self._settle(at, choice.field)
        if choice.field and self.table == "export" and at is not None:
            self.faults.append(Remark(f"{choice.place}: {FIELDS[choice.field]} is not a field of an export", at))
        return [meaning._replace(unit=choice.unit or meaning.unit) for meaning in usual] if not choice.field else usual

    def _says_direction(self, title: str, at: int) -> bool:
        """An export's `Type` may be anything, unless each cell says delivery or collection, and some the latter."""
        if self.table != "export" or not directions.may_say_which(title):
            return False
        said = {directions.is_collected(cell) for cell in set(self.filled(at))}
        return True in said and None not in said

    def _settle(self, at: int | None, key: str | None) -> list[Meaning]:
        if at is not None:
            self.settled.add(at)
            self._named |= {at: key} if key else {}
        return []

    def _assign(self) -> None:
        claims: dict[str, list[Source]] = {}
        for at, title in self.titles.items():
            found = [meaning for meaning in self._meanings(title, at) if self._may_hold(meaning, at)]
            if len(found) > 1:
                found = self._by_cells(found, at)
            if len(found) > 1 and self.sample(at):
                self.undecided[at] = [meaning.field for meaning in found]
            elif len(found) == 1 and found[0].field in self.context.ignored:
                self.set_aside |= {at: found[0].field} if self.sample(at) else {}
            elif len(found) == 1:
                claims.setdefault(found[0].field, []).append(Source(at, title, found[0].rank, found[0].unit))
        for field, sources in claims.items():
            self._award(field, sources)
        if "latest" in self.sources and not self.has("to", "window", "windows") and self._latest_closes():
            self.sources["to"] = self.sources.pop("latest")._replace(rank=USUAL)
        for at, fields in self.undecided.items():
            if left := [field for field in fields if not self.has(field)]:
                rows = [row_to_add(self.titles[at], field) for field in (*left, DETAIL)]
                self._unsure(f"{self.titles[at]!r:.60} could be {' or '.join(fields)}; {advice(*rows)}", at)

    def _latest_closes(self) -> bool:
        """Another system's `Latest` ends its window. Ours is a limit on lateness, which needs a window's end."""
        foreign = self.table == "export" or ("from" in self.sources and not self.is_ours("from"))
        return foreign and self.sources["latest"].rank != CHOSEN and "to" not in self.context.ignored

    def _may_hold(self, meaning: Meaning, at: int) -> bool:
        """In an export, a `Service` of Express and a `Deliver to` of addresses are not times."""
        if self.table != "export" or meaning.rank == CHOSEN or not (cells := self.sample(at)):
            return True
        if meaning.field == "product":
            known = any(str(cell).strip().casefold() in self.context.products for cell in cells)
            return known or meaning.rank < USUAL + 2
        if self.columns[meaning.field].kind in _FIGURES and all(map(_is_prose, cells)):
            if (
                meaning.rank == USUAL
                and not detail_ranks(self.titles[at])
                and not self.columns[meaning.field].working_day
            ):
                self.warnings.append(
                    f"{self.sheet.label}: column {self.titles[at]!r:.60} holds words, so it is a detail and not "
                    f"{meaning.field}"
                )
                return False
            return self.columns[meaning.field].working_day
        return True

    def _by_cells(self, found: list[Meaning], at: int) -> list[Meaning]:
        """A `Capacity` of 1200 kg is a weight."""
        shown = {measure for cell in self.sample(at) for measure in units.measures_with(units.split(cell)[1] or "")}
        return [m for m in found if units.measure_of(m.field, self.columns[m.field].kind) in shown] or found

    def _award(self, field: str, sources: list[Source]) -> None:
        old = [source for source in sources if source.rank in (OWN, ALIAS)]
        best_old = [source for source in old if source.rank == min(other.rank for other in old)]
        if len(best_old) > 1 and not any(source.rank == CHOSEN for source in sources):
            self.faults += [Remark(f"repeats column {column_letters(best_old[0].at)}", s.at) for s in best_old[1:]]
            self.sources[field] = best_old[0]
            self.repeats |= {source.at: field for source in best_old[1:]}
            self.settled |= {source.at for source in sources}
            return
        filled = [source for source in sources if self.sample(source.at)] or sources[:1]
        if field == "product" and self.table == "export":  # SKUs are often headed Product
            filled = [s for s in filled if s.rank == CHOSEN or self._holds_products(s.at)] or filled
        first, *others = sorted(filled, key=lambda source: source.rank)
        is_amount = self.columns[field].kind != "text"
        rivals = [
            source
            for source in others
            if (source.rank == first.rank or (is_amount and first.rank != CHOSEN and source.rank <= USUAL))
            and not self._alike(first, source)
        ]
        self.sources[field] = first
        if rivals:
            titles = " and ".join(repr(source.title[:60]) for source in (first, *rivals))
            rows = advice(*(row_to_add(source.title, field, source.unit) for source in (first, *rivals)))
            if first.rank == CHOSEN or squeezed(first.title) == squeezed(rivals[0].title):
                rows = "rename or delete one" if first.rank != CHOSEN else "keep one of their rows in the columns table"
            needed = first.rank == CHOSEN or (self.columns[field].required and first.rank >= USUAL)
            is_spare = self.columns[field].of_loads and not needed  # the file may have opened with both as details
            if is_spare:
                self.doubts.append(Remark(f"{titles} could each be {field}; {rows}", rivals[0].at))
            else:
                self._unsure(f"{titles} could each be {field}; {rows}", rivals[0].at, needed)
            self.undecided |= {source.at: [field] for source in (first, *rivals)}
            if first.rank >= USUAL and (is_spare or not self.context.firm) and not needed:
                del self.sources[field]

    def _holds_products(self, at: int) -> bool:
        return any(str(cell).strip().casefold() in self.context.products for cell in self.sample(at))

    def _alike(self, one: Source, other: Source) -> bool:
        pairs = ((row[one.at : one.at + 1], row[other.at : other.at + 1]) for _, row in self.body)
        return one.unit == other.unit and all(first == second for first, second in pairs)

    def _unsure(self, text: str, at: int, needed: bool = False) -> None:
        (self.faults if self.context.firm or needed else self.doubts).append(Remark(text, at))

    def _take_units_row(self) -> None:
        """Some systems put the units in a row of their own, under the header."""
        if self.table != "export" or len(self.body) < 2:
            return
        row = dict(enumerate(self.body[0][1]))
        figures = {name: s for name, s in self.sources.items() if self.columns[name].kind in _FIGURES}
        typed = {name: str(row.get(source.at) or "").strip(" ()[]-=_") for name, source in figures.items()}
        if any(re.search(r"(?<![a-z^])\d", text.lower()) for text in typed.values()):
            return
        is_rule = not any(re.search(r"[^\W_]", str(cell or "")) for cell in row.values())  # such as -----
        if not is_rule and not any(map(units.measures_with, typed.values())):
            return
        self.body, self._samples = self.body[1:], {}
        for name, source in figures.items():
            measure = units.measure_of(name, self.columns[name].kind)
            if not typed[name] or measure not in UNITS or not measure or self.columns[name].kind == "moment":
                continue
            if not source.unit:
                self.sources[name] = source._replace(unit=typed[name])
            elif source.rank != CHOSEN and usual_unit(measure, typed[name]) != usual_unit(measure, source.unit):
                rows = advice(*(row_to_add(source.title, name, unit) for unit in (source.unit, typed[name])))
                self.faults.append(Remark(f"has two units, {source.unit} and {typed[name]:.40}; {rows}", source.at))

    def _refuse_slips(self) -> None:
        """Ignoring a misspelt limit would lift it."""
        optional = {
            name: column
            for name, column in self.columns.items()
            if name not in self.sources
            and name not in self.context.ignored
            and not column.required
            and not column.later
            if self.context.strict or not column.working_day
            if not column.of_loads or (self.context.strict_loads and self.table != "export")
        }
        for at, title in self.spare().items():
            if at in self.undecided or not (name := column_meant(title[:60], optional)):
                continue
            if self.table == "export" and not (
                optional[name].kind in _FIGURES and suspects.are_numbers(self.sample(at))
            ):
                continue
            rows = advice(row_to_add(title, name), row_to_add(title, DETAIL))
            self.faults.append(
                Remark(f"unknown column {title[:60]!r} (did you mean {name!r}?); rename it, or {rows}", at)
            )
            self.settled.add(at)

    def _name_details(self) -> None:
        read = {source.at: field for field, source in self.sources.items()}
        spare = {at: title for at, title in self.titles.items() if at not in read and at not in self._dropped}
        if self.table not in layout.WITH_DETAILS:
            self._warn_of_ignored({at: title for at, title in spare.items() if at not in self.settled})
            return
        self._warn_of_ignored({})
        # A column that gives an id, such as SKU or Customer name, is still wanted on paper under that meaning.
        naming = {at: self.titles[at] for at, field in read.items() if field in ("id", "customer", "type")}
        unsettled = {at for at in spare | naming if at not in self.settled and self.sample(at)}
        known = detail_keys.known(self._named, spare, naming, unsettled)
        self.settled |= {at for at in known.values() if at in spare}
        self.details = detail_keys.with_others(known, spare)

    def _warn_of_ignored(self, titles: Mapping[int, str]) -> None:
        width = len(self.header) if self.sheet.delimiter else max((len(row) for _, row in self.body), default=0)
        absent = [name for name in self.columns if name not in self.sources and name not in self.context.ignored]
        ignored = [f"{title[:60]!r}{_hint(column_like(title, absent))}" for title in titles.values()]
        untitled = (at for at in range(min(width, MOST_COLUMNS)) if at not in self.titles)
        ignored += [f"{column_letters(at)} (no header)" for at in untitled if self.sample(at)]
        if ignored:
            self.warnings.append(
                f"{self.sheet.label}: ignored column{'s' * (len(ignored) > 1)} {', '.join(ignored[:50])}"
            )

    def _skip_totals(self) -> None:
        if self.table in ("orders", "export"):
            marks = [self.sources[f].at for f in ("lat", "x", "position", "product", "type") if self.has(f)]
            marks += [self.details["sku"]] if "sku" in self.details else []
            owner = self.sources["customer"].at if "customer" in self.sources else None
            skipped = totals.among_lines(self.body, marks, owner)
        else:
            skipped = totals.closing_total(self.body) if self.table not in ("settings", "doubts") else []
        if skipped:
            others = f", and {len(skipped) - 1:,} more like it" * (len(skipped) > 1)
            self.warnings.append(f"{self.sheet.place(skipped[0])}: skipped a row of totals{others}")
            gone = set(skipped)
            self.body, self._samples = [row for row in self.body if row[0] not in gone], {}


def _is_prose(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    return not re.search(r"\d", cell) or (
        len(re.findall(r"[^\W\d]", cell[:200])) > 9
        and not re.search(r"\d:\d\d|^\s*[\d.,]+\s*[a-z]+( [a-z]+)?$", cell[:200])
    )


def _hint(name: str | None) -> str:
    return f" (did you mean {name!r}?)" if name else ""
