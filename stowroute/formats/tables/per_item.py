"""Telling from the numbers whether a column headed only `Weight` or `Volume` is for one item or for the line."""

from collections.abc import Iterable
from math import isclose
from typing import Any

from stowroute.formats.tables.choices import advice, row_to_add
from stowroute.formats.tables.heading import Source

ROUNDING = 0.02  # the share by which two printed figures for one thing may differ


def is_per_item(skus: Iterable[Any], counts: Iterable[Any], amounts: Iterable[Any]) -> bool | None:
    """By the SKUs that were ordered in different counts. None if there are none, or if they show neither."""
    first: dict[Any, tuple[float, float]] = {}
    alike = in_proportion = compared = 0
    for sku, count, amount in zip(skus, counts, amounts, strict=True):
        if sku and type(count) in (int, float) and type(amount) in (int, float) and count > 0 and amount > 0:
            other_count, other = first.setdefault(sku, (count, amount))
            if other_count != count:
                compared += 1
                alike += amount == other
                in_proportion += amount != other and isclose(amount / count, other / other_count, rel_tol=ROUNDING)
    return True if 2 * alike > compared else False if 2 * in_proportion > compared else None


def question(source: Source, field: str, evident: bool) -> str:
    rows = advice(*(row_to_add(source.title, name, source.unit) for name in (f"unit_{field}", field)))
    reason = "is the same for a SKU whatever the count, so it may be" if evident else "may be"
    return f"{source.title!r:.60} {reason} the {field} of one item (unit_{field}) and not of the line ({field}); {rows}"
