"""What customers say of each other, and which of them share a site."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from stowroute.formats.tables.names import look
from stowroute.instances.places import TIES

Customers = Sequence[dict[str, Any]]


def drop(customers: Customers, is_absent: Callable[[Any], bool], fields: Sequence[str]) -> list[tuple[int, str, Any]]:
    """Takes those who are absent out of these lists. Returns whose list each was in, its field, and the name."""
    dropped = []
    for at, field, names in _lists(customers, fields):
        if gone := [(at, field, name) for name in names if is_absent(name)]:
            dropped += gone
            customers[at][field] = [name for name in names if not is_absent(name)]
            if not customers[at][field]:
                del customers[at][field]
    return dropped


def drop_unknown_ties(customers: Customers) -> list[tuple[int, str, Any]]:
    today = {look(str(customer.get("id"))) for customer in customers}
    return drop(customers, lambda name: look(str(name)) not in today, TIES)


def _lists(customers: Customers, fields: Sequence[str]) -> Iterator[tuple[int, str, list[Any]]]:
    for at, customer in enumerate(customers):
        yield from ((at, field, customer[field]) for field in fields if isinstance(customer.get(field), list))


def label_shared_sites(customers: Customers) -> None:
    """Customers at the same coordinates get those as their `site`, unless they have one."""
    at_point: dict[tuple[Any, Any], list[dict[str, Any]]] = {}
    for customer in customers:
        point = (customer.get("lat"), customer.get("lon"))
        if point == (0, 0):  # where an address that was not found is put
            continue
        point = (customer.get("x"), customer.get("y")) if point == (None, None) else point
        if "site" not in customer and all(type(part) in (int, float) for part in point):
            at_point.setdefault(point, []).append(customer)
    for point, sharers in at_point.items():
        for customer in sharers if len(sharers) > 1 else ():
            customer["site"] = ", ".join(f"{part:.15g}" for part in point)
