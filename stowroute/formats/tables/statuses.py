"""Which rows are to be planned, by an order system's word for the state of each."""

from collections.abc import Iterable
from typing import Any

from stowroute.formats.tables import cells
from stowroute.formats.tables.readings import words_of

# A word such as Shipped, Closed or Pending means either in different systems, so it is in neither list.
_PLANNED = (
    "open, new, ok, active, live, confirmed, accepted, approved, released, booked, ordered, allocated, picking, "
    "picked, packed, ready, planned, scheduled, processing, in progress, unfulfilled, offen, bestatigt, freigegeben, "
    "ouvert, confirme, confirmee, bevestigd, abierto, confirmado, aperto, confermato"
)
_LEFT_OUT = (
    "cancelled, canceled, cancel, void, voided, deleted, rejected, refunded, on hold, hold, held, credit hold, "
    "blocked, draft, quote, storniert, gesperrt, annule, annulee, geannuleerd, cancelado, anulado, annullato"
)


class Statuses:
    def __init__(self) -> None:
        self.planned = dict.fromkeys(_PLANNED.split(", "), True) | dict.fromkeys(_LEFT_OUT.split(", "), False)

    def learn(self, words: Iterable[Any], planned: bool) -> None:
        self.planned |= {_word(word): planned for word in words}

    def is_planned(self, cell: Any) -> bool | None:
        """None for a word that is not known."""
        return self.planned.get(_word(cell))

    def read(self, cell: Any) -> bool:
        if (planned := self.is_planned(cell)) is None:
            cure = "add it to the setting planned_statuses or left_out_statuses"
            raise ValueError(f"it is not known whether an order that is {cells.detail(cell)!r:.40} goes out; {cure}")
        return planned


def _word(cell: Any) -> str:
    text = cells.detail(cell) or ""
    return words_of(text) or text
