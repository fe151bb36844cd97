"""Which tables and columns there are, and what each holds. A column's note comes from its field's docstring."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from stowroute.instances.cargo import BoxLine, BoxType, Collection, Goods, PalletType
from stowroute.instances.day import Day
from stowroute.instances.doubts import Doubt
from stowroute.instances.fleet import Break, Rest, VehicleType
from stowroute.instances.places import Customer, Depot
from stowroute.instances.records import Record, figure
from stowroute.instances.settings import Costs, Lift, Rules, Traffic, Travel, Units


class Column(NamedTuple):
    """`kind` is text, list, number, flag, choice, moment (a time of day), span or spans (of those), duration or speed.

    `working_day` marks a column whose name a table may use for something else: see `lookalikes`. So does `later`,
    for one that is only read, and never written. Such a one may be a `position` or a `size`: several numbers.
    `of_loads` marks one for collections, stacks or top loads, whose name may be taken likewise. It is written only
    where it is used, and its kind may be `edges` or `direction`.
    """

    kind: str
    note: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    working_day: bool = False
    later: bool = False
    of_loads: bool = False


def plain(name: object) -> str:
    """A header or a sheet's name, without its case and spacing."""
    return re.sub(r"[\s_.\-]+", "_", str(name)[:200].casefold()).strip("_")


_HOW_TO_WRITE = {
    "list": "Write them between commas.",
    "edges": "Write them between commas.",
    "flag": "Write yes or no.",
    "moment": "Write a time such as 7:30.",
    "span": "Write it as 6:00-14:30.",
    "spans": "Write them as 8:00-12:00; 13:30-17:00.",
    "duration": "Write a number, or a time such as 0:15.",
    "speed": "It may be written as 45 km/h or 30 mph.",
}


def _note(record: type[Record], name: str, kind: str) -> str:
    field = record.model_fields[name]
    meaning, _, default = (field.description or "").replace("`", "").partition(" Default: ")
    if isinstance(field.default, bool):
        default = "yes." if field.default else "no."
    elif isinstance(field.default, str | int | float):
        default = f"{field.default if isinstance(field.default, str) else figure(field.default)}."
    return " ".join(filter(None, (meaning, _HOW_TO_WRITE.get(kind), default and f"Empty: {default}")))


def _columns(record: type[Record], /, **columns: str) -> dict[str, Column]:
    """A column for each of these fields, given as its kind and then any other headers that it goes by."""
    made = {}
    for name, words in columns.items():
        kind, *aliases = words.split()
        made[name] = Column(kind, _note(record, name, kind), tuple(aliases), record.model_fields[name].is_required())
    return made


def _numbers(record: type[Record], *names: str) -> dict[str, Column]:
    return _columns(record, **dict.fromkeys(names, "number"))


def _window(record: type[Record], name: str = "window") -> dict[str, Column]:
    """A window takes two columns."""
    note, required = _note(record, name, "moment"), record.model_fields[name].is_required()
    return {
        "from": Column("moment", f"Start of the window. {note}", ("window_start", "opens"), required),
        "to": Column(
            "moment",
            f"End of the window; 2:00 on the next day is 26:00. {note}",
            ("window_end", "closes", "until"),
            required,
        ),
    }


