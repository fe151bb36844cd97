"""The records of a problem's places and vehicle types, which Python and the kernels share."""

from typing import Any

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.jit.records import Row

# Just inside the rules' tolerance, so that rounding never takes a solver's plan past the validator's limit.
SLACK = 9e-7
NEVER = 1e30  # a closing time that no real time reaches, yet a missing road (infinity) exceeds
EPSILON = float(np.finfo(float).eps)

Stops = tuple[int, ...]


class Visit(Row):
    """What one place asks for. Times count from the depot's opening."""

    opens: float  # service starts no earlier
    closes: float  # and no later
    service: float  # how long it takes, apart from its `Control.setup`
    weight: float  # of its goods
    volume: float  # of its goods
    due: float  # a later start is late
    late_cost: float  # for each unit of time that it is late
    banned: int  # the `bit` of each vehicle type that may not serve it


class Vehicle(Row):
    """One vehicle type."""

    fixed_cost: float  # with the problem's `surcharge`
    distance_cost: float  # for each unit
    max_weight: float  # infinite if there is no limit
    max_volume: float  # likewise
    count: int  # never more than there are customers
    bit: int  # its own in a set of types; 0 where the types are too many for customers to bar any


def limit(value: float | None) -> float:
    return float("inf") if value is None else value


def past_doubt(customers: int, limit: Any) -> Any:
    """A time or a load past this surely breaks the limit, however its sum over so many customers was rounded."""
    return limit + TOLERANCE + 2 * (customers + 2) * EPSILON * (abs(limit) + TOLERANCE)
