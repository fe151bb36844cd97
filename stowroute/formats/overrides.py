"""What-ifs: replacing single fields of an instance by their dotted path."""

import copy
import json
from collections.abc import Iterable, Mapping
from typing import Any

from stowroute.errors import InputError, warn
from stowroute.instances.faults import FAULT
from stowroute.instances.limits import MOST_NESTING

Steps = tuple[str, ...]  # a path, with positions in place of ids


def parse_setting(setting: str) -> tuple[str, Any]:
    """`PATH=VALUE` from the command line. The value is JSON, or else text."""
    path, equals, value = setting.partition("=")
    if not equals or not path.strip():
        raise InputError(f"--set {setting}: should be PATH=VALUE, such as costs.mixed_order=5")
    if value.count("[") + value.count("{") > 200:
        raise InputError(f"--set {path:.60}: the value has too many brackets; put it in the file")
    try:
        return path.strip(), json.loads(value)
    except ValueError:
        return path.strip(), value.strip()


def override(fields: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, list[Steps]]:
    """Changes an instance's raw fields in place, and returns the places that each setting reached.

    Unknown names are left for the model, which suggests the nearest.
    """
    reached = {}
    for path, value in settings.items():
        if not isinstance(path, str) or path.count(".") > MOST_NESTING:
            raise InputError(f"cannot set {path!r:.60}: it is not the path of a field")
        reached[path] = _set(fields, path.split("."), value, path)
    return reached


def at_fault(reached: Mapping[str, list[Steps]], faults: Iterable[str]) -> list[str]:
    """The settings in whose new values some of an instance's faults lie."""
    spoilt = {tuple(match["path"].split(".")) for match in map(FAULT.fullmatch, faults) if match}
    around = {steps[:length] for steps in spoilt for length in range(1, len(steps) + 1)}
    # One end of a window is refused as the window.
    return [
        path
        for path, places in reached.items()
        if any(steps in around or (steps[-1].isdecimal() and steps[:-1] in spoilt) for steps in places)
    ]


def _set(holder: Any, steps: list[str], value: Any, path: str) -> list[Steps]:
    every, reached = steps[0] == "*" and isinstance(holder, list), list[Steps]()
    for key in range(len(holder)) if every else [_key(holder, steps[0], path)]:
        if len(steps) == 1:
            holder[key] = copy.deepcopy(value)  # a later setting may change what is inside it
            reached.append((str(key),))
            continue
        if isinstance(holder, dict) and holder.get(key) is None:
            holder[key] = {}
        reached += [(str(key), *inner) for inner in _set(holder[key], steps[1:], value, path)]
    return reached


def _key(holder: Any, step: str, path: str) -> Any:
    if isinstance(holder, dict):
        return step
    if not isinstance(holder, list):
        raise InputError(f"cannot set {path}: {step!r} lies inside a single value")
    names = [record.get("id", record.get("product")) if isinstance(record, dict) else None for record in holder]
    names = [None if name is None else str(name) for name in names]
    is_position = step.isdecimal() and len(step) < 10 and int(step) < len(holder)
    if names.count(step) == 1 and (not is_position or step != str(int(step))):  # no position is written as 003
        return names.index(step)
    if is_position and step in names and names[int(step)] != step:
        warn(f"in {path}, {step} is a position from 0, which has the id {names[int(step)]!r:.40}, not the id {step!r}")
    if not is_position:
        raise InputError(
            f"cannot set {path}: {step!r} is not an id, or a position in a list of {len(holder)}, counted from 0"
        )
    return int(step)
