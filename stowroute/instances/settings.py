"""What holds for the whole day: units, roads, traffic, prices and loading rules."""
# mypy: disable-error-code="assignment"

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from stowroute.instances.records import Amount, Converted, Flag, Record, SpeedFactor, Window

# A long list reports only its first fault: a million of them would take minutes to describe.
Matrix = tuple[Annotated[tuple[Amount | None, ...], Field(fail_fast=True)], ...]
_Rows = Sequence[Sequence[float | None]]


class Units(Record):
    """Labels for display. Any consistent units will do."""

    length: str | None = None
    """A label for sizes, such as cm. Use one unit throughout."""
    weight: str | None = None
    """A label for weights, such as kg."""
    volume: str | None = None
    """A label for volumes, such as l."""
    distance: str | None = None
    """With `lat` and `lon`: km (if none is given), m or mi. Otherwise a label."""
    time: str | None = None
    """What a number of time means. With min, h or s, times count from midnight and are shown as clock times."""
    cost: str | None = None
    """A label for money, such as EUR."""


class Travel(Record):
    """Square matrices that list the depots first, and then the customers. A null entry is no road."""

    distance: Converted[Matrix, _Rows]
    """Distance from each row's place to each column's."""
    time: Converted[Matrix | None, _Rows | None] = None
    """Driving time from each row's place to each column's. Without it, time is distance divided by `speed`."""


class Traffic(Record):
    """A time of day in which driving is slower, or faster, than usual."""

    window: Window
    """The hours in which this speed holds. They may not overlap those of other traffic."""
    speed_factor: SpeedFactor
    """Whatever is driven in these hours goes at this multiple of its usual speed."""


class Costs(Record):
    """Prices beside those of the vehicles."""

    mixed_order: Amount = 0
    """Price of an order that tops up another customer's pallet."""
    fewest_vehicles: Flag = False
    """Whether to use the fewest vehicles first, whatever they cost."""
    lateness: Amount | None = None
    """Price of each unit of time after a customer's window. Default: never late."""
    weight_gap: Amount = 0
    """Price of each unit of weight between the heaviest and the lightest load."""
    side_offset: Amount = 0
    """Price of each unit of length that a load's centre lies off the middle."""
    extra_visit: Amount = 0
    """Price of each visit to a split customer, and of each arrival at a `site`, after the first."""
    moved_stop: Amount | None = None
    """Price of a visit by another than the customer's `usual_vehicle`. Default: 0, but a replan works one out."""


class ServiceTime(Record):
    """How long a stop takes."""

    site: Amount = 0
    """Time to park and get in. It is added to every service, unless the stop before is at the same `site`."""
    stop: Amount = 0
    """Time at each customer that has no `service` of its own."""
    item: Amount = 0
    """Further time there for each item, box or ready pallet that is delivered or collected."""
    weight: Amount = 0
    """Further time there for each unit of weight that is delivered or collected."""


class Lift(Record):
    """How high a heavy box may be lifted."""

    weight: Amount
    """A box that weighs more than this is heavy."""
    height: Amount
    """The base of a heavy box is no higher than this."""


class Rules(Record):
    """How a vehicle may be loaded."""

    unloading: Literal["adapted", "straight", "manual", "none"] | None = None
    """Pallets: `adapted`, `straight` or `none`. Boxes: `straight`, `manual` or `none`. Default: the first of these."""
    support: Annotated[Amount, Field(le=1)] = 0.75
    """Boxes: the share of a box's base that must rest on others."""
    stability: Literal["equilibrium", "base", "every_level", "top_only"] = "equilibrium"
    """Boxes: what keeps a stack up beside `support`: `equilibrium`, `base` (nothing), `every_level` or `top_only`."""
    stacking: Literal["fragility", "bearing_simple", "bearing", "none"] = "fragility"
    """Boxes: what may rest on what: `fragility`, `bearing_simple`, `bearing` or `none`."""
    weight_ratio: Annotated[Amount, Field(gt=1)] | None = 10
    """Boxes: no box rests on one that is over this many times lighter, unless that one states what it bears."""
    reach: Amount | None = None
    """Boxes: how far the driver can reach over other boxes. Default: any distance."""
    axles: Flag = False
    """Whether to keep the axle limits of the vehicle types."""
    side_share: Annotated[Amount, Field(ge=0.5, le=1)] | None = None
    """Largest share of the payload limit on either side, from 0.5 to 1. Default: no limit."""
    pattern: Literal["free", "walls"] = "free"
    """Boxes: `free`, or `walls` of plain stacks."""
    split: Literal["never", "forced", "free"] = "never"
    """When an order is split: `never`, `forced` if it fits no vehicle, or `free` wherever that pays."""
    lift: Lift | None = None
    """Boxes: how high a heavy box may be lifted. Default: any height."""
    loading_reach: Amount | None = None
    """Boxes: how far behind the boxes already aboard in its lane a box may be put. Default: any distance."""
    collections: Literal["mixed", "last"] = "mixed"
    """When collections are made: `mixed` with the deliveries, or `last`, after all of a route's deliveries."""

    @property
    def needs_equilibrium(self) -> bool:
        """A `support` of 0 lets boxes float, so nothing is asked of how they stand."""
        return self.stability == "equilibrium" and self.support > 0
