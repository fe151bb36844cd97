"""The rule that a piece passes the door, in some turn that its type allows. Stacks are made inside the vehicle."""

import math
from collections.abc import Iterator
from itertools import chain

from stowroute.instances.instance import BoxType, PalletType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount
from stowroute.validators.trip import Trip
from stowroute.validators.violation import Violation

Face = tuple[float, float]  # how wide and how high a piece is as it goes through


def doors(trip: Trip) -> Iterator[Violation]:
    """Names the first piece of each type."""
    width, height = trip.vehicle.door_width or math.inf, trip.vehicle.door_height or math.inf
    if min(width, height) == math.inf:
        return
    faces: dict[str, list[Face]] = {}
    for pallet in chain(trip.route.pallets or (), *trip.collected_pallets.values()):
        if pallet.product in trip.pallet_types:
            faces[f"a pallet of {pallet.product}"] = _of_a_pallet(trip.pallet_types[pallet.product])
    for name in dict.fromkeys(box.type for box in chain(trip.route.boxes or (), *trip.collected_boxes.values())):
        if name in trip.box_types:
            faces[f"a box of type {name}"] = _of_a_box(trip.box_types[name])
    for piece, own in faces.items():
        excess, too = min(max((across - width, "wide"), (up - height, "high")) for across, up in own)
        if excess > TOLERANCE:
            by = amount(trip.instance, excess, "length")
            yield trip.broken(
                "door", f"{piece} passes the door in no allowed turn: at best it is {by} too {too}", excess
            )


def _of_a_pallet(kind: PalletType) -> list[Face]:
    sides = (kind.width, kind.length) if kind.rotate else (kind.width,)
    return [(side + 2 * kind.overhang, kind.height or 0) for side in sides]


def _of_a_box(kind: BoxType) -> list[Face]:
    if kind.rotate == "fixed":
        return [(kind.width, kind.height)]
    edges = {"length": kind.length, "width": kind.width, "height": kind.height}
    return [(edges[across], edges[up]) for up in kind.standing_edges for across in edges if across != up]
