"""The search's parameters. The benchmark script varies them; users need not."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # The chance of each way to ruin a plan.
    strings: float = 0.75
    related: float = 0.1
    route: float = 0.02
    tails: float = 0.13
    # Temperatures, in units of what driving to a customer costs on average.
    hot: float = 1.0
    cold: float = 0.03
    cooling_iterations: int = 10_000  # per customer; with time for more, the search heats up again
    draining: float = 0.8
    squeezing: float = 0.35  # the share of the search that tries for fewer vehicles, where those come first
    routes_per_worker: int = 7  # with fewer, each worker searches the whole plan on its own
    recombine: bool = True
    reload: bool = True
    neighbours: bool = True
    # Overrides of the loader's habits.
    tries: int | None = None
    removed: float | None = None
    noise: float | None = None
    recall: bool | None = None
