"""Rules between loose boxes and the pallets beside them. A box as a pallet's obstacle is in `moves`."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.floor import MAIN, Floor, bulkheads
from stowroute.validators.stack import ACROSS, ALONG
from stowroute.validators.violation import Violation


def compartment(floor: Floor) -> Iterator[Violation]:
    boxes, vehicle = floor.boxes, floor.trip.vehicle
    if boxes.boxes and "main" not in floor.trip.instance.compartments_of(vehicle):
        yield boxes.broken("compartments", 0, f"needs the main compartment, and {vehicle.id} has none")
    for _, name, end in bulkheads(floor):
        for i in np.flatnonzero((short := end - boxes.low[:, ALONG]) > TOLERANCE).tolist():
            cause = f"stands {floor.said(short[i])} too far forward to be behind the {name} compartment's bulkhead"
            yield boxes.broken("compartments", i, cause, short[i])


def beside_pallets(floor: Floor) -> Iterator[Violation]:
    """At whatever height, a box shares no floor with a pallet that is ever aboard with it."""
    boxes = floor.boxes
    is_aboard = floor.joins < boxes.stop[:, None]
    for i, j in np.argwhere(_met(floor, boxes.high[:, ALONG]) & is_aboard).tolist():
        yield boxes.broken("geometry", i, f"shares the floor of pallet {floor.ids[j]}")


def way_out(floor: Floor) -> Iterator[Violation]:
    """A box is pulled straight to the door, and is lifted over no pallet that stays aboard."""
    boxes = floor.boxes
    if floor.trip.instance.unloading != "none":
        stays = (floor.joins < boxes.stop[:, None]) & (boxes.stop[:, None] < floor.leaves) & (floor.compartment == MAIN)
        for i, j in np.argwhere(_met(floor, np.full(len(boxes.boxes), np.inf)) & stays).tolist():
            yield boxes.broken("unloading", i, f"is blocked by pallet {floor.ids[j]}, which stays aboard")


def _met(floor: Floor, ends: np.ndarray) -> np.ndarray:
    """[box, pallet]: whether the pallet is in the box's lane, between the box's front and this end."""
    low, high = floor.boxes.low, floor.boxes.high
    return floor.touched_by(low[:, ALONG], ends, low[:, ACROSS], high[:, ACROSS])
