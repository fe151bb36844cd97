"""The problem: places, orders, vehicles, prices and rules. `docs/formats.md` describes each field."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from stowroute.errors import warn
from stowroute.instances.consistency import contradictions
from stowroute.instances.doubts import Doubt, Doubts, listed
from stowroute.instances.limits import FASTEST, MOST_BREAKS, MOST_TRAFFIC, MOST_WINDOWS, SLOWEST, oversized
from stowroute.instances.records import Amount, Count, Document, Flag, Id, Number, Record, Size, figure


def _in_order(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] < window[0]:
        raise ValueError(f"ends at {figure(window[1])}, before it starts at {figure(window[0])}")
    return window


Window = Annotated[tuple[Amount, Amount], AfterValidator(_in_order)]
# A long list reports only its first fault: a million of them would take minutes to describe.
Matrix = tuple[Annotated[tuple[Amount | None, ...], Field(fail_fast=True)], ...]
Ids = Annotated[tuple[Id, ...], Field(fail_fast=True)]
SpeedFactor = Annotated[Number, Field(ge=SLOWEST, le=FASTEST)]


class Units(Record):
    """Labels for display. Only lat/lon places read one: `distance` sets the unit of the great circle."""

    length: str | None = None
    weight: str | None = None
    volume: str | None = None
    distance: str | None = None
    time: str | None = None
    cost: str | None = None


class Place(Record):
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    window: Window | None = None

    @model_validator(mode="after")
    def _whole_pairs(self) -> Self:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"has only one of {first} and {second}")
        if self.x is not None and self.lat is not None:
            raise ValueError("has both x/y and lat/lon; give one pair")
        return self


class Depot(Place):
    id: Id = "depot"


class Goods(Record):
    """`count` equal items; `volume` and `weight` are the line's totals."""

    product: Id
    count: Count
    volume: Amount | None = None
    weight: Amount
    ready: Flag = False

    @model_validator(mode="after")
    def _measurable(self) -> Self:
        if self.volume is None and not self.ready:
            raise ValueError("volume is missing; only a line of ready pallets may leave it out")
        if self.count == 0 and (self.volume or self.weight):
            raise ValueError("has a weight or a volume, but a count of 0")
        return self


class BoxLine(Record):
    type: Id
    count: Count
    kit: Id | None = None


class Customer(Place):
    id: Id
    service: Amount = 0
    goods: tuple[Goods, ...] = ()
    boxes: tuple[BoxLine, ...] = ()
    weight: Amount | None = None
    vehicle_types: Ids | None = None
    apart_from: Ids = ()
    lateness_cost: Amount | None = None
    latest: Amount | None = None
    windows: Annotated[tuple[Window, ...], Field(fail_fast=True, min_length=1, max_length=MOST_WINDOWS)] | None = None
    release: Amount | None = None
    depots: Ids | None = None
    needs: Ids = ()
    priority: Count = 0
    skip_cost: Amount | None = None
    volume: Amount | None = None

    @property
    def all_windows(self) -> tuple[tuple[float, float], ...]:
        """`window` or `windows`, the earliest first; none if service may start at any time."""
        return (self.window,) if self.window else tuple(sorted(self.windows or ()))


class PalletType(Record):
    product: Id
    length: Size
    width: Size
    max_volume: Size | None = None
    max_weight: Size | None = None
    tare: Amount = 0
    rotate: Flag = False
    compartment: Literal["main", "front"] = "main"


class BoxType(Record):
    id: Id
    length: Size
    width: Size
    height: Size
    weight: Amount
    fragile: Flag = False
    bearing: Amount | None = None
    rotate: Literal["upright", "fixed", "any"] = "upright"
    stacks_on: Ids | None = None


class Break(Record):
    window: Window
    duration: Size


class Rest(Record):
    duration: Size
    after_driving: Size | None = None
    after_work: Size | None = None


class Traffic(Record):
    window: Window
    speed_factor: SpeedFactor


class VehicleType(Record):
    id: Id
    count: Count | None = None
    length: Size | None = None
    width: Size | None = None
    height: Size | None = None
    max_weight: Amount | None = None
    max_volume: Amount | None = None
    fixed_cost: Amount = 0
    distance_cost: Amount = 1
    bulkhead: Amount = 0
    handling_area: Amount = 0
    wheelbase: Size | None = None
    front_axle_to_hold: Number | None = None
    kingpin_to_rear_axle: Number | None = None
    kingpin_to_trailer_axle: Size | None = None
    kingpin_to_hold: Number | None = None
    max_front_axle: Amount | None = None
    max_rear_axle: Amount | None = None
    max_trailer_axle: Amount | None = None
    empty_front_axle: Amount = 0
    empty_rear_axle: Amount = 0
    empty_trailer_axle: Amount = 0
    start: Id | None = None
    end: Id | None = None
    returns: Flag = True
    shift: Window | None = None
    max_duration: Amount | None = None
    max_distance: Amount | None = None
    max_stops: Annotated[Count, Field(ge=1)] | None = None
    time_cost: Amount = 0
    overtime_after: Amount | None = None
    overtime_cost: Amount = 0
    max_trips: Annotated[Count, Field(ge=1)] = 1
    reload_time: Amount = 0
    breaks: Annotated[tuple[Break, ...], Field(max_length=MOST_BREAKS)] = ()
    rest: Rest | None = None
    speed_factor: SpeedFactor = 1
    features: Ids = ()

    @property
    def is_semi_trailer(self) -> bool:
        own = (self.kingpin_to_rear_axle, self.kingpin_to_trailer_axle, self.kingpin_to_hold, self.max_trailer_axle)
        return any(value is not None for value in own) or self.empty_trailer_axle > 0


