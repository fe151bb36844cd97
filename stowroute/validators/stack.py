"""A route's boxes as arrays, and how they lie towards each other."""

from collections.abc import Container, Iterator
from functools import cached_property

import numpy as np

from stowroute.instances import wording
from stowroute.instances.limits import MOST_CONTACTS, ensure_not_past
from stowroute.instances.records import TOLERANCE
from stowroute.validators.pairs import Less, at_least, at_most, matches, more
from stowroute.validators.trip import AT_DEPOT, Trip
from stowroute.validators.violation import Violation

ALONG, ACROSS, UP = range(3)


class Stack:
    """A route's boxes of known types, in the order in which they go in. Each is aboard from `joins` to `leaves`.

    A relation such as `above` is a list of conditions for `pairs`, on how box i lies towards box j.
    """

    def __init__(self, trip: Trip, joining: Container[int] | None = None) -> None:
        """With `joining`, it has only the boxes that go in at those positions."""
        self.trip, self.rules = trip, trip.instance.rules
        lists = [(AT_DEPOT, list(trip.route.boxes or ())), *trip.collected_boxes.items()]
        lists = [(at, boxes) for at, boxes in lists if joining is None or at in joining]
        self.boxes = [box for _, boxes in lists for box in boxes if box.type in trip.box_types]
        listed = [(at, number) for at, boxes in lists for number, box in enumerate(boxes) if box.type in trip.box_types]
        self.joins, self.numbers = np.array(listed, dtype=int).reshape(-1, 2).T
        self.turn = np.arange(len(self.boxes))
        self.kinds = [trip.box_types[box.type] for box in self.boxes]
        table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in self.boxes], float).reshape(-1, 6)
        self.low, self.size = table[:, :3], table[:, 3:]
        self.high = self.low + self.size
        self.base = self.size[:, ALONG] * self.size[:, ACROSS]
        # A box without a size meets no other. The `rotation` rule reports it.
        self._inside = np.where((self.size > 2 * TOLERANCE).all(axis=1, keepdims=True), self.low + TOLERANCE, np.inf)
        # Where its customer is on the route. Nothing is asked for a stray box, which the `boxes` rule reports.
        self.stop = np.array([trip.position.get(box.customer, np.inf) for box in self.boxes], dtype=float)
        ends = np.array([trip.leaves_at(at) for at in range(len(trip.customers))] + [0], float)
        ends[ends == len(trip.customers)] = np.inf
        self.due = np.where(self.joins == AT_DEPOT, self.stop, ends[self.joins])
        self.leaves = np.where(np.isfinite(self.stop) | (self.joins > AT_DEPOT), self.due, 0)

    def overlap(self, *axes: int) -> list[Less]:
        spans = [(self._inside[:, axis], self.high[:, axis]) for axis in axes]
        return [condition for start, end in spans for condition in ((start, end), more(end, start))]

    def behind(self) -> list[Less]:
        """Box j is between box i and the door."""
        return [*self.overlap(ACROSS, UP), at_most(self.high[:, ALONG] - TOLERANCE, self.low[:, ALONG])]

    def above(self) -> list[Less]:
        return [*self.overlap(ALONG, ACROSS), at_least(self.low[:, UP], self.high[:, UP] - TOLERANCE)]

    def below(self) -> list[Less]:
        return [*self.overlap(ALONG, ACROSS), at_most(self.high[:, UP] - TOLERANCE, self.low[:, UP])]

    def rests_on(self) -> list[Less]:
        return [*self.above(), at_most(self.low[:, UP], self.high[:, UP] + TOLERANCE)]

    def carries(self) -> list[Less]:
        return [*self.below(), at_least(self.high[:, UP] + TOLERANCE, self.low[:, UP])]

    def aboard_on_entry(self) -> list[Less]:
        """Box j is aboard as box i goes in."""
        return [more(self.turn, self.turn), (self.joins, self.leaves)]

    def aboard_on_delivery(self) -> list[Less]:
        """Box j is aboard all the while that the boxes of box i's stop come out."""
        return [(self.due, self.leaves), more(self.due, self.joins)]

    def in_one_stack(self) -> list[Less]:
        """If box i rests on box j, that counts: a delivery stands without what is collected, and that on what stays."""
        if not (is_collected := self.joins != AT_DEPOT).any():
            return []
        leaves = np.minimum(self.leaves, len(self.trip.customers))
        stays = at_most(np.where(is_collected, leaves, -np.inf), leaves)
        meet = more(np.where(is_collected, self.leaves, np.inf), self.joins)
        return [meet, stays, at_least(1.0 * is_collected, 1.0 * is_collected)]

    def aboard_at_peaks(self) -> Iterator[np.ndarray]:
        """Which boxes are aboard, on each leg on which a stack may be at its heaviest."""
        if np.isinf(self.leaves[self.joins != AT_DEPOT]).all():  # without transfers, each stack is whole at once
            yield np.ones(len(self.boxes), bool)
            return
        starts = np.unique(self.joins).tolist()
        for at, following in zip(starts, [*starts[1:], None], strict=False):
            aboard = (self.joins <= at) & ((at < self.leaves) | (at == AT_DEPOT))
            if following is None or (self.leaves[aboard] <= following).any():
                yield aboard

    def shared(self, i: np.ndarray | int, j: np.ndarray | int, axis: int) -> np.ndarray:
        """The length that the two share on this axis; negative for a gap."""
        low, high = self.low[:, axis], self.high[:, axis]
        return np.minimum(high[i], high[j]) - np.maximum(low[i], low[j])

    @cached_property
    def contacts(self) -> "Contacts":
        return Contacts(self)

    def name(self, i: int) -> str:
        box, number = self.boxes[i], self.numbers[i] + 1
        if self.joins[i] == AT_DEPOT:
            return f"box {number} ({box.type} for customer {box.customer})"
        return f"collected box {number} ({box.type} from customer {self.trip.customers[self.joins[i]].id})"

    def said(self, value: float, measure: str = "length") -> str:
        return wording.amount(self.trip.instance, value, measure)

    def broken(self, rule: str, i: int, cause: str, amount: float | None = None) -> Violation:
        number = int(self.numbers[i]) if self.joins[i] == AT_DEPOT else None
        return self.trip.broken(rule, f"{self.name(i)} {cause}", amount, customer=self.boxes[i].customer, box=number)


