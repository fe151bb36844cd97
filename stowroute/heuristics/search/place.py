"""Where a customer could go."""

from typing import NamedTuple

NEW_ROUTE, NOWHERE, TRIP_AFTER, TRIP_BEFORE = -1, -2, -3, -4  # in place of a slot


class Place(NamedTuple):
    cost: float  # that it adds to the plan
    slot: int  # of the route, or one of the values above
    before: int  # the stop to follow, or 0; for a new trip, the slot of the trip next to it
    vehicle: int  # the type that the route then has
    estimate: float  # of the route's extra then
