"""Setting prices until each customer has exactly one taker.

Where every floor is full, ruin and recreate must find two or three routes that all load at once. Here the rule that
each customer is served once gives way to prices, as in Lagrangian relaxation, so one loaded route is a step. A price
rises while nobody takes the customer, and falls while several do. A fine on both grows until the bids make a plan.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import groupby

import numpy as np

from stowroute.heuristics.auction.bidding import bid_round
from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.auction.state import Workspace, new_auction, new_workspace
from stowroute.heuristics.draft import Draft, Duty, as_duty, as_stops, duty_cost
from stowroute.heuristics.search.network import Network
from stowroute.heuristics.search.worker import Worker
from stowroute.loaders.interface import NO_LOAD, Loaded
from stowroute.problem.budget import Budget

# What they count for, in iterations of the search.
PROPOSAL_WORK, BOUND_WORK, TRY_WORK = 0.002, 0.07, 1.1
TURNS_AT_ONCE = 32  # before a look at the clock
CHEAPEST_MIXING = 0.15  # of a customer's cost: a lower price on mixed orders makes an auction no colder
FEW = 5  # customers; with about so many unsettled, their number says little

Duties = dict[int, Duty]  # by bidder


def compile_bidding(worker: Worker) -> None:
    auction = new_auction(worker.network, AuctionParams(), 1, 1, 1)
    bid_round(worker.network, worker.loader.cargo, auction, new_workspace(worker, 0.0), np.zeros(0, np.int64))


def _traits(network: Network, customers: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what makes orders alike: their goods, and how far they go. It has a row for each."""
    remoteness = np.minimum(network.remoteness[customers], np.median(network.remoteness[customers]) * 10)
    weights = network.rules.visits["weight"][customers]
    columns = [network.demand[customers], weights, remoteness, np.ones(len(customers))]
    traits = np.nan_to_num(np.column_stack(columns), posinf=0)
    basis, spread, _ = np.linalg.svd(traits / np.maximum(traits.max(axis=0), 1e-300), full_matrices=False)
    return basis[:, spread > 1e-6 * spread[0]]


