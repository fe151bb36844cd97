"""Rules on the load per area that a box's top bears (Krebs, Ehmke and Koch 2021, section 4.3.2)."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.stack import Stack
from stowroute.validators.violation import Violation


def complete(stack: Stack) -> Iterator[Violation]:
    """From the top down, each box spreads its own weight and all that it carries evenly over the area it rests on."""
    if stack.trip.instance.rules.stacking != "bearing":
        return
    load, resting = np.array([kind.weight for kind in stack.kinds], float), stack.contact.sum(axis=1)
    pressure = np.zeros(len(load))
    for i in np.argsort(-stack.low[:, 2]):
        if resting[i] > 0:
            pressure[i] = load[i] / resting[i]
            load += pressure[i] * stack.contact[i]
    yield from _crushed(stack, (pressure[:, None] * stack.rests_on).max(axis=0, initial=0))


def simple(stack: Stack) -> Iterator[Violation]:
    """Each box presses straight down, on the parts of its carriers that lie under its footprint."""
    if stack.trip.instance.rules.stacking != "bearing_simple":
        return
    weight, resting = np.array([kind.weight for kind in stack.kinds], float), stack.contact.sum(axis=1)
    pressure, greatest = np.where(resting > 0, weight / resting, 0), np.zeros(len(weight))
    for j, pressing in enumerate((stack.carriers() & stack.above).T):
        low, high = np.maximum(stack.low[pressing], stack.low[j]), stack.high[pressing]
        # The pressure is greatest just inside a corner where two footprints' near edges cross.
        along, across = ((low[:, a] <= (at := low[:, a, None] + TOLERANCE)) & (at < high[:, a]) for a in (0, 1))
        greatest[j] = (along * pressure[pressing] @ across.T).max(initial=0)
    yield from _crushed(stack, greatest)


def _crushed(stack: Stack, pressure: np.ndarray) -> Iterator[Violation]:
    most = np.array([kind.bearing for kind in stack.kinds], float)
    for j in np.flatnonzero(pressure > most * (1 + TOLERANCE)).tolist():  # relative, as pressures are small numbers
        cause = f"carries {pressure[j]:.6g} per unit of area, over its bearing of {figure(most[j])}"
        yield stack.broken("bearing", j, cause, pressure[j] - most[j])
