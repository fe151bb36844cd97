"""The answer: routes with their loads. The models check form only; `validators` judges the content."""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, Strict, TypeAdapter, field_validator, model_validator

from stowroute.instances import display
from stowroute.instances.doubts import Doubts
from stowroute.instances.limits import MOST_BOXES, MOST_BREAKDOWNS, MOST_CUSTOMERS, MOST_PALLETS, past
from stowroute.instances.records import Count, Document, Flag, Id, Number, Record

# A sum of the instance's numbers may be larger than any one of them.
Total = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Status = Literal["optimal", "feasible", "incomplete", "invalid"]


class Move(Record):
    """A pallet slides sideways to `lane`, and is pulled straight out."""

    pallet: Count
    """The pallet's `id`."""
    lane: Number
    """The `y` at which it is pulled out."""


class AxleLoads(Record):
    """The weight on each axle, with that of the empty vehicle."""

    front: Total
    """On the front axle."""
    rear: Total
    """On the rear axle."""
    trailer: Total | None = None
    """On the trailer's axle, for a semi-trailer."""


class Pick(Record):
    """Items of one order line that lie on a pallet."""

    customer: Id
    """The customer's id."""
    line: Count
    """The line's position in that customer's `goods`, from 0."""
    count: Count
    """How many of its items."""


class Box(Record):
    """A box as it stands in the hold, or a carton on its pallet."""

    customer: Id
    """The id of the customer that it goes to."""
    type: Id
    """The id of its box type."""
    x: Number
    """From the hold's front wall to its nearest face."""
    y: Number
    """Across the hold, from the side where `y` is 0 to its nearest face."""
    z: Number
    """From the floor to its base."""
    length: Number
    """Along the vehicle, as placed."""
    width: Number
    """Across the vehicle, as placed."""
    height: Number
    """Upwards, as placed."""


class Pallet(Record):
    """A pallet as it stands on the floor."""

    id: Count
    """Its number within the route."""
    product: Id
    """The product that it carries."""
    x: Number
    """From the hold's front wall to its nearest face."""
    y: Number
    """Across the hold, from the side where `y` is 0 to its nearest face."""
    length: Number
    """Along the vehicle, as placed."""
    width: Number
    """Across the vehicle, as placed."""
    goods: tuple[Pick, ...]
    """What lies on it."""
    level: Count | None = None
    """How many pallets stand under it. It is left out on the floor, which is level 0."""
    lane: Number | None = None
    """For a collected pallet: the `y` at which it is pushed in, before it slides sideways to its place."""
    boxes: Annotated[tuple[Box, ...], Field(max_length=MOST_BOXES)] | None = None
    """Its cartons in building order, placed from the deck's corner along its type's own `length` and `width`."""


def mixed_orders(pallets: tuple[Pallet, ...] | None) -> int:
    return sum(max(len({pick.customer for pick in pallet.goods}) - 1, 0) for pallet in pallets or ())


_Pallets = Annotated[tuple[Pallet, ...], Field(max_length=MOST_PALLETS)]
_Boxes = Annotated[tuple[Box, ...], Field(max_length=MOST_BOXES)]


@cache
def _list_of(piece: type) -> TypeAdapter[Any]:
    return TypeAdapter(_Boxes if piece is Box else _Pallets)


def _meant_as(entry: Any) -> type:
    """A box or a pallet, whichever has more of the entry's fields."""
    names = getattr(entry, "__dict__", entry)
    names = names.keys() if isinstance(names, dict) else set()
    return Box if len(names & Box.model_fields.keys()) > len(names & Pallet.model_fields.keys()) else Pallet


class Stop(Record):
    """A visit to a customer. The solver gives every time; a plan from elsewhere may leave them out."""

    customer: Id
    """The customer's id."""
    arrival: Total | None = None
    """When the vehicle gets there."""
    start: Total | None = None
    """When service starts, after any waiting or break."""
    departure: Total | None = None
    """When service ends."""
    lateness: Total | None = None
    """How long after a soft window service starts."""
    weight: Total | None = None
    """What a split customer gets here, where loads are weights alone."""
    axle_loads: AxleLoads | None = None
    """The axle loads on leaving."""
    unload: tuple[Move, ...] | None = None
    """The pallets that come off, in unloading order."""
    collected: _Pallets | _Boxes | None = None
    """The pallets or the boxes that come aboard here, as placed, in the order in which they go in. For a split
    customer, this list marks the visit that takes the collection, even if it is empty."""

    @field_validator("collected", mode="before")
    @classmethod
    def _of_one_kind(cls, entries: Any) -> Any:
        """The first entry decides. Otherwise each fault would be told twice: as a pallet's, and as a box's."""
        if entries is None:
            return None
        first = entries[0] if isinstance(entries, list | tuple) and entries else None
        return _list_of(_meant_as(first)).validate_python(entries)


class Pause(Record):
    """A break or a rest that the driver takes."""

    start: Total
    """When it starts."""
    end: Total
    """When it ends."""


