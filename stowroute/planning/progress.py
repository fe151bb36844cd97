"""What a caller hears while the solver runs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`phase` is preparing, compiling, building, searching or proving. `cost` is None until there is a plan."""

    phase: str
    seconds: float = 0.0
    fraction: float = 0.0
    iterations: int = 0
    cost: float | None = None
    unserved: int | None = None
    bound: float | None = None
