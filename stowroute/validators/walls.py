"""The loading pattern of Rajaei, Moslehi and Reisi-Nafchi (2022): walls of stacks, one behind another."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.trip import AT_DEPOT
from stowroute.validators.violation import Violation


def walls(stack: Stack) -> Iterator[Violation]:
    """The deliveries have walls of their own. So has each transfer, and so has all that stays to the end."""
    if stack.rules.pattern != "walls":
        return
    trip = stack.trip
    staying = [at for at in trip.collected_boxes if trip.leaves_at(at) == len(trip.customers)]
    loads = [[AT_DEPOT], staying, *([at] for at in trip.collected_boxes if at not in staying)]
    yield from _plain_stacks(stack)
    for load in (Stack(trip, joining) for joining in loads) if trip.collected_boxes else [stack]:
        if load.boxes:
            yield from _in_walls(load)


def _plain_stacks(stack: Stack) -> Iterator[Violation]:
    upper, lower = stack.contacts.upper, stack.contacts.lower
    along, across = (
        stack.shared(upper, lower, axis) >= stack.size[upper, axis] - TOLERANCE for axis in (ALONG, ACROSS)
    )
    on_one = np.bincount(upper[along & across], minlength=len(stack.boxes)) > 0
    for i in np.flatnonzero((stack.low[:, UP] > TOLERANCE) & ~on_one).tolist():
        yield stack.broken("pattern", i, "does not rest wholly on one box")


def _in_walls(stack: Stack) -> Iterator[Violation]:
    """Boxes that overlap along the vehicle, directly or through others, are one wall."""
    order = np.argsort(stack.low[:, ALONG], kind="stable")
    low, high, length = (side[order, ALONG] for side in (stack.low, stack.high, stack.size))
    opens_wall = np.append(True, low[1:] >= np.maximum.accumulate(high)[:-1] - TOLERANCE)
    starts = np.flatnonzero(opens_wall)
    too_deep = np.maximum.reduceat(high, starts) - low[starts] > np.maximum.reduceat(length, starts) + TOLERANCE
    for i in np.minimum.reduceat(order, starts)[too_deep].tolist():
        yield stack.broken("pattern", i, "is in a wall that is deeper than its deepest stack")
    by_stop = np.argsort(stack.stop[order], kind="stable")
    stop, wall = stack.stop[order][by_stop], opens_wall.cumsum()[by_stop]
    for parted in np.unique(stop[1:][(np.diff(stop) == 0) & (np.diff(wall) > 1)]):
        first = int((stack.stop == parted).argmax())
        yield stack.broken("pattern", first, "is of a customer whose boxes are not in adjoining walls")
