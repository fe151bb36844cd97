"""The box types that an export's rows define."""

from math import isclose
from typing import Any

from stowroute.formats.tables import records, repeats
from stowroute.formats.tables.exports.amounts import Amounts
from stowroute.formats.tables.exports.table import BOX_RULES, SIDES
from stowroute.formats.tables.names import Names
from stowroute.formats.tables.per_item import ROUNDING


class BoxTypes:
    """Adds to the set-up's `kinds`. A row's own figures replace those that the set-up has for its SKU."""

    def __init__(self, amounts: Amounts, kinds: list[dict[str, Any]]) -> None:
        self.amounts, self.table, self.kinds = amounts, amounts.table, kinds
        self.defined: dict[int, int] = {}  # the row that first gave each, by its position in `kinds`
        self._positions = {kind.get("id"): at for at, kind in enumerate(kinds)}
        self._names = Names(self._positions)
        self._properties = {name: self.table.values[name] for name in BOX_RULES if name in self.table.values}
        self._has_codes = "type" in self.table.values or "sku" in self.table.texts
        self._is_by_order = "order_weight" in self.table.values
        self._unit_weights = self.table.column("unit_weight")
        self._collected = self.table.column("collect.count")
        self._seen: dict[Any, Any] = {}

    def name_of(self, row: int) -> str | None:
        amounts = self.amounts
        sku, size = amounts.skus[row] if amounts.skus else None, amounts.sizes[row]
        weight = self._unit_weights[row]
        if weight is None and amounts.weights[row] is not None and amounts.counts[row] and not self._is_by_order:
            weight = float(f"{amounts.weights[row] / amounts.counts[row]:.9g}")
        key = (sku, size, weight, *(str(values[row]) for values in self._properties.values()))
        if key not in self._seen:
            self._seen[key] = self._define(row, sku, size, weight)
        return self._seen[key]

    def _define(self, row: int, sku: str | None, size: tuple[float, ...] | None, weight: float | None) -> str | None:
        name, like = self._names.matching(sku), {}
        if size and not (name and self._has_codes):  # a description may be shared by boxes that differ
            name = name if name and name not in self._positions else _shaped(name, size, weight)
        elif self.table.cargo == "pallets" and self._positions.get(name) in self.defined:
            # Food is often weighed by the case, and packed in whatever is at hand.
            first = self.kinds[self._positions[name]]
            sides = tuple(first.get(side, 0) for side in SIDES)
            weighs_the_same = weight is None or isclose(weight, first.get("weight") or weight, rel_tol=ROUNDING)
            if (size or sides) != sides or not weighs_the_same:
                size, weight = size or sides, first.get("weight") if weight is None else weight
                name, like = _shaped(name, size, weight), first
        if not name or (not size and name not in self._positions):
            return name  # a later row may define it
        given: dict[str, Any] = dict(zip(SIDES, size or (), strict=False)) | {"weight": weight}
        given |= {field: values[row] for field, values in self._properties.items()}
        given = {field: value for field, value in given.items() if value is not None}
        records.shape_box(given)
        if "vertical" in given:
            given.setdefault("rotate", "upright")  # in place of the set-up's
        if (at := self._positions.setdefault(name, len(self.kinds))) == len(self.kinds):
            texts = {key: self.table.texts[key][row] for key in ("sku", "description") if key in self.table.texts}
            details = self.table.book.within_limits(self.table.spot("sku", row), {k: t for k, t in texts.items() if t})
            self.kinds.append(like | {"id": name, "details": details})
            if self._is_by_order or not (self.amounts.counts[row] or self._collected[row]):
                self.kinds[at]["weight"] = 0
        if given and self.defined.setdefault(at, row) != row:
            self._compare(row, at, given)
        if "rotate" in given and self.defined.get(at) == row:
            self.kinds[at].pop("vertical", None)
        self.kinds[at] |= given
        return name

    def _compare(self, row: int, at: int, given: dict[str, Any]) -> None:
        kind, first = self.kinds[at], self.defined[at]
        for field, value in given.items():
            if field == "weight" and (not kind.get(field) or isclose(value, kind[field], rel_tol=ROUNDING)):
                given[field] = max(value, kind.get(field, 0))
            elif kind.get(field, value) != value:
                column = next((c for c in (f"unit_{field}", field, "size") if c in self.table.values), field)
                what = "a weight for one of" if field == "weight" else field
                cause = repeats.disagreement(
                    f"SKU {kind['id']!r:.40}", what, value, kind[field], self.table.numbers[first]
                )
                self.table.book.refuse(self.table.spot(column, row), f"{cause}; give each kind of box its own SKU")
                return


def _shaped(name: str | None, size: tuple[float, ...], weight: float | None) -> str:
    shape = "x".join(f"{side:g}" for side in size) + (f" ({weight:g})" if weight else "")
    return f"{name or ''} {shape}".strip()
