"""The only units that are read, by the ways in which people spell them."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in kilograms, metres, cubic metres or seconds."""

    name: str
    size: float


def _units(*rows: tuple[float, str]) -> dict[str, Unit]:
    return {word: Unit(words.split(", ")[0], size) for size, words in rows for word in words.split(", ")}


_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_US_GALLON, _IMPERIAL_GALLON = 231 * _INCH**3, 0.00454609
_METRE = (1, "m, metre, metres, meter, meters, mtr")
UNITS = {
    "weight": _units(
        (1, "kg, kgs, kgm, kilo, kilos, kilogram, kilograms, kilogramme, kilogrammes"),
        (0.001, "g, gr, gram, grams, gramme, grammes"),
        (1000, "t, tonne, tonnes, metric ton, metric tons, metric tonne, metric tonnes"),
        (_POUND, "lb, lbs, pound, pounds"),
        (_POUND / 16, "oz, ounce, ounces"),
        (_POUND * 14, "stone, stones"),
        (_POUND * 100, "short hundredweight"),
        (_POUND * 112, "long hundredweight"),
        (_POUND * 2000, "short ton, short tons"),
        (_POUND * 2240, "long ton, long tons"),
    ),
    "length": _units(
        _METRE,
        (0.01, "cm, cms, centimetre, centimetres, centimeter, centimeters"),
        (0.001, "mm, millimetre, millimetres, millimeter, millimeters"),
        (0.1, "dm, decimetre, decimetres, decimeter, decimeters"),
        (_INCH, "in, ins, inch, inches"),
        (_FOOT, "ft, foot, feet"),
        (_FOOT * 3, "yd, yds, yards"),
    ),
    "volume": _units(
        (1, "m3, cbm, cu m, cubic m, cubic metre, cubic metres, cubic meter, cubic meters"),
        (0.001, "l, lt, ltr, ltrs, litre, litres, liter, liters, dm3"),
        (1e-6, "cm3, ml, cc, ccm"),
        (_FOOT**3, "ft3, cu ft, cuft, cft, cbf, cf, cubic ft, cubic foot, cubic feet"),
        (_INCH**3, "in3, cu in, cuin, cubic in, cubic inch, cubic inches"),
        (_FOOT**3 * 27, "yd3, cu yd, cubic yard, cubic yards"),
        (0.1, "hl, hectolitre, hectolitres, hectoliter, hectoliters"),
        (_US_GALLON, "us gallon, us gallons, us liquid gallon"),
        (_US_GALLON / 8, "us pint, us pints"),
        (_IMPERIAL_GALLON, "imperial gallon, imperial gallons"),
        (_IMPERIAL_GALLON / 8, "imperial pint, imperial pints"),
    ),
    "distance": _units(
        _METRE, (1000, "km, kms, kilometre, kilometres, kilometer, kilometers"), (1609.344, "mi, mile, miles")
    ),
    "time": _units(
        (1, "s, sec, secs, second, seconds"),
        (60, "min, mins, minute, minutes, m"),
        (3600, "h, hr, hrs, hour, hours"),
    ),
}


def spelling(text: str) -> str:
    """`Cu. Ft.` gives `cu ft`, and `m³` gives `m3`."""
    plain = unicodedata.normalize("NFKC", text[:60]).casefold().replace("^", "")
    return " ".join(re.split(r"[\s._]+", plain)).strip()


def usual_unit(measure: str, text: str | None) -> Unit | None:
    return UNITS[measure].get(spelling(text or ""))


def volume_of_a_cube(length: str | None, volume: str | None) -> float:
    """Of one whose side is one unit of length, in the unit of volume; 1 unless both units are known."""
    side, unit = usual_unit("length", length), usual_unit("volume", volume)
    return float(f"{side.size**3 / unit.size:.12g}") if side and unit else 1.0
