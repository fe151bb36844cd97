"""What is carried: the lines of an order, and the types of pallet and box."""
# mypy: disable-error-code="assignment"

from typing import Literal, Self

from pydantic import model_validator

from stowroute.instances.details import NO_DETAILS, Details
from stowroute.instances.records import Amount, Count, Flag, Id, OptionalIds, Record, Size


class Goods(Record):
    """A line of an order that travels on pallets: `count` equal items of one product."""

    product: Id
    """The product of one of the `pallet_types`."""
    count: Count
    """How many equal items."""
    volume: Amount | None = None
    """Volume of all the line's items together. Only a ready line may leave it out."""
    weight: Amount
    """Weight of all the line's items together."""
    ready: Flag = False
    """Whether each item is a built pallet that nothing is added to."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `order`, `sku` and `description`. No solver reads them."""

    @model_validator(mode="after")
    def _measurable(self) -> Self:
        if self.volume is None and not self.ready:
            raise ValueError("volume is missing; only a line of ready pallets may leave it out")
        if self.count == 0 and (self.volume or self.weight):
            raise ValueError("has a weight or a volume, but a count of 0")
        return self


class BoxLine(Record):
    """A line of an order of boxes."""

    type: Id
    """The id of one of the `box_types`."""
    count: Count
    """How many boxes."""
    kit: Id | None = None
    """A label. A customer's lines with the same label travel in whole sets. Default: none."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `order`, `sku` and `description`. No solver reads them."""


class PalletType(Record):
    """The pallet or roll-cage that one product travels on."""

    product: Id
    """The product that goes on this kind of pallet or roll-cage."""
    length: Size
    """Along the vehicle."""
    width: Size
    """Across the vehicle."""
    max_volume: Size | None = None
    """Most volume of goods on one pallet. Default: no limit."""
    max_weight: Size | None = None
    """Most weight of goods on one pallet. Default: no limit."""
    tare: Amount = 0
    """Weight of the empty pallet."""
    rotate: Flag = False
    """Whether it may stand turned by a quarter."""
    compartment: Literal["main", "front"] = "main"
    """Where it stands: `main`, or `front` for goods such as frozen ones beside the cab."""


class BoxType(Record):
    """A kind of box, with its size and what it bears."""

    id: Id
    """The name of this kind of box."""
    length: Size
    """Along the vehicle, unless it is turned."""
    width: Size
    """Across the vehicle, unless it is turned."""
    height: Size
    """As it stands upright."""
    weight: Amount
    """Weight of one box."""
    fragile: Flag = False
    """Whether only fragile boxes may rest on it."""
    bearing: Amount | None = None
    """Weight per area that its top bears. Needed where `rules.stacking` is a bearing rule."""
    rotate: Literal["upright", "fixed", "any"] = "upright"
    """How it may be turned: `upright` (on the spot), `fixed` (not at all), or `any` (onto any side)."""
    stacks_on: OptionalIds = None
    """The only box types that it may rest on; `[]` keeps it on the floor. Default: any."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `sku` and `description`. No solver reads them."""
