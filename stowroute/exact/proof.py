"""The state of a proof: the best plan and, for each objective in turn, what no plan can do better than."""

import math
import threading
from collections.abc import Iterator

import numpy as np

from stowroute.cpsat_model.objective import Limit
from stowroute.exact.counting import counted, counted_on_a_working_day
from stowroute.exact.ranking import Objective, ranking
from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loader
from stowroute.problem.problem import Problem

# Two costs count as equal only if they differ by less than both of these shares.
OF_THE_COST = 1e-9
OF_THE_FINEST_TERM = 1e-3  # or of 1, if that is smaller
ROUNDING_PER_TERM = 2e-15  # as a share of a sum: nine times what floating point can lose in comparing two


def at_stake(problem: Problem, servable: list[int]) -> list[int]:
    """With all who may be skipped: a plan without them can be optimal, so the proof must show that none is better."""
    return sorted({*servable, *np.flatnonzero(np.isfinite(problem.skip_costs)).tolist()})


class Goal:
    """One objective: its `value` in the best plan, and a `bound` for the plans that are as good in the higher ranks."""

    def __init__(self, objective: Objective, customers: int) -> None:
        self.objective, self.terms = objective, customers + 8  # the most roundings on the way to a plan's value
        self.value, self.bound = math.inf, 0.0

    @property
    def _tolerance(self) -> float:
        """A plan that is better at all is better by this much."""
        negligible = min(OF_THE_COST * self.value, OF_THE_FINEST_TERM * min(self.objective.finest, 1))
        return max(negligible, self.objective.grain)

    @property
    def _rounding(self) -> float:
        return ROUNDING_PER_TERM * self.terms * self.value

    @property
    def _margin(self) -> float:
        return max(self._tolerance / 2, self._rounding)

    @property
    def ceiling(self) -> float:
        """Only plans below this are sought."""
        return self.value - self._margin

    @property
    def steps(self) -> float:
        """How finely CP-SAT must divide the ceiling, so that rounding takes no equal of the best plan below it."""
        return self.terms * self.value / self._margin

    @property
    def closed(self) -> bool:
        """Whether there is nothing left to seek."""
        return self.bound >= self.ceiling

    @property
    def proven(self) -> bool:
        """Closed, and in numbers that have the digits to show every difference that counts."""
        return self.closed and self._rounding <= 0.8 * self._tolerance

    @property
    def safe_bound(self) -> float:
        """Less what rounding may have added."""
        return self.value if self.proven else min(self.bound, self.value) * (1 - ROUNDING_PER_TERM * self.terms / 2)


class Proof:
    """Other threads may read `best`, `cost` and `bound`, and `offer` or `follow` plans."""

    def __init__(self, loader: Loader, customers: list[int], best: Draft) -> None:
        self.loader, self.customers = loader, customers
        objectives = ranking(loader)
        self.goals = [Goal(objective, len(customers)) for objective in objectives]
        self._frozen, self._lock = False, threading.Lock()
        self.best = self._followed = best
        self.offer(best)
        # Counting holds for the customers whom no plan that is as good can skip.
        is_due, bounds = np.isinf(self.skip_costs(self.goals[-1])), [0.0] * len(objectives)
        if loader.problem.working:
            bounds = counted_on_a_working_day(loader, customers, is_due, objectives)
        elif not self._skipped(best) and is_due[customers].all():
            bounds = counted(loader, customers, objectives)
        for goal, bound in zip(self.goals, bounds, strict=True):
            goal.bound = bound

    @property
    def optimal(self) -> bool:
        return all(goal.proven for goal in self.goals)

    @property
    def cost(self) -> float:
        return sum(goal.objective.worth * goal.value for goal in self.goals)

    @property
    def bound(self) -> float:
        """On the cost of the plans that are as good as the best in all that ranks above cost."""
        bound = sum(goal.objective.worth * goal.safe_bound for goal in self.goals)
        return bound * (1 - ROUNDING_PER_TERM)  # for this sum's own rounding

    def open_goals(self) -> Iterator[Goal]:
        """In turn. After one that stays unproven, the others are worked on only for a better plan."""
        for goal in self.goals:
            if not goal.closed:
                yield goal
            self._frozen |= not goal.proven

    def limits(self, goal: Goal) -> tuple[Limit, ...]:
        """What keeps a plan as good as the best in the ranks above this one."""
        return tuple(
            Limit(above.objective.per_skip, above.objective.per_route, math.ceil(above.safe_bound), round(above.value))
            for above in self.goals[: self.goals.index(goal)]
        )

    def skip_costs(self, goal: Goal) -> np.ndarray:
        """By place; infinite for a customer whom a higher rank does not let go."""
        costs = goal.objective.per_skip.copy()
        for limit in self.limits(goal):
            costs[limit.per_skip > limit.most] = np.inf
        return costs

    def offer(self, draft: Draft) -> None:
        skipped = self._skipped(draft)
        values = [goal.objective.value(self.loader.problem, draft.routes, skipped) for goal in self.goals]
        with self._lock:
            if values < [goal.value for goal in self.goals]:
                self.best = draft._replace(absent=tuple(skipped))
                for goal, value in zip(self.goals, values, strict=True):
                    goal.value = value

    def follow(self, search_best: Draft) -> Draft:
        """The best plan, given the search's. It is quick if that has not changed since the last call."""
        if search_best is not self._followed:
            self.offer(search_best)
            self._followed = search_best
        return self.best

    def raise_goal(self, goal: Goal, bound: float) -> None:
        """Plans above the ceiling were never looked at, so no bound passes it."""
        if not self._frozen:
            goal.bound = max(goal.bound, min(bound, goal.ceiling))

    def give_up_a_route(self) -> None:
        """An undecided route is being dropped, so later bounds do not hold for the whole problem."""
        self._frozen = True

    def _skipped(self, draft: Draft) -> list[int]:
        served = {stop for route in draft.routes for stop in route.stops}
        return [customer for customer in self.customers if customer not in served]
