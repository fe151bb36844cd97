"""One thread's share of the search."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, wait
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from stowroute.heuristics.draft import Draft, as_duty, as_trips, duties_of
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.search.anneal import anneal
from stowroute.heuristics.search.memory import Answer, Memory, new_pool, teach
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.sizing import new_sizing
from stowroute.heuristics.search.state import ABSENT, FOREIGN, NO_TRIP, SKIPPED, Route, new_arrays
from stowroute.heuristics.search.transfer import install, list_routes
from stowroute.jit.records import Table
from stowroute.jit.reference import by_reference
from stowroute.loaders.interface import Loaded, Loader

POOL_SLOTS, NEAR_MISS_SLOTS, ASKED_SLOTS = 2**16, 2**8, 2**10
LONGEST_POOLED = 48
POLL = 0.02  # seconds between looks at whether a kernel should stop


class Task(NamedTuple):
    """A round's work. `penalties` is what leaving each customer out costs; the round raises them in place.

    `whole` is the plan of which the draft is a part, if others work on the rest meanwhile.
    """

    draft: Draft
    spare: np.ndarray
    penalties: np.ndarray
    settings: dict[str, float]
    iterations: int
    newcomers: Sequence[int] = ()
    whole: Draft | None = None


class Outcome(NamedTuple):
    current: Draft
    best: Draft


class Worker:
    def __init__(self, network: Network, loader: Loader, cache: Table[Answer], params: SearchParams, seed: int) -> None:
        self.network, self.loader, self.params = network, loader, params
        sizing = new_sizing(loader, params)
        self.state, self.lists, self.best = new_arrays(network, params, sizing.sizes, seed)
        self._slots = 0  # from this one on they are clean, which spares a large day much clearing
        longest = min(loader.problem.size, LONGEST_POOLED)
        slots = min(POOL_SLOTS, 2 ** min(loader.problem.size + 4, 20))
        self.memory = by_reference(
            Memory(
                cache,
                loader.orderless,
                sizing,
                new_pool(slots, longest),
                new_pool(NEAR_MISS_SLOTS, longest),
                new_pool(ASKED_SLOTS, longest),
            )
        )

    @property
    def iterations(self) -> int:
        return int(self.state.totals["iterations"][0])

    def run(self, task: Task, halt: np.ndarray) -> Outcome:
        held = self._held_back(task)
        if held:
            absent = tuple(customer for customer in task.draft.absent if customer not in held)
            task = task._replace(draft=task.draft._replace(absent=absent))
        members = self._install(task)
        state, iterations = self.state, task.iterations if len(members) else 0
        newcomers = np.array(task.newcomers, np.int64)
        anneal(self.network, state, self.lists, self.best, self.memory, self.loader.cargo, newcomers, iterations, halt)
        self._slots = int(state.totals["slots"][0])
        task.penalties[members] = state.nodes["penalty"][members]
        return Outcome(
            self._draft(members, held, state.routes, state.nodes["next"].copy(), state.totals["cost"][0]),
            self._draft(members, held, self.best.routes, self.best.next, state.totals["best_cost"][0]),
        )

    def _held_back(self, task: Task) -> list[int]:
        """The absent customers who must share a vehicle with one whom another worker has."""
        groups = self.network.groups
        if not (task.whole and task.draft.absent and self.network.has_groups):
            return []
        foreign = set(groups[list(set(task.whole.customers).difference(task.draft.customers))].tolist()) - {0}
        return [customer for customer in task.draft.absent if groups[customer] in foreign]

    def clear(self, noise: float) -> None:
        """Empties its state, for `editing`. The noise is on insertion costs."""
        vehicles, places = np.zeros(len(self.state.spare), int), np.zeros(len(self.state.nodes))
        self._install(Task(Draft((), (), 0.0), vehicles, places, {"noise": noise}, 0))
        self.state.totals["insertions"] += 1  # which lifts the bars of the last one
        self._slots = len(self.state.routes)

    def learn(self, route: Loaded) -> None:
        stops, cost = np.array(route.stops, np.int64), min(self.loader.cost(route), self.loader.problem.ceiling)
        teach(self.memory, route.vehicle, stops, cost, route.load_cost, route.try_number)

    def _install(self, task: Task) -> np.ndarray:
        """Hands the task's plan to the kernels, and returns its customers."""
        state, lists, problem = self.state, self.lists, self.loader.problem
        routes = task.draft.routes
        stops = np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64)
        left_out = np.array(task.draft.absent, np.int64)
        may_skip, skip_costs = problem.skip_costs < np.inf, self.network.skip_costs
        absent, skipped = left_out[~may_skip[left_out]], left_out[may_skip[left_out]]
        members, vacant = np.concatenate([stops, left_out]), np.arange(len(routes), len(state.routes))[::-1]
        self._set_routes(routes)
        self._set_names(task)
        state.nodes["route"], state.nodes["listed"] = FOREIGN, -1
        state.nodes["penalty"] = np.where(may_skip, skip_costs * task.settings.get("skip_factor", 1), task.penalties)
        state.nodes["route"][left_out] = ABSENT
        state.nodes["listed"][absent], state.nodes["listed"][skipped] = np.arange(len(absent)), SKIPPED
        state.totals["skipped"], state.totals["cost"] = len(skipped), skip_costs[skipped].sum()
        for column, name, values in (
            (lists.members, "members", members),
            (lists.absent, "absent", absent),
            (state.vacant, "vacant", vacant),
        ):
            column[: len(values)], state.totals[name] = values, len(values)
        for name, value in task.settings.items():
            state.settings[name] = value
        install(self.network, state, self.best, np.array([len(route.stops) for route in routes], np.int64), stops)
        state.spare[:] = task.spare
        return members

    def _set_routes(self, routes: Sequence[Loaded]) -> None:
        table = self.state.routes[: max(self._slots, len(routes))]
        for cleared in (table, self.best.routes[: len(table)], self.state.trips[: len(table)]):
            cleared.view(np.uint8).fill(0)
        for name in ("vehicle", "load_cost", "try_number"):
            table[name][: len(routes)] = [getattr(route, name) for route in routes]
        table["next_trip"] = table["previous_trip"] = NO_TRIP
        latest: dict[int, int] = {}  # by duty: the slot of its last trip so far
        for slot, route in enumerate(routes if self.loader.problem.has_trips else ()):
            if route.duty in latest:
                table["next_trip"][latest[route.duty]], table["previous_trip"][slot] = slot, latest[route.duty]
            if route.duty:
                latest[route.duty] = slot

    def _set_names(self, task: Task) -> None:
        """The best for the whole plan. A duty that merely took the best that is left might take another's."""
        control, claims = self.loader.problem.control, self.state.claims
        claims[:] = 0
        if control.is_on and len(claims) > 1:
            slots, duties = {route: n for n, route in enumerate(task.draft.routes)}, (task.whole or task.draft).duties
            for duty, name in zip(duties, control.naming(as_trips(duties)), strict=True):
                claims[name] += 1
                if duty[0] in slots:
                    self.state.trips["name"][slots[duty[0]]] = name

    def _draft(
        self, members: np.ndarray, held: list[int], table: Table[Route], following: np.ndarray, cost: float
    ) -> Draft:
        problem, slots = self.loader.problem, np.flatnonzero(table["length"][: self._slots])
        rows = table[slots]
        stops = np.zeros(rows["length"].sum(), np.int64)
        list_routes(rows["first"].copy(), following, stops)
        listed, ends = stops.tolist(), accumulate(rows["length"].tolist())
        fields = rows[["length", "vehicle", "load_cost", "try_number"]].tolist()
        routes = tuple(
            Loaded(vehicle, tuple(listed[end - length : end]), load_cost, try_number)
            for end, (length, vehicle, load_cost, try_number) in zip(ends, fields, strict=True)
        )
        if problem.has_trips:
            routes = tuple(_by_duty(dict(zip(slots.tolist(), routes, strict=True)), table))
        absent = np.setdiff1d(members, stops).tolist() if len(stops) < len(members) else []
        if problem.control.is_on:
            cost += self._correction(routes, absent, rows["moved"].sum()) + problem.skipping_cost(held)
            absent += held
        if problem.has_huge_legs:  # adding one and taking it off again costs the running total its digits
            return Draft.of(self.loader, routes, absent)
        return Draft(routes, tuple(absent), float(cost), problem.shortfall(absent))

    def _correction(self, routes: Sequence[Loaded], absent: list[int], moved: float) -> float:
        """From the kernels' cost to the true one, which has the best names and the free arrivals."""
        problem, duties = self.loader.problem, as_trips(duties_of(routes))
        skipped = self.network.skip_costs[absent]
        true = problem.control.least_moved(duties) + problem.control.shared_cost(duties) + problem.skipping_cost(absent)
        return float(true - moved - skipped[skipped < np.inf].sum())


def run_tasks(
    threads: Executor,
    workers: Sequence[Worker],
    tasks: Sequence[Task],
    is_over: Callable[[], bool],
    ends: float | None = None,
) -> list[Outcome]:
    """One on each worker, until they are done or `is_over`. That is asked often, and at the time that `ends`."""
    halt = np.zeros(1, np.int64)
    futures = [threads.submit(worker.run, task, halt) for worker, task in zip(workers, tasks, strict=False)]
    while wait(futures, min(max((ends or math.inf) - time.monotonic(), 0.001), POLL)).not_done:
        halt[0] |= is_over()
    return [future.result() for future in futures]


def _by_duty(routes: Mapping[int, Loaded], table: Table[Route]) -> Iterator[Loaded]:
    """`routes` is by slot."""
    following = table["next_trip"]
    for head in (each for each in routes if table["previous_trip"][each] == NO_TRIP):
        slot, trips = head, [routes[head]]
        while (slot := following[slot]) != NO_TRIP:
            trips.append(routes[slot])
        yield from as_duty(trips)
