"""Container loading problems in OR-Library's `thpack` format. A file holds many, each one order of weightless boxes."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from stowroute.errors import InputError, warn
from stowroute.formats.presets import AS_PUBLISHED
from stowroute.formats.rows import Row, rows_of
from stowroute.instances.limits import MOST_TYPES, past

EDGES = ("length", "width", "height")
BOX_COLUMNS = ("type", "length", "its flag", "width", "its flag", "height", "its flag", "count")
FLAGS = ("0", "1")


class Problem(NamedTuple):
    head: Row
    container: Row
    boxes: list[Row]


def recognises(text: str) -> bool:
    """The number of problems; the first one's number, perhaps with a seed; and its container."""
    lines = [" ".join(row.words) for row in rows_of(text[:2000])[:3]]
    return bool(re.fullmatch(r"\d+\n\d+( \d+)?\n\d\S* \S+ \S+", "\n".join(lines), re.ASCII))


def parse(text: str, number: int | None, name: str, source: object) -> dict[str, Any]:
    problems = _problems(rows_of(text))
    if number is None and len(problems) == 1:
        number = next(iter(problems))
    if number not in problems:
        held = f"{len(problems)} problems, numbered {min(problems)} to {max(problems)}"
        held = held if len(problems) > 1 else f"one problem, numbered {min(problems)}"
        if number is None:
            raise InputError(f"holds {held}; choose one, as with --problem {min(problems)}")
        raise InputError(f"has no problem {number}; it holds {held}")
    head, container, rows = problems[number]
    # The sets with a seed ask how full one container gets. Those without ask how few containers hold everything.
    fleet = {"count": 1} if len(head.words) == 2 else {"fixed_cost": 1}
    rows = [row if len(head.words) == 2 else _with_second_flag(row, source) for row in rows]
    kinds = [_box_type(row) for row in rows]
    counts = [row.whole(7, "count") for row in rows]
    lines = [{"type": kind["id"], "count": count} for kind, count in zip(kinds, counts, strict=True) if count]
    return {
        "name": f"{name}, problem {number}",
        "customers": [{"id": "1", "boxes": lines}],
        "box_types": kinds,
        "vehicle_types": [{"id": "container", **_sizes(container, (0, 1, 2)), **fleet}],
        "rules": {"support": 0, "stacking": "none", **AS_PUBLISHED},
    }


def _problems(rows: list[Row]) -> dict[int, Problem]:
    """By their own numbers. The whole file is laid out, so that a lost or doubled line never shifts a problem."""
    problems, rest = dict[int, Problem](), iter(rows[1:])
    for head in rest:
        if len(head.words) > 2:
            raise head.fault("should begin a problem, with its number and perhaps a seed")
        if (number := head.whole(0, "the problem's number")) in problems:
            raise head.fault(f"problem {number} is already on line {problems[number].head.line}")
        (container := _next(rest, head)).expect_columns(EDGES)
        (types := _next(rest, head)).expect_columns(("the number of box types",))
        if not (count := types.whole(0, "the number of box types")):
            raise types.fault("a problem needs at least one box type")
        if count > MOST_TYPES["box_types"]:
            raise types.fault(past(count, MOST_TYPES["box_types"], "box types"))
        boxes = [_next(rest, head) for _ in range(count)]
        if short := next((row for row in boxes if len(row.words) < len(BOX_COLUMNS) - 1), None):
            short.expect_columns(BOX_COLUMNS)
        problems[number] = Problem(head, container, boxes)
    rows[0].expect_count(rows[0].whole(0, "the number of problems"), len(problems), "problems")
    return problems


def _next(rest: Iterator[Row], head: Row) -> Row:
    if (row := next(rest, None)) is None:
        raise head.fault("the file ends within the problem that begins here")
    return row


def _with_second_flag(row: Row, source: object) -> Row:
    """Three rows of the published `thpack9.txt` lack it. It is supplied only where no other value could be missing."""
    if len(row.words) != 7 or [word in FLAGS for word in row.words[2:6]] != [True, False, False, True]:
        return row
    warn(f"line {row.line}: the width has no flag, and is taken to be an edge that may stand vertical", source)
    return Row(row.line, [*row.words[:4], "1", *row.words[4:]])


def _box_type(row: Row) -> dict[str, Any]:
    row.numbers(BOX_COLUMNS)
    flags = dict(zip(EDGES, row.words[2:7:2], strict=True))
    for edge, flag in flags.items():
        if flag not in FLAGS:
            raise row.fault(f"the flag after the {edge} should be 0 or 1, not {flag}")
    if not (vertical := [edge for edge, flag in flags.items() if flag == "1"]):
        raise row.fault("no edge may stand vertical")
    return {"id": str(row.whole(0, "type")), **_sizes(row, (1, 3, 5)), "weight": 0, "vertical": vertical}


def _sizes(row: Row, positions: tuple[int, int, int]) -> dict[str, float]:
    sizes = {edge: row.number(position, edge) for edge, position in zip(EDGES, positions, strict=True)}
    if flat := [edge for edge, size in sizes.items() if size <= 0]:
        raise row.fault(f"{flat[0]} should be above 0")
    return sizes
