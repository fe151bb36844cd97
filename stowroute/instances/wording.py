"""Amounts as a planner says them, in the day's units: for the validator, the solver's reasons and the reports.

A message gives how far a limit is missed, to three digits or more, so that a near miss never reads as none.
"""

import math

from stowroute.instances.clock import LAST_SECOND, seconds_in, to_the_minute
from stowroute.instances.day import Day

SECONDS_MATTER = 300  # in a time of fewer seconds than this


def number(value: float) -> str:
    """Three digits, or all that stand before the point."""
    if not value or not math.isfinite(value):
        return f"{value or 0:g}"
    decimals = min(max(2 - math.floor(math.log10(abs(value))), 0), 15)
    return _trimmed(f"{value:,.{decimals}f}")


def exactly(value: float) -> str:
    """For what the user gave, such as a limit."""
    return _trimmed(f"{value:,.6f}") if abs(value) >= 0.001 else number(value)


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def unit_of(day: Day, measure: str) -> str | None:
    """`measure` is a field of `Units`."""
    is_on_the_globe = measure == "distance" and day.travel is None and day.all_depots[0].lat is not None
    return getattr(day.units, measure) or ("km" if is_on_the_globe else None)


def amount(day: Day, value: float, measure: str, exact: bool = False) -> str:
    """Such as `32 kg` or `1 h 20 min`."""
    unit = unit_of(day, measure)
    if measure == "time" and (scale := seconds_in(unit)) and 0 < value * scale < LAST_SECOND:
        return _duration(value * scale, exact)
    text = exactly(value) if exact else number(value)
    return f"{text} {unit}" if unit else text


def _duration(seconds: float, exact: bool) -> str:
    """Rounded down, as clock times are."""
    if seconds < 1:
        return f"{number(seconds)} s"
    whole = int(seconds + 1e-3)
    parts = {"h": whole // 3600, "min": whole // 60 % 60, "s": whole % 60 * (exact or whole < SECONDS_MATTER)}
    return " ".join(f"{count} {unit}" for unit, count in parts.items() if count)


def sizes(day: Day, *sides: float) -> str:
    """Such as `120 x 80 cm`."""
    return " x ".join([*map(exactly, sides[:-1]), amount(day, sides[-1], "length", exact=True)])


def over(day: Day, value: float, most: float, measure: str, limit: str = "limit") -> str:
    """Such as `32 kg over the 700 kg limit` or, without a unit, `32 over the limit of 700`."""
    excess, allowed = amount(day, value - most, measure), amount(day, most, measure, exact=True)
    return (
        f"{excess} over the {allowed} {limit}" if unit_of(day, measure) else f"{excess} over the {limit} of {allowed}"
    )


def too_many(count: float, most: float, thing: str) -> str:
    """Such as `2 stops over the limit of 20`."""
    return f"{count - most:,.0f} {thing}{'s' * (count - most != 1)} over the limit of {most:,.0f}"


def off_time(day: Day, by: float) -> str:
    """Such as `24 min late`; early if `by` is negative."""
    gap, side = amount(day, abs(by), "time"), "late" if by > 0 else "early"
    return f"{gap} {side}" if day.units.time else f"{side} by {gap}"


def moment(day: Day, time: float) -> str:
    """A time of day. It is too coarse to show a near miss, so a message gives the gap as well."""
    is_clock = (scale := seconds_in(day.units.time)) and 0 <= time * scale < LAST_SECOND
    return to_the_minute(day, time) if is_clock else f"{round(time, 2):.15g}"
