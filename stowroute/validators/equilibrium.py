"""The rule that no box tips: on every leg, upward forces at the contacts can balance each box.

A linear program decides that (`forces.py`), but few boxes need it. Forces add up, so a box whose own weight can reach
the floor with no help from any other weight is never at fault. Only the stacks of the other boxes are solved.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.forces import unbalanced
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.violation import Violation

Point = tuple[float, float]
Polygon = list[Point]  # convex and anticlockwise
Links = dict[int, list[int]]
ALL_CORNERS = 0b1111
FIRST_TRIED = 8  # boxes from the top of a doubtful stack
ROUNDING = TOLERANCE / 1000  # by which a middle that is on the edge of a footing may seem to lie outside


def equilibrium(stack: Stack) -> Iterator[Violation]:
    for box, leg in tipping(stack):
        cause = f"tips {stack.trip.leg_name(leg)}: no upward forces at its contacts can balance it"
        yield stack.broken("stability", box, cause)


def tipping(stack: Stack) -> Iterator[tuple[int, int]]:
    """One box of each stack that cannot be balanced, with the first leg on which it cannot."""
    if not stack.rules.needs_equilibrium or not any(kind.weight for kind in stack.kinds):
        return
    last = len(stack.trip.customers)
    first_leg = stack.joins + 1
    last_leg = np.minimum(stack.due, last)
    solid, doubtful = _sorted_out(stack, first_leg, last_leg)
    if not doubtful:
        return
    stacks, at_fault = _Stacks(stack, solid), set[int]()
    for leg in range(last + 1):
        stacks.aboard = (first_leg <= leg) & (leg <= last_leg)
        waiting = {box for box in doubtful if stacks.aboard[box]} - at_fault
        while waiting:
            whole = stacks.reached([min(waiting)], stacks.bearers, stacks.riders)
            if (worst := stacks.worst(whole, whole & waiting)) is not None:
                if worst not in at_fault:
                    yield worst, leg
                at_fault |= whole
            waiting -= whole


class _Stacks:
    """The boxes that are not as good as floor, on one leg after another."""

    def __init__(self, stack: Stack, solid: np.ndarray) -> None:
        self._stack, self._balanced = stack, set[tuple[object, ...]]()
        self.aboard = np.ones(len(solid), bool)
        self.bearers: Links = defaultdict(list)
        self.riders: Links = defaultdict(list)
        for upper, lower in stack.contacts.where(~solid[stack.contacts.lower]):
            self.bearers[upper].append(lower)
            self.riders[lower].append(upper)

    def reached(self, boxes: Iterable[int], *ways: Links) -> set[int]:
        found = set(waiting := list(boxes))
        while waiting:
            box = waiting.pop()
            waiting += (new := {other for way in ways for other in way[box] if self.aboard[other]} - found)
            found |= new
        return found

    def worst(self, whole: set[int], doubtful: set[int]) -> int | None:
        """A box that tips, of a stack that touches no other. Smaller programs mostly settle it."""
        needed, count = self.reached(doubtful, self.bearers), FIRST_TRIED
        downwards = sorted(needed, key=lambda box: (-self._stack.low[box, UP], box))
        while count < len(needed):  # what tips although all beneath it is taken for floor, tips
            if (worst := self._unbalanced(self.reached(downwards[:count], self.riders))) is not None:
                return worst
            count *= 4
        # What stands although nothing else holds it down, stands.
        return None if self._unbalanced(needed) is None else self._unbalanced(whole)

    def _unbalanced(self, boxes: set[int]) -> int | None:
        contacts = self._stack.contacts
        beneath = {box: contacts.lower[contacts.under(box)] for box in sorted(boxes)}
        resting = {box: tuple(lower[self.aboard[lower]].tolist()) for box, lower in beneath.items()}
        if (question := tuple(resting.items())) in self._balanced:
            return None
        if (worst := unbalanced(self._stack, resting)) is None:
            self._balanced.add(question)
        return worst


def _sorted_out(stack: Stack, first_leg: np.ndarray, last_leg: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Which boxes are as good as floor; and those whose own weight may not reach it without help.

    A box can pass down any force that acts in its *footing*: the convex hull of the places where it rests on the
    footings of boxes that are aboard as long as it is. It is as good as floor if all those are, and lie under all its
    corners.
    """
    contacts = stack.contacts
    upper, lower = contacts.upper, contacts.lower
    stays = (first_leg[lower] <= first_leg[upper]) & (last_leg[lower] >= last_leg[upper])
    corners = _corners_carried(stack) * stays
    solid = stack.low[:, UP] <= TOLERANCE
    is_whole = solid.copy()  # whether its footing is all of its base
    low, high = stack.low[:, :UP].tolist(), stack.high[:, :UP].tolist()
    footings: dict[int, Polygon] = {}
    doubtful = []
    for i in (i for i in contacts.upwards if not solid[i]):
        bearers = lower[under := contacts.under(i)]
        if np.bitwise_or.reduce(corners[under] * is_whole[bearers]) == ALL_CORNERS:
            is_whole[i], solid[i] = True, solid[bearers].all()
            continue
        places = (_rectangle(low[j], high[j]) if is_whole[j] else footings.get(j, []) for j in bearers[stays[under]])
        footings[i] = _hull(point for place in places for point in _clipped(place, low[i], high[i]))
        middle = (low[i][ALONG] + high[i][ALONG]) / 2, (low[i][ACROSS] + high[i][ACROSS]) / 2
        if stack.kinds[i].weight and not _contains(footings[i], middle):
            doubtful.append(i)
    return solid, doubtful


def _corners_carried(stack: Stack) -> np.ndarray:
    """By contact: a bit for each corner of the upper box that is over the lower."""
    upper, lower = stack.contacts.upper, stack.contacts.lower
    along, across = (
        (stack.low[lower, axis] <= stack.low[upper, axis] + TOLERANCE).astype(np.uint8)
        | (stack.high[lower, axis] >= stack.high[upper, axis] - TOLERANCE).astype(np.uint8) << bit
        for axis, bit in ((ALONG, 1), (ACROSS, 2))
    )
    return along * across


def _rectangle(low: list[float], high: list[float]) -> Polygon:
    (x, y), (far, right) = low, high
    return [(x, y), (far, y), (far, right), (x, right)]


def _clipped(polygon: Polygon, low: list[float], high: list[float]) -> Polygon:
    """Its part within a rectangle (Sutherland and Hodgman)."""
    for axis in (ALONG, ACROSS):
        for edge, inwards in ((low[axis], 1), (high[axis], -1)):
            kept = []
            for a, b in pairwise(polygon + polygon[:1]):
                depth, next_depth = (a[axis] - edge) * inwards, (b[axis] - edge) * inwards
                if depth >= 0:
                    kept.append(a)
                if depth * next_depth < 0:
                    other = a[1 - axis] + (b[1 - axis] - a[1 - axis]) * depth / (depth - next_depth)
                    kept.append((other, edge) if axis else (edge, other))
            polygon = kept
    return polygon


def _turn(a: Point, b: Point, c: Point) -> float:
    """Above 0 if `c` is to the left of the way from `a` to `b`."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _hull(points: Iterable[Point]) -> Polygon:
    """By Andrew's monotone chain."""
    ordered, hull = sorted(set(points)), []
    for side in (ordered, ordered[::-1]):
        chain: Polygon = []
        for point in side:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        hull += chain[:-1]
    return hull


def _contains(polygon: Polygon, point: Point) -> bool:
    return len(polygon) > 2 and all(
        _turn(a, b, point) >= -ROUNDING * math.dist(a, b) for a, b in pairwise(polygon + polygon[:1])
    )
