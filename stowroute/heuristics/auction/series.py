"""Which days have auctions, and the series that one has: short ones for the number of vehicles, and then a long one."""

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

from stowroute.heuristics.auction.auctioneer import Auctioneer, Duties
from stowroute.heuristics.auction.parameters import AuctionParams
from stowroute.heuristics.draft import Draft
from stowroute.heuristics.schedule import Pace
from stowroute.loaders.interface import Loader
from stowroute.problem.budget import Budget
from stowroute.problem.problem import MEASURES

ROUNDED_DOWN = 0.25  # of a vehicle; a larger part of one is worth a probe


def suits_auctions(loader: Loader, params: AuctionParams, iterations: int | None) -> bool:
    """Whether the floor is what binds, and a fuller floor has a price in mixed orders, by which bids are steered."""
    problem = loader.problem
    if not (params.share and loader.kind == "loose goods" and loader.price):
        return False
    if iterations is not None and iterations < params.least_work * problem.size:
        return False
    by_floor = loader.space[0].sum() / loader.space.limits.max()
    return by_floor >= params.fewest_routes and all(
        problem.visits[name].sum() <= params.heaviest * by_floor * problem.vehicles[f"max_{name}"].max()
        for name in MEASURES
    )


def _stops(duties: Duties) -> int:
    return sum(len(route.stops) for duty in duties.values() for route in duty)


def _by_type(duties: Duties) -> dict[int, Duties]:
    by_type: dict[int, Duties] = {}
    for bidder, duty in duties.items():
        by_type.setdefault(duty[0].vehicle, {})[bidder] = duty
    return by_type


class Series:
    """`cores` says how many workers may bid in the next round."""

    def __init__(
        self, auctioneer: Auctioneer, budget: Budget, iterations: int | None, cores: Callable[[], int]
    ) -> None:
        self.auctioneer, self.params = auctioneer, auctioneer.params
        self.budget, self.cores, self.pace = budget, cores, Pace(budget, iterations)
        self.threads = ThreadPoolExecutor(len(auctioneer.workers))
        self.kept = auctioneer.duties()  # the plan from which the next auction starts
        self.pays = True  # as far as is known

    def plans(self) -> Iterator[Draft]:
        """That of each auction which ends in one."""
        with self.threads:
            yield from self._with_ever_fewer_vehicles()
            while self.pays and self._progress < 1:
                if found := self._hold_in_earnest():
                    self.kept = min(self.kept, found, key=self._cost)
                    yield self.auctioneer.draft(found)

    @property
    def _progress(self) -> float:
        return 1.0 if self.budget.spent else self.pace.progress(self.auctioneer.work)

    def _cost(self, duties: Duties) -> float:
        return self.auctioneer.draft(duties).cost

    def _with_ever_fewer_vehicles(self) -> Iterator[Draft]:
        """Of one type at a time. A number that proves too few is a bound for its type, and the step is halved."""
        auctioneer, params, given_up = self.auctioneer, self.params, list[int]()
        most = {vehicle: len(own) for vehicle, own in _by_type(self.kept).items()}  # that may be given up at one time
        while self._progress < params.probing_share:
            prices = auctioneer.auction.prices.copy()
            if found := self._probe({bidder: duty for bidder, duty in self.kept.items() if bidder not in given_up}):
                yield self.auctioneer.draft(found)
            # Where more vehicles would be cheaper, the floors are not tight enough; nor can an auction add one.
            self.pays = bool(given_up or (found and self._surplus(found) > 0))
            vehicle = self.kept[given_up[0]][0].vehicle if given_up else next(iter(most))
            if found and self._surplus(found) > -params.deficit:
                self.kept, most[vehicle] = found, most[vehicle] - len(given_up)
            else:
                auctioneer.auction.prices[:] = prices  # they have risen in vain
                if not given_up:
                    return
                most[vehicle] = len(given_up) - 1
            if not (given_up := self._to_give_up(most, halved=self.kept is not found)):
                return

    def _surplus(self, duties: Duties) -> float:
        """About what one vehicle less would save, as a share of what a duty costs beside its vehicle."""
        auctioneer = self.auctioneer
        return sum(map(auctioneer.reduced_cost, duties.values())) / (auctioneer.unit * max(_stops(duties), 1))

    def _to_give_up(self, most: Mapping[int, int], halved: bool) -> list[int]:
        """The bidders with the highest reduced costs, of the type with the most surplus that still has any to spare."""
        params = self.params
        for vehicle, own in sorted(_by_type(self.kept).items(), key=lambda pair: -self._surplus(pair[1])):
            share = min((self._surplus(own) - params.surplus) / params.stiffness, params.most_given_up)
            too_many = math.ceil(share * len(own) * _stops(self.kept) / _stops(own) - ROUNDED_DOWN)
            count = min(too_many, (most[vehicle] + 1) // 2 if halved else most[vehicle], len(self.kept) - 1)
            if count > 0:
                return sorted(own, key=lambda bidder: -self.auctioneer.reduced_cost(own[bidder]))[:count]
        return []

    def _ends_in_a_plan(self, progress: float) -> bool:
        """Holds a round, so far into its auction."""
        return self.auctioneer.hold_round(self.threads, self.cores(), progress, self.budget)

    def _probe(self, start: Duties) -> Duties | None:
        """A short auction. It ends with its first plan, once the prices have had time to move."""
        auctioneer, params, before = self.auctioneer, self.params, self.auctioneer.work
        auctioneer.begin(start)
        work = params.probe_work * len(auctioneer.customers)
        while (progress := (auctioneer.work - before) / work) < params.probe_overtime and self._progress < 1:
            if self._ends_in_a_plan(progress) and progress > params.closing / 2:
                return auctioneer.duties()
        return None

    def _hold_in_earnest(self) -> Duties | None:
        """The cheapest plan of an auction that takes the rest of the time, unless that is very long."""
        auctioneer, before, began = self.auctioneer, self.auctioneer.work, self._progress
        auctioneer.begin(self.kept)
        work, best, least = self.params.longest_work * len(auctioneer.customers), None, math.inf
        while (overall := self._progress) < 1:
            if (progress := max((auctioneer.work - before) / work, (overall - began) / (1 - began))) >= 1:
                break
            if self._ends_in_a_plan(progress) and auctioneer.cost < least:
                best, least = auctioneer.duties(), auctioneer.cost
        return best
