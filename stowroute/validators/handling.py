"""Rules on getting boxes in and out: the way to the door, reach and lifting."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over
from stowroute.validators.pairs import Less, by_first, each_match, more
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.trip import AT_DEPOT
from stowroute.validators.violation import Violation


def unloading(stack: Stack) -> Iterator[Violation]:
    for i, j in _in_the_way(stack, stack.aboard_on_delivery()):
        whose = " of a later stop" if stack.joins[j] == AT_DEPOT else ""
        yield stack.broken("unloading", i, f"is blocked by {stack.name(j)}{whose}")


def way_in(stack: Stack) -> Iterator[Violation]:
    """A collected box goes in as a delivered one comes out."""
    if stack.trip.collected_boxes:
        for i, j in _in_the_way(stack, [*stack.aboard_on_entry(), _is_collected(stack)]):
            yield stack.broken("collect", i, f"cannot go in past {stack.name(j)}")


def _in_the_way(stack: Stack, aboard: list[Less]) -> Iterator[tuple[int, int]]:
    if (rule := stack.trip.instance.unloading) != "none":
        yield from each_match([*aboard, *stack.behind()])
        yield from each_match([*aboard, *(stack.carries() if rule == "manual" else stack.below())])


def on_what_stays(stack: Stack) -> Iterator[Violation]:
    """A collected box rests on none that comes off before it."""
    if stack.trip.collected_boxes:
        together = [(stack.joins, stack.leaves), more(stack.leaves, stack.leaves)]
        for i, j in each_match([*stack.rests_on(), *together, _is_collected(stack)]):
            when = "is still to be delivered" if np.isinf(stack.leaves[i]) else "comes off sooner"
            yield stack.broken("collect", i, f"rests on {stack.name(j)}, which {when}")


def _is_collected(stack: Stack) -> Less:
    return stack.joins == AT_DEPOT, np.ones(len(stack.boxes))


def reach(stack: Stack) -> Iterator[Violation]:
    """The driver stands at the door's end of the boxes in the same lane that stay aboard."""
    if (most := stack.rules.reach) is not None:
        for i, j, behind in _out_of_reach(stack, stack.aboard_on_delivery(), most):
            cause = f"lies behind {stack.name(j)}, {over(stack.trip.instance, behind, most, 'length', 'reach')}"
            yield stack.broken("reach", i, cause, behind - most)


def loading_reach(stack: Stack) -> Iterator[Violation]:
    """The loader stands at the door's end of the boxes in the same lane that are already aboard."""
    if (most := stack.rules.loading_reach) is not None:
        for i, j, behind in _out_of_reach(stack, stack.aboard_on_entry(), most):
            cause = f"goes behind {stack.name(j)}, {over(stack.trip.instance, behind, most, 'length', 'reach')}"
            yield stack.broken("loading_reach", i, cause, behind - most)


def _out_of_reach(stack: Stack, aboard: list[Less], most: float) -> Iterator[tuple[int, int, float]]:
    """Each box that is too far in, with the box that keeps one furthest from it, and how far that is."""
    end = stack.high[:, ALONG]
    for i, others in by_first([*aboard, *stack.overlap(ACROSS), (end + most + TOLERANCE, end)]):
        j = int(others[end[others].argmax()])
        yield i, j, end[j] - end[i]


def lift(stack: Stack) -> Iterator[Violation]:
    if (limit := stack.rules.lift) is None:
        return
    weight, base = np.array([kind.weight for kind in stack.kinds], float), stack.low[:, UP]
    for i in np.flatnonzero((weight > limit.weight + TOLERANCE) & (base > limit.height + TOLERANCE)).tolist():
        excess = over(stack.trip.instance, base[i], limit.height, "length")
        cause = f"is lifted {excess} for a box that weighs more than {stack.said(limit.weight, 'weight')}"
        yield stack.broken("lift", i, cause, base[i] - limit.height)
