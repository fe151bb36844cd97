"""Text files of whitespace-separated words, read so that every fault names its line."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stowroute.errors import InputError

NUMBER = re.compile(r"[+-]?(\d{1,30}\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)


class Row(NamedTuple):
    line: int
    words: list[str]

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def number(self, position: int, name: str) -> float:
        if position >= len(self.words):
            raise self.fault(f"{name} is missing")
        if not NUMBER.fullmatch(word := self.words[position]):
            raise self.fault(f"{name} should be a number{' with a decimal point' * (',' in word)}, not {word!r:.40}")
        return float(word)

    def whole(self, position: int, name: str) -> int:
        value = self.number(position, name)
        if value < 0 or not value.is_integer():
            raise self.fault(f"{name} should be a whole number from 0, not {self.words[position]!r}")
        return int(value)

    def expect_columns(self, names: Sequence[str]) -> None:
        if len(self.words) != len(names):
            raise self.fault(f"has {len(self.words)} values, where {len(names)} are expected: {', '.join(names)}")

    def numbers(self, names: Sequence[str]) -> list[float]:
        self.expect_columns(names)
        return [self.number(position, name) for position, name in enumerate(names)]

    def expect_node(self, node: int) -> None:
        if self.whole(0, "the node's number") != node:
            raise self.fault(f"node {node} is expected here, not {self.words[0]}")

    def expect_count(self, stated: int, found: int, things: str) -> None:
        if stated != found:
            raise self.fault(f"announces {stated} {things}, but the file has {found}")


def rows_of(text: str) -> list[Row]:
    """Without blank lines and # comments."""
    rows = (Row(number, line.split()) for number, line in enumerate(text.split("\n"), 1))
    return [row for row in rows if row.words and not row.words[0].startswith("#")]


def sections(rows: Sequence[Row], headings: Sequence[str]) -> list[list[Row]]:
    """The rows before the first heading, and those after each. A heading is how its line starts."""
    parts: list[list[Row]] = [[]]
    for row in rows:
        if len(parts) <= len(headings) and " ".join(row.words).lower().startswith(headings[len(parts) - 1].lower()):
            parts.append([])
        else:
            parts[-1].append(row)
    if len(parts) <= len(headings):
        raise rows[-1].fault(f"the file ends without the heading {headings[len(parts) - 1]!r}")
    return parts


class Keys:
    """Rows of a key and its value."""

    def __init__(self, rows: Sequence[Row], place: str) -> None:
        self.place, self.rows = place, dict[str, Row]()
        for row in rows:
            if self.rows.setdefault(row.words[0].rstrip(":").lower(), row) is not row:
                raise row.fault(f"{row.words[0]!r:.40} is given twice")

    def row(self, key: str) -> Row:
        if key.lower() not in self.rows:
            raise InputError(f"{self.place}: {key} is missing")
        return self.rows[key.lower()]

    def number(self, key: str) -> float:
        self.row(key).expect_columns((key, "its value"))
        return self.row(key).number(1, key)

    def whole(self, key: str) -> int:
        self.number(key)
        return self.row(key).whole(1, key)

    def expect_count(self, key: str, found: int, things: str) -> None:
        self.row(key).expect_count(self.whole(key), found, things)
