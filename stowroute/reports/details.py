"""The texts that travel with customers, order lines, box types and vehicles, as reports show them."""

import re
from collections.abc import Collection, Iterable, Mapping

from stowroute.instances.cargo import ListedLine
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.instance import BoxLine, BoxType, Customer, Goods, Instance, Place, VehicleType

OF_A_PLACE = ("name", "address", "postcode", "phone", "notes")
OF_A_LINE = ("sku", "description", "order")
MOST_COLUMNS = 40
OVERFLOW = "other details"


def details_of(*records: BoxLine | BoxType | Customer | Goods | ListedLine | VehicleType | None) -> dict[str, str]:
    """Each on one line, and none empty. A later record's text replaces an earlier one's."""
    texts = (entry for record in records if record and record.details for entry in record.details.items())
    return {one_line(header): line for header, text in texts if (line := one_line(text))}


def one_line(text: str) -> str:
    return ", ".join(filter(None, (part.strip(" \t,") for part in text.splitlines()))) if "\n" in text else text.strip()


def name_of(customer: Customer) -> str:
    return details_of(customer).get("name", customer.id)


def name_and_id(customer: Customer) -> str:
    return customer.id if (name := name_of(customer)) == customer.id else f"{name} ({customer.id})"


def address_of(customer: Customer, between: str = ", ") -> str:
    details = details_of(customer)
    address, postcode = details.get("address", ""), details.get("postcode", "")
    return address if address.endswith(postcode) else between.join(filter(None, (address, postcode)))


def printed(instance: Instance, details: Mapping[str, str]) -> dict[str, str]:
    """Those that a driver or a customer may see. Any other may be a margin or a credit limit."""
    allowed = {*KNOWN_DETAILS, *map(one_line, instance.printed_details)}
    return {header: text for header, text in details.items() if header in allowed}


def under_headers(instance: Instance, details: Mapping[str, str], but: Collection[str]) -> list[str]:
    return [f"{header}: {text}" for header, text in printed(instance, details).items() if header not in but]


def geo_link(place: Place) -> str | None:
    """RFC 5870's point, and again as Android's query: without that, its map is centred there but has no pin.

    It holds numbers only, so no text of the user's can steer it.
    """
    return None if place.lat is None else "geo:{0}?q={0}".format(f"{place.lat:.6f},{place.lon:.6f}")


def tel_link(phone: str) -> str | None:
    """Only for what is plainly one number. The (0) of +44 (0)113 is not dialled."""
    if not re.fullmatch(r"\+?[0-9 ().-]{5,24}", phone):
        return None
    digits = re.sub(r"[^+0-9]", "", phone.replace("(0)", "") if phone.startswith("+") else phone)
    return f"tel:{digits}" if 5 <= len(digits) <= 16 else None


def as_columns(
    rows: Iterable[Mapping[str, str]], first: Collection[str], taken: Collection[str]
) -> tuple[list[str], list[list[str | None]]]:
    """Headers, and each row's cells. Those of `first` that are used lead, and none has a name that is `taken`."""
    rows = list(rows)
    used = dict.fromkeys(header for row in rows for header in row)
    headers = [*(header for header in first if header in used), *(header for header in used if header not in first)]
    own = headers[:MOST_COLUMNS]
    cells = [[row.get(header) for header in own] for row in rows]
    if len(headers) > len(own):
        for row, filled in zip(rows, cells, strict=True):
            filled.append("; ".join(f"{header}: {text}" for header, text in row.items() if header not in own) or None)
        own.append(OVERFLOW)
    names: list[str] = []
    for name in own:
        while name in taken or name in names:
            name += " (detail)"
        names.append(name)
    return names, cells
