"""The loading pattern of Rajaei, Moslehi and Reisi-Nafchi (2022): walls of stacks, one behind another."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.stack import Stack
from stowroute.validators.violation import Violation


def walls(stack: Stack) -> Iterator[Violation]:
    """Boxes that overlap along the vehicle, directly or through others, are one wall."""
    if stack.trip.instance.rules.pattern != "walls" or not stack.boxes:
        return
    within = [stack.shared[axis] >= stack.size[:, axis, None] - TOLERANCE for axis in (0, 1)]
    on_one = (stack.rests_on & within[0] & within[1]).any(axis=1)
    for i in np.flatnonzero((stack.low[:, 2] > TOLERANCE) & ~on_one).tolist():
        yield stack.broken("pattern", i, "does not rest wholly on one box")
    order = np.argsort(stack.low[:, 0], kind="stable")
    ends = np.maximum.accumulate(stack.high[order, 0])
    wall = np.zeros(len(order), int)
    wall[order[1:]] = np.cumsum(stack.low[order[1:], 0] >= ends[:-1] - TOLERANCE)
    for number in range(wall.max() + 1):
        own = np.flatnonzero(wall == number)
        if stack.high[own, 0].max() - stack.low[own, 0].min() > stack.size[own, 0].max() + TOLERANCE:
            yield stack.broken("pattern", int(own[0]), "is in a wall that is deeper than its deepest stack")
    for stop in np.unique(stack.stop[np.isfinite(stack.stop)]):
        own = np.flatnonzero(stack.stop == stop)
        if np.ptp(wall[own]) >= len(np.unique(wall[own])):
            yield stack.broken("pattern", int(own[0]), "is of a customer whose boxes are not in adjoining walls")