class Contacts:
    """Each place where a box, `upper`, rests on another, `lower`. They are in order of the upper box."""

    def __init__(self, stack: Stack) -> None:
        batches, count = [np.zeros((2, 0), np.int32)], 0
        for batch in matches([*stack.rests_on(), *stack.in_one_stack()]):
            batches.append(np.array(batch, np.int32))
            count += len(batch[0])
            ensure_not_past(count, MOST_CONTACTS, "places in one hold where a box rests on another")
        pairs = np.concatenate(batches, axis=1)
        self.upper, self.lower = pairs[:, np.argsort(pairs[0], kind="stable")]
        self.area = stack.shared(self.upper, self.lower, ALONG) * stack.shared(self.upper, self.lower, ACROSS)
        self.resting = np.bincount(self.upper, self.area, len(stack.boxes))
        """The area on which each box rests."""
        self._starts = np.searchsorted(self.upper, np.arange(len(stack.boxes) + 1)).tolist()
        self.upwards: list[int] = np.argsort(stack.low[:, UP], kind="stable").tolist()
        """The boxes, each after those that it rests on."""

    def under(self, i: int) -> slice:
        """The contacts on which box i rests."""
        return slice(self._starts[i], self._starts[i + 1])

    def where(self, chosen: np.ndarray) -> Iterator[tuple[int, int]]:
        """The upper and the lower box of the chosen contacts."""
        return ((int(self.upper[at]), int(self.lower[at])) for at in np.flatnonzero(chosen))

    def one_on(self, j: int) -> int:
        """The first box that rests on box j."""
        return int(self.upper[(self.lower == j).argmax()])
