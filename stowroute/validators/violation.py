"""A broken rule, as data."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

MOST_LISTED = 100


@dataclass(frozen=True)
class Violation:
    """`route` and `box` are positions in the plan's lists, from 0; `amount` is how far past the limit."""

    rule: str
    message: str
    route: int | None = None
    customer: str | None = None
    pallet: int | None = None
    box: int | None = None
    amount: float | None = None

    def __str__(self) -> str:
        where = "" if self.route is None else f"route {self.route + 1}: "
        return f"{self.rule}: {where}{self.message}"


def capped(violations: Iterator[Violation]) -> Iterator[Violation]:
    """For one rule on one load, which a big load could break millions of times. The rest are never worked out."""
    yield from islice(violations, MOST_LISTED)
    for another in islice(violations, 1):
        message = f"more of the load breaks this rule; only the first {MOST_LISTED} cases are listed"
        yield Violation(another.rule, message, another.route)
