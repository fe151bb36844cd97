"""The search's parameters. The benchmark script varies them; users need not."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stowroute.loaders.interface import Habits, Loader


@dataclass(frozen=True)
class Tuning:
    cooling_iterations: int = 10_000  # per customer; with time for more, the search heats up again
    draining: float = 0.8
    squeezing: float = 0.35  # the share of the search that tries for fewer vehicles, where those come first
    routes_per_worker: int = 7  # with fewer, each worker searches the whole plan on its own
    sketch: bool = True
    recombine: bool = True
    reload: bool = True
    neighbours: bool = True
    overrides: dict[str, Any] = field(default_factory=dict)  # of the loader's habits

    @classmethod
    def of(cls, **values: Any) -> Tuning:
        """From values for its own fields and for those of `Habits`."""
        own = {name: values.pop(name) for name in list(values) if hasattr(cls, name)}
        return cls(**own, overrides=values)

    def habits(self, loader: Loader) -> Habits:
        return loader.habits._replace(**self.overrides)
