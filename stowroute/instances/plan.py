"""The answer: routes with their loads. The models check form only; `validators` judges the content."""

from typing import Annotated, Literal

from pydantic import Field, Strict

from stowroute.instances.doubts import Doubts
from stowroute.instances.limits import MOST_BOXES, MOST_PALLETS
from stowroute.instances.records import Count, Document, Flag, Id, Number, Record

# A sum of the instance's numbers may be larger than any one of them.
Total = Annotated[float, Strict(), Field(allow_inf_nan=False)]


class Move(Record):
    """A pallet slides sideways to `lane`, and is pulled straight out."""

    pallet: Count
    lane: Number


class AxleLoads(Record):
    front: Total
    rear: Total
    trailer: Total | None = None


class Stop(Record):
    customer: Id
    arrival: Total | None = None
    start: Total | None = None
    departure: Total | None = None
    lateness: Total | None = None
    weight: Total | None = None  # what a split customer gets, where loads are weights alone
    axle_loads: AxleLoads | None = None  # on leaving
    unload: tuple[Move, ...] | None = None


class Pick(Record):
    """`count` items of the customer's goods line number `line`."""

    customer: Id
    line: Count
    count: Count


class Pallet(Record):
    id: Count
    product: Id
    x: Number
    y: Number
    length: Number
    width: Number
    goods: tuple[Pick, ...]


def mixed_orders(pallets: tuple[Pallet, ...] | None) -> int:
    return sum(max(len({pick.customer for pick in pallet.goods}) - 1, 0) for pallet in pallets or ())


class Box(Record):
    customer: Id
    type: Id
    x: Number
    y: Number
    z: Number
    length: Number
    width: Number
    height: Number


class Pause(Record):
    start: Total
    end: Total


class Route(Record):
    vehicle_type: Id
    vehicle: Annotated[Count, Field(ge=1)] | None = None
    loaded: Flag | None = None  # true keeps the route as it is in a replan
    distance: Total | None = None
    departure: Total | None = None
    arrival: Total | None = None
    weight: Total | None = None
    fill: Total | None = None
    side_offset: Total | None = None
    axle_loads: AxleLoads | None = None  # on leaving the depot
    stops: tuple[Stop, ...]
    breaks: tuple[Pause, ...] | None = None
    pallets: Annotated[tuple[Pallet, ...], Field(max_length=MOST_PALLETS)] | None = None
    boxes: Annotated[tuple[Box, ...], Field(max_length=MOST_BOXES)] | None = None

    @property
    def mixed_orders(self) -> int:
        return mixed_orders(self.pallets)


class Unserved(Record):
    customer: Id
    reason: str


class Plan(Document):
    """Routes, loads and totals for one instance. Immutable."""

    status: Literal["optimal", "feasible", "incomplete"]
    cost: Total
    distance: Total
    vehicles: Count
    mixed_orders: Count = 0
    lateness: Total | None = None
    weight_gap: Total | None = None
    bound: Total | None = None
    doubts: Doubts | None = None  # those of its instance
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    skipped: tuple[Id, ...] | None = None