class Auctioneer:
    """Its bidders are the vehicles of a plan that serves all who are due. Those in `active` take part.

    A customer's price never rises above its skip cost, at which it needs no taker.
    """

    def __init__(
        self, workers: Sequence[Worker], params: AuctionParams, draft: Draft, random: np.random.Generator
    ) -> None:
        self.workers, self.params, self.random, self.loader = workers, params, random, workers[0].loader
        network, loader, duties = workers[0].network, self.loader, draft.duties
        longest = max(len(as_stops(duty)) for duty in duties) + params.growth
        self.auction = auction = new_auction(network, params, len(duties), longest, max(map(len, duties)))
        self.customers = np.array([*(stop for route in draft.routes for stop in route.stops), *draft.absent])
        self.skip_costs, self.unit = network.skip_costs[self.customers], draft.unit(loader)
        self.heat = math.sqrt(self.unit * max(loader.price * loader.per_mixed, CHEAPEST_MIXING * self.unit))
        self.workspaces = [new_workspace(worker, params.noise * self.unit) for worker in workers]
        auction.terms["unit"], auction.terms["price"] = self.unit, loader.price
        auction.terms["above_least"] = NO_LOAD if loader.quantum else loader.per_mixed
        bulk, serving = network.bulk[self.customers], draft.service_costs(loader)[self.customers]
        total = min(params.opening_cover * (draft.cost - serving.sum()), params.dearest_opening * self.unit * len(bulk))
        auction.prices[self.customers] = np.minimum(serving + total * bulk / bulk.sum(), self.skip_costs)
        self.traits = _traits(network, self.customers)
        self.work = 0  # in iterations of the search
        self.active = np.zeros(0, np.int64)
        self.begin(dict(enumerate(duties)))

    def begin(self, duties: Duties) -> None:
        """A new auction, in which these duties stand for their bidders."""
        auction, self.active = self.auction, np.array(list(duties), np.int64)
        for bidder, duty in duties.items():
            made, stops = auction.bidders["made"][bidder], as_stops(duty)
            row = made % self.params.kept_bids
            auction.bidders[bidder] = duty[0].vehicle, row, made + 1
            auction.bids[bidder, row] = duty_cost(self.loader, duty), len(stops)
            auction.stops[bidder, row] = np.pad(stops, (0, auction.stops.shape[2] - len(stops)))
            auction.loads[bidder, row, : len(duty)] = [(route.load_cost, route.try_number) for route in duty]
        auction.terms["fine"] = self.params.first_fine * self.unit
        self._count_takers()

    def hold_round(self, threads: Executor, cores: int, progress: float, budget: Budget) -> bool:
        """Every bidder has a turn, and then the terms change. Returns whether the standing bids make a plan."""
        params, auction = self.params, self.auction
        cooled = (params.last_temperature / params.first_temperature) ** min(progress, 1)
        auction.terms["temperature"] = self.heat * params.first_temperature * cooled
        turns = np.array_split(self.random.permutation(self.active), cores)
        first, *others = zip(self.workers, self.workspaces, turns, strict=False)
        running = [threads.submit(self._take_turns, *each, budget) for each in others]
        self.work += self._take_turns(*first, budget) + sum(future.result() for future in running)
        lacking, prices = self._count_takers(), auction.prices[self.customers]
        lacking[(lacking > 0) & (prices + auction.terms["fine"] >= self.skip_costs)] = 0
        # A lack of floor shows in a few customers only, but calls for higher prices on all who are like them.
        common = self.traits @ (self.traits.T @ lacking)
        prices += self.unit * (params.step * lacking + params.common_step * common)
        auction.prices[self.customers] = np.minimum(prices, self.skip_costs)
        self._adjust_fine(unsettled := int(np.abs(lacking).sum()), progress)
        return not unsettled

    def _take_turns(self, worker: Worker, workspace: Workspace, bidders: np.ndarray, budget: Budget) -> int:
        """Returns the work, which counts among the worker's iterations too."""
        workspace.turn["bounds"] = workspace.turn["tries"] = 0
        for start in range(0, len(bidders), TURNS_AT_ONCE):
            if not budget.spent:
                some = bidders[start : start + TURNS_AT_ONCE]
                bid_round(worker.network, worker.loader.cargo, self.auction, workspace, some)
        bounds, tries = int(workspace.turn["bounds"][0]), int(workspace.turn["tries"][0])
        work = math.ceil(PROPOSAL_WORK * self.params.proposals * len(bidders) + BOUND_WORK * bounds + TRY_WORK * tries)
        worker.state.totals["iterations"] += work
        return work

    def _count_takers(self) -> np.ndarray:
        """Afresh, since threads may have lost each other's counts. Returns how many each customer lacks."""
        auction = self.auction
        takers = np.bincount(auction.stops[self._standing].ravel(), minlength=len(auction.takers))[self.customers]
        auction.takers[:] = 1
        auction.takers[self.customers] = takers
        return 1 - takers

    def _adjust_fine(self, unsettled: int, progress: float) -> None:
        """So that the number of unsettled customers falls evenly to none. The useful range of fines is narrow."""
        params, terms = self.params, self.auction.terms
        aim = params.unsettled * len(self.customers) * max(1 - progress / params.closing, 0)
        excess = min(max((unsettled - aim) / (aim + FEW), -1), 1)
        fine = terms["fine"][0] / self.unit * math.exp(params.fine_step * excess)
        terms["fine"] = self.unit * min(max(fine, params.least_fine), params.most_fine)

    @property
    def _standing(self) -> tuple[np.ndarray, np.ndarray]:
        return self.active, self.auction.bidders["standing"][self.active]

    @property
    def cost(self) -> float:
        """Of the plan that the standing bids make."""
        untaken = self.auction.takers[self.customers] == 0
        return float(self.auction.bids["cost"][self._standing].sum() + self.skip_costs[untaken].sum())

    def duties(self) -> Duties:
        """The standing bids."""
        return {int(bidder): self._duty(bidder, row) for bidder, row in zip(*self._standing, strict=True)}

    def _duty(self, bidder: int, row: int) -> Duty:
        vehicle, loads = int(self.auction.bidders["vehicle"][bidder]), self.auction.loads[bidder, row].tolist()
        trips = (tuple(stops) for is_trip, stops in groupby(self.auction.stops[bidder, row].tolist(), bool) if is_trip)
        return as_duty([Loaded(vehicle, stops, *load) for stops, load in zip(trips, loads, strict=False)])

    def draft(self, duties: Duties) -> Draft:
        """For bids that make a plan."""
        routes = [route for duty in duties.values() for route in duty]
        skipped = set(self.customers.tolist()).difference(*(route.stops for route in routes))
        return Draft.of(self.loader, routes, sorted(skipped))

    def reduced_cost(self, duty: Duty) -> float:
        """By how much it costs more than its customers' prices."""
        return duty_cost(self.loader, duty) - sum(self.auction.prices[list(route.stops)].sum() for route in duty)
