"""From an export's rows to a day's customers and their orders."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from stowroute.formats.tables import layout, records, repeats
from stowroute.formats.tables.book import Spot
from stowroute.formats.tables.choices import advice, row_to_add
from stowroute.formats.tables.exports.amounts import Amounts
from stowroute.formats.tables.exports.boxes import BoxTypes
from stowroute.formats.tables.exports.cartons import Cartons
from stowroute.formats.tables.exports.collected import Collected, total
from stowroute.formats.tables.exports.stops import Stop, join_parts, stops_of
from stowroute.formats.tables.exports.table import ExportTable
from stowroute.formats.tables.exports.transfers import Transfers
from stowroute.formats.tables.names import Names, look
from stowroute.formats.tables.origins import Origins, RowSpots
from stowroute.instances import limits
from stowroute.instances.doubts import Doubt
from stowroute.instances.places import TIES

_OF_CUSTOMER = ("name", "address", "postcode", "phone", "notes")
_OF_LINE = ("order", "sku", "description")
_ORDERED = ("goods", "boxes", "weight", "volume", "collect", "lines")
# The export's replace all of such a group in the set-up's.
_TOGETHER = ({"x", "y", "lat", "lon"}, {"window", "windows"}, {"priority", "priority_rank"})


class ExportedDay:
    """`fields` are the set-up's. Its own customers only fill in what the export leaves out, such as their places."""

    def __init__(self, table: ExportTable, fields: dict[str, Any], origins: Origins) -> None:
        self.table, self.book, self.fields, self.origins = table, table.book, fields, origins
        self.known = {customer.get("id"): (at, customer) for at, customer in enumerate(fields["customers"])}
        self.owners = self._owners()
        self.rows: dict[str, list[int]] = {}  # of each account
        for row, owner in enumerate(self.owners):
            self.rows.setdefault(owner, []).append(row)
        limits.ensure_within(len(self.rows), limits.MOST_CUSTOMERS, "customers")
        self.columns = self._columns()
        self.amounts = Amounts(table, self.owners)
        self.collected = Collected(self.amounts, self.rows)
        transfers = Transfers(self.collected, self.owners, self.known).find()
        self.stops = stops_of(self.rows, transfers, self.collected, self.known)
        for row in (row for transfer in transfers for row in {*transfer.carried} & {*transfer.arrivals}):
            self.collected.whole[row] = True  # a delivery row that says what is picked up
        self._of_account = cache(self._first_of_account)

    def add(self) -> None:
        table = self.table
        own = [key for key in table.texts if not self._is_customers(key)]  # the details of a line
        shared = [key for key in table.texts if table.cargo == "weight" or key not in own]
        customers = [self._customer(name, stop, shared) for name, stop in self.stops.items()]
        for at, stop in enumerate(self.stops.values()):
            self.origins.rows[f"customers.{at}"] = RowSpots(self.columns, table.numbers[self._first_row(stop)])
        if table.cargo == "weight":
            self._add_totals(customers)
            self._list_lines(customers, own)
        else:
            self._add_lines(customers, own)
        self._address_transfers(customers)
        join_parts(customers, self.stops)
        self.collected.tell(sum(stop.transfer is not None for stop in self.stops.values()))
        self._keep_travel()
        self._warn_of_repeats()
        table.stop_at_faults()
        self.fields["customers"] = customers

    def _first_row(self, stop: Stop) -> int:
        """A receiver that only the set-up lists has none, and its faults lie there."""
        return (stop.rows or self.rows.get(stop.account) or [0])[0]

    def _address_transfers(self, customers: list[dict[str, Any]]) -> None:
        orders = self.table.texts.get("order") or [None] * len(self.owners)
        for at, (customer, stop) in enumerate(zip(customers, self.stops.values(), strict=True)):
            if not (transfer := stop.transfer):
                continue
            collect = customer["collect"] = customer.get("collect", {}) | {"to": transfer.receiver}
            self.origins.rows[f"customers.{at}.collect.to"] = RowSpots(
                self.columns, self.table.numbers[transfer.pickups[0]]
            )
            numbers = repeats.joined(order for row in transfer.pickups if (order := orders[row]))
            if numbers and not collect.keys() & {"goods", "boxes"}:  # whose lines would have them
                customer["details"].setdefault("order", numbers)

    def _columns(self) -> dict[str, Spot]:
        """The column to blame for each field of the instance."""
        table = self.table
        columns = {field: table.spot(field) for field in ("customer", *table.heading.sources)}
        stand_ins = {
            "id": "customer",
            "weight": "unit_weight",
            "volume": "unit_volume",
            "count": "pallets",
            "lat": "coordinates",
        }
        columns = columns | {field: columns[other] for field, other in stand_ins.items() if other in columns} | columns
        return columns | ({"type": table.spot("sku")} if "type" not in columns and "sku" in table.texts else {})

    def _owners(self) -> list[str]:
        """Each row's customer. Ids that differ only in case are one, if they are at one place."""
        table, names = self.table, Names(self.known)
        spellings: dict[Any, str] = {}
        owners: dict[str, str] = {}
        for row, (name, place) in enumerate(zip(table.values["customer"], table.points, strict=True)):
            if name is None:
                self.book.refuse(table.spot("customer", row), "is missing")
            elif name not in owners:
                known = names.matching(name)
                owners[name] = known if known in self.known else spellings.setdefault((look(name), place), name)
        table.stop_at_faults()
        return [owners[name] for name in table.values["customer"]]

    def _is_customers(self, key: str) -> bool:
        """Whether a detail is about the customer, and not about the line."""
        if key in (*_OF_CUSTOMER, *_OF_LINE):
            return key in _OF_CUSTOMER
        texts = self.table.texts[key]
        return all(texts[row] == texts[rows[0]] for rows in self.rows.values() for row in rows)

    def _customer(self, name: str, stop: Stop, shared: Sequence[str]) -> dict[str, Any]:
        table, rows, first = self.table, stop.rows, self._first_row(stop)
        given = {
            field: repeats.added_up(table.values[field][row] for row in rows)
            if field in repeats.ADDED_UP
            else self._agreed(name, field, table.values[field], rows)
            for field in layout.OF_CUSTOMER
            if field in table.values
        }
        # Where an account is several stops, each has what only the others' rows say.
        usual = self._of_account(stop.account) if rows is not self.rows.get(stop.account) else {}
        given = {field: usual.get(field) if value is None else value for field, value in given.items()}
        customer = {"id": name} | {field: value for field, value in given.items() if value is not None}
        records.shape_place(self.book, customer, RowSpots(self.columns, table.numbers[first]))
        details = {}
        for key in shared:
            texts = table.texts[key]
            if key in repeats.IDENTITY:
                details[key] = self._agreed(name, key, texts, rows) or usual.get(key)
            else:
                details[key] = repeats.joined(text for row in rows if (text := texts[row])) or usual.get(key)
        standing = self.known[stop.account][1] if stop.account in self.known else {}
        replaced = {field for group in _TOGETHER if group & customer.keys() for field in group}
        customer = {f: value for f, value in standing.items() if f not in replaced and f not in _ORDERED} | customer
        details = standing.get("details", {}) | {key: text for key, text in details.items() if text}
        return customer | {"details": self.book.within_limits(table.spot("customer", first), details)}

    def _first_of_account(self, account: str) -> dict[str, Any]:
        """The first value of each field and detail, but for its ties; none if its rows are at several places."""
        table, rows = self.table, self.rows.get(account, ())
        if len({table.points[row] for row in rows} - {None}) > 1:
            return {}
        columns = {name: table.values[name] for name in layout.OF_CUSTOMER if name in table.values and name not in TIES}
        columns |= {key: table.texts[key] for key in _OF_CUSTOMER if key in table.texts}
        return {name: next((own[row] for row in rows if own[row] is not None), None) for name, own in columns.items()}

    def _agreed(self, name: str, field: str, values: Sequence[Any], rows: Sequence[int]) -> Any:
        """The one value that a customer's rows give. An empty cell agrees with any."""
        table, first = self.table, None
        for row in rows:
            if values[row] is None:
                continue
            if first is None:
                first = row
            elif values[row] != values[first] and not repeats.same(values[row], values[first]):
                typed = table.typed(field, row), table.typed(field, first)
                cause = repeats.disagreement(f"customer {name!r:.40}", field, *typed, table.numbers[first])
                self.book.refuse(table.spot(field, row)._replace(name=None), cause + self._by_order(row, first))
                break
        return None if first is None else values[first]

    def _by_order(self, row: int, other: int) -> str:
        orders, heading = self.table.texts.get("order"), self.table.heading
        if not orders or orders[row] == orders[other]:
            return ""
        title = heading.titles[heading.details["order"]]
        return f"; to make each order a stop of its own, {advice(row_to_add(title, 'customer'))}"

    def _add_totals(self, customers: list[dict[str, Any]]) -> None:
        amounts, collected, stops = self.amounts, self.collected, self.stops.values()
        columns = {"count": amounts.counts, "weight": amounts.weights, "volume": amounts.volumes}
        for customer, stop in zip(customers, stops, strict=True):
            if collect := collected.of(stop.collecting, {row: _line(columns, row) for row in stop.collecting})[0]:
                customer["collect"] = collect
        planned = sorted(row for stop in stops for row in self._lines_of(stop) if not collected.has_quantity(row))
        for field, totals in (("weight", amounts.weights), ("volume", amounts.volumes)):
            if all(amount is None for amount in totals):
                continue
            for customer, stop in zip(customers, stops, strict=True):
                customer |= {field: total(totals, stop.delivered)} if stop.delivered else {}
            if blank := [row for row in planned if totals[row] is None]:
                others = f", as in {len(blank) - 1:,} more rows" * (len(blank) > 1)
                spot = Spot("export", self.table.numbers[blank[0]])
                self.book.doubt(spot, f"has no {field}, and is planned as if that were 0{others}", "no_amount")
        for name, stop in self.stops.items():
            if stop.rows and all(amounts.counts[row] == 0 and not collected.has_quantity(row) for row in stop.rows):
                message = "every line of its order has a count of 0, and it is visited all the same"
                self.book.doubts.append(Doubt(kind="no_amount", customer=name, message=message))

    def _lines_of(self, stop: Stop) -> list[int]:
        """The rows that are delivered there, or collected as a whole."""
        return sorted([*stop.delivered, *(row for row in stop.collecting if self.collected.whole[row])])

    def _list_lines(self, customers: list[dict[str, Any]], own: Sequence[str]) -> None:
        """On a day of weights, for the reports; but not where the rows say no more than the customers do."""
        table, whole = self.table, self.collected.whole
        if not own and len(self.owners) == len(customers) and not table.values.keys() & {"product", "count"}:
            return
        columns = {"product": table.column("product"), "count": table.column("count")}
        totals = {"weight": self.amounts.weights, "volume": self.amounts.volumes}
        columns |= {name: values for name, values in totals.items() if f"order_{name}" not in table.values}
        for at, (customer, stop) in enumerate(zip(customers, self.stops.values(), strict=True)):
            if listed := self._lines_of(stop):
                self._note_rows(f"customers.{at}.lines", listed)
                customer["lines"] = [
                    _line(columns, row) | {"collect": bool(whole[row]), "details": self._details(own, row)}
                    for row in listed
                ]

    def _details(self, keys: Sequence[str], row: int) -> dict[str, str]:
        texts = {key: text for key in keys if (text := self.table.texts[key][row])}
        return self.book.within_limits(self.columns["customer"], texts)

    def _add_lines(self, customers: list[dict[str, Any]], own: Sequence[str]) -> None:
        table, amounts, collected = self.table, self.amounts, self.collected
        field, lines = ("goods", self._goods(amounts)) if table.cargo == "pallets" else ("boxes", self._boxes(amounts))

        def read(rows: Iterable[int]) -> dict[int, dict[str, Any]]:
            return {row: _line(lines, row) | {"details": self._details(own, row)} for row in rows}

        delivered = read(sorted(row for stop in self.stops.values() for row in stop.delivered))
        if table.has_cartons:
            self._note_box_types(Cartons(amounts, self.fields, delivered).read())
        for at, (customer, stop) in enumerate(zip(customers, self.stops.values(), strict=True)):
            rows: dict[str, list[int]] = {field: []}
            for row in stop.delivered:
                is_loose = "type" in delivered[row] and "product" not in delivered[row]
                rows.setdefault("boxes" if is_loose else field, []).append(row)
            for name, listed in rows.items():
                customer[name] = [delivered[row] for row in listed]
                self._note_rows(f"customers.{at}.{name}", listed)
            collect, taken = collected.of(stop.collecting, read(stop.collecting))
            self._note_rows(f"customers.{at}.collect.{field}", taken)
            if "order_weight" in table.values:
                customer |= {"weight": total(amounts.weights, stop.delivered)} if stop.delivered else {}
                self._add_order_weight(
                    collect, total(amounts.weights, [r for r in stop.collecting if collected.whole[r]])
                )
            customer |= {"collect": collect} if collect else {}

    def _note_rows(self, path: str, rows: Sequence[int]) -> None:
        for number, row in enumerate(rows):
            self.origins.rows[f"{path}.{number}"] = RowSpots(self.columns, self.table.numbers[row])

    def _add_order_weight(self, collect: dict[str, Any], weight: float) -> None:
        """What a collected order weighs beyond its boxes, which may have no weights of their own."""
        if weight:
            each = {kind.get("id"): kind.get("weight") or 0 for kind in self.fields["box_types"]}
            boxes = sum(each.get(line.get("type"), 0) * line.get("count", 0) for line in collect.get("boxes", ()))
            collect["weight"] = collect.get("weight", 0) + max(weight - boxes, 0)

    def _goods(self, amounts: Amounts) -> dict[str, Sequence[Any]]:
        table, length = self.table, len(self.owners)
        ready = (
            [row not in amounts.loose for row in range(length)] if "pallets" in table.values else table.column("ready")
        )
        volumes = amounts.volumes
        if not any(volume is not None for volume in volumes):  # nothing limits it, or it would have been asked for
            limited = any("max_volume" in kind for kind in self.fields["pallet_types"])
            volumes = [None if is_ready or limited else 0 for is_ready in ready]
        products = table.values.get("product") or [self.fields["pallet_types"][0].get("product")] * length
        return {
            "product": products,
            "count": amounts.counts,
            "weight": amounts.weights,
            "volume": volumes,
            "ready": ready,
        }

    def _boxes(self, amounts: Amounts) -> dict[str, Sequence[Any]]:
        kinds = BoxTypes(amounts, self.fields["box_types"])
        names = list(map(kinds.name_of, range(len(self.owners))))
        self._note_box_types(kinds.defined)
        return {"type": names, "count": amounts.counts, "kit": self.table.column("kit")}

    def _note_box_types(self, defined: Mapping[int, int]) -> None:
        for at, row in defined.items():
            self.origins.rows[f"box_types.{at}"] = RowSpots(self.columns, self.table.numbers[row])

    def _keep_travel(self) -> None:
        """The set-up's matrices are for its own customers. Those of today keep their rows."""
        if not (travel := self.fields.get("travel")):
            return
        for name in (name for name in self.rows if name not in self.known):
            cause = f"the set-up's distances have no customer {name!r:.40}"
            self.book.refuse(self.table.spot("customer", self.rows[name][0]), cause)
        self.table.stop_at_faults()
        depots = len(self.fields["depots"]) or 1
        places, size = (
            [*range(depots), *(depots + self.known[stop.account][0] for stop in self.stops.values())],
            depots + len(self.fields["customers"]),
        )
        for name, matrix in travel.items():
            if matrix and {len(matrix), *map(len, matrix)} == {size}:
                travel[name] = [[matrix[row][column] for column in places] for row in places]
            elif matrix:
                self.book.refuse(Spot("export", 0), f"the set-up's {name} matrix should have {size} rows and columns")

    def _warn_of_repeats(self) -> None:
        """Each row is a line of its own, but a row that is there twice may have been exported twice."""
        first: dict[tuple[Any, ...], int] = {}
        if "order" not in self.table.texts and self.table.cargo == "boxes":  # a row for each parcel
            return
        rows = self.table.heading.body
        if again := [(n, other) for n, row in rows if (other := first.setdefault(tuple(row), n)) != n]:
            (number, other), more = again[0], f", and {len(again) - 1:,} more rows are repeats" * (len(again) > 1)
            self.book.doubt(
                Spot("export", number), f"is the same as row {other}{more}; each is delivered", "repeated_row"
            )


def _line(columns: Mapping[str, Sequence[Any]], row: int) -> dict[str, Any]:
    return {name: values[row] for name, values in columns.items() if values[row] is not None}
