"""The fields of an instance, and what follows from them. The checks between fields are written against this."""
# mypy: disable-error-code="assignment"

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer, model_validator

from stowroute.instances.cargo import COMPARTMENTS, BoxType, Goods, PalletType
from stowroute.instances.doubts import Doubts
from stowroute.instances.fleet import VehicleType
from stowroute.instances.limits import MOST_TRAFFIC, oversized
from stowroute.instances.measures import volume_of_a_cube
from stowroute.instances.places import Customer, Depot, Place
from stowroute.instances.records import Document, Ids, Many, Size
from stowroute.instances.settings import Costs, Rules, ServiceTime, Traffic, Travel, Units

NOWHERE = Depot()


class Day(Document):
    """An instance whose fields are each valid, but may still contradict each other. Only `Instance` is ever built."""

    name: str | None = None
    """A title for the reports."""
    units: Units = Units()
    """Labels for the units that the numbers are in."""
    depots: Many[Depot] = ()
    """Several depots, in place of `depot`."""
    depot: Depot | None = None
    """Where the vehicles load. Give either this or `depots`; only `pack` needs neither."""
    customers: Many[Customer]
    """The places to deliver to, with their orders."""
    vehicle_types: Many[VehicleType]
    """The fleet."""
    pallet_types: Many[PalletType] = ()
    """The pallet of each product, on a day of pallets."""
    box_types: Many[BoxType] = ()
    """The kinds of box or carton. With neither these nor pallets, orders are weights and volumes alone."""
    travel: Travel | None = None
    """Distances and times by road. Default: straight lines, or great circles, between the places."""
    speed: Size = 1
    """Distance driven in each unit of time. A time matrix replaces it."""
    traffic: Annotated[Many[Traffic], Field(max_length=MOST_TRAFFIC)] = ()
    """The times of day in which speeds differ from the usual."""
    rounding: Literal["none", "nearest", "dimacs"] = "none"
    """How each distance is rounded: `none`, to the `nearest` whole number, or `dimacs` (down to one decimal)."""
    costs: Costs = Costs()
    """What mixed orders, lateness and uneven loads cost."""
    rules: Rules = Rules()
    """The loading rules, and whether an order may be split."""
    doubts: Doubts = ()
    """Input that is planned with, but that may well be wrong. Every summary and report shows these first."""
    printed_details: Ids = ()
    """The names of the details, beside the known ones, that drivers and customers may see. Default: none."""
    service_time: ServiceTime | None = None
    """How long stops take. Default: each takes its own `service`."""

    @field_serializer("customers", mode="wrap")
    def _with_stated_services(self, customers: Any, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Beside a `service_time`, a `service` of 0 is not the same as none. A return type would change the schema."""
        dumped = dump(customers)
        for customer, fields in zip(customers, dumped, strict=False):
            if not customer.has_service:
                fields.pop("service", None)
            elif self.service_time:
                fields["service"] = float(customer.service)
        return dumped

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and (fault := oversized(fields)):
            raise ValueError(fault)
        return fields

    @model_validator(mode="after")
    def _with_cartons_measured(self) -> Self:
        """Gives each line of cartons its weight and volume, so that whatever adds up goods need not know of types."""
        kinds = {kind.id: kind for kind in self.box_types}
        cube = volume_of_a_cube(self.units.length, self.units.volume)

        def measured(line: Goods) -> Goods:
            if line.type is None:
                return line
            kind = kinds.get(line.type)  # an unknown one is told of later
            weight, volume = (kind.weight, kind.length * kind.width * kind.height * cube) if kind else (0.0, 0.0)
            sums = {"weight": weight * line.count, "volume": volume * line.count}
            return line if (line.weight, line.volume) == tuple(sums.values()) else line.model_copy(update=sums)

        self.__dict__["customers"] = tuple(
            customer.model_copy(update={"goods": tuple(map(measured, customer.goods))})
            if any(line.type for line in customer.goods)
            else customer
            for customer in self.customers
        )
        return self

    @property
    def built_products(self) -> set[str]:
        """The products of which some line has cartons."""
        lines = (line for customer in self.customers for line in customer.goods) if self.box_types else ()
        return {line.product for line in lines if line.type}

    @property
    def has_cartons(self) -> bool:
        """Whether any are ordered, or room is kept for their overhang."""
        return bool(self.box_types and (self.built_products or any(kind.overhang for kind in self.pallet_types)))

    @property
    def cargo(self) -> Literal["pallets", "boxes", "weight"]:
        return "pallets" if self.pallet_types else "boxes" if self.box_types else "weight"

    @property
    def has_loose_boxes(self) -> bool:
        """Whether some customer gets boxes that stand beside pallets."""
        return bool(self.pallet_types and self.box_types) and any(n.count for c in self.customers for n in c.boxes)

    def volume_of(self, kind: BoxType) -> float:
        """Of one box, as `max_volume` counts it. Beside pallets, that is in the unit of the goods' volumes."""
        cube = volume_of_a_cube(self.units.length, self.units.volume) if self.pallet_types else 1.0
        return kind.length * kind.width * kind.height * cube

    @property
    def unloading(self) -> str:
        """The unloading rule in force: the default depends on the cargo."""
        return self.rules.unloading or ("straight" if self.cargo == "boxes" else "adapted")

    @property
    def places(self) -> tuple[Place, ...]:
        """The depots, then the customers: the order of the rows of a travel matrix."""
        return (*self.all_depots, *self.customers)

    @property
    def all_depots(self) -> tuple[Depot, ...]:
        """`depot` or `depots`, whichever is given. With neither, the vehicles load at one depot that is nowhere."""
        return (self.depot,) if self.depot else self.depots or (NOWHERE,)

    @property
    def has_places(self) -> bool:
        """Whether it says where anything is. A day that does not can be packed, but not routed."""
        return self.travel is not None or any(place.x is not None or place.lat is not None for place in self.places)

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

    def compartments_of(self, vehicle: VehicleType) -> Sequence[str]:
        """In a fleet where some types have a bulkhead, one without it is taken to have no cold compartment."""
        if vehicle.compartments is not None:
            return vehicle.compartments
        is_parted = vehicle.bulkhead or not any(other.bulkhead for other in self.vehicle_types)
        return COMPARTMENTS if is_parted else ("main",)

    def lateness_cost(self, customer: Customer) -> float | None:
        """The price of each unit of time past the customer's window; None if the window is hard, or there is none."""
        if not customer.all_windows:
            return None
        return self.costs.lateness if customer.lateness_cost is None else customer.lateness_cost

    @property
    def has_soft_windows(self) -> bool:
        return any(self.lateness_cost(customer) is not None for customer in self.customers)