class Route(Record):
    """One load, from a depot through its stops."""

    vehicle_type: Id
    """The id of the vehicle's type."""
    vehicle: Annotated[Count, Field(ge=1)] | None = None
    """The vehicle's number, from 1, where any type has `max_trips` above 1. Its routes are listed in order."""
    vehicle_name: Id | None = None
    """The vehicle's name, where its type has `names`."""
    loaded: Flag | None = None
    """True keeps the route as it is in a replan."""
    distance: Total | None = None
    """The distance driven."""
    departure: Total | None = None
    """When it leaves the depot."""
    arrival: Total | None = None
    """When it reaches its last depot or, if it does not return, leaves its last stop."""
    weight: Total | None = None
    """Weight of the load, with the pallets' tare."""
    fill: Total | None = None
    """The share that is used of the floor (pallets), of the hold's volume (boxes) or of the weight limit."""
    side_offset: Total | None = None
    """How far the load's centre lies off the middle."""
    axle_loads: AxleLoads | None = None
    """The axle loads on leaving the depot."""
    stops: tuple[Stop, ...]
    """The visits, in order."""
    breaks: tuple[Pause, ...] | None = None
    """The driver's breaks. One at the depot belongs to the route that follows it."""
    pallets: _Pallets | None = None
    """The load, on a day of pallets."""
    boxes: _Boxes | None = None
    """The load in loading order, on a day of boxes."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        """All that is collected is aboard at the end."""
        for kind, most, things in ((Pallet, MOST_PALLETS, "pallets"), (Box, MOST_BOXES, "boxes")):
            count = sum(len(s.collected) for s in self.stops if s.collected and isinstance(s.collected[0], kind))
            if count > most:
                raise ValueError(past(count, most, f"collected {things}"))
        return self

    @property
    def mixed_orders(self) -> int:
        return mixed_orders(self.pallets)

    def has_left(self, now: float | None) -> bool:
        """Its depot, by this time. Without a time, or a `departure`, it has not."""
        return now is not None and self.departure is not None and self.departure < now


class Unserved(Record):
    """A customer that the plan should serve and does not."""

    customer: Id
    """The customer's id."""
    reason: str
    """Why not, in words."""


class Breakdown(Record):
    """A vehicle that stopped on the road. What was aboard went on as transfers from there."""

    vehicle: Id
    """Its name, or "vehicle" and its number."""
    waiting: Annotated[tuple[Id, ...], Field(min_length=1, max_length=MOST_CUSTOMERS)]
    """The customers that it had yet to serve, in order."""
    progress: Annotated[Number, Field(ge=0, le=1)]
    """How much of the leg to the first of them it had driven, from 0 to 1."""


class Left(Record):
    """Items of one order that `pack` did not load."""

    customer: Id
    """The customer's id."""
    type: Id | None = None
    """The id of their box type, on a day of boxes."""
    line: Count | None = None
    """The line's position in that customer's `goods`, from 0, on a day of pallets."""
    count: Count
    """How many."""
    reason: str | None = None
    """Why they are left, in words."""


class Plan(Document):
    """Routes, loads and totals for one instance. Immutable."""

    status: Status
    """`optimal` (proven), `feasible` (nobody is unserved), `incomplete`, or `invalid` (an edit broke a rule)."""
    cost: Total
    """The sum of the vehicles' costs, the skip costs and the prices in `costs`."""
    distance: Total
    """The distance of all routes together."""
    vehicles: Count
    """How many vehicles are used. One vehicle may drive several routes."""
    mixed_orders: Count = 0
    """How many orders top up another customer's pallet."""
    lateness: Total | None = None
    """The lateness of all stops together, where windows are soft."""
    weight_gap: Total | None = None
    """The heaviest load's weight less the lightest's, where that has a price."""
    bound: Total | None = None
    """A proven lower bound on the cost, if one was asked for, or the exact method or `pack` gave one."""
    proven_for: str | None = None
    """A digest that ties `optimal` and `bound` to the instance that they were proven for."""
    now: Total | None = None
    """The time of day of the last replan that was given one. What had happened by then stays."""
    out: tuple[Id, ...] | None = None
    """The vehicles that are off the road: each by its name or, if it has none, by the id of its type."""
    breakdowns: Annotated[tuple[Breakdown, ...], Field(max_length=MOST_BREAKDOWNS)] | None = None
    """The vehicles that stopped on the road, in turn. Each adds stops at its place to the day."""
    doubts: Doubts | None = None
    """The doubts of its instance."""
    routes: tuple[Route, ...]
    """Each load with its stops."""
    unserved: tuple[Unserved, ...] = ()
    """The customers that could not be served."""
    skipped: tuple[Id, ...] | None = None
    """Ids of the customers left out at their `skip_cost`."""
    left: tuple[Left, ...] | None = None
    """What is not loaded. Only a plan from `pack` has this list, empty or not: its routes are loads, and not driven."""

    def _repr_html_(self) -> str:
        return display.draw("plan_html", self)
