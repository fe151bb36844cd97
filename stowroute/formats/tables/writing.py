"""From an instance to tables. The basic columns that its cargo can use are always there, ready to be filled in.

The columns of the working day are there only if the day uses one of its fields. Each of the rarer ones is there only if
the day uses that one, or in a template.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from functools import reduce
from typing import Any

from stowroute.formats.tables import cells, layout, numbers
from stowroute.formats.tables.layout import Column
from stowroute.formats.tables.sheet import Table, quoted
from stowroute.instances.clock import clock_text, seconds_in
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.instance import Instance
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.plausibility import stated_speed

_BOX_RULES = [
    *(f"rules.{name}" for name in ("support", "stability", "stacking", "weight_ratio", "reach", "pattern")),
    *(f"rules.{name}" for name in ("lift.weight", "lift.height", "loading_reach")),
]
_OF_DUTIES = {
    table: {name for name, column in layout.READ[table].items() if column.of_duties}
    for table in ("customers", "vehicles")
}
# Left out while they are empty.
_UNUSED = {
    "pallets": {"weight", "volume", "height", *_BOX_RULES},
    "boxes": {"volume", "bulkhead", "compartments", "handling_area", "costs.mixed_order"},
    "weight": {
        "length",
        "width",
        "height",
        "bulkhead",
        "compartments",
        "handling_area",
        "costs.mixed_order",
        *layout.AXLES,
        *_BOX_RULES,
    }
    | {"costs.side_offset", "rules.unloading", "rules.axles", "rules.side_share"},
}
# In a workbook, these are folded away while they are empty.
_RARE = {
    *("apart_from", "lateness_cost", "latest", "windows", "release", "depots", "needs", "skip_cost", "kit"),
    *("bearing", "bulkhead", "handling_area", *layout.AXLES, "start", "end", "returns", "max_distance"),
    *("overtime_after", "overtime_cost", "rest.after_work", "speed_factor", "features", "depot.id", "max_driving"),
    *("costs.weight_gap", "costs.side_offset", "rules.stability", "rules.reach", "rules.axles", "rules.side_share"),
    *("rules.loading_reach", "rounding", "compartments", "printed_details", *layout.OF_READING),
    *layout.CONTROL,
    *("overhang", "door_width", "door_height"),
}
_DETAIL = Column("text", "A detail: no plan depends on it.")


def tables_of(instance: Instance, template: bool = False, encoding: str | None = None) -> dict[str, Table]:
    fields = instance.model_copy(update={"travel": None}).model_dump(exclude_defaults=True)
    fields |= stated_speed(instance)
    if fields.get("service_time") == {}:  # stops that take no time are not the same as stops that nobody has timed
        fields["service_time"] = {"stop": 0}
    depot, records = _with_times(fields.get("depot", {})), _rows(instance, fields)
    customers = records["customers"]
    store = _storing(instance, [depot, *(record for rows in records.values() for record in rows)])
    other_pair = ("x", "y") if instance.all_depots[0].lat is not None else ("lat", "lon")
    unused = _UNUSED[instance.cargo] | {*other_pair, *(f"depot.{name}" for name in other_pair), "shift"}
    if not _has_duties(records):
        unused |= set().union(*_OF_DUTIES.values())
    takes_cartons = instance.cargo == "pallets" and (template or bool(instance.box_types))
    if takes_cartons:
        unused -= {"height", *(_BOX_RULES if instance.box_types else ())}
    if not template:
        unused |= {name for name, column in layout.SETTINGS.items() if column.if_used}
    if any(customer.site for customer in instance.customers):  # it also tells `migration` what `site` means
        unused.discard("service_time.site")
    if instance.depots:
        unused |= {f"depot.{name}" for name in layout.DEPOTS}

    def table(records: Sequence[Mapping[str, Any]], columns: Mapping[str, Column], spare: Iterable[str] = ()) -> Table:
        spare = {*spare, *(name for name, column in columns.items() if column.if_used and not template)}
        left_out = {name for name in spare if not any(name in record for record in records)}
        kept = {name: column for name, column in columns.items() if name not in left_out}
        records = [{**record, **_details(record)} for record in records]
        kept |= {name: _DETAIL for record in records for name in _details(record)}
        rows = [[store(record.get(name), column) for name, column in kept.items()] for record in records]
        texts = [name for name, column in kept.items() if column.kind in ("text", "list", "spans")]
        rare = [name for name in kept if name in _RARE and not any(name in record for record in records)]
        return Table(list(kept), rows, {name: column.note for name, column in kept.items()}, texts, rare)

    tables = {"settings": _settings(fields | {"depot": depot, "encoding": encoding}, unused, store)}
    tables["customers"] = table(customers, layout.CUSTOMERS, unused)
    if instance.cargo != "weight":
        of_pallets = layout.GOODS_AND_BOXES if takes_cartons else layout.GOODS
        tables["orders"] = table(records["orders"], of_pallets if instance.cargo == "pallets" else layout.BOXES)
    if records["listed_lines"]:
        tables["listed_lines"] = table(records["listed_lines"], layout.LISTED_LINES)
    for name, (_, columns) in layout.RECORDS.items():
        if records[name] or (name == "box_types" and takes_cartons):
            tables[name] = table(records[name], columns, unused if name in ("vehicles", "depots") else ())
        if name == "vehicles" and (records["named_vehicles"] or template):
            tables["named_vehicles"] = table(records["named_vehicles"], layout.NAMED_VEHICLES)
    if records["breaks"]:
        tables["breaks"] = table(records["breaks"], layout.BREAKS)
    places = [quoted(place.id) for kind in (instance.all_depots, instance.customers) for place in kind]
    for name, note in layout.MATRICES.items():
        if matrix := getattr(instance.travel, name, None):
            rows = [
                [place, *(layout.NO_ROAD if leg is None else leg for leg in row)]
                for place, row in zip(places, matrix, strict=True)
            ]
            tables[name] = Table(["from / to", *places], rows, {"from / to": note})
    return tables


def _details(record: Mapping[str, Any]) -> dict[str, str]:
    """By their headers. Any but a known one is marked as a detail, so that it is never read as a field."""
    return {
        key if key in KNOWN_DETAILS else layout.DETAIL_PREFIX + quoted(key): text
        for key, text in record.get("details", {}).items()
    }


def _rows(instance: Instance, fields: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """The records of each table, by the names of its columns."""
    rows = {table: fields.get(field, ()) for table, (field, _) in layout.RECORDS.items()}
    rows["customers"] = [c | {f"collect.{k}": v for k, v in c.get("collect", {}).items()} for c in fields["customers"]]
    for row, customer in zip(rows["customers"], instance.customers, strict=True):
        row |= {"service": customer.service} if customer.has_service else {}  # 0 is not the same as an empty cell
    rows["orders"] = [
        {"customer": customer["id"], **line, **mark}
        for customer in fields["customers"]
        for holder, mark in ((customer, {}), (customer.get("collect", {}), {"collect": True}))
        for line in (*holder.get("goods", ()), *holder.get("boxes", ()))
    ]
    rows["listed_lines"] = [{"customer": c["id"]} | line for c in fields["customers"] for line in c.get("lines", ())]
    rows["named_vehicles"] = [
        {"name": name, "vehicle_type": kind["id"], "driver": kind.get("drivers", {}).get(name)}
        for kind in rows["vehicles"]
        for name in kind.get("names", ())
    ]
    rows["depots"] = [{"id": depot.id} | row for depot, row in zip(instance.depots, rows["depots"], strict=True)]
    rows["breaks"] = [{"vehicle_type": v["id"]} | pause for v in rows["vehicles"] for pause in v.get("breaks", ())]
    rows["vehicles"] = list(map(_with_shift_and_rest, rows["vehicles"]))
    return {table: list(map(_with_times, records)) for table, records in rows.items()}


def _has_duties(rows: Mapping[str, list[dict[str, Any]]]) -> bool:
    return any(rows[table] for table in layout.DUTY_TABLES) or any(
        row.keys() & names for table, names in _OF_DUTIES.items() for row in rows[table]
    )


def _ends(window: tuple[float, float]) -> dict[str, float]:
    opens, closes = window
    return {"from": opens} | ({"to": closes} if closes < LARGEST_NUMBER else {})


def _with_times(record: dict[str, Any]) -> dict[str, Any]:
    return record | _ends(record["window"]) if "window" in record else record


def _with_shift_and_rest(vehicle: dict[str, Any]) -> dict[str, Any]:
    inner = {"shift": _ends(vehicle["shift"]) if "shift" in vehicle else {}, "rest": vehicle.get("rest", {})}
    own = {name: value for name, value in vehicle.items() if name not in inner}
    return own | {f"{group}.{name}": value for group, values in inner.items() for name, value in values.items()}


def _moments(record: Mapping[str, Any]) -> list[float]:
    single = [record[name] for name in ("from", "to", "latest", "release", "shift.from", "shift.to") if name in record]
    return single + [time for window in record.get("windows", ()) for time in _ends(window).values()]


def _storing(instance: Instance, records: list[dict[str, Any]]) -> Callable[[Any, Column], Any]:
    """Times of day become clock times, if each of them is one exactly."""
    scale = seconds_in(instance.units.time) or 0

    def is_clock(time: float) -> bool:
        return bool(scale) and time * scale <= cells.LAST_CELL_SECOND and round(time * scale) / scale == time

    by_clock = all(is_clock(time) for record in records for time in _moments(record))

    def span(window: tuple[float, float]) -> str:
        ends = [clock_text(round(t * scale)) if by_clock else numbers.written(t) for t in _ends(window).values()]
        return f"{ends[0]}-{''.join(ends[1:])}"

    def store(value: Any, column: Column) -> Any:
        if value is None:
            return None
        if column.kind == "moment" and by_clock:
            return timedelta(seconds=round(value * scale))
        if column.kind == "spans":
            return "; ".join(map(span, value))
        if column.kind == "edges":
            return ", ".join(value)
        if column.kind in ("flag", "direction"):
            return "yes" if value else "no"
        if column.kind == "speed" and (instance.units.distance, instance.units.time) == ("km", "min"):
            return f"{round(value * 60)} km/h" if round(value * 60) / 60 == value else value
        return (
            cells.written_names(value) if column.kind == "list" else quoted(value) if column.kind == "text" else value
        )

    return store


def _settings(fields: dict[str, Any], unused: set[str], store: Callable[[Any, Column], Any]) -> Table:
    rows = []
    for name, column in layout.SETTINGS.items():
        *groups, field = name.split(".")
        holder = reduce(lambda outer, group: outer.get(group, {}), groups, fields)
        value = 1 if name == "format" else holder.get(field)
        if value is None and column.kind == "limit" and field in holder:
            value = layout.NO_LIMIT
        if value is not None or name not in unused:
            rows.append([name, store(value, column), column.note])
    notes = {name: column.note for name, column in layout.SETTINGS_HEADER.items()}
    return Table(list(notes), rows, notes, rare=[name for name, value, _ in rows if name in _RARE and value is None])
