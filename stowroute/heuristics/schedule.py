"""How the search changes as it goes: cooling, reheating, and trying for fewer vehicles."""

import math
import time
from collections.abc import Sequence

import numpy as np

from stowroute.heuristics.draft import Draft, Duty
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.search.network import Network
from stowroute.loaders.interface import Loaded, Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import MEASURES

ROUNDS = 60  # at least, in one cooling
LONGEST_ROUND = 0.15  # seconds
ROUND_PER_CUSTOMER = 4e-5  # and so much more, since the plan is handed to the kernels and back for each
ITERATIONS_PER_SECOND = 100_000  # what a second of CP-SAT counts for, when the search is measured in iterations
SCARCE, PLENTY = 30, 3000  # iterations for each customer
MOST_EFFORT = 3.0  # the factor on the loader's tries and on overfilling, with time to spare
USUAL_NEIGHBOURS, LEAST_NEARNESS = 20, 0.15
DEEPEST_TRIES = 200  # below the try numbers that have a meaning of their own


class Pace:
    """Progress runs from 0 to 1, by iterations or the clock, whichever is further. A repeatable run has no clock."""

    def __init__(self, budget: Budget, iterations: float | None) -> None:
        self.started, self.seconds, self.total = time.monotonic(), budget.seconds, iterations or math.inf
        self.repeatable = budget.repeatable

    def progress(self, done: int) -> float:
        by_clock, by_count = (time.monotonic() - self.started) / self.seconds, done / self.total
        # A run that the time limit is plainly going to end cannot be repeated anyway, and must cool in time.
        self.repeatable &= by_clock < max(0.3, 3 * by_count)
        return by_count if self.repeatable else max(by_clock, by_count)


def _nearness(network: Network, stops: float) -> float:
    """The way to a neighbour, which is what fine moves gain, over all the driving for a customer."""
    near, far = np.median(network.gaps[1:, :USUAL_NEIGHBOURS]), np.median(network.remoteness[1:])
    with np.errstate(all="ignore"):
        return float(np.clip(np.nan_to_num(near / (near / 2 + 2 * far / max(stops, 1)), nan=1), LEAST_NEARNESS, 1))


