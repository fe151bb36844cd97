"""Stowroute's own format: instances and plans as JSON."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.day import Day
from stowroute.instances.limits import (
    MOST_NAMES,
    MOST_NESTING,
    MOST_RECORDS,
    MOST_VALUES,
    ensure_not_past,
    ensure_within,
)
from stowroute.instances.plan import Plan
from stowroute.instances.plausibility import stated_speed
from stowroute.instances.records import Document

LINE_WIDTH, MOST_FIELDS = 160, 1000
_one_line = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*[{\[]", text))


def parse(text: str) -> Any:
    _ensure_within_limits(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("broken JSON: a number has too many digits") from None


def _ensure_within_limits(text: str) -> None:
    """By counting marks, since parsing a file that is past them would take minutes and gigabytes."""
    ensure_within(text.count(","), MOST_VALUES, "values")
    ensure_not_past(text.count('"') // 24, MOST_RECORDS, "objects and lists")  # each has a few names and texts
    ensure_not_past((text.count("[") + text.count("{")) // 2, MOST_RECORDS, "objects and lists")  # some may be in texts
    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = marks.translate(None, bytes(set(range(256)) - set(b'"[]{}'))).replace(b'""', b"")
    ensure_not_past(len(marks) // 32, MOST_RECORDS, "objects and lists")
    codes = np.frombuffer(marks, np.uint8)
    codes = codes[~np.logical_xor.accumulate(codes == ord('"')) & (codes != ord('"'))]
    opening = (codes == ord("[")) | (codes == ord("{"))
    ensure_within(int(opening.sum()), MOST_RECORDS, "objects and lists")
    depths = np.cumsum(opening.astype(np.int8) * 2 - 1, dtype=np.int32)
    ensure_within(depths.max(initial=0), MOST_NESTING, "levels of nesting")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    may_be_drivers = len(pairs) > MOST_FIELDS and all(isinstance(value, str) for _, value in pairs)
    ensure_within(len(pairs), MOST_NAMES if may_be_drivers else MOST_FIELDS, "fields in one object")
    record = dict(pairs)
    if len(record) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the field {name!r} is given twice in the record that starts {dict(pairs[:1])!r:.60}")
    return record


def render(document: Document) -> str:
    """Indented, with each short record on one line."""
    if isinstance(document, Plan):  # readers expect `bound`, null if there is none
        given = {"bound": None} | document.model_dump(mode="json", exclude_none=True)
        fields = {name: given[name] for name in Plan.model_fields if name in given}
    else:
        fields = {"format": document.format} | document.model_dump(mode="json", exclude_defaults=True)
        fields |= stated_speed(document) if isinstance(document, Day) else {}
    return _indented(fields, "") + "\n"


def _indented(value: Any, indent: str) -> str:
    if not (isinstance(value, dict) or _is_table(value)):
        return repr(value) if type(value) in (int, float) else _one_line(value)
    # Trying one line first would encode a long list again at every level.
    lists = [entry for entry in value.values() if type(entry) is list] if isinstance(value, dict) else [value]
    if indent and all(len(entries) < 9 for entries in lists) and len(line := _one_line(value)) <= LINE_WIDTH:
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        rows = [f"{inner}{_one_line(name)}: {_indented(entry, inner)}" for name, entry in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _indented(entry, inner) for entry in value) + f"\n{indent}]"


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)
