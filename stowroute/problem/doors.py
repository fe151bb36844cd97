"""What passes a vehicle's door, in some turn that it allows. It need not stand in the hold in that turn."""

from collections.abc import Iterable
from itertools import permutations

from stowroute.instances.instance import BoxType, Instance, PalletType, VehicleType
from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import amount, sizes
from stowroute.problem.piles import Pile
from stowroute.problem.rows import limit


def box_turns(kind: BoxType) -> list[tuple[float, ...]]:
    """Along, across and up."""
    if kind.rotate == "fixed":
        return [(kind.length, kind.width, kind.height)]
    turns = (edges for edges in permutations(("length", "width", "height")) if edges[2] in kind.standing_edges)
    return [tuple(getattr(kind, edge) for edge in edges) for edges in turns]


def box_passes(kind: BoxType, vehicle: VehicleType) -> bool:
    if not (vehicle.door_width or vehicle.door_height):
        return True
    return any(_passes(across, up, vehicle) for _, across, up in box_turns(kind))


def pallet_passes(kind: PalletType, vehicle: VehicleType) -> bool:
    """A stack is made inside the vehicle, and so is a pile."""
    if isinstance(kind, Pile):
        return all(box_passes(own, vehicle) for own in kind.box_types)
    across = min(kind.length, kind.width) if kind.rotate else kind.width
    return _passes(across + 2 * kind.overhang, kind.height or 0, vehicle)


def _passes(across: float, up: float, vehicle: VehicleType) -> bool:
    return across <= limit(vehicle.door_width) + TOLERANCE and up <= limit(vehicle.door_height) + TOLERANCE


def too_large_for_the_door(instance: Instance, kind: BoxType | PalletType, vehicle: VehicleType) -> str | None:
    """A sentence if it does not pass."""
    if box_passes(kind, vehicle) if isinstance(kind, BoxType) else pallet_passes(kind, vehicle):
        return None
    sides: Iterable[float] = filter(None, (kind.length, kind.width, kind.height))
    name = f"box type {kind.id}" if isinstance(kind, BoxType) else f"a {kind.product} pallet"
    opening = ((vehicle.door_width, "wide"), (vehicle.door_height, "high"))
    door = " and ".join(f"{amount(instance, side, 'length')} {word}" for side, word in opening if side)
    return f"{name}, {sizes(instance, *sides)}, passes the door, which is {door}, in no allowed turn"
