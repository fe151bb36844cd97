"""One day's problem, checked as a whole. The records that it is made of can be imported from here too."""

from collections.abc import Sequence
from typing import Self

from stowroute.errors import InputError, warn
from stowroute.instances import display
from stowroute.instances.cargo import BoxLine, BoxType, Collection, Goods, ListedLine, PalletType
from stowroute.instances.consistency import contradictions, missing_places
from stowroute.instances.day import Day
from stowroute.instances.doubts import MOST_DOUBTS, MOST_LISTED, NO_SPEED, OF_THE_DATA, Doubt, listed
from stowroute.instances.fleet import Break, Rest, VehicleType
from stowroute.instances.places import Customer, Depot, Place
from stowroute.instances.plausibility import implausible
from stowroute.instances.settings import Costs, Lift, Matrix, Rules, ServiceTime, Traffic, Travel, Units

__all__ = [
    "BoxLine",
    "BoxType",
    "Break",
    "Collection",
    "Costs",
    "Customer",
    "Depot",
    "Goods",
    "Instance",
    "Lift",
    "ListedLine",
    "Matrix",
    "PalletType",
    "Place",
    "Rest",
    "Rules",
    "ServiceTime",
    "Traffic",
    "Travel",
    "Units",
    "VehicleType",
]


class Instance(Day):
    """One day's problem. Immutable; invalid data raises `InputError` at construction."""

    def with_doubts(self, kinds: Sequence[str], found: Sequence[Doubt], source: object = None) -> Self:
        """After a look for these `kinds` of doubt: what it found is warned of, and replaces any earlier look's."""
        for line in listed(found):
            warn(line, source)
        answered = {*kinds, *([NO_SPEED] if self.travel and self.travel.time else [])}
        kept = (doubt for doubt in self.doubts if doubt.kind not in answered and doubt not in found[:MOST_LISTED])
        return self.model_copy(update={"doubts": (*kept, *found)[:MOST_DOUBTS]})

    def looked_over(self, source: object = None) -> Self:
        """With the doubts that follow from its own data, such as a van that is 30 m long."""
        return self.with_doubts(OF_THE_DATA, implausible(self), source)

    def for_routing(self) -> Self:
        """The day itself, which must have places: all work with routes starts here."""
        if not self.has_places:
            hint = ". To load vehicles without routing them, use pack, which needs no places"
            raise InputError(next(missing_places(self)) + hint * (self.cargo != "weight"))
        return self

    def as_stored(self) -> Self:
        """Without the doubts that `looked_over` would find again."""
        return self.model_copy(update={"doubts": tuple(d for d in self.doubts if d.kind not in OF_THE_DATA)})

    def __eq__(self, other: object) -> bool:
        """A day is the same before and after it is looked over."""
        return isinstance(other, Instance) and self.as_stored().__dict__ == other.as_stored().__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.as_stored().__dict__.values()))

    def _repr_html_(self) -> str:
        return display.draw("instance_html", self)

    def contradictions(self) -> list[str]:
        return contradictions(self)
