"""Lengths as whole numbers, so that geometry is exact and a load in metres is the same as in centimetres."""

import math
from collections.abc import Iterable
from fractions import Fraction

from stowroute.errors import InputError
from stowroute.instances.records import figure

FINEST = 10**7  # a tenth of the rules' tolerance
MOST_STEPS = 2**52


class Grid:
    """The coarsest step that every one of these lengths is a whole multiple of."""

    def __init__(self, lengths: Iterable[float]) -> None:
        values = sorted({length for length in lengths if length > 0}) or [1.0]
        ratios = [Fraction(value).limit_denominator(FINEST) for value in values]
        per_unit = math.lcm(*(ratio.denominator for ratio in ratios))
        exact = all(abs(ratio - value) < 1e-12 * value for ratio, value in zip(ratios, values, strict=True))
        if exact and per_unit <= FINEST:
            self.step = Fraction(math.gcd(*(int(ratio * per_unit) for ratio in ratios)), per_unit)
        else:
            self.step = Fraction(1, FINEST)
        self._numerator, self._denominator = self.step.as_integer_ratio()
        if values[0] < 1e-5 or values[-1] / self.step > MOST_STEPS:
            raise InputError(f"sizes from {values[0]:g} to {figure(values[-1])} cannot be laid out; use another unit")

    def cargo(self, length: float) -> int:
        """Rounded down, so that an exact fit stays a fit; the error is inside the tolerance."""
        return math.floor(Fraction(length) / self.step + Fraction(1, 1000))

    def room(self, length: float | None) -> int:
        return math.ceil(Fraction(length or 0) / self.step - Fraction(1, 1000))

    def length(self, steps: int) -> float:
        return int(steps) * self._numerator / self._denominator
