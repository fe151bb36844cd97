"""Clock times. An instance counts time in its own unit from midnight; `units.time` says which."""

from stowroute.instances.day import Day
from stowroute.instances.records import figure

SECONDS = (
    dict.fromkeys(("s", "sec", "second", "seconds"), 1)
    | dict.fromkeys(("min", "mins", "minute", "minutes"), 60)
    | dict.fromkeys(("h", "hr", "hour", "hours"), 3600)
)
LAST_SECOND = 1000 * 3600  # a later time is not of this day's clock


def seconds_in(unit: str | None) -> int | None:
    return SECONDS.get((unit or "").lower())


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
