"""Whether an order line is delivered or collected, in the words of order systems."""

import re
from typing import Any

from stowroute.formats.tables.readings import words_of

_COLLECTED = re.compile(
    r"(collect|collections?|(customer )?returns?|pick ?up|backhaul|uplift|take ?back|abholung|retoure"
    r"|retour|ophalen|enlevement|ramasse|recogida|devolucion|ritiro|reso)( order| only)?"
)
_DELIVERED = re.compile(
    r"(standard |express |sales )?(deliver|delivery|deliveries|drop|drop ?off|linehaul|outbound|sale|order|standard"
    r"|normal|express|lieferung|levering|livraison|entrega|consegna)( order| only)?"
)
# Under any other header, such as `Delivery method`, a `Pickup` may be one that the customer makes at the depot.
_SAYS_WHICH = re.compile(
    r"((order|job|line|stop|task|visit|service|movement|transaction|operation) ?)?(type|kind)"
    r"|direction|movement|activity|action|task|operation"
    r"|(delivery|collection|pick ?up) (or|per) (delivery|collection|pick ?up|return)"
)


def is_collected(cell: Any) -> bool | None:
    """None for a cell that says neither."""
    words = words_of(cell) if isinstance(cell, str) and len(cell) < 30 else ""
    return True if _COLLECTED.fullmatch(words) else False if _DELIVERED.fullmatch(words) else None


def may_say_which(title: str) -> bool:
    return bool(_SAYS_WHICH.fullmatch(words_of(title)))
