"""Routing by weight alone: whatever is within the weight limit loads."""

from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.wording import amount
from stowroute.loaders.interface import Load, Loaded, Loader, Verdict, register
from stowroute.problem.budget import Budget
from stowroute.problem.problem import Problem, Stops


class WeightCargo(NamedTuple):
    nothing: int = 0  # only the type of this tuple matters: it chooses the kernels


def _estimate(cargo: WeightCargo, vehicle: int, aboard: np.ndarray, added: np.ndarray, optimism: float) -> float:
    return 0.0


def _attempt(cargo: WeightCargo, vehicle: int, stops: np.ndarray, try_number: int, cap: int) -> tuple[int, int]:
    return 0, 0


register(WeightCargo, _estimate, _attempt)


class WeightLoader(Loader):
    kind = "weight"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.demand = np.zeros((problem.size + 1, 0))
        self.bulk = np.zeros(problem.size + 1)
        self.space = Capacity(self.bulk, np.ones(len(problem.vehicles)))

    def new_cargo(self) -> WeightCargo:
        return WeightCargo()

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        return self.problem.overload(vehicle, stops)

    def describe(self, vehicle: int, stops: Stops) -> str:
        weights = self.problem.aboard("weight", stops)[[0, -1]].tolist()
        delivered, collected = (amount(self.problem.instance, weight, "weight") for weight in weights)
        return f"a weight of {delivered}" + (f", and {collected} to collect" if weights[1] else "")

    def _placement(self, route: Loaded) -> Load:
        return Load()

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        return Verdict(Loaded(vehicle, stops), 0)
