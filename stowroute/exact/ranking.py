"""The objectives that make one plan better than another, from the first in rank to the last.

They are proven in turn. Weighing them into one sum would leave too few digits for the last.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from stowroute.heuristics.draft import as_trips, duties_of
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.lines import Lines, longest_from
from stowroute.problem.neighbours import shortest_into
from stowroute.problem.problem import Problem

SHORTEST_LEG = 1e-9  # a shorter one is the rounding of two equal places, and a plan prints it as 0
MOST_DECIMALS = 6
MOST_PLACES_FOR_GRAIN = 200
DWARFING = 1000  # fixed costs this many times all other costs are ranked before them
MOST_UNITS = 1000  # in one vehicle's fixed cost, if it is to be ranked so


@dataclass(frozen=True)
class Objective:
    """A sum over a plan's skipped customers and its vehicles. Every objective but the last is a count."""

    per_skip: np.ndarray  # by place
    per_route: np.ndarray  # by vehicle type
    per_distance: np.ndarray  # likewise
    per_load_cost: float = 0.0  # of a load
    worth: float = 0.0  # what each unit adds to the plan's cost
    grain: float = 1.0  # every plan's value is a multiple of this; 0 if none is known
    finest: float = 1.0  # the smallest term that is not 0
    is_cost: bool = False  # rather than a count; it then has the cost of time too

    def driving(self, vehicle: Any, distance: Any) -> Any:
        return self.per_route[vehicle] + self.per_distance[vehicle] * distance

    def value(self, problem: Problem, routes: Iterable[Loaded], skipped: Sequence[int]) -> float:
        return math.fsum([*self._duty_costs(problem, routes), *self.per_skip[list(skipped)]])

    def _duty_costs(self, problem: Problem, routes: Iterable[Loaded]) -> Iterator[float]:
        duties, control = duties_of(routes), problem.control
        if control.is_on and control.is_torn(as_trips(duties)):
            yield math.inf
        elif control.is_on and self.is_cost:
            yield control.moved(as_trips(duties)) + control.arrival_price * control.further_arrivals(as_trips(duties))
        for duty in duties:
            yield self.per_route[duty[0].vehicle] + self.per_load_cost * sum(route.load_cost for route in duty)
            if self.is_cost:
                yield problem.evaluator.final_cost(duty[0].vehicle, [route.stops for route in duty])


def ranking(loader: Loader) -> list[Objective]:
    """The unserved, then the vehicles if asked, then the cost. Weighted by their `worth`, they add up to the cost."""
    problem = loader.problem
    kinds, owned = problem.instance.vehicle_types, problem.vehicles["count"] > 0
    no_places, no_types = np.zeros(problem.size + 1), np.zeros(len(kinds))
    # From the instance, since the search's own fixed costs carry a surcharge that has rounded them.
    fixed = np.array([kind.fixed_cost for kind in kinds], float) * owned
    rates = np.array([kind.distance_cost for kind in kinds], float) * owned
    unserved, skip_costs = _skipping(problem)
    time_rates = np.array([(kind.time_cost, kind.overtime_cost) for kind in kinds], float)[owned]

    ranks = [Objective(per_skip, no_types, no_types) for per_skip in unserved]
    if problem.instance.costs.fewest_vehicles:
        # What every vehicle costs is settled with their number.
        shared = float(min(fixed[owned], default=0))
        ranks.append(Objective(no_places, np.ones(len(kinds)), no_types, worth=shared))
        fixed = (fixed - shared) * owned
    other_costs = math.inf if time_rates.any() else _most_running_cost(loader, rates) + skip_costs.sum()
    control = problem.control
    other_costs += control.dearest if control.is_on else 0
    if unit := _dwarfing_unit(fixed, other_costs):
        ranks.append(Objective(no_places, np.round(fixed / unit), no_types, worth=unit))
        fixed = no_types

    prices = np.array([*skip_costs, loader.price, *([control.moved_price, control.arrival_price] * control.is_on)])
    legs = _decimals(problem.distance) if problem.size < MOST_PLACES_FOR_GRAIN else math.inf
    decimals = max(_decimals(fixed), _decimals(prices), _decimals(rates) + legs if rates.any() else 0)
    grain = 0.0 if time_rates.any() else 10.0**-decimals
    distance = shortest_into(problem.distance) if isinstance(problem.distance, Lines) else problem.distance
    shortest = np.min(distance, where=distance >= SHORTEST_LEG, initial=np.inf)
    terms = np.array([*fixed, *prices, *time_rates.ravel(), *(rates[rates > 0] * shortest)])
    finest = float(np.min(terms, where=terms > 0, initial=np.inf))
    return [*ranks, Objective(skip_costs, fixed, rates, loader.price, 1.0, grain, finest, is_cost=True)]


def whole_cost(loader: Loader) -> Objective:
    """The cost in one sum, which has digits enough for a bound though not always for a proof."""
    kinds = loader.problem.instance.vehicle_types
    fixed, rates = np.array([(kind.fixed_cost, kind.distance_cost) for kind in kinds], float).T
    return Objective(_skipping(loader.problem)[1], fixed, rates, loader.price, 1.0, 0.0, 0.0, is_cost=True)


def _skipping(problem: Problem) -> tuple[list[np.ndarray], np.ndarray]:
    """By place: who counts in each rank of unserved customers, the highest first; and the cost of skipping each."""
    is_due = np.isinf(problem.skip_costs)
    ranks = [(is_due & (problem.levels == level)).astype(float) for level in range(problem.levels.max(), -1, -1)]
    return ranks, np.where(is_due, 0.0, problem.skip_costs)


def _decimals(values: np.ndarray) -> float:
    """How many it takes to write them all; infinite if it is more than a few."""
    return next((d for d in range(MOST_DECIMALS + 1) if (np.round(values, d) == values).all()), math.inf)


def _most_running_cost(loader: Loader, rates: np.ndarray) -> float:
    """No plan's distance and mixed orders cost more."""
    problem = loader.problem
    longest = longest_from(problem.distance)
    lines = sum(len(customer.goods) for customer in problem.instance.customers)
    return float(
        rates.max() * (longest[1:].sum() + problem.size * longest[problem.starts].max()) + loader.price * lines
    )


def _dwarfing_unit(fixed: np.ndarray, other_costs: float) -> float | None:
    """The fixed costs' common divisor, if saving it once outweighs all other costs. Ranking it first is then exact."""
    costs = [Fraction(repr(cost)) for cost in fixed.tolist()]
    denominator = math.lcm(*(cost.denominator for cost in costs))
    unit = math.gcd(*(int(cost * denominator) for cost in costs)) / denominator
    return unit if unit > DWARFING * other_costs > 0 and fixed.max() <= MOST_UNITS * unit else None