def _within(group: str, columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns of an inner record, which may be left out as a whole."""
    return {f"{group}.{name}": Column(column.kind, column.note) for name, column in columns.items()}


def _working_day(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {name: column._replace(working_day=True) for name, column in columns.items()}


def _of_loads(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {name: column._replace(of_loads=True) for name, column in columns.items()}


PLACE = _columns(Customer, x="number", y="number", lat="number latitude", lon="number longitude lng long")
CUSTOMERS = {
    **_columns(Customer, id="text customer customer_id"),
    **PLACE,
    **_window(Customer),
    **_columns(Customer, service="duration service_time", weight="number", vehicle_types="list", apart_from="list"),
    **_columns(Customer, lateness_cost="number", latest="moment"),
    **_working_day(_columns(Customer, windows="spans", release="moment", depots="list depot", needs="list")),
    **_working_day(_numbers(Customer, "priority", "skip_cost", "volume")),
    **_of_loads(_within("collect", _numbers(Collection, "weight", "volume"))),
}
_OWNER = Column("text", "An id from the customers sheet. A customer may have many rows.", ("customer_id",), True)
_COUNT = "number quantity qty"
_COLLECT = Column(
    "direction", "Whether the line is collected, and not delivered. Write yes or no. Empty: no.", of_loads=True
)
GOODS = {
    "customer": _OWNER,
    **_columns(Goods, product="text", count=_COUNT, volume="number", weight="number", ready="flag"),
    "collect": _COLLECT,
}
BOXES = {"customer": _OWNER, **_columns(BoxLine, type="text box_type", count=_COUNT, kit="text"), "collect": _COLLECT}
PALLET_TYPES = {
    **_columns(PalletType, product="text"),
    **_numbers(PalletType, "length", "width", "max_volume", "max_weight", "tare"),
    **_columns(PalletType, rotate="flag", compartment="choice"),
    **_of_loads(_numbers(PalletType, "max_stack", "height")),
}
BOX_TYPES = {
    **_columns(BoxType, id="text type box_type"),
    **_numbers(BoxType, "length", "width", "height", "weight"),
    **_columns(BoxType, fragile="flag", bearing="number", rotate="choice", stacks_on="list"),
    **_of_loads(_columns(BoxType, vertical="edges", max_top_load="number")),
}
AXLES = (
    *("wheelbase", "front_axle_to_hold", "kingpin_to_rear_axle", "kingpin_to_trailer_axle", "kingpin_to_hold"),
    *(f"{what}_{axle}_axle" for what in ("max", "empty") for axle in ("front", "rear", "trailer")),
)
_DUTY = {
    **_columns(VehicleType, start="text", end="text", returns="flag", shift="span"),
    **_within("shift", _window(VehicleType, "shift")),
    **_columns(VehicleType, max_duration="duration", max_distance="number", max_stops="number", time_cost="number"),
    **_columns(VehicleType, overtime_after="duration", overtime_cost="number"),
    **_columns(VehicleType, max_trips="number", reload_time="duration"),
    **_within("rest", _columns(Rest, duration="duration", after_driving="duration", after_work="duration")),
    **_columns(VehicleType, speed_factor="number", features="list"),
}
VEHICLES = {
    **_columns(VehicleType, id="text type vehicle vehicle_type", count=_COUNT),
    **_numbers(VehicleType, "length", "width", "height"),
    **_columns(VehicleType, max_weight="number payload"),
    **_numbers(VehicleType, "max_volume", "fixed_cost", "distance_cost", "bulkhead", "handling_area", *AXLES),
    **_of_loads(_columns(VehicleType, compartments="list")),
    **_working_day(_DUTY),
}
DEPOTS = {"id": Column("text", _note(Depot, "id", "text"), ("depot", "depot_id"), True), **PLACE, **_window(Depot)}
BREAKS = {
    "vehicle_type": Column("text", "An id from the vehicles sheet. A type may have several rows.", ("vehicle",), True),
    **_window(Break),
    **_columns(Break, duration="duration"),
}
TRAFFIC = _window(Traffic) | _numbers(Traffic, "speed_factor")
DOUBTS = _columns(Doubt, kind="text", customer="text", message="text")
SETTINGS = {
    **_columns(Day, name="text"),
    **_within("depot", DEPOTS),
    **_columns(Day, speed="speed"),
    **_within("units", _columns(Units, **dict.fromkeys(Units.model_fields, "text"))),
    **_within("costs", _columns(Costs, mixed_order="number", fewest_vehicles="flag")),
    **_within("costs", _numbers(Costs, "lateness", "weight_gap", "side_offset")),
    **_of_loads(_within("costs", _numbers(Costs, "extra_visit"))),
    **_within("rules", _columns(Rules, unloading="choice", support="number", stability="choice", stacking="choice")),
    **_within("rules", _columns(Rules, reach="number", axles="flag", side_share="number")),
    **_within("rules", _columns(Rules, pattern="choice", split="choice")),
    **_of_loads(_within("rules", _numbers(Rules, "weight_ratio"))),
    **_of_loads(_within("rules.lift", _numbers(Lift, "weight", "height"))),
    **_of_loads(_within("rules", _columns(Rules, loading_reach="number", collections="choice"))),
    **_columns(Day, rounding="choice"),
    "working_day": Column(
        "flag",
        "yes: a fault in the columns and sheets for shifts, breaks, depots and the like is an error. no: they are all "
        "ignored. Empty: each is read if its cells fit, and is otherwise ignored with a warning.",
    ),
    "load_columns": Column(
        "flag",
        "yes: a fault in the columns for collections, stacked pallets, vertical edges and top loads is an error. no: "
        "they are all ignored. Empty: each is read if its cells fit, and is otherwise ignored with a warning.",
        of_loads=True,
    ),
    "decimal_mark": Column("choice", "point or comma. Needed only where text such as 1,250 could be read both ways."),
    **_numbers(Day, "format"),
}
SETTINGS_HEADER = {
    "setting": Column("text", "The setting's name.", ("key", "name", "parameter", "option", "field"), True),
    "value": Column("text", "Empty keeps the default.", (), True),
    "note": Column("text", "For people only.", ("notes", "comment", "description")),
}
NO_ROAD = "no road"
MATRICES = {
    name: f"{_note(Travel, name, 'number')} Write '{NO_ROAD}' where there is none." for name in Travel.model_fields
}

# The tables of records that stand alone, with the instance's field for each.
RECORDS = {
    "pallet_types": ("pallet_types", PALLET_TYPES),
    "box_types": ("box_types", BOX_TYPES),
    "vehicles": ("vehicle_types", VEHICLES),
    "depots": ("depots", DEPOTS),
    "traffic": ("traffic", TRAFFIC),
    "doubts": ("doubts", DOUBTS),
}
TABLES = ("settings", "customers", "orders", *RECORDS, "breaks", *MATRICES, "columns")
WORKING_DAY_TABLES = ("depots", "traffic", "breaks")
LOOKALIKE_TABLES = (*WORKING_DAY_TABLES, "columns")  # a workbook's own sheet may have such a name
WITH_DETAILS = ("customers", "orders", "export", "box_types", "vehicles")
DETAIL_PREFIX = "details."  # before a header, it makes the column a detail whatever the rest says
CHOICES = {
    "column": Column("text", "A header, as your export or sheet has it."),
    "field": Column(
        "text", "What it holds, such as customer, lat, from, count, unit_weight or sku; or detail or ignore."
    ),
    "unit": Column("text", "The unit of its numbers, such as lb, m3 or min. Empty: as the header or the settings say."),
    "note": Column("text", "For people only."),
}


def _later(**kinds: str) -> dict[str, Column]:
    return {name: Column(kind, "", later=True) for name, kind in kinds.items()}


def _optional(columns: Mapping[str, Column], *names: str) -> dict[str, Column]:
    return {name: columns[name]._replace(required=False) for name in names}


_PER_ITEM = _later(unit_weight="number", unit_volume="number")
# The columns that are read in each table. An export has a row for each order line, with its customer's fields.
READ = {
    "customers": CUSTOMERS | _later(window="spans", position="position"),
    "orders": GOODS | _PER_ITEM,
    "breaks": BREAKS,
    **{table: columns for table, (_, columns) in RECORDS.items()},
}
OF_CUSTOMER = {
    name: column
    for name, column in READ["customers"].items()
    if name not in ("id", "weight", "volume") and not column.of_loads
}
COLLECTED = ("collect.count", "collect.pallets", "collect.weight", "collect.volume")
HANDLING = ("this_way_up", "stackable", "do_not_stack")
READ["export"] = {
    "customer": Column("text", "", ("id", "customer_id")),
    **OF_CUSTOMER,
    **_optional(GOODS, "product", "count", "volume", "weight", "ready"),
    **_optional(BOXES, "type", "kit"),
    **_optional(BOX_TYPES, "length", "width", "height", "fragile", "bearing", "rotate", "stacks_on"),
    **_PER_ITEM,
    **_later(pallets="number", order_weight="number", order_volume="number", depth="number", size="size"),
    **_later(weight_unit="text", volume_unit="text", length_unit="text"),
    "collect": _COLLECT,
    **_optional(BOX_TYPES, "vertical", "max_top_load"),
    **_of_loads(_later(**dict.fromkeys(COLLECTED, "number"), **dict.fromkeys(HANDLING, "flag"))),
}
WORKING_DAY_COLUMNS = {
    table: [name for name, column in columns.items() if column.working_day]
    for table, columns in (("customers", CUSTOMERS), ("vehicles", VEHICLES))
}
LOAD_COLUMNS = {table: [name for name, column in READ[table].items() if column.of_loads] for table in READ}
_OTHER_NAMES = {"vehicle_types": "vehicles", "fleet": "vehicles", "distance_matrix": "distance", "time_matrix": "time"}


def table_named(name: str) -> str | None:
    if (name := plain(name)) in ("depot", "break", "traffics", "column"):  # such a sheet is more likely someone's notes
        return None
    return next(
        (table for table in (name, name + "s", name[:-1] * name.endswith("s")) if table in TABLES),
        _OTHER_NAMES.get(name),
    )
