"""What each column of one table is. One rule holds for every table.

A column is a field by its name, by a usual word or by the columns table. One that is nearly a field's name is an error.
Any other is not planned with, and nor is one in which no cell fits its field: `questions` names those in a doubt.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from stowroute.formats.tables import cells, detail_keys, directions, layout, namesakes, totals, units
from stowroute.formats.tables.choices import DETAIL, FIELDS, IGNORE, Choices, advice, row_to_add
from stowroute.formats.tables.fitting import fits, is_time
from stowroute.formats.tables.headers import TITLE_ROWS, spellings, squeezed
from stowroute.formats.tables.layout import Column
from stowroute.formats.tables.readings import ALIAS, CHOSEN, OWN, USUAL, Meaning, detail_ranks, meanings, unit_in
from stowroute.formats.tables.sheet import Row, Sheet, cell_at, column_letters, is_blank, unquoted
from stowroute.formats.tables.slips import column_meant
from stowroute.formats.tables.statuses import Statuses
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.limits import MOST_COLUMNS
from stowroute.instances.measures import UNITS, usual_unit

SAMPLE = 50  # cells that are looked at, to tell what a column holds
_FIGURES = ("number", "moment", "duration", "span", "spans", "coordinates", "size")
_OF_NAMES = ("vehicle", "usual_vehicle")
_COMMON_WORDS = ("collect.to",)  # `Collection` is no slip for it


class Source(NamedTuple):
    """The column that a field is read from."""

    at: int
    title: str
    rank: int
    unit: str | None = None


class Remark(NamedTuple):
    """`at` is the column that it is about, and `field` what that holds."""

    text: str
    at: int | None = None
    field: str | None = None


class Context(NamedTuple):
    """What a table is read with.

    `names` has, for each field that refers to something, all that it can name. `of_export` has the squeezed headers of
    the export that a set-up's table is read beside. `names_vehicles` says whether any vehicle has a name.
    """

    choices: Choices
    statuses: Statuses
    names: Mapping[str, Collection[str]]
    of_export: Collection[str] = ()
    names_vehicles: bool = False


class Heading:
    """`start` is None if the table has no header."""

    def __init__(self, table: str, sheet: Sheet, columns: Mapping[str, Column], context: Context) -> None:
        self.table, self.sheet, self.columns, self.context = table, sheet, columns, context
        self._spelt = spellings(columns)
        self._unclear = namesakes.FIELDS if table in namesakes.TABLES else ()
        self._plainly_spelt = {word: field for word, field in self._spelt.items() if field not in self._unclear}
        self.sources: dict[str, Source] = {}
        self.details: dict[str, int] = {}
        self.printed: list[str] = []  # the keys of the details that the columns table calls so
        self.usual: dict[int, list[str]] = {}  # the fields that each header names, unless the columns table decides
        self.undecided: dict[int, list[str]] = {}  # the fields that each such column could be
        self.unused: dict[int, str] = {}  # why each column that has a field's name is not read
        self.settled: set[int] = set()  # the columns that are known to be no field
        self.left_out: list[Row] = []  # the rows that their status keeps from being planned
        self.faults: list[Remark] = []
        self.warnings: list[str] = []
        self._printed: set[int] = set()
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
            self._name_details()
            self._refuse_slips()
            self._skip_totals()
            self._leave_out_by_status()

    def sample(self, at: int) -> list[Any]:
        """The first filled cells of a column."""
        if at not in self._samples:
            self._samples[at] = list(islice(self.filled(at), SAMPLE))
        return self._samples[at]

    def filled(self, at: int) -> Iterator[Any]:
        column = (row[at] for _, row in self.body if at < len(row) and not is_blank(row[at]))
        return (cell for cell in column if cell != "NULL" or self.table != "export")

    def holds(self, field: str, at: int) -> bool:
        """Whether some cell of the column fits the field."""
        if (kind := self.columns[field].kind) == "status":
            return any(self.context.statuses.is_planned(cell) is not None for cell in self.filled(at))
        if field in _OF_NAMES:  # so that a mistyped name is an error
            return self.context.names_vehicles
        if field == "collect.to":  # and not the end of a window for collections
            return not any(map(is_time, self.sample(at)))
        return any(fits(cell, kind, self.context.names.get(field)) for cell in self.filled(at))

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

    def set_aside(self, field: str, reason: str, doubted: bool) -> None:
        """Makes a detail of a field that has no meaning on this day."""
        if not (source := self.sources.pop(field, None)) or source.at in self.details.values():
            return
        known = next((key for key in detail_ranks(source.title) if key not in self.details), None)
        self.details[known or source.title[:190]] = source.at
        self.unused[source.at] = reason
        self.settled.update([source.at] * bool(known or not doubted))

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
            scores.append(len(fields))
        if self.table == "export" and rows and max(scores) < 3:  # it may be in another language
            return next(at for at, row in enumerate(rows) if 3 * len(row) >= 2 * max(map(len, rows)))
        return scores.index(max(scores)) if any(scores) else None

    def _meanings(self, title: str, at: int | None = None) -> list[Meaning]:
        """Given its column `at`, a header that is said to be no field is noted as that."""
        choices = self.context.choices
        if title.startswith(layout.DETAIL_PREFIX):
            key = unquoted(title.removeprefix(layout.DETAIL_PREFIX))
            said = [choice.field for name in (title, key) if (choice := choices.of(name, self.table, kept=False))]
            return self._settle(at, key, printed=DETAIL in said)
        usual = meanings(title, self.table, self.columns, self._plainly_spelt)
        if at is not None and self._unclear:
            usual = self._with_coordinates(self._namesakes.meant(title, at, usual), at)
        if at is not None and self._says_direction(title, at):
            usual = [Meaning("collect", USUAL)]
        choice = choices.of(title, self.table, self._is_kept(title, usual, at)) if self.table != "settings" else None
        if at is not None and not (choice and choice.field):
            self.usual[at] = [meaning.field for meaning in usual]
        if not choice:
            return usual
        if field := self._spelt.get(choice.field):
            stated = unit_in(title, units.measure_of(field, self.columns[field].kind))
            unit = choice.unit or next((m.unit for m in usual if m.field == field), stated)
            return self._with_coordinates([Meaning(field, CHOSEN, unit)], at)
        if choice.field == IGNORE and at is not None:
            self._dropped.add(at)
        if choice.field in (IGNORE, DETAIL):
            return self._settle(at, None, printed=choice.field == DETAIL)
        if choice.field in KNOWN_DETAILS and self.table in layout.WITH_DETAILS:
            return self._settle(at, choice.field) + self._naming(choice.field, usual)
        if choice.field and self.table == "export" and at is not None:
            self.faults.append(Remark(f"{choice.place}: {FIELDS[choice.field]} is not a field of an export", at))
        return [meaning._replace(unit=choice.unit or meaning.unit) for meaning in usual] if not choice.field else usual

    @cached_property
    def _namesakes(self) -> namesakes.Namesakes:
        columns: dict[str, list[int]] = {}
        for at, title in self.titles.items():
            for meaning in self._meanings(title):
                columns.setdefault(meaning.field, []).append(at)
        return namesakes.Namesakes(self.table, columns, self.filled)

    def _with_coordinates(self, meant: list[Meaning], at: int | None) -> list[Meaning]:
        """A `position` may be one on the map."""
        if at is not None and [meaning.field for meaning in meant] == ["position"] and self.holds("coordinates", at):
            return [meant[0]._replace(field="coordinates")]
        return meant

    def _is_kept(self, title: str, usual: list[Meaning], at: int | None) -> bool:
        """Whether a set-up's header keeps its meaning against a row of the columns table that may be for the export."""
        if not self.context.of_export or not usual:
            return False
        if at is not None and self.sample(at) and not any(self._may_hold(meaning, at) for meaning in usual):
            return False
        if usual[0].field in layout.CONTROL:  # a row that sets a rule aside holds, unless it is plainly the export's
            return title == usual[0].field and squeezed(title) in self.context.of_export
        choice = self.context.choices.of(title, self.table, kept=False)
        is_dropped = choice is not None and choice.field in (IGNORE, DETAIL)
        return squeezed(title) in self._plainly_spelt or (is_dropped and squeezed(title) in self.context.of_export)

    def _naming(self, key: str, usual: list[Meaning]) -> list[Meaning]:
        """A column that is called a known detail still names its records, as a SKU does in an item master."""
        ids = [meaning for meaning in usual if self.columns[meaning.field].required]
        of_boxes = {"box_types": "id", "orders": "type"}.get(self.table, "")
        return ids or ([Meaning(of_boxes, USUAL + 9)] if key == "sku" and of_boxes in self.columns else [])

    def _says_direction(self, title: str, at: int) -> bool:
        """An export's `Type` is about collecting if some cell says so, or if each says that it is a delivery."""
        if self.table != "export" or not directions.may_say_which(title):
            return False
        said = {directions.is_collected(cell) for cell in set(self.filled(at))}
        return True in said or said == {False}

    def _settle(self, at: int | None, key: str | None, printed: bool = False) -> list[Meaning]:
        if at is not None:
            self.settled.add(at)
            self._named |= {at: key} if key else {}
            self._printed.update([at] * printed)
        return []

    def _assign(self) -> None:
        claims: dict[str, list[Source]] = {}
        for at, title in self.titles.items():
            meant = self._meanings(title, at)
            if not (found := [meaning for meaning in meant if self._may_hold(meaning, at)]) and meant:
                self.unused[at] = f"none of its cells fits {' or '.join(meaning.field for meaning in meant)}"
                if meant[0].field in _OF_NAMES:
                    self.unused[at] = "no vehicle has a name in the sheet named_vehicles"
            if len(found) > 1:
                found = self._by_cells(found, at)
            if len(found) > 1 and self.sample(at):
                self.undecided[at] = [meaning.field for meaning in found]
            elif len(found) == 1:
                claims.setdefault(found[0].field, []).append(Source(at, title, found[0].rank, found[0].unit))
        for field, sources in claims.items():
            self._award(field, sources)
        if "latest" in self.sources and not self.has("to", "window", "windows") and self._latest_closes():
            self.sources["to"] = self.sources.pop("latest")._replace(rank=USUAL)
        for at, fields in list(self.undecided.items()):
            if all(map(self.has, fields)) and len(fields) > 1:
                del self.undecided[at]
            elif left := [field for field in fields if not self.has(field)]:
                rows = advice(*(row_to_add(self.titles[at], field) for field in (*left, IGNORE)))
                self.faults.append(Remark(f"{self.titles[at]!r:.60} could be {' or '.join(fields)}; {rows}", at))

    def _latest_closes(self) -> bool:
        """Another system's `Latest` ends its window. Ours is a limit on lateness, which needs a window's end."""
        foreign = self.table == "export" or ("from" in self.sources and not self.is_ours("from"))
        return foreign and self.sources["latest"].rank != CHOSEN

    def _may_hold(self, meaning: Meaning, at: int) -> bool:
        """A column that the table cannot do without is read whatever it holds, so that the error names its cells."""
        is_needed = self.columns[meaning.field].required or (meaning.field == "product" and meaning.rank < USUAL + 2)
        return meaning.rank == CHOSEN or is_needed or not self.sample(at) or self.holds(meaning.field, at)

    def _by_cells(self, found: list[Meaning], at: int) -> list[Meaning]:
        """A `Capacity` of 1200 kg is a weight."""
        shown = {measure for cell in self.sample(at) for measure in units.measures_with(units.split(cell)[1] or "")}
        return [m for m in found if units.measure_of(m.field, self.columns[m.field].kind) in shown] or found

    def _award(self, field: str, sources: list[Source]) -> None:
        old = [source for source in sources if source.rank in (OWN, ALIAS)]
        best_old = [source for source in old if source.rank == min(other.rank for other in old)]
        if len(best_old) > 1 and not any(source.rank == CHOSEN for source in sources):
            self.faults += [
                Remark(f"repeats column {column_letters(best_old[0].at)}", s.at, field) for s in best_old[1:]
            ]
            self.sources[field] = best_old[0]
            self.settled |= {source.at for source in sources}
            return
        filled = [source for source in sources if self.sample(source.at)] or sources[:1]
        if field == "product" and self.table == "export":  # SKUs are often headed Product
            filled = [s for s in filled if s.rank == CHOSEN or self.holds(field, s.at)] or filled
        if field == "type" and self.table == "orders" and "product" in self.columns:  # not every SKU is a box type
            filled = [s for s in sources if s.rank < USUAL] or filled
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
            sites = [row_to_add(s.title, "site") for s in (first, *rivals) if squeezed(s.title) == "site"]
            rows = advice(*(row_to_add(source.title, field, source.unit) for source in (first, *rivals)), *sites)
            if first.rank == CHOSEN or squeezed(first.title) == squeezed(rivals[0].title):
                rows = "rename or delete one" if first.rank != CHOSEN else "keep one of their rows in the columns table"
            self.faults.append(Remark(f"{titles} could each be {field}; {rows}", rivals[0].at))
            self.undecided |= {source.at: [field] for source in (first, *rivals)}

    def _alike(self, one: Source, other: Source) -> bool:
        pairs = ((row[one.at : one.at + 1], row[other.at : other.at + 1]) for _, row in self.body)
        return one.unit == other.unit and all(first == second for first, second in pairs)

    def _take_units_row(self) -> None:
        """Some systems put the units in a row of their own, under the header."""
        if self.table in ("settings", "doubts") or len(self.body) < 2:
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
        absent = {n: column for n, column in self.columns.items() if n not in self.sources and not column.required}
        absent = {name: column for name, column in absent.items() if name not in (*self._unclear, *_COMMON_WORDS)}
        for at, title in self.spare().items():
            if at in self.undecided or at in self.unused or not (name := column_meant(title[:60], absent)):
                continue
            if self.holds(name, at) or not self.sample(at):
                rows = advice(row_to_add(title, name), row_to_add(title, IGNORE))
                cause = f"unknown column {title[:60]!r} (did you mean {name!r}?); rename it, or {rows}"
                self.faults.append(Remark(cause, at))
                self.undecided[at] = [name]

    def _name_details(self) -> None:
        read = {source.at: field for field, source in self.sources.items()}
        spare = {at: title for at, title in self.titles.items() if at not in read and at not in self._dropped}
        self._warn_of_untitled()
        if self.table not in layout.WITH_DETAILS:
            return
        # A column that gives an id, such as SKU or Customer name, is still wanted on paper under that meaning.
        naming = {at: self.titles[at] for at, field in read.items() if field in ("id", "customer", "type")}
        unsettled = {at for at in spare | naming if at not in self.settled and self.sample(at)}
        known = detail_keys.known(self._named, spare, naming, unsettled)
        self.settled |= {at for at in known.values() if at in spare}
        # Details are printed by their names, so one must not pass for another sheet's that is to be printed.
        kept = {at: t for at, t in spare.items() if at in self.settled or not self.context.choices.calls_detail(t)}
        self.details = detail_keys.with_others(known, kept)
        self.printed = [key for key, at in self.details.items() if at in self._printed and key not in KNOWN_DETAILS]

    def _warn_of_untitled(self) -> None:
        width = len(self.header) if self.sheet.delimiter else max((len(row) for _, row in self.body), default=0)
        untitled = [at for at in range(min(width, MOST_COLUMNS)) if at not in self.titles and self.sample(at)]
        if untitled:
            letters = ", ".join(map(column_letters, untitled[:50]))
            self.warnings.append(f"{self.sheet.label}: ignored column{'s' * (len(untitled) > 1)} {letters} (no header)")

    def _skip_totals(self) -> None:
        if self.table in ("orders", "export"):
            marks = [self.sources[f].at for f in ("lat", "x", "coordinates", "product", "type") if self.has(f)]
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

    def _leave_out_by_status(self) -> None:
        status, cancelled = (self.sources.get(field) for field in layout.STATUS)
        if status or cancelled:
            gone = {
                number
                for number, row in self.body
                if (status and self.context.statuses.is_planned(cell_at(row, status.at)) is False)
                or (cancelled and cells.FLAGS.get(str(cells.detail(cell_at(row, cancelled.at))).casefold()))
            }
            self.left_out = [row for row in self.body if row[0] in gone]
            self.body, self._samples = [row for row in self.body if row[0] not in gone], {}
