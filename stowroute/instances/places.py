"""Where vehicles go: depots and customers."""
# mypy: disable-error-code="assignment"

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stowroute.instances.cargo import BoxLine, Collection, Goods, ListedLine
from stowroute.instances.details import NO_DETAILS, Details
from stowroute.instances.limits import MOST_WINDOWS
from stowroute.instances.records import (
    Amount,
    Converted,
    Count,
    Id,
    Ids,
    Many,
    Number,
    OptionalIds,
    OptionalWindow,
    Record,
    Span,
)

TIES = ("together_with", "before")  # the fields that put customers on one route

_Windows = Annotated[tuple[Span, ...], Field(fail_fast=True, min_length=1, max_length=MOST_WINDOWS)]


class Place(Record):
    """What depots and customers share. Beside travel matrices, a position is optional and serves only the map."""

    x: Number | None = None
    """Position east on a flat map. Give `x` and `y`, or `lat` and `lon`, or a distance matrix."""
    y: Number | None = None
    """Position north on a flat map."""
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Latitude in degrees, such as 51.4545."""
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Longitude in degrees, such as -2.5879."""
    window: OptionalWindow = None
    """The hours in which it is open. Default: any time."""

    @model_validator(mode="after")
    def _whole_pairs(self) -> Self:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"has only one of {first} and {second}")
        if self.x is not None and self.lat is not None:
            raise ValueError("has both x/y and lat/lon; give one pair")
        return self


class Depot(Place):
    """A place where vehicles load."""

    window: OptionalWindow = None
    """Every departure from the depot, and every arrival at it, lies within this window. Default: any time."""
    id: Id = "depot"
    """The depot's name."""


class Customer(Place):
    """A place to deliver to, with its order: `goods`, `boxes`, or a bare `weight` and `volume`."""

    window: OptionalWindow = None
    """Service starts within this window. Default: any time."""
    id: Id
    """The customer's name or number. Each is listed once."""
    service: Amount = 0
    """Time spent at the stop. Default: by the day's `service_time`, or else 0."""
    goods: Many[Goods] = ()
    """The order, on a day with `pallet_types`."""
    boxes: Many[BoxLine] = ()
    """The order, on a day with `box_types`."""
    weight: Amount | None = None
    """Weight of the whole order. With boxes, leave it out to add up their weights."""
    vehicle_types: OptionalIds = None
    """The only vehicle types that may come. Default: any."""
    apart_from: Ids = ()
    """Customers that may not share its vehicle."""
    lateness_cost: Amount | None = None
    """Price of each unit of time after its window. Default: as `costs.lateness`."""
    latest: Amount | None = None
    """Where lateness has a price: service must start by this time all the same."""
    windows: Converted[_Windows | None, Sequence[Sequence[float]] | None] = None
    """In place of one window: service starts within one of these. If they are soft, only the last may be overrun."""
    release: Amount | None = None
    """The route that carries its goods leaves no earlier than this. Default: any time."""
    depots: OptionalIds = None
    """Ids of the depots that hold its goods. Default: all."""
    needs: Ids = ()
    """Only a vehicle with all of these `features` serves it."""
    priority: Count = 0
    """A whole number. Where not all can be served, no number of lower customers outweighs one higher."""
    skip_cost: Amount | None = None
    """It may be left out at this price, say for a carrier. Default: it must be served."""
    volume: Amount | None = None
    """Volume of the whole order, on a day without pallets or boxes."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `name`, `address`, `postcode`, `phone` and `notes`. No solver reads them."""
    collect: Collection | None = None
    """What comes aboard here. It may be all that the customer has."""
    vehicle: Id | None = None
    """The name of the only vehicle that may serve it. Default: any."""
    usual_vehicle: Id | None = None
    """The name of its usual vehicle. A visit by any other costs `costs.moved_stop`."""
    position: Literal["first", "last"] | None = None
    """Its place on its route: `first` or `last`. Default: anywhere."""
    together_with: OptionalIds = None
    """Customers that are on its route, if it and they are served."""
    before: OptionalIds = None
    """Customers that are on its route and come after it, if it and they are served."""
    site: Id | None = None
    """A label that the accounts at one address share. Default: it is a site of its own."""
    lines: Converted[tuple[ListedLine, ...] | None, Sequence[ListedLine] | None] = None
    """On a day of weights: what its order is made of, for the reports. Only `weight` and `volume` are planned with."""

    @property
    def has_service(self) -> bool:
        """Whether it states its own `service`, even if that is 0."""
        return bool(self.service) or "service" in self.model_fields_set

    @property
    def receiver(self) -> str | None:
        """Of its transfer."""
        return self.collect.to if self.collect else None

    @property
    def comes_before(self) -> tuple[str, ...]:
        """By `before`, and by its transfer."""
        return (self.before or ()) + ((self.receiver,) if self.receiver else ())

    @property
    def tied_to(self) -> tuple[str, ...]:
        return (self.together_with or ()) + self.comes_before

    @property
    def all_windows(self) -> tuple[tuple[float, float], ...]:
        """`window` or `windows`, the earliest first; none if service may start at any time."""
        return (self.window,) if self.window else tuple(sorted(self.windows or ()))
