"""From sheets to an instance's fields."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

from stowroute.errors import InputError, warn
from stowroute.formats.tables import layout, lookalikes, per_item, records, repeats
from stowroute.formats.tables.book import UNREAD, Book, Spot
from stowroute.formats.tables.choices import DETAIL, advice, row_to_add
from stowroute.formats.tables.exports.day import ExportedDay
from stowroute.formats.tables.exports.table import ExportTable
from stowroute.formats.tables.heading import Heading
from stowroute.formats.tables.matrices import read_matrix
from stowroute.formats.tables.names import Names, match_references
from stowroute.formats.tables.origins import Origins
from stowroute.formats.tables.readings import CHOSEN
from stowroute.formats.tables.settings import Settings
from stowroute.formats.tables.sheet import Sheet
from stowroute.instances import limits
from stowroute.instances.doubts import Doubt
from stowroute.instances.faults import suggestion
from stowroute.instances.instance import Instance


class Reading:
    """`fields` are the instance's. Build the instance inside `explained`, which reports every fault at once.

    `given` has the fields that come from a file that is not tables, whose faults are told after `elsewhere`. `firm` is
    for a day that is read with a set-up.
    """

    def __init__(
        self,
        sheets: Mapping[str, Sheet],
        source: object,
        given: dict[str, Any] | None = None,
        elsewhere: str | None = None,
        firm: bool = False,
    ) -> None:
        for table, sheet in sheets.items():
            limits.ensure_rows(table, sheet.label, len(sheet.rows))
        wanted, firm = lookalikes.wanted(sheets), firm or "export" in sheets
        loads = lookalikes.loads_wanted(sheets)
        ignored = lookalikes.ignored(sheets, wanted, loads, firm, lambda book: _opens(_Fields(book, given, elsewhere)))
        day = _Fields(Book(sheets, ignored, bool(wanted), firm, bool(loads)), given, elsewhere)
        try:
            day.read(working_day=wanted, loads=loads)
        finally:
            for message in (*lookalikes.warnings(ignored), *day.book.warnings):
                warn(message, source)
        self.fields, self.explained, self.doubts = day.fields, day.origins.explained, day.book.doubts


def _opens(day: "_Fields") -> bool:
    """A trial reading. It leaves out the matrices and the export, which are slow."""
    with suppress(InputError):
        day.read(trial=True)
        with day.origins.explained():
            Instance(**day.fields)
        return True
    return False


class _Fields:
    """One reading of a book."""

    def __init__(self, book: Book, given: dict[str, Any] | None, elsewhere: str | None) -> None:
        self.book, self.origins = book, Origins(book, elsewhere)
        self.loads: bool | None = None  # the setting `load_columns`
        self.fields: dict[str, Any] = {"depot": {}, "units": {}} | deepcopy(given or {})
        book.scales.labels, book.time_unit = self.fields["units"], self.fields["units"].get("time")
        book.scales.bare |= {"length", "weight", "volume"} if given else set()

    def read(self, trial: bool = False, working_day: bool | None = None, loads: bool | None = None) -> None:
        book, fields, self.loads = self.book, self.fields, loads
        settings = Settings(book, fields, self.origins.spots)
        if "settings" in book.sheets:
            settings.read()
        self._table("pallet_types")
        self._table("box_types")
        export = ExportTable(book, fields) if "export" in book.sheets else None
        book.scales.boxes = not fields["pallet_types"] and bool(fields["box_types"] or (export and export.has_sizes))
        for table in ("customers", "vehicles", "depots", "traffic", "doubts"):
            self._table(table)
        if fields["depots"] and not fields["depot"]:
            del fields["depot"]
        self._orders()
        if "breaks" in book.sheets:
            self._lines("breaks", layout.BREAKS, "vehicle_types", "breaks")
        self._matrices(trial)
        if export and not trial:
            export.read(working_day, loads)
            ExportedDay(export, fields, self.origins).add()
        match_references(fields)
        if book.has_clock:
            fields["units"].setdefault("time", "min")
        book.refuse_mixed_times()
        settings.doubt_speed()
        self._doubt_units()
        if fields.get("depot") == {} and not self._has_places():  # a day that is only to be packed
            del fields["depot"]

    def _has_places(self) -> bool:
        placed = any(customer.keys() & layout.PLACE for customer in self.fields["customers"])
        return placed or "travel" in self.fields

    def _matrices(self, trial: bool) -> None:
        depots = [{"id": "depot"} | depot for depot in self.fields["depots"] or [self.fields["depot"]]]
        names = [name if isinstance(name := p.get("id"), str) else "" for p in (*depots, *self.fields["customers"])]
        for table in (table for table in layout.MATRICES if table in self.book.sheets):
            blank = [[0] * len(names)] * len(names) if len(names) < 300 else []
            self.fields.setdefault("travel", {})[table] = blank if trial else read_matrix(self.book, table, names)

    def _doubt_units(self) -> None:
        scales = self.book.scales
        for measure in (measure for measure in scales.adopted if measure in scales.bare):
            message = f"units.{measure} is empty, so each {measure} without a unit is taken to be in"
            self.book.doubts.append(Doubt(kind="no_unit", message=f"{message} {scales.adopted[measure]}, like others"))

    def _read_rows(self, table: str, columns: Mapping[str, layout.Column]) -> Iterator[tuple[dict[str, Any], Any, Any]]:
        """Each row's values, spots and cells."""
        for row in self.book.rows(table, columns):
            details = self.book.details(*row.pop("details")) if "details" in row else None
            values = {name: self.book.value(*cell, columns[name].kind) for name, cell in row.items()}
            record = {name: value for name, value in (values | {"details": details}).items() if value is not None}
            yield record, {name: spot for name, (spot, _) in row.items()}, {name: c for name, (_, c) in row.items()}

    def _table(self, table: str) -> None:
        field = layout.RECORDS[table][0] if table in layout.RECORDS else table
        listed = self.fields.setdefault(field, [])
        if table not in self.book.sheets:
            return
        rows = self._read_rows(table, layout.READ[table])
        for record, spots in self._merged(rows) if table == "customers" else (row[:2] for row in rows):
            self.origins.rows[f"{field}.{len(listed)}"] = spots
            listed.append(record)
            (records.shape_vehicle if table == "vehicles" else records.shape_place)(self.book, record, spots)
        self._doubt_ignored(table)

    def _merged(self, rows: Iterator[tuple[dict[str, Any], Any, Any]]) -> list[tuple[dict[str, Any], Any]]:
        """The customers, less the rows that repeat one."""
        kept, merged = dict[Any, Any](), []
        for record, spots, typed in rows:
            name = record["id"] if isinstance(record.get("id"), str) else len(kept)
            first, first_spots, first_typed = kept.setdefault(name, (record, spots, typed))
            if first is record:
                continue
            if field := repeats.first_difference(first, record):
                here, there = (
                    t[field] if field in t else r["details"][field] for t, r in ((typed, record), (first_typed, first))
                )
                cause = repeats.disagreement(
                    f"duplicate id: {name!r:.40}", field, here or None, there or None, first_spots["id"].row
                )
                self.book.refuse(spots["id"], cause)
            else:
                repeats.merge_details(first, record)
                merged.append(spots["id"])
        if merged:
            others = f", as were {len(merged) - 1:,} more" * (len(merged) > 1)
            self.book.warn(f"{self.book.place(merged[0])}: repeats a customer, and was counted once{others}")
        return [(record, spots) for record, spots, _ in kept.values()]

    def _doubt_ignored(self, table: str) -> None:
        """A limit or a time that was set aside for a faulty cell must not be lost among the warnings."""
        if not (heading := self.book.headings.get(table)):
            return
        for at, field in heading.set_aside.items():
            column = heading.columns[field]
            if not column.working_day and (not column.of_loads or self._may_be_meant(heading, at, field)):
                title = heading.titles[at]
                rows = advice(row_to_add(title, field), row_to_add(title, DETAIL))
                cause = f"{title!r:.60} looks like {field}, but does not fit it, and the plan does not use it; {rows}"
                self.book.doubt(Spot(table, heading.number, at), cause)

    def _may_be_meant(self, heading: Heading, at: int, field: str) -> bool:
        """Whether a column of loads that was set aside is more likely faulty than someone's own."""
        if self.loads is False:
            return False
        book, kind = Book(self.book.sheets), heading.columns[field].kind
        spot = Spot(heading.table, heading.number, at)
        return any(book.value(spot, cell, kind) is not UNREAD for cell in heading.sample(at))

    def _orders(self) -> None:
        if "orders" not in self.book.sheets:
            return
        boxes = ("box_types" in self.book.sheets or self.fields["box_types"]) and not self.fields["pallet_types"]
        field, columns = ("boxes", layout.BOXES) if boxes else ("goods", layout.READ["orders"])
        self._lines("orders", columns, "customers", field)
        self._doubt_ignored("orders")
        customers = self.fields["customers"]
        holders = [holder for customer in customers for holder in (customer, customer.get("collect", {}))]
        goods = [line for holder in holders for line in holder.get("goods", ())]
        self._doubt_totals(goods)
        self._tell_of_collections(sum(len(customer.get("collect", {}).get(field, ())) for customer in customers))
        for line in goods:
            records.shape_goods(line)
        idle = [
            repr(customer["id"])
            for customer in customers
            if "id" in customer and not customer.keys() & {field, "collect"}
        ]
        if idle and not self.book.faults:
            listed = ", ".join(idle[:10]) + f" and {len(idle) - 10} more" * (len(idle) > 10)
            self.book.warn(f"no orders for {listed}, who will be visited all the same")

    def _tell_of_collections(self, lines: int) -> None:
        """A planner's own `Collect` may mean that the customer fetches the goods, and it would fit all the same."""
        source = self.book.source(Spot("orders", 0, None, "collect"))
        if lines and source and source.rank != CHOSEN and self.loads is None:
            self.book.warn(
                f"{self.book.sheets['orders'].label}: by column {source.title!r:.60}, {lines:,} of its lines are "
                "collected from the customer; set load_columns to yes if that is meant, and to no if not"
            )

    def _doubt_totals(self, goods: list[dict[str, Any]]) -> None:
        heading = self.book.headings.get("orders")
        skus, counts = [line.get("details", {}).get("sku") for line in goods], [line.get("count") for line in goods]
        for field, source in heading.sources.items() if heading else ():
            if heading and field in ("weight", "volume") and source.rank != CHOSEN:  # noqa: SIM102
                if per_item.is_per_item(skus, counts, [line.get(field) for line in goods]):
                    spot = Spot("orders", heading.number, source.at)
                    self.book.doubt(spot, per_item.question(source, field, evident=True), "per_item")

    def _lines(self, table: str, columns: Mapping[str, layout.Column], owners: str, field: str) -> None:
        """Adds each row to the `field` of the one of the `owners` that its first column names."""
        key, listed = next(iter(columns)), self.fields[owners]
        rows = {record["id"]: at for at, record in enumerate(listed) if isinstance(record.get("id"), str)}
        names = Names(rows)
        for line, spots, _ in self._read_rows(table, columns):
            name = names.matching(line.pop(key, None))
            records.join_window(self.book, line, spots.get("to"))
            if name in rows:
                holder, path = listed[rows[name]], f"{owners}.{rows[name]}"
                if line.pop("collect", False):
                    holder, path = holder.setdefault("collect", {}), f"{path}.collect"
                lines = holder.setdefault(field, [])
                self.origins.rows[f"{path}.{field}.{len(lines)}"] = spots
                lines.append(line)
            elif name is None:
                self.book.refuse(spots[key], "is missing")
            elif name is not UNREAD and (rows or not self.book.faults):
                hint = suggestion(name, rows) if len(self.book.faults) < 200 else ""
                self.book.refuse(spots[key], f"unknown {key.replace('_', ' ')} {name!r:.60}{hint}")
