"""Doubts: input that is planned with, but that may well be wrong.

Each is a warning when it is found. It then stays with the instance, is copied into its plans, and heads every summary
and report. To add a kind, make its `Doubt`s and give them to `Instance.with_doubts`.
"""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from stowroute.instances.records import Id, Record

MOST_DOUBTS = 100_000
MOST_LISTED = 30  # where room is short
NO_SPEED = "no_speed"
# These follow from a day's own data. They are found again whenever it is read, so no instance file holds them.
OF_THE_DATA = (
    *("no_weight_limit", "rule_off", NO_SPEED, "no_service_time"),
    *("absurd_amount", "far_place", "nothing_ordered", "lines_differ"),
)


class Doubt(Record):
    """Input that is planned with, but that may well be wrong."""

    kind: Id
    """What sort of doubt it is, such as `far_from_road`. Any is accepted, so that a later release's file opens."""
    customer: Id | None = None
    """The customer that it is about. Default: a depot, or the whole day."""
    message: Id
    """The doubt in words. It heads every report until the doubt is deleted."""

    def __str__(self) -> str:
        return self.message if self.customer is None else f"customer {self.customer}: {self.message}"


Doubts = Annotated[tuple[Doubt, ...], Field(max_length=MOST_DOUBTS)]


def listed(doubts: Sequence[Doubt], most: int = MOST_LISTED) -> list[str]:
    """A line for each of the first few, and one for the rest."""
    rest = [f"and {len(doubts) - most:,} more doubts, which an .html or .xlsx report lists"] * (len(doubts) > most)
    return [*map(str, doubts[:most]), *rest]
