"""Which tables and columns there are, what each holds, and the note that a workbook shows on it."""

import re
from typing import NamedTuple


class Column(NamedTuple):
    """`kind` is text, list, number, flag, choice, moment (a time of day), duration or speed."""

    kind: str
    note: str
    aliases: tuple[str, ...] = ()
    required: bool = False


def plain(name: object) -> str:
    """A header or a sheet's name, without its case and spacing."""
    return re.sub(r"[\s_.\-]+", "_", str(name)[:200].casefold()).strip("_")


def _number(note: str, *aliases: str, required: bool = False) -> Column:
    return Column("number", note, aliases, required)


PLACE = {
    "x": _number("Position east on a flat map. Give x and y, or lat and lon, or a distance sheet."),
    "y": _number("Position north on a flat map."),
    "lat": _number("Latitude in degrees, such as 51.4545.", "latitude"),
    "lon": _number("Longitude in degrees, such as -2.5879.", "longitude", "lng", "long"),
}
CUSTOMERS = {
    "id": Column("text", "The customer's name or number. Each is listed once.", ("customer", "customer_id"), True),
    **PLACE,
    "from": Column("moment", "Earliest start of service, such as 7:30. Empty: any time.", ("window_start", "opens")),
    "to": Column(
        "moment", "Latest start of service. 2:00 on the next day is 26:00.", ("window_end", "closes", "until")
    ),
    "service": Column("duration", "Time spent at the stop, such as 15 or 0:15. Empty: 0.", ("service_time",)),
    "weight": _number("Weight of the whole order. With boxes, leave it empty to add up their weights."),
    "vehicle_types": Column("list", "The only vehicle types that may come, between commas. Empty: any."),
    "apart_from": Column("list", "Customers that may not share its vehicle, between commas."),
    "lateness_cost": _number("Price of each unit of time after 'to'. Empty: as costs.lateness in the settings."),
    "latest": Column("moment", "Where lateness has a price: service must start by this time all the same."),
}
_OWNER = Column("text", "An id from the customers sheet. A customer may have many rows.", ("customer_id",), True)
GOODS = {
    "customer": _OWNER,
    "product": Column("text", "A product from the pallet_types sheet.", (), True),
    "count": _number("How many equal items.", "quantity", "qty", required=True),
    "volume": _number("Volume of all the row's items together. A ready row may leave it empty."),
    "weight": _number("Weight of all the row's items together.", required=True),
    "ready": Column("flag", "yes if each item is a built pallet that nothing is added to. Empty: no."),
}
BOXES = {
    "customer": _OWNER,
    "type": Column("text", "An id from the box_types sheet.", ("box_type",), True),
    "count": _number("How many boxes.", "quantity", "qty", required=True),
    "kit": Column("text", "Rows of one customer with the same label travel in whole sets. Empty: none."),
}
PALLET_TYPES = {
    "product": Column("text", "The product that goes on this kind of pallet or roll-cage.", (), True),
    "length": _number("Along the vehicle.", required=True),
    "width": _number("Across the vehicle.", required=True),
    "max_volume": _number("Most volume of goods on one pallet. Empty: no limit."),
    "max_weight": _number("Most weight of goods on one pallet. Empty: no limit."),
    "tare": _number("Weight of the empty pallet. Empty: 0."),
    "rotate": Column("flag", "yes if it may stand turned by a quarter. Empty: no."),
    "compartment": Column("choice", "main, or front for goods such as frozen ones beside the cab. Empty: main."),
}
BOX_TYPES = {
    "id": Column("text", "The name of this kind of box.", ("type", "box_type"), True),
    "length": _number("Along the vehicle, unless it is turned.", required=True),
    "width": _number("Across the vehicle, unless it is turned.", required=True),
    "height": _number("As it stands upright.", required=True),
    "weight": _number("Of one box.", required=True),
    "fragile": Column("flag", "yes if only fragile boxes may rest on it. Empty: no."),
    "bearing": _number("Weight per area that its top bears. Needed where rules.stacking is a bearing rule."),
    "rotate": Column("choice", "upright (it may turn on the spot), fixed, or any (on any side). Empty: upright."),
    "stacks_on": Column("list", "The only box types that it may rest on; [] keeps it on the floor. Empty: any."),
}
VEHICLES = {
    "id": Column("text", "The name of this type of vehicle.", ("type", "vehicle", "vehicle_type"), True),
    "count": _number("How many you have. Empty: as many as needed.", "quantity", "qty"),
    "length": _number("Inside the hold, from the cab to the door."),
    "width": _number("Inside the hold."),
    "height": _number("Inside the hold. Only boxes need it."),
    "max_weight": _number("Payload, with the pallets' tare. Empty: no limit.", "payload"),
    "max_volume": _number("Most volume of goods. Empty: no limit but the hold."),
    "fixed_cost": _number("Cost of using one for the day. Empty: 0."),
    "distance_cost": _number("Cost of each unit of distance. Empty: 1."),
    "bulkhead": _number("Thickness of the movable wall behind the front compartment. Empty: 0."),
    "handling_area": _number("Length of floor kept free at the side door. Empty: 0."),
    "wheelbase": _number("For rules.axles: from the front axle to the rear axle."),
    "front_axle_to_hold": _number("For rules.axles, rigid lorry: from the front axle to the hold's front wall."),
    "kingpin_to_rear_axle": _number("For rules.axles, semi-trailer: from the kingpin to the tractor's rear axle."),
    "kingpin_to_trailer_axle": _number("For rules.axles, semi-trailer: from the kingpin to the trailer's axle."),
    "kingpin_to_hold": _number("For rules.axles, semi-trailer: to the hold's front wall; negative if that is ahead."),
    **{
        f"max_{axle}_axle": _number(f"For rules.axles: the {axle} axle's limit.")
        for axle in ("front", "rear", "trailer")
    },
    **{
        f"empty_{axle}_axle": _number(f"For rules.axles: the empty vehicle's weight on the {axle} axle. Empty: 0.")
        for axle in ("front", "rear", "trailer")
    },
}
DOUBTS = {
    "kind": Column("text", "What sort of doubt it is, such as far_from_road.", (), True),
    "customer": Column("text", "The customer that it is about. Empty: the depot, or the whole day."),
    "message": Column("text", "It heads every report. Delete the row once you have checked it.", (), True),
}
SETTINGS = {
    "name": Column("text", "A title for the reports."),
    "depot.id": Column("text", "The depot's name. Empty: depot."),
    **{f"depot.{name}": column for name, column in PLACE.items()},
    "depot.from": Column("moment", "Vehicles leave no earlier than this."),
    "depot.to": Column("moment", "Vehicles are back by this time. Empty: any time."),
    "speed": Column("speed", "Such as 45 km/h; a bare number is distance per unit of time. A time sheet replaces it."),
    "units.length": Column("text", "A label for sizes, such as cm. Use one unit throughout."),
    "units.weight": Column("text", "A label for weights, such as kg."),
    "units.volume": Column("text", "A label for volumes, such as l."),
    "units.distance": Column("text", "With lat and lon: km, m or mi. Otherwise a label."),
    "units.time": Column("text", "What a bare number of time means: min, h or s. With clock times, empty is min."),
    "units.cost": Column("text", "A label for money, such as EUR."),
    "costs.mixed_order": _number("Price of an order that tops up another customer's pallet. Empty: 0."),
    "costs.fewest_vehicles": Column("flag", "yes to use the fewest vehicles first, whatever they cost. Empty: no."),
    "costs.lateness": _number("Price of each unit of time after a customer's window. Empty: never late."),
    "costs.weight_gap": _number("Price of each unit between the heaviest and the lightest load. Empty: 0."),
    "costs.side_offset": _number("Price of each unit that a load's centre lies off the middle. Empty: 0."),
    "rules.unloading": Column("choice", "Pallets: adapted, straight or none. Boxes: straight, manual or none."),
    "rules.support": _number("Boxes: the share of a box's base that must rest on others. Empty: 75%."),
    "rules.stability": Column("choice", "Boxes: base, every_level or top_only. Empty: base."),
    "rules.stacking": Column("choice", "Boxes: fragility, bearing_simple, bearing or none. Empty: fragility."),
    "rules.reach": _number("Boxes: how far the driver can reach over other boxes. Empty: any distance."),
    "rules.axles": Column("flag", "yes to keep the axle limits of the vehicles sheet. Empty: no."),
    "rules.side_share": _number("Most of the payload limit on either side, from 50% to 100%. Empty: no limit."),
    "rules.pattern": Column("choice", "Boxes: free, or walls of plain stacks. Empty: free."),
    "rules.split": Column("choice", "never, or forced to split an order that fits no vehicle. Empty: never."),
    "rounding": Column("choice", "Of each distance: none, nearest or dimacs. Empty: none."),
    "decimal_mark": Column("choice", "point or comma. Needed only where text such as 1,250 could be read both ways."),
    "format": _number("The version of this layout. Leave it as it is."),
}
SETTINGS_HEADER = {
    "setting": Column("text", "The setting's name.", ("key", "name", "parameter", "option", "field"), True),
    "value": Column("text", "Empty keeps the default.", (), True),
    "note": Column("text", "For people only.", ("notes", "comment", "description")),
}
MATRICES = {
    "distance": "From each row's place to each column's. Write 'no road' where there is none.",
    "time": "Driving time from each row's place to each column's. Write 'no road' where there is none.",
}
NO_ROAD = "no road"

# The tables of records that stand alone, with the instance's field for each.
RECORDS = {
    "pallet_types": ("pallet_types", PALLET_TYPES),
    "box_types": ("box_types", BOX_TYPES),
    "vehicles": ("vehicle_types", VEHICLES),
    "doubts": ("doubts", DOUBTS),
}
TABLES = ("settings", "customers", "orders", *RECORDS, *MATRICES)
_OTHER_NAMES = {"vehicle_types": "vehicles", "fleet": "vehicles", "distance_matrix": "distance", "time_matrix": "time"}


def table_named(name: str) -> str | None:
    name = plain(name)
    return next(
        (table for table in (name, name + "s", name[:-1] * name.endswith("s")) if table in TABLES),
        _OTHER_NAMES.get(name),
    )
