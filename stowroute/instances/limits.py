"""The stated limits on input. Each is checked before the work that would grow with it."""

from collections.abc import Iterable
from typing import Any

from stowroute.errors import InputError

MEGABYTE = 2**20
LARGEST_NUMBER = 1e15

MOST_FILE_BYTES = 400 * MEGABYTE  # JSON, which may hold two matrices for 5,000 customers
MOST_TABLE_BYTES = 200 * MEGABYTE  # a workbook unpacked, or a CSV file
MOST_TEXT_BYTES = 50 * MEGABYTE  # a file in a text format
MOST_XLS_BYTES = 50 * MEGABYTE
MOST_SPACES = 1000  # in a row in a cell of an .ods workbook, which stores only their number
MOST_NESTING = 16
MOST_RECORDS = 1_200_000  # objects and lists in a JSON file
MOST_VALUES = 60_000_000  # in a JSON file
MOST_ROWS = 250_000  # of a table; lines of a text format
MOST_COLUMNS = 2_000  # with a header, in a table that is no matrix
MOST_CELLS = 30_000_000  # of a CSV file
MOST_SHEET_CELLS = 5_000_000

MOST_CUSTOMERS = 50_000
MOST_LINES = 200_000  # of all orders together
MOST_TYPES = {"vehicle_types": 1_000, "pallet_types": 10_000, "box_types": 100_000}
MOST_NAMES = 50_000  # of vehicles, in a day
MOST_TIES = 200_000  # entries in all `together_with` and `before` lists
MOST_DEPOTS = 200
MOST_BREAKDOWNS = 200  # on the road, in a plan
MOST_TRAFFIC = 100  # bands in a day
MOST_WINDOWS = 32  # of one customer
MOST_BREAKS = 8  # of one vehicle type
MOST_DETAILS = 100  # of one record
LONGEST_DETAIL_NAME, LONGEST_DETAIL = 200, 5_000  # characters
SLOWEST, FASTEST = 0.001, 1000  # a speed_factor
MOST_ITEMS = 10**12  # on one line of goods
MOST_PIECES = 250_000  # boxes, or pallets, in a day
MOST_BOXES, MOST_PALLETS = 50_000, 1000  # in one vehicle
MOST_CONTACTS = 10_000_000  # places in one hold where a box rests on another


def past(amount: float, most: float, things: str) -> str:
    return f"has {amount:,.0f} {things}; the limit is {most:,.0f}"


def oversized(fields: dict[str, Any]) -> str | None:
    """The first list of an instance's raw fields that is too long to be worth validating."""

    def listed(value: Any) -> Any:
        return value if isinstance(value, list | tuple) else ()

    def records(values: Iterable[Any]) -> list[dict[str, Any]]:
        return [record for value in values if isinstance(record := getattr(value, "__dict__", value), dict)]

    for name, most in {"customers": MOST_CUSTOMERS, "depots": MOST_DEPOTS, **MOST_TYPES}.items():
        if (length := len(listed(fields.get(name)))) > most:
            return f"{name}: {past(length, most, name.replace('_', ' '))}"
    customers = records(listed(fields.get("customers")))
    if (
        names := sum(len(listed(kind.get("names"))) for kind in records(listed(fields.get("vehicle_types"))))
    ) > MOST_NAMES:
        return f"vehicle_types: {past(names, MOST_NAMES, 'names')}"
    if (ties := sum(len(listed(c.get(name))) for c in customers for name in ("together_with", "before"))) > MOST_TIES:
        return f"customers: {past(ties, MOST_TIES, 'entries in together_with and before')}"
    orders = customers + records(customer.get("collect") for customer in customers)
    lines = sum(len(listed(order.get(name))) for order in orders for name in ("goods", "boxes", "lines"))
    return f"customers: {past(lines, MOST_LINES, 'order lines')}" if lines > MOST_LINES else None


def ensure_within(amount: float, most: float, things: str) -> None:
    if amount > most:
        raise InputError(past(amount, most, things))


def ensure_not_past(estimate: float, most: float, things: str) -> None:
    """Where the amount is known only roughly."""
    if estimate > most:
        raise InputError(f"is past the limit of {most:,.0f} {things}")


def ensure_rows(table: str, label: str, rows: int) -> None:
    """`rows` may include a header and a title."""
    most, things = {"customers": (MOST_CUSTOMERS, table), "orders": (MOST_LINES, "order lines")}.get(
        "orders" if table == "export" else table, (MOST_ROWS, "rows")
    )
    if rows > most + 30:
        raise InputError(f"{label}: is past the limit of {most:,} {things}")


def ensure_size(size: int, most: int, state: str = "") -> None:
    if size > most:
        raise InputError(f"is larger than the limit of {most // MEGABYTE} MB{state}")
