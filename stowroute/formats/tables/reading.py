"""From sheets to an instance's fields."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from stowroute.errors import warn
from stowroute.formats.tables import cells, layout, per_item, records, references, repeats
from stowroute.formats.tables.book import UNREAD, Book, Spot
from stowroute.formats.tables.exports.day import ExportedDay
from stowroute.formats.tables.exports.table import ExportTable
from stowroute.formats.tables.matrices import read_matrix
from stowroute.formats.tables.migration import migrated
from stowroute.formats.tables.names import Names, look, match_references
from stowroute.formats.tables.origins import Origins
from stowroute.formats.tables.readings import CHOSEN
from stowroute.formats.tables.settings import Settings
from stowroute.formats.tables.sheet import Row, Sheet, cell_at
from stowroute.instances import limits
from stowroute.instances.doubts import Doubt
from stowroute.instances.faults import suggestion
from stowroute.instances.places import TIES

_LINES = ("goods", "boxes")


class Reading:
    """`fields` are the instance's. Build the instance inside `explained`, which reports every fault at once.

    `given` has the fields that come from a file that is not tables, whose faults are told after `elsewhere`.
    """

    def __init__(
        self,
        sheets: Mapping[str, Sheet],
        source: object,
        given: dict[str, Any] | None = None,
        elsewhere: str | None = None,
    ) -> None:
        for table, sheet in sheets.items():
            limits.ensure_rows(table, sheet.label, len(sheet.rows))
        self.book = book = Book(migrated(sheets))
        self.origins = Origins(book, elsewhere)
        self.explained, self.doubts = self.origins.explained, book.doubts
        self.fields: dict[str, Any] = {"depot": {}, "units": {}} | deepcopy(given or {})
        self._absent: set[str] = set()  # the customers who are known but have no order today, as they `look`
        book.scales.labels, book.time_unit = self.fields["units"], self.fields["units"].get("time")
        book.scales.bare |= {"length", "weight", "volume"} if given else set()
        book.names_vehicles |= any(kind.get("names") for kind in self.fields.get("vehicle_types", ()))
        book.statuses.learn(self.fields.pop("planned_statuses", ()), planned=True)
        book.statuses.learn(self.fields.pop("left_out_statuses", ()), planned=False)
        try:
            self._read()
        finally:
            for message in book.warnings:
                warn(message, source)

    def _read(self) -> None:
        book, fields = self.book, self.fields
        settings = Settings(book, fields, self.origins.spots)
        if "settings" in book.sheets:
            settings.read()
        for table in ("pallet_types", "box_types", "depots"):
            self._table(table)
        book.knows((kind.get("product") for kind in fields["pallet_types"]), "product")
        depots = fields["depots"] or [fields["depot"]]
        book.knows((depot.get("id", "depot") for depot in depots), "depots", "start", "end")
        export = ExportTable(book, fields) if "export" in book.sheets else None
        book.scales.boxes = not fields["pallet_types"] and bool(fields["box_types"] or (export and export.has_sizes))
        self._find_cancelled()
        for table in ("customers", "vehicles", "traffic", "doubts"):
            self._table(table)
        if fields["depots"] and not fields["depot"]:
            del fields["depot"]
        self._orders()
        if "breaks" in book.sheets:
            self._lines("breaks", layout.BREAKS, "vehicle_types", "breaks")
        if "listed_lines" in book.sheets:
            self._lines("listed_lines", layout.LISTED_LINES, "customers", "lines")
        self._name_vehicles()
        self._matrices()
        if export:
            export.read()
            self._absent |= {look(str(customer.get("id"))) for customer in fields["customers"]}
            ExportedDay(export, fields, self.origins).add()
        self._finish_customers()
        match_references(fields)
        if book.has_clock:
            fields["units"].setdefault("time", "min")
        book.refuse_mixed_times()
        settings.doubt_speed()
        self._doubt_units()
        self._note_printed()
        if fields.get("depot") == {} and not self._has_places():  # a day that is only to be packed
            del fields["depot"]

    def _order_columns(self) -> Mapping[str, layout.Column]:
        if self.fields["pallet_types"] and self.fields["box_types"]:
            return layout.READ_GOODS_AND_BOXES
        boxes = ("box_types" in self.book.sheets or self.fields["box_types"]) and not self.fields["pallet_types"]
        return layout.READ_BOXES if boxes else layout.READ["orders"]

    def _find_cancelled(self) -> None:
        """A customer is not visited if its own row is left out, or if all of its order lines are."""
        tables = {"customers": (layout.READ["customers"], "id"), "orders": (self._order_columns(), "customer")}
        for table, (columns, key) in tables.items():
            heading = self.book.survey(table, columns) if table in self.book.sheets else None
            if heading and heading.left_out and (source := heading.sources.get(key)):
                self._absent |= _names_in(heading.left_out, source.at) - _names_in(heading.body, source.at)

    def _is_absent(self, name: Any) -> bool:
        return bool(self._absent) and isinstance(name, str) and look(name) in self._absent

    def _finish_customers(self) -> None:
        customers = self.fields["customers"]
        records.turn_ranks(self.book, customers, self.origins.rows)
        if (heading := self.book.headings.get("export")) and (source := heading.sources.get("customer")):
            self._absent |= _names_in(heading.left_out, source.at)
        self._absent -= {look(str(customer.get("id"))) for customer in customers}
        references.drop(customers, self._is_absent, ("apart_from", *TIES))
        if heading:
            references.label_shared_sites(customers)
            self._doubt_ties(references.drop_unknown_ties(customers))

    def _doubt_ties(self, dropped: Sequence[tuple[int, str, Any]]) -> None:
        """An export does not show whether a customer has no order today, or is mistyped."""
        if dropped:
            (at, field, _), names = dropped[0], list(dict.fromkeys(f"{name!r:.40}" for _, _, name in dropped))
            listed = ", ".join(names[:10]) + f" and {len(names) - 10:,} more" * (len(names) > 10)
            cause = f"no order today is for {listed}, so nobody is kept together with or before them"
            self.book.doubt(
                self.origins.rows[f"customers.{at}"].get(field) or Spot("export", 0), cause, "absent_customer"
            )

    def _name_vehicles(self) -> None:
        if "named_vehicles" in self.book.sheets:
            self._lines("named_vehicles", layout.NAMED_VEHICLES, "vehicle_types", "names")
            for at, vehicle in enumerate(self.fields["vehicle_types"]):
                records.shape_names(self.book, vehicle, f"vehicle_types.{at}", self.origins.rows)

    def _note_printed(self) -> None:
        printed = [key for heading in self.book.headings.values() for key in heading.printed]
        if printed and isinstance(stated := self.fields.get("printed_details", []), list):
            self.fields["printed_details"] = list(dict.fromkeys([*map(str, stated), *printed]))

    def _has_places(self) -> bool:
        placed = any(customer.keys() & layout.PLACE for customer in self.fields["customers"])
        return placed or "travel" in self.fields

    def _matrices(self) -> None:
        depots = [{"id": "depot"} | depot for depot in self.fields["depots"] or [self.fields["depot"]]]
        names = [name if isinstance(name := p.get("id"), str) else "" for p in (*depots, *self.fields["customers"])]
        for table in (table for table in layout.MATRICES if table in self.book.sheets):
            self.fields.setdefault("travel", {})[table] = read_matrix(self.book, table, names)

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
            record = {name: value for name, value in record.items() if name not in layout.STATUS}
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
            if table == "box_types":
                records.shape_box(record)
            else:
                (records.shape_vehicle if table == "vehicles" else records.shape_place)(self.book, record, spots)

    def _visited(self, rows: list[tuple[dict[str, Any], Any, Any]]) -> list[tuple[dict[str, Any], Any, Any]]:
        """A customer whose order lines are all left out is still visited to collect, or to bring a transfer."""

        def has_business(record: dict[str, Any]) -> bool:
            return not self._is_absent(record.get("id")) or any(map(record.get, ("collect.weight", "collect.volume")))

        receivers = {look(str(r["collect.to"])) for r, _, _ in rows if "collect.to" in r and has_business(r)}
        return [row for row in rows if has_business(row[0]) or look(str(row[0].get("id"))) in receivers]

    def _merged(self, rows: Iterator[tuple[dict[str, Any], Any, Any]]) -> list[tuple[dict[str, Any], Any]]:
        """The customers, less the rows that repeat one."""
        kept, merged = dict[Any, Any](), []
        for record, spots, typed in self._visited(list(rows)):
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
                repeats.merge(first, record)
                merged.append(spots["id"])
        if merged:
            others = f", as were {len(merged) - 1:,} more" * (len(merged) > 1)
            self.book.warn(f"{self.book.place(merged[0])}: repeats a customer, and was counted once{others}")
        return [(record, spots) for record, spots, _ in kept.values()]

    def _orders(self) -> None:
        if "orders" not in self.book.sheets:
            return
        columns = self._order_columns()
        self._lines("orders", columns, "customers", "boxes" if columns is layout.READ_BOXES else "goods")
        customers = self.fields["customers"]
        holders = [holder for customer in customers for holder in (customer, customer.get("collect", {}))]
        goods = [line for holder in holders for line in holder.get("goods", ())]
        self._doubt_totals(goods)
        self._tell_of_collections(sum(len(c.get("collect", {}).get(field, ())) for c in customers for field in _LINES))
        needs_volume = records.limits_volume(self.fields)
        for line in goods:
            records.shape_goods(self.book, line, needs_volume)
        receivers = {look(str(holder["to"])) for holder in holders if "to" in holder}
        idle = [
            repr(customer["id"])
            for customer in customers
            if "id" in customer
            and not customer.keys() & {*_LINES, "collect"}
            and look(str(customer["id"])) not in receivers
        ]
        if idle and not self.book.faults:
            listed = ", ".join(idle[:10]) + f" and {len(idle) - 10} more" * (len(idle) > 10)
            self.book.warn(f"no orders for {listed}, who will be visited all the same")

    def _tell_of_collections(self, lines: int) -> None:
        """A planner's own `Collect` may mean that the customer fetches the goods, and it would fit all the same."""
        source = self.book.source(Spot("orders", 0, None, "collect"))
        if lines and source and source.rank != CHOSEN and source.title != "collect":
            label = self.book.sheets["orders"].label
            self.book.warn(f"{label}: by column {source.title!r:.60}, {lines:,} of its lines are collected")

    def _doubt_totals(self, goods: list[dict[str, Any]]) -> None:
        heading = self.book.headings.get("orders")
        skus, counts = [line.get("details", {}).get("sku") for line in goods], [line.get("count") for line in goods]
        for field, source in heading.sources.items() if heading else ():
            if heading and field in ("weight", "volume") and source.rank != CHOSEN:  # noqa: SIM102
                if per_item.is_per_item(skus, counts, [line.get(field) for line in goods]):
                    spot = Spot("orders", heading.number, source.at)
                    self.book.doubt(spot, per_item.question(source, field, evident=True), "per_item")

    def _lines(self, table: str, columns: Mapping[str, layout.Column], owners: str, field: str) -> None:
        """Adds each row to the `field` of the one of the `owners` that it names."""
        key, listed = "customer" if owners == "customers" else "vehicle_type", self.fields[owners]
        rows = {record["id"]: at for at, record in enumerate(listed) if isinstance(record.get("id"), str)}
        names = Names(rows)
        for line, spots, _ in self._read_rows(table, columns):
            name = names.matching(line.pop(key, None))
            records.join_window(self.book, line, spots.get("to"))
            if name in rows:
                holder, path = listed[rows[name]], f"{owners}.{rows[name]}"
                if table == "orders" and line.pop("collect", False):
                    holder, path = holder.setdefault("collect", {}), f"{path}.collect"
                if columns is layout.READ_GOODS_AND_BOXES:
                    field = records.kind_of_line(self.book, line, spots)
                lines = holder.setdefault(field, [])
                self.origins.rows[f"{path}.{field}.{len(lines)}"] = spots
                lines.append(line)
            elif name is None:
                self.book.refuse(spots[key], "is missing")
            elif (
                name is not UNREAD
                and not (owners == "customers" and self._is_absent(name))
                and (rows or not self.book.faults)
            ):
                hint = suggestion(name, rows) if len(self.book.faults) < 200 else ""
                self.book.refuse(spots[key], f"unknown {key.replace('_', ' ')} {name!r:.60}{hint}")


def _names_in(rows: Iterable[Row], at: int) -> set[str]:
    return {look(cells.detail(cell_at(row, at)) or "") for _, row in rows}
