"""Running CP-SAT: within a budget, and so that another thread can stop it."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model


class Halt:
    """A request to stop, which reaches the solvers that are running."""

    def __init__(self) -> None:
        self.requested = False
        self.running: set[cp_model.CpSolver] = set()
        self.lock = threading.Lock()

    def request(self) -> None:
        """A solver that is only just starting can miss a request, so the caller repeats it until the work ends."""
        self.requested = True
        with self.lock:
            for solver in self.running:
                solver.stop_search()


class Answer(NamedTuple):
    """`proven`: the solution is optimal or, if none was found, none exists."""

    solver: cp_model.CpSolver
    found: bool
    proven: bool
    started: bool = True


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

    def solve(self, model: cp_model.CpModel, **parameters: Any) -> Answer:
        solver = cp_model.CpSolver()
        if self.spent:
            return Answer(solver, False, False, started=False)
        settings = {
            "catch_sigint_signal": False,
            "num_workers": 1 if self.repeatable else self.workers,
            "max_time_in_seconds": max(self.seconds, 0),
            "max_deterministic_time": self.effort,
        }
        for name, value in (settings | parameters).items():
            setattr(solver.parameters, name, value)
        with self.halt.lock:
            self.halt.running.add(solver)
        try:
            status = solver.solve(model)
        finally:
            with self.halt.lock:
                self.halt.running.discard(solver)
        self.charge(solver.response_proto.deterministic_time + 0.005)  # building a model takes time too
        return Answer(
            solver, status in (cp_model.OPTIMAL, cp_model.FEASIBLE), status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        )
