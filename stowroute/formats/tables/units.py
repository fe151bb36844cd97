"""Units in headers and cells, and their conversion to the day's own. A fault raises `ValueError` with its cause."""

import re
from functools import lru_cache
from math import ceil, log10
from typing import Any

from stowroute.instances.measures import UNITS, Unit, spelling, usual_unit

HHMM = "hhmm"  # the unit of a time of day that is written as 0730 or 7.30
_FIELDS = {
    "weight": "weight unit_weight order_weight max_weight tare max_front_axle max_rear_axle max_trailer_axle "
    "empty_front_axle empty_rear_axle empty_trailer_axle max_top_load collect.weight rules.lift.weight "
    "service_time.weight",
    "length": "length width height depth size bulkhead handling_area wheelbase front_axle_to_hold kingpin_to_rear_axle "
    "kingpin_to_trailer_axle kingpin_to_hold door_width door_height max_height overhang rules.reach "
    "rules.loading_reach rules.lift.height",
    "volume": "volume unit_volume order_volume max_volume collect.volume",
    "distance": "max_distance",
    "cost": "fixed_cost skip_cost costs.mixed_order costs.extra_visit costs.moved_stop",
    "cost/distance": "distance_cost",
    "cost/time": "time_cost overtime_cost lateness_cost costs.lateness",
}
_MEASURES = {field: measure for measure, fields in _FIELDS.items() for field in fields.split()}
_ASSUMED = {"time": "min", "distance": "km"}  # what the rest of Stowroute takes an empty label for
_TWO_SIZES = {
    **dict.fromkeys(("ton", "tons"), "t, short ton or long ton"),
    **dict.fromkeys(("gal", "gals", "gallon", "gallons"), "US gallon or imperial gallon"),
    **dict.fromkeys(("pt", "pint", "pints"), "US pint or imperial pint"),
    **dict.fromkeys(("cwt", "cwts", "hundredweight"), "short hundredweight or long hundredweight"),
}
_SIGNS = {"$": "usd cad aud nzd sgd mxn", "£": "gbp", "€": "eur"}
_CODES = "usd|cad|aud|nzd|sgd|mxn|gbp|eur|chf|sek|nok|dkk|pln|czk|inr|jpy|zar|brl"
CURRENCY = re.compile(rf"[$£€]|(?<![a-z])(?:{_CODES})(?![a-z])", re.IGNORECASE)
_AMOUNT = re.compile(r"([+\-\u2212]?[\d.,][\d.,'\u2019\s]*?)\s*((?:/\s*)?[^\W\d_][\w\s./^]*|[\"\u2033'])")
_MARKS = {'"': "in", "\u2033": "in", "'": "ft"}
_COUNTED = re.compile(r"x|ea|each|pcs?|pieces?|units?|items?|cs|cases?|ctns?|cartons?|box(es)?|packs?|stk|st")


def measure_of(field: str | None, kind: str) -> str | None:
    return "time" if kind in ("duration", "moment") else _MEASURES.get(field or "")


def split(cell: Any) -> tuple[Any, str | None]:
    """`15 min` gives the text of its number, and its unit."""
    if isinstance(cell, str) and len(cell) < 60 and (match := _AMOUNT.fullmatch(cell.strip())):  # noqa: SIM102
        if not re.fullmatch(r"[eE]\d+", match[2]):
            return match[1], _MARKS.get(match[2], match[2])
    return cell, None


def without_noun(cell: Any) -> Any:
    """`5 cases` is a count of 5."""
    digits, noun = split(cell)
    return digits if noun and _COUNTED.fullmatch(spelling(noun)) else cell


def measures_with(word: str) -> list[str]:
    return [measure for measure in UNITS if usual_unit(measure, word)]


@lru_cache(maxsize=1000)
def unit_named(measure: str, text: str) -> Unit:
    if unit := usual_unit(measure, text):
        return unit
    if (word := spelling(text)) in _TWO_SIZES:
        raise ValueError(f"the unit {text!r} has several sizes; say {_TWO_SIZES[word]}")
    known = ", ".join(dict.fromkeys(unit.name for unit in UNITS[measure].values()))
    raise ValueError(f"{text!r:.40} is not a unit of {measure}, such as {known}")


class Scales:
    """Converts to the `labels` of the day's units. An empty one takes the first unit that is met."""

    def __init__(self, labels: dict[str, Any]) -> None:
        self.labels = labels
        self.adopted: dict[str, str] = {}
        self.bare: set[str] = set()  # the measures in which some number had no unit
        self.boxes = False  # a volume is then counted in cubes of the unit of length

    def converted(self, value: float, measure: str, unit: str | None) -> float:
        if not unit:
            self.bare.add(measure)
            return value
        if measure.startswith("cost"):
            factor = 1 / self._factor(measure.partition("/")[2], re.sub(r"^\s*(/|per\b)", "", unit))
        elif measure == "volume" and self.boxes:
            factor = unit_named(measure, unit).size / self._own("length", Unit("cm", 0.01)).size ** 3
        else:
            factor = self._factor(measure, unit)
        # 26.771654 in is 68 cm. Keeping its last digits would make equal boxes differ.
        digits = 12 if abs(log10(factor) - round(log10(factor))) < 1e-9 or measure == "time" else 7
        return value if factor == 1 else float(f"{value * factor:.{digits}g}")

    def volume_of(self, cubes: float) -> float:
        """From cubes of the unit of length."""
        if not self.labels.get("length") and not self.labels.get("volume"):
            return cubes
        if not self.labels.get("length"):
            raise ValueError("gives a volume only if the settings have a units.length")
        side = self._own("length", Unit("cm", 0.01)).size
        return float(f"{cubes * side**3 / self._own('volume', Unit('l', 0.001)).size:.12g}")

    def kilograms_in(self, weight: float) -> int:
        """Rounded up. A weight in no known unit is taken as it is."""
        unit = usual_unit("weight", str(self.labels.get("weight")))
        return max(ceil(round(weight * (unit.size if unit else 1), 6)), 1)

    def without_currency(self, text: str) -> str:
        for money in CURRENCY.findall(text):
            label = str(self.labels.setdefault("cost", money.upper()))
            ours, theirs = ({*_SIGNS.get(name, name).lower().split()} for name in (label, money))
            if CURRENCY.fullmatch(label) and not ours & theirs:
                raise ValueError(f"is in {money}, but units.cost is {label}; money is not converted")
        return CURRENCY.sub("", text).strip()

    def _factor(self, measure: str, unit: str) -> float:
        if not measure:
            raise ValueError(f"should be an amount of money alone, without {unit!r:.40}")
        if spelling(unit) == spelling(str(self.labels.get(measure))):
            return 1
        given = unit_named(measure, unit.strip())
        return given.size / self._own(measure, given).size

    def _own(self, measure: str, met: Unit) -> Unit:
        if not self.labels.get(measure):
            self.labels[measure] = _ASSUMED.get(measure, met.name)
            if measure not in _ASSUMED:
                self.adopted[measure] = met.name
        if not isinstance(self.labels[measure], str):  # its fault has been noted
            return met
        try:
            return unit_named(measure, self.labels[measure])
        except ValueError as error:
            raise ValueError(f"cannot be converted to units.{measure}: {error}") from None
