"""What a caller may ask of a run."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal, get_args

import loky

from stowroute.errors import InputError
from stowroute.heuristics.tuning import Tuning

Method = Literal["auto", "exact", "lns"]
METHODS = get_args(Method)
DEFAULT_SECONDS = 60.0
MOST_WORKERS = 256


def available_cores() -> int:
    """Those that this process may use. A container sees all of its host's, but is throttled past its quota."""
    return min(loky.cpu_count(), MOST_WORKERS)


@dataclass(frozen=True)
class Options:
    time_limit: float | None = None
    method: Method = "auto"
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    tuning: Tuning = field(default_factory=Tuning)
    bound: bool = False  # whether to spend a share of the run on a proven bound

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"method: should be one of {', '.join(METHODS)}, not {self.method!r}")
        if not isinstance(self.bound, bool):
            raise InputError(f"bound: should be True or False, not {self.bound!r}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 < limit < math.inf):
            raise InputError(f"time limit: should be a number of seconds above 0, not {limit!r}")
        for name, least, most in (("iterations", 0, 10**15), ("seed", 0, 2**64 - 1), ("workers", 1, MOST_WORKERS)):
            value = getattr(self, name)
            if (value is not None or name == "seed") and not (
                isinstance(value, Integral) and least <= int(value) <= most
            ):
                raise InputError(f"{name}: should be a whole number from {least} to {most}, not {value!r}")

    @property
    def is_open_ended(self) -> bool:
        return self.time_limit is None and self.iterations is None

    @property
    def seconds(self) -> float:
        return self.time_limit or (DEFAULT_SECONDS if self.iterations is None else math.inf)
