"""A broken rule, as data."""

from dataclasses import dataclass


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
