"""Lengths as whole numbers, so that geometry is exact and a load in metres is the same as in centimetres.

Sizes that share a step, exactly or within the rules' tolerance, get a `Grid` on which both loads and proofs hold.
Other sizes are bracketed: loads are sought on a `FineGrid`, and refuted on an `OuterGrid`.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from stowroute.errors import InputError
from stowroute.instances.records import TOLERANCE, figure

FINEST = 10**7  # a tenth of the rules' tolerance
SHORTEST = 1e-5
MOST_STEPS = 2**52
NOISE = Fraction(1, 1000)  # of a step
NEAR = 0.9 * TOLERANCE  # how far a size may lie from a multiple of a shared step
GIVE = 3 * TOLERANCE  # what a piece can yield and pass the rules: in its stated size, and at each end
LONGEST_ROW = 200  # of pieces whose give is added up
MOST_DIVISIONS = 20_000  # of the shortest size, in the search for a shared step


class Grid:
    """Every size is a whole number of steps, give or take `error`."""

    decisive = True  # whether what cannot be loaded on this grid cannot be loaded at all
    stretch = 1.0  # at most how much roomier the rules are than this grid, along one side
    level = 0  # a gap of at most so many steps is surely contact

    def __init__(self, step: Fraction, error: float = 0.0) -> None:
        self.step, self.error = step, error
        self._numerator, self._denominator = step.as_integer_ratio()
        self.touch = math.floor(1.5 * TOLERANCE / step)  # a wider gap is surely no contact

    def cargo(self, length: float) -> int:
        """A side of a box or a pallet."""
        return self.room(length)

    def room(self, length: float | None) -> int:
        """A side of a hold, or any other distance that a rule states."""
        return round(Fraction(length or 0) / self.step)

    def partition(self, length: float) -> int:
        """The bulkhead and the handling area."""
        return self.room(length)

    def length(self, steps: int) -> float:
        return int(steps) * self._numerator / self._denominator

    def placed(self, side: float) -> float:
        """The side as a plan gives it: as it was given, unless that would leave gaps or overlaps that count."""
        on_grid = self.length(self.cargo(side))
        return side if not self.error or abs(on_grid - side) <= min(side, 5) * 1e-8 else on_grid


class FineGrid(Grid):
    """Pieces overlap by most of the tolerance, so that an exact fit survives the rounding of its sizes."""

    decisive = False
    OVERLAP = 7  # steps, and up to one more by rounding down

    def __init__(self, shortest: float) -> None:
        super().__init__(Fraction(1, FINEST), TOLERANCE)
        self.touch, self.level = self.OVERLAP + 10, self.OVERLAP + 9
        self.stretch = (shortest + TOLERANCE) / (shortest - GIVE)

    def cargo(self, length: float) -> int:
        return math.floor(Fraction(length) / self.step + NOISE) - self.OVERLAP

    def room(self, length: float | None) -> int:
        return math.ceil(Fraction(length or 0) / self.step - NOISE)

    def placed(self, side: float) -> float:
        return side


class OuterGrid(Grid):
    """For proofs only. Pieces shrink by all their give, so any load within the rules has an image here.

    The image has its corners rounded down. A piece really ends less than `blur` steps beyond its image.
    """

    def __init__(self, step: float = 0.0) -> None:
        super().__init__(max(Fraction(step), Fraction(1, FINEST)))
        self.blur = 2 + math.ceil((GIVE + 2 * TOLERANCE) / self.step)

    def cargo(self, length: float) -> int:
        return max(math.floor((Fraction(length) - Fraction(GIVE)) / self.step), 0)

    def room(self, length: float | None) -> int:
        return math.floor((Fraction(length or 0) + Fraction(TOLERANCE)) / self.step)

    def partition(self, length: float) -> int:
        return math.floor(Fraction(length) / self.step)


def grid_for(lengths: Iterable[float], spans: Iterable[float] = ()) -> Grid:
    """The coarsest grid for these lengths. `spans` are differences of them that the rules also measure."""
    values = sorted({length for length in lengths if length > 0}) or [1.0]
    grid: Grid = FineGrid(max(values[0], SHORTEST))
    if values[0] >= SHORTEST:
        # A step is decisive if a whole row of pieces cannot gain one by their give.
        least = (min(values[-1] / values[0], LONGEST_ROW) + 1) * (GIVE + NEAR)
        if (step := _exact_step(values)) > least:
            grid = Grid(step)
        else:
            grid = _near_grid(sorted({*values, *(span for span in spans if span > values[0])}), least) or grid
    if values[0] < SHORTEST or values[-1] / grid.step > MOST_STEPS:
        raise InputError(f"sizes from {values[0]:g} to {figure(values[-1])} cannot be laid out; use another unit")
    return grid


def _exact_step(values: Sequence[float]) -> Fraction:
    """The greatest step that divides them all; 0 if there is none."""
    ratios = [Fraction(value).limit_denominator(FINEST) for value in values]
    per_unit = math.lcm(*(ratio.denominator for ratio in ratios))
    if per_unit > FINEST or any(
        abs(ratio - value) >= 1e-12 * value for ratio, value in zip(ratios, values, strict=True)
    ):
        return Fraction(0)
    return Fraction(math.gcd(*(int(ratio * per_unit) for ratio in ratios)), per_unit)


def _near_grid(values: Sequence[float], least: float) -> Grid | None:
    """The grid of the unit that the sizes were converted from, if rounding has left them near enough to it."""
    divisions = np.arange(1, min(int(values[0] / least), MOST_DIVISIONS) + 1)
    low, high = (values[0] - NEAR) / divisions, (values[0] + NEAR) / divisions
    for value in values[1:]:  # each narrows the range of every candidate step
        count = np.rint(2 * value / (low + high))
        low, high = np.maximum(low, (value - NEAR) / count), np.minimum(high, (value + NEAR) / count)
        low, high = low[low <= high], high[low <= high]
    if not len(low) or values[-1] > 1e8:  # beyond that, floats are too far apart to tell
        return None
    sizes = np.array(values)
    counts = np.rint(2 * sizes / (low[0] + high[0]))
    fitted = Fraction(float(np.clip(sizes @ counts / (counts @ counts), low[0], high[0])))

    def error(step: Fraction) -> float:
        return float(abs(counts * float(step) - sizes).max())

    # A plain fraction gives plain coordinates: tenths for float32 metres.
    plain = (fitted.limit_denominator(10**digits) for digits in range(5))
    step = next((step for step in plain if error(step) <= min(4 * error(fitted), NEAR)), fitted)
    return Grid(step, error(step))
