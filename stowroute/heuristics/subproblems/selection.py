"""When to stop annealing for which subproblem. One that gains nothing is asked ever more rarely."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stowroute.heuristics.draft import Draft
from stowroute.heuristics.subproblems.context import Context
from stowroute.heuristics.subproblems.neighbours import resolve_neighbours
from stowroute.heuristics.subproblems.recombine import recombine
from stowroute.heuristics.subproblems.reload import reload
from stowroute.problem.problem import Problem


@dataclass
class Subproblem:
    """`due`, `interval` and `share` are fractions of the whole search."""

    name: str
    solve: Callable[[Context], Draft]
    due: float
    interval: float
    share: float
    calls: int = 0
    gains: int = 0

    def report(self, progress: float, gained: bool) -> None:
        self.calls, self.gains = self.calls + 1, self.gains + gained
        self.interval = max(self.interval * (0.7 if gained else 1.5), 2 * self.share)
        last_call = 1 - 1.5 * self.share
        self.due = (
            progress + self.interval if progress >= last_call - self.share else min(progress + self.interval, last_call)
        )


def new_subproblems(problem: Problem) -> list[Subproblem]:
    """Those that can model this day."""
    are_routes_apart = not problem.has_trips and not problem.levels.any() and np.isinf(problem.skip_costs).all()
    applies = {"recombine": are_routes_apart, "reload": True, "neighbours": not problem.working}
    subproblems = [
        Subproblem("recombine", recombine, due=0.5, interval=0.08, share=0.025),
        Subproblem("reload", reload, due=0.75, interval=0.1, share=0.015),
        Subproblem("neighbours", resolve_neighbours, due=0.9, interval=0.1, share=0.01),
    ]
    return [subproblem for subproblem in subproblems if applies[subproblem.name]]
