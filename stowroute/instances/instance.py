"""One day's problem, checked as a whole. The records that it is made of can be imported from here too."""

from collections.abc import Collection, Sequence
from typing import Self

from stowroute.errors import warn
from stowroute.instances.cargo import BoxLine, BoxType, Goods, PalletType
from stowroute.instances.consistency import contradictions
from stowroute.instances.day import Day
from stowroute.instances.doubts import Doubt, listed
from stowroute.instances.fleet import Break, Rest, VehicleType
from stowroute.instances.places import Customer, Depot, Place
from stowroute.instances.settings import Costs, Matrix, Rules, Traffic, Travel, Units

__all__ = [
    "BoxLine",
    "BoxType",
    "Break",
    "Costs",
    "Customer",
    "Depot",
    "Goods",
    "Instance",
    "Matrix",
    "PalletType",
    "Place",
    "Rest",
    "Rules",
    "Traffic",
    "Travel",
    "Units",
    "VehicleType",
]


class Instance(Day):
    """One day's problem. Immutable; invalid data raises `InputError` at construction."""

    def with_doubts(self, kinds: Collection[str], found: Sequence[Doubt], source: object = None) -> Self:
        """After a look for these `kinds` of doubt: what it found is warned of, and replaces any earlier look's."""
        for line in listed(found):
            warn(line, source)
        kept = (doubt for doubt in self.doubts if doubt.kind not in kinds)
        return self.model_copy(update={"doubts": (*kept, *found)})

    def contradictions(self) -> list[str]:
        return contradictions(self)
