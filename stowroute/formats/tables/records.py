"""Turning a row's values, which are named by their columns, into the fields of a record."""

from collections.abc import Mapping, Sequence
from typing import Any

from stowroute.formats.tables import layout
from stowroute.formats.tables.book import UNREAD, Book, Spot
from stowroute.instances.limits import LONGEST_DETAIL, LONGEST_DETAIL_NAME


def join_window(book: Book, record: dict[str, Any], end: Spot | None) -> None:
    if "from" in record or "to" in record:
        record["window"] = book.window(end, record.pop("from", None), record.pop("to", None))


def shape_place(book: Book, record: dict[str, Any], spots: Mapping[str, Spot]) -> None:
    if (point := record.pop("coordinates", None)) and "lat" not in record and "lon" not in record:
        record["lat"], record["lon"] = (UNREAD, UNREAD) if point is UNREAD else point
    for end in ("first", "last"):
        if record.pop(f"{end}_stop", None) is True and record.setdefault("position", end) not in (end, UNREAD):
            book.refuse(spots[f"{end}_stop"], "is both first and last; keep one of the two")
    _gather(record, "collect")
    typed = record.pop("window", None)
    join_window(book, record, spots.get("to"))
    if typed is not None and "window" in record and typed != [record["window"]]:
        book.refuse(spots["window"], "is given in from and to as well")
    elif typed is not None:
        record |= {"window": typed[0]} if typed is not UNREAD and len(typed) == 1 else {"windows": typed}


def shape_vehicle(book: Book, vehicle: dict[str, Any], spots: Mapping[str, Spot]) -> None:
    if "shift.from" in vehicle or "shift.to" in vehicle:
        if "shift" in vehicle:
            book.refuse(spots["shift"], "is given in shift.from and shift.to as well")
        ends = vehicle.pop("shift.from", None), vehicle.pop("shift.to", None)
        vehicle["shift"] = book.window(spots.get("shift.to"), *ends)
    _gather(vehicle, "rest")
    if isinstance(vehicle.get("compartments"), list):
        vehicle["compartments"] = [layout.plain(name) for name in vehicle["compartments"]]


def shape_names(book: Book, vehicle: dict[str, Any], path: str, spots: Mapping[str, Mapping[str, Spot]]) -> None:
    """Its rows of `named_vehicles`, which stand among its `names`, become names and drivers."""
    for at, row in enumerate(vehicle.get("names", ())):
        if not isinstance(row, dict):  # it is from a set-up in JSON
            continue
        cells = spots[f"{path}.names.{at}"]
        vehicle["names"][at] = name = row.get("name") or book.refuse(cells["name"], "is missing")
        if isinstance(name, str) and isinstance(driver := row.get("driver"), str):
            if len(name) > LONGEST_DETAIL_NAME or len(driver) > LONGEST_DETAIL:
                limit = f"{LONGEST_DETAIL_NAME} characters for the name, and {LONGEST_DETAIL:,} for the driver"
                book.refuse(cells["name"], f"is past the limit of {limit}")
            else:
                vehicle.setdefault("drivers", {})[name] = driver


def shape_box(box: dict[str, Any]) -> None:
    """The marks on a carton become fields. A mark that forbids something has the last word."""
    marks = {name: box.pop(name) for name in layout.MARKS if name in box}
    if marks.get("do_not_turn"):
        box["rotate"] = "fixed"
    elif marks.get("this_way_up") and box.get("rotate") == "any":
        box["rotate"] = "upright"
    elif "this_way_up" in marks and "vertical" not in box:
        box.setdefault("rotate", "upright" if marks["this_way_up"] else "any")
    if marks.get("do_not_stack") or marks.get("stackable") is False:
        box["max_top_load"] = 0
    if marks.get("floor_only"):
        box["stacks_on"] = []


def turn_ranks(book: Book, customers: Sequence[dict[str, Any]], spots: Mapping[str, Mapping[str, Spot]]) -> None:
    """A `priority_rank` runs the other way from a `priority`. A customer without one comes last in both."""
    ranks = {at: customer.pop("priority_rank") for at, customer in enumerate(customers) if "priority_rank" in customer}
    sound = {at: rank for at, rank in ranks.items() if rank is not UNREAD and 0 <= rank < 1e9 and not rank % 1}
    last = max(sound.values(), default=0)
    for at, rank in ranks.items():
        spot = spots[f"customers.{at}"].get("priority_rank") or Spot("customers", 0)
        if at not in sound and rank is not UNREAD:
            book.refuse(spot, f"should be a whole number from 0, not {rank}")
        elif "priority" in customers[at]:
            book.refuse(spot, "is given as a priority as well; keep one of the two")
        elif at in sound:
            customers[at]["priority"] = int(last + 1 - rank)


def _gather(record: dict[str, Any], group: str) -> None:
    """The columns such as `rest.duration` become an inner record."""
    for name in [name for name in record if name.startswith(f"{group}.")]:
        record.setdefault(group, {})[name.removeprefix(f"{group}.")] = record.pop(name)


def times_count(each: Any, count: Any) -> Any:
    """A line's total, without the noise of the product."""
    if each is None or each is UNREAD:
        return each
    return float(f"{each * count:.12g}") if type(count) in (int, float) and abs(count) < 1e16 else UNREAD


def limits_volume(fields: Mapping[str, Any]) -> bool:
    return any("max_volume" in kind for kind in (*fields["pallet_types"], *fields["vehicle_types"]))


def loose_count(book: Book, weight: Any) -> int | None:
    """A line with a weight and no count can be divided by the kilogram."""
    if type(weight) not in (int, float) or not 0 <= weight <= 1e15:
        return None
    return book.scales.kilograms_in(weight) if weight else 0


def kind_of_line(book: Book, line: dict[str, Any], spots: Mapping[str, Spot]) -> str:
    """`goods` or `boxes`, on a day that has both: a row with a type and no product is of loose boxes."""
    is_loose = "type" in line and "product" not in line
    if is_loose and line.get("ready") is False:
        del line["ready"]
    for name in ("weight", "volume", "unit_weight", "unit_volume", "ready") if is_loose else ("kit",):
        if line.pop(name, None) is not None:
            cause = "a row with a type and no product is of loose boxes, which box_types describes"
            book.refuse(spots[name], f"should be empty: {cause if is_loose else 'only loose boxes come in kits'}")
    return "boxes" if is_loose else "goods"


def shape_goods(book: Book, line: dict[str, Any], needs_volume: bool) -> None:
    if not line.keys() & {"count", "unit_weight", "unit_volume", "type"} and not line.get("ready"):
        line |= {} if (count := loose_count(book, line.get("weight"))) is None else {"count": count}
        line |= {} if needs_volume or "volume" in line else {"volume": 0}
    for name in ("weight", "volume"):
        if (each := line.pop(f"unit_{name}", None)) is not None:
            line.setdefault(name, times_count(each, line.get("count")))
