"""Rules on what a box's top bears: by area (Krebs, Ehmke and Koch 2021, section 4.3.2), and in all."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.instances.wording import over
from stowroute.validators.carriers import carried_by
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.violation import Violation

MOST_CELLS = 1024  # along each side of the floor, in the map that bounds the pressures
MOST_CORNERS = 1_000_000  # whose pressures are held at once


def complete(stack: Stack) -> Iterator[Violation]:
    if stack.rules.stacking != "bearing":
        return
    contacts, greatest, most = stack.contacts, np.zeros(len(stack.boxes)), _bearings(stack)
    for weights in _weights(stack):
        np.maximum.at(greatest, contacts.lower, _passed_down(stack, weights)[contacts.upper])
    for j in np.flatnonzero(_is_over(greatest, most)).tolist():
        yield _crushed(stack, j, greatest[j], most[j])


def top_load(stack: Stack) -> Iterator[Violation]:
    if all(kind.max_top_load is None for kind in stack.kinds):
        return
    contacts, most = stack.contacts, np.array([kind.max_top_load for kind in stack.kinds], float)  # NaN for no limit
    carried = np.zeros(len(most))
    for weights in _weights(stack):
        passed = _passed_down(stack, weights)[contacts.upper] * contacts.area
        carried = np.maximum(carried, np.bincount(contacts.lower, passed, len(most)))
    covered = np.bincount(contacts.lower, minlength=len(most)) > 0
    for j in np.flatnonzero((carried > most * (1 + 1e-12) + TOLERANCE) | (covered & (most == 0))).tolist():
        if most[j]:
            cause = f"carries {over(stack.trip.instance, carried[j], most[j], 'weight')} on its top"
        else:
            cause = f"may have nothing on top, yet carries {stack.name(contacts.one_on(j))}"
        yield stack.broken("max_top_load", j, cause, carried[j] - most[j])


def _passed_down(stack: Stack, weights: np.ndarray) -> np.ndarray:
    """From the top down, each box spreads its own weight and all that it carries evenly over the area it rests on.

    The result is the weight per area with which each presses.
    """
    contacts, load = stack.contacts, weights.copy()
    pressure = np.zeros(len(load))
    for i in reversed(contacts.upwards):
        if contacts.resting[i] > 0:
            pressure[i], under = load[i] / contacts.resting[i], contacts.under(i)
            load[contacts.lower[under]] += pressure[i] * contacts.area[under]
    return pressure


def simple(stack: Stack) -> Iterator[Violation]:
    """Each box presses straight down, on the parts of its carriers that lie under its footprint."""
    if stack.rules.stacking != "bearing_simple" or not len(stack.contacts.upper):
        return
    resting, most, crushed = stack.contacts.resting, _bearings(stack), set[int]()
    for weights in _weights(stack):
        pressure = np.where(resting > 0, weights / resting, 0)
        for j, _, pressing in carried_by(stack, _is_over(_most_pressure(stack, pressure), most)):
            low, high = np.maximum(stack.low[pressing], stack.low[j]), stack.high[pressing]
            if j not in crushed and _is_over(greatest := _greatest_sum(low, high, pressure[pressing]), most[j]):
                crushed.add(j)
                yield _crushed(stack, j, greatest, most[j])


def _greatest_sum(low: np.ndarray, high: np.ndarray, pressure: np.ndarray) -> float:
    """The pressure is greatest just inside a corner where two footprints' near edges cross."""
    xs, ys = (np.unique(low[:, axis])[:, None] + TOLERANCE for axis in (ALONG, ACROSS))

    def covering(points: np.ndarray, axis: int) -> Iterator[np.ndarray]:
        step = max(MOST_CORNERS // max(len(pressure), 1000), 1)
        for at in (points[start : start + step] for start in range(0, len(points), step)):
            yield (low[:, axis] <= at) & (at < high[:, axis])

    return max(
        float((along * pressure @ across.T).max()) for along in covering(xs, ALONG) for across in covering(ys, ACROSS)
    )


def _most_pressure(stack: Stack, pressure: np.ndarray) -> np.ndarray:
    """For each box, an upper bound: as if it carried every box above it, each pressing on whole cells of a map.

    Only the boxes that this does not clear need their exact figure.
    """
    (x0, x1), (y0, y1) = (_cells(stack.low[:, axis], stack.high[:, axis]) for axis in (ALONG, ACROSS))
    floor = np.zeros((max(x1), max(y1)))
    bound, bases, tops = np.zeros(len(pressure)), stack.low[:, UP], stack.high[:, UP]
    waiting = list(stack.contacts.upwards)
    for j in np.argsort(-tops).tolist():
        while waiting and bases[waiting[-1]] >= tops[j] - TOLERANCE:
            i = waiting.pop()
            floor[x0[i] : x1[i], y0[i] : y1[i]] += pressure[i]
        bound[j] = floor[x0[j] : x1[j], y0[j] : y1[j]].max(initial=0)
    return bound


def _cells(low: np.ndarray, high: np.ndarray) -> tuple[list[int], list[int]]:
    """The first cell that each span covers and the one past its last, of cells that begin at the spans' near edges."""
    corners = np.unique(low) + TOLERANCE
    first, past = np.searchsorted(corners, low), np.searchsorted(corners, high)
    # A map costs each box as many cells as it covers, so wide boxes make it coarser.
    merged = max(-(-len(corners) // MOST_CELLS), int((past - first).mean()) // 64, 1)
    return (first // merged).tolist(), (-(-past // merged)).tolist()


def _weights(stack: Stack) -> Iterator[np.ndarray]:
    """On each leg on which some box may carry its most. A box that is not aboard weighs nothing."""
    weights = np.array([kind.weight for kind in stack.kinds], float)
    return (np.where(aboard, weights, 0.0) for aboard in stack.aboard_at_peaks())


def _bearings(stack: Stack) -> np.ndarray:
    return np.array([kind.bearing for kind in stack.kinds], float)


def _is_over(pressure: np.ndarray | float, most: np.ndarray) -> np.ndarray:
    return pressure > most * (1 + TOLERANCE)  # relative, as pressures are small numbers


def _crushed(stack: Stack, j: int, pressure: float, most: float) -> Violation:
    units = stack.trip.instance.units
    area = f"square {units.length}" if units.length else "unit of area"
    cause = f"carries {over(stack.trip.instance, pressure, most, 'weight')} for each {area} of its top"
    return stack.broken("bearing", j, cause, pressure - most)
