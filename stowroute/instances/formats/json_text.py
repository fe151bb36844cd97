"""Stowroute's own format: instances and plans as JSON."""

import json
from collections import Counter
from typing import Any

from stowroute.errors import InputError
from stowroute.instances.plan import Plan
from stowroute.instances.records import Document

LINE_WIDTH = 160


def recognises(text: str) -> bool:
    return text.lstrip()[0] in "{["


def parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("broken JSON: it is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("broken JSON: a number has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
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
    return _indented(fields, "") + "\n"


def _indented(value: Any, indent: str) -> str:
    line = json.dumps(value, ensure_ascii=False)
    nested = isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict | list))
    if not nested or (indent and len(line) <= LINE_WIDTH):
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        rows = [f"{inner}{json.dumps(name)}: {_indented(entry, inner)}" for name, entry in value.items()]
    else:
        rows = [inner + _indented(entry, inner) for entry in value]
    return f"{line[0]}\n" + ",\n".join(rows) + f"\n{indent}{line[-1]}"
