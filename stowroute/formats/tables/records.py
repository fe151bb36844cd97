"""Turning a row's values, which are named by their columns, into the fields of a record."""

from collections.abc import Mapping
from typing import Any

from stowroute.formats.tables.book import UNREAD, Book, Spot


def join_window(book: Book, record: dict[str, Any], end: Spot | None) -> None:
    if "from" in record or "to" in record:
        record["window"] = book.window(end, record.pop("from", None), record.pop("to", None))


def shape_place(book: Book, record: dict[str, Any], spots: Mapping[str, Spot]) -> None:
    if (position := record.pop("position", None)) and "lat" not in record and "lon" not in record:
        record["lat"], record["lon"] = (UNREAD, UNREAD) if position is UNREAD else position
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


def _gather(record: dict[str, Any], group: str) -> None:
    """The columns such as `rest.duration` become an inner record."""
    for name in [name for name in record if name.startswith(f"{group}.")]:
        record.setdefault(group, {})[name.removeprefix(f"{group}.")] = record.pop(name)


def times_count(each: Any, count: Any) -> Any:
    """A line's total, without the noise of the product."""
    if each is None or each is UNREAD:
        return each
    return float(f"{each * count:.12g}") if type(count) in (int, float) and abs(count) < 1e16 else UNREAD


def shape_goods(line: dict[str, Any]) -> None:
    for name in ("weight", "volume"):
        if (each := line.pop(f"unit_{name}", None)) is not None:
            line.setdefault(name, times_count(each, line.get("count")))