class Travel(Record):
    distance: Matrix
    time: Matrix | None = None


class Costs(Record):
    mixed_order: Amount = 0
    fewest_vehicles: Flag = False
    lateness: Amount | None = None
    weight_gap: Amount = 0
    side_offset: Amount = 0


class Rules(Record):
    unloading: Literal["adapted", "straight", "manual", "none"] | None = None
    support: Annotated[Amount, Field(le=1)] = 0.75
    stability: Literal["base", "every_level", "top_only"] = "base"
    stacking: Literal["fragility", "bearing_simple", "bearing", "none"] = "fragility"
    reach: Amount | None = None
    axles: Flag = False
    side_share: Annotated[Amount, Field(ge=0.5, le=1)] | None = None
    pattern: Literal["free", "walls"] = "free"
    split: Literal["never", "forced"] = "never"


class Instance(Document):
    """One day's problem. Immutable; invalid data raises `InputError` at construction."""

    name: str | None = None
    units: Units = Units()
    depots: tuple[Depot, ...] = ()
    depot: Annotated[Depot | None, Field(validate_default=True)] = None
    customers: tuple[Customer, ...]
    vehicle_types: tuple[VehicleType, ...]
    pallet_types: tuple[PalletType, ...] = ()
    box_types: tuple[BoxType, ...] = ()
    travel: Travel | None = None
    speed: Size = 1
    traffic: Annotated[tuple[Traffic, ...], Field(max_length=MOST_TRAFFIC)] = ()
    rounding: Literal["none", "nearest", "dimacs"] = "none"
    costs: Costs = Costs()
    rules: Rules = Rules()
    doubts: Doubts = ()

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and (fault := oversized(fields)):
            raise ValueError(fault)
        return fields

    @field_validator("depot")
    @classmethod
    def _some_depot(cls, depot: Depot | None, earlier: ValidationInfo) -> Depot | None:
        if depot is None and earlier.data.get("depots") == ():
            raise ValueError("is missing")
        return depot

    @property
    def cargo(self) -> Literal["pallets", "boxes", "weight"]:
        return "pallets" if self.pallet_types else "boxes" if self.box_types else "weight"

    @property
    def unloading(self) -> str:
        """The unloading rule in force: the default depends on the cargo."""
        return self.rules.unloading or ("straight" if self.box_types else "adapted")

    @property
    def places(self) -> tuple[Place, ...]:
        """The depots, then the customers: the order of the rows of a travel matrix."""
        return (*self.all_depots, *self.customers)

    @property
    def all_depots(self) -> tuple[Depot, ...]:
        """`depot` or `depots`, whichever is given."""
        return (self.depot,) if self.depot else self.depots

    def start_of(self, vehicle: VehicleType) -> int:
        """The position in `all_depots`, and in `places`, of the depot where this type loads."""
        return 0 if vehicle.start is None else [depot.id for depot in self.all_depots].index(vehicle.start)

    def end_of(self, vehicle: VehicleType) -> int | None:
        """Likewise of the depot where its duty ends; None if it ends at the last stop."""
        if not vehicle.returns:
            return None
        return self.start_of(vehicle) if vehicle.end is None else [d.id for d in self.all_depots].index(vehicle.end)

    @property
    def has_trips(self) -> bool:
        """Whether some vehicle may drive several routes. A plan then numbers its vehicles."""
        return any(vehicle.max_trips > 1 for vehicle in self.vehicle_types)

    def lateness_cost(self, customer: Customer) -> float | None:
        """The price of each unit of time past the customer's window; None if the window is hard, or there is none."""
        if not customer.all_windows:
            return None
        return self.costs.lateness if customer.lateness_cost is None else customer.lateness_cost

    @property
    def has_soft_windows(self) -> bool:
        return any(self.lateness_cost(customer) is not None for customer in self.customers)

    def with_doubts(self, kinds: Collection[str], found: Sequence[Doubt], source: object = None) -> Self:
        """After a look for these `kinds` of doubt: what it found is warned of, and replaces any earlier look's."""
        for line in listed(found):
            warn(line, source)
        kept = (doubt for doubt in self.doubts if doubt.kind not in kinds)
        return self.model_copy(update={"doubts": (*kept, *found)})

    def contradictions(self) -> list[str]:
        return contradictions(self)
