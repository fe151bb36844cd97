"""Vehicle types: their holds, axles and costs, and their drivers' working day."""
# mypy: disable-error-code="assignment"

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from stowroute.instances.cargo import Compartment
from stowroute.instances.details import NO_DETAILS, Details, Drivers
from stowroute.instances.limits import MOST_BREAKS
from stowroute.instances.records import (
    Amount,
    Count,
    Flag,
    Id,
    Ids,
    Many,
    Number,
    OptionalIds,
    OptionalWindow,
    Record,
    Size,
    SpeedFactor,
    Window,
)

# The fields of a vehicle type that are a time or a price of time, and all that describe its driver's duty.
TIME_FIELDS = (
    *("shift", "max_duration", "max_driving", "time_cost", "overtime_after", "overtime_cost"),
    *("reload_time", "breaks", "rest"),
)
DUTY_FIELDS = (*TIME_FIELDS, "start", "end", "returns", "max_distance", "max_stops", "max_trips", "speed_factor")


class Break(Record):
    """A break at a set time of day, such as for a meal. It is due unless it could lie wholly outside the duty."""

    window: Window
    """The break starts within this window."""
    duration: Size
    """How long the break lasts."""


class Rest(Record):
    """A break that falls due after so much driving or so much work."""

    duration: Size
    """How long the rest lasts, unbroken."""
    after_driving: Size | None = None
    """Most time spent driving without a rest. Default: no limit."""
    after_work: Size | None = None
    """Most time spent driving, serving and reloading without a rest. Default: no limit."""


class VehicleType(Record):
    """A kind of vehicle. A vehicle's duty lasts from its first departure to its last arrival."""

    id: Id
    """The name of this type of vehicle."""
    count: Count | None = None
    """How many vehicles of this type there are. Default: as many as `names` lists, or else as many as needed."""
    length: Size | None = None
    """Inside the hold, from the cab to the door."""
    width: Size | None = None
    """Inside the hold, from side to side."""
    height: Size | None = None
    """Inside the hold. Boxes need it; with a pallet type's `height`, it limits a stack."""
    max_weight: Amount | None = None
    """Payload, with the pallets' tare. Default: no limit."""
    max_volume: Amount | None = None
    """Most volume of goods. Default: no limit but the hold."""
    fixed_cost: Amount = 0
    """Cost of using one vehicle for the day."""
    distance_cost: Amount = 1
    """Cost of each unit of distance."""
    compartments: Annotated[Many[Compartment], Field(min_length=1)] | None = None
    """Which of `front`, `middle` and `main` it has. Default: all, but only `main` if others have a `bulkhead`."""
    bulkhead: Amount = 0
    """Thickness of the movable wall behind the front compartment, and of that behind the middle one."""
    handling_area: Amount = 0
    """Length of floor kept free at each side door."""
    wheelbase: Size | None = None
    """For `rules.axles`: from the front axle to the rear axle."""
    front_axle_to_hold: Number | None = None
    """For `rules.axles`, rigid lorry: from the front axle to the hold's front wall."""
    kingpin_to_rear_axle: Number | None = None
    """For `rules.axles`, semi-trailer: from the kingpin to the tractor's rear axle."""
    kingpin_to_trailer_axle: Size | None = None
    """For `rules.axles`, semi-trailer: from the kingpin to the trailer's axle."""
    kingpin_to_hold: Number | None = None
    """For `rules.axles`, semi-trailer: from the kingpin to the hold's front wall; negative if the wall is ahead."""
    max_front_axle: Amount | None = None
    """For `rules.axles`: the front axle's limit."""
    max_rear_axle: Amount | None = None
    """For `rules.axles`: the rear axle's limit."""
    max_trailer_axle: Amount | None = None
    """For `rules.axles`: the trailer axle's limit."""
    empty_front_axle: Amount = 0
    """For `rules.axles`: the empty vehicle's weight on the front axle."""
    empty_rear_axle: Amount = 0
    """For `rules.axles`: the empty vehicle's weight on the rear axle."""
    empty_trailer_axle: Amount = 0
    """For `rules.axles`: the empty vehicle's weight on the trailer axle."""
    start: Id | None = None
    """The id of the depot where it loads. Default: the first depot."""
    end: Id | None = None
    """The id of the depot where its duty ends. Default: where it starts."""
    returns: Flag = True
    """Whether it drives back to a depot. If not, the duty ends on leaving the last stop."""
    shift: OptionalWindow = None
    """The duty lies within this window. Default: any time."""
    max_duration: Amount | None = None
    """Longest duty, waiting and breaks included. Default: no limit."""
    max_driving: Amount | None = None
    """Most driving time in a duty, over all of its trips. Default: no limit."""
    max_distance: Amount | None = None
    """Most distance in a duty, over all of its trips. Default: no limit."""
    max_stops: Annotated[Count, Field(ge=1)] | None = None
    """Most stops on each route. Default: no limit."""
    time_cost: Amount = 0
    """Cost of each unit of the duty's time, waiting and breaks included."""
    overtime_after: Amount | None = None
    """The length of duty beyond which `overtime_cost` is paid."""
    overtime_cost: Amount = 0
    """A further cost of each unit of the duty beyond `overtime_after`."""
    max_trips: Annotated[Count, Field(ge=1)] = 1
    """Most routes that one vehicle drives in turn."""
    reload_time: Amount = 0
    """Least time that it spends at its `start` depot between two routes."""
    breaks: Annotated[Many[Break], Field(max_length=MOST_BREAKS)] = ()
    """Breaks at set times of day."""
    rest: Rest | None = None
    """The break that is due after so much driving or work. Default: none."""
    speed_factor: SpeedFactor = 1
    """Its speed, as a multiple of the instance's."""
    features: Ids = ()
    """Labels, such as `tail lift`, that a customer's `needs` may ask for."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `driver`. No solver reads them."""
    names: OptionalIds = None
    """Its vehicles, by registration or driver. No two in a day have the same name. Default: they have none."""
    drivers: Drivers = None
    """For the reports: the driver of each of its `names` that has one."""
    door_width: Size | None = None
    """It carries only what passes a door of this width, in some turn that the item allows. Default: any width."""
    door_height: Size | None = None
    """Likewise the door's height. Default: any height."""

    @property
    def owned(self) -> int | None:
        """How many vehicles of this type there are; None if as many as needed."""
        return self.count if self.names is None else len(self.names)

    def sets_any(self, fields: Iterable[str]) -> bool:
        """Whether one of these is not at its default."""
        return any(getattr(self, name) != VehicleType.model_fields[name].default for name in fields)

    @property
    def is_semi_trailer(self) -> bool:
        own = (self.kingpin_to_rear_axle, self.kingpin_to_trailer_axle, self.kingpin_to_hold, self.max_trailer_axle)
        return any(value is not None for value in own) or self.empty_trailer_axle > 0
