"""What a caller hears while the solver runs."""

from dataclasses import dataclass
from typing import Literal

Phase = Literal["preparing", "compiling", "building", "searching", "proving", "loading"]


@dataclass(frozen=True)
class Progress:
    """How far a run has come."""

    phase: Phase
    """What the solver is doing."""
    seconds: float = 0.0
    """The time used so far."""
    fraction: float = 0.0
    """The share, from 0 to 1, of the time or the iterations that is used."""
    iterations: int = 0
    """The search's iterations so far."""
    cost: float | None = None
    """The cost of the best plan; None until there is one."""
    unserved: int | None = None
    """How many customers that plan leaves unserved."""
    bound: float | None = None
    """A proven lower bound on the cost, if there is one."""
