"""Loose boxes as the floor sees them."""

from stowroute.instances.instance import BoxType, PalletType


class Pile(PalletType):
    """A loose box, or several of one customer's on each other. It stands like a ready pallet, but never slides."""

    box_types: tuple[BoxType, ...]
    """Those in it."""