class Schedule:
    """`progress` is that of its `Pace`, as of the last round."""

    def __init__(
        self,
        network: Network,
        loader: Loader,
        params: SearchParams,
        first: Draft,
        budget: Budget,
        iterations: int | None,
        done: int,
    ) -> None:
        self.loader, self.params, self.bulk, problem = loader, params, network.bulk, loader.problem
        self.pace, self.seconds, self.total, self.before = Pace(budget, iterations), budget.seconds, iterations, done
        self.progress = 1.0 if iterations == 0 else 0.0
        self.done = self.cooled = 0  # iterations in all, and of one chain in this cooling
        self.reheats = 0  # each shows time to spare, which goes into loading harder
        self.heated_at = 0.0
        self.cycle = params.cooling_iterations * problem.size * min(problem.size / 50, 1)
        self.fleet: int | None = None  # while minimising the fleet, the most vehicles that a plan may use
        self._measure(first)
        self._nearness, self._has_windows = _nearness(network, self._stops), network.is_punctual[1:].any()
        chains = problem.transfers.chains
        self._chain_length = problem.size / (problem.size - len(chains) + len(set(chains.values())))
        round_trips = np.nan_to_num(problem.distance[0] + problem.distance[:, 0], posinf=0)[: problem.size + 1]
        rate, fixed = problem.vehicles["distance_cost"].max(), problem.vehicles["fixed_cost"].max()
        self.penalties = rate * round_trips + fixed + 10 * self.unit
        self.penalties += (
            2 * problem.control.moved_price + problem.control.arrival_price if problem.control.is_on else 0
        )

    def _measure(self, draft: Draft) -> None:
        problem = self.loader.problem
        self.unit = draft.unit(self.loader)
        self._stops = sum(len(route.stops) for route in draft.routes) / max(len(draft.routes), 1)
        self.full_bulk = max(map(self._bulk_of, draft.duties), default=1.0)
        fleet = sorted(draft.routes, key=lambda route: problem.vehicles["max_weight"][route.vehicle])
        self._is_tight, self._could_be_tight = self._would_be_tight(fleet), self._would_be_tight(fleet[1:])

    def _bulk_of(self, duty: Duty) -> float:
        return float(sum(self.bulk[list(route.stops)].sum() for route in duty))

    def _would_be_tight(self, routes: Sequence[Loaded]) -> bool:
        """Whether the day's goods would only just fit the vehicles of these routes."""
        problem, vehicles = self.loader.problem, [route.vehicle for route in routes]
        rooms = [(problem.visits[name].sum(), problem.vehicles[f"max_{name}"][vehicles].sum()) for name in MEASURES]
        return self.params.tight_fill < max((goods / room for goods, room in rooms if room), default=0) <= 1

    @staticmethod
    def plain_settings(loader: Loader, params: SearchParams) -> dict[str, float]:
        """The fields of `Settings`, for making a plan without annealing."""
        return {
            "tries": params.tries,
            "near": params.near,
            "strings": 1,
            "overfill": params.overfill,
            "noise": 0,
            "price": loader.price,
            "draining": 0,
            "full_bulk": 1,
            "skip_factor": 1,
            "most_penalty": 10 * loader.problem.ceiling,
        }

    @property
    def minimising_fleet(self) -> bool:
        return self.fleet is not None

    @property
    def _coolness(self) -> float:
        return min(max((self.progress - self.heated_at) / max(1 - self.heated_at, 1e-9), self.cooled / self.cycle), 1.0)

    @property
    def _time_to_spare(self) -> float:
        """Less than 1 if loading is so slow that the run has too few iterations: it then tries only likely loads.

        More than 1 if it has more than plenty: it then tries unlikely ones too, and for longer.
        """
        if not (self.params.learning and self.done):
            return 1.0
        for_each = self.done / max(self.progress, 1e-9) / self.loader.problem.size
        if for_each > PLENTY:
            return float(min((for_each / PLENTY) ** self.params.spare_effort, MOST_EFFORT))
        return max(math.log(for_each / SCARCE) / math.log(PLENTY / SCARCE), 0.2)

    @property
    def round_seconds(self) -> float:
        return min(self.seconds / ROUNDS, LONGEST_ROUND + ROUND_PER_CUSTOMER * self.loader.problem.size)

    def round_iterations(self, workers: int, sharing: int, unbounded: bool) -> int:
        """For each worker, of which `sharing` work on one plan."""
        most = self.cycle / ROUNDS / sharing
        if self.total is not None:
            most = min(most, self.total / ROUNDS / workers, (self.total - self.done) / workers, 5000)
        elif unbounded:
            most = self.cycle / 10
        return math.ceil(most)

    def seconds_for(self, share: float, longest: float) -> float:
        seconds = self.total / ITERATIONS_PER_SECOND if self.pace.repeatable and self.total else self.seconds
        return min(share * seconds, longest)

    def settings(self) -> dict[str, float]:
        params, coolness, problem = self.params, self._coolness, self.loader.problem
        effort = (
            1.0
            if self.minimising_fleet
            else min(params.early_effort + (1 - params.early_effort) * self.progress / 0.7, 1.0)
        )
        effort *= self._time_to_spare
        optional = float(np.isfinite(problem.skip_costs[1:]).mean())
        hot = params.hot * (params.hot_skipping / params.hot) ** optional
        cold = params.cold * (params.cold_skipping / params.cold) ** optional
        hot *= (length := max(self._stops / params.usual_stops, 1) ** params.long_heat)
        cold *= self._nearness**params.clustering
        heat = (params.tight_heat if self._is_tight else 1.0) * self._chain_length**params.chain_heat
        settings = self.plain_settings(self.loader, params) | {
            "temperature": self.unit * heat * hot * (cold / hot) ** coolness,
            "noise": params.noise * problem.instance.costs.mixed_order,
            "full_bulk": self.full_bulk,
            "near": round(params.near * math.sqrt(length)),  # most neighbours are on a long route's own
            "strings": math.sqrt(length) if self._has_windows else 1,  # and between two windows lies a long run
            "tries": min(math.ceil((effort + self.reheats / 8) * params.tries), DEEPEST_TRIES),
            "overfill": effort * params.overfill,
            "skip_factor": params.hot_skip_factor ** max(1 - coolness / 0.4, 0),
            "most_penalty": self._most_penalty(),
        }
        # A surcharge is so large that its discount would drown the distance.
        fixed = problem.vehicles["fixed_cost"].max()
        scale = min(1.0, 60 * self.unit / fixed) if fixed else 0.0
        draining = params.tight_draining if self._could_be_tight and params.draining else params.draining
        return settings | {"draining": scale * draining * max(1 - coolness / 0.8, 0)}

    def _most_penalty(self) -> float:
        """Low at first, so that the routes take shape; from half way, more than any detour."""
        low = float(self.penalties.max())
        return low * max(10 * self.loader.problem.ceiling / low, 1) ** min(2 * self.progress, 1) ** 3

    def spare(self, draft: Draft) -> np.ndarray:
        spare = draft.spare(self.loader.problem)
        return spare if self.fleet is None else np.minimum(spare, max(self.fleet - len(draft.duties), 0))

    def advance(self, iterations: int, best: Draft, shared: int) -> Draft | None:
        """Moves on after a round of `shared` chains. Returns the plan to go on from, if that is not the current one."""
        self.cooled += (iterations - self.before - self.done) // shared
        self.done = iterations - self.before
        earlier, self.progress = self.progress, self.pace.progress(self.done)
        self._measure(best)
        if self.loader.problem.surcharge and self.progress < self.params.fleet_minimisation:
            return self._remove_a_vehicle(best)
        if self.minimising_fleet or (self.cooled >= self.cycle and self.progress < 0.97):
            self.fleet, self.cooled, self.heated_at, self.reheats = None, 0, self.progress, self.reheats + 1
            return best
        return best if earlier < 0.97 <= self.progress else None

    def _remove_a_vehicle(self, best: Draft) -> Draft | None:
        """Takes the lightest duty away, once the last one that was taken has been made up for."""
        self.cooled, self.heated_at, duties = 0, self.progress, best.duties
        if len(duties) < 2 or best.unserved or (self.fleet is not None and self.fleet < len(duties)):
            return None
        self.fleet = len(duties) - 1
        lightest = min(duties, key=self._bulk_of)
        return best.replacing(self.loader, lightest, ())
