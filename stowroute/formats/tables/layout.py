"""Which tables and columns there are, and what each holds. A column's note comes from its field's docstring."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from stowroute.instances.cargo import BoxLine, BoxType, Collection, Goods, ListedLine, PalletType
from stowroute.instances.day import Day
from stowroute.instances.doubts import Doubt
from stowroute.instances.fleet import Break, Rest, VehicleType
from stowroute.instances.places import Customer, Depot
from stowroute.instances.records import Record, figure
from stowroute.instances.settings import Costs, Lift, Rules, ServiceTime, Traffic, Travel, Units


class Column(NamedTuple):
    """`kind` says how a cell is read. A moment is a time of day, a span two of them, and a limit a number or `none`.

    The last two say when it is written: only for a day that uses some field of the working day, or this very field.
    """

    kind: str
    note: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    of_duties: bool = False
    if_used: bool = False


def plain(name: object) -> str:
    """A header or a sheet's name, without its case and spacing."""
    return re.sub(r"[\s_.\-]+", "_", str(name)[:200].casefold()).strip("_")


NO_LIMIT = "none"
_HOW_TO_WRITE = {
    "list": "Write them between commas.",
    "edges": "Write them between commas.",
    "flag": "Write yes or no.",
    "moment": "Write a time such as 7:30.",
    "span": "Write it as 6:00-14:30.",
    "spans": "Write them as 8:00-12:00; 13:30-17:00.",
    "duration": "Write a number, or a time such as 0:15.",
    "limit": f"Write {NO_LIMIT} to lift the rule.",
    "pace": "It may be written as 20 s per item, or 2 min per 100 kg.",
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


def _of_duties(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {name: column._replace(of_duties=True) for name, column in columns.items()}


def _if_used(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {name: column._replace(if_used=True) for name, column in columns.items()}


PLACE = _columns(Customer, x="number", y="number", lat="number latitude", lon="number longitude lng long")
CONTROL = {
    **_columns(Customer, vehicle="text", usual_vehicle="text", position="position"),
    **_columns(Customer, together_with="list", before="list", site="text"),
}
CUSTOMERS = {
    **_columns(Customer, id="text customer customer_id"),
    **PLACE,
    **_window(Customer),
    **_columns(Customer, service="duration service_time", weight="number", vehicle_types="list", apart_from="list"),
    **_columns(Customer, lateness_cost="number", latest="moment"),
    **_of_duties(_columns(Customer, windows="spans", release="moment", depots="list depot", needs="list")),
    **_of_duties(_numbers(Customer, "priority", "skip_cost", "volume")),
    **_if_used(_within("collect", _columns(Collection, weight="number", volume="number", to="text"))),
    **_if_used(CONTROL),
}
_OWNER = Column("text", "An id from the customers sheet. A customer may have many rows.", ("customer_id",), True)
_COUNT = "number quantity qty"
_COLLECT = Column(
    "direction", "Whether the line is collected, and not delivered. Write yes or no. Empty: no.", if_used=True
)
GOODS = {
    "customer": _OWNER,
    **_columns(Goods, product="text", count=_COUNT, volume="number"),
    "weight": Column("number", _note(Goods, "weight", "number"), required=True),
    **_columns(Goods, ready="flag"),
    "collect": _COLLECT,
}
BOXES = {"customer": _OWNER, **_columns(BoxLine, type="text box_type", count=_COUNT, kit="text"), "collect": _COLLECT}
# The orders of a day that has both pallet types and box types.
GOODS_AND_BOXES = {
    "customer": _OWNER,
    "product": GOODS["product"]._replace(note=f"{GOODS['product'].note} Empty, beside a type: loose boxes."),
    "type": Column("text", "In place of volume and weight: the items are this one of the box_types.", ("box_type",)),
    **{name: GOODS[name]._replace(required=False) for name in ("count", "volume", "weight", "ready")},
    **_if_used({"kit": BOXES["kit"]}),
    "collect": _COLLECT,
}
LISTED_LINES = {
    "customer": _OWNER,
    **_if_used(_columns(ListedLine, product="text", count=_COUNT, weight="number", volume="number")),
    "collect": _COLLECT,
}
PALLET_TYPES = {
    **_columns(PalletType, product="text"),
    **_numbers(PalletType, "length", "width", "max_volume", "max_weight", "tare"),
    **_columns(PalletType, rotate="flag", compartment="choice"),
    **_if_used(_numbers(PalletType, "max_stack", "height", "max_height", "overhang")),
}
BOX_TYPES = {
    **_columns(BoxType, id="text type box_type"),
    **_numbers(BoxType, "length", "width", "height", "weight"),
    **_columns(BoxType, fragile="flag", bearing="number", rotate="turn", stacks_on="list"),
    **_if_used(_columns(BoxType, vertical="edges", max_top_load="number")),
}
AXLES = (
    *("wheelbase", "front_axle_to_hold", "kingpin_to_rear_axle", "kingpin_to_trailer_axle", "kingpin_to_hold"),
    *(f"{what}_{axle}_axle" for what in ("max", "empty") for axle in ("front", "rear", "trailer")),
)
_DUTY = {
    **_columns(VehicleType, start="text", end="text", returns="flag", shift="span"),
    **_within("shift", _window(VehicleType, "shift")),
    **_columns(VehicleType, max_duration="duration", max_driving="duration", max_distance="number"),
    **_columns(VehicleType, max_stops="number", time_cost="number", overtime_after="duration", overtime_cost="number"),
    **_columns(VehicleType, max_trips="number", reload_time="duration"),
    **_within("rest", _columns(Rest, duration="duration", after_driving="duration", after_work="duration")),
    **_columns(VehicleType, speed_factor="number", features="list"),
}
VEHICLES = {
    **_columns(VehicleType, id="text type vehicle vehicle_type", count=_COUNT),
    **_numbers(VehicleType, "length", "width", "height"),
    **_columns(VehicleType, max_weight="number payload"),
    **_numbers(VehicleType, "max_volume", "fixed_cost", "distance_cost", "bulkhead", "handling_area", *AXLES),
    **_if_used(_columns(VehicleType, compartments="list")),
    **_if_used(_numbers(VehicleType, "door_width", "door_height")),
    **_of_duties(_DUTY),
}
DEPOTS = {"id": Column("text", _note(Depot, "id", "text"), ("depot", "depot_id"), True), **PLACE, **_window(Depot)}
BREAKS = {
    "vehicle_type": Column("text", "An id from the vehicles sheet. A type may have several rows.", ("vehicle",), True),
    **_window(Break),
    **_columns(Break, duration="duration"),
}
NAMED_VEHICLES = {
    "name": Column(
        "text", "A row for each vehicle that has a name, such as its registration.", ("vehicle", "id"), True
    ),
    "vehicle_type": Column(
        "text", "An id from the vehicles sheet. Its rows here are its count, which may be left empty.", ("type",), True
    ),
    "driver": Column("text", "Who drives it, for the reports. Empty: nobody is named."),
}
TRAFFIC = _window(Traffic) | _numbers(Traffic, "speed_factor")
DOUBTS = _columns(Doubt, kind="text", customer="text", message="text")
# These say how the tables are read, and are no part of the day.
OF_READING = {
    "decimal_mark": Column("choice", "point or comma. Needed only where text such as 1,250 could be read both ways."),
    "encoding": Column(
        "text", "That of CSV files that are not in Unicode, such as cp1252. Empty: it is guessed.", if_used=True
    ),
    "planned_statuses": Column("list", "Your own words for the status of an order that goes out.", if_used=True),
    "left_out_statuses": Column("list", "Your own words for the status of one that does not.", if_used=True),
}
SERVICE_TIME = _within(
    "service_time", _columns(ServiceTime, site="duration", stop="duration", item="pace", weight="pace")
)
SERVICE_TIME["service_time.stop"] = SERVICE_TIME["service_time.stop"]._replace(aliases=("service_time",))
SETTINGS = {
    **_columns(Day, name="text"),
    **_within("depot", DEPOTS),
    **_columns(Day, speed="speed"),
    **_if_used(SERVICE_TIME),
    **_within("units", _columns(Units, **dict.fromkeys(Units.model_fields, "text"))),
    **_within("costs", _columns(Costs, mixed_order="number", fewest_vehicles="flag")),
    **_within("costs", _numbers(Costs, "lateness", "weight_gap", "side_offset")),
    **_if_used(_within("costs", _numbers(Costs, "extra_visit", "moved_stop"))),
    **_within("rules", _columns(Rules, unloading="choice", support="number", stability="choice", stacking="choice")),
    **_within("rules", _columns(Rules, reach="number", axles="flag", side_share="number")),
    **_within("rules", _columns(Rules, pattern="choice", split="choice")),
    **_if_used(_within("rules", _columns(Rules, weight_ratio="limit"))),
    **_if_used(_within("rules.lift", _numbers(Lift, "weight", "height"))),
    **_if_used(_within("rules", _columns(Rules, loading_reach="number", collections="choice"))),
    **_columns(Day, rounding="choice"),
    **_if_used(_columns(Day, printed_details="list")),
    **OF_READING,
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
TABLES = ("settings", "customers", "orders", "listed_lines", *RECORDS, "named_vehicles", "breaks", *MATRICES, "columns")
DUTY_TABLES = ("depots", "traffic", "breaks")
WITH_DETAILS = ("customers", "orders", "listed_lines", "export", "box_types", "vehicles")
DETAIL_PREFIX = "details."  # before a header, it makes the column a detail whatever the rest says
CHOICES = {
    "column": Column("text", "A header, as your export or sheet has it."),
    "field": Column(
        "text",
        "What it holds, such as customer, lat, from, count, unit_weight or sku. Or ignore; or detail, which prints it "
        "on the papers that drivers carry and customers sign.",
    ),
    "unit": Column("text", "The unit of its numbers, such as lb, m3 or min. Empty: as the header or the settings say."),
    "note": Column("text", "For people only."),
}


def _only_read(**kinds: str) -> dict[str, Column]:
    return {name: Column(kind, "") for name, kind in kinds.items()}


def _optional(columns: Mapping[str, Column], *names: str) -> dict[str, Column]:
    return {name: columns[name]._replace(required=False) for name in names}


_PER_ITEM = _only_read(unit_weight="number", unit_volume="number")
STATUS = _only_read(status="status", cancelled="flag")
MARKS = _only_read(this_way_up="flag", do_not_turn="flag", stackable="flag", do_not_stack="flag", floor_only="flag")
OF_CUSTOMER = {
    **{name: c for name, c in CUSTOMERS.items() if name not in ("id", "weight", "volume") and "." not in name},
    **_only_read(
        window="spans", coordinates="coordinates", priority_rank="number", first_stop="flag", last_stop="flag"
    ),
}
COLLECTED = ("collect.count", "collect.pallets", "collect.weight", "collect.volume")
# The columns that are read in each table. An export has a row for each order line, with its customer's fields.
READ = {
    "customers": CUSTOMERS | OF_CUSTOMER | STATUS,
    "orders": GOODS | _optional(GOODS, "count") | _PER_ITEM | STATUS,
    "breaks": BREAKS,
    "named_vehicles": NAMED_VEHICLES,
    "listed_lines": LISTED_LINES,
    **{table: columns for table, (_, columns) in RECORDS.items()},
    "box_types": BOX_TYPES | MARKS,
    "export": {
        "customer": Column("text", "", ("id", "customer_id")),
        **OF_CUSTOMER,
        **_optional(GOODS, "product", "count", "volume", "weight", "ready"),
        **_optional(BOXES, "type", "kit"),
        **_optional(BOX_TYPES, "length", "width", "height", "fragile", "bearing", "rotate", "stacks_on"),
        **_PER_ITEM,
        **_only_read(pallets="number", order_weight="number", order_volume="number", depth="number", size="size"),
        **_only_read(weight_unit="text", volume_unit="text", length_unit="text", delivery_date="date"),
        "collect": _COLLECT,
        **_optional(BOX_TYPES, "vertical", "max_top_load"),
        **_only_read(**dict.fromkeys(COLLECTED, "number"), **{"collect.to": "text"}),
        **MARKS,
        **STATUS,
    },
}
READ_BOXES = BOXES | STATUS  # the orders, on a day of boxes
READ_GOODS_AND_BOXES = GOODS_AND_BOXES | _PER_ITEM | STATUS
_OTHER_NAMES = {"vehicle_types": "vehicles", "fleet": "vehicles", "distance_matrix": "distance", "time_matrix": "time"}


def table_named(name: str) -> str | None:
    if (name := plain(name)) in ("depot", "column"):  # such a sheet is more likely someone's notes
        return None
    return next(
        (table for table in (name, name + "s", name[:-1] * name.endswith("s")) if table in TABLES),
        _OTHER_NAMES.get(name),
    )
