"""From an instance to tables. Every column that its cargo can use is there, so the result serves as a template."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from stowroute.formats.tables import cells, layout
from stowroute.formats.tables.layout import Column
from stowroute.formats.tables.sheet import Table, quoted
from stowroute.instances.clock import seconds_in
from stowroute.instances.instance import Instance
from stowroute.instances.limits import LARGEST_NUMBER

_AXLES = [name for name in layout.VEHICLES if "axle" in name or name in ("wheelbase", "kingpin_to_hold")]
_BOX_RULES = [f"rules.{name}" for name in ("support", "stability", "stacking", "reach", "pattern")]
# Left out while they are empty.
_UNUSED = {
    "pallets": {"weight", "height", *_BOX_RULES},
    "boxes": {"bulkhead", "handling_area", "costs.mixed_order"},
    "weight": {"length", "width", "height", "bulkhead", "handling_area", "costs.mixed_order", *_AXLES, *_BOX_RULES}
    | {"costs.side_offset", "rules.unloading", "rules.axles", "rules.side_share"},
}


def tables_of(instance: Instance) -> dict[str, Table]:
    fields = instance.model_copy(update={"travel": None}).model_dump(exclude_defaults=True)
    depot, customers = _with_times(fields["depot"]), list(map(_with_times, fields["customers"]))
    store = _storing(instance, [depot, *customers])
    other_pair = ("x", "y") if instance.depot.lat is not None else ("lat", "lon")
    unused = _UNUSED[instance.cargo] | {*other_pair, *(f"depot.{name}" for name in other_pair)}

    def table(records: Sequence[Mapping[str, Any]], columns: Mapping[str, Column], spare: Iterable[str] = ()) -> Table:
        left_out = {name for name in spare if not any(name in record for record in records)}
        kept = {name: column for name, column in columns.items() if name not in left_out}
        rows = [[store(record.get(name), column) for name, column in kept.items()] for record in records]
        texts = [name for name, column in kept.items() if column.kind in ("text", "list")]
        return Table(list(kept), rows, {name: column.note for name, column in kept.items()}, texts)

    tables = {"settings": _settings(fields | {"depot": depot}, unused, store)}
    tables["customers"] = table(customers, layout.CUSTOMERS, unused)
    if instance.cargo != "weight":
        field, columns = ("goods", layout.GOODS) if instance.cargo == "pallets" else ("boxes", layout.BOXES)
        tables["orders"] = table(
            [{"customer": c["id"], **line} for c in customers for line in c.get(field, ())], columns
        )
    for name, (field, columns) in layout.RECORDS.items():
        if fields.get(field):
            tables[name] = table(fields[field], columns, unused if name == "vehicles" else ())
    places = [quoted(instance.depot.id), *(quoted(customer.id) for customer in instance.customers)]
    for name, note in layout.MATRICES.items():
        if matrix := getattr(instance.travel, name, None):
            rows = [
                [place, *(layout.NO_ROAD if leg is None else leg for leg in row)]
                for place, row in zip(places, matrix, strict=True)
            ]
            tables[name] = Table(["from / to", *places], rows, {"from / to": note})
    return tables


def _with_times(place: dict[str, Any]) -> dict[str, Any]:
    if "window" not in place:
        return place
    opens, closes = place["window"]
    return place | {"from": opens} | ({"to": closes} if closes < LARGEST_NUMBER else {})


def _storing(instance: Instance, places: list[dict[str, Any]]) -> Callable[[Any, Column], Any]:
    """Times of day become clock times, if each of them is one exactly."""
    scale = seconds_in(instance.units.time) or 0

    def is_clock(time: float) -> bool:
        return bool(scale) and time * scale <= cells.LAST_CELL_SECOND and round(time * scale) / scale == time

    by_clock = all(is_clock(place[name]) for place in places for name in ("from", "to", "latest") if name in place)

    def store(value: Any, column: Column) -> Any:
        if value is None:
            return None
        if column.kind == "moment" and by_clock:
            return timedelta(seconds=round(value * scale))
        if column.kind == "flag":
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
        group, _, field = name.rpartition(".")
        value = 1 if name == "format" else (fields.get(group, {}) if group else fields).get(field)
        if value is not None or name not in unused:
            rows.append([name, store(value, column), column.note])
    return Table(list(layout.SETTINGS_HEADER), rows, {name: c.note for name, c in layout.SETTINGS_HEADER.items()})
