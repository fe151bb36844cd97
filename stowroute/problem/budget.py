"""The time that a piece of work may take, and how another thread stops it."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Protocol


class Stoppable(Protocol):
    def stop_search(self) -> None: ...


class Halt:
    """A request to stop, which reaches the solvers that are running."""

    def __init__(self) -> None:
        self.requested = False
        self.running: set[Stoppable] = set()
        self.lock = threading.Lock()

    def request(self) -> None:
        """A solver that is only just starting can miss a request, so the caller repeats it until the work ends."""
        self.requested = True
        with self.lock:
            for solver in self.running:
                solver.stop_search()


@dataclass(frozen=True)
class Budget:
    """When `repeatable`, effort is counted in CP-SAT's deterministic seconds, so the clock changes no answer."""

    halt: Halt = field(default_factory=Halt)
    deadline: float = math.inf
    repeatable: bool = False
    workers: int = 1
    efforts: tuple[list[float], ...] = ()  # what is left of this budget and of those that it is part of

    def within(self, seconds: float, workers: int | None = None) -> "Budget":
        part = replace(self, workers=workers or self.workers)
        if self.repeatable:
            return replace(part, efforts=(*self.efforts, [seconds]))
        return replace(part, deadline=min(self.deadline, time.monotonic() + seconds))

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def effort(self) -> float:
        return min((left[0] for left in self.efforts), default=math.inf)

    def share(self, fraction: float) -> "Budget":
        return self.within(fraction * (self.effort if self.repeatable else self.seconds))

    def charge(self, effort: float) -> None:
        for left in self.efforts:
            left[0] -= effort

    @property
    def spent(self) -> bool:
        return self.halt.requested or self.seconds <= 0 or self.effort <= 0
