"""Clock times. An instance counts time in its own unit from midnight; `units.time` says which."""

import re
from numbers import Real

from stowroute.errors import InputError
from stowroute.instances.day import Day
from stowroute.instances.limits import LARGEST_NUMBER
from stowroute.instances.records import figure

SECONDS = (
    dict.fromkeys(("s", "sec", "second", "seconds"), 1)
    | dict.fromkeys(("min", "mins", "minute", "minutes"), 60)
    | dict.fromkeys(("h", "hr", "hour", "hours"), 3600)
)
LAST_SECOND = 1000 * 3600  # a later time is not of this day's clock


def seconds_in(unit: str | None) -> int | None:
    return SECONDS.get((unit or "").lower())


def minute_of(instance: Day) -> float:
    """In the day's unit. Times without a unit count as minutes; 0 if it has no times that a customer could be told."""
    if seconds := seconds_in(instance.units.time):
        return 60 / seconds
    return float(any(customer.all_windows for customer in instance.customers))


def time_of_day(instance: Day, given: object, label: str) -> float:
    """From a number in the day's unit, or from a text such as 10:30."""
    if isinstance(given, str) and (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", given.strip())):
        if not (unit := seconds_in(instance.units.time)):
            raise InputError(f"{label}: {given} is a clock time, but units.time is not set; give a number")
        return (3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)) / unit
    if isinstance(given, str) and re.fullmatch(r"\d{1,15}(\.\d+)?", given.strip()):
        return float(given)
    if isinstance(given, Real) and not isinstance(given, bool) and 0 <= float(given) <= LARGEST_NUMBER:
        return float(given)
    raise InputError(f"{label}: should be a time such as 10:30, or a number in the day's unit, not {given!r:.40}")


def clock_text(seconds: int) -> str:
    """Hours run on past 24, so that the next day is plain."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _seconds(instance: Day, time: float) -> float | None:
    scale = seconds_in(instance.units.time)
    return time * scale if scale and 0 <= time * scale < LAST_SECOND else None


def to_the_second(instance: Day, time: float) -> str:
    """For a message, where a near miss must show."""
    seconds = _seconds(instance, time)
    return figure(time) if seconds is None else clock_text(round(seconds))


def to_the_minute(instance: Day, time: float) -> str:
    """For a timetable. It is rounded down, so that a driver who keeps to it is not late."""
    seconds = _seconds(instance, time)
    return f"{time:.1f}" if seconds is None else clock_text(int(seconds + 1e-4) // 60 * 60)
