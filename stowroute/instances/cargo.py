"""What is carried: the lines of an order, and the types of pallet and box."""
# mypy: disable-error-code="assignment"

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from stowroute.instances.details import NO_DETAILS, Details
from stowroute.instances.records import Amount, Converted, Count, Flag, Id, Many, OptionalIds, Record, Size

Compartment = Literal["front", "middle", "main"]
COMPARTMENTS: tuple[Compartment, ...] = ("front", "middle", "main")  # from the cab to the rear door
Edge = Literal["length", "width", "height"]
_Edges = Annotated[tuple[Edge, ...], Field(min_length=1, max_length=3)]


class Goods(Record):
    """A line of an order that travels on pallets: `count` equal items of one product.

    In an `Instance`, a line of cartons has the `weight` and `volume` that follow from its `type`.
    """

    product: Id
    """The product of one of the `pallet_types`."""
    count: Count
    """How many equal items."""
    volume: Amount | None = None
    """Volume of all the line's items together. Only a ready line, or one with a `type`, may leave it out."""
    weight: Amount = Field(default_factory=lambda: math.nan)
    """Weight of all the line's items together."""
    ready: Flag = False
    """Whether each item is a built pallet that nothing is added to."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `order`, `sku` and `description`. No solver reads them."""
    type: Id | None = None
    """In place of `volume` and `weight`: the items are cartons of this one of the `box_types`."""

    @model_validator(mode="before")
    @classmethod
    def _measured_once(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and fields.get("type") is not None:
            for name in (name for name in ("weight", "volume") if fields.get(name) is not None):
                raise ValueError(f"has both type and {name}; cartons take their {name} from box_types")
        return fields

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Without what follows from `type`. A return type would change the schema."""
        fields = dump(self)
        for name in ("weight", "volume") if self.type else ("type",):
            fields.pop(name, None)
        return fields

    @model_validator(mode="after")
    def _measurable(self) -> Self:
        if self.type:
            if self.ready:
                raise ValueError("has both type and ready; a ready pallet's cartons are not planned")
            return self
        if math.isnan(self.weight):
            raise ValueError("weight is missing; only a line of cartons with a type may leave it out")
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


class ListedLine(Record):
    """A line of an order on a day of weights. The reports list it, and no solver reads it."""

    product: Id | None = None
    """The kind of goods, such as chilled."""
    count: Amount | None = None
    """How many items."""
    weight: Amount | None = None
    """The line's part of the customer's weight."""
    volume: Amount | None = None
    """The line's part of the customer's volume."""
    collect: Flag = False
    """Whether the line is collected, and not delivered."""
    details: Details = NO_DETAILS
    """Texts for the reports, such as `order`, `sku` and `description`."""


class Collection(Record):
    """What comes aboard at a customer's, after its deliveries are off. With `to`, it is a transfer."""

    weight: Amount | None = None
    """Weight of what is collected and takes no floor, such as folded cages. It adds to that of `goods` or `boxes`."""
    volume: Amount | None = None
    """Volume of what is collected and takes no floor."""
    goods: Many[Goods] = ()
    """Ready pallets to collect, on a day with `pallet_types`."""
    boxes: Many[BoxLine] = ()
    """Boxes to collect, on a day with `box_types`."""
    to: Id | None = None
    """The id of the customer at whose stop it comes off, later on the same route. Default: it stays to the end."""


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
    compartment: Compartment = "main"
    """Where it stands: `main`, `front` for goods such as frozen ones beside the cab, or `middle` between the two."""
    max_stack: Annotated[Count, Field(ge=1)] = 1
    """How many of these pallets may stand squarely on each other."""
    height: Size | None = None
    """Height of one pallet with its goods. With the vehicle's, it limits a stack. Default: only `max_stack` does."""
    max_height: Size | None = None
    """How high cartons may be built above the deck. A product whose lines have a `type` needs it."""
    overhang: Amount = 0
    """How far cartons may stand out on each side of the deck. That much floor is kept free around the pallet."""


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
    vertical: Converted[_Edges | None, Sequence[Edge] | None] = None
    """In place of `rotate`: which of `length`, `width` and `height` may stand vertical. It still turns on the floor."""
    max_top_load: Amount | None = None
    """Most weight that it carries, with all that is passed down to it. 0 means nothing on top. Default: no limit."""

    @model_validator(mode="after")
    def _one_way_to_turn(self) -> Self:
        if self.vertical and self.rotate != "upright":
            raise ValueError("has both rotate and vertical; give one of them")
        if self.vertical and len(set(self.vertical)) < len(self.vertical):
            raise ValueError(f"lists {max(self.vertical, key=self.vertical.count)} more than once in vertical")
        return self

    @property
    def standing_edges(self) -> tuple[Edge, ...]:
        """The edges that may be vertical, by `vertical` or by `rotate`."""
        return self.vertical or (("height", "width", "length") if self.rotate == "any" else ("height",))
