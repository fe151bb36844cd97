"""Loose boxes as the floor sees them."""

from stowroute.instances.instance import BoxType, PalletType
from stowroute.instances.plan import Box


class Pile(PalletType):
    """A loose box, or several of one customer's on each other. It stands like a ready pallet, but never slides."""

    boxes: tuple[Box, ...]
    """In loading order, placed from its corner. They name no customer."""
    box_types: tuple[BoxType, ...]
    """Of each of those."""
