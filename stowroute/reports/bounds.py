"""What a proven bound says of a plan. Each figure is rounded to the side on which it stays true."""

import math
from fractions import Fraction


def above_the_best(cost: float | None, bound: float | None) -> str | None:
    """The excess is a share of the bound, since the best possible cost may be as low as that. So 0 gives none."""
    if cost is None or bound is None or not (0 < bound < math.inf and math.isfinite(cost)):
        return None
    tenths = max(math.ceil(1000 * (_as_written(cost) / _as_written(bound) - 1)), 0)
    return f"at most {tenths // 10:,}.{tenths % 10}% above the best possible"


def in_brief(status: str, cost: float | None, bound: float | None, asked_for: bool) -> str | None:
    """For a cell beside the status. An optimal plan needs no more words."""
    if status in ("optimal", "error"):
        return None
    return above_the_best(cost, bound) or ("no bound" if asked_for else None)


def rounded_down(bound: float) -> float:
    """To the two decimals with which costs are shown."""
    return math.floor(100 * _as_written(bound)) / 100


def _as_written(number: float) -> Fraction:
    """The decimal in the plan's file. In binary, 110 / 100 - 1 is more than a tenth."""
    return Fraction(str(number))
