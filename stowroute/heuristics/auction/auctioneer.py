"""Setting prices until each customer has exactly one taker.

Where every floor is full, ruin and recreate must find two or three routes that all load at once. Here the rule that
each customer is served once gives way to prices, as in Lagrangian relaxation, so one loaded route is a step. A price
rises while nobody takes the customer, and falls while several do. A fine on both grows until the bids make a plan.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from stowroute.heuristics.auction.bidding import bid_round
from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.auction.saleroom import Desk, new_desk, new_saleroom
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.worker import Worker
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.budget import Budget

# What they count for, in iterations of the search.
PROPOSAL_WORK, BOUND_WORK, TRY_WORK = 0.002, 0.07, 1.1
TURNS_AT_ONCE = 32  # before a look at the clock
FEW = 5  # customers; with about so many unsettled, their number says little

Routes = dict[int, Loaded]  # by bidder


def compile_bidding(worker: Worker) -> None:
    room, desk = new_saleroom(worker.network, AuctionParams(), 1, 1), new_desk(worker.network, 1, 0)
    bid_round(worker.network, worker.memory, worker.loader.cargo, room, desk, np.zeros(0, np.int64))


def _traits(network: Network, customers: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what makes orders alike: their goods, and how far they go. It has a row for each."""
    remoteness = np.minimum(network.remoteness[customers], np.median(network.remoteness[customers]) * 10)
    columns = [network.demand[customers], network.visits["weight"][customers], remoteness, np.ones(len(customers))]
    traits = np.nan_to_num(np.column_stack(columns), posinf=0)
    basis, spread, _ = np.linalg.svd(traits / np.maximum(traits.max(axis=0), 1e-300), full_matrices=False)
    return basis[:, spread > 1e-6 * spread[0]]


class Auctioneer:
    """Its bidders are the routes of a plan that serves everyone, and mixes some orders. Those in `active` take part."""

    def __init__(
        self, workers: Sequence[Worker], params: AuctionParams, draft: Draft, random: np.random.Generator
    ) -> None:
        self.workers, self.params, self.random, self.loader = workers, params, random, workers[0].loader
        network, loader = workers[0].network, self.loader
        longest = max(len(route.stops) for route in draft.routes) + params.growth
        self.room = room = new_saleroom(network, params, len(draft.routes), longest)
        self.desks = [new_desk(network, longest, int(seed)) for seed in random.integers(2**62, size=len(workers))]
        self.customers = np.array([stop for route in draft.routes for stop in route.stops])
        fixed = network.vehicles["fixed_cost"][[route.vehicle for route in draft.routes]].sum()
        self.unit = max(draft.cost - fixed, 1e-9 * draft.cost) / len(self.customers)
        room.terms["unit"], room.terms["price"] = self.unit, loader.price
        room.terms["above_least"] = NO_LOAD if loader.quantum else loader.per_mixed
        bulk = network.bulk[self.customers]
        total = min(params.opening_cover * draft.cost, params.dearest_opening * self.unit * len(bulk))
        room.prices[self.customers] = total * bulk / bulk.sum()
        self.traits = _traits(network, self.customers)
        self.work = 0  # in iterations of the search
        self.active = np.zeros(0, np.int64)
        self.begin(dict(enumerate(draft.routes)))

    def begin(self, routes: Routes) -> None:
        """A new auction, in which these routes stand for their bidders."""
        room, self.active = self.room, np.array(list(routes), np.int64)
        for bidder, route in routes.items():
            row = room.bidders["made"][bidder] % self.params.kept_bids
            room.bidders[bidder] = row, room.bidders["made"][bidder] + 1
            cost, length = self.loader.cost(route), len(route.stops)
            room.bids[bidder, row] = cost, route.vehicle, length, route.extra, route.try_number
            room.stops[bidder, row] = np.pad(route.stops, (0, room.stops.shape[2] - length))
        room.terms["fine"] = self.params.first_fine * self.unit
        self._count_takers()

    def hold_round(self, threads: Executor, cores: int, progress: float, budget: Budget) -> bool:
        """Every bidder has a turn, and then the terms change. Returns whether the standing bids make a plan."""
        params, room = self.params, self.room
        cooled = (params.last_temperature / params.first_temperature) ** min(progress, 1)
        room.terms["temperature"] = self.unit * params.first_temperature * cooled
        turns = np.array_split(self.random.permutation(self.active), cores)
        first, *others = zip(self.workers, self.desks, turns, strict=False)
        running = [threads.submit(self._take_turns, *each, budget) for each in others]
        self.work += self._take_turns(*first, budget) + sum(future.result() for future in running)
        lacking = self._count_takers()
        # A lack of floor shows in a few customers only, but calls for higher prices on all who are like them.
        common = self.traits @ (self.traits.T @ lacking)
        room.prices[self.customers] += self.unit * (params.step * lacking + params.common_step * common)
        self._adjust_fine(unsettled := int(np.abs(lacking).sum()), progress)
        return not unsettled

    def _take_turns(self, worker: Worker, desk: Desk, bidders: np.ndarray, budget: Budget) -> int:
        """Returns the work, which counts among the worker's iterations too."""
        desk.notes["bounds"] = desk.notes["tries"] = 0
        for start in range(0, len(bidders), TURNS_AT_ONCE):
            if not budget.spent:
                some = bidders[start : start + TURNS_AT_ONCE]
                bid_round(worker.network, worker.memory, worker.loader.cargo, self.room, desk, some)
        bounds, tries = int(desk.notes["bounds"][0]), int(desk.notes["tries"][0])
        work = math.ceil(PROPOSAL_WORK * self.params.proposals * len(bidders) + BOUND_WORK * bounds + TRY_WORK * tries)
        worker.state.tally["iterations"] += work
        return work

    def _count_takers(self) -> np.ndarray:
        """Afresh, since threads may have lost each other's counts. Returns how many each customer lacks."""
        room = self.room
        takers = np.bincount(room.stops[self._standing].ravel(), minlength=len(room.takers))[self.customers]
        room.takers[:] = 1
        room.takers[self.customers] = takers
        return 1 - takers

    def _adjust_fine(self, unsettled: int, progress: float) -> None:
        """So that the number of unsettled customers falls evenly to none. The useful range of fines is narrow."""
        params, terms = self.params, self.room.terms
        aim = params.unsettled * len(self.customers) * max(1 - progress / params.closing, 0)
        excess = min(max((unsettled - aim) / (aim + FEW), -1), 1)
        fine = terms["fine"][0] / self.unit * math.exp(params.fine_step * excess)
        terms["fine"] = self.unit * min(max(fine, params.least_fine), params.most_fine)

    @property
    def _standing(self) -> tuple[np.ndarray, np.ndarray]:
        return self.active, self.room.bidders["standing"][self.active]

    @property
    def cost(self) -> float:
        """Of the standing bids."""
        return float(self.room.bids["cost"][self._standing].sum())

    def routes(self) -> Routes:
        """The standing bids."""
        fields = [
            self.room.bids[name][self._standing].tolist() for name in ("length", "vehicle", "extra", "try_number")
        ]
        listed = zip(self.active.tolist(), *fields, self.room.stops[self._standing].tolist(), strict=True)
        return {
            bidder: Loaded(vehicle, tuple(stops[:length]), extra, try_number)
            for bidder, length, vehicle, extra, try_number, stops in listed
        }

    def reduced_cost(self, route: Loaded) -> float:
        """By how much it costs more than its customers' prices."""
        return self.loader.cost(route) - float(self.room.prices[list(route.stops)].sum())
